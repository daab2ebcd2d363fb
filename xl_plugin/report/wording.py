"""How the page, the workbook and the restraints name proteins, residues and settings."""

import re

import pandas as pd

from xl_plugin.columns import is_best_match
from xl_plugin.results.openpepxl import SCORER as OPENPEPXL
from xl_plugin.search_result import SearchResult
from xl_plugin.settings import PARAMETERS

DOUBTFUL_PEP = 0.05
"""From this chance of error up, a q-value of 0 comes with ZERO_Q_NOTE."""
ZERO_Q_NOTE = (
    "A q-value of 0 only says that no false match was seen above this score. "
    "The chance of error is that of this row alone."
)


def uniprot_names(accession: str) -> tuple[str, str]:
    """`P04050` and `RPB1_YEAST` from `sp|P04050|RPB1_YEAST`. Any other accession stands for both."""
    found = re.fullmatch(r"(?:sp|tr)\|([^|]+)\|([^|]+)", accession)
    return (found[1], found[2]) if found else (accession, accession)


def protein_name(description: str) -> str:
    """Without the fields that end a UniProt header."""
    return re.split(r"(?:^| )(?:OS|OX|GN|PE|SV)=", description, maxsplit=1)[0]


def is_our_search(result: SearchResult) -> bool:
    return result.settings.algorithm_scorer != OPENPEPXL


def shown_settings(result: SearchResult) -> list[tuple[str, str, bool]]:
    """Each key, its value, and whether that was changed. Our defaults say nothing of another engine's search."""

    def spelled(value: object) -> str:
        if isinstance(value, tuple | list):
            return ", ".join(map(spelled, value)) or "none"
        return "auto" if value is None else str(value).lower() if isinstance(value, bool) else str(value) or "none"

    defaults = {parameter.key: parameter.default for parameter in PARAMETERS.values()}
    # A result holds what auto came to.
    defaults["algorithm:rank_by"] = "model"
    return [
        (key, spelled(value), is_changed)
        for key, value in result.settings.by_key().items()
        if (is_changed := key not in defaults or value != defaults[key]) or is_our_search(result)
    ]


def accepted(table: pd.DataFrame, fdr: float) -> pd.DataFrame:
    return table[(table["decoys"] == 0) & (table["q_value"] <= fdr)]


def with_termini(residue_pairs: pd.DataFrame, result: SearchResult) -> pd.DataFrame:
    """With `terminus_a` and `terminus_b` of each pair's best match, whose sides may be the other way round."""
    best = result.matches[is_best_match(result.matches)]
    leaders = residue_pairs[["run", "index"]].merge(best, how="left").set_index(residue_pairs.index)
    is_kept = (leaders["peptide_a"] == residue_pairs["peptide_a"]) & (leaders["site_a"] == residue_pairs["site_a"])
    a, b, is_kept = leaders["terminus_a"], leaders["terminus_b"], is_kept.astype(bool)
    return residue_pairs.assign(terminus_a=a.where(is_kept, b), terminus_b=b.where(is_kept, a))
