"""Streams the records of an idXML file, of a linear or a cross-link search. What they mean is left to the readers."""

from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

from xl_plugin.errors import InputCorruptError
from xl_plugin.files.text import StrPath
from xl_plugin.files.xml import XmlFile

Values = dict[str, str]

_RECORDS = frozenset(("SearchParameters", "UserParam", "ProteinHit", "PeptideIdentification"))


class IdentificationRun(NamedTuple):
    """One search. The proteins and identifications that follow it, up to the next, are its own."""

    parameters: Values
    """Its SearchParameters. `FixedModification` and `VariableModification` hold those names, a line each."""
    values: Values
    """Its attributes. Its UserParams, and those of its ProteinIdentification, join them as the stream passes those."""


class ProteinHit(NamedTuple):
    attributes: Values
    user_params: Values


class PeptideHit(NamedTuple):
    attributes: Values
    user_params: Values


class PeptideIdentification(NamedTuple):
    """One spectrum."""

    attributes: Values
    user_params: Values
    hits: list[PeptideHit]


def parse_idxml(path: StrPath, remedy: str) -> Iterator[IdentificationRun | ProteinHit | PeptideIdentification]:
    """The records in the file's order; the first is a run. `remedy` ends the message of any fault."""
    elements = XmlFile(path, remedy, allow_doctype=False).elements(_RECORDS, with_outer=True)
    root, _ = next(elements)
    if root.tag != "IdXML":
        raise InputCorruptError(f"{path} is not idXML: it starts with <{root.tag[:60]}>. {remedy}")
    parameters: dict[str | None, Values] = {}
    run = None
    for element, parent in elements:
        match element.tag:
            case "SearchParameters":
                parameters[element.get("id")] = _search_parameters(element)
            case "IdentificationRun":
                run = IdentificationRun(parameters.get(element.get("search_parameters_ref"), {}), element.attrib)
                yield run
            case "UserParam" if run and parent.tag in ("IdentificationRun", "ProteinIdentification"):
                run.values[element.get("name", "")] = element.get("value", "")
            case "ProteinHit" | "PeptideIdentification" if not run:
                raise InputCorruptError(f"{path}: a <{element.tag}> stands before any <IdentificationRun>. {remedy}")
            case "ProteinHit":
                yield ProteinHit(element.attrib, _user_params(element))
            case "PeptideIdentification":
                hits = [PeptideHit(hit.attrib, _user_params(hit)) for hit in element.findall("PeptideHit")]
                yield PeptideIdentification(element.attrib, _user_params(element), hits)


def _search_parameters(element: Element) -> Values:
    modifications = {
        tag: "\n".join(one.get("name", "") for one in element.findall(tag))
        for tag in ("FixedModification", "VariableModification")
    }
    return element.attrib | modifications | _user_params(element)


def _user_params(element: Element) -> Values:
    return {one.get("name", ""): one.get("value", "") for one in element.findall("UserParam")}
