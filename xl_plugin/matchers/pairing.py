"""The best pairs of chains within a mass window. All mass arrays are ascending.

A pair fits if `masses_a[a] + masses_b[b]` lies in `window_da`. Results are lists as in `candidates.best`.
"""

import numpy as np

from xl_plugin.candidates.best import NO_SCORE, empty_best, filled, offer
from xl_plugin.compiled.arrays import Bools, Floats, Ints
from xl_plugin.compiled.bisection import Window, first_beyond, first_reaching
from xl_plugin.compiled.jit import int64, kernel, leaf, small
from xl_plugin.compiled.vectors import RUN, run_maximum


@kernel
def with_partner(masses_a: Floats, masses_b: Floats, window_da: Window) -> Ints:
    """The places in list a that fit with some place in list b."""
    low_da, high_da = window_da
    found, count, b = np.empty(len(masses_a), np.int64), 0, len(masses_b) - 1
    for a in range(len(masses_a)):
        while b >= 0 and masses_a[a] + masses_b[b] > high_da:
            b -= 1
        if b < 0:
            break
        found[count] = a
        count += masses_a[a] + masses_b[b] >= low_da
    return found[:count]


@kernel
def best_pairs(
    masses_a: Floats,
    scores_a: Ints,
    masses_b: Floats,
    scores_b: Ints,
    same_list: bool,
    window_da: Window,
    count: int,
) -> Ints:
    """The best `count` pairs, in time linear in the lists (Dai et al., Xolik).

    As a grows heavier its window slides down list b, and a deque holds the window's falling run of best scores.
    That gives each a its best partner. The best pairs all start at the best of these, whose windows are then read.
    """
    low_da, high_da = window_da
    # In one list a pair can be met from both ends, so it takes twice as many chains to be sure of `count` pairs.
    leaders = empty_best(2 * count if same_list else count)
    deque, front, back = np.empty(len(masses_b), np.int32), 0, 0
    newest = len(masses_b)
    for a in range(len(masses_a)):
        mass_da = masses_a[a]
        if same_list and mass_da + mass_da > high_da:
            break
        while front < back and mass_da + masses_b[deque[front]] > high_da:
            front += 1
        while newest and mass_da + masses_b[newest - 1] >= low_da:
            newest -= 1
            if mass_da + masses_b[newest] <= high_da:
                while front < back and scores_b[deque[back - 1]] <= scores_b[newest]:
                    back -= 1
                deque[back] = newest
                back += 1
        if front < back and scores_a[a] + scores_b[deque[front]] > leaders[-1, 0]:
            offer(leaders, scores_a[a] + scores_b[deque[front]], a, 0)
    best = empty_best(count)
    for leader in range(filled(leaders)):
        a = leaders[leader, 1]
        start = first_reaching(masses_b, masses_a[a], low_da)
        for b in range(max(start, a) if same_list else start, first_beyond(masses_b, masses_a[a], high_da)):
            offer(best, scores_a[a] + scores_b[b], a, b)
    return best[: filled(best)]


Blocks = tuple[Ints, Floats, Floats]
"""The best score, the lowest mass and the highest mass of each block of a chain list."""

_GROUP = RUN
"""Blocks are bounded in groups first, which passes over nearly all of them."""
GROUP_COLUMNS = _BEST, _BEST_PARTNER, _FIRST_PARTNER, _PARTNERS_END = (0, 1, 2, 3)


