"""Where a linker can bind a form, and how likely each site is."""

from xl_plugin.compiled.arrays import Ints
from xl_plugin.compiled.jit import int64, small
from xl_plugin.database.digestion import PROTEIN_C_TERM, PROTEIN_N_TERM, Proteome
from xl_plugin.database.forms import MAX_PENALTY, RESIDUE_SLOT, Chemistry, PeptideIndex, slot_of

NO_SITE = 255
MAIN_SITE, SIDE_SITE, UNLINKED_SITE = 1, 2, 3
"""Kinds of site. Nothing binds the last, so a modification does not take it."""


@small
def was_cut(chemistry: Chemistry, letter: int, place: int, length: int, flags: int) -> bool:
    """Whether the enzyme cut at this residue, which shows that it carried no linker."""
    if place == length and chemistry.cuts_after[letter] and not flags & PROTEIN_C_TERM:
        return True
    return place == 1 and chemistry.cuts_before[letter] and not flags & PROTEIN_N_TERM


@small
def blocks_a_cut(proteome: Proteome, chemistry: Chemistry, start: int, place: int, length: int) -> bool:
    """Whether a linker on this residue explains a missed cleavage."""
    if not 1 <= place <= length:
        return False
    letter = proteome.residues[start + place - 1]
    if place < length and chemistry.cuts_after[letter] and proteome.cuts[start + place]:
        return True
    return place > 1 and chemistry.cuts_before[letter] and proteome.cuts[start + place - 1]


@small
def _add_site(index: PeptideIndex, form: int, place: int, kind: int, penalties: Ints, places: Ints) -> bool:
    """Record a place that a linker end reacts with, if it is free. Return whether that makes one more site."""
    forms, chemistry, proteome = index.forms, index.chemistry, index.proteome
    start, length = forms.starts[form], int64(forms.lengths[form])
    position = min(max(place, 1), length) - 1
    if was_cut(chemistry, proteome.residues[start + position], place, length, forms.flags[form]):
        return False
    for column in range(0 if kind == UNLINKED_SITE else forms.modifications.shape[1]):
        code = forms.modifications[form, column]
        if code and code >> 8 == place and not chemistry.is_label[code & 255]:
            return False
    penalty = int64(forms.penalties[form]) + (index.tuning.side_site if kind == SIDE_SITE else 0)
    penalty -= index.tuning.missed_cleavage * blocks_a_cut(proteome, chemistry, start, place, length)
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
