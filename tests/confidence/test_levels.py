from dataclasses import replace

import pytest

from tests.results.made_up import database, finished, match
from xl_plugin.confidence.levels import peptide_pairs, protein_pairs, residue_pairs

P1_P2 = match("VNKEFTGR", 3, "DEKTAYR", 3)
P2_P3 = match("NNKYFGAR", 3, "VNKEFTGR", 3)
P1_DECOY = match("GTFEKNVR", 5, "DEKTAYR", 3)
SHARED_P3 = match("TTVKPNGFR", 4, "NNKYFGAR", 3)


def columns(level, *names):
    return level.table[list(names)].to_numpy().tolist()


def test_each_level_counts_its_own_pairs():
    longer = match("MDEKTAYR", 4, "VNKEFTGR", 3)
    other_residue = match("GGKLMVDER", 3, "VNKEFTGR", 3)
    result = finished([P1_DECOY] + [P1_P2] * 7 + [longer, other_residue, P2_P3])
    assert result.matches["q_value"].max() == 1 / 10
    for level, targets in ((peptide_pairs, 4), (residue_pairs, 3), (protein_pairs, 2)):
        assert level(result).table["q_value"].tolist() == [1 / targets] * (targets + 1)
    residues = residue_pairs(result)
    rows = columns(residues, "proteins_a", "positions_a", "proteins_b", "positions_b", "spectra")
    assert rows[1] == ["P1", "4", "P2", "8", 8]
    assert residues.rows.tolist() == [0] + [1] * 8 + [2, 3]


def test_a_shared_peptide_joins_a_better_pair_but_lends_no_score_to_a_weaker_one():
    names = "proteins_a", "proteins_b", "spectra"
    assert columns(protein_pairs(finished([P2_P3, SHARED_P3])), *names) == [["P2", "P3", 2]]
    assert columns(protein_pairs(finished([SHARED_P3, P2_P3])), *names) == [["P1;P2", "P3", 1], ["P2", "P3", 1]]


def test_an_unsure_site_joins_the_sure_one_that_it_may_be():
    unsure = match("SHKAEDKWQR", 7, "VNKEFTGR", 3, other_sites_a="3", site_probability=0.5)
    sure = match("SHKAEDKWQR", 3, "VNKEFTGR", 3)
    assert columns(residue_pairs(finished([unsure, sure, P1_P2])), "positions_a", "spectra") == [["20", 2], ["4", 1]]


def test_an_unsure_site_counts_as_error_and_harms_no_sure_pair():
    result = finished([P1_P2 | {"site_probability": 0.5}, P2_P3, SHARED_P3])
    assert columns(residue_pairs(result), "index", "q_value") == [
        pytest.approx(row, abs=1e-3) for row in ([1, 0], [2, 0], [0, 0.5 / 3])
    ]
    assert peptide_pairs(result).table["q_value"].tolist() == pytest.approx([0, 0, 0], abs=1e-3)


def test_a_peptide_linked_to_its_copy_is_a_class_of_its_own_up_to_residues():
    result = finished([match("WWKHHPDER", 3, "WWKHHPDER", 3), match("WWKHHPDER", 3, "NNKYFGAR", 3)])
    assert columns(residue_pairs(result), "fdr_class") == [["self"], ["intra"]]
    assert columns(protein_pairs(result), "fdr_class", "spectra") == [["intra", 2]]


def test_links_that_need_two_copies_of_a_protein_say_so():
    repeat = database({"P1": "MAAKGRTTVKPNGFRSSEKWRTTVKPNGFR"})
    assert (
        not finished(
            [
                match(
                    "TTVKPNGFR",
                    4,
                    "TTVKPNGFR",
                    4,
                    proteins=repeat,
                    proteins_a="P1;P1",
                    starts_a="7;22",
                    proteins_b="P1;P1",
                    starts_b="7;22",
                )
            ],
            proteins=repeat,
        )
        .matches["homo_oligomer"]
        .any()
    )
    rows = [
        match("GGKLMVDER", 3, "DEKTAYR", 3),
        match("SHKAEDKWQR", 3, "AEDKWQR", 4),
        match("WWKHHPDER", 3, "WWKHHPDER", 3),
        match("SHKAEDKWQR", 3, "TTVKPNGFR", 4),
        match("SHKAEDKWQR", 3, "", 7),
    ]
    result = finished(rows, fdr=1)
    assert result.matches["homo_oligomer"].tolist() == [False, True, True, False, False]
    assert sorted(residue_pairs(result).table["homo_oligomer"]) == [False, False, True, True]
    assert protein_pairs(result).table.set_index("proteins_a")["homo_oligomer"].to_dict() == {"P1": True, "P3": True}


def test_pairs_count_each_run_and_name_their_genes():
    proteins = database()
    proteins["P1"] = replace(proteins["P1"], description="Subunit 5 OS=Yeast GN=RPB5 PE=1")
    link, other = ("GGKLMVDER", 3, "VNKEFTGR", 3), ("WWKHHPDER", 3, "VNKEFTGR", 3)
    rows = [match(*link, run="x"), match(*link, run="x"), match(*link, run="y"), match(*other, run="y")]
    for level in (peptide_pairs, residue_pairs, protein_pairs):
        table = level(finished(rows, proteins=proteins, fdr=1)).table
        assert table[["accepted_in_x", "accepted_in_y", "runs"]].to_numpy().tolist() == [[2, 1, 2], [0, 1, 1]]
        assert table["genes_a"].tolist() == ["RPB5", ""]
