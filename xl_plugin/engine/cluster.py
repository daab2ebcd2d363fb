"""Batches on the workers of a Dask cluster.

Each worker is checked, builds the index once, and then gets batches of its own, a few at a time. Tasks hold only bytes
and functions of the standard library, so the scheduler needs no xl-plugin, and a worker without it can say so.
"""

import logging
import operator
import pickle
import time
import warnings
import zlib
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from pkgutil import resolve_name
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Any

from xl_plugin.candidates.method import Method, choose_method
from xl_plugin.compiled.arrays import Columns
from xl_plugin.database.protein import ProteinDatabase
from xl_plugin.engine.indexing import build_space
from xl_plugin.engine.software import differences, software
from xl_plugin.engine.workers import BATCHES_A_THREAD, Batch, Name, Searcher
from xl_plugin.errors import IncompatibleInputError, SettingsError, XLPluginError

if TYPE_CHECKING:
    from distributed import Client, Future

logger = logging.getLogger("xl_plugin")

ANSWER_SECONDS = 10.0
"""How long the scheduler may take to answer."""
_ROLL_CALL_SECONDS = 1.0
_DEATHS_A_WORKER = 3
"""With no batch finished between them. More mean that the work itself kills the workers."""


def packed_job(method: Method, database: ProteinDatabase) -> bytes:
    """What a worker is sent once."""
    return zlib.compress(pickle.dumps((method.settings, database)), 1)


def start_worker(wanted: dict[str, str], job: bytes) -> Callable[[bytes], bytes]:
    """Runs on a worker, which holds the result until the search ends. Other releases call it by this name."""
    if changed := differences(software(), wanted):
        raise IncompatibleInputError(f"It has {'; '.join(changed)}. Install the same versions and plugins as here.")
    settings, database = pickle.loads(zlib.decompress(job))
    searcher = Searcher(build_space(choose_method(settings), database))
    return lambda batch: pickle.dumps(searcher(pickle.loads(batch)))


