import logging
import re
from dataclasses import replace

import pytest

from tests.report.models import write_model
from tests.report.restraint_readers import read_restraints, text_of
from tests.results.made_up import DSS, SEQUENCES, awkward, database, finished, match
from xl_plugin.report.restraint_formats import FORMATS
from xl_plugin.report.restraints import write_restraint_sequences, write_restraints
from xl_plugin.report.structure import read_structure
from xl_plugin.simulate import random_proteins

P1, P2, P3 = SEQUENCES.values()
LINKS = [
    match("GGKLMVDER", 3, "DEKTAYR", 3),  # P1 11 and P1 4
    match("VNKEFTGR", 3, "DEKTAYR", 3),  # P2 8 and P1 4
    match("VNKEFTGR", 3, "GGKLMVDER", 3),  # P2 8 and P1 11
    match("NNKYFGAR", 3, "GGKLMVDER", 3),  # P3 16 and P1 11
    match("WWKHHPDER", 3, "WWKHHPDER", 3),  # P3 7 twice
    match("TTVKPNGFR", 4, "WWKHHPDER", 3),  # P1 31 or P2 28, and P3 7
]
WITHIN, BETWEEN = [("A", 4, "A", 11)], [("A", 4, "B", 8), ("A", 11, "B", 8), ("A", 11, "C", 16)]


@pytest.fixture(scope="module")
def result():
    return finished(LINKS, fdr=0.05)


def ends(*arguments, **options):
    return [restraint[:4] for restraint in read_restraints(*arguments, **options)]


def structure_of(tmp_path, *arguments, **options):
    return read_structure(write_model(tmp_path / "m.cif", *arguments, **options))


@pytest.mark.parametrize(
    ("program", "wanted", "last"),
    [
        ("alphalink2", WITHIN + BETWEEN, 0.05),
        ("boltz", WITHIN + BETWEEN, 20),
        ("chai", BETWEEN, 30),
        ("haddock", BETWEEN, 30),
        ("disvis", BETWEEN[:2], 30),
    ],
)
def test_chains_follow_the_fasta_and_what_is_left_out_is_counted(result, caplog, program, wanted, last):
    caplog.set_level(logging.INFO, "xl_plugin")
    assert read_restraints(result, program) == [(*one, last) for one in wanted]
    assert f"{len(wanted)} of {len(LINKS)} residue pairs" in caplog.text and "chain B: P2" in caplog.text
    assert sum(map(int, re.findall(r"(\d+) left out", caplog.text))) == len(LINKS) - len(wanted)
    assert "1 left out: the link needs two copies" in caplog.text and "1 left out: a peptide occurs in" in caplog.text


def test_decoys_and_rejected_pairs_give_no_restraint():
    rows = [LINKS[1], match("GGKLMVDER", 3, "GTFEKNVR", 5), LINKS[3]]
    assert ends(finished(rows), "alphalink2") == BETWEEN[:1]


def test_named_proteins_are_the_chains_and_two_copies_take_a_homo_oligomer_link(result, caplog):
    assert ends(result, "chai", proteins=["p3", "P3", "P2", "nobody"]) == [("A", 7, "B", 7), ("A", 7, "C", 28)]
    assert "'nobody' is in no match" in caplog.text
    fasta = text_of(write_restraint_sequences, result, "chai", proteins=["P3", "P3"])
    assert fasta == f">protein|name=A_P3\n{P3}\n>protein|name=B_P3\n{P3}\n"
    assert ends(result, "chai", proteins=["nobody"]) == []


def test_docking_takes_the_names_in_the_structure_and_folding_counts_along_the_sequence(result, tmp_path):
    structure = structure_of(tmp_path, {"X": P2, "NO": P1[:3] + "-" + P1[4:]}, first_number=101)
    for program in ("haddock", "disvis"):
        assert ends(result, program, structure) == [("X", 108, "NO", 111)]
    assert ends(result, "boltz", structure) == [("X", 8, "NO", 11)]
    assert ends(result, "chai", structure) == ends(result, "alphalink2", structure) == [("A", 8, "B", 11)]
    assert "2 left out: a residue is not resolved" in text_of(write_restraints, result, "haddock", structure)


@pytest.mark.parametrize("program", FORMATS)
def test_a_mature_protein_keeps_the_numbers_of_its_structure(tmp_path, program):
    structure = structure_of(tmp_path, {"A": P1[2:], "B": P2[4:]})
    assert ends(finished(LINKS[2:3]), program, structure) == [("A", 9, "B", 4)]


def test_a_homo_oligomer_link_needs_two_chains_of_the_structure(tmp_path):
    result = finished([match("SHKAEDKWQR", 7, "GGKLMVDERSHK", 3)])
    assert ends(result, "alphalink2", structure_of(tmp_path, {"A": P1})) == []
    assert ends(result, "alphalink2", structure_of(tmp_path, {"A": P1, "B": P1})) == [("A", 11, "B", 24)]


def test_named_proteins_choose_among_the_chains_of_the_structure(result, tmp_path):
    structure = structure_of(tmp_path, {"A": P1, "B": P2, "C": P3})
    assert ends(result, "disvis", structure, proteins=["P1", "P3"]) == [("A", 11, "C", 16), ("A", 31, "C", 7)]


def test_a_linker_without_a_reach_needs_one(result):
    result = replace(result, linkers=(replace(DSS, max_distance_angstrom=None),))
    assert "3 left out: the linker has no known reach" in text_of(write_restraints, result, "haddock")
    assert [one[4] for one in read_restraints(result, "haddock", reach_angstrom=22.5)] == [22.5] * 3


def test_more_proteins_than_letters_keep_those_that_are_linked_to_others():
    proteins = database({one.accession: one.sequence for one in random_proteins(30, median_length=60)})
    sequences = [one.sequence for one in proteins.values()][:30]
    rows = [match(one[:8], 2, one[10:18], 2, proteins=proteins) for one in sequences]
    rows.append(match(sequences[28][:8], 2, sequences[29][:8], 2, proteins=proteins))
    found = ends(finished(rows, proteins=proteins, fdr=1.0), "alphalink2")
    assert len(found) == 27 and ("Y", 2, "Z", 2) in found


@pytest.mark.parametrize("program", FORMATS)
def test_users_text_cannot_break_a_file(tmp_path, program):
    result = replace(awkward(), settings=replace(awkward().settings, fdr=1.0))
    assert ends(result, program)
    assert ends(result, program, structure_of(tmp_path, {"A": P1, "B": P2, "=C;x": P3}))
