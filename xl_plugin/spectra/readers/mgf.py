"""Reads Mascot generic format, in the dialects that converters write."""

import math
import re

from xl_plugin.compiled.arrays import Floats
from xl_plugin.errors import InputCorruptError
from xl_plugin.files.text import StrPath, excerpt, read_records
from xl_plugin.plugins.formats import Spectrum
from xl_plugin.spectra.readers.collector import (
    Collector,
    activation_in_filter,
    activation_named,
    ion_trap_in_filter,
    scan_number,
)
from xl_plugin.spectra.readers.text_fields import charges_in, fields_of, labels_and_peaks, number, sort_lines

_BEGIN = re.compile(r"\n[^\S\n]*+(?i:BEGIN[^\S\n]+IONS)")
_END = re.compile(r"\n[^\S\n]*+(?i:END[^\S\n]+IONS)")
_FIRST_NUMBER = re.compile(r"(?<![\d-])\d{1,15}", re.ASCII)
_TIME = re.compile(r"(\d{1,12}(?:[.,]\d*)?(?:e[+-]?\d{1,2})?)", re.IGNORECASE | re.ASCII)
_KEY_AFTER_DIGIT = re.compile(r"\d++[/_-]?[A-Za-z][^\s=]*+\s*=")
_ACTIVATION_KEYS = ("ACTIVATION", "ACTIVATIONMETHOD", "FRAGMENTATION", "FRAGMENTATION_METHOD")
_INHERITED_KEYS = ("CHARGE", "INSTRUMENT", *_ACTIVATION_KEYS)

Keys = dict[str, list[str]]


def read_mgf(path: StrPath, collector: Collector) -> None:
    records = read_records(path, _BEGIN)
    file_keys = _file_keys(next(records)[1], f"{path}, before the first spectrum")
    for index, (line, record) in enumerate(records):
        place = f"{path}, spectrum {index + 1} (line {line})"
        body, after = _split_at_end(record, place)
        labels, peaks = labels_and_peaks(body, _is_key, place)
        _collect(file_keys | _keys(labels), peaks, index, place, collector)
        file_keys |= _file_keys(after, f"{path}, after spectrum {index + 1} (line {line})")


def _split_at_end(record: str, place: str) -> tuple[str, str]:
    """What lies between BEGIN IONS and END IONS, starting with a line end, and what follows."""
    end = _END.search(record)
    if not end:
        raise InputCorruptError(f"{place}: END IONS is missing, so the file is cut off. Copy or export it again.")
    return record[record.index("\n") : end.start()], record[end.end() :]


def _file_keys(text: str, place: str) -> Keys:
    """The keys between spectra that later spectra inherit. Other text may stand there, but no part of a spectrum."""
    if not text.strip():
        return {}
    labels, others = sort_lines(text, _is_key)
    for line in others:
        is_peak = re.fullmatch(r"\d+[.,]\d+\s+\d[\d.,eE+\s-]*", line)
        if is_peak or "BEGIN IONS".startswith(line.upper()) or line.upper().endswith(("BEGIN IONS", "END IONS")):
            raise InputCorruptError(
                f"{place}: {excerpt(line)} stands outside a spectrum, so the file is cut off or damaged. "
                "Copy or export it again."
            )
    return {key: values[-1:] for key, values in _keys(labels).items() if key in _INHERITED_KEYS}


def _is_key(line: str) -> bool:
    """A key may start with a digit, as `1/K0` does, and a peak may have a remark with `=` after it."""
    return "=" in line and (not line[0].isdigit() or bool(_KEY_AFTER_DIGIT.match(line)))


def _keys(lines: list[str]) -> Keys:
    keys: Keys = {}
    for line in lines:
        key, _, value = line.partition("=")
        keys.setdefault(key.rstrip().upper(), []).append(value.lstrip())
    return keys


def _collect(keys: Keys, peaks: Floats, index: int, place: str, collector: Collector) -> None:
    def first(*names: str) -> str:
        for name in names:
            if name in keys:
                return keys[name][0]
        return ""

    level = _FIRST_NUMBER.search(first("MSLEVEL"))
    if level and not collector.wants_level(int(level[0])):
        return
    precursor = fields_of(first("PEPMASS", "PRECURSOR_MZ", "PRECURSORMZ"))
    collector.with_several_precursors += len(set(keys.get("PEPMASS", ()))) > 1
    # Mascot lets a third field of PEPMASS overrule CHARGE.
    charges = charges_in(" ".join(precursor[2:3]), place) if precursor[2:] and "." not in precursor[2] else ()
    if not any(charges):
        charge_lines = keys.get("CHARGE", [])[: 1 if len(keys.get("PEPMASS", ())) > 1 else None]
        charges = tuple(charge for text in charge_lines for charge in charges_in(text, place))
    title = first("TITLE")
    # SCANS may be -1 for unknown, or list the MS1 scan first.
    scan = _FIRST_NUMBER.search(first("SCANS", "SCAN", "SCANS[0]", "SCANNUMBER").rpartition("MSMS")[2])
    activation = activation_named(first(*_ACTIVATION_KEYS)) or activation_in_filter(title)
    collector.add(
        Spectrum(
            index=index,
            scan=int(scan[0]) if scan else scan_number(title, index),
            spectrum_id=title or f"index={index}",
            rt_seconds=_time(first("RTINSECONDS", "RTINSECONDS[0]"), first("RTINMINUTES")),
            precursor_mz=number(precursor[0], "PEPMASS", place) if precursor else math.nan,
            charges=charges,
            mz=peaks[:, 0],
            intensity=peaks[:, 1],
            # Mascot's instruments, such as ETD-TRAP, stand for ion series. Orbitrap data goes by them too.
            activation=activation or activation_named(first("INSTRUMENT").upper().replace("TRAP", "")),
            is_ion_trap=bool(ion_trap_in_filter(title)),
        ),
        place,
    )


def _time(seconds: str, minutes: str) -> float:
    """In seconds. Summed scans have a range or a list of times, whose middle is taken."""
    text = seconds or minutes
    if "." in text or (text.count(",") > 1 and "-" not in text):
        text = text.replace(",", " ")
    times = [float(time.replace(",", ".")) for time in _TIME.findall(text)]
    return (min(times) + max(times)) / 2 * (1 if seconds else 60) if times else math.nan
