"""The page, used as a reader would use it."""

import re

import pandas as pd
import pytest
from lxml import etree
from playwright.sync_api import expect

from tests.report.browser import downloaded, downloaded_table, go, wait_for
from tests.results.made_up import finished, match
from xl_plugin.chemistry.masses import PROTON_DA, RESIDUES_DA, WATER_DA
from xl_plugin.report.outputs import write_report

VIEWS = ("overview", "proteins", "residues", "matches", "spectrum?match=0", "network", "contacts", "structure")


def accepted(path, fdr=0.01):
    table = pd.read_csv(path, sep="\t", keep_default_na=False)
    return table[(table["q_value"] <= fdr) & (table["decoys"] == 0)]


def test_the_overview_counts_what_the_tables_hold_at_each_fdr(example, browse):
    page = browse(example.html)
    for fdr in (0.01, 1):
        page.select_option("#fdr", str(fdr))
        expect(page.locator(".tile strong").nth(0)).to_have_text(
            str((accepted(example.tsv, fdr)["type"] == "cross-link").sum())
        )
        expect(page.locator(".tile strong").nth(2)).to_have_text(str(len(accepted(example.residue_pairs, fdr))))
        wait_for(page, "overview")
    assert len(accepted(example.tsv, 1)) > len(accepted(example.tsv))
    assert page.locator(".js-plotly-plot").count() == 5


def test_a_table_filters_sorts_pages_and_downloads_what_is_shown(example, browse):
    page, links = browse(example.html, "matches"), accepted(example.tsv).query("type == 'cross-link'")
    expect(page.get_by_role("status")).to_have_text(f"1–50 of {len(links)} matches")
    page.get_by_role("button", name="Next").click()
    expect(page.get_by_role("status")).to_contain_text("51–100")

    protein = links["proteins_a"].mode()[0]
    page.get_by_label("Filter").fill(protein.lower())
    page.get_by_label("Kind of link").select_option("inter")
    page.get_by_role("button", name="Error, ppm").click()
    wanted = links[
        (links["fdr_class"] == "inter") & ((links["proteins_a"] == protein) | (links["proteins_b"] == protein))
    ]
    wanted = wanted.sort_values("precursor_error_ppm")
    assert 1 < len(wanted) < 50
    assert page.locator("tbody a").all_inner_texts() == [f"Scan {scan}" for scan in wanted["scan"]]
    page.get_by_role("button", name="Error, ppm").click()
    saved = downloaded_table(page)
    for column in ("scan", "peptide_a", "proteins_b", "q_value"):
        assert saved[column].tolist() == wanted[column].tolist()[::-1]


def test_decoys_show_only_on_request(example, browse):
    page = browse(example.html, "residues")
    page.select_option("#fdr", "1")
    assert not downloaded_table(page)["decoys"].any()
    page.check("#decoys")
    saved = downloaded_table(page)
    assert saved["decoys"].any() and len(saved) == len(pd.read_csv(example.residue_pairs, sep="\t"))


def test_the_keyboard_leads_from_a_protein_pair_to_a_spectrum_and_back(example, browse):
    page = browse(example.html, "proteins")
    names = page.locator("tbody tr").first.locator("td > div:first-child").all_inner_texts()
    for view in ("residues", "matches", "spectrum"):
        page.locator("tbody a").first.press("Enter")
        wait_for(page, view)
        assert all(name in page.locator("h2").first.inner_text() for name in names)
    peaks = page.locator(".spectrum title")
    page.get_by_role("button", name="Show all").press("Enter")
    everything = peaks.count()
    page.locator(".spectrum").press("+")
    assert 0 < peaks.count() < everything
    page.locator(".spectrum").press("0")
    assert peaks.count() == everything
    page.go_back()
    wait_for(page, "matches")


