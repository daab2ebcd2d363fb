import pytest

from xl_plugin import Settings
from xl_plugin.chemistry.linker_choice import chosen_linkers
from xl_plugin.chemistry.masses import WATER_DA
from xl_plugin.errors import SettingsError
from xl_plugin.linkers import xl_crosslinkers

LINKERS = {linker.name: linker for linker in xl_crosslinkers()}

# As XLMOD and Unimod give them.
PUBLISHED_DA = {
    "DSS": 138.068080,
    "DSS-d12": 150.143401,
    "BS3-d4": 142.093187,
    "DSG": 96.021130,
    "BS2G-d4": 100.046237,
    "BSPEG5": 302.136556,
    "DEST": 136.100048,
    "PhoX": 209.971812,
    "Disulfide": -2.015650,
    "EDC": -18.010565,
    "ADH": 138.090546,
    "PDH": 152.106196,
    "SDA": 82.041865,
    "LC-SDA": 195.125930,
    "DSSO": 158.003766,
    "DSBU": 196.084793,
    "DSBSO": 308.038832,
    "SMCC": 219.089544,
}


def chosen(**values):
    return chosen_linkers(Settings(**{f"cross_linker_{name}": value for name, value in values.items()}), LINKERS)


@pytest.mark.parametrize("name", PUBLISHED_DA)
def test_masses_are_the_published_ones(name):
    assert LINKERS[name].mass_da == pytest.approx(PUBLISHED_DA[name], abs=1e-5)


@pytest.mark.parametrize("name", [name for name, linker in LINKERS.items() if linker.end_a.stub_masses_da])
def test_every_stub_has_a_counterpart_that_makes_up_the_bridge(name):
    linker = LINKERS[name]
    for stub_da in linker.end_a.stub_masses_da:
        gaps_da = [linker.mass_da - stub_da - other_da for other_da in linker.end_b.stub_masses_da]
        assert min(min(abs(gap_da), abs(gap_da - WATER_DA)) for gap_da in gaps_da) < 1e-9


def test_mono_links_sit_on_the_end_that_is_bound():
    assert LINKERS["DSS-d12"].end_b.mono_link_masses_da == pytest.approx((168.153966, 167.169950), abs=1e-5)
    assert LINKERS["SMCC"].end_a.mono_link_masses_da == pytest.approx((237.100109,), abs=1e-5)
    assert LINKERS["SMCC"].end_b.mono_link_masses_da == pytest.approx((237.100109, 236.116094), abs=1e-5)
    assert LINKERS["SDA"].end_b.mono_link_masses_da == LINKERS["EDC"].end_a.mono_link_masses_da == ()


def test_names_ignore_case_and_repeats():
    assert [linker.name for linker in chosen(name=["dsso", "edc", "DSSO"])] == ["DSSO", "EDC"]


def test_side_sites_need_side_reactions():
    assert chosen()[0].end_a.side_sites == ()
    assert chosen(side_reactions=True, residue1=["K", "S"])[0].end_a.side_sites == ("T", "Y")


def test_like_ends_stay_equal_however_sites_are_spelled():
    (linker,) = chosen(residue1=["n-term", "k"], residue2=["K", "Protein N-term", "K"], mass=138.068)
    assert linker.end_a == linker.end_b
    assert (linker.mass_da, linker.accession) == (138.068, "XLMOD:02001")


def test_another_mass_moves_the_mono_links_and_drops_the_rest():
    (linker,) = chosen(name="DSSO", mass=200.0)
    assert linker.end_a.mono_link_masses_da[0] == pytest.approx(200 + WATER_DA)
    assert (linker.end_a.stub_masses_da, linker.accession) == ((), "")


def test_overrides_define_the_one_new_linker_alone():
    dss, new = chosen(name=["DSS", "Mine"], mass=-1.5, residue1=["C"], residue2=["any"], stubs1=[3.0])
    assert dss == chosen()[0]
    assert (new.name, new.mass_da, new.end_b.sites, new.end_b.stub_masses_da) == ("Mine", -1.5, ("any",), (3.0,))


def test_sites_and_empty_lists_hold_for_several_linkers():
    for linker in chosen(name=["DSS", "DSSO"], residue1=["K"], mass_mono_link=[], stubs1=[]):
        assert (linker.end_a.sites, linker.end_b.mono_link_masses_da, linker.end_b.stub_masses_da) == (("K",), (), ())


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"name": "DSX"}, "No linker is called 'DSX'. Choose from DSS"),
        ({"name": "DSX", "mass": 1.0}, "residue1"),
        ({"name": ["A", "B"], "mass": 1.0, "residue1": "K", "residue2": "K"}, "one new linker"),
        ({"name": ["DSS", "EDC"], "mass": 0.0}, "mass cannot hold for all"),
        ({"name": ["DSS", "EDC"], "mass_mono_link": [1.0]}, "mass_mono_link cannot hold for all"),
        ({"residue2": ["KSTY"]}, "residue2 cannot be 'KSTY'"),
        ({"residue1": []}, "residue1 is empty"),
    ],
)
def test_refusals_say_what_to_do(values, message):
    with pytest.raises(SettingsError, match=message):
        chosen(**values)
