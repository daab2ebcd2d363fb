"""Simulated MS1 scans, in which molecules of known amounts elute."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xl_plugin.amounts.scans import Scan
from xl_plugin.chemistry.masses import ISOTOPE_STEP_DA, PROTON_DA
from xl_plugin.compiled.arrays import Floats
from xl_plugin.simulate.fragments import DA_PER_HEAVY_ATOM

_DETECTION_LIMIT = 1000.0
_INTENSITY_NOISE, _ERROR_PPM, _RESOLVED_PPM = 0.1, 1.5, 10.0
_NOISE_PEAKS, _NOISE_RANGE_MZ = 300, (350.0, 1500.0)
_ISOTOPES = np.arange(12)
_DA_PER_DOUBLY_HEAVY_ATOM = 23_000.0
"""¹⁸O and ³⁴S in an average peptide."""


class Eluting(NamedTuple):
    mass_da: float
    charge: int
    apex_seconds: float
    area: float
    """Intensity times seconds, over all isotope peaks."""
    sigma_seconds: float = 4.0
    """Of the front. The tail is half as wide again."""


def survey_scans(molecules: Sequence[Eluting], times_seconds: Floats, seed: int = 1) -> list[Scan]:
    """Centroids with noise in their m/z and heights, among random peaks. Peaks below a detection limit are lost."""
    random = np.random.default_rng([seed, 2])
    masses_da, charges, apexes, areas, sigmas = np.array(molecules, float).reshape(-1, 5).T[..., None]
    patterns = np.array([_pattern(molecule.mass_da) for molecule in molecules]).reshape(-1, len(_ISOTOPES))
    all_mz = (masses_da + _ISOTOPES * ISOTOPE_STEP_DA) / charges + PROTON_DA
    tops = patterns * areas / (1.25 * sigmas * np.sqrt(2 * np.pi))
    scans = []
    for seconds in times_seconds.tolist():
        heights = tops * np.exp(-0.5 * ((seconds - apexes) / (sigmas * np.where(seconds > apexes, 1.5, 1))) ** 2)
        mz = np.append(all_mz[heights > 1], random.uniform(*_NOISE_RANGE_MZ, _NOISE_PEAKS))
        heights = np.append(heights[heights > 1], _DETECTION_LIMIT * random.lognormal(0.7, 0.7, _NOISE_PEAKS))
        order = mz.argsort()
        group = np.cumsum(np.diff(np.log(mz[order]), prepend=0) > _RESOLVED_PPM * 1e-6) - 1
        merged: Floats = np.bincount(group, heights[order]).astype(float)
        mz = np.bincount(group, (mz * heights)[order]) / merged * random.normal(1, _ERROR_PPM * 1e-6, len(merged))
        merged = merged * random.lognormal(0, _INTENSITY_NOISE, len(merged))
        kept = mz.argsort()[merged[mz.argsort()] >= _DETECTION_LIMIT]
        scans.append(Scan(seconds, mz[kept], merged[kept].astype(np.float32)))
    return scans


def _pattern(mass_da: float) -> Floats:
    def poisson(mean: float) -> Floats:
        return np.exp(-mean) * mean**_ISOTOPES / np.cumprod(_ISOTOPES.clip(min=1))

    by_two = np.kron(poisson(mass_da / _DA_PER_DOUBLY_HEAVY_ATOM), [1, 0])
    return np.convolve(poisson(mass_da / DA_PER_HEAVY_ATOM), by_two)[: len(_ISOTOPES)]
