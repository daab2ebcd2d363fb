import pytest

from xl_plugin.database import memory
from xl_plugin.errors import SettingsError


@pytest.mark.parametrize(
    ("groups", "files", "limits"),
    [
        ("0::/\n", {"memory.max": "2000\n"}, [2000]),
        (
            "0::/job/step\n",
            {"job/step/memory.max": "max\n", "job/memory.max": "3000\n", "other/memory.max": "1"},
            [3000],
        ),
        ("5:cpu:/b\n4:memory:/a\n0::/\n", {"memory/a/memory.limit_in_bytes": "4000", "cpu/b/memory.max": "1"}, [4000]),
        ("4:memory:/docker/1f\n", {"memory/memory.limit_in_bytes": "5000\n"}, [5000]),
        (None, {}, []),
    ],
    ids=["v2 container", "v2 job", "v1", "v1 container", "not Linux"],
)
def test_limits_of_control_groups(groups, files, limits, tmp_path):
    for name, text in ({f"sys/fs/cgroup/{name}": files[name] for name in files} | {"proc/self/cgroup": groups}).items():
        if text:
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
    assert list(memory.cgroup_limits_bytes(tmp_path)) == limits


@pytest.mark.parametrize(
    ("environment", "limits"),
    [
        ({"SLURM_MEM_PER_NODE": "4096"}, [2**32]),
        ({"SLURM_MEM_PER_CPU": "1024", "SLURM_CPUS_ON_NODE": "2"}, [2**31]),
        ({"SLURM_MEM_PER_NODE": "0"}, []),
        ({"SLURM_MEM_PER_NODE": "much"}, []),
    ],
)
def test_limits_of_slurm(environment, limits):
    assert list(memory.slurm_limits_bytes(environment)) == limits


@pytest.mark.parametrize("source", ["cgroup_limits_bytes", "slurm_limits_bytes"])
def test_an_index_beyond_such_a_limit_is_refused(source, monkeypatch):
    memory.require_room(10, 2e8, "peptides")
    monkeypatch.setattr(memory, source, lambda _: [10**8])
    with pytest.raises(SettingsError, match=r"will not fit.*job or container may use 0\.1 GB"):
        memory.require_room(10, 2e8, "peptides")
