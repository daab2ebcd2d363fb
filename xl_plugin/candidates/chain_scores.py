"""The folded table and the chain scores read from it.

The table is int16 and flat: `table[stripe * LANES + lane]`. A lane is one spectrum at one precursor mass, and
its column is `table[lane:]`. A stripe is one mass bin in all lanes.
"""

from typing import NamedTuple

import numpy as np

from xl_plugin.candidates.programs import COUNT_BIT, LOOK_AHEAD, PRIOR_STRIPES, SITES_BIT, StripeMap
from xl_plugin.chemistry.masses import PROTON_DA
from xl_plugin.compiled.arrays import Floats, Ints
from xl_plugin.compiled.jit import int64, kernel, leaf, small
from xl_plugin.compiled.vectors import (
    LANES,
    add_lanes,
    load_stripe,
    load_word,
    max_lanes,
    prefetch,
    store_stripe,
    zero_lanes,
)
from xl_plugin.database.forms import PENALTY_NATS

PLACEMENT_COLUMNS = _FUNCTION, _SECTION, _CHARGE, _SHIFT_DA, _IS_COMPLEMENT = range(5)
"""A placement applies a step function to one section: to ions of a fragment's mass or its complement's, shifted."""


class Steps(NamedTuple):
    """A spectrum's IonWeights. Function i has the edges from `firsts[i]` up to `firsts[i + 1]`, and one weight less."""

    edges_mz: Floats
    weights: Floats
    firsts: Ints
    placements: Floats
    prior_weight: float


@kernel
def score_unit(steps: Steps) -> float:
    """The smallest score step at which no table entry can leave int16, or NaN if the functions are malformed."""
    edges_mz, weights, firsts, placements, prior_weight = steps
    largest = np.zeros(len(firsts) - 1)
    for function in range(len(largest)):
        for edge in range(firsts[function], firsts[function + 1] - 1):
            if not (edges_mz[edge] <= edges_mz[edge + 1] and np.isfinite(weights[edge - function])):
                return np.nan
            largest[function] = max(largest[function], abs(weights[edge - function]))
    bound = max(prior_weight * PENALTY_NATS * PRIOR_STRIPES, 1e-30)
    for placement in range(len(placements)):
        total = 0.0
        for other in range(len(placements)):
            if placements[other, _SECTION] == placements[placement, _SECTION]:
                total += largest[int(placements[other, _FUNCTION])]
        bound = max(bound, total)
    return bound / (32767 - len(placements))


@leaf
def mark_steps(column: Ints, stripe_map: StripeMap, steps: Steps, unit: float, precursor_mass_da: float) -> None:
    """Add to a lane how each stripe differs from the stripe before. `sum_steps` then makes it the folded table."""
    edges_mz, weights, firsts, placements, prior_weight = steps
    for penalty in range(PRIOR_STRIPES):
        column[penalty * LANES] = -int(np.rint(prior_weight * PENALTY_NATS * penalty / unit))
    for placement in range(len(placements)):
        function, first_key = (
            int(placements[placement, _FUNCTION]),
            int(placements[placement, _SECTION]) * stripe_map.bins,
        )
        charge, is_complement = placements[placement, _CHARGE], placements[placement, _IS_COMPLEMENT] != 0
        before, last = 0, firsts[function + 1] - 1
        for edge in range(firsts[function], last + 1):
            after = int(np.rint(weights[edge - function] / unit)) if edge < last else 0
            if after == before:
                continue
            mass_da = (edges_mz[edge] - PROTON_DA) * charge - placements[placement, _SHIFT_DA]
            if is_complement:
                mass_da = precursor_mass_da - mass_da
            first_bin = np.ceil(min(np.sqrt(max(mass_da, 0.0)) * stripe_map.scale, stripe_map.bins))
            stripe = int64(stripe_map.stripes[first_key + int(first_bin)])
            column[stripe * LANES] += before - after if is_complement else after - before
            before = after


