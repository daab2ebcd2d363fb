"""The evidence for a whole candidate, on exact masses, with each peak explaining one ion."""

import numpy as np

from xl_plugin.candidates.space import ProductTable
from xl_plugin.compiled.arrays import Floats, Tuning
from xl_plugin.compiled.jit import int64, kernel, leaf, small
from xl_plugin.database.digestion import same_residues
from xl_plugin.database.forms import NONE, PeptideIndex
from xl_plugin.model.chain_evidence import Claims, chain_evidence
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
    trial_claims,
)
from xl_plugin.spectra.peaks import Peaks

_Lists = tuple[IonList, IonList]


@kernel
def add_evidence(
    observation: Observation, index: PeptideIndex, products: ProductTable, candidates: np.ndarray, shares: Floats
) -> None:
    """Fill in sites and evidence, and in the zeroed `shares[candidate, end, position]` each site's probability."""
    lists, room = (new_ion_list(False), new_ion_list(False)), new_room(len(observation.peaks.mz))
    for place in range(len(candidates)):
        candidate = candidates[place]
        _set_mass(index, products, candidate)
        stamp = _match_chains(observation, index, products, candidate, lists, room, shares[place])
        _share_peaks(observation, index, candidate, lists, room, stamp)
        _sum_up(observation.peaks, candidate, room, stamp)
        candidate.cut_ends = np.inf
        if products.is_pair[candidate.product] and products.is_linked[candidate.product]:
            candidate.cut_ends = _cut_end_evidence(index, candidate, lists, room, observation.model.tuning)


@small
def _set_mass(index: PeptideIndex, products: ProductTable, candidate: np.record) -> None:
    candidate.mass_da = products.added_masses_da[candidate.product]
    for number in range(chain_count(candidate)):
        candidate.mass_da += index.forms.masses_da[candidate.forms[number]]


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
    stamp, tuning, masses_da = fresh_stamp(room), observation.model.tuning, index.forms.masses_da
    candidate.sites[1] = NONE
    for number in range(chain_count(candidate)):
        chain, listed = lay_out_chain(index, products, candidate, number, room), lists[number]
        length, ends = len(chain.residues), (number, 1 if is_loop_link(products, candidate) else number)
        list_ions(observation, chain, listed)
        doublets = place_link(listed, length, candidate, ends, room, shares, tuning)
        # Two chains of one mass have the same doublets.
        if not number or masses_da[candidate.forms[0]] != masses_da[candidate.forms[1]]:
            candidate.doublets += doublets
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
            candidate.bonds[number] += ion.bond != last_bond
            candidate.fragment_error_ppm += (peaks.mz[ion.peak] / ion.mz - 1) * 1e6
            last_bond = ion.bond


@leaf
def _share_peaks(
    observation: Observation, index: PeptideIndex, candidate: np.record, lists: _Lists, room: Room, stamp: int
) -> None:
    """Find what each chain adds to its partner. The stronger one keeps its peaks, and its internal ions too."""
    candidate.added_evidence[0] = candidate.evidence = candidate.own_evidence[0]
    if chain_count(candidate) == 1:
        return
    stronger = int64(candidate.own_evidence[1] > candidate.own_evidence[0])
    is_own_copy = index.forms.peptides[candidate.forms[0]] == index.forms.peptides[candidate.forms[1]]
    for number in (stronger, 1 - stronger):
        sites, length = chosen_sites(candidate, number), int64(index.forms.lengths[candidate.forms[number]])
        if number == stronger and candidate.own_evidence[1 - stronger] > 0:
            claim_internal_ions(observation, room.prefixes_da[number, :length], sites[0], room.claims[number], stamp)
        claims = Claims(room.claims[2], fresh_stamp(room), room.claims[1 - number], stamp)
        added = chain_evidence(lists[number], length, sites, claims, observation.model.tuning)[0]
        # A second copy lacks the same ions as the first, which must not count twice.
        candidate.added_evidence[number] = max(added, 0.0) if is_own_copy else added
    candidate.evidence = candidate.own_evidence[stronger] + candidate.added_evidence[1 - stronger]


@leaf
def _sum_up(peaks: Peaks, candidate: np.record, room: Room, stamp: int) -> None:
    ions = candidate.linear_ions[0] + candidate.linear_ions[1] + candidate.linked_ions[0] + candidate.linked_ions[1]
    candidate.fragment_error_ppm /= max(ions, 1)
    for peak in range(len(peaks.mz)):
        if room.claims[0, peak] == stamp or room.claims[1, peak] == stamp:
            candidate.explained += peaks.intensity_shares[peak]


@leaf
def _follows(index: PeptideIndex, form: int, other: int) -> bool:
    """Whether `other` starts where `form` ends, in the first protein of either."""
    residues, lengths = index.proteome.residues, index.forms.lengths
    start, other_start = int64(index.forms.starts[form]), int64(index.forms.starts[other])
    if same_residues(residues, start + lengths[form], other_start, lengths[other]):
        return True
    return same_residues(residues, other_start - lengths[form], start, lengths[form])


@leaf
def _cut_end_evidence(index: PeptideIndex, candidate: np.record, lists: _Lists, room: Room, tuning: Tuning) -> float:
    """A mono-link on the uncut peptide gives all the ions of a touching pair but those from between its sites."""
    for first in range(2):
        if _follows(index, candidate.forms[first], candidate.forms[1 - first]):
            evidence = candidate.doublets + candidate.own_evidence[0] + candidate.own_evidence[1]
            for number in range(2):
                site, length = int64(candidate.sites[number]), int64(index.forms.lengths[candidate.forms[number]])
                between = (site, length - 1) if number == first else (0, site)
                evidence -= chain_evidence(lists[number], length, between, trial_claims(room), tuning)[0]
            return evidence
    return np.inf
