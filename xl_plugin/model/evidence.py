"""The pair stage: each candidate's sites and evidence on exact masses, with each peak explaining one ion."""

from typing import NamedTuple

import numpy as np

from xl_plugin.candidates.programs import weigh_prefixes
from xl_plugin.candidates.singles import NONE
from xl_plugin.compiled.arrays import Bools, Floats, Ints
from xl_plugin.compiled.jit import inlined, int64, kernel, leaf, small
from xl_plugin.database.digestion import MAX_LENGTH, same_residues
from xl_plugin.database.forms import NO_SITE, PENALTY_NATS, PeptideIndex, find_sites
from xl_plugin.model.ions import (
    FIRST_LOSS,
    Chain,
    Fragmentation,
    IonList,
    belongs,
    chain_evidence,
    claim_internal_ions,
    count_bases,
    list_ions,
    new_ion_list,
)

CANDIDATE = np.dtype(
    [(name, np.float64) for name in ("precursor_da", "precursor_log_prior", "scorer_score", "mass_da", "evidence")]
    + [(name, np.float64) for name in ("explained", "fragment_error_ppm", "doublets", "cut_ends", "log_joint")]
    + [(name, np.float64, 2) for name in ("alone", "given", "penalty")]
    + [(name, np.int32) for name in ("product", "charge", "isotope", "same_protein")]
    + [(name, np.int32, 2) for name in ("forms", "sites", "places", "linear_ions", "linked_ions", "bonds")],
    align=True,
)
"""Pairs of values are by chain, except that a loop-link has both `sites` (from 0) and `places` in its one form.

`alone` and `given` are a chain's log-likelihood ratio on its own and on the peaks that its partner leaves, `penalty`
is its negative log prior, and `evidence` the ratio of the whole. `doublets` is that of whole chains with stubs.
`cut_ends` is that of the ions which tell two touching peptides from the uncut one; infinite for other candidates.
"""


class Products(NamedTuple):
    """By product."""

    anchors: Ints
    """[product, end], or NONE."""
    added_masses_da: Floats
    is_pair: Bools
    is_linked: Bools
    log_priors: Floats
    log_prior_totals: Floats
    """[product, end]: the sum of the priors of all chains that could stand there."""
    stub_firsts: Ints
    """Anchor i has the stubs `stubs_da[stub_firsts[i] : stub_firsts[i + 1]]`."""
    stubs_da: Floats


@leaf
def add_candidates(candidates: np.ndarray, count: int, like: np.ndarray, product: int, best: Ints, unit: float) -> int:
    """Append copies of `like[0]` for the entries (score, form, form) that are not yet there; return the new count."""
    for entry in range(len(best)):
        is_new, place = True, count - 1
        while is_new and place >= 0 and candidates[place].product == product:
            known = candidates[place]
            has_same_forms = known.forms[0] == best[entry, 1] and known.forms[1] == best[entry, 2]
            is_new = not has_same_forms or known.precursor_da != like[0].precursor_da
            place -= 1
        if is_new:
            candidates[count] = like[0]
            added = candidates[count]
            added.product, added.scorer_score = product, best[entry, 0] * unit
            added.forms[0], added.forms[1] = best[entry, 1], best[entry, 2]
            count += 1
    return count


class _Room(NamedTuple):
    """Working arrays, by chain."""

    prefixes_da: Floats
    penalties: Ints
    places: Ints
    claims: Ints
    """The stamp that last claimed each peak. A third row takes the claims of trials."""
    stamp: Ints


@small
def _fresh_stamp(room: _Room) -> int:
    room.stamp[0] += 1
    return room.stamp[0]


@inlined
def _residues(index: PeptideIndex, form: int) -> Ints:
    start = index.forms.starts[form]
    return index.proteome.residues[start : start + index.forms.lengths[form]]


