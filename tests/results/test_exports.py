import json
import re
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from tests.programs import require_program, run_program
from tests.results.made_up import every_kind, finished, match, written
from xl_plugin import Settings
from xl_plugin.confidence.levels import residue_pairs
from xl_plugin.engine.search import run_search
from xl_plugin.results.idxml_reader import read_idxml
from xl_plugin.simulate import Design, Instrument, simulate

RESULT = finished(every_kind())


def test_pyxlms_finds_the_same_links_in_the_mzidentml_and_in_its_table(tmp_path):
    python = require_program("python-with-pyXLMS", "XL_PLUGIN_PYXLMS_PYTHON")
    paths = written(RESULT, "out_mzIdentML", tmp_path / "r.mzid"), written(RESULT, "out_pyxlms", tmp_path / "r.csv")
    found = json.loads(run_program(python, Path(__file__).with_name("read_with_pyxlms.py"), *paths).splitlines()[-1])

    def chain(link, side):
        peptide, proteins, positions, decoy = link[
            [f"{stem}_{side}" for stem in ("peptide", "proteins", "positions", "decoy")]
        ]
        return [peptide, proteins.split(";"), list(map(int, positions.split(";"))), decoy]

    links = RESULT.matches[RESULT.matches["type"] == "cross-link"]
    assert (
        found["mzid"] == found["table"] == [sorted(chain(link, side) for side in "ab") for _, link in links.iterrows()]
    )
    loop_link, mono_link = found["spectra"][6:8]
    assert loop_link == [["SHKAEDKWQR", [[3, 138.068], [7, 0]], [["P1", 18]], True]]
    assert mono_link == [["TTVKPNGFR", [[4, 156.079]], [["P1", 28], ["P2", 25]], False]]


def test_xiview_gets_accepted_targets_in_its_own_notation(tmp_path):
    table = pd.read_csv(written(RESULT, "out_xiview", tmp_path / "r.csv"), dtype=str)
    assert table["ScanId"].tolist() == [f"scan={scan}" for scan in (100, 101, 103, 104, 105)]
    assert table["PepSeq1"][3] == "GGKLM(15.99492)VDER"
    assert table["homo_oligomer"].tolist() == ["false", "false", "true", "false", "false"]
    shared = finished([match("TTVKPNGFR", 4, "NNKYFGAR", 3)])
    row = pd.read_csv(written(shared, "out_xiview", tmp_path / "r.csv"), dtype=str).loc[0]
    assert row[["Protein1", "PepPos1", "LinkPos1", "PeakListFileName"]].tolist() == ["P1;P2", "28;25", "4", "run.mzML"]


def test_xiview_gets_exactly_the_accepted_residue_pairs(tmp_path):
    sure, other = match("GGKLMVDER", 3, "DEKTAYR", 3), match("VNKEFTGR", 3, "NNKYFGAR", 3)
    unsure = match("GGKLMVDER", 3, "DEKTAYR", 4, other_sites_b="3", site_probability=0.6)
    doubtful_alone = match("SHKAEDKWQR", 3, "DEKTAYR", 3, other_sites_a="1", site_probability=0.5)
    result = finished([sure, other, unsure, sure, doubtful_alone])
    assert (result.matches["q_value"] <= 0.01).all()
    table = pd.read_csv(written(result, "out_xiview", tmp_path / "r.csv"))
    assert table["ScanId"].tolist() == ["scan=100", "scan=101", "scan=103"]
    assert (residue_pairs(result).table["q_value"] <= 0.01).sum() == 2


@pytest.mark.parametrize("decoy_ratio", [1.0, 3.0])
def test_xifdr_is_warned_of_several_decoys_a_target(tmp_path, caplog, decoy_ratio):
    written(finished(every_kind(), decoy_ratio=decoy_ratio), "out_xifdr", tmp_path / "r.csv")
    assert ("this search has 3" in caplog.text) == (decoy_ratio == 3)


@pytest.mark.parametrize(
    ("name", "key", "named", "words"),
    [
        ("a.mzXML", "out_mzIdentML", "a.mzXML", "cannot load the spectra of a.mzXML"),
        ("a.ms2", "out_xiview", "a.ms2", "cannot load the spectra of a.ms2"),
        ("a.d", "out_mzIdentML", "a.d", "cannot load the spectra of a.d"),
        ("a.RAW", "out_mzIdentML", "a.mzML", "Convert a.RAW to that file"),
        ("a.txt", "out_xiview", "a.txt.mgf", "upload a.txt as a.txt.mgf"),
    ],
)
def test_a_peak_list_that_the_reader_cannot_load_is_named(tmp_path, caplog, name, key, named, words):
    (tmp_path / "a.RAW").write_bytes(b"\x01\xa1" + "Finnigan".encode("utf-16-le"))
    (tmp_path / "a.txt").write_text("BEGIN IONS\n")
    result = replace(RESULT, runs=(replace(RESULT.runs[0], path=str(tmp_path / name)),))
    assert named in written(result, key, tmp_path / "r").read_text()
    assert words in caplog.text


def test_xifdr_gets_decoys_under_their_targets_names(tmp_path):
    table = pd.read_csv(written(RESULT, "out_xifdr", tmp_path / "r.csv")).set_index("scan")
    row = table.loc[110, ["accession1", "is decoy 1", "accession2", "is decoy 2"]]
    assert row.tolist() == ["P1", False, "P1", True]


def test_the_exports_know_the_format_and_activation_of_a_file_that_is_gone(tmp_path):
    design = Design(spectra=10, quality=(1.0, 1.0), weaker_chain=(1.0, 1.0), instrument=Instrument(activation="ETD"))
    spectra, fasta, _ = simulate(design).write(tmp_path, ending=".mzML")
    (result,) = read_idxml(written(run_search([spectra], [fasta], Settings()), "out_idXML", tmp_path / "r.idXML"))
    spectra.unlink()
    assert (result.runs[0].format, result.runs[0].ion_series) == ("mzML", "cz")
    assert re.findall(r"param: (.) ion", written(result, "out_mzIdentML", tmp_path / "r.mzid").read_text()) == [
        "c",
        "z",
    ]
    assert set(pd.read_csv(written(result, "out_xiview", tmp_path / "r.csv"))["IonTypes"]) == {"peptide;c;z"}
