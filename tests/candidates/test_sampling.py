import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from xl_plugin.candidates.sampling import sample_pairs

mass_lists = st.lists(st.integers(0, 400), max_size=30).map(lambda eighths: 100 + np.sort(np.array(eighths, float)) / 8)


@given(mass_lists, mass_lists, st.integers(0, 800), st.integers(1, 40), st.integers(30, 200), st.integers(0, 99))
def test_the_sample_is_different_pairs_from_the_narrowest_window_with_enough(a_da, b_da, mass, tolerance, size, seed):
    mass_da, reach_da = 200 + mass / 8, tolerance / 8
    errors_da = abs(a_da[:, None] + b_da - mass_da)
    a, b, fitting = sample_pairs(a_da, b_da, mass_da, reach_da, np.random.default_rng(seed).random(size))
    assert fitting == (errors_da <= reach_da).sum()
    assert len(a) == len(set(zip(a, b, strict=True))) == min(size, errors_da.size)
    while (errors_da <= reach_da).sum() < len(a):
        reach_da *= 2
    assert (errors_da[a, b] <= reach_da).all()


@pytest.mark.parametrize("draw", [0.0, np.nextafter(1, 0), None])
def test_a_list_longer_than_the_sample_is_thinned_evenly(draw):
    masses_da = np.sort(np.random.default_rng(1).uniform(500, 1500, 2000))
    draws = np.random.default_rng(2).random(300) if draw is None else np.full(300, draw)
    a, b, fitting = sample_pairs(masses_da, masses_da, 2000.0, 5.0, draws)
    assert (abs(masses_da[a] + masses_da[b] - 2000) <= 5).all()
    assert fitting == pytest.approx((abs(masses_da[:, None] + masses_da - 2000) <= 5).sum(), rel=0.05)
    assert (len(a), masses_da[a].mean()) == (300, pytest.approx(1000, abs=30))
