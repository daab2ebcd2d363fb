"""Pairs within one protein, which their prior can lift above the best sums. Results are lists as in `best`."""

from xl_plugin.candidates.best import NO_SCORE, empty_best, filled, next_reaching, offer
from xl_plugin.candidates.chain_scores import chain_score
from xl_plugin.candidates.programs import Chains
from xl_plugin.compiled.arrays import Ints
from xl_plugin.compiled.bisection import Window, first_reaching, within
from xl_plugin.compiled.jit import kernel, leaf
from xl_plugin.database.origins import Origins


@kernel
def strongest_chains(
    column: Ints, chains: Chains, block_best: Ints, block_size: int, chain_count: int, count: int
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
            offer(best, chain_score(column, chains.words, chains.program_starts[chain]), chain, 0)
    return best[: filled(best)]


@leaf
def _offer_once(best: Ints, score: int, a: int, b: int) -> None:
    for place in range(len(best)):
        if best[place, 1] == a and best[place, 2] == b:
            return
    offer(best, score, a, b)


@kernel
def best_family_pairs(
    column: Ints,
    origins: Origins,
    form_peptides: Ints,
    leaders: Ints,
    lists: tuple[Chains, Chains],
    window_da: Window,
    count: int,
) -> Ints:
    """The best pairs of one of `leaders` with a chain of its own protein, as (score, leading form, other form)."""
    chains, others = lists
    best, same_list = empty_best(count), chains.forms.ctypes.data == others.forms.ctypes.data
    for leader in range(len(leaders)):
        mass_da, form = chains.masses_da[leaders[leader, 1]], chains.forms[leaders[leader, 1]]
        start, stop = within(others.masses_da, mass_da, window_da)
        peptide = form_peptides[form]
        for occurrence in range(origins.firsts[peptide], origins.firsts[peptide + 1] if start < stop else 0):
            family = origins.families[origins.proteins[occurrence]]
            members = others.family_chains[others.family_firsts[family] : others.family_firsts[family + 1]]
            for other in members[first_reaching(members, 0, start) :]:
                if other >= stop:
                    break
                score = leaders[leader, 0] + chain_score(column, others.words, others.program_starts[other])
                if same_list:
                    _offer_once(best, score, min(form, others.forms[other]), max(form, others.forms[other]))
                else:
                    _offer_once(best, score, form, others.forms[other])
    return best[: filled(best)]
