"""The light, mixed and heavy forms of a matched molecule, and the isotope pattern of each."""

from collections import Counter
from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import combinations, product
from typing import Any, NamedTuple

import numpy as np

from xl_plugin.chemistry.crosslinker import Crosslinker
from xl_plugin.chemistry.labels import HEAVY, LIGHT
from xl_plugin.chemistry.masses import RESIDUE_FORMULAS, RESIDUES_DA, formula_atoms, formula_mass_da
from xl_plugin.chemistry.modifications import parse_modifications
from xl_plugin.chemistry.residues import searched_labels
from xl_plugin.compiled.arrays import Floats
from xl_plugin.settings import Settings

MIXED = "mixed"

_SAME_MASS_DA = 0.001
_STEPS_DA = {name[-1]: formula_mass_da(f"[{name}]{name[-1]}-1") for name in ("2H", "13C", "15N", "18O")}
_ELEMENTS = "CHNOS"
_ATOMS_PER_DA = np.array([4.94, 7.76, 1.36, 1.48, 0.04]) / 111.1
"""Of an average residue. It stands in for linkers and modifications, of which only the mass is known."""
_MOST_ISOTOPES, _LEAST_SHARE = 24, 0.001


class Isotopologue(NamedTuple):
    kind: str
    """`light`, `mixed` or `heavy`; empty for a molecule that has no labelled form."""
    mass_da: float
    pattern: Floats
    """The share of each isotope peak, from the monoisotopic one."""


class _Part(NamedTuple):
    """A chain or a linker that is either light or heavy."""

    shift_da: float
    is_heavy: bool
    swapped_atoms: Floats
    """How many of each of `_ELEMENTS` are heavy in its heavy form, and so no longer add to the isotope pattern."""


class Labelling:
    """What one search has in two forms: its chains if they have a label, and otherwise its linkers."""

    def __init__(self, settings: Settings, linkers: Sequence[Crosslinker]) -> None:
        self._labels_da = {label.residues: label.mass_da for label in searched_labels(settings)}
        names = {name.strip().casefold() for name in settings.cross_linker_name}
        own = [linker for linker in linkers if linker.name.casefold() in names]
        self._twins = [] if self._labels_da else _light_and_heavy(own)
        self.is_on_chains = bool(self._labels_da)
        self.has_ratios = bool(self._labels_da or self._twins)

    def light_mass_da(self, match: Any) -> float:
        return match.calculated_mass_da - sum(part.shift_da for part in self._parts(match) if part.is_heavy)

    def can_be_mixed(self, match: Any) -> bool:
        return len(self._parts(match)) > 1

    def isotopologues(self, match: Any) -> list[Isotopologue]:
        """The matched form comes first. Mixed forms of one mass count as one."""
        parts, light_da = self._parts(match), self.light_mass_da(match)
        atoms = _atoms(match.peptide_a + match.peptide_b, light_da)
        found: list[Isotopologue] = []
        for flags in product(*((part.is_heavy, not part.is_heavy) for part in parts)):
            heavy = [part for part, flag in zip(parts, flags, strict=True) if flag]
            kind = "" if not parts else HEAVY if all(flags) else MIXED if heavy else LIGHT
            mass_da = light_da + sum(part.shift_da for part in heavy)
            if all(abs(mass_da - other.mass_da) > 0.5 for other in found):
                natural = atoms - sum(part.swapped_atoms for part in heavy)
                found.append(Isotopologue(kind, mass_da, _pattern(*np.rint(natural).clip(0).astype(int).tolist())))
        return found

    def _parts(self, match: Any) -> list[_Part]:
        if self._labels_da:
            chains = ((match.peptide_a, match.label_a), (match.peptide_b, match.label_b))
            return [self._chain(peptide, label == HEAVY) for peptide, label in chains if label]
        parts = []
        for light, heavy in self._twins:
            placed = parse_modifications(match.modifications_a) + parse_modifications(match.modifications_b)
            for linker in (light, heavy):
                mono_links_da = linker.end_a.mono_link_masses_da + linker.end_b.mono_link_masses_da
                on_chains = sum(any(abs(one.mass_da - da) < _SAME_MASS_DA for da in mono_links_da) for one in placed)
                part = _Part(heavy.mass_da - light.mass_da, linker is heavy, np.zeros(len(_ELEMENTS)))
                parts += [part] * (on_chains + (match.linker == linker.name))
        return parts

    def _chain(self, peptide: str, is_heavy: bool) -> _Part:
        labels = [(letter, self._labels_da[letter]) for letter in peptide if letter in self._labels_da]
        return _Part(sum(da for _, da in labels), is_heavy, np.sum([_swapped(*label) for label in labels], axis=0))


def _light_and_heavy(linkers: Sequence[Crosslinker]) -> list[tuple[Crosslinker, Crosslinker]]:
    """Linkers that differ only in isotopes. One that comes in more than two forms has no one ratio."""

    def are_twins(light: Crosslinker, heavy: Crosslinker) -> bool:
        shift_da = heavy.mass_da - light.mass_da
        shifts_da = [heavy.label_shift_da, *(round(shift_da / step) * step for step in _STEPS_DA.values())]
        is_label = shift_da > 1.5 and any(abs(shift_da - one) < _SAME_MASS_DA for one in shifts_da)
        return is_label and {light.end_a.sites, light.end_b.sites} == {heavy.end_a.sites, heavy.end_b.sites}

    twins = [pair for pair in combinations(sorted(linkers, key=lambda one: one.mass_da), 2) if are_twins(*pair)]
    counts = Counter(linker.name for pair in twins for linker in pair)
    return [pair for pair in twins if all(counts[linker.name] == 1 for linker in pair)]


@cache
def _residue_atoms(letter: str) -> Floats:
    atoms = formula_atoms(RESIDUE_FORMULAS.get(letter, ""))
    return np.array([atoms[element] for element in _ELEMENTS], float)


@cache
def _swapped(letter: str, label_da: float) -> Floats:
    """A label takes all of a residue's carbon, all of its nitrogen, or both. Its mass tells which."""
    for elements in ("C", "N", "CN"):
        swapped = _residue_atoms(letter) * [element in elements for element in _ELEMENTS]
        if abs(swapped @ [_STEPS_DA.get(element, 0.0) for element in _ELEMENTS] - label_da) < _SAME_MASS_DA:
            return swapped
    return np.zeros(len(_ELEMENTS))


def _atoms(letters: str, mass_da: float) -> Floats:
    rest_da = mass_da - sum(RESIDUES_DA.get(letter, 0.0) for letter in letters)
    return np.sum(list(map(_residue_atoms, letters)), axis=0) + rest_da * _ATOMS_PER_DA


@lru_cache(maxsize=1 << 16)
def _pattern(*counts: int) -> Floats:
    import pyopenms

    formula = pyopenms.EmpiricalFormula("".join(map("{}{}".format, _ELEMENTS, counts)))
    peaks = formula.getIsotopeDistribution(pyopenms.CoarseIsotopePatternGenerator(_MOST_ISOTOPES)).getContainer()
    shares = np.array([peak.getIntensity() for peak in peaks])
    return shares[: np.flatnonzero(shares >= _LEAST_SHARE * shares.max())[-1] + 1]
