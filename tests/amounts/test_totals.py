from dataclasses import replace

import numpy as np
import pytest

from tests.amounts.experiments import D12_DA
from tests.results.made_up import DSS, finished, match
from xl_plugin.confidence.levels import peptide_pairs, protein_pairs, residue_pairs


def link(start, area, heavy=np.nan, run="a", peptide="GGKLMVDER", **values):
    forms = {"area_light": area, "area_heavy": heavy, "heavy_to_light": heavy / area} if heavy > 0 else {}
    peak = {"area": area, "peak_start_seconds": start, "peak_end_seconds": start + 20}
    return match(peptide, 3, "DEKTAYR", 3, run=run) | peak | forms | values


def test_a_pair_adds_up_its_peaks_and_counts_each_once():
    rows = [
        link(10, 100),
        link(10, 100),
        link(12, 90),
        link(30, 20),
        link(10, 100, charge=4),
        link(10, 3, calculated_mass_da=2000.0),
        link(10, 7, run="b"),
    ]
    rows += [link(10, 1000, peptide="SHKAEDKWQR"), link(np.nan, np.nan, run="c")]
    result = finished(rows, amounts=True, fdr=1)
    expected = [[123, 7, np.nan], [1000, np.nan, np.nan]]
    for level in (peptide_pairs, residue_pairs):
        np.testing.assert_array_equal(level(result).table.filter(like="area_in_"), expected)
    assert protein_pairs(result).table["area_in_a"].tolist() == [1123]
    assert residue_pairs(result).table.filter(regex="heavy|mixed").empty
    assert residue_pairs(finished(rows)).table.filter(like="area").empty


def test_of_rejected_spectra_only_the_best_counts():
    result = finished([link(10, 100), link(50, 20)], amounts=True)
    result = replace(result, matches=result.matches.assign(q_value=0.5))
    assert residue_pairs(result).table["area_in_a"].tolist() == [100]


def test_light_and_heavy_spectra_of_one_peak_count_once():
    heavy = link(10, 100, 200, linker="DSS-d12")
    heavy |= {"area": 200, "calculated_mass_da": heavy["calculated_mass_da"] + D12_DA}
    rows = [link(10, 100, 200), heavy, link(50, 10, 80)]
    result = finished(rows, amounts=True, fdr=1, cross_linker_name=("DSS", "DSS-d12"))
    result = replace(result, linkers=(DSS, replace(DSS, name="DSS-d12", mass_da=DSS.mass_da + D12_DA)))
    (pair,) = residue_pairs(result).table.itertuples()
    assert (pair.area_in_a, pair.heavy_to_light_in_a) == (390, pytest.approx(4))
