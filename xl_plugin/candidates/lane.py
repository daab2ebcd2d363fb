"""The candidates of one precursor, from its lane of the folded table."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from xl_plugin.candidates.family_pairs import best_family_pairs, strongest_chains
from xl_plugin.candidates.folding import FoldedTable
from xl_plugin.candidates.pair_scoring import score_entries
from xl_plugin.candidates.programs import Chains
from xl_plugin.candidates.records import FOUND, append_new
from xl_plugin.candidates.sampling import sample_pairs
from xl_plugin.candidates.singles import best_chains, best_peptides
from xl_plugin.candidates.space import SearchSpace
from xl_plugin.compiled.arrays import Floats, Ints
from xl_plugin.compiled.bisection import Window
from xl_plugin.compiled.vectors import LANES
from xl_plugin.database.forms import NONE
from xl_plugin.plugins.calls import checked_pairs, guarded_call
from xl_plugin.plugins.hooktypes import Pairing
from xl_plugin.spectra.prepare import Precursor


def folded_lanes(
    space: SearchSpace, folded: FoldedTable, precursors: Sequence[Precursor]
) -> Iterator[tuple[int, "Lane"]]:
    """The place and the lane of each precursor. Those of like mass are folded together, to read the same chains."""
    order = sorted(range(len(precursors)), key=lambda place: precursors[place].spectrum.precursor_mass_da)
    for start in range(0, len(order), LANES):
        places = order[start : start + LANES]
        folded.fold([precursors[place] for place in places])
        for number, place in enumerate(places):
            yield place, Lane(space, folded, number, precursors[place])


class Lane:
    """Valid until the table is folded again."""

    def __init__(self, space: SearchSpace, folded: FoldedTable, number: int, precursor: Precursor) -> None:
        self._space, self._folded, self._number, self._precursor = space, folded, number, precursor
        self._method, self._settings = space.method, space.method.settings
        self._anchors: list[list[int]] = space.products.anchors.tolist()
        self._column, self._tuning = folded.table[number:], space.tuning
        self._leaders: dict[int, Ints] = {}

    def candidates(self) -> np.ndarray:
        """FOUND records, with the additive scorer's scores."""
        lists = [
            (number, best)
            for number, product in enumerate(self._method.rules.products)
            for best in (self._pairs(number) if product.is_pair else [self._singles(number)])
            if len(best)
        ]
        found, count = np.empty(sum(len(best) for _, best in lists), FOUND), 0
        for number, best in lists:
            count = append_new(found, count, number, best, self._folded.units[self._number])
        return found[:count]

    def pairing(self, product: int, with_bounds: bool = False) -> Pairing:
        folded, lane, (anchor_a, anchor_b) = self._folded, self._number, self._anchors[product]
        scores_a, scores_b = partial(folded.scores, anchor_a, lane), partial(folded.scores, anchor_b, lane)
        drives = self._method.pair_scorer and self._method.matcher.drives_pair_scorers
        return Pairing(
            self._chains(anchor_a).masses_da[: folded.chain_count(anchor_a, lane)],
            self._chains(anchor_b).masses_da[: folded.chain_count(anchor_b, lane)],
            anchor_a == anchor_b,
            self._precursor.sought_da - self._method.rules.products[product].added_mass_da,
            self._precursor.tolerance_da,
            self._settings.algorithm_candidates,
            scores_a,
            scores_b,
            partial(self.scorer_scores, product) if drives else partial(self._summed_scores, product),
            folded.bounds(anchor_a, lane) if with_bounds else None,
            folded.bounds(anchor_b, lane) if with_bounds else None,
        )

    def sample(self, product: int, size: int, seed: int) -> tuple[Ints, Ints, float]:
        """A seeded sample of pairs near the precursor mass, and about how many pairs fit it."""
        pairing, draws = self.pairing(product), np.random.default_rng(seed).random(size)
        a, b, fitting = sample_pairs(pairing.masses_a, pairing.masses_b, pairing.mass_da, pairing.tolerance_da, draws)
        return a, b, fitting / (2 if pairing.same_list else 1)

    def _chains(self, anchor: int) -> Chains:
        return self._space.chain_index.lists[anchor].chains

    def _window_da(self, product: int) -> Window:
        return self._precursor.window_da(self._method.rules.products[product].added_mass_da)

    def entries(self, product: int, a: Ints, b: Ints) -> Ints:
        """(product, form, form) for the given places in the two chain lists."""
        anchor_a, anchor_b = self._anchors[product]
        entries = np.full((len(a), 3), product)
        entries[:, 1], entries[:, 2] = self._chains(anchor_a).forms[a], self._chains(anchor_b).forms[b]
        return entries

    def _summed_scores(self, product: int, a: Ints, b: Ints) -> Floats:
        anchor_a, anchor_b = self._anchors[product]
        sums = self._folded.scores(anchor_a, self._number, a) + self._folded.scores(anchor_b, self._number, b)
        return sums.astype(np.float64)

    def scorer_scores(self, product: int, a: Ints, b: Ints) -> Floats:
        if scorer := self._method.pair_scorer:
            index, entries = self._space.peptides.index, self.entries(product, a, b)
            return score_entries(self._space, index, scorer, self._precursor.spectrum, entries).scores
        return self._summed_scores(product, a, b) * self._folded.units[self._number]

    def _singles(self, product: int) -> Ints:
        anchor_a, anchor_b = self._anchors[product]
        settings, window_da = self._settings, self._window_da(product)
        count = settings.algorithm_candidates if self._method.pair_scorer else self._tuning.singles_kept
        count = max(count, settings.algorithm_number_top_hits)
        if anchor_a != NONE and anchor_b == NONE:
            return best_chains(self._column, self._chains(anchor_a), window_da, count)
        index, stripe_map = self._space.peptides.index, self._space.chain_index.stripe_map
        return best_peptides(self._column, index, stripe_map, (anchor_a, anchor_b), window_da, count)

    def _pairs(self, product: int) -> Iterator[Ints]:
        matcher, is_lazy = self._method.matcher, self._settings.algorithm_lazy
        pairing = self.pairing(product, with_bounds=matcher.uses_bounds and not is_lazy)
        pairs = guarded_call(matcher, checked_pairs, matcher, pairing, self._settings)
        best = self.entries(product, pairs.a, pairs.b)
        best[:, 0] = pairs.scores
        yield best
        if self._settings.algorithm_rank_by == "model" and not is_lazy and self._space.products.is_linked[product]:
            yield from self._favoured_pairs(product)

    def _strongest(self, anchor: int) -> Ints:
        """The same for every linker that binds there."""
        if anchor not in self._leaders:
            bounds, count = self._folded.bounds(anchor, self._number), self._folded.chain_count(anchor, self._number)
            listed = (self._chains(anchor), bounds.best_scores, bounds.size, count)
            self._leaders[anchor] = strongest_chains(self._column, *listed, self._tuning.strongest_chains)
        return self._leaders[anchor]

    def _favoured_pairs(self, product: int) -> Iterator[Ints]:
        """Pairs that priors can lift above the best sums: within one protein, and of a chain with itself."""
        anchor_a, anchor_b = self._anchors[product]
        (low_da, high_da), peptides = self._window_da(product), self._space.peptides
        for leading, other in dict.fromkeys([(anchor_a, anchor_b), (anchor_b, anchor_a)]):
            best = best_family_pairs(
                self._column,
                peptides.origins,
                peptides.index.forms.peptides,
                self._strongest(leading),
                (self._chains(leading), self._chains(other)),
                (low_da, high_da),
                self._tuning.same_protein_pairs_kept,
            )
            yield best if leading == anchor_a else best.take([0, 2, 1], axis=1)
        if anchor_a == anchor_b:
            best = best_chains(
                self._column, self._chains(anchor_a), (low_da / 2, high_da / 2), self._tuning.own_copies_kept
            )
            best[:, 0] *= 2
            best[:, 2] = best[:, 1]
            yield best
