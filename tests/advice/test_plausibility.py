"""Warnings that need no trial search."""

import pytest

from tests.searches import searched
from xl_plugin import Settings
from xl_plugin.advice.plausibility import ion_trap_scans, odd_values
from xl_plugin.engine.search import run_search
from xl_plugin.simulate import Design, Instrument, simulate

IN_DA = {"fragment_mass_tolerance_unit": "Da"}


@pytest.mark.parametrize(
    ("values", "remedy"),
    [
        ({}, None),
        ({"fragment_mass_tolerance": 0.02, **IN_DA}, None),
        ({"fragment_mass_tolerance": 1.0, **IN_DA}, None),
        ({"fragment_mass_tolerance": 0.02}, "add -fragment:mass_tolerance_unit Da"),
        (IN_DA, "give -fragment:mass_tolerance_unit ppm"),
        ({"precursor_mass_tolerance_unit": "Da"}, "give -precursor:mass_tolerance_unit ppm"),
        ({"fdr": 1}, "give -fdr 0.01"),
    ],
)
def test_odd_values_are_questioned(values, remedy):
    assert [remedy in text for text in odd_values(Settings(**values))] == ([True] if remedy else [])


def test_ion_trap_scans_are_counted_unless_the_tolerance_fits():
    counts = {"a.mzML": (0, 7), "b.mzML": (5, 10), "c.mzML": (1, 10)}
    (warning,) = ion_trap_scans(Settings(), counts)
    assert warning.startswith("b.mzML and 1 more: 6 of 20 spectra") and "-fragment:mass_tolerance 0.3" in warning
    assert not list(ion_trap_scans(Settings(fragment_mass_tolerance=0.3, **IN_DA), counts))


@pytest.mark.parametrize(("name", "count"), [("s.mzML", 10), ("mixed.mzML", 5)])
def test_files_that_mark_ion_trap_scans(real_data, name, count):
    if not (case := real_data.parent / "cases" / "ion_trap").is_dir():
        pytest.skip("no ion-trap files beside the real spectra")
    result = run_search([case / name], [case / "p.fasta"], Settings())
    assert f"{count} of 10 spectra were measured in an ion trap" in result.warnings[0]


@pytest.mark.parametrize(
    ("instrument", "warning"),
    [
        (Instrument(precursor_offset_ppm=7), "precursor masses are off by +"),
        (Instrument(fragment_offset_ppm=-14), "fragment masses are off by -1"),
        (Instrument(precursor_error_ppm=9), "precursor errors fill the whole tolerance"),
    ],
)
def test_errors_near_the_tolerance_are_warned_of(instrument, warning):
    result = searched(simulate(Design(spectra=80, proteins=4, instrument=instrument)), algorithm_check_settings=False)
    assert warning in result.warnings[0]


@pytest.mark.parametrize("values", [{"cross_linker_name": "DSG"}, {"precursor_min_charge": 8}])
def test_a_search_that_accepts_nothing_says_what_to_check_however_small(values):
    result = searched(simulate(Design(spectra=2, proteins=2)), **values)
    assert result.warnings[-1].startswith("No cross-link is accepted at 1% FDR. Check that -database")
