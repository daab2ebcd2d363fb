"""Reads a pyOpenMS MSExperiment as the mzML reader would read its file."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any

from xl_plugin.spectra.readers.collector import Collector, activation_named
from xl_plugin.spectra.readers.scans import Scan
from xl_plugin.spectra.readers.surveys import Survey, Surveys

_PROFILE_BY_TYPE = {"CENTROID": False, "PROFILE": True}
_ION_TRAPS = ("PAULIONTRAP", "RADIALEJECTIONLINEARIONTRAP", "AXIALEJECTIONLINEARIONTRAP", "IT", "LIT")


@dataclass(frozen=True, eq=False)
class HeldSpectra:
    """An experiment in memory. It stands in for a path, which names its run."""

    path: str
    experiment: Any

    def __fspath__(self) -> str:
        return self.path

    __str__ = __fspath__


def read_experiment(experiment: Any, collector: Collector) -> None:
    surveys = Surveys()
    analysers = sorted(experiment.getInstrument().getMassAnalyzers(), key=lambda one: one.getOrder())
    ends_in_ion_trap = any(
        _name(last.getType(), "MassAnalyzer", "AnalyzerType") in _ION_TRAPS for last in analysers[-1:]
    )
    for index, scan in enumerate(experiment):
        native_id = text_of(scan.getNativeID())
        profile = _PROFILE_BY_TYPE.get(_name(scan.getType(), "SpectrumSettings", "SpectrumType"))
        # OpenMS has -1 for no time.
        rt_seconds = scan.getRT() if scan.getRT() >= 0 else math.nan
        if scan.getMSLevel() == 1:
            # Their peaks are in memory anyway, so they count for nothing towards the room that surveys may take.
            surveys.add(Survey(native_id, rt_seconds, profile, 0, scan.get_peaks))
        if not collector.wants_level(scan.getMSLevel()):
            continue
        precursors = scan.getPrecursors()
        ions = [
            (one.getMZ(), [one.getCharge()] if one.getCharge() else one.getPossibleChargeStates()) for one in precursors
        ]
        parent_id = _meta(precursors[0], "spectrum_ref") if precursors else ""
        members = (member for one in precursors for member in one.getActivationMethods())
        methods = (_name(member, "Precursor", "ActivationMethod") for member in members)
        measured = _meta(scan, "filter string"), activation_named(" ".join(methods)), ends_in_ion_trap
        described = Scan(index, native_id, rt_seconds, scan.get_peaks(), ions, parent_id, *measured)
        collector.with_several_precursors += described.has_several_precursors
        spectrum = described.spectrum(surveys)
        is_negative = _name(scan.getInstrumentSettings().getPolarity(), "IonSource", "Polarity") == "NEGATIVE"
        collector.add(spectrum, f"{collector.path}, spectrum {index + 1}", profile=profile, negative=is_negative)


def _name(member: Any, owner: str, enumeration: str) -> str:
    """Of a member of an enumeration. Older pyOpenMS gives only its number, which differs between versions."""
    return str(member.name) if hasattr(member, "name") else _names(owner, enumeration).get(member, "")


@cache
def _names(owner: str, enumeration: str) -> dict[int, str]:
    import pyopenms

    members = getattr(getattr(pyopenms, owner), enumeration, None) or getattr(pyopenms, enumeration)
    return {getattr(members, name): name for name in dir(members) if name[0].isupper()}


def text_of(value: object) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def _meta(item: Any, key: str) -> str:
    return text_of(item.getMetaValue(key)) if item.metaValueExists(key) else ""
