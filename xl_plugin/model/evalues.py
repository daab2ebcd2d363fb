"""E-values: how many of a spectrum's candidates would reach a score by chance."""

import math
from typing import NamedTuple

import numpy as np

from xl_plugin.compiled.arrays import Floats

SAMPLE_SIZE = 4096
_TAIL_SHARE = 0.2
_FEWEST_IN_TAIL = 5
"""The very best scores of a sample are too few to place the line."""


class Tail(NamedTuple):
    """log10 of the expected count, as a straight line in the score."""

    intercept: float
    slope: float

    def significance(self, score: float) -> float:
        """−log10 E."""
        return -(self.intercept + self.slope * score)


def fit_tail(sample_scores: Floats, candidate_count: float) -> Tail:
    """Fit the logarithm of the share of a sample that reaches each score. A sample with no tail gives a flat line."""
    log_count = math.log10(max(candidate_count, 1.0))
    scores, counts = np.unique(sample_scores, return_counts=True)
    reaching = np.cumsum(counts[::-1])[::-1]
    in_tail = (reaching >= _FEWEST_IN_TAIL) & (reaching <= _TAIL_SHARE * len(sample_scores))
    if in_tail.sum() < 3:
        in_tail = reaching > 0
    if in_tail.sum() < 2:
        return Tail(log_count, 0.0)
    x, y = scores[in_tail], np.log10(reaching[in_tail] / len(sample_scores))
    slope = float(((x - x.mean()) * (y - y.mean())).sum() / ((x - x.mean()) ** 2).sum())
    return Tail(log_count + float(y.mean() - slope * x.mean()), slope)
