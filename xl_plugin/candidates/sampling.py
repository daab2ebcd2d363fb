"""A sample of the pairs around a precursor mass, for E-values and for telling how long a search will take."""

import numpy as np

from xl_plugin.compiled.arrays import Floats, Ints
from xl_plugin.compiled.bisection import first_beyond, first_reaching
from xl_plugin.compiled.jit import kernel


@kernel
def sample_pairs(
    masses_a: Floats, masses_b: Floats, mass_da: float, tolerance_da: float, draws: Floats
) -> tuple[Ints, Ints, float]:
    """One pair for each of `draws`, which are random from 0 to 1, and about how many pairs lie within the tolerance.

    The window doubles until it holds enough different pairs. Only lists that have too few give a shorter sample.
    """
    chain_count = min(len(masses_a), len(draws))
    stride = len(masses_a) / max(chain_count, 1)
    chains, starts = np.empty(chain_count, np.int64), np.empty(chain_count, np.int64)
    for place in range(chain_count):
        chains[place] = int(place * stride + draws[place] * (stride - 1) + 0.5)
    totals, reach_da, fitting = np.zeros(chain_count + 1, np.int64), max(tolerance_da, 1e-9), -1.0
    while fitting < 0 or (totals[-1] < len(draws) and reach_da < 4 * abs(mass_da)):
        for place, a in enumerate(chains):
            starts[place] = first_reaching(masses_b, masses_a[a], mass_da - reach_da)
            totals[place + 1] = totals[place] + first_beyond(masses_b, masses_a[a], mass_da + reach_da) - starts[place]
        fitting = totals[-1] * stride if fitting < 0 else fitting
        reach_da *= 2
    size = min(len(draws), totals[-1])
    sample_a, sample_b, place = np.empty(size, np.int64), np.empty(size, np.int64), 0
    for draw in range(size):
        first, stop = draw * totals[-1] // size, (draw + 1) * totals[-1] // size
        pair = first + int(draws[-1 - draw] * (stop - first))
        while totals[place + 1] <= pair:
            place += 1
        sample_a[draw], sample_b[draw] = chains[place], starts[place] + pair - totals[place]
    return sample_a, sample_b, fitting
