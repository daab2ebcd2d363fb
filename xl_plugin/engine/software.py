"""Which software searches. Matches are pooled only when all of it is alike, since two versions may score apart."""

import hashlib
from collections.abc import Mapping
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from xl_plugin.model.tuning import TUNING_FILE
from xl_plugin.plugins import registry
from xl_plugin.version import __version__

_LIBRARIES = ("numpy", "numba", "pyopenms")


def software() -> dict[str, str]:
    """The version of each package that has a say in a match, plugins included."""
    plugins = {origin.package: origin.version for origin in registry().origins}
    return plugins | {name: version(name) for name in _LIBRARIES} | {"xl-plugin": f"{__version__}+{_source_digest()}"}


@cache
def _source_digest() -> str:
    """Tells apart checkouts that share a version number, whatever their line ends."""
    paths = (TUNING_FILE, *Path(__file__).parents[1].rglob("*.py"))
    sources = sorted(path.read_bytes().replace(b"\r", b"") for path in paths)
    return hashlib.sha256(b"".join(sources)).hexdigest()[:8]


def differences(there: Mapping[str, Any], here: Mapping[str, Any]) -> list[str]:
    """Such as `numpy 2.1, not 2.3`, for each name whose values differ."""
    return [
        f"{name} {there.get(name, 'absent')}, not {here.get(name, 'absent')}"
        for name in {**there, **here}
        if there.get(name) != here.get(name)
    ]
