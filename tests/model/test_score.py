"""The kernels against the plain score, on the candidates of simulated spectra."""

import math
import re
from functools import cache, cached_property
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numba.core import event

import xl_plugin
from tests.model.plain_score import PlainCandidate, search_score
from tests.plain_digest import PlainDigest, database_of
from tests.plain_sums import FAMILIES
from xl_plugin.candidates.finding import find_candidates
from xl_plugin.candidates.method import choose_method
from xl_plugin.candidates.records import ANY_MASS, in_order
from xl_plugin.candidates.sweep import Workspace, sweeps
from xl_plugin.database.forms import NONE
from xl_plugin.engine.indexing import build_space
from xl_plugin.model.calibration import Calibration
from xl_plugin.model.contest import scoring_of
from xl_plugin.model.evidence import new_bench
from xl_plugin.model.observing import calibrated_preparer, ion_model
from xl_plugin.model.odds import next_winner, pool_site_shares, write_odds
from xl_plugin.model.records import new_candidates
from xl_plugin.model.scoring import score_candidates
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
    """All candidates of one simulated spectrum, by the kernels and in plain. False masses are for test_contest.py."""

    def __init__(self, family, seed, activation="HCD"):
        self.space = searched_space(family)[0]
        self._family = family
        method = self.space.method
        design = Design(spectra=1, seed=seed, linker=method.linkers[0], instrument=Instrument(activation=activation))
        preparer = calibrated_preparer(method.settings, method.cleavable, Calibration())
        self._batch = batch = preparer.batch(simulate(design, PROTEINS).spectra)
        all_sweeps = sweeps(self.space, Workspace(self.space), batch.readings.precursors, batch.prepared)
        self.found = in_order([part for sweep in all_sweeps for part in find_candidates(sweep)])
        self.found = self.found[self.found["false_mass"] <= 0]
        self.scoring = scoring_of(
            self.space, preparer.preparation, ion_model(Calibration(), method.settings), batch.readings
        )
        self.candidates, self.shares = self.scored(np.arange(len(self.found)))

    @cached_property
    def plain(self):
        (_, digest, forms), batch = searched_space(self._family), self._batch
        method, products, precursors = (
            self.space.method,
            self.space.products,
            batch.readings.precursors.view(np.recarray),
        )
        return [
            PlainCandidate(
                digest,
                precursors[self.found[item["found"]]["precursor"]],
                batch.prepared(item["reading"]),
                method.rules.products[item["product"]],
                [forms[form] for form in item["forms"] if form != NONE],
                item["is_cleaved"],
                None if item["false_mass"] == ANY_MASS else products.false_shifts_da[item["false_mass"]],
            )
            for item in self.candidates
        ]

    def scored(self, places):
        candidates, count = new_candidates(self.found, places, self.scoring.readings, self.space.products, 0)
        shares, bench = np.zeros((count, 2, 90)), new_bench(len(self.scoring.readings.peaks.mz))
        score_candidates(self.scoring, self.space.peptides.index, candidates[:count], bench, shares)
        return candidates[:count], shares

    def winners(self, by_scorer=False):
        """Their places, with their odds written in."""
        places = []
        while (place := next_winner(self.candidates, by_scorer, self.candidates[places])) != NONE:
            write_odds(self.candidates[place], (self.candidates, self.candidates[:0]), self.scoring.priors, TUNING.odds)
            places.append(place)
        return places


spectra = st.builds(Scored, st.sampled_from(list(FAMILIES)), st.integers(0, 999), st.sampled_from(["HCD", "EThcD"]))


def assert_equals_the_plain_score(scored):
    for candidate, plain in zip(scored.candidates, scored.plain, strict=True):
        assert candidate["evidence"] == pytest.approx(plain.evidence, abs=1e-3)
        assert candidate["log_joint"] == pytest.approx(math.log(plain.joint), abs=1e-3)
        intensity = plain.observation.peaks.intensity
        assert candidate["explained"] == pytest.approx(intensity[list(plain.explained_peaks)].sum() / intensity.sum())
    for place in scored.winners():
        assert scored.candidates[place]["odds"] == pytest.approx(
            search_score(scored.plain[place], scored.plain), abs=2e-3
        )


@settings(max_examples=25)
@given(spectra)
def test_the_kernels_give_the_plain_score(scored):
    assert_equals_the_plain_score(scored)


