"""The best pairs of chains within a mass window. All mass arrays are ascending.

A pair fits if `masses_a[a] + masses_b[b]` lies in `window_da`. Results are lists as in `candidates.best`.
"""

import numpy as np

from xl_plugin.candidates.best import empty_best, filled, offer
from xl_plugin.compiled.arrays import Floats, Ints
from xl_plugin.compiled.bisection import Window, first_beyond, first_reaching
from xl_plugin.compiled.jit import kernel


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
            offer(leaders, scores_a[a] + scores_b[deque[front]], a, 0, 0)
    best = empty_best(count)
    for leader in range(filled(leaders)):
        a = leaders[leader, 1]
        start = first_reaching(masses_b, masses_a[a], low_da)
        for b in range(max(start, a) if same_list else start, first_beyond(masses_b, masses_a[a], high_da)):
            offer(best, scores_a[a] + scores_b[b], a, b, 0)
    return best[: filled(best)]
