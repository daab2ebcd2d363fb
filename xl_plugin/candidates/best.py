"""Lists of the best few entries.

Such a list is an int64 array of entries (score, a, b, precursor), where the precursor is a place in its lane. They are
kept in order: the higher score first, then the lower a, the lower b and the lower precursor.
"""

import numpy as np

from xl_plugin.compiled.arrays import Ints
from xl_plugin.compiled.jit import kernel, leaf, small
from xl_plugin.compiled.vectors import RUN, run_maximum

NO_SCORE = -(2**60)
ENTRY_FIELDS = 4


@kernel
def empty_lists(list_count: int, count: int) -> Ints:
    return np.full((list_count, count, ENTRY_FIELDS), NO_SCORE, np.int64)


@kernel
def empty_best(count: int) -> Ints:
    return empty_lists(1, count)[0]


@leaf
def _insert(best: Ints, score: int, a: int, b: int, precursor: int) -> None:
    place, key = len(best), (-score, a, b, precursor)
    while place:
        before = (-best[place - 1, 0], best[place - 1, 1], best[place - 1, 2], best[place - 1, 3])
        if key == before:
            return
        if key > before:
            break
        place -= 1
    for later in range(len(best) - 1, place, -1):
        for field in range(ENTRY_FIELDS):
            best[later, field] = best[later - 1, field]
    if place < len(best):
        best[place, 0], best[place, 1], best[place, 2], best[place, 3] = score, a, b, precursor


@small
def offer(best: Ints, score: int, a: int, b: int, precursor: int) -> None:
    """Put an entry in its place among the best, if it has one and is not there yet."""
    if score >= best[len(best) - 1, 0]:
        _insert(best, score, a, b, precursor)


@leaf
def filled(best: Ints) -> int:
    count = len(best)
    while count and best[count - 1, 0] == NO_SCORE:
        count -= 1
    return count


@leaf
def next_reaching(scores: Ints, start: int, floor: int) -> int:
    """The first place from `start` on whose score is at least `floor`, or the length."""
    while start < len(scores):
        stop = min(start + RUN, len(scores))
        if stop == start + RUN and run_maximum(scores, start) < floor:
            start = stop
        while start < stop:
            if scores[np.uint64(start)] >= floor:
                return start
            start += 1
    return start
