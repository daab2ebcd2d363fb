"""Cutting a proteome into peptides, each kept once."""

from typing import NamedTuple

import numpy as np

from xl_plugin.compiled.arrays import Bools, Floats, Ints
from xl_plugin.compiled.jit import kernel, leaf, small
from xl_plugin.compiled.vectors import prefetch

MAX_LENGTH = 250
"""Residues in a peptide, so that a place in it fits one byte."""

PROTEIN_N_TERM, PROTEIN_C_TERM, SPECIFIC, DECOY = 1, 2, 4, 8
"""Flags of a peptide. SPECIFIC means that the enzyme made both its ends."""

_METHIONINE, _ISOLEUCINE, _LEUCINE = ord("M"), ord("I"), ord("L")


class Proteome(NamedTuple):
    residues: Ints
    """uint8 letters of all proteins, each followed by one separator."""
    cuts: Bools
    """Whether the enzyme cuts before each of those places."""
    protein_starts: Ints
    """One more than there are proteins."""
    target_count: int
    """Proteins from this one on are decoys."""


class DigestRules(NamedTuple):
    residue_masses_da: Floats
    """By letter; NaN ends a peptide."""
    missed_cleavages: int
    min_length: int
    max_residue_mass_da: float
    semi_specific: bool


class Occurrences(NamedTuple):
    """Every place where a peptide is found, in proteome order."""

    starts: Ints
    lengths: Ints
    flags: Ints
    proteins: Ints
    hashes: Ints


@small
def _as_leucine(letter: int) -> int:
    return _LEUCINE if letter == _ISOLEUCINE else letter


@small
def hash_with(earlier: int | np.uint64, letter: int) -> np.uint64:
    """The hash of a peptide with one more residue. I and L are alike."""
    mixed = (np.uint64(earlier) ^ np.uint64(_as_leucine(letter))) * np.uint64(0x9E3779B97F4A7C15)
    return mixed ^ mixed >> np.uint64(29)


@leaf
def digest(proteome: Proteome, rules: DigestRules, first_protein: int, stop_protein: int, found: Occurrences) -> int:
    """Count the peptides of these proteins, and write as many as `found` has room for."""
    residues, cuts, count = proteome.residues, proteome.cuts, 0
    for protein in range(first_protein, stop_protein):
        first, stop = proteome.protein_starts[protein], proteome.protein_starts[protein + 1] - 1
        for start in range(first, stop):
            n_terminal = start == first or (start == first + 1 and residues[first] == _METHIONINE)
            specific_start = n_terminal or cuts[start]
            if not (specific_start or rules.semi_specific):
                continue
            flags = (PROTEIN_N_TERM if n_terminal else 0) | (DECOY if protein >= proteome.target_count else 0)
            mass_da, missed, digest_hash = 0.0, 0, np.uint64(0)
            for end in range(start + 1, min(stop, start + MAX_LENGTH) + 1):
                mass_da += rules.residue_masses_da[residues[end - 1]]
                if not mass_da <= rules.max_residue_mass_da or missed > rules.missed_cleavages:
                    break
                digest_hash = hash_with(digest_hash, residues[end - 1])
                specific_end = end == stop or cuts[end]
                if end - start >= rules.min_length and (specific_end or (rules.semi_specific and specific_start)):
                    if count < len(found.starts):
                        found.starts[count], found.lengths[count] = start, end - start
                        found.proteins[count], found.hashes[count] = protein, digest_hash
                        ends = (PROTEIN_C_TERM if end == stop else 0) | (SPECIFIC * (specific_start and specific_end))
                        found.flags[count] = flags | ends
                    count += 1
                missed += cuts[end]
    return count


@small
def same_residues(residues: Ints, one: int, other: int, length: int) -> bool:
    """Whether two stretches lie within the proteome and are equal, I and L alike."""
    if min(one, other) < 0 or max(one, other) + length > len(residues):
        return False
    place = 0
    while place < length and _as_leucine(residues[one + place]) == _as_leucine(residues[other + place]):
        place += 1
    return place == length


@small
def _same_peptide(residues: Ints, found: Occurrences, one: int, other: int) -> bool:
    if found.hashes[one] != found.hashes[other] or found.lengths[one] != found.lengths[other]:
        return False
    return same_residues(residues, found.starts[one], found.starts[other], found.lengths[one])


@leaf
def finish_hash_order(hashes: Ints, keys: Ints, place_bits: int) -> None:
    """Turn sorted keys into the places of the hashes in ascending order, equal ones by place.

    A key is a hash whose lowest bits were replaced by its place. So only keys that are equal above those can be astray.
    """
    bits, first_alike, high_before = np.uint64(place_bits), 0, np.uint64(0)
    for rank in range(len(keys)):
        high = keys[rank] >> bits
        place, at = keys[rank] ^ (high << bits), rank
        if high != high_before:
            first_alike, high_before = rank, high
        while at > first_alike and hashes[keys[at - 1]] > hashes[place]:
            keys[at] = keys[at - 1]
            at -= 1
        keys[at] = place


@kernel
def group_occurrences(residues: Ints, found: Occurrences, order: Ints) -> tuple[Ints, Ints, Ints]:
    """Gather equal peptides, I and L alike. `order` sorts the occurrences by hash, then by place.

    Returns the occurrences kept, each peptide's first place among them (and their count at the end), and each
    peptide's flags. The decoy occurrences of a target peptide are dropped.
    """
    kept = np.empty(len(order), np.int32)
    firsts, flags = np.empty(len(order) + 1, np.int32), np.zeros(len(order), np.uint8)
    kept_count = peptides = start = 0
    while start < len(order):
        stop = start + 1
        while stop < len(order) and _same_peptide(residues, found, order[start], order[stop]):
            stop += 1
        if stop + 16 < len(order):
            prefetch(found.hashes, order[stop + 16])
            prefetch(found.flags, order[stop + 16])
        firsts[peptides] = kept_count
        for place in range(start, stop):
            if found.flags[order[place]] & DECOY == found.flags[order[start]] & DECOY:
                kept[kept_count] = order[place]
                flags[peptides] |= found.flags[order[place]]
                kept_count += 1
        peptides += 1
        start = stop
    firsts[peptides] = kept_count
    return kept[:kept_count], firsts[: peptides + 1], flags[:peptides]
