"""Reads mzML. Terms are known by their PSI-MS accessions, since their names change between versions."""

import math
from dataclasses import dataclass, field
from functools import partial
from xml.etree.ElementTree import Element

import numpy as np

from xl_plugin.compiled.arrays import Floats
from xl_plugin.errors import InputCorruptError
from xl_plugin.files.text import StrPath
from xl_plugin.files.xml import XmlFile
from xl_plugin.spectra.readers.binary_arrays import damaged_peaks, decode_array
from xl_plugin.spectra.readers.collector import Collector, activation_in_filter, activation_named, scan_number
from xl_plugin.spectra.readers.surveys import Survey, Surveys
from xl_plugin.spectra.readers.text_fields import charges_in, number
from xl_plugin.spectra.spectrum import Spectrum

_MS_LEVEL, _MS1_SPECTRUM = "MS:1000511", "MS:1000579"
_CENTROID, _PROFILE, _NEGATIVE_SCAN = "MS:1000127", "MS:1000128", "MS:1000129"
_START_TIME, _FILTER = "MS:1000016", "MS:1000512"
_SELECTED_MZ, _PLAIN_MZ, _ISOLATED_MZ = "MS:1000744", "MS:1000040", "MS:1000827"
_CHARGE, _POSSIBLE_CHARGE = "MS:1000041", "MS:1000633"
_MZ_ARRAY, _INTENSITY_ARRAY = "MS:1000514", "MS:1000515"
_SECONDS_IN = {"UO:0000031": 60.0, "MS:1000038": 60.0, "minute": 60.0, "UO:0000028": 0.001, "UO:0000032": 3600.0}
_ACTIVATIONS = {
    **dict.fromkeys(["MS:1000133", "MS:1000282", "MS:1000433", "MS:1000599", "MS:1002472", "MS:1002679"], "CID"),
    **dict.fromkeys(["MS:1000422", "MS:1002481", "MS:1002678"], "HCD"),
    **dict.fromkeys(["MS:1000250", "MS:1000598", "MS:1003294"], "ETD"),
    **dict.fromkeys(["MS:1002631", "MS:1003182"], "EThcD"),
}
_DTYPES = {
    **dict.fromkeys(["MS:1002312", "MS:1002746"], "linear"),
    **dict.fromkeys(["MS:1002313", "MS:1002747"], "pic"),
    **dict.fromkeys(["MS:1002314", "MS:1002748"], "slof"),
    "MS:1000523": "<f8",
    "MS:1000521": "<f4",
    "MS:1000522": "<i8",
    "MS:1000519": "<i4",
}
"""MS-Numpress comes first, because its arrays also name the type that they were made from."""
_ZIPPED = {"MS:1000574", "MS:1002746", "MS:1002747", "MS:1002748", "MS:1003088"}
_COMPRESSIONS = _ZIPPED | {"MS:1000576", "MS:1002312", "MS:1002313", "MS:1002314"}

Terms = dict[str, list[Element]]


def read_mzml(path: StrPath, collector: Collector) -> None:
    reader = _Reader(collector)
    index = 0
    for element, _ in XmlFile(path).elements(("referenceableParamGroup", "spectrum")):
        if element.tag == "spectrum":
            reader.read(element, index, f"{path}, spectrum {index + 1} ({element.get('id', '')[:80]})")
            index += 1
        else:
            reader.groups[element.get("id")] = element