@kernel
def _group_maxima(scores: Ints) -> Ints:
    maxima = np.empty((len(scores) + _GROUP - 1) // _GROUP, np.int64)
    for group in range(len(scores) // _GROUP):
        maxima[group] = run_maximum(scores, group * _GROUP)
    if len(scores) % _GROUP:
        maxima[-1] = scores[len(scores) // _GROUP * _GROUP :].max()
    return maxima


@kernel
def bound_groups(blocks_a: Blocks, blocks_b: Blocks, same_list: bool, window_da: Window) -> Ints:
    """A row of GROUP_COLUMNS for each group of list a: its best score, that of its partners, and their blocks."""
    low_da, high_da = window_da
    (scores_a, lowest_a_da, highest_a_da), (scores_b, lowest_b_da, highest_b_da) = blocks_a, blocks_b
    maxima_a = _group_maxima(scores_a)
    maxima_b = maxima_a if same_list else _group_maxima(scores_b)
    groups, first, stop = np.empty((len(maxima_a), len(GROUP_COLUMNS)), np.int64), len(maxima_b), len(maxima_b)
    for group in range(len(groups)):
        lowest_da, highest_da = lowest_a_da[group * _GROUP], highest_a_da[min((group + 1) * _GROUP, len(scores_a)) - 1]
        if same_list and lowest_da + lowest_da > high_da:
            return groups[:group]
        while stop and lowest_da + lowest_b_da[(stop - 1) * _GROUP] > high_da:
            stop -= 1
        while first and highest_da + highest_b_da[min(first * _GROUP, len(scores_b)) - 1] >= low_da:
            first -= 1
        best_partner = 2 * NO_SCORE
        for other in range(first, stop):
            best_partner = max(best_partner, maxima_b[other])
        groups[group, _BEST], groups[group, _BEST_PARTNER] = maxima_a[group], best_partner
        groups[group, _FIRST_PARTNER], groups[group, _PARTNERS_END] = first * _GROUP, stop * _GROUP
    return groups


@small
def _partner_blocks(blocks_a: Blocks, blocks_b: Blocks, block: int, group: Ints, window_da: Window) -> tuple[int, int]:
    low_da, high_da = window_da
    first = group[_FIRST_PARTNER]
    start = first + first_reaching(blocks_b[2][first : group[_PARTNERS_END]], blocks_a[2][block], low_da)
    stop = start
    while stop < len(blocks_b[1]) and blocks_a[1][block] + blocks_b[1][stop] <= high_da:
        stop += 1
    return start, stop


@kernel
def likely_floor(blocks_a: Blocks, blocks_b: Blocks, groups: Ints, window_da: Window, count: int) -> int:
    """The count-th best bound of a pair of blocks, which is a guess at the score of a good pair of chains."""
    scores_a, scores_b, sums = blocks_a[0], blocks_b[0], np.full(count, NO_SCORE, np.int64)
    bounds, leaders = groups[:, _BEST] + groups[:, _BEST_PARTNER], empty_best(8)
    for group in range(len(groups)):
        offer(leaders, bounds[group], group, 0)
    # The best groups go first, so that the rest meet a high bar.
    for turn in range(-filled(leaders), len(groups)):
        group = leaders[filled(leaders) + turn, 1] if turn < 0 else turn
        if bounds[group] <= sums[-1]:
            continue
        bounds[group] = NO_SCORE
        for block in range(group * _GROUP, min((group + 1) * _GROUP, len(scores_a))):
            if scores_a[block] + groups[group, _BEST_PARTNER] <= sums[-1]:
                continue
            start, stop = _partner_blocks(blocks_a, blocks_b, block, groups[group], window_da)
            for other in range(start, stop):
                total, place = int64(scores_a[block]) + scores_b[other], count - 1
                if total > sums[place]:
                    while place and total > sums[place - 1]:
                        sums[place] = sums[place - 1]
                        place -= 1
                    sums[place] = total
    return sums[-1]


@leaf
def mark_promising(
    blocks_a: Blocks,
    blocks_b: Blocks,
    groups: Ints,
    window_da: Window,
    floor: int,
    marks: tuple[Bools, Bools],
) -> None:
    """Mark, in the two lists, each pair of blocks that could hold a pair that scores `floor`."""
    scores_a, scores_b = blocks_a[0], blocks_b[0]
    for group in range(len(groups)):
        if groups[group, _BEST] + groups[group, _BEST_PARTNER] < floor:
            continue
        for block in range(group * _GROUP, min((group + 1) * _GROUP, len(scores_a))):
            if scores_a[block] + groups[group, _BEST_PARTNER] < floor:
                continue
            start, stop = _partner_blocks(blocks_a, blocks_b, block, groups[group], window_da)
            for other in range(start, stop):
                if int64(scores_a[block]) + scores_b[other] >= floor:
                    marks[0][block] = marks[1][other] = True
