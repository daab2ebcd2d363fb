"""Reads mzML. Terms are known by their PSI-MS accessions, since their names change between versions."""

import math
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple
from weakref import WeakKeyDictionary
from xml.etree.ElementTree import Element

import numpy as np

from xl_plugin.compiled.arrays import Floats
from xl_plugin.errors import InputCorruptError
from xl_plugin.files.text import StrPath
from xl_plugin.files.xml import XmlFile
from xl_plugin.files.xml_repeats import Repeats
from xl_plugin.spectra.readers.binary_arrays import damaged_peaks, decode_array
from xl_plugin.spectra.readers.collector import Collector, activation_named
from xl_plugin.spectra.readers.scans import Scan
from xl_plugin.spectra.readers.surveys import Survey, Surveys
from xl_plugin.spectra.readers.text_fields import charges_in, number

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
_ION_TRAPS = {"MS:1000264", "MS:1000291", "MS:1000082", "MS:1000078", "MS:1000083"}
_VARYING = ("value", "id", "index", "spectrumRef", "defaultArrayLength", "arrayLength", "encodedLength")
"""Attributes that have no say in a spectrum's layout."""

Terms = dict[str, list[Element]]


class _Array(NamedTuple):
    binary: Element
    dtype: str | None
    """None if it is stored in a way that cannot be read."""
    zipped: bool


class _Layout(NamedTuple):
    """Where a spectrum's values are. Spectra that repeat a shape share their elements, and so their layout."""

    terms: Terms
    precursors: list[Element]
    ions: list[tuple[Terms, Terms]]
    """Each selected ion, with its isolation window."""
    activation: str
    is_ion_trap: bool
    mz_arrays: list[_Array]
    intensity_arrays: list[_Array]


def read_mzml(path: StrPath, collector: Collector) -> None:
    reader, index = _Reader(collector), 0
    records = ("referenceableParamGroup", "instrumentConfiguration", "spectrum")
    for element, _ in XmlFile(path).elements(records, with_outer=True, repeats=Repeats("spectrum", "binary", _VARYING)):
        if element.tag == "spectrum":
            reader.read(element, index, f"{collector.path}, spectrum {index + 1} ({element.get('id', '')[:80]})")
            index += 1
        else:
            reader.note(element)


