"""From a finished search to the page, the workbook, the restraints and the structure's files."""

import logging
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TextIO

from xl_plugin.columns import is_best_match
from xl_plugin.confidence.levels import residue_pairs
from xl_plugin.files.text import StrPath
from xl_plugin.report.annotated import annotate
from xl_plugin.report.contents import page_contents, spectrum_notes
from xl_plugin.report.distances import measure, mismatch, place_targets, write_distances
from xl_plugin.report.document import write_html
from xl_plugin.report.restraints import USUAL_OPTIONS, RestraintOptions, write_restraint_sequences, write_restraints
from xl_plugin.report.spectrum_files import find_spectra
from xl_plugin.report.structure import Structure
from xl_plugin.report.viewer_scripts import write_chimerax, write_pymol
from xl_plugin.report.workbook import write_workbook
from xl_plugin.results.outputs import Job, write_whole
from xl_plugin.search_result import SearchResult
from xl_plugin.spectra.store import SpectrumStore

logger = logging.getLogger("xl_plugin")

_EMPTY_WITHOUT_STRUCTURE = ("out_distances", "out_pymol", "out_chimerax")


def write_report(
    result: SearchResult,
    paths_by_key: Mapping[str, Path],
    spectra_paths: Sequence[StrPath],
    structure: Structure | None,
    max_spectra_mb: float,
    restraints: RestraintOptions = USUAL_OPTIONS,
    *,
    structure_must_match: bool,
) -> None:
    """Write the files that have a path: all of them whole, or none."""
    if not structure:
        if keys := [f"-{key}" for key in _EMPTY_WITHOUT_STRUCTURE if key in paths_by_key]:
            logger.warning("Without -in_structure there are no distances to put in %s.", ", ".join(keys))
    elif not place_targets(result, structure):
        # A search that found nothing names no protein, which is no fault of the structure.
        if structure_must_match and result.proteins:
            raise mismatch(result, structure)
        result = replace(result, warnings=(*result.warnings, str(mismatch(result, structure))))
        logger.warning("%s", result.warnings[-1])
    writers: dict[str, Callable[..., None]] = {
        "out_html": partial(write_page, spectra_paths=spectra_paths, max_spectra_mb=max_spectra_mb),
        "out_xlsx": write_workbook,
        "out_restraints": partial(write_restraints, options=restraints),
        "out_restraints_fasta": partial(write_restraint_sequences, options=restraints),
        "out_distances": write_distances,
        "out_pymol": write_pymol,
        "out_chimerax": write_chimerax,
    }
    write_whole(
        Job(path, partial(writers[key], result, structure=structure), is_binary=key == "out_xlsx")
        for key, path in paths_by_key.items()
    )


def write_page(
    result: SearchResult,
    file: TextIO,
    structure: Structure | None = None,
    *,
    spectra_paths: Sequence[StrPath],
    max_spectra_mb: float,
) -> None:
    best, residues = result.matches[is_best_match(result.matches)], residue_pairs(result)
    with closing(SpectrumStore()) as store:
        found = find_spectra(best, result.runs, spectra_paths, store)  # type: ignore[arg-type]
        spectra = annotate(result, best, found, store, max_spectra_mb * 1e6)
    for note in spectrum_notes(best, spectra):
        logger.warning("%s", note)
    distances = measure(result, residues.table, structure)
    write_html(page_contents(result, best, residues, spectra, distances), spectra.blocks, file)
