"""What the model finds out about a candidate."""

import numpy as np

from xl_plugin.candidates.space import ProductTable
from xl_plugin.chemistry.masses import ISOTOPE_STEP_DA, PROTON_DA
from xl_plugin.compiled.arrays import Floats, Ints
from xl_plugin.compiled.jit import kernel
from xl_plugin.database.forms import NONE
from xl_plugin.spectra.readings import Readings

CANDIDATE = np.dtype(
    [
        # From the stages before. Pairs of values are by chain.
        ("found", np.int32),  # its place among the FOUND records
        ("product", np.int32),
        ("forms", np.int32, 2),
        ("false_mass", np.int32),
        ("scorer_score", np.float64),
        ("reading", np.int32),
        ("charge", np.int32),
        ("isotope", np.int32),
        ("precursor_da", np.float64),
        ("precursor_spread_da", np.float64),
        ("precursor_tolerance_da", np.float64),
        ("precursor_log_prior", np.float64),
        ("is_cleaved", np.bool_),  # a candidate with a cleavable linker stands twice: with stubs, and without
        ("uncut_forms", np.int32, 2),  # NONE, or the two forms that this one joins; see `look_alikes`
        # From `sites`. A loop-link has both its sites in its one form.
        ("mass_da", np.float64),
        ("peptides", np.int64, 2),  # a hash of the residues; 0 for no chain
        ("is_own_copy", np.bool_),  # one peptide twice, with the same label
        ("lengths", np.int32, 2),
        ("sites", np.int32, 2),  # residues, from 0
        ("places", np.int32, 2),  # the same, counted like a modification's place
        ("own_evidence", np.float64, 2),  # with all peaks to itself
        ("penalty", np.float64, 2),  # less the log prior, in nats
        # From `evidence`.
        ("added_evidence", np.float64, 2),  # on the peaks that its partner leaves
        ("evidence", np.float64),
        ("doublets", np.float64),
        ("linear_ions", np.int32, 2),
        ("linked_ions", np.int32, 2),
        ("joining_ions", np.int32),  # those that hold both chains
        ("unshared_ions", np.int32, 2),  # backbone ions on peaks that its partner does not explain
        ("bonds", np.int32, 2),  # those with a matched ion
        ("explained", np.float64),  # share of the intensity
        ("fragment_error_ppm", np.float64),
        # From `priors`.
        ("same_protein", np.bool_),
        ("log_joint", np.float64),
        # From `odds`, for a hit. All are natural logarithms.
        ("odds", np.float64),  # of its peptides against all else
        ("lead", np.float64),  # against the other candidates alone
        ("odds_against_unknown", np.float64),  # against what is not in the database alone
        ("rank", np.int32),
        ("score", np.float64),
        ("next_score", np.float64),
        ("next_forms", np.int32, 2),  # those of the runner-up, or NONE
        ("next_is_uncut", np.bool_),  # whether it is these two as one peptide
    ],
    align=True,
)


@kernel
def new_candidates(
    found: np.ndarray, places: Ints, readings: Readings, products: ProductTable, spare: int
) -> tuple[np.ndarray, int]:
    """CANDIDATE records for some FOUND records, with room for `spare` more, and their count."""
    candidates, count = np.zeros((2 if products.can_cleave.any() else 1) * len(places) + spare, CANDIDATE), 0
    for place in places:
        source, precursor = found[place], readings.precursors[found[place].precursor]
        for is_cleaved in range(2 if products.can_cleave[source.product] else 1):
            candidate, count = candidates[count], count + 1
            candidate.found, candidate.product, candidate.false_mass = place, source.product, source.false_mass
            candidate.scorer_score, candidate.is_cleaved = source.scorer_score, is_cleaved
            candidate.forms[0], candidate.forms[1], candidate.uncut_forms[0] = source.forms[0], source.forms[1], NONE
            candidate.reading, candidate.charge = precursor.reading, readings.records[precursor.reading].charge
            candidate.isotope, candidate.precursor_log_prior = precursor.isotope, precursor.log_prior
            candidate.precursor_da, candidate.precursor_spread_da = precursor.mass_da, precursor.spread_da
            candidate.precursor_tolerance_da = precursor.tolerance_da
    return candidates, count


def precursor_errors_ppm(hits: np.ndarray, readings: Readings) -> Floats:
    """Of the masses as they were recorded, after isotope correction."""
    recorded_da = (readings.records["precursor_mz"][hits["reading"]] - PROTON_DA) * hits["charge"]
    return ((recorded_da - hits["isotope"] * ISOTOPE_STEP_DA) / hits["mass_da"] - 1) * 1e6
