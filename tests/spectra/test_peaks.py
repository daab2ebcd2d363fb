import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from xl_plugin.chemistry.masses import ISOTOPE_STEP_DA, PROTON_DA
from xl_plugin.model.tuning import TUNING
from xl_plugin.spectra.peaks import WHOLE_MZ_COUNT, deisotope, described_peaks, envelope_fit

PEAKS = TUNING.peaks
randoms = st.integers(0, 10**6).map(np.random.default_rng)


def envelope(mono_mz, charge, size):
    heavy_atoms = (mono_mz - PROTON_DA) * charge / PEAKS.da_per_heavy_atom
    heights = [heavy_atoms**isotope / math.factorial(isotope) for isotope in range(size)]
    return mono_mz + np.arange(size) * ISOTOPE_STEP_DA / charge, np.array(heights, np.float32)


@given(st.lists(st.tuples(st.integers(1, 4), st.integers(1, 5)), min_size=1, max_size=8))
def test_envelopes_are_gathered_in_their_first_peak(clusters):
    envelopes = [envelope(400.3 + 97 * place, charge, size) for place, (charge, size) in enumerate(clusters)]
    mz, intensity = map(np.concatenate, zip(*envelopes, strict=True))
    summed, charges, sizes = deisotope(mz, intensity, (0.0, 1e-5), 4, PEAKS)
    kept = summed > 0
    assert mz[kept].tolist() == [own_mz[0] for own_mz, _ in envelopes]
    assert summed[kept] == pytest.approx([heights.sum() for _, heights in envelopes])
    assert list(zip(charges[kept], sizes[kept] + 1, strict=True)) == [(z * (size > 1), size) for z, size in clusters]


@given(randoms, st.integers(0, 200), st.integers(0, 5))
def test_deisotoping_crowded_peaks_loses_no_intensity_and_uses_none_twice(random, size, max_charge):
    mz, intensity = np.sort(random.uniform(900, 915, size)), random.lognormal(0, 1, size).astype(np.float32)
    summed, charges, sizes = deisotope(mz, intensity, (0.03, 0.0), max_charge, PEAKS)
    assert summed.sum() == pytest.approx(intensity.sum(), rel=1e-5)
    assert sizes.sum() == (summed == 0).sum()
    assert charges.max(initial=0) <= max_charge
    assert ((charges > 0) == (summed > intensity)).all()


def test_a_peak_far_too_strong_for_an_isotope_stays():
    mz, _ = envelope(300.0, 1, 2)
    assert deisotope(mz, np.array([1, 50], np.float32), (0.0, 1e-5), 3, PEAKS)[0].tolist() == [1, 50]


@given(randoms, st.integers(1, 6), st.lists(st.booleans(), min_size=7, max_size=7))
def test_the_envelope_fit_is_a_cosine(random, charge, present):
    mz, expected = envelope(800.0, charge, 6)
    mz, expected = np.append(800 - ISOTOPE_STEP_DA / charge, mz), np.append(0, expected)
    observed = random.uniform(1, 9, 7).astype(np.float32) * present
    is_heavy = 800 * charge > 2 * PEAKS.da_per_heavy_atom
    cosine = (
        observed @ expected / np.linalg.norm(observed) / np.linalg.norm(expected)
        if all(present[1 + is_heavy : 3 + is_heavy])
        else 0
    )
    recorded_mz = mz + random.uniform(-0.009, 0.009, 7)
    assert envelope_fit(recorded_mz[present], observed[present], 800.0, charge, 0.01, PEAKS) == pytest.approx(
        cosine, rel=1e-5
    )


@given(randoms, st.integers(0, 200))
def test_peaks_are_classed_by_rank_and_charge_and_counted_among_their_like(random, size):
    mz, intensity = np.sort(random.uniform(100, 900, size)), random.integers(1, 30, size).astype(float)
    charges, reach_mz = random.integers(0, 4, size), PEAKS.neighbourhood_mz
    peaks = described_peaks(mz, intensity, charges, PEAKS)
    ranks = [(intensity > own).sum() + (intensity[:peak] == own).sum() for peak, own in enumerate(intensity)]
    outcomes = np.searchsorted(PEAKS.rank_limits, ranks, "right") + (len(PEAKS.rank_limits) + 1) * (charges > 0)
    assert peaks.outcomes.tolist() == outcomes.tolist()
    assert peaks.firsts.tolist() == [(mz < whole).sum() for whole in range(WHOLE_MZ_COUNT)]
    for peak in range(size):
        near = ((abs(mz - mz[peak]) <= reach_mz) & (charges == charges[peak])).sum()
        share = ((outcomes == outcomes[peak]).sum() + 1) / (((charges > 0) == (charges[peak] > 0)).sum() + 3)
        width_mz = mz[peak] + reach_mz - max(mz[peak] - reach_mz, mz[0])
        assert peaks.rarity_mz[peak] == pytest.approx(width_mz / ((near + 1) * share))
