"""How a parameter is declared and checked. Flags, INI, CTD and the reference page are made from this."""

import math
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from xl_plugin.errors import SettingsError

_KIND_WORDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


def dash_hint(text: str) -> str:
    """A sentence that names a dash which a word processor put in place of a hyphen, or nothing."""
    for character in text:
        if character != "-" and (character == "−" or unicodedata.category(character) == "Pd"):
            return f" It holds a pasted {unicodedata.name(character).lower()} ({character}): type a plain - there."
    return ""


@dataclass(frozen=True)
class Parameter:
    """One setting, such as `precursor:mass_tolerance`.

    `kind` is bool, int, float or str, and `many` makes it a list. A default of None means "decided by other
    settings"; flags and INI files spell it `auto`.
    """

    key: str
    kind: type
    default: Any
    description: str
    many: bool = False
    choices: tuple[str, ...] = ()
    minimum: float | None = None
    maximum: float | None = None
    advanced: bool = False

    def checked(self, value: Any) -> Any:
        """The value in its normal form (lists become tuples), or a SettingsError that says what is allowed."""
        if value is None and self.default is None:
            return None
        if not self.many:
            return self._checked_item(value)
        items = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
        return tuple(self._checked_item(item) for item in items)

    def _checked_item(self, value: Any) -> Any:
        accepted = {int: Integral, float: Real}.get(self.kind, self.kind)
        if not isinstance(value, accepted) or (isinstance(value, bool) and self.kind is not bool):
            raise self._refusal(value, _KIND_WORDS[self.kind])
        item = self.kind(value)
        if self.kind is float and not math.isfinite(item):
            raise self._refusal(item, "a finite number")
        if self.minimum is not None and item < self.minimum:
            raise self._refusal(item, f"at least {self.minimum:g}")
        if self.maximum is not None and item > self.maximum:
            raise self._refusal(item, f"at most {self.maximum:g}")
        if not self.choices:
            return item
        for choice in self.choices:
            if choice.casefold() == item.casefold():
                return choice
        raise self._refusal(item, "one of " + ", ".join(self.choices))

    def _refusal(self, value: Any, allowed: str) -> SettingsError:
        return SettingsError(f"-{self.key} cannot be {value!r}.{dash_hint(str(value))} Give {allowed}.")
