"""Runs chains' programs: exactly on the Fold of one lane, or on the table of all lanes' bounds."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import overload

from xl_plugin.candidates.folding import Fold, run_of
from xl_plugin.candidates.programs import COUNT_BIT, LOOK_AHEAD, SITES_BIT, Chains
from xl_plugin.compiled.arrays import Ints
from xl_plugin.compiled.jit import kernel, leaf, small
from xl_plugin.compiled.vectors import (
    CORRECTIONS,
    LANES,
    add_vectors,
    load_vector,
    load_word,
    max_vectors,
    prefetch,
    store_vector,
    unforeseen,
    zeros_like,
)

Vector = Any
_IN_INNER_LOOPS = {"_nrt": False, "forceinline": True}


def stripe_values(table: Fold | Ints, stripe: int) -> Vector:
    """What a stripe is worth: at each precursor of a Fold, or at most in each lane of a table of bounds."""


@overload(stripe_values, jit_options=_IN_INNER_LOOPS, strict=False)
def _stripe_values(table: Any, stripe: Any) -> Any:
    if isinstance(table, types.Array):
        return lambda table, stripe: load_vector(table, stripe)
    return lambda table, stripe: load_vector(table.values, run_of(table.groups, stripe))


def _fetch_ahead(table: Fold | Ints, words: Ints, at: int) -> None:
    """Ask for the stripe that a later word names. A Fold is near at hand already."""


@overload(_fetch_ahead, jit_options=_IN_INNER_LOOPS, strict=False)
def _fetch_bounds(table: Any, words: Any, at: Any) -> Any:
    if isinstance(table, types.Array):
        return lambda table, words, at: prefetch(table, load_word(words, at + LOOK_AHEAD) * LANES)
    return lambda table, words, at: None


@small
def _named_stripe(table: Fold | Ints, words: Ints, at: int) -> Vector:
    _fetch_ahead(table, words, at)
    return stripe_values(table, load_word(words, at))


@small
def _header(table: Fold | Ints, words: Ints, at: int) -> tuple[Vector, int, int]:
    """The site's prior, the count of stripes and the further sites."""
    _fetch_ahead(table, words, at)
    word = load_word(words, at)
    prior = stripe_values(table, word & (1 << COUNT_BIT) - 1)
    return prior, (word & (1 << SITES_BIT) - 1) >> COUNT_BIT, word >> SITES_BIT


@small
def run_program(table: Fold | Ints, words: Ints, at: int) -> tuple[Vector, int]:
    """The scores of the chain whose program starts at word `at`, and where the next program starts."""
    linked_before, count, further_sites = _header(table, words, at)
    shared = linked_further = zeros_like(linked_before)
    at, stop = at + 1, at + 1 + count
    # Unrolled, this short loop would be two, and the processor would guess the end of each wrong.
    while at < stop:
        shared, at = add_vectors(shared, _named_stripe(table, words, at)), unforeseen(at + 1)
    for _ in range(further_sites):
        prior, count, _ = _header(table, words, at)
        for _ in range(count):
            linked_further = add_vectors(linked_further, _named_stripe(table, words, at + 1))
            linked_before = add_vectors(linked_before, _named_stripe(table, words, at + 2))
            at += 2
        linked_before = max_vectors(linked_before, add_vectors(linked_further, prior))
        at += 1
    return add_vectors(shared, linked_before), at


@leaf
def chain_scores(fold: Fold, chains: Chains, chain: int) -> Vector:
    """A chain's exact score at each of the lane's precursors."""
    return run_program(fold, chains.words, chains.program_starts[chain])[0]


@kernel
def listed_scores(fold: Fold, chains: Chains, wanted: Ints) -> Ints:
    """[chain, precursor]"""
    scores = np.empty((len(wanted), CORRECTIONS), np.int32)
    for place, chain in enumerate(wanted):
        if not 0 <= chain < len(chains.forms):
            raise IndexError("a chain outside the list")
        store_vector(scores, place, chain_scores(fold, chains, chain))
    return scores
