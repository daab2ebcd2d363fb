"""What the model finds out about a candidate, and a candidate that is reported."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from xl_plugin.chemistry.masses import ISOTOPE_STEP_DA, PROTON_DA
from xl_plugin.compiled.arrays import Floats
from xl_plugin.compiled.jit import leaf
from xl_plugin.database.peptides import Peptides
from xl_plugin.model.ion_model import Observation
from xl_plugin.spectra.prepare import Precursor
from xl_plugin.spectra.spectrum import Spectrum

CANDIDATE = np.dtype(
    [
        # From the stage before. Pairs of values are by chain.
        ("product", np.int32),
        ("forms", np.int32, 2),
        ("scorer_score", np.float64),
        ("charge", np.int32),
        ("isotope", np.int32),
        ("precursor_da", np.float64),
        ("precursor_log_prior", np.float64),
        # From `sites`. A loop-link has both its sites in its one form.
        ("mass_da", np.float64),
        ("sites", np.int32, 2),  # residues, from 0
        ("places", np.int32, 2),  # the same, counted like a modification's place
        ("own_evidence", np.float64, 2),  # with all peaks to itself
        ("penalty", np.float64, 2),  # less the log prior, in nats
        # From `evidence`.
        ("added_evidence", np.float64, 2),  # on the peaks that its partner leaves
        ("evidence", np.float64),
        ("doublets", np.float64),
        ("cut_ends", np.float64),  # evidence that tells two touching peptides from the uncut one; else infinite
        ("linear_ions", np.int32, 2),
        ("linked_ions", np.int32, 2),
        ("bonds", np.int32, 2),  # those with a matched ion
        ("explained", np.float64),  # share of the intensity
        ("fragment_error_ppm", np.float64),
        # From `priors`.
        ("same_protein", np.int32),
        ("log_joint", np.float64),
    ],
    align=True,
)


class Hit(NamedTuple):
    spectrum: Spectrum
    rank: int
    peptides: Peptides
    """The index that the candidate's forms are in."""
    observation: Observation
    candidate: np.record
    score: float
    next_score: float
    odds: Sequence[float]
    """Against all else, against the other candidates, and against what the database lacks."""
    site_shares: Floats
    scorer_features: Mapping[str, float]

    @property
    def precursor_error_ppm(self) -> float:
        """Of the mass as it was recorded, after isotope correction."""
        charge, isotope = int(self.candidate["charge"]), int(self.candidate["isotope"])
        recorded_da = (self.spectrum.precursor_mz - PROTON_DA) * charge - isotope * ISOTOPE_STEP_DA
        return float(recorded_da / self.candidate["mass_da"] - 1) * 1e6


def new_candidates(found: Sequence[tuple[Precursor, np.ndarray]]) -> np.ndarray:
    """CANDIDATE records for the FOUND records of some precursors."""
    candidates, start = np.zeros(sum(len(records) for _, records in found), CANDIDATE), 0
    for precursor, records in found:
        reading = (precursor.spectrum.charge, precursor.isotope_error, precursor.mass_da, precursor.log_prior)
        _copy(records, reading, candidates[start:])
        start += len(records)
    return candidates


@leaf
def _copy(found: np.ndarray, reading: tuple[int, int, float, float], candidates: np.ndarray) -> None:
    for place in range(len(found)):
        source, candidate = found[place], candidates[place]
        candidate.product, candidate.scorer_score = source.product, source.scorer_score
        candidate.forms[0], candidate.forms[1] = source.forms[0], source.forms[1]
        candidate.charge, candidate.isotope, candidate.precursor_da, candidate.precursor_log_prior = reading
