"""What the ions of one chain say together, given where it is linked."""

from typing import NamedTuple

import numpy as np

from xl_plugin.chemistry.fragments import C_SIDE, N_SIDE
from xl_plugin.compiled.arrays import Floats, Ints, Tuning
from xl_plugin.compiled.jit import leaf, small
from xl_plugin.model.ion_model import capped
from xl_plugin.model.ions import IonList, belongs

_HIGHEST_BOND_RATIO, _HIGHEST_CHAIN_RATIO = 1e30, 1e300
"""They keep products of ratios finite."""

Sites = tuple[int, int]
"""The lower and the higher linked position, which differ only for a loop-link."""


class Claims(NamedTuple):
    """Each peak explains one ion. A chain claims a peak by writing its stamp, so that nothing needs wiping."""

    own: Ints
    stamp: int
    others: Ints
    other_stamp: int
    """Peaks with this stamp in `others` are taken already, and say nothing."""


@small
def _multiply_ions(listed: IonList, length: int, sites: Sites, claims: Claims) -> None:
    """Write the product of each bond's ions in `listed.ratios`, and claim their peaks."""
    ratios = listed.ratios
    for bond in range(length):
        ratios[bond] = listed.missing[N_SIDE if bond <= sites[0] else C_SIDE, bond]
    for place in range(listed.size[0]):
        ion = listed.ions[place]
        if ion.peak >= 0 and belongs(ion, sites[0], sites[1]):
            is_free = claims.own[ion.peak] != claims.stamp and claims.others[ion.peak] != claims.other_stamp
            ratio = ratios[ion.bond] * (ion.ratio if is_free else 1.0) / ion.missing
            ratios[ion.bond], claims.own[ion.peak] = min(ratio, _HIGHEST_BOND_RATIO), claims.stamp


@small
def _mean_over_cleavages(ratios: Floats, length: int, tuning: Tuning) -> float:
    """The mean product of the cleaved bonds' ratios, over all patterns of cleavage. One pass sums them all."""
    total = 0.0
    for level in range(len(tuning.qualities)):
        quality = tuning.qualities[level]
        cleaved, silent = quality, 1 - quality
        for bond in range(1, length):
            both = cleaved + silent
            following = tuning.stickiness * cleaved + (1 - tuning.stickiness) * quality * both
            cleaved, silent = min(following * ratios[bond], _HIGHEST_CHAIN_RATIO), both - following
        total += tuning.quality_shares[level] * (cleaved + silent)
    return total


@leaf
def chain_evidence(
    listed: IonList, length: int, sites: Sites, claims: Claims, tuning: Tuning
) -> tuple[float, float, float]:
    """The log-likelihood ratios of a chain's backbone ions and of its doublets, and the fit of its sites.

    The fit compares sites. It takes the chain as right, so no other peptide limits what a bond can say.
    """
    _multiply_ions(listed, length, sites, claims)
    ratios, site_fit, site_ratio = listed.ratios, 0.0, 1.0
    for bond in range(1, length):
        if sites[0] < bond <= sites[1]:
            # Breaking a bond inside a loop gives no fragments.
            ratios[bond] = 1.0
        else:
            # A product spares a logarithm for each bond.
            site_ratio *= 1 + tuning.cleaved_share * (ratios[bond] - 1)
            if not 1 / _HIGHEST_BOND_RATIO < site_ratio < _HIGHEST_BOND_RATIO:
                site_fit, site_ratio = site_fit + np.log(site_ratio), 1.0
            ratios[bond] = capped(ratios[bond], listed.coincidences[N_SIDE if bond <= sites[0] else C_SIDE, bond])
    doublets = capped(ratios[0], tuning.whole_chain_coincidence)
    doublets = tuning.no_doublet_share + (1 - tuning.no_doublet_share) * doublets
    return np.log(_mean_over_cleavages(ratios, length, tuning)), np.log(doublets), site_fit + np.log(site_ratio)
