"""What our idXML holds beyond OpenPepXL's keys, so that a search can be read back without loss.

The ProteinIdentification carries one JSON description of the search, which lists the table's columns (IDMerger
would lose it from the search parameters). Each hit carries its row of the table as one value: a key for each of some
seventy columns would treble the file. A spectrum's best hit carries its rows of the null table in the same way.
"""

import json
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pandas as pd

from xl_plugin.chemistry.crosslinker import Crosslinker, LinkerEnd
from xl_plugin.columns import AMOUNT_COLUMNS, MATCH_COLUMNS, Column, feature_names
from xl_plugin.confidence.classes import needs_two_copies
from xl_plugin.confidence.null import least_errors_without_null
from xl_plugin.database.protein import Protein
from xl_plugin.null_table import NULL_COLUMNS, empty_null
from xl_plugin.results.cells import ROWS_A_BATCH, cells, from_cells
from xl_plugin.results.escaping import escape_for_openms
from xl_plugin.search_result import RunRecord, SearchResult
from xl_plugin.settings import Settings

FORMAT_VERSION = 2
"""Raise it when an older release would misread the files. Every earlier version must stay readable."""
FORMAT_KEY, SEARCH_KEY, ROW_KEY, DECOY_OF_KEY = (f"xl_plugin:{key}" for key in ("format", "search", "row", "decoy_of"))
NULL_KEY = "xl_plugin:null"
_SEPARATOR, _ROW_SEPARATOR = "~", " "
_SPECTRUM = ["run", "index"]
_LATER_COLUMNS: dict[str, Callable[[pd.DataFrame], Any]] = {
    **dict.fromkeys(("label_a", "label_b", "next_peptides"), lambda matches: pd.Series("", matches.index, dtype="str")),
    "homo_oligomer": needs_two_copies,
    "least_errors": least_errors_without_null,
    **dict.fromkeys(("contaminant", "next_is_decoy"), lambda matches: False),
    **{column.name: lambda matches: np.nan for column in AMOUNT_COLUMNS},
}
"""Columns that release 0.1.0 did not write, and how they follow from the others, in this order."""


def describe(result: SearchResult) -> str:
    """JSON with single quotes, since OpenMS cannot carry double ones."""
    text = json.dumps(
        {
            "settings": result.settings.by_key(),
            "linkers": [asdict(linker) for linker in result.linkers],
            "runs": list(map(_described_run, result.runs)),
            "database_paths": result.database_paths,
            "contaminants": [protein.accession for protein in result.proteins.values() if protein.contaminant],
            "decoy_ratio": result.decoy_ratio,
            "score_name": result.score_name,
            "warnings": result.warnings,
            "columns": list(result.matches.columns),
            "null_columns": list(result.null.columns.drop(_SPECTRUM)),
        },
        default=lambda value: value.tolist(),
    )
    return text.replace("'", r"\u0027").replace('"', "'")


def _described_run(run: RunRecord) -> dict[str, Any]:
    settings = run.settings and run.settings.by_key()
    return vars(run) | {"skipped": dict(run.skipped), "calibration": dict(run.calibration), "settings": settings}


def packed_rows(matches: pd.DataFrame) -> list[str]:
    """Each row as the text of an XML attribute."""
    columns = (
        cells(column, lambda text: escape_for_openms(text, _SEPARATOR), _SEPARATOR) for _, column in matches.items()
    )
    return list(map(_SEPARATOR.join, zip(*columns, strict=True)))


def packed_null(null: pd.DataFrame) -> dict[tuple[str, int], str]:
    """By run and index, the spectrum's rows as the text of an XML attribute."""
    rows = defaultdict(list)
    for run, index, row in zip(
        null["run"], null["index"].tolist(), packed_rows(null.drop(columns=_SPECTRUM)), strict=True
    ):
        rows[run, index].append(row)
    return {spectrum: _ROW_SEPARATOR.join(own) for spectrum, own in rows.items()}


def restore(description: str, rows: list[str], null_rows: list[str], proteins: dict[str, Protein]) -> SearchResult:
    """The inverse of `describe`, `packed_rows` and `packed_null`. Each row has a text in `null_rows`, if an empty one.

    It marks the contaminants in `proteins`, which the result keeps.
    """
    stored = json.loads(description.replace("'", '"'))
    for accession in proteins.keys() & stored.get("contaminants", ()):
        proteins[accession] = replace(proteins[accession], contaminant=True)
    matches = _completed(_unpacked(rows, stored["columns"], MATCH_COLUMNS))
    return SearchResult(
        matches=matches,
        settings=_settings(stored["settings"]),
        linkers=tuple(map(_linker, stored["linkers"])),
        runs=tuple(map(_run, stored["runs"])),
        proteins=proteins,
        database_paths=tuple(stored["database_paths"]),
        decoy_ratio=float(stored["decoy_ratio"]),
        score_name=stored["score_name"],
        warnings=tuple(stored["warnings"]),
        null=_null(matches, null_rows, stored["null_columns"]) if "null_columns" in stored else empty_null(),
    )


def _settings(stored: dict[str, Any]) -> Settings:
    return Settings.from_keys(
        {key: tuple(value) if isinstance(value, list) else value for key, value in stored.items()}
    )


def _run(stored: dict[str, Any]) -> RunRecord:
    run = RunRecord(**stored)
    return replace(run, settings=_settings(stored["settings"])) if run.settings else run


def _linker(stored: dict[str, Any]) -> Crosslinker:
    ends: dict[str, Any] = {
        end: LinkerEnd(**{key: tuple(items) for key, items in stored[end].items()}) for end in ("end_a", "end_b")
    }
    return Crosslinker(**stored | ends)


def _null(matches: pd.DataFrame, texts: list[str], names: list[str]) -> pd.DataFrame:
    rows = [text.split() for text in texts]
    spectra = matches[_SPECTRUM].take(np.repeat(np.arange(len(rows)), np.array(list(map(len, rows)), int)))
    declared = [column for column in NULL_COLUMNS if column.name not in _SPECTRUM]
    own = _unpacked([row for listed in rows for row in listed], names, declared)
    return pd.concat([spectra.reset_index(drop=True), own], axis=1)


def _unpacked(rows: list[str], names: list[str], declared: Sequence[Column]) -> pd.DataFrame:
    if any(row.count(_SEPARATOR) != len(names) - 1 for row in rows):
        raise ValueError(f"a value of {ROW_KEY} does not fit the list of columns")
    dtypes = {column.name: column.dtype for column in declared} | dict.fromkeys(feature_names(names), "float64")
    places = {name: place for place, name in enumerate(names)}
    tables = []
    for start in range(0, max(len(rows), 1), ROWS_A_BATCH):
        texts = _SEPARATOR.join(rows[start : start + ROWS_A_BATCH]).split(_SEPARATOR) if rows else []
        columns = {
            name: from_cells(texts[places[name] :: len(names)], dtype)
            for name, dtype in dtypes.items()
            if name in places or name not in _LATER_COLUMNS
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)


def _completed(matches: pd.DataFrame) -> pd.DataFrame:
    matches = matches.assign(**{name: derive for name, derive in _LATER_COLUMNS.items() if name not in matches})
    return matches[[column.name for column in MATCH_COLUMNS] + feature_names(matches.columns)]
