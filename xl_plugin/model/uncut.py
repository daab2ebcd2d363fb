"""Two peptides that touch in a protein, as one.

Linked, they have the mass of that one with a mono-link. It often has more missed cleavages than the index holds.
"""

from dataclasses import replace

import numpy as np

from xl_plugin.chemistry.masses import WATER_DA
from xl_plugin.database.digestion import MAX_LENGTH, PROTEIN_C_TERM, PROTEIN_N_TERM
from xl_plugin.database.forms import CARRIES_MONO_LINK, MAX_PENALTY, Forms, write_residue_masses
from xl_plugin.database.peptides import Peptides


def uncut_peptide(peptides: Peptides, one: int, other: int) -> Peptides | None:
    """An index whose only form is these two joined, or None if they touch nowhere."""
    return _joined(peptides, one, other) or _joined(peptides, other, one)


def _joined(peptides: Peptides, first: int, second: int) -> Peptides | None:
    forms, own = peptides.index.forms, peptides.occurrences(first)
    first_length, second_length = int(forms.lengths[first]), int(forms.lengths[second])
    following = set(peptides.occurrence_starts[peptides.occurrences(second)].tolist())
    touches = [start + first_length in following for start in peptides.occurrence_starts[own].tolist()]
    if not any(touches) or first_length + second_length > MAX_LENGTH:
        return None
    first_codes, second_codes = (list(filter(None, forms.modifications[form].tolist())) for form in (first, second))
    if any(code >> 8 > first_length for code in first_codes) or any(code >> 8 == 0 for code in second_codes):
        return None
    starts, proteins = peptides.occurrence_starts[own][touches], peptides.origins.proteins[own][touches]
    flags = int(forms.flags[first]) & ~PROTEIN_C_TERM | int(forms.flags[second]) & (PROTEIN_C_TERM | CARRIES_MONO_LINK)
    offsets = starts - peptides.index.proteome.protein_starts[proteins]
    termini = [
        peptides.proteins[protein].termini_held(offset, first_length + second_length)
        for protein, offset in zip(proteins.tolist(), offsets.tolist(), strict=True)
    ]
    if not any(at_n_term for at_n_term, _ in termini):
        flags &= ~PROTEIN_N_TERM
    if not any(at_c_term for _, at_c_term in termini):
        flags &= ~PROTEIN_C_TERM
    joined = Forms(
        np.empty(1),
        np.zeros(1, np.int32),
        starts[:1],
        np.array([first_length + second_length], np.uint8),
        np.array([flags], np.uint8),
        np.array([min(int(forms.penalties[first]) + int(forms.penalties[second]), MAX_PENALTY)], np.uint8),
        np.array([[*first_codes, *(code + (first_length << 8) for code in second_codes)]], np.uint16),
    )
    index, masses_da = peptides.index._replace(forms=joined), np.zeros(MAX_LENGTH)
    write_residue_masses(index, 0, masses_da)
    joined.masses_da[0] = masses_da.sum() + WATER_DA
    origins = peptides.origins._replace(firsts=np.array([0, len(starts)], np.int32), proteins=proteins)
    return replace(peptides, index=index, origins=origins, occurrence_starts=starts)
