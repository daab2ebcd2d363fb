import subprocess
import sys
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

from tests.engine.experiment import SPECTRA_A_FILE
from xl_plugin import Settings
from xl_plugin.engine import checkpoint, software
from xl_plugin.engine.checkpoint import Checkpoint, read_records
from xl_plugin.errors import InputCorruptError, OutputError
from xl_plugin.plugins.loading import Origin, registry
from xl_plugin.simulate.files import write_fasta, write_mgf
from xl_plugin.topp import search_tool

assert_same = partial(pd.testing.assert_frame_equal, check_exact=True)


@pytest.fixture
def stopped(experiment, batches, tmp_path):
    """The check-point of a search that was stopped with 4 of its 6 batches done: all of a.mgf, and one of b.mgf."""
    batches.limit, path = 4, tmp_path / "kept"
    with pytest.raises(KeyboardInterrupt):
        experiment.search(checkpoint=path)
    return path


def test_the_same_search_goes_on_where_it_was(experiment, unbroken, batches, stopped, caplog):
    assert_same(experiment.search(checkpoint=stopped), unbroken)
    assert batches.searched == 2
    assert f"Resuming from {stopped}: 32 of 48 spectra are searched already." in caplog.messages
    assert not stopped.exists()


def test_names_order_threads_and_the_accepted_fdr_may_change(experiment, batches, stopped):
    experiment.spectra = [experiment.spectra[1], experiment.spectra[0].rename(stopped.with_name("c.mgf"))]
    resumed = experiment.search(Settings(fdr=0.05), checkpoint=stopped, threads=2)
    assert batches.searched == 2
    assert_same(resumed, experiment.search())


def test_only_the_changed_file_is_searched_again(experiment, batches, stopped, caplog):
    spectra = experiment.simulation.spectra[SPECTRA_A_FILE:]
    spectra[-1].intensity[0] += 1
    write_mgf(spectra, experiment.spectra[1])
    resumed = experiment.search(checkpoint=stopped)
    assert batches.searched == 3
    assert "before a change to the spectra of b," in caplog.text
    assert_same(resumed, experiment.search())


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ("settings", "other settings (-peptide:missed_cleavages 2, not 1)"),
        ("database", "before the database changed"),
        ("program", "other software (xl-plugin "),
        ("plugin", "other software (extra absent, not 1.2)"),
    ],
)
def test_work_from_before_a_change_is_set_aside(experiment, batches, stopped, monkeypatch, caplog, change, said):
    if change == "database":
        write_fasta(experiment.simulation.proteins[1:], experiment.fasta)
    elif change == "program":
        monkeypatch.setattr(software, "__version__", "99.0")
    elif change == "plugin":
        monkeypatch.setitem(vars(registry()), "origins", [*registry().origins, Origin("matcher", "m", "extra", "1.2")])
    experiment.search(Settings(peptide_missed_cleavages=1 if change == "settings" else 2), checkpoint=stopped)
    assert batches.searched == 6
    assert said in caplog.text
    assert "Resuming" not in caplog.text


@pytest.mark.parametrize(
    ("damage", "searched"),
    [
        (lambda data: data[:-1], 3),
        (lambda data: data[:-40] + b"7" + data[-40:], 3),
        (lambda data: data[:-40] + bytes(40), 3),
        (lambda data: data[:9], 6),
    ],
)
def test_a_damaged_line_costs_only_its_own_batch(experiment, unbroken, batches, stopped, damage, searched):
    stopped.write_bytes(damage(stopped.read_bytes()))
    batches.limit = 1
    with pytest.raises(KeyboardInterrupt):
        experiment.search(checkpoint=stopped)
    assert_same(experiment.search(checkpoint=stopped), unbroken)
    assert 1 + batches.searched == searched


def test_a_full_disk_costs_neither_the_search_nor_earlier_work(experiment, unbroken, stopped, batches, caplog):
    resource = pytest.importorskip("resource")
    before, usual = list(read_records(stopped)), resource.getrlimit(resource.RLIMIT_FSIZE)
    # The check-point is padded, so that the cap is far above every other file.
    stopped.write_bytes(stopped.read_bytes() + b"\n" + b" " * 20_000_000)
    resource.setrlimit(resource.RLIMIT_FSIZE, (stopped.stat().st_size + 100, usual[1]))
    try:
        with Checkpoint(stopped):
            assert_same(experiment.search(checkpoint=stopped), unbroken)
            assert list(read_records(stopped)) == before
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert caplog.text.count("cannot be written: File too large. The search goes on") == 1


