"""One precursor's pairs, as matchers are given them."""

from functools import partial

import numpy as np

from xl_plugin.candidates.best import NO_SCORE, empty_best
from xl_plugin.candidates.bounds import block_count
from xl_plugin.candidates.chain_scores import listed_scores
from xl_plugin.candidates.folding import fold_of
from xl_plugin.candidates.pair_scoring import score_entries
from xl_plugin.candidates.sampling import sample_pairs
from xl_plugin.candidates.sweep import Sweep
from xl_plugin.compiled.arrays import Floats, Ints
from xl_plugin.compiled.jit import uncompiled
from xl_plugin.plugins.calls import checked_pairs, guarded_call
from xl_plugin.plugins.hooktypes import BlockBounds, Pairing


class PrecursorPairs:
    """The pairs of one product at one precursor, which is a place in a lane of the sweep."""

    def __init__(self, sweep: Sweep, product: int, lane: int, place: int) -> None:
        self._sweep, self._product, self._lane, self._place = sweep, product, lane, place
        self._fold, self._method = uncompiled(fold_of)(sweep.lanes, lane), sweep.space.method
        self._anchors: list[int] = sweep.space.products.anchors[product].tolist()

    def pairing(self, with_bounds: bool = False) -> Pairing:
        sweep, (anchor_a, anchor_b) = self._sweep, self._anchors
        precursor = sweep.lanes.precursors[sweep.lanes.firsts[self._lane] + self._place]
        drives = self._method.pair_scorer and self._method.matcher.drives_pair_scorers
        return Pairing(
            self._masses_da(anchor_a),
            self._masses_da(anchor_b),
            anchor_a == anchor_b,
            float(precursor["sought_da"] - sweep.space.products.added_masses_da[self._product]),
            float(precursor["tolerance_da"]),
            self._method.settings.algorithm_candidates,
            partial(self._scores, anchor_a),
            partial(self._scores, anchor_b),
            self.scorer_scores if drives else self._sums,
            self._bounds(anchor_a) if with_bounds else None,
            self._bounds(anchor_b) if with_bounds else None,
        )

    def sample(self, size: int, seed: int) -> tuple[Ints, Ints, float]:
        """A seeded sample of pairs near the precursor mass, and about how many pairs fit it."""
        pairing, draws = self.pairing(), np.random.default_rng(seed).random(size)
        a, b, fitting = sample_pairs(pairing.masses_a, pairing.masses_b, pairing.mass_da, pairing.tolerance_da, draws)
        return a, b, fitting / (2 if pairing.same_list else 1)

    def entries(self, a: Ints, b: Ints) -> Ints:
        """(product, form, form) for the given places in the two chain lists."""
        forms_a, forms_b = (self._sweep.chains(anchor).forms for anchor in self._anchors)
        return np.column_stack([np.full(len(a), self._product), forms_a[a], forms_b[b]])

    def scorer_scores(self, a: Ints, b: Ints) -> Floats:
        if scorer := self._method.pair_scorer:
            return score_entries(self._sweep.space, scorer, self._sweep.spectra[self._lane], self.entries(a, b)).scores
        return self._sums(a, b) * self._sweep.lanes.units[self._lane]

    def _masses_da(self, anchor: int) -> Floats:
        return self._sweep.chains(anchor).masses_da[: self._sweep.chain_counts(anchor)[self._lane]]

    def _scores(self, anchor: int, chains: Ints) -> Ints:
        scores = listed_scores(self._fold, self._sweep.chains(anchor), np.ascontiguousarray(chains, np.int64))
        return scores[:, self._place].astype(np.int64)

    def _sums(self, a: Ints, b: Ints) -> Floats:
        return (self._scores(self._anchors[0], a) + self._scores(self._anchors[1], b)).astype(np.float64)

    def _bounds(self, anchor: int) -> BlockBounds:
        listed = self._sweep.end(anchor).listed
        chains, count = listed.chains, uncompiled(block_count)(listed.chains, len(self._masses_da(anchor)))
        scores = listed.bounds[self._lane, :count].astype(np.int32) * int(listed.level_sizes[self._lane])
        return BlockBounds(1 << chains.block_bits, scores, chains.block_lows_da[:count], chains.block_highs_da[:count])


def matched_pairs(sweep: Sweep, product: int, lane: int) -> Ints:
    """The best of the pairs that the matcher finds at a lane's precursors, as a list of `best`."""
    matcher, settings, entries = sweep.space.method.matcher, sweep.space.method.settings, []
    for place in range(sweep.lanes.counts[lane]):
        pairing = PrecursorPairs(sweep, product, lane, place).pairing(
            matcher.uses_bounds and not settings.algorithm_lazy
        )
        pairs = guarded_call(matcher, checked_pairs, matcher, pairing, settings)
        entries += [(-score, a, b, place) for a, b, score in zip(*(values.tolist() for values in pairs), strict=True)]
    best = empty_best(settings.algorithm_candidates)
    for rank, (loss, *rest) in enumerate(sorted(entries)[: len(best)]):
        best[rank] = (int(min(max(-loss, NO_SCORE // 2), -NO_SCORE)), *rest)
    return best
