"""Two peptides that touch in a protein, as one. It often has more missed cleavages than the index holds."""

from dataclasses import replace

import numpy as np

from xl_plugin.chemistry.masses import WATER_DA
from xl_plugin.compiled.arrays import Ints
from xl_plugin.compiled.jit import inlined, int64, kernel
from xl_plugin.database.digestion import MAX_LENGTH, PROTEIN_C_TERM
from xl_plugin.database.forms import CARRIES_MONO_LINK, IS_HEAVY, MAX_PENALTY, Forms, PeptideIndex, write_prefix_masses
from xl_plugin.database.origins import Origins
from xl_plugin.database.peptides import Peptides


@kernel
def touching_occurrences(forms: Forms, origins: Origins, starts: Ints, first: int, second: int) -> Ints:
    """The occurrences of `first` that `second` follows at once. `starts` are those of all occurrences."""
    own, others = forms.peptides[first], forms.peptides[second]
    touching, count = np.empty(origins.firsts[own + 1] - origins.firsts[own], np.int64), 0
    for occurrence in range(origins.firsts[own], origins.firsts[own + 1]):
        for other in range(origins.firsts[others], origins.firsts[others + 1]):
            if starts[occurrence] + forms.lengths[first] == starts[other]:
                touching[count], count = occurrence, count + 1
    return touching[:count]


@inlined
def with_forms(index: PeptideIndex, forms: Forms) -> PeptideIndex:
    return PeptideIndex(index.proteome, index.chemistry, forms, index.site_kinds, index.tuning)


@kernel
def joined_form(index: PeptideIndex, first: int, second: int, start: int) -> Forms:
    """One form of these two. Its mass is NaN if they cannot be joined."""
    forms, columns = index.forms, index.forms.modifications.shape[1]
    first_length, length = int64(forms.lengths[first]), int64(forms.lengths[first]) + forms.lengths[second]
    flags = forms.flags[first] & ~PROTEIN_C_TERM | forms.flags[second] & (PROTEIN_C_TERM | CARRIES_MONO_LINK | IS_HEAVY)
    penalty = min(int64(forms.penalties[first]) + forms.penalties[second], MAX_PENALTY)
    codes, count, can_join = np.zeros((1, 2 * columns), forms.modifications.dtype), 0, length <= MAX_LENGTH
    for form, offset in ((first, 0), (second, first_length)):
        for code in forms.modifications[form]:
            if code:
                can_join &= code >> 8 > 0 if offset else code >> 8 <= first_length
                codes[0, count], count = code + (offset << 8), count + 1
    joined = Forms(
        np.full(1, np.nan),
        np.zeros(1, forms.peptides.dtype),
        np.full(1, start, forms.starts.dtype),
        np.full(1, length, forms.lengths.dtype),
        np.full(1, flags, forms.flags.dtype),
        np.full(1, penalty, forms.penalties.dtype),
        codes,
    )
    if can_join:
        prefixes_da = np.empty(MAX_LENGTH)
        joined.masses_da[0] = prefixes_da[write_prefix_masses(with_forms(index, joined), 0, prefixes_da) - 1] + WATER_DA
    return joined


def uncut_peptides(peptides: Peptides, first: int, second: int) -> Peptides:
    """`joined_form` with the proteins that it lies in, so that it can be spelled out."""
    touching = touching_occurrences(peptides.index.forms, peptides.origins, peptides.occurrence_starts, first, second)
    starts, proteins = peptides.occurrence_starts[touching], peptides.origins.proteins[touching]
    origins = peptides.origins._replace(firsts=np.array([0, len(starts)], np.int32), proteins=proteins)
    index = peptides.index._replace(forms=joined_form(peptides.index, first, second, int(starts[0])))
    return replace(peptides, index=index, origins=origins, occurrence_starts=starts)
