"""Parts of a table, as batches give them."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from xl_plugin.columns import MATCH_COLUMNS
from xl_plugin.compiled.arrays import Columns


def joined(parts: Sequence[Columns]) -> Columns:
    """One after another. A feature that a part lacks is 0 there."""
    parts = [part for part in parts if part]
    return {
        name: np.concatenate([part[name] if name in part else np.zeros(len(part["index"])) for part in parts])
        for name in dict.fromkeys(name for part in parts for name in part)
    }


def match_table(by_run: Mapping[str, Columns]) -> pd.DataFrame:
    ordered = []
    for name, columns in by_run.items():
        order = np.lexsort((columns["rank"], columns["index"]))
        ordered.append({"run": np.full(len(order), name, object)} | {k: v[order] for k, v in columns.items()})
    columns = joined(ordered) or {column.name: np.empty(0) for column in MATCH_COLUMNS}
    dtypes = {column.name: column.dtype for column in MATCH_COLUMNS}
    typed = {name: pd.Series(values, dtype=dtypes.get(name, "float64")) for name, values in columns.items()}
    return pd.DataFrame(typed)
