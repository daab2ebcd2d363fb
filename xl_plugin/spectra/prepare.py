"""From a recorded spectrum to the precursors worth trying, each with its peaks ready to score."""

import math
from itertools import product
from typing import NamedTuple

import numpy as np

from xl_plugin.chemistry.masses import ISOTOPE_STEP_DA, PROTON_DA, Tolerance
from xl_plugin.compiled.arrays import Floats, Ints
from xl_plugin.model.calibration import ISOTOPE_ERRORS, Calibration, deisotopes, fragment_tolerances, ion_model
from xl_plugin.plugins.hooktypes import PreparedSpectrum
from xl_plugin.settings import Settings
from xl_plugin.spectra.peaks import deisotope, envelope_fit
from xl_plugin.spectra.spectrum import Spectrum

MIN_PEAKS = 3

_SERIES_BY_ACTIVATION = {"HCD": "by", "CID": "by", "ETD": "cz", "EThcD": "bcyz"}
_HIGHEST_GUESSED_CHARGE = 6
_OTHER_CHARGE_LOG_PRIOR = -3.0
_SURVEY_TOLERANCE = Tolerance(12.0, "ppm")
_SURVEY_ISOTOPE_ERRORS = range(6)
_SURVEY_FIT_NATS = 5.0
"""What a perfect isotope envelope in the survey scan is worth against none."""


class Precursor(NamedTuple):
    """One reading of what was fragmented."""

    spectrum: PreparedSpectrum
    isotope_error: int
    mass_da: float
    """Monoisotopic and recalibrated."""
    sought_da: float
    """The centre of the window in which candidates lie."""
    tolerance_da: float
    log_prior: float


def searched_charges(spectrum: Spectrum, settings: Settings) -> list[int]:
    """The charges to try before the peaks are looked at. Empty if the recorded ones lie outside the settings."""
    lowest, highest = settings.precursor_min_charge, settings.precursor_max_charge
    guesses = range(lowest, max(lowest, min(highest, _HIGHEST_GUESSED_CHARGE)) + 1)
    return sorted({charge for charge in spectrum.charges or guesses if lowest <= charge <= highest})


def ion_series(spectrum: Spectrum, settings: Settings) -> str:
    activation = settings.fragment_activation
    usual = _SERIES_BY_ACTIVATION.get(spectrum.activation if activation == "auto" else activation, "by")
    wanted = {letter for letter in "abcxyz" if getattr(settings, f"ions_{letter}_ions")}
    # The settings of b and y can only take a series away, and those of the others can only add one.
    added, removed = wanted - set("by"), set("by") - wanted
    return "".join(sorted((set(usual) | added) - removed))


