import subprocess
import sys
from dataclasses import replace

import openpyxl
import pytest

from tests.report.browser import contents_of
from tests.report.models import write_model
from tests.results.made_up import SEQUENCES, finished, match, written
from xl_plugin.report.annotated import NO_ROOM, NOT_FOUND
from xl_plugin.topp import fdr_tool, report_tool, search_tool
from xl_plugin.topp.report_options import REPORT_OUTPUTS

INCOMPATIBLE_INPUT = 11


@pytest.fixture
def report(example, tmp_path):
    def report(*arguments, idxml=example.idXML):
        return report_tool.main(list(map(str, ["-in", idxml, "-out_html", tmp_path / "r.html", *arguments])))

    return report


def entries(example):
    return [f"BEGIN IONS{entry}" for entry in example.spectra.read_text().split("BEGIN IONS")[1:]]


def test_it_writes_the_page_that_the_search_wrote_and_the_exports(example, report, tmp_path):
    assert report("-in_spectra", example.spectra, "-in_structure", example.model, "-out_tsv", tmp_path / "r.tsv") == 0
    assert (tmp_path / "r.html").read_bytes() == example.html.read_bytes()
    assert (tmp_path / "r.tsv").read_bytes() == example.tsv.read_bytes()


def test_a_renamed_file_in_another_order_still_belongs(example, report, tmp_path):
    (tmp_path / "other.mgf").write_text("".join(reversed(entries(example))))
    assert report("-in_spectra", tmp_path / "other.mgf", "-in_structure", example.model) == 0
    assert (tmp_path / "r.html").read_bytes() == example.html.read_bytes()


@pytest.mark.parametrize(("name", "cause"), [("other", "not those of any run"), ("simulated", "it holds 0 of the")])
def test_a_file_of_other_spectra_is_refused(example, report, tmp_path, capsys, name, cause):
    (tmp_path / f"{name}.mgf").write_text(example.spectra.read_text().replace("PEPMASS=", "PEPMASS=1"))
    assert report("-in_spectra", tmp_path / f"{name}.mgf", "-out_tsv", tmp_path / "r.tsv") == INCOMPATIBLE_INPUT
    message = capsys.readouterr().err
    assert f"{name}.mgf does not belong" in message and cause in message and "searched: simulated.mgf" in message
    assert not list(tmp_path.glob("r.*"))


def test_a_structure_of_other_proteins_is_refused(report, tmp_path, capsys):
    assert report("-in_structure", write_model(tmp_path / "m.pdb", {"A": SEQUENCES["P1"]})) == INCOMPATIBLE_INPUT
    assert "m.pdb matches no protein" in capsys.readouterr().err


@pytest.mark.parametrize("has_structure", [False, True])
@pytest.mark.parametrize("is_empty", [False, True])
def test_every_output_is_written_even_with_nothing_to_put_in_it(tmp_path, capsys, is_empty, has_structure):
    idxml = written(finished([] if is_empty else [match("MSSRWWK")]), "out_idXML", tmp_path / "r.idXML")
    paths = {option.key: tmp_path / f"{option.key}.{option.endings[0]}" for option in REPORT_OUTPUTS}
    arguments = ["-in", idxml, *(word for key, path in paths.items() for word in (f"-{key}", path))]
    arguments += ["-in_structure", write_model(tmp_path / "m.pdb", {"A": SEQUENCES["P3"]})] * has_structure
    assert report_tool.main(list(map(str, arguments))) == 0
    assert all(path.stat().st_size for path in paths.values())
    warnings = capsys.readouterr().err
    assert "0 of 0 residue pairs" in warnings and ("workbook has no rows" in warnings or not is_empty)
    assert ("no distances to put in -out_distances, -out_pymol, -out_chimerax" in warnings) != has_structure
    assert paths["out_distances"].read_text().startswith("proteins_a\t")


@pytest.mark.parametrize(
    ("name", "flags", "wanted"),
    [("r.tbl", [], "assign (segid"), ("r.YAML", [], "- contact:"), ("r.txt", ["-restraints:format", "disvis"], " CA ")],
)
def test_the_restraints_follow_their_ending_unless_a_format_is_named(report, tmp_path, name, flags, wanted):
    assert report("-out_restraints", tmp_path / name, *flags) == 0
    assert wanted in (tmp_path / name).read_text()


@pytest.mark.parametrize("tool", [search_tool, fdr_tool, report_tool])
def test_every_tool_writes_the_workbook_and_the_restraints(example, tmp_path, tool):
    search = [example.spectra, "-database", example.spectra.with_suffix(".fasta")]
    arguments = ["-in", *(search if tool is search_tool else [example.idXML]), "-in_structure", example.model]
    arguments += ["-out_xlsx", tmp_path / "r.xlsx", "-out_restraints", tmp_path / "r", "-restraints:format", "haddock"]
    assert tool.main(list(map(str, arguments))) == 0
    assert "assign (segid" in (tmp_path / "r").read_text()
    assert "Distance (Å)" in next(openpyxl.load_workbook(tmp_path / "r.xlsx")["Residue pairs"].values)


def test_missing_spectra_are_named(example, report, tmp_path, capsys):
    (tmp_path / "part.mgf").write_text("".join(entries(example)[10:]))
    assert report("-in_spectra", tmp_path / "part.mgf") == 0
    contents, lacking = contents_of(tmp_path / "r.html"), (example.result.matches["index"] < 10).sum()
    assert contents["tables"]["matches"]["_spectrum"].count(NOT_FOUND) == lacking > 0
    note = f"lacks the spectra of {lacking} matches, from simulated."
    assert note in capsys.readouterr().err and note in contents["notes"][-1]


def test_the_weakest_spectra_are_left_out_first_and_the_page_says_so(example, report, tmp_path, browse):
    assert report("-in_spectra", example.spectra, "-report:max_spectra_mb", 0.25) == 0
    matches = example.result.matches
    left_out = [place == NO_ROOM for place in contents_of(tmp_path / "r.html")["tables"]["matches"]["_spectrum"]]
    links = matches.assign(left_out=left_out).query("type == 'cross-link'").groupby("left_out")["q_value"]
    assert links.max()[False] <= links.min()[True]
    assert f"leaves out the spectra of {sum(left_out)} matches" in browse(tmp_path / "r.html").inner_text("main")
    page = browse(tmp_path / "r.html", f"spectrum?match={left_out.index(True)}")
    assert "higher -report:max_spectra_mb" in page.inner_text(".note")


def test_the_plugin_that_made_the_search_is_not_needed(example, report, tmp_path):
    result = example.result
    absent = {"algorithm_scorer": "gone", "algorithm_matcher": "gone", "cross_linker_name": ("Gone",)}
    result = replace(
        result,
        settings=replace(result.settings, **absent, plugin={"gone:weight": 2.0}),
        linkers=(replace(result.linkers[0], name="Gone"),),
        matches=result.matches.assign(linker=result.matches["linker"].replace("DSS", "Gone")),
    )
    assert report("-in_spectra", example.spectra, idxml=written(result, "out_idXML", tmp_path / "r.idXML")) == 0
    contents = contents_of(tmp_path / "r.html")
    assert min(contents["tables"]["matches"]["_spectrum"]) == 0
    assert ["gone:weight", "2.0", True] in contents["search"]["settings"]


def test_the_libraries_load_only_for_a_report():
    code = "import sys; from xl_plugin.topp import catalogue; catalogue.tools_by_module(); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "xl_plugin.topp.report_tool" in modules and not {"gemmi", "jinja2", "plotly", "xlsxwriter"} & set(modules)
