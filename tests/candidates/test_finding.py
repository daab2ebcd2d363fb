"""The candidates of a lane against trying every peptide and every pair."""

from itertools import combinations_with_replacement, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.plain_digest import database_of
from tests.plain_sums import FAMILIES, Folded, random_scorer
from xl_plugin import AdditiveScorer
from xl_plugin.candidates import chain_index, finding
from xl_plugin.candidates.best import empty_lists
from xl_plugin.candidates.finding import find_candidates
from xl_plugin.candidates.pairing import matched_pairs
from xl_plugin.candidates.pairs import best_bounded_pairs
from xl_plugin.candidates.records import ANY_MASS, FOUND, in_order
from xl_plugin.database.forms import NONE
from xl_plugin.model.tuning import TUNING
from xl_plugin.simulate import random_proteins

DATABASE = database_of(["MSKCDEAKPGCRTEKCDK", "ACEGKDCSRGKECAK"])
MASSES_DA = [1250.0, 1600.0, 2300.0]


def ranked_by_brute_force(folded, lane, item, shift_da=0.0):
    """Every (score, form, form, precursor) of a product that fits a precursor of the lane, best first."""
    forms, found = list(enumerate(folded.forms)), []
    for number in folded.lanes[lane]:

        def fits(*chosen, precursor=folded.precursors[number]):
            mass_da = sum(folded.forms[form].mass_da for form in chosen) + item.link_mass_da + shift_da
            mass_da -= sum(anchor.displaced_da for anchor in item.anchors)
            return abs(mass_da - precursor["sought_da"]) <= precursor["tolerance_da"]

        if item.is_pair:
            a, b = ({n: folded.chain_score(number, f, end) for n, f in forms if f.sites(end)} for end in item.anchors)
            pairs = combinations_with_replacement(a, 2) if item.anchors[0] == item.anchors[1] else product(a, b)
            found += [(a[one] + b[other], one, other, number) for one, other in pairs if fits(one, other)]
        else:
            found += [(folded.single_score(number, f, item.anchors), n, NONE, number) for n, f in forms if fits(n)]
    return sorted((entry for entry in found if entry[0] is not None), key=lambda entry: (-entry[0], *entry[1:]))


def candidates_of(folded, found, lane, number, false_mass=0):
    own = found[(found["product"] == number) & (found["false_mass"] == false_mass)]
    own = own[np.isin(own["precursor"], folded.lanes[lane])]
    unit = folded.sweep.lanes.units[lane]
    entries = [(round(item["scorer_score"] / unit), *item["forms"].tolist(), item["precursor"]) for item in own]
    return sorted(entries, key=lambda entry: (-entry[0], *entry[1:]))


def found_in(folded):
    return in_order(list(find_candidates(folded.sweep)))


@pytest.mark.parametrize(("lazy", "block_bits"), [(False, 0), (False, 2), (True, 2)])
@pytest.mark.parametrize("family", FAMILIES)
def test_the_fast_path_equals_brute_force(family, lazy, block_bits, monkeypatch):
    monkeypatch.setattr(chain_index, "_block_bits", lambda count: block_bits)
    values = {"algorithm_rank_by": "score", "algorithm_candidates": 5, "algorithm_number_top_hits": 5}
    values |= {"precursor_mass_tolerance": 60.0, "algorithm_lazy": lazy, "peptide_missed_cleavages": 1}
    values["precursor_corrections"] = (0, 2) if block_bits else (0,)
    folded, types = Folded(DATABASE, random_scorer(lazy, 2), MASSES_DA, **values, **FAMILIES[family]), set()
    found = found_in(folded)
    for lane, (number, item) in product(range(len(MASSES_DA)), enumerate(folded.rules.products)):
        expected = ranked_by_brute_force(folded, lane, item)[:5]
        if item.is_pair:
            rivals = [one for one in folded.rules.products if (one.type, one.anchors) == (item.type, item.anchors)]
            top = sorted(entry[0] for one in rivals for entry in ranked_by_brute_force(folded, lane, one))[-5:]
            expected = [entry for entry in expected if entry[0] >= top[0]]
        assert candidates_of(folded, found, lane, number) == expected
        types |= {item.type for _ in expected}
    assert types == {item.type for item in folded.rules.products}


LARGE = database_of([protein.sequence for protein in random_proteins(12, 1, 300)])


@settings(max_examples=30)
@given(
    st.sampled_from(["plain", "cleavable", "unlike ends", "any residue"]),
    st.sampled_from([0, 1, 3, 5]),
    st.sampled_from([0.001, 0.03, 3.0]),
    st.sampled_from([1, 15, 300]),
    st.builds(random_scorer, st.integers(0, 99)) | st.just(AdditiveScorer("all ties", lambda *_: [])),
    st.lists(st.floats(900, 9000), min_size=1, max_size=4),
)
def test_bounds_pass_over_no_pair_that_sliding_finds(family, block_bits, tolerance_da, count, scorer, masses_da):
    """Thousands of chains in many groups of blocks. Sliding is held to brute force in matchers/test_deque.py."""
    values = {"precursor_mass_tolerance": tolerance_da, "algorithm_candidates": count, **FAMILIES[family]}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(chain_index, "_block_bits", lambda _: block_bits)
        folded = Folded(LARGE, scorer, masses_da, precursor_corrections=(0, 1, 2), plain=False, **values)
    number, products = len(folded.rules.products) - 1, folded.space.products
    ends = tuple(map(folded.sweep.end, products.anchors[number].tolist()))
    best = empty_lists(len(folded.lanes), count)
    assert best_bounded_pairs(folded.sweep.lanes, ends, products.added_masses_da[number], 10**6, best).all()
    assert best.tolist() == [matched_pairs(folded.sweep, number, lane).tolist() for lane in range(len(best))]


