"""A whole search, from files to matches with their error rates."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing, nullcontext
from dataclasses import replace
from functools import cache, partial

from xl_plugin.advice.plausibility import ion_trap_scans, mass_errors, nothing_accepted, odd_values
from xl_plugin.amounts.measuring import with_amounts
from xl_plugin.candidates.method import Method, choose_method
from xl_plugin.columns import LIST_SEPARATOR
from xl_plugin.compiled.arrays import Columns
from xl_plugin.confidence.estimate import add_confidence
from xl_plugin.database.decoys import load_database
from xl_plugin.database.protein import ProteinDatabase
from xl_plugin.engine.checking import check_sample
from xl_plugin.engine.checkpoint import Checkpoint
from xl_plugin.engine.cluster import connected
from xl_plugin.engine.cores import usable_cores
from xl_plugin.engine.dispatch import Dispatcher, Workers, progress_bar
from xl_plugin.engine.indexing import build_space
from xl_plugin.engine.notices import announce_compiling, announce_pair_count
from xl_plugin.engine.parts import match_table, null_table
from xl_plugin.engine.runs import Run, read_runs
from xl_plugin.engine.workers import Searcher, search_on_threads
from xl_plugin.errors import MissingParameterError, SettingsError
from xl_plugin.files.text import StrPath
from xl_plugin.linear_ids.runs import narrow_database, read_linear_ids
from xl_plugin.model.calibrate import learn_calibration, sample_size
from xl_plugin.model.plugin_features import with_final_features
from xl_plugin.model.tuning import TUNING
from xl_plugin.search_result import SearchResult
from xl_plugin.settings import CLUSTER_WAIT, Settings
from xl_plugin.spectra.readers.experiment import HeldSpectra
from xl_plugin.spectra.store import SpectrumStore, Stored

logger = logging.getLogger("xl_plugin")

_TIMED_SPECTRA = 12


def run_search(
    spectra_paths: Sequence[StrPath],
    database_paths: Sequence[StrPath],
    settings: Settings,
    *,
    decoy_database_paths: Sequence[StrPath] = (),
    contaminant_paths: Sequence[StrPath] = (),
    linear_id_paths: Sequence[StrPath] = (),
    threads: int = 1,
    progress: bool = False,
    checkpoint: Checkpoint | None = None,
    scheduler: str | None = None,
    wait_seconds: float = CLUSTER_WAIT.default,
) -> SearchResult:
    """The stages of a search. `threads` 0 is one for each core; a `scheduler`'s workers search in their place."""
    if not spectra_paths or not database_paths:
        raise MissingParameterError("A search needs at least one spectrum file and one FASTA file.")
    threads, checkpoint = _thread_count(threads), checkpoint or Checkpoint()
    notes: list[str] = []
    connection = connected(scheduler, wait_seconds) if scheduler else nullcontext()
    with connection as cluster, closing(SpectrumStore()) as store, announce_compiling():
        method = choose_method(settings)
        notes += _unused_features(method.settings)
        _warn(odd_values(settings), notes)
        database = load_database(database_paths, settings, notes, decoy_database_paths, contaminant_paths)
        linear_ids = read_linear_ids(linear_id_paths, spectra_paths, settings, notes)
        if linear_id_paths and settings.ids_narrow_database:
            database = narrow_database(database, linear_ids)
        searcher = cache(partial(_searcher, method, database, threads))
        runs = read_runs(spectra_paths, linear_ids, settings, store, notes, threads, None if cluster else searcher)
        _warn(ion_trap_scans(settings, {str(run.path): (run.ion_trap_scans, len(run.spectra)) for run in runs}), notes)
        checkpoint.resume(method, database, runs)
        workers = cluster.workers(method, database) if cluster else _threads(searcher(), runs, store, threads)
        if settings.algorithm_check_settings:
            _warn(check_sample(method.settings, database, runs, store, workers), notes)
        samples = {run: _calibration_sample(run) for run in runs if settings.algorithm_calibrate}
        with progress_bar(sum(len(run.spectra) + len(samples.get(run, ())) for run in runs), progress) as bar:
            dispatcher = Dispatcher(store, workers, checkpoint, bar)
            # All runs are calibrated first, so that no worker idles between one and the next.
            for run, measured in dispatcher.search(samples, for_calibration=True):
                run.calibration = learn_calibration(run.calibration, settings, measured)
            for run in runs:
                with bar.external_write_mode():
                    _warn(mass_errors(settings, str(run.path), run.calibration), notes)
            parts = dict(dispatcher.search({run: run.spectra for run in runs}, for_calibration=False))
    by_run = {run.name: with_final_features(method, parts[run]) for run in runs if parts.get(run)}
    fasta_paths = (*database_paths, *decoy_database_paths, *contaminant_paths)
    held = {run.name: run.path.experiment for run in runs if isinstance(run.path, HeldSpectra)}
    result = add_confidence(with_amounts(_result(by_run, method, database, runs, fasta_paths, notes), held))
    return replace(result, warnings=(*result.warnings, *nothing_accepted(result)))


