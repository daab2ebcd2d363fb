"""The best single peptides of a lane: linear, mono-linked or loop-linked. Results are lists as in `best`."""

import numpy as np

from xl_plugin.candidates.best import NO_SCORE, empty_best, filled, offer
from xl_plugin.candidates.chain_scores import chain_score
from xl_plugin.candidates.programs import Chains, StripeMap, fetch_form, fill_ladder, new_ladder
from xl_plugin.chemistry.fragments import C_SIDE, N_SIDE
from xl_plugin.compiled.arrays import Ints
from xl_plugin.compiled.bisection import Window, within
from xl_plugin.compiled.jit import int64, kernel, small
from xl_plugin.compiled.vectors import LANES
from xl_plugin.database.digestion import MAX_LENGTH
from xl_plugin.database.forms import CARRIES_MONO_LINK, NONE, PeptideIndex
from xl_plugin.database.sites import NO_SITE, find_sites


@kernel
def best_chains(column: Ints, chains: Chains, window_da: Window, count: int) -> Ints:
    """The best chains within a mass window, as (score, form, NONE)."""
    best = empty_best(count)
    for chain in range(*within(chains.masses_da, 0.0, window_da)):
        offer(best, chain_score(column, chains.words, chains.program_starts[chain]), chains.forms[chain], NONE)
    return best[: filled(best)]


@small
def _best_loop(column: Ints, sums: Ints, penalties: Ints, length: int) -> int:
    """The score at the best two sites. `sums[side, bond]` adds up that side's fragments as far as the bond."""
    score = NO_SCORE
    for one in range(length):
        for other in range(length if penalties[0, one] != NO_SITE else 0):
            if other != one and penalties[1, other] != NO_SITE:
                ions = sums[N_SIDE, min(one, other)] + sums[C_SIDE, length - 1] - sums[C_SIDE, max(one, other)]
                score = max(score, ions + column[int64(max(penalties[0, one], penalties[1, other])) * LANES])
    return score


@kernel
def best_peptides(
    column: Ints, index: PeptideIndex, stripe_map: StripeMap, anchors: tuple[int, int], window_da: Window, count: int
) -> Ints:
    """The best loop-links between two anchors, or with NONE the best linear peptides, as (score, form, NONE)."""
    forms, best, is_loop = index.forms, empty_best(count), anchors[0] != NONE
    ladder, places = new_ladder(), np.empty(MAX_LENGTH, np.uint8)
    penalties, sums = np.empty((2, MAX_LENGTH), np.uint8), np.zeros((2, MAX_LENGTH + 1), np.int64)
    for form in range(*within(forms.masses_da, 0.0, window_da)):
        fetch_form(index, form + 8)
        if is_loop:
            if find_sites(index, form, anchors[0], penalties[0], places) < (2 if anchors[0] == anchors[1] else 1):
                continue
            find_sites(index, form, anchors[1], penalties[1], places)
        elif forms.flags[form] & CARRIES_MONO_LINK:
            continue
        length = fill_ladder(index, stripe_map, form, ladder)
        for side in range(N_SIDE if is_loop else C_SIDE, 2):
            for bond in range(1, length):
                stripe = int64(stripe_map.stripes[ladder.keys[side, bond - 1]])
                sums[side, bond] = sums[side, bond - 1] + column[stripe * LANES]
        if is_loop:
            score = _best_loop(column, sums, penalties, length)
        else:
            score = sums[C_SIDE, length - 1] + column[int64(forms.penalties[form]) * LANES]
        if score != NO_SCORE:
            offer(best, score, form, NONE)
    return best[: filled(best)]
