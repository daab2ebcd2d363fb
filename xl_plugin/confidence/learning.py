"""A small model that corrects the fixed score with what the search's own targets and false matches show.

No target is ever labelled right. Targets are a mixture of true matches and false ones, which look like the decoys and
the null. So at a score s (the log odds of being true) the odds of a target against such a false example are 1 + e^s.
The model makes s a weighted sum of the fixed score and the features, and fits the weights to those odds.
"""

from dataclasses import replace
from typing import NamedTuple
from zlib import crc32

import numpy as np
import pandas as pd

from xl_plugin.columns import FEATURE_PREFIX, feature_names, is_best_match
from xl_plugin.compiled.arrays import Bools, Floats, Ints
from xl_plugin.confidence.fdr import Null, count_errors
from xl_plugin.confidence.null import null_weights
from xl_plugin.model.tuning import TUNING
from xl_plugin.null_table import INTER, INTRA
from xl_plugin.search_result import SearchResult

GROUPS = {"cross-links": (INTRA, INTER), "single peptides": ("linear", "mono-link", "loop-link")}
"""The classes that share a model."""
_MOST_STEPS, _SMALLEST_GAIN_NATS = 25, 0.01
_NULL = -1
"""Stands for a row of the null table in the column `decoys`."""
_TUNING = TUNING.learning
_LEARNED = "a cross-validated model for {}"


class _Examples(NamedTuple):
    is_target: Bools
    weights: Floats
    """The false examples together weigh about as much as the false targets. 0 leaves a row out."""

    def among(self, rows: Bools) -> "_Examples":
        return _Examples(self.is_target[rows], self.weights[rows])


def with_learned_scores(result: SearchResult) -> SearchResult:
    """For a result whose matches are classed, and whose `score` is the fixed one."""
    matches, best = result.matches, is_best_match(result.matches)
    rows = _rows(result)
    scores = rows["search_score"].to_numpy(float, copy=True)
    outcomes: dict[str, list[str]] = {}
    for group, classes in GROUPS.items():
        places = np.flatnonzero(rows["fdr_class"].isin(classes).to_numpy())
        if (rows["decoys"].to_numpy()[places] != _NULL).any():
            scores[places], outcome = _learn(rows.iloc[places], result.decoy_ratio)
            outcomes.setdefault(outcome, []).append(group)
    # A spectrum's lower ranks move with its best match, and so stay below it.
    fixed, own_best = matches["search_score"].to_numpy(float), scores[best.cumsum() - 1]
    learned = np.where(best, own_best, fixed + (own_best - fixed[best][best.cumsum() - 1]))
    words = [outcome.format(" and ".join(groups)) for outcome, groups in outcomes.items()]
    words = [*(words or ["the fixed score"]), *_plugin_words(result, outcomes.get(_LEARNED, []))]
    null = result.null.assign(score=scores[best.sum() :])
    return replace(result, matches=matches.assign(score=learned), null=null, score_name="; ".join(words))


def _plugin_words(result: SearchResult, learned_groups: list[str]) -> list[str]:
    """Whether the scorer and the features that the user named had a say. Only a learned model gives them one."""
    settings, matches = result.settings, result.matches
    prefixes = {f"the features {name}": f"{FEATURE_PREFIX}{name}_" for name in settings.algorithm_features}
    if f"{FEATURE_PREFIX}scorer" in matches:
        prefixes[f"the score and features of {settings.algorithm_scorer}"] = f"{FEATURE_PREFIX}scorer"
    words = []
    for named, prefix in prefixes.items():
        # A column that never varies tells nothing, and merging drops those that some search lacks.
        is_used = learned_groups and (matches.loc[:, matches.columns.str.startswith(prefix)].nunique() > 1).any()
        words.append(f"{named} were " + (f"used for {' and '.join(learned_groups)}" if is_used else "not used"))
    return words


def _rows(result: SearchResult) -> pd.DataFrame:
    """The best matches and then the null, each with a number for the strongest peptide of its spectrum."""
    best = result.matches[is_best_match(result.matches)]
    ions_a, ions_b = (best[f"linear_ions_{side}"] + best[f"linked_ions_{side}"] for side in "ab")
    strongest = best["peptide_a"].where(ions_a >= ions_b, best["peptide_b"]).tolist()
    best = best.assign(
        peptide=np.array([crc32(text.replace("I", "L").encode()) for text in strongest], int), weight=1.0
    )
    null = result.null.assign(decoys=_NULL, weight=null_weights(result))
    null = null.merge(best[["run", "index", "peptide"]], how="left", on=["run", "index"])
    names = ["peptide", "decoys", "weight", "fdr_class", "search_score", *sorted(feature_names(best.columns))]
    return pd.concat([best[names], null[names]], ignore_index=True) if len(null) else best[names]


