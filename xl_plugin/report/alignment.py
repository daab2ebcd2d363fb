"""Which chains of a structure are which proteins, residue by residue. The file's own numbering plays no part."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import gemmi
import numpy as np

from xl_plugin.database.protein import Protein
from xl_plugin.report.structure import Structure, StructureChain

LEAST_IDENTITY = 0.6

_WORD_LENGTH, _FEWEST_WORDS, _MOST_CANDIDATES = 5, 4, 8
_AS_GOOD = 0.97
"""A chain or protein that fits less well than this share of the best is a relative, not a copy."""
_CHAIN_BREAK_ANGSTROM = 4.5


@dataclass(frozen=True, eq=False)
class Placement:
    """One chain as one protein."""

    accession: str
    chain: StructureChain
    residues: dict[int, int]
    """For a position in the protein, from 1, the place in the chain."""
    identical: int
    identity: float
    """Identical residues, as a share of the shorter of the two sequences."""


def place_proteins(structure: Structure, proteins: Iterable[Protein]) -> list[Placement]:
    holders: dict[str, list[StructureChain]] = defaultdict(list)
    for chain in structure.chains:
        for word in _words(chain.sequence):
            holders[word].append(chain)
    shared_words: dict[StructureChain, Counter[Protein]] = {chain: Counter() for chain in structure.chains}
    for protein in proteins:
        for word in _words(protein.sequence) & holders.keys():
            for chain in holders[word]:
                shared_words[chain][protein] += 1

    placements = []
    for chain, counts in shared_words.items():
        ranked = sorted(counts, key=lambda protein: (-counts[protein], protein.accession))[:_MOST_CANDIDATES]
        tried = [_aligned(protein, chain) for protein in ranked if counts[protein] >= _FEWEST_WORDS]
        fitting = [one for one in tried if one.identity >= LEAST_IDENTITY]
        placements += [one for one in fitting if not any(_displaces(other, one) for other in fitting)]
    best = {one.accession: one.identity for one in sorted(placements, key=lambda one: one.identity)}
    return [one for one in placements if one.identity >= _AS_GOOD * best[one.accession]]


def _words(sequence: str) -> set[str]:
    return {sequence[start : start + _WORD_LENGTH] for start in range(len(sequence) - _WORD_LENGTH + 1)}


def _displaces(better: Placement, other: Placement) -> bool:
    """Two proteins can share a chain if they are alike, or if the chain is their fusion."""
    shared = set(better.residues.values()) & set(other.residues.values())
    return other.identical < _AS_GOOD * better.identical and len(shared) > len(other.residues) / 2


def _aligned(protein: Protein, chain: StructureChain) -> Placement:
    scoring = gemmi.AlignmentScoring("b")
    # Residues without coordinates belong where the chain is broken, so a gap is free there and at its ends.
    steps_angstrom = np.linalg.norm(np.diff(chain.coordinates_angstrom, axis=0), axis=1)
    gap_costs = [0, *np.where(steps_angstrom > _CHAIN_BREAK_ANGSTROM, 0, scoring.gapo).tolist(), 0]
    alignment = gemmi.align_string_sequences(_names(protein.sequence), _names(chain.sequence), gap_costs, scoring)
    residues: dict[int, int] = {}
    position, place = 1, 0
    for count, operation in re.findall(r"(\d+)([MID])", alignment.cigar_str()):
        if operation == "M":
            residues |= {position + step: place + step for step in range(int(count))}
        position += int(count) * (operation != "D")
        place += int(count) * (operation != "I")
    shorter = min(len(protein.sequence), len(chain.sequence))
    return Placement(protein.accession, chain, residues, alignment.match_count, alignment.match_count / shorter)


def _names(sequence: str) -> list[str]:
    return [gemmi.expand_one_letter(letter, gemmi.ResidueKind.AA) or "UNK" for letter in sequence]
