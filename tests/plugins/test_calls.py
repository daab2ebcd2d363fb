"""A scorer or matcher that breaks its contract is named, with its package and what it did."""

import numpy as np
import pytest

from tests.plain_digest import database_of
from tests.searches import clear_design, rows_of
from xl_plugin import AdditiveScorer, IonWeights, Matcher, PairScorer, PairScores
from xl_plugin.errors import PluginError
from xl_plugin.plugins.loading import Origin, registry
from xl_plugin.simulate import simulate_pairs

PAIR = ("GLFASKNLTYAQR", 6, "TAWKGNFLR", 4)
KINDS = {AdditiveScorer: "additive scorer", PairScorer: "pair scorer", Matcher: "matcher"}


@pytest.fixture
def search_with(monkeypatch):
    def search(part):
        kind = KINDS[type(part)]
        monkeypatch.setitem(getattr(registry(), kind.replace(" ", "_") + "s"), part.name, part)
        monkeypatch.setitem(vars(registry()), "origins", [Origin(kind, part.name, "their-package", "1.2")])
        spectra = simulate_pairs([PAIR], clear_design()).spectra
        return rows_of(spectra, database_of(PAIR[::2]), **{f"algorithm_{kind.split()[-1]}": part.name})

    return search


def weighing(edges_mz=(100, 200), weights=(1,), series="by", charges=(1,), forms=("linear",), **more):
    return AdditiveScorer("odd", lambda *_: [IonWeights(edges_mz, weights, series, charges, forms)], **more)


def scoring(scores_of, features_of=lambda count: {}):
    return PairScorer("odd", lambda _, ions, __: PairScores(scores_of(ions.candidates), features_of(ions.candidates)))


def matching(*returned):
    return Matcher("odd", lambda *_: returned)


@pytest.mark.parametrize(
    ("part", "words"),
    [
        (weighing(weights=(1, 2)), "one more edge"),
        (weighing(edges_mz=(200, 100)), "must ascend"),
        (weighing(edges_mz=(100, np.nan)), "must ascend"),
        (weighing(weights=(np.inf,)), "finite"),
        (weighing(edges_mz=np.ones((2, 2))), "dimension"),
        (weighing(series="q"), "abcxyzM"),
        (weighing(forms="linear"), "a tuple"),
        (weighing(charges=(0,)), "start at 1"),
        (weighing(bond_class=lambda *_: 8), "not 0 to 7"),
        (weighing(bond_class=lambda *_: 1 / 0), "ZeroDivisionError"),
        (weighing(prior_weight=-1.0), "prior_weight"),
        (weighing(prior_weight=np.nan), "prior_weight"),
        (AdditiveScorer("odd", lambda *_: None), "TypeError"),
        (scoring(lambda count: np.zeros(count + 1)), "shape"),
        (scoring(lambda count: np.zeros((count, 1))), "shape"),
        (scoring(lambda count: np.full(count, np.nan)), "finite"),
        (scoring(np.zeros, lambda count: {"depth": 1.0}), "depth must be"),
        (scoring(np.zeros, lambda count: {"a\tb": np.zeros(count)}), "feature name"),
        (matching([0], [0, 0], [1.0]), "one length"),
        (matching([0] * 99, [0] * 99, [1.0] * 99), "at most"),
        (matching([0], [10**6], [1.0]), "places"),
        (matching([-1], [0], [1.0]), "places"),
        (matching([0.0], [0.0], [1.0]), "whole numbers"),
        (matching([0], [0], [np.nan]), "finite"),
        (matching([0], [0]), "unpack"),
        (Matcher("odd", lambda pairing, _: pairing.scores_a(np.array([-1]))), "outside the list"),
    ],
)
def test_a_broken_contract_names_the_plugin(search_with, part, words):
    with pytest.raises(PluginError, match=f"'odd' of their-package 1.2 failed.*{words}"):
        search_with(part)


def test_plain_lists_will_do_and_features_reach_the_row(search_with):
    (row,) = search_with(scoring(lambda count: [7] * count, lambda count: {"depth": [3] * count}))
    assert (row["scorer_score"], row["feature_scorer_depth"]) == (7, 3)
    assert search_with(matching([], [], [])) == []
