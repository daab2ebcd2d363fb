"""E-values: how many of a spectrum's candidates would reach a score by chance."""

import math
from typing import NamedTuple

import numpy as np

from xl_plugin.candidates.lane import Lane
from xl_plugin.candidates.space import SearchSpace
from xl_plugin.compiled.arrays import Floats
from xl_plugin.database.forms import NONE
from xl_plugin.model.tuning import TUNING


class Tail(NamedTuple):
    """log10 of the expected count, as a straight line in the score."""

    intercept: float
    slope: float

    def significance(self, score: float) -> float:
        """−log10 E."""
        return -(self.intercept + self.slope * score)


def fit_tail(sample_scores: Floats, candidate_count: float) -> Tail:
    """Fit the logarithm of the share of a sample that reaches each score. A sample with no tail gives a flat line."""
    log_count, tuning = math.log10(max(candidate_count, 1.0)), TUNING.evalues
    scores, counts = np.unique(sample_scores, return_counts=True)
    reaching = np.cumsum(counts[::-1])[::-1]
    in_tail = (reaching >= tuning.fewest_in_tail) & (reaching <= tuning.tail_share * len(sample_scores))
    if in_tail.sum() < 3:
        in_tail = reaching > 0
    if in_tail.sum() < 2:
        return Tail(log_count, 0.0)
    x, y = scores[in_tail], np.log10(reaching[in_tail] / len(sample_scores))
    slope = float(((x - x.mean()) * (y - y.mean())).sum() / ((x - x.mean()) ** 2).sum())
    return Tail(log_count + float(y.mean() - slope * x.mean()), slope)


def sampled_tail(space: SearchSpace, lane: Lane, found: np.ndarray, precursor_count: int, seed: int) -> Tail:
    """The line for a spectrum that is tried at this many precursor masses. `found` are the lane's candidates."""
    peptides, scores, fitting = space.peptides.index.forms.peptides, [], 0.0
    # The best candidate is likely right, and pairs that hold one of its peptides are then no chance matches.
    best_forms = found["forms"][found["scorer_score"].argsort(kind="stable")[-1:]].ravel()
    best_peptides = peptides[best_forms[best_forms != NONE]]
    for product in np.flatnonzero(space.products.is_pair).tolist():
        a, b, count = lane.sample(product, TUNING.evalues.sample_size, seed)
        by_chance = ~np.isin(peptides[lane.entries(product, a, b)[:, 1:]], best_peptides).any(axis=1)
        scores.append(lane.scorer_scores(product, a[by_chance], b[by_chance]))
        fitting += count
    return fit_tail(np.concatenate(scores), fitting * precursor_count)
