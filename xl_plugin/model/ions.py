"""The ions of one chain on exact masses, each with its peak and what that says."""

from typing import NamedTuple

import numpy as np

from xl_plugin.chemistry.fragments import (
    B_SERIES,
    C_SIDE,
    CARGOES,
    FIRST_STUB,
    LINEAR,
    LINKED,
    N_SIDE,
    SERIES_SHIFTS_DA,
    WHOLE,
)
from xl_plugin.chemistry.masses import AMMONIA_DA, ISOTOPE_STEP_DA, PROTON_DA, SERIES_SHIFT_DA, WATER_DA
from xl_plugin.compiled.arrays import Floats, Ints
from xl_plugin.compiled.jit import kernel, leaf, small
from xl_plugin.database.digestion import MAX_LENGTH
from xl_plugin.model import ion_model as im
from xl_plugin.model.ion_model import Observation

VARIANT_NAMES = ("", "+1 isotope", "-H2O", "-NH3", "-CO")
PLAIN, HEAVY_ISOTOPE, FIRST_LOSS = 0, 1, 2
_LOSSES_DA = (WATER_DA, AMMONIA_DA, -SERIES_SHIFT_DA["a"])

ION = np.dtype(
    [(name, np.float64) for name in ("mz", "ratio", "missing")]
    + [
        (name, np.int16)
        for name in ("bond", "linear_side", "series", "cargo", "charge", "variant", "bond_kind", "level")
    ]
    + [("peak", np.int32)],
    align=True,
)
"""`ratio` and `missing` are the likelihood ratios if the ion is matched and if not. Bond 0 is the whole chain."""

_MAX_IONS = 8192
_PROLINE, _GLYCINE, _ACIDS, _BASES = ord("P"), ord("G"), (ord("D"), ord("E")), (ord("K"), ord("R"), ord("H"))


class ChainLayout(NamedTuple):
    """One peptide of a candidate. Positions count from 0."""

    residues: Ints
    prefixes_da: Floats
    first_site: int
    last_site: int
    stubs_da: Floats
    total_da: float
    """The mass of the whole candidate."""
    total_bases: int
    has_partner: bool


class IonList(NamedTuple):
    ions: np.ndarray
    size: Ints
    missing: Floats
    """[linear side, bond]: the likelihood ratio if none of its ions were matched."""
    coincidences: Floats
    ratios: Floats
    """Working room, by bond."""
    keeps_missing: bool
    """Whether ions without a peak are listed too."""


@kernel
def new_ion_list(keeps_missing: bool) -> IonList:
    by_bond = (2, MAX_LENGTH)
    ions = np.empty(_MAX_IONS, ION)
    return IonList(
        ions, np.zeros(1, np.int64), np.empty(by_bond), np.empty(by_bond), np.empty(MAX_LENGTH), keeps_missing
    )


@leaf
def count_bases(residues: Ints) -> int:
    """Places for a proton, the N-terminus included."""
    count = 1
    for position in range(len(residues)):
        count += residues[position] in _BASES
    return count


@small
def _bond_kind(residues: Ints, bond: int) -> int:
    if bond == 1 or bond == len(residues) - 1:
        return im.FIRST_BOND if bond == 1 else im.LAST_BOND
    if residues[bond] == _PROLINE or bond == 2:
        return im.BEFORE_PROLINE if residues[bond] == _PROLINE else im.SECOND_BOND
    if residues[bond - 1] in _ACIDS:
        return im.AFTER_ACID
    return im.AFTER_GLY_OR_PRO if residues[bond - 1] in (_PROLINE, _GLYCINE) else im.ORDINARY


@small
def _best_peak(observation: Observation, mz: float, series: int, cargo: int, charge: int) -> tuple[int, float]:
    """The peak that best fits an ion, or -1, and how much likelier it is as that ion than by chance."""
    peaks, model = observation.peaks, observation.model
    tolerance_mz, best, best_ratio = im.tolerance_at(model, cargo, mz), -1, 0.0
    peak = peaks.firsts[min(max(int(mz - tolerance_mz), 0), len(peaks.firsts) - 1)]
    while peak < len(peaks.mz) and peaks.mz[peak] <= mz + tolerance_mz:
        if peaks.mz[peak] >= mz - tolerance_mz and (peaks.charges[peak] == 0 or peaks.charges[peak] == charge):
            spread_mz = im.spread_at(model, cargo, mz)
            ratio = im.error_density(peaks.mz[peak] - mz, spread_mz, tolerance_mz, model.tuning.outlier_share)
            ratio /= im.crowding(model, spread_mz)
            ratio *= im.outcome_share(model, series, cargo, charge, peaks.outcomes[peak]) * peaks.rarity_mz[peak]
            if ratio > best_ratio:
                best, best_ratio = peak, ratio
        peak += 1
    return best, best_ratio