@dataclass
class _Reader:
    collector: Collector
    groups: dict[str | None, Element] = field(default_factory=dict)
    surveys: Surveys = field(default_factory=Surveys)

    def terms(self, *elements: Element | None) -> Terms:
        """The elements' terms by accession, with those of the groups that they refer to."""
        terms: Terms = {}
        for element in elements:
            for child in element if element is not None else ():
                is_reference = child.tag == "referenceableParamGroupRef"
                for term in self.groups.get(child.get("ref"), ()) if is_reference else (child,):
                    terms.setdefault(term.get("accession", ""), []).append(term)
        return terms

    def read(self, element: Element, index: int, place: str) -> None:
        terms = self.terms(element, next(element.iter("scan"), None))
        precursors = list(element.iter("precursor"))
        level = _number(terms, _MS_LEVEL, place) or (1 if _MS1_SPECTRUM in terms else 2 if precursors else 0)
        native_id, rt_seconds = element.get("id", ""), _rt_seconds(terms, place)
        profile = False if _CENTROID in terms else True if _PROFILE in terms else None
        arrays = [(self.terms(array), array.findtext("binary", "")) for array in element.iter("binaryDataArray")]
        if level == 1:
            characters = sum(len(text) for _, text in arrays)
            self.surveys.add(Survey(native_id, rt_seconds, profile, characters, partial(_peaks, arrays, place)))
        if not self.collector.wants_level(level):
            return
        ions = [ion for precursor in precursors for ion in self.ions(precursor, place)] or [(0.0, ())]
        self.collector.with_several_precursors += len({mz for mz, _ in ions}) > 1
        precursor_mz = ions[0][0]
        methods = " ".join(_ACTIVATIONS.get(accession, "") for accession in self.terms(*element.iter("activation")))
        parent_id = precursors[0].get("spectrumRef") if precursors else None
        mz, intensity = _peaks(arrays, place)
        survey_mz, survey_intensity = self.surveys.peaks_near(precursor_mz, parent_id, rt_seconds)
        spectrum = Spectrum(
            index=index,
            scan=scan_number(native_id, index),
            spectrum_id=native_id or f"index={index}",
            rt_seconds=rt_seconds,
            precursor_mz=precursor_mz,
            charges=tuple(charge for mz, charges in ions if mz == precursor_mz for charge in charges),
            mz=mz,
            intensity=intensity,
            # The filter is the instrument's own word. Older converters call HCD CID, and drop supplemental activation.
            activation=activation_in_filter(_value(terms, _FILTER)) or activation_named(methods),
            survey_mz=survey_mz,
            survey_intensity=survey_intensity,
        )
        self.collector.add(spectrum, place, profile=profile, negative=_NEGATIVE_SCAN in terms)

    def ions(self, precursor: Element, place: str) -> list[tuple[float, tuple[int, ...]]]:
        """The m/z and charges of each selected ion. The isolation window stands in for a missing m/z."""
        ions = []
        for terms in [self.terms(ion) for ion in precursor.iter("selectedIon")] or [{}]:
            mz = _number(terms, _SELECTED_MZ, place) or _number(terms, _PLAIN_MZ, place)
            mz = mz or _number(self.terms(precursor.find("isolationWindow")), _ISOLATED_MZ, place)
            charges = charges_in(_value(terms, _CHARGE), place)
            if not any(charges):
                charges = charges_in(" ".join(term.get("value", "") for term in terms.get(_POSSIBLE_CHARGE, ())), place)
            ions.append((mz, charges))
        return ions


def _value(terms: Terms, accession: str) -> str:
    return terms[accession][0].get("value", "") if accession in terms else ""


def _number(terms: Terms, accession: str, place: str) -> float:
    """0 where the term is missing."""
    text = _value(terms, accession)
    return number(text, terms[accession][0].get("name", accession), place) if text else 0.0


def _rt_seconds(terms: Terms, place: str) -> float:
    if not _value(terms, _START_TIME):
        return math.nan
    term = terms[_START_TIME][0]
    unit = term.get("unitAccession") or term.get("unitName", "")
    return _number(terms, _START_TIME, place) * _SECONDS_IN.get(unit, 1.0)


def _peaks(arrays: list[tuple[Terms, str]], place: str) -> tuple[Floats, Floats]:
    mz, intensity = (
        next((_decoded(terms, text, place) for terms, text in arrays if kind in terms and text), np.empty(0))
        for kind in (_MZ_ARRAY, _INTENSITY_ARRAY)
    )
    if len(mz) != len(intensity):
        raise damaged_peaks(place)
    return mz, intensity


def _decoded(terms: Terms, text: str, place: str) -> Floats:
    dtype = next((dtype for accession, dtype in _DTYPES.items() if accession in terms), None)
    if dtype is None or _COMPRESSIONS.isdisjoint(terms):
        raise InputCorruptError(
            f"{place}: its peaks are stored in a way that cannot be read. Convert the file with zlib or MS-Numpress."
        )
    return decode_array(text, dtype, not _ZIPPED.isdisjoint(terms), place)
