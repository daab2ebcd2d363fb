"""Isotope labels. A label is part of its residue, so it stays when a linker or a modification binds there."""

import re
from functools import cache

from xl_plugin.chemistry.masses import RESIDUE_FORMULAS, formula_atoms, formula_mass_da
from xl_plugin.chemistry.modifications import Modification
from xl_plugin.errors import SettingsError
from xl_plugin.parameters import dash_hint

LIGHT, HEAVY = "light", "heavy"

_SILAC = {
    "K4": {"2H": 4},
    "K6": {"13C": 6},
    "K8": {"13C": 6, "15N": 2},
    "R6": {"13C": 6},
    "R10": {"13C": 6, "15N": 4},
}
_METABOLIC = ("15N", "13C", "13C15N", "15N13C")
_UNIMOD_LABEL = re.compile(r"Label:(\d+[A-Z]\(\d+\))+")
_SAME_LABEL_DA = 0.001


@cache
def heavy_labels(spelling: str) -> tuple[Modification, ...]:
    """What `peptide:label` adds to each residue of a heavy chain."""
    text = re.sub(r"[\s,+/-]", "", spelling.upper()).replace("LYS", "K").replace("ARG", "R")
    text = re.sub(r"N15|C13", lambda found: found[0][1:] + found[0][0], text) if text[:1] in "NC" else text
    if text in _METABOLIC:
        return tuple(_metabolic(letter, sorted(re.findall(r"\d+\D", text))) for letter in RESIDUE_FORMULAS)
    parts = re.findall(r"\D\d*|\d+", text)
    if set(parts) - set(_SILAC) or len({part[0] for part in parts}) < len(parts):
        raise SettingsError(
            f"-peptide:label cannot be {spelling!r}.{dash_hint(spelling)} Give 15N, 13C, 13C15N, or a SILAC set such "
            "as K8R10, made of K4, K6 or K8 and of R6 or R10."
        )
    return tuple(_label(part[0], _SILAC[part], is_named=True) for part in parts)


def _metabolic(letter: str, isotopes: list[str]) -> Modification:
    atoms = formula_atoms(RESIDUE_FORMULAS[letter])
    # Unimod has every usual residue with 15N, but only a few with 13C.
    is_named = isotopes == ["15N"] and letter not in "JOU"
    return _label(letter, {isotope: atoms[isotope[-1]] for isotope in isotopes}, is_named)


def _label(letter: str, counts: dict[str, int], is_named: bool) -> Modification:
    mass_da = sum(count * formula_mass_da(f"[{isotope}]{isotope[-1]}-1") for isotope, count in counts.items())
    name = "Label:" + "".join(f"{isotope}({count})" for isotope, count in counts.items())
    return Modification(name if is_named else "", mass_da, letter, "")


def is_label(modification: Modification) -> bool:
    """Whether it only swaps isotopes in a residue. A plain mass does if it is that of a usual label there."""
    if modification.terminus or not modification.residues:
        return False
    if modification.name:
        return bool(_UNIMOD_LABEL.fullmatch(modification.name))
    usual = (label for spelling in (*_SILAC, *_METABOLIC) for label in heavy_labels(spelling))
    fitting = {label.residues for label in usual if abs(label.mass_da - modification.mass_da) < _SAME_LABEL_DA}
    return fitting >= set(modification.residues)
