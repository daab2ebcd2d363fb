"""A form of the index as text: its residues, its modifications, and the proteins that it can come from."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from xl_plugin.chemistry.crosslinker import PEPTIDE_C_TERM, PEPTIDE_N_TERM
from xl_plugin.chemistry.labels import HEAVY, LIGHT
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
    label: str = ""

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
            "label": self.label,
        }


def chain_text(rules: SearchRules, peptides: Peptides, form: int, links: Sequence[tuple[int, Anchor]]) -> ChainText:
    """`links` are the places that the linker holds."""
    forms, proteome = peptides.index.forms, peptides.index.proteome
    length = int(forms.lengths[form])
    own = peptides.occurrences(form)
    peptide = peptides.residues(form)
    needs_n_term, needs_c_term = _protein_termini_needed(rules, peptides, form, peptide, links)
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
    flags, takes_label = forms.flags[form], rules.chemistry.heavy.take(list(peptide.encode())).any()
    label = HEAVY if flags & slots.IS_HEAVY else LIGHT if takes_label else ""
    return ChainText(peptide, modifications, accessions, starts, bool(flags & DECOY), label)


def _protein_termini_needed(
    rules: SearchRules, peptides: Peptides, form: int, peptide: str, links: Sequence[tuple[int, Anchor]]
) -> tuple[bool, bool]:
    """Whether links or modifications show that a chain starts its protein, and that it ends it."""
    chemistry, enzyme, length = peptides.index.chemistry, rules.protease, len(peptide)
    own_termini = {0: PEPTIDE_N_TERM, length + 1: PEPTIDE_C_TERM}
    held = {place for place, anchor in links if own_termini.get(place) not in anchor.sites + anchor.side_sites}
    for place, number in (divmod(code, 256) for code in peptides.index.forms.modifications[form].tolist() if code):
        slot, letter = (slots.C_TERM_SLOT, peptide[-1]) if place else (slots.N_TERM_SLOT, peptide[0])
        only_at_protein_end = number not in chemistry.variable[slot, ord(letter)]
        if only_at_protein_end if place in own_termini else number >= chemistry.first_mono_link:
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
    label_of = chemistry.fixed[slots.LABEL_SLOT] | (chemistry.heavy if flags & slots.IS_HEAVY else 0)
    labels = [0, *label_of.take(letters).tolist(), 0]
    for code in filter(None, forms.modifications[form].tolist()):
        (labels if chemistry.is_label[code & 255] else numbers)[code >> 8] = code & 255
    for place, (letter, label, number) in enumerate(zip(f"-{peptide}-", labels, numbers, strict=True)):
        if letter in rules.custom_shifts_da:
            yield PlacedModification(place, "", rules.custom_shifts_da[letter])
        for kept in filter(None, (label, 0 if place in displaced else number)):
            mass_da = float(chemistry.modification_masses_da[kept])
            yield PlacedModification(place, rules.modification_names[kept], mass_da)
