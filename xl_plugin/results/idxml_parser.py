"""The elements of a cross-link search's idXML as plain records. What they mean is left to the readers."""

from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from xl_plugin.errors import InputCorruptError, InputEmptyError
from xl_plugin.files import limits
from xl_plugin.files.text import BLOCK_SIZE, open_text
from xl_plugin.results.idxml_record import ROW_KEY

Values = dict[str, str]
"""An element's attributes and its UserParams."""


@dataclass
class Search:
    """One IdentificationRun."""

    parameters: Values
    """Its SearchParameters. `FixedModification` and `VariableModification` hold those names, a line each."""
    values: Values
    """Its own, and those of its ProteinIdentification."""
    proteins: list[Values] = field(default_factory=list)
    rows: list[str] = field(default_factory=list)
    """The packed rows of the hits that have one."""
    hits: list[tuple[Values, Values]] = field(default_factory=list)
    """The other hits, each after its PeptideIdentification."""


def parse_idxml(path: Path) -> list[Search]:
    collector = _Collector()
    parser = expat.ParserCreate()
    parser.StartElementHandler = collector.start
    parser.EndElementHandler = collector.end
    parser.StartDoctypeDeclHandler = _refuse_doctype
    try:
        with open_text(path, limit_lines=False) as file:
            chunk = file.read(BLOCK_SIZE).lstrip()
            if not chunk:
                raise InputEmptyError(f"{path} is empty. Give the idXML of a finished search.")
            while chunk:
                parser.Parse(chunk)
                chunk = file.read(BLOCK_SIZE)
            parser.Parse("", True)
    except (expat.ExpatError, ValueError, KeyError, IndexError) as error:
        cause = expat.ErrorString(error.code) if isinstance(error, expat.ExpatError) else str(error)
        raise InputCorruptError(
            f"{path}, line {parser.CurrentLineNumber}: this is no whole idXML file ({cause}). "
            "Give the idXML of a finished search."
        ) from error
    if not collector.searches:
        raise InputEmptyError(f"{path} holds no search. Give the idXML of a finished one.")
    return collector.searches


def _refuse_doctype(*_: object) -> None:
    raise ValueError("it has a DOCTYPE")


class _Collector:
    def __init__(self) -> None:
        self.searches: list[Search] = []
        self._parameters: dict[str, Values] = {}
        self._open: list[Values] = []

    def start(self, tag: str, attributes: Values) -> None:
        if tag == "UserParam":
            self._open[-1][attributes["name"]] = attributes["value"]
            return
        if not self._open and tag != "IdXML":
            raise ValueError(f"it starts with <{tag}>")
        if len(self._open) >= limits.MAX_XML_DEPTH:
            raise ValueError(f"elements nest deeper than the limit of {limits.MAX_XML_DEPTH}")
        match tag:
            case "SearchParameters":
                self._parameters[attributes["id"]] = attributes
            case "FixedModification" | "VariableModification":
                self._open[-1][tag] = self._open[-1].get(tag, "") + attributes["name"] + "\n"
            case "IdentificationRun":
                self.searches.append(Search(self._parameters[attributes["search_parameters_ref"]], attributes))
            case "ProteinIdentification":
                attributes = self.searches[-1].values
            case "ProteinHit":
                self.searches[-1].proteins.append(attributes)
        self._open.append(attributes)

    def end(self, tag: str) -> None:
        if tag == "UserParam":
            return
        values = self._open.pop()
        if tag != "PeptideHit":
            return
        if ROW_KEY in values:
            self.searches[-1].rows.append(values[ROW_KEY])
        else:
            values.pop("fragment_annotation", None)
            self.searches[-1].hits.append((self._open[-1], values))