def _warn(warnings: Iterable[str], notes: list[str]) -> None:
    """At once, so that the search can be stopped; and among the notes, for its summary and report."""
    for warning in warnings:
        logger.warning("%s", warning)
        notes.append(warning)


def _thread_count(threads: int) -> int:
    if threads < 0:
        raise SettingsError(f"-threads cannot be {threads}. Give 1 or more, or 0 for all cores.")
    return threads or usable_cores()


def _unused_features(settings: Settings) -> list[str]:
    if not settings.algorithm_features or settings.algorithm_rank_by == "model":
        return []
    return [
        f"The features {', '.join(settings.algorithm_features)} go to the pin alone, since matches are ranked by "
        f"{settings.algorithm_rank_by}. Add -algorithm:rank_by model to learn from them."
    ]


def _calibration_sample(run: Run) -> list[Stored]:
    return sorted(sorted(run.spectra, key=lambda entry: entry.fingerprint)[: sample_size(len(run.spectra))])


def _searcher(method: Method, database: ProteinDatabase, threads: int) -> Searcher:
    space = build_space(method, database, threads)
    chain_count = sum(chains.site_count for chains in space.chain_index.lists)
    logger.info("Indexed %s proteins, decoys included: %s chains.", f"{len(database.proteins):,}", f"{chain_count:,}")
    searcher = Searcher(space)
    searcher.load_kernels()
    return searcher


def _threads(searcher: Searcher, runs: Sequence[Run], store: SpectrumStore, threads: int) -> Workers:
    if searcher.space.method.matcher.drives_pair_scorers:
        stored = sorted(entry for run in runs for entry in run.spectra)
        spaced = stored[len(stored) // (2 * _TIMED_SPECTRA) :: len(stored) // _TIMED_SPECTRA + 1]
        announce_pair_count(searcher.space, store.load(spaced), len(stored), threads)
    return partial(search_on_threads, searcher, threads)


def _result(
    by_run: Mapping[str, Columns],
    method: Method,
    database: ProteinDatabase,
    runs: Sequence[Run],
    database_paths: Sequence[StrPath],
    notes: Sequence[str],
) -> SearchResult:
    matches = match_table(by_run)
    false_masses = len(TUNING.candidates.false_mass_steps) if method.settings.algorithm_rank_by == "model" else 0
    named = {name for text in {*matches["proteins_a"], *matches["proteins_b"]} for name in text.split(LIST_SEPARATOR)}
    return SearchResult(
        matches=matches,
        settings=replace(method.settings, decoy_string=database.decoy_string, decoy_prefix=database.decoy_prefix),
        linkers=method.linkers,
        runs=tuple(run.record(false_masses) for run in runs),
        proteins={protein.accession: protein for protein in database.proteins if protein.accession in named},
        database_paths=tuple(map(str, database_paths)),
        decoy_ratio=database.decoy_ratio,
        warnings=tuple(notes),
        null=null_table(by_run),
    )
