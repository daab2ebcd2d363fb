"""The chain index: for each anchor, the forms that it can bind, with their programs."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np

from xl_plugin.candidates import programs
from xl_plugin.candidates.programs import GROUP_BLOCKS, NO_STUBS, PRIOR_STRIPES, Chains, StripeMap
from xl_plugin.chemistry.masses import RESIDUES_DA, Tolerance
from xl_plugin.chemistry.products import Anchor
from xl_plugin.compiled.arrays import Floats, Ints, Tuning
from xl_plugin.compiled.vectors import WORD_BYTES
from xl_plugin.database.forms import PENALTY_NATS
from xl_plugin.database.memory import require_room
from xl_plugin.database.origins import chains_by_family
from xl_plugin.database.parallel import in_parts
from xl_plugin.database.peptides import Peptides
from xl_plugin.errors import SettingsError

MAX_BOND_CLASSES = 8
_BYTES_PER_CHAIN = 40
_MOST_DIRECTORY_PLACES = 1 << 19


@dataclass(frozen=True, eq=False)
class ChainList:
    """One entry is a form with all its sites; its score is that of its best site."""

    chains: Chains
    site_count: int
    """Forms times their sites: the chains as other engines count them."""
    log_prior_total: float


@dataclass(frozen=True, eq=False)
class ChainIndex:
    stripe_map: StripeMap
    stub_sections: dict[tuple[float, ...], int]
    """The first section of each set of stubs."""
    lists: tuple[ChainList, ...]
    """By anchor."""
    most_terms: int
    """No chain's score is the sum of more stripes."""

    @property
    def stripe_count(self) -> int:
        return int(self.stripe_map.stripes[-1]) + 1


def index_chains(
    peptides: Peptides, anchors: Sequence[Anchor], bin_width_da: float, classes: Ints, threads: int = 1
) -> ChainIndex:
    """`bin_width_da` is the width of the mass grid at 1,000 Da, and `classes` come from `bond_classes`."""
    class_count = int(classes.max()) + 1
    stub_sets = dict.fromkeys(anchor.stub_masses_da for anchor in anchors if anchor.stub_masses_da)
    stub_sections = {stubs: 2 * class_count + place * (2 * class_count + 1) for place, stubs in enumerate(stub_sets)}
    scale = 2 * math.sqrt(1000) / bin_width_da
    bins = int(math.sqrt(peptides.index.forms.masses_da[-1:].sum()) * scale) + 2
    stripe_map = StripeMap(scale, bins, classes, class_count, np.empty(0, np.uint32))

    used = np.zeros((2 * class_count + len(stub_sets) * (2 * class_count + 1), bins), np.bool_)
    first_sections = np.array([*stub_sections.values()], np.int64)
    mark = partial(programs.mark_used_bins, peptides.index, stripe_map, first_sections, used.ravel())
    in_parts(threads, len(peptides.index.forms.starts), mark)
    for section in stub_sections.values():
        used[section : section + 2 * class_count] = used[: 2 * class_count]
    stripe_map = stripe_map._replace(stripes=np.cumsum(np.append(PRIOR_STRIPES, used), dtype=np.uint32))
    if stripe_map.stripes[-1] >= 256**WORD_BYTES:
        raise SettingsError(
            "The score table would be too large. Widen -fragment:mass_tolerance, or name fewer linkers."
        )
    lists = []
    for number, anchor in enumerate(anchors):
        stub_section = stub_sections.get(anchor.stub_masses_da, NO_STUBS)
        lists.append(_chain_list(peptides, stripe_map, number, stub_section, threads))
    most_terms = (2 if stub_sections else 1) * int(peptides.index.forms.lengths.max(initial=1))
    return ChainIndex(stripe_map, stub_sections, tuple(lists), most_terms)


