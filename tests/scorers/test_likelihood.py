"""The step functions that the likelihood scorer makes of the ion model."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from xl_plugin.model.calibration import Calibration
from xl_plugin.model.observing import calibrated_preparer
from xl_plugin.plugins.formats import Spectrum
from xl_plugin.scorers.likelihood import weigh
from xl_plugin.settings import Settings

SETTINGS = Settings()
ION_TRAP = Settings(fragment_mass_tolerance=0.5, fragment_mass_tolerance_unit="Da")


def prepared(mz, settings=SETTINGS, charge=4, cleavable=False):
    spectrum = Spectrum(0, 0, "", 0.0, 801.234, (charge,), np.array(mz), np.arange(len(mz), 0, -1, np.float32))
    return calibrated_preparer(settings, cleavable, Calibration()).prepare(spectrum, charge)


def worth(functions, series, charge, cargo, mz):
    (item,) = (item for item in functions if (item.series, item.charges, item.forms) == (series, (charge,), (cargo,)))
    return [0, *item.weights, 0][item.edges_mz.searchsorted(mz, "right")]


@given(
    st.lists(st.floats(1e-3, 4000) | st.floats(500, 500.1), max_size=40, unique=True).map(sorted),
    st.sampled_from([SETTINGS, ION_TRAP]),
    st.integers(1, 8),
    st.booleans(),
)
def test_any_peaks_give_sound_step_functions(mz, settings, charge, cleavable):
    for item in weigh(prepared(mz, settings, charge, cleavable), settings):
        assert len(item.edges_mz) == len(item.weights) + 1
        assert (np.diff(item.edges_mz) >= 0).all()
        assert np.isfinite(item.weights).all()


@pytest.mark.parametrize(("settings", "tolerance_mz"), [(SETTINGS, 0.012), (ION_TRAP, 0.5)])
@pytest.mark.parametrize(("charge", "cargo"), [(1, "linear"), (3, "linked")])
def test_an_ion_gains_on_a_peak_loses_beside_it_and_says_nothing_outside_the_scan(
    settings, tolerance_mz, charge, cargo
):
    functions = weigh(prepared([300.2, 600.3, 900.5], settings), settings)
    at = [worth(functions, "y", charge, cargo, 600.3 + tolerance_mz * step) for step in (-3, -0.4, 0, 0.4, 3)]
    assert at[1] == at[2] == at[3] > 0 > max(at[0], at[4])
    assert worth(functions, "y", charge, cargo, 250) == worth(functions, "y", charge, cargo, 950) == 0


def test_a_peak_of_known_charge_counts_at_that_charge_alone():
    functions = weigh(
        replace(prepared([300.2, 600.3, 900.5]), mono_charge=np.array([0, 2, 0]), calibration=None), SETTINGS
    )
    assert worth(functions, "y", 2, "linear", 600.3) > 0 > worth(functions, "y", 1, "linear", 600.3)
