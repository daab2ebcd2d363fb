"""The pair stage and the odds, on the candidates of simulated spectra, against plain sums."""

import math

import numpy as np
import pytest

from tests.plain_digest import PlainDigest, database_of
from xl_plugin import Settings
from xl_plugin.candidates.folding import FoldedTable
from xl_plugin.candidates.lane import Lane
from xl_plugin.candidates.singles import NONE
from xl_plugin.database.forms import PENALTY_NATS
from xl_plugin.engine.plan import choose_method, make_plan
from xl_plugin.model import contest
from xl_plugin.model import odds as posterior
from xl_plugin.model.annotation import fragmentation
from xl_plugin.model.calibration import Calibration
from xl_plugin.model.evidence import CANDIDATE, add_candidates, weigh_candidates
from xl_plugin.model.ions import Chain, chain_evidence, claim_internal_ions, count_bases, list_ions, new_ion_list
from xl_plugin.plugins import registry
from xl_plugin.simulate import Design, random_proteins, simulate
from xl_plugin.spectra.prepare import Preparer

PROTEINS = random_proteins(2, 4, 120)


class Weighed:
    """All candidates of one spectrum at one precursor mass."""

    def __init__(self, plan, forms, spectrum):
        preparer, folded = Preparer(plan.method.settings, plan.method.cleavable, Calibration()), FoldedTable(plan)
        (precursor,) = preparer.precursors(spectrum)
        folded.fold([precursor])
        self.plan, self.forms, self.how = plan, forms, fragmentation(precursor.spectrum, preparer)
        self.fresh, self.peptides = Lane(plan, folded, 0, precursor).candidates(), plan.peptides.index.forms.peptides
        weighed = contest._weighed(plan, preparer, precursor, plan.peptides, self.fresh.copy())
        self.candidates, self.shares = weighed.candidates, weighed.site_shares

    def peptides_of(self, candidate):
        return tuple(sorted(self.peptides[form] for form in candidate["forms"] if form != NONE))

    def ions(self, candidate, chain):
        """Of one chain of a cross-link, listed for every position."""
        forms, anchors = [self.forms[form] for form in candidate["forms"]], self.product(candidate).anchors
        letters = [np.frombuffer(bytearray(form.peptide.letters, "ascii"), np.uint8) for form in forms]
        bases, found = sum(count_bases(residues, len(residues)) for residues in letters), new_ion_list()
        prefixes_da, stubs_da = np.cumsum(forms[chain].residues_da), np.array(anchors[chain].stub_masses_da, float)
        total_da, last = float(candidate["mass_da"]), len(prefixes_da) - 1
        list_ions(self.how, Chain(letters[chain], prefixes_da, 0, last, stubs_da, total_da, bases, True), found, False)
        return found

    def evidence(self, candidate, chain, site, taken=None):
        """The evidence at a site, and the peaks that it claims."""
        own, length = np.zeros(len(self.how.peaks.mz), np.int64), len(self.forms[candidate["forms"][chain]].residues_da)
        others = 0 * own if taken is None else taken
        return chain_evidence(self.ions(candidate, chain), length, (int(site), int(site)), own, others, (1, 1))[0], own

    def product(self, candidate):
        return self.plan.method.rules.products[candidate["product"]]


@pytest.fixture(scope="module", params=["DSS", "DSSO", "EDC"])
def spectra(request):
    values = {"precursor_corrections": (0,), "precursor_verify": False, "precursor_mass_tolerance": 2000}
    method = choose_method(Settings(cross_linker_name=(request.param,), algorithm_candidates=6, **values))
    database = database_of([protein.sequence for protein in PROTEINS])
    plan, linker = make_plan(method, database), registry().crosslinkers[request.param]
    forms = PlainDigest(database, method).in_order_of(plan.peptides.index)
    simulation = simulate(Design(spectra=4, linker=linker, shares={"intra": 2, "inter": 1, "linear": 1}), PROTEINS)
    return [Weighed(plan, forms, spectrum) for spectrum in simulation.spectra]


def cross_links(spectra):
    found = [(item, one) for item in spectra for one in item.candidates if item.product(one).type == "cross-link"]
    assert len(found) > 10
    return found


def test_a_chain_weighs_the_sum_over_its_sites(spectra):
    for weighed, candidate in cross_links(spectra):
        for chain, anchor in enumerate(weighed.product(candidate).anchors):
            sites = weighed.forms[candidate["forms"][chain]].sites(anchor)
            evidence = {site: weighed.evidence(candidate, chain, site)[0] for site in sites}
            total = sum(math.exp(evidence[site] - PENALTY_NATS * penalty) for site, penalty in sites.items())
            assert candidate["alone"][chain] == pytest.approx(evidence[candidate["sites"][chain]])
            assert candidate["alone"][chain] - candidate["penalty"][chain] == pytest.approx(math.log(total))


