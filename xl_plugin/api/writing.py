"""Any output of the tools, by its name or its ending."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from xl_plugin.api.inputs import wrong_type
from xl_plugin.errors import SettingsError
from xl_plugin.files.text import StrPath
from xl_plugin.plugins import registry
from xl_plugin.report.options import REPORT_FILES, RESTRAINT_OPTIONS, SIZE_OPTION
from xl_plugin.report.restraint_formats import format_by_ending
from xl_plugin.results.outputs import write_outputs
from xl_plugin.search_result import SearchResult

_OPTIONS = {option.key.replace(":", "_"): option for option in (SIZE_OPTION, *RESTRAINT_OPTIONS)}


def name_by_ending(path: StrPath) -> str:
    """Of several outputs with one ending, it is the one that is called like the ending."""
    file = _path("path", path).name.casefold()
    endings = {name: [one for one in own if file.endswith(f".{one}".casefold())] for name, own in _endings().items()}
    fitting = [name for name, own in endings.items() if own]
    chosen = [name for name in fitting if name in endings[name]] or fitting
    if len(chosen) != 1:
        cause = "several outputs end so" if chosen else "no output ends so"
        names = ", ".join(chosen or endings)
        raise SettingsError(f"{path}: {cause}. Add the output's name, as in write(path, 'tsv'): one of {names}.")
    return chosen[0]


def write_files(
    result: SearchResult,
    spectra: Sequence[StrPath],
    paths: Mapping[str, StrPath],
    structure: Any,
    structure_must_match: bool,
    options: Mapping[str, Any],
) -> None:
    if not isinstance(paths, Mapping):
        raise wrong_type("paths", paths, "a dict of paths by name, as in {'tsv': 'matches.tsv'}")
    if unknown := sorted(options.keys() - _OPTIONS.keys()):
        raise SettingsError(f"There is no option {unknown[0]!r}. Choose from structure, {', '.join(_OPTIONS)}.")
    values = [option.checked(options.get(name, option.default)) for name, option in _OPTIONS.items()]
    by_key = {_key(name): _path("path", path) for name, path in paths.items()}
    reports = {file.key: by_key.pop(file.key) for file in REPORT_FILES if file.key in by_key}
    if structure is not None and not reports:
        names = ", ".join(file.key.removeprefix("out_") for file in REPORT_FILES)
        raise SettingsError(f"No output uses the structure. Add one of {names}.")
    write_outputs(result, by_key)
    if reports:
        from xl_plugin.report.outputs import write_report
        from xl_plugin.report.restraints import RestraintOptions
        from xl_plugin.report.structure import Structure, read_structure

        if not isinstance(structure, Structure | None):
            structure = read_structure(_path("structure", structure))
        room_mb, program, proteins, reach_angstrom = values
        if program == "auto":
            program = format_by_ending(reports.get("out_restraints", Path()).suffix)
        restraints = RestraintOptions(program, proteins, reach_angstrom)
        write_report(
            result, reports, spectra, structure, room_mb, restraints, structure_must_match=structure_must_match
        )


def _endings() -> dict[str, tuple[str, ...]]:
    """By the name of each output."""
    reports = {file.key.removeprefix("out_"): file.endings for file in REPORT_FILES}
    return {name: writer.endings for name, writer in registry().result_writers.items()} | reports


def _key(name: str) -> str:
    for known in _endings():
        if str(name).casefold() in (known.casefold(), f"out_{known}".casefold()):
            return f"out_{known}"
    raise SettingsError(
        " ".join([f"There is no output {name!r}. Choose from {', '.join(_endings())}.", *registry().problems])
    )


def _path(argument: str, value: Any) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise wrong_type(argument, value, "a path")
    return Path(value)
