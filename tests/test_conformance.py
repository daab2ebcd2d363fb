import runpy
from dataclasses import replace
from itertools import count
from pathlib import Path

import numpy as np
import pytest

import xl_plugin as xl
from xl_plugin import AdditiveScorer, IonWeights, Matcher, Pairs, PairScorer, PairScores, Settings, conformance
from xl_plugin.conformance.matchers import check_matcher
from xl_plugin.conformance.scorers import check_scorer
from xl_plugin.errors import PluginError
from xl_plugin.matchers.exhaustive import match
from xl_plugin.plugins import registry
from xl_plugin.scorers.cosine import score

MODULES = (Path(__file__).parents[1] / "docs/examples/plugin").glob("*.py")
EXAMPLE = {name: value for path in MODULES for name, value in runpy.run_path(path).items()}
APL = "peaklist start\nmz=500.2\ncharge=2\nheader=RawFile: a Index: 7\n200.1\t5\n300.2\t6\npeaklist end\n"


@pytest.mark.parametrize("name", registry().matchers)
def test_built_in_matchers_conform(name):
    check_matcher(registry().matcher(name), exact=name != "binned")


@pytest.mark.parametrize("name", [*registry().additive_scorers, *registry().pair_scorers])
def test_built_in_scorers_conform(name):
    check_scorer(registry().scorer(name))


def test_the_example_plugin_conforms(monkeypatch):
    (matcher,) = EXAMPLE["xl_matchers"]()
    monkeypatch.setitem(matcher.match.__globals__, "CHAINS_AT_ONCE", 3)
    check_matcher(matcher)
    for scorer in EXAMPLE["xl_additive_scorers"]() + EXAMPLE["xl_pair_scorers"]():
        check_scorer(scorer, Settings(plugin={"example:peaks": 100}))


@pytest.mark.parametrize(
    ("before", "after", "fault"),
    [
        (lambda task: replace(task, tolerance_da=task.tolerance_da - 1e-9), Pairs._make, "missed one of the best"),
        (lambda task: replace(task, same_list=False), Pairs._make, "does not fit"),
        (lambda task: replace(task, count=task.count + 1), Pairs._make, "more than"),
        (replace, lambda pairs: Pairs._make(values[::-1] for values in pairs), "by score"),
        (replace, lambda pairs: pairs._replace(scores=pairs.scores + 1), "wrong score"),
        (replace, lambda pairs: pairs._replace(b=pairs.b[:1]), "unlike shapes"),
        (replace, lambda pairs: pairs._replace(a=pairs.a * 1.0), "not integers"),
    ],
)
def test_a_faulty_matcher_is_caught(before, after, fault):
    with pytest.raises(PluginError, match=f"The matcher faulty.*{fault}"):
        check_matcher(Matcher("faulty", lambda pairing, settings: after(match(before(pairing), settings))))


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda scores: scores[1:], "for each candidate"),
        (lambda scores: scores + np.nan, "not finite"),
        (lambda scores: -scores, "true pair"),
        (lambda scores: scores - scores.mean(), "other candidates"),
        (lambda scores, calls=count(): scores + next(calls), "called again"),  # noqa: B008
    ],
)
def test_a_faulty_pair_scorer_is_caught(change, fault):
    with pytest.raises(PluginError, match=f"The scorer faulty.*{fault}"):
        check_scorer(PairScorer("faulty", lambda *arguments: PairScores(change(score(*arguments).scores))))


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"weights": np.ones(2)}, "one edge more"),
        ({"edges_mz": np.array([2.0, 1.0])}, "do not ascend"),
        ({"weights": np.array([np.inf])}, "not finite"),
        ({"series": "bq"}, "series 'bq'"),
        ({"forms": "linear"}, "forms 'linear'"),
        ({"charges": [0]}, "below 1"),
        ({}, "true pair"),
    ],
)
def test_a_faulty_additive_scorer_is_caught(change, fault):
    function = IonWeights(np.array([1.0, 2.0]), np.ones(1), "by", [1])._replace(**change)
    with pytest.raises(PluginError, match=f"The scorer faulty.*{fault}"):
        check_scorer(AdditiveScorer("faulty", lambda spectrum, settings: [function]))


