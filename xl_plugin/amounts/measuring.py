"""The amounts of a search's matches.

Every target match is measured, accepted or not, and from its own file alone. So whichever matches a merge or a
rescoring accepts later, they have the amounts that one search of all files would give them.
"""

import logging
import math
from bisect import bisect_right
from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from xl_plugin.amounts.isotopologues import MIXED, Isotopologue, Labelling
from xl_plugin.amounts.peaks import BRIDGED_SCANS, ElutionPeak, elution_peaks
from xl_plugin.amounts.scans import FORMATS_WITH_SCANS, Scan, held_scans, read_scans
from xl_plugin.amounts.traces import IonWindow, PeakMap, traces
from xl_plugin.chemistry.labels import HEAVY, LIGHT
from xl_plugin.columns import AMOUNT_COLUMNS
from xl_plugin.compiled.arrays import Floats
from xl_plugin.errors import IncompatibleInputError, InputEmptyError, XLPluginError
from xl_plugin.model.calibration import Calibration
from xl_plugin.search_result import RunRecord, SearchResult
from xl_plugin.settings import Settings

stages = logging.getLogger("xl_plugin.stages")

_REACH_SECONDS = 120.0
"""A peak is followed at least this far to either side of its spectrum."""
_BLOCK_SECONDS = 60.0
"""The matches of such a time are measured together, and only the scans within their reach are in memory."""
_LONGEST_CYCLE_SECONDS = 20.0
"""No peak is followed across a longer pause between scans."""
_WIDEST_TOLERANCE_PPM = 20.0

Amounts = dict[str, float]
"""Values of `AMOUNT_COLUMNS`."""


def with_amounts(result: SearchResult, experiments: Mapping[str, Any] | None = None) -> SearchResult:
    """The result with the amount columns, filled if its settings ask for that. A file that gives none is a warning.

    `experiments` are those of the runs that are in memory, by name.
    """
    matches, warnings = result.matches, list(result.warnings)
    measured: dict[int, Amounts] = {}
    if result.settings.amounts:
        is_target = ~(matches["decoy_a"] | matches["decoy_b"])
        wanted = matches[is_target & np.isfinite(matches["rt_seconds"])]
        for run in result.runs:
            try:
                measured |= _run_amounts(wanted[wanted["run"] == run.name], run, result, experiments or {})
            except XLPluginError as fault:
                warnings.append(f"No amounts were measured in {run.name}. {fault}")
    names = [column.name for column in AMOUNT_COLUMNS]
    table = pd.DataFrame(list(measured.values()), list(measured), names, float).reindex(matches.index)
    return replace(result, matches=matches.assign(**{name: table[name] for name in names}), warnings=tuple(warnings))


def _run_amounts(
    matches: pd.DataFrame, run: RunRecord, result: SearchResult, experiments: Mapping[str, Any]
) -> dict[int, Amounts]:
    remedy = "Search the raw file's mzML, converted with its MS1 scans."
    if run.format not in FORMATS_WITH_SCANS and run.name not in experiments:
        raise IncompatibleInputError(f"MS1 scans are not read from {run.format} files. {remedy}")
    stages.info("Measuring amounts in %s.", run.path)
    sweep = Sweep(matches, Labelling(result.settings, result.linkers), _window(run, result.settings))
    if run.name in experiments:
        held_scans(experiments[run.name], sweep.add)
    else:
        read_scans(run.path, run.format, sweep.add)
    amounts = sweep.finish()
    if not sweep.scan_count:
        raise InputEmptyError(f"{run.path} holds no MS1 scan with a time. {remedy}")
    if sweep.is_disordered:
        raise IncompatibleInputError(f"The MS1 scans of {run.path} are not in order of time. {remedy}")
    if len(matches) and not amounts:
        raise InputEmptyError(
            f"No match has a whole peak in the {sweep.scan_count:,} MS1 scans of {run.path}. They must resolve "
            "isotopes, and follow one another within seconds."
        )
    return amounts


def _window(run: RunRecord, settings: Settings) -> IonWindow:
    """A tolerance in Da is taken at 3,000 Da, the size of a usual link."""
    ppm = settings.precursor_mass_tolerance * (1 if settings.precursor_mass_tolerance_unit == "ppm" else 1e6 / 3000)
    return IonWindow(
        Calibration.from_lists(run.calibration).precursor_offset_ppm,
        min(ppm, _WIDEST_TOLERANCE_PPM),
        range(settings.precursor_min_charge, settings.precursor_max_charge + 1),
    )


