"""What the person waiting should be told: that kernels are compiling, or that a search is long."""

import logging
import math
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import timedelta
from itertools import product
from typing import TypeVar

from numba.core import event

from xl_plugin.candidates.pairing import PrecursorPairs
from xl_plugin.candidates.space import SearchSpace
from xl_plugin.candidates.sweep import Workspace, sweeps
from xl_plugin.compiled.jit import cache_folder
from xl_plugin.engine.cores import usable_cores
from xl_plugin.model.calibration import Calibration
from xl_plugin.model.observing import calibrated_preparer
from xl_plugin.plugins.formats import Spectrum

logger = logging.getLogger("xl_plugin")

_TIMED_PAIRS = 4096
LONG_SEARCH_SECONDS = 30.0

_Item = TypeVar("_Item")


class _CompileListener(event.Listener):
    has_spoken = False

    def on_start(self, _: event.Event) -> None:
        if not self.has_spoken:
            self.has_spoken = True
            once = "This happens once." if cache_folder() else "Set NUMBA_CACHE_DIR to a writable folder to keep them."
            logger.info("Compiling the search kernels for this computer, which can take two minutes. %s", once)

    def on_end(self, _: event.Event) -> None:
        pass


@contextmanager
def announce_compiling() -> Iterator[None]:
    with event.install_listener("numba:compile", _CompileListener()):
        yield


def suggesting_threads(batches: Iterable[_Item]) -> Iterator[_Item]:
    """The batches of a search on one thread. If that takes long and more cores are there, it says so once."""
    cores, started = usable_cores(), math.inf
    for number, batch in enumerate(batches):
        # The first batch may have waited for the compiler.
        started = time.monotonic() if number == 1 else started
        if cores > 1 and time.monotonic() - started >= LONG_SEARCH_SECONDS:
            logger.info("This search uses 1 of %d cores. With -threads 0 it uses all, and is quicker.", cores)
            cores = 1
        yield batch


def announce_pair_count(space: SearchSpace, sample: Sequence[Spectrum], spectrum_count: int, threads: int) -> None:
    """Say how long it will take to score every pair, from the pairs of a few spectra and the time that some take."""
    preparer = calibrated_preparer(space.method.settings, space.method.cleavable, Calibration())
    batch, pairs, seconds = preparer.batch(sample), 0.0, 0.0
    for sweep in sweeps(space, Workspace(space), batch.readings.precursors, batch.prepared):
        for (lane, count), number in product(enumerate(sweep.lanes.counts), space.products.is_pair.nonzero()[0]):
            own = PrecursorPairs(sweep, number, lane, 0)
            (a, b, fitting), pair_scores = own.sample(_TIMED_PAIRS, seed=0), own.pairing().pair_scores
            pair_scores(a[:1], b[:1])
            start = time.perf_counter()
            pair_scores(a, b)
            seconds += (time.perf_counter() - start) / max(len(a), 1) * fitting * count
            pairs += fitting * count
    scale = spectrum_count / max(len(sample), 1)
    logger.info(
        "The %s matcher will score about %s pairs, which will take about %s (h:mm:ss).",
        space.method.matcher.name,
        f"{float(f'{pairs * scale:.2g}'):,.0f}",
        timedelta(seconds=round(seconds * scale / threads)),
    )
