"""What the default method must find in real spectra, and what it must not."""

import subprocess
import sys

import pandas as pd
import pytest

from tests import truth
from xl_plugin import Settings, search


def pair_of(row):
    return frozenset(str(row[name]).replace("I", "L") for name in ("peptide_a", "peptide_b"))


def agreeing(matches, reference, keys):
    """For each reference row, whether the best match of its spectrum has the same peptides."""
    ours = {tuple(row[key] for key in keys): pair_of(row) for row in matches.to_dict("records")}
    return [ours.get(tuple(row[key] for key in keys)) == pair_of(row) for row in reference.to_dict("records")]


def reference_of(folder):
    return pd.read_csv(folder / "reference.tsv", sep="\t")


@pytest.mark.parametrize(
    ("case", "fewest"), [(truth.LYSATE, 220), (truth.POLII, 220), (truth.LIBRARY, 91), (truth.DSSO, 161)]
)
def test_links_are_found_at_an_error_rate_that_holds(real_data, case, fewest):
    figures = truth.judged(real_data, case, truth.search(real_data, case))
    assert figures["accepted"] >= fewest
    assert max(figures["foreign"], figures.get("off_library", 0)) <= figures["allowed"]


def test_the_error_rate_holds_among_spectra_that_have_no_answer(real_data):
    """A small form of tools/benchmarks/whole_runs.py."""
    results = [truth.search_mixture(real_data, case, seed=1) for case in (truth.POLII, truth.LIBRARY, truth.DSSO)]
    for fdr in (0.05, 0.01):
        figures = truth.counted(real_data, results, fdr)
        assert {name: one for name, one in figures.items() if one["false"] > one["allowed"]} == {}
    assert sum(figures[name]["accepted"] - figures[name]["false"] for name in ("intra", "inter", "self")) >= 590


def test_a_photo_linker_finds_albumin_and_not_the_foreign_spectra(real_data):
    matches = truth.search(real_data, truth.SDA)
    assert truth.judged(real_data, truth.SDA, matches)["accepted"] >= 118
    matches["run"] = matches["spectrum_id"].str.split(".").str[0]
    links = reference_of(real_data / "hsa_sda").dropna(subset="peptide_b")
    assert sum(agreeing(matches, links, ("run", "scan"))) >= 9
    foreign = matches[matches["run"].str.contains("ECLP")]
    # Of those 100 spectra, some have no candidate that shows both its peptides, and so no row.
    assert len(foreign) > 50
    assert len(foreign.query("decoys == 0 and q_value <= 0.01")) <= 1


def test_a_cleavable_linker_with_many_modifications(real_data):
    folder = real_data / "ecoli_dsso"
    settings = Settings(
        cross_linker_name="DSSO",
        modifications_variable=("Oxidation (M)", "Deamidated (NQ)", "Methyl (DE)"),
    )
    matches = search(sorted(folder.glob("*.mgf")), folder / "proteins.fasta", settings, threads=2)
    matches["run"] = matches["run"].str.removeprefix("recal_")
    assert sum(agreeing(matches, reference_of(folder).query("decoys == 0"), ("run", "scan"))) >= 18


def test_a_pair_is_found_light_and_heavy(real_data):
    case = truth.Case("openms_dss_d0d12", (), (*truth.ION_TRAP, ("cross_linker_name", ("DSS", "DSS-d12"))))
    accepted = truth.search(real_data, case).query("q_value <= 0.01").to_dict("records")
    (pair,) = {
        pair_of(row) for row in reference_of(real_data / case.folder).dropna(subset="peptide_b").to_dict("records")
    }
    assert {row["linker"] for row in accepted if pair_of(row) == pair} == {"DSS", "DSS-d12"}


def test_the_survey_scan_mends_the_monoisotopic_peak(real_data):
    case = truth.Case("metamorpheus_small", (), (("cross_linker_name", "DSSO"),))
    sure = reference_of(real_data / case.folder).query("score >= 30")
    # The seventh is a second precursor in the isolation window, at another m/z than the recorded one.
    assert sum(agreeing(truth.search(real_data, case), sure, ("scan",))) >= 6


@pytest.mark.parametrize(
    ("name", "linker"),
    [
        ("BSA_DSS_23747.mzML", "DSS"),
        ("BSA_DSSO_29061.mgf", "DSSO"),
        ("BSA_DSSO_ETchD6010.mgf", "DSSO"),
        ("ms2mixed_bsa_xlink.mzML", "DSSO"),
        ("ms2ms3mixed_10226.mzML", "DSSO"),
    ],
)
def test_small_files_of_every_fragmentation_give_matches(real_data, name, linker):
    folder = real_data / "metamorpheus_small"
    assert len(search(folder / name, folder / "BSA.fasta", Settings(cross_linker_name=linker)))


def test_the_wrong_species_gives_next_to_no_links(real_data):
    matches = truth.search(real_data, truth.WRONG_SPECIES)
    assert truth.judged(real_data, truth.WRONG_SPECIES, matches)["accepted"] <= 3


def test_a_search_that_loads_pyopenms_ends_quietly(real_data, tmp_path):
    folder = real_data / "metamorpheus_small"
    files = ["-in", folder / "BSA_DSS_23747.mzML", "-database", folder / "BSA.fasta", "-out_tsv", tmp_path / "r.tsv"]
    done = subprocess.run([sys.executable, "-m", "xl_plugin.topp.search_tool", *files], capture_output=True, text=True)
    assert done.returncode == 0
    assert "leaked" not in done.stderr
