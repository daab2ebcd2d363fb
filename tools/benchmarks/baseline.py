"""The papers' way, compiled: each chain scored ion by ion at each of its sites, then the plain deque over all."""

import time

import numba
import numpy as np

from xl_plugin.candidates.programs import fetch_form
from xl_plugin.candidates.space import SearchSpace
from xl_plugin.chemistry.masses import N_TERMINAL_SERIES, PROTON_DA, WATER_DA
from xl_plugin.database.digestion import MAX_LENGTH
from xl_plugin.database.forms import write_prefix_masses
from xl_plugin.database.sites import NO_SITE, find_sites
from xl_plugin.matchers.sliding import best_pairs

_BIN_MZ, _BINS, _STEPS_A_UNIT = 0.01, 250_000, 100


@numba.njit(error_model="numpy")
def _score_chains(index, forms, weights, highest_charges, precursor_da):
    """`weights` is [side, whether linked, charge - 1, m/z bin]."""
    scores, prefixes_da = np.empty(len(forms), np.int64), np.empty(MAX_LENGTH)
    penalties, places = np.empty(MAX_LENGTH, np.uint8), np.empty(MAX_LENGTH, np.uint8)
    bins_a_da = 1 / (_BIN_MZ * np.arange(1, weights.shape[2] + 1))
    for chain, form in enumerate(forms):
        fetch_form(index, forms[min(chain + 8, len(forms) - 1)])
        find_sites(index, form, 0, penalties, places)
        length, best = write_prefix_masses(index, form, prefixes_da), -(2**40)
        for site in range(length):
            if penalties[site] == NO_SITE:
                continue
            score = 0
            for bond in range(length - 1):
                side = int(bond >= site)
                linear_da = prefixes_da[length - 1] + WATER_DA - prefixes_da[bond] if side else prefixes_da[bond]
                for linked in range(2):
                    mass_da = max(precursor_da - linear_da, 0.0) if linked else linear_da
                    for charge in range(highest_charges[linked]):
                        place = min(int(mass_da * bins_a_da[charge] + PROTON_DA / _BIN_MZ), _BINS - 1)
                        score += weights[side ^ linked, linked, charge, place]
            best = max(best, score)
        scores[chain] = best
    return scores


def baseline_seconds(space: SearchSpace, precursor: Precursor) -> float:
    """CPU time for one precursor mass and a linker with like ends. Laying out the weights is not counted."""
    method, chains = space.method, space.chain_index.lists[0].chains
    weights, highest_charges = np.zeros((2, 2, precursor.spectrum.charge, _BINS), np.int16), np.zeros(2, np.int64)
    for steps in method.additive_scorer.weigh(precursor.spectrum, method.settings):
        (charge,), linked = steps.charges, int(steps.forms == ("linked",))
        values = np.pad(steps.weights, 1)[steps.edges_mz.searchsorted((np.arange(_BINS) + 0.5) * _BIN_MZ)]
        weights[int(steps.series not in N_TERMINAL_SERIES), linked, charge - 1] = np.rint(values * _STEPS_A_UNIT)
        highest_charges[linked] = max(highest_charges[linked], charge)
    window_da = precursor.window_da(method.linkers[0].mass_da)
    for count in (1, chains.masses_da.searchsorted(window_da[1] - chains.masses_da[0])):  # The first turn compiles.
        start = time.process_time()
        scores = _score_chains(space.peptides.index, chains.forms[:count], weights, highest_charges, precursor.mass_da)
        masses_da = chains.masses_da[:count]
        best_pairs(masses_da, scores, masses_da, scores, True, window_da, method.settings.algorithm_candidates)
    return time.process_time() - start
