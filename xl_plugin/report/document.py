"""Joins the template, styles, scripts and data into one file. Users' text enters it only inside the packed data."""

import base64
import hashlib
import json
from collections.abc import Mapping, Sequence
from importlib.resources import files
from typing import Any, TextIO

import jinja2

from xl_plugin.report.packing import pack_text
from xl_plugin.version import __version__

_SCRIPTS = (
    "dom", "data", "names", "download", "plots", "table", "amounts", "tables", "overview", "spectrum_sequence",
    "spectrum_peaks", "spectrum_figure", "spectrum", "network_graph", "network_layout", "network_figure",
    "network_circle", "network", "contacts", "structure_model", "structure", "runs", "main",
)  # fmt: skip
"""They share one scope, and each uses only those before it."""


def write_html(contents: Mapping[str, Any], spectrum_blocks: Sequence[str], file: TextIO) -> None:
    script = "\n".join(_source(f"{name}.js") for name in _SCRIPTS)
    plotly = (files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")
    jinja2.Template(_source("report.html"), autoescape=True).stream(
        version=__version__,
        style=_source("report.css"),
        script=script,
        script_hashes=[_hash(script), _hash(plotly)],
        plotly=pack_text(plotly),
        contents=pack_text(json.dumps(contents, allow_nan=False, separators=(",", ":"), default=str)),
        spectrum_blocks=spectrum_blocks,
    ).dump(file)


def _source(name: str) -> str:
    return (files(__package__) / "page" / name).read_text(encoding="utf-8")


def _hash(script: str) -> str:
    """The page's policy lets a browser run these scripts alone, and reach no address."""
    return base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
