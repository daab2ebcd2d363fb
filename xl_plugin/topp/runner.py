"""Runs a tool: from arguments to an exit code."""

import logging
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from xl_plugin import errors
from xl_plugin.results.outputs import write_whole
from xl_plugin.topp.command_line import parse_command_line
from xl_plugin.topp.commands import INTERRUPTED_CODE, INTERRUPTED_MESSAGE
from xl_plugin.topp.descriptors import ctd_text, ini_text
from xl_plugin.topp.expansion import expanded_inputs
from xl_plugin.topp.file_checks import NamedFiles, check_files, check_input, check_output, named_files
from xl_plugin.topp.help_text import help_text
from xl_plugin.topp.ini_reader import read_ini
from xl_plugin.topp.messages import Messages, shown_messages
from xl_plugin.topp.plugin_list import plugin_list
from xl_plugin.topp.tool import Tool, Values
from xl_plugin.version import __version__

logger = logging.getLogger("xl_plugin")

EXIT_CODES: dict[type[BaseException], int] = {
    errors.InputNotFoundError: 1,
    errors.InputNotReadableError: 2,
    errors.InputCorruptError: 3,
    errors.InputEmptyError: 4,
    errors.OutputError: 5,
    errors.SettingsError: 6,
    errors.MissingParameterError: 7,
    errors.PluginError: 9,
    errors.IncompatibleInputError: 11,
    errors.XLPluginError: 8,
    Exception: 12,
    KeyboardInterrupt: INTERRUPTED_CODE,
}
"""TOPP's codes, and the shell's for Ctrl-C. The first class that fits counts."""


def run_tool(tool: Tool, arguments: Sequence[str] | None = None) -> int:
    """`arguments` default to those of the process."""
    with shown_messages(tool.name) as messages:
        try:
            _run(tool, list(sys.argv[1:] if arguments is None else arguments), messages)
        except (Exception, KeyboardInterrupt) as fault:
            logger.error("%s", _explain(fault), exc_info=logger.isEnabledFor(logging.DEBUG))
            return exit_code(fault)
    return 0


def exit_code(fault: BaseException) -> int:
    return next(code for kind, code in EXIT_CODES.items() if isinstance(fault, kind))


def _run(tool: Tool, arguments: list[str], messages: Messages) -> None:
    if not arguments or {"-h", "-help", "--help", "--helphelp"} & set(arguments):
        print(help_text(tool, advanced="--helphelp" in arguments), file=sys.stderr)
        if not arguments:
            raise errors.SettingsError("No options are given. Start from the usage above.")
        return
    if {"-version", "--version"} & set(arguments):
        print(f"{tool.name} (xl-plugin) {__version__}")
        return
    typed = parse_command_line(tool, arguments)
    defaults = {key: option.checked(option.default) for key, option in tool.options.items()}
    values = defaults | typed
    _show_details(values)
    stored = {}
    if values["ini"]:
        check_input("ini", values["ini"])
        stored = read_ini(values["ini"], tool, values["instance"])
        values = defaults | stored | typed
        _show_details(values)
    if not (values["list_plugins"] or values["write_ini"] or values["write_ctd"]):
        values |= expanded_inputs(tool, values)
    if values["log"]:
        check_output("log", Path(values["log"]), named_files(tool, values))
        messages.copy_to(Path(values["log"]))
    logger.debug("Version %s, called with: %s", __version__, shlex.join(arguments))

    if values["list_plugins"]:
        logger.info("%s", plugin_list())
    elif values["write_ini"] or values["write_ctd"]:
        _write_descriptors(tool, values, stored, typed)
    else:
        check_files(tool, values)
        tool.run(values)


def _show_details(values: Values) -> None:
    logger.setLevel(logging.DEBUG if values["debug"] else logging.INFO)


def _write_descriptors(tool: Tool, values: dict[str, Any], stored: Values, typed: Values) -> None:
    if left_out := [f"-{parameter.key}" for parameter in tool.parameters if parameter.key in typed]:
        logger.warning("As in OpenMS, the file does not take values from the command line: %s.", ", ".join(left_out))
    others = named_files(tool, values)
    if values["write_ini"]:
        _write_text("write_ini", values["write_ini"], ini_text(tool, stored), others)
    if values["write_ctd"]:
        _write_text("write_ctd", Path(values["write_ctd"], f"{tool.name}.ctd"), ctd_text(tool), others)


def _write_text(key: str, path: Path, text: str, others: NamedFiles) -> None:
    check_output(key, path, others)
    write_whole([(path, lambda file: print(text, end="", file=file))])


def _explain(fault: BaseException) -> str:
    if isinstance(fault, errors.XLPluginError):
        return str(fault)
    if isinstance(fault, KeyboardInterrupt):
        return INTERRUPTED_MESSAGE
    if isinstance(fault, MemoryError):
        return "Out of memory. Close other programs, or use fewer proteins, modifications or missed cleavages."
    cause = " ".join(f"{type(fault).__name__}: {fault}".split())
    return f"Internal error ({cause}). Please report it, with what the same command prints after adding -debug 1."
