"""Each mistake is named with its remedy, and right settings draw no advice."""

import logging
import re
from dataclasses import replace
from functools import partial

import pandas as pd
import pytest

from tests import searches
from tests.engine.loopback import LoopbackCluster
from xl_plugin import Settings
from xl_plugin.advice.proposals import as_flags
from xl_plugin.chemistry.modifications import unimod_near
from xl_plugin.engine.search import run_search
from xl_plugin.plugins import registry
from xl_plugin.simulate import ION_TRAP, Design, Instrument, simulate
from xl_plugin.simulate.files import write_fasta

searched = partial(searches.searched, algorithm_check_settings=True)
DESIGN = Design(spectra=100, proteins=4)
DSS = registry().crosslinkers["DSS"]
ON_HYDROXYLS = replace(DSS, end_b=replace(DSS.end_b, sites=("S", "T", "Y")))


def remedies(result):
    return [found[1] for text in result.warnings if (found := re.search(r"sampled spectra fit .* Try (.*)\.$", text))]


@pytest.mark.parametrize(
    ("design", "values", "expected"),
    [
        ({}, {}, []),
        ({"linker": registry().crosslinkers["DSSO"]}, {}, ["-cross_linker:name DSSO"]),
        ({"linker": registry().crosslinkers["BSPEG5"]}, {}, ["-cross_linker:name BSPEG5"]),
        ({"linker": registry().crosslinkers["EDC"]}, {}, ["-cross_linker:name EDC"]),
        ({}, {"cross_linker_mass": 150.0}, ["-cross_linker:name DSS -cross_linker:mass auto"]),
        ({"linker": ON_HYDROXYLS}, {}, ["-cross_linker:side_reactions"]),
        ({}, {"peptide_enzyme": "Lys-C"}, ["-peptide:enzyme Trypsin"]),
        ({}, {"peptide_missed_cleavages": 1}, ["-peptide:missed_cleavages 3"]),
        ({}, {"modifications_fixed": ()}, ['-modifications:fixed "Carbamidomethyl (C)"']),
        ({"carbamidomethyl": False}, {}, ["-modifications:fixed with nothing after it"]),
        ({"oxidised_share": 0.9}, {"modifications_variable": ()}, ['-modifications:variable "Oxidation (M)"']),
        ({}, {"precursor_mass_tolerance": 1}, ["-precursor:mass_tolerance 10"]),
        ({"instrument": Instrument(precursor_offset_ppm=18)}, {}, ["-precursor:mass_tolerance 30"]),
        ({}, {"fragment_mass_tolerance": 0.02}, ["-fragment:mass_tolerance 20"]),
        ({"instrument": ION_TRAP}, {}, ["-fragment:mass_tolerance 0.3 -fragment:mass_tolerance_unit Da"]),
        ({}, {"fragment_activation": "ETD"}, ["-fragment:activation HCD"]),
        (
            {},
            {"fragment_activation": "ETD", "cross_linker_name": "DSG"},
            ["-fragment:activation HCD", "-cross_linker:name DSS"],
        ),
    ],
)
def test_a_mistake_in_simulated_spectra_is_named(design, values, expected):
    assert remedies(searched(simulate(replace(DESIGN, **design)), **values)) == expected


def test_a_linker_that_is_not_registered_is_given_by_its_mass():
    linker = replace(DSS, mass_da=333.333)
    (remedy,) = remedies(searched(simulate(replace(DESIGN, linker=linker, shares={"intra": 1.0}))))
    assert float(remedy.removeprefix("-cross_linker:mass ")) == pytest.approx(333.333, abs=0.004)


def test_wrong_precursors_point_to_no_linker_or_modification():
    simulation = simulate(replace(DESIGN, spectra=30, shares={"intra": 1.0}))
    moved = [
        replace(
            one,
            index=len(simulation.spectra) * step + one.index,
            precursor_mz=one.precursor_mz + (7 * step + 1.0005) / one.charges[0],
        )
        for step in range(1, 7)
        for one in simulation.spectra
    ]
    assert remedies(searched(replace(simulation, spectra=(*simulation.spectra[:15], *moved)))) == []


def test_other_proteins_explain_next_to_nothing(tmp_path):
    spectra, _, _ = simulate(DESIGN).write(tmp_path)
    write_fasta(simulate(replace(DESIGN, seed=2, spectra=1)).proteins, tmp_path / "other.fasta")
    result = run_search([spectra], [tmp_path / "other.fasta"], Settings())
    assert result.warnings[0].startswith("The database explains next to nothing: 0 of 100")


def test_a_sample_without_a_linker_is_told_so():
    result = searched(simulate(replace(DESIGN, shares={"linear": 1.0})))
    assert result.warnings[0].startswith("No linker is seen.") and not remedies(result)


def test_the_check_changes_no_result_and_can_be_turned_off():
    simulation = simulate(DESIGN)
    on, off = (
        searched(simulation, precursor_mass_tolerance=1, algorithm_check_settings=flag) for flag in (True, False)
    )
    pd.testing.assert_frame_equal(on.matches, off.matches)
    assert on.settings.precursor_mass_tolerance == 1 and remedies(on) and not remedies(off)


def test_advice_comes_before_the_long_work(caplog):
    caplog.set_level(logging.INFO, "xl_plugin.stages")
    searched(simulate(DESIGN), cross_linker_name="DSG")
    assert caplog.text.index("Try -cross_linker:name DSS") < caplog.text.index("Searching: ")


def test_a_cluster_gives_the_same_advice(tmp_path):
    spectra, fasta, _ = simulate(DESIGN).write(tmp_path)
    with LoopbackCluster(tmp_path) as dask:
        dask.add_workers(1)
        result = run_search([spectra], [fasta], Settings(cross_linker_name="DSG"), scheduler=dask.address)
    assert remedies(result) == ["-cross_linker:name DSS"]


def test_flags_are_spelled_as_they_are_typed():
    changes = {"a": ("Oxidation (M)", "DSS"), "b": None, "c": 0.3, "d": True}
    assert as_flags(changes) == '-a "Oxidation (M)" DSS -b auto -c 0.3 -d'


def test_a_mass_gets_its_commonest_unimod_name():
    assert unimod_near(79.966, 0.003)[0].startswith("Phospho (")
    assert not [name for name in unimod_near(14.0157, 0.003) if "->" in name]


@pytest.mark.parametrize(
    ("folder", "values", "expected"),
    [
        ("polii_bs3", {}, []),
        ("polii_bs3", {"peptide_enzyme": "Lys-C"}, ["-peptide:enzyme Trypsin"]),
        ("bsa_dsso", {}, ["-cross_linker:name DSSO"]),
    ],
)
def test_real_spectra(real_data, folder, values, expected):
    result = run_search(
        [real_data / folder / "spectra.mgf"], [real_data / folder / "proteins.fasta"], Settings(**values)
    )
    assert remedies(result) == expected
