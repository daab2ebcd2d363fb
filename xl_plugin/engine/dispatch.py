"""Cuts runs into batches, hands those to the workers, and keeps what they finish."""

import logging
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, TypeVar

from tqdm import tqdm

from xl_plugin.compiled.arrays import Columns
from xl_plugin.compiled.vectors import LANES
from xl_plugin.engine.checkpoint import BatchName, Checkpoint
from xl_plugin.engine.parts import joined
from xl_plugin.engine.runs import Run
from xl_plugin.engine.workers import Batch
from xl_plugin.spectra.store import SpectrumStore, Stored

stages = logging.getLogger("xl_plugin.stages")

_SPECTRA_A_SWEEP = LANES - 2
"""Some spectra take a second lane, for another charge."""
_MOST_SWEEPS, _FEWEST_BATCHES = 4, 16
_SECONDS_BETWEEN_LINES = 30.0

Item = TypeVar("Item")
Workers = Callable[[Iterable[tuple[Any, Batch]]], Iterable[tuple[Any, Columns]]]
"""Threads or a cluster: they search batches, in any order."""


def progress_bar(spectrum_count: int, is_shown: bool) -> "tqdm[Any]":
    bar_format = "Searching {percentage:3.0f}% |{bar}| {elapsed} gone, {remaining} left"
    return tqdm(total=spectrum_count, bar_format=bar_format, disable=not is_shown, smoothing=0.05, delay=0.5)


class _LoggedProgress:
    """What the bar shows, as a line now and then."""

    def __init__(self, stage: str, total: int) -> None:
        self._stage, self._total, self._done = stage, total, 0
        self._started = self._last_line = time.monotonic()
        stages.info("%s: %s spectra.", stage, f"{total:,}")

    def update(self, count: int) -> None:
        self._done, now = self._done + count, time.monotonic()
        if self._done == self._total:
            stages.info("%s: done in %s.", self._stage, tqdm.format_interval(now - self._started))
        elif now - self._last_line >= _SECONDS_BETWEEN_LINES:
            left = tqdm.format_interval((now - self._started) * (self._total / self._done - 1))
            stages.info(
                "%s: %s of %s spectra, about %s left.", self._stage, f"{self._done:,}", f"{self._total:,}", left
            )
            self._last_line = now


@dataclass(frozen=True)
class Dispatcher:
    store: SpectrumStore
    workers: Workers
    checkpoint: Checkpoint
    bar: "tqdm[Any]"

    def search(self, spectra: Mapping[Run, Sequence[Stored]], for_calibration: bool) -> Iterator[tuple[Run, Columns]]:
        """What the batches of each run with spectra give, as soon as that is complete."""
        if not spectra:
            return
        groups = {run: _groups(entries) for run, entries in spectra.items()}
        names = [BatchName(run, for_calibration, number) for run in groups for number in range(len(groups[run]))]
        entries = {name: groups[name.run][name.number] for name in names}
        kept = {name: columns for name in names if (columns := self.checkpoint.finished(name)) is not None}
        # Kept work leaves the bar's total, since counting it as just done would make the time left too short.
        self.bar.total = (self.bar.total or 0) - sum(len(entries[name]) for name in kept)
        to_search = sum(len(entries[name]) for name in names if name not in kept)
        logged = _LoggedProgress("Calibrating" if for_calibration else "Searching", to_search)
        batches = (
            (name, Batch(self.store.load(entries[name]), name.run.calibration, for_calibration))
            for name in names
            if name not in kept
        )
        found: dict[Run, dict[int, Columns]] = {run: {} for run in groups}
        for name, columns in chain(kept.items(), self.workers(batches)):
            if name not in kept:
                self.checkpoint.keep(name, len(entries[name]), columns)
                self.bar.update(len(entries[name]))
                logged.update(len(entries[name]))
            found[name.run][name.number] = columns
            if len(found[name.run]) == len(groups[name.run]):
                yield name.run, joined([part for _, part in sorted(found.pop(name.run).items())])
        if not for_calibration:
            stages.info("Estimating the error rates.")


def batch_size(spectrum_count: int) -> int:
    """Large batches fill their sweeps better, and small ones keep all threads busy."""
    return _SPECTRA_A_SWEEP * min(max(spectrum_count // (_SPECTRA_A_SWEEP * _FEWEST_BATCHES), 1), _MOST_SWEEPS)


def cut_by_mass(ascending: Sequence[Item], size: int) -> list[Sequence[Item]]:
    """The spectra that are left over are the lightest, since a sweep for them is the shortest."""
    return [ascending[max(stop - size, 0) : stop] for stop in range(len(ascending), 0, -size)][::-1]


def _groups(entries: Sequence[Stored]) -> list[Sequence[Stored]]:
    """Batches of like mass. Heavy ones take longer, so they are mixed with light ones to keep the time left true."""
    groups = cut_by_mass(entries, batch_size(len(entries)))
    return [groups[place // 2 if place % 2 else -1 - place // 2] for place in range(len(groups))]
