"""From evidence to odds: all candidates of a spectrum, and what was not searched, compete on one scale."""

import numpy as np

from xl_plugin.compiled.arrays import Floats, Ints, Tuning
from xl_plugin.compiled.jit import kernel, leaf, small
from xl_plugin.database.forms import NONE
from xl_plugin.model.priors import Priors, chain_log_prior
from xl_plugin.model.sites import chain_count

HIT_COLUMNS = HIT_PLACE, HIT_ODDS, HIT_LEAD, HIT_ODDS_AGAINST_UNKNOWN = (0, 1, 2, 3)


@small
def same_peptides(one: np.record, other: np.record, peptides: Ints) -> bool:
    if (one.forms[1] == NONE) != (other.forms[1] == NONE):
        return False
    first, other_first = peptides[one.forms[0]], peptides[other.forms[0]]
    if one.forms[1] == NONE:
        return first == other_first
    second, other_second = peptides[one.forms[1]], peptides[other.forms[1]]
    return (first, second) == (other_first, other_second) or (first, second) == (other_second, other_first)


@small
def _log_unknown(candidates: np.ndarray, chosen: np.record, priors: Priors, peptides: Ints) -> float:
    """The log joint of what was not searched: nothing known, or the best known chain on something that is not."""
    half_known = -np.inf
    for number in range(len(candidates)):
        other = candidates[number]
        for chain in range(chain_count(other)):
            # A single peptide is no rival to itself: its precursor's mass shows that nothing else hangs on it.
            if chosen.forms[1] != NONE or peptides[other.forms[chain]] != peptides[chosen.forms[0]]:
                evidence = other.own_evidence[chain] + other.doublets
                prior = chain_log_prior(priors, other, chain)
                half_known = max(half_known, evidence + prior + other.precursor_log_prior)
    unknown = np.logaddexp(np.log(priors.tuning.unknown), np.log(priors.tuning.half_known) + half_known)
    return unknown + np.log(1 / priors.tuning.unknown_mass_range_da)


@leaf
def _write_odds(
    candidates: np.ndarray, place: int, priors: Priors, peptides: Ints, tuning: Tuning, hit: Floats
) -> None:
    chosen, own, rivals = candidates[place], -np.inf, -np.inf
    for number in range(len(candidates)):
        other = candidates[number]
        if same_peptides(chosen, other, peptides):
            own = np.logaddexp(own, other.log_joint)
        elif other.log_joint > rivals - tuning.negligible_rival:
            rivals = np.logaddexp(rivals, other.log_joint)
    unknown = _log_unknown(candidates, chosen, priors, peptides)
    hit[HIT_PLACE], hit[HIT_ODDS] = place, own - np.logaddexp(rivals, unknown)
    hit[HIT_LEAD], hit[HIT_ODDS_AGAINST_UNKNOWN] = min(own - rivals, tuning.highest_lead), own - unknown


@kernel
def best_hits(
    candidates: np.ndarray, by_scorer: bool, priors: Priors, peptides: Ints, count: int, tuning: Tuning
) -> Floats:
    """The best candidates with different peptides, each with its HIT_COLUMNS.

    The odds are those of a hit's peptides against all else; the lead is against the other candidates alone, and the
    last are against what is not in the database alone. All are natural logarithms.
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
        _write_odds(candidates, best, priors, peptides, tuning, hits[rank])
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
            relative_joint = np.exp(min(other.log_joint - chosen.log_joint, 50.0))
            is_swapped = peptides[other.forms[0]] != peptides[chosen.forms[0]]
            for end in range(2):
                for position in range(shares.shape[2]):
                    pooled[end, position] += relative_joint * shares[number, end ^ is_swapped, position]
            total += relative_joint
    return pooled / max(total, 1e-300)
