"""Our own tab-separated tables."""

from typing import TextIO

from xl_plugin.columns import TABLE_COLUMNS, is_best_match
from xl_plugin.confidence.levels import peptide_pairs, protein_pairs, residue_pairs
from xl_plugin.results.cells import write_table
from xl_plugin.results.chains import proforma
from xl_plugin.search_result import SearchResult


def write_matches(result: SearchResult, file: TextIO) -> None:
    best = result.matches[is_best_match(result.matches)]
    # After `+`, a charge would be the last peptide's alone.
    charges = (
        "" if kind == "non-covalent" else f"/{charge}"
        for kind, charge in zip(best["type"], best["charge"], strict=True)
    )
    notations = list(map(str.__add__, proforma(best), charges))
    write_table(best.assign(proforma=notations)[[column.name for column in TABLE_COLUMNS]], file)


def write_peptide_pairs(result: SearchResult, file: TextIO) -> None:
    write_table(peptide_pairs(result).table, file)


def write_residue_pairs(result: SearchResult, file: TextIO) -> None:
    write_table(residue_pairs(result).table, file)


def write_protein_pairs(result: SearchResult, file: TextIO) -> None:
    write_table(protein_pairs(result).table, file)
