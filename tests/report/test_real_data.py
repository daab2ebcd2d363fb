from functools import cache

import gemmi
import numpy as np
import pytest

from tests.report.browser import contents_of, go
from tests.report.restraint_readers import read_restraints
from xl_plugin.confidence.levels import residue_pairs
from xl_plugin.database.decoys import load_database
from xl_plugin.engine.search import run_search
from xl_plugin.report.alignment import place_proteins
from xl_plugin.report.distances import distance_table, measure, random_distances_angstrom
from xl_plugin.report.restraint_formats import FORMATS
from xl_plugin.report.structure import read_structure
from xl_plugin.settings import Settings
from xl_plugin.topp import report_tool

LIMIT_ANGSTROM = 35


@cache
def pol_ii(real_data):
    fastas = [real_data / "polii_bs3/proteins.fasta", real_data / "fasta/ecoli_k12.fasta"]
    result = run_search([real_data / "polii_bs3/spectra.mgf"], fastas, Settings(cross_linker_name=("BS3",)))
    return result, read_structure(real_data / "structures/1wcm.pdb.gz")


@pytest.mark.parametrize("program", FORMATS)
def test_pol_ii_restraints_name_linkable_residues_of_its_structure_that_lie_close(real_data, program):
    result, structure = pol_ii(real_data)
    model = gemmi.read_structure(str(structure.path))[0]
    restraints, lengths = read_restraints(result, program, structure), []
    for chain_a, number_a, chain_b, number_b, _ in restraints:
        a, b = model[chain_a][str(number_a)][0], model[chain_b][str(number_b)][0]
        assert all(residue.name == "LYS" or residue.seqid.num <= 2 for residue in (a, b))
        lengths.append(a["CA"][0].pos.dist(b["CA"][0].pos))
    assert len(restraints) >= 4 and np.median(lengths) < 30


def test_accepted_pol_ii_links_fit_its_structure_and_random_lysine_pairs_do_not(real_data):
    """With -s it prints the figures."""
    result, structure = pol_ii(real_data)
    distances = measure(result, residue_pairs(result).table, structure)
    accepted = distance_table(distances).query("q_value <= 0.01")["distance_angstrom"]
    within, resolved = (accepted <= LIMIT_ANGSTROM).sum(), accepted.count()
    by_chance = np.mean(random_distances_angstrom(result, distances.placements) <= LIMIT_ANGSTROM)
    print(f"{len(accepted)} accepted, {resolved} resolved, {within} within {LIMIT_ANGSTROM} Å; random: {by_chance:.1%}")
    assert resolved >= 50 and within >= 0.9 * resolved and by_chance < 0.2


@pytest.mark.parametrize(
    ("name", "sample", "chains", "shift"), [("1wcm", "polii_bs3", "ABCDEFGHIJKL", 0), ("4f5s", "bsa_dsso", "AB", 24)]
)
def test_the_alignment_finds_the_numbering_of_the_depositors(real_data, name, sample, chains, shift):
    fastas = [real_data / sample / "proteins.fasta", real_data / "fasta/ecoli_k12.fasta"]
    proteins = [one for one in load_database(fastas, Settings(), []).proteins if one.decoy_of is None]
    placements = place_proteins(read_structure(real_data / f"structures/{name}.pdb.gz"), proteins)
    assert "".join(one.chain.name for one in placements) == chains
    for one in placements:
        assert {position - one.chain.atoms[place].number for position, place in one.residues.items()} == {shift}
        assert len(one.residues) == len(one.chain.atoms)


def test_results_of_openpepxl_get_their_spectra_though_it_does_not_count_ms1_scans(real_data, tmp_path, browse):
    names = {"-in": "output2.idXML", "-in_spectra": "input2.mzML", "-database": "input2.fasta"}
    files = {flag: real_data / "openms_labelfree" / f"OpenPepXLLF_{name}" for flag, name in names.items()}
    files["-out_html"] = tmp_path / "r.html"
    assert report_tool.main([str(word) for pair in files.items() for word in pair]) == 0
    contents = contents_of(tmp_path / "r.html")
    matches = contents["tables"]["matches"]
    assert min(matches["_spectrum"]) == 0
    assert all(one["sequence"] for one in contents["proteins"] if not one["names"]["gene"].startswith("decoy "))
    page = browse(tmp_path / "r.html")
    for view in ("overview", "network", f"spectrum?match={np.argmax(matches['score'])}"):
        go(page, view)
    assert page.locator(".spectrum .ion").count() >= 5
