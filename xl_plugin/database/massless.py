"""Tells the user of the peptides that cannot be searched, as they hold a letter with no one mass."""

from collections.abc import Sequence
from itertools import pairwise

from xl_plugin.chemistry.enzymes import protease
from xl_plugin.chemistry.masses import MASSLESS_LETTERS
from xl_plugin.chemistry.residues import custom_residues_da
from xl_plugin.database.protein import Protein
from xl_plugin.settings import Settings


def note_massless_letters(targets: Sequence[Protein], settings: Settings, notes: list[str]) -> None:
    letters = "".join(letter for letter in MASSLESS_LETTERS if letter not in custom_residues_da(settings))

    def holds_one(sequence: str) -> bool:
        return any(letter in sequence for letter in letters)

    holders = [protein for protein in targets if holds_one(protein.sequence)]
    if not holders:
        return
    text = "\n".join(protein.sequence for protein in holders)
    cuts = [0, *protease(settings, letters).cuts(text).tolist(), len(text)]
    count = sum(holds_one(peptide) for start, stop in pairwise(cuts) for peptide in text[start:stop].split())
    found = [letter for letter in letters if letter in text]
    notes.append(
        f"Peptides not searched, as they hold {' or '.join(found)}: {count:,} without missed cleavages, in "
        f"{len(holders):,} of the proteins, such as {holders[0].accession}. If the letter stands for a known residue, "
        f"give its mass, as in -peptide:custom_residues {found[0]}=251.09463."
    )
