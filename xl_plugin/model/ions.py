"""The ions of one chain on exact masses, and the evidence that they give."""

from typing import NamedTuple

import numpy as np

from xl_plugin.candidates.programs import C_SIDE, N_SIDE
from xl_plugin.chemistry.masses import AMMONIA_DA, ISOTOPE_STEP_DA, PROTON_DA, SERIES_SHIFT_DA, WATER_DA
from xl_plugin.compiled.arrays import Floats, Ints
from xl_plugin.compiled.jit import kernel, leaf, small
from xl_plugin.database.digestion import MAX_LENGTH
from xl_plugin.model import ion_model as im
from xl_plugin.model.ion_model import IonModel
from xl_plugin.spectra.peaks import DA_PER_HEAVY_ATOM, Peaks

VARIANT_NAMES = ("", "+1 isotope", "-H2O", "-NH3", "-CO")
PLAIN, HEAVY_ISOTOPE, FIRST_LOSS = 0, 1, 2
_LOSSES_DA = (WATER_DA, AMMONIA_DA, -SERIES_SHIFT_DA["a"])
_LOSS_SEEN = 0.15
_INTERNAL_SEEN, _LONGEST_INTERNAL = 0.1, 8

ION = np.dtype(
    [(name, np.float64) for name in ("mz", "ratio", "missing")]
    + [
        (name, np.int16)
        for name in ("bond", "linear_side", "series", "form", "charge", "variant", "bond_kind", "level")
    ]
    + [("peak", np.int32)],
    align=True,
)
"""`ratio` and `missing` are the likelihood ratios if the ion is matched and if not. Bond 0 is the whole chain."""

_MAX_IONS = 8192
_WORTH_TRYING = 0.03
_B_SERIES = im.SERIES.index("b")
_QUALITIES, _QUALITY_SHARES, _STICKINESS = (0.3, 0.65, 0.93), (0.2, 0.4, 0.4), 0.25
"""Chains differ in how many of their bonds are cleaved, and a cleaved bond makes its neighbour likelier."""
_WHOLE_CHAIN_COINCIDENCE = 3e-4
_PROLINE, _GLYCINE, _ACIDS, _BASES = ord("P"), ord("G"), (ord("D"), ord("E")), (ord("K"), ord("R"), ord("H"))


class Fragmentation(NamedTuple):
    """How one spectrum is read."""

    peaks: Peaks
    model: IonModel
    series_mask: int
    losses: bool
    charge: int


class Chain(NamedTuple):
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


@kernel
def new_ion_list() -> IonList:
    by_bond = (2, MAX_LENGTH)
    ions = np.empty(_MAX_IONS, ION)
    return IonList(ions, np.zeros(1, np.int64), np.empty(by_bond), np.empty(by_bond), np.empty(MAX_LENGTH))


@leaf
def count_bases(residues: Ints, stop: int) -> int:
    """Places for a proton among the first `stop` residues, the N-terminus included."""
    count = 1
    for position in range(stop):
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
def _best_peak(how: Fragmentation, mz: float, series: int, form: int, charge: int) -> tuple[int, float]:
    """The peak that best fits an ion, or -1, and how much likelier it is as that ion than by chance."""
    peaks, tolerance_mz = how.peaks, im.tolerance_at(how.model, form, mz)
    peak = peaks.firsts[min(max(int(mz - tolerance_mz), 0), len(peaks.firsts) - 1)]
    best, best_ratio = -1, 0.0
    while peak < len(peaks.mz) and peaks.mz[peak] <= mz + tolerance_mz:
        if peaks.mz[peak] >= mz - tolerance_mz and (peaks.charges[peak] == 0 or peaks.charges[peak] == charge):
            spread_mz = im.spread_at(how.model, form, mz)
            ratio = im.error_density(peaks.mz[peak] - mz, spread_mz, tolerance_mz) / im.crowding(spread_mz)
            ratio *= im.outcome_share(how.model, series, form, charge, peaks.outcomes[peak]) * peaks.rarity_mz[peak]
            if ratio > best_ratio:
                best, best_ratio = peak, ratio
        peak += 1
    return best, best_ratio


