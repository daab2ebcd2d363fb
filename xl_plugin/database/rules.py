"""The chemistry of a search as the tables that kernels read. Making them checks every name in the settings."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from xl_plugin.chemistry.crosslinker import ANY_RESIDUE, C_TERM, N_TERM, Crosslinker
from xl_plugin.chemistry.enzymes import Protease, protease
from xl_plugin.chemistry.masses import RESIDUES_DA
from xl_plugin.chemistry.modifications import Modification, look_up
from xl_plugin.chemistry.products import Anchor, Product, list_products
from xl_plugin.compiled.arrays import Bools, Ints
from xl_plugin.database import forms
from xl_plugin.database.forms import Chemistry
from xl_plugin.database.sites import MAIN_SITE, SIDE_SITE, UNLINKED_SITE
from xl_plugin.errors import SettingsError
from xl_plugin.settings import Settings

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

    @property
    def cleavable(self) -> bool:
        return any(anchor.stub_masses_da for anchor in self.anchors)


def search_rules(settings: Settings, linkers: Sequence[Crosslinker]) -> SearchRules:
    enzyme = protease(settings)
    fixed = list(dict.fromkeys(map(look_up, settings.modifications_fixed)))
    variable = [item for item in dict.fromkeys(map(look_up, settings.modifications_variable)) if item not in fixed]
    mono_links = list(dict.fromkeys(_mono_links(linkers))) if settings.cross_linker_mono_links_on_chains else []
    numbered = [Modification("", 0.0, "", ""), *fixed, *variable, *mono_links]
    if len(numbered) > _MAX_MODIFICATIONS:
        raise SettingsError(f"There are more than {_MAX_MODIFICATIONS} modifications and mono-links. Name fewer.")
    shifts_da = np.array([item.mass_da for item in numbered])
    fixed_table = _fixed_table(fixed)
    residue_masses_da = np.full(_LETTERS, np.nan)
    residue_masses_da[_codes(RESIDUES_DA)] = list(RESIDUES_DA.values())
    residue_masses_da += shifts_da[fixed_table[forms.RESIDUE_SLOT]]
    chemistry = Chemistry(
        residue_masses_da,
        shifts_da,
        fixed_table,
        _variable_table(numbered, 1 + len(fixed)),
        len(numbered) - len(mono_links),
        _among(enzyme.cuts_after),
        _among(enzyme.cuts_before),
    )
    fixed_da = {letter: float(shifts_da[fixed_table[forms.RESIDUE_SLOT, ord(letter)]]) for letter in RESIDUES_DA}
    products = list_products(linkers, settings.algorithm_link_types, fixed_da)
    if not products:
        raise SettingsError("The linker makes none of the types in -algorithm:link_types. Add another type.")
    anchors = tuple(dict.fromkeys(anchor for item in products for anchor in item.anchors))
    site_kinds = np.zeros((len(anchors), len(forms.SLOTS), _LETTERS), np.uint8)
    for anchor, kinds in zip(anchors, site_kinds, strict=True):
        _mark_sites(anchor, fixed_table, kinds)
    return SearchRules(enzyme, chemistry, tuple(item.name for item in numbered), tuple(products), anchors, site_kinds)


def _codes(letters: Iterable[str]) -> list[int]:
    return [ord(letter) for letter in letters]


def _among(letters: str) -> Bools:
    return np.isin(np.arange(_LETTERS), _codes(letters))


def _places(modification: Modification) -> Iterator[tuple[int, int]]:
    for slot in _SLOTS_BY_TERMINUS[modification.terminus]:
        for letter in _codes(modification.residues or RESIDUES_DA):
            yield slot, letter


def _mono_links(linkers: Sequence[Crosslinker]) -> Iterator[Modification]:
    for end in (end for linker in linkers for end in (linker.end_a, linker.end_b)):
        residues = "".join(site for site in end.sites if site in RESIDUES_DA)
        # Each mass multiplies the index, so several linkers bring only their commonest each.
        for mass_da in end.mono_link_masses_da[: None if len(linkers) == 1 else 1]:
            if residues:
                yield Modification("", mass_da, residues, "")
            yield from (Modification("", mass_da, "", f"Protein {site}") for site in end.sites if "term" in site)


def _fixed_table(fixed: Sequence[Modification]) -> Ints:
    table = np.zeros((len(forms.SLOTS), _LETTERS), np.uint8)
    for number, modification in enumerate(fixed, 1):
        for place in _places(modification):
            if table[place]:
                both = (item.name or f"{item.mass_da:+}" for item in (fixed[table[place] - 1], modification))
                raise SettingsError(f"The fixed modifications {' and '.join(both)} share a site. Make one variable.")
            table[place] = number
    return table


def _variable_table(numbered: Sequence[Modification], first: int) -> Ints:
    choices: dict[tuple[int, int], dict[float, int]] = {}
    for number in range(first, len(numbered)):
        for place in _places(numbered[number]):
            choices.setdefault(place, {}).setdefault(numbered[number].mass_da, number)
    table = np.zeros((len(forms.SLOTS), _LETTERS, max(map(len, choices.values()), default=1)), np.uint8)
    for place, by_mass in choices.items():
        table[place][: len(by_mass)] = list(by_mass.values())
    return table


def _mark_sites(anchor: Anchor, fixed_table: Ints, kinds: Ints) -> None:
    if anchor == Anchor():
        # An unlinked peptide is scored like a chain with nothing on its N-terminus.
        kinds[list(_SLOTS_BY_TERMINUS["N-term"])] = UNLINKED_SITE
    for kind, sites in ((SIDE_SITE, anchor.side_sites), (MAIN_SITE, anchor.sites)):
        for site in sites:
            if site in (N_TERM, C_TERM):
                (slot,) = _SLOTS_BY_TERMINUS[f"Protein {site}"]
                kinds[slot, fixed_table[slot] == 0] = kind
            else:
                kinds[forms.RESIDUE_SLOT, _codes(RESIDUES_DA if site == ANY_RESIDUE else site)] = kind
