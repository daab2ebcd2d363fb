"""Searches read back from idXML, ours or OpenPepXL's."""

from dataclasses import replace
from pathlib import Path

from xl_plugin.columns import LIST_SEPARATOR
from xl_plugin.database.decoy_tags import target_accession
from xl_plugin.database.protein import Protein
from xl_plugin.errors import IncompatibleInputError, InputCorruptError
from xl_plugin.files.text import StrPath
from xl_plugin.results import idxml_record
from xl_plugin.results.escaping import unescape
from xl_plugin.results.idxml_parser import Search, parse_idxml
from xl_plugin.results.openpepxl import openpepxl_result
from xl_plugin.search_result import SearchResult


def read_idxml(path: StrPath) -> list[SearchResult]:
    """Each search in the file, as it was stored. There are several only after OpenMS's IDMerger."""
    return [_result(search, Path(path)) for search in parse_idxml(Path(path))]


def _result(search: Search, path: Path) -> SearchResult:
    try:
        if idxml_record.FORMAT_KEY in search.values:
            return _own_result(search, path)
        if "cross_link:mass" in search.parameters:
            return openpepxl_result(search, path)
    except (KeyError, IndexError, TypeError, ValueError, OverflowError, AttributeError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise InputCorruptError(f"{path} cannot be read: {cause}. Give the file as the search wrote it.") from error
    raise IncompatibleInputError(
        f"{path} holds a search by {search.values.get('search_engine') or 'an unnamed engine'}, with no cross-linker. "
        "Give the idXML of XLPairSearch or OpenPepXL."
    )


def _own_result(search: Search, path: Path) -> SearchResult:
    if int(search.values[idxml_record.FORMAT_KEY]) > idxml_record.FORMAT_VERSION:
        raise IncompatibleInputError(
            f"{path} was written by xl-plugin {search.values['search_engine_version']}, in a newer format. "
            "Update xl-plugin."
        )
    if search.hits:
        raise KeyError(idxml_record.ROW_KEY)
    proteins = {}
    for hit in search.proteins:
        decoy_of = hit.get(idxml_record.DECOY_OF_KEY)
        accession, description = unescape(hit["accession"]), unescape(hit.get("Description", ""))
        proteins[accession] = Protein(accession, description, hit.get("sequence", ""), decoy_of and unescape(decoy_of))
    result = idxml_record.restore(unescape(search.values[idxml_record.SEARCH_KEY]), search.rows, proteins)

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
