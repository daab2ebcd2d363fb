"""What every reader does with a spectrum that it has parsed: clean it, then hand it on or count it as skipped."""

import logging
import operator
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from xl_plugin.chemistry.masses import PROTON_DA
from xl_plugin.compiled.arrays import Floats
from xl_plugin.files.text import StrPath, printable
from xl_plugin.plugins.formats import Spectrum
from xl_plugin.settings import ACTIVATIONS
from xl_plugin.spectra.readers.peaks import LARGEST_VALUE, centroids, check_peak_count

_SCAN_PATTERNS = [
    re.compile(pattern, re.IGNORECASE | re.ASCII)
    for pattern in (
        r"^frame=\d+ scan=\d+ precursor=(\d{1,15})$",  # timsTOF, whose "scan" is a mobility
        r"(?<![a-z])scan(?:Id)?=(\d{1,15})(?!\d)",  # native ids, also inside titles
        r"\.(\d{1,15})\.\d{1,15}\.\d{0,3}(?:\.\d{1,3})?(?:\.dta)?(?:[\s,;]|$)",  # run.first.last.charge
        r"(?:\b|Finnegan)scan(?:s|[ _]?(?:number|no|nr))?[:=#\s\"]{1,4}(\d{1,15})\b",  # Proteome Discoverer, Distiller
        r"\bRawFile:.{1,300}?\bIndex: ?(\d{1,15})\b",  # MaxQuant
        r"(?<=[\d ])min,? #(\d{1,15})\b",  # Bruker
        r"^(?:spectrum=)?(\d{1,15})$",
    )
]
_METHOD_IN_FILTER = re.compile(r"@(?<=\d@)([a-z]{3})\d")
_ANALYSER_IN_FILTER = re.compile(r"\b([A-Z]{2,3})MS (?:\{[\d,]+\} +)?[+-] ")


def scan_number(spectrum_id: str, index: int) -> int:
    """The scan number in a native id or title; failing that, the spectrum's place in the file, from 1."""
    for pattern in _SCAN_PATTERNS:
        if match := pattern.search(spectrum_id):
            return int(match[1])
    return index + 1


@lru_cache(maxsize=256)
def activation_named(text: str) -> str:
    """The activation that method names stand for, such as `ETD+SA` or `ETD HCD`; empty if none is known."""
    names = set(re.findall(r"[A-Z]+", text.upper()))
    beam, trap = names & {"HCD", "HCID"}, names & {"CID", "CAD", "LCID", "TRAP", "PQD"}
    if names & {"ETHCD", "ETCID"}:
        return "EThcD"
    if names & {"ETD", "ECD"}:
        return "EThcD" if beam or trap or "SA" in names else "ETD"
    return "HCD" if beam else "CID" if trap else ""


def activation_in_filter(text: str) -> str:
    """The activation in a Thermo scan filter, such as `ms2 665.69@etd25.00@hcd20.00` or `sa Full ms2 665.69@etd50`."""
    methods = _METHOD_IN_FILTER.findall(text)
    return activation_named(" ".join(methods + ["sa"] * (" sa " in text))) if methods else ""


def ion_trap_in_filter(text: str) -> bool | None:
    """Whether a Thermo scan filter, such as `ITMS + c NSI`, names the ion trap; None if it names no analyser."""
    found = _ANALYSER_IN_FILTER.search(text) if "MS " in text else None
    return found[1] == "IT" if found else None


@dataclass
class Collector:
    path: StrPath
    on_spectrum: Callable[[Spectrum], object]
    skipped: Counter[str]
    seen: int = 0
    """Spectra above MS1, usable or not."""
    with_several_precursors: int = 0

    def wants_level(self, ms_level: float) -> bool:
        if ms_level > 2:
            self.skip("MS3 or higher")
        return ms_level == 2

    def skip(self, reason: str) -> None:
        self.seen += 1
        self.skipped[reason] += 1

    def add(self, raw: Spectrum, place: str, *, profile: bool | None = None, negative: bool = False) -> None:
        """Takes an MS2 spectrum with its peaks and charges as the file lists them."""
        mz, intensity = centroids(raw.mz, raw.intensity, profile)
        check_peak_count(len(mz), place)
        charges = tuple(sorted({charge for charge in raw.charges if charge > 0}))
        if not PROTON_DA < raw.precursor_mz < LARGEST_VALUE:
            self.skip("no precursor m/z")
        elif negative or (not charges and any(raw.charges)):
            self.skip("negative ions")
        elif not len(mz):
            self.skip("no peaks")
        else:
            self.seen += 1
            self.on_spectrum(
                replace(raw, spectrum_id=printable(raw.spectrum_id), mz=mz, intensity=intensity, charges=charges)
            )

    def report(self) -> None:
        if self.with_several_precursors:
            logging.getLogger("xl_plugin").warning(
                "%s: spectra with several precursors, of which the first is searched: %d.",
                self.path,
                self.with_several_precursors,
            )


@dataclass
class CheckingCollector(Collector):
    """For a plugin's reader. Lists will do for arrays, and what the search cannot use is the reader's fault."""

    indexes: set[int] = field(default_factory=set)

    def add(self, raw: Spectrum, place: str, *, profile: bool | None = None, negative: bool = False) -> None:
        index = operator.index(raw.index)
        if index < 0 or index in self.indexes:
            raise ValueError(f"{place}: each spectrum needs an index of its own, from 0, but this one has {index}")
        if raw.activation not in ("", *ACTIVATIONS):
            raise ValueError(f"{place}: the activation {raw.activation!r} must be empty or one of {ACTIVATIONS}")
        self.indexes.add(index)
        plain = Spectrum(
            *(index, operator.index(raw.scan), str(raw.spectrum_id), float(raw.rt_seconds), float(raw.precursor_mz)),
            tuple(map(operator.index, raw.charges)),
            *_peak_arrays(raw.mz, raw.intensity, place),
            raw.activation,
            *centroids(*_peak_arrays(raw.survey_mz, raw.survey_intensity, place), profile=None),
            bool(raw.is_ion_trap),
        )
        super().add(plain, place, profile=profile, negative=negative)


def _peak_arrays(mz: Floats, intensity: Floats, place: str) -> tuple[Floats, Floats]:
    mz, intensity = np.asarray(mz, np.float64), np.asarray(intensity, np.float64)
    if mz.ndim != 1 or mz.shape != intensity.shape:
        raise ValueError(f"{place}: m/z and intensity must be flat and of one length")
    return mz, intensity
