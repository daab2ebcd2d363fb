"""Searches read back from idXML, ours or OpenPepXL's."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from xl_plugin.columns import LIST_SEPARATOR
from xl_plugin.database.decoy_tags import target_accession
from xl_plugin.database.protein import Protein
from xl_plugin.errors import IncompatibleInputError, InputCorruptError, InputEmptyError
from xl_plugin.files.idxml import IdentificationRun, ProteinHit, Values, parse_idxml
from xl_plugin.files.text import StrPath
from xl_plugin.results import idxml_record
from xl_plugin.results.escaping import unescape
from xl_plugin.results.openpepxl import openpepxl_result
from xl_plugin.search_result import SearchResult


@dataclass
class _Search:
    """A run with its records, each as its attributes and UserParams together."""

    run: IdentificationRun
    proteins: list[Values] = field(default_factory=list)
    rows: list[str] = field(default_factory=list)
    """The packed rows of the hits that have one."""
    null_rows: list[str] = field(default_factory=list)
    hits: list[tuple[Values, Values]] = field(default_factory=list)
    """The other hits, each after its PeptideIdentification."""


def read_idxml(path: StrPath) -> list[SearchResult]:
    """Each search in the file, as it was stored. There are several only after OpenMS's IDMerger."""
    return [_result(search, Path(path)) for search in _searches(path)]


def _searches(path: StrPath) -> list[_Search]:
    searches: list[_Search] = []
    for record in parse_idxml(path, "Give the idXML of a finished search."):
        if isinstance(record, IdentificationRun):
            searches.append(_Search(record))
        elif isinstance(record, ProteinHit):
            searches[-1].proteins.append(record.attributes | record.user_params)
        else:
            spectrum = record.attributes | record.user_params
            for attributes, user_params in record.hits:
                if idxml_record.ROW_KEY in user_params:
                    searches[-1].rows.append(user_params[idxml_record.ROW_KEY])
                    searches[-1].null_rows.append(user_params.get(idxml_record.NULL_KEY, ""))
                else:
                    # It is long, and nothing reads it.
                    user_params.pop("fragment_annotation", None)
                    searches[-1].hits.append((spectrum, attributes | user_params))
    if not searches:
        raise InputEmptyError(f"{path} holds no search. Give the idXML of a finished one.")
    return searches


def _result(search: _Search, path: Path) -> SearchResult:
    try:
        if idxml_record.FORMAT_KEY in search.run.values:
            return _own_result(search, path)
        if "cross_link:mass" in search.run.parameters:
            return openpepxl_result(search.run, search.proteins, search.hits, path)
    except (KeyError, IndexError, TypeError, ValueError, OverflowError, AttributeError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise InputCorruptError(f"{path} cannot be read: {cause}. Give the file as the search wrote it.") from error
    engine = search.run.values.get("search_engine") or "an unnamed engine"
    raise IncompatibleInputError(
        f"{path} holds a search by {engine}, with no cross-linker. Give the idXML of XLPairSearch or OpenPepXL."
    )


def _own_result(search: _Search, path: Path) -> SearchResult:
    if int(search.run.values[idxml_record.FORMAT_KEY]) > idxml_record.FORMAT_VERSION:
        raise IncompatibleInputError(
            f"{path} was written by xl-plugin {search.run.values['search_engine_version']}, in a newer format. "
            "Update xl-plugin."
        )
    if search.hits:
        raise KeyError(idxml_record.ROW_KEY)
    proteins = {}
    for hit in search.proteins:
        decoy_of = hit.get(idxml_record.DECOY_OF_KEY)
        accession, description = unescape(hit["accession"]), unescape(hit.get("Description", ""))
        proteins[accession] = Protein(accession, description, hit.get("sequence", ""), decoy_of and unescape(decoy_of))
    result = idxml_record.restore(
        unescape(search.run.values[idxml_record.SEARCH_KEY]), search.rows, search.null_rows, proteins
    )

    # OpenMS tools may have sorted or removed hits, and dropped the proteins that only second chains name.
    settings, matches = result.settings, result.matches
    for group in sorted({*matches["proteins_a"], *matches["proteins_b"]} - {""}):
        for name in group.split(LIST_SEPARATOR):
            if name not in proteins:
                untagged = target_accession(name, settings.decoy_string, settings.decoy_prefix)
                proteins[name] = Protein(name, "", "", None if untagged == name else untagged)
    run_numbers = {run.name: number for number, run in enumerate(result.runs)}
    matches = matches.assign(run_number=[run_numbers[name] for name in matches["run"]])
    matches = matches.sort_values(["run_number", "index", "rank"], ignore_index=True)
    if matches.duplicated(["run_number", "index", "rank"]).any():
        raise ValueError("a match is in it twice")
    has_best = matches.groupby(["run_number", "index"])["rank"].transform("min") == 1
    return replace(result, matches=matches[has_best].drop(columns="run_number").reset_index(drop=True))
