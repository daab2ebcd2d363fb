"""Searches a batch of spectra of one file. What a spectrum gets does not depend on its neighbours."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from xl_plugin.candidates.folding import FoldedTable
from xl_plugin.candidates.lane import Lane
from xl_plugin.compiled.vectors import LANES
from xl_plugin.engine.plan import Plan
from xl_plugin.model.contest import ranked_hits
from xl_plugin.model.evalues import Tail
from xl_plugin.model.match_rows import Columns, Hit, hit_columns
from xl_plugin.spectra.prepare import Precursor, Preparer
from xl_plugin.spectra.spectrum import Spectrum
from xl_plugin.spectra.store import fingerprint


@dataclass(eq=False)
class _Job:
    spectrum: Spectrum
    precursors: list[Precursor]
    candidates: dict[int, np.ndarray] = field(default_factory=dict)
    """By place in `precursors`."""
    tail: Tail | None = None


def search_batch(plan: Plan, folded: FoldedTable, preparer: Preparer, spectra: Sequence[Spectrum]) -> Columns:
    """The rows of the match table for these spectra. It is quickest when their precursor masses are alike."""
    jobs = [_Job(spectrum, preparer.precursors(spectrum)) for spectrum in spectra]
    lanes = [(job, place) for job in jobs for place in range(len(job.precursors))]
    lanes.sort(key=lambda lane: lane[0].precursors[lane[1]].spectrum.precursor_mass_da)
    for start in range(0, len(lanes), LANES):
        together = lanes[start : start + LANES]
        folded.fold([job.precursors[place] for job, place in together])
        for number, (job, place) in enumerate(together):
            lane = Lane(plan, folded, number, job.precursors[place])
            job.candidates[place] = lane.candidates()
            if plan.method.settings.algorithm_rank_by == "evalue" and place == _likeliest(job.precursors):
                job.tail = lane.tail(job.candidates[place], len(job.precursors), fingerprint(job.spectrum))
    return hit_columns(plan, [hit for job in jobs for hit in _hits(plan, preparer, job)])


def _likeliest(precursors: Sequence[Precursor]) -> int:
    return max(range(len(precursors)), key=lambda place: precursors[place].log_prior)


def _hits(plan: Plan, preparer: Preparer, job: _Job) -> Iterator[Hit]:
    found = [(precursor, job.candidates[place]) for place, precursor in enumerate(job.precursors)]
    return ranked_hits(plan, preparer, job.spectrum, found, job.tail)
