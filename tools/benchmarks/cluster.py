"""What a search on a cluster costs each party, in processor time and bytes, and what that means for 100 workers.

    python -m tools.benchmarks.cluster PROTEINS [SPECTRA]

It searches simulated spectra with a real scheduler and one worker on 127.0.0.1. The batches are then sent again and
answered from the worker's memory, so that idling does not count towards the cost of passing them on.
"""

import pickle
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from unittest.mock import patch

import psutil

from tests.engine.loopback import LoopbackCluster
from xl_plugin import Settings
from xl_plugin.engine import cluster, dispatch, search
from xl_plugin.engine.checkpoint import Checkpoint
from xl_plugin.results.outputs import write_outputs
from xl_plugin.simulate import Design, simulate

WORKERS, FILES, SPECTRA_A_FILE = 100, 20, 50_000
REPLAYS = 10
SETTINGS = Settings(algorithm_check_settings=False)
"""The check costs the same however many batches follow."""
REMEMBER_ANSWERS = """
import functools
from xl_plugin.engine import cluster
cluster.start_worker = lambda *job, start=cluster.start_worker, cache=functools.cache: cache(start(*job))
"""


class Meter:
    """Adds up processor seconds by stage and party, and bytes by kind."""

    def __init__(self, scheduler_id: int, worker_id: int) -> None:
        self.processes = {"scheduler": psutil.Process(scheduler_id), "worker": psutil.Process(worker_id)}
        self.totals: dict[str, float] = Counter()

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        before = self._seconds()
        yield
        for party, seconds in self._seconds().items():
            self.totals[f"{name}, {party}"] += seconds - before[party]

    def timed(self, name: str, function: Callable[..., Any]) -> Callable[..., Any]:
        return self.stage(name)(function)

    def watched(self, make_workers: Callable[..., Any]) -> Callable[..., Any]:
        def made(*arguments: Any) -> search.Workers:
            self.totals["job bytes"] = len(cluster.packed_job(*arguments[1:]))
            workers = make_workers(*arguments)

            def searched(batches: Iterable[Any]) -> list[Any]:
                batches = list(batches)
                is_first = batches[0][0].for_calibration
                with self.stage("first pass" if is_first else "main pass"):
                    results = list(workers(batches))
                if not is_first:
                    self.totals["bytes out"] = sum(len(pickle.dumps(batch)) for _, batch in batches)
                    self.totals["bytes back"] = sum(len(pickle.dumps(columns)) for _, columns in results)
                    with self.stage("replay"):
                        list(workers(batches * REPLAYS))
                return results

            return searched

        return made

    def _seconds(self) -> dict[str, float]:
        others = {party: sum(process.cpu_times()[:2]) for party, process in self.processes.items()}
        return {"tool": time.process_time(), **others}


def measure(folder: Path, proteins: int, spectra: int) -> dict[str, float]:
    spectra_path, fasta_path, _ = simulate(Design(spectra=spectra, proteins=proteins)).write(folder)
    (folder / "small").mkdir()
    small_spectra, small_fasta, _ = simulate(Design()).write(folder / "small")
    # Loads the kernels and libraries, which is no cost of a batch.
    search.run_search([small_spectra], [small_fasta], SETTINGS)
    with LoopbackCluster(folder) as dask, Checkpoint(folder / "kept") as checkpoint:
        (worker,) = dask.add_workers(1).values()
        dask.client.run(exec, REMEMBER_ANSWERS, {})
        meter = Meter(dask.scheduler.pid, worker.pid)
        stages = {name: meter.timed(name, getattr(search, name)) for name in ("read_runs", "learn_calibration")}
        stages |= {name: meter.timed("finish", getattr(search, name)) for name in ("_result", "add_confidence")}
        with (
            patch.multiple(search, **stages),
            patch.object(cluster.Cluster, "workers", meter.watched(cluster.Cluster.workers)),
            patch.object(checkpoint, "keep", meter.timed("check-point", checkpoint.keep)),
        ):
            result = search.run_search(
                [spectra_path], [fasta_path], SETTINGS, checkpoint=checkpoint, scheduler=dask.address
            )
        meter.timed("finish", write_outputs)(result, {"out_idXML": folder / "r.idXML", "out_tsv": folder / "r.tsv"})
        meter.totals["check-point bytes"] = (folder / "kept").stat().st_size
    return meter.totals


def report(totals: dict[str, float], spectra: int) -> dict[str, float]:
    size = dispatch.batch_size(spectra)
    batches, sampled = (
        spectra / size,
        min(spectra, search.sample_size(spectra)) / size,
    )
    worker, keeping = totals["main pass, worker"] / batches, totals["check-point, tool"] / (batches + sampled)
    scheduler, passing = (totals[f"replay, {party}"] / batches / REPLAYS for party in ("scheduler", "tool"))
    tool = passing + keeping
    reading, finish = (totals[f"{stage}, tool"] / batches for stage in ("read_runs", "finish"))
    start, learning = totals["first pass, worker"] - sampled * worker, totals["learn_calibration, tool"]
    many = FILES * SPECTRA_A_FILE / size
    alone = many * (reading + finish) + FILES * learning + start
    searching = (many + FILES * sampled) * max(worker / WORKERS, scheduler, tool)
    return {
        "spectra in a batch": size,
        "sent to each worker once, kB": totals["job bytes"] / 1e3,
        "a worker's start and index, s": start,
        "calibration a file, ms": learning * 1e3,
        "a batch: out, kB": totals["bytes out"] / batches / 1e3,
        "a batch: back, kB": totals["bytes back"] / batches / 1e3,
        "a batch: check-point, kB": totals["check-point bytes"] / (batches + sampled) / 1e3,
        "a batch: check-point, ms": keeping * 1e3,
        "a batch: worker, ms": worker * 1e3,
        "a batch: scheduler, ms": scheduler * 1e3,
        "a batch: tool, handing out and taking back, ms": passing * 1e3,
        "a batch: tool, reading, ms": reading * 1e3,
        "a batch: tool, FDR and writing, ms": finish * 1e3,
        "workers that can be kept busy": worker / max(scheduler, tool),
        f"{FILES} files of {SPECTRA_A_FILE} spectra: one core, s": alone + (many + FILES * sampled) * worker,
        f"{WORKERS} workers, s": alone + searching,
        "of which searching, s": searching,
    }


if __name__ == "__main__":
    spectrum_count = int(sys.argv[2]) if len(sys.argv) > 2 else 4000
    with tempfile.TemporaryDirectory() as scratch:
        measured = measure(Path(scratch), int(sys.argv[1]), spectrum_count)
    for label, figure in report(measured, spectrum_count).items():
        print(f"{label:52}{figure:10,.1f}")
