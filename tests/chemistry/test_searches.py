"""Labels, contaminants and the user's own chemistry through whole searches, and into the files that they write."""

import re
from dataclasses import replace

import pandas as pd
import pyopenms
import pytest

from tests.engine.test_chemistries import assert_rows_are_sound, links
from tests.plain_digest import database_of
from tests.results.made_up import database, finished, match, written
from tests.searches import clear_design, ideal_spectrum, ladder_da, peptide_da, rows_of, searched
from xl_plugin.chemistry.masses import RESIDUES_DA
from xl_plugin.confidence.levels import peptide_pairs, protein_pairs, residue_pairs
from xl_plugin.database.protein import Protein
from xl_plugin.database.rules import search_rules
from xl_plugin.model.annotation import can_fragment, match_ions
from xl_plugin.model.calibration import Calibration
from xl_plugin.model.observing import calibrated_preparer
from xl_plugin.results.chains import proforma
from xl_plugin.results.idxml_reader import read_idxml
from xl_plugin.results.merge import merge_results
from xl_plugin.simulate import Simulation, random_proteins, simulate

PROTEINS = random_proteins(3, 5, 150)
EVERY_KIND = dict.fromkeys(["intra", "inter", "self", "linear", "mono-link", "loop-link"], 1) | {"intra": 3}
DSS_DA, BPA_DA = 138.06808, 251.09463
BPA = {"cross_linker_name": ("Bpa",), "cross_linker_mass": 0.0, "cross_linker_residue2": ("any",)}


def labelled_chains(table):
    rows = zip(table["peptide_a"], table["label_a"], table["peptide_b"], table["label_b"], strict=True)
    return [sorted([row[:2], row[2:]]) for row in rows]


def assert_files_are_sound(result, spectra, folder):
    """OpenMS and we read the idXML, the ProForma adds up, and the report's ions are those that were scored."""
    assert_rows_are_sound(result)
    path = written(result, "out_idXML", folder / "result.idXML")
    identifications = getattr(pyopenms, "PeptideIdentificationList", list)()
    pyopenms.IdXMLFile().load(str(path), [], identifications)
    assert len(identifications) == len(result.matches)
    pd.testing.assert_frame_equal(read_idxml(path)[0].matches, result.matches)
    rules = search_rules(result.settings, result.linkers)
    preparer = calibrated_preparer(result.settings, rules.cleavable, Calibration.from_lists(result.runs[0].calibration))
    for row, text in zip(result.matches.to_dict("records"), proforma(result.matches), strict=True):
        chains_da = [peptide_da(re.sub(r"\[.*?\]|[-X]", "", chain)) for chain in text.split("//")]
        tags_da = map(float, re.findall(r"\[([+-][\d.]+)", text))
        assert sum(chains_da) + sum(tags_da) == pytest.approx(row["calculated_mass_da"], abs=1e-4)
        assert can_fragment(row, "a") and can_fragment(row, "b")
        observation = preparer.prepare(spectra[row["index"]], row["charge"]).calibration
        assert (match_ions(observation, row, rules.products)[0]["peak"] >= 0).sum() >= row["linear_ions_a"] > 0


@pytest.mark.parametrize("label", ["15N", "13C", "K8R10"])
def test_light_mixed_and_heavy_are_all_found_and_rightly_labelled(label, tmp_path):
    design = clear_design(spectra=50, shares=EVERY_KIND, label=label, spectra_per_link=1, mono_link_on_chain_share=0.3)
    simulation = simulate(design, PROTEINS)
    result, truth = searched(simulation, peptide_label=label), simulation.truth
    assert {("light", "light"), ("light", "heavy"), ("heavy", "heavy")} <= set(
        zip(truth.label_a, truth.label_b, strict=True)
    )
    assert simulation.correct(result.matches).all()
    assert labelled_chains(result.matches) == labelled_chains(truth)
    is_mixed = truth["label_a"].add(truth["label_b"]).isin(["lightheavy", "heavylight"])
    needs_two = (truth["fdr_class"] == "self") | (is_mixed & (truth["fdr_class"] == "intra"))
    assert result.matches["homo_oligomer"].tolist() == needs_two.tolist()
    assert_files_are_sound(result, simulation.spectra, tmp_path)


@pytest.mark.parametrize(
    "values",
    [
        {"modifications_fixed": ("Carbamidomethyl (C)", "Label:13C(6)15N(2) (K)", "Label:13C(6)15N(4) (R)")},
        {"modifications_fixed": ("Carbamidomethyl (C)", "+8.0142 (K)", "+10.00827 (R)")},
        {
            "modifications_variable": ("Label:13C(6)15N(2) (K)", "Label:13C(6)15N(4) (R)"),
            "modifications_variable_max_per_peptide": 5,
        },
    ],
    ids=["fixed", "as masses", "variable"],
)
def test_a_label_among_the_modifications_stays_on_linked_and_mono_linked_lysines(values):
    design = clear_design(spectra=80, shares=EVERY_KIND, label="K8R10", heavy_share=1, mono_link_on_chain_share=1)
    simulation = simulate(replace(design, oxidised_share=0, spectra_per_link=1), PROTEINS)
    result = searched(simulation, **values)
    assert simulation.correct(result.matches).all()
    assert "K[+164.09" in "".join([*result.matches["sequence_a"], *result.matches["sequence_b"]])
    assert_rows_are_sound(result)


