"""Reads MS2 spectra from mzML, mzXML, MGF and .ms2 files, and from those of Thermo and Bruker instruments."""

from collections import Counter
from collections.abc import Callable

from xl_plugin.errors import InputEmptyError
from xl_plugin.files.text import StrPath
from xl_plugin.spectra.readers.collector import Collector
from xl_plugin.spectra.readers.files import run_name, run_names, spectrum_format
from xl_plugin.spectra.readers.mgf import read_mgf
from xl_plugin.spectra.readers.ms2 import read_ms2
from xl_plugin.spectra.readers.mzml import read_mzml
from xl_plugin.spectra.readers.mzxml import read_mzxml
from xl_plugin.spectra.readers.vendors import read_bruker, read_thermo
from xl_plugin.spectra.spectrum import Spectrum

__all__ = ["read_spectra", "run_name", "run_names"]

_READERS = {
    "MGF": read_mgf,
    "ms2": read_ms2,
    "mzML": read_mzml,
    "mzXML": read_mzxml,
    "Thermo": read_thermo,
    "Bruker": read_bruker,
}


def read_spectra(path: StrPath, on_spectrum: Callable[[Spectrum], object], skipped: Counter[str]) -> None:
    """Call `on_spectrum` for each usable MS2 spectrum as it is read, and count the others in `skipped`, by reason."""
    collector = Collector(path, on_spectrum, skipped)
    _READERS[spectrum_format(path)](path, collector)
    if not collector.seen:
        raise InputEmptyError(f"{path} holds no MS2 spectrum. Export the run again with its MS2 scans.")
    collector.report()
