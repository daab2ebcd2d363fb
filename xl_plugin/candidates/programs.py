"""A chain's program: the stripes of the folded table that add up to its score, found once for all spectra.

Breaking a bond before the link site gives a linear N-terminal fragment, and after it a C-terminal one. The bonds
outside a form's first and last site are the same whichever is linked, so one program serves all its sites:

    header | n shared stripes
    and for each further site:  header | n times (stripe if linked further on, stripe if linked before)

A header holds the site's penalty, then n from bit COUNT_BIT, and in the first the further sites from bit SITES_BIT.

The first stripes of the table are the priors, one for each penalty. Then come its sections, each with one stripe for
each mass bin that some fragment falls in.
"""

from typing import NamedTuple

import numpy as np

from xl_plugin.chemistry.fragments import C_SIDE, N_SIDE
from xl_plugin.chemistry.masses import WATER_DA
from xl_plugin.compiled.arrays import Bools, Floats, Ints
from xl_plugin.compiled.bisection import Window, first_reaching
from xl_plugin.compiled.jit import int64, kernel, leaf, small
from xl_plugin.compiled.vectors import RUN, WORD_BYTES
from xl_plugin.database.digestion import MAX_LENGTH
from xl_plugin.database.forms import (
    MAX_PENALTY,
    PeptideIndex,
    fetch_residues,
    write_prefix_masses,
)
from xl_plugin.database.sites import NO_SITE, find_sites

PRIOR_STRIPES = MAX_PENALTY + 1
NO_STUBS = -1
GROUP_BLOCKS = RUN
COUNT_BIT, SITES_BIT = 6, 15
_LADDER_ROOM = 256
LOOK_AHEAD = 40
"""Programs end with this many spare words, so that stripes can be fetched ahead of their use."""


class Chains(NamedTuple):
    """A chain list, ascending in mass."""

    masses_da: Floats
    forms: Ints
    words: Ints
    program_starts: Ints
    family_firsts: Ints
    """Family i has the chains `family_chains[family_firsts[i] : family_firsts[i + 1]]`."""
    family_chains: Ints
    block_bits: int
    """A block is 2 to this power of chains that follow one another. They share a bound."""
    block_lows_da: Floats
    block_highs_da: Floats
    group_lows_da: Floats
    group_highs_da: Floats
    """The masses of the first and the last chain of each block, and of each group of GROUP_BLOCKS blocks."""
    directory: Ints
    places_per_da: float
    """`directory[int(mass * places_per_da)]` counts the chains of earlier places. The last entry counts all."""


@small
def _first_reaching(chains: Chains, other_da: float, low_da: float) -> int:
    # One step of the directory to either side allows for rounding.
    last = len(chains.directory) - 1
    place = int(min(max((low_da - other_da) * chains.places_per_da, 0.0), last))
    start, stop = int64(chains.directory[max(place - 1, 0)]), int64(chains.directory[min(place + 2, last)])
    return start + first_reaching(chains.masses_da[start:stop], other_da, low_da)


@leaf
def chains_within(chains: Chains, other_da: float, window_da: Window) -> tuple[int, int]:
    """The start and stop of the chains whose mass plus `other_da` lies in the window."""
    start = _first_reaching(chains, other_da, window_da[0])
    if start == len(chains.forms) or other_da + chains.masses_da[start] > window_da[1]:
        return start, start
    return start, _first_reaching(chains, other_da, np.nextafter(window_da[1], np.inf))


class StripeMap(NamedTuple):
    """The mass grid, and the stripe of each bin. Bin i is centred on (i / scale)²: narrow where fragments are light.

    Section 2 * class + side holds linear fragments together with their linked complements. Each set of stubs has
    as many sections again for the fragments that carry them, and one for whole chains.
    """

    scale: float
    bins: int
    bond_classes: Ints
    """[letter before, letter after]."""
    class_count: int
    stripes: Ints
    """[section * bins + bin]: its stripe, or for a bin that is not used, the next stripe."""


@small
def _bin(stripe_map: StripeMap, mass_da: float) -> int:
    return int64(np.int32(min(np.sqrt(max(mass_da, 0.0)) * stripe_map.scale + 0.5, stripe_map.bins - 1.0)))


class Ladder(NamedTuple):
    """Working room for the fragments of one form."""

    prefixes_da: Floats
    keys: Ints
    """[side, bond - 1]: the fragment's place in `StripeMap.stripes`. With stubs it is as many sections further on."""


@kernel
def new_ladder() -> Ladder:
    return Ladder(np.zeros(_LADDER_ROOM), np.empty((2, _LADDER_ROOM), np.uint32))


