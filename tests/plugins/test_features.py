"""Feature plugins, on simulated spectra."""

from dataclasses import replace
from zlib import crc32

import numpy as np
import pytest

import xl_plugin as xl
from tests.searches import searched
from xl_plugin.chemistry.modifications import format_modifications
from xl_plugin.confidence.estimate import add_confidence
from xl_plugin.errors import PluginError, SettingsError
from xl_plugin.simulate import Design, simulate

SMALL = simulate(Design(spectra=200, proteins=8))


def digest(*values):
    return crc32(repr(values).encode())


def test_each_row_gets_the_features_of_its_own_match(register):
    def compute(matches, settings):
        chains = [
            [(one.peptide, format_modifications(one.modifications), one.sites) for one in m.chains] for m in matches
        ]
        return {
            "match": [
                digest(m.type, m.linker, own, m.charge, m.rt_seconds) for m, own in zip(matches, chains, strict=True)
            ],
            "scan": [match.spectrum.scan for match in matches],
            "shorter": [min(len(chain.peptide) for chain in match.chains) for match in matches],
        }

    def wanted(row):
        a, b = (
            (row[f"peptide_{s}"], row[f"modifications_{s}"], (row[f"site_{s}"],) * bool(row[f"site_{s}"])) for s in "ab"
        )
        chains = [a, b] if b[0] else [(*a[:2], a[2] + b[2])]
        return digest(row["type"], row["linker"], chains, row["charge"], row["rt_seconds"])

    register(xl.Features("seen", compute))
    result = searched(SMALL, algorithm_features=("seen", "protons", "SEEN"), algorithm_number_top_hits=2)
    assert result.matches["type"].nunique() == 4 and len(result.null) > 20
    assert result.matches["feature_seen_match"].tolist() == list(map(wanted, result.matches.to_dict("records")))
    for table in (result.matches, result.null):
        # The null of a spectrum without a match is filed with another's.
        filed_at_home = table[table["feature_seen_scan"].isin(result.matches["scan"])]
        assert len(filed_at_home) > 15 and (filed_at_home["feature_seen_scan"] == filed_at_home["index"] + 1).all()
        assert table["feature_seen_shorter"].equals(table["feature_shorter_length"])
        assert table["feature_protons_spare_sites"].nunique() > 1
    assert not any("decoy" in name or "protein" in name for name in xl.Match._fields + xl.Chain._fields)


def test_adjust_gets_the_whole_run_and_its_sure_matches(register):
    def adjust(columns, sure, settings):
        return {"longer": columns["shorter"] + 0.5, "sure": np.full(len(columns["scan"]), sure["scan"].sum())}

    def compute(matches, settings):
        shorter = [min(len(chain.peptide) for chain in match.chains) for match in matches]
        return {"scan": [match.spectrum.scan for match in matches], "shorter": shorter}

    register(xl.Features("fit", compute, adjust=adjust))
    result = searched(SMALL, algorithm_features="fit")
    for table in (result.matches, result.null):
        assert list(table.filter(like="fit")) == ["feature_fit_longer", "feature_fit_sure"]
        assert (table["feature_fit_longer"] == table["feature_shorter_length"] + 0.5).all()
        assert set(table["feature_fit_sure"]) == {result.matches.query("feature_odds >= 4")["scan"].sum()}


def test_retention_times_gain_links_at_an_honest_error_rate(register, example):
    shares = {"inter": 4, "half-right": 5, "unexplainable": 1}
    simulation = simulate(Design(spectra=2000, proteins=200, quality=(0.1, 0.5), shares=shares))
    random = np.random.default_rng(1)
    delays = dict(zip("ACDEFGHKLMNPQRSTVWY", random.normal(0, 120, 19), strict=True))
    residues = (simulation.truth["peptide_a"] + simulation.truth["peptide_b"]).str.replace("I", "L")
    seconds = [5000 + sum(map(delays.get, text)) + random.normal(0, 30) for text in residues]
    spectra = (replace(one, rt_seconds=time) for one, time in zip(simulation.spectra, seconds, strict=True))
    simulation = replace(simulation, spectra=tuple(spectra))

    def are_right(fdr, result):
        return simulation.correct(result.matches.query("type == 'cross-link' and decoys == 0 and q_value <= @fdr"))

    register(*example["xl_features"]())
    timed = searched(simulation, algorithm_features="retention")
    without = {name: getattr(timed, name).drop(columns="feature_retention_error") for name in ("matches", "null")}
    plain = add_confidence(replace(timed, **without))
    assert are_right(0.01, timed).sum() > 1.1 * are_right(0.01, plain).sum()
    for fdr in (0.01, 0.05):
        expected = fdr * len(are_right(fdr, timed))
        assert (~are_right(fdr, timed)).sum() <= expected + 2 * expected**0.5


def test_features_that_cannot_rank_say_so():
    result = searched(SMALL, algorithm_features="protons", algorithm_scorer="xcorr")
    assert "features protons go to the pin alone" in result.warnings[0]
    assert "feature_protons_spare_sites" in result.matches
    with pytest.raises(SettingsError, match=r"features cannot be 'proton'\. Give one of protons"):
        searched(SMALL, algorithm_features="proton")


@pytest.mark.parametrize(
    ("name", "compute", "adjust", "words"),
    [
        ("odd", lambda matches, _: {"x": [1]}, None, "'odd' of their-package 1.2 failed.*shape"),
        ("odd", lambda matches, _: {"x": [np.nan] * len(matches)}, None, "x must be finite"),
        ("odd", lambda matches, _: {}, None, "at least one column"),
        ("odd", lambda matches, _: {"x": [1] * len(matches)}, lambda *_: 1 / 0, "ZeroDivision.*-algorithm:features"),
        ("linked", lambda matches, _: {"ions": [1] * len(matches)}, None, "feature_linked_ions, which exists"),
    ],
)
def test_broken_features_are_named(register, name, compute, adjust, words):
    register(xl.Features(name, compute, adjust=adjust))
    with pytest.raises(PluginError, match=words):
        searched(replace(SMALL, spectra=SMALL.spectra[:10]), algorithm_features=name)
