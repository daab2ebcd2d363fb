"""Reads each spectrum file once, before the long work, so that a broken one stops the search at its start."""

import hashlib
import logging
import threading
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from xl_plugin.engine.software import software
from xl_plugin.errors import OutputError, XLPluginError
from xl_plugin.files.text import StrPath
from xl_plugin.linear_ids.runs import RunIds, measure_offsets
from xl_plugin.model.calibration import Calibration
from xl_plugin.model.observing import calibrated_preparer
from xl_plugin.model.tuning import TUNING
from xl_plugin.plugins.formats import Spectrum
from xl_plugin.search_result import RunRecord
from xl_plugin.settings import Settings
from xl_plugin.spectra.precursors import searched_charges
from xl_plugin.spectra.prepare import ion_series
from xl_plugin.spectra.readers import read_spectra
from xl_plugin.spectra.readers.apart import is_large, read_spectra_apart
from xl_plugin.spectra.readers.experiment import HeldSpectra
from xl_plugin.spectra.readers.files import run_names, spectrum_format
from xl_plugin.spectra.store import SpectrumStore, Stored

logger, stages = logging.getLogger("xl_plugin"), logging.getLogger("xl_plugin.stages")

_RECALIBRATION_SPECTRA, _WAITING_SPECTRA = 1000, 128

_Read = Callable[[StrPath, Callable[[Spectrum], object], Counter[str]], None]


@dataclass(eq=False)
class Run:
    name: str
    path: StrPath
    spectra: list[Stored] = field(default_factory=list)
    """Those to search, in order of the heaviest precursor mass that is tried."""
    skipped: Counter[str] = field(default_factory=Counter)
    calibration: Calibration = field(default_factory=Calibration)
    digest: str = ""
    """Of all that the spectra to search hold."""
    format: str = ""
    ion_series: set[str] = field(default_factory=set)
    ion_trap_scans: int = 0

    def record(self, false_masses: int) -> RunRecord:
        counts = len(self.spectra), dict(self.skipped)
        searched = self.format, "".join(sorted(self.ion_series)), software()["xl-plugin"]
        return RunRecord(self.name, str(self.path), *counts, self.calibration.as_lists(), false_masses, *searched)


def read_runs(
    paths: Sequence[StrPath],
    linear_ids: Sequence[RunIds],
    settings: Settings,
    store: SpectrumStore,
    notes: list[str],
    threads: int = 1,
    meanwhile: Callable[[], object] | None = None,
) -> list[Run]:
    """A run for each path, with its linear search. A fault names every bad file, so that all are mended in one go.

    `meanwhile` is called if other processes do the reading.
    """
    runs = [Run(name, path) for name, path in zip(run_names(paths), paths, strict=True)]
    own_notes: list[list[str]] = [[] for _ in runs]
    jobs = [partial(_read_run, *own, settings, store) for own in zip(runs, linear_ids, own_notes, strict=True)]
    if threads > 1 and any(is_large(run.path) for run in runs):
        outcomes = _side_by_side(jobs, threads, meanwhile)
    else:
        outcomes = [job(read_spectra) for job in jobs]
    notes.extend(note for own in own_notes for note in own)
    faults = [fault for fault in outcomes if fault]
    if len(faults) > 1:
        heading = f"{len(faults)} of the {len(runs)} spectrum files cannot be used:"
        raise type(faults[0])("\n  ".join([heading, *map(str, faults)]))
    if faults:
        raise faults[0]
    return runs


def _side_by_side(
    jobs: Sequence[Callable[[_Read], XLPluginError | None]], threads: int, meanwhile: Callable[[], object] | None
) -> list[XLPluginError | None]:
    stopped = threading.Event()

    def read(path: StrPath, on_spectrum: Callable[[Spectrum], object], skipped: Counter[str]) -> None:
        def unless_stopped(spectrum: Spectrum) -> None:
            if stopped.is_set():
                raise InterruptedError
            on_spectrum(spectrum)

        (read_spectra_apart if is_large(path) else read_spectra)(path, unless_stopped, skipped)

    pool = ThreadPoolExecutor(threads)
    try:
        futures = [pool.submit(job, read) for job in jobs]
        if meanwhile:
            meanwhile()
        # On Windows, Ctrl-C does not end a wait, so each is short.
        while not all(future.done() for future in futures):
            for future in wait(futures, timeout=0.2).done:
                future.result()
        return [future.result() for future in futures]
    finally:
        stopped.set()
        pool.shutdown(cancel_futures=True)


