"""Reads FASTA files, and gives every protein an accession of its own that is safe to join in tables."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from xl_plugin.database.protein import Protein
from xl_plugin.errors import IncompatibleInputError, InputCorruptError, InputEmptyError
from xl_plugin.files import limits
from xl_plugin.files.sequence_text import is_nucleic_acid, is_three_letter_code, prose_line, stray_line
from xl_plugin.files.text import StrPath, excerpt, printable, read_records

_ENTRY_START = re.compile(r"\n[^\S\n]*+>")
_COMMENT = re.compile(r"^[^\S\n]*+[;#].*", re.MULTILINE)
_LAYOUT = re.compile(r"[\s\d.\-\u200b]+")
_NOT_A_RESIDUE = re.compile(r"[^A-Za-z*]")


@dataclass(frozen=True, eq=False)
class HeldProteins:
    """Proteins in memory, each a FASTA header and a sequence. It stands in for a path."""

    entries: Sequence[tuple[str, str]]

    def __fspath__(self) -> str:
        return "proteins in memory"

    __str__ = __fspath__


def safe_accession(name: str) -> str:
    """Tables and idXML join accessions with semicolons and commas, so no accession may hold one."""
    return name.replace(";", "_").replace(",", "_")


def read_fasta(paths: Sequence[StrPath], notes: list[str]) -> list[Protein]:
    """The proteins of the files, in order and each once. What was passed over or renamed is added to `notes`."""
    places: dict[tuple[str, str], tuple[Protein, str]] = {}
    for path in paths:
        entries, empty, repeated = 0, [], []
        for place, protein in _held_entries(path) if isinstance(path, HeldProteins) else _entries(path, notes):
            entries += 1
            if not protein.sequence:
                empty.append(protein.accession)
            elif (protein.accession, protein.sequence) in places:
                repeated.append(protein.accession)
            else:
                places[protein.accession, protein.sequence] = protein, place
        if entries == len(empty):
            raise InputEmptyError(f"{path} holds no protein. Give a FASTA file with at least one sequence.")
        for accessions, reason in ((empty, "without a sequence"), (repeated, "that were read before")):
            if accessions:
                notes.append(f"{path}: passed over entries {reason}: {len(accessions):,}, such as {accessions[0]}.")
    return _named_apart(dict(places.values()), notes)


def _held_entries(held: HeldProteins) -> Iterator[tuple[str, Protein]]:
    for number, (header, sequence) in enumerate(held.entries, 1):
        place = f"{held}, entry {number}"
        yield place, _protein(header.removeprefix(">"), sequence, place)


def _entries(path: StrPath, notes: list[str]) -> Iterator[tuple[str, Protein]]:
    records = read_records(path, _ENTRY_START)
    if preamble := _COMMENT.sub("", next(records)[1]).strip():
        raise InputCorruptError(
            f"{path} starts with {excerpt(preamble)}, so it is not FASTA. Start each protein with a line '>name'."
        )
    size = count = 0
    strays, nucleic_acids = [], []
    for line, record in records:
        size += len(record)
        if size > limits.MAX_FASTA_CHARACTERS:
            raise InputCorruptError(
                f"{path} is longer than the limit of {limits.MAX_FASTA_CHARACTERS:,} characters. "
                "Keep only the organisms in the sample."
            )
        place = f"{path}, line {line}"
        header, _, body = record.lstrip()[1:].partition("\n")
        if ">" in body:
            # Joining files that lack a last line end leaves a header at the end of a sequence line.
            body, *joined = re.split(r">(.*)", _COMMENT.sub("", body))
        else:
            joined = []
        for name, letters in [(header, body), *zip(joined[::2], joined[1::2], strict=True)]:
            protein, count = _protein(name, letters, place), count + 1
            if stray := _stray_line(name, letters, place):
                strays.append(f"{excerpt(stray)} in {protein.accession} (line {line})")
            if is_nucleic_acid(protein.sequence):
                nucleic_acids.append(protein.accession)
            yield place, protein
    if len(nucleic_acids) > count / 2:
        raise InputCorruptError(f"{path} holds DNA or RNA, as in {nucleic_acids[0]}. Translate it into protein.")
    if nucleic_acids:
        notes.append(f"{path}: entries that look like DNA or RNA: {len(nucleic_acids):,}, such as {nucleic_acids[0]}.")
    if strays:
        notes.append(
            f"{path}: entries with a line that is unlike the rest, and was read as residues: {len(strays):,}, such as "
            f"{strays[0]}. If it is no sequence, remove it, since it shifts the residue numbers."
        )


def _stray_line(header: str, body: str, place: str) -> str:
    """A line that may not be sequence. One that cannot be is refused."""
    lines = (_COMMENT.sub("", body) if ";" in body or "#" in body else body).strip().split("\n")
    stray = stray_line(lines)
    if stray and (prose := prose_line(lines)):
        raise InputCorruptError(
            f"{place}: the sequence of {excerpt(header)} has the line {excerpt(prose)}, which is text. "
            "Remove it, or if it belongs to the header, put that on one line."
        )
    return stray


def _protein(header: str, body: str, place: str) -> Protein:
    sequence = body.replace("\n", "")
    if not (sequence.isascii() and sequence.encode().isalpha()):
        sequence = _LAYOUT.sub("", _COMMENT.sub("", body))
        if stray := _NOT_A_RESIDUE.search(sequence):
            raise InputCorruptError(
                f"{place}: the sequence of {excerpt(header)} holds {stray[0]!r}, which is not a residue. "
                "Remove it; modifications belong in the settings."
            )
        # A stop inside a sequence becomes X: no peptide spans it, and later residues keep their numbers.
        sequence = sequence.rstrip("*").replace("*", "X")
    if len(sequence) > limits.MAX_PROTEIN_RESIDUES:
        raise InputCorruptError(
            f"{place}: {excerpt(header)} is longer than the limit of "
            f"{limits.MAX_PROTEIN_RESIDUES:,} residues. Check that the file holds proteins, not a genome."
        )
    sequence = sequence.upper()
    if is_three_letter_code(sequence):
        raise InputCorruptError(
            f"{place}: {excerpt(header)} is in three-letter code. Write one letter for each residue."
        )
    words = printable(header).split() or ["unnamed_" + hashlib.sha256(sequence.encode()).hexdigest()[:10]]
    return Protein(safe_accession(words[0]), " ".join(words[1:]), sequence)


def _named_apart(places: dict[Protein, str], notes: list[str]) -> list[Protein]:
    """Where free-form headers share their first word, as in '>Subunit A', more words enter the accession."""
    namesakes = defaultdict(list)
    for protein in places:
        namesakes[protein.accession].append(protein)
    longer: dict[Protein, Protein] = {}
    for group in namesakes.values():
        if len(group) > 1:
            longer.update(zip(group, _with_more_words(group), strict=True))
    owners: dict[str, Protein] = {}
    for protein in places:
        accession = longer.get(protein, protein).accession
        owner = owners.setdefault(accession, protein)
        if owner is not protein:
            raise IncompatibleInputError(
                f"The accession {excerpt(accession)} stands for two sequences: {places[owner]} and "
                f"{places[protein]}. Rename or remove one of them."
            )
    if longer:
        notes.append(
            f"{len(longer):,} proteins share the first word of their headers, so their accessions take in more words, "
            f"as in {next(iter(longer.values())).accession}."
        )
    return [longer.get(protein, protein) for protein in places]


def _with_more_words(group: list[Protein]) -> list[Protein]:
    headers = [safe_accession(f"{protein.accession} {protein.description}").split() for protein in group]
    for length in range(2, 21):
        names = ["_".join(words[:length]) for words in headers]
        if len(set(names)) == len(names):
            return [replace(protein, accession=name) for protein, name in zip(group, names, strict=True)]
    return group
