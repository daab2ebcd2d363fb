"""Searches a batch of spectra of one file. What a spectrum gets does not depend on its neighbours."""

from collections.abc import Sequence
from operator import attrgetter

import numpy as np

from xl_plugin.candidates.folding import FoldedTable
from xl_plugin.candidates.lane import folded_lanes
from xl_plugin.candidates.space import SearchSpace
from xl_plugin.model.calibration import Calibration
from xl_plugin.model.contest import Found, ranked_hits
from xl_plugin.model.evalues import Tail, sampled_tail
from xl_plugin.model.observing import calibrated_preparer
from xl_plugin.model.priors import priors_of
from xl_plugin.model.records import Hit
from xl_plugin.spectra.prepare import Precursor
from xl_plugin.spectra.spectrum import Spectrum
from xl_plugin.spectra.store import fingerprint


def search_batch(
    space: SearchSpace, folded: FoldedTable, calibration: Calibration, spectra: Sequence[Spectrum]
) -> list[Hit]:
    """The stages of a spectrum. They are quickest when the precursor masses of a batch are alike."""
    preparer, priors = calibrated_preparer(space.method.settings, space.method.cleavable, calibration), priors_of(space)
    precursors = [preparer.precursors(spectrum) for spectrum in spectra]
    found, tails = _candidates(space, folded, spectra, precursors)
    return [hit for items in zip(spectra, found, tails, strict=True) for hit in ranked_hits(space, priors, *items)]


def _candidates(
    space: SearchSpace, folded: FoldedTable, spectra: Sequence[Spectrum], precursors: Sequence[Sequence[Precursor]]
) -> tuple[list[Found], list[Tail | None]]:
    """By spectrum. E-values are fitted here too, while the lane of the likeliest precursor is at hand."""
    owners = [number for number, own in enumerate(precursors) for _ in own]
    listed = [precursor for own in precursors for precursor in own]
    records: dict[int, np.ndarray] = {}
    tails: list[Tail | None] = [None] * len(spectra)
    for place, lane in folded_lanes(space, folded, listed):
        records[place], number = lane.candidates(), owners[place]
        own = precursors[number]
        if space.method.settings.algorithm_rank_by == "evalue" and listed[place] is max(
            own, key=attrgetter("log_prior")
        ):
            tails[number] = sampled_tail(space, lane, records[place], len(own), fingerprint(spectra[number]))
    in_order = (records[place] for place in range(len(listed)))
    return [[(precursor, next(in_order)) for precursor in own] for own in precursors], tails
