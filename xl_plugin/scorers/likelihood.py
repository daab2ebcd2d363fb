"""The `likelihood` scorer: what a matched or a missing ion says, given the peak's rank and the peaks around it."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from xl_plugin.candidates.chain_index import grid_width_da
from xl_plugin.candidates.joined_weights import JoinedWeights, Label
from xl_plugin.chemistry.fragments import FIRST_STUB, LINEAR, LINKED, SERIES, SERIES_SHIFTS_DA
from xl_plugin.chemistry.masses import PROTON_DA, Tolerance
from xl_plugin.compiled.arrays import Floats, Ints, Tuning
from xl_plugin.compiled.jit import kernel, small
from xl_plugin.model import ion_model as im
from xl_plugin.model.calibration import Calibration
from xl_plugin.model.ion_model import IonModel, Observation
from xl_plugin.model.observing import ion_model, observe
from xl_plugin.model.tuning import TUNING
from xl_plugin.plugins.hooktypes import ION_FORMS, WHOLE_CHAIN, IonWeights, PreparedSpectrum
from xl_plugin.scorers.ion_matching import fragment_charges
from xl_plugin.settings import Settings
from xl_plugin.spectra.tolerances import fragment_tolerances

_Kind = tuple[int, int, int]
"""Series, cargo and charge."""


class _Placing(NamedTuple):
    """How well an ion's m/z is known on the fast path, which places it from the precursor and on a grid."""

    precursor_da: float
    precursor_error_da: float
    grid_slack_da: float
    """At 1,000 Da."""


def weigh(spectrum: PreparedSpectrum, settings: Settings) -> Sequence[IonWeights]:
    if not len(spectrum.mono_mz):
        return []
    observation = spectrum.calibration or observe(spectrum, ion_model(Calibration(), settings), settings)
    kinds, labels = _ion_kinds(spectrum.series, spectrum.charge, spectrum.cleavable)
    grid_slack_da = _grid_slack_da(fragment_tolerances(settings))
    placing = _Placing(float(spectrum.precursor_mass_da), float(spectrum.precursor_error_da), grid_slack_da)
    return JoinedWeights(*_step_functions(observation, kinds, placing, TUNING.quick_score), labels)


@cache
def _grid_slack_da(tolerances: tuple[Tolerance, Tolerance]) -> float:
    return grid_width_da(tolerances, TUNING.candidates) / 2


@cache
def _ion_kinds(series: str, charge: int, cleavable: bool) -> tuple[Ints, tuple[Label, ...]]:
    """Each series, cargo and charge that gets a step function: as numbers, and as the hook spells them."""
    kinds = [(letter, LINEAR, z) for letter in series for z in fragment_charges(charge, "linear")]
    kinds += [(letter, LINKED, z) for letter in series for z in fragment_charges(charge, "linked")]
    if cleavable:
        stub_charges = fragment_charges(charge, "stub")
        kinds += [(letter, FIRST_STUB, z) for letter in series + WHOLE_CHAIN for z in stub_charges]
    numbers = np.array([(SERIES.index(letter), cargo, z) for letter, cargo, z in kinds], np.int64).reshape(-1, 3)
    return numbers, tuple((letter, (z,), (ION_FORMS[cargo],), None) for letter, cargo, z in kinds)


@small
def _seen_if_cleaved(observation: Observation, kind: _Kind, mz: float, placing: _Placing) -> float:
    series, cargo, charge = kind
    expected_charge = observation.charge * ((mz - PROTON_DA) * charge) / placing.precursor_da
    level = im.expected_level(observation.model, expected_charge)
    seen = observation.model.seen[series, cargo, im.ORDINARY, min(charge, im.CHARGE_LEVELS) - 1, level]
    return seen * observation.model.linker_cleaves if cargo == FIRST_STUB else seen


@small
def _missing_weight(observation: Observation, kind: _Kind, mz: float, placing: _Placing, tuning: Tuning) -> float:
    cleaved_share = observation.model.tuning.cleaved_share
    return -tuning.absence_weight * cleaved_share * _seen_if_cleaved(observation, kind, mz, placing)


