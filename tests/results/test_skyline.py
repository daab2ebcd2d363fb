"""The list, against the grammar of BiblioSpec's SslReader and Skyline's CrosslinkSequenceParser."""

import re
from dataclasses import replace

import pandas as pd
import pytest

from tests.results.made_up import database, every_kind, finished, match, written
from tests.searches import peptide_da


def listed(result, folder):
    return pd.read_csv(written(result, "out_skyline", folder / "links.ssl"), sep="\t", keep_default_na=False)


def test_every_kind_is_spelled_as_skyline_reads_it(tmp_path, caplog):
    result = finished(every_kind(), fdr=1)
    table = listed(result, tmp_path)
    assert table["sequence"].tolist() == [
        "GGKLMVDER-DEKTAYR-[+138.068080@3,3]",
        "VNKEFTGR-DEKTAYR-[+138.068080@3,3]",
        "TTVKPNGFR-NNKYFGAR-[+138.068080@4,3]",
        "WWKHHPDER-WWKHHPDER-[+138.068080@3,3]",
        "GGKLM[+15.994915]VDER-MDEKTAYR-[+138.068080@3,1]",
        "SHKAEDK[+156.078644]WQR-VNKEFTGR-[+138.068080@3,3]",
        "SHKAEDKWQR-[+138.068080@3-7]",
        "TTVK[+156.078644]PNGFR",
        "M[+42.010565]SSRWWK",
    ]
    for text, mass_da in zip(table["sequence"], result.matches["calculated_mass_da"], strict=False):
        peptides = filter(None, re.sub(r"\[.*?]", "", text).split("-"))
        added_da = map(float, re.findall(r"\[([^]@]+)", text))
        assert sum(map(peptide_da, peptides)) + sum(added_da) == pytest.approx(mass_da, abs=1e-5)
    assert table.drop(columns=["sequence", "score"]).iloc[0].to_dict() == {
        "file": "run.mzML", "scan": "index=0", "charge": 3, "score-type": "GENERIC Q-VALUE", "retention-time": "1.0",
    }  # fmt: skip
    assert "leaves out 1 accepted matches" in caplog.text


def test_rejected_matches_and_custom_residues_are_left_out(tmp_path):
    rows = [match("GGKLMVDER", 3, "DEKTAYR", 3) | {"peptide_b": "DEXTAYR"}, match("TTVKPNGFR", 4)]
    result = finished(rows, proteins=database())
    table = listed(replace(result, matches=result.matches.assign(q_value=[0, 0.5])), tmp_path)
    assert table.empty
    assert list(table)[:4] == ["file", "scan", "charge", "sequence"]


def test_vendors_files_and_namesakes(tmp_path):
    result = finished([match("TTVKPNGFR", 4, run=name) for name in "abc"], fdr=1)
    sources = [(r"C:\one\x.raw", "Thermo"), ("two/x.raw", "Thermo"), ("/data/y.d", "Bruker")]
    runs = tuple(replace(run, path=path, format=kind) for run, (path, kind) in zip(result.runs, sources, strict=True))
    table = listed(replace(result, runs=runs), tmp_path)
    assert table[["file", "scan"]].to_numpy().tolist() == [["C:/one/x.raw", "100"], ["two/x.raw", "101"], ["y.d", ""]]
