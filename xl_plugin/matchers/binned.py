"""The `binned` matcher: the best chain of each mass bin, then every pair of bins, after ECL 2 (Yu et al. 2017)."""

from collections.abc import Callable

import numpy as np

from xl_plugin.compiled.arrays import Floats, Ints
from xl_plugin.matchers.enumeration import best_in_bins, best_in_windows, partner_windows
from xl_plugin.matchers.sliding import with_partner
from xl_plugin.plugins.hooktypes import Pairing, Pairs
from xl_plugin.settings import Settings


def match(pairing: Pairing, settings: Settings) -> Pairs:
    """A bin has the exact mass of its best chain, so every pair fits; one at the tolerance's edge can be missed."""
    window_da = pairing.window_da

    def bins(masses_da: Floats, others_da: Floats, scores_of: Callable[[Ints], Ints]) -> tuple[Ints, Ints]:
        chains = with_partner(masses_da, others_da, window_da)
        scores = np.asarray(scores_of(chains), np.int64)
        best = best_in_bins(masses_da[chains], scores, settings.algorithm_mass_bin_width)
        return chains[best], scores[best]

    a, scores_a = bins(pairing.masses_a, pairing.masses_b, pairing.scores_a)
    b, scores_b = (a, scores_a) if pairing.same_list else bins(pairing.masses_b, pairing.masses_a, pairing.scores_b)
    windows = partner_windows(pairing.masses_a[a], pairing.masses_b[b], pairing.same_list, window_da)
    best = best_in_windows(scores_a, scores_b, *windows, pairing.count)
    return Pairs(a[best[:, 1]], b[best[:, 2]], best[:, 0].astype(np.float64))
