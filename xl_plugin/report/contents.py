"""All that the page shows apart from the spectra, as plain data."""

from collections import defaultdict
from collections.abc import Mapping
from pathlib import PureWindowsPath
from typing import Any

import numpy as np
import pandas as pd

from xl_plugin.chemistry.fragments import FIRST_STUB, SERIES
from xl_plugin.chemistry.masses import AMMONIA_DA, ISOTOPE_STEP_DA, PROTON_DA, RESIDUES_DA, SERIES_SHIFT_DA, WATER_DA
from xl_plugin.chemistry.residues import searched_labels
from xl_plugin.columns import (
    AREA_PREFIX,
    FEATURE_PREFIX,
    LIST_SEPARATOR,
    MATCH_COLUMNS,
    MIXED_SHARE_PREFIX,
    RATIO_PREFIX,
)
from xl_plugin.confidence.levels import Level, peptide_pairs, protein_pairs
from xl_plugin.database.protein import Protein
from xl_plugin.model.ions import VARIANT_NAMES
from xl_plugin.report import annotated, packing, wording
from xl_plugin.report.annotated import AnnotatedSpectra
from xl_plugin.report.distances import Distances, random_distances_angstrom
from xl_plugin.report.structure import Structure
from xl_plugin.report.viewer_scripts import chimerax_script, pymol_script
from xl_plugin.search_result import SearchResult

_NEXT = ("next_peptides", "next_is_decoy", "next_search_score")
_UNSHOWN = ("rank", "starts_a", "starts_b", "scorer_score", "search_score", *_NEXT)
_DECIMALS = 5

_FORMAT = {
    "stepsPerDa": packing.STEPS_PER_DA,
    "intensitySteps": packing.INTENSITY_STEPS,
    "spectraABlock": annotated.SPECTRA_A_BLOCK,
    "noRoom": annotated.NO_ROOM,
    "ionFields": annotated.ION_FIELDS,
    "protonDa": PROTON_DA,
    "isotopeStepDa": ISOTOPE_STEP_DA,
    "waterDa": WATER_DA,
    "ammoniaDa": AMMONIA_DA,
    "residuesDa": RESIDUES_DA,
    "series": SERIES,
    "seriesShiftsDa": SERIES_SHIFT_DA,
    "firstStub": FIRST_STUB,
    "variants": VARIANT_NAMES,
    "areaPrefix": AREA_PREFIX,
    "ratioPrefix": RATIO_PREFIX,
    "mixedSharePrefix": MIXED_SHARE_PREFIX,
    "doubtfulPep": wording.DOUBTFUL_PEP,
    "zeroQNote": wording.ZERO_Q_NOTE,
}


def page_contents(
    result: SearchResult, best: pd.DataFrame, residues: Level, spectra: AnnotatedSpectra, distances: Distances
) -> dict[str, Any]:
    """`best` are the best matches, under their labels in the result."""
    proteins = protein_pairs(result)
    matches = best[[column.name for column in MATCH_COLUMNS if column.name not in _UNSHOWN]].assign(
        fragment_error_ppm=best["fragment_error_ppm"].fillna(pd.Series(spectra.fragment_errors_ppm, best.index)),
        _spectrum=spectra.places,
        **_score_parts(best),
        _residue_pair=residues.rows.astype("Int64"),
        _protein_pair=proteins.rows.astype("Int64"),
    )
    residue_table, structure = wording.with_termini(residues.table, result), None
    if distances.structure and distances.placements:
        structure = _structure(result, distances.structure, distances)
        lengths = {row: round(link.distance_angstrom, 2) for row, link in distances.links.items()}
        residue_table = residue_table.assign(
            distance_angstrom=pd.Series(lengths, dtype=float), why_no_distance=pd.Series(distances.gaps, dtype=object)
        )
    groups = {*best["proteins_a"], *best["proteins_b"]} - {""}
    named = {name for group in groups for name in group.split(LIST_SEPARATOR)}
    named |= {placement.accession for placement in distances.placements}
    return {
        "format": _FORMAT,
        "search": _search(result),
        "notes": [*result.warnings, *spectrum_notes(best, spectra)],
        "proteins": [_protein(result.proteins[name]) for name in sorted(named)],
        "tables": {
            "matches": _columns(matches),
            "peptides": _columns(peptide_pairs(result).table[["decoys", "fdr_class", "contaminant", "q_value"]]),
            "residues": _columns(residue_table),
            "proteins": _columns(proteins.table),
        },
        "runnersUp": _runners_up(result.matches, best),
        "structure": structure,
    }


