"""What a matched or a missing ion says: the model behind the likelihood scorer and the pair evidence."""

from typing import NamedTuple

import numpy as np

from xl_plugin.chemistry.masses import PROTON_DA, SERIES_SHIFT_DA
from xl_plugin.compiled.arrays import Floats, Ints
from xl_plugin.compiled.jit import kernel, small
from xl_plugin.spectra.peaks import Peaks

SERIES = "abcxyzM"
SERIES_SHIFTS_DA = tuple(SERIES_SHIFT_DA.get(letter, 0.0) for letter in SERIES)
WHOLE = SERIES.index("M")

LINEAR, LINKED, FIRST_STUB, FORMS = 0, 1, 2, 5
"""Forms of a fragment. The first two stubs of an end have statistics of their own, and the rest share theirs."""

BOND_KINDS = ORDINARY, BEFORE_PROLINE, AFTER_ACID, AFTER_GLY_OR_PRO, FIRST_BOND, SECOND_BOND, LAST_BOND = range(7)

CHARGE_LEVELS, EXPECTED_LEVELS, EXPECTED_STEP = 5, 12, 0.4
"""An ion's charge is judged against the charge expected of its fragment, both in levels."""

CLEAVED_SHARE = 0.7
"""The share of bonds that give any ions, in an average chain."""

SHARE_STEP_DA, SHARE_LIMIT_DA = 0.002, 1200.0
_MEAN_RESIDUE_DA = 111.0
_OUTLIER_SHARE = 0.08
STEADY_BELOW_MZ = 300.0


class IonModel(NamedTuple):
    seen: Floats
    """[series, form, bond kind, charge level, expected level]: the chance to see an ion if its bond was cleaved."""
    outcomes: Floats
    """[side, form up to FIRST_STUB, whether multiply charged, outcome]: what kind of peak it then makes."""
    tolerances: Floats
    """[LINEAR or LINKED]: (in Da, as a share of m/z)."""
    spread: float
    """The standard deviation of m/z errors, as a share of the tolerance."""
    fragment_shares: Floats
    """[side, mass step]: fragments below that mass, in an average peptide."""


def series_mask(letters: str) -> int:
    """Bit i stands for SERIES[i]."""
    return sum(1 << SERIES.index(letter) for letter in letters)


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
def tolerance_at(model: IonModel, form: int, mz: float) -> float:
    row = LINKED if form == LINKED else LINEAR
    return model.tolerances[row, 0] + model.tolerances[row, 1] * mz


@small
def spread_at(model: IonModel, form: int, mz: float) -> float:
    return model.spread * tolerance_at(model, form, max(mz, STEADY_BELOW_MZ))


@small
def error_density(error: float, spread: float, tolerance: float) -> float:
    """A normal curve, with a few outliers anywhere within the tolerance."""
    normal = np.exp(-0.5 * (error / spread) ** 2) / (np.sqrt(2 * np.pi) * spread)
    return (1 - _OUTLIER_SHARE) * normal + _OUTLIER_SHARE / (2 * tolerance)


@small
def crowding(spread_mz: float) -> float:
    """Peptide masses cluster, so a random ion meets a peak more often than even spacing would have it."""
    return 1 + 0.2 / (0.06 + spread_mz)


@small
def coincidence(model: IonModel, side: int, mass_da: float) -> float:
    """The chance that some other peptide in the spectrum has a fragment of this mass. y1 of lysine nearly always."""
    reach_da = 2 * spread_at(model, LINEAR, mass_da) + SHARE_STEP_DA
    share = min(2 * reach_da * crowding(reach_da), max(1.0, 2 * reach_da)) / _MEAN_RESIDUE_DA
    if reach_da < mass_da < SHARE_LIMIT_DA - reach_da:
        low, high = int((mass_da - reach_da) / SHARE_STEP_DA), int((mass_da + reach_da) / SHARE_STEP_DA)
        share += model.fragment_shares[side, high] - model.fragment_shares[side, low]
    else:
        share *= 2.5
    return min(1.5 * share, 0.8)


@small
def expected_level(expected_charge: float) -> int:
    return min(max(int(expected_charge / EXPECTED_STEP), 0), EXPECTED_LEVELS - 1)


@small
def outcome_share(model: IonModel, series: int, form: int, charge: int, outcome: int) -> float:
    return model.outcomes[series // 3, min(form, FIRST_STUB), int(charge > 1), outcome]


@kernel
def likelihood_steps(
    peaks: Peaks, model: IonModel, kinds: Ints, precursor: tuple[float, int, float], grid_slack_da: float
) -> tuple[Floats, Floats, Ints]:
    """A step function for each row (series, form, charge) of `kinds`: edges, weights, and the number of weights.

    `precursor` is its mass, its charge and its error in Da.
    """
    precursor_da, precursor_charge, precursor_error_da = precursor
    edges, weights = np.empty((len(kinds), 2 * len(peaks.mz) + 2)), np.empty((len(kinds), 2 * len(peaks.mz) + 1))
    counts = np.zeros(len(kinds), np.int64)
    for kind in range(len(kinds)):
        series, form, charge = kinds[kind]
        count, edges[kind, 0] = 0, peaks.mz[0] - 1
        for peak in range(len(peaks.mz) + 1):
            is_end = peak == len(peaks.mz)
            if not is_end and peaks.charges[peak] != 0 and peaks.charges[peak] != charge:
                continue
            mz = peaks.mz[-1] + 1 if is_end else peaks.mz[peak]
            mass_da = (mz - PROTON_DA) * charge
            by_level = model.seen[series, form, ORDINARY, min(charge, CHARGE_LEVELS) - 1]
            gap_da = ((edges[kind, count] + mz) / 2 - PROTON_DA) * charge
            # Ions of one bond come and go together, so their absences count for less than their sum.
            missing = -0.8 * CLEAVED_SHARE * by_level[expected_level(precursor_charge * gap_da / precursor_da)]
            if is_end or mass_da > precursor_da:
                weights[kind, count], edges[kind, count + 1] = missing, max(mz - 1, edges[kind, count])
                count += 1
                break
            spread_mz = spread_at(model, form, mz)
            reach_mz = min(2.5 * spread_mz, tolerance_at(model, form, mz))
            if form == LINKED:
                reach_mz = np.hypot(reach_mz, precursor_error_da / charge)
            reach_mz += grid_slack_da * np.sqrt((precursor_da - mass_da if form == LINKED else mass_da) / 1000) / charge
            seen = CLEAVED_SHARE * by_level[expected_level(precursor_charge * mass_da / precursor_da)]
            chance = 2 * reach_mz * crowding(spread_mz) / peaks.rarity_mz[peak]
            ratio = 1 - seen + seen * outcome_share(model, series, form, charge, peaks.outcomes[peak]) / chance
            if form == LINEAR:
                ratio /= 1 + coincidence(model, series // 3, mass_da - SERIES_SHIFTS_DA[series]) * (ratio - 1)
            # Where two windows overlap, they part halfway.
            start = mz - reach_mz
            if start < edges[kind, count]:
                edges[kind, count] = max((start + edges[kind, count]) / 2, edges[kind, max(count - 1, 0)])
            weights[kind, count], edges[kind, count + 1] = missing, max(start, edges[kind, count])
            weights[kind, count + 1] = np.log(ratio) * (1.0 if form == LINEAR else 0.8)
            edges[kind, count + 2] = max(mz + reach_mz, edges[kind, count + 1])
            count += 2
        counts[kind] = count
    return edges, weights, counts
