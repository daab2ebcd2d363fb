"""A small model that corrects the fixed score with what the search's own targets and decoys show.

No target is ever labelled right. Targets are a mixture of false matches, which look like decoys, and true ones, so
at a score s (the log odds of being true) the odds of a target against a decoy are (1 + e^s) / decoy ratio. The model
makes s a weighted sum of the fixed score and the features, and fits the weights to those odds.
"""

import numpy as np
import pandas as pd

from xl_plugin.chemistry.masses import PROTON_DA
from xl_plugin.columns import feature_names, is_best_match
from xl_plugin.compiled.arrays import Bools, Floats, Ints
from xl_plugin.confidence.fdr import INTER, INTRA, count_errors
from xl_plugin.model.tuning import TUNING

GROUPS = {"cross-links": (INTRA, INTER), "single peptides": ("linear", "mono-link", "loop-link")}
"""The classes that share a model."""
_MOST_STEPS, _SMALLEST_GAIN_NATS = 25, 0.01
_TUNING = TUNING.learning


def learned_scores(matches: pd.DataFrame, decoy_ratio: float) -> tuple[Floats, str]:
    """A score for each classified match, and in words where it came from."""
    fixed = matches["search_score"].to_numpy(float)
    best = is_best_match(matches)
    scores = fixed.copy()
    outcomes: dict[str, list[str]] = {}
    for group, classes in GROUPS.items():
        rows = np.flatnonzero(best & matches["fdr_class"].isin(classes).to_numpy())
        if len(rows):
            scores[rows], outcome = _learn(matches.iloc[rows], decoy_ratio)
            outcomes.setdefault(outcome, []).append(group)
    # A spectrum's lower ranks move with its best match, and so stay below it.
    own_best = np.flatnonzero(best)[best.cumsum() - 1]
    scores = np.where(best, scores, fixed + (scores - fixed)[own_best])
    words = [outcome.format(" and ".join(groups)) for outcome, groups in outcomes.items()]
    return scores, "; ".join(words) or "the fixed score"


def _learn(matches: pd.DataFrame, decoy_ratio: float) -> tuple[Floats, str]:
    fixed = matches["search_score"].to_numpy(float)
    decoys = matches["decoys"].to_numpy()
    classes = matches["fdr_class"].to_numpy(str)
    if (decoys == 1).sum() < _TUNING.fewest_examples:
        return fixed, "the fixed score for {} (too few decoys to learn from)"
    accepted = _mean_accepted(fixed, decoys, classes, decoy_ratio)
    if accepted < _TUNING.fewest_examples:
        return fixed, "the fixed score for {} (too few confident matches to learn from)"

    features = matches[sorted(feature_names(matches.columns))].to_numpy(float)
    masses_da = (matches["precursor_mz"].to_numpy() - PROTON_DA) * matches["charge"].to_numpy()
    # Sums depend on their order in the last digit, so the rows get an order that only their content decides.
    order = np.lexsort((decoys, fixed, masses_da))
    folds = (masses_da[order] // _TUNING.fold_width_da).astype(int) % _TUNING.folds
    base = np.column_stack([fixed, classes[:, None] == np.unique(classes)])[order]
    full = np.column_stack([base, _standardised(features[order])])
    # A false cross-link that can pass has one wrong chain, so matches with two decoys are no model of it.
    examples, is_target = decoys[order] < 2, decoys[order] == 0
    rescaled, learned = (
        _held_out_scores(design, base.shape[1], folds, examples, is_target, decoy_ratio) for design in (base, full)
    )
    gains = (_losses(rescaled, is_target, decoy_ratio) - _losses(learned, is_target, decoy_ratio))[examples]
    learned = learned[np.argsort(order)]
    beyond_chance = gains.sum() > _TUNING.least_gain * gains.std() * np.sqrt(len(gains))
    if beyond_chance and _mean_accepted(learned, decoys, classes, decoy_ratio) > accepted:
        return learned, "a cross-validated model for {}"
    return fixed, "the fixed score for {} (a learned model did no better)"


def _mean_accepted(scores: Floats, decoys: Ints, classes: np.ndarray, decoy_ratio: float) -> float:
    accepted = 0
    for name in np.unique(classes):
        rows = classes == name
        q_values = count_errors(scores[rows], decoys[rows], name, decoy_ratio).q_values()
        accepted += (q_values[decoys[rows] == 0, None] <= _TUNING.judged_rates).sum()
    return accepted / len(_TUNING.judged_rates)


def _standardised(features: Floats) -> Floats:
    varied = features[:, np.ptp(features, axis=0) > 0]
    return ((varied - varied.mean(axis=0)) / varied.std(axis=0)).clip(-_TUNING.feature_limit, _TUNING.feature_limit)


def _held_out_scores(
    design: Floats, base_columns: int, folds: Ints, examples: Bools, is_target: Bools, decoy_ratio: float
) -> Floats:
    """Each fold scored by the weights that the other folds give. Column 0 of the design is the fixed score."""
    ridges = np.where(np.arange(design.shape[1]) < base_columns, _TUNING.base_ridge, _TUNING.feature_ridge)
    scores = np.empty(len(design))
    for fold in range(_TUNING.folds):
        training = examples & (folds != fold)
        weights = _fit(design[training], is_target[training], ridges, decoy_ratio)
        # Rounding hides the last digits, in which linear algebra libraries and thread counts differ.
        scores[folds == fold] = (design[folds == fold] * weights.round(5)).sum(axis=1)
    return scores


def _fit(design: Floats, is_target: Bools, ridges: Floats, decoy_ratio: float) -> Floats:
    """Fisher scoring, starting from the fixed score and pulled towards it."""
    prior = np.eye(1, design.shape[1])[0]

    def cost(weights: Floats) -> float:
        return _losses(design @ weights, is_target, decoy_ratio).sum() + ridges @ (weights - prior) ** 2 / 2

    weights, lowest = prior, cost(prior)
    for _ in range(_MOST_STEPS):
        scores = design @ weights
        true_share = _logistic(scores)
        target_chance = _logistic(_target_log_odds(scores, decoy_ratio))
        gradient = design.T @ ((is_target - target_chance) * true_share) - ridges * (weights - prior)
        information = (design.T * (target_chance * (1 - target_chance) * true_share**2)) @ design
        step = np.linalg.solve(information + np.diag(ridges), gradient)
        while (reached := cost(weights + step)) > lowest:
            step /= 2
        weights, gain, lowest = weights + step, lowest - reached, reached
        if gain < _SMALLEST_GAIN_NATS:
            break
    return weights


def _target_log_odds(scores: Floats, decoy_ratio: float) -> Floats:
    return np.logaddexp(0, scores) - np.log(decoy_ratio)


def _losses(scores: Floats, is_target: Bools, decoy_ratio: float) -> Floats:
    """Less the log likelihood of each row's being the target or decoy that it is."""
    log_odds = _target_log_odds(scores, decoy_ratio)
    return np.logaddexp(0, np.where(is_target, -log_odds, log_odds))


def _logistic(values: Floats) -> Floats:
    return (1 + np.tanh(values / 2)) / 2
