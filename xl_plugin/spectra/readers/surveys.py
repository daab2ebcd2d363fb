"""The recent MS1 scans of a file. They stay encoded until an MS2 spectrum asks for its parent's peaks."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from xl_plugin.compiled.arrays import Floats
from xl_plugin.spectra.readers.peaks import centroids
from xl_plugin.spectra.spectrum import SURVEY_WINDOW_MZ

# Some files list all MS1 scans first, so many are kept.
_MOST_SCANS, _MOST_CHARACTERS = 2000, 30_000_000
_LONGEST_CYCLE_SECONDS = 30.0


@dataclass(frozen=True, eq=False)
class Survey:
    native_id: str
    rt_seconds: float
    profile: bool | None
    characters: int
    decode: Callable[[], tuple[Floats, Floats]]
    children: set[str] = field(default_factory=set)
    """The ids of its MS2 scans. Some converters name one of those as the parent of the next."""


class Surveys:
    def __init__(self) -> None:
        self._latest_first: deque[Survey] = deque()
        self._characters = 0
        self._decoded = lru_cache(maxsize=4)(_sorted_peaks)

    def add(self, survey: Survey) -> None:
        self._latest_first.appendleft(survey)
        self._characters += survey.characters
        while len(self._latest_first) > (1 if self._characters > _MOST_CHARACTERS else _MOST_SCANS):
            self._characters -= self._latest_first.pop().characters

    def peaks_near(
        self, native_id: str, precursor_mz: float, parent_id: str | None, rt_seconds: float
    ) -> tuple[Floats, Floats]:
        """From the scan that the spectrum names as its parent; if it names none, from the one just before it."""
        if parent_id:
            named = (one for one in self._latest_first if one.native_id == parent_id or parent_id in one.children)
            parent = next(named, None)
        else:
            parent = next((survey for survey in self._latest_first if not survey.rt_seconds > rt_seconds), None)
            if parent and rt_seconds - parent.rt_seconds > _LONGEST_CYCLE_SECONDS:
                parent = None
        if parent is None:
            return np.empty(0), np.empty(0, np.float32)
        parent.children.add(native_id)
        mz, intensity = self._decoded(parent)
        start = mz.searchsorted(precursor_mz - SURVEY_WINDOW_MZ)
        near = slice(start, mz.searchsorted(precursor_mz + SURVEY_WINDOW_MZ, "right"))
        if parent.profile is False:
            return mz[near].copy(), intensity[near].copy()
        return centroids(mz[near], intensity[near], parent.profile)


def _sorted_peaks(survey: Survey) -> tuple[Floats, Floats]:
    """Centroids are cleaned once for all. Profiles are picked only near a precursor, which is far less work."""
    mz, intensity = survey.decode()
    if survey.profile is False:
        return centroids(mz, intensity, profile=False)
    order = mz.argsort(kind="stable")
    return mz[order].astype(np.float64, copy=False), intensity[order]
