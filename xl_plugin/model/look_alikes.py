"""What passes for a cross-link, and has to be its rival.

- Two peptides that touch in a protein, when linked, have the mass of the uncut one with a mono-link.
- A peptide whose charge was recorded too high seems to have a partner. At twice its charge, that is its own copy.
- A mono-linked peptide that flew with a free one gives the ions of a link that cleaved.
"""

import numpy as np

from xl_plugin.chemistry.masses import ISOTOPE_STEP_DA
from xl_plugin.compiled.arrays import Floats
from xl_plugin.compiled.jit import kernel, leaf
from xl_plugin.database.digestion import MAX_LENGTH
from xl_plugin.database.forms import NONE, PeptideIndex
from xl_plugin.database.sites import find_sites
from xl_plugin.model.evidence import Bench
from xl_plugin.model.odds import same_peptides
from xl_plugin.model.scoring import Scoring, score_candidates
from xl_plugin.model.sites import chain_count
from xl_plugin.model.uncut import joined_form, touching_occurrences, with_forms
from xl_plugin.spectra.precursors import LOWEST_ISOTOPE

MOST_LOOK_ALIKES = 32


@kernel
def _as_singles(
    scoring: Scoring, index: PeptideIndex, form: int, pair: np.record, charge: int, room: np.ndarray
) -> int:
    """Write each product of one form that fits the pair's precursor m/z at this charge. Return their count."""
    products, preparation, count = scoring.products, scoring.preparation, 0
    penalties, share = np.empty((2, MAX_LENGTH), np.uint8), charge / pair.charge
    recorded_da = scoring.readings.records[pair.reading].mass_da * share
    tolerance_da = preparation.precursor_tolerance[0] + preparation.precursor_tolerance[1] * recorded_da
    for product in range(len(products.is_pair)):
        missing_da = recorded_da - index.forms.masses_da[form] - products.added_masses_da[product]
        isotope, anchor = int(np.rint(missing_da / ISOTOPE_STEP_DA)), products.anchors[product, 0]
        is_tried = isotope == pair.isotope if charge == pair.charge else isotope in preparation.rules.corrections
        fits = is_tried and abs(missing_da - isotope * ISOTOPE_STEP_DA) <= tolerance_da
        if not fits or products.anchors[product, 1] != NONE:
            continue
        if anchor != NONE and not find_sites(index, form, anchor, penalties[0], penalties[1]):
            continue
        for is_cleaved in range(min(2 if products.can_cleave[product] else 1, len(room) - count)):
            single, count = room[count], count + 1
            single.found, single.scorer_score, single.reading = pair.found, pair.scorer_score, pair.reading
            single.product, single.is_cleaved, single.charge, single.isotope = product, is_cleaved, charge, isotope
            single.forms[0], single.forms[1], single.uncut_forms[0] = form, NONE, NONE
            single.precursor_da, single.precursor_tolerance_da = recorded_da - isotope * ISOTOPE_STEP_DA, tolerance_da
            single.precursor_spread_da = preparation.errors.precursor_spread * tolerance_da
            single.precursor_log_prior = pair.precursor_log_prior
            if charge != pair.charge:
                isotope_prior = np.log(preparation.errors.isotope_shares[isotope - LOWEST_ISOTOPE])
                single.precursor_log_prior = preparation.rules.tuning.other_charge_log_prior + isotope_prior
    return count


@kernel
def add_look_alikes(
    scoring: Scoring, index: PeptideIndex, pair: np.record, room: np.ndarray, bench: Bench, shares: Floats
) -> int:
    """Write and score the look-alikes of a pair in the zeroed `room`. Return their count."""
    count, rules = 0, scoring.preparation.rules
    for chain in range(1 if pair.forms[0] == pair.forms[1] else 2):
        for charge in range(rules.lowest_charge, pair.charge if rules.verifies else 0):
            count += _as_singles(scoring, index, pair.forms[chain], pair, charge, room[count:])
    score_candidates(scoring, index, room[:count], bench, shares)
    for chain in range(2 if pair.same_protein else 0):
        first, second = pair.forms[chain], pair.forms[1 - chain]
        touching = touching_occurrences(index.forms, scoring.families.origins, scoring.occurrence_starts, first, second)
        if len(touching):
            uncut = with_forms(index, joined_form(index, first, second, scoring.occurrence_starts[touching[0]]))
            stop = count + (
                _as_singles(scoring, uncut, 0, pair, pair.charge, room[count:]) if uncut.forms.masses_da[0] > 0 else 0
            )
            score_candidates(scoring, uncut, room[count:stop], bench, shares[count:])
            for place in range(count, stop):
                room[place].uncut_forms[0], room[place].uncut_forms[1] = first, second
            return stop
    return count


@leaf
def yield_to_unlinked_pairs(candidates: np.ndarray, share: float) -> None:
    """A link with no ion that holds both chains gets at most this share of the joint of the same peptides unlinked."""
    for place in range(len(candidates)):
        unlinked, best = candidates[place], -np.inf
        if chain_count(unlinked) == 1 or unlinked.sites[0] != NONE:
            continue
        for number in range(len(candidates)):
            if candidates[number].sites[0] == NONE and same_peptides(unlinked, candidates[number]):
                best = max(best, candidates[number].log_joint)
        for number in range(len(candidates)):
            link = candidates[number]
            if link.sites[0] != NONE and not link.joining_ions and same_peptides(unlinked, link):
                link.log_joint = min(link.log_joint, best + np.log(share))
