"""Kinds of fragment ion, as the numbers that kernels know them by."""

from xl_plugin.chemistry.masses import SERIES_SHIFT_DA

SERIES = "abcxyzM"
"""M is an unbroken chain that carries a stub."""
SERIES_SHIFTS_DA = tuple(SERIES_SHIFT_DA.get(letter, 0.0) for letter in SERIES)
B_SERIES, WHOLE = SERIES.index("b"), SERIES.index("M")

N_SIDE, C_SIDE = 0, 1
"""The two fragments of a bond. A series lies on the side `series // 3`."""

LINEAR, LINKED, FIRST_STUB, CARGOES = 0, 1, 2, 5
"""A fragment's cargo: nothing, the partner, or a stub of the cleaved linker. The hooks call it the ion's `form`.

The first two stubs of a linker end have numbers of their own, and the rest share the third.
"""


def series_mask(letters: str) -> int:
    """Bit i stands for SERIES[i]."""
    return sum(1 << SERIES.index(letter) for letter in letters)
