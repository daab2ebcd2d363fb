"""The summary says whether a named scorer and named features had a say in the model."""

from dataclasses import replace

import numpy as np

from tests.searches import searched
from xl_plugin.confidence import learning
from xl_plugin.simulate import Design, simulate


def test_they_are_used_only_by_a_learned_model_and_only_if_they_vary(monkeypatch):
    settings = {"algorithm_scorer": "sqid", "algorithm_rank_by": "model", "algorithm_features": "protons"}
    result = searched(simulate(Design(spectra=30, proteins=3, shares={"inter": 1})), **settings)
    assert result.score_name.endswith("features protons were not used; the score and features of sqid were not used")
    monkeypatch.setattr(learning, "_learn", lambda rows, _: (np.zeros(len(rows)), learning._LEARNED))
    assert learning.with_learned_scores(result).score_name.count("were used for cross-links") == 2
    constant = result.matches.assign(feature_protons_spare_sites=1.0, feature_protons_lacking_sites=0.0)
    assert "protons were not used" in learning.with_learned_scores(replace(result, matches=constant)).score_name
