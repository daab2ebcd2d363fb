"""Work on the peaks of one spectrum. All m/z arrays are ascending, and `tuning` is [peaks]."""

from typing import NamedTuple

import numpy as np

from xl_plugin.chemistry.masses import ISOTOPE_STEP_DA, PROTON_DA
from xl_plugin.compiled.arrays import Floats, Ints, Tuning
from xl_plugin.compiled.bisection import first_reaching
from xl_plugin.compiled.jit import kernel, leaf, small

WHOLE_MZ_COUNT = 2048


class Peaks(NamedTuple):
    mz: Floats
    intensity: Floats
    charges: Ints
    outcomes: Ints
    """The class of each peak: by its rank of intensity, then by whether isotopes show its charge."""
    rarity_mz: Floats
    """The m/z range in which one such peak is found by chance."""
    firsts: Ints
    """The first peak at or above each whole m/z below WHOLE_MZ_COUNT."""


@small
def _nearest(mz: Floats, start: int, wanted_mz: float, tolerance_mz: float) -> int:
    found = -1
    while start < len(mz) and mz[start] <= wanted_mz + tolerance_mz:
        if mz[start] >= wanted_mz - tolerance_mz and (
            found < 0 or abs(mz[start] - wanted_mz) < abs(mz[found] - wanted_mz)
        ):
            found = start
        start += 1
    return found


@small
def _follow_isotopes(
    mz: Floats, left: Floats, first: int, charge: int, tolerance_mz: float, tuning: Tuning, members: Ints
) -> int:
    """Write the isotope peaks that could follow a monoisotopic one, and return their number."""
    heavy_atoms, count, last = (mz[first] - PROTON_DA) * charge / tuning.da_per_heavy_atom, 0, first
    while count < len(members):
        following = _nearest(mz, last + 1, mz[last] + ISOTOPE_STEP_DA / charge, tolerance_mz)
        if following < 0:
            break
        expected, ratio = heavy_atoms / (count + 1), left[following] / left[last]
        highest = tuning.highest_isotope_ratio * expected + tuning.isotope_ratio_slack
        if not tuning.lowest_isotope_ratio * expected < ratio < highest:
            break
        members[count], last = following, following
        count += 1
    return count


@kernel
def deisotope(
    mz: Floats, intensity: Floats, tolerance: tuple[float, float], max_charge: int, tuning: Tuning
) -> tuple[Floats, Ints, Ints]:
    """For each peak: its intensity with its isotopes (0 if it is one itself), its charge or 0, and their number."""
    left, charges, sizes = intensity.astype(np.float64), np.zeros(len(mz), np.int64), np.zeros(len(mz), np.int64)
    members = np.empty(tuning.most_isotopes, np.int64)
    for peak in range(len(mz) - 1):
        if left[peak] == 0 or mz[peak + 1] - mz[peak] > tuning.widest_isotope_gap_mz:
            continue
        best_total, tolerance_mz = 0.0, tolerance[0] + tolerance[1] * mz[peak]
        for charge in range(1, max_charge + 1):
            count, total = _follow_isotopes(mz, left, peak, charge, tolerance_mz, tuning, members), 0.0
            for member in range(count):
                total += left[members[member]]
            if total > best_total:
                best_total, charges[peak] = total, charge
        if charges[peak]:
            sizes[peak] = _follow_isotopes(mz, left, peak, charges[peak], tolerance_mz, tuning, members)
            for member in range(sizes[peak]):
                left[members[member]] = 0
            left[peak] += best_total
    return left, charges, sizes


@leaf
def envelope_fit(
    mz: Floats, intensity: Floats, mono_mz: float, charge: int, tolerance_mz: float, tuning: Tuning
) -> float:
    """The cosine between a survey scan and the isotopes of a peptide, with nothing one step below them."""
    heavy_atoms = (mono_mz - PROTON_DA) * charge / tuning.da_per_heavy_atom
    expected = product = observed_square = expected_square = 0.0
    for isotope in range(-1, tuning.survey_isotopes):
        expected = 0.0 if isotope < 0 else 1.0 if isotope == 0 else expected * heavy_atoms / isotope
        wanted_mz = mono_mz + isotope * ISOTOPE_STEP_DA / charge
        peak = _nearest(mz, first_reaching(mz, tolerance_mz, wanted_mz), wanted_mz, tolerance_mz)
        # The first peak of a heavy peptide is weak enough to be missing.
        if peak < 0 and 0 <= isotope - (heavy_atoms > tuning.weak_first_peak_atoms) <= 1:
            return 0.0
        observed = intensity[peak] if peak >= 0 else 0.0
        product += observed * expected
        observed_square += observed * observed
        expected_square += expected * expected
    return product / np.sqrt(observed_square * expected_square)


@kernel
def describe_peaks(peaks: Peaks, tuning: Tuning) -> None:
    """Given their m/z, intensity and charge: class each peak, and measure how common such peaks are around it."""
    mz, intensity, charges, outcomes, rarity_mz, firsts = peaks
    levels, reach_mz, imagined = len(tuning.rank_limits) + 1, tuning.neighbourhood_mz, tuning.imagined_peaks
    counts = np.zeros(2 * levels)
    for rank, peak in enumerate(np.argsort(-intensity, kind="mergesort")):
        level = 0
        while level < len(tuning.rank_limits) and rank >= tuning.rank_limits[level]:
            level += 1
        outcomes[peak] = level + levels * (charges[peak] > 0)
        counts[outcomes[peak]] += 1
    totals = (counts[:levels].sum(), counts[levels:].sum())
    near, start, stop = np.zeros(charges.max() + 1 if len(mz) else 0), 0, 0
    for peak in range(len(mz)):
        while stop < len(mz) and mz[stop] <= mz[peak] + reach_mz:
            near[charges[stop]] += 1
            stop += 1
        while mz[start] < mz[peak] - reach_mz:
            near[charges[start]] -= 1
            start += 1
        width_mz = reach_mz + min(reach_mz, mz[peak] - mz[0])
        share = (counts[outcomes[peak]] + imagined[0]) / (totals[outcomes[peak] // levels] + imagined[1])
        rarity_mz[peak] = width_mz / ((near[charges[peak]] + imagined[0]) * share)
    peak = 0
    for whole in range(len(firsts)):
        while peak < len(mz) and mz[peak] < whole:
            peak += 1
        firsts[whole] = peak


def described_peaks(mz: Floats, intensity: Floats, charges: Ints, tuning: Tuning) -> Peaks:
    own = (np.array(mz, np.float64), np.array(intensity, np.float64), np.array(charges, np.int64))
    peaks = Peaks(*own, np.empty(len(mz), np.int64), np.empty(len(mz)), np.empty(WHOLE_MZ_COUNT, np.int32))
    describe_peaks(peaks, tuning)
    return peaks
