"""Numbers, charges and peak lists as files spell them. `place` names the file and record for messages."""

import re
from collections.abc import Callable

import numpy as np

from xl_plugin.compiled.arrays import Floats
from xl_plugin.errors import InputCorruptError
from xl_plugin.files import limits
from xl_plugin.files.text import excerpt
from xl_plugin.spectra.readers.peaks import check_peak_count

_COMMENT_MARKS = ("#", ";", "!", "/")
PEAK_LINE_START = re.compile(r"\n[^\S\n]*+[\d.+-](?!/)")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*+|\.\d+)(e[+-]?\d+)?|[+-]?(nan|inf|infinity)", re.IGNORECASE | re.ASCII)
_CHARGE = re.compile(r"([+-]?)(\d{1,3})(?:\.0*)?([+-]?)", re.ASCII)
_DIVISORS = np.array([1, *(float(10**decimals) for decimals in range(23))])
"""By the distance from a number's point to its end. Higher powers of ten are not exact."""
_WHOLE_INTENSITY = re.compile(rb"[ \t]\d*+(?=\n)")
_USUAL_CHARGES = {f"{charge}{sign}": (charge,) for charge in range(10) for sign in ("", "+")}


def number(text: str, what: str, place: str) -> float:
    """A number with a decimal point or a decimal comma."""
    if len(text) <= 100 and text.isascii() and text.replace(".", "", 1).isdigit():
        return float(text)
    spelled = text.strip().replace(",", ".")
    if len(spelled) > 100 or not _NUMBER.fullmatch(spelled):
        raise InputCorruptError(f"{place}: {what} is {excerpt(text)}, not a number. Correct it, or export again.")
    return float(spelled)


def fields_of(line: str) -> list[str]:
    """The fields of a line. Commas part them only beside decimal points; without those they are decimal commas."""
    fields = line.replace(";", " ").split()
    if fields and "." in fields[0] and "," in fields[0].partition(".")[2]:
        return line.replace(",", " ").split()
    return fields


def charges_in(text: str, place: str) -> tuple[int, ...]:
    """The charges in `2`, `2+`, `+2`, `2.0`, `2+ and 3+`, `2+,3+`, `2+3+`, `2-4` and the like."""
    if text in _USUAL_CHARGES:
        return _USUAL_CHARGES[text]
    if text.strip().lower() in ("", "?", "unknown", "none", "nan", "n/a", "na", "null"):
        return ()
    spelled = re.sub(r"(?<=\d) (?=[+-](?!\d))|[\"'\[\]()]", "", text.lower())
    if span := re.fullmatch(r"\s*(\d\d?)\+? ?(?:-|to|\.\.) ?(\d\d?)\+?\s*", spelled, re.ASCII):
        low, high = sorted(map(int, span.groups()))
        return tuple(range(low, high + 1))
    charges = []
    for word in re.sub(r"and|or|[,;/&]|(?<=\d\+)(?=\d)", " ", spelled).split():
        match = _CHARGE.fullmatch(word)
        if not match or int(match[2]) > limits.MAX_CHARGE:
            raise InputCorruptError(
                f"{place}: {excerpt(text)} is not a charge up to {limits.MAX_CHARGE}. Write it as 3+ or 2+ and 3+."
            )
        charges.append(-int(match[2]) if "-" in word else int(match[2]))
    return tuple(charges)


def labels_and_peaks(text: str, is_label: Callable[[str], bool], place: str) -> tuple[list[str], Floats]:
    """A spectrum's lines that describe it, and its rows of m/z and intensity. Nearly always, the peaks come last."""
    first_peak = PEAK_LINE_START.search(text)
    split = first_peak.start() if first_peak else len(text)
    labels, others = sort_lines(text[:split], is_label)
    peaks = None if others else _plain_peaks(text[split + 1 :])
    if peaks is None:
        labels, others = sort_lines(text, is_label)
        peaks = _odd_peaks(others, place)
    return labels, peaks


def sort_lines(text: str, is_label: Callable[[str], bool]) -> tuple[list[str], list[str]]:
    """The labels and the other lines, stripped, without blank lines and comments."""
    labels: list[str] = []
    others: list[str] = []
    for line in map(str.strip, text.split("\n")):
        if line and not line.startswith(_COMMENT_MARKS):
            (labels if is_label(line) else others).append(line)
    return labels, others


def _plain_peaks(text: str) -> Floats | None:
    """Parsed in bulk; None unless every line is blank or starts with two numbers."""
    if not text or text.isspace():
        return np.empty((0, 2))
    if (peaks := _decimal_pairs(text)) is not None:
        return peaks
    try:
        return np.loadtxt(text.split("\n"), usecols=(0, 1), comments=None, ndmin=2)
    except ValueError:
        return None


def _decimal_pairs(text: str) -> Floats | None:
    """The usual form, `123.45 67.8` on every line, else None. Whole numbers parse six times faster than decimals.

    The values are those of `float`, since a quotient of two exact numbers is rounded correctly.
    """
    data = (text.rstrip() + "\n").encode(errors="replace")
    if data.startswith(b" \n", data.index(b"\n") - 1):
        # Some converters end each line with a space.
        data = data.replace(b" \n", b"\n")
    signs = data.translate(None, b"0123456789").replace(b"\t", b" ")
    if b". \n" in signs:
        # Converters drop the point of a whole intensity.
        data, signs = _WHOLE_INTENSITY.sub(rb"\g<0>.", data), signs.replace(b". \n", b". .\n")
    if signs != b". .\n" * (len(signs) // 4) or len(signs) == len(data):
        return None
    wholes = np.fromstring(data.replace(b".", b""), np.int64, sep=" ")
    places = np.flatnonzero(np.frombuffer(data, np.uint8) < ord("0"))
    steps = places[1::2] - places[::2]
    if len(wholes) != len(steps) or wholes[wholes.argmax()] >= 2**53 or steps[steps.argmax()] >= len(_DIVISORS):
        return None
    return (wholes / _DIVISORS[steps]).reshape(-1, 2)


def _odd_peaks(lines: list[str], place: str) -> Floats:
    """The same line by line, for decimal commas, other separators and lists without intensities."""
    check_peak_count(len(lines), place)
    rows = [fields_of(line)[:2] for line in lines]
    has_intensities = any(len(row) > 1 for row in rows)
    peaks = np.ones((len(rows), 2))
    for peak, row, line in zip(peaks, rows, lines, strict=True):
        if len(row) < 1 + has_intensities:
            raise InputCorruptError(
                f"{place}: the peak {excerpt(line)} has no intensity, so the file may be cut off. Export it again."
            )
        if "," in "".join(row) and (len(row) == 1 or "." in "".join(row)):
            raise InputCorruptError(
                f"{place}: the comma in the peak {excerpt(line)} is ambiguous. "
                "Write m/z, a space and the intensity, with decimal points."
            )
        peak[: len(row)] = [number(field, "a peak", place) for field in row]
    return peaks
