"""Areas and ratios of simulated elution profiles."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.amounts.elution import Eluting, survey_scans
from tests.amounts.experiments import AREA, D4_DA, D12_DA
from tests.results.made_up import match, searched
from xl_plugin.amounts.isotopologues import Labelling
from xl_plugin.amounts.measuring import Sweep
from xl_plugin.amounts.traces import IonWindow
from xl_plugin.chemistry.masses import ISOTOPE_STEP_DA, formula_mass_da
from xl_plugin.plugins import registry
from xl_plugin.settings import Settings

LINK = match("GGKLMVDER", 3, "SHKAEDKWQR", 3, rt_seconds=200.0)
MASS_DA = LINK["calculated_mass_da"]
TIMES = np.arange(0.0, 400, 1.5)
N15_DA = formula_mass_da("[15N]N-1")


def labelling(*names, **settings):
    names = names or ("DSS",)
    return Labelling(Settings(cross_linker_name=names, **settings), [registry().crosslinkers[one] for one in names])


def measured(scans, rows=(LINK,), labels=None, offset_ppm=0.0):
    sweep = Sweep(searched(list(rows)).matches, labels or labelling(), IonWindow(offset_ppm, 10, range(2, 9)))
    for scan in scans:
        sweep.add(scan)
    amounts = sweep.finish()
    return [amounts.get(row, {}) for row in range(len(rows))]


def area_of(*molecules, times=TIMES):
    return measured(survey_scans(molecules, times))[0].get("area")


@pytest.mark.parametrize("ratio", [0.1, 1 / 3, 1, 3, 10])
@pytest.mark.parametrize(
    ("heavy", "shift_da", "earlier_seconds"), [("DSS-d12", D12_DA, 8), ("DSS-d4", D4_DA, 2), ("", 32 * N15_DA, 0)]
)
def test_the_median_ratio_is_within_a_tenth(ratio, heavy, shift_da, earlier_seconds):
    """The weaker form has 0.1 to 10 times AREA, and a d4 form lies within the light one's isotope peaks."""
    random, rows, molecules = np.random.default_rng(1), [], []
    for apex_seconds in np.arange(60, 1000, 70.0):
        light_area, charge = AREA * 10 ** random.uniform(-1, 1) / min(ratio, 1), int(random.integers(3, 6))
        molecules += [
            Eluting(MASS_DA, charge, apex_seconds, light_area),
            Eluting(MASS_DA + shift_da, charge, apex_seconds - earlier_seconds, light_area * ratio),
        ]
        row = LINK | {"rt_seconds": apex_seconds + random.normal(0, 3), "charge": charge}
        rows.append(row if heavy else row | {"label_a": "light", "label_b": "light"})
    labels = labelling("DSS", heavy) if heavy else labelling(peptide_label="15N")
    found = pd.DataFrame(measured(survey_scans(molecules, np.arange(0, 1100, 2.0)), rows, labels))
    errors = found["heavy_to_light"] / ratio - 1
    print(f"{heavy or '15N'} at {ratio:.2f}: median {errors.median():+.1%}, worst {errors.abs().max():.1%}")
    assert errors.notna().all()
    assert abs(errors.median()) < 0.1
    assert found["area_mixed"].isna().all()


def test_an_area_is_that_of_the_whole_peak_wherever_its_spectrum_was_taken():
    rows = [LINK | {"rt_seconds": seconds} for seconds in (170.0, 179.0, 181.0, 195.0, 260.0)]
    *within, outside = measured(survey_scans([Eluting(MASS_DA, 3, 180, AREA)], TIMES), rows)
    assert within[0]["area"] == pytest.approx(AREA, rel=0.05)
    assert {(one["area"], one["peak_start_seconds"]) for one in within} == {
        (within[0]["area"], within[0]["peak_start_seconds"])
    }
    assert outside == {}


def test_an_area_holds_every_charge():
    assert area_of(*(Eluting(MASS_DA, charge, 200, AREA) for charge in (3, 4, 5))) == pytest.approx(3 * AREA, rel=0.05)


def test_a_neighbouring_peak_is_left_out():
    both = Eluting(MASS_DA, 3, 200, AREA), Eluting(MASS_DA, 3, 226, 3 * AREA)
    assert area_of(*both) == pytest.approx(AREA, rel=0.1)


@pytest.mark.parametrize(
    "other",
    [
        Eluting(MASS_DA - ISOTOPE_STEP_DA, 3, 200, AREA),
        Eluting(MASS_DA + ISOTOPE_STEP_DA, 3, 200, AREA),
        Eluting(MASS_DA * 2 / 3, 2, 200, AREA),
        Eluting(MASS_DA * 1.00003, 3, 200, AREA),
        Eluting(MASS_DA, 3, 200, 1e4 * AREA, sigma_seconds=1000),
    ],
    ids=["lighter", "heavier", "other charge", "30 ppm off", "background"],
)
def test_another_ion_gives_no_area(other):
    assert area_of(other) is None


