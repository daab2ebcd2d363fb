import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from xl_plugin import Pairing, Settings
from xl_plugin.matchers import binned, exhaustive
from xl_plugin.matchers.enumeration import best_in_bins, partner_windows

# Eighths are exact in binary, so sums land on the tolerance's edge.
chain_lists = st.lists(st.tuples(st.integers(0, 40).map(lambda n: 100 + n / 8), st.integers(-3, 3)), max_size=25)


@st.composite
def pairings(draw):
    same_list = draw(st.booleans())
    a = sorted(draw(chain_lists), key=lambda chain: chain[0])
    b = a if same_list else sorted(draw(chain_lists), key=lambda chain: chain[0])
    masses_a, masses_b = (np.array([mass for mass, _ in chains], float) for chains in (a, b))
    scores_a, scores_b = (np.array([score for _, score in chains], np.int64) for chains in (a, b))
    return Pairing(
        masses_a,
        masses_b,
        same_list,
        200 + draw(st.integers(0, 80)) / 8,
        draw(st.integers(0, 12)) / 8,
        draw(st.integers(1, 8)),
        scores_a.__getitem__,
        scores_b.__getitem__,
        lambda a, b: (scores_a[a] + scores_b[b]).astype(float),
    )


def fitting(pairing):
    return [
        (a, b)
        for a, mass_a in enumerate(pairing.masses_a)
        for b, mass_b in enumerate(pairing.masses_b)
        if abs(mass_a + mass_b - pairing.mass_da) <= pairing.tolerance_da and (a <= b or not pairing.same_list)
    ]


def best_of(pairing, pairs):
    ranked = sorted((-(pairing.scores_a(a) + pairing.scores_b(b)), a, b) for a, b in pairs)
    return [(a, b, -score) for score, a, b in ranked[: pairing.count]]


def plain_best_in_bins(chains, masses, score_of, width):
    bins = {}
    for chain in chains:
        bins.setdefault(masses[chain] // width, []).append(chain)
    return [max(members, key=score_of) for members in bins.values()]


@given(pairings())
def test_partner_windows_hold_the_pairs_that_fit(pairing):
    starts, counts = partner_windows(pairing.masses_a, pairing.masses_b, pairing.same_list, pairing.window_da)
    assert [(a, starts[a] + n) for a in range(len(starts)) for n in range(counts[a])] == fitting(pairing)


@given(pairings(), st.sampled_from([0.125, 0.5, 4.0]))
def test_best_in_bins_equals_its_twin(pairing, width):
    chains = np.arange(len(pairing.masses_a))
    expected = plain_best_in_bins(chains, pairing.masses_a, pairing.scores_a, width)
    assert best_in_bins(pairing.masses_a, pairing.scores_a(chains), width).tolist() == expected


@given(pairings(), st.sampled_from([1, 3, 2048]))
def test_exhaustive_equals_brute_force_in_batches_of_any_size(pairing, batch):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(exhaustive, "PAIRS_AT_ONCE", batch)
        assert list(zip(*exhaustive.match(pairing, Settings()), strict=True)) == best_of(pairing, fitting(pairing))


@given(pairings(), st.sampled_from([0.125, 0.5]))
def test_binned_pairs_the_best_chain_of_each_bin(pairing, width):
    pairs = fitting(pairing)
    with_partner = pairs + [pair[::-1] for pair in pairs if pairing.same_list]
    a = plain_best_in_bins(sorted({a for a, _ in with_partner}), pairing.masses_a, pairing.scores_a, width)
    b = plain_best_in_bins(sorted({b for _, b in with_partner}), pairing.masses_b, pairing.scores_b, width)
    found = binned.match(pairing, Settings(algorithm_mass_bin_width=width))
    assert list(zip(*found, strict=True)) == best_of(pairing, [pair for pair in pairs if pair[0] in a and pair[1] in b])


@given(pairings())
def test_binned_finds_the_best_sum_when_each_mass_has_its_own_bin(pairing):
    expected = [score for _, _, score in best_of(pairing, fitting(pairing))]
    assert binned.match(pairing, Settings()).scores[:1].tolist() == expected[:1]
