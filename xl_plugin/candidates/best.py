"""Lists of the best few entries.

Such a list is an int64 array of entries (score, a, b), kept in order: the higher score first, then the lower a, then
the lower b.
"""

import numpy as np

from xl_plugin.compiled.arrays import Ints
from xl_plugin.compiled.jit import kernel, leaf, small
from xl_plugin.compiled.vectors import RUN, run_maximum

NO_SCORE = -(2**60)


@kernel
def empty_best(count: int) -> Ints:
    return np.full((count, 3), NO_SCORE, np.int64)


@small
def _outranks(score: int, a: int, b: int, best: Ints, place: int) -> bool:
    if score != best[place, 0]:
        return score > best[place, 0]
    return a < best[place, 1] or (a == best[place, 1] and b < best[place, 2])


@small
def offer(best: Ints, score: int, a: int, b: int) -> None:
    """Put an entry in its place among the best, if it has one."""
    place = len(best) - 1
    if not _outranks(score, a, b, best, place):
        return
    while place and _outranks(score, a, b, best, place - 1):
        best[place, 0], best[place, 1], best[place, 2] = best[place - 1, 0], best[place - 1, 1], best[place - 1, 2]
        place -= 1
    best[place, 0], best[place, 1], best[place, 2] = score, a, b


@leaf
def filled(best: Ints) -> int:
    count = len(best)
    while count and best[count - 1, 0] == NO_SCORE:
        count -= 1
    return count


@small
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
