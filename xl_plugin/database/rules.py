"""The chemistry of a search as the tables that kernels read. Making them checks every name in the settings."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from xl_plugin.chemistry.crosslinker import ANY_RESIDUE, TERMINAL_SITES, Crosslinker
from xl_plugin.chemistry.enzymes import Protease, protease
from xl_plugin.chemistry.labels import is_label
from xl_plugin.chemistry.masses import RESIDUES_DA
from xl_plugin.chemistry.modifications import Modification, look_up
from xl_plugin.chemistry.products import Anchor, Product, list_products
from xl_plugin.chemistry.residues import custom_residues_da, custom_shifts_da, searched_labels
from xl_plugin.compiled.arrays import Bools, Ints
from xl_plugin.database import forms
from xl_plugin.database.forms import Chemistry
from xl_plugin.database.sites import MAIN_SITE, SIDE_SITE, UNLINKED_SITE
from xl_plugin.errors import SettingsError
from xl_plugin.settings import Settings

_Places = list[tuple[int, int]]
"""Slots with letters."""

_LETTERS = 128
_MAX_MODIFICATIONS = 255
_SLOTS_BY_TERMINUS = {
    "": (forms.RESIDUE_SLOT,),
    "N-term": (forms.N_TERM_SLOT, forms.PROTEIN_N_TERM_SLOT),
    "C-term": (forms.C_TERM_SLOT, forms.PROTEIN_C_TERM_SLOT),
    "Protein N-term": (forms.PROTEIN_N_TERM_SLOT,),
    "Protein C-term": (forms.PROTEIN_C_TERM_SLOT,),
}


@dataclass(frozen=True, eq=False)
class SearchRules:
    protease: Protease
    chemistry: Chemistry
    modification_names: tuple[str, ...]
    products: tuple[Product, ...]
    anchors: tuple[Anchor, ...]
    site_kinds: Ints
    """[anchor, slot, letter]"""
    custom_shifts_da: dict[str, float]
    """By letter: the modification that stands for a custom residue in results."""

    @property
    def cleavable(self) -> bool:
        return any(anchor.stub_masses_da for anchor in self.anchors)


def search_rules(settings: Settings, linkers: Sequence[Crosslinker]) -> SearchRules:
    enzyme = protease(settings)
    fixed = list(dict.fromkeys(map(look_up, settings.modifications_fixed)))
    variable = [item for item in dict.fromkeys(map(look_up, settings.modifications_variable)) if item not in fixed]
    mono_links = list(dict.fromkeys(_mono_links(linkers))) if settings.cross_linker_mono_links_on_chains else []
    heavy = searched_labels(settings)
    numbered = [Modification("", 0.0, "", ""), *fixed, *heavy, *variable, *mono_links]
    if len(numbered) > _MAX_MODIFICATIONS:
        raise SettingsError(f"There are more than {_MAX_MODIFICATIONS} modifications and mono-links. Name fewer.")
    shifts_da = np.array([item.mass_da for item in numbered])
    residues_da = RESIDUES_DA | custom_residues_da(settings)
    first_mono_link = len(numbered) - len(mono_links)
    labels = [number < first_mono_link and is_label(item) for number, item in enumerate(numbered)]
    places = [_places(item, label, residues_da) for item, label in zip(numbered, labels, strict=True)]
    first_heavy, first_variable = 1 + len(fixed), 1 + len(fixed) + len(heavy)
    fixed_table = _fixed_table(numbered, places, range(1, first_heavy))
    variable_table = _variable_table(numbered, places, range(first_variable, len(numbered)))
    heavy_table = _fixed_table(numbered, places, range(first_heavy, first_variable))[forms.LABEL_SLOT]
    if (fixed_table[forms.LABEL_SLOT] | variable_table[forms.LABEL_SLOT, :, 0])[heavy_table > 0].any():
        raise SettingsError(
            "-peptide:label and a label among the modifications share a residue. Keep -peptide:label to search light "
            "and heavy, or a fixed modification to search heavy alone."
        )
    residue_masses_da = np.full(_LETTERS, np.nan)
    residue_masses_da[_codes(residues_da)] = list(residues_da.values())
    residue_masses_da += shifts_da[fixed_table[forms.RESIDUE_SLOT]] + shifts_da[fixed_table[forms.LABEL_SLOT]]
    chemistry = Chemistry(
        residue_masses_da,
        shifts_da,
        fixed_table,
        variable_table,
        first_mono_link,
        _among(enzyme.cuts_after),
        _among(enzyme.cuts_before),
        np.array(labels),
        heavy_table,
    )
    fixed_da = {letter: float(shifts_da[fixed_table[forms.RESIDUE_SLOT, ord(letter)]]) for letter in residues_da}
    products = list_products(linkers, settings.algorithm_link_types, fixed_da)
    if not products:
        raise SettingsError("The linker makes none of the types in -algorithm:link_types. Add another type.")
    anchors = tuple(dict.fromkeys(anchor for item in products for anchor in item.anchors))
    site_kinds = np.zeros((len(anchors), len(forms.SLOTS), _LETTERS), np.uint8)
    for anchor, kinds in zip(anchors, site_kinds, strict=True):
        _mark_sites(anchor, fixed_table, residues_da, kinds)
    names = tuple(item.name for item in numbered)
    return SearchRules(enzyme, chemistry, names, tuple(products), anchors, site_kinds, custom_shifts_da(settings))


def _codes(letters: Iterable[str]) -> list[int]:
    return [ord(letter) for letter in letters]


def _among(letters: str) -> Bools:
    return np.isin(np.arange(_LETTERS), _codes(letters))


def _places(modification: Modification, is_a_label: bool, letters: Iterable[str]) -> _Places:
    slots = (forms.LABEL_SLOT,) if is_a_label else _SLOTS_BY_TERMINUS[modification.terminus]
    return list(product(slots, _codes(modification.residues or letters)))


def _mono_links(linkers: Sequence[Crosslinker]) -> Iterator[Modification]:
    for end in (end for linker in linkers for end in (linker.end_a, linker.end_b)):
        residues = "".join(site for site in end.sites if len(site) == 1)
        termini = [TERMINAL_SITES[site] for site in end.sites if site in TERMINAL_SITES]
        # Each mass multiplies the index, so several linkers bring only their commonest each.
        for mass_da in end.mono_link_masses_da[: None if len(linkers) == 1 else 1]:
            if residues:
                yield Modification("", mass_da, residues, "")
            yield from (Modification("", mass_da, "", terminus) for terminus in termini)


def _fixed_table(numbered: Sequence[Modification], places: Sequence[_Places], numbers: range) -> Ints:
    table = np.zeros((len(forms.SLOTS), _LETTERS), np.uint8)
    for number in numbers:
        for place in places[number]:
            if table[place]:
                both = (item.name or f"{item.mass_da:+}" for item in (numbered[table[place]], numbered[number]))
                raise SettingsError(f"The fixed modifications {' and '.join(both)} share a site. Make one variable.")
            table[place] = number
    return table


def _variable_table(numbered: Sequence[Modification], places: Sequence[_Places], numbers: range) -> Ints:
    choices: dict[tuple[int, int], dict[float, int]] = {}
    for number in numbers:
        for place in places[number]:
            choices.setdefault(place, {}).setdefault(numbered[number].mass_da, number)
    table = np.zeros((len(forms.SLOTS), _LETTERS, max(map(len, choices.values()), default=1)), np.uint8)
    for place, by_mass in choices.items():
        table[place][: len(by_mass)] = list(by_mass.values())
    return table


def _mark_sites(anchor: Anchor, fixed_table: Ints, letters: Iterable[str], kinds: Ints) -> None:
    if anchor == Anchor():
        # An unlinked peptide is scored like a chain with nothing on its N-terminus.
        kinds[list(_SLOTS_BY_TERMINUS["N-term"])] = UNLINKED_SITE
    for kind, sites in ((SIDE_SITE, anchor.side_sites), (MAIN_SITE, anchor.sites)):
        for site in sites:
            if site in TERMINAL_SITES:
                for slot in _SLOTS_BY_TERMINUS[TERMINAL_SITES[site]]:
                    kinds[slot, fixed_table[slot] == 0] = kind
            else:
                kinds[forms.RESIDUE_SLOT, _codes(letters if site == ANY_RESIDUE else site)] = kind
