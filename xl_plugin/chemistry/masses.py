"""Monoisotopic masses, computed from formulas. Importing this loads no pyOpenMS, so `--help` stays quick."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import overload

import numpy as np

from xl_plugin.compiled.arrays import Floats

PROTON_DA = 1.007276466621
ISOTOPE_STEP_DA = 1.00335483507
ELEMENTS_DA = {
    "H": 1.00782503223,
    "D": 2.01410177812,
    "C": 12.0,
    "N": 14.00307400443,
    "O": 15.99491461957,
    "P": 30.97376199842,
    "S": 31.9720711744,
    "Se": 79.9165218,
    "F": 18.99840316273,
    "Cl": 34.968852682,
    "Br": 78.9183376,
    "I": 126.9044719,
    "Si": 27.97692653465,
    "Na": 22.989769282,
    "K": 38.9637064864,
    "Mg": 23.985041697,
    "Ca": 39.962590863,
    "2H": 2.01410177812,
    "13C": 13.00335483507,
    "15N": 15.00010889888,
    "18O": 17.99915961286,
}

_COUNT = r"-?[0-9]{1,6}"
_ATOMS = re.compile(
    rf"(\d*[A-Z][a-z]?)\(({_COUNT})\)(?!\S)"  # As Unimod writes them: H(2) 13C(6)
    rf"|\[(\d+[A-Z][a-z]?)({_COUNT})?\]"  # As ProForma writes isotopes: [13C6]
    rf"|([A-Z][a-z]?)({_COUNT})?"
)


def formula_atoms(formula: str) -> Counter[str]:
    """How many of each element or isotope a formula has."""
    atoms: Counter[str] = Counter()
    for groups in _ATOMS.findall(formula):
        element, count, *_ = *filter(None, groups), 1
        atoms[element] += int(count)
    if _ATOMS.sub("", formula).strip() or atoms.keys() - ELEMENTS_DA.keys():
        raise ValueError(f"{formula!r} is not a formula of {', '.join(ELEMENTS_DA)}")
    return atoms


def formula_mass_da(formula: str) -> float:
    """The mass of a formula such as `C8H10O2`, `H-2O-1`, `[13C6]H6O2` or `H(6) 13C(6) O(2)`. D is deuterium."""
    return sum((ELEMENTS_DA[element] * count for element, count in formula_atoms(formula).items()), 0.0)


WATER_DA = formula_mass_da("H2O")
AMMONIA_DA = formula_mass_da("NH3")

_RESIDUE_FORMULAS = (
    "G:C2H3NO A:C3H5NO S:C3H5NO2 P:C5H7NO V:C5H9NO T:C4H7NO2 C:C3H5NOS L:C6H11NO I:C6H11NO J:C6H11NO N:C4H6N2O2 "
    "D:C4H5NO3 Q:C5H8N2O2 K:C6H12N2O E:C5H7NO3 M:C5H9NOS H:C6H7N3O F:C9H9NO R:C6H12N4O Y:C9H9NO2 W:C11H10N2O "
    "U:C3H5NOSe O:C12H19N3O2"
)
RESIDUE_FORMULAS = {entry[0]: entry[2:] for entry in _RESIDUE_FORMULAS.split()}
RESIDUES_DA = {letter: formula_mass_da(formula) for letter, formula in RESIDUE_FORMULAS.items()}
MASSLESS_LETTERS = "BXZ"
"""These have no one mass, so peptides that hold them are searched only if the user gives one."""

N_TERMINAL_SERIES = "abc"
SERIES_SHIFT_DA = {
    "a": -formula_mass_da("CO"),
    "b": 0.0,
    "c": AMMONIA_DA,
    "x": formula_mass_da("COH-2"),
    "y": 0.0,
    "z": -formula_mass_da("NH2"),
}
"""Neutral mass of an ion less that of the b or y ion of the same bond. z is the radical that ETD makes."""


@dataclass(frozen=True)
class Tolerance:
    """The largest error to either side, in ppm or Da."""

    value: float
    unit: str

    @overload
    def da(self, mass: float) -> float: ...
    @overload
    def da(self, mass: Floats) -> Floats: ...
    def da(self, mass: float | Floats) -> float | Floats:
        """The tolerance in Da at a mass or m/z."""
        if self.unit == "ppm":
            return mass * self.value * 1e-6
        return np.full(mass.shape, self.value) if isinstance(mass, np.ndarray) else self.value

    def line(self) -> tuple[float, float]:
        """The tolerance as kernels take it: (in Da, as a share of the mass), which add up."""
        return (0.0, self.value * 1e-6) if self.unit == "ppm" else (float(self.value), 0.0)


def mass_window_da(mass_da: float, tolerance_da: float) -> tuple[float, float]:
    """The lowest and the highest mass that fit a precursor, both included."""
    return mass_da - tolerance_da, mass_da + tolerance_da
