import csv
import re

import pandas as pd
import pyopenms
import pytest

from tests.results.made_up import AWKWARD_TEXT, awkward, every_kind, finished, match, written
from xl_plugin.columns import TABLE_COLUMNS
from xl_plugin.results.escaping import unescape
from xl_plugin.results.outputs import OUTPUTS

TABLES = [output for output in OUTPUTS if output.endings[0] in ("tsv", "csv", "pin")]


def rows_of(output, path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.reader(file, delimiter="," if output.endings[0] == "csv" else "\t"))


def test_the_match_table_has_the_best_matches_with_exact_numbers(tmp_path):
    result = finished([*every_kind(), match("MAAHR", index=12, rank=2)])
    table = pd.read_csv(written(result, "out_tsv", tmp_path / "r.tsv"), sep="\t", converters={"score": float})
    assert list(table) == [column.name for column in TABLE_COLUMNS]
    numbers = ["score", "decoy_a", "index"]
    pd.testing.assert_frame_equal(table[numbers], result.matches[numbers][:-1], check_exact=True)


def test_proforma_weighs_what_the_match_does(tmp_path):
    table = pd.read_csv(written(finished(every_kind()), "out_tsv", tmp_path / "r.tsv"), sep="\t")
    assert table["proforma"][4] == "GGK[+138.068080#XL1]LM[+15.994915]VDER//[#XL1]-MDEKTAYR/3"
    assert table["proforma"][9] == "GGKLMVDER+MAAHR"
    # `+` stands between ions that are not linked, and each is weighed on its own.
    ions = (re.split(r"\+(?![^\[]*\])", text) for text in table["proforma"])
    masses_da = [
        sum(pyopenms.ProForma.getMonoWeightIon(pyopenms.ProForma.parseIon(one)) for one in ion) for ion in ions
    ]
    assert masses_da == pytest.approx(table["calculated_mass_da"].tolist(), abs=1e-4)


@pytest.mark.parametrize("output", TABLES, ids=lambda output: output.key)
def test_users_text_stays_text(output, tmp_path):
    path = written(awkward(), output.key, tmp_path / "table")
    header, *rows = rows_of(output, path)
    assert len(path.read_text(encoding="utf-8").splitlines()) == len(rows) + 1
    assert all(len(row) == len(header) or header[-1] == "Proteins" for row in rows)
    cells = {cell for row in rows for cell in row}
    assert not any(part.startswith(("=", "@", "+")) for cell in cells for part in cell.split(";"))
    texts = set(map(unescape, cells))
    assert "=1+1" in texts
    assert any(AWKWARD_TEXT in text for text in texts)


@pytest.mark.parametrize("output", TABLES, ids=lambda output: output.key)
def test_no_match_gives_the_header_alone(output, tmp_path):
    assert len(rows_of(output, written(finished([]), output.key, tmp_path / "table"))) == 1
