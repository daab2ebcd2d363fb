"""From a file's Calibration to spectra that are ready to score."""

from functools import cache

import numpy as np

from xl_plugin.chemistry.enzymes import protease
from xl_plugin.chemistry.fragments import series_mask
from xl_plugin.chemistry.masses import RESIDUES_DA, WATER_DA
from xl_plugin.chemistry.modifications import look_up
from xl_plugin.compiled.arrays import Floats
from xl_plugin.model.calibration import Calibration
from xl_plugin.model.ion_model import IonModel, Observation, tabulate_fragments
from xl_plugin.model.tuning import TUNING
from xl_plugin.plugins.hooktypes import PreparedSpectrum
from xl_plugin.settings import Settings
from xl_plugin.spectra.peaks import Peaks, described_peaks
from xl_plugin.spectra.prepare import Preparer
from xl_plugin.spectra.readings import MassErrors
from xl_plugin.spectra.tolerances import deisotopes, fragment_tolerances

_RESIDUES = "LAGVESIKRDTPNQFYMHCW"
"""Those of `residue_percent`."""


def calibrated_preparer(settings: Settings, cleavable: bool, calibration: Calibration) -> Preparer:
    """Each spectrum that it prepares has its Observation as `calibration`, for the scorer and the evidence alike."""
    errors = MassErrors(
        float(calibration.precursor_offset_ppm),
        float(calibration.known_precursor_offset_ppm),
        float(calibration.precursor_spread),
        float(calibration.fragment_offset_ppm),
        calibration.isotope_shares,
    )
    model = ion_model(calibration, settings)

    def observed(peaks: Peaks, mask: int, charge: int) -> Observation:
        return Observation(peaks, model, mask, settings.ions_neutral_losses, charge)

    return Preparer(settings, cleavable, errors, observed, (TUNING.peaks, TUNING.precursors))


def observe(spectrum: PreparedSpectrum, model: IonModel, settings: Settings) -> Observation:
    """For a spectrum that no Preparer made."""
    peaks = described_peaks(spectrum.mono_mz, spectrum.mono_intensity, spectrum.mono_charge, TUNING.peaks)
    return Observation(peaks, model, series_mask(spectrum.series), settings.ions_neutral_losses, spectrum.charge)


def ion_model(calibration: Calibration, settings: Settings) -> IonModel:
    tuning, outcomes = TUNING.ions, calibration.outcomes
    seen = np.minimum(1 / (1 + np.exp(-calibration.seen_logits())) / tuning.cleaved_share, tuning.highest_seen)
    if not deisotopes(settings, TUNING.peaks):
        outcomes = np.tile(sum(np.split(outcomes, 2, axis=-1)), 2)
    tolerances = [item.line() for item in fragment_tolerances(settings)]
    percent = tuple(tuning.residue_percent.tolist())
    shares = _fragment_shares(protease(settings).cuts_after, settings.modifications_fixed, percent)
    return IonModel(
        seen,
        outcomes,
        np.array(tolerances),
        float(calibration.fragment_spread),
        float(calibration.linker_cleaves),
        shares,
        tuning,
    )


@cache
def _fragment_shares(last_residues: str, fixed: tuple[str, ...], residue_percent: tuple[int, ...]) -> Floats:
    masses_da = {letter: RESIDUES_DA[letter] for letter in _RESIDUES}
    for modification in {look_up(name) for name in fixed}:
        for letter in set(modification.residues) & set(masses_da) if not modification.terminus else ():
            masses_da[letter] += modification.mass_da
    shares = np.array(residue_percent) / 100
    last_shares = shares * np.array([letter in last_residues or not last_residues for letter in masses_da])
    starts = ((shares, 0.0), (last_shares / max(last_shares.sum(), 1e-9), WATER_DA))
    masses = np.array([*masses_da.values()])
    return np.stack([tabulate_fragments(masses, first, shares, start_da) for first, start_da in starts])