def test_a_partner_gets_only_the_peaks_that_are_left(spectra):
    for weighed, candidate in cross_links(spectra):
        sites, stronger = candidate["sites"].tolist(), candidate["alone"].argmax()
        peaks = [weighed.evidence(candidate, chain, sites[chain])[1] for chain in (0, 1)]
        if candidate["alone"].min() > 0:
            prefixes_da = np.cumsum(weighed.forms[candidate["forms"][stronger]].residues_da)
            claim_internal_ions(weighed.how, prefixes_da, sites[stronger], peaks[stronger], 1)
        assert candidate["explained"] == pytest.approx(weighed.how.peaks.intensity_shares[sum(peaks) > 0].sum())
        if len(set(weighed.peptides_of(candidate))) == 2:
            given = [weighed.evidence(candidate, chain, sites[chain], peaks[1 - chain])[0] for chain in (0, 1)]
            assert candidate["given"] == pytest.approx(given)
            assert candidate["evidence"] == pytest.approx(candidate["alone"][stronger] + given[1 - stronger])


def test_site_probabilities_add_up_over_the_sites_and_peak_at_the_chosen_one(spectra):
    for weighed in spectra:
        for candidate, shares in zip(weighed.candidates, weighed.shares, strict=True):
            item = weighed.product(candidate)
            for chain, anchor in enumerate(item.anchors if item.type in ("cross-link", "mono-link") else ()):
                assert set(np.flatnonzero(shares[chain])) <= set(weighed.forms[candidate["forms"][chain]].sites(anchor))
                assert shares[chain, candidate["sites"][chain]] == shares[chain].max()
            assert shares.sum(axis=1)[: len(item.anchors)] == pytest.approx(1)


def test_candidates_do_not_depend_on_those_before_them(spectra):
    for weighed in spectra:
        backwards, shares = weighed.fresh[::-1].copy(), np.zeros_like(weighed.shares)
        weigh_candidates(weighed.how, weighed.plan.peptides.index, weighed.plan.products, backwards, shares)
        assert np.array_equal(shares[::-1], weighed.shares)
        for name in ("evidence", "given", "sites", "explained", "linear_ions", "bonds"):
            assert np.array_equal(backwards[name][::-1], weighed.candidates[name])


def test_a_candidate_that_is_found_twice_is_added_once():
    candidates, like, count = np.empty(9, CANDIDATE), np.zeros(1, CANDIDATE), 0
    for number, best in ((0, [[9, 1, 2], [8, 1, 3]]), (0, [[8, 1, 3], [7, 2, 3]]), (1, [[6, 1, 2]])):
        count = add_candidates(candidates, count, like, number, np.array(best), 0.5)
    added = [(item["product"], item["scorer_score"], *item["forms"]) for item in candidates[:count]]
    assert added == [(0, 4.5, 1, 2), (0, 4, 1, 3), (0, 3.5, 2, 3), (1, 3, 1, 2)]


@pytest.mark.parametrize("by_scorer", [False, True])
def test_hits_are_the_best_candidate_of_each_set_of_peptides_with_odds_against_all_others(spectra, by_scorer):
    for weighed in spectra:
        candidates, groups = weighed.candidates, {}
        keys = [(-item["scorer_score"] * by_scorer, -item["log_joint"]) for item in candidates]
        for place in sorted(range(len(keys)), key=keys.__getitem__):
            groups.setdefault(weighed.peptides_of(candidates[place]), []).append(place)
        hits = posterior.best_hits(candidates, by_scorer, weighed.plan.products, weighed.peptides, 999)
        assert hits[:, posterior.HIT_PLACE].tolist() == [places[0] for places in groups.values()]
        for hit, places in zip(hits, groups.values(), strict=True):
            own = np.logaddexp.reduce(candidates["log_joint"][places])
            rivals = np.logaddexp.reduce([-np.inf, *np.delete(candidates["log_joint"], places)])
            unknown = own - hit[posterior.HIT_ODDS_AGAINST_UNKNOWN]
            assert hit[posterior.HIT_ODDS] == pytest.approx(own - np.logaddexp(rivals, unknown), abs=1e-3)
            assert hit[posterior.HIT_LEAD] == pytest.approx(min(own - rivals, 100), abs=1e-3)


def test_site_probabilities_are_pooled_over_the_forms_of_the_same_peptides(spectra):
    for weighed, chosen in cross_links(spectra):
        candidates, peptides = weighed.candidates, weighed.peptides
        alike = [weighed.peptides_of(other) == weighed.peptides_of(chosen) for other in candidates]
        in_turn = (peptides[candidates["forms"][alike, 0]] == peptides[chosen["forms"][0]])[:, None, None]
        shares, log_joints = weighed.shares[alike], candidates["log_joint"][alike]
        if chosen == candidates[place := np.flatnonzero(alike)[log_joints.argmax()]]:
            expected = np.average(np.where(in_turn, shares, shares[:, ::-1]), 0, np.exp(log_joints - log_joints.max()))
            pooled = posterior.pooled_site_shares(candidates, weighed.shares, int(place), peptides)
            assert pooled == pytest.approx(expected)
