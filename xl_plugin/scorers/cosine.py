"""The `cosine` scorer: ECL's normalised cross-correlation (Yu et al. 2016)."""

import numpy as np

from xl_plugin.compiled.arrays import Bools, Floats, Ints
from xl_plugin.plugins.hooktypes import CandidateIons, PairScores, PreparedSpectrum
from xl_plugin.scorers.ion_matching import charge_counts, match_ions
from xl_plugin.settings import Settings

_HEIGHT_CLASSES = 100
_SAME_MASS_DA = 1e-3
_MASS_STEPS = 2**32


def score(spectrum: PreparedSpectrum, ions: CandidateIons, settings: Settings) -> PairScores:
    """x·y / (|x| |y|), where x counts the ions at each m/z and y holds the peaks' heights.

    Both copies of a peptide linked to itself fall on the same places, so such a pair scores as one whole chain does.
    """
    heights = np.sqrt(spectrum.mono_intensity, dtype=np.float64)
    kept = above_noise(heights)
    if not kept.any():
        return PairScores(np.zeros(ions.candidates))
    heights /= np.linalg.norm(heights[kept])
    matches = match_ions(spectrum, ions, kept)
    owners = ions.candidate[matches.ion].astype(np.int64)

    def totals(candidates: Ints, values: Floats | Ints) -> Floats:
        return np.bincount(candidates, values, ions.candidates).astype(np.float64)

    # n ions at one place add n² to |x|², which is n for each of them.
    on_peaks = totals(owners, _repeats(owners * len(heights) + matches.peak))
    missing = charge_counts(spectrum, ions) - np.bincount(matches.ion, minlength=len(ions.mass_da))
    places = ions.candidate.astype(np.int64) * _MASS_STEPS + np.rint(ions.mass_da / _SAME_MASS_DA).astype(np.int64)
    squared_length = on_peaks + totals(ions.candidate, missing * _repeats(places))
    return PairScores(totals(owners, heights[matches.peak]) / np.sqrt(np.maximum(squared_length, 1)))


def above_noise(heights: Floats) -> Bools:
    """ECL's de-noising drops the peaks of the most frequent height. The highest peak always stays."""
    classes = np.floor(_HEIGHT_CLASSES * (heights / heights.max(initial=1e-30))).astype(np.int64)
    counts = np.bincount(classes, minlength=_HEIGHT_CLASSES)[:_HEIGHT_CLASSES]
    return (classes != counts.argmax()) | (counts.max() < 2)


def _repeats(keys: Ints) -> Ints:
    _, key_of, counts = np.unique(keys, return_inverse=True, return_counts=True)
    return counts[key_of]
