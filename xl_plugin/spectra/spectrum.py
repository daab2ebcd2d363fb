"""An MS2 spectrum as a file records it."""

from dataclasses import dataclass, field

import numpy as np

from xl_plugin.compiled.arrays import Floats

SURVEY_WINDOW_MZ = 3.5


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Centroided peaks, sorted by m/z, all with a positive intensity. m/z is float64 and intensity float32."""

    index: int
    """Its place among all spectra of the file, of any MS level, from 0."""
    scan: int
    spectrum_id: str
    rt_seconds: float
    """NaN where the file has none."""
    precursor_mz: float
    charges: tuple[int, ...]
    """The charges that the file allows; empty where it does not say."""
    mz: Floats
    intensity: Floats
    activation: str = ""
    """HCD, CID, ETD or EThcD; empty where the file does not say."""
    survey_mz: Floats = field(default_factory=lambda: np.empty(0))
    survey_intensity: Floats = field(default_factory=lambda: np.empty(0, np.float32))
    """The peaks of the parent MS1 scan within SURVEY_WINDOW_MZ of the precursor, where the file has that scan."""
    is_ion_trap: bool = False
    """Whether the file says that the fragments were measured in an ion trap."""
