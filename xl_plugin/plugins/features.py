"""What feature plugins are given. Nothing here tells a target from a decoy."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from xl_plugin.compiled.arrays import Floats
from xl_plugin.plugins.hooktypes import Chain, PreparedSpectrum
from xl_plugin.settings import Settings


class Match(NamedTuple):
    """Peptides that may explain a spectrum: targets, decoys, or a pair that is false by construction."""

    type: str
    """`cross-link`, `loop-link`, `mono-link`, `linear` or `non-covalent`."""
    linker: str
    """The linker's name; empty without a link."""
    chains: tuple[Chain, ...]
    """One or two."""
    charge: int
    """Of the precursor."""
    rt_seconds: float
    """Retention time; NaN where the file has none."""
    spectrum: PreparedSpectrum
    """As scorers were given it."""


@dataclass(frozen=True)
class Features:
    """Numbers for each match, which the learned score and the pin are given as `<name>_<column>`."""

    name: str
    """Letters, digits and `_`."""
    compute: Callable[[Sequence[Match], Settings], Mapping[str, Floats]]
    """Named columns with a finite number for each match of a batch. None may depend on the other matches."""
    description: str = ""
    """One line."""
    adjust: Callable[[Mapping[str, Floats], Mapping[str, Floats], Settings], Mapping[str, Floats]] | None = None
    """For what must be fitted to a whole run, such as a gradient. It gets that run's columns twice: for all matches,
    and for the sure ones, of which there may be none. The columns that it returns replace those of `compute`."""
