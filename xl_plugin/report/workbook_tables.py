"""What the workbook's sheets hold: the accepted targets of each level, in columns for people to read."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from xl_plugin.columns import (
    AREA_PREFIX,
    LIST_SEPARATOR,
    MIXED_SHARE_PREFIX,
    RATIO_PREFIX,
    RUN_COUNT_PREFIX,
    is_best_match,
)
from xl_plugin.confidence.levels import peptide_pairs, protein_pairs, residue_pairs
from xl_plugin.database.protein import Protein
from xl_plugin.report import wording
from xl_plugin.report.distances import measure
from xl_plugin.report.structure import Structure
from xl_plugin.search_result import SearchResult


class Field(NamedTuple):
    """A column of every sheet whose table has it."""

    column: str
    title: str
    number_format: str = "General"
    meaning: str = ""
    """For the key on the first sheet, where the title does not say it all."""
    is_optional: bool = False
    """Left out of a sheet in which no row has it."""


class Sheet(NamedTuple):
    name: str
    table: pd.DataFrame
    fields: list[Field]


def _end(side: str) -> tuple[Field, ...]:
    letter, is_first = side.upper(), side == "a"
    return (
        Field(f"accessions_{side}", f"Accession {letter}", meaning=is_first * "Every protein that has the peptide."),
        Field(f"genes_{side}", f"Gene {letter}"),
        Field(f"residue_{side}", f"Residue {letter}", meaning=is_first * "Marked if the link is on the protein's end."),
        Field(f"position_{side}", f"Position {letter}", meaning=is_first * "In each of those proteins, from 1."),
    )


_AREA, _RATIO = "0.00E+00", "0.000"

# fmt: off
FIELDS = (
    *_end("a"),
    *_end("b"),
    Field("type", "Type"),
    Field("fdr_class", "Class", meaning="The FDR is estimated for each: inter joins two proteins, intra lies within "
        "one or joins two of its copies, and self joins two copies of one peptide."),
    Field("homo_oligomer", "Homo-oligomer", meaning="The peptides are the same, overlap, or are light and heavy, so "
        "two copies are linked."),
    Field("contaminant", "Contaminant", meaning="A peptide is found only among the contaminants.", is_optional=True),
    Field("distance_angstrom", "Distance (Å)", "0.0", "Between the Cα atoms, in the closest copies of the chains."),
    Field("is_within_reach", "Within reach", meaning="Whether the distance is within the linker's usual limit."),
    Field("score", "Score", "0.00", "Higher is better. A pair scores as its best match."),
    Field("q_value", "q-value", "0.0000", "The lowest FDR of this level and class at which the row is accepted."),
    Field("pep", "Chance of error", "0.0000", "That this one row is wrong (posterior error probability)."),
    Field("site_probability", "Site certainty", "0.00", "How sure the linked residues are, given the peptides."),
    Field("spectra", "Spectra", meaning="All whose best match is this pair, however weak."),
    Field("accepted_spectra", "Accepted spectra", meaning="Those among them that are accepted as spectrum matches."),
    Field("runs", "Runs", meaning="The runs that have an accepted spectrum. A column for each run counts its own."),
    Field(RUN_COUNT_PREFIX, "Spectra in "),
    Field(AREA_PREFIX, "Area in ", _AREA, "The pair's MS1 peaks together, in all forms. Empty if none was found."),
    Field(RATIO_PREFIX, "Heavy/light in ", _RATIO, "The median over the pair's MS1 peaks."),
    Field(MIXED_SHARE_PREFIX, "Mixed in ", "0%", "The share of the area that has a light and a heavy peptide."),
    Field("area", "Area", _AREA, "Of the match's MS1 peak, in intensity × seconds.", is_optional=True),
    Field("area_light", "Light area", _AREA, is_optional=True),
    Field("area_mixed", "Mixed area", _AREA, is_optional=True),
    Field("area_heavy", "Heavy area", _AREA, is_optional=True),
    Field("heavy_to_light", "Heavy/light", _RATIO, is_optional=True),
    Field("peptide_a", "Peptide A", meaning="For a residue pair, this and the spectrum are those of its best match."),
    Field("site_a", "Site A", meaning="The linked residue's number in the peptide."),
    Field("peptide_b", "Peptide B"),
    Field("site_b", "Site B"),
    Field("sequence_a", "Modified peptide A"),
    Field("sequence_b", "Modified peptide B"),
    Field("label_a", "Label A", is_optional=True),
    Field("label_b", "Label B", is_optional=True),
    Field("linker", "Linker"),
    Field("run", "Run"),
    Field("scan", "Scan"),
    Field("spectrum_id", "Spectrum title"),
    Field("charge", "Charge"),
    Field("precursor_mz", "Precursor m/z", "0.0000"),
    Field("calculated_mass_da", "Calculated mass (Da)", "0.0000"),
    Field("precursor_error_ppm", "Error (ppm)", "0.0"),
    Field("rt_seconds", "Time (s)", "0.0"),
    Field("name_a", "Protein name A"),
    Field("name_b", "Protein name B"),
    Field("atoms", "In the structure", meaning="The chains and residue numbers between which it was measured."),
    Field("why_no_distance", "Why no distance"),
    Field("note", "Note"),
)
# fmt: on


def sheets(result: SearchResult, structure: Structure | None) -> list[Sheet]:
    fdr = result.settings.fdr
    residues = wording.with_termini(wording.accepted(residue_pairs(result).table, fdr), result)
    matches = wording.accepted(result.matches[is_best_match(result.matches)], fdr)
    tables = {
        "Protein pairs": wording.accepted(protein_pairs(result).table, fdr),
        "Residue pairs": _with_residues(_with_distances(residues, result, structure) if structure else residues),
        "Peptide pairs": wording.accepted(peptide_pairs(result).table, fdr),
        "Spectrum matches": _with_residues(
            matches.iloc[np.lexsort((-matches["score"].to_numpy(), (matches["type"] != "cross-link").to_numpy()))]
        ),
    }
    named = {name: _with_notes(_with_names(table, result)) for name, table in tables.items()}
    return [Sheet(name, table, _fields(table)) for name, table in named.items()]


def _fields(table: pd.DataFrame) -> list[Field]:
    """A field whose column ends in `_` stands for all columns that start so."""
    return [
        field._replace(column=column, title=field.title + column.removeprefix(field.column))
        for field in FIELDS
        for column in table.columns
        if column == field.column or (field.column.endswith("_") and column.startswith(field.column))
        if not field.is_optional or any(table[column].dropna())
    ]


def _with_names(table: pd.DataFrame, result: SearchResult) -> pd.DataFrame:
    def column(side: str, name_of: Callable[[Protein], str], repeats: bool = False) -> list[str]:
        @cache
        def named(group: str) -> str:
            names = [name_of(result.proteins[accession]) for accession in group.split(LIST_SEPARATOR) if accession]
            return "; ".join(names if repeats else dict.fromkeys(filter(None, names)))

        return list(map(named, table[f"proteins_{side}"]))

    columns = {}
    for side in "ab":
        columns[f"accessions_{side}"] = column(side, lambda one: wording.uniprot_names(one.accession)[0], repeats=True)
        columns[f"genes_{side}"] = column(side, lambda one: one.gene)
        columns[f"name_{side}"] = column(side, lambda one: wording.protein_name(one.description))
    return table.assign(**columns)


def _with_residues(table: pd.DataFrame) -> pd.DataFrame:
    def residue(peptide: str, site: int, terminus: str) -> str:
        return peptide[site - 1] + (terminus and f" ({terminus})") if site else ""

    def position(positions: str) -> int | str:
        return int(positions) if positions.isdecimal() else positions.replace(LIST_SEPARATOR, "; ")

    for side in "ab":
        # A loop-link has both sites in peptide a.
        peptides = table[f"peptide_{side}"].where(table[f"peptide_{side}"] != "", table["peptide_a"])
        residues = list(map(residue, peptides, table[f"site_{side}"].fillna(0), table[f"terminus_{side}"]))
        positions = pd.Series(list(map(position, table[f"positions_{side}"])), table.index, object)
        table = table.join(pd.DataFrame({f"residue_{side}": residues, f"position_{side}": positions}))
    return table


def _with_distances(pairs: pd.DataFrame, result: SearchResult, structure: Structure) -> pd.DataFrame:
    distances = measure(result, pairs, structure)
    links = [distances.links.get(row) for row in pairs.index]
    columns = {
        "distance_angstrom": [link and round(link.distance_angstrom, 2) for link in links],
        "is_within_reach": [not link.is_too_long if link and link.reach_angstrom else None for link in links],
        "atoms": [link and f"{link.a.atom.name} – {link.b.atom.name}" for link in links],
        "why_no_distance": [distances.gaps.get(row) for row in pairs.index],
    }
    return pairs.join(pd.DataFrame(columns, pairs.index))


def _with_notes(table: pd.DataFrame) -> pd.DataFrame:
    shows_zero = table["q_value"].round(4) == 0
    needs_note = shows_zero & (table["pep"] >= wording.DOUBTFUL_PEP)
    return table.assign(note=np.where(needs_note, wording.ZERO_Q_NOTE, "")) if needs_note.any() else table
