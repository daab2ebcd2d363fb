"""Why a search did not report a pair of peptides for a spectrum."""

import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from html import escape
from typing import Any, TextIO

import numpy as np
import pandas as pd

from xl_plugin.advice.why_not import why_not
from xl_plugin.api.figure import marked, spectrum_figure
from xl_plugin.api.inputs import Proteins, listed_proteins
from xl_plugin.candidates.method import choose_method
from xl_plugin.compiled.arrays import Columns
from xl_plugin.database.decoys import load_database
from xl_plugin.engine.indexing import build_space
from xl_plugin.errors import InputNotFoundError, SettingsError
from xl_plugin.files.text import StrPath
from xl_plugin.model.calibration import Calibration
from xl_plugin.plugins.formats import Spectrum
from xl_plugin.results.outputs import write_whole
from xl_plugin.search_result import RunRecord, SearchResult
from xl_plugin.settings import Settings
from xl_plugin.spectra.readers import read_spectra
from xl_plugin.spectra.readers.files import run_names

_SPLIT = {"evidence": "evidence", "priors": "priors", "rivals": "rivals", "search_score": "score"}
_KEY = "The score is the sum of the fragments' evidence, the priors with the precursor's fit, and what rivals take."
_STYLE = (
    "body{font:16px/1.5 system-ui,sans-serif;margin:2em auto;max-width:70em;padding:0 1em;color:#1c2733}"
    "td,th{padding:.2em .8em;text-align:right}"
)


@dataclass(frozen=True, eq=False, repr=False)
class Explanation:
    """What `Result.why_not` returns."""

    question: str
    reasons: tuple[str, ...]
    scores: pd.DataFrame
    """The row `winner`, and `asked` where the pair can be scored: peptides, and the score with its parts."""
    figures: dict[str, Any]
    """The annotated spectrum of each of those rows, as a Plotly figure."""

    def write(self, path: StrPath) -> None:
        """As one HTML page, which opens offline."""
        write_whole([(path, self._write_page)])

    def __repr__(self) -> str:
        table = ["", self.scores.round(1).to_string(), _KEY] if len(self.scores) else []
        return "\n".join([self.question, *self.reasons, *table])

    def _repr_html_(self) -> str:
        reasons = "".join(f"<p>{escape(reason)}</p>" for reason in self.reasons)
        table = f"{self.scores.round(1).to_html(border=0)}<p>{_KEY}</p>" if len(self.scores) else ""
        return f"<div><h2>{escape(self.question)}</h2>{reasons}{table}</div>"

    def _write_page(self, file: TextIO) -> None:
        file.write(
            f'<!doctype html><html lang="en"><meta charset="utf-8"><title>Why not?</title><style>{_STYLE}</style>'
        )
        file.write(self._repr_html_())
        for number, (name, figure) in enumerate(self.figures.items()):
            drawn = figure.to_html(full_html=False, include_plotlyjs=not number, default_height="26em", div_id=name)
            file.write(f"<h3>{name.capitalize()}</h3>{drawn}")
        file.write("</html>\n")


def explain(
    result: SearchResult,
    sources: Sequence[StrPath],
    scan: int | str,
    peptides: tuple[str, str],
    run_name: str | None,
    database: Proteins,
) -> Explanation:
    for peptide in peptides:
        if not (isinstance(peptide, str) and re.fullmatch("[A-Z]+", peptide)):
            raise SettingsError(
                f"A peptide cannot be {peptide!r}. Give its residues alone, in capitals: every site, and every "
                "modification of the search, is tried."
            )
    run, spectrum = _spectrum(result, sources, scan, run_name)
    searched = run.settings or result.settings
    # Only the model's score has parts to show.
    usual = {name: getattr(Settings, f"algorithm_{name}") for name in ("scorer", "matcher", "rank_by", "features")}
    settings = replace(searched, **{f"algorithm_{name}": value for name, value in usual.items()})
    space = build_space(choose_method(settings), load_database(_proteins(result, database), settings, []))
    verdict = why_not(space, Calibration.from_lists(run.calibration), spectrum, peptides)
    rows = {name: _match(run, own) for name, own in (("winner", verdict.winner), ("asked", verdict.asked)) if own}
    reasons = [*verdict.reasons, *(_fate(result, run, spectrum) if verdict.wins else ())]
    if searched.algorithm_rank_by in ("score", "evalue"):
        reasons.append(f"These are the model's scores. The search ranked by {searched.algorithm_rank_by} instead.")
    return Explanation(
        f"Why not {peptides[0]} with {peptides[1]}, for scan {spectrum.scan} of {run.name}?",
        tuple(reasons),
        pd.DataFrame([_summary(row) for row in rows.values()], list(rows)),
        {name: spectrum_figure(result, row, spectrum) for name, row in rows.items()},
    )


