"""How a TOPP tool is declared, and the options that every tool has."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from xl_plugin.parameters import Parameter

Values = Mapping[str, Any]
"""Checked values by key. A file option holds a Path or None, or with `many` a tuple of paths."""


@dataclass(frozen=True)
class FileOption(Parameter):
    """A parameter that names files, which are checked before the tool runs. In a workflow it is a port."""

    role: Literal["input", "output"] = "input"
    endings: tuple[str, ...] = ()
    """Without the dot."""
    required: bool = False

    def checked(self, value: Any) -> Any:
        names = super().checked(value)
        paths = tuple(Path(name) for name in (names if self.many else [names]) if name)
        return paths if self.many else next(iter(paths), None)


def input_file(
    key: str, text: str, endings: Sequence[str], *, many: bool = False, required: bool = False, advanced: bool = False
) -> FileOption:
    default = () if many else ""
    return FileOption(key, str, default, text, many, advanced=advanced, endings=tuple(endings), required=required)


def output_file(key: str, text: str, endings: Sequence[str], *, advanced: bool = False) -> FileOption:
    return FileOption(key, str, "", text, advanced=advanced, role="output", endings=tuple(endings))


@dataclass(frozen=True)
class Predecessor:
    """Another tool, whose INI files this one reads."""

    name: str
    unused_keys: Mapping[str, str]
    """Why each key that is not ours has no meaning here."""


@dataclass(frozen=True)
class Tool:
    """All that flags, help, INI, CTD and the reference page are made from, and the work itself."""

    name: str
    description: str
    example: str
    """Arguments of a typical call."""
    parameters: Sequence[Parameter]
    """Its own, files first, without the common ones."""
    run: Callable[[Values], None]
    """Called once the values and files are checked. Heavy imports belong inside it."""
    sections: Mapping[str, str] = field(default_factory=dict)
    registered_names: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """What help and editors offer for a key. The tool checks it itself, since it knows why a name is absent."""
    predecessor: Predecessor | None = None

    @property
    def stored_parameters(self) -> dict[str, Parameter]:
        """What an INI file holds, by key."""
        return {parameter.key: parameter for parameter in (*self.parameters, *COMMON_PARAMETERS)}

    @property
    def options(self) -> dict[str, Parameter]:
        """What the command line takes, by key."""
        return self.stored_parameters | {parameter.key: parameter for parameter in COMMAND_LINE_ONLY}

    def files(self, role: str) -> list[FileOption]:
        return [option for option in self.parameters if isinstance(option, FileOption) and option.role == role]

    def paths(self, values: Values, role: str) -> list[tuple[FileOption, Path]]:
        """Each file that is given, with its option."""
        filled = ((option, values[option.key]) for option in self.files(role) if values[option.key])
        return [(option, path) for option, value in filled for path in (value if option.many else [value])]

    def choices(self, parameter: Parameter) -> Sequence[str]:
        return self.registered_names.get(parameter.key, parameter.choices)


def is_flag(parameter: Parameter) -> bool:
    """TOPP spells a boolean that defaults to false as a bare flag; any other takes `true` or `false`."""
    return parameter.kind is bool and parameter.default is False


COMMON_PARAMETERS = (
    Parameter("log", str, "", "Also append all messages to this file.", advanced=True),
    Parameter("debug", int, 0, "Above 0, print details, and a traceback with an error.", minimum=0, advanced=True),
    Parameter("threads", int, 1, "Threads to use; 0 is one for each core. Results do not depend on it.", minimum=0),
    Parameter("no_progress", bool, False, "Draw no progress bar.", advanced=True),
    Parameter("force", bool, False, "Write an output even if its ending is that of another format.", advanced=True),
    Parameter("test", bool, False, "Accepted as by every TOPP tool, and without effect.", advanced=True),
)

COMMAND_LINE_ONLY = (
    input_file("ini", "Take values from this INI or CTD file. The command line overrides it.", ()),
    Parameter("instance", int, 1, "Which of the INI file's numbered sections to read.", minimum=1, advanced=True),
    output_file("write_ini", "Write an INI file with the defaults, or with the values of -ini, and stop.", ()),
    Parameter("write_ctd", str, "", "Write the tool's CTD descriptor into this folder, and stop.", advanced=True),
    Parameter(
        "list_plugins", bool, False, "List linkers, scorers, formats and the like with their packages, and stop."
    ),
)
