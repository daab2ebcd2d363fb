"""Batches of spectra, and the threads that search them."""

import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import NamedTuple, TypeVar

import numpy as np

from xl_plugin.advice.check import Trial
from xl_plugin.advice.sightings import sight
from xl_plugin.candidates.space import SearchSpace
from xl_plugin.candidates.sweep import Workspace
from xl_plugin.compiled.arrays import Columns
from xl_plugin.engine.batch import search_batch
from xl_plugin.engine.indexing import calibration_space, trial_space
from xl_plugin.engine.notices import suggesting_threads
from xl_plugin.errors import XLPluginError
from xl_plugin.model.calibrate import measure_sure_hits
from xl_plugin.model.calibration import Calibration
from xl_plugin.model.match_rows import RowWriter
from xl_plugin.plugins.formats import Spectrum

Name = TypeVar("Name")
"""Whatever the caller knows a batch by."""

BATCHES_A_THREAD = 2
"""Handed out at a time: one to search and one to go on with. It bounds the spectra in memory."""


class Batch(NamedTuple):
    """All that is needed, beside the space, to search some spectra of one file."""

    spectra: Sequence[Spectrum]
    calibration: Calibration
    for_calibration: bool
    trial: Trial | None = None
    """For the check of the settings."""


class Searcher:
    """Searches batches with one index, on any number of threads at once."""

    def __init__(self, space: SearchSpace) -> None:
        self.space, self._calibration_space = space, calibration_space(space)
        self._rows, self._own = RowWriter(space), threading.local()

    def __call__(self, batch: Batch) -> Columns:
        if batch.trial:
            return self._tried(batch.trial, batch.spectra)
        space = self._calibration_space if batch.for_calibration else self.space
        if not hasattr(self._own, "workspace"):
            self._own.workspace = Workspace(space)
        searched = search_batch(space, self._own.workspace, batch.calibration, batch.spectra)
        if batch.for_calibration:
            return measure_sure_hits(space, searched.batch, searched.hits.records)
        return self._rows.columns(*searched)

    def load_kernels(self) -> None:
        """By searching a made-up spectrum, which no plugin sees. It takes a second that threads could not share."""
        mz = np.arange(200.0, 900.0, 70.0)
        charge = self.space.method.settings.precursor_min_charge
        spectrum = Spectrum(0, 0, "", 0.0, 1500 / charge, (charge,), mz, np.ones(len(mz), np.float32))
        search_batch(self._calibration_space, Workspace(self.space), Calibration(), [spectrum])

    def _tried(self, trial: Trial, spectra: Sequence[Spectrum]) -> Columns:
        """Nothing, where the changed settings contradict the others."""
        try:
            space = trial_space(self.space, trial)
        except XLPluginError:
            return {}
        return sight(space, spectra, trial.families)


def search_on_threads(
    searcher: Searcher, threads: int, batches: Iterable[tuple[Name, Batch]]
) -> Iterator[tuple[Name, Columns]]:
    """The result of each batch, as soon as it is there. This thread only waits, since Ctrl-C cannot stop a kernel."""
    waiting: SimpleQueue[tuple[Name, Batch] | None] = SimpleQueue()
    results: SimpleQueue[tuple[Name, Columns] | BaseException] = SimpleQueue()
    stopped, handed_out = threading.Event(), 0

    def work() -> None:
        try:
            while (item := waiting.get()) and not stopped.is_set():
                results.put((item[0], searcher(item[1])))
        except BaseException as fault:
            results.put(fault)

    def next_result() -> tuple[Name, Columns]:
        while True:
            # On Windows, Ctrl-C does not end a wait, so each is short.
            with suppress(Empty):
                result = results.get(timeout=0.2)
                break
        if isinstance(result, BaseException):
            raise result
        return result

    try:
        # Daemons, unlike the threads of an executor, do not make Ctrl-C wait for batches that may take minutes.
        for _ in range(threads):
            threading.Thread(target=work, daemon=True).start()
        for item in suggesting_threads(batches) if threads == 1 else batches:
            waiting.put(item)
            handed_out += 1
            if handed_out == BATCHES_A_THREAD * threads:
                handed_out -= 1
                yield next_result()
        for _ in range(handed_out):
            yield next_result()
    finally:
        stopped.set()
        for _ in range(threads):
            waiting.put(None)