@leaf
def _chain(
    index: PeptideIndex, products: Products, candidate: np.record, number: int, bases: int, room: _Room
) -> Chain:
    """Find the sites of one chain, or of both ends of a loop-link, and describe the chain."""
    form, product = candidate.forms[number], candidate.product
    length, is_linked = weigh_prefixes(index, form, room.prefixes_da[number]), products.is_linked[product]
    first, last, stubs_da = length, 0, products.stubs_da[:0]
    for end in range(number, number + 1 if products.is_pair[product] else 2):
        anchor = products.anchors[product, end]
        if is_linked and anchor != NONE:
            find_sites(index, form, anchor, room.penalties[end], room.places[end])
            if products.is_pair[product] or products.anchors[product, 1] == NONE:
                stubs_da = products.stubs_da[products.stub_firsts[anchor] : products.stub_firsts[anchor + 1]]
        elif end == number:
            for position in range(length):
                room.penalties[end, position] = NO_SITE if position else index.forms.penalties[form]
        else:
            continue
        for position in range(length):
            if room.penalties[end, position] != NO_SITE:
                first, last = min(first, position), max(last, position)
    total_da = candidate.mass_da if is_linked else index.forms.masses_da[form]
    has_partner = is_linked and products.is_pair[product]
    return Chain(_residues(index, form), room.prefixes_da[number], first, last, stubs_da, total_da, bases, has_partner)


@leaf
def _place_link(
    found: IonList, length: int, candidate: np.record, number: int, is_loop: bool, room: _Room, shares: Floats
) -> float:
    """Choose a chain's best site, and write each site's probability in `shares[end]`. Return its whole-chain evidence.

    The other sites, and so the doubt about the best, count towards the chain's prior.
    """
    best, total, doublet, all_fits = -np.inf, 0.0, 0.0, -np.inf
    has_twin = candidate.forms[0] == candidate.forms[1]
    for end in range(number, 2 if is_loop else number + 1):
        for position in range(length):
            shares[end, position] = -np.inf
    for one in range(length):
        if room.penalties[number, one] == NO_SITE:
            continue
        for other in range(0 if is_loop else one, length if is_loop else one + 1):
            if is_loop and (other == one or room.penalties[1, other] == NO_SITE):
                continue
            penalty = PENALTY_NATS * max(room.penalties[number, one], room.penalties[1, other] if is_loop else 0)
            sites, stamps = (min(one, other), max(one, other)), (_fresh_stamp(room), NONE)
            evidence, doublet, fit = chain_evidence(found, length, sites, room.claims[2], room.claims[2], stamps)
            # Two copies linked at different sites lend each other ions, so no one bond may decide between those.
            total, fit = total + np.exp(evidence - penalty), (evidence if has_twin else fit) - penalty
            all_fits = np.logaddexp(all_fits, fit)
            shares[number, sites[0]] = np.logaddexp(shares[number, sites[0]], fit)
            if is_loop:
                shares[1, sites[1]] = np.logaddexp(shares[1, sites[1]], fit)
            if fit > best:
                best, candidate.alone[number] = fit, evidence
                candidate.sites[number], candidate.places[number] = one, room.places[number, one]
                if is_loop:
                    candidate.sites[1], candidate.places[1] = other, room.places[1, other]
    for end in range(number, 2 if is_loop else number + 1):
        for position in range(length):
            shares[end, position] = np.exp(shares[end, position] - all_fits)
    candidate.penalty[number] = candidate.alone[number] - np.log(total)
    return doublet


@leaf
def _tally(how: Fragmentation, found: IonList, candidate: np.record, number: int, sites: tuple[int, int]) -> None:
    last_bond = 0
    for place in range(found.size[0]):
        ion = found.ions[place]
        if belongs(ion, sites[0], sites[1]) and ion.variant < FIRST_LOSS:
            if ion.series // 3 == ion.linear_side or candidate.sites[number] == NONE:
                candidate.linear_ions[number] += 1
            else:
                candidate.linked_ions[number] += 1
            candidate.bonds[number] += ion.bond != last_bond
            candidate.fragment_error_ppm += (how.peaks.mz[ion.peak] / ion.mz - 1) * 1e6
            last_bond = ion.bond


@leaf
def _follows(index: PeptideIndex, form: int, other: int) -> bool:
    """Whether `other` starts where `form` ends, in the first protein of either."""
    residues, lengths = index.proteome.residues, index.forms.lengths
    start, other_start = int64(index.forms.starts[form]), int64(index.forms.starts[other])
    if same_residues(residues, start + lengths[form], other_start, lengths[other]):
        return True
    return same_residues(residues, other_start - lengths[form], start, lengths[form])


