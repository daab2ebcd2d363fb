"""E-values: how many of a spectrum's candidates would reach a score by chance."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from xl_plugin.candidates.pairing import PrecursorPairs
from xl_plugin.candidates.sweep import Sweep
from xl_plugin.compiled.arrays import Floats
from xl_plugin.database.forms import NONE
from xl_plugin.model.tuning import TUNING
from xl_plugin.spectra.prepare import PreparedBatch
from xl_plugin.spectra.readings import Readings
from xl_plugin.spectra.store import fingerprint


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


def sampled_tails(sweep: Sweep, batch: PreparedBatch, found: np.ndarray) -> dict[int, Tail]:
    """By spectrum: the lines of those whose likeliest precursor is in this sweep. `found` are its candidates."""
    precursors, tails = batch.readings.precursors, {}
    spectra = batch.readings.records["spectrum"][precursors["reading"]]
    for lane, (first, count) in enumerate(zip(sweep.lanes.firsts.tolist(), sweep.lanes.counts.tolist(), strict=True)):
        spectrum = int(spectra[first])
        own = np.flatnonzero(spectra == spectrum)
        place = int(own[precursors["log_prior"][own].argmax()]) - first
        if 0 <= place < count:
            candidates = found[(found["precursor"] >= first) & (found["precursor"] < first + count)]
            scores, fitting = _sample(sweep, lane, place, candidates, fingerprint(batch.spectra[spectrum]))
            tails[spectrum] = fit_tail(scores, fitting * len(own))
    return tails


def _sample(sweep: Sweep, lane: int, place: int, found: np.ndarray, seed: int) -> tuple[Floats, float]:
    """The scores of some pairs near a precursor's mass, and about how many pairs fit it."""
    peptides, scores, fitting = sweep.space.peptides.index.forms.peptides, [], 0.0
    # The best candidate is likely right, and pairs that hold one of its peptides are then no chance matches.
    best_forms = found["forms"][found["scorer_score"].argsort(kind="stable")[-1:]].ravel()
    best_peptides = peptides[best_forms[best_forms != NONE]]
    for product in np.flatnonzero(sweep.space.products.is_pair).tolist():
        pairs = PrecursorPairs(sweep, product, lane, place)
        a, b, count = pairs.sample(int(TUNING.evalues.sample_size), seed)
        by_chance = ~np.isin(peptides[pairs.entries(a, b)[:, 1:]], best_peptides).any(axis=1)
        scores.append(pairs.scorer_scores(a[by_chance], b[by_chance]))
        fitting += count
    return np.concatenate(scores), fitting


def turn_into_significance(hits: np.ndarray, readings: Readings, tails: Mapping[int, Tail]) -> None:
    for hit, spectrum in zip(hits, readings.records["spectrum"][hits["reading"]].tolist(), strict=True):
        hit["score"], hit["next_score"] = (tails[spectrum].significance(hit[name]) for name in ("score", "next_score"))
