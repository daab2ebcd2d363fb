"""A sweep: up to LANES lanes of like mass, which share one pass over the chains."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from xl_plugin.candidates.bounds import Bounded, block_count, bound_blocks, fill_table
from xl_plugin.candidates.folding import Lanes, fold_lanes
from xl_plugin.candidates.leaders import ProductEnd, strongest_chains
from xl_plugin.candidates.programs import Chains
from xl_plugin.candidates.space import SearchSpace
from xl_plugin.candidates.steps import weighed
from xl_plugin.compiled.arrays import Floats, Ints
from xl_plugin.compiled.jit import uncompiled
from xl_plugin.compiled.vectors import CORRECTIONS, LANES
from xl_plugin.plugins.hooktypes import PreparedSpectrum

_HUGE_PAGE_BYTES = 1 << 21
"""The table starts on one, since its first stripes are read most. Each stripe then fills a cache line."""


class Workspace:
    """One thread's working memory. It is one piece, since only a large piece goes back to the system when freed."""

    def __init__(self, space: SearchSpace) -> None:
        lists = [item.chains for item in space.chain_index.lists]
        bound_bytes = [np.int16().itemsize * uncompiled(block_count)(item, len(item.forms)) for item in lists]
        ends = LANES * np.cumsum([space.chain_index.stripe_count, *bound_bytes])
        padded = np.empty(ends[-1] + _HUGE_PAGE_BYTES, np.int8)
        self.table, *bounds, _ = np.split(padded[-padded.ctypes.data % _HUGE_PAGE_BYTES :], ends)
        self.bounds = [part.view(np.int16).reshape(LANES, -1) for part in bounds]


class Sweep:
    """Valid until the workspace serves another. Whatever takes a pass over the chains is done when first needed."""

    def __init__(self, space: SearchSpace, workspace: Workspace, spectra: list[PreparedSpectrum], lanes: Lanes) -> None:
        self.space, self.spectra, self.lanes, self._workspace = space, spectra, lanes, workspace
        self._ends: dict[int, ProductEnd] = {}

    def chains(self, anchor: int) -> Chains:
        return self.space.chain_index.lists[anchor].chains

    def chain_counts(self, anchor: int) -> Ints:
        """By lane: how many chains of a list are light enough to have a partner, rounded up to whole blocks."""
        chains = self.chains(anchor)
        counts, size = chains.masses_da.searchsorted(self._heaviest_da, "right"), 1 << chains.block_bits
        return np.minimum(-(-counts // size) * size, len(chains.forms))

    def end(self, anchor: int) -> ProductEnd:
        if anchor not in self._ends:
            counts, bounds = self.chain_counts(anchor), self._workspace.bounds[anchor][: len(self.spectra)]
            listed = Bounded(self.chains(anchor), bounds, self._level_sizes, counts)
            bound_blocks(self._workspace.table, listed.chains, int(counts.max()), bounds)
            leaders = strongest_chains(self.lanes, listed, int(self.space.tuning.strongest_chains))
            self._ends[anchor] = ProductEnd(anchor, listed, leaders)
        return self._ends[anchor]

    @cached_property
    def _level_sizes(self) -> Ints:
        most_levels = min(np.iinfo(np.int8).max, np.iinfo(np.int16).max // self.space.chain_index.most_terms)
        return fill_table(self.lanes, most_levels, self._workspace.table)

    @cached_property
    def _heaviest_da(self) -> Floats:
        products, firsts = self.space.products, self.lanes.precursors[self.lanes.firsts]
        partner_da = self.space.peptides.index.forms.masses_da[:1].sum()
        partner_da += products.added_masses_da[products.is_pair].min(initial=np.inf)
        # A lane's first precursor is its heaviest.
        return firsts["sought_da"] + firsts["tolerance_da"] - partner_da + 1e-6


def sweeps(
    space: SearchSpace, workspace: Workspace, precursors: np.ndarray, prepared: Callable[[int], PreparedSpectrum]
) -> Iterator[Sweep]:
    """For the PRECURSOR records of a batch. `prepared` gives a reading as scorers see it."""
    readings = precursors["reading"]
    places_in_reading = np.arange(len(readings)) - readings.searchsorted(readings)
    firsts = np.flatnonzero(places_in_reading % CORRECTIONS == 0)
    counts, by_mass = np.diff(firsts, append=len(readings)), precursors["sought_da"][firsts].argsort(kind="stable")
    # The lanes that are left over are the lightest, since their pass is the shortest.
    for stop in range(len(by_mass), 0, -LANES):
        chosen = by_mass[max(stop - LANES, 0) : stop]
        spectra = list(map(prepared, readings[firsts[chosen]].tolist()))
        steps, stripe_map = weighed(space, spectra), space.chain_index.stripe_map
        yield Sweep(
            space, workspace, spectra, fold_lanes(steps, stripe_map, precursors, firsts[chosen], counts[chosen])
        )
