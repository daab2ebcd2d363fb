"""Pairs at masses that the linker does not have. They are wrong by construction, and show what chance can do.

Decoys miss the false matches that hold a real peptide twice, or beside its relative. So each of these pairs holds a
leader of its lane: one of the first few with its best partner of all or from its protein, or any with its own copy.
"""

import numpy as np

from xl_plugin.candidates.best import ENTRY_FIELDS, NO_SCORE, filled
from xl_plugin.candidates.chain_scores import chain_scores
from xl_plugin.candidates.favoured import Families, offer_family
from xl_plugin.candidates.folding import Lanes, fold_of, lane_window_da
from xl_plugin.candidates.leaders import ProductEnd, leader_at, offer_pair, offer_partners
from xl_plugin.candidates.programs import chains_within
from xl_plugin.compiled.arrays import Floats, Ints
from xl_plugin.compiled.jit import kernel, leaf

KINDS = _ANY_PARTNER, _SAME_PROTEIN, _OWN_COPY = (0, 1, 2)


@leaf
def _offer_at_mass(
    lanes: Lanes,
    lane: int,
    families: Families,
    ends: tuple[ProductEnd, ProductEnd],
    added_da: float,
    leader_count: int,
    best: Ints,
) -> None:
    fold, leaders, same_list = fold_of(lanes, lane), ends[0].leaders[lane], ends[0].anchor == ends[1].anchor
    chains, others = ends[0].listed.chains, ends[1].listed
    for precursor in range(lanes.counts[lane]):
        window_da = lane_window_da(lanes, lane, precursor, added_da)
        for place in range(filled(leaders)):
            chain = leaders[place, 1]
            fits_twice = same_list and window_da[0] <= 2 * chains.masses_da[chain] <= window_da[1]
            start, stop = (
                chains_within(others.chains, chains.masses_da[chain], window_da) if place < leader_count else (0, 0)
            )
            if not fits_twice and start == stop:
                continue
            leader = leader_at(chains, chain, chain_scores(fold, chains, chain), precursor)
            if start < stop:
                offer_partners(fold, lane, leader, others, (start, stop), same_list, best[_ANY_PARTNER])
                offer_family(fold, families, leader, ends, (start, stop), best[_SAME_PROTEIN])
            if fits_twice:
                offer_pair(best[_OWN_COPY], leader, chain, leader.score, same_list)


@kernel
def best_false_pairs(
    lanes: Lanes, families: Families, ends: tuple[ProductEnd, ProductEnd], false_masses_da: Floats, leader_count: int
) -> Ints:
    """[lane, false mass, kind]: the best pair with a leader of the first end, as (score, chain, chain, precursor)."""
    found = np.full((len(lanes.units), len(false_masses_da), len(KINDS), 1, ENTRY_FIELDS), NO_SCORE, np.int64)
    for lane in range(len(found)):
        for number, added_da in enumerate(false_masses_da):
            _offer_at_mass(lanes, lane, families, ends, added_da, leader_count, found[lane, number])
    return found.reshape(len(found), -1, ENTRY_FIELDS)
