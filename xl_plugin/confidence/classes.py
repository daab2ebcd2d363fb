"""Which matches are compared with which: decoy counts and FDR classes."""

from collections.abc import Mapping
from functools import cache

import numpy as np
import pandas as pd

from xl_plugin.chemistry.labels import HEAVY, LIGHT
from xl_plugin.columns import LIST_SEPARATOR
from xl_plugin.compiled.arrays import Bools
from xl_plugin.confidence.twins import spelled_as_linked
from xl_plugin.database.protein import Protein
from xl_plugin.null_table import INTER, INTRA, SELF


def classify(matches: pd.DataFrame, proteins: Mapping[str, Protein]) -> pd.DataFrame:
    """A copy of the table with `decoys`, `fdr_class`, `homo_oligomer` and `contaminant`.

    A protein and its decoy share a class. A link within a protein is spelled as in that protein.
    """
    matches = spelled_as_linked(matches, proteins)

    @cache
    def origins(accessions: str) -> frozenset[str]:
        return frozenset(proteins[name].decoy_of or name for name in accessions.split(LIST_SEPARATOR))

    @cache
    def is_contaminant(accessions: str) -> bool:
        return bool(accessions) and all(proteins[name].contaminant for name in accessions.split(LIST_SEPARATOR))

    def fdr_class(link_type: str, peptide_a: str, peptide_b: str, proteins_a: str, proteins_b: str) -> str:
        if link_type != "cross-link":
            return link_type
        if peptide_a.replace("I", "L") == peptide_b.replace("I", "L"):
            return SELF
        return INTER if origins(proteins_a).isdisjoint(origins(proteins_b)) else INTRA

    columns = (matches[name].tolist() for name in ("type", "peptide_a", "peptide_b", "proteins_a", "proteins_b"))
    second_decoy = matches["decoy_b"] & (matches["peptide_b"] != "")
    a, b = (np.array(list(map(is_contaminant, matches[f"proteins_{side}"].tolist())), bool) for side in "ab")
    return matches.assign(
        decoys=matches["decoy_a"].astype("int64") + second_decoy.astype("int64"),
        fdr_class=pd.Series(list(map(fdr_class, *columns)), matches.index, dtype="str"),
        homo_oligomer=needs_two_copies,
        contaminant=a | b,
    )


def needs_two_copies(matches: pd.DataFrame) -> Bools:
    """For each classed match, whether it links peptides of one protein that cannot come from one molecule.

    That is so if they overlap in every protein that they share, or if one is light and the other heavy.
    """

    @cache
    def stretches(peptide: str, accessions: str, starts: str) -> list[tuple[str, int, int]]:
        places = zip(accessions.split(LIST_SEPARATOR), starts.split(LIST_SEPARATOR), strict=True)
        return [(name, int(start), int(start) + len(peptide)) for name, start in places]

    def always_overlap(a: list[tuple[str, int, int]], b: list[tuple[str, int, int]]) -> bool:
        return {one[1] < other[2] and other[1] < one[2] for one in a for other in b if one[0] == other[0]} == {True}

    is_link = (matches["type"] == "cross-link").to_numpy()
    stems, flags = ("peptide", "proteins", "starts"), np.zeros(len(matches), bool)
    sides = (map(stretches, *(matches[f"{stem}_{side}"][is_link].tolist() for stem in stems)) for side in "ab")
    flags[is_link] = list(map(always_overlap, *sides))
    a, b = matches["label_a"], matches["label_b"]
    is_mixed = ((a == LIGHT) & (b == HEAVY)) | ((a == HEAVY) & (b == LIGHT))
    return flags | (is_mixed & matches["fdr_class"].isin((INTRA, SELF))).to_numpy()
