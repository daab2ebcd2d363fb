import errno
import subprocess
import sys
from pathlib import Path

import pytest

from tests.results.made_up import every_kind, finished
from xl_plugin.errors import OutputError
from xl_plugin.results.outputs import Job, write_outputs, write_whole


def test_declaring_the_outputs_loads_nothing_heavy():
    code = "import sys, xl_plugin.results.outputs; sys.exit(bool({'pandas', 'pyopenms', 'numba'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize("fault", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()])
def test_a_failure_leaves_every_earlier_file_as_it_was(tmp_path, fault):
    def fail(file):
        file.write("half")
        raise fault

    first, second = tmp_path / "first", tmp_path / "second"
    first.write_text("earlier")
    with pytest.raises((OutputError, KeyboardInterrupt)) as caught:
        write_whole([(first, lambda file: file.write("new")), (second, fail)])
    assert caught.value is fault or "second cannot be written: No space left" in str(caught.value)
    assert list(tmp_path.iterdir()) == [first]
    assert first.read_text() == "earlier"


def test_a_locked_file_stops_the_others_from_being_replaced(tmp_path, monkeypatch):
    def open_unless_locked(path, *arguments, **options):
        if path.name == "locked":
            raise PermissionError(errno.EACCES, "Permission denied")
        return real_open(path, *arguments, **options)

    real_open, paths = Path.open, [tmp_path / "first", tmp_path / "locked"]
    for path in paths:
        path.write_text("earlier")
    monkeypatch.setattr(Path, "open", open_unless_locked)
    with pytest.raises(OutputError, match="locked cannot be written"):
        write_whole([(path, lambda file: file.write("new")) for path in paths])
    assert paths[0].read_text() == "earlier"


def test_text_and_binary_files_are_written_together(tmp_path):
    text, binary = tmp_path / "text", tmp_path / "binary"
    write_whole([(text, lambda file: file.write("é\n")), Job(binary, lambda file: file.write(b"\xff\n"), True)])
    assert (text.read_bytes(), binary.read_bytes()) == ("é\n".encode(), b"\xff\n")


def test_a_folder_that_refuses_new_files_is_asked_once(tmp_path, monkeypatch):
    def refuse(path, *arguments, **options):
        asked.append(path)
        raise PermissionError(errno.EACCES, "Permission denied")

    asked = []
    monkeypatch.setattr(Path, "open", refuse)
    with pytest.raises(OutputError, match=r"r\.tsv cannot be written: Permission denied"):
        write_whole([(tmp_path / "r.tsv", lambda file: file.write("new"))])
    assert len(asked) == 1


def test_a_replaced_file_keeps_its_links_and_permissions(tmp_path):
    real, link = tmp_path / "real.tsv", tmp_path / "link.tsv"
    real.touch(0o640)
    link.symlink_to(real)
    write_outputs(finished(every_kind()), {"out_tsv": link})
    assert link.is_symlink()
    assert real.read_text().startswith("run\tindex")
    assert real.stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize("names", [["no folder/a"], ["."], ["same", "same"]])
def test_impossible_paths_are_refused(tmp_path, names):
    with pytest.raises(OutputError):
        write_whole([(tmp_path / name, lambda file: file.write("new")) for name in names])
    assert not list(tmp_path.iterdir())