def _score_parts(best: pd.DataFrame) -> dict[str, Any]:
    """Another engine's matches have none."""
    names = {
        "_odds": "odds",
        "_evidence": "evidence",
        "_stronger": "stronger_evidence",
        "_doublets": "doublet_evidence",
    }
    return {key: best[FEATURE_PREFIX + name].round(2) for key, name in names.items() if FEATURE_PREFIX + name in best}


def _runners_up(matches: pd.DataFrame, best: pd.DataFrame) -> list[list[tuple[str, bool, float]]]:
    """For each best match. Every rank names the one after it."""
    listed: dict[tuple[str, int], list[tuple[str, bool, float]]] = defaultdict(list)
    followed = matches.loc[np.isfinite(matches["next_search_score"]), ["run", "index", *_NEXT]]
    for run, index, peptides, is_decoy, score in followed.itertuples(index=False):
        listed[run, index].append((peptides.replace(LIST_SEPARATOR, " × "), is_decoy, round(score, 2)))
    return [listed[spectrum] for spectrum in zip(best["run"], best["index"], strict=True)]


def _protein(protein: Protein) -> dict[str, Any]:
    is_decoy = protein.decoy_of is not None
    plain, entry = wording.uniprot_names(protein.decoy_of or protein.accession)
    names = {"gene": protein.gene or entry, "entry": entry, "accession": plain}
    return {
        "accession": protein.accession,
        "names": {kind: f"decoy {name}" if is_decoy else name for kind, name in names.items()},
        "description": wording.protein_name(protein.description),
        "sequence": "" if is_decoy else protein.sequence,
    }


def _columns(table: pd.DataFrame) -> dict[str, list[Any]]:
    """q-values stay exact, so that the page accepts the same rows as the result files."""
    table = table.replace([np.inf, -np.inf], np.nan).round(dict.fromkeys(set(table) - {"q_value", "pep"}, _DECIMALS))
    table = table.round({"pep": 2 * _DECIMALS})
    return {name: table[name].astype(object).where(table[name].notna(), None).tolist() for name in table.columns}


def _search(result: SearchResult) -> dict[str, Any]:
    labels_da = {label.residues: label.mass_da for label in searched_labels(result.settings)}
    return {
        "fdr": result.settings.fdr,
        "label": result.settings.peptide_label,
        "labelOfEachResidueDa": labels_da if labels_da.keys() - set("KR") else {},
        "isOurs": wording.is_our_search(result),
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
        "settings": wording.shown_settings(result),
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


def _structure(result: SearchResult, structure: Structure, distances: Distances) -> dict[str, Any]:
    return {
        "file": structure.path.name,
        "chains": [{"name": one.name, "trace": one.coordinates_angstrom.round(1).tolist()} for one in structure.chains],
        "placements": [
            {
                "chain": structure.chains.index(one.chain),
                "accession": one.accession,
                "identity": one.identity,
                "positions": list(one.residues),
                "places": list(one.residues.values()),
            }
            for one in distances.placements
        ],
        "links": {
            row: {
                "ends": [end.coordinates_angstrom.round(1).tolist() for end in (link.a, link.b)],
                "atoms": [link.a.atom.name, link.b.atom.name],
                "chains": [link.a.atom.chain, link.b.atom.chain],
                "tooLong": link.is_too_long,
            }
            for row, link in distances.links.items()
        },
        "random": np.sort(random_distances_angstrom(result, distances.placements)).round(1).tolist(),
        "pymol": pymol_script(distances, result.settings.fdr),
        "chimerax": chimerax_script(distances, result.settings.fdr),
    }
