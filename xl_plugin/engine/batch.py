"""Searches a batch of spectra of one file. What a spectrum gets does not depend on its neighbours."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xl_plugin.candidates.finding import find_candidates
from xl_plugin.candidates.pair_scoring import score_found
from xl_plugin.candidates.records import in_order
from xl_plugin.candidates.space import SearchSpace
from xl_plugin.candidates.sweep import Workspace, sweeps
from xl_plugin.compiled.arrays import Floats
from xl_plugin.model.calibration import Calibration
from xl_plugin.model.contest import Hits, ranked_hits, scoring_of
from xl_plugin.model.evalues import Tail, sampled_tails, turn_into_significance
from xl_plugin.model.observing import calibrated_preparer, ion_model
from xl_plugin.plugins.formats import Spectrum
from xl_plugin.spectra.prepare import PreparedBatch


class SearchedBatch(NamedTuple):
    batch: PreparedBatch
    hits: Hits
    scorer_features: dict[str, Floats]


def search_batch(
    space: SearchSpace, workspace: Workspace, calibration: Calibration, spectra: Sequence[Spectrum]
) -> SearchedBatch:
    """The stages of a spectrum. They are quickest when the precursor masses of a batch are alike."""
    settings = space.method.settings
    preparer = calibrated_preparer(settings, space.method.cleavable, calibration)
    batch = preparer.batch(spectra)
    found, tails = _candidates(space, workspace, batch)
    scorer_features = score_found(
        space, found, batch.readings.precursors["reading"][found["precursor"]], batch.prepared
    )
    hits = ranked_hits(
        space, scoring_of(space, preparer.preparation, ion_model(calibration, settings), batch.readings), found
    )
    if tails:
        turn_into_significance(hits.records, batch.readings, tails)
    return SearchedBatch(batch, hits, scorer_features)


def _candidates(space: SearchSpace, workspace: Workspace, batch: PreparedBatch) -> tuple[np.ndarray, dict[int, Tail]]:
    """FOUND records. Where E-values are wanted, each spectrum's line is fitted too, while its lane is at hand."""
    parts: list[np.ndarray] = []
    tails: dict[int, Tail] = {}
    for sweep in sweeps(space, workspace, batch.readings.precursors, batch.prepared):
        own = list(find_candidates(sweep))
        if space.method.settings.algorithm_rank_by == "evalue":
            tails |= sampled_tails(sweep, batch, in_order(own))
        parts += own
    return in_order(parts), tails
