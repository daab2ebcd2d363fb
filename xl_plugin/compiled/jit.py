"""How kernels are compiled, and where the compiled code is kept.

The cache locator and `get_call_template` are internals of numba, which is why pyproject.toml bounds its version.
"""

import hashlib
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import caching, types

Function = TypeVar("Function", bound=Callable[..., Any])

int64: Callable[[Any], Any] = np.int64
"""Widens a small integer before arithmetic, which `int` does not do in a kernel."""


def compiled_sources(package: Path = Path(__file__).parents[1]) -> list[Path]:
    """The files that compiled code is made from: those with kernels, and those whose constants kernels read."""
    with_kernels = (path for path in package.rglob("*.py") if f"from {__name__} import".encode() in path.read_bytes())
    with_constants = (package / "chemistry" / name for name in ("masses.py", "fragments.py"))
    return sorted({*with_kernels, *package.glob("compiled/*.py"), *with_constants})


@cache
def cache_folder() -> Path | None:
    """A folder of the user's, so that a read-only install compiles once too. None if there is no such folder."""
    content = numba.__version__.encode() + b"".join(path.read_bytes() for path in compiled_sources())
    version = hashlib.sha256(content).hexdigest()[:16]
    chosen = (os.environ.get(name) for name in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"))
    try:
        folder = Path(next(filter(None, chosen), None) or Path.home() / ".cache") / "xl-plugin" / version
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, RuntimeError):
        return None
    return folder if os.access(folder, os.W_OK) else None


class _Locator(caching.InTreeCacheLocator):
    """Finds compiled code by the content of all kernel sources, wherever they are installed.

    Numba goes by each file's path and age, and so misses a change to a kernel that is called from another file.
    """

    def get_cache_path(self) -> str:
        return str(cache_folder())

    def get_source_stamp(self) -> int:
        return 0


def _widened(kind: Any) -> Any:
    if isinstance(kind, types.Integer):
        return types.int64
    if isinstance(kind, types.BaseAnonymousTuple):
        return types.BaseTuple.from_types([_widened(item) for item in kind])
    return types.unliteral(kind)


def _compiled(function: Function, **options: Any) -> Function:
    usual_locators, numba.config.CACHE_LOCATOR_CLASSES = numba.config.CACHE_LOCATOR_CLASSES, f"{__name__}._Locator"
    options |= {"cache": cache_folder() is not None, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        compiled = numba.njit(**options)(function)
    finally:
        numba.config.CACHE_LOCATOR_CLASSES = usual_locators
    if resolve := getattr(compiled, "get_call_template", None):
        # Between kernels every integer travels as int64. Numba would compile again for each constant and width.
        compiled.get_call_template = lambda kinds, keywords: resolve([_widened(kind) for kind in kinds], keywords)
    return compiled


def kernel(function: Function) -> Function:
    """Compile on first use, keep the result on disk, and let other threads run meanwhile."""
    return _compiled(function)


def leaf(function: Function) -> Function:
    """A kernel that makes no arrays. It skips reference counting, which threads would contend for.

    So only another leaf may take an array that it returns: any other caller would free that array.
    """
    return _compiled(function, _nrt=False)


def small(function: Function) -> Function:
    """A leaf that runs in its callers' inner loops, where a call would cost more than its work."""
    return _compiled(function, _nrt=False, forceinline=True)


def inlined(function: Function) -> Function:
    """A helper that is copied into its callers, which lets it hand a leaf a view of an array."""
    return _compiled(function, inline="always")


def uncompiled(function: Function) -> Function:
    """A kernel's plain Python, for a helper that is too small to be worth a call into compiled code."""
    return getattr(function, "py_func", function)
