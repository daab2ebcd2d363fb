"""Scores that Percolator or mokapot gave to our pin, taken back. Their q-values count decoys wrongly for pairs."""

import csv
import math
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from xl_plugin.columns import is_best_match
from xl_plugin.errors import IncompatibleInputError, InputCorruptError, InputEmptyError
from xl_plugin.files.text import StrPath, excerpt, open_text
from xl_plugin.results.escaping import unescape
from xl_plugin.results.pin import of_best_match, pin_ids, pin_peptides

_HEADINGS = (("psmid", "specid"), ("mokapot score", "mokapot_score", "score"), ("peptide",))
_WHICH_TABLES = (
    "Give both the target and the decoy table of spectrum matches (PSMs), as Percolator or mokapot wrote them."
)


def with_outside_scores(matches: pd.DataFrame, paths: Sequence[StrPath]) -> tuple[pd.DataFrame, list[str]]:
    """The matches ranked by the tables' scores, and the classes that the tables cover. Other classes stay as they are.

    A spectrum's candidates that the tables leave out have lost to another, and are dropped.
    """
    scores = pd.Series(_scores(matches, list(map(Path, paths))), matches.index)
    spectrum = is_best_match(matches).cumsum()
    spectrum_class = of_best_match(matches, matches["fdr_class"])
    classes = sorted(set(matches["fdr_class"][scores.notna()]) | set(spectrum_class[scores.notna()]))
    covered = spectrum_class.isin(classes)
    missing = matches[covered & is_best_match(matches) & scores.groupby(spectrum).transform("max").isna()]
    if len(missing):
        raise IncompatibleInputError(
            f"{', '.join(map(str, paths))}: {len(missing)} spectra have no score, {(missing['decoys'] > 0).sum()} of "
            f"them matched by decoys; the first is {pin_ids(missing[:1])[0]}. {_WHICH_TABLES}"
        )
    kept = matches.assign(score=scores.where(covered, matches["score"]), spectrum=spectrum).dropna(subset="score")
    kept = kept.sort_values(["spectrum", "score", "rank"], ascending=[True, False, True], ignore_index=True)
    return kept.assign(rank=kept.groupby("spectrum").cumcount() + 1).drop(columns="spectrum"), classes


def on_outside_scale(
    null: pd.DataFrame, before: pd.DataFrame, after: pd.DataFrame, classes: Sequence[str]
) -> pd.DataFrame:
    """The null, which the pin does not hold. Each row keeps its rank among the best matches of its class."""
    scores = null["score"].to_numpy(float, copy=True)
    for name in classes:
        old, new = (table["score"][is_best_match(table) & (table["fdr_class"] == name)] for table in (before, after))
        rows = (null["fdr_class"] == name).to_numpy()
        if len(old) and len(new):
            scores[rows] = np.interp(scores[rows], np.sort(old), np.quantile(new, np.linspace(0, 1, len(old))))
    return null.assign(score=scores)


def _scores(matches: pd.DataFrame, paths: list[Path]) -> np.ndarray:
    places = {name: place for place, name in enumerate(pin_ids(matches))}
    peptides = pin_peptides(matches)
    scores = np.full(len(matches), np.nan)
    for path in paths:
        for line, name, score, peptide in _rows(path):
            place = places.get(name)
            if place is None or _plain(peptide) != _plain(peptides[place]):
                raise IncompatibleInputError(
                    f"{path}, line {line}: these searches have no match {name!r} of {excerpt(peptide)}. "
                    "Give the idXML that was written together with the pin."
                )
            if not np.isnan(scores[place]):
                raise IncompatibleInputError(f"{path}, line {line}: {name} already has a score. {_WHICH_TABLES}")
            scores[place] = score
    if len(matches) and np.isnan(scores).all():
        raise InputEmptyError(f"{', '.join(map(str, paths))}: no match has a score. {_WHICH_TABLES}")
    return scores


def _plain(peptide: str) -> str:
    """The pins of release 0.1.0 joined non-covalent peptides with `//` too."""
    return peptide.strip("-.").replace("//", "+")


def _rows(path: Path) -> Iterator[tuple[int, str, float, str]]:
    with open_text(path) as file:
        reader = csv.reader(file, delimiter="\t")
        rows = ([cell.strip() for cell in row] for row in reader if any(map(str.strip, row)))
        try:
            header = [heading.casefold() for heading in next(rows, [])]
            if not header:
                raise InputEmptyError(f"{path} is empty. {_WHICH_TABLES}")
            columns = [next((header.index(name) for name in names if name in header), -1) for names in _HEADINGS]
            if -1 in columns:
                raise ValueError("the header must name PSMId or SpecId, score and peptide, between tabs")
            for row in rows:
                if len(row) <= max(columns):
                    raise ValueError("the line is cut short")
                name, score, peptide = (row[column] for column in columns)
                if not math.isfinite(float(score)):
                    raise ValueError(f"the score is {score}")
                yield reader.line_num, unescape(name), float(score), peptide
        except (ValueError, csv.Error) as error:
            raise InputCorruptError(f"{path}, line {reader.line_num}: {error}. {_WHICH_TABLES}") from error
