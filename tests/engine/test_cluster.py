import shutil
import socket
import sys
from collections import Counter
from pathlib import Path

import pytest

from tests.engine.loopback import LoopbackCluster
from tools.benchmarks import cluster as benchmark
from xl_plugin import XLPluginError
from xl_plugin.engine import cluster
from xl_plugin.engine.checkpoint import Checkpoint
from xl_plugin.engine.workers import BATCHES_A_THREAD
from xl_plugin.errors import IncompatibleInputError, SettingsError
from xl_plugin.plugins import registry
from xl_plugin.topp import search_tool

EXAMPLE_PLUGIN = Path(__file__).parents[2] / "docs/examples/plugin/xl_plugin_example.py"


@pytest.fixture
def dask(tmp_path):
    with LoopbackCluster(tmp_path) as running:
        yield running


@pytest.fixture
def plugins(tmp_path, monkeypatch):
    """A folder that installs a copy of the example plugin, and is on the path of this process."""
    (metadata := tmp_path / "plugins" / "copied-1.2.dist-info").mkdir(parents=True)
    (metadata / "METADATA").write_text("Name: copied\nVersion: 1.2\n")
    (metadata / "entry_points.txt").write_text("[xl_plugin]\ncopied = copied_plugin\n")
    shutil.copy(EXAMPLE_PLUGIN, metadata.with_name("copied_plugin.py"))
    monkeypatch.syspath_prepend(metadata.parent)
    registry.cache_clear()
    yield metadata.parent
    registry.cache_clear()


def test_two_workers_with_a_plugin_one_killed_and_a_third_refused(
    experiment, batches, dask, plugins, tmp_path, monkeypatch, caplog
):
    arguments = experiment.arguments("-algorithm:scorer", "peak_rank", "-example:peaks", "60", "-out_tsv")
    assert search_tool.main([*arguments, str(tmp_path / "alone.tsv")]) == 0
    (stranger,) = dask.add_workers(1)
    with pytest.raises(IncompatibleInputError, match=r"No worker .* refused\. It has copied absent, not 1\.2\."):
        experiment.search(scheduler=dask.address)

    workers, handed, hand_over = dask.add_workers(2, plugins), Counter(), cluster.Cluster._hand_over
    assert dask.hosts() == {"127.0.0.1"}
    killed = []

    def hand_over_to_a_dying_worker(self, address, item):
        handed[address] += 1
        if handed[address] == 4 and not killed:
            killed.append(address)
            workers[address].kill()
        hand_over(self, address, item)
        assert len(self._workers[address].batches) <= BATCHES_A_THREAD

    monkeypatch.setattr(cluster.Cluster, "_hand_over", hand_over_to_a_dying_worker)
    batches.searched = 0
    caplog.clear()
    assert search_tool.main([*arguments, str(tmp_path / "spread.tsv"), "-cluster:scheduler", dask.address]) == 0
    assert (tmp_path / "spread.tsv").read_bytes() == (tmp_path / "alone.tsv").read_bytes()
    assert (set(handed), batches.searched) == (set(workers), 0)
    assert f"The worker {killed[0]} is lost" in caplog.text
    assert f"The worker {stranger} is refused" in caplog.text


def test_no_worker_and_then_a_lost_scheduler(experiment, unbroken, batches, dask, tmp_path, monkeypatch, capsys):
    arguments = experiment.arguments("-out_tsv", tmp_path / "r.tsv", "-cluster:scheduler", dask.address)
    assert search_tool.main([*arguments, "-cluster:wait", "0"]) == 8
    assert f"Start some with `dask worker {dask.address}`" in capsys.readouterr().err

    dask.add_workers(1)
    dask.client.close()
    keep = Checkpoint.keep

    def keep_and_lose_the_scheduler(self, name, *rest):
        keep(self, name, *rest)
        if not name.for_calibration:
            dask.scheduler.kill()

    monkeypatch.setattr(Checkpoint, "keep", keep_and_lose_the_scheduler)
    monkeypatch.setattr(cluster, "ANSWER_SECONDS", 3.0)
    with pytest.raises(XLPluginError, match="no longer answers"):
        experiment.search(scheduler=dask.address, checkpoint=tmp_path / "kept")
    assert experiment.search(checkpoint=tmp_path / "kept").equals(unbroken)
    assert batches.searched < 6


@pytest.mark.parametrize("address", ["tcp://127.0.0.1:{}", "pigeon://127.0.0.1:{}", "127.0.0.1:port"])
def test_no_scheduler(experiment, monkeypatch, address):
    monkeypatch.setattr(cluster, "ANSWER_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(SettingsError, match="No Dask scheduler answers at"):
            experiment.search(scheduler=address.format(silent.getsockname()[1]))


def test_no_dask(experiment, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(SettingsError, match=r"pip install 'dask\[distributed\]'"):
        experiment.search(scheduler="tcp://127.0.0.1:0")


def test_the_benchmark_still_meters_each_stage_of_a_search(tmp_path):
    """It reaches into the engine, so a change there can break it."""
    figures = benchmark.report(benchmark.measure(tmp_path, proteins=10, spectra=200), 200)
    assert all(value > 0 for label, value in figures.items() if "kB" in label or "tool" in label), figures
