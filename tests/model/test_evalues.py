import math

import numpy as np
import pytest

from xl_plugin.model.evalues import fit_tail
from xl_plugin.model.tuning import TUNING


@pytest.mark.parametrize("score", [5.0, 20.0])
def test_an_exponential_tail_gives_its_expected_count(score):
    quantiles = -np.log(np.arange(1, TUNING.evalues.sample_size + 1) / TUNING.evalues.sample_size)
    assert fit_tail(quantiles, 1e6).significance(score) == pytest.approx(-math.log10(1e6 * math.exp(-score)))


def test_the_unit_of_the_score_does_not_matter():
    sample = np.random.default_rng(1).gumbel(size=TUNING.evalues.sample_size)
    assert fit_tail(3 * sample + 7, 500).significance(37) == pytest.approx(fit_tail(sample, 500).significance(10))


@pytest.mark.parametrize("sample", [[], [2.0], [2.0] * 100])
def test_a_sample_without_a_tail_makes_no_score_significant(sample):
    assert fit_tail(np.array(sample), 100).significance(1e9) == -2


def test_two_different_scores_are_enough_for_a_falling_line():
    tail = fit_tail(np.array([0.0] * 9 + [1.0]), 0)
    assert [tail.significance(score) for score in (0, 1, 2)] == pytest.approx([0, 1, 2])
