"""Stated against true error, on simulated spectra that go through the whole search."""

import numpy as np
import pandas as pd
import pyopenms
import pytest

from tests.programs import require_program, run_program
from tests.results.made_up import written
from tools.benchmarks.error_rates import experiment, measure, searched
from xl_plugin.confidence.levels import peptide_pairs, protein_pairs
from xl_plugin.results.merge import merge_results
from xl_plugin.results.pin import pin_ids, pin_peptides


@pytest.fixture(scope="module")
def simulation():
    return experiment(spectra=3000, proteins=60, seed=1)


@pytest.fixture(scope="module")
def result(simulation):
    return searched(simulation)


def assert_errors_hold(measurements):
    assert [one for one in measurements if not one.holds(3)] == []


def test_the_true_error_is_the_stated_one_at_every_level(simulation, result):
    assert_errors_hold(measurements := measure(simulation, result))
    assert min(one.accepted for one in measurements) > 10


def test_the_true_error_holds_after_mokapot(simulation, result, tmp_path):
    mokapot = require_program("mokapot", "XL_PLUGIN_MOKAPOT")
    pin = written(result, "out_pin", tmp_path / "r.pin")
    run_program(mokapot, "--keep_decoys", "--max_iter", 2, "--dest_dir", tmp_path, pin)
    tables = [tmp_path / "mokapot.psms.txt", tmp_path / "mokapot.decoy.psms.txt"]
    rescored = merge_results([written(result, "out_idXML", tmp_path / "r.idXML")], score_paths=tables)
    assert rescored.score_name == "the score of Percolator or mokapot"
    assert_errors_hold(measurements := measure(simulation, rescored))
    # mokapot's scores differ from run to run, and one decoy can empty a class of under 100 at 1%.
    for own, outside in zip(measure(simulation, result), measurements, strict=True):
        assert outside.accepted > own.accepted / 2 or own.rate * own.accepted < 2


def test_scores_on_another_scale_change_no_q_value_at_any_level(result, tmp_path):
    matches, idxml = result.matches, written(result, "out_idXML", tmp_path / "r.idXML")
    scores = {"SpecId": pin_ids(matches), "score": matches["score"] / 50 - 3, "Peptide": pin_peptides(matches)}
    pd.DataFrame(scores).to_csv(tmp_path / "scores.tsv", sep="\t", index=False)
    rescored = merge_results([idxml], score_paths=[tmp_path / "scores.tsv"])
    for level in (peptide_pairs, protein_pairs):
        assert level(rescored).table["q_value"].tolist() == pytest.approx(level(result).table["q_value"].tolist())


def test_pyopenms_percolator_learns_from_the_pins_features(simulation, result, tmp_path):
    header, *rows = (
        line.split("\t") for line in written(result, "out_pin", tmp_path / "r.pin").read_text().splitlines()
    )
    features = slice(header.index("CalcMass") + 1, header.index("Peptide"))
    data = pyopenms.RescoreInput()
    data.feature_names = header[features]
    data.set_features_np(np.array([row[features] for row in rows], float))
    data.set_is_decoy_np(np.array([row[1] == "-1" for row in rows], np.uint8))
    scores = pd.Series(pyopenms.Percolator().rescore(data).scores)
    assert simulation.correct(result.matches)[scores.nlargest(1000).index].mean() > 0.97
