"""Finished searches, read back."""

import os
from collections.abc import Sequence
from dataclasses import replace

from xl_plugin.api.inputs import Paths, Proteins, Spectra, listed_paths, listed_proteins, listed_spectra
from xl_plugin.api.result import Result, as_result
from xl_plugin.database.decoys import load_database
from xl_plugin.files.text import StrPath
from xl_plugin.results.merge import merge_results
from xl_plugin.search_result import SearchResult


def load(
    path: Paths,
    *,
    spectra: Spectra | None = None,
    database: Proteins = (),
    scores: Paths = (),
    fdr: float | None = None,
) -> Result:
    """Read a result from idXML, ours or OpenPepXL's. Several files are merged, as by XLPairFDR.

    `spectra` are those that were searched, for plots and the report. By default they are the files that the idXML
    names, where those still exist. `database` gives the sequences that OpenPepXL's idXML lacks. `scores` are the target
    and decoy tables that Percolator or mokapot made from the pin. `fdr` replaces the error rate of the search.
    """
    result = merge_results(listed_paths("path", path), score_paths=listed_paths("scores", scores), fdr=fdr)
    if spectra is None:
        spectra = filter(os.path.exists, dict.fromkeys(run.path for run in result.runs))
    return as_result(_with_sequences(result, listed_proteins("database", database)), listed_spectra(spectra))


def _with_sequences(result: SearchResult, paths: Sequence[StrPath]) -> SearchResult:
    if not paths:
        return result
    known = {protein.accession: protein for protein in load_database(paths, result.settings, []).proteins}
    lacking = [one for one in result.proteins.values() if not one.sequence and one.decoy_of is None]
    filled = {one.accession: known[one.accession] for one in lacking if one.accession in known}
    return replace(result, proteins={**result.proteins, **filled})
