"""Proteins, and the database of targets and decoys that a search digests."""

import re
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Protein:
    accession: str
    description: str
    sequence: str
    """Upper-case letters only."""
    decoy_of: str | None = None
    """For a decoy, the accession without its tag; None for a target."""
    contaminant: bool = False
    """Whether it comes from a file of contaminants, or is the decoy of such a protein."""

    @property
    def gene(self) -> str:
        """As UniProt's headers give it; empty where the header has none."""
        found = re.search(r"\bGN=([^\s;]+)", self.description)
        return found[1] if found else ""

    def termini_held(self, start: int, length: int) -> tuple[bool, bool]:
        """Whether the peptide at `start`, from 0, holds the N-terminus (also after loss of Met), and the C-terminus."""
        return self.sequence[:start] in ("", "M"), start + length == len(self.sequence)


@dataclass(frozen=True)
class ProteinDatabase:
    proteins: tuple[Protein, ...]
    """Targets first, in the order of the files, then decoys."""
    decoy_ratio: float
    """Decoys for each target."""
    decoy_string: str
    decoy_prefix: bool
