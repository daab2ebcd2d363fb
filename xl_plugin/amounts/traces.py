"""How much of each form of a molecule each MS1 scan holds.

The isotope patterns of all forms are fitted to a scan together, because they overlap if the label is small. A peak that
the scan lacks is left out of the fit, since it may only lie below what the instrument records. It speaks against a
form as far as it should have been taller than the weakest of the form's peaks that are there.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xl_plugin.amounts.isotopologues import MIXED, Isotopologue
from xl_plugin.amounts.scans import Scan
from xl_plugin.chemistry.labels import HEAVY
from xl_plugin.chemistry.masses import ISOTOPE_STEP_DA, PROTON_DA
from xl_plugin.compiled.arrays import Bools, Floats, Ints

_LEAST_PEAKS = 2
_MAIN_SHARE = 0.5
"""They must be among a form's main peaks: its two tallest, and any others with this share of the tallest."""
_OWN_SHARE = 0.3
"""A peak shows a form only if that makes this much of it."""
_LEAST_COSINE = 0.9
"""Between a form's fitted and observed peaks."""
_PEAKS_BELOW = 2
"""No label is complete, so a labelled form has peaks below its monoisotopic one. They count towards its amount."""
_TALLEST_BELOW = {False: 1 / 3, True: 1.0}
"""By whether the form is labelled. If the peak before its first is taller than this share of it, both are another's."""


class PeakMap:
    """The peaks of some scans, in order of m/z."""

    def __init__(self, scans: Sequence[Scan]) -> None:
        self.times_seconds = np.array([scan.rt_seconds for scan in scans])
        mz = np.concatenate([scan.mz for scan in scans])
        order = mz.argsort(kind="stable")
        self._mz, self._intensity = mz[order], np.concatenate([scan.intensity for scan in scans])[order]
        self._scans = np.repeat(np.arange(len(scans), dtype=np.int32), [len(scan.mz) for scan in scans])[order]

    def summed(self, lowest_mz: Floats, highest_mz: Floats) -> Floats:
        """[scan, range of m/z]"""
        starts = self._mz.searchsorted(lowest_mz)
        counts = self._mz.searchsorted(highest_mz, "right") - starts
        peaks = np.arange(counts.sum()) + np.repeat(starts - counts.cumsum() + counts, counts)
        cells = self._scans[peaks] * len(starts) + np.repeat(np.arange(len(starts)), counts)
        shape = len(self.times_seconds), len(starts)
        return np.bincount(cells, self._intensity[peaks], shape[0] * shape[1]).astype(float).reshape(shape)


class IonWindow(NamedTuple):
    """Where a molecule's ions are looked for."""

    offset_ppm: float
    tolerance_ppm: float
    charges: range


class _Layout(NamedTuple):
    """The ranges of mass in which some forms have peaks. Peaks too close to tell apart share a range."""

    lowest_da: Floats
    highest_da: Floats
    shares: Floats
    """[form, range]"""
    first_ranges: Ints
    """[form, peak]: the ranges of the peaks below the monoisotopic one, and last its own."""


def traces(peaks: PeakMap, forms: Sequence[Isotopologue], window: IonWindow) -> Floats:
    """[form, scan]: the intensity of all isotope peaks at all charges, and 0 where the scan does not show the form.

    With all charges, an amount does not depend on which of them the instrument happened to fragment.
    """
    layout, scan_count = _layout(forms, window.tolerance_ppm), len(peaks.times_seconds)
    lowest_mz, highest_mz = (
        ((masses_da / np.array(window.charges)[:, None] + PROTON_DA) * (1 + window.offset_ppm * 1e-6)).ravel()
        for masses_da in (layout.lowest_da, layout.highest_da)
    )
    observed = peaks.summed(lowest_mz, highest_mz).reshape(-1, len(layout.lowest_da))
    rows = np.flatnonzero((observed > 0) @ _are_main(layout.shares).any(axis=0).astype(float) >= _LEAST_PEAKS)
    if not len(rows):
        return np.zeros((len(forms), scan_count))
    amounts = _amounts(forms, layout, observed[rows])
    return np.array([np.bincount(rows // len(window.charges), own, scan_count) for own in amounts.T])


def _amounts(forms: Sequence[Isotopologue], layout: _Layout, observed: Floats) -> Floats:
    """[row, form] from [row, range]. A row is one scan at one charge."""
    shares = layout.shares
    normal = (shares * (observed > 0)[:, None, :]) @ shares.T + 1e-9 * np.eye(len(forms))
    amounts = np.linalg.solve(normal, (observed @ shares.T)[..., None])[..., 0].clip(min=0)
    fitted = amounts @ shares
    is_shown = _are_shown(shares, amounts, observed)
    unexpected = observed * ~shares.any(axis=0)
    for number, (form, (*below, first)) in enumerate(zip(forms, layout.first_ranges.tolist(), strict=True)):
        is_labelled = form.kind in (MIXED, HEAVY)
        limit = _TALLEST_BELOW[is_labelled] * np.maximum(observed[:, first], fitted[:, first])
        amounts[:, number] += is_labelled * unexpected[:, below].clip(max=limit[:, None]).sum(axis=1)
        is_shown[:, number] &= unexpected[:, below[-1]] <= limit
    return amounts * is_shown


def _are_main(shares: Floats) -> Bools:
    *_, second, tallest = np.sort(shares).T
    return shares >= np.minimum(second, _MAIN_SHARE * tallest)[:, None]


def _are_shown(shares: Floats, amounts: Floats, observed: Floats) -> Bools:
    """[row, form]. The arrays within are [row, form, range]."""
    fitted, own = (values[:, None, :] * (shares > 0) for values in (amounts @ shares, observed))
    showing = _are_main(shares) & (own > 0) & (amounts[..., None] * shares > _OWN_SHARE * fitted)
    weakest = own.min(axis=2, where=own > 0, initial=np.inf, keepdims=True)
    filled = np.where(own > 0, own, np.minimum(fitted, weakest))
    lengths = np.sqrt(np.vecdot(fitted, fitted) * np.vecdot(filled, filled))
    return (showing.sum(axis=2) >= _LEAST_PEAKS) & (np.vecdot(fitted, filled) >= _LEAST_COSINE * lengths)


def _layout(forms: Sequence[Isotopologue], tolerance_ppm: float) -> _Layout:
    steps = [np.arange(-_PEAKS_BELOW, len(form.pattern)) for form in forms]
    masses_da = np.concatenate([form.mass_da + own * ISOTOPE_STEP_DA for form, own in zip(forms, steps, strict=True)])
    ordered = np.sort(masses_da)
    lows, highs = ordered * (1 - tolerance_ppm * 1e-6), ordered * (1 + tolerance_ppm * 1e-6)
    is_apart = lows[1:] > highs[:-1]
    lows, highs = lows[np.append(True, is_apart)], highs[np.append(is_apart, True)]
    ranges, shares, first_ranges = highs.searchsorted(masses_da), np.zeros((len(forms), len(lows))), []
    for form, own_shares, own_steps in zip(forms, shares, steps, strict=True):
        own, ranges = ranges[: len(own_steps)], ranges[len(own_steps) :]
        np.add.at(own_shares, own[_PEAKS_BELOW:], form.pattern)
        first_ranges.append(own[: _PEAKS_BELOW + 1])
    return _Layout(lows, highs, shares, np.array(first_ranges))
