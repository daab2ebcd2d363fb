"""What is known of one file's instrument: mass errors, and how often each kind of ion is seen."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields

import numpy as np

from xl_plugin.chemistry.fragments import CARGOES, FIRST_STUB, LINEAR, SERIES
from xl_plugin.compiled.arrays import Floats
from xl_plugin.model import ion_model as im
from xl_plugin.model.tuning import TUNING
from xl_plugin.spectra.precursors import ISOTOPE_ERRORS


def _starting_bond_logits() -> Floats:
    logits, start = np.zeros((len(SERIES), CARGOES, len(im.BOND_KINDS))), TUNING.start
    a, b, c, _, y, z, _ = logits
    for series in (a, b, y):
        series[:, [im.BEFORE_PROLINE, im.AFTER_ACID, im.AFTER_GLY_OR_PRO]] = start.collision_bond_logits
    b[LINEAR, [im.FIRST_BOND, im.SECOND_BOND]] = start.first_b_logits
    y[:, im.FIRST_BOND], y[LINEAR, im.LAST_BOND] = start.outer_y_logits
    c[:, im.BEFORE_PROLINE] = z[:, im.BEFORE_PROLINE] = start.electron_proline_logit
    return logits


def _starting_charge_logits() -> Floats:
    charges = np.arange(1, im.CHARGE_LEVELS + 1)[:, None]
    expected = np.maximum((np.arange(im.EXPECTED_LEVELS) + 0.5) * TUNING.ions.expected_charge_step, 1.0)
    logits = -np.where(charges > expected, *TUNING.start.charge_curvatures) * (charges - expected) ** 2
    return np.tile(np.maximum(logits, TUNING.start.lowest_charge_logit), (FIRST_STUB + 1, 1, 1))


def _starting_outcomes() -> Floats:
    by_rank, charge_shown = TUNING.start.rank_shares, TUNING.start.charge_shown
    return np.tile(np.hstack([by_rank * (1 - charge_shown), by_rank * charge_shown]), (3, FIRST_STUB + 1, 1, 1))


def _starting_isotope_shares() -> Floats:
    errors, start = np.array(ISOTOPE_ERRORS), TUNING.start
    falling = start.right_isotope_share * start.isotope_step_factor**errors
    return np.where(errors >= 0, falling, start.negative_isotope_share).clip(min=start.least_isotope_share)


@dataclass(frozen=True, eq=False)
class Calibration:
    """Offsets are observed less true. Spreads are standard deviations, as shares of the tolerance."""

    precursor_offset_ppm: float = 0.0
    precursor_spread: float = field(default_factory=lambda: float(TUNING.start.precursor_spread))
    fragment_offset_ppm: float = 0.0
    fragment_spread: float = field(default_factory=lambda: float(TUNING.start.fragment_spread))
    linker_cleaves: float = field(default_factory=lambda: float(TUNING.start.linker_cleaves))
    matches: float = 0
    """How many matches it was learned from."""
    known_precursor_offset_ppm: float = 0.0
    """Measured before the search, from linear peptides. The window in which candidates lie moves with it."""
    known_fragment_offset_ppm: float = 0.0
    isotope_shares: Floats = field(default_factory=_starting_isotope_shares)
    kind_logits: Floats = field(default_factory=TUNING.start.kind_logits.copy)
    """[series, cargo]. An ion's logit of being seen is the sum of this and the next two."""
    bond_logits: Floats = field(default_factory=_starting_bond_logits)
    """[series, cargo, bond kind]"""
    charge_logits: Floats = field(default_factory=_starting_charge_logits)
    """[cargo up to the first stub, charge level, expected level]"""
    outcomes: Floats = field(default_factory=_starting_outcomes)

    def as_lists(self) -> dict[str, list[float]]:
        return {item.name: np.ravel(getattr(self, item.name)).astype(float).tolist() for item in fields(self)}

    @classmethod
    def from_lists(cls, lists: Mapping[str, list[float]]) -> "Calibration":
        """The inverse of `as_lists`. What is missing, or stored in another layout, keeps its starting value."""
        starting = {name: np.asarray(value) for name, value in vars(cls()).items()}
        stored = {name: lists[name] for name in starting if len(lists.get(name, ())) == starting[name].size}
        return cls(**{name: np.reshape(values, starting[name].shape)[()] for name, values in stored.items()})  # type: ignore[arg-type]

    def seen_logits(self) -> Floats:
        """[series, cargo, bond kind, charge level, expected level]"""
        by_charge = self.charge_logits[np.minimum(np.arange(CARGOES), FIRST_STUB)]
        return (self.kind_logits[:, :, None] + self.bond_logits)[..., None, None] + by_charge[None, :, None]
