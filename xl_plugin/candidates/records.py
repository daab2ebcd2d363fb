"""A candidate as this stage hands it to the model."""

import numpy as np

from xl_plugin.candidates.best import NO_SCORE
from xl_plugin.candidates.folding import Lanes
from xl_plugin.compiled.arrays import Ints
from xl_plugin.compiled.jit import kernel, small

ANY_MASS = -1

FOUND = np.dtype(
    [
        ("precursor", np.int32),  # its place in the batch
        ("false_mass", np.int32),  # counted from 1; 0 is the linker's real mass, and ANY_MASS whatever fits
        ("product", np.int32),
        ("forms", np.int32, 2),  # the second form of a single peptide is NONE
        ("scorer_score", np.float64),
    ],
    align=True,
)


def found_records(lanes: Lanes, product: int, lists: Ints, false_masses: Ints | int = 0) -> np.ndarray:
    """From a list of (score, form, form, precursor) for each lane. `false_masses` go by place in such a list."""
    numbers, places = (lists[:, :, 0] != NO_SCORE).nonzero()
    entries, found = lists[numbers, places], np.empty(len(numbers), FOUND)
    found["precursor"], found["product"], found["forms"] = (
        lanes.firsts[numbers] + entries[:, 3],
        product,
        entries[:, 1:3],
    )
    found["false_mass"] = np.broadcast_to(false_masses, lists.shape[1])[places]
    found["scorer_score"] = entries[:, 0] * lanes.units[numbers]
    return found


def in_order(parts: list[np.ndarray]) -> np.ndarray:
    """The records of all parts, each once, by precursor and then as they came."""
    # As bytes, since NumPy would look at every field of the records.
    found = np.concatenate([np.empty(0, np.uint8), *(part.view(np.uint8) for part in parts)]).view(FOUND)
    return found.take(_firsts_of_their_kind(found, found["precursor"].argsort(kind="stable")))


@kernel
def _firsts_of_their_kind(found: np.ndarray, order: Ints) -> Ints:
    count = first_alike = 0
    for place in order:
        one, earlier = found[place], count - 1
        if count and found[order[earlier]].precursor != one.precursor:
            first_alike = count
        while earlier >= first_alike and _key(found[order[earlier]]) != _key(one):
            earlier -= 1
        if earlier < first_alike:
            order[count] = place
            count += 1
    return order[:count]


@small
def _key(record: np.record) -> tuple[int, int, int, int]:
    return record.forms[0], record.forms[1], record.false_mass, record.product
