"""Forms: peptides with their modifications. Their masses, and the index that holds them."""

from typing import NamedTuple

import numpy as np

from xl_plugin.compiled.arrays import Bools, Floats, Ints, Tuning
from xl_plugin.compiled.jit import int64, small
from xl_plugin.compiled.vectors import prefetch
from xl_plugin.database.digestion import PROTEIN_C_TERM, PROTEIN_N_TERM, Proteome

SLOTS = N_TERM_SLOT, PROTEIN_N_TERM_SLOT, C_TERM_SLOT, PROTEIN_C_TERM_SLOT, RESIDUE_SLOT, LABEL_SLOT = range(6)
"""Where on a residue a modification can sit. An isotope label has a slot of its own, so that nothing displaces it."""

CARRIES_MONO_LINK, IS_HEAVY = 16, 32
"""Flags of a form, beside those of its peptide. A heavy form has the `peptide:label` on all its residues."""

PENALTY_NATS = 0.5
"""A penalty is a negative log prior in steps of this size. It says how much rarer than a plain peptide a form is."""
MAX_PENALTY = 63

NONE = -1
"""For an anchor, a form or a site."""


class Chemistry(NamedTuple):
    """Modifications are numbered from 1; 0 is none. Letters index the last axis."""

    residue_masses_da: Floats
    """With the fixed side-chain modifications and labels."""
    modification_masses_da: Floats
    fixed: Ints
    """[slot, letter]: the modification."""
    variable: Ints
    """[slot, letter, n]: the modifications that may sit there, then zeros."""
    first_mono_link: int
    """Modifications from this number on are mono-links."""
    cuts_after: Bools
    cuts_before: Bools
    is_label: Bools
    """By modification."""
    heavy: Ints
    """By letter: the label that it has in a heavy form."""


class Forms(NamedTuple):
    masses_da: Floats
    peptides: Ints
    starts: Ints
    """In the proteome."""
    lengths: Ints
    flags: Ints
    penalties: Ints
    modifications: Ints
    """uint16 [form, n]: place * 256 + modification, then zeros. Place 0 is the N-terminus, length + 1 the C."""


class PeptideIndex(NamedTuple):
    proteome: Proteome
    chemistry: Chemistry
    forms: Forms
    """Ascending in mass."""
    site_kinds: Ints
    """[linker end, slot, letter]: 0, or the kind of site."""
    tuning: Tuning
    """[peptides]: the penalties."""


@small
def fetch_residues(proteome: Proteome, start: int) -> None:
    """Ask for a peptide that is soon to be read."""
    for offset in (0, 24):
        prefetch(proteome.residues, start + offset)
        prefetch(proteome.cuts, start + offset)


@small
def slot_of(place: int, length: int, flags: int) -> int:
    if place == 0:
        return PROTEIN_N_TERM_SLOT if flags & PROTEIN_N_TERM else N_TERM_SLOT
    if place > length:
        return PROTEIN_C_TERM_SLOT if flags & PROTEIN_C_TERM else C_TERM_SLOT
    return RESIDUE_SLOT


@small
def variable_shift_da(chemistry: Chemistry, modification: int, slot: int, letter: int) -> float:
    """What a variable modification or mono-link adds in place of the fixed one."""
    replaced = chemistry.fixed[LABEL_SLOT if chemistry.is_label[modification] else slot, letter]
    return chemistry.modification_masses_da[modification] - chemistry.modification_masses_da[replaced]


@small
def write_residue_masses(index: PeptideIndex, form: int, masses_da: Floats) -> int:
    """Write the mass of each residue, terminal modifications included, and return the length."""
    forms, chemistry, residues = index.forms, index.chemistry, index.proteome.residues
    start, length, flags = forms.starts[form], int64(forms.lengths[form]), forms.flags[form]
    for position in range(length):
        masses_da[position] = chemistry.residue_masses_da[residues[np.uint64(start + position)]]
    shifts_da = chemistry.modification_masses_da
    for position in range(length if flags & IS_HEAVY else 0):
        masses_da[position] += shifts_da[chemistry.heavy[residues[np.uint64(start + position)]]]
    masses_da[0] += shifts_da[chemistry.fixed[slot_of(0, length, flags), residues[start]]]
    last = length - 1
    masses_da[last] += shifts_da[chemistry.fixed[slot_of(length + 1, length, flags), residues[start + last]]]
    for column in range(forms.modifications.shape[1]):
        place, modification = divmod(int64(forms.modifications[form, column]), 256)
        if modification:
            position = min(max(place, 1), length) - 1
            slot = slot_of(place, length, flags)
            masses_da[position] += variable_shift_da(chemistry, modification, slot, residues[start + position])
    return length


@small
def write_prefix_masses(index: PeptideIndex, form: int, masses_da: Floats) -> int:
    """Write the mass of the first 1, 2, ... residues, and return the length."""
    length, total_da = write_residue_masses(index, form, masses_da), 0.0
    for position in range(length):
        total_da += masses_da[position]
        masses_da[position] = total_da
    return length
