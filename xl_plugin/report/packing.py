"""How data are stored in the page: deflated, in base64. page/data.js is the other half."""

import base64
import zlib
from collections.abc import Sequence

import numpy as np

from xl_plugin.compiled.arrays import Floats, Ints

STEPS_PER_DA = 10_000
INTENSITY_STEPS = 500
"""Of the square root of the relative intensity."""


def pack_text(text: str) -> str:
    return _packed(text.encode())


def pack_columns(columns: Sequence[Ints]) -> str:
    """Whole numbers from 0 to 2³² − 1: how many columns, their lengths, then the columns.

    All lowest bytes come first, then all second ones, since bytes of one place resemble each other.
    """
    numbers = np.concatenate([[len(columns), *map(len, columns)], *columns]).astype("<u4")
    return _packed(numbers.view(np.uint8).reshape(-1, 4).T.tobytes())


def mass_steps(masses_da: Floats) -> Ints:
    """Each mass as the step from the one before, doubled, and made odd where it is negative."""
    steps = np.rint(masses_da.clip(0, 2**31 // STEPS_PER_DA) * STEPS_PER_DA).astype(np.int64)
    steps[1:] = steps[1:] - steps[:-1]
    return 2 * np.abs(steps) + (steps < 0)


def intensity_steps(intensity: Floats) -> Ints:
    return np.rint(np.sqrt(intensity / intensity.max()) * INTENSITY_STEPS).clip(min=1).astype(np.int64)


def _packed(content: bytes) -> str:
    return base64.b64encode(zlib.compress(content)).decode()