@leaf
def sum_steps(table: Ints) -> None:
    total = zero_lanes()
    for stripe in range(PRIOR_STRIPES, len(table) // LANES):
        total = add_lanes(total, load_stripe(table, stripe))
        store_stripe(table, stripe, total)


@small
def _next_word(table: Ints, words: Ints, at: int) -> int:
    """Read a word, and ask for the stripe that a later one names."""
    prefetch(table, load_word(words, at + LOOK_AHEAD) * LANES)
    return load_word(words, at)


@small
def _header(word: int) -> tuple[int, int, int]:
    """The prior stripe, the count of stripes and the further sites."""
    return word & (1 << COUNT_BIT) - 1, (word & (1 << SITES_BIT) - 1) >> COUNT_BIT, word >> SITES_BIT


@leaf
def best_in_blocks(table: Ints, words: Ints, chains: int, block_size: int, best: Ints, stripes: Ints) -> None:
    """The hot loop: score the first `chains` chains in all lanes, and keep each block's best in best[lane, block].

    `stripes` is int32 working room for whole stripes, where blocks wait to be written out a cache line at a time.
    """
    at, blocks, waiting_room = 0, (chains + block_size - 1) // block_size, len(stripes) // LANES
    for first_block in range(0, blocks, waiting_room):
        waiting = min(waiting_room, blocks - first_block)
        for block in range(waiting):
            block_best = zero_lanes()
            for chain in range(min(block_size, chains - (first_block + block) * block_size)):
                prior_stripe, count, further_sites = _header(_next_word(table, words, at))
                shared, linked_before, linked_further = zero_lanes(), load_stripe(table, prior_stripe), zero_lanes()
                for word in range(at + 1, at + 1 + count):
                    shared = add_lanes(shared, load_stripe(table, _next_word(table, words, word)))
                at += count + 1
                for _ in range(further_sites):
                    prior_stripe, count, _ = _header(_next_word(table, words, at))
                    for _ in range(count):
                        linked_further = add_lanes(linked_further, load_stripe(table, _next_word(table, words, at + 1)))
                        linked_before = add_lanes(linked_before, load_stripe(table, _next_word(table, words, at + 2)))
                        at += 2
                    linked_before = max_lanes(
                        linked_before, add_lanes(linked_further, load_stripe(table, prior_stripe))
                    )
                    at += 1
                score = add_lanes(shared, linked_before)
                block_best = max_lanes(block_best, score) if chain else score
            store_stripe(stripes, block, block_best)
        for lane in range(LANES):
            for block in range(waiting):
                best[lane, first_block + block] = stripes[block * LANES + lane]


@small
def chain_score(column: Ints, words: Ints, at: int) -> int:
    """Run the program that starts at word `at` in one lane."""
    prior_stripe, count, further_sites = _header(_next_word(column, words, at))
    shared, linked_before, linked_further = 0, int64(column[prior_stripe * LANES]), 0
    for word in range(at + 1, at + 1 + count):
        shared += column[_next_word(column, words, word) * LANES]
    at += count + 1
    for _ in range(further_sites):
        prior_stripe, count, _ = _header(_next_word(column, words, at))
        for _ in range(count):
            linked_further += column[_next_word(column, words, at + 1) * LANES]
            linked_before += column[_next_word(column, words, at + 2) * LANES]
            at += 2
        linked_before = max(linked_before, linked_further + column[prior_stripe * LANES])
        at += 1
    return shared + linked_before


@kernel
def chain_scores(column: Ints, words: Ints, program_starts: Ints, chains: Ints) -> Ints:
    scores = np.empty(len(chains), np.int64)
    for place, chain in enumerate(chains):
        if not 0 <= chain < len(program_starts):
            raise IndexError("a chain outside the list")
        scores[place] = chain_score(column, words, program_starts[chain])
    return scores
