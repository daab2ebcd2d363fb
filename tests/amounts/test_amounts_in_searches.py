"""Amounts from the files to the outputs."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyopenms
import pytest

from tests.amounts.elution import survey_scans
from tests.amounts.experiments import AREA, D12_DA, write_run
from tests.results.made_up import written
from tests.searches import clear_design
from xl_plugin import search
from xl_plugin.columns import AMOUNT_COLUMNS
from xl_plugin.confidence.levels import peptide_pairs, protein_pairs, residue_pairs
from xl_plugin.engine.search import run_search
from xl_plugin.results.merge import merge_results
from xl_plugin.settings import Settings
from xl_plugin.simulate import simulate
from xl_plugin.simulate.files import write_mzml

AMOUNTS = [column.name for column in AMOUNT_COLUMNS]
SETTINGS = Settings(amounts=True, cross_linker_name=("DSS", "DSS-d12"))


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """Weak spectra, so that what is accepted depends on what is searched together."""
    folder = tmp_path_factory.mktemp("amounts")
    design = clear_design(
        spectra=160, proteins=4, shares={"intra": 3, "inter": 2, "half-right": 2}, quality=(0.03, 0.6)
    )
    simulation = simulate(design)
    paths = [
        write_run(
            folder / f"{name}.mzML", simulation, slice(run, None, 2), linker_shift_da=D12_DA, heavy_to_light=run + 2
        )
        for run, name in enumerate("ab")
    ]
    return paths, simulation.write(folder)[1], simulation


def test_merging_gives_the_counts_and_amounts_of_one_search(runs, tmp_path):
    paths, fasta, _ = runs
    together, *apart = (run_search(own, [fasta], SETTINGS) for own in (paths, paths[:1], paths[1:]))
    merged = merge_results([written(one, "out_idXML", tmp_path / f"{at}.idXML") for at, one in enumerate(apart)])
    q_values_apart = pd.concat([one.matches["q_value"] for one in apart], ignore_index=True)
    gained = merged.matches[(merged.matches["q_value"] <= 0.01) != (q_values_apart <= 0.01)]
    assert gained["area"].notna().any()
    pd.testing.assert_frame_equal(merged.matches[AMOUNTS], together.matches[AMOUNTS], check_exact=True)
    for level in (peptide_pairs, residue_pairs, protein_pairs):
        table = level(merged).table
        pd.testing.assert_frame_equal(table, level(together).table)
        assert table[["heavy_to_light_in_a", "heavy_to_light_in_b"]].median().tolist() == pytest.approx([2, 3], rel=0.1)
    assert together.matches["area_light"].median() == pytest.approx(AREA, rel=0.05)
    assert not (together.matches[AMOUNTS] == 0).any(axis=None)


def test_openms_finds_the_amounts_in_the_idxml(runs, tmp_path):
    result = run_search(runs[0][:1], [runs[1]], SETTINGS)
    spectra = getattr(pyopenms, "PeptideIdentificationList", list)()
    pyopenms.IdXMLFile().load(str(written(result, "out_idXML", tmp_path / "a.idXML")), [], spectra)
    ratios = [spectrum.getHits()[0].getMetaValue("xl_plugin:heavy_to_light") for spectrum in spectra]
    np.testing.assert_allclose(np.array(ratios, float), result.matches["heavy_to_light"])


def test_nothing_is_measured_unless_asked(runs):
    result = run_search(runs[0][:1], [runs[1]], replace(SETTINGS, amounts=False))
    assert result.matches[AMOUNTS].isna().all(axis=None)


def test_a_file_that_gives_no_amounts_says_why_and_keeps_its_matches(runs, tmp_path):
    simulation = replace(runs[2], spectra=runs[2].spectra[:20])
    paths = [simulation.write(tmp_path, name, ending)[0] for name, ending in (("list", ".mgf"), ("bare", ".mzML"))]
    write_mzml(simulation.spectra, tmp_path / "noise.mzML", survey_scans([], np.arange(0.0, 100, 2)))
    result = run_search([*paths, tmp_path / "noise.mzML"], [runs[1]], SETTINGS)
    said = [warning for warning in result.warnings if warning.startswith("No amounts")]
    for warning, cause in zip(said, ("not read from MGF", "no MS1 scan", "No match has a whole peak"), strict=True):
        assert cause in warning
    assert result.matches["run"].nunique() == 3
    assert result.matches[AMOUNTS].isna().all(axis=None)


def test_an_experiment_in_memory_gives_the_amounts_of_its_file(runs):
    (path, _), fasta, _ = runs
    pyopenms.MzMLFile().load(str(path), experiment := pyopenms.MSExperiment())
    in_memory, from_file = (search(spectra, fasta, SETTINGS) for spectra in (experiment, path))
    assert in_memory["area"].notna().sum() > 10
    pd.testing.assert_frame_equal(in_memory, from_file, check_exact=True)
