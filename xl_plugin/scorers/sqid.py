"""The `sqid` scorer, in the style of SQID-XLink (Li et al. 2012): ion counts, raised by expected strong peaks."""

import json
from functools import cache
from importlib.resources import files

import numpy as np

from xl_plugin.compiled.arrays import Bools, Floats, Ints
from xl_plugin.plugins.hooktypes import WHOLE_CHAIN, CandidateIons, PairScores, PreparedSpectrum
from xl_plugin.scorers.ion_matching import match_ions
from xl_plugin.settings import Settings

TABLE_FILE = "sqid_table.json"
"""Written by tools/derive_sqid_table.py, and says from what."""

_WINDOW_MZ = 100
_PEAKS_PER_WINDOW = 10
_DA_PER_STRONG_PEAK = 330


def score(spectrum: PreparedSpectrum, ions: CandidateIons, settings: Settings) -> PairScores:
    """(matched + consecutive ions) × (1 + sum of p) / (1 + K × mean p).

    The sum is over those of the K strongest peaks that have an ion, and p is the chance that the ion's bond gives a
    strong peak. Ions count for each chain, so a peptide linked to its own copy has the evidence for both.
    """
    matches = match_ions(spectrum, ions, leading_peaks(spectrum))
    matched = np.unique(matches.ion)
    counts = np.bincount(ions.candidate[matched], minlength=ions.candidates)
    ladders = np.bincount(ions.candidate[matched], _continues_ladder(ions, matched), ions.candidates).astype(float)

    strong = strongest_peaks(spectrum)
    ion, peak = (places[strong[matches.peak]] for places in matches)
    mean_chance, chances = _table()
    bond_chances = chances[ions.residue_before[ion], ions.residue_after[ion]]
    best_chances = np.zeros((ions.candidates, np.count_nonzero(strong)))
    np.maximum.at(
        best_chances,
        (ions.candidate[ion], np.cumsum(strong)[peak] - 1),
        np.where(ions.series[ion] == ord(WHOLE_CHAIN), mean_chance, bond_chances),
    )
    factors = (1 + best_chances.sum(axis=1)) / (1 + np.count_nonzero(strong) * mean_chance)
    return PairScores((counts + ladders) * factors, {"consecutive_ions": ladders, "intensity_factor": factors})


def leading_peaks(spectrum: PreparedSpectrum) -> Bools:
    """The highest peaks of each stretch of m/z. Counting treats all peaks alike, so it must not see the noise."""
    windows = spectrum.mono_mz // _WINDOW_MZ
    leading = np.zeros(len(windows), bool)
    ranks = np.arange(len(windows)) - windows.searchsorted(windows)
    leading[np.lexsort((-spectrum.mono_intensity, windows))] = ranks < _PEAKS_PER_WINDOW
    return leading


def strongest_peaks(spectrum: PreparedSpectrum) -> Bools:
    """The K highest peaks. K grows with the precursor, as the number of bonds does."""
    count = 2 + int(spectrum.precursor_mass_da / _DA_PER_STRONG_PEAK)
    strong = np.zeros(len(spectrum.mono_mz), bool)
    strong[np.argsort(-spectrum.mono_intensity, kind="stable")[:count]] = True
    return strong


def _continues_ladder(ions: CandidateIons, matched: Ints) -> Bools:
    """Whether the same series of the same chain is also matched one bond earlier."""
    ladders = (ions.candidate[matched].astype(np.int64) * 2 + ions.chain[matched]) * 256 + ions.series[matched]
    rungs, firsts = np.unique(ladders * 1024 + ions.bond[matched], return_index=True)
    continues = np.zeros(len(matched), bool)
    continues[firsts[1:]] = np.diff(rungs) == 1
    return continues


@cache
def _table() -> tuple[float, Floats]:
    """The chance that a bond gives a strong peak: its mean, and its value by `ord` of the residues around the bond."""
    table = json.loads((files("xl_plugin.scorers") / TABLE_FILE).read_text(encoding="utf-8"))
    before, after = (np.array([table[side].get(chr(code), 1.0) for code in range(256)]) for side in ("before", "after"))
    return table["mean"], np.minimum(table["mean"] * np.outer(before, after), 1.0)