@small
def _reach_mz(model: IonModel, kind: _Kind, mz: float, placing: _Placing, tuning: Tuning) -> float:
    """How far from a peak an ion still matches it."""
    _, cargo, charge = kind
    binned_da = (mz - PROTON_DA) * charge
    reach_mz = min(tuning.window_spreads * im.spread_at(model, cargo, mz), im.tolerance_at(model, cargo, mz))
    if cargo == LINKED:
        reach_mz = np.hypot(reach_mz, placing.precursor_error_da / charge)
        binned_da = placing.precursor_da - binned_da
    return reach_mz + placing.grid_slack_da * np.sqrt(binned_da / 1000) / charge


@small
def _matched_weight(
    observation: Observation, kind: _Kind, peak: int, reach_mz: float, placing: _Placing, tuning: Tuning
) -> float:
    (series, cargo, charge), model, peaks = kind, observation.model, observation.peaks
    mz = peaks.mz[peak]
    seen = model.tuning.cleaved_share * _seen_if_cleaved(observation, kind, mz, placing)
    chance = 2 * reach_mz * im.crowding(model, im.spread_at(model, cargo, mz)) / peaks.rarity_mz[peak]
    ratio = 1 - seen + seen * im.outcome_share(model, series, cargo, charge, peaks.outcomes[peak]) / chance
    if cargo != LINEAR:
        return np.log(ratio) * tuning.linked_weight
    fragment_da = (mz - PROTON_DA) * charge - SERIES_SHIFTS_DA[series]
    return np.log(im.capped(ratio, im.coincidence(model, series // 3, fragment_da)))


@small
def _write_steps(
    observation: Observation, kind: _Kind, placing: _Placing, tuning: Tuning, edges_mz: Floats, weights: Floats
) -> int:
    """Write a gap and a window for each peak that such an ion could be, and a last gap. Return the steps written."""
    peaks, charge, margin_mz = observation.peaks, kind[2], observation.model.tuning.scan_margin_mz
    count, edges_mz[0], end_mz = 0, peaks.mz[0] - margin_mz, peaks.mz[-1] + margin_mz
    for peak in range(len(peaks.mz)):
        mz = peaks.mz[peak]
        if peaks.charges[peak] != 0 and peaks.charges[peak] != charge:
            continue
        if (mz - PROTON_DA) * charge > placing.precursor_da:
            end_mz = mz
            break
        reach_mz = _reach_mz(observation.model, kind, mz, placing, tuning)
        weights[count] = _missing_weight(observation, kind, (edges_mz[count] + mz) / 2, placing, tuning)
        weights[count + 1] = _matched_weight(observation, kind, peak, reach_mz, placing, tuning)
        # Where two windows overlap, they part halfway.
        if mz - reach_mz < edges_mz[count]:
            edges_mz[count] = max((mz - reach_mz + edges_mz[count]) / 2, edges_mz[max(count - 1, 0)])
        edges_mz[count + 1] = max(mz - reach_mz, edges_mz[count])
        edges_mz[count + 2] = max(mz + reach_mz, edges_mz[count + 1])
        count += 2
    weights[count] = _missing_weight(observation, kind, (edges_mz[count] + end_mz) / 2, placing, tuning)
    edges_mz[count + 1] = max(end_mz - margin_mz, edges_mz[count])
    return count + 1


@kernel
def _step_functions(
    observation: Observation, kinds: Ints, placing: _Placing, tuning: Tuning
) -> tuple[Floats, Floats, Ints]:
    """The edges and the weights of all `kinds`, one after another, and how many edges each has."""
    room = len(kinds) * (2 * len(observation.peaks.mz) + 2)
    edges_mz, weights, edge_counts, edge = np.empty(room), np.empty(room), np.empty(len(kinds), np.int64), 0
    for place in range(len(kinds)):
        kind = (kinds[place, 0], kinds[place, 1], kinds[place, 2])
        steps = _write_steps(observation, kind, placing, tuning, edges_mz[edge:], weights[edge - place :])
        edge_counts[place] = steps + 1
        edge += steps + 1
    return edges_mz[:edge], weights[: edge - len(kinds)], edge_counts
