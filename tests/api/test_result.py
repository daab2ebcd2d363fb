"""The result as a program uses it, on simulated spectra."""

import pickle
from dataclasses import fields, replace

import numpy as np
import pandas as pd
import pytest

import xl_plugin as xl
from tests.report.models import write_model
from tests.searches import clear_design, peptide_da
from xl_plugin.plugins.loading import REPORT_NAMES
from xl_plugin.report.options import REPORT_FILES
from xl_plugin.simulate import simulate
from xl_plugin.simulate.files import write_mgf
from xl_plugin.topp import fdr_tool, search_tool

LEVELS = ("matches", "peptide_pairs", "residue_pairs", "protein_pairs")
SIMULATION = simulate(clear_design(spectra=120, proteins=5))
SETTINGS = xl.Settings(algorithm_number_top_hits=2, algorithm_features="PROTONS")


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return SIMULATION.write(tmp_path_factory.mktemp("simulated"))[:2]


@pytest.fixture(scope="module")
def result(files):
    return xl.run(*files, SETTINGS)


def test_it_comes_back_whole_through_write_and_load(result, tmp_path):
    result.write(tmp_path / "r.idXML")
    again = xl.load(tmp_path / "r.idXML")
    assert (again.settings.algorithm_rank_by, again.settings.algorithm_features) == ("model", ("protons",))
    for name in {*LEVELS, *(field.name for field in fields(result))} - {"_spectra"}:
        if isinstance(getattr(result, name), pd.DataFrame):
            pd.testing.assert_frame_equal(getattr(again, name), getattr(result, name), check_exact=True)
        else:
            assert getattr(again, name) == getattr(result, name), name
    assert again.plot(1) == result.plot(1) == pickle.loads(pickle.dumps(result)).plot(1)


def test_search_and_the_tool_give_the_same(result, files, tmp_path):
    assert xl.search(*files, SETTINGS).equals(result.matches)
    flags = ["-in", files[0], "-database", files[1], "-algorithm:number_top_hits", 2, "-algorithm:features", "protons"]
    assert search_tool.main(list(map(str, [*flags, "-out_pin", tmp_path / "tool.pin"]))) == 0
    result.write(tmp_path / "r.pin")
    assert (tmp_path / "r.pin").read_text() == (tmp_path / "tool.pin").read_text()
    assert "protons_spare_sites" in (tmp_path / "r.pin").read_text().partition("\n")[0]


@pytest.mark.parametrize("level", LEVELS)
def test_accepted_rows_are_the_targets_within_the_error_rate(result, level):
    table = getattr(result, level)
    spread = table.assign(q_value=np.linspace(0, 0.1, len(table)), decoys=np.arange(len(table)) % 2)
    changed = replace(result, matches=spread) if level == "matches" else replace(result)
    vars(changed)[level] = spread
    assert changed.accepted(level).equals(spread.query("decoys == 0 and q_value <= 0.01"))
    assert changed.accepted(level, 0.05).equals(spread.query("decoys == 0 and q_value <= 0.05"))


def test_every_output_of_the_tools_is_written_by_its_name(result, tmp_path):
    names = [option.key.removeprefix("out_") for option in search_tool.declare().files("output")]
    result.write_all({name.upper(): tmp_path / name for name in names})
    assert len(names) >= 19 and all((tmp_path / name).stat().st_size for name in names)
    assert tuple(file.key.removeprefix("out_") for file in REPORT_FILES) == REPORT_NAMES


@pytest.mark.parametrize(
    ("name", "content"), [("a.TSV", b"run\t"), ("a.mzid", b"<MzIdentML"), ("a.xlsx", b"PK"), ("a.tbl", b"assign (")]
)
def test_the_ending_picks_the_output(result, tmp_path, name, content):
    result.write(tmp_path / name)
    assert content in (tmp_path / name).read_bytes()


