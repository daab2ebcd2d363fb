import gzip
import math

import pytest

from tests.report.models import STEP_ANGSTROM, write_model
from tests.results.made_up import SEQUENCES, database, finished, match
from xl_plugin.confidence.levels import residue_pairs
from xl_plugin.database.protein import Protein
from xl_plugin.errors import InputCorruptError
from xl_plugin.report.alignment import place_proteins
from xl_plugin.report.distances import (
    NO_CHAIN,
    ONE_COPY,
    UNRESOLVED,
    distance_table,
    measure,
    random_distances_angstrom,
)
from xl_plugin.report.structure import read_structure
from xl_plugin.report.viewer_scripts import chimerax_script, pymol_script

P1, P2, P3 = SEQUENCES.values()
INTRA = match("GGKLMVDER", 3, "DEKTAYR", 3)  # P1 11 and P1 4
INTER = match("VNKEFTGR", 3, "DEKTAYR", 3)  # P2 8 and P1 4
SELF = match("WWKHHPDER", 3, "WWKHHPDER", 3)  # P3 7 twice


def measured(rows, path):
    result = finished(rows)
    return measure(result, residue_pairs(result).table, read_structure(path))


def lengths(rows, path):
    return distance_table(measured(rows, path))["distance_angstrom"].tolist()


@pytest.mark.parametrize("name", ["m.pdb", "m.cif"])
def test_tags_gaps_mutations_and_numbering_do_not_move_a_link(tmp_path, name):
    construct = "HHHHHH" + P1[:5] + "---" + P1[8:20] + "W" + P1[21:]
    table = distance_table(measured([INTRA], write_model(tmp_path / name, {"A": construct}, first_number=101)))
    wanted = {"distance_angstrom": 7 * STEP_ANGSTROM, "residue_a": 110, "residue_b": 117, "b_factor_a": 90}
    assert table.iloc[0][list(wanted)].to_dict() == pytest.approx(wanted)


def test_the_closest_copies_count(tmp_path):
    model = write_model(tmp_path / "m.pdb", {"A": P1, "B": P1, "C": P2}, {"A": (0, 90), "B": (0, 5), "C": (0, 0)})
    (link,) = measured([INTER], model).links.values()
    assert link.distance_angstrom == pytest.approx(math.hypot(4 * STEP_ANGSTROM, 5))
    assert (link.a.atom.chain, link.b.atom.chain) == ("B", "C")


def test_a_self_link_needs_two_copies_and_a_missing_residue_has_no_distance(tmp_path):
    assert lengths([SELF], write_model(tmp_path / "two.pdb", {"A": P3, "B": P3})) == [10]
    model = write_model(tmp_path / "one.pdb", {"A": P3, "B": P1[:3] + "-" + P1[4:]})
    assert [math.isnan(length) for length in lengths([SELF, INTRA, INTER], model)] == [True] * 3
    reasons = distance_table(measured([SELF, INTRA, INTER], model)).set_index("fdr_class")["why_no_distance"]
    assert reasons.to_dict() == {"self": ONE_COPY, "intra": UNRESOLVED, "inter": NO_CHAIN}


def test_overlapping_peptides_are_measured_only_between_two_chains(tmp_path):
    overlapping = match("SHKAEDKWQR", 7, "GGKLMVDERSHK", 3)  # P1 24 and P1 11
    (alone,) = distance_table(measured([overlapping], write_model(tmp_path / "1.pdb", {"A": P1}))).itertuples()
    assert alone.homo_oligomer and math.isnan(alone.distance_angstrom) and alone.why_no_distance == ONE_COPY
    dimer = write_model(tmp_path / "2.pdb", {"A": P1, "B": P1})
    assert lengths([overlapping], dimer) == [round(math.hypot(13 * STEP_ANGSTROM, 10), 2)]


def test_the_chimerax_script_names_the_first_model_of_an_ensemble(tmp_path):
    path = write_model(tmp_path / "m.pdb", {"A": P1})
    atoms = "".join(line for line in path.read_text().splitlines(keepends=True) if line.startswith("ATOM"))
    path.write_text("".join(f"MODEL     {number:4}\n{atoms}ENDMDL\n" for number in (1, 2)))
    assert "pbond #1.1/A:4@CA | #1.1/A:11@CA " in chimerax_script(measured([INTRA], path), 0.01)


def test_a_relative_is_not_taken_for_a_copy(tmp_path):
    relative = P1[:24] + "AAAAAA" + P1[30:]
    structure = read_structure(write_model(tmp_path / "m.pdb", {"A": P1, "B": relative}))
    for proteins, wanted in (({"P1": P1}, {("P1", "A")}), ({"P1": P1, "R": relative}, {("P1", "A"), ("R", "B")})):
        targets = [protein for protein in database(proteins).values() if not protein.decoy_of]
        assert {(one.accession, one.chain.name) for one in place_proteins(structure, targets)} == wanted


def test_both_halves_of_a_fusion_are_placed(tmp_path):
    structure = read_structure(write_model(tmp_path / "m.pdb", {"A": P1 + "GSGS" + P3}))
    placed = place_proteins(structure, [Protein("P1", "", P1), Protein("P3", "", P3)])
    assert {one.accession: one.residues[7] for one in placed} == {"P1": 6, "P3": len(P1) + 4 + 6}


def test_random_pairs_are_all_pairs_of_lysines_in_a_small_structure(tmp_path):
    lysines = [place for place, letter in enumerate(P1) if letter == "K"]
    wanted = sorted(abs(a - b) * STEP_ANGSTROM for a in lysines for b in lysines if a != b)
    found = random_distances_angstrom(
        finished([INTRA]), measured([INTRA], write_model(tmp_path / "m.pdb", {"A": P1})).placements
    )
    assert sorted(found) == pytest.approx(wanted)


def test_scripts_draw_accepted_links_and_set_the_long_ones_apart(tmp_path):
    distances = measured([INTRA, INTER], write_model(tmp_path / "m.pdb", {"A": P1, "B": P2}, {"B": (0, 50)}))
    pymol, chimerax = pymol_script(distances, 0.01), chimerax_script(distances, 0.01)
    assert "xl_within_reach, (first (chain A and resi 4 and name CA)), (first (chain A and resi 11 and" in pymol
    assert "pbond #1/A:4@CA | #1/B:8@CA name xl_too_long" in chimerax
    distances.pairs["q_value"] = 0.02
    assert "pbond" not in chimerax_script(distances, 0.01)


@pytest.mark.parametrize("name", ["m.pdb", "m.cif"])
def test_a_structure_reads_the_same_however_it_was_saved(tmp_path, name):
    path = write_model(tmp_path / name, {"A": P1})
    text, (clean,) = path.read_text(), read_structure(path).chains
    text = text.replace("data_", "data_modèle")
    for saved in (gzip.compress(text.encode()), text.replace("\n", "\r\n").encode("utf-8-sig"), text.encode("utf-16")):
        path.write_bytes(saved)
        assert [chain.atoms for chain in read_structure(path).chains] == [clean.atoms]


@pytest.mark.parametrize("text", [">P1\nMKR\n", "data_x\nloop_\n_a.b\n_a.c\n1\n", "ATOM      1  CA\n", "data_x\n", " "])
def test_what_is_no_structure_is_refused_by_name(tmp_path, text):
    (tmp_path / "m.pdb").write_text(text)
    with pytest.raises(InputCorruptError, match=r"m\.pdb .*PDB or mmCIF"):
        read_structure(tmp_path / "m.pdb")
