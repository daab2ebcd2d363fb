"""The best pairs of a lane among all pairs. Results are lists as in `best`.

No pair from two blocks can beat the sum of their bounds, so nearly all blocks are passed over, most of them in whole
groups. The others are scored exactly.
"""

from typing import NamedTuple

import numpy as np

from xl_plugin.candidates.best import NO_SCORE, empty_best, filled, offer
from xl_plugin.candidates.bounds import Bounded, chains_of_block, lane_bounds, levels_up
from xl_plugin.candidates.chain_scores import run_program, stripe_values
from xl_plugin.candidates.folding import Fold, Lanes, fold_of, lane_window_da
from xl_plugin.candidates.leaders import ProductEnd
from xl_plugin.candidates.programs import GROUP_BLOCKS, Chains
from xl_plugin.compiled.arrays import Bools, Floats, Ints
from xl_plugin.compiled.bisection import Window, first_reaching
from xl_plugin.compiled.jit import int64, kernel, leaf, small
from xl_plugin.compiled.vectors import CORRECTIONS, max_vectors, run_maximum, store_vector, zeros_like
from xl_plugin.database.forms import NONE

GROUP_COLUMNS = _BOUND, _PARTNER_BOUND, _FIRST_PARTNER, _PARTNERS_END = (0, 1, 2, 3)
_FIRST_GROUPS, _MEMO_BLOCKS = 16, 1024
_NO_BOUND = -(2**20)


class _Side(NamedTuple):
    """One chain list in one lane. It remembers the exact scores of some blocks, each in the slot of its last bits."""

    chains: Chains
    bounds: Ints
    slot_blocks: Ints
    slot_best: Ints
    """[slot, precursor]"""
    slot_scores: Ints
    """[slot * the block's size + place in the block, precursor]"""


class _Quest(NamedTuple):
    fold: Fold
    level_size: int
    windows_da: Floats
    """[precursor]: the lowest and the highest sum of two masses."""
    same_list: bool
    best: Ints


@kernel
def _new_side(listed: Bounded, lane: int) -> _Side:
    scores = np.empty((_MEMO_BLOCKS << listed.chains.block_bits, CORRECTIONS), np.int32)
    best = np.empty((_MEMO_BLOCKS, CORRECTIONS), np.int32)
    return _Side(listed.chains, lane_bounds(listed, lane), np.full(_MEMO_BLOCKS, NONE, np.int64), best, scores)


@leaf
def _score_block(fold: Fold, side: _Side, block: int, slot: int) -> None:
    start, stop = chains_of_block(side.chains, block)
    best = zeros_like(stripe_values(fold, 0))
    for chain in range(start, stop):
        scores = run_program(fold, side.chains.words, side.chains.program_starts[chain])[0]
        best = max_vectors(best, scores) if chain > start else scores
        store_vector(side.slot_scores, (slot << side.chains.block_bits) + chain - start, scores)
    store_vector(side.slot_best, slot, best)
    side.slot_blocks[slot] = block


@small
def _scored_slot(fold: Fold, side: _Side, block: int) -> int:
    slot = block % _MEMO_BLOCKS
    if side.slot_blocks[slot] != block:
        _score_block(fold, side, block, slot)
    return slot


@small
def _floor(quest: _Quest) -> int:
    return quest.best[len(quest.best) - 1, 0]


@small
def _reaches(chains: Chains, block: int, others: Chains, other: int, window_da: Window) -> bool:
    """Whether some chain of a block fits the range of masses of another."""
    start, stop = chains_of_block(chains, block)
    first = start + first_reaching(chains.masses_da[start:stop], others.block_highs_da[other], window_da[0])
    return bool(first < stop and chains.masses_da[first] + others.block_lows_da[other] <= window_da[1])


@leaf
def _pair_blocks(quest: _Quest, a: _Side, b: _Side, block: int, other: int, precursor: int) -> int:
    """Offer the pairs of two blocks that fit. Return the work done."""
    window_da = quest.windows_da[precursor, 0], quest.windows_da[precursor, 1]
    # Peptide masses lie in clusters. Between those, next to no pair fits, so no floor rises to spare the scoring.
    if not (
        _reaches(a.chains, block, b.chains, other, window_da) and _reaches(b.chains, other, a.chains, block, window_da)
    ):
        return 0
    slot = _scored_slot(quest.fold, a, block)
    if a.slot_best[slot, precursor] + b.bounds[other] * quest.level_size < _floor(quest):
        return 0
    other_slot, work = _scored_slot(quest.fold, b, other), 0
    (start, stop), (other_start, other_stop) = chains_of_block(a.chains, block), chains_of_block(b.chains, other)
    for chain in range(start, stop):
        score = int64(a.slot_scores[(slot << a.chains.block_bits) + chain - start, precursor])
        if score + b.slot_best[other_slot, precursor] < _floor(quest):
            continue
        work += other_stop - other_start
        for partner in range(max(other_start, chain) if quest.same_list else other_start, other_stop):
            if window_da[0] <= a.chains.masses_da[chain] + b.chains.masses_da[partner] <= window_da[1]:
                total = score + b.slot_scores[(other_slot << b.chains.block_bits) + partner - other_start, precursor]
                offer(quest.best, total, chain, partner, precursor)
    return work


