"""The example plugin and the manual's: built, and installed beside our wheel in a new environment."""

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
from xl_plugin.plugins import registry
from xl_plugin.simulate import Design, simulate

ROOT = Path(__file__).parents[2]
PLUGIN = ROOT / "docs" / "examples" / "plugin"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Runs a program of the new environment. That borrows the dependencies, so nothing is downloaded."""
    folder = tmp_path_factory.mktemp("plugin")
    (manuals := folder / "my-plugin").mkdir()
    page = (ROOT / "docs" / "plugins.md").read_text(encoding="utf-8")
    for name, language in (("my_plugin.py", "python"), ("pyproject.toml", "toml")):
        (manuals / name).write_text(re.search(f"```{language}\n(.*?)```", page, re.DOTALL)[1])
    for project in (ROOT, PLUGIN, manuals):
        run_program(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder, cwd=project)
    venv.create(folder / "env", symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", {"base": folder / "env", "platbase": folder / "env"})
    environment = os.environ | {"PYTHONPATH": ""}
    pip = ("-m", "pip", "--python", folder / "env", "install", "--no-deps", "--no-index", *folder.glob("*.whl"))
    run_program(sys.executable, *pip, env=environment)
    Path(paths["purelib"], "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    return lambda name, *arguments: run_program(Path(paths["scripts"], name), *arguments, env=environment, cwd=folder)


def test_it_is_short():
    assert max(len(path.read_text().splitlines()) for path in PLUGIN.glob("*.py")) < 150


def test_it_is_listed_and_its_parameter_reaches_the_ctd(run, tmp_path):
    listed = re.findall(r"(\S+) +xl-plugin-example 1\.0", run("XLPairSearch", "-list_plugins"))
    assert sorted(listed) == [
        "EGS",
        "apl",
        "best_first",
        "example:peaks",
        "explained",
        "json",
        "peak_rank",
        "retention",
    ]
    run("XLPairSearch", "-write_ctd", tmp_path)
    assert "*.apl," in (tmp_path / "XLPairSearch.ctd").read_text()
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


def test_the_plugin_of_the_manual_adds_a_cleavable_linker_and_a_feature(run, tmp_path):
    simulation = simulate(Design(spectra=30, proteins=4, linker=registry().crosslinkers["DSSO"], shares={"inter": 1}))
    spectra, database, _ = simulation.write(tmp_path)
    files = ("-in", spectra, "-database", database, "-out_tsv", tmp_path / "m.tsv", "-out_pin", tmp_path / "m.pin")
    run("XLPairSearch", *files, "-cross_linker:name", "MyDSSO", "-algorithm:features", "size")
    assert simulation.correct(pd.read_csv(tmp_path / "m.tsv", sep="\t")).sum() >= 25
    pin = pd.read_csv(tmp_path / "m.pin", sep="\t", usecols=["size_per_charge", "doublet_evidence"], index_col=False)
    assert (pin.median() > 1).all()


def test_the_wheel_alone_has_a_demo(run):
    assert re.search(r"cross-link +2\d\d ", run("XLPairDemo"))
