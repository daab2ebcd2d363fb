"""Contaminants, labels, custom residues and amounts, in the page and the workbook."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

from tests.amounts.experiments import write_run
from tests.report.browser import downloaded_table, go
from tests.report.test_views import page_of
from tests.report.test_workbook import opened, rows_of
from tests.searches import clear_design
from xl_plugin.confidence.levels import residue_pairs
from xl_plugin.database.protein import Protein
from xl_plugin.engine.search import run_search
from xl_plugin.plugins import registry
from xl_plugin.report.wording import accepted
from xl_plugin.settings import Settings
from xl_plugin.simulate import random_proteins, simulate, simulate_pairs
from xl_plugin.simulate.files import write_fasta


@pytest.fixture(scope="module")
def mixture(tmp_path_factory):
    """Two runs of a simulated 15N mixture, in which one protein is a contaminant."""
    folder, proteins = tmp_path_factory.mktemp("mixture"), random_proteins(3, 5, 200)
    simulation = simulate(clear_design(spectra=60, shares={"intra": 2, "inter": 1}, label="15N"), proteins)
    runs = [
        write_run(folder / f"rep{run}.mzML", simulation, slice(run, None, 2), label="15N", mixed=True, scale=run + 1)
        for run in range(2)
    ]
    write_fasta(proteins[:2], folder / "sample.fasta")
    write_fasta(proteins[2:], folder / "dust.fasta")
    settings = Settings(peptide_label="15N", amounts=True)
    result = run_search(runs, [folder / "sample.fasta"], settings, contaminant_paths=[folder / "dust.fasta"])
    return result, page_of(result, folder, runs)


def column(page, title):
    place = page.locator("table.data th").all_inner_texts().index(title)
    return page.locator(f"table.data td:nth-child({place + 1})").all_inner_texts()


def test_contaminants_are_hidden_until_asked_for(mixture, browse):
    result, path = mixture
    pairs, page = accepted(residue_pairs(result).table, 0.01), browse(path, "residues")
    hidden = int(pairs["contaminant"].sum())
    assert 0 < hidden < len(pairs) == len(downloaded_table(page)) + hidden
    expect(page.locator("main")).to_contain_text(f"Hidden as contaminants: {hidden} residue pairs")
    go(page, "network")
    expect(page.locator("main")).not_to_contain_text("SIM00003")
    page.get_by_label("Contaminants").check()
    expect(page.locator("main")).to_contain_text("SIM00003")
    go(page, "residues")
    expect(page.locator(".tag.contaminant")).to_have_count(hidden)
    assert len(downloaded_table(page)) == len(pairs)


def test_a_plain_search_shows_none_of_it(example, browse):
    page = browse(example.html, "matches")
    expect(page.get_by_label("Contaminants")).to_be_hidden()
    assert not {"Label", "Area", "Heavy/light"} & set(page.locator("th").all_inner_texts())
    assert not {"Contaminant", "Label A", "Area"} & set(rows_of(opened(example.result)["Spectrum matches"])[0])


def test_the_tables_show_labels_and_amounts(mixture, browse):
    page = browse(mixture[1], "matches")
    rows = downloaded_table(page).head(50)
    assert [cell.split() for cell in column(page, "Label")] == rows[["label_a", "label_b"]].to_numpy().tolist()
    assert list(map(float, column(page, "Area"))) == pytest.approx(rows["area"].tolist(), rel=0.05)
    go(page, "runs")
    rows = downloaded_table(page)
    for title, name in (("Area, rep1", "area_in_rep1"), ("Heavy/light, rep0", "heavy_to_light_in_rep0")):
        shown = [cell and float(cell) for cell in column(page, title)]
        assert shown == [cell and pytest.approx(float(cell), rel=0.05) for cell in rows[name]]
        assert "" in shown


def test_a_label_on_every_residue_is_said_once(mixture, browse):
    matches = mixture[0].matches
    row = matches.query("label_a == 'heavy' and label_b == 'light' and not (peptide_a + peptide_b).str.contains('C|M')")
    page = browse(mixture[1], "")
    go(page, f"spectrum?match={row.index[0]}")
    texts = page.locator(".spectrum text").all_text_contents()
    assert {"heavy", "light"} <= set(texts)
    assert "+1" not in texts
    expect(page.locator("main")).to_contain_text("heavy (15N)")


def test_the_stubs_of_a_chain_with_a_custom_residue_have_their_masses(tmp_path, browse):
    simulation = simulate_pairs(
        [("AGWLKDESTR", 5, "VNKEFTGR", 3)], clear_design(linker=registry().crosslinkers["DSSO"])
    )
    proteins = [Protein(one.accession, "", one.sequence.replace("W", "X")) for one in simulation.proteins]
    spectra, fasta, _ = replace(simulation, proteins=proteins).write(tmp_path)
    result = run_search([spectra], [fasta], Settings(cross_linker_name="DSSO", peptide_custom_residues="X=C11H10N2O"))
    page = browse(page_of(result, tmp_path, [spectra]), "")
    go(page, "spectrum?match=0")
    assert {"X", "+186"} <= set(page.locator(".spectrum text").all_text_contents())
    expect(page.locator("main")).to_contain_text("αb5[+54]")
    expect(page.locator("main")).not_to_contain_text("NaN")


def test_the_workbook_has_them_all(mixture):
    book, pairs = opened(mixture[0]), accepted(residue_pairs(mixture[0]).table, 0.01)
    rows = rows_of(book["Residue pairs"])
    assert [row["Contaminant"] == "yes" for row in rows] == pairs["contaminant"].tolist()
    for title, name in (("Area in rep1", "area_in_rep1"), ("Mixed in rep0", "mixed_share_in_rep0")):
        assert [row[title] for row in rows] == [pytest.approx(one) if one > 0 else None for one in pairs[name]]
    assert {row["Label B"] for row in rows_of(book["Spectrum matches"])} == {"light", "heavy"}
