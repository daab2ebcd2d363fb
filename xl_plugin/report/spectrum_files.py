"""Finds the spectrum of each match in the files given, even if they were renamed or converted since the search."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from math import inf
from pathlib import Path, PureWindowsPath

import pandas as pd

from xl_plugin.errors import IncompatibleInputError
from xl_plugin.plugins.formats import Spectrum
from xl_plugin.search_result import RunRecord
from xl_plugin.spectra.readers import read_spectra
from xl_plugin.spectra.readers.files import run_name
from xl_plugin.spectra.store import SpectrumStore, Stored

_SAME_PRECURSOR_MZ = 0.002
"""Allows for the rounding of a format converter."""
_LEAST_SHARE_FOUND = 0.5

_Wanted = dict[Hashable, list[tuple[str, int, float]]]
"""The run, row and precursor m/z of the matches that a key may stand for."""


def find_spectra(
    matches: pd.DataFrame, runs: Sequence[RunRecord], paths: Sequence[Path], store: SpectrumStore
) -> dict[int, Stored]:
    """Where in the store the spectrum of each row is. A file that belongs to no run is an error."""
    wanted: _Wanted = defaultdict(list)
    columns = (matches[name].tolist() for name in ("run", "index", "scan", "spectrum_id", "precursor_mz"))
    for row, (name, index, scan, spectrum_id, precursor_mz) in enumerate(zip(*columns, strict=True)):
        for key in _keys(index, scan, spectrum_id):
            wanted[key].append((name, row, precursor_mz))
    sizes = Counter(matches["run"].tolist())
    found: dict[int, Stored] = {}
    for path in paths:
        by_run = _read(path, wanted, store)
        namesakes = [run.name for run in runs if run_name(path) in (run.name, run_name(PureWindowsPath(run.path).name))]
        shares = {name: len(rows) / sizes[name] for name, rows in by_run.items()}
        # Copies of one file differ only in their names.
        best = max(shares, key=lambda name: (shares[name], by_run[name].keys().isdisjoint(found)), default="")
        if shares.get(best, 0) >= _LEAST_SHARE_FOUND:
            found |= by_run[best]
        elif all(sizes[name] for name in namesakes):  # A run with no match has nothing to check its file by.
            raise _foreign(path, runs, [(len(by_run.get(name, ())), sizes[name], name) for name in namesakes])
    return found


def _keys(index: int, scan: int, spectrum_id: str) -> list[Hashable]:
    """The surest first."""
    return [(index, spectrum_id), spectrum_id, ("scan", scan), ("index", index)]


def _read(path: Path, wanted: _Wanted, store: SpectrumStore) -> dict[str, dict[int, Stored]]:
    by_run: dict[str, dict[int, Stored]] = defaultdict(dict)
    doubts: dict[int, int] = {}

    def keep(spectrum: Spectrum) -> None:
        stored = None
        for doubt, key in enumerate(_keys(spectrum.index, spectrum.scan, spectrum.spectrum_id)):
            for run, row, precursor_mz in wanted.get(key, ()):
                if abs(precursor_mz - spectrum.precursor_mz) <= _SAME_PRECURSOR_MZ and doubt < doubts.get(row, inf):
                    stored = stored or store.add(spectrum, 0.0)
                    by_run[run][row], doubts[row] = stored, doubt

    read_spectra(path, keep, Counter())
    return by_run


def _foreign(path: Path, runs: Sequence[RunRecord], namesakes: list[tuple[int, int, str]]) -> IncompatibleInputError:
    cause = "its scans and precursors are not those of any run"
    if namesakes:
        cause = "it holds {:,} of the {:,} matched spectra of the run {}".format(*max(namesakes))
    names = ", ".join(PureWindowsPath(run.path).name for run in runs[:5]) + (" and others" if len(runs) > 5 else "")
    return IncompatibleInputError(
        f"{path} does not belong to these results: {cause}. Give the files that were searched: {names}."
    )
