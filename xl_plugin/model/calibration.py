"""What is known of one file's instrument: mass errors, and how often each kind of ion is seen.

The starting values are rules of thumb about peptide fragmentation. They were not fitted to any data.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cache

import numpy as np

from xl_plugin.chemistry.enzymes import protease
from xl_plugin.chemistry.masses import RESIDUES_DA, WATER_DA, Tolerance
from xl_plugin.chemistry.modifications import look_up
from xl_plugin.compiled.arrays import Floats
from xl_plugin.model import ion_model as im
from xl_plugin.model.ion_model import IonModel
from xl_plugin.settings import Settings

ISOTOPE_ERRORS = range(-5, 11)

_STUB_DISCOUNT = 0.4
"""A linker that stays whole leaves no stub ion at all, so their absences must not count one by one."""

_RESIDUE_PERCENT = dict(
    zip("LAGVESIKRDTPNQFYMHCW", (10, 8, 7, 7, 7, 7, 6, 6, 5, 5, 5, 5, 4, 4, 4, 3, 2, 2, 2, 1), strict=True)
)


def _usual_kind_logits() -> Floats:
    # Linear, linked, and with each stub.
    by_series = {
        "a": (-2.5, -3.0, -3.5, -3.5, -4.0),
        "b": (-0.5, -0.8, -1.6, -1.8, -3.0),
        "c": (-0.3, -0.5, -3.0, -3.0, -3.5),
        "x": (-3.0, -3.0, -3.5, -3.5, -4.0),
        "y": (0.7, -0.2, -1.2, -1.4, -3.0),
        "z": (-0.3, -0.5, -3.0, -3.0, -3.5),
        "M": (0.0, 0.0, 0.3, 0.0, -1.5),
    }
    return np.array([by_series[letter] for letter in im.SERIES])


def _usual_bond_logits() -> Floats:
    logits = np.zeros((len(im.SERIES), im.FORMS, len(im.BOND_KINDS)))
    a, b, c, _, y, z, _ = logits
    for series in (a, b, y):
        series[:, [im.BEFORE_PROLINE, im.AFTER_ACID, im.AFTER_GLY_OR_PRO]] = 1.2, 0.3, -0.7
    b[im.LINEAR, [im.FIRST_BOND, im.SECOND_BOND]] = -3.0, 1.0
    y[:, im.FIRST_BOND], y[im.LINEAR, im.LAST_BOND] = -1.5, 0.5
    c[:, im.BEFORE_PROLINE] = z[:, im.BEFORE_PROLINE] = -4.0
    return logits


def _usual_charge_logits() -> Floats:
    charges = np.arange(1, im.CHARGE_LEVELS + 1)[:, None]
    expected = np.maximum((np.arange(im.EXPECTED_LEVELS) + 0.5) * im.EXPECTED_STEP, 1.0)
    # Fragments lose protons more often than they keep more than their share.
    logits = -np.where(charges > expected, 2.2, 0.7) * (charges - expected) ** 2
    return np.tile(np.maximum(logits, -7.0), (im.FIRST_STUB + 1, 1, 1))


def _usual_outcomes() -> Floats:
    by_rank = np.array([0.14, 0.18, 0.22, 0.24, 0.16, 0.06])
    charge_shown = np.array([[0.9, 0.8, 0.65, 0.45, 0.25, 0.15], [0.95, 0.92, 0.88, 0.75, 0.55, 0.4]])
    return np.tile(np.hstack([by_rank * (1 - charge_shown), by_rank * charge_shown]), (3, im.FIRST_STUB + 1, 1, 1))


def _usual_isotope_shares() -> Floats:
    errors = np.array(ISOTOPE_ERRORS)
    return np.where(errors >= 0, 0.65 * 0.35**errors, 0.01).clip(min=0.005)


@dataclass(frozen=True, eq=False)
class Calibration:
    """Offsets are observed less true. Spreads are standard deviations, as shares of the tolerance."""

    precursor_offset_ppm: float = 0.0
    precursor_spread: float = 0.35
    fragment_offset_ppm: float = 0.0
    fragment_spread: float = 0.3
    matches: float = 0
    """How many matches it was learned from."""
    known_precursor_offset_ppm: float = 0.0
    """Measured before the search, from linear peptides. The window in which candidates lie moves with it."""
    known_fragment_offset_ppm: float = 0.0
    isotope_shares: Floats = field(default_factory=_usual_isotope_shares)
    kind_logits: Floats = field(default_factory=_usual_kind_logits)
    """[series, form]. An ion's logit of being seen is the sum of this and the next two."""
    bond_logits: Floats = field(default_factory=_usual_bond_logits)
    """[series, form, bond kind]"""
    charge_logits: Floats = field(default_factory=_usual_charge_logits)
    """[form up to the first stub, charge level, expected level]"""
    outcomes: Floats = field(default_factory=_usual_outcomes)

    def as_lists(self) -> dict[str, list[float]]:
        return {item.name: np.ravel(getattr(self, item.name)).astype(float).tolist() for item in fields(self)}

    @classmethod
    def from_lists(cls, lists: Mapping[str, list[float]]) -> "Calibration":
        """The inverse of `as_lists`. What is missing, or stored in another layout, keeps its starting value."""
        usual = {name: np.asarray(value) for name, value in vars(cls()).items()}
        stored = {name: lists[name] for name in usual if len(lists.get(name, ())) == usual[name].size}
        return cls(**{name: np.reshape(values, usual[name].shape)[()] for name, values in stored.items()})  # type: ignore[arg-type]

    def seen_logits(self) -> Floats:
        """[series, form, bond kind, charge level, expected level]"""
        by_charge = self.charge_logits[np.minimum(np.arange(im.FORMS), im.FIRST_STUB)]
        return (self.kind_logits[:, :, None] + self.bond_logits)[..., None, None] + by_charge[None, :, None]


