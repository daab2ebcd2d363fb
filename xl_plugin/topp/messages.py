"""Where messages go: news to standard output, warnings and errors to standard error, and both to the -log file.

That file alone gets the lines of the logger `xl_plugin.stages`, which say how far the work is.
"""

import io
import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

logger, stages = logging.getLogger("xl_plugin"), logging.getLogger("xl_plugin.stages")

_PREFIXES = {logging.WARNING: "Warning: ", logging.ERROR: "Error: "}


class Messages(logging.Handler):
    """Holds back the log's lines until its name is known, which may take reading an INI file."""

    def __init__(self, tool_name: str) -> None:
        super().__init__()
        self._stamp = logging.Formatter(f"%(asctime)s {tool_name}: ", "%Y-%m-%d %H:%M:%S")
        self._log_path: Path | None = None
        self._unwritten: list[str] = []

    def copy_to(self, log_path: Path) -> None:
        self._log_path = log_path
        self._write_log()

    def emit(self, record: logging.LogRecord) -> None:
        # Keeps a progress bar below the text.
        from tqdm import tqdm

        text = _PREFIXES.get(record.levelno, "") + self.format(record)
        # A closed pipe or a full log disk must not cost the results.
        with suppress(OSError):
            if record.name != stages.name:
                stream = sys.stderr if record.levelno >= logging.WARNING else sys.stdout
                tqdm.write(text, file=stream)
                stream.flush()
        self._unwritten.append(self._stamp.format(logging.makeLogRecord({"created": record.created})) + text + "\n")
        self._write_log()

    def _write_log(self) -> None:
        if self._log_path:
            with suppress(OSError), self._log_path.open("a", encoding="utf-8", errors="backslashreplace") as file:
                file.writelines(self._unwritten)
                self._unwritten.clear()


@contextmanager
def shown_messages(tool_name: str) -> Iterator[Messages]:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    messages, level = Messages(tool_name), logger.level
    logger.addHandler(messages)
    logger.setLevel(logging.INFO)
    try:
        yield messages
    finally:
        logger.removeHandler(messages)
        logger.setLevel(level)
