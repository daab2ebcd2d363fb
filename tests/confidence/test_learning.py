import numpy as np
import pandas as pd
import pytest

from xl_plugin.confidence.fdr import estimate_fdr
from xl_plugin.confidence.learning import with_learned_scores
from xl_plugin.null_table import empty_null
from xl_plugin.search_result import RunRecord, SearchResult
from xl_plugin.settings import Settings


def simulated_matches(true=3000, hidden_signal=2.0, noise_features=10, seed=1, peptides=10**6):
    """As many false targets as true ones and as decoys. One feature knows something that the fixed score does not."""
    random = np.random.default_rng(seed)
    right = np.arange(3 * true) < true
    features = {f"feature_{number}": random.normal(size=3 * true) for number in range(noise_features)}
    return pd.DataFrame(
        {
            "right": right,
            "decoys": (np.arange(3 * true) >= 2 * true).astype(int),
            "fdr_class": random.choice(["intra", "inter"], 3 * true),
            "rank": 1,
            "run": "run",
            "index": np.arange(3 * true),
            "peptide_a": [f"P{number}" for number in random.integers(0, peptides, 3 * true)],
            "peptide_b": "",
            **{f"{kind}_ions_{side}": 0 for kind in ("linear", "linked") for side in "ab"},
            "search_score": 2.5 * random.normal(2.5 * right - 1.25),
            "feature_signal": random.normal(hidden_signal * right),
            "feature_constant": 1.0,
        }
        | features
    )


def learned_scores(matches, decoy_ratio, null=None):
    runs = (RunRecord("run", "", len(matches), false_masses=4),)
    result = SearchResult(
        matches, Settings(), (), runs, {}, (), decoy_ratio, null=empty_null() if null is None else null
    )
    result = with_learned_scores(result)
    return result.matches["score"].to_numpy(), result.score_name


def accepted(matches, scores):
    judged = estimate_fdr(matches.assign(score=scores))
    return judged[(judged["q_value"] <= 0.05) & (judged["decoys"] == 0)]


def test_a_telling_feature_brings_more_matches_at_the_stated_error():
    matches = simulated_matches()
    scores, name = learned_scores(matches, 1.0)
    assert name == "a cross-validated model for cross-links"
    found = accepted(matches, scores)
    assert len(found) > 1.1 * len(accepted(matches, matches["search_score"]))
    assert 1 - found["right"].mean() == pytest.approx(0.05, abs=0.015)


@pytest.mark.parametrize("seed", range(5))
def test_noise_is_not_learned(seed):
    matches = simulated_matches(true=400, hidden_signal=0, noise_features=40, seed=seed)
    scores, name = learned_scores(matches, 1.0)
    assert scores.tolist() == matches["search_score"].tolist()
    assert "did no better" in name


def test_too_few_decoys_leave_the_fixed_score():
    matches = simulated_matches(true=90)
    scores, name = learned_scores(matches, 1.0)
    assert scores.tolist() == matches["search_score"].tolist()
    assert "too few decoys" in name


def test_the_order_of_rows_and_features_does_not_matter():
    matches = simulated_matches(true=1000)
    shuffled = matches.sample(frac=1, random_state=1).iloc[:, ::-1]
    assert learned_scores(shuffled, 1.0)[0].tolist() == learned_scores(matches, 1.0)[0][shuffled.index].tolist()


def test_lower_ranks_change_nothing_and_stay_below():
    best = simulated_matches(true=1000)
    second = best.assign(rank=2, search_score=best["search_score"] - 1, feature_signal=9.0, decoys=1)
    scores, _ = learned_scores(pd.concat([best, second]).sort_index(kind="stable"), 1.0)
    assert scores[::2].tolist() == learned_scores(best, 1.0)[0].tolist()
    assert scores[1::2] == pytest.approx(scores[::2] - 1)


@pytest.mark.parametrize("seed", range(3))
def test_a_few_strong_peptides_are_not_learned(seed):
    """Each peptide has its own values of the features, and its own share of targets, as in a small database."""
    matches, random = simulated_matches(true=1000, hidden_signal=0, peptides=25, seed=seed), np.random.default_rng(seed)
    peptides = pd.factorize(matches["peptide_a"])[0]
    matches[[f"feature_{number}" for number in range(10)]] = random.normal(size=(25, 10))[peptides]
    is_lucky = (random.random(25) < 0.4)[peptides] & (random.random(len(matches)) < 0.7)
    matches.loc[is_lucky, "decoys"] = 0
    assert "did no better" in learned_scores(matches, 1.0)[1]


def test_false_targets_that_the_null_shows_are_not_promoted():
    """A fifth of the false targets have a mark that no decoy has."""
    matches = simulated_matches()
    is_marked = ~matches["right"] & (matches["decoys"] == 0) & (matches["index"] % 5 == 0)
    matches = matches.assign(feature_mark=is_marked * 1.0)[(matches["decoys"] == 0) | (matches["index"] % 5 > 0)]
    null = pd.concat([matches[~matches["right"] & (matches["decoys"] == 0)]] * 4, ignore_index=True)
    is_marked = matches["feature_mark"].to_numpy() > 0
    without, with_null = (learned_scores(matches, 1.0, given)[0][is_marked].mean() for given in (None, null))
    assert with_null < without - 2
