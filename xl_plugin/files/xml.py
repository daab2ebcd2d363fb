"""The one XML parser set-up. It streams a file within the limits, and its faults name the line."""

from collections.abc import Callable, Collection, Iterator
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from xl_plugin.errors import InputCorruptError, InputEmptyError
from xl_plugin.files import limits
from xl_plugin.files.text import StrPath, excerpt, open_text
from xl_plugin.files.xml_repeats import Repeats

_SMALLEST_BLOCK, _LARGEST_BLOCK = 1 << 16, 1 << 22
_LONGEST_REPEAT = 1 << 21


class XmlFile:
    """One pass over a file: as events with `parse`, or as whole records with `elements`.

    `remedy` ends every message. `syntax_hint` stands before it where the text is not XML.
    """

    def __init__(
        self,
        path: StrPath,
        remedy: str = "Check that this is the right file, and copy or export it again.",
        *,
        syntax_hint: str = "The file is cut off or is not sound XML.",
        allow_doctype: bool = True,
    ) -> None:
        self._path, self._remedy, self._syntax_hint = path, remedy, syntax_hint
        self._lines_skipped, self._block_size = 0, _SMALLEST_BLOCK
        self._parser = expat.ParserCreate()
        self._parser.EntityDeclHandler = self._parser.SkippedEntityHandler = self._refuse_entity
        if not allow_doctype:
            self._parser.StartDoctypeDeclHandler = self._refuse_doctype

    @property
    def line(self) -> int:
        """Where the parser stands: within a handler, at that handler's tag or text."""
        return self._parser.CurrentLineNumber + self._lines_skipped

    def fault(self, cause: str) -> InputCorruptError:
        return InputCorruptError(f"{self._path}, line {self.line}: {cause} {self._remedy}")

    def too_deep(self) -> InputCorruptError:
        return self.fault(f"elements are nested deeper than the limit of {limits.MAX_XML_DEPTH}.")

    def parse(
        self,
        start: Callable[[str, dict[str, str]], object],
        end: Callable[[str], object],
        text: Callable[[str], object],
        blocks: Iterator[str] | None = None,
    ) -> Iterator[int]:
        """Calls the handlers block by block, and yields each block's length so that the caller can bound the size.

        `start` must raise `too_deep`: it has the open elements at hand, and a wrapper would slow every tag.
        """
        parser = self._parser
        parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
        try:
            for block in blocks or self._blocks():
                if block:
                    position = parser.CurrentByteIndex
                    # Given text, expat ignores the declared encoding, which an editor may have made untrue.
                    parser.Parse(block)
                    # It scans an unfinished tag again for every block, so a long one needs long blocks.
                    stalled = parser.CurrentByteIndex == position
                    self._block_size = min(2 * self._block_size, _LARGEST_BLOCK) if stalled else _SMALLEST_BLOCK
                yield len(block)
            parser.Parse("", True)
        except expat.ExpatError as error:
            raise self.fault(f"{expat.ErrorString(error.code)}. {self._syntax_hint}") from error
        yield 0

    def _blocks(self) -> Iterator[str]:
        begun = False
        with open_text(self._path, limit_lines=False) as file:
            while block := file.read(self._block_size):
                # XML allows nothing before its declaration, but editors leave blank lines there.
                content = block if begun else block.lstrip()
                self._lines_skipped += block.count("\n", 0, len(block) - len(content))
                if content:
                    begun = True
                    yield content
        if not begun:
            raise InputEmptyError(f"{self._path} is empty. {self._remedy}")

    def _blocks_without(
        self, repeats: Repeats, ready: list[tuple[Element, Element]], stack: list[Element]
    ) -> Iterator[str]:
        """The blocks, cut after each record. One that repeats goes to `ready`, and leaves an empty block.

        `ready` is emptied here and not by the caller, since what a block put there shows where the parser stands.
        """
        held, between_records = "", False
        for block in self._blocks():
            held, taken = held + block, 0
            while (end := held.find(repeats.end_tag, taken)) >= 0:
                source = held[taken : end + len(repeats.end_tag)]
                taken += len(source)
                ready.clear()
                if between_records and (record := repeats.filled(source)) is not None:
                    self._lines_skipped += source.count("\n")
                    ready.append((record, stack[-1]))
                    yield ""
                    continue
                yield source
                # In a comment, CDATA or an instruction, the end tag would be none.
                ends_record = bool(ready) and ready[-1][0].tag == repeats.tag and ready[-1][1] is stack[-1]
                ends_record &= "<!" not in source and "<?" not in source
                if between_records and ends_record and len(ready) == 1:
                    repeats.learn(source, ready[0][0])
                between_records = ends_record
            held = held[taken:]
            ready.clear()
            if not between_records or len(held) > _LONGEST_REPEAT:
                yield held
                held, between_records = "", False
        ready.clear()
        yield held
        ready.clear()

    def elements(
        self, names: Collection[str], *, with_outer: bool = False, repeats: Repeats | None = None
    ) -> Iterator[tuple[Element, Element]]:
        """Each whole element with one of the names, and its parent, of which only the attributes may be used.

        Tags lose their namespaces. A named element inside another comes only as part of that one.
        `with_outer` adds the elements outside those records as they open, again for their attributes only.
        With `repeats`, an element of that kind may come again with the next record's values.
        """
        builder, stack = TreeBuilder(), [Element("")]
        ready: list[tuple[Element, Element]] = []
        record_depth = record_elements = record_characters = 0

        def start(tag: str, attributes: dict[str, str]) -> None:
            nonlocal record_depth, record_elements
            if len(stack) > limits.MAX_XML_DEPTH:
                raise self.too_deep()
            element = builder.start(tag.rpartition(":")[2] if ":" in tag else tag, attributes)
            if record_depth:
                record_elements += 1
            elif element.tag in names:
                record_depth = len(stack)
            elif with_outer:
                ready.append((element, stack[-1]))
            stack.append(element)

        def end(_: str) -> None:
            nonlocal record_depth, record_elements, record_characters
            element = builder.end(stack.pop().tag)
            if record_depth == len(stack):
                ready.append((element, stack[-1]))
                record_depth = 0
            if not record_depth:
                del stack[-1][:]
                record_elements = record_characters = 0

        blocks = self._blocks_without(repeats, ready, stack) if repeats else None
        for size in self.parse(start, end, builder.data, blocks):
            yield from ready
            if not repeats:
                ready.clear()
            record_characters += size
            if record_characters > limits.MAX_RECORD_CHARACTERS:
                raise self.fault(f"a record is longer than the limit of {limits.MAX_RECORD_CHARACTERS:,} characters.")
            if record_elements > limits.MAX_XML_RECORD_ELEMENTS:
                raise self.fault(f"a record has more than the limit of {limits.MAX_XML_RECORD_ELEMENTS:,} elements.")

    def _refuse_entity(self, name: str, *_: object) -> None:
        raise self.fault(f"it has the XML entity {excerpt(name)}, and the limit on entities is none.")

    def _refuse_doctype(self, *_: object) -> None:
        raise self.fault("it has a DOCTYPE, which this format does not use.")
