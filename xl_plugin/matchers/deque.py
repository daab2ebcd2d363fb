"""The `deque` matcher: the exact best pairs in linear time, after Xolik (Dai et al. 2019)."""

from collections.abc import Callable

import numpy as np

from xl_plugin.candidates.best import NO_SCORE
from xl_plugin.compiled.arrays import Bools, Ints
from xl_plugin.matchers import pairing as kernels
from xl_plugin.plugins.hooktypes import Pairing, Pairs
from xl_plugin.settings import Settings

_GUESS_DEPTHS = (3, 16)
"""Block pairs looked at for each pair wanted. Many hold no pair that fits, or none as good as their bound."""
_HALVINGS = 2
"""Where few pairs fit at all, bounds say little. Further guesses go halfway from the last one to what was reached."""
_DEEPEST_GUESS = 2000


class _Remembered:
    """Chain scores, each asked for once. Every request is ascending and holds all the chains of the one before."""

    def __init__(self, scores_of: Callable[[Ints], Ints]) -> None:
        self._scores_of = scores_of
        self._chains: Ints = np.empty(0, np.int64)
        self._scores: Ints = np.empty(0, np.int64)

    def __call__(self, chains: Ints) -> Ints:
        known = chains.searchsorted(self._chains)
        scores, is_new = np.empty(len(chains), np.int64), np.ones(len(chains), np.bool_)
        scores[known], is_new[known] = self._scores, False
        scores[is_new] = self._scores_of(chains[is_new])
        self._chains, self._scores = chains, scores
        return scores


def _marked_chains(marks: Bools, block_size: int, chain_count: int) -> Ints:
    chains = (marks.nonzero()[0][:, None] * block_size + np.arange(block_size)).ravel()
    return chains[: chains.searchsorted(chain_count)]


def match(pairing: Pairing, settings: Settings) -> Pairs:
    """A chain is scored only if it has a partner and, where there are bounds, only if its block can still win."""
    window_da = pairing.window_da
    scores_a, scores_b = _Remembered(pairing.scores_a), _Remembered(pairing.scores_b)

    def best_among(chains_a: Ints, chains_b: Ints) -> Pairs:
        masses_a, masses_b = pairing.masses_a[chains_a], pairing.masses_b[chains_b]
        fit_a = kernels.with_partner(masses_a, masses_b, window_da)
        fit_b = fit_a if pairing.same_list else kernels.with_partner(masses_b, masses_a, window_da)
        chains_a, chains_b = chains_a[fit_a], chains_b[fit_b]
        fit_scores_a = scores_a(chains_a)
        fit_scores_b = fit_scores_a if pairing.same_list else scores_b(chains_b)
        best = kernels.best_pairs(
            masses_a[fit_a], fit_scores_a, masses_b[fit_b], fit_scores_b, pairing.same_list, window_da, pairing.count
        )
        return Pairs(chains_a[best[:, 1]], chains_b[best[:, 2]], best[:, 0].astype(np.float64))

    bounds_a, bounds_b = pairing.bounds_a, pairing.bounds_b
    if bounds_a is None or bounds_b is None:
        return best_among(np.arange(len(pairing.masses_a)), np.arange(len(pairing.masses_b)))

    blocks = (bounds_a[1:], bounds_b[1:])
    groups = kernels.bound_groups(*blocks, pairing.same_list, window_da)

    def best_reaching(floor: int) -> Pairs:
        marks_a = np.zeros(len(bounds_a.best_scores), np.bool_)
        marks_b = marks_a if pairing.same_list else np.zeros(len(bounds_b.best_scores), np.bool_)
        kernels.mark_promising(*blocks, groups, window_da, floor, (marks_a, marks_b))
        chains_a = _marked_chains(marks_a, bounds_a.size, len(pairing.masses_a))
        if pairing.same_list:
            return best_among(chains_a, chains_a)
        return best_among(chains_a, _marked_chains(marks_b, bounds_b.size, len(pairing.masses_b)))

    # A guess at the last pair's score holds if it is reached. What was reached is a sure floor in any case.
    floor, reached = -NO_SCORE, NO_SCORE
    for attempt in range(len(_GUESS_DEPTHS) + _HALVINGS):
        if attempt < len(_GUESS_DEPTHS):
            depth = min(_GUESS_DEPTHS[attempt] * pairing.count, _DEEPEST_GUESS)
            guess = kernels.likely_floor(*blocks, groups, window_da, depth)
        else:
            guess = (floor + reached) // 2
        floor = max(reached, min(floor, guess))
        pairs = best_reaching(floor)
        reached = int(pairs.scores[-1]) if len(pairs.scores) == pairing.count else NO_SCORE
        if reached >= floor:
            return pairs
    return best_reaching(reached)
