"""Lists the forms of each peptide: every allowed set of variable modifications and mono-links, light and heavy."""

import numpy as np

from xl_plugin.chemistry.masses import WATER_DA
from xl_plugin.compiled.arrays import Bools, Ints
from xl_plugin.compiled.bisection import Window
from xl_plugin.compiled.jit import int64, kernel, small
from xl_plugin.database.digestion import MAX_LENGTH, SPECIFIC
from xl_plugin.database.forms import (
    CARRIES_MONO_LINK,
    IS_HEAVY,
    LABEL_SLOT,
    MAX_PENALTY,
    RESIDUE_SLOT,
    PeptideIndex,
    fetch_residues,
    slot_of,
    variable_shift_da,
)
from xl_plugin.database.sites import UNLINKED_SITE, blocks_a_cut, was_cut

_Peptide = tuple[int, int, int]
"""Its start in the proteome, its length and its flags."""

_LABEL_MARK = 1 << 16
"""An option is place * 256 + modification. This is added to a label, which may share its place with another option."""


@small
def _list_options(index: PeptideIndex, peptide: _Peptide, notable: Bools, options: Ints) -> tuple[int, int]:
    """Write each variable modification that a peptide can take, by place. Return their count and that of its sites."""
    (start, length, flags), chemistry, count, sites = peptide, index.chemistry, 0, 0
    for place in range(length + 2):
        letter = index.proteome.residues[np.uint64(start + min(max(place, 1), length) - 1)]
        if 0 < place <= length and not notable[letter]:
            continue
        slot = slot_of(place, length, flags)
        for choice in range(chemistry.variable.shape[2] if slot == RESIDUE_SLOT else 0):
            label = chemistry.variable[LABEL_SLOT, letter, choice]
            if not label:
                break
            options[count] = _LABEL_MARK + place * 256 + label
            count += 1
        linkable = False
        for end in range(len(index.site_kinds)):
            linkable |= 0 < index.site_kinds[end, slot, letter] < UNLINKED_SITE
        linkable = linkable and not was_cut(chemistry, letter, place, length, flags)
        sites += linkable
        for choice in range(chemistry.variable.shape[2]):
            modification = chemistry.variable[slot, letter, choice]
            if not modification:
                break
            if linkable or modification < chemistry.first_mono_link:
                options[count] = place * 256 + modification
                count += 1
    return count, sites


@small
def _plain_form(index: PeptideIndex, peptide: _Peptide) -> tuple[float, int]:
    """The mass and the penalty of a peptide with only its fixed modifications."""
    (start, length, flags), proteome, chemistry, tuning = peptide, index.proteome, index.chemistry, index.tuning
    shifts_da, residues = chemistry.modification_masses_da, proteome.residues
    mass_da, missed = WATER_DA, -int64(proteome.cuts[start])
    for position in range(length):
        mass_da += chemistry.residue_masses_da[residues[np.uint64(start + position)]]
        missed += proteome.cuts[np.uint64(start + position)]
    mass_da += shifts_da[chemistry.fixed[slot_of(0, length, flags), residues[start]]]
    mass_da += shifts_da[chemistry.fixed[slot_of(length + 1, length, flags), residues[start + length - 1]]]
    penalty = tuning.missed_cleavage * min(missed, tuning.most_missed_cleavages)
    return mass_da, penalty + (0 if flags & SPECIFIC else tuning.semi_specific)


@small
def _heavy_shift_da(index: PeptideIndex, peptide: _Peptide) -> float:
    (start, length, _), chemistry, shift_da = peptide, index.chemistry, 0.0
    for position in range(start, start + length):
        shift_da += chemistry.modification_masses_da[chemistry.heavy[index.proteome.residues[np.uint64(position)]]]
    return shift_da


@small
def _option_effect(index: PeptideIndex, peptide: _Peptide, option: int) -> tuple[float, int, int]:
    """What a modification adds to a form's mass, to its penalty and to its number of mono-links."""
    (start, length, flags), chemistry, tuning = peptide, index.chemistry, index.tuning
    place, modification = divmod(option & ~_LABEL_MARK, 256)
    letter = index.proteome.residues[start + min(max(place, 1), length) - 1]
    shift_da = variable_shift_da(chemistry, modification, slot_of(place, length, flags), letter)
    if modification < chemistry.first_mono_link:
        return shift_da, tuning.modification, 0
    explains_a_missed_cut = blocks_a_cut(index.proteome, chemistry, start, place, length)
    return shift_da, tuning.mono_link - tuning.missed_cleavage * explains_a_missed_cut, 1


@small
def _next_set(options: Ints, option_count: int, chosen: Ints, size: int, may_grow: bool) -> int:
    """Step to the next set `chosen[:size]`, depth first, with one option at a place. Return its size; 0 at the end."""
    following = chosen[size - 1] + 1 if size else 0
    while True:
        while size and following < option_count and options[following] >> 8 == options[chosen[size - 1]] >> 8:
            following += 1
        if may_grow and following < option_count:
            chosen[size] = following
            return size + 1
        if not size:
            return 0
        size, following, may_grow = size - 1, chosen[size - 1] + 1, True


@kernel
def list_forms(
    index: PeptideIndex, starts: Ints, lengths: Ints, flags: Ints, max_variable: int, mass_range_da: Window
) -> int:
    """Count the forms of the given peptides, and write as many as `index.forms` has room for, not yet sorted."""
    forms, variable, count = index.forms, index.chemistry.variable, 0
    options = np.empty(2 * (MAX_LENGTH + 2) * variable.shape[2], np.int64)
    chosen, is_labelled = np.empty(max_variable + 2, np.int64), index.chemistry.heavy.any()
    # Most residues can be neither modified nor linked.
    notable = (variable[RESIDUE_SLOT, :, 0] != 0) | (variable[LABEL_SLOT, :, 0] != 0)
    for end in range(len(index.site_kinds)):
        notable |= index.site_kinds[end, RESIDUE_SLOT] != 0
    for number in range(len(starts)):
        fetch_residues(index.proteome, starts[min(number + 8, len(starts) - 1)])
        peptide = (int64(starts[number]), int64(lengths[number]), int64(flags[number]))
        plain_da, plain_penalty = _plain_form(index, peptide)
        heavy_da = _heavy_shift_da(index, peptide) if is_labelled else 0.0
        (option_count, sites), size = _list_options(index, peptide, notable, options), 0
        while True:
            mass_da, penalty, mono_links = plain_da, plain_penalty, 0
            for level in range(size):
                effect = _option_effect(index, peptide, options[chosen[level]])
                mass_da, penalty, mono_links = mass_da + effect[0], penalty + effect[1], mono_links + effect[2]
            # A mono-link needs a second site, which is left for the link.
            allowed = size - mono_links <= max_variable and mono_links <= (1 if sites > 1 else 0)
            # A peptide with no residue that takes the label has no heavy form.
            for heavy in range((2 if heavy_da else 1) if allowed else 0):
                if not mass_range_da[0] <= mass_da + heavy * heavy_da <= mass_range_da[1]:
                    continue
                if count < len(forms.masses_da):
                    forms.masses_da[count], forms.peptides[count] = mass_da + heavy * heavy_da, number
                    forms.flags[count] = flags[number] | CARRIES_MONO_LINK * mono_links | IS_HEAVY * heavy
                    forms.penalties[count] = min(penalty, MAX_PENALTY)
                    for level in range(size):
                        forms.modifications[count, level] = options[chosen[level]] & ~_LABEL_MARK
                count += 1
            size = _next_set(options, option_count, chosen, size, allowed and size <= max_variable)
            if not size:
                break
    return count