def _learn(rows: pd.DataFrame, decoy_ratio: float) -> tuple[Floats, str]:
    fixed, decoys, peptides = (rows[name].to_numpy() for name in ("search_score", "decoys", "peptide"))
    if (decoys == 1).sum() < _TUNING.fewest_examples:
        return fixed, "the fixed score for {} (too few decoys to learn from)"
    accepted = _mean_accepted(rows, fixed, decoy_ratio)
    if accepted < _TUNING.fewest_examples:
        return fixed, "the fixed score for {} (too few confident matches to learn from)"

    # Sums depend on their order in the last digit, so the rows get an order that only their content decides.
    order = np.lexsort((decoys, fixed, peptides))
    ordered, classes = rows.iloc[order], rows["fdr_class"].to_numpy(str)[order]
    # All spectra of one peptide share a fold, so that it cannot vouch for itself.
    folds, examples = peptides[order] % _TUNING.folds, _examples(ordered, decoy_ratio)
    base = np.column_stack([fixed[order], classes[:, None] == np.unique(classes)])
    full = np.column_stack([base, _standardised(ordered[feature_names(ordered.columns)].to_numpy(float))])
    rescaled, learned = (_held_out_scores(design, base.shape[1], folds, examples) for design in (base, full))
    # For the same reason it is one witness, however many its spectra.
    by_peptide = np.unique(peptides[order], return_inverse=True)[1]
    gains = np.bincount(by_peptide, _losses(rescaled, examples) - _losses(learned, examples))
    learned = learned[np.argsort(order)]
    beyond_chance = gains.sum() > _TUNING.least_gain * gains.std() * np.sqrt(len(gains))
    if beyond_chance and _mean_accepted(rows, learned, decoy_ratio) > accepted:
        return learned, _LEARNED
    return fixed, "the fixed score for {} (a learned model did no better)"


def _examples(rows: pd.DataFrame, decoy_ratio: float) -> _Examples:
    """A false cross-link that can pass has one wrong chain, so matches with two decoys are no model of it.

    Hopeless rows are left out too: they are most of a run, and say nothing of where the threshold lies. Only
    where that would leave too few decoys do the best of them stay.
    """
    decoys = rows["decoys"].to_numpy()
    null_share = _TUNING.null_share * (decoys == _NULL).any()
    shares = np.select([decoys == 0, decoys == 1, decoys == _NULL], [1.0, (1 - null_share) / decoy_ratio, null_share])
    scores = rows["search_score"].to_numpy()
    lowest = min(_TUNING.lowest_example, np.sort(scores[decoys == 1])[-_TUNING.fewest_examples])
    return _Examples(decoys == 0, shares * rows["weight"].to_numpy() * (scores >= lowest))


def _mean_accepted(rows: pd.DataFrame, scores: Floats, decoy_ratio: float) -> float:
    accepted, decoys, classes = 0, rows["decoys"].to_numpy(), rows["fdr_class"].to_numpy(str)
    for name in np.unique(classes):
        own, false = (classes == name) & (decoys != _NULL), (classes == name) & (decoys == _NULL)
        null = Null(scores[false], rows["weight"].to_numpy()[false])
        q_values = count_errors(scores[own], decoys[own], name, decoy_ratio, null=null).q_values()
        accepted += (q_values[decoys[own] == 0, None] <= _TUNING.judged_rates).sum()
    return accepted / len(_TUNING.judged_rates)


def _standardised(features: Floats) -> Floats:
    varied = features[:, np.ptp(features, axis=0) > 0]
    return ((varied - varied.mean(axis=0)) / varied.std(axis=0)).clip(-_TUNING.feature_limit, _TUNING.feature_limit)


def _held_out_scores(design: Floats, base_columns: int, folds: Ints, examples: _Examples) -> Floats:
    """Each fold scored by the weights that the other folds give. Column 0 of the design is the fixed score."""
    ridges = np.where(np.arange(design.shape[1]) < base_columns, _TUNING.base_ridge, _TUNING.feature_ridge)
    scores = np.empty(len(design))
    for fold in range(_TUNING.folds):
        training = (examples.weights > 0) & (folds != fold)
        weights = _fit(design[training], examples.among(training), ridges)
        # Rounding hides the last digits, in which linear algebra libraries and thread counts differ.
        scores[folds == fold] = (design[folds == fold] * weights.round(5)).sum(axis=1)
    return scores


def _fit(design: Floats, examples: _Examples, ridges: Floats) -> Floats:
    """Fisher scoring, starting from the fixed score and pulled towards it."""
    prior = np.eye(1, design.shape[1])[0]

    def cost(weights: Floats) -> float:
        return _losses(design @ weights, examples).sum() + ridges @ (weights - prior) ** 2 / 2

    weights, lowest = prior, cost(prior)
    for _ in range(_MOST_STEPS):
        scores = design @ weights
        true_share = _logistic(scores)
        target_chance = _logistic(np.logaddexp(0, scores))
        gradient = design.T @ (examples.weights * (examples.is_target - target_chance) * true_share) - ridges * (
            weights - prior
        )
        information = (design.T * (examples.weights * target_chance * (1 - target_chance) * true_share**2)) @ design
        step = np.linalg.solve(information + np.diag(ridges), gradient)
        while (reached := cost(weights + step)) > lowest:
            step /= 2
        weights, gain, lowest = weights + step, lowest - reached, reached
        if gain < _SMALLEST_GAIN_NATS:
            break
    return weights


def _losses(scores: Floats, examples: _Examples) -> Floats:
    """Less the log likelihood of each row's being the target or the false example that it is."""
    log_odds = np.logaddexp(0, scores)
    return examples.weights * np.logaddexp(0, np.where(examples.is_target, -log_odds, log_odds))


def _logistic(values: Floats) -> Floats:
    return (1 + np.tanh(values / 2)) / 2
