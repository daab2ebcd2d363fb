"""What an additive scorer says of some spectra, as flat arrays, with the sections of the table that it goes into."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, product
from typing import NamedTuple

import numpy as np

from xl_plugin.candidates.chain_index import ChainIndex
from xl_plugin.candidates.joined_weights import Label, joined
from xl_plugin.candidates.programs import PRIOR_STRIPES
from xl_plugin.candidates.space import SearchSpace
from xl_plugin.chemistry.fragments import C_SIDE, N_SIDE
from xl_plugin.chemistry.masses import N_TERMINAL_SERIES, SERIES_SHIFT_DA
from xl_plugin.compiled.arrays import Floats, Ints
from xl_plugin.compiled.jit import kernel
from xl_plugin.database.forms import PENALTY_NATS
from xl_plugin.plugins.calls import guarded_call
from xl_plugin.plugins.hooktypes import ION_FORMS, WHOLE_CHAIN, PreparedSpectrum

PLACEMENT_COLUMNS = FUNCTION, SECTION, CHARGE, SHIFT_DA, IS_COMPLEMENT = (0, 1, 2, 3, 4)
"""A placement applies a step function to one section: to ions of a fragment's mass or its complement's, shifted."""

_StubSections = tuple[tuple[tuple[float, ...], int], ...]


class Steps(NamedTuple):
    """IonWeights of some lanes. Function i has the edges `firsts[i]` up to `firsts[i + 1]`, and one weight less."""

    edges_mz: Floats
    weights: Floats
    firsts: Ints
    placements: Floats
    placement_firsts: Ints
    """By lane."""
    prior_weight: float
    units: Floats
    """By lane: the score of one integer step."""


def weighed(space: SearchSpace, spectra: Sequence[PreparedSpectrum]) -> Steps:
    return guarded_call(space.method.additive_scorer, _checked_steps, space, spectra)


def _checked_steps(space: SearchSpace, spectra: Sequence[PreparedSpectrum]) -> Steps:
    scorer = space.method.additive_scorer
    if not 0 <= scorer.prior_weight < math.inf:
        raise ValueError("prior_weight must be finite, and 0 or more")
    by_lane = [joined(scorer.weigh(spectrum, space.method.settings)) for spectrum in spectra]
    placed = [_placements(space.chain_index, own.labels) for own in by_lane]
    placements, placement_counts = np.concatenate(placed), list(map(len, placed))
    placements[:, FUNCTION] += np.repeat([0, *accumulate(map(len, by_lane[:-1]))], placement_counts)
    steps = Steps(
        np.concatenate([own.edges_mz for own in by_lane]),
        np.concatenate([own.weights for own in by_lane]),
        np.concatenate([[0], *(own.edge_counts for own in by_lane)]).cumsum(),
        placements,
        np.array([0, *accumulate(placement_counts)]),
        float(scorer.prior_weight),
        np.empty(len(spectra)),
    )
    if not choose_units(steps):
        raise ValueError("edges_mz must ascend, and weights must be finite")
    return steps


@kernel
def choose_units(steps: Steps) -> bool:
    """Write the smallest units at which no entry can leave int16. Return whether the functions are well formed."""
    largest = np.zeros(len(steps.firsts) - 1)
    for function in range(len(largest)):
        for edge in range(steps.firsts[function], steps.firsts[function + 1] - 1):
            if not (steps.edges_mz[edge] <= steps.edges_mz[edge + 1] and np.isfinite(steps.weights[edge - function])):
                return False
            largest[function] = max(largest[function], abs(steps.weights[edge - function]))
    for lane in range(len(steps.units)):
        placements = steps.placements[steps.placement_firsts[lane] : steps.placement_firsts[lane + 1]]
        bound = max(steps.prior_weight * PENALTY_NATS * PRIOR_STRIPES, 1e-30)
        for placement in range(len(placements)):
            total = 0.0
            for other in range(len(placements)):
                if placements[other, SECTION] == placements[placement, SECTION]:
                    total += largest[int(placements[other, FUNCTION])]
            bound = max(bound, total)
        steps.units[lane] = bound / (32767 - len(placements))
    return True


def _placements(index: ChainIndex, labels: tuple[Label, ...]) -> Floats:
    return _list_placements(index.stripe_map.class_count, tuple(index.stub_sections.items()), labels)


@lru_cache(256)
def _list_placements(class_count: int, stub_sections: _StubSections, labels: tuple[Label, ...]) -> Floats:
    placements = []
    for function, (series, charges, forms, bond_class) in enumerate(labels):
        if not (set(series) <= {*SERIES_SHIFT_DA, WHOLE_CHAIN} and set(forms) <= set(ION_FORMS)):
            raise ValueError(f"series must be letters of abcxyzM, and forms a tuple from {ION_FORMS}")
        if min(charges, default=1) < 1:
            raise ValueError("charges start at 1")
        classes = [number for number in range(class_count) if bond_class in (None, number)]
        for letter, charge, cargo in product(series, charges, forms):
            side = N_SIDE if letter in N_TERMINAL_SERIES else C_SIDE
            offsets = [2 * class_count] if letter == WHOLE_CHAIN else [2 * number + side for number in classes]
            placements += [
                (function, section, charge, *ions)
                for section, *ions in _sections(stub_sections, letter, cargo, offsets)
            ]
    return np.array(placements, np.float64).reshape(-1, len(PLACEMENT_COLUMNS))


def _sections(
    stub_sections: _StubSections, series: str, cargo: str, offsets: list[int]
) -> Iterator[tuple[int, float, bool]]:
    """Where ions of one kind count: the section, their shift from its masses, and whether they are complements."""
    shift_da = SERIES_SHIFT_DA.get(series, 0.0)
    if cargo == "stub":
        for (stubs_da, section), offset in product(stub_sections, offsets):
            yield from ((section + offset, shift_da + stub_da, False) for stub_da in stubs_da)
    elif series != WHOLE_CHAIN:
        # A linked ion is the complement of the linear fragment on the other side of its bond.
        yield from ((offset ^ (cargo == "linked"), shift_da, cargo == "linked") for offset in offsets)
