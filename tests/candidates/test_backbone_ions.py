"""What a pair scorer is given, against listing the ions by hand."""

from itertools import product

import numpy as np
import pytest

from tests.plain_digest import database_of
from tests.plain_sums import FAMILIES, Folded, random_scorer
from xl_plugin import PairScorer, PairScores
from xl_plugin.candidates.finding import find_candidates
from xl_plugin.candidates.pair_scoring import score_entries
from xl_plugin.candidates.records import in_order
from xl_plugin.chemistry.masses import SERIES_SHIFT_DA, WATER_DA
from xl_plugin.plugins.hooktypes import ION_FORMS


def plain_ions(chain, form, sites, load_da, stubs_da):
    """(chain, bond, series, form, residues, mass) of one peptide, with `load_da` hanging on its sites."""
    for bond, series in product(range(1, len(form.residues_da)), "bcyz"):
        held = [(site < bond) == (series in "bc") for site in sites]
        bare_da = sum(form.residues_da[:bond]) if series in "bc" else sum(form.residues_da[bond:]) + WATER_DA
        extras = [("linked", load_da), *(("stub", stub_da) for stub_da in stubs_da)] if any(held) else [("linear", 0)]
        for kind, extra_da in extras if len(set(held)) < 2 else ():
            residues = form.peptide.letters[bond - 1 : bond + 1]
            yield chain, bond, series, kind, residues, bare_da + extra_da + SERIES_SHIFT_DA[series]


def plain_linkages(item, forms):
    """The ions of each way to place the link."""
    total_da, anchors = sum(form.mass_da for form in forms) + item.added_mass_da, item.anchors if item.linker else ()
    for sites in product(*(form.sites(anchor) for form, anchor in zip(forms * 2, anchors, strict=False))):
        if item.type != "loop-link":
            stubs_da = [anchor.stub_masses_da for anchor in item.anchors] or [()]
            parts = [(n, f, sites[n : n + 1], total_da - f.mass_da, stubs_da[n]) for n, f in enumerate(forms)]
            yield sorted(ion for part in parts for ion in plain_ions(*part))
        elif sites[0] != sites[1]:
            yield sorted(plain_ions(0, forms[0], sites, item.added_mass_da, ()))


def unpacked(ions):
    rows = list(zip(*(column.tolist() for column in ions[1:]), strict=True))
    assert [row[:3] for row in rows] == sorted(row[:3] for row in rows)
    found = [[] for _ in range(ions.candidates)]
    for candidate, chain, bond, series, kind, mass_da, before, after in rows:
        found[candidate].append((chain, bond, chr(series), ION_FORMS[kind], chr(before) + chr(after), mass_da))
    return [sorted(listed) for listed in found]


@pytest.mark.parametrize("family", FAMILIES)
def test_each_entry_is_listed_at_all_its_sites_and_keeps_its_best(family):
    values = {
        "precursor_mass_tolerance": 300.0,
        "fragment_activation": "EThcD",
        "algorithm_candidates": 2,
        "algorithm_rank_by": "score",
    }
    folded = Folded(database_of(["MSKCDEAKCRTEKCDK"]), random_scorer(1), [1500.0], **values, **FAMILIES[family])
    candidates, given, expected, best = in_order(list(find_candidates(folded.sweep))), [], [], []

    def score(spectrum, ions, settings):
        given.extend(unpacked(ions))
        return PairScores(np.bincount(ions.candidate, ions.mass_da, ions.candidates))

    entries = np.column_stack([candidates["product"], candidates["forms"]])
    scored = score_entries(folded.space, PairScorer("sum", score), folded.sweep.spectra[0], entries)
    for number, *forms in entries.tolist():
        linkages = list(plain_linkages(folded.rules.products[number], [folded.forms[n] for n in forms if n >= 0]))
        expected += linkages
        best.append(max(sum(ion[-1] for ion in ions) for ions in linkages))
    assert len(given) == len(expected) > 5
    assert sorted([ion[:-1] for ion in ions] for ions in given) == sorted(
        [ion[:-1] for ion in ions] for ions in expected
    )
    given_da, expected_da = (np.sort([ion[-1] for ions in listed for ion in ions]) for listed in (given, expected))
    np.testing.assert_allclose(given_da, expected_da, atol=1e-5, rtol=0)
    np.testing.assert_allclose(scored.scores, best, atol=1e-3, rtol=0)
