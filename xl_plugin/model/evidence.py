"""The evidence for a whole candidate, on exact masses, with each peak explaining one ion."""

from typing import NamedTuple

import numpy as np

from xl_plugin.candidates.records import ANY_MASS
from xl_plugin.candidates.space import ProductTable
from xl_plugin.chemistry.fragments import LINKED
from xl_plugin.compiled.arrays import Floats
from xl_plugin.compiled.jit import int64, kernel, leaf, small
from xl_plugin.database.digestion import hash_with
from xl_plugin.database.forms import IS_HEAVY, NONE, PeptideIndex
from xl_plugin.model.chain_evidence import Claims, Sites, chain_evidence
from xl_plugin.model.ion_model import Observation
from xl_plugin.model.ions import FIRST_LOSS, IonList, belongs, claim_internal_ions, list_ions, new_ion_list
from xl_plugin.model.sites import (
    Room,
    chain_count,
    chosen_sites,
    fresh_stamp,
    is_loop_link,
    lay_out_chain,
    new_room,
    place_link,
    place_on_copies,
)
from xl_plugin.spectra.peaks import Peaks

_Lists = tuple[IonList, IonList]


class Bench(NamedTuple):
    """Working memory, for one candidate after another."""

    lists: _Lists
    room: Room


@kernel
def new_bench(most_peaks: int) -> Bench:
    return Bench((new_ion_list(False), new_ion_list(False)), new_room(most_peaks))


@leaf
def add_evidence(
    observation: Observation,
    index: PeptideIndex,
    products: ProductTable,
    candidate: np.record,
    bench: Bench,
    shares: Floats,
) -> None:
    """Fill in sites and evidence, and in the zeroed `shares[end, position]` each site's probability."""
    _describe_chains(index, products, candidate)
    stamp = _match_chains(observation, index, products, candidate, bench.lists, bench.room, shares)
    _share_peaks(observation, candidate, bench.lists, bench.room, stamp)
    _sum_up(observation.peaks, candidate, bench.room, stamp)


@small
def _describe_chains(index: PeptideIndex, products: ProductTable, candidate: np.record) -> None:
    candidate.mass_da = products.added_masses_da[candidate.product] + products.false_shifts_da[candidate.false_mass]
    for number in range(chain_count(candidate)):
        form = candidate.forms[number]
        candidate.mass_da += index.forms.masses_da[form]
        candidate.lengths[number], peptide = index.forms.lengths[form], 0
        for place in range(index.forms.starts[form], index.forms.starts[form] + candidate.lengths[number]):
            peptide = int64(hash_with(peptide, index.proteome.residues[place]))
        candidate.peptides[number] = peptide
    if candidate.peptides[0] == candidate.peptides[1]:
        candidate.is_own_copy = (
            not (index.forms.flags[candidate.forms[0]] ^ index.forms.flags[candidate.forms[1]]) & IS_HEAVY
        )
    if candidate.false_mass == ANY_MASS:
        candidate.mass_da = candidate.precursor_da


@leaf
def _match_chains(
    observation: Observation,
    index: PeptideIndex,
    products: ProductTable,
    candidate: np.record,
    lists: _Lists,
    room: Room,
    shares: Floats,
) -> int:
    """Match each chain on its own, at its best site. Return the stamp with which both claim their peaks."""
    tuning, masses_da, anchors = observation.model.tuning, index.forms.masses_da, products.anchors[candidate.product]
    candidate.sites[1] = NONE
    for number in range(chain_count(candidate)):
        chain, listed = lay_out_chain(index, products, candidate, number, room), lists[number]
        length, ends = len(chain.residues), (number, 1 if is_loop_link(products, candidate) else number)
        list_ions(observation, chain, listed)
        doublets = place_link(listed, length, candidate, ends, room, shares, tuning)
        # Two chains of one mass have the same doublets.
        if not number or masses_da[candidate.forms[0]] != masses_da[candidate.forms[1]]:
            candidate.doublets += doublets
    if candidate.forms[0] == candidate.forms[1] and products.is_linked[candidate.product]:
        place_on_copies(lists, candidate, room, shares, anchors[0] == anchors[1], tuning)
    stamp = fresh_stamp(room)
    for number in range(chain_count(candidate)):
        listed, length = lists[number], int64(candidate.lengths[number])
        if not products.is_linked[candidate.product]:
            candidate.sites[number] = NONE
        claims = Claims(room.claims[number], stamp, room.claims[2], int64(NONE))
        chain_evidence(listed, length, chosen_sites(candidate, number), claims, tuning)
        _count_ions(observation.peaks, listed, candidate, number)
    return stamp


