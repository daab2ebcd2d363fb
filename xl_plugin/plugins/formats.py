"""What spectrum readers and result writers are given."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any, Protocol

import numpy as np

from xl_plugin.compiled.arrays import Floats


@dataclass(frozen=True, eq=False)
class Spectrum:
    """An MS2 spectrum as a file records it.

    A reader may give peaks in any order. Once collected they are centroids, sorted by m/z, with a positive intensity.
    """

    index: int
    """Its place among all spectra of the file, of any MS level, from 0."""
    scan: int
    """The instrument's scan number."""
    spectrum_id: str
    """Its native id or title."""
    rt_seconds: float
    """Retention time; NaN where the file has none."""
    precursor_mz: float
    """Of the selected ion."""
    charges: tuple[int, ...]
    """The charges that the file allows; empty where it does not say."""
    mz: Floats
    """Of each peak; float64 once collected."""
    intensity: Floats
    """Of each peak; float32 once collected."""
    activation: str = ""
    """HCD, CID, ETD or EThcD; empty where the file does not say."""
    survey_mz: Floats = field(default_factory=lambda: np.empty(0))
    """The peaks of the parent MS1 scan within 3.5 m/z of the precursor, ascending, where the file has that scan."""
    survey_intensity: Floats = field(default_factory=lambda: np.empty(0, np.float32))
    """Of those peaks."""
    is_ion_trap: bool = False
    """Whether the file says that the fragments were measured in an ion trap."""


class SpectrumCollector(Protocol):
    """Takes the spectra of one file from its reader, one at a time."""

    def add(self, raw: Spectrum, place: str, *, profile: bool | None = None, negative: bool = False) -> None:
        """Cleans an MS2 spectrum and hands it on. `place` names it in errors, as in `a.apl, line 12`.

        `profile` and `negative` are what the file says of its peaks and polarity. A spectrum of negative ions, or
        without a precursor or peaks, is counted as skipped.
        """

    def skip(self, reason: str) -> None:
        """Counts a spectrum that the reader leaves out. The summary lists each reason."""


@dataclass(frozen=True)
class SpectrumReader:
    """Reads one format of spectrum file."""

    name: str
    """Of the format."""
    read: Callable[[Path, SpectrumCollector], None]
    """Gives each MS2 spectrum to the collector. It raises InputCorruptError for a broken file."""
    endings: tuple[str, ...]
    """Without the dot, as in `("apl", "apl.gz")`. The help, KNIME and `-in FOLDER` go by them."""
    recognises: Callable[[Path, str], bool] | None = None
    """Whether a file is of this format, given its path and the start of its text, which is empty if it has none.
    Without this, the ending decides."""
    description: str = ""
    """One line."""


@dataclass(frozen=True)
class ResultWriter:
    """Writes one format of result file."""

    name: str
    """Letters, digits and `_`. Its flag is `-out_<name>`."""
    write: Callable[[Any, IO[Any]], None]
    """Gets a Result and an open file. It must write a valid file even if the result has no match."""
    endings: tuple[str, ...]
    """Without the dot; the first is the usual one."""
    description: str = ""
    """The flag's help."""
    is_binary: bool = False
    """Whether the file takes bytes. Otherwise it takes text, which is stored as UTF-8 with its line ends unchanged."""
    advanced: bool = False
    """Whether only `--helphelp` shows the flag."""

    @property
    def key(self) -> str:
        """Its flag, without the dash."""
        return f"out_{self.name}"
