"""The input table of Percolator and mokapot."""

from typing import TextIO

import pandas as pd

from xl_plugin.chemistry.masses import PROTON_DA
from xl_plugin.columns import FEATURE_PREFIX, LIST_SEPARATOR, feature_names, is_best_match
from xl_plugin.null_table import INTER, INTRA
from xl_plugin.results.cells import batches, cells
from xl_plugin.results.chains import proforma
from xl_plugin.results.escaping import escape_cell
from xl_plugin.search_result import SearchResult

# Percolator knows no quoting, and mokapot would take a quote for the start of one.
_RESERVED = '"'


def write_pin(result: SearchResult, file: TextIO) -> None:
    _write(result.matches, file)


def write_intra_pin(result: SearchResult, file: TextIO) -> None:
    _write(_of_class(result.matches, INTRA), file)


def write_inter_pin(result: SearchResult, file: TextIO) -> None:
    _write(_of_class(result.matches, INTER), file)


def pin_ids(matches: pd.DataFrame) -> list[str]:
    """Each match's `SpecId`, before escaping."""
    parts = (matches[name].tolist() for name in ("fdr_class", "run", "index", "rank"))
    return list(map("{}_{}_{}_{}".format, *parts))


def pin_peptides(matches: pd.DataFrame) -> list[str]:
    return [f"-.{text}.-" for text in proforma(matches)]


def of_best_match(matches: pd.DataFrame, values: pd.Series) -> pd.Series:
    """For each match, the value that its spectrum's best match has."""
    return values.where(is_best_match(matches)).ffill()


def _of_class(matches: pd.DataFrame, fdr_class: str) -> pd.DataFrame:
    """No spectrum is in the pins of two classes, where each could pick another winner for it."""
    classes = matches["fdr_class"]
    return matches[(classes == fdr_class) & (of_best_match(matches, classes) == fdr_class)]


def _write(matches: pd.DataFrame, file: TextIO) -> None:
    table = pd.DataFrame(
        {
            "SpecId": pd.Series(pin_ids(matches), matches.index, dtype="str"),
            "Label": 1 - 2 * (matches["decoys"] > 0),
            # Real files repeat scan numbers, and the rows of such spectra would compete.
            "ScanNr": matches["index"],
            "FileName": matches["run"],
            "ExpMass": of_best_match(matches, (matches["precursor_mz"] - PROTON_DA) * matches["charge"]),
            "CalcMass": matches["calculated_mass_da"],
            "search_score": matches["search_score"],
        }
        | {name.removeprefix(FEATURE_PREFIX): matches[name] for name in feature_names(matches.columns)}
        | {f"class_{name}": (matches["fdr_class"] == name).astype(int) for name in sorted(set(matches["fdr_class"]))}
    )
    file.write("\t".join([*map(_escape, table.columns), "Peptide", "Proteins"]) + "\n")
    for numbers, batch in zip(batches(table), batches(matches), strict=True):
        columns = [cells(column, _escape, _RESERVED) for _, column in numbers.items()]
        proteins = map(_proteins, *(cells(batch[f"proteins_{side}"], _escape, _RESERVED) for side in "ab"))
        file.writelines("\t".join(row) + "\n" for row in zip(*columns, pin_peptides(batch), proteins, strict=True))


def _proteins(*groups: str) -> str:
    return "\t".join(dict.fromkeys(name for group in groups if group for name in group.split(LIST_SEPARATOR)))


def _escape(text: str) -> str:
    return escape_cell(text, _RESERVED)
