"""The installed commands. This loads at once, so Ctrl-C during a tool's own imports gives no traceback."""

import sys
from functools import partial
from importlib import import_module

INTERRUPTED_CODE, INTERRUPTED_MESSAGE = 130, "Interrupted. No result file is left half written."


def _start(module: str) -> int:
    try:
        return import_module(f"{__package__}.{module}").main()
    except KeyboardInterrupt:
        print(f"Error: {INTERRUPTED_MESSAGE}", file=sys.stderr)
        return INTERRUPTED_CODE


search, fdr, report, demo = (partial(_start, module) for module in ("search_tool", "fdr_tool", "report_tool", "demo"))
