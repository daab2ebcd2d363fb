"""Forms: peptides with their modifications. How they are listed, weighed and linked."""

from typing import NamedTuple

import numpy as np

from xl_plugin.chemistry.masses import WATER_DA
from xl_plugin.compiled.arrays import Bools, Floats, Ints
from xl_plugin.compiled.jit import int64, kernel, small
from xl_plugin.compiled.vectors import prefetch
from xl_plugin.database.digestion import MAX_LENGTH, PROTEIN_C_TERM, PROTEIN_N_TERM, SPECIFIC, Proteome

SLOTS = N_TERM_SLOT, PROTEIN_N_TERM_SLOT, C_TERM_SLOT, PROTEIN_C_TERM_SLOT, RESIDUE_SLOT = range(5)
"""Where on a residue a modification can sit."""

CARRIES_MONO_LINK = 16
"""A flag of a form, beside those of its peptide."""

PENALTY_NATS = 0.5
"""A penalty is a negative log prior in steps of this size. It says how much rarer than a plain peptide a form is."""
MAX_PENALTY = 63
MISSED_CLEAVAGE_PENALTY, MODIFICATION_PENALTY, MONO_LINK_PENALTY, SIDE_SITE_PENALTY, SEMI_PENALTY = 2, 3, 5, 6, 8

NO_SITE = 255
MAIN_SITE, SIDE_SITE, UNLINKED_SITE = 1, 2, 3
"""Kinds of site. Nothing binds the last, so a modification does not take it."""


class Chemistry(NamedTuple):
    """Modifications are numbered from 1; 0 is none. Letters index the last axis."""

    residue_masses_da: Floats
    """With the fixed side-chain modifications."""
    modification_masses_da: Floats
    fixed: Ints
    """[slot, letter]: the modification."""
    variable: Ints
    """[slot, letter, n]: the modifications that may sit there, then zeros."""
    first_mono_link: int
    """Modifications from this number on are mono-links."""
    cuts_after: Bools
    cuts_before: Bools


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
def _was_cut(chemistry: Chemistry, letter: int, place: int, length: int, flags: int) -> bool:
    """Whether the enzyme cut at this residue, which shows that it carried no linker."""
    if place == length and chemistry.cuts_after[letter] and not flags & PROTEIN_C_TERM:
        return True
    return place == 1 and chemistry.cuts_before[letter] and not flags & PROTEIN_N_TERM


@small
def _blocks_a_cut(proteome: Proteome, chemistry: Chemistry, start: int, place: int, length: int) -> bool:
    """Whether a linker on this residue explains a missed cleavage."""
    if not 1 <= place <= length:
        return False
    letter = proteome.residues[start + place - 1]
    if place < length and chemistry.cuts_after[letter] and proteome.cuts[start + place]:
        return True
    return place > 1 and chemistry.cuts_before[letter] and proteome.cuts[start + place - 1]


@small
def weigh_residues(index: PeptideIndex, form: int, masses_da: Floats) -> int:
    """Write the mass of each residue, terminal modifications included, and return the length."""
    forms, chemistry, residues = index.forms, index.chemistry, index.proteome.residues
    start, length, flags = forms.starts[form], int64(forms.lengths[form]), forms.flags[form]
    for position in range(length):
        masses_da[position] = chemistry.residue_masses_da[residues[np.uint64(start + position)]]
    shifts_da = chemistry.modification_masses_da
    masses_da[0] += shifts_da[chemistry.fixed[slot_of(0, length, flags), residues[start]]]
    last = length - 1
    masses_da[last] += shifts_da[chemistry.fixed[slot_of(length + 1, length, flags), residues[start + last]]]
    for column in range(forms.modifications.shape[1]):
        place, modification = divmod(int64(forms.modifications[form, column]), 256)
        if modification:
            position = min(max(place, 1), length) - 1
            replaced = chemistry.fixed[slot_of(place, length, flags), residues[start + position]]
            masses_da[position] += shifts_da[modification] - shifts_da[replaced]
    return length


@small
def _add_site(index: PeptideIndex, form: int, place: int, kind: int, penalties: Ints, places: Ints) -> bool:
    """Record a place that a linker end reacts with, if it is free. Return whether that makes one more site."""
    forms, chemistry, proteome = index.forms, index.chemistry, index.proteome
    start, length = forms.starts[form], int64(forms.lengths[form])
    position = min(max(place, 1), length) - 1
    if _was_cut(chemistry, proteome.residues[start + position], place, length, forms.flags[form]):
        return False
    for column in range(0 if kind == UNLINKED_SITE else forms.modifications.shape[1]):
        if forms.modifications[form, column] and forms.modifications[form, column] >> 8 == place:
            return False
    penalty = int64(forms.penalties[form]) + (SIDE_SITE_PENALTY if kind == SIDE_SITE else 0)
    penalty -= MISSED_CLEAVAGE_PENALTY * _blocks_a_cut(proteome, chemistry, start, place, length)
    penalty, is_new = min(max(penalty, 0), MAX_PENALTY), penalties[position] == NO_SITE
    if penalty < penalties[position]:
        penalties[position], places[position] = penalty, place
    return is_new


