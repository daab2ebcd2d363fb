"""The columns of feature plugins. Matches and the null go through one call, so that a plugin treats them alike."""

from collections.abc import Mapping, Sequence

import numpy as np

from xl_plugin.candidates.method import Method
from xl_plugin.columns import FEATURE_PREFIX
from xl_plugin.compiled.arrays import Bools, Columns, Floats
from xl_plugin.errors import PluginError
from xl_plugin.model.tuning import TUNING
from xl_plugin.null_table import NULL_PREFIX
from xl_plugin.plugins.calls import checked_columns, guarded_call
from xl_plugin.plugins.features import Features, Match
from xl_plugin.settings import Settings

_COMPUTED = "computed_{}:"
"""Starts the columns of one plugin until its run is complete."""


def computed_columns(method: Method, matches: Sequence[Match], null: Sequence[Match]) -> Columns:
    """For one batch."""
    rows = [*matches, *null]
    # By content, so that a row's place says nothing of its table.
    order = np.array(sorted(range(len(rows)), key=lambda row: (rows[row].spectrum.scan, rows[row].chains)))
    columns: Columns = {}
    for features in method.features:
        values = guarded_call(features, _computed, features, [rows[row] for row in order], method.settings)
        columns |= _by_table(_COMPUTED.format(features.name), values, np.argsort(order), len(matches))
    return columns


def with_final_features(method: Method, run: Columns) -> Columns:
    """The columns of a whole run, with what each plugin computed turned into its features."""
    for features in method.features:
        prefix = _COMPUTED.format(features.name)
        values = {
            name.removeprefix(prefix): np.concatenate([run[name], run[NULL_PREFIX + name]])
            for name in run
            if name.startswith(prefix)
        }
        order = np.lexsort(list(values.values()))
        is_sure = np.zeros(len(order), bool)
        is_sure[: len(run["rank"])] = (run["rank"] == 1) & (run[f"{FEATURE_PREFIX}odds"] >= TUNING.odds.sure)
        values = {name: column[order] for name, column in values.items()}
        values = guarded_call(features, _adjusted, features, values, is_sure[order], method.settings)
        final = _by_table(f"{FEATURE_PREFIX}{features.name}_", values, np.argsort(order), len(run["rank"]))
        if taken := sorted(final.keys() & run.keys()):
            raise PluginError(f"The features {features.name!r} make a column {taken[0]}, which exists. Rename it.")
        run = {name: column for name, column in run.items() if not name.startswith((prefix, NULL_PREFIX + prefix))}
        run |= final
    return run


def _computed(features: Features, matches: Sequence[Match], settings: Settings) -> Columns:
    if not (columns := checked_columns(features.compute(matches, settings), len(matches))):
        raise ValueError("compute must return at least one column")
    return columns


def _adjusted(features: Features, values: Columns, is_sure: Bools, settings: Settings) -> Columns:
    if not features.adjust:
        return values
    sure = {name: column[is_sure] for name, column in values.items()}
    return checked_columns(features.adjust(values, sure, settings), len(is_sure))


def _by_table(prefix: str, values: Mapping[str, Floats], places: np.ndarray, match_count: int) -> Columns:
    """`places` are those of the matches among the values, and then those of the null."""
    tables = (("", places[:match_count]), (NULL_PREFIX, places[match_count:]))
    return {table + prefix + name: column[own] for table, own in tables for name, column in values.items()}
