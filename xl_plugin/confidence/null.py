"""The errors that decoys cannot show, from the null table and from the matches' own odds."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from xl_plugin.columns import is_best_match
from xl_plugin.compiled.arrays import Floats
from xl_plugin.confidence.fdr import ODDS_COLUMN, Null, count_errors
from xl_plugin.model.tuning import TUNING
from xl_plugin.null_table import LINK_CLASSES
from xl_plugin.search_result import SearchResult

_DECIMALS = 6


def null_weights(result: SearchResult) -> Floats:
    """For each row of the null table, the false targets that it stands for."""
    return 1 / result.null["run"].map({run.name: run.false_masses for run in result.runs}).to_numpy(float)


def class_null(result: SearchResult, classes: Collection[str], same: Sequence[str] = ()) -> Null:
    """The null of some classes. Rows of one false mass that agree in the columns `same` count once, as their best."""
    rows = result.null.assign(weight=null_weights(result))
    rows = rows[rows["fdr_class"].isin(classes) & rows["score"].notna()]
    if same:
        rows = rows.sort_values("score", ascending=False, kind="stable").drop_duplicates(["false_mass", *same])
    return Null(rows["score"].to_numpy(float), rows["weight"].to_numpy(float))


def least_peps(result: SearchResult) -> Floats:
    """For each match, the higher of two chances that it is false: by its own odds, and by the null at its score.

    The scores must be log odds.
    """
    matches = result.matches
    scores, decoys = matches["score"].to_numpy(float), matches["decoys"].to_numpy(int)
    has_null = matches["fdr_class"].isin(LINK_CLASSES) & matches["run"].isin(
        [run.name for run in result.runs if run.false_masses]
    )
    # The odds rest on priors that fit no one sample. Where a null measures the errors, they only guard against luck.
    least = _chance_of_error(scores + TUNING.odds.prior_slack * has_null.to_numpy())
    for name in LINK_CLASSES:
        rows = (is_best_match(matches) & (matches["fdr_class"] == name)).to_numpy()
        # With endless decoys for each target, no decoy counts, and the null is left.
        errors = count_errors(scores[rows], decoys[rows], name, np.inf, null=class_null(result, [name]))
        least[rows] = np.maximum(least[rows], errors.error_probabilities())
    return least.round(_DECIMALS)


def least_peps_without_null(matches: pd.DataFrame) -> Floats:
    """For results that were stored with no null: each match at its own odds, if the search ranked by those."""
    odds = matches["search_score"].where(matches["search_score"] == matches.get(ODDS_COLUMN, np.nan))
    return _chance_of_error(matches["score"].where(odds.notna()).to_numpy(float)).round(_DECIMALS)


def _chance_of_error(log_odds: Floats) -> Floats:
    return (1 - np.tanh(log_odds / 2)) / 2
