"""The null table: pairs of targets that would have won their spectrum, had the linker a mass that it does not have."""

import pandas as pd

from xl_plugin.columns import Column

SELF, INTRA, INTER = LINK_CLASSES = ("self", "intra", "inter")

NULL_PREFIX = "null_"
"""A batch gives this table's columns beside those of its matches, under this prefix."""

NULL_COLUMNS = (
    Column("run", "str", "As in the match table."),
    Column("index", "int64", "That of its spectrum's match, with which it is stored; a neighbour's if there is none."),
    Column("false_mass", "int64", "Which of the false linker masses, from 1."),
    Column("fdr_class", "str", "One of LINK_CLASSES."),
    Column("peptide_pair", "int64", "The same number wherever the same two peptides are paired."),
    Column("protein_pair", "int64", "The same for their first proteins."),
    Column("search_score", "float64", "As in the match table."),
    Column("score", "float64", "On the scale of the match table's `score`; empty where that came from outside."),
)
"""The features of the match table follow."""


def empty_null() -> pd.DataFrame:
    return pd.DataFrame({column.name: pd.Series(dtype=column.dtype) for column in NULL_COLUMNS})
