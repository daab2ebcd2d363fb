"""The readings of a batch of spectra, with their peaks and precursors. A reading is one spectrum at one charge."""

from typing import NamedTuple

import numpy as np

from xl_plugin.chemistry.masses import ISOTOPE_STEP_DA, PROTON_DA, mass_window_da
from xl_plugin.compiled.arrays import Floats, Ints
from xl_plugin.compiled.jit import inlined, kernel, small
from xl_plugin.spectra.peaks import WHOLE_MZ_COUNT, Peaks, deisotope, describe_peaks
from xl_plugin.spectra.precursors import (
    ISOTOPE_COUNT,
    LOWEST_ISOTOPE,
    PrecursorRules,
    check_against_survey,
    try_charge,
    try_charges_that_fragments_need,
)

READING = np.dtype(
    [(name, np.int64) for name in ("spectrum", "charge", "series_mask", "first_peak", "peak_stop")]
    + [("precursor_mz", np.float64), ("mass_da", np.float64)],  # as recorded; recalibrated, with no isotope correction
    align=True,
)
PRECURSOR = np.dtype(
    [
        ("reading", np.int64),
        ("isotope", np.int64),
        ("mass_da", np.float64),  # monoisotopic and recalibrated
        ("sought_da", np.float64),  # the centre of the window in which candidates lie
        ("tolerance_da", np.float64),
        ("spread_da", np.float64),  # the standard deviation of its error
        ("log_prior", np.float64),
    ],
    align=True,
)

_window_da = small(mass_window_da)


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


class Preparation(NamedTuple):
    """How the spectra of one file are prepared. Tolerances are (in Da, as a share of the mass)."""

    rules: PrecursorRules
    errors: MassErrors
    precursor_tolerance: tuple[float, float]
    fragment_tolerance: tuple[float, float]
    deisotopes: bool


class Recorded(NamedTuple):
    """Spectra in flat arrays. Spectrum i has the peaks from `firsts[i]` up to `firsts[i + 1]`."""

    precursor_mz: Floats
    charge_masks: Ints
    series_masks: Ints
    firsts: Ints
    mz: Floats
    """Recalibrated."""
    intensity: Floats
    survey_firsts: Ints
    survey_mz: Floats
    survey_intensity: Floats


class Readings(NamedTuple):
    """Readings ascend in spectrum and charge, and precursors in reading and isotope."""

    records: np.ndarray
    peaks: Peaks
    """Those of all readings, one after another."""
    precursors: np.ndarray


def read_all_ways(recorded: Recorded, prepared: Preparation) -> Readings:
    """Every charge and isotope correction worth trying."""
    log_priors = _log_priors(recorded, prepared)
    spectra, charges = np.nonzero(np.isfinite(log_priors).any(axis=2))
    records, peaks, _ = read_at(recorded, prepared, spectra, charges)
    has_peaks = records["peak_stop"] - records["first_peak"] >= prepared.rules.peak_tuning.fewest
    log_priors, errors = log_priors[spectra, charges], prepared.errors
    readings, places = (np.isfinite(log_priors) & has_peaks[:, None]).nonzero()
    recorded_da = ((records["precursor_mz"] - PROTON_DA) * charges)[readings]
    precursors, shifts_da = np.empty(len(readings), PRECURSOR), (places + LOWEST_ISOTOPE) * ISOTOPE_STEP_DA
    precursors["reading"], precursors["isotope"] = readings, places + LOWEST_ISOTOPE
    precursors["mass_da"] = records["mass_da"][readings] - shifts_da
    precursors["sought_da"] = recorded_da / (1 + errors.window_offset_ppm * 1e-6) - shifts_da
    precursors["tolerance_da"] = prepared.precursor_tolerance[0] + prepared.precursor_tolerance[1] * recorded_da
    precursors["spread_da"] = errors.precursor_spread * precursors["tolerance_da"]
    precursors["log_prior"] = log_priors[readings, places] + np.log(errors.isotope_shares[places])
    return Readings(records, peaks, precursors)


def heaviest_readings_da(recorded: Recorded, prepared: Preparation) -> Floats:
    """Each spectrum's precursor mass at the highest charge worth trying."""
    is_tried = np.isfinite(_log_priors(recorded, prepared)).any(axis=2)
    return (recorded.precursor_mz - PROTON_DA) * (is_tried * np.arange(is_tried.shape[1])).max(axis=1)


