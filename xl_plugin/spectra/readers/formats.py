"""The built-in spectrum formats, registered through the same hook as a plugin's."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from xl_plugin.plugins.formats import SpectrumReader
from xl_plugin.plugins.hookspecs import hookimpl
from xl_plugin.plugins.lazy import LazyFunction

_THERMO_MARK = b"\x01\xa1" + "Finnigan".encode("utf-16-le")
_MZML = re.compile(r"<(\w+:)?(indexedmzML|mzML)[\s>]")
_MZXML = re.compile(r"<(\w+:)?(mzXML|msRun)[\s>]")
_MGF = re.compile(r"^[^\S\n]*+BEGIN[^\S\n]+IONS", re.MULTILINE | re.IGNORECASE)
_MS2 = re.compile(r"^[^\S\n]*+S[^\S\n]+\d+[^\S\n]+\d+", re.MULTILINE)


@hookimpl
def xl_spectrum_readers() -> Iterator[SpectrumReader]:
    yield SpectrumReader("mzML", _reading("mzml", "mzml"), ("mzML", "mzML.gz"), partial(_is_xml, _MZML))
    yield SpectrumReader("mzXML", _reading("mzxml", "mzxml"), ("mzXML", "mzXML.gz"), partial(_is_xml, _MZXML))
    yield SpectrumReader("MGF", _reading("mgf", "mgf"), ("mgf", "mgf.gz"), partial(_is_plain_text, _MGF))
    yield SpectrumReader("ms2", _reading("ms2", "ms2"), ("ms2", "ms2.gz"), partial(_is_plain_text, _MS2))
    yield SpectrumReader("Thermo", _reading("vendors", "thermo"), ("raw",), _is_thermo)
    yield SpectrumReader("Bruker", _reading("vendors", "bruker"), ("d",), _is_bruker)


def _reading(module: str, kind: str) -> LazyFunction:
    return LazyFunction(f"{__package__}.{module}", f"read_{kind}")


def _is_xml(sign: re.Pattern[str], path: Path, start: str) -> bool:
    return start.startswith("<") and bool(sign.search(start))


def _is_plain_text(sign: re.Pattern[str], path: Path, start: str) -> bool:
    return not start.startswith("<") and bool(sign.search(start)) and not _is_thermo(path, start)


def _is_thermo(path: Path, start: str) -> bool:
    return _first_bytes(path) == _THERMO_MARK


def _is_bruker(path: Path, start: str) -> bool:
    return _first_bytes(path / "analysis.tdf") is not None


def _first_bytes(path: Path) -> bytes | None:
    try:
        with path.open("rb") as file:
            return file.read(len(_THERMO_MARK))
    except OSError:
        return None
