"""Lazy evaluation and E-values, with the settings that docs/examples/xolik.ini gives."""

from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from tests.plain_digest import database_of
from tests.searches import clear_design, rows_of
from xl_plugin.candidates.pairing import PrecursorPairs
from xl_plugin.candidates.sweep import Sweep
from xl_plugin.model.tuning import TUNING
from xl_plugin.plugins import registry
from xl_plugin.simulate import random_proteins, simulate

XOLIK = {
    f"{node.get('name')}_{item.get('name')}": {"true": True, "false": False}.get(item.get("value"), item.get("value"))
    for node in ElementTree.parse(Path(__file__).parents[2] / "docs" / "examples" / "xolik.ini").iter("NODE")
    for item in node.findall("ITEM")
}


def experiment(proteins):
    simulation = simulate(clear_design(spectra=8, shares={"intra": 1}), random_proteins(proteins, 3, 500))
    return simulation, database_of([protein.sequence for protein in simulation.proteins])


def test_pairing_scores_each_chain_with_a_partner_once_and_no_other(monkeypatch):
    deque, shares = registry().matcher("deque"), []

    def watched(pairing, settings):
        asked = []

        def scores(chains):
            asked.extend(chains.tolist())
            return pairing.scores_a(chains)

        pairs = deque.match(replace(pairing, scores_a=scores, scores_b=scores), settings)
        fits = abs(pairing.masses_a[:, None] + pairing.masses_b - pairing.mass_da) <= pairing.tolerance_da
        assert sorted(asked) == np.flatnonzero(fits.any(axis=1)).tolist()
        shares.append(len(asked) / len(pairing.masses_a))
        return pairs

    monkeypatch.setitem(registry().matchers, "deque", replace(deque, match=watched))
    monkeypatch.setattr(Sweep, "end", lambda *_: pytest.fail("bounds would score every chain"))
    simulation, database = experiment(3)
    assert len(rows_of(simulation.spectra, database, **XOLIK)) == 8
    assert 0 < np.mean(shares) < 0.5


def test_laziness_changes_no_match():
    simulation, database = experiment(3)
    lazy, eager = (rows_of(simulation.spectra, database, **XOLIK | {"algorithm_lazy": on}) for on in (True, False))
    assert lazy
    np.testing.assert_equal(lazy, eager)


def test_one_protein_fills_the_sample_and_e_values_are_seeded_by_the_spectrum(monkeypatch):
    sample, sizes = PrecursorPairs.sample, []

    def watched(*arguments):
        a, b, fitting = sample(*arguments)
        sizes.append(len(set(zip(a, b, strict=True))))
        return a, b, fitting

    monkeypatch.setattr(PrecursorPairs, "sample", watched)
    simulation, database = experiment(1)
    rows = rows_of(simulation.spectra, database, **XOLIK)
    assert sizes == [TUNING.evalues.sample_size] * 8
    renamed = [replace(spectrum, index=99, scan=7, spectrum_id="other") for spectrum in simulation.spectra[::-1]]
    scores = [row["search_score"] for row in rows]
    assert scores == [row["search_score"] for row in rows_of(renamed, database, **XOLIK)][::-1]
    assert min(scores) > 2


def test_chance_matches_have_e_values_near_one():
    simulation = simulate(clear_design(spectra=30, shares={"intra": 1}, spectra_per_link=1), random_proteins(5, 1))
    strangers = database_of([protein.sequence for protein in random_proteins(10, 2)])
    rows = rows_of(simulation.spectra, strangers, **XOLIK)
    assert len(rows) == 30
    assert abs(np.median([row["search_score"] for row in rows])) < 1