def test_bounds_spare_most_chains():
    """With a tolerance at which thousands of pairs fit, less work than one comparison a chain suffices."""
    values = {"precursor_mass_tolerance": 3.0, "algorithm_link_types": ("cross-link",), "algorithm_candidates": 1}
    folded = Folded(LARGE, random_scorer(3), [4000.0], plain=False, **values)
    ends, masses_da = (folded.sweep.end(0),) * 2, folded.sweep.chains(0).masses_da
    added_da = folded.space.products.added_masses_da[0]
    assert (abs(masses_da[:, None] + masses_da + added_da - 4000) < 3).sum() > 3 * len(masses_da)
    assert best_bounded_pairs(folded.sweep.lanes, ends, added_da, 1, empty_lists(1, 1)).all()


def test_the_matcher_takes_over_where_bounds_save_no_work(monkeypatch):
    values = {"precursor_mass_tolerance": 500.0, "algorithm_rank_by": "score", "algorithm_link_types": ("cross-link",)}
    folded, calls = Folded(LARGE, AdditiveScorer("all ties", lambda *_: []), [3000.0], plain=False, **values), []
    monkeypatch.setattr(finding, "matched_pairs", lambda *given: calls.append(given) or matched_pairs(*given))
    found = found_in(folded)
    monkeypatch.setattr(finding, "PATIENCE", 10**6)
    assert np.array_equal(found, found_in(folded))
    assert len(calls) == 1


def pair_search(family, **values):
    values = {
        "algorithm_candidates": 1,
        "precursor_mass_tolerance": 60.0,
        "algorithm_link_types": ("cross-link",),
    } | values
    folded = Folded(DATABASE, random_scorer(5), MASSES_DA[1:], **values, **FAMILIES[family])
    families = [{protein % 2 for protein, _ in form.peptide.occurrences} for form in folded.forms]
    return folded, found_in(folded), lambda entry: bool(families[entry[1]] & families[entry[2]])


@pytest.mark.parametrize("family", ["plain", "unlike ends"])
def test_the_model_also_gets_the_best_pairs_within_a_protein_and_of_a_chain_with_itself(family, tune):
    tune("candidates", strongest_chains=10_000)
    folded, found, shares_a_protein = pair_search(family)
    for lane, item in product(range(len(folded.lanes)), folded.rules.products):
        ranked = ranked_by_brute_force(folded, lane, item)
        within = list(filter(shares_a_protein, ranked))
        copies = [entry for entry in ranked if entry[1] == entry[2] and item.anchors[0] == item.anchors[1]]
        expected = {*ranked[:1], *within[: TUNING.candidates.same_protein_pairs_kept], *copies[:1]}
        assert len(expected) > 2
        assert sorted(candidates_of(folded, found, lane, 0)) == sorted(expected)


def test_each_false_mass_gets_its_best_pair_of_each_kind(tune):
    tune("candidates", strongest_chains=10_000, false_mass_leaders=10_000)
    (folded, found, shares_a_protein), compared = pair_search("plain", precursor_mass_tolerance=9.0), 0
    for lane, (number, shift_da) in product((0, 1), list(enumerate(folded.space.products.false_shifts_da))[1::3]):
        # A leader has to be light enough for a partner at the real mass.
        heaviest = folded.sweep.chains(0).forms[folded.sweep.chain_counts(0)[lane] - 1]
        ranked = ranked_by_brute_force(folded, lane, folded.rules.products[0], shift_da)
        kinds = (lambda entry, most=heaviest: entry[2] <= most, shares_a_protein, lambda entry: entry[1] == entry[2])
        expected = {best for kind in kinds for best in list(filter(kind, ranked))[:1]}
        assert set(candidates_of(folded, found, lane, 0, number)) == expected
        compared += len(expected)
    assert compared > 15


def test_the_strongest_chain_is_paired_at_any_mass_with_the_next_that_do_not_overlap():
    folded, found, _ = pair_search("plain")
    forms, chains = folded.space.peptides.index.forms, folded.sweep.chains(0)
    for lane, (precursor,) in enumerate(folded.lanes):
        listed = chains.forms[: folded.sweep.chain_counts(0)[lane]].tolist()
        scores = {form: folded.chain_score(precursor, folded.forms[form], folded.rules.anchors[0]) for form in listed}
        kept, covered = [], set()
        for form in sorted(listed, key=lambda form: -scores[form])[: TUNING.candidates.strongest_chains]:
            if covered.isdisjoint(stretch := range(forms.starts[form], forms.starts[form] + forms.lengths[form])):
                kept, covered = [*kept, form], covered | set(stretch)
        expected = [(scores[kept[0]] + scores[form], kept[0], form, precursor) for form in kept[1:4]]
        assert expected and candidates_of(folded, found, lane, 0, ANY_MASS) == expected


def test_a_candidate_that_is_found_twice_is_kept_once():
    first = np.array([(1, 0, 0, (1, 2), 9), (0, 0, 0, (1, 3), 8)], FOUND)
    second = np.array([(0, 0, 0, (1, 3), 8), (0, 1, 0, (1, 3), 7), (0, 0, 1, (1, 3), 6), (0, 0, 0, (1, 2), 5)], FOUND)
    assert in_order([first, second])["scorer_score"].tolist() == [8, 7, 6, 5, 9]
