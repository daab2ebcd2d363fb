"""Where each chain of a candidate is linked."""

from typing import NamedTuple

import numpy as np

from xl_plugin.candidates.space import ProductTable
from xl_plugin.compiled.arrays import Floats, Ints, Tuning
from xl_plugin.compiled.jit import inlined, int64, kernel, leaf, small
from xl_plugin.database.digestion import MAX_LENGTH
from xl_plugin.database.forms import NONE, PENALTY_NATS, PeptideIndex, write_prefix_masses
from xl_plugin.database.sites import NO_SITE, find_sites
from xl_plugin.model.chain_evidence import Claims, Sites, chain_evidence
from xl_plugin.model.ions import ChainLayout, IonList, count_bases


class Room(NamedTuple):
    """Working arrays, by chain."""

    prefixes_da: Floats
    penalties: Ints
    places: Ints
    claims: Ints
    """The stamp that last claimed each peak. A third line takes the claims of trials."""
    stamp: Ints


@kernel
def new_room(peak_count: int) -> Room:
    by_chain, claims = (2, MAX_LENGTH), np.zeros((3, peak_count), np.int64)
    penalties, places = np.empty(by_chain, np.uint8), np.empty(by_chain, np.uint8)
    return Room(np.empty(by_chain), penalties, places, claims, np.zeros(1, np.int64))


@small
def fresh_stamp(room: Room) -> int:
    room.stamp[0] += 1
    return room.stamp[0]


@inlined
def trial_claims(room: Room) -> Claims:
    """All peaks are free, and what is claimed is forgotten."""
    return Claims(room.claims[2], fresh_stamp(room), room.claims[2], int64(NONE))


@inlined
def _residues(index: PeptideIndex, form: int) -> Ints:
    start = index.forms.starts[form]
    return index.proteome.residues[start : start + index.forms.lengths[form]]


@small
def chain_count(candidate: np.record) -> int:
    return 1 if candidate.forms[1] == NONE else 2


@small
def is_loop_link(products: ProductTable, candidate: np.record) -> bool:
    return not products.is_pair[candidate.product] and products.anchors[candidate.product, 1] != NONE


@small
def chosen_sites(candidate: np.record, number: int) -> Sites:
    """An unlinked peptide fragments like one that is linked at its start."""
    one = int64(max(candidate.sites[number], 0))
    other = int64(candidate.sites[1]) if chain_count(candidate) == 1 and candidate.sites[1] != NONE else one
    return min(one, other), max(one, other)


@leaf
def lay_out_chain(
    index: PeptideIndex, products: ProductTable, candidate: np.record, number: int, room: Room
) -> ChainLayout:
    """Describe a chain, and write in the room the penalty of each site: of both ends for a loop-link."""
    form, product, is_loop = candidate.forms[number], candidate.product, is_loop_link(products, candidate)
    length, is_linked = write_prefix_masses(index, form, room.prefixes_da[number]), products.is_linked[product]
    first, last, stubs_da, bases = length, 0, products.stubs_da[:0], 0
    for end in range(number, 2 if is_loop else number + 1):
        anchor = products.anchors[product, end]
        if is_linked:
            find_sites(index, form, anchor, room.penalties[end], room.places[end])
            if candidate.is_cleaved:
                stubs_da = products.stubs_da[products.stub_firsts[anchor] : products.stub_firsts[anchor + 1]]
        for position in range(length):
            if not is_linked:
                room.penalties[end, position] = NO_SITE if position else index.forms.penalties[form]
                room.places[end, position] = 0
            if room.penalties[end, position] != NO_SITE:
                first, last = min(first, position), max(last, position)
    for chain in range(chain_count(candidate)):
        bases += count_bases(_residues(index, candidate.forms[chain]))
    total_da = candidate.mass_da if is_linked else index.forms.masses_da[form]
    has_partner = is_linked and products.is_pair[product]
    prefixes_da = room.prefixes_da[number]
    return ChainLayout(_residues(index, form), prefixes_da, first, last, stubs_da, total_da, bases, has_partner)


