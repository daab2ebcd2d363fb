"""A form of the index as text: its residues, its modifications, and the proteins that it can come from."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from xl_plugin.chemistry.modifications import PlacedModification, format_modifications, openms_sequence
from xl_plugin.chemistry.products import Anchor
from xl_plugin.columns import LIST_SEPARATOR
from xl_plugin.database import forms as slots
from xl_plugin.database.digestion import DECOY, PROTEIN_C_TERM, PROTEIN_N_TERM
from xl_plugin.database.peptides import Peptides
from xl_plugin.database.protein import Protein
from xl_plugin.database.rules import SearchRules


class ChainText(NamedTuple):
    peptide: str
    modifications: list[PlacedModification]
    accessions: list[str]
    starts: list[int]
    is_decoy: bool

    @staticmethod
    def absent() -> "ChainText":
        return ChainText("", [], [], [], False)

    def columns(self) -> dict[str, Any]:
        return {
            "peptide": self.peptide,
            "sequence": openms_sequence(self.peptide, self.modifications),
            "modifications": format_modifications(self.modifications),
            "proteins": LIST_SEPARATOR.join(self.accessions),
            "starts": LIST_SEPARATOR.join(map(str, self.starts)),
            "decoy": self.is_decoy,
        }


def chain_text(rules: SearchRules, peptides: Peptides, form: int, links: Sequence[tuple[int, Anchor]]) -> ChainText:
    """`links` are the places that the linker holds."""
    forms, proteome = peptides.index.forms, peptides.index.proteome
    length = int(forms.lengths[form])
    own = peptides.occurrences(form)
    peptide = peptides.residues(form)
    needs_n_term, needs_c_term = _protein_termini_needed(rules, peptides, form, peptide, [place for place, _ in links])
    by_misfits: dict[int, list[tuple[Protein, int]]] = {}
    occurrences = zip(peptides.origins.proteins[own].tolist(), peptides.occurrence_starts[own], strict=True)
    for number, start in occurrences:
        protein, before = peptides.proteins[number], int(start - proteome.protein_starts[number])
        at_n_term, at_c_term = protein.termini_held(before, length)
        by_misfits.setdefault((needs_n_term > at_n_term) + (needs_c_term > at_c_term), []).append((protein, before))
    # A peptide can start one protein and end another, and then no protein may have both termini.
    sources = by_misfits[min(by_misfits)]
    accessions, starts = [protein.accession for protein, _ in sources], [before + 1 for _, before in sources]
    peptide = sources[0][0].sequence[starts[0] - 1 : starts[0] - 1 + length]
    displaced = {place for place, anchor in links if anchor.displaced_da}
    modifications = list(_modifications(rules, peptides, form, peptide, displaced))
    return ChainText(peptide, modifications, accessions, starts, bool(forms.flags[form] & DECOY))


def _protein_termini_needed(
    rules: SearchRules, peptides: Peptides, form: int, peptide: str, linked: list[int]
) -> tuple[bool, bool]:
    """Whether links or modifications show that a chain starts its protein, and that it ends it."""
    chemistry, enzyme, length = peptides.index.chemistry, rules.protease, len(peptide)
    held = set(linked)
    for place, number in (divmod(code, 256) for code in peptides.index.forms.modifications[form].tolist() if code):
        slot, letter = (slots.C_TERM_SLOT, peptide[-1]) if place else (slots.N_TERM_SLOT, peptide[0])
        only_at_protein_end = not 0 < place <= length and number not in chemistry.variable[slot, ord(letter)]
        if only_at_protein_end or number >= chemistry.first_mono_link:
            held.add(place)
    return (
        0 in held or (1 in held and peptide[0] in enzyme.cuts_before),
        length + 1 in held or (length in held and peptide[-1] in enzyme.cuts_after),
    )


def _modifications(
    rules: SearchRules, peptides: Peptides, form: int, peptide: str, displaced: set[int]
) -> Iterator[PlacedModification]:
    forms, chemistry = peptides.index.forms, peptides.index.chemistry
    letters, flags = list(peptide.encode()), int(forms.flags[form])
    n_slot = slots.PROTEIN_N_TERM_SLOT if flags & PROTEIN_N_TERM else slots.N_TERM_SLOT
    c_slot = slots.PROTEIN_C_TERM_SLOT if flags & PROTEIN_C_TERM else slots.C_TERM_SLOT
    on_residues = chemistry.fixed[slots.RESIDUE_SLOT].take(letters).tolist()
    numbers = [chemistry.fixed[n_slot, letters[0]], *on_residues, chemistry.fixed[c_slot, letters[-1]]]
    for code in filter(None, forms.modifications[form].tolist()):
        numbers[code >> 8] = code & 255
    for place, number in enumerate(numbers):
        if number and place not in displaced:
            mass_da = float(chemistry.modification_masses_da[number])
            yield PlacedModification(place, rules.modification_names[number], mass_da)