@small
def _try_fragment(
    how: Fragmentation,
    found: IonList,
    where: tuple[int, int, int],
    series: int,
    form: int,
    mass_da: float,
    expected_charge: float,
    keep_missing: bool,
) -> None:
    """Look for a fragment at each likely charge. `where` is its bond, that bond's kind, and the linear side."""
    (bond, bond_kind, linear_side), level = where, im.expected_level(expected_charge)
    for charge in range(1, how.charge + 1):
        seen = how.model.seen[series, form, bond_kind, min(charge, im.CHARGE_LEVELS) - 1, level]
        mz = mass_da / charge + PROTON_DA
        if (seen < _WORTH_TRYING and not keep_missing) or not how.peaks.mz[0] - 1 <= mz <= how.peaks.mz[-1] + 1:
            continue
        found.missing[linear_side, bond] *= 1 - seen
        variant = PLAIN
        peak, ratio = _best_peak(how, mz, series, form, charge)
        if peak < 0 and mass_da > DA_PER_HEAVY_ATOM:
            # The monoisotopic peak of a heavy fragment can be too weak to record.
            peak, ratio = _best_peak(how, mz + ISOTOPE_STEP_DA / charge, series, form, charge)
            if peak >= 0:
                variant, mz, ratio = HEAVY_ISOTOPE, mz + ISOTOPE_STEP_DA / charge, 0.2 * ratio
        if peak < 0 and not keep_missing:
            continue
        losses = (3 if series == _B_SERIES else 2) if how.losses and peak >= 0 and variant == PLAIN else 0
        ratio, missing = 1 - seen + seen * ratio, 1 - seen
        for loss in range(-1, losses):
            if loss >= 0:
                variant, mz = FIRST_LOSS + loss, (mass_da - _LOSSES_DA[loss]) / charge + PROTON_DA
                peak, ratio = _best_peak(how, mz, series, form, charge)
                ratio, missing = 1 - _LOSS_SEEN + _LOSS_SEEN * ratio, 1.0
            if (peak >= 0 or loss < 0) and found.size[0] < len(found.ions):
                ion = found.ions[found.size[0]]
                ion.mz, ion.ratio, ion.missing, ion.peak, ion.variant = mz, ratio, missing, peak, variant
                ion.bond, ion.linear_side, ion.series, ion.form, ion.charge = bond, linear_side, series, form, charge
                ion.bond_kind, ion.level = bond_kind, level
                found.size[0] += 1


@leaf
def list_ions(how: Fragmentation, chain: Chain, found: IonList, keep_missing: bool) -> None:
    """List the matched ions of a chain for every site from its first to its last, and on request the others."""
    length = len(chain.residues)
    chain_da, chain_bases = chain.prefixes_da[length - 1] + WATER_DA, count_bases(chain.residues, length)
    # Protons spread over a candidate half by mass and half by basic residues.
    per_da, per_base = 0.5 * how.charge / chain.total_da, 0.5 * how.charge / chain.total_bases
    heavy_form = im.LINKED if chain.has_partner else im.LINEAR
    found.size[0], found.missing[N_SIDE, 0], bases = 0, 1.0, 1
    for stub in range(len(chain.stubs_da)):
        form, expected = min(im.FIRST_STUB + stub, im.FORMS - 1), chain_da * per_da + chain_bases * per_base
        where = (0, im.ORDINARY, N_SIDE)
        _try_fragment(how, found, where, im.WHOLE, form, chain_da + chain.stubs_da[stub], expected, keep_missing)
    for bond in range(1, length):
        bases += chain.residues[bond - 1] in _BASES
        bond_kind = _bond_kind(chain.residues, bond)
        for side in range(N_SIDE if bond <= chain.last_site else C_SIDE, 2 if bond > chain.first_site else 1):
            linear_da = chain.prefixes_da[bond - 1] if side == N_SIDE else chain_da - chain.prefixes_da[bond - 1]
            expected = linear_da * per_da + (bases if side == N_SIDE else chain_bases - bases + 0.5) * per_base
            where, found.missing[side, bond] = (bond, bond_kind, side), 1.0
            found.coincidences[side, bond] = im.coincidence(how.model, side, linear_da)
            for series in range(im.WHOLE):
                if not how.series_mask >> series & 1:
                    continue
                shift_da = im.SERIES_SHIFTS_DA[series]
                if series // 3 == side:
                    _try_fragment(how, found, where, series, im.LINEAR, linear_da + shift_da, expected, keep_missing)
                    continue
                heavy_da = chain.total_da - linear_da + shift_da
                _try_fragment(how, found, where, series, heavy_form, heavy_da, how.charge - expected, keep_missing)
                for stub in range(len(chain.stubs_da)):
                    form = min(im.FIRST_STUB + stub, im.FORMS - 1)
                    stub_da = chain_da - linear_da + shift_da + chain.stubs_da[stub]
                    left = chain_da * per_da + chain_bases * per_base - expected
                    _try_fragment(how, found, where, series, form, stub_da, left, keep_missing)


