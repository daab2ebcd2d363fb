import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from xl_plugin.confidence.fdr import estimate_fdr
from xl_plugin.errors import SettingsError


def table(decoys, scores=None, fdr_class="inter"):
    scores = range(len(decoys), 0, -1) if scores is None else scores
    return pd.DataFrame({"score": list(scores), "decoys": decoys, "fdr_class": fdr_class})


def plain_q_value(rows, score, fdr_class, ratio):
    rates = [1]
    for threshold in {s for s, _, _ in rows if s <= score}:
        tt, td, dd = (sum(s >= threshold and (d, c) == (n, fdr_class) for s, d, c in rows) for n in range(3))
        pair = fdr_class in ("intra", "inter")
        false = max(td / ratio - dd / ratio**2, dd / ratio**2) if pair else (td + dd) / ratio
        if tt and any((s, c) == (threshold, fdr_class) for s, _, c in rows):
            rates.append(false / tt)
    return min(rates)


ROWS = st.lists(
    st.tuples(st.integers(-4, 4), st.sampled_from([0, 0, 0, 1, 2]), st.sampled_from(["intra", "inter", "self"])),
    max_size=40,
)


@given(ROWS, st.sampled_from([0.5, 1, 3]))
def test_q_values_equal_the_definition(rows, ratio):
    found = estimate_fdr(pd.DataFrame(rows, columns=["score", "decoys", "fdr_class"]), decoy_ratio=ratio)
    assert found["q_value"].tolist() == pytest.approx([plain_q_value(rows, s, c, ratio) for s, _, c in rows])


@given(ROWS)
def test_error_probabilities_are_above_zero_and_rise_as_scores_fall(rows):
    found = estimate_fdr(pd.DataFrame(rows, columns=["score", "decoys", "fdr_class"]))
    for _, members in found.sort_values("score").groupby("fdr_class"):
        assert members["pep"].is_monotonic_decreasing
        assert members["pep"].between(0, 1, inclusive="right").all()


def test_error_probabilities_match_the_share_of_false_targets():
    random = np.random.default_rng(1)
    scores = np.concatenate([random.normal(3, 1, 20_000), random.normal(0, 1, 40_000)])
    found = estimate_fdr(table([0] * 40_000 + [1] * 20_000, scores, "linear"))[:40_000]
    for low, high in ((0, 0.05), (0.05, 0.3), (0.3, 0.8)):
        band = found[found["pep"].between(low, high)]
        false = (band.index >= 20_000).sum()
        assert band["pep"].sum() == pytest.approx(false, abs=3 * np.sqrt(2 * false))


def test_a_double_decoy_never_lowers_the_rate_below_its_own_share():
    assert estimate_fdr(table([2, 0, 0, 0, 0]))["q_value"].tolist() == [0.25] * 5


def test_lower_ranks_and_missing_scores_are_left_out():
    found = estimate_fdr(table([1, 1, 0], [9, np.nan, 1]).assign(rank=[2, 1, 1]))
    assert found["q_value"].tolist() == pytest.approx([np.nan, np.nan, 0], nan_ok=True)


def test_a_missing_column_is_named():
    with pytest.raises(SettingsError, match="'mine'"):
        estimate_fdr(table([0]), score="mine")


def test_least_errors_raise_a_q_value_and_never_lower_it():
    rows = table([0, 0, 0, 0, 1, 0]).assign(least_errors=[0, 0, 0.3, 0.3, 0, 0.1])
    assert estimate_fdr(rows)["q_value"].tolist() == pytest.approx([0, 0, 0.1, 0.15, 0.2, 0.2])
