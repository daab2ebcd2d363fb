from dataclasses import replace

import numpy as np
import pytest

from tests.searches import CLEAN, clear_design, searched
from xl_plugin.chemistry.fragments import LINEAR, SERIES
from xl_plugin.model import ion_model as im
from xl_plugin.model.calibration import Calibration
from xl_plugin.simulate import random_proteins, simulate
from xl_plugin.spectra.precursors import ISOTOPE_ERRORS


def learned(spectra=80, values=None, **instrument):
    design = clear_design(spectra=spectra, shares={"intra": 2, "linear": 1}, instrument=replace(CLEAN, **instrument))
    result = searched(simulate(design, random_proteins(3, 1, 200)), **values or {})
    return Calibration.from_lists(result.runs[0].calibration), result.matches


@pytest.mark.parametrize(("precursor_ppm", "fragment_ppm"), [(4.0, -7.0), (-3.0, 5.0)])
def test_simulated_offsets_and_spreads_are_recovered(precursor_ppm, fragment_ppm):
    calibration, matches = learned(precursor_offset_ppm=precursor_ppm, fragment_offset_ppm=fragment_ppm)
    assert calibration.precursor_offset_ppm == pytest.approx(precursor_ppm, abs=0.6)
    assert calibration.fragment_offset_ppm == pytest.approx(fragment_ppm, abs=0.5)
    assert calibration.precursor_spread * 10 == pytest.approx(CLEAN.precursor_error_ppm, rel=0.4)
    assert calibration.fragment_spread * 20 == pytest.approx(CLEAN.fragment_error_ppm, rel=0.4)
    assert matches["precursor_error_ppm"].median() == pytest.approx(precursor_ppm, abs=0.6)


def test_isotope_errors_and_the_ions_that_are_seen_are_learned():
    calibration, _ = learned(isotope_error_shares=(0.3, 0.7), values={"ions_c_ions": True})
    assert calibration.isotope_shares[ISOTOPE_ERRORS.index(1)] == pytest.approx(0.7, abs=0.15)
    c, y = (calibration.seen_logits()[SERIES.index(letter), LINEAR, im.ORDINARY].max() for letter in "cy")
    assert c < -2 and y > 0


@pytest.mark.parametrize("changes", [{"spectra": 3}, {"values": {"algorithm_calibrate": False}}])
def test_too_few_matches_or_the_setting_leave_the_starting_values(changes):
    assert learned(precursor_offset_ppm=4.0, **changes)[0].as_lists() == Calibration().as_lists()


def test_a_stored_calibration_of_another_layout_keeps_what_still_fits():
    stored = Calibration.from_lists({"fragment_offset_ppm": [2.5], "kind_logits": [1.0, 2.0], "gone": [3.0]})
    assert stored.fragment_offset_ppm == 2.5
    assert np.array_equal(stored.kind_logits, Calibration().kind_logits)
