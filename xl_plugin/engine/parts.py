"""Parts of a table, as batches give them."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from xl_plugin.columns import MATCH_COLUMNS, Column
from xl_plugin.compiled.arrays import Columns
from xl_plugin.null_table import NULL_COLUMNS, NULL_PREFIX


def joined(parts: Sequence[Columns]) -> Columns:
    """One after another. A feature that a part lacks is 0 there."""
    parts = [part for part in parts if part]

    def values(part: Columns, name: str) -> np.ndarray:
        return part[name] if name in part else np.zeros(len(part[NULL_PREFIX * name.startswith(NULL_PREFIX) + "index"]))

    names = dict.fromkeys(name for part in parts for name in part)
    return {name: np.concatenate([values(part, name) for part in parts]) for name in names}


def match_table(by_run: Mapping[str, Columns]) -> pd.DataFrame:
    own = {run: {k: v for k, v in columns.items() if not k.startswith(NULL_PREFIX)} for run, columns in by_run.items()}
    return _table(own, MATCH_COLUMNS, "rank")


def null_table(by_run: Mapping[str, Columns]) -> pd.DataFrame:
    own = {
        run: {k.removeprefix(NULL_PREFIX): v for k, v in columns.items() if k.startswith(NULL_PREFIX)}
        for run, columns in by_run.items()
    }
    return _table(own, NULL_COLUMNS, "false_mass")


def _table(by_run: Mapping[str, Columns], declared: Sequence[Column], last_key: str) -> pd.DataFrame:
    ordered = []
    for name, columns in by_run.items():
        order = np.lexsort((columns[last_key], columns["index"]))
        ordered.append({"run": np.full(len(order), name, object)} | {k: v[order] for k, v in columns.items()})
    columns = joined(ordered) or {column.name: np.empty(0) for column in declared}
    dtypes = {column.name: column.dtype for column in declared}
    return pd.DataFrame(
        {name: pd.Series(values, dtype=dtypes.get(name, "float64")) for name, values in columns.items()}
    )
