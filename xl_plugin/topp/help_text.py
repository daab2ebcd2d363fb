"""What `--help` and `--helphelp` print."""

import shlex
import shutil
import textwrap
from collections.abc import Iterable
from itertools import groupby

from xl_plugin.parameters import Parameter
from xl_plugin.topp.spelling import spell_value
from xl_plugin.topp.tool import COMMAND_LINE_ONLY, COMMON_PARAMETERS, FileOption, Tool, is_flag
from xl_plugin.version import __version__

_PLACEHOLDERS = {bool: "true|false", int: "integer", float: "number", str: "text"}
_TEXT_COLUMN = 40


def help_text(tool: Tool, advanced: bool) -> str:
    width = min(max(shutil.get_terminal_size((120, 24)).columns, 80), 140)

    def entries(parameters: Iterable[Parameter]) -> list[str]:
        shown = (parameter for parameter in parameters if advanced or not parameter.advanced)
        return [_entry(usage(parameter), _explanation(tool, parameter), width) for parameter in shown]

    lines = [f"{tool.name} -- {tool.description}", f"Version: {__version__}", ""]
    lines += ["Usage:", f"  {tool.name} {tool.example}"]
    for section, parameters in by_section(tool):
        if listed := entries(parameters):
            lines += ["", f"{section_title(tool, section)}:", *listed]
    lines += ["", "Common TOPP options:", *entries((*COMMAND_LINE_ONLY, *COMMON_PARAMETERS))]
    lines += [_entry("--help", "Show the usual options.", width), _entry("--helphelp", "Show all options.", width)]
    return "\n".join([*lines, _entry("--version", "Show the version.", width)])


def by_section(tool: Tool) -> list[tuple[str, list[Parameter]]]:
    """The tool's own parameters, grouped, with sections in the order in which they first appear."""
    order = list(dict.fromkeys(map(_section, tool.parameters)))
    ordered = sorted(tool.parameters, key=lambda parameter: order.index(_section(parameter)))
    return [(section, list(parameters)) for section, parameters in groupby(ordered, _section)]


def section_title(tool: Tool, section: str) -> str:
    return tool.sections.get(section, section) or "Files and general options"


def usage(parameter: Parameter) -> str:
    if is_flag(parameter):
        return f"-{parameter.key}"
    placeholder = "file" if isinstance(parameter, FileOption) else _PLACEHOLDERS[parameter.kind]
    return f"-{parameter.key} <{placeholder}>" + ("..." if parameter.many else "")


def default_text(parameter: Parameter) -> str:
    """As it would be typed; empty where there is nothing to type."""
    if isinstance(parameter, FileOption) and parameter.required:
        return "required"
    return "" if is_flag(parameter) else shlex.join(filter(None, spell_value(parameter, parameter.default)))


def allowed_text(tool: Tool, parameter: Parameter) -> str:
    if isinstance(parameter, FileOption):
        return ", ".join(parameter.endings)
    low, high = parameter.minimum, parameter.maximum
    if low is not None and high is not None:
        return f"{low:g} to {high:g}"
    if low is not None:
        return f"from {low:g}"
    return ", ".join(tool.choices(parameter)) if high is None else f"up to {high:g}"


def _section(parameter: Parameter) -> str:
    return parameter.key.rpartition(":")[0]


def _explanation(tool: Tool, parameter: Parameter) -> str:
    default, allowed = default_text(parameter), allowed_text(tool, parameter)
    labels = ("", "formats: ") if isinstance(parameter, FileOption) else ("default: ", "valid: ")
    facts = "; ".join(label + fact for label, fact in zip(labels, (default, allowed), strict=True) if fact)
    return parameter.description + (f" ({facts})" if facts else "")


def _entry(flag: str, text: str, width: int) -> str:
    indent = " " * _TEXT_COLUMN
    body = textwrap.fill(text, width, initial_indent=indent, subsequent_indent=indent, break_on_hyphens=False)
    head = f"  {flag}  "
    return head + body[len(head) :] if len(head) <= _TEXT_COLUMN else f"{head.rstrip()}\n{body}"
