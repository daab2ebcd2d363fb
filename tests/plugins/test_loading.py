import subprocess
import sys
from importlib.metadata import entry_points

import pytest

from xl_plugin import Settings
from xl_plugin.errors import SettingsError
from xl_plugin.plugins.loading import Origin, load_plugins, registry

SOUND = """
@hookimpl
def xl_matchers():
    return [Matcher("Mine", print)]

@hookimpl
def xl_parameters():
    yield Parameter("mine:depth", int, 3, "How deep.", minimum=1)
"""


@pytest.fixture
def installed(tmp_path, monkeypatch):
    """Loads the built-ins beside plugins that are given as source text, by package name."""

    def install(**sources):
        for package, source in sources.items():
            (tmp_path / f"{package}.py").write_text(
                "from xl_plugin import Crosslinker, LinkerEnd, Matcher, PairScorer, Parameter, hookimpl\n"
                "from xl_plugin import Features, ResultWriter, SpectrumReader\n" + source
            )
            (metadata := tmp_path / f"{package}-1.2.dist-info").mkdir()
            (metadata / "METADATA").write_text(f"Name: {package}\nVersion: 1.2\n")
            (metadata / "entry_points.txt").write_text(f"[xl_plugin]\n{package} = {package}\n")
        monkeypatch.syspath_prepend(tmp_path)
        found = load_plugins(entry_points(group="xl_plugin"))
        for package in sources:
            sys.modules.pop(package, None)
        return found

    return install


def hook(name, result):
    return f"@hookimpl\ndef {name}():\n    return {result}\n"


def test_built_ins_come_through_entry_points():
    assert registry().problems == []
    packages = {
        origin.package for origin in registry().origins if origin.name in ("DSS", "xcorr", "deque", "MGF", "tsv")
    }
    assert packages == {"xl-plugin"}
    assert registry().scorer("XCorr") is registry().additive_scorers["xcorr"]


def test_listing_plugins_and_default_chemistry_load_nothing_heavy():
    code = (
        "import sys, xl_plugin, xl_plugin.plugins as p; from xl_plugin.chemistry import enzymes, modifications as m;"
        "p.registry(); s = xl_plugin.Settings(); enzymes.protease(s);"
        "[m.look_up(name) for name in s.modifications_fixed + s.modifications_variable];"
        "print(sorted({'numba', 'pyopenms', 'pandas'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "[]\n"


def test_a_plugin_adds_items_and_parameters(installed):
    found = installed(sound=SOUND)
    assert found.matcher("mine").name == "Mine"
    assert Origin("matcher", "Mine", "sound", "1.2") in found.origins
    assert found.completed(Settings()).plugin == {"mine:depth": 3}
    assert found.completed(Settings(plugin={"mine:depth": 5})).plugin == {"mine:depth": 5}
    with pytest.raises(SettingsError, match="at least 1"):
        found.completed(Settings(plugin={"mine:depth": 0}))
    with pytest.raises(SettingsError, match="no parameter -mine:dept"):
        found.completed(Settings(plugin={"mine:dept": 1}))


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import absent_library", "No module named 'absent_library'"),
        ("def broken(:", "SyntaxError"),
        ("raise SystemExit('no licence')", "no licence"),
        (hook("xl_matcher", "[]"), "xl_matcher is not a hook"),
        (hook("xl_crosslinkers", "1 / 0"), "ZeroDivisionError"),
        (hook("xl_crosslinkers", "Matcher('m', print)"), "must return a list of Crosslinker"),
        (hook("xl_additive_scorers", "[PairScorer('p', print)]"), "returned a PairScorer"),
        (hook("xl_pair_scorers", "[PairScorer('XCORR', print)]"), "xl-plugin already has a scorer called 'XCORR'"),
        (hook("xl_pair_scorers", "[PairScorer('a,b', print)]"), "cannot be a name"),
        (hook("xl_crosslinkers", "[Crosslinker('L', 1, LinkerEnd(('Lys',)), LinkerEnd(('K',)))]"), "tuple of sites"),
        (hook("xl_parameters", "[Parameter('threads', int, 1, '')]"), "section of the plugin's own"),
        (hook("xl_parameters", "[Parameter('peptide:depth', int, 1, '')]"), "section of the plugin's own"),
        (hook("xl_parameters", "[Parameter('my:depth', int, 'deep', '')]"), "whole number"),
        (hook("xl_features", "[Features('a-b', print)]"), "part of a column"),
        (hook("xl_result_writers", "[ResultWriter('HTML', print, ('htm',))]"), "already has a writer"),
        (hook("xl_result_writers", "[ResultWriter('tsv', print, ('tab',))]"), "already has a writer"),
        (hook("xl_result_writers", "[ResultWriter('json', print, 'json')]"), "tuple of endings"),
        (hook("xl_spectrum_readers", "[SpectrumReader('apl', print, ('.apl',))]"), "without their dot"),
    ],
)
def test_a_broken_plugin_is_named_and_left_out_whole(installed, source, cause):
    found = installed(broken=hook("xl_matchers", "[Matcher('lost', print)]") + source, sound=SOUND)
    (problem,) = found.problems
    assert "'broken' of broken 1.2" in problem and cause in problem
    assert set(found.matchers) == {*registry().matchers, "Mine"}
    assert found.scorer("xcorr") == registry().scorer("xcorr")
    with pytest.raises(SettingsError, match=r"cannot be 'lost'\. Give one of deque.*broken 1\.2"):
        found.matcher("lost")


def test_a_forgotten_decorator_is_noticed(installed):
    assert "@hookimpl" in installed(bare="def xl_matchers():\n    return []").problems[0]
