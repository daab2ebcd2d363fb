"""Names with markup, quotes or a leading = stay text wherever the report puts them."""

import csv
import io
import re
from dataclasses import replace

import pytest
from lxml import etree
from playwright.sync_api import expect

from tests.report.browser import downloaded, go
from tests.report.models import write_model
from tests.results.made_up import AWKWARD_TEXT, SEQUENCES, awkward
from xl_plugin.report.outputs import write_report
from xl_plugin.report.structure import read_structure
from xl_plugin.results.escaping import escape_cell, unescape

MARKUP = "</script><!--<i id='leak'>{{ 7*7 }}"
MODEL_NAME = "=it's; print('a') $b é.cif"


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder, result = tmp_path_factory.mktemp("awkward"), awkward()
    runs = tuple(replace(run, path="<i>=a&b.mgf", skipped={MARKUP: 1}) for run in result.runs)
    result = replace(result, runs=runs, warnings=(MARKUP,), settings=replace(result.settings, fdr=1.0))
    model = write_model(folder / MODEL_NAME, dict(zip(("A", "=B;x", "<i>"), SEQUENCES.values(), strict=True)))
    paths = {f"out_{key}": folder / key for key in ("distances", "pymol", "chimerax")} | {"out_html": folder / "r.html"}
    write_report(result, paths, [], read_structure(model), 40, structure_must_match=True)
    return paths


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text, newline=""), delimiter="\t"))


def test_in_the_page(files, browse):
    page = browse(files["out_html"])
    assert MARKUP in page.locator("main").inner_text() and "<i>=a&b.mgf" in page.title()
    for view in ("overview", "proteins", "residues", "matches", "spectrum?match=1", "structure", "contacts", "network"):
        go(page, view)
        assert page.locator("body i:not(.legend i, .chains i:empty), body b:not(.peptide b)").count() == 0
        assert view == "overview" or '<b>"P2"&amp~' in page.locator("main").text_content()
    assert '<b>"P2"&amp~' in "".join(etree.fromstring(downloaded(page, "Download SVG")).itertext())


def test_on_the_axes_of_the_contact_map(files, browse):
    page = browse(files["out_html"], "contacts")
    page.locator(".side a", has_text="=1+1 – <b>").or_(page.locator(".side a", has_text="amp~ – =1+1")).click()
    expect(page.locator(".ytitle")).to_have_text('<b>"P2"&amp~, residue')


def test_in_downloads_as_in_the_result_files(files, browse):
    page = browse(files["out_html"], "matches")
    for view, column in (("matches", "spectrum_id"), ("residues", "run"), ("proteins", "description_a")):
        go(page, view)
        rows = rows_of(downloaded(page, "Download table"))
        assert {row[column] for row in rows} == {escape_cell(AWKWARD_TEXT)}
        groups = {row[f"proteins_{side}"] for row in rows for side in "ab"}
        assert {"=1+1", '<b>"P2"&amp~', "@P_x0041_'é"} <= set(map(unescape, groups))
        assert all(group == escape_cell(unescape(group)) for group in groups)


def test_in_the_table_of_distances(files):
    rows = rows_of(files["out_distances"].read_text(encoding="utf-8"))
    assert not any(cell.startswith(("=", "@")) for row in rows for cell in row.values())
    assert {"=1+1", "=B;x"} <= {unescape(cell) for row in rows for cell in row.values()}


@pytest.mark.parametrize("key", ["out_pymol", "out_chimerax"])
def test_in_viewer_scripts(files, key):
    lines = files[key].read_text(encoding="ascii").splitlines()
    comments = [line for line in lines if line.startswith("# ")]
    assert MODEL_NAME in unescape(comments[1]) and "=1+1" in "".join(comments)
    assert not any(mark in line for line in lines for mark in ";\\\"'$")
    commands = [line for line in lines if line not in comments]
    assert all(re.fullmatch(r"(distance|pbond|set|hide) [\w ,.()/:@#|=]+", line) for line in commands)
    assert any(re.search(r"\(id \d+\)|@@serial_number=\d+", line) for line in commands)
