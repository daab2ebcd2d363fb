"""A whole search, from files to matches with their error rates."""

import logging
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, nullcontext
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from xl_plugin.columns import LIST_SEPARATOR, MATCH_COLUMNS
from xl_plugin.compiled.vectors import LANES
from xl_plugin.confidence.estimate import add_confidence
from xl_plugin.confidence.plausibility import contradictions
from xl_plugin.database.decoys import load_database
from xl_plugin.database.protein import ProteinDatabase
from xl_plugin.engine.checkpoint import BatchName, Checkpoint
from xl_plugin.engine.cluster import connected
from xl_plugin.engine.notices import announce_compiling, announce_pair_count
from xl_plugin.engine.plan import Method, choose_method, make_plan
from xl_plugin.engine.runs import Run, read_runs
from xl_plugin.engine.workers import Batch, Searcher, search_on_threads
from xl_plugin.errors import MissingParameterError, SettingsError
from xl_plugin.files.text import StrPath
from xl_plugin.linear_ids.runs import narrow_database, read_linear_ids
from xl_plugin.model.calibrate import learn_calibration, sample_size
from xl_plugin.model.match_rows import Columns, joined
from xl_plugin.search_result import RunRecord, SearchResult
from xl_plugin.settings import CLUSTER_WAIT, Settings
from xl_plugin.spectra.prepare import Preparer
from xl_plugin.spectra.readers.files import run_names
from xl_plugin.spectra.store import SpectrumStore, Stored

logger = logging.getLogger("xl_plugin")

BATCH_SPECTRA = 2 * LANES
_TIMED_SPECTRA = 12

Workers = Callable[[Iterable[tuple[BatchName, Batch]]], Iterable[tuple[BatchName, Columns]]]
"""Threads or a cluster: they search batches, in any order."""


def run_search(
    spectra_paths: Sequence[StrPath],
    database_paths: Sequence[StrPath],
    settings: Settings,
    *,
    decoy_database_paths: Sequence[StrPath] = (),
    linear_id_paths: Sequence[StrPath] = (),
    threads: int = 1,
    progress: bool = False,
    checkpoint: Checkpoint | None = None,
    scheduler: str | None = None,
    wait_seconds: float = CLUSTER_WAIT.default,
) -> SearchResult:
    """`threads` 0 is one for each core. With the address of a `scheduler`, its workers search in their place."""
    if not spectra_paths or not database_paths:
        raise MissingParameterError("A search needs at least one spectrum file and one FASTA file.")
    if threads < 0:
        raise SettingsError(f"-threads cannot be {threads}. Give 1 or more, or 0 for all cores.")
    threads, checkpoint = threads or os.cpu_count() or 1, checkpoint or Checkpoint()
    notes: list[str] = []
    connection = connected(scheduler, wait_seconds) if scheduler else nullcontext()
    with connection as cluster, closing(SpectrumStore()) as store, announce_compiling():
        method = choose_method(settings)
        database = load_database(database_paths, settings, notes, decoy_database_paths)
        names = run_names(spectra_paths)
        linear_ids = read_linear_ids(linear_id_paths, spectra_paths, settings, notes)
        runs = read_runs(zip(names, map(str, spectra_paths), linear_ids, strict=True), settings, store, notes)
        if linear_id_paths and settings.ids_narrow_database:
            database = narrow_database(database, linear_ids)
        checkpoint.resume(method, database, runs)
        workers = cluster.workers(method, database) if cluster else _threads(method, database, runs, store, threads)
        parts = _search_runs(method, runs, store, workers, checkpoint, progress)
    matches = _match_table(runs, parts)
    named = {name for text in {*matches["proteins_a"], *matches["proteins_b"]} for name in text.split(LIST_SEPARATOR)}
    result = SearchResult(
        matches=matches,
        settings=replace(method.settings, decoy_string=database.decoy_string, decoy_prefix=database.decoy_prefix),
        linkers=method.linkers,
        runs=tuple(
            RunRecord(run.name, run.path, len(run.spectra), dict(run.skipped), run.calibration.as_lists())
            for run in runs
        ),
        proteins={protein.accession: protein for protein in database.proteins if protein.accession in named},
        database_paths=tuple(map(str, (*database_paths, *decoy_database_paths))),
        decoy_ratio=database.decoy_ratio,
        warnings=tuple(notes),
    )
    result = add_confidence(result)
    return replace(result, warnings=(*result.warnings, *contradictions(result)))


