"""An MS2 spectrum as a file records it. The readers' hook passes it, so it is declared with the hooks."""

from xl_plugin.plugins.formats import Spectrum

__all__ = ["SURVEY_WINDOW_MZ", "Spectrum"]

SURVEY_WINDOW_MZ = 3.5
"""How far from its precursor a spectrum keeps the peaks of its MS1 scan."""
