"""From a finished search to the report's files."""

import logging
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TextIO

from xl_plugin.columns import is_best_match
from xl_plugin.confidence.levels import Level, residue_pairs
from xl_plugin.report.annotated import annotate
from xl_plugin.report.contents import page_contents, spectrum_notes
from xl_plugin.report.distances import Distances, measure, mismatch, write_distances
from xl_plugin.report.document import write_html
from xl_plugin.report.spectrum_files import find_spectra
from xl_plugin.report.structure import Structure
from xl_plugin.report.viewer_scripts import chimerax_script, pymol_script
from xl_plugin.results.outputs import write_whole
from xl_plugin.search_result import SearchResult
from xl_plugin.spectra.store import SpectrumStore

logger = logging.getLogger("xl_plugin")


def write_report(
    result: SearchResult,
    paths_by_key: Mapping[str, Path],
    spectra_paths: Sequence[Path],
    structure: Structure | None,
    max_spectra_mb: float,
    *,
    structure_must_match: bool,
) -> None:
    """Write the files that have a path: all of them whole, or none. All but `out_html` need a structure."""
    residues, distances, fdr = residue_pairs(result), None, result.settings.fdr
    writers: dict[str, Callable[[TextIO], None]] = {}
    if structure:
        measured = measure(result, residues.table, structure)
        writers["out_distances"] = partial(write_distances, measured)
        writers["out_pymol"] = lambda file: print(pymol_script(measured, fdr), end="", file=file)
        writers["out_chimerax"] = lambda file: print(chimerax_script(measured, fdr), end="", file=file)
        if measured.placements:
            distances = measured
        elif structure_must_match:
            raise mismatch(result, structure)
        else:
            result = replace(result, warnings=(*result.warnings, str(mismatch(result, structure))))
            logger.warning("%s", result.warnings[-1])
    if "out_html" in paths_by_key:
        writers["out_html"] = _page_writer(result, residues, distances, spectra_paths, max_spectra_mb)
    write_whole([(path, writers[key]) for key, path in paths_by_key.items()])


def _page_writer(
    result: SearchResult, residues: Level, distances: Distances | None, paths: Sequence[Path], max_spectra_mb: float
) -> Callable[[TextIO], None]:
    best = result.matches[is_best_match(result.matches)]
    with closing(SpectrumStore()) as store:
        spectra = annotate(result, best, find_spectra(best, result.runs, paths, store), store, max_spectra_mb * 1e6)
    for note in spectrum_notes(best, spectra):
        logger.warning("%s", note)
    return partial(write_html, page_contents(result, best, residues, spectra, distances), spectra.blocks)
