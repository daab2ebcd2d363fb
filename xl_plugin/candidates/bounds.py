"""Upper bounds on the scores of blocks of chains, in all lanes at once. This is where a large search spends its time.

The table is int8 and flat: `table[stripe * LANES + lane]`. An entry is the most that the stripe is worth at any of the
lane's precursors, rounded up to whole levels. So no chain scores more than the sum of its entries.
"""

from typing import NamedTuple

import numpy as np

from xl_plugin.candidates.chain_scores import run_program
from xl_plugin.candidates.folding import GROUP_STRIPES, Fold, Lanes, fold_of
from xl_plugin.candidates.programs import Chains
from xl_plugin.compiled.arrays import Ints
from xl_plugin.compiled.jit import inlined, kernel, leaf, small
from xl_plugin.compiled.vectors import (
    LANES,
    add_vectors,
    count_bits,
    highest,
    load_vector,
    max_vectors,
    store_vector,
    zeros_like,
)

_WAITING_BLOCKS = 64


class Bounded(NamedTuple):
    """A chain list with the bounds of its blocks in some lanes."""

    chains: Chains
    bounds: Ints
    """int16 [lane, block], in levels."""
    level_sizes: Ints
    """By lane: the score that one level stands for."""
    chain_counts: Ints
    """By lane: the chains, in whole blocks, that are light enough to have a partner. Only they have bounds."""


@small
def levels_up(score: int, level_size: int) -> int:
    return -(-score // level_size)


@small
def block_count(chains: Chains, chain_count: int) -> int:
    return (chain_count + (1 << chains.block_bits) - 1) >> chains.block_bits


@small
def chains_of_block(chains: Chains, block: int) -> tuple[int, int]:
    return block << chains.block_bits, min(block + 1 << chains.block_bits, len(chains.forms))


@inlined
def lane_bounds(listed: Bounded, lane: int) -> Ints:
    return listed.bounds[lane, : block_count(listed.chains, listed.chain_counts[lane])]


@leaf
def _mark_levels(fold: Fold, most_levels: int, column: Ints) -> int:
    """Write in a lane's column how each stripe differs from the stripe before, and return the size of a level."""
    run_count, top = (fold.groups[-1] >> GROUP_STRIPES) + count_bits(fold.groups[-1] & (1 << GROUP_STRIPES) - 1) + 1, 1
    for run in range(run_count):
        top = max(top, highest(load_vector(fold.values, run)))
    level_size, run, before = levels_up(top, most_levels), 0, 0
    for group in range(len(fold.groups)):
        starts = fold.groups[group] & (1 << GROUP_STRIPES) - 1
        while starts:
            level = max(int(np.ceil(highest(load_vector(fold.values, run)) / level_size)), -most_levels)
            column[np.uint64((group * GROUP_STRIPES + count_bits((starts & -starts) - 1)) * LANES)] = level - before
            starts, run, before = starts & starts - 1, run + 1, level
    return level_size


@kernel
def fill_table(lanes: Lanes, most_levels: int, table: Ints) -> Ints:
    """Return the size of a level in each lane. No entry goes beyond `most_levels` to either side."""
    table[:] = 0
    level_sizes = np.empty(len(lanes.units), np.int64)
    for lane in range(len(level_sizes)):
        level_sizes[lane] = _mark_levels(fold_of(lanes, lane), most_levels, table[lane:])
    total = zeros_like(load_vector(table, 0))
    for stripe in range(len(table) // LANES):
        total = add_vectors(total, load_vector(table, stripe))
        store_vector(table, stripe, total)
    return level_sizes


@leaf
def _bound_some_blocks(table: Ints, chains: Chains, first_block: int, block_stop: int, waiting: Ints) -> None:
    """The hot loop."""
    at = chains.program_starts[first_block << chains.block_bits]
    for block in range(first_block, block_stop):
        start, stop = chains_of_block(chains, block)
        best = zeros_like(load_vector(table, 0))
        for chain in range(start, stop):
            scores, at = run_program(table, chains.words, at)
            best = max_vectors(best, scores) if chain > start else scores
        store_vector(waiting, block - first_block, best)


@kernel
def bound_blocks(table: Ints, chains: Chains, chain_count: int, bounds: Ints) -> None:
    """Write `bounds[lane, block]` for the first chains. Blocks wait to be written out a cache line at a time."""
    blocks, waiting = block_count(chains, chain_count), np.empty((_WAITING_BLOCKS, LANES), np.int16)
    for first in range(0, blocks, _WAITING_BLOCKS):
        stop = min(first + _WAITING_BLOCKS, blocks)
        _bound_some_blocks(table, chains, first, stop, waiting)
        for lane in range(len(bounds)):
            for block in range(stop - first):
                bounds[lane, np.uint64(first + block)] = waiting[block, lane]
