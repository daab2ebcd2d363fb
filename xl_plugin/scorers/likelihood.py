"""The `likelihood` scorer: what a matched or a missing ion says, given the peak's rank and the peaks around it."""

from functools import cache

import numpy as np

from xl_plugin.compiled.arrays import Ints
from xl_plugin.model import ion_model as im
from xl_plugin.model.calibration import Calibration, grid_width_da, ion_model
from xl_plugin.plugins.hooktypes import ION_FORMS, WHOLE_CHAIN, IonWeights, PreparedSpectrum
from xl_plugin.scorers.ion_matching import fragment_charges
from xl_plugin.settings import Settings
from xl_plugin.spectra.peaks import describe_peaks


def weigh(spectrum: PreparedSpectrum, settings: Settings) -> list[IonWeights]:
    if not len(spectrum.mono_mz):
        return []
    model = spectrum.calibration or ion_model(Calibration(), settings)
    kinds, labels = _ion_kinds(spectrum.series, spectrum.charge, spectrum.cleavable)
    peaks = describe_peaks(spectrum.mono_mz, spectrum.mono_intensity, spectrum.mono_charge)
    precursor = (spectrum.precursor_mass_da, spectrum.charge, spectrum.precursor_error_da)
    edges_mz, weights, counts = im.likelihood_steps(peaks, model, kinds, precursor, grid_width_da(settings) / 2)
    return [
        IonWeights(edges_mz[kind, : count + 1], weights[kind, :count], *labels[kind])
        for kind, count in enumerate(counts.tolist())
    ]


@cache
def _ion_kinds(series: str, charge: int, cleavable: bool) -> tuple[Ints, list[tuple[str, tuple[int], tuple[str]]]]:
    """Each series, form and charge that gets a step function: as numbers, and as the hook spells them."""
    kinds = [(letter, im.LINEAR, z) for letter in series for z in fragment_charges(charge, "linear")]
    kinds += [(letter, im.LINKED, z) for letter in series for z in fragment_charges(charge, "linked")]
    if cleavable:
        stub_charges = fragment_charges(charge, "stub")
        kinds += [(letter, im.FIRST_STUB, z) for letter in series + WHOLE_CHAIN for z in stub_charges]
    numbers = np.array([(im.SERIES.index(letter), form, z) for letter, form, z in kinds], np.int64).reshape(-1, 3)
    return numbers, [(letter, (z,), (ION_FORMS[form],)) for letter, form, z in kinds]
