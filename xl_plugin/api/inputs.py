"""What programs may give in place of files, turned into what the engine takes."""

import os
import sys
from collections.abc import Iterable, Mapping
from itertools import count
from pathlib import Path
from typing import Any

from xl_plugin.database.fasta import HeldProteins
from xl_plugin.errors import SettingsError
from xl_plugin.files.text import StrPath
from xl_plugin.spectra.readers.experiment import HeldSpectra, text_of

Paths = StrPath | Iterable[StrPath]
Spectra = Paths | Any
"""Or pyOpenMS MSExperiments."""
Proteins = Paths | Mapping[str, str] | Iterable[Any]
"""Or sequences by their FASTA headers, or pyOpenMS FASTAEntries."""


def wrong_type(argument: str, value: object, allowed: str) -> SettingsError:
    return SettingsError(f"`{argument}` cannot be of type {type(value).__name__}. Give {allowed}.")


def listed_paths(argument: str, given: Paths) -> list[StrPath]:
    return [_path(argument, item, "a path or a list of paths") for item in _items(given)]


def listed_spectra(given: Spectra) -> list[StrPath]:
    items, allowed = _items(given), "a path or a pyOpenMS MSExperiment, or a list of those"
    taken = {Path(item).resolve() for item in items if isinstance(item, str | os.PathLike)}
    return [
        _held(item, taken) if _is_openms(item, "MSExperiment") else _path("spectra", item, allowed) for item in items
    ]


def listed_proteins(argument: str, given: Proteins) -> list[StrPath]:
    """The files, and then all proteins in memory as one more."""
    allowed = "a FASTA file's path, a dict of sequences by accession or a pyOpenMS FASTAEntry, or a list of those"
    paths, entries = [], []
    for item in _items(given):
        if _is_openms(item, "FASTAEntry"):
            entries.append((f"{text_of(item.identifier)} {text_of(item.description)}", text_of(item.sequence)))
        elif isinstance(item, Mapping):
            entries += item.items()
        else:
            paths.append(_path(argument, item, allowed))
    for entry in entries:
        if not all(isinstance(text, str) for text in entry):
            raise SettingsError(f"`{argument}` must map text to text, unlike its entry {entry[0]!r}. Use str().")
    return [*paths, HeldProteins(entries)] if entries else paths


def _items(given: Any) -> list[Any]:
    is_one = isinstance(given, str | bytes | os.PathLike | Mapping) or _is_openms(given, "MSExperiment", "MSSpectrum")
    # The items of a frame are its column names, and those of an open file its lines: either would pass for paths.
    is_one |= hasattr(given, "columns") or hasattr(given, "read")
    return [given] if is_one or not isinstance(given, Iterable) else list(given)


def _path(argument: str, item: Any, allowed: str) -> StrPath:
    if not isinstance(item, str | os.PathLike):
        raise wrong_type(argument, item, allowed)
    return item


def _is_openms(item: object, *classes: str) -> bool:
    """Whoever has such an object has loaded pyOpenMS, so there is no need to load it here."""
    pyopenms = sys.modules.get("pyopenms")
    return pyopenms is not None and isinstance(item, tuple(getattr(pyopenms, name) for name in classes))


def _held(experiment: Any, taken: set[Path]) -> HeldSpectra:
    """Named after the file that it was loaded from, with a number if another has that name."""
    first = path = Path(text_of(experiment.getLoadedFilePath()) or "experiment")
    numbers = count(2)
    while path.resolve() in taken:
        path = first.with_stem(f"{first.stem}_{next(numbers)}")
    taken.add(path.resolve())
    return HeldSpectra(str(path), experiment)
