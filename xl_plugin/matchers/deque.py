"""The `deque` matcher: the exact best pairs in linear time, after Xolik (Dai et al. 2019)."""

import numpy as np

from xl_plugin.matchers.sliding import best_pairs, with_partner
from xl_plugin.plugins.hooktypes import Pairing, Pairs
from xl_plugin.settings import Settings


def match(pairing: Pairing, settings: Settings) -> Pairs:
    """A chain is scored only if it has a partner."""
    window_da, masses_a, masses_b = pairing.window_da, pairing.masses_a, pairing.masses_b
    a = with_partner(masses_a, masses_b, window_da)
    b = a if pairing.same_list else with_partner(masses_b, masses_a, window_da)
    scores_a = np.asarray(pairing.scores_a(a), np.int64)
    scores_b = scores_a if pairing.same_list else np.asarray(pairing.scores_b(b), np.int64)
    best = best_pairs(masses_a[a], scores_a, masses_b[b], scores_b, pairing.same_list, window_da, pairing.count)
    return Pairs(a[best[:, 1]], b[best[:, 2]], best[:, 0].astype(np.float64))
