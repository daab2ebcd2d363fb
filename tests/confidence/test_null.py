"""The errors that the null table and the matches' own odds add."""

from dataclasses import replace

import pandas as pd
import pytest

from tests.results.made_up import match, searched
from xl_plugin.confidence.estimate import add_confidence
from xl_plugin.confidence.fdr import estimate_fdr
from xl_plugin.confidence.levels import peptide_pairs, protein_pairs
from xl_plugin.null_table import NULL_COLUMNS

SELF_LINK = match("WWKHHPDER", 3, "WWKHHPDER", 3)


def judged(rows, null_rows, false_masses=4, **settings):
    """`null_rows` are (false mass, class, peptide pair, score)."""
    result = searched(rows, **settings)
    null = pd.DataFrame(null_rows, columns=["false_mass", "fdr_class", "peptide_pair", "search_score"])
    null = null.assign(run="run", index=0, protein_pair=0, score=0.0, feature_ions=0.0)
    runs = tuple(replace(run, false_masses=false_masses) for run in result.runs)
    return add_confidence(
        replace(result, runs=runs, null=null.astype({column.name: column.dtype for column in NULL_COLUMNS}))
    )


def scored(row, *scores):
    return [row | {"search_score": float(score)} for score in scores]


def test_each_row_of_the_null_counts_for_its_share_of_an_error_in_its_class():
    null = [(1, "self", 7, 25), (2, "self", 8, 15), (3, "self", 9, 15), (1, "intra", 5, 99)]
    result = judged(scored(SELF_LINK, 40, 30, 20, 20, 14), null)
    assert result.matches["least_errors"].tolist() == pytest.approx([0, 0, 1 / 8, 1 / 8, 2 / 4])
    assert result.matches["q_value"].tolist() == pytest.approx([0, 0, 1 / 16, 1 / 16, 3 / 20])
    assert estimate_fdr(result.matches)["q_value"].equals(result.matches["q_value"])


def test_a_pair_that_repeats_in_the_null_is_one_false_pair():
    result = judged(
        scored(SELF_LINK, 20), [(1, "self", 7, 25), (1, "self", 7, 24), (2, "self", 7, 23), (2, "self", 8, 22)]
    )
    assert result.matches["q_value"].tolist() == [1]
    result = replace(result, matches=result.matches.assign(least_errors=0.0))
    assert peptide_pairs(result).table["q_value"].tolist() == [3 / 4]
    assert protein_pairs(result).table["q_value"].tolist() == [2 / 4]


def test_a_hopeless_link_does_not_pass_for_want_of_decoys():
    assert judged(scored(SELF_LINK, 20, -20), []).matches["q_value"].tolist() == pytest.approx([0, 0.5], abs=1e-6)


@pytest.mark.parametrize(("row", "false_masses"), [(match("TTVKPNGFR", 4), 4), (SELF_LINK, 0)])
def test_without_a_null_a_match_counts_at_its_own_odds(row, false_masses):
    assert judged(scored(row, 1), [], false_masses).matches["q_value"].tolist() == pytest.approx([0.2689], abs=1e-4)


def test_a_sure_link_on_its_own_has_no_high_chance_of_error():
    assert judged(scored(SELF_LINK, 20), []).matches["pep"][0] < 0.05


def test_other_rankings_count_decoys_alone():
    assert not judged(scored(SELF_LINK, 20, -20), [], 0, algorithm_rank_by="score").matches["q_value"].any()