def read_at(recorded: Recorded, prepared: Preparation, spectra: Ints, charges: Ints) -> Readings:
    """The readings of some spectra at one charge each, without precursors."""
    records, room = np.zeros(len(spectra), READING), int(np.diff(recorded.firsts)[spectra].sum())
    records["spectrum"], records["charge"], records["series_mask"] = spectra, charges, recorded.series_masks[spectra]
    records["precursor_mz"] = recorded.precursor_mz[spectra]
    recorded_da = (records["precursor_mz"] - PROTON_DA) * charges
    records["mass_da"] = recorded_da / (1 + prepared.errors.precursor_offset_ppm * 1e-6)
    by_peak = (np.empty(room, dtype) for dtype in (np.float64, np.float64, np.int64, np.int64, np.float64))
    peaks = Peaks._make([*by_peak, np.empty(len(records) * WHOLE_MZ_COUNT, np.int32)])
    _write_peaks(recorded, prepared, records, peaks)
    return Readings(records, peaks, np.empty(0, PRECURSOR))


@small
def window_da(precursor: np.record, added_da: float) -> tuple[float, float]:
    """The window for the mass of peptides to which a linker adds this much."""
    return _window_da(precursor.sought_da - added_da, precursor.tolerance_da)


@inlined
def peaks_between(peaks: Peaks, reading: int, start: int, stop: int) -> Peaks:
    """The peaks of one reading."""
    mz, intensity, charges, outcomes, rarity_mz, firsts = peaks
    own = firsts[reading * WHOLE_MZ_COUNT : (reading + 1) * WHOLE_MZ_COUNT]
    return Peaks(
        mz[start:stop], intensity[start:stop], charges[start:stop], outcomes[start:stop], rarity_mz[start:stop], own
    )


@kernel
def _deisotoped(
    recorded: Recorded, prepared: Preparation, spectrum: int, charge: int
) -> tuple[Floats, Floats, Ints, Ints]:
    start, stop = recorded.firsts[spectrum], recorded.firsts[spectrum + 1]
    mz, highest_charge = recorded.mz[start:stop], charge if prepared.deisotopes else 0
    summed, charges, isotopes = deisotope(
        mz, recorded.intensity[start:stop], prepared.fragment_tolerance, highest_charge, prepared.rules.peak_tuning
    )
    return mz, summed, charges, isotopes


@kernel
def _log_priors(recorded: Recorded, prepared: Preparation) -> Floats:
    """[spectrum, charge, place in ISOTOPE_ERRORS]: minus infinity for what is not tried."""
    rules = prepared.rules
    log_priors = np.full((len(recorded.precursor_mz), rules.highest_charge + 1, ISOTOPE_COUNT), -np.inf)
    for spectrum, precursor_mz in enumerate(recorded.precursor_mz):
        own, highest_charge = log_priors[spectrum], 0
        for charge in range(rules.highest_charge + 1):
            if recorded.charge_masks[spectrum] >> charge & 1:
                try_charge(rules, charge, 0.0, own)
                highest_charge = charge
        if not (rules.verifies and highest_charge):
            continue
        masses_da, _, charges, isotopes = _deisotoped(recorded, prepared, spectrum, highest_charge)
        masses_da = masses_da.copy()
        for peak in range(len(charges)):
            masses_da[peak] = (masses_da[peak] - PROTON_DA) * charges[peak]
        try_charges_that_fragments_need(rules, precursor_mz, highest_charge, masses_da, isotopes, own)
        start, stop = recorded.survey_firsts[spectrum], recorded.survey_firsts[spectrum + 1]
        if start < stop:
            survey = (recorded.survey_mz[start:stop], recorded.survey_intensity[start:stop])
            check_against_survey(rules, precursor_mz, survey, own)
    return log_priors


@small
def _is_precursor(prepared: Preparation, precursor_mz: float, charge: int, mz: float, peak_charge: int) -> bool:
    steps = (mz - precursor_mz) * (charge / ISOTOPE_STEP_DA)
    reach = (prepared.fragment_tolerance[0] + prepared.fragment_tolerance[1] * precursor_mz) * charge
    is_near = abs(steps) < prepared.rules.peak_tuning.precursor_reach
    return is_near and abs(steps - np.rint(steps)) < reach and peak_charge % charge == 0


@kernel
def _write_peaks(recorded: Recorded, prepared: Preparation, records: np.ndarray, peaks: Peaks) -> None:
    """Keep each reading's monoisotopic peaks, without the unfragmented precursor, and describe them."""
    count = 0
    for number in range(len(records)):
        reading = records[number]
        mz, summed, charges, _ = _deisotoped(recorded, prepared, reading.spectrum, reading.charge)
        reading.first_peak = count
        for peak in range(len(mz)):
            is_fragment = not _is_precursor(prepared, reading.precursor_mz, reading.charge, mz[peak], charges[peak])
            if is_fragment and summed[peak] > 0 and mz[peak] > PROTON_DA:
                peaks.mz[count], peaks.intensity[count], peaks.charges[count] = mz[peak], summed[peak], charges[peak]
                count += 1
        reading.peak_stop = count
        describe_peaks(peaks_between(peaks, number, reading.first_peak, count), prepared.rules.peak_tuning)
