"""What can be known about inputs and outputs before the long work."""

import os
import secrets
import stat
from collections.abc import Iterable
from pathlib import Path

from xl_plugin.errors import (
    InputEmptyError,
    InputNotFoundError,
    InputNotReadableError,
    MissingParameterError,
    OutputError,
    SettingsError,
)
from xl_plugin.topp.tool import FileOption, Tool, Values

NamedFiles = Iterable[tuple[str, Path]]
"""Files with the keys of their options."""

# Besides the formats of the tool's own options.
_OTHER_FORMATS = """
    mzML mzXML mgf ms2 raw fasta featureXML consensusXML pepXML protXML mzTab mzIdentML ini pdb cif
    xlsx xlsm xlsb xls ods numbers docx doc odt rtf pptx pdf html htm json xml yaml png jpg jpeg svg tif tiff
    parquet feather h5 hdf5 sqlite db pkl rds rdata mat gz zip bz2 xz zst 7z tar
""".casefold().split()
_ANY_FORMAT = ("txt", "dat")
"""Workflow engines end every file so, whichever plugin may claim these."""
_ALIASES = {"idxml": ("xml",), "mzid": ("xml", "mzidentml"), "html": ("htm",)}


def check_files(tool: Tool, values: Values) -> None:
    for option in tool.files("input"):
        if option.required and not values[option.key]:
            raise MissingParameterError(f"-{option.key} is required. {option.description}")
    outputs = tool.paths(values, "output")
    if not outputs:
        usual = ", ".join(f"-{option.key}" for option in tool.files("output") if not option.advanced)
        raise MissingParameterError(f"No output is named. Give at least one, such as {usual}.")
    for option, path in tool.paths(values, "input"):
        check_input(option.key, path)
    for option, path in outputs:
        check_output(option.key, path, named_files(tool, values))
        if not values["force"]:
            _check_ending(tool, option, path)


def named_files(tool: Tool, values: Values) -> NamedFiles:
    """Every file that the call reads or writes."""
    own = [(option.key, path) for role in ("input", "output") for option, path in tool.paths(values, role)]
    return own + [(key, Path(values[key])) for key in ("ini", "log") if values[key]]


def check_input(key: str, path: Path) -> None:
    """Folders pass, so that the reader can say what to do with a vendor's."""
    try:
        status = path.stat()
        if stat.S_ISREG(status.st_mode):
            path.open("rb").close()
            if status.st_size == 0:
                raise InputEmptyError(f"{path} (-{key}) is empty. Copy or export it again.")
    except (FileNotFoundError, NotADirectoryError):
        raise InputNotFoundError(f"{path} (-{key}) does not exist. Check its name and folder.") from None
    except OSError as error:
        raise InputNotReadableError(
            f"{path} (-{key}) cannot be read: {error.strerror}. Check its permissions."
        ) from None


def check_output(key: str, path: Path, others: NamedFiles) -> None:
    """That the file can be written, and is not that of another option."""
    try:
        if path.is_dir():
            raise OutputError(f"{path} (-{key}) is a folder. Give the name of a file.")
        if path.exists() and not path.is_file():
            return
        for other_key, other in others:
            if other_key != key and _same_file(path, other):
                raise SettingsError(f"-{key} would overwrite {other}, the file of -{other_key}. Give it another name.")
        if path.exists():
            path.open("r+b").close()
        # Not `tempfile`: on Windows it takes a refusal for a name in use, and tries two billion others.
        trial = Path(os.path.realpath(path)).with_name(f".{secrets.token_hex(6)}.part")
        trial.open("xb").close()
        trial.unlink()
    except (FileNotFoundError, NotADirectoryError):
        raise OutputError(f"{path} (-{key}) cannot be written: its folder does not exist. Create it first.") from None
    except OSError as error:
        raise OutputError(
            f"{path} (-{key}) cannot be written: {error.strerror}. Close it in other programs, or choose another place."
        ) from None


def _same_file(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:
        # Not there yet. Many disks ignore letter case, so two such names count as one.
        return os.path.realpath(one).casefold() == os.path.realpath(other).casefold()


def _check_ending(tool: Tool, option: FileOption, path: Path) -> None:
    """As in OpenMS, an unknown ending passes: workflow engines use their own."""
    ending = path.suffix[1:].casefold()
    own = {name.casefold() for name in option.endings}
    own |= {alias for name in own for alias in _ALIASES.get(name, ())}
    known = [name.casefold() for role in ("input", "output") for other in tool.files(role) for name in other.endings]
    if ending not in (*own, *_ANY_FORMAT) and ending in (*known, *_OTHER_FORMATS):
        fitting = [f"-{other.key}" for other in tool.files("output") if other.endings[0].casefold() == ending]
        hint = f" {fitting[0]} writes a {path.suffix} file." if len(fitting) == 1 else ""
        raise SettingsError(
            f"{path} (-{option.key}) has the ending of another format. End it in .{option.endings[0]}, or add -force."
            + hint
        )
