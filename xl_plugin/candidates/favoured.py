"""Pairs that their prior can lift above the best sums: within one protein, and of a chain with its own copy.

Results are lists as in `best`, of (score, chain, chain, precursor).
"""

from typing import NamedTuple

from xl_plugin.candidates.best import empty_lists, filled, offer
from xl_plugin.candidates.chain_scores import chain_scores
from xl_plugin.candidates.folding import Fold, Lanes, fold_of, lane_window_da
from xl_plugin.candidates.leaders import Leader, ProductEnd, Span, leader_at, offer_pair
from xl_plugin.candidates.programs import Chains, chains_within
from xl_plugin.compiled.arrays import Ints
from xl_plugin.compiled.bisection import first_reaching
from xl_plugin.compiled.jit import int64, kernel, leaf
from xl_plugin.compiled.vectors import element
from xl_plugin.database.origins import Origins
from xl_plugin.database.peptides import Peptides


class Families(NamedTuple):
    origins: Origins
    form_peptides: Ints


def families_of(peptides: Peptides) -> Families:
    return Families(peptides.origins, peptides.index.forms.peptides)


@leaf
def offer_family(
    fold: Fold, families: Families, leader: Leader, ends: tuple[ProductEnd, ProductEnd], fitting: Span, best: Ints
) -> None:
    """Offer a leader of the first end with each chain of its own protein that fits it."""
    origins, others, (start, stop) = families.origins, ends[1].listed.chains, fitting
    peptide = families.form_peptides[ends[0].listed.chains.forms[leader.chain]]
    for occurrence in range(origins.firsts[peptide], origins.firsts[peptide + 1]):
        family = origins.families[origins.proteins[occurrence]]
        members = others.family_chains[others.family_firsts[family] : others.family_firsts[family + 1]]
        for place in range(first_reaching(members, 0, start), len(members)):
            if members[place] >= stop:
                break
            score = element(chain_scores(fold, others, members[place]), leader.precursor)
            offer_pair(best, leader, int64(members[place]), score, ends[0].anchor == ends[1].anchor)


@kernel
def best_family_pairs(
    lanes: Lanes, families: Families, ends: tuple[ProductEnd, ProductEnd], added_da: float, count: int
) -> Ints:
    """For each lane, the best pairs of a leader of the first end with a chain of its own protein."""
    found = empty_lists(len(lanes.units), count)
    chains, others = ends[0].listed.chains, ends[1].listed.chains
    for lane in range(len(found)):
        fold, leaders = fold_of(lanes, lane), ends[0].leaders[lane]
        for place in range(filled(leaders)):
            scores = chain_scores(fold, chains, leaders[place, 1])
            for precursor in range(lanes.counts[lane]):
                leader = leader_at(chains, leaders[place, 1], scores, precursor)
                fitting = chains_within(others, leader.mass_da, lane_window_da(lanes, lane, precursor, added_da))
                if fitting[0] < fitting[1]:
                    offer_family(fold, families, leader, ends, fitting, found[lane])
    return found


@kernel
def best_own_copies(lanes: Lanes, chains: Chains, added_da: float, count: int) -> Ints:
    found = empty_lists(len(lanes.units), count)
    for lane in range(len(found)):
        fold = fold_of(lanes, lane)
        for precursor in range(lanes.counts[lane]):
            low_da, high_da = lane_window_da(lanes, lane, precursor, added_da)
            start, stop = chains_within(chains, 0.0, (low_da / 2, high_da / 2))
            for chain in range(start, stop):
                offer(found[lane], 2 * element(chain_scores(fold, chains, chain), precursor), chain, chain, precursor)
    return found
