"""From evidence to odds: all candidates of a spectrum, and what was not searched, compete on one scale."""

import numpy as np

from xl_plugin.candidates.singles import NONE
from xl_plugin.compiled.arrays import Floats, Ints
from xl_plugin.compiled.jit import kernel, leaf, small
from xl_plugin.database.origins import Origins, shared_family_share
from xl_plugin.model.evidence import Products
from xl_plugin.model.ion_model import error_density

_INTRA_SHARE, _INTER_SHARE, _SELF_SHARE = 0.7, 0.27, 0.03
"""Where the partner of a chain comes from, before the spectrum is seen."""
_UNKNOWN_PRIOR, _HALF_KNOWN_PRIOR = 0.5, 0.15
"""A spectrum of nothing in the database, and of one known chain on something that is not."""
_UNKNOWN_MASS_DENSITY = 1 / 700
"""Per Da: peptide masses fill about a quarter of a range of 3,000 Da."""

HIT_COLUMNS = HIT_PLACE, HIT_ODDS, HIT_LEAD, HIT_ODDS_AGAINST_UNKNOWN = (0, 1, 2, 3)


@leaf
def set_log_joints(
    candidates: np.ndarray, products: Products, origins: Origins, peptides: Ints, spread: float, tolerance_da: float
) -> None:
    """Add priors and the precursor's fit to each candidate's evidence. `spread` is a share of the tolerance."""
    for place in range(len(candidates)):
        candidate = candidates[place]
        product, totals = candidate.product, products.log_prior_totals[candidate.product]
        prior = products.log_priors[product] + candidate.precursor_log_prior
        prior -= candidate.penalty[0] + totals[0]
        if products.is_pair[product]:
            peptide_a, peptide_b = peptides[candidate.forms[0]], peptides[candidate.forms[1]]
            family_share = shared_family_share(origins, peptide_a, peptide_b)
            candidate.same_protein = family_share < np.inf
            share = _INTER_SHARE + _INTRA_SHARE / family_share if products.is_linked[product] else 1.0
            partner = share * np.exp(-candidate.penalty[1] - totals[1])
            if peptide_a == peptide_b:
                partner += _SELF_SHARE * np.exp(-abs(candidate.penalty[1] - candidate.penalty[0]))
            prior += np.log(partner)
        prior += min(candidate.cut_ends, 0.0)
        fit = error_density(candidate.precursor_da - candidate.mass_da, spread * tolerance_da, tolerance_da)
        candidate.log_joint = candidate.evidence + candidate.doublets + prior + np.log(fit)


@small
def same_peptides(one: np.record, other: np.record, peptides: Ints) -> bool:
    if (one.forms[1] == NONE) != (other.forms[1] == NONE):
        return False
    first, other_first = peptides[one.forms[0]], peptides[other.forms[0]]
    if one.forms[1] == NONE:
        return first == other_first
    second, other_second = peptides[one.forms[1]], peptides[other.forms[1]]
    return (first, second) == (other_first, other_second) or (first, second) == (other_second, other_first)


@leaf
def _odds(candidates: np.ndarray, place: int, products: Products, peptides: Ints, hit: Floats) -> None:
    chosen = candidates[place]
    own = rivals = half_known = -np.inf
    for number in range(len(candidates)):
        other = candidates[number]
        is_own = same_peptides(chosen, other, peptides)
        if is_own:
            own = np.logaddexp(own, other.log_joint)
        elif other.log_joint > rivals - 12:
            rivals = np.logaddexp(rivals, other.log_joint)
        for chain in range(2 if other.forms[1] != NONE else 1):
            if chosen.forms[1] != NONE or peptides[other.forms[chain]] != peptides[chosen.forms[0]]:
                prior = -other.penalty[chain] - products.log_prior_totals[other.product, chain]
                half_known = max(half_known, other.alone[chain] + other.doublets + prior + other.precursor_log_prior)
    unknown = np.logaddexp(np.log(_UNKNOWN_PRIOR), np.log(_HALF_KNOWN_PRIOR) + half_known)
    unknown += np.log(_UNKNOWN_MASS_DENSITY)
    hit[HIT_PLACE], hit[HIT_ODDS] = place, own - np.logaddexp(rivals, unknown)
    hit[HIT_LEAD], hit[HIT_ODDS_AGAINST_UNKNOWN] = min(own - rivals, 100.0), own - unknown


@kernel
def best_hits(candidates: np.ndarray, by_scorer: bool, products: Products, peptides: Ints, count: int) -> Floats:
    """The best candidates with different peptides, as rows of HIT_COLUMNS.

    The odds are those of a hit's peptides against all else; the lead is against the other candidates alone, and the
    odds of the partner against what is not in the database alone. All are natural logarithms.
    """
    hits, is_open = np.empty((count, len(HIT_COLUMNS))), np.ones(len(candidates), np.bool_)
    for rank in range(count):
        best, best_key = NONE, (-np.inf, -np.inf)
        for place in range(len(candidates)):
            key = (candidates[place].scorer_score if by_scorer else 0.0, candidates[place].log_joint)
            if is_open[place] and key > best_key:
                best, best_key = place, key
        if best == NONE:
            return hits[:rank]
        _odds(candidates, best, products, peptides, hits[rank])
        for place in range(len(candidates)):
            is_open[place] &= not same_peptides(candidates[best], candidates[place], peptides)
    return hits


@kernel
def pooled_site_shares(candidates: np.ndarray, shares: Floats, place: int, peptides: Ints) -> Floats:
    """A hit's site probabilities [end, position], over all candidates that link the same peptides in any way."""
    chosen, pooled, total = candidates[place], np.zeros(shares.shape[1:]), 0.0
    for number in range(len(candidates)):
        other = candidates[number]
        if same_peptides(chosen, other, peptides) and other.sites[0] != NONE:
            weight = np.exp(min(other.log_joint - chosen.log_joint, 50.0))
            is_swapped = peptides[other.forms[0]] != peptides[chosen.forms[0]]
            for end in range(2):
                for position in range(shares.shape[2]):
                    pooled[end, position] += weight * shares[number, end ^ is_swapped, position]
            total += weight
    return pooled / max(total, 1e-300)