@small
def fill_ladder(index: PeptideIndex, stripe_map: StripeMap, form: int, ladder: Ladder) -> int:
    """Find the bins of a form's fragments, and return its length."""
    length, prefixes_da = write_prefix_masses(index, form, ladder.prefixes_da), ladder.prefixes_da
    whole_da, n_keys, c_keys = prefixes_da[length - 1] + WATER_DA, ladder.keys[N_SIDE], ladder.keys[C_SIDE]
    # Going on to a round number of bonds keeps the square roots in vector instructions.
    for bond in range((length + 14) // 16 * 16):
        n_keys[bond] = _bin(stripe_map, prefixes_da[bond])
        c_keys[bond] = _bin(stripe_map, whole_da - prefixes_da[bond]) + stripe_map.bins
    letters = index.proteome.residues[index.forms.starts[form] :]
    for bond in range(length - 1 if stripe_map.class_count > 1 else 0):
        offset = 2 * int64(stripe_map.bond_classes[letters[bond], letters[bond + 1]]) * stripe_map.bins
        n_keys[bond] += offset
        c_keys[bond] += offset
    return length


@small
def _whole_key(stripe_map: StripeMap, stub_section: int, ladder: Ladder, length: int) -> int:
    section = stub_section + 2 * stripe_map.class_count
    return section * stripe_map.bins + _bin(stripe_map, ladder.prefixes_da[length - 1] + WATER_DA)


@small
def fetch_form(index: PeptideIndex, form: int) -> None:
    fetch_residues(index.proteome, index.forms.starts[min(form, len(index.forms.starts) - 1)])


@kernel
def mark_used_bins(
    index: PeptideIndex, stripe_map: StripeMap, stub_sections: Ints, used: Bools, start: int, stop: int
) -> None:
    """Mark the bins of every fragment of a range of forms."""
    ladder = new_ladder()
    for form in range(start, stop):
        fetch_form(index, form + 8)
        length = fill_ladder(index, stripe_map, form, ladder)
        for side in range(2):
            for bond in range(length - 1):
                # Reading first spares threads from taking cache lines from one another.
                if not used[ladder.keys[side, bond]]:
                    used[ladder.keys[side, bond]] = True
        for place in range(len(stub_sections)):
            used[_whole_key(stripe_map, stub_sections[place], ladder, length)] = True


@kernel
def measure_programs(index: PeptideIndex, end: int, cleavable: bool, sizes: Ints, start: int, stop: int) -> Ints:
    """Write the program length of a range of forms (0 without a site), and count their sites by penalty."""
    penalties, places = np.empty(MAX_LENGTH, np.uint8), np.empty(MAX_LENGTH, np.uint8)
    counts, stripes_per_bond = np.zeros(PRIOR_STRIPES, np.int64), 2 if cleavable else 1
    for form in range(start, stop):
        fetch_form(index, form + 8)
        sizes[form] = 0
        sites, first, last, length = find_sites(index, form, end, penalties, places), -1, -1, index.forms.lengths[form]
        for position in range(length if sites else 0):
            if penalties[position] != NO_SITE:
                first, last = position if first < 0 else first, position
                counts[penalties[position]] += 1
        if sites:
            sizes[form] = sites + stripes_per_bond * (int64(length) - 1 + last - first) + cleavable
    return counts


@small
def _put(words: Ints, at: int, word: int) -> int:
    for byte in range(WORD_BYTES):
        words[np.uint64(at * WORD_BYTES + byte)] = word >> 8 * byte
    return at + 1


@kernel
def write_programs(
    index: PeptideIndex, stripe_map: StripeMap, end: int, stub_section: int, forms: Ints, words: Ints, at: int
) -> None:
    """Write the programs of `forms` one after another, from word `at` on."""
    penalties, places = np.empty(MAX_LENGTH, np.uint8), np.empty(MAX_LENGTH, np.uint8)
    ladder, sites, cleavable = new_ladder(), np.empty(MAX_LENGTH, np.int64), stub_section != NO_STUBS
    keys, stripes, stub_stripes = (
        ladder.keys,
        stripe_map.stripes,
        stripe_map.stripes[max(stub_section, 0) * stripe_map.bins :],
    )
    for chain in range(len(forms)):
        fetch_form(index, forms[min(chain + 8, len(forms) - 1)])
        find_sites(index, forms[chain], end, penalties, places)
        length, site_count = fill_ladder(index, stripe_map, forms[chain], ladder), 0
        for position in range(length):
            sites[site_count] = position
            site_count += penalties[position] != NO_SITE
        header = at
        at += 1
        for side in range(2):
            first, stop = (0, sites[0]) if side == N_SIDE else (sites[site_count - 1], length - 1)
            for bond in range(first, stop):
                at = _put(words, at, stripes[keys[side, bond]])
                if cleavable:
                    at = _put(words, at, stub_stripes[keys[1 - side, bond]])
        if cleavable:
            at = _put(words, at, stripes[_whole_key(stripe_map, stub_section, ladder, length)])
        _put(words, header, penalties[sites[0]] + (at - header - 1 << COUNT_BIT) + (site_count - 1 << SITES_BIT))
        for site in range(1, site_count):
            count = (sites[site] - sites[site - 1]) * (2 if cleavable else 1)
            at = _put(words, at, penalties[sites[site]] + (count << COUNT_BIT))
            for bond in range(sites[site - 1], sites[site]):
                at = _put(words, _put(words, at, stripes[keys[N_SIDE, bond]]), stripes[keys[C_SIDE, bond]])
                if cleavable:
                    at = _put(
                        words, _put(words, at, stub_stripes[keys[C_SIDE, bond]]), stub_stripes[keys[N_SIDE, bond]]
                    )
