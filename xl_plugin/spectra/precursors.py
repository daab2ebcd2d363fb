"""The precursors worth trying for a recorded spectrum: its charges and isotope corrections, each with its prior."""

from typing import NamedTuple

import numpy as np

from xl_plugin.chemistry.masses import ISOTOPE_STEP_DA, PROTON_DA
from xl_plugin.compiled.arrays import Floats, Ints, Tuning
from xl_plugin.compiled.jit import kernel, leaf, small
from xl_plugin.plugins.formats import Spectrum
from xl_plugin.settings import Settings
from xl_plugin.spectra.peaks import envelope_fit

ISOTOPE_ERRORS = range(-5, 11)
LOWEST_ISOTOPE, ISOTOPE_COUNT = ISOTOPE_ERRORS[0], len(ISOTOPE_ERRORS)


class PrecursorRules(NamedTuple):
    corrections: Ints
    lowest_charge: int
    highest_charge: int
    verifies: bool
    peak_tuning: Tuning
    """[peaks]"""
    tuning: Tuning
    """[precursors]"""


def searched_charges(spectrum: Spectrum, settings: Settings, tuning: Tuning) -> list[int]:
    """The charges to try before the peaks are looked at. Empty if the recorded ones lie outside the settings."""
    lowest, highest = settings.precursor_min_charge, settings.precursor_max_charge
    charges = spectrum.charges or range(lowest, max(lowest, min(highest, tuning.highest_guessed_charge)) + 1)
    return sorted({charge for charge in charges if lowest <= charge <= highest})


@small
def try_charge(rules: PrecursorRules, charge: int, log_prior: float, log_priors: Floats) -> None:
    """`log_priors[charge, isotope - LOWEST_ISOTOPE]` is minus infinity for a precursor that is not tried."""
    for place in range(len(rules.corrections)):
        log_priors[charge, rules.corrections[place] - LOWEST_ISOTOPE] = log_prior


@kernel
def try_charges_that_fragments_need(
    rules: PrecursorRules, precursor_mz: float, charge: int, masses_da: Floats, isotopes: Ints, log_priors: Floats
) -> None:
    """Fragments that are heavier than their precursor show that its charge is higher than recorded."""
    unit_da, tuning = precursor_mz - PROTON_DA, rules.tuning
    heaviest_da, count = np.zeros(tuning.heavy_fragments_needed), 0
    for peak in range(len(masses_da)):
        is_too_heavy = masses_da[peak] > unit_da * charge + tuning.heavy_fragment_margin_da
        if is_too_heavy and isotopes[peak] >= tuning.heavy_fragment_isotopes:
            lightest = heaviest_da.argmin()
            heaviest_da[lightest], count = max(heaviest_da[lightest], masses_da[peak]), count + 1
    if count >= tuning.heavy_fragments_needed and unit_da > 0:
        needed = int(np.ceil(heaviest_da.min() / unit_da))
        for other in range(needed, min(max(needed + 1, charge + tuning.further_charges), rules.highest_charge) + 1):
            try_charge(rules, other, tuning.other_charge_log_prior, log_priors)


@leaf
def _fit(rules: PrecursorRules, precursor_mz: float, survey: tuple[Floats, Floats], charge: int, isotope: int) -> float:
    tolerance_mz = rules.tuning.survey_tolerance_ppm * 1e-6 * precursor_mz
    mono_mz = precursor_mz - isotope * ISOTOPE_STEP_DA / charge
    return envelope_fit(survey[0], survey[1], mono_mz, charge, tolerance_mz, rules.peak_tuning)


@kernel
def check_against_survey(
    rules: PrecursorRules, precursor_mz: float, survey: tuple[Floats, Floats], log_priors: Floats
) -> None:
    """Judge each precursor by its isotopes in the MS1 scan, and add the best others if they fit about as well."""
    tuning, fits, others = rules.tuning, np.zeros(log_priors.shape), np.zeros(log_priors.shape)
    for charge in range(rules.lowest_charge, rules.highest_charge + 1):
        for place in range(ISOTOPE_COUNT):
            if log_priors[charge, place] > -np.inf:
                fits[charge, place] = _fit(rules, precursor_mz, survey, charge, place + LOWEST_ISOTOPE)
        for isotope in range(rules.peak_tuning.survey_isotopes):
            others[charge, isotope - LOWEST_ISOTOPE] = _fit(rules, precursor_mz, survey, charge, isotope)
    least_fit = max(tuning.survey_least_fit, fits.max() - tuning.survey_fit_margin)
    for _ in range(tuning.survey_readings_added):
        charge, place = divmod(int(others.argmax()), ISOTOPE_COUNT)
        fit, others[charge, place] = others[charge, place], 0.0
        is_new = fit > least_fit and log_priors[charge, place] == -np.inf
        # Every second peak of an envelope looks like an envelope at half the charge, and so on.
        if is_new and not (fits[2 * charge :: charge] >= fit).any():
            fits[charge, place], log_priors[charge, place] = fit, 0.0
    best_fit = fits.max()
    for charge in range(len(log_priors)):
        for place in range(ISOTOPE_COUNT):
            log_priors[charge, place] += tuning.survey_fit_nats * (fits[charge, place] - best_fit)
