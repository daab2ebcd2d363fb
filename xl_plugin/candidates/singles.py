"""Candidates beside the matcher's pairs: single peptides, and the pairs that priors favour.

Results are lists of best entries (score, a, b), as in `pairing`.
"""

from typing import NamedTuple

import numpy as np

from xl_plugin.candidates.chain_scores import chain_score
from xl_plugin.candidates.programs import C_SIDE, N_SIDE, RowMap, climb, fetch_form, new_ladder
from xl_plugin.compiled.arrays import Floats, Ints
from xl_plugin.compiled.jit import int64, kernel, leaf
from xl_plugin.compiled.vectors import LANES
from xl_plugin.database.digestion import MAX_LENGTH
from xl_plugin.database.forms import CARRIES_MONO_LINK, NO_SITE, PeptideIndex, find_sites
from xl_plugin.database.origins import Origins
from xl_plugin.matchers.pairing import NO_SCORE, empty_best, filled, first_beyond, first_reaching, next_reaching, offer

NONE = -1
"""For an anchor, a form or a site."""


class Chains(NamedTuple):
    """A chain list, ascending in mass."""

    masses_da: Floats
    forms: Ints
    words: Ints
    program_starts: Ints
    family_firsts: Ints
    """Family i has the chains `family_chains[family_firsts[i] : family_firsts[i + 1]]`."""
    family_chains: Ints


@kernel
def best_chains(table: Ints, lane: int, chains: Chains, low_da: float, high_da: float, count: int) -> Ints:
    """The best chains within a mass window, as (score, form, NONE)."""
    best = empty_best(count)
    for chain in range(first_reaching(chains.masses_da, 0.0, low_da), first_beyond(chains.masses_da, 0.0, high_da)):
        offer(best, chain_score(table, lane, chains.words, chains.program_starts[chain]), chains.forms[chain], NONE)
    return best[: filled(best)]


@kernel
def best_peptides(
    table: Ints,
    lane: int,
    index: PeptideIndex,
    row_map: RowMap,
    anchors: tuple[int, int],
    low_da: float,
    high_da: float,
    count: int,
) -> Ints:
    """The best loop-links between two anchors, or with NONE the best linear peptides, as (score, form, NONE)."""
    forms, best = index.forms, empty_best(count)
    ladder, places = new_ladder(), np.empty(MAX_LENGTH, np.uint8)
    penalties, sums = np.empty((2, MAX_LENGTH), np.uint8), np.zeros((2, MAX_LENGTH + 1), np.int64)
    stop = first_beyond(forms.masses_da, 0.0, high_da)
    for form in range(first_reaching(forms.masses_da, 0.0, low_da), stop):
        fetch_form(index, form + 8)
        is_loop = anchors[0] != NONE
        if is_loop:
            sites = find_sites(index, form, anchors[0], penalties[0], places)
            if sites < (2 if anchors[0] == anchors[1] else 1) or not find_sites(
                index, form, anchors[1], penalties[1], places
            ):
                continue
        elif forms.flags[form] & CARRIES_MONO_LINK:
            continue
        length = climb(index, row_map, form, ladder)
        for side in range(N_SIDE if is_loop else C_SIDE, 2):
            for bond in range(1, length):
                row = row_map.rows[ladder.keys[side, bond - 1]]
                sums[side, bond] = sums[side, bond - 1] + table[int64(row) * LANES + lane]
        score = NO_SCORE if is_loop else sums[C_SIDE, length - 1] + table[int64(forms.penalties[form]) * LANES + lane]
        for one in range(length if is_loop else 0):
            for other in range(length if penalties[0, one] != NO_SITE else 0):
                if other != one and penalties[1, other] != NO_SITE:
                    ions = sums[N_SIDE, min(one, other)] + sums[C_SIDE, length - 1] - sums[C_SIDE, max(one, other)]
                    penalty = int64(max(penalties[0, one], penalties[1, other]))
                    score = max(score, ions + table[penalty * LANES + lane])
        if score != NO_SCORE:
            offer(best, score, form, NONE)
    return best[: filled(best)]


@kernel
def strongest_chains(
    table: Ints, lane: int, chains: Chains, block_best: Ints, block_size: int, chain_count: int, count: int
) -> Ints:
    """The best of the first `chain_count` chains, as (score, chain, 0). Only the best blocks are read."""
    blocks, best = empty_best(count + 1), empty_best(count)
    block = next_reaching(block_best, 0, NO_SCORE)
    while block < len(block_best):
        offer(blocks, block_best[block], block, 0)
        block = next_reaching(block_best, block + 1, blocks[-1, 0] + 1)
    for place in range(filled(blocks)):
        if blocks[place, 0] < best[-1, 0]:
            break
        first = blocks[place, 1] * block_size
        for chain in range(first, min(first + block_size, chain_count)):
            offer(best, chain_score(table, lane, chains.words, chains.program_starts[chain]), chain, 0)
    return best[: filled(best)]


@leaf
def _offer_once(best: Ints, score: int, a: int, b: int) -> None:
    for place in range(len(best)):
        if best[place, 1] == a and best[place, 2] == b:
            return
    offer(best, score, a, b)


@kernel
def best_family_pairs(
    table: Ints,
    lane: int,
    origins: Origins,
    form_peptides: Ints,
    leaders: Ints,
    chains: Chains,
    others: Chains,
    low_da: float,
    high_da: float,
    count: int,
) -> Ints:
    """The best pairs of one of `leaders` with a chain of its own protein, as (score, leading form, other form)."""
    best, same_list = empty_best(count), chains.forms.ctypes.data == others.forms.ctypes.data
    for leader in range(len(leaders)):
        mass_da, form = chains.masses_da[leaders[leader, 1]], chains.forms[leaders[leader, 1]]
        start, stop = (
            first_reaching(others.masses_da, mass_da, low_da),
            first_beyond(others.masses_da, mass_da, high_da),
        )
        peptide = form_peptides[form]
        for occurrence in range(origins.firsts[peptide], origins.firsts[peptide + 1] if start < stop else 0):
            family = origins.families[origins.proteins[occurrence]]
            members = others.family_chains[others.family_firsts[family] : others.family_firsts[family + 1]]
            for other in members[first_reaching(members, 0, start) :]:
                if other >= stop:
                    break
                score = leaders[leader, 0] + chain_score(table, lane, others.words, others.program_starts[other])
                if same_list:
                    _offer_once(best, score, min(form, others.forms[other]), max(form, others.forms[other]))
                else:
                    _offer_once(best, score, form, others.forms[other])
    return best[: filled(best)]