@small
def _site_penalty(room: Room, number: int, one: int, other: int, is_loop: bool) -> float:
    """In nats, of a link at `one`, or of a loop from there to `other`. Infinite where there can be none."""
    penalty = max(room.penalties[number, one], room.penalties[1, other] if is_loop else 0)
    return np.inf if penalty == NO_SITE or (is_loop and one == other) else PENALTY_NATS * penalty


@small
def _choose(candidate: np.record, end: int, position: int, room: Room) -> None:
    candidate.sites[end], candidate.places[end] = position, room.places[end, position]


@leaf
def place_link(
    listed: IonList,
    length: int,
    candidate: np.record,
    ends: tuple[int, int],
    room: Room,
    shares: Floats,
    tuning: Tuning,
) -> float:
    """Choose a chain's best site, write each site's probability in `shares[end]`, and return its doublets' evidence.

    `ends` are the first and last linker end on the chain. The other sites count towards the chain's prior.
    """
    number, is_loop = ends[0], ends[0] != ends[1]
    best_fit, all_fits, total, doublets = -np.inf, -np.inf, 0.0, 0.0
    for end in range(ends[0], ends[1] + 1):
        for position in range(length):
            shares[end, position] = -np.inf
    for one in range(length):
        for other in range(0 if is_loop else one, length if is_loop else one + 1):
            penalty = _site_penalty(room, number, one, other, is_loop)
            if penalty == np.inf:
                continue
            sites = (min(one, other), max(one, other))
            evidence, doublets, fit = chain_evidence(listed, length, sites, trial_claims(room), tuning)
            fit -= penalty
            total, all_fits = total + np.exp(evidence - penalty), np.logaddexp(all_fits, fit)
            for end in range(ends[0], ends[1] + 1):
                shares[end, sites[end - number]] = np.logaddexp(shares[end, sites[end - number]], fit)
            if fit > best_fit:
                best_fit, candidate.own_evidence[number] = fit, evidence
                _choose(candidate, ends[0], one, room)
                _choose(candidate, ends[1], other, room)
    for end in range(ends[0], ends[1] + 1):
        for position in range(length):
            shares[end, position] = np.exp(shares[end, position] - all_fits)
    candidate.penalty[number] = candidate.own_evidence[number] - np.log(total)
    return doublets


@leaf
def place_on_copies(
    lists: tuple[IonList, IonList], candidate: np.record, room: Room, shares: Floats, like_ends: bool, tuning: Tuning
) -> None:
    """Choose the sites of two copies of one form together, since each would be credited with the other's ions.

    The second copy gets the peaks that the first leaves. With like ends it differs only in the bonds between the sites.
    """
    length, best_fit, all_fits = int64(candidate.lengths[0]), -np.inf, -np.inf
    for position in range(length):
        shares[0, position] = shares[1, position] = -np.inf
    for one in range(length):
        if room.penalties[0, one] == NO_SITE:
            continue
        taken = Claims(room.claims[0], fresh_stamp(room), room.claims[2], int64(NONE))
        evidence, _, first_fit = chain_evidence(lists[0], length, (one, one), taken, tuning)
        for other in range(one if like_ends else 0, length):
            if room.penalties[1, other] == NO_SITE:
                continue
            fit = first_fit - PENALTY_NATS * (int64(room.penalties[0, one]) + room.penalties[1, other])
            left = Claims(room.claims[2], fresh_stamp(room), room.claims[0], taken.stamp)
            fit += chain_evidence(lists[1], length, (other, other), left, tuning)[2]
            if like_ends:
                left = Claims(room.claims[2], fresh_stamp(room), room.claims[0], taken.stamp)
                fit -= chain_evidence(lists[1], length, (one, other), left, tuning)[2]
            all_fits = np.logaddexp(all_fits, fit)
            shares[0, one], shares[1, other] = np.logaddexp(shares[0, one], fit), np.logaddexp(shares[1, other], fit)
            if fit > best_fit:
                best_fit, candidate.own_evidence[0] = fit, evidence
                _choose(candidate, 0, one, room)
                _choose(candidate, 1, other, room)
    candidate.own_evidence[1] = chain_evidence(
        lists[1], length, chosen_sites(candidate, 1), trial_claims(room), tuning
    )[0]
    for position in range(length):
        shares[0, position], shares[1, position] = (
            np.exp(shares[0, position] - all_fits),
            np.exp(shares[1, position] - all_fits),
        )