@leaf
def _count_ions(peaks: Peaks, listed: IonList, candidate: np.record, number: int) -> None:
    (low_site, high_site), last_bond = chosen_sites(candidate, number), 0
    for place in range(listed.size[0]):
        ion = listed.ions[place]
        if belongs(ion, low_site, high_site) and ion.variant < FIRST_LOSS:
            if ion.series // 3 == ion.linear_side or candidate.sites[number] == NONE:
                candidate.linear_ions[number] += 1
            else:
                candidate.linked_ions[number] += 1
            candidate.joining_ions += ion.cargo == LINKED
            candidate.bonds[number] += ion.bond != last_bond
            candidate.fragment_error_ppm += (peaks.mz[ion.peak] / ion.mz - 1) * 1e6
            last_bond = ion.bond


@small
def _count_unshared(listed: IonList, sites: Sites, claims: Claims, counts_all: bool) -> int:
    count = 0
    for place in range(listed.size[0]):
        ion = listed.ions[place]
        if ion.bond and ion.variant < FIRST_LOSS and belongs(ion, sites[0], sites[1]):
            count += counts_all or claims.others[ion.peak] != claims.other_stamp
    return count


@leaf
def _share_peaks(observation: Observation, candidate: np.record, lists: _Lists, room: Room, stamp: int) -> None:
    """Find what each chain adds to its partner. The stronger one keeps its peaks, and its internal ions too."""
    candidate.added_evidence[0] = candidate.evidence = candidate.own_evidence[0]
    if chain_count(candidate) == 1:
        return
    stronger = int64(candidate.own_evidence[1] > candidate.own_evidence[0])
    for number in (stronger, 1 - stronger):
        sites, length = chosen_sites(candidate, number), int64(candidate.lengths[number])
        if number == stronger and candidate.own_evidence[1 - stronger] > 0:
            claim_internal_ions(observation, room.prefixes_da[number, :length], sites[0], room.claims[number], stamp)
        claims = Claims(room.claims[2], fresh_stamp(room), room.claims[1 - number], stamp)
        added = chain_evidence(lists[number], length, sites, claims, observation.model.tuning)[0]
        candidate.unshared_ions[number] = _count_unshared(
            lists[number], sites, claims, length <= observation.model.tuning.tiny_chain
        )
        # A second copy lacks the same ions as the first, which must not count twice.
        candidate.added_evidence[number] = max(added, 0.0) if candidate.is_own_copy else added
    candidate.evidence = candidate.own_evidence[stronger] + candidate.added_evidence[1 - stronger]


@leaf
def _sum_up(peaks: Peaks, candidate: np.record, room: Room, stamp: int) -> None:
    ions = candidate.linear_ions[0] + candidate.linear_ions[1] + candidate.linked_ions[0] + candidate.linked_ions[1]
    candidate.fragment_error_ppm /= max(ions, 1)
    explained = total = 0.0
    for peak in range(len(peaks.mz)):
        explained += peaks.intensity[peak] * ((room.claims[0, peak] == stamp) | (room.claims[1, peak] == stamp))
        total += peaks.intensity[peak]
    candidate.explained = explained / total
