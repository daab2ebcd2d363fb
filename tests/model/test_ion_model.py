"""The ion model, and the step functions that the likelihood scorer makes of it."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from xl_plugin import Settings
from xl_plugin.model import ion_model as im
from xl_plugin.model.calibration import Calibration, ion_model
from xl_plugin.scorers.likelihood import weigh
from xl_plugin.spectra.prepare import Preparer
from xl_plugin.spectra.spectrum import Spectrum

SETTINGS = Settings()
ION_TRAP = Settings(fragment_mass_tolerance=0.5, fragment_mass_tolerance_unit="Da")


def test_the_table_of_fragments_equals_spelling_out_every_peptide():
    masses_da, first_shares, shares = (
        np.array([170.0, 311.5, 423.0]),
        np.array([0, 0.3, 0.7]),
        np.array([0.5, 0.3, 0.2]),
    )
    spellings = [list(letters) for length in range(1, 8) for letters in product(range(3), repeat=length)]
    fragments_da = np.array([18 + masses_da[letters].sum() for letters in spellings])
    chances = np.array([first_shares[letters[0]] * shares[letters[1:]].prod() for letters in spellings])
    table = im.tabulate_fragments(masses_da, first_shares, shares, 18.0)
    for limit_da in np.arange(0.25, im.SHARE_LIMIT_DA, 7):
        assert table[int(limit_da / im.SHARE_STEP_DA)] == pytest.approx(chances[fragments_da < limit_da].sum())


def test_the_error_density_adds_up_to_one_within_the_tolerance():
    densities = [im.error_density(error, 0.3, 2.0) for error in np.linspace(-2, 2, 401)]
    assert np.trapezoid(densities, dx=0.01) == pytest.approx(1)


def test_linked_ions_have_their_own_tolerance():
    model = ion_model(Calibration(), Settings(fragment_mass_tolerance_xlinks=50))
    assert [im.tolerance_at(model, form, 1000.0) for form in (im.LINEAR, im.LINKED)] == pytest.approx([0.02, 0.05])
    assert im.tolerance_at(ion_model(Calibration(), ION_TRAP), im.LINKED, 1000.0) == 0.5


def prepared(mz, settings=SETTINGS, charge=4, cleavable=False):
    spectrum = Spectrum(0, 0, "", 0.0, 801.234, (charge,), np.array(mz), np.arange(len(mz), 0, -1, np.float32))
    return Preparer(settings, cleavable, Calibration()).prepare(spectrum, charge)


def worth(functions, series, charge, form, mz):
    (item,) = (item for item in functions if (item.series, item.charges, item.forms) == (series, (charge,), (form,)))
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
@pytest.mark.parametrize(("charge", "form"), [(1, "linear"), (3, "linked")])
def test_an_ion_gains_on_a_peak_loses_beside_it_and_says_nothing_outside_the_scan(settings, tolerance_mz, charge, form):
    functions = weigh(prepared([300.2, 600.3, 900.5], settings), settings)
    at = [worth(functions, "y", charge, form, 600.3 + tolerance_mz * step) for step in (-3, -0.4, 0, 0.4, 3)]
    assert at[1] == at[2] == at[3] > 0 > max(at[0], at[4])
    assert worth(functions, "y", charge, form, 250) == worth(functions, "y", charge, form, 950) == 0


def test_a_peak_of_known_charge_counts_at_that_charge_alone():
    functions = weigh(replace(prepared([300.2, 600.3, 900.5]), mono_charge=np.array([0, 2, 0])), SETTINGS)
    assert worth(functions, "y", 2, "linear", 600.3) > 0 > worth(functions, "y", 1, "linear", 600.3)
