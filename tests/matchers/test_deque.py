"""The deque matcher, and with it the pairing kernels, against trying every pair."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from xl_plugin import Pairing, Settings
from xl_plugin.matchers import deque

SETTINGS = Settings()


class Chains:
    """Masses are eighths, which are exact in binary, so that sums land on the tolerance's edge."""

    def __init__(self, eighths, scores):
        self.masses_da, self.scores = 100 + np.sort(np.array(eighths, float)) / 8, np.array(scores, np.int64)
        self.asked = []

    def score(self, chains):
        self.asked += chains.tolist()
        return self.scores[chains]


def assert_equals_brute_force(a, b, mass_da, tolerance_da, count):
    pairing = Pairing(a.masses_da, b.masses_da, a is b, mass_da, tolerance_da, count, a.score, b.score, None)
    fits = abs(a.masses_da[:, None] + b.masses_da - mass_da) <= tolerance_da
    pairs = np.argwhere(np.triu(fits) if a is b else fits).tolist()
    expected = sorted((-a.scores[one] - b.scores[other], one, other) for one, other in pairs)[:count]
    found = deque.match(pairing, SETTINGS)
    assert list(zip(-found.scores, found.a, found.b, strict=True)) == expected
    for chains, has_partner in ((a, fits.any(axis=1)), (b, fits.any(axis=0))):
        assert len(set(chains.asked)) == len(chains.asked)
        assert has_partner[chains.asked].all()


chain_lists = st.lists(st.tuples(st.integers(0, 40), st.integers(-3, 3)), max_size=30).map(
    lambda chains: Chains([mass for mass, _ in chains], [score for _, score in chains])
)


@settings(max_examples=300)
@given(chain_lists, st.none() | chain_lists, st.integers(-2, 82), st.integers(0, 12), st.integers(1, 9))
def test_small_lists_with_ties_and_edges(a, b, mass, tolerance, count):
    assert_equals_brute_force(a, b or a, 200 + mass / 8, tolerance / 8, count)


@settings(max_examples=100)
@given(
    st.integers(0, 10**6),
    st.booleans(),
    st.sampled_from([0, 1, 8]),
    st.sampled_from([1, 3, 15, 1000]),
    st.sampled_from([(0, 1), (-5, 5), (-9000, -1000), (-(2**24), 2**24)]),
)
def test_long_lists(seed, same_list, tolerance, count, score_range):
    random = np.random.default_rng(seed)
    a, b = (Chains(random.integers(0, 3000, size), random.integers(*score_range, size)) for size in (700, 400))
    mass_da = 200 + random.integers(1000, 5000) / 8
    assert_equals_brute_force(a, a if same_list else b, mass_da, tolerance / 8, count)


@pytest.mark.parametrize("sizes", [(0, 0), (0, 3), (3, 0)])
def test_empty_lists(sizes):
    a, b = (Chains([0] * size, [1] * size) for size in sizes)
    assert_equals_brute_force(a, b, 200.0, 1.0, 5)


def test_a_chain_pairs_with_itself():
    chains = Chains([0, 8, 16], [1, 5, 2])
    pairing = Pairing(chains.masses_da, chains.masses_da, True, 202.0, 0.0, 5, chains.score, chains.score, None)
    assert [values.tolist() for values in deque.match(pairing, SETTINGS)] == [[1, 0], [1, 2], [10, 3]]
