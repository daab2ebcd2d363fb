"""A finished search: the matches, and all that result files need to say about them."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from xl_plugin.chemistry.crosslinker import Crosslinker
from xl_plugin.database.protein import Protein
from xl_plugin.null_table import empty_null
from xl_plugin.settings import Settings


@dataclass(frozen=True)
class RunRecord:
    """One spectrum file."""

    name: str
    """Its value in the `run` column, unique within a search."""
    path: str
    searched: int
    skipped: Mapping[str, int] = field(default_factory=dict)
    """Spectra passed over, by reason."""
    calibration: Mapping[str, list[float]] = field(default_factory=dict)
    """What the search learned about the file, so that a report can annotate spectra as they were scored."""
    false_masses: int = 0
    """How many false linker masses its rows of the null table come from."""
    format: str = ""
    """As `spectrum_format` names it. Empty, like the next, where the search did not record it."""
    ion_series: str = ""
    """The letters of the series that its spectra were searched for."""
    release: str = "0.1.0"
    """The version of xl-plugin that searched it. The first did not record that."""
    settings: Settings | None = None
    """Those of its own search, where that is one of several that were merged."""


@dataclass(frozen=True, eq=False)
class SearchResult:
    matches: pd.DataFrame
    """Each spectrum's best match and any of lower `rank`, with the `feature_` columns, by run, index and rank."""
    settings: Settings
    """With the decoy tag that the database really has, and with what `algorithm_rank_by` auto came to."""
    linkers: tuple[Crosslinker, ...]
    """As they were searched."""
    runs: tuple[RunRecord, ...]
    proteins: Mapping[str, Protein]
    """The proteins that the matches name, by accession. Each has a `description` and a `sequence`."""
    database_paths: tuple[str, ...]
    decoy_ratio: float
    score_name: str = ""
    """Where `score` came from, in words."""
    warnings: tuple[str, ...] = ()
    """What the user should know about this search."""
    null: pd.DataFrame = field(default_factory=empty_null)
    """The columns of `null_table.NULL_COLUMNS` and the features."""
