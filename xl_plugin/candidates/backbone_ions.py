"""The backbone ions of candidates at each of their sites, as pair scorers are given them."""

import numpy as np

from xl_plugin.candidates.space import ProductTable
from xl_plugin.chemistry.fragments import C_SIDE, FIRST_STUB, LINEAR, LINKED, N_SIDE, SERIES, SERIES_SHIFTS_DA, WHOLE
from xl_plugin.chemistry.masses import WATER_DA
from xl_plugin.compiled.arrays import Floats, Ints
from xl_plugin.compiled.jit import kernel
from xl_plugin.database.digestion import MAX_LENGTH
from xl_plugin.database.forms import NONE, PeptideIndex, write_prefix_masses
from xl_plugin.database.sites import NO_SITE, find_sites

_LETTERS = tuple(map(ord, SERIES))


@kernel
def list_linkages(index: PeptideIndex, products: ProductTable, entries: Ints) -> Ints:
    """Triples (entry, site, site) for each way to link the entries (product, form, form). Sites count from 0."""
    penalties, places = np.empty((2, MAX_LENGTH), np.uint8), np.empty(MAX_LENGTH, np.uint8)
    sites, counts = np.empty((2, MAX_LENGTH), np.int64), np.empty(2, np.int64)
    listed = [(0, 0, 0)]
    for entry in range(len(entries)):
        product = entries[entry, 0]
        for end in range(2):
            form, anchor = entries[entry, 1 + end if products.is_pair[product] else 1], products.anchors[product, end]
            sites[end, 0], counts[end] = NONE, 1
            if anchor != NONE and products.is_linked[product]:
                find_sites(index, form, anchor, penalties[end], places)
                counts[end] = 0
                for position in range(index.forms.lengths[form]):
                    sites[end, counts[end]] = position
                    counts[end] += penalties[end, position] != NO_SITE
        for one in sites[0, : counts[0]]:
            for other in sites[1, : counts[1]]:
                if products.is_pair[product] or one != other or one == NONE:
                    listed.append((entry, one, other))
    linkages = np.empty((len(listed) - 1, 3), np.int64)
    for place in range(len(linkages)):
        linkages[place, 0], linkages[place, 1], linkages[place, 2] = listed[place + 1]
    return linkages


@kernel
def write_ions(
    index: PeptideIndex,
    products: ProductTable,
    entries: Ints,
    linkages: Ints,
    series_mask: int,
    labels: Ints,
    masses_da: Floats,
) -> int:
    """Count the ions, and write as many as there is room for.

    The lines of `labels` are candidate, chain, bond, series, cargo, residue before and residue after.
    """
    count, forms, residues = 0, index.forms, index.proteome.residues
    prefixes_da = np.empty(MAX_LENGTH)
    for candidate in range(len(linkages)):
        entry = linkages[candidate, 0]
        product, total_da = entries[entry, 0], products.added_masses_da[entries[entry, 0]]
        chains = 2 if products.is_pair[product] else 1
        for chain in range(chains):
            total_da += forms.masses_da[entries[entry, 1 + chain]]
        is_loop = chains == 1 and linkages[candidate, 2] != NONE
        for chain in range(chains):
            form, anchor = entries[entry, 1 + chain], products.anchors[product, chain]
            start, length = forms.starts[form], write_prefix_masses(index, form, prefixes_da)
            one, other = linkages[candidate, 1 + chain], linkages[candidate, 2 if is_loop else 1 + chain]
            chain_da, is_linked = prefixes_da[length - 1] + WATER_DA, one != NONE
            first_stub = stop_stub = 0
            if is_linked and not is_loop:
                first_stub, stop_stub = products.stub_firsts[anchor], products.stub_firsts[anchor + 1]
            for bond in range(1, length):
                if min(one, other) < bond <= max(one, other):
                    continue
                linked_side = NONE if not is_linked else C_SIDE if bond <= one else N_SIDE
                for series in range(WHOLE):
                    side = series // 3
                    bare_da = prefixes_da[bond - 1] if side == N_SIDE else chain_da - prefixes_da[bond - 1]
                    for stub in range(first_stub - 1, stop_stub if side == linked_side else first_stub):
                        if series_mask >> series & 1 and count < len(masses_da):
                            cargo, extra_da = LINEAR, 0.0
                            if stub >= first_stub:
                                cargo, extra_da = FIRST_STUB, products.stubs_da[stub]
                            elif side == linked_side:
                                cargo, extra_da = LINKED, total_da - chain_da
                            masses_da[count] = bare_da + extra_da + SERIES_SHIFTS_DA[series]
                            labels[0, count], labels[1, count], labels[2, count] = candidate, chain, bond
                            labels[3, count], labels[4, count] = _LETTERS[series], cargo
                            labels[5, count], labels[6, count] = residues[start + bond - 1], residues[start + bond]
                        count += series_mask >> series & 1
    return count
