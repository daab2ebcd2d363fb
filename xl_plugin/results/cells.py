"""Columns as text, and text tables. Working a column at a time is several times quicker than a row at a time."""

from collections import namedtuple
from collections.abc import Callable, Iterator
from typing import Any, TextIO

import pandas as pd

from xl_plugin.columns import MATCH_COLUMNS
from xl_plugin.results.escaping import are_plain, escape_cell, unescape

ROWS_A_BATCH = 10_000
_Record = namedtuple("_Record", [column.name for column in MATCH_COLUMNS])  # type: ignore[misc]


def cells(column: pd.Series, escape: Callable[[str], str], reserved: str = "") -> list[str]:
    """Each value as text: numbers so that they read back exactly, a missing one as "", text through `escape`.

    `reserved` names the characters that `escape` changes beyond the usual ones.
    """
    values = column.tolist()
    match column.dtype.kind:
        case "b":
            return ["true" if value else "false" for value in values]
        case "f":
            return [repr(value) if value == value else "" for value in values]
        case "i" | "u":
            return ["" if value is pd.NA else str(value) for value in values]
    if are_plain(values, reserved):
        return values
    escaped = {value: escape(value) for value in set(values)}
    return [escaped[value] for value in values]


def from_cells(texts: list[str], dtype: str) -> pd.Series:
    """The inverse of `cells`."""
    readers: dict[str, Callable[[str], object]] = {
        "str": unescape,
        "bool": lambda text: text == "true",
        "int64": int,
        "Int64": lambda text: int(text) if text else None,
        "float64": lambda text: float(text or "nan"),
    }
    return pd.Series(list(map(readers[dtype], texts)), dtype=dtype)


def batches(table: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """The table in pieces, so that its text never has to fit in memory."""
    for start in range(0, len(table), ROWS_A_BATCH):
        yield table.iloc[start : start + ROWS_A_BATCH]


def records(matches: pd.DataFrame) -> Iterator[Any]:
    """Each match with its declared columns as plain attributes, and with 0 for a missing site."""
    matches = matches.fillna({"site_a": 0, "site_b": 0})
    return map(_Record._make, zip(*(matches[column.name].tolist() for column in MATCH_COLUMNS), strict=True))


def write_table(table: pd.DataFrame, file: TextIO, separator: str = "\t") -> None:
    """One header line and one line a row, quoted as spreadsheets, pandas and R expect."""

    def quoted(text: str) -> str:
        text = escape_cell(text)
        return '"' + text.replace('"', '""') + '"' if '"' in text or separator in text else text

    file.write(separator.join(map(quoted, table.columns)) + "\n")
    for batch in batches(table):
        columns = [cells(column, quoted, separator) for _, column in batch.items()]
        file.writelines(separator.join(row) + "\n" for row in zip(*columns, strict=True))
