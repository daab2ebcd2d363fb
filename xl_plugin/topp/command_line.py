"""The TOPP command line: options with one dash, each followed by its values."""

import logging
import os
import re
import unicodedata
from collections.abc import Sequence
from typing import Any

from xl_plugin.errors import SettingsError
from xl_plugin.topp.spelling import parse_value, suggestion
from xl_plugin.topp.tool import Tool, is_flag

logger = logging.getLogger("xl_plugin")

# A dash before a digit or a point starts a negative number.
_OPTION = re.compile(r"--?[A-Za-z_]")
_PASTED_DASH = re.compile(r"([\u2010-\u2015\u2212])-?([A-Za-z]\S*)")


def parse_command_line(tool: Tool, arguments: Sequence[str]) -> dict[str, Any]:
    """The checked value of each option that is given."""
    options = tool.options
    values: dict[str, Any] = {}
    for flag, texts in _group(arguments):
        key = flag[1:]
        if key not in options:
            name, equals, _ = flag.lstrip("-").partition("=")
            hint = " Put a space, not =, before a value." if equals else ""
            raise SettingsError(f"Unknown option {flag}.{suggestion(name, options)}{hint} See --helphelp.")
        if is_flag(options[key]) and texts:
            raise SettingsError(f"{flag} is a flag and takes no value. Leave out {texts[0]!r}.")
        value = True if is_flag(options[key]) else parse_value(options[key], texts)
        if values.setdefault(key, value) != value:
            logger.warning("%s is given twice. As in OpenMS, the first counts.", flag)
    return values


def _group(arguments: Sequence[str]) -> list[tuple[str, list[str]]]:
    groups: list[tuple[str, list[str]]] = []
    for argument in arguments:
        _refuse_typography(argument)
        if _OPTION.match(argument):
            groups.append((argument, []))
        elif groups:
            groups[-1][1].append(argument)
        else:
            raise SettingsError(f"{argument!r} follows no option. Put one before it, such as -in. See --help.")
    return groups


def _refuse_typography(argument: str) -> None:
    """Word processors and PDFs replace hyphens and quotes with signs that look nearly the same."""
    if pasted := _PASTED_DASH.fullmatch(argument):
        cause = f"the sign {unicodedata.name(pasted[1]).lower()}. Type a hyphen in its place: -{pasted[2]}"
    elif argument.startswith(tuple("\u2018\u2019\u201c\u201d\u201e")):
        cause = 'a curly quote. Type straight quotes in their place: "..."'
    else:
        return
    if not os.path.lexists(argument):
        raise SettingsError(f"{argument!r} was probably pasted, and starts with {cause}")
