"""Reads the .ms2 format: S starts a spectrum, Z gives a charge with its M+H, and H, I and D lines carry information."""

import logging
import math
import re

from xl_plugin.chemistry.masses import PROTON_DA
from xl_plugin.compiled.arrays import Floats
from xl_plugin.errors import InputCorruptError
from xl_plugin.files.text import StrPath, excerpt, read_records
from xl_plugin.plugins.formats import Spectrum
from xl_plugin.spectra.readers.collector import Collector, activation_named
from xl_plugin.spectra.readers.text_fields import PEAK_LINE_START, charges_in, labels_and_peaks, number

_SCAN_START = re.compile(r"\n[^\S\n]*+S(?!\S)")
_LINE_KINDS = ("S", "Z", "H", "I", "D")
_SAME_PRECURSOR_MZ = 0.01


def read_ms2(path: StrPath, collector: Collector) -> None:
    records = read_records(path, _SCAN_START)
    if PEAK_LINE_START.search("\n" + next(records)[1]):
        raise InputCorruptError(f"{path}: peaks come before the first S line, so its start is lost. Copy it again.")
    for index, (line, record) in enumerate(records):
        place = f"{path}, spectrum {index + 1} (line {line})"
        labels, peaks = labels_and_peaks(record, _is_label, place)
        if not record.endswith("\n"):
            _check_open_end(record, len(peaks), place)
        collector.add(_spectrum([label.split() for label in labels], peaks, index, place, collector), place)


def _is_label(line: str) -> bool:
    return line[:2].rstrip() in _LINE_KINDS


def _check_open_end(record: str, peak_count: int, place: str) -> None:
    """The format has no end mark. Editors drop the last line end too, but only a cut also drops decimals."""
    decimals = [_decimals(line.split()[-1]) for line in record.split("\n")[-min(peak_count, 20) :] if line.strip()]
    if peak_count < 2 or (len(set(decimals[:-1])) == 1 and decimals[-1] < decimals[0]):
        raise InputCorruptError(f"{place}: the file is cut off in this spectrum. If it is not, end its last line.")
    logging.getLogger("xl_plugin").warning("%s: the last line has no end. The file may be cut off.", place)


def _decimals(spelled: str) -> int:
    return len(spelled.replace(",", ".").partition(".")[2])


def _spectrum(labelled: list[list[str]], peaks: Floats, index: int, place: str, collector: Collector) -> Spectrum:
    scan_line = labelled[0]
    if len(scan_line) < 3 or not re.fullmatch(r"[0-9]{1,15}", scan_line[1]):
        raise InputCorruptError(
            f"{place}: {excerpt(' '.join(scan_line))} is not S, two scan numbers and an m/z. Export the file again."
        )
    isolated_mz = number(scan_line[3], "the precursor m/z", place) if scan_line[3:] else math.nan
    precursors = [_precursor(fields, isolated_mz, place) for fields in labelled if fields[0] == "Z"]
    precursor_mz = precursors[0][1] if precursors else isolated_mz
    charges = tuple(charge for charge, mz in precursors if abs(mz - precursor_mz) <= _SAME_PRECURSOR_MZ)
    collector.with_several_precursors += len(charges) < len(precursors)
    information = {fields[1].lower(): fields[2] for fields in labelled if fields[0] == "I" and len(fields) > 2}
    minutes = information.get("rtime") or information.get("rettime")
    return Spectrum(
        index=index,
        scan=int(scan_line[1]),
        spectrum_id=f"scan={int(scan_line[1])}",
        rt_seconds=60 * number(minutes, "the retention time", place) if minutes else math.nan,
        precursor_mz=precursor_mz,
        charges=charges,
        mz=peaks[:, 0],
        intensity=peaks[:, 1],
        activation=activation_named(information.get("activationtype", "")),
    )


def _precursor(fields: list[str], isolated_mz: float, place: str) -> tuple[int, float]:
    """The charge and m/z of a Z line. Its mass may be corrected, so it wins unless it is the S line's, rounded."""
    charge = next(iter(charges_in("".join(fields[1:2]), place)), 0)
    if charge <= 0 or len(fields) < 3:
        return charge, isolated_mz
    mass_da = number(fields[2], "the mass on the Z line", place)
    mz = (mass_da - PROTON_DA) / charge + PROTON_DA
    rounding_da = 10.0 ** -_decimals(fields[2])
    return charge, isolated_mz if mass_da <= 0 or abs(mz - isolated_mz) * charge <= rounding_da else mz
