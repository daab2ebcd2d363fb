"""The folded table, and with it the lanes, programs and scoring kernels, against scoring ion by ion."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.plain_digest import database_of
from tests.plain_sums import FAMILIES, Folded, random_scorer
from xl_plugin import AdditiveScorer, IonWeights
from xl_plugin.candidates import chain_index
from xl_plugin.candidates.bounds import bound_blocks
from xl_plugin.candidates.chain_scores import listed_scores
from xl_plugin.candidates.folding import fold_of
from xl_plugin.compiled.vectors import LANES
from xl_plugin.database.digestion import MAX_LENGTH
from xl_plugin.plugins import registry
from xl_plugin.plugins.hooktypes import ION_FORMS

DATABASE = database_of(["MSKCDEAKPGCRTEKMCDK"])


def scores_of(folded, anchor, lane, chains):
    return listed_scores(fold_of.py_func(folded.sweep.lanes, lane), folded.sweep.chains(anchor), np.asarray(chains))


def assert_equals_plain_scoring(folded):
    """Exact scores are equal, and no block's bound is below them. The leaders are the best at any precursor."""
    compared = 0
    for number, anchor in enumerate(folded.rules.anchors):
        _, listed, leaders = folded.sweep.end(number)
        forms, size = listed.chains.forms, 1 << listed.chains.block_bits
        for lane, precursors in enumerate(folded.lanes):
            expected = [[folded.chain_score(one, folded.forms[form], anchor) for one in precursors] for form in forms]
            assert scores_of(folded, number, lane, np.arange(len(forms)))[:, : len(precursors)].tolist() == expected
            best, count = list(map(max, expected)), listed.chain_counts[lane]
            assert (listed.bounds[lane].repeat(size)[:count] * listed.level_sizes[lane] >= best[:count]).all()
            ranked = sorted(range(count), key=lambda chain: -best[chain])[: leaders.shape[1]]
            assert leaders[lane, : len(ranked), :2].tolist() == [[best[chain], chain] for chain in ranked]
            compared += count
    return compared


def test_a_bound_is_the_sum_of_entries_rounded_up():
    folded = Folded(DATABASE, random_scorer(4), [3300.0])
    _, listed, _ = folded.sweep.end(0)
    count, lengths = listed.chain_counts[0], folded.space.peptides.index.forms.lengths[listed.chains.forms]
    bound_blocks(folded.workspace.table, listed.chains, count, listed.bounds)
    slack = listed.bounds[0, :count] - scores_of(folded, 0, 0, np.arange(count))[:, 0] / listed.level_sizes[0]
    assert count > 20 and (slack >= 0).all() and np.median(slack / lengths[:count]) < 0.7


@pytest.mark.parametrize("family", FAMILIES)
def test_chain_scores_and_bounds_equal_plain_scoring(family, monkeypatch):
    monkeypatch.setattr(chain_index, "_block_bits", lambda count: 2)
    folded = Folded(DATABASE, random_scorer(1, classes=3), [1700.0, 3300.0], **FAMILIES[family])
    assert assert_equals_plain_scoring(folded) > 20


def test_every_lane_holds_its_own_spectrum_and_isotope_corrections():
    masses_da = np.linspace(1200, 4000, LANES // 2)
    values = {"precursor_corrections": (-1, 0, 1, 2, 3), "cross_linker_mono_links_on_chains": False}
    folded = Folded(DATABASE, random_scorer(2), masses_da, **values)
    assert sorted(map(len, folded.lanes)) == [1] * (LANES // 2) + [4] * (LANES // 2)
    assert assert_equals_plain_scoring(folded) > 10 * LANES


@settings(max_examples=25)
@given(
    st.text("ACDEGKKMPRS", min_size=1, max_size=14),
    st.sampled_from(list(FAMILIES)),
    st.builds(random_scorer, st.integers(0, 99), st.integers(1, 8), st.sampled_from([1e-12, 1.0, 1e12])),
    st.floats(400, 4000),
    st.sampled_from([5.0, 20.0, 500.0]),
)
def test_any_protein_scorer_and_grid(sequence, family, scorer, mass_da, tolerance_ppm):
    values = {"peptide_min_size": 1, "peptide_min_mass": 0, "fragment_mass_tolerance": tolerance_ppm}
    assert_equals_plain_scoring(Folded(database_of([sequence], []), scorer, [mass_da], **values, **FAMILIES[family]))


@pytest.mark.parametrize("name", registry().additive_scorers)
def test_the_built_in_scorers_fold_as_they_weigh(name):
    assert assert_equals_plain_scoring(Folded(DATABASE, registry().scorer(name), [2500.0])) > 20


@pytest.mark.parametrize("weight", [1e300, -1e300, 1e-300, 0.0])
def test_the_longest_chain_with_every_ion_at_an_extreme_does_not_overflow(weight):
    everywhere = IonWeights(np.array([-np.inf, np.inf]), np.array([weight]), "abcxyzM", range(1, 9), ION_FORMS)
    values = {"modifications_fixed": ("-30 (G)",), "peptide_max_mass": 14000, "cross_linker_name": ("DSSO",)}
    database = database_of(["G" * (MAX_LENGTH - 2) + "KP"], [])
    folded = Folded(database, AdditiveScorer("flat", lambda *_: [everywhere]), [20000.0], **values)
    assert assert_equals_plain_scoring(folded)
    ions = 8 * ((MAX_LENGTH - 1) * (6 + 3 * 3) + 3)
    score = scores_of(folded, 0, 0, [0])[0, 0] * folded.unit(0)
    assert score == pytest.approx(ions * weight, rel=0.01, abs=1e-20)


def test_steps_from_the_lowest_weight_to_the_highest_do_not_overflow():
    edges_mz = np.arange(0.123, 3000, 0.7)
    zigzag = IonWeights(edges_mz, (-1.0) ** np.arange(len(edges_mz) - 1), "by", (1,), ("linear",))
    assert assert_equals_plain_scoring(Folded(DATABASE, AdditiveScorer("zigzag", lambda *_: [zigzag]), [3000.0]))


def test_priors_that_dwarf_the_ions_do_not_overflow():
    scorer = AdditiveScorer("priors", random_scorer(3).weigh, prior_weight=1e9)
    assert assert_equals_plain_scoring(Folded(DATABASE, scorer, [3000.0]))


@pytest.mark.parametrize("chain", [-1, 10**6])
def test_a_chain_outside_the_list_is_refused(chain):
    with pytest.raises(IndexError):
        scores_of(Folded(DATABASE, random_scorer(1), [3000.0]), 0, 0, [chain])