class Preparer:
    """Prepares the spectra of one file."""

    def __init__(self, settings: Settings, cleavable: bool, calibration: Calibration) -> None:
        self.settings, self.calibration, self.model = settings, calibration, ion_model(calibration, settings)
        self._cleavable, self._deisotopes = cleavable, deisotopes(settings)
        self._tolerances = fragment_tolerances(settings)
        self._precursor_tolerance = Tolerance(settings.precursor_mass_tolerance, settings.precursor_mass_tolerance_unit)
        self._isotope_log_priors = dict(zip(ISOTOPE_ERRORS, np.log(calibration.isotope_shares).tolist(), strict=True))

    def precursors(self, spectrum: Spectrum) -> list[Precursor]:
        """Every charge and isotope correction to try, those of one charge together."""
        charges, corrections = searched_charges(spectrum, self.settings), self.settings.precursor_corrections or (0,)
        log_priors = {(charge, isotope): 0.0 for charge in charges for isotope in corrections}
        peaks = {charge: self._deisotoped(spectrum, charge) for charge in charges}
        if self.settings.precursor_verify:
            mz, _, peak_charges, isotopes = peaks[charges[-1]]
            for charge in self._charges_that_fragments_need(spectrum, charges[-1], mz, peak_charges, isotopes):
                log_priors |= {(charge, isotope): _OTHER_CHARGE_LOG_PRIOR for isotope in corrections}
            if len(spectrum.survey_mz):
                log_priors = self._checked_against_survey(spectrum, log_priors)
        precursors = []
        for charge in sorted({charge for charge, _ in log_priors}):
            prepared = self._prepared(spectrum, charge, *(peaks.get(charge) or self._deisotoped(spectrum, charge))[:3])
            if len(prepared.mono_mz) < MIN_PEAKS:
                continue
            recorded_da = (spectrum.precursor_mz - PROTON_DA) * charge
            for isotope in sorted(isotope for tried, isotope in log_priors if tried == charge):
                shift_da = isotope * ISOTOPE_STEP_DA
                sought_da = recorded_da / (1 + self.calibration.known_precursor_offset_ppm * 1e-6) - shift_da
                log_prior = log_priors[charge, isotope] + self._isotope_log_priors[isotope]
                mass_da, tolerance_da = prepared.precursor_mass_da - shift_da, self._precursor_tolerance.da(recorded_da)
                precursors.append(Precursor(prepared, isotope, mass_da, sought_da, tolerance_da, log_prior))
        return precursors

    def prepare(self, spectrum: Spectrum, charge: int) -> PreparedSpectrum:
        return self._prepared(spectrum, charge, *self._deisotoped(spectrum, charge)[:3])

    def _deisotoped(self, spectrum: Spectrum, charge: int) -> tuple[Floats, Floats, Ints, Ints]:
        mz = spectrum.mz / (1 + self.calibration.fragment_offset_ppm * 1e-6)
        return mz, *deisotope(mz, spectrum.intensity, self._tolerances[0].da(mz), charge if self._deisotopes else 0)

    def _prepared(self, spectrum: Spectrum, charge: int, mz: Floats, summed: Floats, charges: Ints) -> PreparedSpectrum:
        recorded_da = (spectrum.precursor_mz - PROTON_DA) * charge
        mass_da = recorded_da / (1 + self.calibration.precursor_offset_ppm * 1e-6)
        steps = (mz - spectrum.precursor_mz) * (charge / ISOTOPE_STEP_DA)
        reach = self._tolerances[0].da(spectrum.precursor_mz) * charge
        is_precursor = (np.abs(steps) < 3.5) & (np.abs(steps - np.rint(steps)) < reach) & (charges % charge == 0)
        kept = (summed > 0) & (mz > PROTON_DA) & ~is_precursor
        return PreparedSpectrum(
            mz=mz,
            intensity=spectrum.intensity,
            mono_mz=mz[kept],
            mono_intensity=summed[kept],
            mono_charge=charges[kept],
            charge=charge,
            precursor_mass_da=mass_da,
            precursor_error_da=min(2 * self.calibration.precursor_spread, 1.0) * self._precursor_tolerance.da(mass_da),
            tolerance=self._tolerances[0],
            linked_tolerance=self._tolerances[1],
            series=ion_series(spectrum, self.settings),
            cleavable=self._cleavable,
            calibration=self.model,
        )

    def _charges_that_fragments_need(
        self, spectrum: Spectrum, charge: int, mz: Floats, charges: Ints, isotopes: Ints
    ) -> range:
        """Fragments that outweigh their precursor show that its charge is higher than recorded."""
        unit_da = spectrum.precursor_mz - PROTON_DA
        masses_da = ((mz - PROTON_DA) * charges)[isotopes >= 2]
        too_heavy_da = masses_da[masses_da > unit_da * charge + 5]
        if len(too_heavy_da) < 2:
            return range(0)
        needed = math.ceil(np.sort(too_heavy_da)[-2] / unit_da)
        return range(needed, min(max(needed + 1, charge + 2), self.settings.precursor_max_charge) + 1)

    def _checked_against_survey(
        self, spectrum: Spectrum, log_priors: dict[tuple[int, int], float]
    ) -> dict[tuple[int, int], float]:
        """Weigh each reading by its isotopes in the MS1 scan, and add the best two if they fit about as well."""
        tolerance_mz = _SURVEY_TOLERANCE.da(spectrum.precursor_mz)

        def fit(reading: tuple[int, int]) -> float:
            charge, isotope = reading
            mono_mz = spectrum.precursor_mz - isotope * ISOTOPE_STEP_DA / charge
            return envelope_fit(spectrum.survey_mz, spectrum.survey_intensity, mono_mz, charge, tolerance_mz)

        fits = {reading: fit(reading) for reading in log_priors}
        charges = range(self.settings.precursor_min_charge, self.settings.precursor_max_charge + 1)
        others = sorted((fit(reading), reading) for reading in product(charges, _SURVEY_ISOTOPE_ERRORS))
        least_fit = max(0.8, max(fits.values()) - 0.1)
        fits |= {reading: value for value, reading in others[-2:] if value > least_fit}
        highest = max(fits.values())
        return {key: log_priors.get(key, 0.0) + _SURVEY_FIT_NATS * (value - highest) for key, value in fits.items()}
