"""From a recorded spectrum to the precursors worth trying, each with its peaks ready to score."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from xl_plugin.chemistry.masses import ISOTOPE_STEP_DA, PROTON_DA, Tolerance, mass_window_da
from xl_plugin.compiled.arrays import Floats, Ints, Tuning
from xl_plugin.plugins.hooktypes import PreparedSpectrum
from xl_plugin.settings import Settings
from xl_plugin.spectra.peaks import deisotope, envelope_fit
from xl_plugin.spectra.spectrum import Spectrum
from xl_plugin.spectra.tolerances import deisotopes, fragment_tolerances, precursor_tolerance

ISOTOPE_ERRORS = range(-5, 11)

_SERIES_BY_ACTIVATION = {"HCD": "by", "CID": "by", "ETD": "cz", "EThcD": "bcyz"}


class Precursor(NamedTuple):
    """One reading of what was fragmented."""

    spectrum: PreparedSpectrum
    isotope_error: int
    mass_da: float
    """Monoisotopic and recalibrated."""
    sought_da: float
    """The centre of the window in which candidates lie."""
    tolerance_da: float
    spread_da: float
    """The standard deviation of its error."""
    log_prior: float

    def window_da(self, added_da: float) -> tuple[float, float]:
        """The window for the mass of peptides to which a linker adds this much."""
        return mass_window_da(self.sought_da - added_da, self.tolerance_da)


class MassErrors(NamedTuple):
    """What calibration knows of one file's masses. Offsets are observed less true."""

    precursor_offset_ppm: float
    window_offset_ppm: float
    """The part of it by which the window for candidates moves."""
    precursor_spread: float
    """A standard deviation, as a share of the tolerance."""
    fragment_offset_ppm: float
    isotope_shares: Floats
    """How often each of ISOTOPE_ERRORS is needed."""


def searched_charges(spectrum: Spectrum, settings: Settings, tuning: Tuning) -> list[int]:
    """The charges to try before the peaks are looked at. Empty if the recorded ones lie outside the settings."""
    lowest, highest = settings.precursor_min_charge, settings.precursor_max_charge
    guesses = range(lowest, max(lowest, min(highest, tuning.highest_guessed_charge)) + 1)
    return sorted({charge for charge in spectrum.charges or guesses if lowest <= charge <= highest})


def ion_series(spectrum: Spectrum, settings: Settings) -> str:
    activation = settings.fragment_activation
    usual = _SERIES_BY_ACTIVATION.get(spectrum.activation if activation == "auto" else activation, "by")
    wanted = {letter for letter in "abcxyz" if getattr(settings, f"ions_{letter}_ions")}
    # The settings of b and y can only take a series away, and those of the others can only add one.
    added, removed = wanted - set("by"), set("by") - wanted
    return "".join(sorted((set(usual) | added) - removed))