def fragment_tolerances(settings: Settings) -> tuple[Tolerance, Tolerance]:
    """For linear and for linked fragments."""
    linear, unit = settings.fragment_mass_tolerance, settings.fragment_mass_tolerance_unit
    return Tolerance(linear, unit), Tolerance(settings.fragment_mass_tolerance_xlinks or linear, unit)


def grid_width_da(settings: Settings) -> float:
    """The width of the folded table's mass bins at 1,000 Da. A finer table would outgrow the processor's cache."""
    return min(max(min(tolerance.da(1000.0) for tolerance in fragment_tolerances(settings)) * 0.8, 0.004), 0.05)


def deisotopes(settings: Settings) -> bool:
    if settings.algorithm_deisotope == "auto":
        return all(tolerance.da(1000.0) <= 0.1 + 1e-9 for tolerance in fragment_tolerances(settings))
    return settings.algorithm_deisotope == "true"


def ion_model(calibration: Calibration, settings: Settings) -> IonModel:
    seen = np.minimum(1 / (1 + np.exp(-calibration.seen_logits())) / im.CLEAVED_SHARE, 0.93)
    seen[:, im.FIRST_STUB :] *= _STUB_DISCOUNT
    outcomes = calibration.outcomes
    if not deisotopes(settings):
        outcomes = np.tile(sum(np.split(outcomes, 2, axis=-1)), 2)
    tolerances = [(item.da(0.0), item.da(1.0) - item.da(0.0)) for item in fragment_tolerances(settings)]
    shares = _fragment_shares(protease(settings).cuts_after, settings.modifications_fixed)
    return IonModel(seen, outcomes, np.array(tolerances), float(calibration.fragment_spread), shares)


@cache
def _fragment_shares(last_residues: str, fixed: tuple[str, ...]) -> Floats:
    masses_da = {letter: RESIDUES_DA[letter] for letter in _RESIDUE_PERCENT}
    for modification in {look_up(name) for name in fixed}:
        for letter in set(modification.residues) & set(masses_da) if not modification.terminus else ():
            masses_da[letter] += modification.mass_da
    shares = np.array([*_RESIDUE_PERCENT.values()]) / 100
    last_shares = shares * np.array([letter in last_residues or not last_residues for letter in masses_da])
    starts = ((shares, 0.0), (last_shares / max(last_shares.sum(), 1e-9), WATER_DA))
    masses = np.array([*masses_da.values()])
    return np.stack([im.tabulate_fragments(masses, first, shares, start_da) for first, start_da in starts])
