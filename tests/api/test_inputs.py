"""Spectra and proteins in memory."""

import io
from collections import Counter

import numpy as np
import pandas as pd
import pyopenms
import pytest

import xl_plugin as xl
from tests.searches import clear_design
from xl_plugin.api.inputs import listed_spectra
from xl_plugin.simulate import Instrument, simulate
from xl_plugin.spectra.readers import read_spectra

SIMULATION = simulate(clear_design(spectra=60, proteins=4, instrument=Instrument(activation="EThcD")))
PROTEINS = {f"{one.accession} {one.description}": one.sequence for one in SIMULATION.proteins}


def loaded(path):
    experiment = pyopenms.MSExperiment()
    pyopenms.MzMLFile().load(str(path), experiment)
    return experiment


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return SIMULATION.write(tmp_path_factory.mktemp("simulated"), ending=".mzML")[:2]


def test_a_search_in_memory_equals_that_of_the_files(files, tmp_path):
    entries, from_files = [], xl.run(*files)
    pyopenms.FASTAFile().load(str(files[1]), entries)
    assert len(from_files.accepted()) > 30
    for proteins in (entries, PROTEINS, [entries[0], dict(list(PROTEINS.items())[1:])]):
        in_memory = xl.run(loaded(files[0]), proteins)
        pd.testing.assert_frame_equal(in_memory.matches, from_files.matches, check_exact=True)
        assert in_memory.proteins == from_files.proteins
    assert in_memory.plot(3) == from_files.plot(3)


def test_experiments_without_a_file_get_names_and_every_export(files, tmp_path):
    halves = [pyopenms.MSExperiment(), pyopenms.MSExperiment()]
    for number, scan in enumerate(loaded(files[0])):
        halves[number % 2].addSpectrum(scan)
    result = xl.run(halves, PROTEINS, threads=2)
    assert set(result.matches["run"]) == {"experiment", "experiment_2"}
    result.write_all({name: tmp_path / name for name in ("mzIdentML", "xiview", "html", "idXML")})
    assert xl.load(tmp_path / "idXML", spectra=halves).plot(2) == result.plot(2)


@pytest.mark.parametrize("name", ["bsa_no_linker_control", "openms_labelfree", "metamorpheus_small", "ecoli_dsso"])
def test_real_experiments_read_as_their_files(real_data, name):
    def read(source):
        spectra, skipped = [], Counter()
        read_spectra(source, spectra.append, skipped)
        return list(map(vars, spectra)), skipped

    path = max((real_data / name).glob("*.mzML"))
    np.testing.assert_equal(read(*listed_spectra(loaded(path))), read(path))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"spectra": 3}, "`spectra` cannot be of type int.*MSExperiment"),
        ({"spectra": None}, "type NoneType"),
        ({"spectra": [pyopenms.MSSpectrum()]}, "type (MS|Peak)Spectrum"),
        ({"spectra": pyopenms.MSSpectrum()}, "type (MS|Peak)Spectrum"),
        ({"spectra": pd.DataFrame({"mz": [1]})}, "type DataFrame"),
        ({"spectra": io.StringIO("BEGIN IONS")}, "type StringIO"),
        ({"spectra": pyopenms.MSExperiment()}, "experiment holds no MS2 spectrum"),
        ({"database": pyopenms.MSExperiment()}, "`database` cannot be of type MSExperiment"),
        ({"database": {"P1": 3}}, "entry 'P1'"),
        ({"database": {"P1": "PEPK", "P2": "PEPM[+16]K"}}, r"proteins in memory, entry 2.*'\['"),
        ({"database": {}}, "at least one"),
        ({"linear_ids": [3]}, "`linear_ids` cannot be"),
        ({"settings": {"fdr": 0.05}}, "`settings` cannot be of type dict"),
        ({"threads": "2"}, "whole number"),
    ],
)
def test_a_wrong_argument_gets_our_error(files, changes, words):
    with pytest.raises(xl.XLPluginError, match=words):
        xl.search(**{"spectra": files[0], "database": files[1]} | changes)