class Preparer:
    """Prepares the spectra of one file. What `observe` makes of a prepared spectrum becomes its `calibration`."""

    def __init__(
        self,
        settings: Settings,
        cleavable: bool,
        errors: MassErrors,
        observe: Callable[[PreparedSpectrum], object],
        peak_tuning: Tuning,
        precursor_tuning: Tuning,
    ) -> None:
        self._settings, self._cleavable, self._errors, self._observe = settings, cleavable, errors, observe
        self._peak_tuning, self._tuning = peak_tuning, precursor_tuning
        self._deisotopes = deisotopes(settings, peak_tuning)
        self._tolerances, self._precursor_tolerance = fragment_tolerances(settings), precursor_tolerance(settings)
        self._isotope_log_priors = dict(zip(ISOTOPE_ERRORS, np.log(errors.isotope_shares).tolist(), strict=True))

    def precursors(self, spectrum: Spectrum) -> list[Precursor]:
        """Every charge and isotope correction to try, those of one charge together."""
        charges = searched_charges(spectrum, self._settings, self._tuning)
        corrections = self._settings.precursor_corrections or (0,)
        log_priors = {(charge, isotope): 0.0 for charge in charges for isotope in corrections}
        peaks = {charge: self._deisotoped(spectrum, charge) for charge in charges}
        if self._settings.precursor_verify:
            mz, _, peak_charges, isotopes = peaks[charges[-1]]
            for charge in self._charges_that_fragments_need(spectrum, charges[-1], mz, peak_charges, isotopes):
                log_priors |= {(charge, isotope): self._tuning.other_charge_log_prior for isotope in corrections}
            if len(spectrum.survey_mz):
                log_priors = self._checked_against_survey(spectrum, log_priors)
        precursors = []
        for charge in sorted({charge for charge, _ in log_priors}):
            prepared = self._prepared(spectrum, charge, *(peaks.get(charge) or self._deisotoped(spectrum, charge))[:3])
            if len(prepared.mono_mz) < self._peak_tuning.fewest:
                continue
            recorded_da = (spectrum.precursor_mz - PROTON_DA) * charge
            tolerance_da = self._precursor_tolerance.da(recorded_da)
            for isotope in sorted(isotope for tried, isotope in log_priors if tried == charge):
                shift_da = isotope * ISOTOPE_STEP_DA
                sought_da = recorded_da / (1 + self._errors.window_offset_ppm * 1e-6) - shift_da
                log_prior = log_priors[charge, isotope] + self._isotope_log_priors[isotope]
                mass_da, spread_da = prepared.precursor_mass_da - shift_da, self._errors.precursor_spread * tolerance_da
                precursors.append(Precursor(prepared, isotope, mass_da, sought_da, tolerance_da, spread_da, log_prior))
        return precursors

    def prepare(self, spectrum: Spectrum, charge: int) -> PreparedSpectrum:
        return self._prepared(spectrum, charge, *self._deisotoped(spectrum, charge)[:3])

    def _deisotoped(self, spectrum: Spectrum, charge: int) -> tuple[Floats, Floats, Ints, Ints]:
        mz = spectrum.mz / (1 + self._errors.fragment_offset_ppm * 1e-6)
        highest_charge = charge if self._deisotopes else 0
        return mz, *deisotope(mz, spectrum.intensity, self._tolerances[0].da(mz), highest_charge, self._peak_tuning)

    def _prepared(self, spectrum: Spectrum, charge: int, mz: Floats, summed: Floats, charges: Ints) -> PreparedSpectrum:
        recorded_da = (spectrum.precursor_mz - PROTON_DA) * charge
        mass_da = recorded_da / (1 + self._errors.precursor_offset_ppm * 1e-6)
        steps = (mz - spectrum.precursor_mz) * (charge / ISOTOPE_STEP_DA)
        reach = self._tolerances[0].da(spectrum.precursor_mz) * charge
        is_near = np.abs(steps) < self._peak_tuning.precursor_reach
        is_precursor = is_near & (np.abs(steps - np.rint(steps)) < reach) & (charges % charge == 0)
        kept = (summed > 0) & (mz > PROTON_DA) & ~is_precursor
        error_share = min(self._tuning.error_spreads * self._errors.precursor_spread, 1.0)
        prepared = PreparedSpectrum(
            mz=mz,
            intensity=spectrum.intensity,
            mono_mz=mz[kept],
            mono_intensity=summed[kept],
            mono_charge=charges[kept],
            charge=charge,
            precursor_mass_da=mass_da,
            precursor_error_da=error_share * self._precursor_tolerance.da(mass_da),
            tolerance=self._tolerances[0],
            linked_tolerance=self._tolerances[1],
            series=ion_series(spectrum, self._settings),
            cleavable=self._cleavable,
        )
        return replace(prepared, calibration=self._observe(prepared))

    def _charges_that_fragments_need(
        self, spectrum: Spectrum, charge: int, mz: Floats, charges: Ints, isotopes: Ints
    ) -> range:
        """Fragments that are heavier than their precursor show that its charge is higher than recorded."""
        unit_da, tuning = spectrum.precursor_mz - PROTON_DA, self._tuning
        masses_da = ((mz - PROTON_DA) * charges)[isotopes >= tuning.heavy_fragment_isotopes]
        too_heavy_da = masses_da[masses_da > unit_da * charge + tuning.heavy_fragment_margin_da]
        if len(too_heavy_da) < tuning.heavy_fragments_needed:
            return range(0)
        needed = math.ceil(np.sort(too_heavy_da)[-tuning.heavy_fragments_needed] / unit_da)
        highest = max(needed + 1, charge + tuning.further_charges)
        return range(needed, min(highest, self._settings.precursor_max_charge) + 1)

    def _checked_against_survey(
        self, spectrum: Spectrum, log_priors: dict[tuple[int, int], float]
    ) -> dict[tuple[int, int], float]:
        """Judge each reading by its isotopes in the MS1 scan, and add the best others if they fit about as well."""
        tuning, survey = self._tuning, (spectrum.survey_mz, spectrum.survey_intensity)
        tolerance_mz = Tolerance(tuning.survey_tolerance_ppm, "ppm").da(spectrum.precursor_mz)

        def fit(reading: tuple[int, int]) -> float:
            charge, isotope = reading
            mono_mz = spectrum.precursor_mz - isotope * ISOTOPE_STEP_DA / charge
            return envelope_fit(*survey, mono_mz, charge, tolerance_mz, self._peak_tuning)

        fits = {reading: fit(reading) for reading in log_priors}
        charges = range(self._settings.precursor_min_charge, self._settings.precursor_max_charge + 1)
        others = sorted(
            (fit(reading), reading) for reading in product(charges, range(self._peak_tuning.survey_isotopes))
        )
        least_fit = max(tuning.survey_least_fit, max(fits.values()) - tuning.survey_fit_margin)
        fits |= {reading: value for value, reading in others[-tuning.survey_readings_added :] if value > least_fit}
        highest = max(fits.values())
        return {
            key: log_priors.get(key, 0.0) + tuning.survey_fit_nats * (value - highest) for key, value in fits.items()
        }
