import re
from dataclasses import replace
from pathlib import Path

import pytest
from lxml import etree

from tests.report.models import write_model
from tests.topp.files import EXAMPLES, SEARCH_FILES, first_spectra, ini, read_table, write
from xl_plugin import Matcher, Parameter
from xl_plugin.engine import dispatch
from xl_plugin.plugins.loading import Origin, registry
from xl_plugin.topp import fdr_tool, plugin_list, search_tool

DATABASE = ["-database", str(EXAMPLES / "simulated.fasta")]


@pytest.fixture
def with_plugins(monkeypatch):
    found = replace(
        registry(),
        matchers=registry().matchers | {"greedy": Matcher("greedy", print)},
        parameters={"greedy:limits:depth": Parameter("greedy:limits:depth", int, 3, "How deep.", minimum=1)},
        origins=[*registry().origins, Origin("matcher", "greedy", "xl-greedy", "2.0")],
        problems=["The plugin 'cracked' was left out."],
    )
    for module in (search_tool, plugin_list):
        monkeypatch.setattr(module, "registry", lambda: found)


def test_a_plugin_reaches_help_flags_ini_and_ctd(with_plugins, call):
    shown = " ".join(call("--help").err.split())
    assert "-greedy:limits:depth <integer> How deep." in shown and ", greedy)" in shown
    assert call("-greedy:limits:depth", "5").values["greedy:limits:depth"] == 5
    assert call("-ini", write(ini({"greedy:limits:depth": 6}))).values["greedy:limits:depth"] == 6
    assert call("-greedy:limits:depth", "0").code == 6
    assert call("-write_ctd", ".", files=()).code == 0
    descriptor = etree.parse("XLPairSearch.ctd")
    assert descriptor.xpath("//NODE[@name='greedy']/NODE[@name='limits']/ITEM[@name='depth']/@value") == ["3"]
    assert descriptor.xpath("//ITEM[@name='matcher']/@restrictions")[0].endswith(",greedy")
    assert not descriptor.xpath("//ITEMLIST[@name='name']/@restrictions")


def test_the_list_names_packages_and_broken_plugins(with_plugins, call):
    lines = [" ".join(line.split()) for line in call("-list_plugins", files=()).out.splitlines()]
    assert "matcher greedy xl-greedy 2.0" in lines
    assert any(line.startswith("cross-linker DSS xl-plugin") for line in lines)
    assert lines[-1] == "The plugin 'cracked' was left out."


@pytest.mark.parametrize(
    "key",
    ["cross_linker:name", "algorithm:scorer", "algorithm:matcher", "peptide:enzyme", "modifications:fixed"],
)
def test_an_unknown_name_exits_6_before_any_file_is_read(folder, capsys, key):
    assert search_tool.main([*SEARCH_FILES, f"-{key}", "Nonsense"]) == 6
    assert "Nonsense" in capsys.readouterr().err


@pytest.mark.parametrize(("name", "warned"), [("dsso", True), ("BS3", False)])
def test_a_linker_named_over_another_s_mass_gets_a_warning(folder, capsys, name, warned):
    write(ini({"cross_linker:name": "DSS", "cross_linker:mass": 138.068}, "OpenPepXLLF:1:"))
    search_tool.main([*SEARCH_FILES, "-ini", "x.ini", "-cross_linker:name", name])
    assert ("-cross_linker:mass makes that 138.0680 Da" in capsys.readouterr().err) == warned


def test_a_search_finds_the_simulated_links_and_the_fdr_tool_gives_its_table_back(folder, capsys):
    write("earlier results", "r.tsv")
    spectra = ["-in", str(EXAMPLES / "simulated.mgf")]
    assert search_tool.main([*spectra, *DATABASE, "-out_tsv", "r.tsv", "-out_idXML", "r.idXML", "-no_progress"]) == 0
    accepted = read_table("r.tsv").query("type == 'cross-link' and decoys == 0 and q_value <= 0.01")
    truth = read_table(EXAMPLES / "simulated_truth.tsv").query("type == 'cross-link'")
    assert len(set(accepted["index"]) & set(truth["index"])) > len(truth) / 2
    assert f"cross-link {len(accepted)} " in " ".join(capsys.readouterr().out.split())

    assert fdr_tool.main(["-in", "r.idXML", "-out_tsv", "again.tsv"]) == 0
    assert Path("again.tsv").read_text() == Path("r.tsv").read_text()


@pytest.mark.parametrize(("arguments", "rows"), [([], 1), (["-precursor:max_charge", "2"], 0)])
def test_one_spectrum_or_no_match_gives_every_file(folder, arguments, rows):
    outputs = {option.key: f"{option.key}.{option.endings[0]}" for option in search_tool.declare().files("output")}
    flags = [word for key, name in outputs.items() for word in (f"-{key}", name)]
    flags += ["-in_structure", str(write_model(folder / "m.pdb", {"A": "GATTACAGATTACA"}))]
    assert search_tool.main(["-in", str(first_spectra(folder / "s.mgf", 1)), *DATABASE, *flags, *arguments]) == 0
    assert len(read_table("out_tsv.tsv")) == rows
    assert all(Path(name).stat().st_size for name in outputs.values())


def test_a_cut_off_file_exits_3_and_leaves_earlier_results(folder, capsys):
    write((EXAMPLES / "simulated.mgf").read_text()[:500], "cut.mgf")
    write("earlier results", "r.tsv")
    assert search_tool.main(["-in", "cut.mgf", *DATABASE, "-out_tsv", "r.tsv"]) == 3
    assert "cut.mgf" in capsys.readouterr().err
    assert Path("r.tsv").read_text() == "earlier results"


def test_the_log_has_each_stage_and_the_time_left(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(dispatch, "_SECONDS_BETWEEN_LINES", 0)
    files = [
        "-in",
        first_spectra(tmp_path / "a.mgf", 2 * dispatch.batch_size(0)),
        "-database",
        EXAMPLES / "simulated.fasta",
    ]
    assert search_tool.main(list(map(str, [*files, "-out_tsv", tmp_path / "r.tsv", "-log", tmp_path / "log"]))) == 0
    stages = [
        "Reading the proteins",
        r"Read \S+a.mgf: \d+ spectra",
        "Indexed",
        "Calibrating",
        r"Searching: \d+ of \d+ spectra, about \S+ left",
        "Estimating",
        "Writing",
        "Files written",
    ]
    assert re.search(".*".join(stages), (tmp_path / "log").read_text(), re.DOTALL)
    assert "Searching:" not in capsys.readouterr().out
