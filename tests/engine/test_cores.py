import os

import pytest

from xl_plugin.engine import notices
from xl_plugin.engine.cores import usable_cores
from xl_plugin.engine.workers import search_on_threads


@pytest.mark.parametrize(
    ("files", "slurm", "expected"),
    [
        ({}, "", 12),
        ({}, "3", 3),
        ({"cpu.max": "max 100000"}, "", 12),
        ({"cpu.max": "250000 100000\n"}, "8", 3),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, "", 12),
        ({"cpu/cpu.cfs_quota_us": "50000", "cpu/cpu.cfs_period_us": "100000"}, "", 1),
    ],
)
def test_the_tightest_limit_counts(files, slurm, expected, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(12), raising=False)
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", slurm)
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    assert usable_cores(tmp_path) == expected


@pytest.mark.parametrize(("cores", "seconds", "times"), [(8, 0.0, 1), (1, 0.0, 0), (8, 3600.0, 0)])
def test_a_long_search_on_one_thread_says_once_that_more_are_there(cores, seconds, times, monkeypatch, caplog):
    monkeypatch.setattr(notices, "usable_cores", lambda: cores)
    monkeypatch.setattr(notices, "LONG_SEARCH_SECONDS", seconds)
    caplog.set_level("INFO", "xl_plugin")
    assert list(search_on_threads(abs, 1, enumerate([-1, -2, -3, -4]))) == list(enumerate([1, 2, 3, 4]))
    assert caplog.text.count("uses 1 of 8 cores") == times
