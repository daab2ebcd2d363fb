"""q-values and posterior error probabilities from counts of targets and decoys."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from xl_plugin.columns import FEATURE_PREFIX, is_best_match
from xl_plugin.compiled.arrays import Bools, Floats, Ints
from xl_plugin.errors import SettingsError
from xl_plugin.model.tuning import TUNING
from xl_plugin.null_table import INTER, INTRA

TWO_DRAW_CLASSES = (INTRA, INTER, "non-covalent")
"""Classes whose two chains are drawn from the database one by one, so that either can be wrong alone."""

ODDS_COLUMN = f"{FEATURE_PREFIX}odds"
"""The log odds that a match is right. The search gives them whatever it ranks by."""


def estimate_fdr(matches: pd.DataFrame, *, score: str = "score", decoy_ratio: float = 1.0) -> pd.DataFrame:
    """A copy of the table with `q_value` and `pep` estimated afresh, for each `fdr_class` apart.

    The table needs the columns `fdr_class`, `decoys` and the one that `score` names, where higher is better, and it
    must still hold its decoys. `decoy_ratio` is the number of decoys for each target in the database. Rows with no
    score, or with a `rank` above 1, are not counted and get no values. Where the table has `least_errors`, each target
    counts for at least that many errors.
    """
    if missing := [name for name in ("fdr_class", "decoys", score) if name not in matches]:
        raise SettingsError(f"The table has no column {missing[0]!r}. Give a table of matches from a search.")
    if not decoy_ratio > 0:
        raise SettingsError(f"decoy_ratio cannot be {decoy_ratio!r}. Give a number above 0.")
    scores = matches[score].to_numpy(float, na_value=np.nan)
    decoys = matches["decoys"].to_numpy(int)
    counted = ~np.isnan(scores)
    if "rank" in matches:
        counted &= is_best_match(matches)
    q_values, peps = np.full((2, len(matches)), np.nan)
    least = (
        matches["least_errors"].to_numpy(float, na_value=np.nan)
        if "least_errors" in matches
        else np.full(len(matches), np.nan)
    )
    codes, names = pd.factorize(matches["fdr_class"])
    for code, name in enumerate(names):
        rows = counted & (codes == code)
        errors = count_errors(scores[rows], decoys[rows], name, decoy_ratio, least=least[rows])
        q_values[rows], peps[rows] = errors.q_values(), errors.error_probabilities()
    return matches.assign(q_value=q_values, pep=peps)


class Null(NamedTuple):
    """Matches that are false by construction."""

    scores: Floats
    weights: Floats
    """How many false targets each stands for."""

    def reaching(self, thresholds: Floats) -> Floats:
        order = np.argsort(-self.scores, kind="stable")
        return np.append(0.0, self.weights[order].cumsum())[np.searchsorted(-self.scores[order], -thresholds, "right")]


@dataclass(frozen=True)
class ErrorCounts:
    """What passes as a threshold is lowered through the distinct scores of one class. Ties share a step."""

    step: Ints
    """For each row, the step at which it first passes."""
    targets: Floats
    false: Floats
    """How many of the targets at each step are expected to be false."""
    resolution: float
    """The errors that one more decoy would add, or one more row of the null where there is one."""

    def q_values(self) -> Floats:
        """For each row, the lowest FDR at which it passes."""
        rates = np.divide(self.false, self.targets, out=np.ones(len(self.targets)), where=self.targets > 0)
        return np.minimum.accumulate(np.minimum(rates, 1)[::-1])[::-1][self.step]

    def error_probabilities(self) -> Floats:
        """For each row, the false targets gained for each target gained, made to rise as scores fall.

        Part of a false match is imagined above the best match, since seeing none does not make a match certain.
        """
        targets, false = _lower_hull(self.targets, self.false + TUNING.odds.imagined_decoys * self.resolution)
        slopes = np.append(np.diff(false) / np.diff(targets), 1)
        # A step with no target of its own belongs with the next target below it.
        reached = self.targets + (np.diff(self.targets, prepend=0) == 0)
        return np.minimum(slopes[np.searchsorted(targets, reached) - 1], 1)[self.step]


def count_errors(
    scores: Floats,
    decoys: Ints,
    fdr_class: str,
    decoy_ratio: float,
    doubts: Floats | None = None,
    least: Floats | None = None,
    null: Null | None = None,
) -> ErrorCounts:
    """`doubts` are each row's chance of a further error that decoys cannot show, such as a wrong site.

    The errors are the most of three counts: by decoys, the sum of each target's `least`, and by the `null`.
    """
    thresholds, step = np.unique(-scores, return_inverse=True)

    def running_sum(weights: Floats | Bools) -> Floats:
        return np.bincount(step, weights, len(thresholds)).cumsum(dtype=float)

    targets, one_decoy, two_decoys = (running_sum(decoys == count) for count in range(3))
    if fdr_class in TWO_DRAW_CLASSES:
        both_wrong = two_decoys / decoy_ratio**2
        false = np.maximum(one_decoy / decoy_ratio - both_wrong, both_wrong)
    else:
        false = (one_decoy + two_decoys) / decoy_ratio
    if least is not None:
        false = np.maximum(false, running_sum(np.nan_to_num(least) * (decoys == 0)))
    if null is not None:
        false = np.maximum(false, null.reaching(-thresholds))
    if doubts is not None:
        # A pair with wrong peptides is false only once.
        false += running_sum(doubts * (decoys == 0)) * np.maximum(1 - false / np.maximum(targets, 1), 0)
    has_odds = least is not None and not np.isnan(least).all()
    return ErrorCounts(step, targets, false, 1 / max(decoy_ratio, len(TUNING.candidates.false_mass_steps) * has_odds))


def _lower_hull(xs: Floats, ys: Floats) -> Floats:
    """The corners of the highest convex curve from the origin under the points. Its slopes are an isotonic fit."""
    corners = [(0.0, 0.0)]
    for x, y in zip(xs.tolist(), ys.tolist(), strict=True):
        if x == corners[-1][0]:
            continue
        while len(corners) > 1:
            (x0, y0), (x1, y1) = corners[-2:]
            if (y1 - y0) * (x - x1) < (y - y1) * (x1 - x0):
                break
            corners.pop()
        corners.append((x, y))
    return np.array(corners).T
