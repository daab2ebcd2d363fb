"""Runs a pair scorer over candidates, each at its best sites."""

import numpy as np

from xl_plugin.candidates.backbone_ions import list_linkages, write_ions
from xl_plugin.compiled.arrays import Ints
from xl_plugin.database.digestion import MAX_LENGTH
from xl_plugin.database.forms import PeptideIndex
from xl_plugin.engine.plan import Plan
from xl_plugin.model.ion_model import series_mask
from xl_plugin.plugins.calls import blamed, checked_scores
from xl_plugin.plugins.hooktypes import CandidateIons, PairScorer, PairScores, PreparedSpectrum

_ENTRIES_AT_ONCE = 1000


def score_entries(
    plan: Plan, index: PeptideIndex, scorer: PairScorer, spectrum: PreparedSpectrum, entries: Ints
) -> PairScores:
    """Scores and features of the rows (product, form, form)."""
    starts = range(0, len(entries), _ENTRIES_AT_ONCE)
    parts = [_score_part(plan, index, scorer, spectrum, entries[start : start + _ENTRIES_AT_ONCE]) for start in starts]
    if not parts:
        return PairScores(np.empty(0))
    features = {name: np.concatenate([part.features[name] for part in parts]) for name in parts[0].features}
    return PairScores(np.concatenate([part.scores for part in parts]), features)


def _score_part(
    plan: Plan, index: PeptideIndex, scorer: PairScorer, spectrum: PreparedSpectrum, entries: Ints
) -> PairScores:
    entries = np.ascontiguousarray(entries, np.int64)
    linkages = list_linkages(index, plan.products, entries)
    given = (index, plan.products, entries, linkages, series_mask(spectrum.series), np.empty(MAX_LENGTH))
    count = write_ions(*given, np.empty((7, 0), np.int32), np.empty(0))
    labels, masses_da = np.empty((7, count), np.int32), np.empty(count)
    write_ions(*given, labels, masses_da)
    candidate, chain, bond, series, form, before, after = labels
    ions = CandidateIons(len(linkages), candidate, chain, bond, series, form, masses_da, before, after)
    result = blamed(scorer, checked_scores, scorer, spectrum, ions, plan.method.settings)
    owners = linkages[:, 0]
    best = np.lexsort((-result.scores, owners))[owners.searchsorted(np.arange(len(entries)))]
    return PairScores(result.scores[best], {name: values[best] for name, values in result.features.items()})
