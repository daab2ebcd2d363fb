"""The folded tables of up to LANES lanes: what each stripe is worth, exactly.

A lane is one reading with up to CORRECTIONS precursors. Neighbouring stripes are mostly worth the same, so a lane
keeps one entry for each run of them, with a value for each precursor. That fits the processor's nearest caches.
"""

from typing import NamedTuple

import numpy as np

from xl_plugin.candidates.programs import PRIOR_STRIPES, StripeMap
from xl_plugin.candidates.steps import CHARGE, FUNCTION, IS_COMPLEMENT, SECTION, SHIFT_DA, Steps
from xl_plugin.chemistry.masses import PROTON_DA
from xl_plugin.compiled.arrays import Floats, Ints
from xl_plugin.compiled.bisection import Window
from xl_plugin.compiled.jit import inlined, int64, kernel, leaf, small
from xl_plugin.compiled.vectors import CORRECTIONS, add_vectors, count_bits, load_vector, store_vector, zeros_like
from xl_plugin.database.forms import PENALTY_NATS
from xl_plugin.spectra.readings import window_da

GROUP_BITS = 5
GROUP_STRIPES = 1 << GROUP_BITS
_ALL_PRECURSORS = -1


class Fold(NamedTuple):
    """The folded table of one lane."""

    groups: Ints
    """For each GROUP_STRIPES stripes: a bit for each that starts a run, and above those bits the last run before."""
    values: Ints
    """int16 [run * CORRECTIONS + precursor]. Places that a lane has no precursor for repeat its last one."""


class Lanes(NamedTuple):
    groups: Ints
    values: Ints
    value_firsts: Ints
    units: Floats
    precursors: np.ndarray
    """The PRECURSOR records of the whole batch."""
    firsts: Ints
    counts: Ints
    """Lane i has `counts[i]` precursors from `firsts[i]` on."""


@inlined
def fold_of(lanes: Lanes, lane: int) -> Fold:
    return Fold(lanes.groups[lane], lanes.values[lanes.value_firsts[lane] : lanes.value_firsts[lane + 1]])


@small
def lane_window_da(lanes: Lanes, lane: int, precursor: int, added_da: float) -> Window:
    """What peptides must weigh to fit one of a lane's precursors, if a linker adds this much."""
    return window_da(lanes.precursors[lanes.firsts[lane] + precursor], added_da)


@small
def run_of(groups: Ints, stripe: int) -> int:
    group = groups[np.uint64(stripe >> GROUP_BITS)]
    return (group >> GROUP_STRIPES) + count_bits(group & (2 << (stripe & GROUP_STRIPES - 1)) - 1)


def fold_lanes(steps: Steps, stripe_map: StripeMap, precursors: np.ndarray, firsts: Ints, counts: Ints) -> Lanes:
    stripe_count, placements = int(stripe_map.stripes[-1]) + 1, steps.placements
    edge_counts = np.diff(steps.firsts)[placements[:, FUNCTION].astype(int)]
    reached = np.append(0, edge_counts * np.where(placements[:, IS_COMPLEMENT], counts.max(), 1)).cumsum()
    most_changes = np.diff(reached[steps.placement_firsts])
    value_firsts = CORRECTIONS * np.append(0, np.minimum(most_changes + PRIOR_STRIPES + 1, stripe_count)).cumsum()
    groups = np.empty((len(firsts), stripe_count // GROUP_STRIPES + 1), np.int64)
    lanes = Lanes(groups, np.empty(value_firsts[-1], np.int16), value_firsts, steps.units, precursors, firsts, counts)
    _fold(steps, stripe_map, lanes, np.empty((most_changes.max(), 3), np.int32))
    return lanes


@kernel
def _fold(steps: Steps, stripe_map: StripeMap, lanes: Lanes, changes: Ints) -> None:
    for lane in range(len(lanes.units)):
        count, fold = _list_changes(steps, stripe_map, lanes, lane, changes), fold_of(lanes, lane)
        run_count = _mark_runs(changes[:count], fold.groups)
        _sum_changes(changes[:count], fold, run_count, lanes.counts[lane])
        for penalty in range(PRIOR_STRIPES):
            for place in range(penalty * CORRECTIONS, (penalty + 1) * CORRECTIONS):
                fold.values[place] = -int(np.rint(steps.prior_weight * PENALTY_NATS * penalty / lanes.units[lane]))


@small
def _first_stripe(stripe_map: StripeMap, section: int, mass_da: float) -> int:
    first_bin = np.ceil(min(np.sqrt(max(mass_da, 0.0)) * stripe_map.scale, stripe_map.bins))
    return stripe_map.stripes[np.uint64(section * stripe_map.bins + int(first_bin))]


@leaf
def _list_changes(steps: Steps, stripe_map: StripeMap, lanes: Lanes, lane: int, changes: Ints) -> int:
    """Write (stripe, how it differs from the stripe before, the precursor that this holds for). Return their count."""
    count, placements = 0, steps.placements
    for placement in range(steps.placement_firsts[lane], steps.placement_firsts[lane + 1]):
        function, section = int(placements[placement, FUNCTION]), int(placements[placement, SECTION])
        before, last, is_complement = 0, steps.firsts[function + 1] - 1, placements[placement, IS_COMPLEMENT] != 0
        for edge in range(steps.firsts[function], last + 1):
            after = int(np.rint(steps.weights[edge - function] / lanes.units[lane])) if edge < last else 0
            ion_da = (steps.edges_mz[edge] - PROTON_DA) * placements[placement, CHARGE] - placements[
                placement, SHIFT_DA
            ]
            for place in range(0 if after == before else lanes.counts[lane] if is_complement else 1):
                mass_da = lanes.precursors[lanes.firsts[lane] + place].mass_da - ion_da if is_complement else ion_da
                changes[count, 0] = _first_stripe(stripe_map, section, mass_da)
                changes[count, 1] = before - after if is_complement else after - before
                changes[count, 2] = place if is_complement else _ALL_PRECURSORS
                count += 1
            before = after
    return count


@leaf
def _mark_runs(changes: Ints, groups: Ints) -> int:
    """Start a run at each prior, at the stripe after them and at each change. Return the count of runs."""
    for group in range(len(groups)):
        groups[group] = 0
    for place in range(-PRIOR_STRIPES - 1, len(changes)):
        stripe = int64(changes[place, 0]) if place >= 0 else -1 - place
        groups[stripe >> GROUP_BITS] |= 1 << (stripe & GROUP_STRIPES - 1)
    last_run = -1
    for group in range(len(groups)):
        starts = groups[group]
        groups[group] = (last_run << GROUP_STRIPES) + starts
        last_run += count_bits(starts)
    return last_run + 1


@leaf
def _sum_changes(changes: Ints, fold: Fold, run_count: int, precursor_count: int) -> None:
    for place in range(run_count * CORRECTIONS):
        fold.values[place] = 0
    for change in range(len(changes)):
        first, wanted = run_of(fold.groups, changes[change, 0]) * CORRECTIONS, changes[change, 2]
        for place in range(CORRECTIONS):
            holds = (wanted == _ALL_PRECURSORS) | (wanted == min(place, precursor_count - 1))
            fold.values[np.uint64(first + place)] += changes[change, 1] * holds
    total = zeros_like(load_vector(fold.values, 0))
    for run in range(PRIOR_STRIPES, run_count):
        total = add_vectors(total, load_vector(fold.values, run))
        store_vector(fold.values, run, total)
