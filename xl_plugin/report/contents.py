"""All that the page shows apart from the spectra, as plain data."""

from collections.abc import Mapping
from pathlib import PureWindowsPath
from typing import Any

import numpy as np
import pandas as pd

from xl_plugin.chemistry.fragments import FIRST_STUB, SERIES
from xl_plugin.chemistry.masses import PROTON_DA
from xl_plugin.columns import LIST_SEPARATOR, MATCH_COLUMNS
from xl_plugin.confidence.levels import Level, peptide_pairs, protein_pairs
from xl_plugin.model.ions import VARIANT_NAMES
from xl_plugin.report import annotated, packing
from xl_plugin.report.annotated import AnnotatedSpectra
from xl_plugin.report.distances import Distances
from xl_plugin.report.viewer_scripts import chimerax_script, pymol_script
from xl_plugin.results.openpepxl import SCORER as OPENPEPXL
from xl_plugin.search_result import SearchResult
from xl_plugin.settings import PARAMETERS

_UNSHOWN = ("rank", "starts_a", "starts_b", "scorer_score", "search_score", "next_search_score")
_DECIMALS = 5

_FORMAT = {
    "stepsPerDa": packing.STEPS_PER_DA,
    "intensitySteps": packing.INTENSITY_STEPS,
    "spectraABlock": annotated.SPECTRA_A_BLOCK,
    "noRoom": annotated.NO_ROOM,
    "ionFields": annotated.ION_FIELDS,
    "protonDa": PROTON_DA,
    "series": SERIES,
    "firstStub": FIRST_STUB,
    "variants": VARIANT_NAMES,
}


def page_contents(
    result: SearchResult, best: pd.DataFrame, residues: Level, spectra: AnnotatedSpectra, distances: Distances | None
) -> dict[str, Any]:
    """`best` are the best matches, under their labels in the result."""
    proteins = protein_pairs(result)
    matches = best[[column.name for column in MATCH_COLUMNS if column.name not in _UNSHOWN]].assign(
        fragment_error_ppm=best["fragment_error_ppm"].fillna(pd.Series(spectra.fragment_errors_ppm, best.index)),
        _spectrum=spectra.places,
        _residue_pair=residues.rows.astype("Int64"),
        _protein_pair=proteins.rows.astype("Int64"),
    )
    residue_table = residues.table
    if distances:
        lengths = {row: round(link.distance_angstrom, 2) for row, link in distances.links.items()}
        residue_table = residue_table.assign(distance_angstrom=pd.Series(lengths, dtype=float))
    groups = {*best["proteins_a"], *best["proteins_b"]} - {""}
    named = [result.proteins[name] for name in sorted({name for one in groups for name in one.split(LIST_SEPARATOR)})]
    return {
        "format": _FORMAT,
        "search": _search(result),
        "notes": [*result.warnings, *spectrum_notes(best, spectra)],
        "proteins": [(one.accession, one.description, len(one.sequence), one.decoy_of) for one in named],
        "tables": {
            "matches": _columns(matches),
            "peptides": _columns(peptide_pairs(result).table[["decoys", "fdr_class", "q_value"]]),
            "residues": _columns(residue_table),
            "proteins": _columns(proteins.table),
        },
        "structure": distances and _structure(distances, result.settings.fdr),
    }


def _columns(table: pd.DataFrame) -> dict[str, list[Any]]:
    """q-values stay exact, so that the page accepts the same rows as the result files."""
    table = table.replace([np.inf, -np.inf], np.nan).round(dict.fromkeys(set(table) - {"q_value", "pep"}, _DECIMALS))
    table = table.round({"pep": 2 * _DECIMALS})
    return {name: table[name].astype(object).where(table[name].notna(), None).tolist() for name in table.columns}


def _search(result: SearchResult) -> dict[str, Any]:
    defaults = {parameter.key: parameter.default for parameter in PARAMETERS.values()}
    is_ours = result.settings.algorithm_scorer != OPENPEPXL
    values = result.settings.by_key().items()
    return {
        "fdr": result.settings.fdr,
        "isOurs": is_ours,
        "scoreName": result.score_name,
        "fragmentUnit": result.settings.fragment_mass_tolerance_unit,
        "fragmentTolerance": max(
            result.settings.fragment_mass_tolerance, result.settings.fragment_mass_tolerance_xlinks or 0
        ),
        # Only names: the page is made to be mailed, and folders are nobody else's business.
        "databases": [PureWindowsPath(path).name for path in result.database_paths],
        "runs": [
            {
                "name": run.name,
                "file": PureWindowsPath(run.path).name,
                "searched": run.searched,
                "skipped": dict(run.skipped),
                "fragmentOffsetPpm": _first(run.calibration, "fragment_offset_ppm"),
            }
            for run in result.runs
        ],
        "linkers": [
            {
                "name": linker.name,
                "massDa": linker.mass_da,
                "reach": linker.max_distance_angstrom,
                "stubs": list(dict.fromkeys((linker.end_a.stub_masses_da, linker.end_b.stub_masses_da))),
            }
            for linker in result.linkers
        ],
        "settings": [
            (key, value, is_changed)
            for key, value in values
            if (is_changed := key not in defaults or value != defaults[key]) or is_ours
        ],
    }


def _first(calibration: Mapping[str, list[float]], name: str) -> float:
    return float(next(iter(calibration.get(name, ())), 0.0))


def spectrum_notes(best: pd.DataFrame, spectra: AnnotatedSpectra) -> list[str]:
    """Which spectra the page lacks, and how to get them."""
    notes = []
    if len(missing := best[spectra.places == annotated.NOT_FOUND]):
        runs = missing["run"].unique().tolist()
        names = ", ".join(runs[:5]) + (f" and {len(runs) - 5} more runs" if len(runs) > 5 else "")
        notes.append(
            f"The report lacks the spectra of {len(missing):,} matches, from {names}. "
            "To see them, give the searched files to XLPairReport with -in_spectra."
        )
    if len(left_out := best[spectra.places == annotated.NO_ROOM]):
        by_type = left_out.groupby("type")["q_value"].agg(["size", "min"]).itertuples()
        which = "; ".join(f"{count:,} of type {name}, from a q-value of {q:.2g} up" for name, count, q in by_type)
        notes.append(
            f"To stay small, the report leaves out the spectra of {len(left_out):,} matches: {which}. "
            "To see them, run XLPairReport with a higher -report:max_spectra_mb."
        )
    return notes


def _structure(distances: Distances, fdr: float) -> dict[str, Any]:
    return {
        "file": distances.structure.path.name,
        "chains": [(one.chain.name, one.accession, len(one.residues), one.identity) for one in distances.placements],
        "traces": [chain.coordinates_angstrom.round(1).tolist() for chain in distances.structure.chains],
        "links": {
            row: {
                "ends": [end.coordinates_angstrom.round(1).tolist() for end in (link.a, link.b)],
                "atoms": [f"{end.atom.chain}:{end.atom.residue}" for end in (link.a, link.b)],
                "tooLong": link.is_too_long,
            }
            for row, link in distances.links.items()
        },
        "random": np.sort(distances.random_angstrom).round(1).tolist(),
        "pymol": pymol_script(distances, fdr),
        "chimerax": chimerax_script(distances, fdr),
    }