@leaf
def _cut_end_evidence(index: PeptideIndex, candidate: np.record, lists: tuple[IonList, IonList], room: _Room) -> float:
    """A mono-link on the uncut peptide gives all the ions of a touching pair but those from between its sites."""
    for first in range(2):
        if _follows(index, candidate.forms[first], candidate.forms[1 - first]):
            evidence = candidate.doublets + candidate.alone[0] + candidate.alone[1]
            for number in range(2):
                site, length = int64(candidate.sites[number]), int64(index.forms.lengths[candidate.forms[number]])
                between, stamps = (site, length - 1) if number == first else (0, site), (_fresh_stamp(room), NONE)
                evidence -= chain_evidence(lists[number], length, between, room.claims[2], room.claims[2], stamps)[0]
            return evidence
    return np.inf


@leaf
def _weigh(
    how: Fragmentation,
    index: PeptideIndex,
    products: Products,
    candidate: np.record,
    lists: tuple[IonList, IonList],
    room: _Room,
    shares: Floats,
) -> None:
    forms, product = index.forms, candidate.product
    chains = 2 if products.is_pair[product] else 1
    is_loop = chains == 1 and products.anchors[product, 1] != NONE
    candidate.mass_da, bases = products.added_masses_da[product], 0
    for number in range(chains):
        residues = _residues(index, candidate.forms[number])
        candidate.mass_da += forms.masses_da[candidate.forms[number]]
        bases += count_bases(residues, len(residues))
    stamp = _fresh_stamp(room)
    for number in range(chains):
        chain = _chain(index, products, candidate, number, bases, room)
        list_ions(how, chain, lists[number], False)
        doublet = _place_link(lists[number], len(chain.residues), candidate, number, is_loop, room, shares)
        is_copy = number and forms.masses_da[candidate.forms[0]] == forms.masses_da[candidate.forms[1]]
        candidate.doublets += 0.0 if is_copy else doublet
        one, other = candidate.sites[number], candidate.sites[1 if is_loop else number]
        sites = (int64(min(one, other)), int64(max(one, other)))
        chain_evidence(lists[number], len(chain.residues), sites, room.claims[number], room.claims[2], (stamp, NONE))
        if not products.is_linked[product]:
            candidate.sites[number] = NONE
        _tally(how, lists[number], candidate, number, sites)
    candidate.given[0] = candidate.evidence = candidate.alone[0]
    if chains == 2:
        stronger = int64(candidate.alone[1] > candidate.alone[0])
        for number in (stronger, 1 - stronger):
            site, length = int64(max(candidate.sites[number], 0)), int64(forms.lengths[candidate.forms[number]])
            if number == stronger and candidate.alone[1 - stronger] > 0:
                claim_internal_ions(how, room.prefixes_da[number, :length], site, room.claims[number], stamp)
            claims, stamps = room.claims[1 - number], (_fresh_stamp(room), stamp)
            given = chain_evidence(lists[number], length, (site, site), room.claims[2], claims, stamps)[0]
            # A second copy lacks the same ions as the first, which must not count twice.
            is_copy = forms.peptides[candidate.forms[0]] == forms.peptides[candidate.forms[1]]
            candidate.given[number] = max(given, 0.0) if is_copy else given
        candidate.evidence = candidate.alone[stronger] + candidate.given[1 - stronger]
    is_cross_link = chains == 2 and products.is_linked[product]
    candidate.cut_ends = _cut_end_evidence(index, candidate, lists, room) if is_cross_link else np.inf
    ions = candidate.linear_ions[0] + candidate.linear_ions[1] + candidate.linked_ions[0] + candidate.linked_ions[1]
    candidate.fragment_error_ppm /= max(ions, 1)
    for peak in range(len(how.peaks.mz)):
        if room.claims[0, peak] == stamp or room.claims[1, peak] == stamp:
            candidate.explained += how.peaks.intensity_shares[peak]


@kernel
def weigh_candidates(
    how: Fragmentation, index: PeptideIndex, products: Products, candidates: np.ndarray, shares: Floats
) -> None:
    """Fill in sites and evidence, and in the zeroed `shares[candidate, end, position]` each site's probability."""
    lists, by_chain = (new_ion_list(), new_ion_list()), (2, MAX_LENGTH)
    claims = np.zeros((3, len(how.peaks.mz)), np.int64)
    room = _Room(
        np.empty(by_chain), np.empty(by_chain, np.uint8), np.empty(by_chain, np.uint8), claims, np.zeros(1, np.int64)
    )
    for place in range(len(candidates)):
        _weigh(how, index, products, candidates[place], lists, room, shares[place])
