"""The items of an INI file or a CTD descriptor, as text. Only the root element tells the two apart."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple
from xml.parsers import expat

from xl_plugin.errors import InputCorruptError, InputEmptyError
from xl_plugin.files import limits
from xl_plugin.files.text import excerpt, open_text

_CHILDREN = {
    "parameters": ("node", "item", "itemlist"),
    "node": ("node", "item", "itemlist"),
    "itemlist": ("listitem",),
    "item": (),
    "listitem": (),
}
_REMEDY = "Mend it, or start again from the file that -write_ini makes."


class Item(NamedTuple):
    name: str
    """With its nodes, as in `XLPairSearch:1:peptide:enzyme`."""
    texts: list[str]
    line: int


def read_items(path: Path) -> list[Item]:
    with open_text(path, limit_lines=False) as file:
        text = file.read(limits.MAX_INI_CHARACTERS + 1)
    if len(text) > limits.MAX_INI_CHARACTERS:
        raise InputCorruptError(f"{path} is too long for an INI file: over {limits.MAX_INI_CHARACTERS:,} characters.")
    if not text.strip():
        raise InputEmptyError(f"{path} is empty. {_REMEDY}")
    return _Reader(path, text).read()


class _Reader:
    def __init__(self, path: Path, text: str) -> None:
        self._path = path
        # XML allows nothing before its declaration, but editors leave blank lines there.
        self._text = text.lstrip()
        self._lines_skipped = text.count("\n", 0, len(text) - len(self._text))
        self._open: list[str] = []
        self._nodes: list[str] = []
        self._items: list[Item] = []
        self._seen_parameters = False
        self._parser = expat.ParserCreate()
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self._characters
        self._parser.EntityDeclHandler = self._entity

    def read(self) -> list[Item]:
        try:
            # Given text, expat ignores the declared encoding, which an editor may have made untrue.
            self._parser.Parse(self._text, True)
        except expat.ExpatError as error:
            hint = "An INI file is XML: values stand in straight quotes, with &amp; for & and &lt; for <."
            raise self._fault(f"{expat.ErrorString(error.code)}. {hint}") from None
        if not self._seen_parameters:
            raise self._fault("there is no PARAMETERS element, so this is neither an INI nor a CTD file.")
        return self._items

    @property
    def _line(self) -> int:
        return self._parser.CurrentLineNumber + self._lines_skipped

    def _fault(self, cause: str) -> InputCorruptError:
        return InputCorruptError(f"{self._path}, line {self._line}: {cause} {_REMEDY}")

    def _start(self, spelled: str, attributes: Mapping[str, str]) -> None:
        tag = spelled.casefold()
        if not self._open and tag not in ("parameters", "tool"):
            raise self._fault(f"it starts with <{spelled}>, so this is neither an INI nor a CTD file.")
        if len(self._open) >= limits.MAX_XML_DEPTH:
            raise self._fault(f"elements are nested more than {limits.MAX_XML_DEPTH} deep.")
        inside = "parameters" in self._open
        if inside and tag not in _CHILDREN[self._open[-1]]:
            raise self._fault(f"<{spelled}> cannot stand inside <{self._open[-1].upper()}>.")
        self._open.append(tag)
        self._seen_parameters |= tag == "parameters"
        if inside:
            self._take(tag, {name.casefold(): value for name, value in attributes.items()})

    def _take(self, tag: str, attributes: Mapping[str, str]) -> None:
        def needed(attribute: str) -> str:
            if attribute not in attributes:
                raise self._fault(f'<{tag.upper()}> has no {attribute}="...".')
            return attributes[attribute].strip()

        if tag == "node":
            self._nodes.append(needed("name"))
        elif tag == "listitem":
            self._items[-1].texts.append(needed("value"))
        else:
            texts = [needed("value")] if tag == "item" or attributes.get("value") else []
            self._items.append(Item(":".join([*self._nodes, needed("name")]), texts, self._line))

    def _end(self, _: str) -> None:
        if self._open.pop() == "node" and "parameters" in self._open:
            self._nodes.pop()

    def _characters(self, text: str) -> None:
        if text.strip() and "parameters" in self._open:
            raise self._fault(f'{excerpt(text)} stands outside a tag. A value belongs in value="...".')

    def _entity(self, name: str, *_: object) -> None:
        raise self._fault(f"it declares the XML entity {name!r}, which no INI file needs.")
