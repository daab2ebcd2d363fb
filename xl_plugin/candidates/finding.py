"""All candidates of a sweep: the best few of each kind, and the pairs that priors favour or that a null needs."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from xl_plugin.candidates.best import NO_SCORE, empty_lists
from xl_plugin.candidates.false_masses import KINDS, best_false_pairs
from xl_plugin.candidates.favoured import best_family_pairs, best_own_copies, families_of
from xl_plugin.candidates.leaders import ProductEnd
from xl_plugin.candidates.open_pairs import best_open_pairs
from xl_plugin.candidates.pairing import matched_pairs
from xl_plugin.candidates.pairs import best_bounded_pairs
from xl_plugin.candidates.records import ANY_MASS, found_records
from xl_plugin.candidates.singles import best_chains, best_peptides
from xl_plugin.candidates.sweep import Sweep
from xl_plugin.compiled.arrays import Ints
from xl_plugin.database.forms import NONE

PATIENCE = 64
"""Comparisons for each chain, after which the bounds give way to the matcher. It keeps the time linear."""


def find_candidates(sweep: Sweep) -> Iterator[np.ndarray]:
    """FOUND records, with the additive scorer's scores."""
    space, best_pairs = sweep.space, _best_pairs(sweep)
    for product in range(len(space.method.rules.products)):
        if not space.products.is_pair[product]:
            yield found_records(sweep.lanes, product, _singles(sweep, product))
            continue
        yield _pair_records(sweep, product, best_pairs[product])
        if space.method.settings.algorithm_rank_by == "model" and space.products.is_linked[product]:
            yield from _favoured_pairs(sweep, product)
            yield from _open_pairs(sweep, product)
            yield from _false_pairs(sweep, product)


def _singles(sweep: Sweep, product: int) -> Ints:
    space, settings = sweep.space, sweep.space.method.settings
    (anchor_a, anchor_b), added_da = space.products.anchors[product].tolist(), space.products.added_masses_da[product]
    count = settings.algorithm_candidates if space.method.pair_scorer else int(space.tuning.singles_kept)
    count = max(count, settings.algorithm_number_top_hits)
    if anchor_a != NONE and anchor_b == NONE:
        return best_chains(sweep.lanes, sweep.chains(anchor_a), added_da, count)
    stripe_map = space.chain_index.stripe_map
    return best_peptides(sweep.lanes, space.peptides.index, stripe_map, (anchor_a, anchor_b), added_da, count)


def _best_pairs(sweep: Sweep) -> dict[int, Ints]:
    """By product. Those with the same ends, such as a light and a heavy linker's, compete for one list's places."""
    products, count = sweep.space.products, sweep.space.method.settings.algorithm_candidates
    by_ends: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for product in np.flatnonzero(products.is_pair).tolist():
        by_ends[products.is_linked[product], *products.anchors[product]].append(product)
    best: dict[int, Ints] = {}
    for rivals in by_ends.values():
        top_scores = np.full((len(sweep.spectra), count), NO_SCORE)
        for product in rivals:
            best[product] = _pairs_reaching(sweep, product, top_scores[:, 0])
            top_scores = np.sort(np.hstack([top_scores, best[product][..., 0]]))[:, count:]
        for product in rivals:
            best[product][best[product][..., 0] < top_scores[:, :1]] = NO_SCORE
    return best


def _pairs_reaching(sweep: Sweep, product: int, floors: Ints) -> Ints:
    """A product's best pairs in each lane. Those below the lane's floor may be missing."""
    space, settings = sweep.space, sweep.space.method.settings
    best, is_done = empty_lists(len(floors), settings.algorithm_candidates), np.zeros(len(floors), bool)
    if space.method.matcher.finds_best_sums and not settings.algorithm_lazy:
        ends, _ = _ways_round(sweep, product)[0]
        best[..., 0] = floors[:, None] - 1
        is_done = best_bounded_pairs(sweep.lanes, ends, space.products.added_masses_da[product], PATIENCE, best)
        best[best[..., 1] == NO_SCORE] = NO_SCORE
    for lane in np.flatnonzero(~is_done).tolist():
        best[lane] = matched_pairs(sweep, product, lane)
    return best


def _ways_round(sweep: Sweep, product: int) -> list[tuple[tuple[ProductEnd, ProductEnd], list[int]]]:
    """Each end leads in turn. With the ends come the fields that put an entry's chains back in the product's order."""
    first, second = map(sweep.end, sweep.space.products.anchors[product].tolist())
    return [((first, second), [0, 1, 2, 3]), ((second, first), [0, 2, 1, 3])][: 1 if first is second else 2]


def _favoured_pairs(sweep: Sweep, product: int) -> Iterator[np.ndarray]:
    tuning, added_da = sweep.space.tuning, sweep.space.products.added_masses_da[product]
    for ends, fields in _ways_round(sweep, product):
        best = best_family_pairs(
            sweep.lanes, families_of(sweep.space.peptides), ends, added_da, int(tuning.same_protein_pairs_kept)
        )
        yield _pair_records(sweep, product, best[..., fields])
        if ends[0] is ends[1]:
            best = best_own_copies(sweep.lanes, ends[0].listed.chains, added_da, int(tuning.own_copies_kept))
            yield _pair_records(sweep, product, best)


def _open_pairs(sweep: Sweep, product: int) -> Iterator[np.ndarray]:
    forms, count = sweep.space.peptides.index.forms, int(sweep.space.tuning.open_pairs_kept)
    for ends, fields in _ways_round(sweep, product):
        yield _pair_records(sweep, product, best_open_pairs(sweep.lanes, forms, ends, count)[..., fields], ANY_MASS)


def _false_pairs(sweep: Sweep, product: int) -> Iterator[np.ndarray]:
    space = sweep.space
    false_masses_da = space.products.added_masses_da[product] + space.products.false_shifts_da[1:]
    numbers = np.repeat(np.arange(1, len(space.products.false_shifts_da)), len(KINDS))
    for ends, fields in _ways_round(sweep, product) if len(false_masses_da) else ():
        best = best_false_pairs(
            sweep.lanes, families_of(space.peptides), ends, false_masses_da, int(space.tuning.false_mass_leaders)
        )
        yield _pair_records(sweep, product, best[..., fields], numbers)


def _pair_records(sweep: Sweep, product: int, lists: Ints, false_masses: Ints | int = 0) -> np.ndarray:
    found = found_records(sweep.lanes, product, lists, false_masses)
    for end, anchor in enumerate(sweep.space.products.anchors[product].tolist()):
        found["forms"][:, end] = sweep.chains(anchor).forms[found["forms"][:, end]]
    return found
