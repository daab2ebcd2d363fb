"""The folded table and the chain scores read from it.

The table is int16 and flat: `table[row * LANES + lane]`. A lane is one spectrum at one precursor mass.
"""

import numpy as np

from xl_plugin.candidates.programs import COUNT_BIT, LOOK_AHEAD, PRIOR_ROWS, SITES_BIT, RowMap
from xl_plugin.chemistry.masses import PROTON_DA
from xl_plugin.compiled.arrays import Floats, Ints
from xl_plugin.compiled.jit import int64, kernel, leaf, small
from xl_plugin.compiled.vectors import LANES, add_lanes, load_row, load_word, max_lanes, prefetch, store_row, zero_lanes
from xl_plugin.database.forms import PENALTY_NATS

USE_COLUMNS = USE_FUNCTION, USE_SECTION, USE_CHARGE, USE_SHIFT_DA, USE_IS_COMPLEMENT = range(5)
"""A use applies a step function to one section: to ions of a fragment's mass, or of its complement's, plus a shift."""


@kernel
def score_unit(edges_mz: Floats, weights: Floats, firsts: Ints, uses: Floats, prior_weight: float) -> float:
    """The smallest score step at which no table entry can leave int16, or NaN if the functions are malformed.

    Function i has the edges from `firsts[i]` up to `firsts[i + 1]`, and one weight fewer.
    """
    largest = np.zeros(len(firsts) - 1)
    for function in range(len(largest)):
        for edge in range(firsts[function], firsts[function + 1] - 1):
            if not (edges_mz[edge] <= edges_mz[edge + 1] and np.isfinite(weights[edge - function])):
                return np.nan
            largest[function] = max(largest[function], abs(weights[edge - function]))
    bound = max(prior_weight * PENALTY_NATS * PRIOR_ROWS, 1e-30)
    for use in range(len(uses)):
        total = 0.0
        for other in range(len(uses)):
            if uses[other, USE_SECTION] == uses[use, USE_SECTION]:
                total += largest[int(uses[other, USE_FUNCTION])]
        bound = max(bound, total)
    return bound / (32767 - len(uses))


@leaf
def mark_steps(
    table: Ints,
    lane: int,
    row_map: RowMap,
    edges_mz: Floats,
    weights: Floats,
    firsts: Ints,
    uses: Floats,
    unit: float,
    prior_weight: float,
    precursor_mass_da: float,
) -> None:
    """Add to a lane how each row differs from the row before. `sum_steps` then makes it the folded table."""
    for penalty in range(PRIOR_ROWS):
        table[penalty * LANES + lane] = -int(np.rint(prior_weight * PENALTY_NATS * penalty / unit))
    for use in range(len(uses)):
        function, first_key = int(uses[use, USE_FUNCTION]), int(uses[use, USE_SECTION]) * row_map.bins
        charge, is_complement = uses[use, USE_CHARGE], uses[use, USE_IS_COMPLEMENT] != 0
        before, last = 0, firsts[function + 1] - 1
        for edge in range(firsts[function], last + 1):
            after = int(np.rint(weights[edge - function] / unit)) if edge < last else 0
            if after == before:
                continue
            mass_da = (edges_mz[edge] - PROTON_DA) * charge - uses[use, USE_SHIFT_DA]
            if is_complement:
                mass_da = precursor_mass_da - mass_da
            first_bin = np.ceil(min(np.sqrt(max(mass_da, 0.0)) * row_map.scale, row_map.bins))
            row = int64(row_map.rows[first_key + int(first_bin)])
            table[row * LANES + lane] += before - after if is_complement else after - before
            before = after


@leaf
def sum_steps(table: Ints) -> None:
    total = zero_lanes()
    for row in range(PRIOR_ROWS, len(table) // LANES):
        total = add_lanes(total, load_row(table, row))
        store_row(table, row, total)


@small
def _next_word(table: Ints, words: Ints, at: int) -> int:
    """Read a word, and ask for the row that a later one names."""
    prefetch(table, load_word(words, at + LOOK_AHEAD) * LANES)
    return load_word(words, at)


@small
def _header(word: int) -> tuple[int, int, int]:
    """The prior row, the count of rows and the further sites."""
    return word & (1 << COUNT_BIT) - 1, (word & (1 << SITES_BIT) - 1) >> COUNT_BIT, word >> SITES_BIT


@leaf
def best_in_blocks(table: Ints, words: Ints, chains: int, block_size: int, best: Ints, rows: Ints) -> None:
    """The hot loop: score the first `chains` chains in all lanes, and keep each block's best in best[lane, block].

    `rows` is int32 working room for whole rows, where blocks wait to be written out a cache line at a time.
    """
    at, blocks, waiting_room = 0, (chains + block_size - 1) // block_size, len(rows) // LANES
    for first_block in range(0, blocks, waiting_room):
        waiting = min(waiting_room, blocks - first_block)
        for block in range(waiting):
            block_best = zero_lanes()
            for chain in range(min(block_size, chains - (first_block + block) * block_size)):
                prior_row, count, further_sites = _header(_next_word(table, words, at))
                shared, linked_before, linked_further = zero_lanes(), load_row(table, prior_row), zero_lanes()
                for word in range(at + 1, at + 1 + count):
                    shared = add_lanes(shared, load_row(table, _next_word(table, words, word)))
                at += count + 1
                for _ in range(further_sites):
                    prior_row, count, _ = _header(_next_word(table, words, at))
                    for _ in range(count):
                        linked_further = add_lanes(linked_further, load_row(table, _next_word(table, words, at + 1)))
                        linked_before = add_lanes(linked_before, load_row(table, _next_word(table, words, at + 2)))
                        at += 2
                    linked_before = max_lanes(linked_before, add_lanes(linked_further, load_row(table, prior_row)))
                    at += 1
                score = add_lanes(shared, linked_before)
                block_best = max_lanes(block_best, score) if chain else score
            store_row(rows, block, block_best)
        for lane in range(LANES):
            for block in range(waiting):
                best[lane, first_block + block] = rows[block * LANES + lane]


@small
def chain_score(table: Ints, lane: int, words: Ints, at: int) -> int:
    """Run the program that starts at word `at` in one lane."""
    prior_row, count, further_sites = _header(_next_word(table, words, at))
    column = table[lane:]
    shared, linked_before, linked_further = 0, int64(column[prior_row * LANES]), 0
    for word in range(at + 1, at + 1 + count):
        shared += column[_next_word(table, words, word) * LANES]
    at += count + 1
    for _ in range(further_sites):
        prior_row, count, _ = _header(_next_word(table, words, at))
        for _ in range(count):
            linked_further += column[_next_word(table, words, at + 1) * LANES]
            linked_before += column[_next_word(table, words, at + 2) * LANES]
            at += 2
        linked_before = max(linked_before, linked_further + column[prior_row * LANES])
        at += 1
    return shared + linked_before


@kernel
def chain_scores(table: Ints, lane: int, words: Ints, program_starts: Ints, chains: Ints) -> Ints:
    scores = np.empty(len(chains), np.int64)
    for place, chain in enumerate(chains):
        if not 0 <= chain < len(program_starts):
            raise IndexError("a chain outside the list")
        scores[place] = chain_score(table, lane, words, program_starts[chain])
    return scores
