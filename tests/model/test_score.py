"""The kernels against the plain score, on the candidates of simulated spectra."""

import math
import re
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numba.core import event

import xl_plugin
from tests.model.plain_score import PlainCandidate, search_score
from tests.plain_digest import PlainDigest, database_of
from tests.plain_sums import FAMILIES
from xl_plugin.candidates.method import choose_method
from xl_plugin.database.forms import NONE
from xl_plugin.engine.indexing import build_space
from xl_plugin.model.calibration import Calibration
from xl_plugin.model.observing import calibrated_preparer
from xl_plugin.model.priors import priors_of
from xl_plugin.model.tuning import TUNING, TUNING_FILE
from xl_plugin.settings import Settings
from xl_plugin.simulate import Design, Instrument, random_proteins, simulate

PROTEINS = random_proteins(2, 4, 90)
WIDE = {"precursor_corrections": (0, 1), "precursor_mass_tolerance": 3000, "algorithm_candidates": 2}


@cache
def searched_space(family):
    method = choose_method(Settings(**WIDE, **FAMILIES[family]))
    database = database_of([protein.sequence for protein in PROTEINS])
    space, digest = build_space(method, database), PlainDigest(database, method)
    return space, digest, digest.in_order_of(space.peptides.index)


class Scored:
    """All candidates of one simulated spectrum, by the kernels and in plain."""

    def __init__(self, family, seed, activation="HCD"):
        self.space, digest, forms = searched_space(family)
        method, folded = self.space.method, FoldedTable(self.space)
        design = Design(spectra=1, seed=seed, linker=method.linkers[0], instrument=Instrument(activation=activation))
        (spectrum,) = simulate(design, PROTEINS).spectra
        precursors = calibrated_preparer(method.settings, method.cleavable, Calibration()).precursors(spectrum)
        precursors = [item for item in precursors if item.spectrum is precursors[0].spectrum]
        self.found = [(precursors[n], lane.candidates()) for n, lane in folded_lanes(self.space, folded, precursors)]
        assume(any(len(records) for _, records in self.found))
        self.priors, self.peptides = priors_of(self.space), self.space.peptides.index.forms.peptides
        group = scored_group(self.space, self.priors, self.space.peptides, self.found)
        self.candidates, self.shares = group.candidates, group.site_shares
        self.plain = [
            PlainCandidate(digest, precursor, method.rules.products[number], [forms[n] for n in pair if n != NONE])
            for precursor, records in self.found
            for _, number, pair in records.tolist()
        ]

    def hits(self, by_scorer=False):
        return best_hits(self.candidates, by_scorer, self.priors, self.peptides, 999, TUNING.odds)


spectra = st.builds(Scored, st.sampled_from(list(FAMILIES)), st.integers(0, 999), st.sampled_from(["HCD", "EThcD"]))


def assert_equals_the_plain_score(scored):
    for candidate, plain in zip(scored.candidates, scored.plain, strict=True):
        assert candidate["evidence"] == pytest.approx(plain.evidence, abs=1e-3)
        # What tells touching peptides from the uncut one has tests of its own, in engine/test_batch.py.
        plain.joint *= math.exp(min(candidate["cut_ends"], 0))
        assert candidate["log_joint"] == pytest.approx(math.log(plain.joint), abs=1e-3)
    for place, odds, *_ in scored.hits():
        assert odds == pytest.approx(search_score(scored.plain[int(place)], scored.plain), abs=2e-3)


@settings(max_examples=30)
@given(spectra)
def test_the_kernels_give_the_plain_score(scored):
    assert_equals_the_plain_score(scored)


def test_other_tuned_numbers_reach_the_kernels_and_compile_nothing(tune):
    before = Scored("cleavable", 1).hits()
    for section in ("ions", "priors", "peaks", "quick_score", "start"):
        record = getattr(TUNING, section)
        tune(section, **{name: 0.9 * record[name] for name in record.dtype.names if record[name].dtype.kind == "f"})
    with event.install_recorder("numba:compile") as compilations:
        after = Scored("cleavable", 1)
        assert after.hits()[0, HIT_ODDS] != pytest.approx(before[0, HIT_ODDS], abs=0.01)
    assert not compilations.buffer
    assert_equals_the_plain_score(after)


def test_every_tuned_number_has_a_meaning_a_unit_an_origin_and_a_reader():
    lines = TUNING_FILE.read_text(encoding="utf-8").splitlines()
    source = "".join(path.read_text(encoding="utf-8") for path in Path(xl_plugin.__file__).parent.rglob("*.py"))
    numbers = [(above, line) for above, line in pairwise(lines) if re.match(r"\w+ = ", line)]
    assert len(numbers) == sum(len(section.dtype.names) for section in vars(TUNING).values())
    for above, line in numbers:
        assert above.startswith("# ") and re.search(r" # [^;]+; (chemistry|rule of thumb|trial|guard)$", line), line
        assert re.search(rf"(?i)(tuning(\.\w+)?|start)\.{line.split()[0]}\b", source), line


@settings(max_examples=15)
@given(spectra)
def test_site_probabilities_add_up_and_peak_at_the_chosen_site(scored):
    for candidate, shares, plain in zip(scored.candidates, scored.shares, scored.plain, strict=True):
        for chain, anchor in enumerate(plain.item.anchors if plain.item.type in ("cross-link", "mono-link") else ()):
            assert set(np.flatnonzero(shares[chain])) <= set(plain.forms[chain].sites(anchor))
            assert shares[chain, candidate["sites"][chain]] == shares[chain].max()
        assert shares.sum(axis=1)[: len(plain.item.anchors)] == pytest.approx(1)


@settings(max_examples=15)
@given(spectra)
def test_candidates_do_not_depend_on_those_before_them(scored):
    backwards = [(precursor, records[::-1].copy()) for precursor, records in scored.found[::-1]]
    group = scored_group(scored.space, scored.priors, scored.space.peptides, backwards)
    assert np.array_equal(group.site_shares[::-1], scored.shares)
    assert np.array_equal(group.candidates[::-1], scored.candidates)


@settings(max_examples=15)
@given(spectra, st.booleans())
def test_hits_are_the_best_candidate_of_each_set_of_peptides_with_its_lead_and_its_sites(scored, by_scorer):
    candidates, groups = scored.candidates, {}
    keys = [(-item["scorer_score"] * by_scorer, -item["log_joint"]) for item in candidates]
    for place in sorted(range(len(keys)), key=keys.__getitem__):
        groups.setdefault(tuple(scored.plain[place].peptides), []).append(place)
    hits = scored.hits(by_scorer)
    assert hits[:, HIT_PLACE].tolist() == [places[0] for places in groups.values()]
    for hit, places in zip(hits, groups.values(), strict=True):
        log_joints, firsts = candidates["log_joint"][places], scored.peptides[candidates["forms"][places, 0]]
        rivals = np.logaddexp.reduce([-np.inf, *np.delete(candidates["log_joint"], places)])
        assert hit[HIT_LEAD] == pytest.approx(min(np.logaddexp.reduce(log_joints) - rivals, 100), abs=1e-3)
        if not by_scorer and {scored.plain[place].item.type for place in places} == {"cross-link"}:
            shares = np.where((firsts == firsts[0])[:, None, None], scored.shares[places], scored.shares[places, ::-1])
            pooled = pooled_site_shares(candidates, scored.shares, places[0], scored.peptides)
            assert pooled == pytest.approx(np.average(shares, 0, np.exp(log_joints - log_joints.max())))
