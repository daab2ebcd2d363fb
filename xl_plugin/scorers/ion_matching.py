"""What the scorers share: the charges at which ions are sought, and the peaks that they fall on."""

from typing import NamedTuple

import numpy as np

from xl_plugin.chemistry.masses import PROTON_DA
from xl_plugin.compiled.arrays import Bools, Floats, Ints
from xl_plugin.model.tuning import TUNING
from xl_plugin.plugins.hooktypes import ION_FORMS, CandidateIons, PreparedSpectrum


def fragment_charges(precursor_charge: int, cargo: str) -> range:
    """A linked ion may keep every proton. Other ions are part of one chain, and leave some with the rest."""
    highest = precursor_charge
    if cargo != "linked":
        highest = min(precursor_charge - 1, TUNING.quick_score.highest_piece_charge)
    return range(1, max(highest, 1) + 1)


def may_have_charge(spectrum: PreparedSpectrum, charge: int) -> Bools:
    """For each deisotoped peak, whether its isotopes allow this charge."""
    return (spectrum.mono_charge == charge) | (spectrum.mono_charge == 0)


class IonMatches(NamedTuple):
    """One entry for each ion and charge that has a peak."""

    ion: Ints
    peak: Ints
    """Place among the deisotoped peaks."""


def charge_counts(spectrum: PreparedSpectrum, ions: CandidateIons) -> Ints:
    """At how many charges each ion is sought."""
    return np.array([len(fragment_charges(spectrum.charge, cargo)) for cargo in ION_FORMS])[ions.form]


def match_ions(spectrum: PreparedSpectrum, ions: CandidateIons, kept: Bools) -> IonMatches:
    """Gives each ion, at each of its charges, the nearest of the kept peaks if that lies within the tolerance."""
    highest_charges, is_linked = charge_counts(spectrum, ions), ions.form == ION_FORMS.index("linked")
    found = [IonMatches(np.empty(0, np.int64), np.empty(0, np.int64))]
    for charge in range(1, spectrum.charge + 1):
        peaks = np.flatnonzero(kept & may_have_charge(spectrum, charge))
        if not len(peaks):
            continue
        sought = np.flatnonzero(highest_charges >= charge)
        mz = ions.mass_da[sought] / charge + PROTON_DA
        peak_mz = spectrum.mono_mz[peaks]
        nearest = _nearest(peak_mz, mz)
        tolerance_da = np.where(is_linked[sought], spectrum.linked_tolerance.da(mz), spectrum.tolerance.da(mz))
        hit = np.abs(peak_mz[nearest] - mz) <= tolerance_da
        found.append(IonMatches(sought[hit], peaks[nearest[hit]]))
    return IonMatches(*map(np.concatenate, zip(*found, strict=True)))


def _nearest(ascending: Floats, values: Floats) -> Ints:
    return ((ascending[1:] + ascending[:-1]) / 2).searchsorted(values)