@contextmanager
def connected(address: str, wait_seconds: float) -> Iterator["Cluster"]:
    """`wait_seconds` is how long the search waits whenever there is no worker."""
    try:
        from distributed import Client
    except ImportError:
        raise SettingsError("-cluster:scheduler needs Dask. Install it: pip install 'dask[distributed]'") from None
    # Dask logs a traceback for each thing that is said here in a line.
    dask_logger = logging.getLogger("distributed")
    level = dask_logger.level
    dask_logger.setLevel(level if logger.isEnabledFor(logging.DEBUG) else logging.CRITICAL)
    try:
        try:
            client = Client(address, timeout=ANSWER_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as fault:
            raise SettingsError(
                f"No Dask scheduler answers at {address} ({fault}). Start one with `dask scheduler`, and give "
                "-cluster:scheduler the address that it prints."
            ) from fault
        try:
            yield Cluster(client, address, wait_seconds)
        finally:
            with suppress(OSError):
                client.close()
    finally:
        dask_logger.setLevel(level)


@dataclass(eq=False)
class _Worker:
    searcher: "Future"
    room: int
    """For how many batches."""
    batches: dict["Future", tuple[Any, Batch]] = field(default_factory=dict)


class Cluster:
    """Workers may come and go. A batch is held here until its result is, so that another worker can take it over."""

    def __init__(self, client: "Client", address: str, wait_seconds: float) -> None:
        self._client, self._address, self._wait_seconds = client, address, wait_seconds
        self._workers: dict[str, _Worker] = {}
        self._refused: dict[str, XLPluginError] = {}
        self._returned: deque[tuple[Any, Batch]] = deque()
        self._done: SimpleQueue[tuple[_Worker, Future]] = SimpleQueue()
        self._next_roll_call, self._most_workers, self._deaths, self._has_results = 0.0, 0, 0, False
        self._empty_since: float | None = None

    def workers(
        self, method: Method, database: ProteinDatabase
    ) -> Callable[[Iterable[tuple[Name, Batch]]], Iterator[tuple[Name, Columns]]]:
        """A function that gives the result of each batch as soon as it is there."""
        with self._explained(), warnings.catch_warnings(action="ignore", category=UserWarning):
            # Dask warns of a large task. Unlike scattered data, though, it outlives the workers that hold it.
            job = self._client.submit(bytes, packed_job(method, database), pure=False)
        return partial(self._search, job)

    def _search(self, job: "Future", batches: Iterable[tuple[Name, Batch]]) -> Iterator[tuple[Name, Columns]]:
        fresh = iter(batches)
        following = next(fresh, None)
        while following or self._returned or any(worker.batches for worker in self._workers.values()):
            with self._explained():
                if time.monotonic() >= self._next_roll_call:
                    self._roll_call(job)
                while (following or self._returned) and (address := self._least_busy()):
                    if self._returned:
                        self._hand_over(address, self._returned.popleft())
                    elif following:
                        self._hand_over(address, following)
                        following = next(fresh, None)
                result = self._next_result()
            if result:
                self._deaths, self._has_results = 0, True
                yield result

    def _least_busy(self) -> str | None:
        loads = [
            (len(worker.batches) / worker.room, address)
            for address, worker in self._workers.items()
            if len(worker.batches) < worker.room and worker.searcher.status == "finished"
        ]
        return min(loads)[1] if loads else None

    def _hand_over(self, address: str, item: tuple[Any, Batch]) -> None:
        worker = self._workers[address]
        future = self._submit(address, operator.call, worker.searcher, pickle.dumps(item[1]))
        worker.batches[future] = item
        future.add_done_callback(lambda done: self._done.put((worker, done)))

    def _submit(self, address: str, *call: Any) -> "Future":
        return self._client.submit(*call, workers=[address], pure=False)

    def _next_result(self) -> tuple[Any, Columns] | None:
        try:
            worker, future = self._done.get(timeout=_ROLL_CALL_SECONDS / 4)
        except Empty:
            return None
        if future not in worker.batches:
            return None
        item, fault = worker.batches.pop(future), _fault(future)
        if isinstance(fault, XLPluginError):
            raise fault
        if fault and not _is_death(fault):
            raise XLPluginError(f"A worker failed ({type(fault).__name__}: {fault}). Its log says more.") from fault
        if not fault:
            # A worker can go between finishing a batch and handing it in.
            with suppress(OSError, CancelledError):
                return item[0], pickle.loads(future.result(ANSWER_SECONDS))
        self._returned.append(item)
        return None

    def _roll_call(self, job: "Future") -> None:
        """Take on new workers, and drop those that are gone or could not start."""
        present = self._client.nthreads()
        for address, worker in list(self._workers.items()):
            fault = _fault(worker.searcher)
            if address not in present or _is_death(fault):
                logger.warning("The worker %s is lost. Its batches go to the others.", address)
                self._deaths += 1
            elif fault:
                self._refused[address] = _refusal(address, fault)
                logger.warning("%s", self._refused[address])
            else:
                continue
            self._returned += self._workers.pop(address).batches.values()
            worker.batches.clear()
        if new := sorted(present.keys() - self._workers.keys() - self._refused.keys()):
            wanted = software()
            for address in new:
                start = self._submit(address, resolve_name, f"{__name__}:{start_worker.__name__}")
                searcher = self._submit(address, operator.call, start, wanted, job)
                self._workers[address] = _Worker(searcher, BATCHES_A_THREAD * present[address])
            logger.info("Workers on %s: %d. Each new one builds the index first.", self._address, len(self._workers))
        self._most_workers = max(self._most_workers, len(self._workers))
        self._next_roll_call = time.monotonic() + _ROLL_CALL_SECONDS
        self._check_prospects()

    def _check_prospects(self) -> None:
        if self._deaths > _DEATHS_A_WORKER * self._most_workers:
            raise XLPluginError(
                f"The workers of {self._address} keep dying, most likely for lack of memory. See their logs; start "
                "fewer on each machine, with --memory-limit 0."
            )
        if self._workers:
            self._empty_since = None
        elif self._refused and not self._has_results:
            fault = next(iter(self._refused.values()))
            raise type(fault)(f"No worker of {self._address} can search. {fault}")
        elif self._empty_since is None:
            self._empty_since = time.monotonic()
            logger.info("%s has no worker. Waiting up to %g seconds for one.", self._address, self._wait_seconds)
        elif time.monotonic() - self._empty_since > self._wait_seconds:
            raise XLPluginError(
                f"{self._address} has had no worker for {self._wait_seconds:g} seconds. Start some with "
                f"`dask worker {self._address}`, or raise -cluster:wait."
            )

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except Exception as fault:
            is_cut_off = isinstance(fault, OSError | CancelledError) or self._client.status != "running"
            if isinstance(fault, XLPluginError) or not is_cut_off:
                raise
            raise XLPluginError(f"The scheduler {self._address} no longer answers. Start it again.") from fault


def _fault(future: "Future") -> BaseException | None:
    return future.exception() if future.status == "error" else None


def _is_death(fault: BaseException | None) -> bool:
    from distributed import KilledWorker

    return isinstance(fault, KilledWorker)


def _refusal(address: str, fault: BaseException) -> XLPluginError:
    if isinstance(fault, XLPluginError):
        return type(fault)(f"The worker {address} is refused. {fault}")
    return IncompatibleInputError(
        f"The worker {address} is refused: it cannot start the search ({type(fault).__name__}: {fault}). "
        "Check that it has the same xl-plugin as here, and enough memory."
    )
