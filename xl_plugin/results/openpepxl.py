"""OpenPepXL's and OpenPepXLLF's results in our terms."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path, PureWindowsPath
from typing import Any

import pandas as pd

from xl_plugin.chemistry.crosslinker import Crosslinker, LinkerEnd
from xl_plugin.chemistry.masses import RESIDUES_DA, WATER_DA
from xl_plugin.chemistry.modifications import PlacedModification, format_modifications, openms_sequence
from xl_plugin.columns import FEATURE_PREFIX, LIST_SEPARATOR, MATCH_COLUMNS, is_best_match
from xl_plugin.confidence.classes import classify
from xl_plugin.confidence.estimate import with_error_rates
from xl_plugin.database.decoy_tags import target_accession
from xl_plugin.database.fasta import safe_accession
from xl_plugin.database.protein import Protein
from xl_plugin.files.idxml import IdentificationRun, Values
from xl_plugin.linkers import xl_crosslinkers
from xl_plugin.results.idxml_writer import TERMINUS_NAMES
from xl_plugin.search_result import RunRecord, SearchResult
from xl_plugin.settings import Settings
from xl_plugin.spectra.readers.files import run_names

SCORER = "OpenPepXL"
_SCORE_KEY = "OpenPepXL:score"
_TERMINI = {name: terminus for terminus, name in TERMINUS_NAMES.items()}


def openpepxl_result(
    search: IdentificationRun, protein_hits: list[Values], hits: list[tuple[Values, Values]], path: Path
) -> SearchResult:
    """Each of `hits` is the values of a spectrum and those of one of its matches."""
    settings = _settings(search.parameters)
    spectra_paths = _items(search.values.get("spectra_data", "")) or [search.parameters.get("input_mzML") or str(path)]
    spectra_paths = [name.removeprefix("file://") for name in spectra_paths]
    names = run_names([Path(PureWindowsPath(name).as_posix()) for name in spectra_paths])
    by_id = {hit["id"]: _protein(hit, settings) for hit in protein_hits}
    proteins = {protein.accession: protein for protein in by_id.values()}
    features = [key for key in _items(search.parameters.get("extra_features", "")) if key != _SCORE_KEY]

    rows = []
    for spectrum, hit in hits:
        accessions = [by_id[reference].accession for reference in hit["protein_refs"].split()]
        row = _spectrum(spectrum, hit) | _explanation(hit, accessions, proteins, settings)
        row["run_number"] = int(spectrum.get("id_merge_index", spectrum.get("map_index", 0)))
        row["run"] = names[row["run_number"]]
        rows.append(row | {FEATURE_PREFIX + re.sub(r"\W", "_", key): _finite(hit.get(key, "0")) for key in features})
    matches = _ranked(rows)
    spectra = matches["run"][is_best_match(matches)].value_counts()
    runs = tuple(
        RunRecord(name, source, int(spectra.get(name, 0))) for name, source in zip(names, spectra_paths, strict=True)
    )
    result = SearchResult(matches, settings, (_linker(settings),), runs, proteins, (search.parameters["db"],), 1.0)
    return with_error_rates(result, classify(matches, proteins), "OpenPepXL's score")


def _items(text: str) -> list[str]:
    return [item.strip() for item in text.removeprefix("[").removesuffix("]").split(",") if item.strip()]


def _finite(text: str) -> float:
    return value if math.isfinite(value := float(text)) else 0.0


def _settings(parameters: Values) -> Settings:
    def unit(key: str) -> str:
        return "ppm" if parameters.get(key) in ("true", "1") else "Da"

    whole_numbers = (
        "precursor:min_charge",
        "precursor:max_charge",
        "peptide:min_size",
        "modifications:variable_max_per_peptide",
    )
    return Settings.from_keys(
        {key: int(parameters[key]) for key in whole_numbers if key in parameters}
        | {
            "decoy_string": parameters["decoy_string"],
            "decoy_prefix": parameters.get("decoy_prefix", "1") in ("true", "1"),
            "precursor:mass_tolerance": float(parameters["precursor_peak_tolerance"]),
            "precursor:mass_tolerance_unit": unit("precursor_peak_tolerance_ppm"),
            "precursor:corrections": list(map(int, _items(parameters.get("precursor:corrections", "0")))),
            "fragment:mass_tolerance": float(parameters["peak_mass_tolerance"]),
            "fragment:mass_tolerance_xlinks": float(parameters.get("fragment:mass_tolerance_xlinks", 0)) or None,
            "fragment:mass_tolerance_unit": unit("peak_mass_tolerance_ppm"),
            "modifications:fixed": parameters.get("FixedModification", "").splitlines(),
            "modifications:variable": parameters.get("VariableModification", "").splitlines(),
            "peptide:enzyme": parameters.get("enzyme", "").title(),
            "peptide:missed_cleavages": int(parameters.get("missed_cleavages", 0)),
            "cross_linker:name": parameters.get("cross_link:name") or "unnamed",
            "cross_linker:mass": float(parameters["cross_link:mass"]),
            "cross_linker:residue1": _items(parameters["cross_link:residue1"]),
            "cross_linker:residue2": _items(parameters["cross_link:residue2"]),
            "cross_linker:mass_mono_link": list(map(float, _items(parameters.get("cross_link:mass_monolink", "")))),
            "algorithm:scorer": SCORER,
            "algorithm:rank_by": "score",
        }
    )


def _linker(settings: Settings) -> Crosslinker:
    (name,), mass_da = settings.cross_linker_name, settings.cross_linker_mass or 0.0
    end_a, end_b = (
        LinkerEnd(sites or (), mono_link_masses_da=settings.cross_linker_mass_mono_link or ())
        for sites in (settings.cross_linker_residue1, settings.cross_linker_residue2)
    )
    for known in xl_crosslinkers():
        if known.name.casefold() == name.casefold() and abs(known.mass_da - mass_da) < 0.001:
            return replace(known, name=name, mass_da=mass_da, end_a=end_a, end_b=end_b)
    return Crosslinker(name, mass_da, end_a, end_b)


def _protein(hit: Values, settings: Settings) -> Protein:
    accession = safe_accession(hit["accession"])
    untagged = target_accession(accession, settings.decoy_string, settings.decoy_prefix)
    decoy_of = untagged if untagged != accession or hit.get("target_decoy") == "decoy" else None
    return Protein(accession, hit.get("Description", ""), hit.get("sequence", ""), decoy_of)


def _spectrum(spectrum: Values, hit: Values) -> dict[str, Any]:
    reference, index = hit.get("spectrum_reference") or spectrum["spectrum_reference"], int(hit["spectrum_index"])
    scan = re.search(r"\b(?:scan|scanId|spectrum)=(\d{1,15})", reference)
    score = float(hit.get(_SCORE_KEY, hit["score"]))
    return {
        "index": index,
        "scan": int(scan[1]) if scan else index + 1,
        "spectrum_id": reference,
        "charge": int(hit["charge"]),
        "rt_seconds": float(spectrum.get("RT", "nan")),
        "precursor_mz": float(spectrum["MZ"]),
        "isotope_error": int(hit.get("isotope_error", 0)),
        "precursor_error_ppm": float(hit.get("precursor_mz_error_ppm", 0)),
    } | dict.fromkeys(("score", "scorer_score", "search_score"), score)


def _explanation(
    hit: Values, accessions: list[str], proteins: Mapping[str, Protein], settings: Settings
) -> dict[str, Any]:
    link_type, link_da = hit["xl_type"], float(hit["xl_mass"])
    row: dict[str, Any] = {"type": link_type, "linker": settings.cross_linker_name[0], "link_mass_da": link_da}
    row |= {"calculated_mass_da": link_da, "site_probability": 1.0, "decoy_b": False}
    chains = {"a": (hit["sequence"], accessions, hit["start"].split())}
    if link_type == "cross-link":
        second = list(map(safe_accession, hit["accessions_beta"].split(",")))
        chains["b"] = hit["sequence_beta"], second, hit["BetaPepEv:start"].split(",")

    for side, greek, site_key in (("a", "alpha", "xl_pos1"), ("b", "beta", "xl_pos2")):
        row[f"linear_ions_{side}"] = int(hit.get(f"matched_linear_{greek}", 0))
        row[f"linked_ions_{side}"] = int(hit.get(f"matched_xlink_{greek}", 0))
        if side == "b" and link_type == "mono-link":
            break
        sequence, holders, starts = chains.get(side, chains["a"])
        places = [(proteins[name], int(start) + 1) for name, start in zip(holders, starts, strict=True)]
        # A peptide that a target also holds is a target.
        places = [place for place in places if place[0].decoy_of is None] or places
        row[f"site_{side}"] = site = int(hit[site_key]) + 1
        row[f"terminus_{side}"] = _TERMINI[hit.get(f"xl_term_spec_{greek}", "ANYWHERE")]
        row[f"positions_{side}"] = LIST_SEPARATOR.join(str(start + site - 1) for _, start in places)
        if side not in chains:
            break
        peptide, placed = _parsed(sequence)
        if link_type == "mono-link":
            # OpenPepXL writes a mono-link that it has a name for into the sequence.
            placed = [one for one in placed if abs(one.place - site) > 1 or abs(one.mass_da - link_da) > 0.01]
        row[f"peptide_{side}"], row[f"sequence_{side}"] = peptide, openms_sequence(peptide, placed)
        row[f"modifications_{side}"] = format_modifications(placed)
        row[f"proteins_{side}"] = LIST_SEPARATOR.join(protein.accession for protein, _ in places)
        row[f"starts_{side}"] = LIST_SEPARATOR.join(str(start) for _, start in places)
        row[f"decoy_{side}"] = places[0][0].decoy_of is not None
        row["calculated_mass_da"] += WATER_DA + sum(RESIDUES_DA.get(residue, 0) for residue in peptide)
        row["calculated_mass_da"] += sum(one.mass_da for one in placed)
    return row


@cache
def _parsed(sequence: str) -> tuple[str, list[PlacedModification]]:
    import pyopenms

    try:
        parsed = pyopenms.AASequence.fromString(sequence)
    except RuntimeError as error:
        raise ValueError(f"OpenMS does not know the peptide {sequence!r}") from error
    found = [
        parsed.getNTerminalModification(),
        *(parsed[place].getModification() for place in range(parsed.size())),
        parsed.getCTerminalModification(),
    ]
    placed = [PlacedModification(place, one.getId(), one.getDiffMonoMass()) for place, one in enumerate(found) if one]
    return parsed.toUnmodifiedString(), placed


def _ranked(rows: list[dict[str, Any]]) -> pd.DataFrame:
    """With a labelled linker one spectrum has hits under each heavy partner, so ranks are counted afresh."""
    blanks = {column.name: {"str": "", "int64": 0}.get(column.dtype) for column in MATCH_COLUMNS} | {"run_number": 0}
    table = pd.DataFrame([blanks | row for row in rows] or None, columns=None if rows else list(blanks))
    table = table.astype({column.name: column.dtype for column in MATCH_COLUMNS})
    spectrum = ["run_number", "index"]
    table = table.sort_values([*spectrum, "score"], ascending=[True, True, False])
    explanation = ["type", "sequence_a", "sequence_b", "site_a", "site_b"]
    table = table.drop_duplicates([*spectrum, *explanation], ignore_index=True)
    by_spectrum = table.groupby(spectrum)
    following = by_spectrum[["score", "peptide_a", "peptide_b", "decoy_a", "decoy_b"]].shift(-1)
    peptides = following["peptide_a"].str.cat(following["peptide_b"], LIST_SEPARATOR).str.rstrip(LIST_SEPARATOR)
    return table.assign(
        rank=by_spectrum.cumcount() + 1,
        next_search_score=following["score"],
        next_peptides=peptides.fillna(""),
        next_is_decoy=following[["decoy_a", "decoy_b"]].eq(True).any(axis=1),
    )