@small
def _try_fragment(
    observation: Observation,
    listed: IonList,
    where: tuple[int, int, int],
    series: int,
    cargo: int,
    mass_da: float,
    expected_charge: float,
) -> None:
    """Look for a fragment at each likely charge. `where` is its bond, that bond's kind, and the linear side."""
    (bond, bond_kind, linear_side), peaks, tuning = where, observation.peaks, observation.model.tuning
    level = im.expected_level(observation.model, expected_charge)
    lowest_mz, highest_mz = peaks.mz[0] - tuning.scan_margin_mz, peaks.mz[-1] + tuning.scan_margin_mz
    for charge in range(1, observation.charge + 1):
        seen = observation.model.seen[series, cargo, bond_kind, min(charge, im.CHARGE_LEVELS) - 1, level]
        mz = mass_da / charge + PROTON_DA
        if (seen < tuning.worth_trying and not listed.keeps_missing) or not lowest_mz <= mz <= highest_mz:
            continue
        listed.missing[linear_side, bond] *= 1 - seen
        variant = PLAIN
        peak, ratio = _best_peak(observation, mz, series, cargo, charge)
        if peak < 0 and mass_da > tuning.heavy_fragment_da:
            # The monoisotopic peak of a heavy fragment can be too weak to record.
            peak, ratio = _best_peak(observation, mz + ISOTOPE_STEP_DA / charge, series, cargo, charge)
            if peak >= 0:
                variant, mz, ratio = HEAVY_ISOTOPE, mz + ISOTOPE_STEP_DA / charge, tuning.heavy_isotope_share * ratio
        if peak < 0 and not listed.keeps_missing:
            continue
        losses = (3 if series == B_SERIES else 2) if observation.losses and peak >= 0 and variant == PLAIN else 0
        ratio, missing = 1 - seen + seen * ratio, 1 - seen
        for loss in range(-1, losses):
            if loss >= 0:
                variant, mz = FIRST_LOSS + loss, (mass_da - _LOSSES_DA[loss]) / charge + PROTON_DA
                peak, ratio = _best_peak(observation, mz, series, cargo, charge)
                ratio, missing = 1 - tuning.loss_seen + tuning.loss_seen * ratio, 1.0
            if (peak >= 0 or loss < 0) and listed.size[0] < len(listed.ions):
                ion = listed.ions[listed.size[0]]
                ion.mz, ion.ratio, ion.missing, ion.peak, ion.variant = mz, ratio, missing, peak, variant
                ion.bond, ion.linear_side, ion.series, ion.cargo, ion.charge = bond, linear_side, series, cargo, charge
                ion.bond_kind, ion.level = bond_kind, level
                listed.size[0] += 1


@leaf
def list_ions(observation: Observation, chain: ChainLayout, listed: IonList) -> None:
    """List the matched ions of a chain for every site from its first to its last."""
    length, tuning = len(chain.residues), observation.model.tuning
    chain_da, chain_bases = chain.prefixes_da[length - 1] + WATER_DA, count_bases(chain.residues)
    per_da = tuning.protons_by_mass * observation.charge / chain.total_da
    per_base = (1 - tuning.protons_by_mass) * observation.charge / chain.total_bases
    heavy_cargo = LINKED if chain.has_partner else LINEAR
    listed.size[0], listed.missing[N_SIDE, 0], bases = 0, 1.0, 1
    for stub in range(len(chain.stubs_da)):
        cargo, expected = min(FIRST_STUB + stub, CARGOES - 1), chain_da * per_da + chain_bases * per_base
        where = (0, im.ORDINARY, N_SIDE)
        _try_fragment(observation, listed, where, WHOLE, cargo, chain_da + chain.stubs_da[stub], expected)
    for bond in range(1, length):
        bases += chain.residues[bond - 1] in _BASES
        bond_kind = _bond_kind(chain.residues, bond)
        for side in range(N_SIDE if bond <= chain.last_site else C_SIDE, 2 if bond > chain.first_site else 1):
            linear_da = chain.prefixes_da[bond - 1] if side == N_SIDE else chain_da - chain.prefixes_da[bond - 1]
            linear_bases = bases if side == N_SIDE else chain_bases - bases + tuning.new_terminus_bases
            expected = linear_da * per_da + linear_bases * per_base
            where, listed.missing[side, bond] = (bond, bond_kind, side), 1.0
            listed.coincidences[side, bond] = im.coincidence(observation.model, side, linear_da)
            for series in range(WHOLE):
                if not observation.series_mask >> series & 1:
                    continue
                shift_da = SERIES_SHIFTS_DA[series]
                if series // 3 == side:
                    _try_fragment(observation, listed, where, series, LINEAR, linear_da + shift_da, expected)
                    continue
                heavy_da = chain.total_da - linear_da + shift_da
                _try_fragment(observation, listed, where, series, heavy_cargo, heavy_da, observation.charge - expected)
                for stub in range(len(chain.stubs_da)):
                    cargo = min(FIRST_STUB + stub, CARGOES - 1)
                    stub_da = chain_da - linear_da + shift_da + chain.stubs_da[stub]
                    left = chain_da * per_da + chain_bases * per_base - expected
                    _try_fragment(observation, listed, where, series, cargo, stub_da, left)


@leaf
def claim_internal_ions(observation: Observation, prefixes_da: Floats, site: int, claims: Ints, stamp: int) -> None:
    """Claim the peaks of a chain's short pieces with two bonds broken. A reversed chain would take them for b ions."""
    tuning = observation.model.tuning
    for start in range(1, len(prefixes_da) - 2):
        for last in range(start + 1, min(start + tuning.longest_internal, len(prefixes_da) - 1)):
            if start <= site <= last:
                break
            mz = prefixes_da[last] - prefixes_da[start - 1] + PROTON_DA
            peak, ratio = _best_peak(observation, mz, B_SERIES, LINEAR, 1)
            if tuning.internal_seen * ratio > 1:
                claims[peak] = stamp


@small
def belongs(ion: np.record, low_site: int, high_site: int) -> bool:
    """Whether an ion exists when the link is at these positions, which differ only for a loop-link."""
    return ion.bond <= low_site if ion.linear_side == N_SIDE else ion.bond > high_site


def ions_at(listed: IonList, low_site: int, high_site: int) -> np.ndarray:
    """A copy of the ION records that exist when the link is at these positions."""
    ions = listed.ions[: listed.size[0]]
    return ions.compress(np.where(ions["linear_side"] == N_SIDE, ions["bond"] <= low_site, ions["bond"] > high_site))