def pair_spectrum(a, site_a, b, site_b, link_da):
    total_da = peptide_da(a) + peptide_da(b) + link_da
    ladders = (
        ladder_da(peptide, {site: total_da - peptide_da(peptide)}) for peptide, site in ((a, site_a), (b, site_b))
    )
    return ideal_spectrum(total_da, [mass_da for ladder in ladders for mass_da in ladder])


def test_a_decoy_is_labelled_like_a_target(monkeypatch):
    pair = ("GLFASKNLTYAQR", 6, "TAWKGNFLR", 4)
    with monkeypatch.context() as heavy:
        heavy.setitem(RESIDUES_DA, "K", RESIDUES_DA["K"] + 8.014199)
        spectrum = pair_spectrum(*pair, DSS_DA)
    (row,) = rows_of([spectrum], database_of([pair[0]], [pair[2]]), peptide_label="K8")
    assert (row["decoy_a"], row["label_a"], row["decoy_b"], row["label_b"]) == (False, "heavy", True, "heavy")


@pytest.mark.parametrize(("site", "terminus", "at"), [("peptide-N-term", "N-term", 1), ("peptide-C-term", "C-term", 8)])
def test_a_link_on_a_peptides_own_terminus(site, terminus, at, tmp_path):
    pair = ("GLFASKNLTYAQR", 6, "TAWEGNFR", at)
    # The second protein ends as the peptide does, and that must not make it the only source.
    proteins = (Protein("P1", "", "MSRGLFASKNLTYAQRTAWEGNFRGG"), Protein("P2", "", "TAWEGNFR"))
    simulation = Simulation(proteins, (pair_spectrum(*pair, DSS_DA),), pd.DataFrame())
    assert pair not in links(searched(replace(simulation, proteins=proteins[:1])).matches)
    result = searched(simulation, cross_linker_residue2=(site,))
    assert links(result.matches) == [pair]
    assert result.matches.loc[0, ["terminus_b", "proteins_b"]].tolist() == [terminus, "P1;P2"]
    assert_files_are_sound(result, simulation.spectra, tmp_path)


@pytest.mark.parametrize(("letter", "scorer"), [*((letter, "likelihood") for letter in "XBZJU"), ("X", "sqid")])
def test_a_link_from_a_custom_residue(letter, scorer, tmp_path, monkeypatch):
    pair = ("SVFEDLNQGTAR", 5, f"L{letter}QEAGYSPFK", 2)
    with monkeypatch.context() as custom:
        custom.setitem(RESIDUES_DA, letter, BPA_DA)
        spectrum = pair_spectrum(*pair, 0.0)
    simulation = Simulation((Protein("P1", "", f"MSTR{pair[2]}GGR{pair[0]}YK"),), (spectrum,), pd.DataFrame())
    own = {"peptide_custom_residues": (f"{letter}=C16H13NO2",), "cross_linker_residue1": (letter,)}
    result = searched(simulation, algorithm_scorer=scorer, peptide_missed_cleavages=0, **BPA, **own)
    assert links(result.matches) == [pair]
    assert_files_are_sound(result, simulation.spectra, tmp_path)


def test_an_enzyme_by_rule_finds_what_it_does_by_name(tmp_path):
    simulation = simulate(clear_design(spectra=10, shares={"intra": 1}), PROTEINS)
    by_rules = searched(simulation, peptide_enzyme="[K]|{P}", peptide_more_enzymes=("ArgC",))
    pd.testing.assert_frame_equal(by_rules.matches, searched(simulation).matches)
    assert_files_are_sound(by_rules, simulation.spectra, tmp_path)


def test_contaminants_are_marked_at_every_level_also_after_a_merge(tmp_path):
    proteins = {name: replace(protein, contaminant="P2" in name) for name, protein in database().items()}
    rows = [
        match("GGKLMVDER", 3, "VNKEFTGR", 3),
        match("GGKLMVDER", 3, "GTFEKNVR", 5),
        match("GGKLMVDER", 3, "DEKTAYR", 3),
        match("TTVKPNGFR", 4, "NNKYFGAR", 3),  # P1 holds the first chain too.
    ]
    halves = [finished(rows[:2], proteins=proteins, run="one"), finished(rows[2:], proteins=proteins, run="two")]
    merged = merge_results([written(half, "out_idXML", tmp_path / f"{at}.idXML") for at, half in enumerate(halves)])
    assert merged.proteins == proteins
    assert merged.matches["contaminant"].tolist() == [True, True, False, False]
    for level in (peptide_pairs(merged), residue_pairs(merged), protein_pairs(merged)):
        assert level.table["contaminant"][level.rows].tolist() == [True, True, False, False]


def test_a_link_within_a_protein_is_spelled_as_there_though_a_twin_comes_first():
    pair = ("GLFASKNLTYAQR", 6, "TAWKGNFLR", 4)
    proteins = (Protein("twin", "", "MRGIFASKNLTYAQRG"), Protein("own", "", f"MSR{pair[0]}GGR{pair[2]}"))
    result = searched(Simulation(proteins, (pair_spectrum(*pair, DSS_DA),), pd.DataFrame()))
    found = result.matches.loc[0, ["peptide_a", "sequence_a", "proteins_a", "positions_a"]]
    assert found.tolist() == [pair[0], pair[0], "own;twin", "9;8"]
    assert_rows_are_sound(result)