def test_other_tuned_numbers_reach_the_kernels_and_compile_nothing(tune):
    before = Scored("cleavable", 1)
    for section in ("ions", "priors", "peaks", "quick_score", "start"):
        record = getattr(TUNING, section)
        tune(section, **{name: 0.9 * record[name] for name in record.dtype.names if record[name].dtype.kind == "f"})
    with event.install_recorder("numba:compile") as compilations:
        after = Scored("cleavable", 1)
        assert after.candidates["log_joint"].max() != pytest.approx(before.candidates["log_joint"].max(), abs=0.01)
    assert not compilations.buffer
    assert sum(plain.item.type == "cross-link" for plain in after.plain) > 10
    assert_equals_the_plain_score(after)


def test_every_tuned_number_has_a_meaning_a_unit_an_origin_and_a_reader():
    lines = TUNING_FILE.read_text(encoding="utf-8").splitlines()
    source = "".join(path.read_text(encoding="utf-8") for path in Path(xl_plugin.__file__).parent.rglob("*.py"))
    numbers = [(above, line) for above, line in pairwise(lines) if re.match(r"\w+ = ", line)]
    assert len(numbers) == sum(len(section.dtype.names) for section in vars(TUNING).values())
    for above, line in numbers:
        assert above.startswith("# ") and re.search(r" # [^;]+; (chemistry|rule of thumb|fitted|trial|guard)$", line), (
            line
        )
        assert re.search(rf"(?i)(tunings?(\.\w+|\[\d\])?|start)\.{line.split()[0]}\b", source), line


@settings(max_examples=15)
@given(spectra)
def test_site_probabilities_add_up_and_peak_at_the_chosen_site(scored):
    for candidate, shares, plain in zip(scored.candidates, scored.shares, scored.plain, strict=True):
        for chain, anchor in enumerate(plain.item.anchors if plain.item.type in ("cross-link", "mono-link") else ()):
            assert set(np.flatnonzero(shares[chain])) <= set(plain.forms[chain].sites(anchor))
            assert shares[chain, candidate["sites"][chain]] == shares[chain].max() or len(set(candidate["forms"])) == 1
        assert shares.sum(axis=1)[: len(plain.item.anchors)] == pytest.approx(1)


@settings(max_examples=8)
@given(spectra)
def test_candidates_do_not_depend_on_those_before_them(scored):
    candidates, shares = scored.scored(np.arange(len(scored.found))[::-1].copy())
    order = np.lexsort((candidates["is_cleaved"], candidates["found"]))
    assert np.array_equal(shares[order], scored.shares)
    assert np.array_equal(candidates[order], scored.candidates)


@settings(max_examples=15)
@given(spectra, st.booleans())
def test_winners_are_the_best_candidate_of_each_set_of_peptides_with_their_sites(scored, by_scorer):
    candidates, groups = scored.candidates, {}
    keys = [(-item["scorer_score"] * by_scorer, -item["log_joint"]) for item in candidates]
    for place in sorted(np.flatnonzero(candidates["false_mass"] == 0).tolist(), key=keys.__getitem__):
        groups.setdefault(tuple(scored.plain[place].peptides), []).append(place)
    is_seen = (candidates["unshared_ions"].min(axis=1) > 0) | (candidates["forms"][:, 1] == NONE)
    is_seen = np.where(candidates["is_own_copy"], candidates["bonds"].any(axis=1), is_seen) | by_scorer
    firsts = {next(filter(is_seen.__getitem__, places), None): places for places in groups.values()}
    assert scored.winners(by_scorer) == sorted(firsts.keys() - {None}, key=lambda place: (keys[place], place))
    for first, places in firsts.items():
        if (
            first is not None
            and not by_scorer
            and {scored.plain[place].item.type for place in places} == {"cross-link"}
        ):
            log_joints, is_like_first = (
                candidates["log_joint"][places],
                candidates["peptides"][places, 0] == candidates["peptides"][first, 0],
            )
            shares = np.where(is_like_first[:, None, None], scored.shares[places], scored.shares[places, ::-1])
            pool_site_shares(candidates, scored.shares, candidates[first], pooled := np.zeros(shares.shape[1:]))
            assert pooled == pytest.approx(np.average(shares, 0, np.exp(log_joints - log_joints.max())))
