"""Reads mzXML."""

import math
import re
from functools import partial
from itertools import groupby
from xml.etree.ElementTree import Element

import numpy as np

from xl_plugin.compiled.arrays import Floats
from xl_plugin.files.text import StrPath
from xl_plugin.files.xml import XmlFile
from xl_plugin.plugins.formats import Spectrum
from xl_plugin.spectra.readers.binary_arrays import damaged_peaks, decode_array
from xl_plugin.spectra.readers.collector import (
    Collector,
    activation_in_filter,
    activation_named,
    ion_trap_in_filter,
    scan_number,
)
from xl_plugin.spectra.readers.surveys import Survey, Surveys
from xl_plugin.spectra.readers.text_fields import charges_in, number

_DURATION_PART = re.compile(r"([\d.,]{1,30}(?:[eE][+-]?\d{1,2})?)([HMS]?)")
_MZ_IN_FILTER = re.compile(r" ms2 (\d+\.\d+)@")
_ION_TRAP = re.compile(r"ion ?trap|\bITMS\b", re.IGNORECASE)
_SECONDS_IN = {"H": 3600, "M": 60, "S": 1, "": 1}
_IS_PROFILE = {"1": False, "true": False, "0": True, "false": True}


def read_mzxml(path: StrPath, collector: Collector) -> None:
    surveys, index = Surveys(), 0
    ion_traps: dict[str | None, bool] = {}
    # An MS2 scan may lie inside its MS1 scan, after the peaks, so scans are met through their parts.
    elements = XmlFile(path).elements(("msMassAnalyzer", "precursorMz", "peaks"))
    for parent, pairs in groupby(elements, key=lambda pair: pair[1]):
        parts = [part for part, _ in pairs]
        if parts[0].tag == "msMassAnalyzer":
            is_ion_trap = bool(_ION_TRAP.search(parts[-1].get("value", "")))
            ion_traps[parent.get("msInstrumentID") or parent.get("id")] = is_ion_trap
            continue
        # A scan that names no instrument may be from any of them.
        is_ion_trap = ion_traps.get(parent.get("msInstrumentID"), set(ion_traps.values()) == {True})
        place = f"{path}, spectrum {index + 1} (scan {parent.get('num', '')[:20]})"
        _read_scan(parent, parts, index, place, is_ion_trap, surveys, collector)
        index += 1


def _read_scan(
    scan: Element,
    parts: list[Element],
    index: int,
    place: str,
    is_ion_trap: bool,
    surveys: Surveys,
    collector: Collector,
) -> None:
    precursors, arrays = ([part for part in parts if part.tag == tag] for tag in ("precursorMz", "peaks"))
    level = number(scan.get("msLevel", "0"), "msLevel", place) or (2 if precursors else 1)
    native_id, profile = f"scan={scan.get('num', index + 1)}", _IS_PROFILE.get(scan.get("centroided", ""))
    times = _DURATION_PART.findall(scan.get("retentionTime", ""))
    rt_seconds = sum(number(time, "the time", place) * _SECONDS_IN[unit] for time, unit in times) if times else math.nan
    decode = partial(_peaks, arrays, number(scan.get("peaksCount", "0"), "peaksCount", place), place)
    if level == 1:
        surveys.add(Survey(native_id, rt_seconds, profile, sum(len(array.text or "") for array in arrays), decode))
    if not collector.wants_level(level):
        return
    precursor = precursors[0] if precursors else Element("")
    collector.with_several_precursors += len({other.text for other in precursors}) > 1
    precursor_mz = number((precursor.text or "").strip() or "0", "precursorMz", place)
    if not precursor_mz and (isolated := _MZ_IN_FILTER.search(scan.get("filterLine", ""))):
        # FileConverter 2.6 writes 0 for some precursors.
        precursor_mz = float(isolated[1])
    charges = charges_in(precursor.get("precursorCharge", ""), place)
    parent = precursor.get("precursorScanNum")
    methods = " ".join(part.get("activationMethod", "") for part in (scan, *precursors))
    mz, intensity = decode()
    survey_mz, survey_intensity = surveys.peaks_near(native_id, precursor_mz, parent and f"scan={parent}", rt_seconds)
    by_filter = ion_trap_in_filter(scan.get("filterLine", ""))
    spectrum = Spectrum(
        index=index,
        scan=scan_number(native_id, index),
        spectrum_id=native_id,
        rt_seconds=rt_seconds,
        precursor_mz=precursor_mz,
        charges=charges if any(charges) else charges_in(precursor.get("possibleCharges", ""), place),
        mz=mz,
        intensity=intensity,
        activation=activation_in_filter(scan.get("filterLine", "")) or activation_named(methods),
        survey_mz=survey_mz,
        survey_intensity=survey_intensity,
        is_ion_trap=is_ion_trap if by_filter is None else by_filter,
    )
    collector.add(spectrum, place, profile=profile, negative=scan.get("polarity") == "-")


def _peaks(arrays: list[Element], count: float, place: str) -> tuple[Floats, Floats]:
    by_content = {
        array.get("contentType", "m/z-int"): decode_array(
            array.text or "",
            ">f8" if array.get("precision") == "64" else ">f4",
            array.get("compressionType") == "zlib",
            place,
        )
        for array in arrays
    }
    pairs = by_content.get("m/z-int", np.empty(0))
    mz, intensity = by_content.get("m/z", pairs[::2]), by_content.get("intensity", pairs[1::2])
    # Some converters write one pair of zeros for a scan of no peaks.
    if len(mz) != len(intensity) or count not in (0, len(mz)):
        raise damaged_peaks(place)
    return mz, intensity
