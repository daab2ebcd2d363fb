"""Runs the check of the settings: picks its sample, and has the search's own workers make its trials."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from heapq import nsmallest

import numpy as np

from xl_plugin.advice.check import Trial, check_settings
from xl_plugin.compiled.arrays import Ints
from xl_plugin.database.protein import ProteinDatabase
from xl_plugin.engine.dispatch import Workers, batch_size, cut_by_mass
from xl_plugin.engine.runs import Run
from xl_plugin.engine.workers import Batch
from xl_plugin.model.calibration import Calibration
from xl_plugin.model.tuning import TUNING
from xl_plugin.plugins.formats import Spectrum
from xl_plugin.settings import Settings
from xl_plugin.spectra.store import SpectrumStore

stages = logging.getLogger("xl_plugin.stages")


def check_sample(
    settings: Settings, database: ProteinDatabase, runs: Sequence[Run], store: SpectrumStore, workers: Workers
) -> Iterator[str]:
    """Warnings. No trial is kept in a check-point, so a search that resumes makes them again."""
    entries = ((entry, run) for run in runs for entry in run.spectra)
    chosen = nsmallest(TUNING.advice.sample_spectra, entries, key=lambda item: item[0].fingerprint)
    if sample := [_corrected(store.load([entry])[0], run.calibration) for entry, run in chosen]:
        stages.info("Checking the settings on %s spectra.", f"{len(sample):,}")
        masses_da = np.array([entry.mass_da for entry, _ in chosen])
        yield from check_settings(settings, database, len(sample), partial(_try, workers, sample, masses_da))


def _corrected(spectrum: Spectrum, calibration: Calibration) -> Spectrum:
    """By what a linear search showed, so that the spectra of all files can share a batch."""
    precursor, fragment = calibration.known_precursor_offset_ppm, calibration.known_fragment_offset_ppm
    return replace(
        spectrum,
        precursor_mz=spectrum.precursor_mz / (1 + precursor * 1e-6),
        survey_mz=spectrum.survey_mz / (1 + precursor * 1e-6),
        mz=spectrum.mz / (1 + fragment * 1e-6),
    )


def _try(
    workers: Workers, sample: Sequence[Spectrum], masses_da: np.ndarray, trials: Sequence[Trial], places: Ints
) -> list[np.ndarray | None]:
    order = masses_da[places].argsort(kind="stable")
    spectra, batches = [sample[place] for place in places[order]], []
    for number, trial in enumerate(trials):
        # A trial with an index of its own stays whole, so that the index is built once.
        size = batch_size(len(spectra)) * 2 if trial.families is None else len(spectra)
        # Heavy ones take longest, so no thread should start one last.
        for place, own in reversed(list(enumerate(cut_by_mass(spectra, size)))):
            batches.append(((number, place), Batch(own, Calibration(), True, trial)))
    parts: list[list[np.ndarray]] = [[] for _ in trials]
    for (number, _), columns in sorted(workers(batches), key=lambda item: item[0]):
        parts[number] += columns.values()
    return [np.concatenate(own)[order.argsort()] if own else None for own in parts]
