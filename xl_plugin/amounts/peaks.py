"""From a trace to its elution peaks. They do not depend on when a spectrum was taken, so all spectra of one agree."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from xl_plugin.compiled.arrays import Floats

BRIDGED_SCANS = 2
"""A peak goes on across this many scans that do not show it."""
_LEAST_SCANS = 3
_VALLEY_SHARE = 0.5
"""A valley parts two peaks if it is below this share of both."""
_FOOT_SHARE = 0.01
"""A peak ends below this share of its height."""
_CUT_SHARE = 0.5
"""A peak that is still above this share of its height where the scans end has no area."""


class ElutionPeak(NamedTuple):
    start_seconds: float
    apex_seconds: float
    end_seconds: float
    area: float
    """Intensity times seconds."""


def elution_peaks(times_seconds: Floats, trace: Floats) -> list[ElutionPeak]:
    shown = np.flatnonzero(trace)
    if len(shown) < _LEAST_SCANS:
        return []
    found = []
    for stretch in np.split(shown, np.flatnonzero(np.diff(shown) > BRIDGED_SCANS + 1) + 1):
        if len(stretch) < _LEAST_SCANS:
            continue
        # With the scan to either side, at which the peak is down to nothing.
        scans = np.arange(max(stretch[0] - 1, 0), min(stretch[-1] + 2, len(trace)))
        times = times_seconds[scans]
        heights = np.interp(times, times_seconds[stretch], trace[stretch], left=0, right=0)
        smooth = np.convolve(np.concatenate([heights[:1], heights, heights[-1:]]), [0.25, 0.5, 0.25], "valid")
        for first, last in pairwise([0, *_valleys(smooth.tolist()), len(scans) - 1]):
            apex = first + int(smooth[first : last + 1].argmax())
            own = first + np.flatnonzero(smooth[first : last + 1] >= _FOOT_SHARE * smooth[apex])
            if np.count_nonzero(trace[scans[own]]) < _LEAST_SCANS:
                continue
            start, end = own[0], own[-1]
            is_cut = any(
                scans[edge] in (0, len(trace) - 1) and heights[edge] > _CUT_SHARE * smooth[apex]
                for edge in (start, end)
            )
            area = math.nan if is_cut else float(np.trapezoid(heights[start : end + 1], times[start : end + 1]))
            found.append(ElutionPeak(float(times[start]), float(times[apex]), float(times[end]), area))
    return found


def _valleys(heights: list[float]) -> Iterator[int]:
    top, lowest = 0.0, 0
    for place, height in enumerate(heights):
        if heights[lowest] < _VALLEY_SHARE * min(top, height):
            yield lowest
            top = 0.0
        if height > top:
            top, lowest = height, place
        elif height < heights[lowest]:
            lowest = place
