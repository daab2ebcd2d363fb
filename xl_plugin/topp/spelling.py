"""Values as text, the same on the command line and in INI files."""

import difflib
import re
from collections.abc import Iterable, Sequence
from typing import Any

from xl_plugin.errors import SettingsError
from xl_plugin.parameters import Parameter

AUTO = "auto"
"""The spelling of None: decided by other settings."""

_BOOLEANS = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}
_DECIMAL_COMMA = re.compile(r"[+-]?\d+,\d+([eE][+-]?\d+)?")
_THOUSANDS_COMMA = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def parse_value(parameter: Parameter, texts: Sequence[str]) -> Any:
    """The checked value that the texts spell: one text, or any number for a list."""
    texts = [text.strip() for text in texts]
    if parameter.many:
        texts = [item for text in texts for item in _list_items(parameter, text) if item]
    elif len(texts) != 1:
        listed = f"{len(texts)}: " + ", ".join(map(repr, texts)) if texts else "none"
        raise SettingsError(f"-{parameter.key} takes one value, and has {listed}. Put text with spaces in quotes.")
    if parameter.default is None and [text.casefold() for text in texts] in ([AUTO], [""]):
        return None
    items = [_parse_item(parameter, text) for text in texts]
    return parameter.checked(items if parameter.many else items[0])


def spell_value(parameter: Parameter, value: Any) -> list[str]:
    """The inverse of `parse_value`."""
    if value is None:
        return [AUTO if parameter.default is None else ""]
    items = value if isinstance(value, tuple | list) else [value]
    return [str(item).lower() if isinstance(item, bool) else str(item) for item in items]


def suggestion(key: str, known: Iterable[str]) -> str:
    """A question that offers the known key nearest to a mistaken one, or nothing."""
    by_lower_case = {name.casefold(): name for name in known}
    wanted = key.casefold()
    in_a_section = [name for name in by_lower_case if name.endswith(":" + wanted)]
    near = in_a_section or difflib.get_close_matches(wanted, by_lower_case, n=1, cutoff=0.7)
    return " Did you mean " + " or ".join(f"-{by_lower_case[name]}" for name in near) + "?" if near else ""


def _list_items(parameter: Parameter, text: str) -> list[str]:
    """People type several numbers where one belongs. Names stay whole, since they may hold spaces and commas."""
    if parameter.kind is str:
        return [text]
    items = [item.strip(",") for item in re.split(r"[\s;]+", text)]
    if parameter.kind is float:
        return [part for item in items for part in (item.split(",") if item.count(".") > 1 else [item])]
    return [part for item in items for part in item.split(",")]


def _parse_item(parameter: Parameter, text: str) -> Any:
    """Text that is not of the parameter's kind comes back as it is, for the parameter to refuse."""
    if parameter.kind is str:
        return text
    if parameter.kind is bool:
        return _BOOLEANS.get(text.casefold(), text)
    digits = text.replace("−", "-").replace("–", "-")
    if _THOUSANDS_COMMA.fullmatch(digits):
        raise SettingsError(
            f"-{parameter.key} is {text!r}, which is ambiguous. "
            f"Write {digits.replace(',', '')} or {digits.replace(',', '.')}."
        )
    if _DECIMAL_COMMA.fullmatch(digits):
        digits = digits.replace(",", ".")
    try:
        return parameter.kind(digits)
    except ValueError:
        whole = re.fullmatch(r"([+-]?\d{1,18})\.0*", digits)
        return int(whole[1]) if whole else text
