"""The strongest two chains of a lane, whether or not they fit its mass. They may carry what was not searched."""

from xl_plugin.candidates.best import empty_lists, filled, offer
from xl_plugin.candidates.chain_scores import chain_scores
from xl_plugin.candidates.folding import Lanes, fold_of
from xl_plugin.candidates.leaders import ProductEnd
from xl_plugin.compiled.arrays import Ints
from xl_plugin.compiled.jit import kernel, small
from xl_plugin.compiled.vectors import add_vectors, element
from xl_plugin.database.forms import Forms


@small
def _overlap(forms: Forms, one: int, other: int) -> bool:
    return (
        forms.starts[one] < forms.starts[other] + forms.lengths[other]
        and forms.starts[other] < forms.starts[one] + forms.lengths[one]
    )


@kernel
def best_open_pairs(lanes: Lanes, forms: Forms, ends: tuple[ProductEnd, ProductEnd], count: int) -> Ints:
    """For each lane, the first leader of the first end with leaders of the second: (score, chain, chain, precursor).

    No two of those chains overlap in their first protein. The precursor is the one at which both score most.
    """
    found = empty_lists(len(lanes.units), count)
    chains, others = ends[0].listed.chains, ends[1].listed.chains
    for lane in range(len(found)):
        fold, leaders, kept = fold_of(lanes, lane), ends[1].leaders[lane], 0
        for place in range(filled(leaders) if filled(ends[0].leaders[lane]) else 0):
            chain, other = ends[0].leaders[lane, 0, 1], leaders[place, 1]
            is_new = kept < count and not _overlap(forms, chains.forms[chain], others.forms[other])
            for earlier in range(kept):
                is_new &= not _overlap(forms, others.forms[found[lane, earlier, 2]], others.forms[other])
            if is_new:
                scores = add_vectors(chain_scores(fold, chains, chain), chain_scores(fold, others, other))
                for precursor in range(lanes.counts[lane]):
                    offer(found[lane, kept : kept + 1], element(scores, precursor), chain, other, precursor)
                kept += 1
    return found
