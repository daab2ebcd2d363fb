"""From recorded spectra to their readings, for the kernels and as scorers are given them."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from xl_plugin.chemistry.fragments import series_mask
from xl_plugin.compiled.arrays import Floats, Tuning
from xl_plugin.compiled.jit import uncompiled
from xl_plugin.plugins.formats import Spectrum
from xl_plugin.plugins.hooktypes import PreparedSpectrum
from xl_plugin.settings import Settings
from xl_plugin.spectra.peaks import Peaks
from xl_plugin.spectra.precursors import PrecursorRules, searched_charges
from xl_plugin.spectra.readings import (
    MassErrors,
    Preparation,
    Readings,
    Recorded,
    heaviest_readings_da,
    peaks_between,
    read_all_ways,
    read_at,
)
from xl_plugin.spectra.tolerances import deisotopes, fragment_tolerances, precursor_tolerance

_SERIES_BY_ACTIVATION = {"HCD": "by", "CID": "by", "ETD": "cz", "EThcD": "bcyz"}


def ion_series(recorded_activation: str, settings: Settings) -> str:
    activation = settings.fragment_activation
    usual = _SERIES_BY_ACTIVATION.get(recorded_activation if activation == "auto" else activation, "by")
    wanted = {letter for letter in "abcxyz" if getattr(settings, f"ions_{letter}_ions")}
    # The settings of b and y can only take a series away, and those of the others can only add one.
    added, removed = wanted - set("by"), set("by") - wanted
    return "".join(sorted((set(usual) | added) - removed))


class PreparedBatch(NamedTuple):
    spectra: Sequence[Spectrum]
    readings: Readings
    prepared: Callable[[int], PreparedSpectrum]
    """A reading as scorers are given it."""


class Preparer:
    """Prepares the spectra of one file.

    `observe` is given a reading's peaks, series mask and charge. What it makes of them becomes its `calibration`.
    """

    def __init__(
        self,
        settings: Settings,
        cleavable: bool,
        errors: MassErrors,
        observe: Callable[[Peaks, int, int], object],
        tunings: tuple[Tuning, Tuning],
    ) -> None:
        """`tunings` are [peaks] and [precursors]."""
        self._settings, self._cleavable, self._observe = settings, cleavable, observe
        self._tolerances, self._precursor_tolerance = fragment_tolerances(settings), precursor_tolerance(settings)
        self._series = cache(lambda activation: ion_series(activation, settings))
        self._error_share = min(float(tunings[1].error_spreads) * errors.precursor_spread, 1.0)
        corrections = np.array(settings.precursor_corrections or (0,), np.int64)
        charges = (settings.precursor_min_charge, settings.precursor_max_charge)
        rules = PrecursorRules(corrections, *charges, settings.precursor_verify, *tunings)
        lines = (self._precursor_tolerance.line(), self._tolerances[0].line())
        self.preparation = Preparation(rules, errors, *lines, deisotopes(settings, tunings[0]))

    def batch(self, spectra: Sequence[Spectrum]) -> PreparedBatch:
        """At every charge and isotope correction worth trying."""
        recorded = self._recorded(spectra)
        return self._batch(spectra, recorded, read_all_ways(recorded, self.preparation))

    def heaviest_masses_da(self, spectra: Sequence[Spectrum]) -> Floats:
        return heaviest_readings_da(self._recorded(spectra), self.preparation)

    def at_charges(self, spectra: Sequence[Spectrum], charges: Sequence[int]) -> list[PreparedSpectrum]:
        recorded, places = self._recorded(spectra), range(len(spectra))
        readings = read_at(recorded, self.preparation, np.array(places), np.array(charges))
        return list(map(self._batch(spectra, recorded, readings).prepared, places))

    def prepare(self, spectrum: Spectrum, charge: int) -> PreparedSpectrum:
        return self.at_charges([spectrum], [charge])[0]

    def _recorded(self, spectra: Sequence[Spectrum]) -> Recorded:
        def joined(name: str, dtype: type) -> Floats:
            return np.concatenate([np.empty(0, dtype), *(getattr(item, name) for item in spectra)], dtype=dtype)

        charges = (searched_charges(item, self._settings, self.preparation.rules.tuning) for item in spectra)
        return Recorded(
            np.array([item.precursor_mz for item in spectra], np.float64),
            np.array([sum(1 << charge for charge in own) for own in charges], np.int64),
            np.array([series_mask(self._series(item.activation)) for item in spectra], np.int64),
            np.array([0, *accumulate(len(item.mz) for item in spectra)]),
            joined("mz", np.float64) / (1 + self.preparation.errors.fragment_offset_ppm * 1e-6),
            joined("intensity", np.float32),
            np.array([0, *accumulate(len(item.survey_mz) for item in spectra)]),
            joined("survey_mz", np.float64),
            joined("survey_intensity", np.float32),
        )

    def _batch(self, spectra: Sequence[Spectrum], recorded: Recorded, readings: Readings) -> PreparedBatch:
        records, firsts = readings.records.tolist(), recorded.firsts.tolist()

        def prepared(reading: int) -> PreparedSpectrum:
            number, charge, mask, first_peak, peak_stop, _, mass_da = records[reading]
            peaks = uncompiled(peaks_between)(readings.peaks, reading, first_peak, peak_stop)
            return PreparedSpectrum(
                mz=recorded.mz[firsts[number] : firsts[number + 1]],
                intensity=spectra[number].intensity,
                mono_mz=peaks.mz,
                mono_intensity=peaks.intensity,
                mono_charge=peaks.charges,
                charge=charge,
                precursor_mass_da=mass_da,
                precursor_error_da=self._error_share * self._precursor_tolerance.da(mass_da),
                tolerance=self._tolerances[0],
                linked_tolerance=self._tolerances[1],
                series=self._series(spectra[number].activation),
                cleavable=self._cleavable,
                calibration=self._observe(peaks, mask, charge),
                scan=spectra[number].scan,
                rt_seconds=spectra[number].rt_seconds,
            )

        return PreparedBatch(spectra, readings, prepared)