@dataclass
class _Reader:
    collector: Collector
    groups: dict[str | None, Element] = field(default_factory=dict)
    ion_traps: dict[str | None, bool] = field(default_factory=dict)
    """By instrument configuration. The run's default is also under None."""
    layouts: WeakKeyDictionary[Element, _Layout] = field(default_factory=WeakKeyDictionary)
    surveys: Surveys = field(default_factory=Surveys)

    def note(self, element: Element) -> None:
        match element.tag:
            case "referenceableParamGroup":
                self.groups[element.get("id")] = element
            case "instrumentConfiguration":
                # The last analyser measures; those before it select.
                analysers = sorted(element.iter("analyzer"), key=lambda one: one.get("order", "").zfill(9))
                self.ion_traps[element.get("id")] = not _ION_TRAPS.isdisjoint(self.terms(*analysers[-1:]))
            case "run":
                self.ion_traps[None] = self.ion_traps.get(element.get("defaultInstrumentConfigurationRef"), False)

    def terms(self, *elements: Element | None) -> Terms:
        """The elements' terms by accession, with those of the groups that they refer to."""
        terms: Terms = {}
        for element in elements:
            for child in element if element is not None else ():
                is_reference = child.tag == "referenceableParamGroupRef"
                for term in self.groups.get(child.get("ref"), ()) if is_reference else (child,):
                    terms.setdefault(term.get("accession", ""), []).append(term)
        return terms

    def layout(self, element: Element) -> _Layout:
        scan, precursors = next(element.iter("scan"), Element("")), list(element.iter("precursor"))
        methods = " ".join(_ACTIVATIONS.get(accession, "") for accession in self.terms(*element.iter("activation")))
        arrays = [(self.terms(array), array.find("binary")) for array in element.iter("binaryDataArray")]
        mz_arrays, intensity_arrays = (
            [_array(terms, binary) for terms, binary in arrays if kind in terms and binary is not None]
            for kind in (_MZ_ARRAY, _INTENSITY_ARRAY)
        )
        terms = self.terms(element, scan)
        # Older OpenMS keeps the filter as a user parameter, which has no accession.
        if filters := [term for term in terms.get("", ()) if term.get("name") == "filter string"]:
            terms.setdefault(_FILTER, filters)
        return _Layout(
            terms=terms,
            precursors=precursors,
            ions=[
                (self.terms(ion), self.terms(precursor.find("isolationWindow")))
                for precursor in precursors
                for ion in list(precursor.iter("selectedIon")) or [Element("")]
            ],
            activation=activation_named(methods),
            is_ion_trap=self.ion_traps.get(scan.get("instrumentConfigurationRef"), False),
            mz_arrays=mz_arrays,
            intensity_arrays=intensity_arrays,
        )

    def read(self, element: Element, index: int, place: str) -> None:
        layout = self.layouts.get(element) or self.layouts.setdefault(element, self.layout(element))
        terms, precursors = layout.terms, layout.precursors
        level = _number(terms, _MS_LEVEL, place) or (1 if _MS1_SPECTRUM in terms else 2 if precursors else 0)
        native_id, rt_seconds = element.get("id", ""), _rt_seconds(terms, place)
        profile = False if _CENTROID in terms else True if _PROFILE in terms else None
        # The texts are taken now, since the next spectrum may replace them.
        arrays = [_first_filled(layout.mz_arrays), _first_filled(layout.intensity_arrays)]
        if level == 1:
            characters = sum(len(text) for _, text in arrays)
            self.surveys.add(Survey(native_id, rt_seconds, profile, characters, partial(_peaks, arrays, place)))
        if not self.collector.wants_level(level):
            return
        ions = [_ion(*ion, place) for ion in layout.ions]
        parent_id = precursors[0].get("spectrumRef") if precursors else None
        measured = _value(terms, _FILTER), layout.activation, layout.is_ion_trap
        scan = Scan(index, native_id, rt_seconds, _peaks(arrays, place), ions, parent_id, *measured)
        self.collector.with_several_precursors += scan.has_several_precursors
        self.collector.add(scan.spectrum(self.surveys), place, profile=profile, negative=_NEGATIVE_SCAN in terms)


def _ion(terms: Terms, window: Terms, place: str) -> tuple[float, tuple[int, ...]]:
    """The m/z and charges of a selected ion. The isolation window stands in for a missing m/z."""
    mz = _number(terms, _SELECTED_MZ, place) or _number(terms, _PLAIN_MZ, place) or _number(window, _ISOLATED_MZ, place)
    charges = charges_in(_value(terms, _CHARGE), place)
    if not any(charges):
        charges = charges_in(" ".join(term.get("value", "") for term in terms.get(_POSSIBLE_CHARGE, ())), place)
    return mz, charges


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


def _array(terms: Terms, binary: Element) -> _Array:
    dtype = next((dtype for accession, dtype in _DTYPES.items() if accession in terms), None)
    return _Array(binary, None if _COMPRESSIONS.isdisjoint(terms) else dtype, not _ZIPPED.isdisjoint(terms))


def _first_filled(arrays: list[_Array]) -> tuple[_Array | None, str]:
    for array in arrays:
        if array.binary.text:
            return array, array.binary.text
    return None, ""


def _peaks(arrays: list[tuple[_Array | None, str]], place: str) -> tuple[Floats, Floats]:
    mz, intensity = [_decoded(array, text, place) if array else np.empty(0) for array, text in arrays]
    if len(mz) != len(intensity):
        raise damaged_peaks(place)
    return mz, intensity


def _decoded(array: _Array, text: str, place: str) -> Floats:
    if array.dtype is None:
        raise InputCorruptError(
            f"{place}: its peaks are stored in a way that cannot be read. Convert the file with zlib or MS-Numpress."
        )
    return decode_array(text, array.dtype, array.zipped, place)