class Sweep:
    """Takes a run's scans in order of time, and measures each match once the scans around it have come."""

    def __init__(self, matches: pd.DataFrame, labelling: Labelling, window: IonWindow) -> None:
        self._labelling, self._window = labelling, window
        self._blocks = deque(block for _, block in matches.groupby(matches["rt_seconds"] // _BLOCK_SECONDS))
        self._scans: deque[Scan] = deque()
        self._amounts: dict[int, Amounts] = {}
        self._latest_seconds = -math.inf
        self.scan_count, self.is_disordered = 0, False

    def add(self, scan: Scan) -> None:
        self.scan_count += 1
        self.is_disordered |= scan.rt_seconds < self._latest_seconds
        self._latest_seconds = scan.rt_seconds
        while self._blocks and scan.rt_seconds > self._start_seconds() + _BLOCK_SECONDS + _REACH_SECONDS:
            self._measure_block()
        if self._blocks and scan.rt_seconds >= self._start_seconds() - _REACH_SECONDS:
            self._scans.append(scan)

    def finish(self) -> dict[int, Amounts]:
        """By the matches' labels in their table. Those with no peak are left out."""
        while self._blocks:
            self._measure_block()
        return self._amounts

    def _start_seconds(self) -> float:
        return self._blocks[0]["rt_seconds"].iloc[0] // _BLOCK_SECONDS * _BLOCK_SECONDS

    def _measure_block(self) -> None:
        while self._scans and self._scans[0].rt_seconds < self._start_seconds() - _REACH_SECONDS:
            self._scans.popleft()
        block, scans = self._blocks.popleft(), list(self._scans)
        if not scans or self.is_disordered:
            return
        times_seconds, maps = [scan.rt_seconds for scan in scans], _series_maps(scans)
        for match in block.itertuples():
            # A spectrum has the voltage of the MS1 scan before it.
            peaks = maps[max(bisect_right(times_seconds, match.rt_seconds) - 1, 0)]  # type: ignore[type-var]
            if amounts := self._measured(match, peaks):
                self._amounts[match.Index] = amounts  # type: ignore[index]

    def _measured(self, match: Any, peaks: PeakMap) -> Amounts:
        forms, times_seconds = self._labelling.isotopologues(match), peaks.times_seconds
        own_trace, *other_traces = traces(peaks, forms, self._window)
        own = _peak_at(match.rt_seconds, times_seconds, own_trace)
        if own is None:
            return {}
        return _amounts(forms, [own, *(_partner(own, times_seconds, trace) for trace in other_traces)])


def _series_maps(scans: Sequence[Scan]) -> list[PeakMap]:
    """For each scan, the map of its series: the scans at its voltage that follow one another without a pause."""
    series: dict[float, list[list[int]]] = defaultdict(list)
    for number, scan in enumerate(scans):
        own = series[scan.faims_volts]
        if not own or scan.rt_seconds - scans[own[-1][-1]].rt_seconds > _LONGEST_CYCLE_SECONDS:
            own.append([])
        own[-1].append(number)
    maps: dict[int, PeakMap] = {}
    for numbers in (numbers for own in series.values() for numbers in own):
        maps |= dict.fromkeys(numbers, PeakMap([scans[number] for number in numbers]))
    return [maps[number] for number in range(len(scans))]


def _peak_at(rt_seconds: float, times_seconds: Floats, trace: Floats) -> ElutionPeak | None:
    """The peak during which a spectrum was taken, give or take the scans that may fail to show it."""

    def distance_seconds(peak: ElutionPeak) -> float:
        return max(peak.start_seconds - rt_seconds, rt_seconds - peak.end_seconds)

    peak = min(elution_peaks(times_seconds, trace), key=distance_seconds, default=None)
    if peak is None:
        return None
    cycle_seconds = (times_seconds[-1] - times_seconds[0]) / (len(times_seconds) - 1)
    return peak if distance_seconds(peak) <= BRIDGED_SCANS * cycle_seconds else None


def _partner(own: ElutionPeak, times_seconds: Floats, trace: Floats) -> ElutionPeak | None:
    """Deuterium makes a molecule elute earlier, so another form's peak may lie up to a peak's width away."""

    def shift_seconds(peak: ElutionPeak) -> float:
        return abs(peak.apex_seconds - own.apex_seconds)

    def is_near(peak: ElutionPeak) -> bool:
        return shift_seconds(peak) <= max(one.end_seconds - one.start_seconds for one in (own, peak))

    return min(filter(is_near, elution_peaks(times_seconds, trace)), key=shift_seconds, default=None)


def _amounts(forms: Sequence[Isotopologue], peaks: Sequence[ElutionPeak | None]) -> Amounts:
    whole = [(form, peak) for form, peak in zip(forms, peaks, strict=True) if peak and peak.area > 0]
    if not whole or whole[0][0] is not forms[0]:
        return {}
    light, mixed, heavy = (
        sum(peak.area for form, peak in whole if form.kind == kind) or math.nan for kind in (LIGHT, MIXED, HEAVY)
    )
    return {
        "area": whole[0][1].area,
        "area_light": light,
        "area_mixed": mixed,
        "area_heavy": heavy,
        "heavy_to_light": heavy / light,
        "peak_start_seconds": min(peak.start_seconds for _, peak in whole),
        "peak_end_seconds": max(peak.end_seconds for _, peak in whole),
    }
