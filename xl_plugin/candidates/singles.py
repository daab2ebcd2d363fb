"""The best single peptides of a lane: linear, mono-linked or loop-linked. Results are lists as in `best`."""

from typing import NamedTuple

import numpy as np

from xl_plugin.candidates.best import NO_SCORE, empty_lists, offer
from xl_plugin.candidates.chain_scores import chain_scores, stripe_values
from xl_plugin.candidates.folding import Fold, Lanes, fold_of, lane_window_da
from xl_plugin.candidates.programs import Chains, Ladder, StripeMap, chains_within, fetch_form, fill_ladder, new_ladder
from xl_plugin.chemistry.fragments import C_SIDE, N_SIDE
from xl_plugin.compiled.arrays import Ints
from xl_plugin.compiled.bisection import within
from xl_plugin.compiled.jit import int64, kernel, small
from xl_plugin.compiled.vectors import element
from xl_plugin.database.digestion import MAX_LENGTH
from xl_plugin.database.forms import CARRIES_MONO_LINK, NONE, PeptideIndex
from xl_plugin.database.sites import NO_SITE, find_sites


class _Room(NamedTuple):
    ladder: Ladder
    penalties: Ints
    """By end. A third line takes the places, which are not needed."""
    sums: Ints


@kernel
def best_chains(lanes: Lanes, chains: Chains, added_da: float, count: int) -> Ints:
    """For each lane, the best chains that fit on their own, as (score, form, NONE, precursor)."""
    found = empty_lists(len(lanes.units), count)
    for lane in range(len(found)):
        fold = fold_of(lanes, lane)
        for precursor in range(lanes.counts[lane]):
            start, stop = chains_within(chains, 0.0, lane_window_da(lanes, lane, precursor, added_da))
            for chain in range(start, stop):
                score = element(chain_scores(fold, chains, chain), precursor)
                offer(found[lane], score, chains.forms[chain], NONE, precursor)
    return found


@small
def _prior(fold: Fold, penalty: int) -> int:
    return element(stripe_values(fold, int64(penalty)), 0)


@small
def _best_loop(fold: Fold, sums: Ints, penalties: Ints, length: int) -> int:
    """The score at the best two sites. `sums[side, bond]` adds up that side's fragments as far as the bond."""
    score = NO_SCORE
    for one in range(length):
        for other in range(length if penalties[0, one] != NO_SITE else 0):
            if other != one and penalties[1, other] != NO_SITE:
                ions = sums[N_SIDE, min(one, other)] + sums[C_SIDE, length - 1] - sums[C_SIDE, max(one, other)]
                score = max(score, ions + _prior(fold, max(penalties[0, one], penalties[1, other])))
    return score


@small
def _peptide_score(
    fold: Fold,
    precursor: int,
    index: PeptideIndex,
    stripe_map: StripeMap,
    form: int,
    anchors: tuple[int, int],
    room: _Room,
) -> int:
    (ladder, penalties, sums), is_loop = room, anchors[0] != NONE
    if is_loop:
        if find_sites(index, form, anchors[0], penalties[0], penalties[2]) < (2 if anchors[0] == anchors[1] else 1):
            return NO_SCORE
        find_sites(index, form, anchors[1], penalties[1], penalties[2])
    elif index.forms.flags[form] & CARRIES_MONO_LINK:
        return NO_SCORE
    length = fill_ladder(index, stripe_map, form, ladder)
    for side in range(N_SIDE if is_loop else C_SIDE, 2):
        for bond in range(1, length):
            stripe = int64(stripe_map.stripes[ladder.keys[side, bond - 1]])
            sums[side, bond] = sums[side, bond - 1] + element(stripe_values(fold, stripe), precursor)
    if is_loop:
        return _best_loop(fold, sums, penalties, length)
    return sums[C_SIDE, length - 1] + _prior(fold, index.forms.penalties[form])


@kernel
def best_peptides(
    lanes: Lanes, index: PeptideIndex, stripe_map: StripeMap, anchors: tuple[int, int], added_da: float, count: int
) -> Ints:
    """The same for loop-links between two anchors, or with NONE for linear peptides."""
    found, room = (
        empty_lists(len(lanes.units), count),
        _Room(new_ladder(), np.empty((3, MAX_LENGTH), np.uint8), np.zeros((2, MAX_LENGTH + 1), np.int64)),
    )
    for lane in range(len(found)):
        fold = fold_of(lanes, lane)
        for precursor in range(lanes.counts[lane]):
            window = lane_window_da(lanes, lane, precursor, added_da)
            start, stop = within(index.forms.masses_da, 0.0, window)
            for form in range(start, stop):
                fetch_form(index, form + 8)
                score = _peptide_score(fold, precursor, index, stripe_map, form, anchors, room)
                if score != NO_SCORE:
                    offer(found[lane], score, form, NONE, precursor)
    return found
