"""Turns peaks as a file lists them into sorted centroids."""

import numpy as np

from xl_plugin.compiled.arrays import Floats
from xl_plugin.errors import InputCorruptError
from xl_plugin.files import limits

_SMALLEST_VALUE, LARGEST_VALUE = float(np.finfo(np.float32).tiny), float(np.finfo(np.float32).max)
_FEWEST_PROFILE_POINTS = 10
_WIDEST_PROFILE_STEP_MZ = {True: 0.5, None: 0.15}
"""By what the file says. Where it says nothing, a step must be too fine to be that between isotope peaks."""


def check_peak_count(count: int, place: str) -> None:
    if count > limits.MAX_PEAKS:
        raise InputCorruptError(
            f"{place}: it has more than the limit of {limits.MAX_PEAKS:,} peaks. Export it with peak picking."
        )


def centroids(mz: Floats, intensity: Floats, profile: bool | None) -> tuple[Floats, Floats]:
    """Peaks with a finite, positive m/z and intensity, sorted, as float64 and float32. Equal m/z are summed.

    `profile` is what the file says, if anything. Converters mislabel centroids as profiles, so the data must agree.
    """
    if _are_clean(mz, intensity):
        mz, intensity = np.array(mz, np.float64), np.array(intensity, np.float32)
        if profile is not False and _is_evenly_sampled(mz[1:] - mz[:-1], _WIDEST_PROFILE_STEP_MZ[profile]):
            return _picked(mz, intensity)
        return mz, intensity
    usable = (mz > 0) & (mz < LARGEST_VALUE) & (intensity >= 0) & (intensity <= LARGEST_VALUE)
    mz, intensity = mz[usable].astype(np.float64, copy=False), intensity[usable].astype(np.float32, copy=False)
    steps = mz[1:] - mz[:-1]
    if (steps <= 0).any():
        mz, places = np.unique(mz, return_inverse=True)
        intensity = np.bincount(places, intensity).clip(max=LARGEST_VALUE).astype(np.float32)
        steps = np.diff(mz)
    if profile is not False and _is_evenly_sampled(steps, _WIDEST_PROFILE_STEP_MZ[profile]):
        mz, intensity = _picked(mz, intensity)
    positive = intensity > 0
    return (mz, intensity) if positive.all() else (mz[positive], intensity[positive])


def _are_clean(mz: Floats, intensity: Floats) -> bool:
    """Most are, and to see that takes a third of the time that cleaning does. NaN fails every comparison."""
    return bool(
        len(mz)
        and 0 < mz[0] <= mz[-1] < LARGEST_VALUE
        and _SMALLEST_VALUE < intensity[intensity.argmin()] <= intensity[intensity.argmax()] <= LARGEST_VALUE
        and np.count_nonzero(mz[1:] > mz[:-1]) == len(mz) - 1
    )


def _is_evenly_sampled(steps: Floats, widest_step_mz: float) -> bool:
    fine = steps < widest_step_mz
    if np.count_nonzero(fine) < max(_FEWEST_PROFILE_POINTS, len(steps) / 2):
        return False
    return bool(np.mean(fine[1:] & (np.abs(np.diff(steps)) < 0.1 * steps[1:])) > 0.5)


def _picked(mz: Floats, intensity: Floats) -> tuple[Floats, Floats]:
    import pyopenms

    # The picker misses a peak whose two highest points are equal, as whole ion counts often are.
    level = np.flatnonzero((intensity[1:] == intensity[:-1]) & (intensity[1:] > 0))
    intensity = intensity.copy()
    intensity[level] = np.nextafter(intensity[level], 0)
    profile, picked = pyopenms.MSSpectrum(), pyopenms.MSSpectrum()
    profile.set_peaks((mz, intensity))
    pyopenms.PeakPickerHiRes().pick(profile, picked)
    picked_mz, picked_intensity = picked.get_peaks()
    return centroids(picked_mz, picked_intensity, profile=False)
