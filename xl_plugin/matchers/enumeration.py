"""Pairing by enumeration, for the matchers of ECL and ECL 2. The terms are those of `sliding`."""

import numpy as np

from xl_plugin.candidates.best import empty_best, filled, offer
from xl_plugin.compiled.arrays import Floats, Ints
from xl_plugin.compiled.bisection import Window
from xl_plugin.compiled.jit import kernel


@kernel
def partner_windows(masses_a: Floats, masses_b: Floats, same_list: bool, window_da: Window) -> tuple[Ints, Ints]:
    """For each place in list a, where its partners in list b start and how many they are."""
    low_da, high_da = window_da
    starts, counts = np.zeros(len(masses_a), np.int64), np.zeros(len(masses_a), np.int64)
    start = stop = len(masses_b)
    for a in range(len(masses_a)):
        while start and masses_a[a] + masses_b[start - 1] >= low_da:
            start -= 1
        while stop and masses_a[a] + masses_b[stop - 1] > high_da:
            stop -= 1
        starts[a] = max(start, a) if same_list else start
        counts[a] = max(stop - starts[a], 0)
    return starts, counts


@kernel
def best_in_bins(masses_da: Floats, scores: Ints, width_da: float) -> Ints:
    """The place of the first best score in each mass bin that is not empty."""
    places, count, last_bin = np.empty(len(masses_da), np.int64), 0, -np.inf
    for place in range(len(masses_da)):
        mass_bin = np.floor(masses_da[place] / width_da)
        if mass_bin != last_bin:
            places[count], last_bin = place, mass_bin
            count += 1
        elif scores[place] > scores[places[count - 1]]:
            places[count - 1] = place
    return places[:count]


@kernel
def best_in_windows(scores_a: Ints, scores_b: Ints, starts: Ints, counts: Ints, count: int) -> Ints:
    """The best `count` of all the pairs that `partner_windows` describes."""
    best = empty_best(count)
    for a in range(len(scores_a)):
        for b in range(starts[a], starts[a] + counts[a]):
            if scores_a[a] + scores_b[b] > best[-1, 0]:
                offer(best, scores_a[a] + scores_b[b], a, b, 0)
    return best[: filled(best)]
