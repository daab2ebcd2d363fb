"""Signs that letters under a FASTA header are not a protein's residues. Nearly any word spells a peptide."""

import re
from collections.abc import Iterator
from itertools import pairwise

_THREE_LETTER_CODE = re.compile(
    "(?:ALA|ARG|ASN|ASP|CYS|GLN|GLU|GLY|HIS|ILE|LEU|LYS|MET|PHE|PRO|SER|THR|TRP|TYR|VAL|SEC|PYL|XAA|ASX|GLX|TER){4}"
)
_RULER = re.compile(r"\s*+\d[\d\s]*")
_FEWEST_BASES, _LONGEST_WORD = 30, 25


def is_three_letter_code(sequence: str) -> bool:
    return bool(_THREE_LETTER_CODE.match(sequence))


def is_nucleic_acid(sequence: str) -> bool:
    """All four bases, and next to nothing else."""
    start = sequence[:300]
    if len(start) < _FEWEST_BASES or "L" in start:
        return False
    bases = start.replace("U", "T")
    return all(base in bases for base in "ACGT") and sum(map(bases.count, "ACGTN")) >= 0.95 * len(bases)


def prose_line(lines: list[str]) -> str:
    """The first line of words in small letters, where the sequence is in capitals; empty if there is none."""
    has_capitals = any(line.isupper() for line in lines)
    return next((line for line in lines if has_capitals and _has_words(line) and not line.isupper()), "")


def stray_line(lines: list[str]) -> str:
    """The first line that is laid out unlike a sequence, or unlike the others; empty if there is none."""
    joined = "".join(lines)
    is_even = len(set(map(len, lines[:-1]))) <= 1 and len(lines[-1]) <= len(lines[0])
    if is_even and joined.isascii() and joined.encode().isalpha() and joined.encode().isupper():
        return ""
    lines = [line for line in lines if not _RULER.fullmatch(line)]
    filled = [line for line in lines if line.strip()]
    if worded := prose_line(filled) or next(filter(_has_words, filled), ""):
        return worded
    return next((line for line in _out_of_place(lines, filled) if len(line.strip()) <= _LONGEST_WORD), "")


def _out_of_place(lines: list[str], filled: list[str]) -> Iterator[str]:
    sizes = [sum(map(str.isalpha, line)) for line in filled]
    widest = max(sizes, default=0)
    if len(filled) > 1 and sizes[0] < widest:
        yield filled[0]
    for (before, _), (size, line) in pairwise(zip(sizes, filled, strict=True)):
        # A short line ends a sequence, and a sequence keeps its letter case.
        if size and (before < widest or (size < widest and filled[0].isupper() and not line.isupper())):
            yield line
    # So does a blank line, unless all lines have one between them.
    if len(filled) > 1 and not lines[-2].strip() and len(lines) - len(filled) < max(2, len(filled) - 1):
        yield filled[-1]


def _has_words(line: str) -> bool:
    """Blocks of one length are the layout of GenBank and UniProt, and not words."""
    sizes = [len(word) for word in re.findall(r"[A-Za-z][A-Za-z*.-]*", line)]
    return len(sizes) > 1 and (len(set(sizes[:-1])) > 1 or sizes[-1] > sizes[0] or sizes[0] % 5 > 0)
