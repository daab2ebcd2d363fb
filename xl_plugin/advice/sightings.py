"""What a quick search sees in each spectrum: its best match, and its strongest chains whatever their mass."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xl_plugin.candidates.finding import find_candidates
from xl_plugin.candidates.records import ANY_MASS, in_order
from xl_plugin.candidates.space import SearchSpace
from xl_plugin.candidates.sweep import Workspace, sweeps
from xl_plugin.compiled.arrays import Columns, Floats, Ints
from xl_plugin.database.digestion import DECOY, MAX_LENGTH
from xl_plugin.database.forms import NONE
from xl_plugin.model.calibration import Calibration
from xl_plugin.model.contest import ranked_hits, scoring_of
from xl_plugin.model.evidence import new_bench
from xl_plugin.model.observing import calibrated_preparer, ion_model
from xl_plugin.model.odds import write_odds
from xl_plugin.model.records import new_candidates, precursor_errors_ppm
from xl_plugin.model.scoring import Scoring, score_candidates
from xl_plugin.model.tuning import TUNING
from xl_plugin.plugins.formats import Spectrum
from xl_plugin.spectra.prepare import PreparedBatch

SIGHTING = np.dtype(
    [
        # Of the best match.
        ("odds", np.float64),
        ("is_decoy", np.bool_),
        ("is_cross_link", np.bool_),
        ("linker", object),
        ("precursor_error_ppm", np.float64),
        ("has_cysteine", np.bool_),
        # Of that match if it is sure, and otherwise of the strongest two chains.
        ("families", np.int64, 2),
        # Of the strongest two chains, where the match is not sure. A gap is the precursor's mass less theirs.
        ("pair_odds", np.float64),
        ("pair_gap_da", np.float64),
        ("chain_odds", np.float64),
        ("chain_gap_da", np.float64),
        ("precursor_da", np.float64),
        ("peptides", object, 2),  # the stronger first
    ]
)


class Field(NamedTuple):
    """Some spectra with their candidates, before any is scored."""

    batch: PreparedBatch
    scoring: Scoring
    found: np.ndarray


def field_of(space: SearchSpace, calibration: Calibration, spectra: Sequence[Spectrum]) -> Field:
    settings = space.method.settings
    preparer = calibrated_preparer(settings, space.method.cleavable, calibration)
    batch = preparer.batch(spectra)
    swept = sweeps(space, Workspace(space), batch.readings.precursors, batch.prepared)
    found = in_order([part for sweep in swept for part in find_candidates(sweep)])
    return Field(
        batch, scoring_of(space, preparer.preparation, ion_model(calibration, settings), batch.readings), found
    )


def scored(space: SearchSpace, scoring: Scoring, found: np.ndarray) -> tuple[np.ndarray, Floats]:
    """The CANDIDATE records of FOUND records, with the probabilities of their sites."""
    candidates, count = new_candidates(found, np.arange(len(found)), scoring.readings, scoring.products, 0)
    shares, bench = np.zeros((count, 2, MAX_LENGTH)), new_bench(len(scoring.readings.peaks.mz))
    score_candidates(scoring, space.peptides.index, candidates[:count], bench, shares)
    return candidates[:count], shares


def sight(space: SearchSpace, spectra: Sequence[Spectrum], families: Sequence[int] | None) -> Columns:
    """A SIGHTING record for each spectrum, as one column. `families` are those of the database that the space holds."""
    seen = np.zeros(len(spectra), SIGHTING)
    seen["odds"] = seen["pair_odds"] = seen["chain_odds"] = -np.inf
    seen["families"] = NONE
    _, scoring, found = field_of(space, Calibration(), spectra)
    spectrum_of, products = scoring.readings.records["spectrum"], space.method.rules.products
    hits = ranked_hits(space, scoring, found).records
    rows, flags = spectrum_of[hits["reading"]], space.peptides.index.forms.flags
    seen["odds"][rows] = hits["odds"]
    seen["is_decoy"][rows] = ((flags[hits["forms"]] & DECOY > 0) & (hits["forms"] != NONE)).any(axis=1)
    seen["is_cross_link"][rows] = [products[number].type == "cross-link" for number in hits["product"]]
    seen["linker"][rows] = [products[number].linker for number in hits["product"]]
    seen["precursor_error_ppm"][rows] = precursor_errors_ppm(hits, scoring.readings)
    seen["families"][rows] = _families(space, hits["forms"])
    seen["has_cysteine"][rows] = [
        any("C" in space.peptides.residues(form) for form in forms if form != NONE) for forms in hits["forms"].tolist()
    ]
    is_open = seen["odds"][spectrum_of[scoring.readings.precursors["reading"][found["precursor"]]]] < TUNING.odds.sure
    _add_open_pairs(space, scoring, found[is_open & (found["false_mass"] == ANY_MASS)], seen)
    if families is not None:
        seen["families"] = np.append(families, NONE)[seen["families"]]
    return {"sightings": seen}


def _add_open_pairs(space: SearchSpace, scoring: Scoring, found: np.ndarray, seen: np.ndarray) -> None:
    pairs, _ = scored(space, scoring, found)
    rows, starts = np.unique(scoring.readings.records["spectrum"][pairs["reading"]], return_index=True)
    if not len(rows):
        return
    best = np.zeros(len(rows), pairs.dtype)
    for place, own in enumerate(np.split(pairs, starts[1:])):
        best[place] = own[own["log_joint"].argmax()]
        write_odds(best[place], (own, own[:0]), scoring.priors, TUNING.odds)
    chain_odds = best["own_evidence"] - best["penalty"] - scoring.priors.chain_totals[best["product"]]
    forms = np.take_along_axis(best["forms"], np.argsort(-chain_odds, axis=1), axis=1)
    masses_da = space.peptides.index.forms.masses_da[forms]
    seen["pair_odds"][rows], seen["chain_odds"][rows] = best["odds"], chain_odds.max(axis=1)
    seen["pair_gap_da"][rows] = best["precursor_da"] - masses_da.sum(axis=1)
    seen["chain_gap_da"][rows] = best["precursor_da"] - masses_da[:, 0]
    seen["precursor_da"][rows], seen["families"][rows] = best["precursor_da"], _families(space, forms)
    seen["peptides"][rows] = [[space.peptides.residues(form) for form in pair] for pair in forms.tolist()]


def _families(space: SearchSpace, forms: Ints) -> Ints:
    """A family's number is its target's place among the proteins."""
    origins = space.peptides.origins
    proteins = origins.proteins[origins.firsts[space.peptides.index.forms.peptides[forms]]]
    return np.where(forms == NONE, NONE, origins.families[proteins])