@leaf
def claim_internal_ions(how: Fragmentation, prefixes_da: Floats, site: int, claims: Ints, stamp: int) -> None:
    """Claim the peaks of a chain's short pieces with two bonds broken. A reversed chain would take them for b ions."""
    for start in range(1, len(prefixes_da) - 2):
        for last in range(start + 1, min(start + _LONGEST_INTERNAL, len(prefixes_da) - 1)):
            if start <= site <= last:
                break
            mz = prefixes_da[last] - prefixes_da[start - 1] + PROTON_DA
            peak, ratio = _best_peak(how, mz, _B_SERIES, im.LINEAR, 1)
            if _INTERNAL_SEEN * ratio > 1:
                claims[peak] = stamp


@small
def belongs(ion: np.record, low_site: int, high_site: int) -> bool:
    """Whether an ion exists when the link is at these positions, which differ only for a loop-link."""
    return ion.bond <= low_site if ion.linear_side == N_SIDE else ion.bond > high_site


@small
def _capped(ratio: float, coincidence: float) -> float:
    """Another peptide with a fragment of the same mass would give all the ions of a bond, however many."""
    return ratio / (1 + coincidence * (ratio - 1))


@leaf
def chain_evidence(
    found: IonList, length: int, sites: tuple[int, int], own: Ints, others: Ints, stamps: tuple[int, int]
) -> tuple[float, float, float]:
    """The log-likelihood ratios of a chain's backbone ions and of its whole-chain ions, each peak counted once.

    The third value compares sites. It takes the chain as right, so no other peptide limits what a bond can say.
    Peaks are claimed by writing the first stamp in `own`. Those with the second stamp in `others` say nothing.
    """
    (low_site, high_site), ratios = sites, found.ratios
    for bond in range(length):
        ratios[bond] = found.missing[N_SIDE if bond <= low_site else C_SIDE, bond]
    for place in range(found.size[0]):
        ion = found.ions[place]
        if ion.peak >= 0 and belongs(ion, low_site, high_site):
            is_free = own[ion.peak] != stamps[0] and others[ion.peak] != stamps[1]
            ratios[ion.bond] = min(ratios[ion.bond] * (ion.ratio if is_free else 1.0) / ion.missing, 1e30)
            own[ion.peak] = stamps[0]
    site_fit = 0.0
    for bond in range(1, length):
        side = N_SIDE if bond <= low_site else C_SIDE
        site_fit += 0.0 if low_site < bond <= high_site else np.log1p(im.CLEAVED_SHARE * (ratios[bond] - 1))
        ratios[bond] = 1.0 if low_site < bond <= high_site else _capped(ratios[bond], found.coincidences[side, bond])
    total = 0.0
    for level, quality in enumerate(_QUALITIES):
        cleaved, silent = quality, 1 - quality
        for bond in range(1, length):
            both = cleaved + silent
            following = _STICKINESS * cleaved + (1 - _STICKINESS) * quality * both
            cleaved, silent = min(following * ratios[bond], 1e300), both - following
        total += _QUALITY_SHARES[level] * (cleaved + silent)
    return np.log(total), np.log(0.2 + 0.8 * _capped(ratios[0], _WHOLE_CHAIN_COINCIDENCE)), site_fit
