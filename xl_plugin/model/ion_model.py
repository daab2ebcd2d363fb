"""How likely an ion is to be seen, and how likely a peak is to lie there by chance."""

from typing import NamedTuple

import numpy as np

from xl_plugin.chemistry.fragments import FIRST_STUB, LINEAR, LINKED
from xl_plugin.compiled.arrays import Floats, Tuning
from xl_plugin.compiled.jit import kernel, small
from xl_plugin.spectra.peaks import Peaks

BOND_KINDS = ORDINARY, BEFORE_PROLINE, AFTER_ACID, AFTER_GLY_OR_PRO, FIRST_BOND, SECOND_BOND, LAST_BOND = range(7)

CHARGE_LEVELS, EXPECTED_LEVELS = 5, 12
"""An ion's charge is judged against the charge expected of its fragment. Tables have this many levels of each."""

SHARE_STEP_DA, SHARE_LIMIT_DA = 0.002, 1200.0
"""The grid of `IonModel.fragment_shares`."""


class IonModel(NamedTuple):
    seen: Floats
    """[series, cargo, bond kind, charge level, expected level]: the chance to see an ion if its bond was cleaved."""
    outcomes: Floats
    """[side, cargo up to FIRST_STUB, whether multiply charged, outcome]: what kind of peak it then makes."""
    tolerances: Floats
    """[LINEAR or LINKED]: (in Da, as a share of m/z)."""
    spread: float
    """The standard deviation of m/z errors, as a share of the tolerance."""
    linker_cleaves: float
    """The share of spectra in which a cleavable linker cleaved. Stub ions are `seen` only in those."""
    fragment_shares: Floats
    """[side, mass step]: fragments below that mass, in an average peptide."""
    tuning: Tuning
    """[ions]"""


class Observation(NamedTuple):
    """One spectrum at one precursor charge, with the model that it is read by."""

    peaks: Peaks
    model: IonModel
    series_mask: int
    losses: bool
    charge: int


@kernel
def tabulate_fragments(masses_da: Floats, first_shares: Floats, shares: Floats, start_da: float) -> Floats:
    """How many fragments below each mass a random peptide has, when residues are drawn with the given shares."""
    steps = np.rint(masses_da / SHARE_STEP_DA).astype(np.int64)
    found = np.zeros(int(SHARE_LIMIT_DA / SHARE_STEP_DA) + 1)
    for first in range(len(steps)):
        found[min(max(steps[first] + int(start_da / SHARE_STEP_DA + 0.5), 0), len(found) - 1)] += first_shares[first]
    for place in range(len(found)):
        for residue in range(len(steps) if found[place] else 0):
            if 0 < steps[residue] < len(found) - place:
                found[place + steps[residue]] += found[place] * shares[residue]
    return np.cumsum(found).astype(np.float32)


@small
def tolerance_at(model: IonModel, cargo: int, mz: float) -> float:
    kind = LINKED if cargo == LINKED else LINEAR
    return model.tolerances[kind, 0] + model.tolerances[kind, 1] * mz


@small
def spread_at(model: IonModel, cargo: int, mz: float) -> float:
    return model.spread * tolerance_at(model, cargo, max(mz, model.tuning.steady_below_mz))


@small
def error_density(error: float, spread: float, tolerance: float, outlier_share: float) -> float:
    """A normal curve, with a few outliers anywhere within the tolerance."""
    normal = np.exp(-0.5 * (error / spread) ** 2) / (np.sqrt(2 * np.pi) * spread)
    return (1 - outlier_share) * normal + outlier_share / (2 * tolerance)


@small
def crowding(model: IonModel, spread_mz: float) -> float:
    """Peptide masses cluster, so a random ion meets a peak more often than even spacing would have it."""
    return 1 + model.tuning.crowding_mz[0] / (model.tuning.crowding_mz[1] + spread_mz)


@small
def coincidence(model: IonModel, side: int, mass_da: float) -> float:
    """The chance that some other peptide in the spectrum has a fragment of this mass. y1 of lysine nearly always."""
    tuning = model.tuning
    reach_da = tuning.coincidence_spreads * spread_at(model, LINEAR, mass_da) + SHARE_STEP_DA
    share = min(2 * reach_da * crowding(model, reach_da), max(1.0, 2 * reach_da)) / tuning.mean_residue_da
    if reach_da < mass_da < SHARE_LIMIT_DA - reach_da:
        low, high = int((mass_da - reach_da) / SHARE_STEP_DA), int((mass_da + reach_da) / SHARE_STEP_DA)
        share += model.fragment_shares[side, high] - model.fragment_shares[side, low]
    else:
        share *= tuning.heavy_coincidence
    return min(tuning.other_peptides * share, tuning.highest_coincidence)


@small
def capped(ratio: float, coincidence: float) -> float:
    """Another peptide with a fragment of the same mass would give all the ions of a bond, however many."""
    return ratio / (1 + coincidence * (ratio - 1))


@small
def expected_level(model: IonModel, expected_charge: float) -> int:
    return min(max(int(expected_charge / model.tuning.expected_charge_step), 0), EXPECTED_LEVELS - 1)


@small
def outcome_share(model: IonModel, series: int, cargo: int, charge: int, outcome: int) -> float:
    return model.outcomes[series // 3, min(cargo, FIRST_STUB), int(charge > 1), outcome]
