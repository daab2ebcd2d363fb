"""Wildcards and folders among the inputs. Windows shells expand nothing, and neither does an INI file."""

import glob
import os
from pathlib import Path

from xl_plugin.errors import InputNotFoundError, SettingsError
from xl_plugin.topp.tool import FileOption, Tool, Values


def expanded_inputs(tool: Tool, values: Values) -> dict[str, object]:
    """The value of each input option that is given, with the files that its names stand for."""
    expanded: dict[str, object] = {}
    for option in tool.files("input"):
        if option.many:
            matches = (match for path in values[option.key] for match in _matches(option, path))
            expanded[option.key] = tuple(file for match in matches for file in _files(option, match))
        elif values[option.key]:
            expanded[option.key], *others = _matches(option, values[option.key])
            if others:
                raise SettingsError(f"{values[option.key]} (-{option.key}) fits {len(others) + 1} files. Name one.")
    return expanded


def _matches(option: FileOption, path: Path) -> list[Path]:
    if os.path.lexists(path) or not {"*", "?"} & set(str(path)):
        return [path]
    # Brackets are ordinary in names, and no wildcard on Windows.
    if found := sorted(glob.glob(str(path).replace("[", "[[]"))):  # noqa: PTH207
        return list(map(Path, found))
    raise InputNotFoundError(f"{path} (-{option.key}) fits no file. Check its ending and folder.")


def _files(option: FileOption, path: Path) -> list[Path]:
    """A folder stands for the files in it that have the option's endings, unless it is an instrument's."""
    if _stem(option, path) or not os.path.isdir(path) or os.path.exists(path / "analysis.tdf"):  # noqa: PTH110, PTH112
        return [path]
    by_stem: dict[str, Path] = {}
    for file in sorted(path.glob("[!.]*")):
        if (stem := _stem(option, file)) and by_stem.setdefault(stem, file) != file:
            raise SettingsError(
                f"{path} (-{option.key}) holds {by_stem[stem].name} and {file.name}, which may be the same data. "
                f"Choose one format, as in {path / ('*' + file.name[len(stem) :])}."
            )
    if not by_stem:
        endings = ", ".join(f".{ending}" for ending in option.endings if not ending.endswith(".gz"))
        raise InputNotFoundError(f"The folder {path} (-{option.key}) holds no file that ends in {endings}.")
    return list(by_stem.values())


def _stem(option: FileOption, path: Path) -> str:
    """The name without the option's ending; empty if it has none of those."""
    fitting = (ending for ending in option.endings if path.name.lower().endswith(f".{ending.lower()}"))
    return next((path.name[: -len(ending) - 1] for ending in fitting), "")