def test_a_structure_and_options_reach_their_files(result, tmp_path):
    protein = result.accepted("residue_pairs").query("fdr_class == 'intra'")["proteins_a"].iloc[0]
    model = write_model(tmp_path / "m.pdb", {"A": result.proteins[protein].sequence})
    result.write(tmp_path / "r.pml", structure=model)
    assert "chain A and resi" in (tmp_path / "r.pml").read_text()
    result.write(tmp_path / "r", "restraints", restraints_format="haddock", restraints_reach=17)
    assert "17.0 17.0 0.0" in (tmp_path / "r").read_text()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda result: result.write("a.csv"), "several outputs.*xiview, xifdr"),
        (lambda result: result.write("a.docx"), "no output ends so"),
        (lambda result: result.write("a", "table"), "no output 'table'"),
        (lambda result: result.write(3), "`path` cannot be of type int"),
        (lambda result: result.write("a.tsv", reach=3), "no option 'reach'"),
        (lambda result: result.write("a.tsv", structure="m.pdb"), "No output uses the structure"),
        (lambda result: result.write("a.tbl", restraints_reach=0), "at least 1"),
        (lambda result: result.write("no folder/a.tsv"), "cannot be written"),
        (lambda result: result.accepted(0.05), "`level` cannot be 0.05"),
        (lambda result: result.accepted(fdr=5), "at most 1"),
        (lambda result: result.merge(result.matches), "type DataFrame"),
        (lambda result: result.merge(result), "result 1.*result 2.*same spectra"),
        (lambda result: result.plot(10**6), "No match has scan 1000000"),
        (lambda result: result.plot(result.matches), "one row"),
    ],
)
def test_a_wrong_call_gets_our_error_and_writes_nothing(result, tmp_path, monkeypatch, call, words):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(xl.XLPluginError, match=words):
        call(result)
    assert not list(tmp_path.iterdir())


def test_a_merge_equals_the_tools_and_keeps_the_spectra(files, tmp_path):
    halves = []
    for number in range(2):
        write_mgf(SIMULATION.spectra[number::2], tmp_path / f"{number}.mgf")
        halves.append(xl.run(tmp_path / f"{number}.mgf", files[1]))
        halves[-1].write(tmp_path / f"{number}.idXML")
    merged, stored = halves[0].merge(halves[1]), sorted(map(str, tmp_path.glob("*.idXML")))
    assert fdr_tool.main(["-in", *stored, "-out_tsv", str(tmp_path / "tool.tsv")]) == 0
    merged.write(tmp_path / "merged.tsv")
    assert (tmp_path / "merged.tsv").read_text() == (tmp_path / "tool.tsv").read_text()
    row = merged.matches.iloc[-1]
    assert merged.spectrum(row).scan == merged.spectrum(row["scan"], "1").scan == row["scan"]
    with pytest.raises(xl.XLPluginError, match="spectra="):
        xl.load(stored, spectra=()).plot(row)


def test_a_plot_labels_the_peaks_of_the_ions_that_it_names(result):
    links = result.accepted().query("type == 'cross-link' and modifications_a == ''")
    checked = 0
    for link in links[:5].itertuples():
        figure = result.plot(link)
        assert sum(len(trace.x) for trace in figure.data) == 3 * len(result.spectrum(link).mz)
        for label in figure.layout.annotations:
            if label.text.startswith("αy") and label.text[2:].isdigit():
                checked += 1
                wanted_mz = peptide_da(link.peptide_a[-int(label.text[2:]) :]) + xl.PROTON_DA
                assert label.x == pytest.approx(wanted_mz, rel=3e-5)
    assert checked >= 5


def test_a_notebook_gets_the_summary_and_users_text_stays_text(result):
    named = replace(result, linkers=(replace(result.linkers[0], name="<i>"),), warnings=("<script>",))
    count = len(result.accepted("residue_pairs"))
    assert count == result.summary().loc["residue pairs", "1% FDR"] > 10
    page = named._repr_html_()
    assert f"<td>{count}</td>" in page and "&lt;script&gt;" in page and "<i>" not in page
    assert "120 spectra" in repr(result)


def test_it_converts_to_pyopenms(result):
    (proteins,), peptides = result.to_pyopenms()
    best = result.matches.query("rank == 1")
    assert len(proteins.getHits()) == len(result.proteins)
    assert [one.getHits()[0].getSequence().toUnmodifiedString() for one in peptides] == best["peptide_a"].tolist()
