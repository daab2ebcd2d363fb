"""A scorer that is named decides, and is told all about its candidates."""

from itertools import product

import numpy as np
import pytest

import xl_plugin as xl
from tests.searches import clear_design, searched
from xl_plugin.chemistry.masses import WATER_DA
from xl_plugin.chemistry.modifications import modified_residues_da
from xl_plugin.plugins import registry
from xl_plugin.settings import LINK_TYPES
from xl_plugin.simulate import Design, simulate

SIMULATION = simulate(Design(spectra=150, proteins=8, shares={"intra": 1, "inter": 1}, quality=(0.6, 1)))


def random_scorer():
    random = np.random.default_rng(1)
    return xl.PairScorer("random", lambda _, ions, __: xl.PairScores(random.random(ions.candidates)))


def right_links(**settings):
    matches = searched(SIMULATION, **settings).matches
    return SIMULATION.correct(matches.query("decoys == 0 and q_value <= 0.05")).sum()


def test_a_random_scorer_loses_most_links_and_real_ones_keep_them(register, example, monkeypatch):
    (parameter,) = example["xl_parameters"]()
    monkeypatch.setitem(registry().parameters, parameter.key, parameter)
    usual = right_links()
    assert usual > 130
    assert right_links(algorithm_scorer=register(random_scorer()).name) < 0.2 * usual
    for scorer in example["xl_additive_scorers"]() + example["xl_pair_scorers"]():
        assert right_links(algorithm_scorer=register(scorer).name) > 0.8 * usual


@pytest.mark.parametrize("scorer", ["xcorr", "cosine", "sqid"])
def test_a_built_in_scorer_ranks_by_its_own_score_and_finds_the_links(scorer):
    result = searched(SIMULATION, algorithm_scorer=scorer)
    assert result.settings.algorithm_rank_by == "score"
    assert result.matches["score"].equals(result.matches["scorer_score"])
    assert SIMULATION.correct(result.matches.query("decoys == 0 and q_value <= 0.05")).sum() > 110


def test_under_model_its_score_is_a_feature_of_matches_and_null():
    result = searched(simulate(Design(spectra=200, proteins=8)), algorithm_scorer="sqid", algorithm_rank_by="model")
    assert result.matches["feature_scorer"].equals(result.matches["scorer_score"])
    assert result.matches["search_score"].equals(result.matches["feature_odds"])
    assert len(result.null) and result.null[["feature_scorer", "feature_scorer_intensity_factor"]].gt(0).any().all()
    assert "feature_scorer" not in searched(SIMULATION, algorithm_scorer="Likelihood").matches


def test_a_pair_scorer_gets_the_peptides_of_its_ions_and_their_whole_chains(register):
    linker, kinds = registry().crosslinkers["DSSO"], set()
    simulation = simulate(clear_design(spectra=25, proteins=3, linker=linker))

    def score(spectrum, ions, settings):
        recorded = simulation.spectra[spectrum.scan - 1]
        assert spectrum.rt_seconds == recorded.rt_seconds and len(ions.chains[:]) == ions.candidates
        for candidate, chains in enumerate(ions.chains):
            kinds.add(tuple(len(chain.sites) for chain in chains))
            for number, chain in enumerate(chains):
                residues_da = modified_residues_da(chain.peptide, chain.modifications)
                own = (ions.candidate == candidate) & (ions.chain == number) & (ions.form == 0)
                own &= ions.series == ord("b")
                assert ions.bond[own].tolist() == list(range(1, min(chain.sites, default=len(chain.peptide))))
                assert ions.mass_da[own] == pytest.approx(residues_da.cumsum()[ions.bond[own] - 1], abs=1e-4)
                whole = ions.whole_chains
                stubs_da = linker.end_a.stub_masses_da * (len(chain.sites) == 1)
                wanted_da = list(map(sum, product([residues_da.sum() + WATER_DA], stubs_da)))
                found_da = whole.mass_da[(whole.candidate == candidate) & (whole.chain == number)]
                assert found_da.tolist() == pytest.approx(wanted_da, abs=1e-4)
        return xl.PairScores(np.zeros(ions.candidates))

    register(xl.PairScorer("watching", score))
    settings = {"cross_linker_name": "DSSO", "algorithm_link_types": LINK_TYPES, "algorithm_candidates": 2}
    searched(simulation, algorithm_scorer="watching", **settings)
    assert kinds == {(0,), (1,), (2,), (1, 1), (0, 0)}
