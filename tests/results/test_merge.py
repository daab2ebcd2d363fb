from dataclasses import replace

import pandas as pd
import pytest
from lxml import etree

from tests.programs import run_program
from tests.results.made_up import DSS, SEQUENCES, database, every_kind, finished, match, written
from xl_plugin.errors import IncompatibleInputError
from xl_plugin.results.merge import merge_results

FIRST = finished(every_kind())
DECOY = [match("GGKLMVDER", 3, "YATKEDM", 4, search_score=20.0, scan=5)]


@pytest.fixture
def merged(tmp_path):
    def merge(*results, **options):
        paths = [written(result, "out_idXML", tmp_path / f"{place}.idXML") for place, result in enumerate(results)]
        return merge_results(paths, **options)

    return merge


def test_error_rates_are_estimated_over_all_searches(merged):
    result = merged(FIRST, finished([], run="blank"), finished(DECOY), fdr=0.05)
    assert [run.name for run in result.runs] == ["run", "blank", "run_2"]
    assert result.matches["run"].tolist() == ["run"] * 13 + ["run_2"]
    assert FIRST.matches["q_value"][0] < 0.001 and result.matches["q_value"][0] == 0.5
    assert "feature_ions" in result.matches
    assert result.settings.fdr == 0.05


def test_the_null_tables_are_merged_too(merged):
    def with_null(result):
        row = {"run": "run", "index": 0, "false_mass": 1, "fdr_class": "inter", "peptide_pair": 1, "protein_pair": 1}
        null = pd.DataFrame([row | {"search_score": 1.0, "score": 1.0, "feature_ions": 0.5}])
        return replace(result, null=null, runs=(replace(result.runs[0], false_masses=4),))

    assert merged(with_null(FIRST), with_null(finished(DECOY))).null["run"].tolist() == ["run", "run_2"]


def test_other_settings_are_merged_with_a_warning(merged):
    result = merged(FIRST, finished(DECOY, peptide_min_size=6))
    assert any("differ in -peptide:min_size." in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("second", "words"),
    [
        (finished(every_kind(), run="renamed"), "hold the same spectra"),
        (finished(DECOY, algorithm_rank_by="score"), r"rank_by \(model and score\)"),
        (finished(DECOY, decoy_ratio=2.0), "decoys for each target"),
        (finished(DECOY, proteins=database(SEQUENCES | {"P3": "MKR"})), "sequence of P3"),
        (replace(finished(DECOY), linkers=(replace(DSS, mass_da=96.0),)), "mass of the linker DSS"),
    ],
)
def test_searches_that_do_not_belong_together_are_refused(merged, second, words):
    with pytest.raises(IncompatibleInputError, match=rf"0\.idXML.*1\.idXML.*{words}"):
        merged(FIRST, second)


def test_idmergers_file_equals_its_parts(merged, tmp_path):
    apart = merged(FIRST, finished(DECOY, run="other"))
    run_program("IDMerger", "-in", tmp_path / "0.idXML", tmp_path / "1.idXML", "-out", tmp_path / "both.idXML")
    # IDMerger may put the searches in either order.
    results = merge_results([tmp_path / "both.idXML"]), apart
    one, other = (result.matches.sort_values(["run", "index"], ignore_index=True) for result in results)
    assert one.equals(other)


def test_searches_of_two_releases_are_merged_with_a_warning(merged):
    later = finished(DECOY)
    assert not any("releases" in warning for warning in merged(FIRST, later).warnings)
    later = replace(later, runs=(replace(later.runs[0], release="0.2.0"),))
    assert any("0.1.0 in 0.idXML, 0.2.0 in 1.idXML" in warning for warning in merged(FIRST, later).warnings)


def test_each_merged_search_keeps_its_protocol_also_through_an_idxml(merged, tmp_path, schemas):
    result = merged(merged(FIRST, finished(DECOY, run="other", peptide_enzyme="Lys-C")), fdr=0.05)
    found = etree.parse(written(result, "out_mzIdentML", tmp_path / "r.mzid"))
    etree.XMLSchema(file=schemas / "mzIdentML1.3.0.xsd").assertValid(found)
    assert [one.get("name") for one in found.iter("{*}Enzyme")] == ["Trypsin", "Lys-C"]
    assert list(map(len, found.iter("{*}SpectrumIdentificationList"))) == [13, 1]
