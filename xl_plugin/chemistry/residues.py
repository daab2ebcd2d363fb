"""What the settings make of each residue: letters with a mass of the user's, and all that may sit on a residue."""

import re
from collections.abc import Iterator

from xl_plugin.chemistry.labels import heavy_labels
from xl_plugin.chemistry.masses import RESIDUES_DA, formula_mass_da
from xl_plugin.chemistry.modifications import Modification, look_up
from xl_plugin.errors import SettingsError
from xl_plugin.parameters import dash_hint
from xl_plugin.settings import Settings

_DEFINITION = re.compile(r"(?P<letter>[BJOUXZbjouxz])\s*[=:]\s*(?:\+?(?P<mass>\d+(\.\d*)?)|(?P<formula>.+))")
_LIGHTEST_DA, _HEAVIEST_DA = 1.0, 5000.0


def custom_residues_da(settings: Settings) -> dict[str, float]:
    """The mass of each letter that `peptide:custom_residues` defines."""
    masses_da: dict[str, float] = {}
    for spelling in settings.peptide_custom_residues:
        letter, mass_da = _definition(spelling)
        if masses_da.setdefault(letter, mass_da) != mass_da:
            raise SettingsError(f"-peptide:custom_residues gives {letter} two masses. Use a letter for each.")
    return masses_da


def _definition(spelling: str) -> tuple[str, float]:
    if parts := _DEFINITION.fullmatch(spelling.strip()):
        try:
            mass_da = float(parts["mass"]) if parts["mass"] else formula_mass_da(parts["formula"])
        except ValueError:
            mass_da = 0.0
        if _LIGHTEST_DA <= mass_da <= _HEAVIEST_DA:
            return parts["letter"].upper(), mass_da
    raise SettingsError(
        f"-peptide:custom_residues cannot be {spelling!r}.{dash_hint(spelling)} Give B, J, O, U, X or Z with the "
        f"residue's formula or its mass ({_LIGHTEST_DA:g} to {_HEAVIEST_DA:g} Da), as in X=C16H13NO2 or X=251.09463."
    )


def custom_shifts_da(settings: Settings) -> dict[str, float]:
    """Results record a custom residue as a modification: what it weighs beyond its letter, where B, X and Z weigh 0."""
    return {letter: mass_da - RESIDUES_DA.get(letter, 0.0) for letter, mass_da in custom_residues_da(settings).items()}


def searched_labels(settings: Settings) -> list[Modification]:
    """Those of a heavy chain. A custom residue is fed ready-made, so it takes none."""
    custom = custom_residues_da(settings)
    return [label for label in heavy_labels(settings.peptide_label) if label.residues not in custom]


def recorded_modifications(settings: Settings) -> Iterator[tuple[bool, Modification]]:
    """All that a result's modifications can hold but mono-links, each after whether it is fixed."""
    yield from ((True, look_up(spelling)) for spelling in settings.modifications_fixed)
    yield from ((True, Modification("", shift, letter, "")) for letter, shift in custom_shifts_da(settings).items())
    yield from ((False, look_up(spelling)) for spelling in settings.modifications_variable)
    yield from ((False, label) for label in searched_labels(settings))
