"""The errors that decoys cannot show, from the null table and from the matches' own odds."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from xl_plugin.columns import is_best_match
from xl_plugin.compiled.arrays import Floats
from xl_plugin.confidence.fdr import ODDS_COLUMN, Null
from xl_plugin.model.tuning import TUNING
from xl_plugin.null_table import LINK_CLASSES
from xl_plugin.search_result import SearchResult

_DECIMALS = 6


def filed_with_matches(null: pd.DataFrame, matches: pd.DataFrame) -> pd.DataFrame:
    """The null with each row under the index of a match: its own spectrum's, or where that has none, a neighbour's."""
    indexes = np.full(len(null), -1)
    for run, own in matches.groupby("run")["index"]:
        rows, known = (null["run"] == run).to_numpy(), np.unique(own)
        indexes[rows] = known.take(known.searchsorted(null["index"][rows]), mode="clip")
    return null.assign(index=indexes)[indexes >= 0].reset_index(drop=True)


def null_weights(result: SearchResult) -> Floats:
    """For each row of the null table, the false targets that it stands for."""
    false_masses = pd.Series({run.name: run.false_masses for run in result.runs}, dtype=float)
    return 1 / false_masses.reindex(result.null["run"]).to_numpy()


def class_null(result: SearchResult, classes: Collection[str], same: Sequence[str] = ()) -> Null:
    """The null of some classes. Rows of one false mass that agree in the columns `same` count once, as their best."""
    rows = result.null[["score", "false_mass", *same]].assign(weight=null_weights(result))
    rows = rows[result.null["fdr_class"].isin(classes) & rows["score"].notna()]
    if same:
        rows = rows.sort_values("score", ascending=False, kind="stable").drop_duplicates(["false_mass", *same])
    return Null(rows["score"].to_numpy(float), rows["weight"].to_numpy(float))


def least_errors(result: SearchResult) -> Floats:
    """For each best match, what it adds to the errors as the threshold falls past it. The scores must be log odds.

    Those errors are the higher of two counts: by the null, and by the targets' own odds. Targets that tie share alike.
    """
    matches, runs_with_null = result.matches, [run.name for run in result.runs if run.false_masses]
    scores, has_null = (
        matches["score"].to_numpy(float),
        matches["fdr_class"].isin(LINK_CLASSES) & matches["run"].isin(runs_with_null),
    )
    # The odds rest on priors that fit no one sample. Where a null measures the errors, they only guard against luck.
    own = _chance_of_error(scores + TUNING.odds.prior_slack * has_null.to_numpy())
    is_counted = is_best_match(matches) & (matches["decoys"] == 0).to_numpy()
    least = np.where(is_counted, own, 0.0)
    for name in LINK_CLASSES:
        rows = is_counted & (matches["fdr_class"] == name).to_numpy()
        thresholds, step, ties = np.unique(-scores[rows], return_inverse=True, return_counts=True)
        errors = np.maximum(np.bincount(step, own[rows]).cumsum(), class_null(result, [name]).reaching(-thresholds))
        least[rows] = (np.diff(errors, prepend=0.0) / ties)[step]
    return least.round(_DECIMALS)


def least_errors_without_null(matches: pd.DataFrame) -> Floats:
    """For results that were stored with no null: each match at its own odds, if the search ranked by those."""
    odds = matches["search_score"].where(matches["search_score"] == matches.get(ODDS_COLUMN, np.nan))
    return _chance_of_error(matches["score"].where(odds.notna()).to_numpy(float)).round(_DECIMALS)


def _chance_of_error(log_odds: Floats) -> Floats:
    return (1 - np.tanh(log_odds / 2)) / 2