@small
def find_sites(index: PeptideIndex, form: int, end: int, penalties: Ints, places: Ints) -> int:
    """Write, for each residue, the penalty of the form linked there (or NO_SITE) and the place. Return the count."""
    length, flags, kinds = int64(index.forms.lengths[form]), index.forms.flags[form], index.site_kinds[end]
    letters, count = index.proteome.residues[index.forms.starts[form] :], 0
    for position in range(length):
        penalties[position] = NO_SITE
    if kinds[slot_of(0, length, flags), letters[0]]:
        count += _add_site(index, form, 0, kinds[slot_of(0, length, flags), letters[0]], penalties, places)
    for position in range(length):
        if kinds[RESIDUE_SLOT, letters[position]]:
            count += _add_site(index, form, position + 1, kinds[RESIDUE_SLOT, letters[position]], penalties, places)
    last_kind = kinds[slot_of(length + 1, length, flags), letters[length - 1]]
    if last_kind:
        count += _add_site(index, form, length + 1, last_kind, penalties, places)
    return count


@small
def _list_options(
    index: PeptideIndex, start: int, length: int, flags: int, notable: Bools, options: Ints
) -> tuple[int, int]:
    """Write each variable modification that a peptide can take, by place. Return their count and that of its sites."""
    chemistry, count, sites = index.chemistry, 0, 0
    for place in range(length + 2):
        letter = index.proteome.residues[np.uint64(start + min(max(place, 1), length) - 1)]
        if 0 < place <= length and not notable[letter]:
            continue
        slot = slot_of(place, length, flags)
        linkable = False
        for end in range(len(index.site_kinds)):
            linkable |= 0 < index.site_kinds[end, slot, letter] < UNLINKED_SITE
        linkable = linkable and not _was_cut(chemistry, letter, place, length, flags)
        sites += linkable
        for choice in range(chemistry.variable.shape[2]):
            modification = chemistry.variable[slot, letter, choice]
            if not modification:
                break
            if linkable or modification < chemistry.first_mono_link:
                options[count] = place * 256 + modification
                count += 1
    return count, sites


@kernel
def list_forms(
    index: PeptideIndex, starts: Ints, lengths: Ints, flags: Ints, max_variable: int, mass_range_da: tuple[float, float]
) -> int:
    """Count the forms of the given peptides, and write as many as `index.forms` has room for, not yet sorted."""
    proteome, chemistry, forms = index.proteome, index.chemistry, index.forms
    shifts_da, residues = chemistry.modification_masses_da, proteome.residues
    options = np.empty((MAX_LENGTH + 2) * chemistry.variable.shape[2], np.int64)
    chosen = np.empty(max_variable + 2, np.int64)
    # Most residues can be neither modified nor linked.
    notable = chemistry.variable[RESIDUE_SLOT, :, 0] != 0
    for end in range(len(index.site_kinds)):
        notable |= index.site_kinds[end, RESIDUE_SLOT] != 0
    count = 0
    for peptide in range(len(starts)):
        fetch_residues(proteome, starts[min(peptide + 8, len(starts) - 1)])
        start, length, peptide_flags = starts[peptide], int64(lengths[peptide]), flags[peptide]
        plain_da, missed = WATER_DA, -int64(proteome.cuts[start])
        for position in range(length):
            plain_da += chemistry.residue_masses_da[residues[np.uint64(start + position)]]
            missed += proteome.cuts[np.uint64(start + position)]
        plain_da += shifts_da[chemistry.fixed[slot_of(0, length, peptide_flags), residues[start]]]
        plain_da += shifts_da[chemistry.fixed[slot_of(length + 1, length, peptide_flags), residues[start + length - 1]]]
        # Enzymes that cut at many residues miss many cuts, so only the first few count against a peptide.
        plain_penalty = MISSED_CLEAVAGE_PENALTY * min(missed, 4) + (0 if peptide_flags & SPECIFIC else SEMI_PENALTY)
        option_count, sites = _list_options(index, start, length, peptide_flags, notable, options)
        depth = following = 0
        fresh = True
        while depth >= 0:
            mass_da, penalty, mono_links = plain_da, plain_penalty, 0
            for level in range(depth):
                place, modification = divmod(options[chosen[level]], 256)
                letter = residues[start + min(max(place, 1), length) - 1]
                replaced = chemistry.fixed[slot_of(place, length, peptide_flags), letter]
                mass_da += shifts_da[modification] - shifts_da[replaced]
                if modification < chemistry.first_mono_link:
                    penalty += MODIFICATION_PENALTY
                else:
                    mono_links += 1
                    penalty += MONO_LINK_PENALTY
                    penalty -= MISSED_CLEAVAGE_PENALTY * _blocks_a_cut(proteome, chemistry, start, place, length)
            allowed = depth - mono_links <= max_variable and mono_links <= (1 if sites > 1 else 0)
            if fresh and allowed and mass_range_da[0] <= mass_da <= mass_range_da[1]:
                if count < len(forms.masses_da):
                    forms.masses_da[count], forms.peptides[count] = mass_da, peptide
                    forms.flags[count] = peptide_flags | (CARRIES_MONO_LINK if mono_links else 0)
                    forms.penalties[count] = min(penalty, MAX_PENALTY)
                    for level in range(depth):
                        forms.modifications[count, level] = options[chosen[level]]
                count += 1
            # Walk the sets of options depth first, with at most one option at a place.
            while depth and following < option_count and options[following] >> 8 == options[chosen[depth - 1]] >> 8:
                following += 1
            fresh = allowed and following < option_count and depth <= max_variable
            if fresh:
                chosen[depth] = following
                depth += 1
            else:
                depth -= 1
                following = chosen[max(depth, 0)]
            following += 1
    return count
