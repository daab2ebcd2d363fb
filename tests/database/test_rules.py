"""The products that a chemistry can make, and the chemistries that are refused."""

import pytest

from xl_plugin import Settings
from xl_plugin.candidates.method import choose_method
from xl_plugin.errors import SettingsError


def rules(**values):
    return choose_method(Settings(**values)).rules


def added_da(kind, **values):
    return [round(item.added_mass_da, 4) for item in rules(**values).products if item.type == kind]


def test_the_masses_that_products_add():
    assert added_da("mono-link") == [156.0786, 155.0946]
    assert added_da("loop-link") == added_da("cross-link") == [138.0681]
    assert added_da("cross-link", cross_linker_name=("Disulfide",)) == [-116.0586]
    assert added_da("cross-link", cross_linker_name=("Disulfide",), modifications_fixed=()) == [-2.0157]
    assert added_da("cross-link", cross_linker_name=("SDA",)) == [82.0419]
    assert added_da("cross-link", modifications_fixed=("+28 (K)",)) == [138.0681, 110.0681, 82.0681]


def test_linkers_with_like_sites_share_chain_lists():
    several = rules(cross_linker_name=("DSS", "DSS-d12", "EDC"))
    assert len(several.anchors) == 2


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"modifications_fixed": ("Carbamidomethyl (C)", "+1 (CK)")}, "Carbamidomethyl and \\+1.0 share a site"),
        ({"modifications_variable": tuple(f"+{mass} (A)" for mass in range(1, 300))}, "more than 255"),
        ({"cross_linker_name": ("EDC",), "algorithm_link_types": ("mono-link",)}, "none of the types"),
        ({"peptide_label": "15N", "modifications_fixed": ("Label:13C(6) (K)",)}, "share a residue"),
        ({"modifications_fixed": ("Label:13C(6) (K)", "Label:2H(4) (K)")}, "share a site"),
        ({"cross_linker_residue1": ("X",)}, "binds X, which has no one mass"),
        ({"algorithm_rank_by": "evalue", "algorithm_link_types": ("linear",)}, "fitted to pairs"),
    ],
)
def test_an_impossible_chemistry_is_refused(values, words):
    with pytest.raises(SettingsError, match=words):
        rules(**values)
