"""Peptides that differ only in I and L weigh the same, so the index holds them as one. This chooses the spelling."""

from collections.abc import Mapping

import pandas as pd

from xl_plugin.chemistry.modifications import openms_sequence, parse_modifications
from xl_plugin.columns import LIST_SEPARATOR
from xl_plugin.database.protein import Protein

_LISTS = ("proteins", "starts", "positions")


def spelled_as_linked(matches: pd.DataFrame, proteins: Mapping[str, Protein]) -> pd.DataFrame:
    """A chain is spelled as in its first protein. If its partner's protein has a twin, that one is put first."""

    def family(accession: str) -> str:
        return proteins[accession].decoy_of or accession

    links, changes = matches[matches["type"] == "cross-link"], {}
    for side, other in ("ab", "ba"):
        names = [f"{stem}_{side}" for stem in ("peptide", "modifications", *_LISTS)]
        shared = links[links[f"proteins_{side}"].str.contains(LIST_SEPARATOR, regex=False)]
        for row, partners, peptide, placed, *texts in shared[[f"proteins_{other}", *names]].itertuples():
            accessions, starts, _ = lists = [text.split(LIST_SEPARATOR) for text in texts]
            families = set(map(family, partners.split(LIST_SEPARATOR)))
            first = next((at for at, accession in enumerate(accessions) if family(accession) in families), 0)
            start = int(starts[first]) - 1
            twin = proteins[accessions[first]].sequence[start : start + len(peptide)]
            if twin != peptide and twin.replace("I", "L") == peptide.replace("I", "L"):
                changes[row, f"peptide_{side}"] = twin
                changes[row, f"sequence_{side}"] = openms_sequence(twin, parse_modifications(placed))
                for stem, items in zip(_LISTS, lists, strict=True):
                    changes[row, f"{stem}_{side}"] = LIST_SEPARATOR.join([items.pop(first), *items])
    matches = matches.copy() if changes else matches
    for cell, text in changes.items():
        matches.loc[cell] = text
    return matches
