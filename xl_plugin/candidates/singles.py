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
    sites: Ints
    sums: Ints
    """[side, position]: what that side's fragments are worth that do not hold the position."""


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
def _ion_value(fold: Fold, precursor: int, stripe_map: StripeMap, key: int) -> int:
    return element(stripe_values(fold, int64(stripe_map.stripes[key])), precursor)


@small
def _linear_score(
    fold: Fold, precursor: int, index: PeptideIndex, stripe_map: StripeMap, form: int, room: _Room
) -> int:
    if index.forms.flags[form] & CARRIES_MONO_LINK:
        return NO_SCORE
    score = _prior(fold, index.forms.penalties[form])
    for bond in range(fill_ladder(index, stripe_map, form, room.ladder) - 1):
        score += _ion_value(fold, precursor, stripe_map, room.ladder.keys[C_SIDE, bond])
    return score


@small
def _list_sites(index: PeptideIndex, form: int, anchors: tuple[int, int], room: _Room) -> int:
    """Write the positions that either end of a loop-link can hold, and return their count."""
    count, penalties = 0, room.penalties
    if find_sites(index, form, anchors[0], penalties[0], penalties[2]) < (2 if anchors[0] == anchors[1] else 1):
        return 0
    if anchors[0] != anchors[1]:
        find_sites(index, form, anchors[1], penalties[1], penalties[2])
    for position in range(index.forms.lengths[form]):
        if anchors[0] == anchors[1]:
            penalties[1, position] = penalties[0, position]
        room.sites[count] = position
        count += min(penalties[0, position], penalties[1, position]) != NO_SITE
    return count


@small
def _loop_score(
    fold: Fold,
    precursor: int,
    index: PeptideIndex,
    stripe_map: StripeMap,
    form: int,
    anchors: tuple[int, int],
    room: _Room,
) -> int:
    """At the best two sites."""
    (ladder, penalties, sites, sums), count, score = room, _list_sites(index, form, anchors, room), NO_SCORE
    if count < 2:
        return score
    length = fill_ladder(index, stripe_map, form, ladder)
    sums[C_SIDE, length - 1] = 0
    for bond in range(sites[count - 2]):
        sums[N_SIDE, bond + 1] = sums[N_SIDE, bond] + _ion_value(fold, precursor, stripe_map, ladder.keys[N_SIDE, bond])
    for bond in range(length - 2, sites[1] - 1, -1):
        sums[C_SIDE, bond] = sums[C_SIDE, bond + 1] + _ion_value(fold, precursor, stripe_map, ladder.keys[C_SIDE, bond])
    for later in range(1, count):
        for earlier in range(later):
            low, high = sites[earlier], sites[later]
            penalty = min(max(penalties[0, low], penalties[1, high]), max(penalties[1, low], penalties[0, high]))
            if penalty != NO_SITE:
                score = max(score, sums[N_SIDE, low] + sums[C_SIDE, high] + _prior(fold, penalty))
    return score


@kernel
def best_peptides(
    lanes: Lanes, index: PeptideIndex, stripe_map: StripeMap, anchors: tuple[int, int], added_da: float, count: int
) -> Ints:
    """The same for loop-links between two anchors, or with NONE for linear peptides."""
    found, sums = empty_lists(len(lanes.units), count), np.zeros((2, MAX_LENGTH), np.int64)
    room = _Room(new_ladder(), np.empty((3, MAX_LENGTH), np.uint8), np.empty(MAX_LENGTH, np.int64), sums)
    for lane in range(len(found)):
        fold = fold_of(lanes, lane)
        for precursor in range(lanes.counts[lane]):
            window = lane_window_da(lanes, lane, precursor, added_da)
            start, stop = within(index.forms.masses_da, 0.0, window)
            for form in range(start, stop):
                fetch_form(index, form + 8)
                if anchors[0] == NONE:
                    score = _linear_score(fold, precursor, index, stripe_map, form, room)
                else:
                    score = _loop_score(fold, precursor, index, stripe_map, form, anchors, room)
                if score != NO_SCORE:
                    offer(found[lane], score, form, NONE, precursor)
    return found