def _proteins(result: SearchResult, database: Proteins) -> list[StrPath]:
    if given := listed_proteins("database", database):
        return given
    if not (result.database_paths and all(map(os.path.exists, result.database_paths))):
        raise InputNotFoundError(
            f"The proteins that were searched are not at {', '.join(result.database_paths)}. Give them with -database, "
            "or in Python as `database`."
        )
    return list(result.database_paths)


def _spectrum(
    result: SearchResult, sources: Sequence[StrPath], scan: int | str, run_name: str | None
) -> tuple[RunRecord, Spectrum]:
    """Read from the files, since the spectrum may have no match."""
    runs, found = {run.name: run for run in result.runs}, []

    def keep(run: RunRecord, spectrum: Spectrum) -> None:
        if str(scan) in (str(spectrum.scan), spectrum.spectrum_id):
            found.append((run, spectrum))

    for name, source in zip(run_names(sources), sources, strict=True):
        by_path = (run for run in result.runs if run.path == str(source))
        run = next(by_path, result.runs[0] if len(runs) == len(sources) == 1 else runs.get(name))
        if run and run_name in (None, run.name):
            read_spectra(source, partial(keep, run), Counter())
    if not found:
        raise InputNotFoundError(
            f"No spectrum of {run_name or 'the files given'} has the scan number or id {scan}. Check it, and give the "
            f"files that were searched with -in_spectra, or in Python as `spectra`. The runs are {', '.join(runs)}."
        )
    if len(found) > 1:
        listed = "; ".join(f"{spectrum.spectrum_id} in {run.name}" for run, spectrum in found[:5])
        raise SettingsError(f"{len(found)} spectra are scan {scan}: {listed}. Name the run, or give the spectrum's id.")
    return found[0]


def _match(run: RunRecord, columns: Columns) -> dict[str, Any]:
    row = {name: values.tolist()[0] for name, values in columns.items()}
    sites = {name: None if np.isnan(row[name]) else int(row[name]) for name in ("site_a", "site_b")}
    return row | sites | {"run": run.name, "decoys": row["decoy_a"] + row["decoy_b"], "q_value": np.nan}


def _summary(match: dict[str, Any]) -> dict[str, Any]:
    peptides = " × ".join(marked(match, side) for side in "ab" if match[f"peptide_{side}"])
    described = {"peptides": peptides, "type": "decoy " * bool(match["decoys"]) + match["type"]}
    return described | {shown: match[name] for name, shown in _SPLIT.items()}


def _fate(result: SearchResult, run: RunRecord, spectrum: Spectrum) -> Iterator[str]:
    """What became of a spectrum's best match."""
    matches, fdr = result.matches, result.settings.fdr
    rows = matches[(matches["run"] == run.name) & (matches["index"] == spectrum.index) & (matches["rank"] == 1)]
    if rows.empty:
        yield "The search passed this spectrum over, as it does those that -in_ids explains."
    else:
        q_value = rows["q_value"].iloc[0]
        outcome = "accepted" if q_value <= fdr else "not accepted"
        yield f"Its q-value is {q_value:.2g}, so it is {outcome} at {fdr * 100:g}% FDR."
