"""The spectrum files of a search, as the exports name them for PRIDE and xiVIEW."""

import logging
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import PureWindowsPath
from typing import NamedTuple

from xl_plugin.errors import XLPluginError
from xl_plugin.search_result import RunRecord, SearchResult
from xl_plugin.settings import Settings
from xl_plugin.spectra.prepare import ion_series
from xl_plugin.spectra.readers.files import spectrum_format

logger = logging.getLogger("xl_plugin")

_FORMATS_BY_ENDING = {".mzxml": "mzXML", ".mgf": "MGF", ".ms2": "ms2", ".d": "Bruker"}


class PeakList(NamedTuple):
    name: str
    """Without its folder, and without .gz, which readers try by themselves."""
    format: str


def peak_lists(result: SearchResult, export: str, readable: Collection[str], by_ending: bool) -> Mapping[str, PeakList]:
    """By run. A warning says what must be done before the export's reader, which knows some formats, can load one."""
    found = {}
    for run in result.runs:
        file = PureWindowsPath(run.path)
        name, kind = file.stem if file.suffix.lower() == ".gz" else file.name, run.format or _format(run)
        if kind == "Thermo":
            # Every converter gives Thermo's scans the same ids.
            name, kind = f"{PureWindowsPath(name).stem}.mzML", "mzML"
            logger.warning("The %s names %s. Convert %s to that file, and upload both.", export, name, file.name)
        elif kind not in readable:
            logger.warning(
                "PRIDE and xiVIEW cannot load the spectra of %s with the %s. To show them there, convert the file to "
                "mzML and search that.",
                *(file.name, export),
            )
        elif by_ending and not name.lower().endswith(f".{kind.lower()}"):
            name += ".mgf" if kind == "MGF" else f".{kind}"
            logger.warning("xiVIEW tells a format by its ending, so upload %s as %s.", file.name, name)
        found[run.name] = PeakList(name, kind)
    if len(set(found.values())) < len({run.path for run in result.runs}):
        logger.warning("Several spectrum files have one name in the %s. Rename them and search again.", export)
    return found


def _format(run: RunRecord) -> str:
    """By its ending if the file is gone. OpenPepXL may name the vendor's file, but what it searched is mzML."""
    with suppress(XLPluginError):
        return spectrum_format(run.path)
    return _FORMATS_BY_ENDING.get(PureWindowsPath(run.path.lower().removesuffix(".gz")).suffix, "mzML")


def searched_series(run: RunRecord, settings: Settings) -> str:
    """The letters of the ion series that the run's spectra were searched for. Release 0.1.0 did not record them."""
    return run.ion_series or ion_series("", settings)
