"""A short cut through XML records that repeat one another but for their values, as the spectra of an mzML do.

The parser reads the first record of each shape. A later one whose markup is the same, letter for letter, is sound XML
too, so its values are simply copied into the first one's elements.
"""

import re
from collections import defaultdict
from collections.abc import Collection
from operator import itemgetter
from xml.etree.ElementTree import Element

_MOST_SHAPES, _LONGEST_MARKUP = 64, 100_000
_NEEDS_PARSER = re.compile(r"[<&\x00-\x1f]")


class _Shape:
    """`parts` are a record's markup, split at its quotes, so that every second one is the value of an attribute."""

    def __init__(self, record: Element, parts: list[str], text_tag: str, varying: Collection[str]) -> None:
        attributes = [(element.attrib, name) for element in record.iter() for name in element.attrib]
        slots = {2 * number + 1: slot for number, slot in enumerate(attributes) if slot[1] in varying}
        self.record, self.slots, self.holders = record, slots, list(record.iter(text_tag))
        self.fixed_of = itemgetter(*(place for place in range(len(parts)) if place not in slots))
        self.fixed = self.fixed_of(parts)
        self.is_plain = [owner[name] for owner, name in attributes] == parts[1::2] and "'" not in "".join(parts[::2])


class Repeats:
    """For records named `tag`, whose only text is in `text_tag`, and whose `varying` attributes may have any value.

    That text is not checked for control characters, so whoever uses it must.
    """

    def __init__(self, tag: str, text_tag: str, varying: Collection[str]) -> None:
        self.tag, self.end_tag = tag, f"</{tag}>"
        self._text_tag, self._varying = text_tag, varying
        self._by_length: dict[int, list[_Shape]] = defaultdict(list)
        self._count = 0

    def learn(self, source: str, record: Element) -> None:
        """`record` is what the parser made of `source`."""
        if self._count < _MOST_SHAPES and source.lstrip().startswith(f"<{self.tag} "):
            parts, texts = self._split(source)
            shape = _Shape(record, parts, self._text_tag, self._varying)
            has_same_texts = texts == [holder.text or "" for holder in shape.holders]
            if shape.is_plain and has_same_texts and sum(map(len, parts)) < _LONGEST_MARKUP:
                self._by_length[len(parts)].append(shape)
                self._count += 1

    def filled(self, source: str) -> Element | None:
        """The elements of an earlier record, now with the values of `source`; None if that needs the parser."""
        parts, texts = self._split(source)
        for shape in self._by_length.get(len(parts), ()):
            if shape.fixed_of(parts) == shape.fixed:
                values = [parts[place] for place in shape.slots]
                if _NEEDS_PARSER.search("".join(values)) or any("&" in text or "]" in text for text in texts):
                    return None
                for (owner, name), value in zip(shape.slots.values(), values, strict=True):
                    owner[name] = value
                for holder, text in zip(shape.holders, texts, strict=True):
                    holder.text = text
                return shape.record
        return None

    def _split(self, source: str) -> tuple[list[str], list[str]]:
        start_tag, markup, texts, taken = f"<{self._text_tag}>", [], [], 0
        while (start := source.find(start_tag, taken)) >= 0:
            start += len(start_tag)
            markup.append(source[taken:start])
            taken = source.index("<", start)
            texts.append(source[start:taken])
        return "".join([*markup, source[taken:]]).split('"'), texts
