"""The `exhaustive` matcher: every pair within the tolerance is scored, after ECL (Yu et al. 2016)."""

import numpy as np

from xl_plugin.matchers.enumeration import partner_windows
from xl_plugin.plugins.hooktypes import Pairing, Pairs
from xl_plugin.settings import Settings

PAIRS_AT_ONCE = 2048
"""Bounds the memory: a pair scorer sees some hundred ions for each pair."""


def match(pairing: Pairing, settings: Settings) -> Pairs:
    window_da = pairing.window_da
    starts, counts = partner_windows(pairing.masses_a, pairing.masses_b, pairing.same_list, window_da)
    ends, total = np.cumsum(counts), int(counts.sum())
    best = Pairs(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))
    for first in range(0, total, PAIRS_AT_ONCE):
        numbers = np.arange(first, min(first + PAIRS_AT_ONCE, total))
        a = ends.searchsorted(numbers, "right")
        b = starts[a] + counts[a] - (ends[a] - numbers)
        scores = np.asarray(pairing.pair_scores(a, b), np.float64)
        # Pairs come in the order that breaks ties, so a later one must score more, and a stable sort does the rest.
        better = scores > (best.scores[-1] if len(best.scores) == pairing.count else -np.inf)
        if better.any():
            a, b, scores = (np.concatenate([old, new[better]]) for old, new in zip(best, (a, b, scores), strict=True))
            kept = np.argsort(-scores, kind="stable")[: pairing.count]
            best = Pairs(a[kept], b[kept], scores[kept])
    return best
