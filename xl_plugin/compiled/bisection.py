"""Places in an ascending array of masses."""

import numpy as np

from xl_plugin.compiled.arrays import Floats, Ints
from xl_plugin.compiled.jit import small

Window = tuple[float, float]
"""The lowest and the highest mass, both included."""


@small
def first_reaching(masses_da: Floats | Ints, other_da: float, low_da: float) -> int:
    """The first place where `other_da` plus the mass is at least `low_da`."""
    start, stop = 0, len(masses_da)
    while start < stop:
        middle = (start + stop) // 2
        if other_da + masses_da[middle] < low_da:
            start = middle + 1
        else:
            stop = middle
    return start


@small
def first_beyond(masses_da: Floats, other_da: float, high_da: float) -> int:
    """The first place where `other_da` plus the mass is above `high_da`."""
    return first_reaching(masses_da, other_da, np.nextafter(high_da, np.inf))


@small
def within(masses_da: Floats, other_da: float, window_da: Window) -> tuple[int, int]:
    """The start and stop of the places where `other_da` plus the mass lies in the window."""
    return first_reaching(masses_da, other_da, window_da[0]), first_beyond(masses_da, other_da, window_da[1])