def test_a_scorer_that_is_random_or_ignored_is_caught():
    def lucky(spectrum, ions, settings):
        """Right on the one pair that is tried first, and otherwise seeded noise."""
        noise = [np.random.default_rng(list(chains[0].peptide.encode())).random() for chains in ions.chains]
        is_true = [[chain.peptide for chain in chains] == ["AGDFVKSTLEPR", "WEYKNHAQR"] for chains in ions.chains]
        return PairScores(np.add(noise, is_true))

    with pytest.raises(PluginError, match="true pair for only"):
        check_scorer(PairScorer("lucky", lucky))
    with pytest.raises(PluginError, match="cosine is ignored"):
        check_scorer(registry().scorer("cosine"), Settings(algorithm_rank_by="model"))


def test_the_other_hooks_of_the_built_ins_and_the_example_conform(tmp_path):
    for linker in (*registry().crosslinkers.values(), *EXAMPLE["xl_crosslinkers"]()):
        conformance.check_crosslinker(linker)
    for features in (*registry().features.values(), *EXAMPLE["xl_features"]()):
        conformance.check_features(features)
    for writer in (registry().result_writers["idXML"], *EXAMPLE["xl_result_writers"]()):
        conformance.check_writer(writer)
    conformance.check_parameter(*EXAMPLE["xl_parameters"]())
    (tmp_path / "a.apl").write_text(APL)
    conformance.check_reader(*EXAMPLE["xl_spectrum_readers"](), tmp_path / "a.apl")
    (tmp_path / "a.mgf").write_text("BEGIN IONS\nPEPMASS=500\n200 1\nEND IONS\n")
    conformance.check_reader(registry().spectrum_readers["MGF"], tmp_path / "a.mgf")


def test_faulty_declarations_are_caught():
    end = xl.LinkerEnd(("K",), stub_masses_da=(540.1,))
    with pytest.raises(PluginError, match="stub of 540"):
        conformance.check_crosslinker(xl.Crosslinker("faulty", 158.0, end, end))
    with pytest.raises(PluginError, match="no description"):
        conformance.check_parameter(xl.Parameter("my:depth", int, 1, ""))


def ones(matches, settings):
    return {"x": np.ones(len(matches))}


@pytest.mark.parametrize(
    ("compute", "adjust", "fault"),
    [
        (lambda matches, _: {}, None, "no column"),
        (lambda matches, _: {"x": [one.rt_seconds for one in matches]}, None, "finite"),
        (lambda matches, _: {"x": [len(one.chains[1].peptide) for one in matches]}, None, "IndexError"),
        (lambda matches, _: {"x": np.arange(len(matches))}, None, "other matches"),
        (lambda matches, _: {"x": np.random.default_rng().random(len(matches))}, None, "called again"),
        (ones, lambda columns, sure, _: {"x": columns["x"] - sure["x"].max()}, "ValueError"),
        (ones, lambda columns, sure, _: columns if len(sure["x"]) else {}, "other columns"),
    ],
)
def test_faulty_features_are_caught(compute, adjust, fault):
    with pytest.raises(PluginError, match=f"The features '?faulty.*{fault}"):
        conformance.check_features(xl.Features("faulty", compute, adjust=adjust))


def trusting(path, collector):
    assert path.read_text().endswith("end\n")
    EXAMPLE["read_apl"](path, collector)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"recognises": lambda *_: False}, "does not claim"),
        ({"recognises": None, "endings": ("pkl",)}, "does not claim"),
        ({"recognises": lambda *_: True}, "claims a .mgf file"),
        ({"read": lambda path, collector: collector.skip("all")}, "no usable spectrum"),
        ({"read": trusting}, "cut off"),
    ],
)
def test_a_faulty_reader_is_caught(tmp_path, change, fault):
    (tmp_path / "a.apl").write_text(APL)
    with pytest.raises(PluginError, match=f"The reader apl.*{fault}"):
        conformance.check_reader(replace(*EXAMPLE["xl_spectrum_readers"](), **change), tmp_path / "a.apl")


@pytest.mark.parametrize(
    ("write", "fault"),
    [
        (lambda result, file: file.write("always"), "same file"),
        (lambda result, file: file.writelines(result.matches["peptide_a"]), "left a file empty"),
        (lambda result, file: file.write(result.matches["peptide_a"].iloc[0]), "IndexError"),
        (lambda result, file: file.write(str(result.matches.pop("pep"))), "changed the result"),
    ],
)
def test_a_faulty_writer_is_caught(write, fault):
    with pytest.raises(PluginError, match=f"The writer '?faulty.*{fault}"):
        conformance.check_writer(xl.ResultWriter("faulty", write, ("txt",)))
