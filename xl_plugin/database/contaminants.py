"""Proteins that are searched only so that their spectra are not mistaken for the sample's."""

from collections.abc import Sequence
from dataclasses import replace

from xl_plugin.database.fasta import read_fasta
from xl_plugin.database.protein import Protein
from xl_plugin.files.text import StrPath

_SUFFIX = "_contaminant"


def read_contaminants(paths: Sequence[StrPath], sample: Sequence[Protein], notes: list[str]) -> list[Protein]:
    """Those that the sample's database lacks. Albumin is on every such list, yet may be the very protein studied."""
    listed = read_fasta(paths, notes)
    sequences = {protein.sequence for protein in sample} if listed else set()
    if in_both := [protein.accession for protein in listed if protein.sequence in sequences]:
        notes.append(
            f"Contaminants that are in the database too, and so are not marked: {len(in_both):,}, such as {in_both[0]}."
        )
    taken, contaminants = {protein.accession for protein in sample}, []
    for protein in listed:
        if protein.sequence not in sequences:
            accession = protein.accession
            while accession in taken:
                accession += _SUFFIX
            taken.add(accession)
            contaminants.append(replace(protein, accession=accession, contaminant=True))
    return contaminants
