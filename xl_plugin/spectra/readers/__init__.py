"""Reads MS2 spectra from a file of any registered format, or from a pyOpenMS experiment."""

from collections import Counter
from collections.abc import Callable
from pathlib import Path

from xl_plugin.errors import InputEmptyError
from xl_plugin.files.text import StrPath
from xl_plugin.plugins.calls import guarded_call, is_built_in
from xl_plugin.plugins.formats import Spectrum, SpectrumReader
from xl_plugin.spectra.readers.collector import CheckingCollector, Collector
from xl_plugin.spectra.readers.experiment import HeldSpectra, read_experiment
from xl_plugin.spectra.readers.files import reader_of, run_name, run_names

__all__ = ["read_spectra", "run_name", "run_names"]


def read_spectra(
    path: StrPath,
    on_spectrum: Callable[[Spectrum], object],
    skipped: Counter[str],
    reader: SpectrumReader | None = None,
) -> None:
    """Call `on_spectrum` for each usable MS2 spectrum as it is read, and count the others in `skipped`, by reason."""
    collector = Collector(path, on_spectrum, skipped)
    if isinstance(path, HeldSpectra):
        read_experiment(path.experiment, collector)
    elif is_built_in(reader := reader or reader_of(path)):
        reader.read(Path(path), collector)
    else:
        guarded_call(reader, reader.read, Path(path), collector := CheckingCollector(path, on_spectrum, skipped))
    if not collector.seen:
        raise InputEmptyError(f"{path} holds no MS2 spectrum. Export the run again with its MS2 scans.")
    collector.report()
