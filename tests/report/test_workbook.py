"""The workbook, as openpyxl reads it."""

import io
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest

from tests.report.models import STEP_ANGSTROM, write_model
from tests.results.made_up import AWKWARD_TEXT, SEQUENCES, awkward, database, every_kind, finished, match, written
from xl_plugin.report.distances import NO_CHAIN
from xl_plugin.report.structure import read_structure
from xl_plugin.report.wording import ZERO_Q_NOTE
from xl_plugin.report.workbook import write_workbook
from xl_plugin.results.escaping import unescape

PAIR = {"Accession A": "proteins_a", "Accession B": "proteins_b", "q-value": "q_value", "Scan": "scan"}
PEPTIDES = {"Peptide A": "peptide_a", "Peptide B": "peptide_b"}


def opened(result, structure=None):
    write_workbook(result, file := io.BytesIO(), structure)
    return openpyxl.load_workbook(file)


def rows_of(sheet):
    titles, *rows = sheet.values
    return [dict(zip(titles, row, strict=True)) for row in rows]


@pytest.fixture(scope="module")
def book(example):
    return opened(example.result)


@pytest.mark.parametrize(
    ("sheet", "key", "columns"),
    [
        ("Protein pairs", "out_protein_pairs", PAIR | {"Spectra": "spectra"}),
        ("Residue pairs", "out_residue_pairs", PAIR | {"Position A": "positions_a", "Position B": "positions_b"}),
        ("Peptide pairs", "out_peptide_pairs", PAIR | PEPTIDES | {"Spectra in simulated": "accepted_in_simulated"}),
        ("Spectrum matches", "out_tsv", PAIR | PEPTIDES | {"Type": "type", "Score": "score"}),
    ],
)
def test_the_rows_are_the_accepted_rows_of_the_tables(example, book, tmp_path, sheet, key, columns):
    table = pd.read_csv(written(example.result, key, tmp_path / "t.tsv"), sep="\t")
    wanted = table.query("decoys == 0 and q_value <= 0.01")[list(columns.values())]
    found = pd.DataFrame(rows_of(book[sheet]))[list(columns)].rename(columns=columns)
    assert 0 < len(wanted) < len(table)
    found, wanted = (one.sort_values("scan", ignore_index=True) for one in (found, wanted))
    pd.testing.assert_frame_equal(found, wanted, check_dtype=False)


def test_the_summary_has_the_methods_counts_and_settings(book):
    rows = {row[0]: row[1:] for row in book["Summary"].values}
    pairs = rows_of(book["Residue pairs"])
    assert rows["Residue pairs"][:2] == (len(pairs), sum(row["Class"] == "inter" for row in pairs))
    assert rows["-modifications:fixed"][0] == "Carbamidomethyl (C)" and rows["simulated"][0] == 320
    (methods,) = (text for text in rows if text and "were searched" in text)
    for fact in ("320 MS2 spectra", "simulated.fasta", "DSS (+138.0681 Da)", "10 ppm", f"{len(pairs)} residue pairs"):
        assert fact in methods


def test_names_residues_termini_runs_and_distances(tmp_path):
    names = ["sp|Q1|ONE_YEAST", "tr|Q2|TWO_YEAST", "plain"]
    proteins = database(dict(zip(names, SEQUENCES.values(), strict=True)))
    proteins[names[0]] = replace(proteins[names[0]], description="Subunit one OS=Yeast OX=1 GN=SEPT2 PE=1")
    rows = [
        match("GGKLMVDER", 3, "MDEKTAYR", 1, terminus_b="N-term", proteins=proteins, run=run) for run in ("a", "a", "b")
    ]
    rows += [match("WWKHHPDER", 3, "WWKHHPDER", 3, proteins=proteins, run="b")]
    rows += [match("TTVKPNGFR", 4, "NNKYFGAR", 3, proteins=proteins, run="b")]
    structure = read_structure(write_model(tmp_path / "m.pdb", {"A": SEQUENCES["P1"]}))
    pairs = {
        row["Class"]: row for row in rows_of(opened(finished(rows, proteins=proteins), structure)["Residue pairs"])
    }
    wanted = {
        "Accession A": "Q1", "Gene A": "SEPT2", "Protein name A": "Subunit one", "Residue A": "M (N-term)",
        "Position A": 1, "Residue B": "K", "Position B": 11, "Homo-oligomer": "no", "Spectra in a": 2,
        "Spectra in b": 1, "Runs": 2, "Distance (Å)": 10 * STEP_ANGSTROM, "Within reach": "no",
        "In the structure": "A:1 – A:11",
    }  # fmt: skip
    assert {title: pairs["intra"][title] for title in wanted} == wanted
    assert [pairs["self"][title] for title in ("Homo-oligomer", "Distance (Å)", "Why no distance")] == [
        "yes", None, NO_CHAIN,
    ]  # fmt: skip
    assert (pairs["inter"]["Accession B"], pairs["inter"]["Position B"]) == ("Q1; Q2", "31; 28")


def test_a_q_value_of_0_beside_a_large_chance_of_error_is_explained():
    result = finished(every_kind()[:3])
    result = replace(result, matches=result.matches.assign(q_value=[0, 0, 0.005], pep=[0.001, 0.5, 0.5]))
    assert [row["Note"] for row in rows_of(opened(result)["Spectrum matches"])] == [None, ZERO_Q_NOTE, None]


def test_users_text_stays_text():
    result = awkward()
    texts = ("<r><t>bold</t></r>", "https://example.org", "{=1+1}")
    book = opened(replace(result, settings=replace(result.settings, fdr=1.0), warnings=texts))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)
    assert {"=1+1", '<b>"P2"&amp~', *texts} <= {cell.value for cell in cells}
    assert {unescape(row["Spectrum title"]) for row in rows_of(book["Spectrum matches"])} == {AWKWARD_TEXT}
