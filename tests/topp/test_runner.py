import logging
import subprocess
import sys
import tomllib
from pathlib import Path
from pkgutil import resolve_name

import pytest

from tests.topp.files import ROOT, ini, write
from xl_plugin import errors
from xl_plugin.topp.catalogue import tools_by_module
from xl_plugin.topp.runner import EXIT_CODES

COMMANDS = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["scripts"]


def raising(fault):
    def work(_):
        raise fault

    return work


@pytest.mark.parametrize(
    ("fault", "code", "words"),
    [
        (errors.InputCorruptError("a.mgf is cut off."), 3, "Error: a.mgf is cut off.\n"),
        (errors.PluginError("p is broken."), 9, "p is broken"),
        (errors.IncompatibleInputError("They differ."), 11, "They differ"),
        (ValueError("two\nlines"), 12, "Internal error (ValueError: two lines)"),
        (MemoryError(), 12, "Out of memory"),
        (KeyboardInterrupt(), 130, "Interrupted"),
    ],
)
def test_a_fault_gives_its_code_and_one_line(call, fault, code, words):
    done = call(work=raising(fault))
    assert (done.code, done.err.count("\n")) == (code, 1)
    assert words in done.err


@pytest.mark.parametrize("name", [tool.name for tool in tools_by_module().values()])
def test_each_tool_has_a_command_of_its_name(name, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", [name, "--help"])
    monkeypatch.setattr("gc.set_threshold", lambda _: None)
    monkeypatch.setattr("atexit.register", lambda _: None)
    assert resolve_name(COMMANDS[name])() == 0
    assert capsys.readouterr().err.startswith(f"{name} -- ")


def test_ctrl_c_during_the_first_imports_gives_one_line():
    script = f"""
import pkgutil, sys

def interrupt(event, arguments):
    if event == "import" and arguments[0] in ("numpy", "pluggy"):
        raise KeyboardInterrupt

sys.addaudithook(interrupt)
sys.exit(pkgutil.resolve_name({COMMANDS["XLPairSearch"]!r})())
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (130, 1)


def test_every_error_has_a_code_of_its_own_which_the_manual_lists():
    assert set(errors.XLPluginError.__subclasses__()) < set(EXIT_CODES)
    manual = (ROOT / "docs" / "workflows.md").read_text(encoding="utf-8")
    assert [code for code in EXIT_CODES.values() if f"\n| {code} |" not in manual] == []


def test_debug_adds_the_traceback(call):
    assert "Traceback" in call("-debug", "1", work=raising(ValueError())).err


def test_the_log_is_appended_to_and_holds_what_was_said_before_its_name_was_known(call):
    def work(_):
        logging.getLogger("xl_plugin").info("Working on é")
        logging.getLogger("xl_plugin").debug("A detail")
        raise errors.InputEmptyError("No spectra.")

    write("earlier\n", "run.log")
    done = call("-ini", write(ini({"log": "run.log"})), "-threads", "1", "-threads", "2", work=work)
    earlier, *lines = Path("run.log").read_text(encoding="utf-8").splitlines()
    assert earlier == "earlier"
    assert [line.split(" XLPairSearch: ")[1][:12] for line in lines] == ["Warning: -th", "Working on é", "Error: No sp"]
    assert done.out == "Working on é\n"


def test_help_goes_to_standard_error_and_helphelp_adds_the_advanced_options(call):
    usual, everything, bare = call("--help"), call("--helphelp"), call(files=())
    assert (usual.code, everything.code, bare.code, usual.out) == (0, 0, 6, "")
    assert bare.err.startswith(usual.err)
    for key, option in next(iter(tools_by_module().values())).options.items():
        assert f"\n  -{key} " in everything.err.replace("\n ", " \n ")
        assert (f"\n  -{key} " in usual.err.replace("\n ", " \n ")) != option.advanced
    assert "DSSO" in usual.err


@pytest.mark.parametrize("module", tools_by_module())
def test_help_and_descriptors_load_no_heavy_library(module, tmp_path):
    script = f"""
import sys
from {module} import main
assert main(["--helphelp"]) == main(["-list_plugins"]) == 0
assert main(["-write_ctd", sys.argv[1], "-write_ini", sys.argv[1] + "/x.ini"]) == 0
sys.exit(" ".join({{"numba", "pandas", "pyopenms"}} & set(sys.modules)) or 0)
"""
    done = subprocess.run([sys.executable, "-c", script, tmp_path], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-300:]


def test_a_default_search_and_its_check_of_other_enzymes_load_no_pyopenms(tmp_path):
    """Loading it and cleaning up after it take over half a second."""
    script = "import sys; from xl_plugin.topp.search_tool import main; sys.exit(main() or 'pyopenms' in sys.modules)"
    example = ROOT / "docs" / "examples" / "simulated"
    flags = ["-in", f"{example}.mgf", "-database", f"{example}.fasta", "-out_tsv", tmp_path / "matches.tsv"]
    done = subprocess.run([sys.executable, "-c", script, *flags], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-300:]
