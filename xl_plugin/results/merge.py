"""Finished searches, read back and judged again as one."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Container, Sequence
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

import pandas as pd

from xl_plugin.chemistry.crosslinker import Crosslinker
from xl_plugin.columns import is_best_match
from xl_plugin.confidence.estimate import add_confidence, with_error_rates
from xl_plugin.database.protein import Protein
from xl_plugin.errors import IncompatibleInputError, MissingParameterError
from xl_plugin.files.text import StrPath
from xl_plugin.results.idxml_reader import read_idxml
from xl_plugin.results.rescored import on_outside_scale, with_outside_scores
from xl_plugin.search_result import RunRecord, SearchResult
from xl_plugin.settings import Settings


class _Source(NamedTuple):
    path: Path
    result: SearchResult


_MUST_AGREE: dict[str, Callable[[SearchResult], object]] = {
    "-algorithm:scorer": lambda result: result.settings.algorithm_scorer.casefold(),
    "-algorithm:rank_by": lambda result: result.settings.algorithm_rank_by,
    "the number of decoys for each target": lambda result: round(result.decoy_ratio, 2),
    "-decoy_string": lambda result: result.settings.decoy_string,
}


def merge_results(
    idxml_paths: Sequence[StrPath], *, score_paths: Sequence[StrPath] = (), fdr: float | None = None
) -> SearchResult:
    """One result from idXML files, ours or OpenPepXL's, with its error rates estimated afresh.

    A single search keeps its scores, and several are scored again by one model. `score_paths` are the target and
    decoy tables that Percolator or mokapot made from the pin of these same searches. `fdr` replaces the error rate
    that the first search was asked for.
    """
    if not idxml_paths:
        raise MissingParameterError("There is no search to read. Give at least one idXML file.")
    sources = [_Source(Path(path), result) for path in idxml_paths for result in read_idxml(path)]
    result = sources[0].result if len(sources) == 1 else add_confidence(_joined(sources))
    if fdr is not None:
        result = replace(result, settings=replace(result.settings, fdr=fdr))
    if not score_paths:
        judged = with_error_rates(result, result.matches, result.score_name)
        # Warnings that still hold keep their order.
        return replace(judged, warnings=result.warnings) if set(judged.warnings) == set(result.warnings) else judged
    matches, classes = with_outside_scores(result.matches, score_paths)
    score_name = "the score of Percolator or mokapot"
    if set(matches["fdr_class"][is_best_match(matches)]) - set(classes):
        score_name += f" for {' and '.join(classes)} matches; otherwise {result.score_name}"
    null = on_outside_scale(result.null, result.matches, matches, classes)
    return with_error_rates(replace(result, null=null), matches, score_name)


def merged(results: Sequence[SearchResult]) -> SearchResult:
    """The same for several results in memory. Messages call them by their places."""
    return add_confidence(_joined([_Source(Path(f"result {place}"), one) for place, one in enumerate(results, 1)]))


def _joined(sources: list[_Source]) -> SearchResult:
    first = sources[0]
    for other in sources[1:]:
        for what, value in _MUST_AGREE.items():
            if value(first.result) != value(other.result):
                raise _clash(first, other, f"{what} ({value(first.result)} and {value(other.result)})")
    _refuse_repeated_spectra(sources)
    runs: dict[str, RunRecord] = {}
    tables, nulls = [], []
    for _, result in sources:
        names = {}
        for run in result.runs:
            names[run.name] = name = _unused(run.name, runs)
            runs[name] = replace(run, name=name, settings=_own_settings(run, result, first.result))
        tables.append(result.matches.assign(run=result.matches["run"].map(names).astype("str")))
        nulls.append(result.null.assign(run=result.null["run"].map(names).astype("str")))
    warnings = (
        [warning for _, result in sources for warning in result.warnings] + _differences(sources) + _releases(sources)
    )
    return replace(
        first.result,
        matches=_stacked(tables),
        null=_stacked(nulls),
        linkers=_linkers(sources),
        runs=tuple(runs.values()),
        proteins=_proteins(sources),
        database_paths=tuple(dict.fromkeys(path for _, result in sources for path in result.database_paths)),
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _own_settings(run: RunRecord, result: SearchResult, first: SearchResult) -> Settings | None:
    """None where they are those that the merged result states."""
    settings = replace(run.settings or result.settings, fdr=first.settings.fdr)
    return None if settings == first.settings else settings


def _unused(name: str, taken: Container[str]) -> str:
    numbered = (f"{name}_{number}" for number in itertools.count(2))
    return next(one for one in itertools.chain([name], numbered) if one not in taken)


def _stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
    """With the features that every search has."""
    return pd.concat([table for table in tables if len(table)] or tables, join="inner", ignore_index=True)


def _clash(first: _Source, second: _Source, what: str) -> IncompatibleInputError:
    return IncompatibleInputError(
        f"{first.path} and {second.path} cannot be merged: they differ in {what}. "
        "Search both with the same database and settings, or treat them apart."
    )


def _refuse_repeated_spectra(sources: list[_Source]) -> None:
    """Spectra are known by scan number and precursor, so a renamed or converted file is recognised too."""
    owners: dict[tuple[int, float], int] = {}
    sizes: list[tuple[Path, str, int]] = []
    for path, result in sources:
        found: dict[tuple[int, float], int] = {}
        for name, matches in result.matches.groupby("run", sort=False):
            spectra = set(zip(matches["scan"].tolist(), matches["precursor_mz"].round(3).tolist(), strict=True))
            for owner, count in Counter(owners[spectrum] for spectrum in spectra if spectrum in owners).items():
                earlier_path, earlier_name, size = sizes[owner]
                if count > min(size, len(spectra)) / 2:
                    raise IncompatibleInputError(
                        f"{earlier_path} (run {earlier_name}) and {path} (run {name}) hold the same spectra, "
                        "which would count twice. Leave one out."
                    )
            found |= dict.fromkeys(spectra, len(sizes))
            sizes.append((path, str(name), len(spectra)))
        owners |= found


def _linkers(sources: list[_Source]) -> tuple[Crosslinker, ...]:
    known: dict[str, tuple[_Source, Crosslinker]] = {}
    for source in sources:
        for linker in source.result.linkers:
            owner, earlier = known.setdefault(linker.name, (source, linker))
            if not math.isclose(earlier.mass_da, linker.mass_da, abs_tol=0.001):
                raise _clash(owner, source, f"the mass of the linker {linker.name}")
    return tuple(linker for _, linker in known.values())


def _proteins(sources: list[_Source]) -> dict[str, Protein]:
    known: dict[str, tuple[_Source, Protein]] = {}
    for source in sources:
        for accession, protein in source.result.proteins.items():
            owner, earlier = known.setdefault(accession, (source, protein))
            if not earlier.sequence:
                known[accession] = source, protein
            elif protein.sequence not in ("", earlier.sequence):
                raise _clash(owner, source, f"the sequence of {accession}")
    return {accession: protein for accession, (_, protein) in known.items()}


def _differences(sources: list[_Source]) -> list[str]:
    def described(result: SearchResult) -> dict[str, object]:
        databases = sorted(PureWindowsPath(path).name for path in result.database_paths)
        return result.settings.by_key() | {"database": databases, "fdr": None}

    first, *others = (described(result) for _, result in sources)
    keys = [f"-{key}" for key, value in first.items() if any(other.get(key) != value for other in others)]
    if not keys:
        return []
    return [
        f"The merged searches differ in {', '.join(keys)}. The error rates hold for all together, not for each, "
        f"and the report states the settings of {sources[0].path.name}."
    ]


def _releases(sources: list[_Source]) -> list[str]:
    files = {run.release: path.name for path, result in sources for run in result.runs}
    if len(files) < 2:
        return []
    listed = ", ".join(f"{release} in {name}" for release, name in files.items())
    return [
        f"The merged searches come from different releases of xl-plugin ({listed}), which may score differently. "
        "One error rate over both can be wrong for each, so search all files again with one release."
    ]