def grid_width_da(tolerances: Sequence[Tolerance], tuning: Tuning) -> float:
    """The width of the mass grid's bins at 1,000 Da. `tuning` is [candidates]."""
    narrowest_da = min(tolerance.da(1000.0) for tolerance in tolerances)
    finest_da, coarsest_da = tuning.grid_width_limits_da.tolist()
    return float(min(max(narrowest_da * tuning.grid_width_share, finest_da), coarsest_da))


def bond_classes(bond_class: Callable[[str, str], int] | None) -> Ints:
    classes = np.zeros((128, 128), np.uint8)
    if bond_class:
        for before, after in product(RESIDUES_DA, repeat=2):
            if (number := bond_class(before, after)) not in range(MAX_BOND_CLASSES):
                raise ValueError(f"bond_class gave {number!r} for {before}-{after}, not 0 to {MAX_BOND_CLASSES - 1}")
            classes[ord(before), ord(after)] = number
    return classes


def _chain_list(peptides: Peptides, stripe_map: StripeMap, anchor: int, stub_section: int, threads: int) -> ChainList:
    index = peptides.index
    sizes = np.empty(len(index.forms.starts), np.uint16)
    measure = partial(programs.measure_programs, index, anchor, stub_section != NO_STUBS, sizes)
    sites_by_penalty = np.sum(in_parts(threads, len(sizes), measure), axis=0)
    forms = np.flatnonzero(sizes != 0).astype(np.int32)
    word_count = int(sizes.sum(dtype=np.int64))
    program_starts: Ints = np.zeros(len(forms) + 1, np.int32 if word_count <= np.iinfo(np.int32).max else np.int64)
    np.cumsum(sizes[forms], dtype=program_starts.dtype, out=program_starts[1:])
    word_bytes = (word_count + programs.LOOK_AHEAD + 1) * WORD_BYTES
    require_room(len(forms), word_bytes + _BYTES_PER_CHAIN * len(forms), "linkable peptides")
    family_firsts, family_chains = chains_by_family(peptides.origins, index.forms.peptides[forms])
    words = np.zeros(word_bytes, np.uint8)

    def write(start: int, stop: int) -> None:
        programs.write_programs(
            index, stripe_map, anchor, stub_section, forms[start:stop], words, int(program_starts[start])
        )

    in_parts(threads, len(forms), write)
    masses_da = index.forms.masses_da[forms]
    bits = _block_bits(len(forms))
    by_mass = (
        bits,
        *_spans_da(masses_da, 1 << bits),
        *_spans_da(masses_da, GROUP_BLOCKS << bits),
        *_directory(masses_da),
    )
    chains = Chains(masses_da, forms, words, program_starts[:-1], family_firsts, family_chains, *by_mass)
    return ChainList(chains, int(sites_by_penalty.sum()), log_prior_total(sites_by_penalty))


def _block_bits(chain_count: int) -> int:
    """Small blocks have tight bounds, and large ones few. A block has 1 of 10,000 chains, and 32 of 10 million."""
    return min(max(chain_count.bit_length() - 13, 0) // 2, 5)


def _spans_da(masses_da: Floats, size: int) -> tuple[Floats, Floats]:
    firsts = np.arange(0, len(masses_da), size)
    return masses_da[firsts], masses_da[np.minimum(firsts + size, len(masses_da)) - 1]


def _directory(masses_da: Floats) -> tuple[Ints, float]:
    places_per_da = min(len(masses_da) + 1, _MOST_DIRECTORY_PLACES) / (masses_da[-1:].sum() + 1)
    limits_da = np.arange(min(len(masses_da) + 1, _MOST_DIRECTORY_PLACES) + 1) / places_per_da
    return masses_da.searchsorted(limits_da).astype(np.int32), float(places_per_da)


def log_prior_total(counts_by_penalty: Ints) -> float:
    priors = np.exp(-PENALTY_NATS * np.arange(len(counts_by_penalty)))
    return math.log(max((counts_by_penalty * priors).sum(), 1.0))
