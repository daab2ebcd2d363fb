"""The leaders of a lane: its strongest chains. Their partners get a second look."""

from typing import NamedTuple

import numpy as np

from xl_plugin.candidates.best import NO_SCORE, empty_best, empty_lists, filled, next_reaching, offer
from xl_plugin.candidates.bounds import Bounded, chains_of_block, lane_bounds, levels_up
from xl_plugin.candidates.chain_scores import Vector, chain_scores
from xl_plugin.candidates.folding import Fold, Lanes, fold_of
from xl_plugin.candidates.programs import Chains
from xl_plugin.compiled.arrays import Ints
from xl_plugin.compiled.bisection import first_reaching
from xl_plugin.compiled.jit import kernel, leaf, small
from xl_plugin.compiled.vectors import element, highest

Span = tuple[int, int]
"""The start and the stop of some chains."""


@leaf
def _offer_block(fold: Fold, listed: Bounded, lane: int, block: int, best: Ints) -> None:
    """Its chains are then known exactly, which makes its bound tight."""
    top = NO_SCORE
    start, stop = chains_of_block(listed.chains, block)
    for chain in range(start, stop):
        score = highest(chain_scores(fold, listed.chains, chain))
        top = max(top, score)
        offer(best, score, chain, 0, 0)
    listed.bounds[lane, block] = levels_up(top, listed.level_sizes[lane])


@kernel
def strongest_chains(lanes: Lanes, listed: Bounded, count: int) -> Ints:
    """For each lane, the best chains that can have a partner, each at its best precursor: (score, chain, 0, 0)."""
    leaders = empty_lists(len(lanes.units), count)
    for lane in range(len(leaders)):
        fold, bounds, best, blocks = fold_of(lanes, lane), lane_bounds(listed, lane), leaders[lane], empty_best(count)
        block = next_reaching(bounds, 0, NO_SCORE)
        while block < len(bounds):
            offer(blocks, bounds[block], block, 0, 0)
            block = next_reaching(bounds, block + 1, blocks[-1, 0] + 1)
        # The blocks with the best bounds go first, so that the others meet a high bar.
        first_blocks = np.sort(blocks[: filled(blocks), 1])
        for block in first_blocks:
            _offer_block(fold, listed, lane, block, best)
        block = next_reaching(bounds, 0, levels_up(best[-1, 0], listed.level_sizes[lane]))
        while block < len(bounds):
            place = first_reaching(first_blocks, 0, block)
            if place == len(first_blocks) or first_blocks[place] != block:
                _offer_block(fold, listed, lane, block, best)
            block = next_reaching(bounds, block + 1, levels_up(best[-1, 0], listed.level_sizes[lane]))
    return leaders


class ProductEnd(NamedTuple):
    """The chains that one end of a product can hold."""

    anchor: int
    listed: Bounded
    leaders: Ints
    """[lane]: its list of `leaders.strongest_chains`."""


class Leader(NamedTuple):
    """A strong chain at one of its lane's precursors, in search of a partner."""

    chain: int
    mass_da: float
    score: int
    precursor: int


@small
def offer_pair(best: Ints, leader: Leader, other: int, other_score: int, same_list: bool) -> None:
    """The leader is chain a, unless one list holds both: then the earlier one is."""
    a, b = (other, leader.chain) if same_list and other < leader.chain else (leader.chain, other)
    offer(best, leader.score + other_score, a, b, leader.precursor)


@small
def _offer_in_block(
    fold: Fold, leader: Leader, others: Chains, fitting: Span, block: int, same_list: bool, best: Ints
) -> None:
    start, stop = chains_of_block(others, block)
    for other in range(max(start, fitting[0]), min(stop, fitting[1])):
        offer_pair(best, leader, other, element(chain_scores(fold, others, other), leader.precursor), same_list)


@leaf
def offer_partners(
    fold: Fold, lane: int, leader: Leader, others: Bounded, fitting: Span, same_list: bool, best: Ints
) -> None:
    """Offer the leader with each chain that fits it, passing over the blocks that cannot get among the best."""
    bounds, start, stop = others.bounds[lane], fitting[0], min(fitting[1], others.chain_counts[lane])
    if start >= stop:
        return
    first, last = start >> others.chains.block_bits, stop - 1 >> others.chains.block_bits
    top = first
    for block in range(first, last + 1):
        top = block if bounds[block] > bounds[top] else top
    # The block with the best bound goes first, so that the others meet a high bar.
    for turn in range(first, last + 1):
        block = top if turn == first else first if turn == top else turn
        if leader.score + bounds[block] * others.level_sizes[lane] >= best[len(best) - 1, 0]:
            _offer_in_block(fold, leader, others.chains, (start, stop), block, same_list, best)
        elif block == top:
            return


@small
def leader_at(chains: Chains, chain: int, scores: Vector, precursor: int) -> Leader:
    return Leader(chain, chains.masses_da[chain], element(scores, precursor), precursor)
