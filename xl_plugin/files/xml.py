"""Streams the records of an XML file, within the limits and in little memory."""

from collections.abc import Collection, Iterator
from typing import Any
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

from xl_plugin.errors import InputCorruptError
from xl_plugin.files import limits
from xl_plugin.files.text import StrPath, open_text

_SMALLEST_BLOCK, _LARGEST_BLOCK = 1 << 16, 1 << 22
_ENTITY = "<!ENTITY"


def read_elements(path: StrPath, names: Collection[str]) -> Iterator[tuple[Element, Element]]:
    """Each whole element with one of the names, and its parent, of which only the attributes may be used.

    Tags lose their namespaces. A named element inside another comes only as part of that one.
    """
    stack, record_depth, elements, characters = [Element("")], 0, 0, 0
    for size, events in _parsed_blocks(path):
        characters += size
        for event, element in events:
            if event == "start":
                element.tag = element.tag.rpartition("}")[2]
                stack.append(element)
                elements += 1
                if len(stack) > limits.MAX_XML_DEPTH + 1:
                    raise _past_limit(path, f"elements nest deeper than the limit of {limits.MAX_XML_DEPTH}")
                if not record_depth and element.tag in names:
                    record_depth = len(stack)
                continue
            stack.pop()
            if record_depth > len(stack):
                yield element, stack[-1]
                record_depth = 0
            if not record_depth:
                del stack[-1][:]
                elements = characters = 0
        if characters > limits.MAX_RECORD_CHARACTERS:
            raise _past_limit(path, f"a record is longer than the limit of {limits.MAX_RECORD_CHARACTERS:,} characters")
        if elements > limits.MAX_XML_RECORD_ELEMENTS:
            raise _past_limit(path, f"a record has more than the limit of {limits.MAX_XML_RECORD_ELEMENTS:,} elements")


def _parsed_blocks(path: StrPath) -> Iterator[tuple[int, list[Any]]]:
    """The length of each block of text, and the parser's events in it."""
    parser: Any = XMLPullParser(("start", "end"))
    size, in_prolog, tail = _SMALLEST_BLOCK, True, ""
    try:
        with open_text(path, limit_lines=False) as text:
            block = text.read(size).lstrip()
            while block:
                if in_prolog and _ENTITY in tail + block:
                    raise _past_limit(path, "it declares XML entities, of which the limit is none")
                parser.feed(block)
                events = list(parser.read_events())
                yield len(block), events
                in_prolog, tail = in_prolog and not events, block[-len(_ENTITY) :]
                # The parser scans an unfinished tag again for every block, so a long one needs long blocks.
                size = _SMALLEST_BLOCK if events else min(2 * size, _LARGEST_BLOCK)
                block = text.read(size)
        parser.close()
        yield 0, list(parser.read_events())
    except ParseError as error:
        raise InputCorruptError(f"{path} is cut off or is not sound XML: {error}. Copy or export it again.") from error


def _past_limit(path: StrPath, what: str) -> InputCorruptError:
    return InputCorruptError(f"{path}: {what}. Check that this is the right file.")