def test_two_searches_share_a_file_and_the_last_removes_it(experiment, unbroken, stopped, batches):
    with Checkpoint(stopped):
        experiment.search(Settings(cross_linker_name="DSG"), checkpoint=stopped)
        batches.searched = 0
        assert_same(experiment.search(checkpoint=stopped), unbroken)
        assert batches.searched == 2
        assert stopped.exists()
    assert not stopped.exists()


def test_all_bad_files_are_named_and_the_check_point_stays(experiment, stopped):
    before = stopped.read_bytes()
    for name in ("cut.mgf", "other.mgf"):
        experiment.spectra.insert(1, stopped.with_name(name))
        experiment.spectra[1].write_text("BEGIN IONS\nPEPMASS=500\n100 1" if name == "cut.mgf" else "no spectra")
    with pytest.raises(InputCorruptError, match=r"(?s)2 of the 4 spectrum files.*other\.mgf.*cut\.mgf"):
        experiment.search(checkpoint=stopped)
    assert stopped.read_bytes() == before


def test_a_file_of_another_kind_or_a_later_format_is_left_alone(experiment, tmp_path, caplog):
    proteins = experiment.fasta.read_bytes()
    for path in (experiment.fasta, tmp_path):
        with pytest.raises(OutputError, match="is no check-point"):
            experiment.search(checkpoint=path)
    assert experiment.fasta.read_bytes() == proteins
    later, content = tmp_path / "later", b"xl-plugin check-point %d\nnew" % (checkpoint.FORMAT_VERSION + 10)
    later.write_bytes(content)
    experiment.search(checkpoint=later)
    assert later.read_bytes() == content
    assert "another release's format" in caplog.text


@pytest.mark.parametrize(
    ("flags", "left"), [([], ["r.tsv.checkpoint"]), (["-checkpoint", "mine"], ["mine"]), (["-no_checkpoint"], [])]
)
def test_where_the_tool_keeps_it(experiment, batches, tmp_path, monkeypatch, flags, left):
    (folder := tmp_path / "out").mkdir()
    monkeypatch.chdir(folder)
    batches.limit = 1
    assert search_tool.main(experiment.arguments("-out_tsv", "r.tsv", *flags)) == 130
    assert [path.name for path in folder.iterdir()] == left
    assert search_tool.main(experiment.arguments("-out_tsv", "r.tsv", *flags)) == 0
    assert [path.name for path in folder.iterdir()] == ["r.tsv"]


def test_the_tool_keeps_it_until_the_outputs_are_written(experiment, batches, tmp_path, monkeypatch):
    def full_disk(*_):
        raise OutputError("no room")

    arguments = experiment.arguments("-out_tsv", tmp_path / "r.tsv")
    assert search_tool.main([*arguments, "-checkpoint", arguments[-1]]) == 6
    with monkeypatch.context() as patch:
        patch.setattr(search_tool, "write_and_summarise", full_disk)
        assert search_tool.main(arguments) == 5
    assert (search_tool.main(arguments), batches.searched) == (0, 6)


# Each search is a fork of a process that has loaded the kernels, which spares ten start-ups.
KILLED_TEN_TIMES = """
import os, pathlib, random, signal, sys, time
from xl_plugin.engine import dispatch
from xl_plugin.topp.search_tool import main
dispatch.batch_size = lambda count: 1
arguments, chance, kept = sys.argv[1:], random.Random(1), pathlib.Path("resumed.tsv.checkpoint")
assert main([*arguments, "-out_tsv", "unbroken.tsv"]) == 0
arguments += ["-out_tsv", "resumed.tsv", "-threads", "2"]
lines = lambda: kept.read_bytes().count(b"\\n") if kept.exists() else 0
for target in sorted(chance.sample(range(80), 10)):
    if not (child := os.fork()):
        os._exit(main(arguments))
    while lines() < target:
        assert os.waitpid(child, os.WNOHANG) == (0, 0)
        time.sleep(0.001)
    time.sleep(chance.random() / 200)
    os.kill(child, signal.SIGKILL)
    print("ended by", os.waitpid(child, 0)[1], flush=True)
sys.exit(main(arguments))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs a fork that is safe")
def test_a_search_killed_ten_times_gives_the_unbroken_table(experiment, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[2]))
    command = [sys.executable, "-c", KILLED_TEN_TIMES, *experiment.arguments()]
    said = subprocess.run(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True, check=True, timeout=600).stdout
    assert said.count("ended by 9\n") == 10
    assert "Resuming from" in said.rpartition("ended by")[2]
    assert (tmp_path / "resumed.tsv").read_bytes() == (tmp_path / "unbroken.tsv").read_bytes()
