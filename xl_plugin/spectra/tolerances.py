"""The tolerances of a search, and what follows from them."""

from xl_plugin.chemistry.masses import Tolerance
from xl_plugin.compiled.arrays import Tuning
from xl_plugin.settings import Settings


def precursor_tolerance(settings: Settings) -> Tolerance:
    return Tolerance(settings.precursor_mass_tolerance, settings.precursor_mass_tolerance_unit)


def fragment_tolerances(settings: Settings) -> tuple[Tolerance, Tolerance]:
    """For linear and for linked fragments."""
    linear, unit = settings.fragment_mass_tolerance, settings.fragment_mass_tolerance_unit
    return Tolerance(linear, unit), Tolerance(settings.fragment_mass_tolerance_xlinks or linear, unit)


def deisotopes(settings: Settings, tuning: Tuning) -> bool:
    """`tuning` is [peaks]."""
    if settings.algorithm_deisotope == "auto":
        widest_da = max(tolerance.da(1000.0) for tolerance in fragment_tolerances(settings))
        return bool(widest_da <= tuning.deisotope_within_da + 1e-9)
    return settings.algorithm_deisotope == "true"
