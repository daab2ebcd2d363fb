"""Pairs at masses that the linker does not have. They are wrong by construction, and show what chance can do.

Decoys miss the false matches that hold a real peptide twice, or beside its relative. So each of these pairs holds a
leader of its lane: one of the first few with its best partner of all or from its protein, or any with its own copy.
"""

import numpy as np

from xl_plugin.candidates.best import ENTRY_FIELDS, NO_SCORE, filled
from xl_plugin.candidates.favoured import Families, offer_family
from xl_plugin.candidates.folding import Lanes, fold_of
from xl_plugin.candidates.leaders import ProductEnd, leader_at, offer_pair, offer_partners
from xl_plugin.compiled.arrays import Floats, Ints
from xl_plugin.compiled.jit import kernel
from xl_plugin.spectra.readings import window_da

KINDS = _ANY_PARTNER, _SAME_PROTEIN, _OWN_COPY = (0, 1, 2)


@kernel
def best_false_pairs(
    lanes: Lanes, families: Families, ends: tuple[ProductEnd, ProductEnd], false_masses_da: Floats, leader_count: int
) -> Ints:
    """[lane, false mass, kind]: the best pair with a leader of the first end, as (score, chain, chain, precursor)."""
    found = np.full((len(lanes.units), len(false_masses_da), len(KINDS), 1, ENTRY_FIELDS), NO_SCORE, np.int64)
    same_list = ends[0].anchor == ends[1].anchor
    for lane in range(len(found)):
        fold, leaders = fold_of(lanes, lane), ends[0].leaders[lane]
        for place in range(filled(leaders)):
            for precursor in range(lanes.counts[lane]):
                leader = leader_at(fold, ends[0].listed.chains, leaders[place, 1], precursor)
                for number, added_da in enumerate(false_masses_da):
                    window, best = (
                        window_da(lanes.precursors[lanes.firsts[lane] + precursor], added_da),
                        found[lane, number],
                    )
                    if place < leader_count:
                        offer_partners(lanes, lane, leader, ends[1].listed, same_list, window, best[_ANY_PARTNER])
                        offer_family(fold, families, leader, ends, window, best[_SAME_PROTEIN])
                    if same_list and window[0] <= 2 * leader.mass_da <= window[1]:
                        offer_pair(best[_OWN_COPY], leader, leader.chain, leader.score, same_list)
    return found.reshape(len(found), -1, ENTRY_FIELDS)
