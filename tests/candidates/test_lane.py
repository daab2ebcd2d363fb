"""The candidates of a lane against trying every peptide and every pair."""

from itertools import combinations_with_replacement, product

import numpy as np
import pytest

from tests.plain_digest import database_of
from tests.plain_sums import FAMILIES, Folded, random_scorer
from xl_plugin.candidates.records import FOUND, append_new
from xl_plugin.database.forms import NONE
from xl_plugin.model.tuning import TUNING

DATABASE = database_of(["MSKCDEAKPGCRTEKCDK", "ACEGKDCSRGKECAK"])
MASSES_DA = [1250.0, 1600.0, 2300.0]


def ranked_by_brute_force(folded, lane, item):
    """Every (score, form, form) of a product that fits the precursor, best first."""
    precursor, forms = folded.precursors[lane], list(enumerate(folded.forms))

    def fits(*numbers):
        mass_da = sum(folded.forms[number].mass_da for number in numbers) + item.link_mass_da
        mass_da -= sum(anchor.displaced_da for anchor in item.anchors)
        return abs(mass_da - precursor.sought_da) <= precursor.tolerance_da

    if item.is_pair:
        a, b = ({n: folded.chain_score(lane, f, end) for n, f in forms if f.sites(end)} for end in item.anchors)
        pairs = combinations_with_replacement(a, 2) if item.anchors[0] == item.anchors[1] else product(a, b)
        found = [(a[one] + b[other], one, other) for one, other in pairs if fits(one, other)]
    else:
        found = [(folded.single_score(lane, form, item.anchors), n, NONE) for n, form in forms if fits(n)]
    return sorted((entry for entry in found if entry[0] is not None), key=lambda entry: (-entry[0], *entry[1:]))


def candidates_of(folded, lane, number):
    found = folded.lane(lane).candidates()
    unit = folded.table.units[lane]
    return [(round(item["scorer_score"] / unit), *item["forms"].tolist()) for item in found[found["product"] == number]]


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize("family", FAMILIES)
def test_the_fast_path_equals_brute_force(family, lazy):
    values = {"algorithm_rank_by": "score", "algorithm_candidates": 5, "algorithm_number_top_hits": 5}
    values |= {"precursor_mass_tolerance": 60.0, "algorithm_lazy": lazy, "peptide_missed_cleavages": 1}
    folded, types = Folded(DATABASE, random_scorer(lazy, 2), MASSES_DA, **values, **FAMILIES[family]), set()
    for lane, (number, item) in product(range(len(MASSES_DA)), enumerate(folded.rules.products)):
        expected = ranked_by_brute_force(folded, lane, item)[:5]
        assert candidates_of(folded, lane, number) == expected
        types |= {item.type for _ in expected}
    assert types == {item.type for item in folded.rules.products}


@pytest.mark.parametrize("family", ["plain", "unlike ends"])
def test_the_model_also_gets_the_best_pairs_within_a_protein_and_of_a_chain_with_itself(family, tune):
    tune("candidates", strongest_chains=10_000)
    values = {"algorithm_candidates": 1, "precursor_mass_tolerance": 60.0, "algorithm_link_types": ("cross-link",)}
    folded = Folded(DATABASE, random_scorer(5), MASSES_DA[1:], **values, **FAMILIES[family])
    families = [{protein % 2 for protein, _ in form.peptide.occurrences} for form in folded.forms]
    for lane in range(len(folded.precursors)):
        (item,) = folded.rules.products
        ranked = ranked_by_brute_force(folded, lane, item)
        within = [entry for entry in ranked if families[entry[1]] & families[entry[2]]]
        copies = [entry for entry in ranked if entry[1] == entry[2] and item.anchors[0] == item.anchors[1]]
        expected = {*ranked[:1], *within[: TUNING.candidates.same_protein_pairs_kept], *copies[:1]}
        assert len(expected) > 2
        assert sorted(candidates_of(folded, lane, 0)) == sorted(expected)


def test_a_candidate_that_is_found_twice_is_kept_once():
    found, count = np.empty(9, FOUND), 0
    for number, best in ((0, [[9, 1, 2], [8, 1, 3]]), (0, [[8, 1, 3], [7, 2, 3]]), (1, [[6, 1, 2]])):
        count = append_new(found, count, number, np.array(best), 0.5)
    kept = [(item["product"], item["scorer_score"], *item["forms"]) for item in found[:count]]
    assert kept == [(0, 4.5, 1, 2), (0, 4, 1, 3), (0, 3.5, 2, 3), (1, 3, 1, 2)]
