"""From evidence to odds: all candidates of a spectrum, and what was not searched, compete on one scale."""

import numpy as np

from xl_plugin.candidates.records import ANY_MASS
from xl_plugin.compiled.arrays import Floats, Tuning
from xl_plugin.compiled.jit import leaf, small
from xl_plugin.database.forms import NONE
from xl_plugin.model.priors import Priors, chain_log_prior
from xl_plugin.model.sites import chain_count


@small
def same_peptides(one: np.record, other: np.record) -> bool:
    a, b = one.peptides[0], one.peptides[1]
    return (a, b) == (other.peptides[0], other.peptides[1]) or (b, a) == (other.peptides[0], other.peptides[1])


@small
def shows_both_chains(candidate: np.record) -> bool:
    """Each peptide of a pair needs an ion of its own. Two copies of one share theirs."""
    if chain_count(candidate) == 1:
        return True
    if candidate.is_own_copy:
        return candidate.bonds[0] + candidate.bonds[1] > 0
    return min(candidate.unshared_ions[0], candidate.unshared_ions[1]) > 0


@small
def _denies_the_link(other: np.record, chosen: np.record) -> bool:
    """Two peptides that only flew together are a rival to the link between them."""
    return chain_count(chosen) == 2 and chosen.sites[0] != NONE and other.sites[0] == NONE


@small
def _half_known(other: np.record, chosen: np.record, priors: Priors) -> float:
    """The log of p * exp(evidence) for the better chain of `other`."""
    best = -np.inf
    for chain in range(chain_count(other)):
        # A single peptide is no rival to itself: its precursor's mass shows that nothing else hangs on it.
        if chain_count(chosen) == 2 or other.peptides[chain] != chosen.peptides[0]:
            prior = chain_log_prior(priors, other, chain) + other.precursor_log_prior
            best = max(best, other.own_evidence[chain] + other.doublets + prior)
    return best


@leaf
def write_odds(chosen: np.record, field: tuple[np.ndarray, np.ndarray], priors: Priors, tuning: Tuning) -> None:
    """`field` holds all that compete, `chosen` among them."""
    rivals = half_known = both_known = -np.inf
    own = chosen.log_joint if chosen.false_mass == ANY_MASS else -np.inf
    for part in range(2):
        for number in range(len(field[part])):
            other = field[part][number]
            half_known = max(half_known, _half_known(other, chosen, priors))
            if other.false_mass == ANY_MASS:
                both_known = both_known if same_peptides(chosen, other) else max(both_known, other.log_joint)
            elif same_peptides(chosen, other) and not _denies_the_link(other, chosen):
                own = np.logaddexp(own, other.log_joint)
            elif other.log_joint > rivals - tuning.negligible_rival:
                rivals = np.logaddexp(rivals, other.log_joint)
    unknown = np.logaddexp(np.log(priors.tuning.unknown), np.log(priors.tuning.half_known) + half_known)
    unknown -= np.log(priors.tuning.unknown_mass_range_da)
    if chosen.is_own_copy:
        # A second copy borrows no peaks from another peptide, which may just have been isolated with the pair.
        both_known = min(both_known, unknown - np.log(priors.tuning.co_isolated))
    unknown = np.logaddexp(unknown, both_known)
    chosen.odds, chosen.odds_against_unknown = own - np.logaddexp(rivals, unknown), own - unknown
    chosen.lead = min(own - rivals, tuning.highest_lead)


@leaf
def next_winner(candidates: np.ndarray, by_scorer: bool, winners: np.ndarray) -> int:
    """The place of the best candidate whose peptides are not those of `winners`, or NONE."""
    best, best_key = NONE, (-np.inf, -np.inf)
    for place in range(len(candidates)):
        candidate = candidates[place]
        key, is_open = (candidate.scorer_score if by_scorer else 0.0, candidate.log_joint), True
        if key > best_key and candidate.false_mass != ANY_MASS and (by_scorer or shows_both_chains(candidate)):
            for number in range(len(winners)):
                is_open &= not same_peptides(winners[number], candidate)
            if is_open:
                best, best_key = place, key
    return best


@leaf
def pool_site_shares(candidates: np.ndarray, shares: Floats, chosen: np.record, pooled: Floats) -> None:
    """Add up a hit's site probabilities [end, position], over all candidates that link the same peptides in any way."""
    total = 0.0
    for number in range(len(candidates)):
        other = candidates[number]
        if same_peptides(chosen, other) and other.sites[0] != NONE and not other.false_mass:
            relative_joint = np.exp(min(other.log_joint - chosen.log_joint, 50.0))
            is_swapped = other.peptides[0] != chosen.peptides[0]
            for end in range(2):
                for position in range(shares.shape[2]):
                    pooled[end, position] += relative_joint * shares[number, end ^ is_swapped, position]
            total += relative_joint
    for end in range(2):
        for position in range(shares.shape[2]):
            pooled[end, position] /= max(total, 1e-300)
