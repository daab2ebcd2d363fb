"""A candidate as this stage hands it to the model."""

import numpy as np

from xl_plugin.compiled.arrays import Ints
from xl_plugin.compiled.jit import leaf

FOUND = np.dtype([("scorer_score", np.float64), ("product", np.int32), ("forms", np.int32, 2)], align=True)
"""The second form of a single peptide is NONE."""


@leaf
def append_new(found: np.ndarray, count: int, product: int, best: Ints, unit: float) -> int:
    """Append the entries (score, form, form) that `found[:count]` lacks, and return the new count."""
    for entry in range(len(best)):
        is_new, place = True, count - 1
        while is_new and place >= 0 and found[place].product == product:
            is_new = found[place].forms[0] != best[entry, 1] or found[place].forms[1] != best[entry, 2]
            place -= 1
        if is_new:
            added = found[count]
            added.product, added.scorer_score = product, best[entry, 0] * unit
            added.forms[0], added.forms[1] = best[entry, 1], best[entry, 2]
            count += 1
    return count