def test_a_peak_that_the_scans_cut_has_no_area():
    peak = Eluting(MASS_DA, 3, 200, AREA)
    assert area_of(peak, times=TIMES[TIMES < 202]) is None
    assert area_of(peak, times=TIMES[(TIMES < 202) | (TIMES > 230)]) is None
    assert area_of(peak, times=TIMES[TIMES < 215]) == pytest.approx(AREA, rel=0.06)


def test_an_absent_form_is_missing_even_within_the_other_forms_isotopes():
    (found,) = measured(survey_scans([Eluting(MASS_DA, 3, 200, 100 * AREA)], TIMES), labels=labelling("DSS", "DSS-d4"))
    assert found["area"] == found["area_light"] == pytest.approx(100 * AREA, rel=0.05)
    assert np.isnan([found["area_heavy"], found["heavy_to_light"]]).all()


def test_an_incomplete_label_counts_whole():
    shares = {0: 0.67, 1: 0.27, 2: 0.06}
    heavy = [Eluting(MASS_DA + (32 - lacking) * N15_DA, 3, 200, AREA * share) for lacking, share in shares.items()]
    scans, row = survey_scans([Eluting(MASS_DA, 3, 200, AREA), *heavy], TIMES), LINK | {"label_a": "light"}
    (found,) = measured(scans, [row | {"label_b": "light"}], labelling(peptide_label="15N"))
    assert found["heavy_to_light"] == pytest.approx(1, rel=0.1)


def test_each_faims_voltage_is_followed_alone():
    strong, weak = (survey_scans([Eluting(MASS_DA, 3, 200, area)], TIMES) for area in (AREA, AREA / 5))
    scans = [(weak if at % 2 else strong)[at]._replace(faims_volts=-40 - 20 * (at % 2)) for at in range(len(TIMES))]
    found = measured(scans, [LINK | {"rt_seconds": seconds} for seconds in (198.5, 200.0)])
    assert [one["area"] for one in found] == pytest.approx([AREA, AREA / 5], rel=0.1)


def test_the_runs_mass_offset_is_allowed_for():
    scans = survey_scans([Eluting(MASS_DA * 1.00002, 3, 200, AREA)], TIMES)
    assert measured(scans, offset_ppm=20)[0]["area"] == pytest.approx(AREA, rel=0.05)


def forms_of(row, labels):
    return labels.isotopologues(next(searched([row]).matches.itertuples()))


def shifts_of(row, labels):
    return [(one.kind, round(one.mass_da - row["calculated_mass_da"])) for one in forms_of(row, labels)]


def test_the_forms_of_labelled_chains():
    mixed = LINK | {"label_a": "heavy", "label_b": "light"}
    assert shifts_of(mixed, labelling(peptide_label="K8R10")) == [
        ("mixed", 0),
        ("heavy", 26),
        ("light", -18),
        ("mixed", 8),
    ]
    assert shifts_of(mixed, labelling(peptide_label="R6")) == [("mixed", 0), ("heavy", 6), ("light", -6)]
    _, heavy, light, _ = forms_of(mixed, labelling(peptide_label="13C"))
    assert light.pattern[0] < 0.3 < 0.6 < heavy.pattern[0]


def test_the_forms_of_labelled_linkers():
    assert shifts_of(LINK, labelling("DSS", "DSS-d12")) == [("light", 0), ("heavy", 12)]
    assert shifts_of(LINK | {"linker": "DSS-d12"}, labelling("DSS", "DSS-d12", "DSG")) == [("heavy", 0), ("light", -12)]
    with_mono_link = LINK | {"modifications_b": "7||156.078644"}
    assert shifts_of(with_mono_link, labelling("DSS", "DSS-d4")) == [("light", 0), ("mixed", 4), ("heavy", 8)]
    for names in (["DSS"], ["DSS", "DSG"], ["DSS", "BS3"], ["DSS", "DSS-d4", "DSS-d12"]):
        assert shifts_of(LINK, labelling(*names)) == [("", 0)]
    dss = registry().crosslinkers["DSS"]
    own = replace(dss, name="mine", mass_da=dss.mass_da + 8 * ISOTOPE_STEP_DA)
    assert shifts_of(LINK, Labelling(Settings(cross_linker_name=("dss", "mine")), [dss, own]))[1] == ("heavy", 8)