def _read_run(
    run: Run, ids: RunIds, notes: list[str], settings: Settings, store: SpectrumStore, read: _Read
) -> XLPluginError | None:
    """Fills the run, or returns what is wrong with its input."""
    try:
        _fill(run, ids, notes, settings, store, read)
    except OutputError:
        raise
    except XLPluginError as fault:
        return fault
    stages.info("Read %s: %s spectra to search.", run.path, f"{len(run.spectra):,}")
    return None


def _fill(run: Run, ids: RunIds, notes: list[str], settings: Settings, store: SpectrumStore, read: _Read) -> None:
    """`ids` are what a linear search found in this file, if anything."""
    name, path, explained, digest = run.name, run.path, [], hashlib.sha256()
    activations: set[str] = set()
    charge_range = f"{settings.precursor_min_charge} to {settings.precursor_max_charge}"
    fewest_peaks = int(TUNING.peaks.fewest)
    preparer, waiting = calibrated_preparer(settings, False, Calibration()), list[Spectrum]()

    def put_away() -> None:
        # One heavy lane would lengthen the sweep of a whole batch of light ones.
        run.spectra += map(store.add, waiting, preparer.heaviest_masses_da(waiting).tolist() if waiting else [])
        waiting.clear()

    def keep(spectrum: Spectrum) -> None:
        charges = searched_charges(spectrum, settings, TUNING.precursors)
        linear_id = ids.explaining(spectrum) if ids.ids else None
        if linear_id:
            explained.append((store.add(spectrum, linear_id.mass_da), linear_id))
        if linear_id and settings.ids_skip_spectra:
            run.skipped["explained by the linear search"] += 1
        elif not charges:
            run.skipped[f"charge outside {charge_range}"] += 1
        elif len(spectrum.mz) < fewest_peaks:
            run.skipped[f"fewer than {fewest_peaks} peaks"] += 1
        else:
            waiting.append(spectrum)
            activations.add(spectrum.activation)
            run.ion_trap_scans += spectrum.is_ion_trap
            for value in vars(spectrum).values():
                digest.update(value.tobytes() if isinstance(value, np.ndarray) else ascii(value).encode())
            if len(waiting) == _WAITING_SPECTRA:
                put_away()

    stages.info("Reading %s.", path)
    read(path, keep, run.skipped)
    put_away()
    # For an experiment in memory, the exports go by the file that it came from.
    run.format = "" if isinstance(path, HeldSpectra) else spectrum_format(path)
    run.ion_series = {letter for activation in activations for letter in ion_series(activation, settings)}
    run.spectra.sort()
    run.digest = digest.hexdigest()
    if ids.ids and not explained:
        notes.append(f"{path}: no spectrum is among those of -in_ids. Check that the linear search was of this file.")
    if explained and settings.ids_recalibrate:
        sample = sorted(explained, key=lambda item: item[0].fingerprint)[:_RECALIBRATION_SPECTRA]
        spectra = store.load(entry for entry, _ in sample)
        offsets = measure_offsets(list(zip(spectra, (found for _, found in sample), strict=True)), settings)
        run.calibration = Calibration(
            precursor_offset_ppm=offsets.precursor_ppm,
            fragment_offset_ppm=offsets.fragment_ppm,
            known_precursor_offset_ppm=offsets.precursor_ppm,
            known_fragment_offset_ppm=offsets.fragment_ppm,
        )
        logger.info(
            "%s: by %d linear peptides, precursors are off by %+.1f ppm and fragments by %+.1f ppm. Correcting.",
            *(name, len(sample), offsets.precursor_ppm, offsets.fragment_ppm),
        )