def _threads(
    method: Method, database: ProteinDatabase, runs: Sequence[Run], store: SpectrumStore, threads: int
) -> Workers:
    plan = make_plan(method, database, threads)
    chain_count = sum(chains.site_count for chains in plan.chain_index.lists)
    logger.info("Indexed %s proteins, decoys included: %s chains.", f"{len(database.proteins):,}", f"{chain_count:,}")
    if method.matcher.drives_pair_scorers:
        stored = sorted(entry for run in runs for entry in run.spectra)
        spaced = stored[len(stored) // (2 * _TIMED_SPECTRA) :: len(stored) // _TIMED_SPECTRA + 1]
        announce_pair_count(plan, store.load(spaced), len(stored), threads)
    return partial(search_on_threads, Searcher(plan), threads)


def _search_runs(
    method: Method, runs: Sequence[Run], store: SpectrumStore, workers: Workers, checkpoint: Checkpoint, progress: bool
) -> list[Columns]:
    """The matches of each run. All runs are calibrated first, so that no worker idles between one and the next."""
    samples = {run: _calibration_sample(run) for run in runs if method.settings.algorithm_calibrate}
    total = sum(len(run.spectra) for run in runs) + sum(map(len, samples.values()))
    bar_format = "Searching {percentage:3.0f}% |{bar}| {elapsed} gone, {remaining} left"
    with tqdm(total=total, bar_format=bar_format, disable=not progress, smoothing=0.05, delay=0.5) as bar:
        searched = partial(_searched, store, workers, checkpoint, bar)
        for run, found in searched(samples, for_calibration=True):
            preparer = Preparer(method.settings, method.cleavable, run.calibration)
            run.calibration = learn_calibration(preparer, method.rules.products, store.load(samples[run]), found)
        parts = dict(searched({run: run.spectra for run in runs}, for_calibration=False))
    return [parts.get(run, {}) for run in runs]


def _searched(
    store: SpectrumStore,
    workers: Workers,
    checkpoint: Checkpoint,
    bar: "tqdm[Any]",
    spectra: Mapping[Run, Sequence[Stored]],
    for_calibration: bool,
) -> Iterator[tuple[Run, Columns]]:
    """The matches of each run that has spectra, as soon as they are complete."""
    groups = {run: _groups(entries) for run, entries in spectra.items()}
    names = [BatchName(run, for_calibration, number) for run in groups for number in range(len(groups[run]))]
    entries = {name: groups[name.run][name.number] for name in names}
    kept = {name: columns for name in names if (columns := checkpoint.finished(name)) is not None}
    # Kept work leaves the bar's total, since counting it as just done would make the time left too short.
    bar.total = (bar.total or 0) - sum(len(entries[name]) for name in kept)
    to_do = (name for name in names if name not in kept)
    batches = ((name, Batch(store.load(entries[name]), name.run.calibration, for_calibration)) for name in to_do)
    found: dict[Run, dict[int, Columns]] = {run: {} for run in groups}
    for name, columns in chain(kept.items(), workers(batches)):
        if name not in kept:
            checkpoint.keep(name, len(entries[name]), columns)
            bar.update(len(entries[name]))
        found[name.run][name.number] = columns
        if len(found[name.run]) == len(groups[name.run]):
            yield name.run, joined([part for _, part in sorted(found.pop(name.run).items())])


def _calibration_sample(run: Run) -> list[Stored]:
    return sorted(sorted(run.spectra, key=lambda entry: entry.fingerprint)[: sample_size(len(run.spectra))])


def _groups(entries: Sequence[Stored]) -> list[Sequence[Stored]]:
    """Batches of like mass. Heavy ones take longer, so they are mixed with light ones to keep the time left true."""
    groups = [entries[start : start + BATCH_SPECTRA] for start in range(0, len(entries), BATCH_SPECTRA)]
    return [groups[place // 2 if place % 2 else -1 - place // 2] for place in range(len(groups))]


def _match_table(runs: Sequence[Run], parts: Sequence[Columns]) -> pd.DataFrame:
    ordered = []
    for run, columns in zip(runs, parts, strict=True):
        if columns:
            order = np.lexsort((columns["rank"], columns["index"]))
            ordered.append({"run": np.full(len(order), run.name, object)} | {k: v[order] for k, v in columns.items()})
    columns = joined(ordered) or {column.name: np.empty(0) for column in MATCH_COLUMNS}
    dtypes = {column.name: column.dtype for column in MATCH_COLUMNS}
    typed = {name: pd.Series(values, dtype=dtypes.get(name, "float64")) for name, values in columns.items()}
    return pd.DataFrame(typed)
