"""The candidates of one precursor, from its lane of the folded table."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from xl_plugin.candidates import singles as kernels
from xl_plugin.candidates.folding import FoldedTable
from xl_plugin.candidates.pair_scoring import score_entries
from xl_plugin.candidates.sampling import sample_pairs
from xl_plugin.compiled.arrays import Floats, Ints
from xl_plugin.engine.plan import Plan
from xl_plugin.model.evalues import SAMPLE_SIZE, Tail, fit_tail
from xl_plugin.model.evidence import CANDIDATE, add_candidates
from xl_plugin.plugins.calls import blamed, checked_pairs
from xl_plugin.plugins.hooktypes import Pairing
from xl_plugin.spectra.prepare import Precursor

_SINGLES_KEPT = 3
_FAMILY_PAIRS_KEPT = 10
_FAMILY_LEADERS = 48
"""The strongest chains, whose own proteins are searched for partners in addition to the search of all pairs."""


class Lane:
    """Valid until the table is folded again."""

    def __init__(self, plan: Plan, folded: FoldedTable, number: int, precursor: Precursor) -> None:
        self._plan, self._folded, self._number, self._precursor = plan, folded, number, precursor
        self._method, self._settings = plan.method, plan.method.settings
        self._anchors: list[list[int]] = plan.products.anchors.tolist()
        self._leaders: dict[int, Ints] = {}

    def candidates(self) -> np.ndarray:
        """CANDIDATE records with the additive scorer's scores, not yet weighed."""
        found = [
            (number, best)
            for number, product in enumerate(self._method.rules.products)
            for best in (self._pairs(number) if product.is_pair else [self._singles(number)])
            if len(best)
        ]
        like, precursor = np.zeros(1, CANDIDATE), self._precursor
        like["precursor_da"], like["precursor_log_prior"] = precursor.mass_da, precursor.log_prior
        like["charge"], like["isotope"] = precursor.spectrum.charge, precursor.isotope_error
        candidates, count = np.empty(sum(len(best) for _, best in found), CANDIDATE), 0
        for number, best in found:
            count = add_candidates(candidates, count, like, number, best, self._folded.units[self._number])
        return candidates[:count]

    def pairing(self, product: int, with_bounds: bool = False) -> Pairing:
        folded, lane, (anchor_a, anchor_b) = self._folded, self._number, self._anchors[product]
        scores_a, scores_b = partial(folded.scores, anchor_a, lane), partial(folded.scores, anchor_b, lane)
        drives = self._method.pair_scorer and self._method.matcher.drives_pair_scorers
        return Pairing(
            self._chains(anchor_a).masses_da[: folded.chain_count(anchor_a, lane)],
            self._chains(anchor_b).masses_da[: folded.chain_count(anchor_b, lane)],
            anchor_a == anchor_b,
            self._sought_da(product),
            self._precursor.tolerance_da,
            self._settings.algorithm_candidates,
            scores_a,
            scores_b,
            partial(self._scorer_scores, product) if drives else partial(self._summed_scores, product),
            folded.bounds(anchor_a, lane) if with_bounds else None,
            folded.bounds(anchor_b, lane) if with_bounds else None,
        )

    def sample(self, product: int, seed: int) -> tuple[Ints, Ints, float]:
        """A seeded sample of pairs near the precursor mass, and about how many pairs fit it."""
        pairing, draws = self.pairing(product), np.random.default_rng(seed).random(SAMPLE_SIZE)
        a, b, fitting = sample_pairs(pairing.masses_a, pairing.masses_b, pairing.mass_da, pairing.tolerance_da, draws)
        return a, b, fitting / (2 if pairing.same_list else 1)

    def tail(self, candidates: np.ndarray, precursors: int, seed: int) -> Tail:
        """The line that turns scores into E-values, for a spectrum that is tried at this many precursor masses."""
        peptides, scores, fitting = self._plan.peptides.index.forms.peptides, [], 0.0
        # The best candidate is likely right, and pairs that hold one of its peptides are then no chance matches.
        best_forms = candidates["forms"][candidates["scorer_score"].argsort(kind="stable")[-1:]].ravel()
        best_peptides = peptides[best_forms[best_forms != kernels.NONE]]
        for product in np.flatnonzero(self._plan.products.is_pair).tolist():
            a, b, count = self.sample(product, seed)
            by_chance = ~np.isin(peptides[self._entries(product, a, b)[:, 1:]], best_peptides).any(axis=1)
            scores.append(self._scorer_scores(product, a[by_chance], b[by_chance]))
            fitting += count
        return fit_tail(np.concatenate(scores), fitting * precursors)

    def _chains(self, anchor: int) -> kernels.Chains:
        return self._plan.chain_index.lists[anchor].chains

    def _sought_da(self, product: int) -> float:
        return self._precursor.sought_da - self._method.rules.products[product].added_mass_da

    def _window_da(self, product: int) -> tuple[float, float]:
        sought_da = self._sought_da(product)
        return sought_da - self._precursor.tolerance_da, sought_da + self._precursor.tolerance_da

    def _entries(self, product: int, a: Ints, b: Ints) -> Ints:
        anchor_a, anchor_b = self._anchors[product]
        entries = np.full((len(a), 3), product)
        entries[:, 1], entries[:, 2] = self._chains(anchor_a).forms[a], self._chains(anchor_b).forms[b]
        return entries

    def _summed_scores(self, product: int, a: Ints, b: Ints) -> Floats:
        anchor_a, anchor_b = self._anchors[product]
        sums = self._folded.scores(anchor_a, self._number, a) + self._folded.scores(anchor_b, self._number, b)
        return sums.astype(np.float64)

    def _scorer_scores(self, product: int, a: Ints, b: Ints) -> Floats:
        if scorer := self._method.pair_scorer:
            index, entries = self._plan.peptides.index, self._entries(product, a, b)
            return score_entries(self._plan, index, scorer, self._precursor.spectrum, entries).scores
        return self._summed_scores(product, a, b) * self._folded.units[self._number]

    def _singles(self, product: int) -> Ints:
        (anchor_a, anchor_b), lane = self._anchors[product], (self._folded.table, self._number)
        settings, window_da = self._settings, self._window_da(product)
        count = settings.algorithm_candidates if self._method.pair_scorer else _SINGLES_KEPT
        count = max(count, settings.algorithm_number_top_hits)
        if anchor_a != kernels.NONE and anchor_b == kernels.NONE:
            return kernels.best_chains(*lane, self._chains(anchor_a), *window_da, count)
        index, row_map = self._plan.peptides.index, self._plan.chain_index.row_map
        return kernels.best_peptides(*lane, index, row_map, (anchor_a, anchor_b), *window_da, count)

    def _pairs(self, product: int) -> Iterator[Ints]:
        matcher, is_lazy = self._method.matcher, self._settings.algorithm_lazy
        pairing = self.pairing(product, with_bounds=matcher.uses_bounds and not is_lazy)
        pairs = blamed(matcher, checked_pairs, matcher, pairing, self._settings)
        best = self._entries(product, pairs.a, pairs.b)
        best[:, 0] = pairs.scores
        yield best
        if self._settings.algorithm_rank_by == "model" and not is_lazy and self._plan.products.is_linked[product]:
            yield from self._favoured_pairs(product)

    def _strongest(self, anchor: int) -> Ints:
        """The same for every linker that binds there."""
        if anchor not in self._leaders:
            bounds, count = self._folded.bounds(anchor, self._number), self._folded.chain_count(anchor, self._number)
            listed = (self._chains(anchor), bounds.best_scores, bounds.size, count)
            self._leaders[anchor] = kernels.strongest_chains(self._folded.table, self._number, *listed, _FAMILY_LEADERS)
        return self._leaders[anchor]

    def _favoured_pairs(self, product: int) -> Iterator[Ints]:
        """Pairs that priors can lift above the best sums: within one protein, and of a chain with itself."""
        (anchor_a, anchor_b), lane = self._anchors[product], (self._folded.table, self._number)
        (low_da, high_da), peptides = self._window_da(product), self._plan.peptides
        for leading, other in dict.fromkeys([(anchor_a, anchor_b), (anchor_b, anchor_a)]):
            best = kernels.best_family_pairs(
                *lane,
                peptides.origins,
                peptides.index.forms.peptides,
                self._strongest(leading),
                self._chains(leading),
                self._chains(other),
                low_da,
                high_da,
                _FAMILY_PAIRS_KEPT,
            )
            yield best if leading == anchor_a else best.take([0, 2, 1], axis=1)
        if anchor_a == anchor_b:
            best = kernels.best_chains(*lane, self._chains(anchor_a), low_da / 2, high_da / 2, 1)
            best[:, 0] *= 2
            best[:, 2] = best[:, 1]
            yield best
