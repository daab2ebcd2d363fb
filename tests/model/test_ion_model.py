from itertools import product

import numpy as np
import pytest

from xl_plugin import Settings
from xl_plugin.chemistry.fragments import LINEAR, LINKED
from xl_plugin.model import ion_model as im
from xl_plugin.model.calibration import Calibration
from xl_plugin.model.observing import ion_model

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
    densities = [im.error_density(error, 0.3, 2.0, 0.08) for error in np.linspace(-2, 2, 401)]
    assert np.trapezoid(densities, dx=0.01) == pytest.approx(1)


def test_linked_ions_have_their_own_tolerance():
    model = ion_model(Calibration(), Settings(fragment_mass_tolerance_xlinks=50))
    assert [im.tolerance_at(model, cargo, 1000.0) for cargo in (LINEAR, LINKED)] == pytest.approx([0.02, 0.05])
    assert im.tolerance_at(ion_model(Calibration(), ION_TRAP), LINKED, 1000.0) == 0.5
