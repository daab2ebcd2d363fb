"""The items of an INI file or a CTD descriptor, as text. Only the root element tells the two apart."""

from collections.abc import Mapping
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from xl_plugin.files import limits
from xl_plugin.files.text import excerpt
from xl_plugin.files.xml import XmlFile

_CHILDREN = {
    "parameters": ("node", "item", "itemlist"),
    "node": ("node", "item", "itemlist"),
    "itemlist": ("listitem",),
    "item": (),
    "listitem": (),
}
_REMEDY = "Mend it, or start again from the file that -write_ini makes."
_SYNTAX_HINT = "An INI file is XML: values stand in straight quotes, with &amp; for & and &lt; for <."


class Item(NamedTuple):
    name: str
    """With its nodes, as in `XLPairSearch:1:peptide:enzyme`."""
    texts: list[str]
    line: int


def read_items(path: Path) -> list[Item]:
    return _Reader(path).read()


class _Reader:
    def __init__(self, path: Path) -> None:
        self._file = XmlFile(path, _REMEDY, syntax_hint=_SYNTAX_HINT)
        self._open: list[str] = []
        self._nodes: list[str] = []
        self._items: list[Item] = []
        self._seen_parameters = False

    def read(self) -> list[Item]:
        for characters in accumulate(self._file.parse(self._start, self._end, self._characters)):
            if characters > limits.MAX_INI_CHARACTERS:
                raise self._file.fault(
                    f"it is too long for an INI file: over {limits.MAX_INI_CHARACTERS:,} characters."
                )
        if not self._seen_parameters:
            raise self._file.fault("there is no PARAMETERS element, so this is neither an INI nor a CTD file.")
        return self._items

    def _start(self, spelled: str, attributes: Mapping[str, str]) -> None:
        tag = spelled.casefold()
        if not self._open and tag not in ("parameters", "tool"):
            raise self._file.fault(f"it starts with <{spelled}>, so this is neither an INI nor a CTD file.")
        if len(self._open) >= limits.MAX_XML_DEPTH:
            raise self._file.too_deep()
        inside = "parameters" in self._open
        if inside and tag not in _CHILDREN[self._open[-1]]:
            raise self._file.fault(f"<{spelled}> cannot stand inside <{self._open[-1].upper()}>.")
        self._open.append(tag)
        self._seen_parameters |= tag == "parameters"
        if inside:
            self._take(tag, {name.casefold(): value for name, value in attributes.items()})

    def _take(self, tag: str, attributes: Mapping[str, str]) -> None:
        def needed(attribute: str) -> str:
            if attribute not in attributes:
                raise self._file.fault(f'<{tag.upper()}> has no {attribute}="...".')
            return attributes[attribute].strip()

        if tag == "node":
            self._nodes.append(needed("name"))
        elif tag == "listitem":
            self._items[-1].texts.append(needed("value"))
        else:
            texts = [needed("value")] if tag == "item" or attributes.get("value") else []
            self._items.append(Item(":".join([*self._nodes, needed("name")]), texts, self._file.line))

    def _end(self, _: str) -> None:
        if self._open.pop() == "node" and "parameters" in self._open:
            self._nodes.pop()

    def _characters(self, text: str) -> None:
        if text.strip() and "parameters" in self._open:
            raise self._file.fault(f'{excerpt(text)} stands outside a tag. A value belongs in value="...".')
