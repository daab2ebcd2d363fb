"""Steps 1 to 5 of the formula, for the candidates of one spectrum."""

from typing import NamedTuple

import numpy as np

from xl_plugin.candidates.favoured import Families
from xl_plugin.candidates.space import ProductTable
from xl_plugin.compiled.arrays import Floats, Ints
from xl_plugin.compiled.jit import inlined, int64, leaf
from xl_plugin.database.forms import PeptideIndex
from xl_plugin.model.evidence import Bench, add_evidence
from xl_plugin.model.ion_model import IonModel, Observation
from xl_plugin.model.priors import Priors, set_log_joint
from xl_plugin.spectra.readings import Preparation, Readings, peaks_between


class Scoring(NamedTuple):
    """All that a batch's candidates are scored with."""

    readings: Readings
    preparation: Preparation
    model: IonModel
    losses: bool
    products: ProductTable
    priors: Priors
    families: Families
    occurrence_starts: Ints


@inlined
def observation_of(scoring: Scoring, reading: int, charge: int) -> Observation:
    record = scoring.readings.records[reading]
    peaks = peaks_between(scoring.readings.peaks, reading, record.first_peak, record.peak_stop)
    return Observation(peaks, scoring.model, record.series_mask, scoring.losses, charge)


@leaf
def score_candidates(
    scoring: Scoring, index: PeptideIndex, candidates: np.ndarray, bench: Bench, shares: Floats
) -> None:
    """Their forms are those of `index`. The zeroed `shares[candidate, end, position]` get the sites' probabilities."""
    for place in range(len(candidates)):
        candidate = candidates[place]
        observation = observation_of(scoring, int64(candidate.reading), int64(candidate.charge))
        add_evidence(observation, index, scoring.products, candidate, bench, shares[place])
        set_log_joint(candidate, scoring.priors, scoring.products, scoring.families)