def test_a_spectrum_lists_its_runner_up_and_the_parts_of_its_score(example, browse):
    links = example.result.matches.query("type == 'cross-link' and next_peptides != '' and not next_is_decoy")
    row = links["score"].idxmax()
    best, page = links.loc[row], browse(example.html, "matches")
    go(page, f"spectrum?match={row}")

    def rows_of(title):
        rows = page.locator(".card", has=page.get_by_text(title, exact=True)).locator("tbody tr").all_inner_texts()
        return {name: float(value.replace("−", "-")) for name, value in (text.split("\t") for text in rows)}

    runner_up = best["next_peptides"].replace(";", " × ")
    assert rows_of("Runners-up") == pytest.approx({runner_up: best["next_search_score"]}, abs=0.06)
    *parts, total = rows_of("What the score is made of").values()
    assert total == pytest.approx(best["feature_odds"], abs=0.06)
    assert parts[0] == pytest.approx(best["feature_stronger_evidence"], abs=0.06)
    assert sum(parts) == pytest.approx(total, abs=0.25)


def test_the_spectrum_shows_the_ions_that_were_scored_at_their_true_masses(example, browse):
    matches = example.result.matches
    plain = matches.query("type == 'cross-link' and modifications_a == '' and modifications_b == ''")
    row = plain["score"].idxmax()
    best, page = matches.loc[row], browse(example.html, "matches")
    go(page, f"spectrum?match={row}")
    for side, table in zip("ab", page.locator(".ions").all(), strict=True):
        peptide, matched = best[f"peptide_{side}"], 0
        for line in table.locator("tbody tr").all_inner_texts():
            name, *cells = line.replace("\n", "").split("\t")
            if not (ion := re.fullmatch(r"[αβ]([by])(\d+)(\*?)", name)):
                continue
            places = range(int(ion[2])) if ion[1] == "b" else range(len(peptide) - int(ion[2]), len(peptide))
            assert bool(ion[3]) == (best[f"site_{side}"] - 1 in places)
            mass_da = sum(RESIDUES_DA[peptide[place]] for place in places) + WATER_DA * (ion[1] == "y")
            if ion[3]:
                mass_da += best["calculated_mass_da"] - sum(map(RESIDUES_DA.get, peptide)) - WATER_DA
            for charge, cell in enumerate(cells, 1):
                if cell:
                    mz, *error = re.split("[+−]", cell)
                    assert float(mz) == pytest.approx(mass_da / charge + PROTON_DA, abs=2e-4)
                    assert not error or float(error[0]) < 25
                    matched += len(error)
        assert matched == pytest.approx(best[f"linear_ions_{side}"] + best[f"linked_ions_{side}"], abs=2)

    box, peaks = page.locator(".spectrum").bounding_box(), page.locator(".spectrum title")
    everything = peaks.count()
    page.mouse.move(box["x"] + 200, box["y"] + 300)
    page.mouse.down()
    page.mouse.move(box["x"] + 700, box["y"] + 300)
    page.mouse.up()
    assert 0 < peaks.count() < everything
    figure = etree.fromstring(downloaded(page, "Download SVG"))
    assert best["peptide_a"] in "".join(figure.itertext()) and figure.xpath("//*[@class='ion']")


def test_every_type_of_match_has_a_spectrum(example, browse):
    page = browse(example.html, "matches")
    rows = example.result.matches.groupby("type")["score"].idxmax()
    assert len(rows) == 4
    for row in rows:
        go(page, f"spectrum?match={row}")
        assert page.locator(".spectrum .ion").count() > 3


def test_every_view_fits_a_phone(example, browse):
    page = browse(example.html, "matches", width=360)
    for view in VIEWS:
        go(page, view)
        assert page.evaluate("() => document.documentElement.scrollWidth") == 360, view
    assert downloaded(page, "PyMOL script") == example.pymol.read_text()


@pytest.mark.parametrize("rows", [[], [match("MSSRWWK")]], ids=["no match", "no link"])
def test_an_empty_result_has_every_view(rows, browse, tmp_path):
    write_report(finished(rows), {"out_html": tmp_path / "r.html"}, [], None, 40, structure_must_match=True)
    page = browse(tmp_path / "r.html")
    for view in VIEWS[:-1]:
        go(page, view)
        assert page.locator("main").inner_text().strip()
