"""The `xcorr` scorer: SEQUEST's cross-correlation in the additive form of Xolik and ECL 2."""

import numpy as np

from xl_plugin.chemistry.masses import Tolerance
from xl_plugin.compiled.arrays import Floats, Ints
from xl_plugin.plugins.hooktypes import WHOLE_CHAIN, IonWeights, PreparedSpectrum
from xl_plugin.scorers.ion_matching import fragment_charges, may_have_charge
from xl_plugin.settings import Settings

WINDOWS = 10
BACKGROUND_BINS = 75
TOP_WEIGHT = 0.25
"""What the highest peak of a window is worth. It puts scores on SEQUEST's familiar scale."""

_TYPICAL_MZ = 500.0
_UNIT_BIN_DA = 1.0005079
"""Peptide masses cluster at multiples of this."""
_BIN_OFFSET = 0.4


def bin_width_da(tolerance: Tolerance) -> float:
    """A bin spans the tolerance to both sides."""
    return min(max(2 * tolerance.da(_TYPICAL_MZ), 0.01), _UNIT_BIN_DA)


def weigh(spectrum: PreparedSpectrum, settings: Settings) -> list[IonWeights]:
    if not len(spectrum.mono_mz):
        return []
    heights = _levelled(spectrum.mono_mz, np.sqrt(spectrum.mono_intensity, dtype=np.float64))
    tolerances = {"linear": spectrum.tolerance, "linked": spectrum.linked_tolerance}
    if spectrum.cleavable:
        tolerances["stub"] = spectrum.tolerance
    series = spectrum.series + WHOLE_CHAIN * spectrum.cleavable
    weights = []
    for charge in range(1, spectrum.charge + 1):
        peaks = may_have_charge(spectrum, charge)
        cargoes_by_width: dict[float, list[str]] = {}
        for cargo, tolerance in tolerances.items():
            if charge in fragment_charges(spectrum.charge, cargo) and peaks.any():
                cargoes_by_width.setdefault(bin_width_da(tolerance), []).append(cargo)
        for width_da, cargoes in cargoes_by_width.items():
            edges_mz, values = _steps(spectrum.mono_mz[peaks], heights[peaks], width_da)
            weights.append(IonWeights(edges_mz, values, series, (charge,), cargoes))
    return weights


def _levelled(mz: Floats, heights: Floats) -> Floats:
    """Scales each tenth of the m/z range to the same highest peak."""
    window = np.minimum((mz * (WINDOWS / mz[-1])).astype(np.int64), WINDOWS - 1)
    highest = np.zeros(WINDOWS)
    np.maximum.at(highest, window, heights)
    return TOP_WEIGHT * heights / highest[window]


def _steps(mz: Floats, heights: Floats, width_da: float) -> tuple[Floats, Floats]:
    """Each bin less the mean of the bins around it. That changes only near a peak and where a peak leaves the mean."""
    bins, heights = _binned(np.floor(mz / width_da + _BIN_OFFSET).astype(np.int64), heights)
    if width_da < _UNIT_BIN_DA:
        # Narrow bins cut through peaks, so the flanking bins get half.
        bins, heights = np.concatenate([bins - 1, bins, bins + 1]), np.concatenate([heights / 2, heights, heights / 2])
    shares = heights / (2 * BACKGROUND_BINS)
    places = np.concatenate([bins - BACKGROUND_BINS, bins, bins + 1, bins + BACKGROUND_BINS + 1])
    edges, edge_of = np.unique(places, return_inverse=True)
    jumps = np.bincount(edge_of, np.concatenate([-shares, heights + shares, -heights - shares, shares]))
    return (edges - _BIN_OFFSET) * width_da, np.cumsum(jumps, dtype=np.float64)[:-1]


def _binned(bins: Ints, heights: Floats) -> tuple[Ints, Floats]:
    firsts = np.flatnonzero(np.diff(bins, prepend=bins[0] - 1))
    return bins[firsts], np.maximum.reduceat(heights, firsts)
