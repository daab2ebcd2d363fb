"""The folded table of up to LANES precursors, and the chain scores that it gives."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, product

import numpy as np

from xl_plugin.candidates.chain_index import ChainIndex
from xl_plugin.candidates.chain_scores import (
    PLACEMENT_COLUMNS,
    Steps,
    best_in_blocks,
    chain_scores,
    mark_steps,
    score_unit,
    sum_steps,
)
from xl_plugin.candidates.space import SearchSpace
from xl_plugin.chemistry.fragments import C_SIDE, N_SIDE
from xl_plugin.chemistry.masses import N_TERMINAL_SERIES, SERIES_SHIFT_DA
from xl_plugin.compiled.arrays import Floats, Ints
from xl_plugin.compiled.vectors import LANES
from xl_plugin.plugins.calls import guarded_call
from xl_plugin.plugins.hooktypes import ION_FORMS, WHOLE_CHAIN, BlockBounds, IonWeights, PreparedSpectrum
from xl_plugin.spectra.prepare import Precursor

_CACHE_LINE_BYTES = 64
_Label = tuple[str, tuple[int, ...], tuple[str, ...], int | None]


class FoldedTable:
    """One thread's working memory."""

    def __init__(self, space: SearchSpace) -> None:
        self._space, self._index = space, space.chain_index
        size = self._index.stripe_count * LANES
        padded = np.zeros(size + _CACHE_LINE_BYTES, np.int16)
        self.table = padded[-padded.ctypes.data % _CACHE_LINE_BYTES // padded.itemsize :][:size]
        self.units: list[float] = []
        self._placements = lru_cache(256)(lambda labels: _list_placements(space.chain_index, labels))
        self._blocks = [_Blocks(item.chains.masses_da) for item in self._index.lists]
        self._heaviest_da: list[float] = []

    def fold(self, precursors: Sequence[Precursor]) -> None:
        """Give each precursor a lane, in place of those before."""
        scorer, spectrum, self.units = self._space.method.additive_scorer, None, []
        self.table[:] = 0
        for lane, precursor in enumerate(precursors):
            if precursor.spectrum is not spectrum:
                spectrum = precursor.spectrum
                steps, unit = guarded_call(scorer, self._steps, spectrum)
            mark_steps(self.table[lane:], self._index.stripe_map, steps, unit, precursor.mass_da)
            self.units.append(unit)
        sum_steps(self.table)
        products, lightest_da = self._space.products, self._space.peptides.index.forms.masses_da[:1].sum()
        partner_da = lightest_da + products.added_masses_da[products.is_pair].min(initial=np.inf)
        self._heaviest_da = [item.window_da(partner_da)[1] + 1e-6 for item in precursors]
        for blocks in self._blocks:
            blocks.is_current = False

    def chain_count(self, anchor: int, lane: int) -> int:
        """How many chains of a list are light enough to have a partner, rounded up to whole blocks."""
        return self._blocks[anchor].chains_up_to(self._heaviest_da[lane])

    def scores(self, anchor: int, lane: int, chains: Ints) -> Ints:
        listed = self._index.lists[anchor].chains
        wanted = np.ascontiguousarray(chains, np.int64)
        return chain_scores(self.table[lane:], listed.words, listed.program_starts, wanted)

    def bounds(self, anchor: int, lane: int) -> BlockBounds:
        """The first call for a list scores its chains in all lanes at once."""
        blocks = self._blocks[anchor]
        if not blocks.is_current:
            words, chains = self._index.lists[anchor].chains.words, blocks.chains_up_to(max(self._heaviest_da))
            best_in_blocks(self.table, words, chains, blocks.size, blocks.best, np.empty(64 * LANES, np.int32))
            blocks.is_current = True
        count = -(-self.chain_count(anchor, lane) // blocks.size)
        return BlockBounds(blocks.size, blocks.best[lane, :count], blocks.lowest_da[:count], blocks.highest_da[:count])

    def _steps(self, spectrum: PreparedSpectrum) -> tuple[Steps, float]:
        """The scorer's step functions, and the score of one integer step."""
        scorer = self._space.method.additive_scorer
        functions: Sequence[IonWeights] = list(scorer.weigh(spectrum, self._space.method.settings))
        if not 0 <= scorer.prior_weight < math.inf:
            raise ValueError("prior_weight must be finite, and 0 or more")
        if any(len(item.edges_mz) != len(item.weights) + 1 for item in functions):
            raise ValueError("each IonWeights needs one more edge than it has weights")
        edges_mz = np.concatenate([(), *(item.edges_mz for item in functions)], dtype=np.float64)
        weights = np.concatenate([(), *(item.weights for item in functions)], dtype=np.float64)
        firsts = np.array([0, *accumulate(len(item.edges_mz) for item in functions)])
        placements = self._placements(
            tuple((f.series, tuple(f.charges), tuple(f.forms), f.bond_class) for f in functions)
        )
        steps = Steps(edges_mz, weights, firsts, placements, float(scorer.prior_weight))
        if math.isnan(unit := score_unit(steps)):
            raise ValueError("edges_mz must ascend, and weights must be finite")
        return steps, unit


class _Blocks:
    def __init__(self, masses_da: Floats) -> None:
        # A block's best score bounds its pairs well only if the block is narrower than the precursor window.
        self.size = 16 if len(masses_da) < 1_000_000 else 32
        self.lowest_da = masses_da[:: self.size].copy()
        last_chains = np.arange(self.size - 1, len(masses_da) + self.size - 1, self.size)
        self.highest_da = masses_da.take(last_chains, mode="clip")
        self.best = np.empty((LANES, len(self.lowest_da)), np.int32)
        self.is_current, self._chain_count = False, len(masses_da)

    def chains_up_to(self, mass_da: float) -> int:
        return min(int(self.lowest_da.searchsorted(mass_da, "right")) * self.size, self._chain_count)


def _list_placements(index: ChainIndex, labels: tuple[_Label, ...]) -> Floats:
    placements = []
    for function, (series, charges, forms, bond_class) in enumerate(labels):
        if not (set(series) <= {*SERIES_SHIFT_DA, WHOLE_CHAIN} and set(forms) <= set(ION_FORMS)):
            raise ValueError(f"series must be letters of abcxyzM, and forms a tuple from {ION_FORMS}")
        if min(charges, default=1) < 1:
            raise ValueError("charges start at 1")
        classes = [number for number in range(index.stripe_map.class_count) if bond_class in (None, number)]
        for letter, charge, cargo in product(series, charges, forms):
            placements += [
                (function, section, charge, *ions) for section, *ions in _sections(index, letter, cargo, classes)
            ]
    return np.array(placements, np.float64).reshape(-1, len(PLACEMENT_COLUMNS))


def _sections(index: ChainIndex, series: str, cargo: str, classes: list[int]) -> Iterator[tuple[int, float, bool]]:
    """Where ions of one kind count: the section, their shift from its masses, and whether they are complements."""
    side, shift_da = N_SIDE if series in N_TERMINAL_SERIES else C_SIDE, SERIES_SHIFT_DA.get(series, 0.0)
    offsets = [2 * index.stripe_map.class_count] if series == WHOLE_CHAIN else [2 * number + side for number in classes]
    if cargo == "stub":
        for (stubs_da, section), offset in product(index.stub_sections.items(), offsets):
            yield from ((section + offset, shift_da + stub_da, False) for stub_da in stubs_da)
    elif series != WHOLE_CHAIN:
        # A linked ion is the complement of the linear fragment on the other side of its bond.
        yield from ((offset ^ (cargo == "linked"), shift_da, cargo == "linked") for offset in offsets)
