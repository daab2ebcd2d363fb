"""The candidates of a lane against trying every peptide and every pair."""

from itertools import combinations_with_replacement, product

import pytest

from tests.plain_digest import database_of
from tests.plain_scores import FAMILIES, Folded, random_scorer
from xl_plugin.candidates import lane as lane_module
from xl_plugin.candidates.singles import NONE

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
def test_the_model_also_gets_the_best_pairs_within_a_protein_and_of_a_chain_with_itself(family, monkeypatch):
    monkeypatch.setattr(lane_module, "_FAMILY_LEADERS", 10_000)
    values = {"algorithm_candidates": 1, "precursor_mass_tolerance": 60.0, "algorithm_link_types": ("cross-link",)}
    folded = Folded(DATABASE, random_scorer(5), MASSES_DA[1:], **values, **FAMILIES[family])
    families = [{protein % 2 for protein, _ in form.peptide.occurrences} for form in folded.forms]
    for lane in range(len(folded.precursors)):
        (item,) = folded.rules.products
        ranked = ranked_by_brute_force(folded, lane, item)
        within = [entry for entry in ranked if families[entry[1]] & families[entry[2]]]
        copies = [entry for entry in ranked if entry[1] == entry[2] and item.anchors[0] == item.anchors[1]]
        expected = {*ranked[:1], *within[: lane_module._FAMILY_PAIRS_KEPT], *copies[:1]}
        assert len(expected) > 2
        assert sorted(candidates_of(folded, lane, 0)) == sorted(expected)