@leaf
def _pair_group(quest: _Quest, a: _Side, b: _Side, number: int, group: Ints) -> int:
    """Offer the pairs whose chain a lies in a group of blocks. Return the work done."""
    work, highs_da = 0, b.chains.block_highs_da[group[_FIRST_PARTNER] : group[_PARTNERS_END]]
    for block in range(number * GROUP_BLOCKS, min((number + 1) * GROUP_BLOCKS, len(a.bounds))):
        if (a.bounds[block] + group[_PARTNER_BOUND]) * quest.level_size < _floor(quest):
            continue
        low_da, high_da = a.chains.block_lows_da[block], a.chains.block_highs_da[block]
        for precursor in range(len(quest.windows_da)):
            other = group[_FIRST_PARTNER] + first_reaching(highs_da, high_da, quest.windows_da[precursor, 0])
            other = max(other, block) if quest.same_list else other
            while (
                other < group[_PARTNERS_END]
                and low_da + b.chains.block_lows_da[other] <= quest.windows_da[precursor, 1]
            ):
                if (int64(a.bounds[block]) + b.bounds[other]) * quest.level_size >= _floor(quest):
                    work += _pair_blocks(quest, a, b, block, other, precursor)
                other, work = other + 1, work + 1
    return work


@small
def _group_bound(bounds: Ints, group: int) -> int:
    if (group + 1) * GROUP_BLOCKS <= len(bounds):
        return run_maximum(bounds, group * GROUP_BLOCKS)
    best = NO_SCORE
    for block in range(group * GROUP_BLOCKS, len(bounds)):
        best = max(best, bounds[block])
    return best


@kernel
def _bound_groups(quest: _Quest, a: _Side, b: _Side) -> Ints:
    """GROUP_COLUMNS for each group of list a: its bound, the best of its partners', and their blocks."""
    low_da, high_da = quest.windows_da[len(quest.windows_da) - 1, 0], quest.windows_da[0, 1]
    groups = np.empty((levels_up(len(a.bounds), GROUP_BLOCKS), len(GROUP_COLUMNS)), np.int64)
    bounds_b = np.empty(levels_up(len(b.bounds), GROUP_BLOCKS), np.int64)
    for group in range(len(bounds_b)):
        bounds_b[group] = _group_bound(b.bounds, group)
    first = stop = len(bounds_b)
    for group in range(len(groups)):
        lightest_da, heaviest_da = a.chains.group_lows_da[group], a.chains.group_highs_da[group]
        if quest.same_list and lightest_da + lightest_da > high_da:
            return groups[:group]
        while stop and lightest_da + b.chains.group_lows_da[stop - 1] > high_da:
            stop -= 1
        while first and heaviest_da + b.chains.group_highs_da[first - 1] >= low_da:
            first -= 1
        partner_bound = _NO_BOUND
        for other in range(first, stop):
            partner_bound = max(partner_bound, bounds_b[other])
        groups[group, _BOUND], groups[group, _PARTNER_BOUND] = _group_bound(a.bounds, group), partner_bound
        groups[group, _FIRST_PARTNER] = first * GROUP_BLOCKS
        groups[group, _PARTNERS_END] = min(stop * GROUP_BLOCKS, len(b.bounds))
    return groups


@kernel
def _pair_by_bounds(quest: _Quest, a: _Side, b: _Side, patience: int) -> bool:
    """Return whether that was done within `patience`."""
    groups, firsts = _bound_groups(quest, a, b), empty_best(_FIRST_GROUPS)
    for number in range(len(groups)):
        offer(firsts, groups[number, _BOUND] + groups[number, _PARTNER_BOUND], number, 0, 0)
    # The best groups go first, so that the rest meet a high bar.
    for turn in range(filled(firsts) + len(groups)):
        number = firsts[turn, 1] if turn < filled(firsts) else turn - filled(firsts)
        group = groups[number]
        if group[_PARTNER_BOUND] > _NO_BOUND and (group[_BOUND] + group[_PARTNER_BOUND]) * quest.level_size >= _floor(
            quest
        ):
            patience -= _pair_group(quest, a, b, number, group)
            group[_PARTNER_BOUND] = _NO_BOUND
            if patience < 0:
                return False
    return True


@kernel
def best_bounded_pairs(
    lanes: Lanes, ends: tuple[ProductEnd, ProductEnd], added_da: float, patience: int, found: Ints
) -> Bools:
    """Offer each lane's list its best (score, chain, chain, precursor). Return whether bounds sufficed to find them."""
    is_done = np.empty(len(found), np.bool_)
    for lane in range(len(found)):
        windows_da, a, b = np.empty((lanes.counts[lane], 2)), ends[0].listed, ends[1].listed
        for precursor in range(len(windows_da)):
            window = lane_window_da(lanes, lane, precursor, added_da)
            windows_da[precursor, 0], windows_da[precursor, 1] = window
        quest = _Quest(
            fold_of(lanes, lane), a.level_sizes[lane], windows_da, ends[0].anchor == ends[1].anchor, found[lane]
        )
        most_work = patience * (a.chain_counts[lane] + b.chain_counts[lane])
        is_done[lane] = _pair_by_bounds(quest, _new_side(a, lane), _new_side(b, lane), most_work)
    return is_done
