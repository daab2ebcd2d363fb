"""Runs a module of this package as a process of its own."""

import os
import sys
from typing import Any


def python_call(module: str, *arguments: str) -> dict[str, Any]:
    """Arguments for `subprocess`. Unlike `multiprocessing`, this never runs the user's own script again."""
    search_path = os.pathsep.join(folder or os.getcwd() for folder in sys.path)  # noqa: PTH109
    return {
        "args": [sys.executable, "-P", "-m", module, *arguments],
        "env": os.environ | {"PYTHONPATH": search_path, "OPENBLAS_NUM_THREADS": "1"},
    }
