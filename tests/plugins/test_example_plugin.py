"""The example plugin as an author would ship it: built, and installed beside our wheel in a new environment."""

import os
import re
import runpy
import site
import sys
import sysconfig
import venv
from pathlib import Path

import pandas as pd
import pytest

from tests.programs import run_program
from xl_plugin.simulate import Design, simulate

ROOT = Path(__file__).parents[2]
PLUGIN = ROOT / "docs" / "examples" / "plugin"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Runs a program of the new environment. That borrows the dependencies, so nothing is downloaded."""
    folder = tmp_path_factory.mktemp("plugin")
    for project in (ROOT, PLUGIN):
        run_program(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder, cwd=project)
    venv.create(folder / "env", symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", {"base": folder / "env", "platbase": folder / "env"})
    environment = os.environ | {"PYTHONPATH": ""}
    pip = ("-m", "pip", "--python", folder / "env", "install", "--no-deps", "--no-index", *folder.glob("*.whl"))
    run_program(sys.executable, *pip, env=environment)
    Path(paths["purelib"], "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    return lambda name, *arguments: run_program(Path(paths["scripts"], name), *arguments, env=environment, cwd=folder)


def test_it_is_short():
    assert len((PLUGIN / "xl_plugin_example.py").read_text().splitlines()) < 150


def test_it_is_listed_and_its_parameter_reaches_the_ctd(run, tmp_path):
    listed = re.findall(r"(\S+) +xl-plugin-example 1\.0", run("XLPairSearch", "-list_plugins"))
    assert sorted(listed) == ["EGS", "best_first", "example:peaks", "explained", "peak_rank"]
    run("XLPairSearch", "-write_ctd", tmp_path)
    assert re.search(
        r'<NODE name="example".*\s*<ITEM name="peaks" value="100"', (tmp_path / "XLPairSearch.ctd").read_text()
    )


def test_its_parts_find_simulated_links_from_the_command_line(run, tmp_path):
    (egs,) = runpy.run_path(PLUGIN / "xl_plugin_example.py")["xl_crosslinkers"]()
    simulation = simulate(Design(spectra=30, proteins=4, linker=egs, shares={"intra": 1, "inter": 1}, quality=(0.8, 1)))
    spectra, database, _ = simulation.write(tmp_path)

    def search(flags):
        files = ("-in", spectra, "-database", database, "-out_tsv", tmp_path / "matches.tsv")
        run("XLPairSearch", *files, *f"-cross_linker:name egs -algorithm:matcher best_first {flags}".split())
        return pd.read_csv(tmp_path / "matches.tsv", sep="\t")

    by_rank, explained = search("-algorithm:scorer peak_rank"), search("-algorithm:scorer explained")
    for matches in (by_rank, explained):
        assert simulation.correct(matches).sum() >= 27
        assert set(matches["linker"].dropna()) == {"EGS"}
    assert explained["scorer_score"].between(0, 1).all()
    few_peaks = search("-algorithm:scorer peak_rank -example:peaks 3")
    assert few_peaks["scorer_score"].median() < by_rank["scorer_score"].median() / 2


def test_the_code_of_the_manual_runs_on_the_installed_wheel(run):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "plugins.md").read_text(encoding="utf-8"), re.DOTALL)
    ending = "import sys; print(xl_crosslinkers()[0].name, xl.__file__.startswith(sys.prefix))"
    assert run("python", "-c", "\n".join([*blocks, ending])).split()[-2:] == ["SIA", "True"]
