"""Contaminants and letters without a mass, as the database is loaded."""

from xl_plugin import Settings
from xl_plugin.database.decoys import load_database


def loaded(folder, sample, contaminants=None, **values):
    paths, notes = [folder / "sample.fasta", folder / "contaminants.fasta"], []
    for path, text in zip(paths, (sample, contaminants or ""), strict=True):
        path.write_text(text)
    return load_database(paths[:1], Settings(**values), notes, (), paths[1:] if contaminants else ()).proteins, notes


def test_contaminants_and_their_decoys_are_marked_unless_the_sample_has_them(tmp_path):
    proteins, notes = loaded(tmp_path, ">BSA\nMAAK\n>1\nMCCK\n", ">CON_BSA\nMAAK\n>1\nMDDK\n>keratin\nMEEK\n")
    marks = {"BSA": False, "1": False, "1_contaminant": True, "keratin": True}
    assert {item.accession: item.contaminant for item in proteins} == marks | {f"DECOY_{k}": marks[k] for k in marks}
    assert notes == ["Contaminants that are in the database too, and so are not marked: 1, such as CON_BSA."]


def test_peptides_with_a_letter_that_has_no_mass_are_counted(tmp_path):
    fasta = ">plain\nMAAKGGR\n>first\nMAXXAKGGRDDBDDKX\n>second\nZAAKGG\n"
    (note,) = loaded(tmp_path, fasta)[1]
    assert "hold B or X or Z: 4 without missed cleavages, in 2 of the proteins, such as first" in note
    (note,) = loaded(tmp_path, fasta, peptide_custom_residues=("X=200", "Z=100"))[1]
    assert "hold B: 1 without" in note
    assert loaded(tmp_path, ">plain\nMAAKGGR\n")[1] == []
