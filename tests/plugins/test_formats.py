"""Readers and writers from plugins."""

import gzip
import json
from collections import Counter
from dataclasses import replace

import pytest

import xl_plugin as xl
from tests.searches import clear_design
from xl_plugin.errors import InputNotFoundError, PluginError
from xl_plugin.simulate import simulate
from xl_plugin.spectra.readers import read_spectra
from xl_plugin.topp import fdr_tool, report_tool, search_tool

SIMULATION = simulate(clear_design(spectra=30, proteins=3))
SPECTRUM = xl.Spectrum(0, 1, "one", 1.0, 500.0, [2], [300, 200], [1, 2])


def read(path):
    spectra = []
    read_spectra(path, spectra.append, Counter())
    return spectra


def apl_text(spectra):
    return "".join(
        f"peaklist start\nmz={one.precursor_mz}\ncharge={one.charges[0]}\nheader=RawFile: a Index: {one.scan}\n"
        + "".join(f"{mz:.4f}\t{int(height)}\n" for mz, height in zip(one.mz, one.intensity, strict=True))
        + "peaklist end\n\n"
        for one in spectra
    )


@pytest.mark.parametrize(
    "packed", [str.encode, lambda text: gzip.compress(text.replace("\n", "\r\n").encode("utf-16"))]
)
def test_an_apl_is_known_by_its_content_and_searched_like_its_mgf(register, example, tmp_path, packed):
    mgf, fasta, _ = SIMULATION.write(tmp_path)
    (path := tmp_path / "simulated.dat").write_bytes(packed(apl_text(SIMULATION.spectra)))
    with pytest.raises(xl.InputCorruptError, match="mzML, mzXML, MGF"):
        read(path)
    register(*example["xl_spectrum_readers"]())
    from_apl, from_mgf = (xl.search(one, fasta).drop(columns=["spectrum_id", "rt_seconds"]) for one in (path, mgf))
    assert len(from_apl) > 20 and from_apl.equals(from_mgf)


def test_the_example_reads_maxquants_own_file(register, example, real_data):
    register(*example["xl_spectrum_readers"]())
    first, *others = read(real_data.parent / "formats" / "maxquant.apl")
    assert (first.scan, first.charges, first.activation, len(others)) == (16236, (4,), "CID", 9)
    assert (first.precursor_mz, first.mz[0]) == (1271.13935636076, 380.02725)


def test_an_ending_picks_a_binary_format_but_never_a_built_in_ones_content(register, tmp_path):
    register(xl.SpectrumReader("mine", lambda path, collector: collector.add(SPECTRUM, "here"), ("bin", "mgf")))
    (tmp_path / "a.BIN").write_bytes(b"PK\x03\x04")
    (spectrum,) = read(tmp_path / "a.BIN")
    assert (spectrum.mz.tolist(), spectrum.intensity.tolist(), spectrum.charges) == ([200, 300], [2, 1], (2,))
    assert len(read(SIMULATION.write(tmp_path)[0])) == 30
    with pytest.raises(InputNotFoundError):
        read(tmp_path / "absent.bin")


@pytest.mark.parametrize(
    ("spectra", "words"),
    [
        ([SPECTRUM, SPECTRUM], "index of its own"),
        ([replace(SPECTRUM, mz=[1])], "one length"),
        ([replace(SPECTRUM, activation="hcd")], "activation"),
        ([replace(SPECTRUM, charges=2)], "TypeError"),
    ],
)
def test_a_broken_reader_is_named_with_the_file(register, tmp_path, spectra, words):
    register(xl.SpectrumReader("mine", lambda _, collector: [collector.add(one, "") for one in spectra], ("bin",)))
    (tmp_path / "a.bin").write_text("any")
    with pytest.raises(PluginError, match=f"reader 'mine' of their-package 1.2 failed on .*a.bin.*{words}"):
        read(tmp_path / "a.bin")


@pytest.mark.parametrize("tool", [search_tool, fdr_tool, report_tool])
def test_a_writer_has_a_flag_in_every_tool(register, example, tmp_path, monkeypatch, capsys, tool):
    register(*example["xl_result_writers"]())
    monkeypatch.chdir(tmp_path)
    result = xl.run(*SIMULATION.write(tmp_path)[:2])
    result.write_all({"idXML": "r.idXML"})
    result.write("r.json")
    files = ["simulated.mgf", "-database", "simulated.fasta"] if tool is search_tool else ["r.idXML"]
    assert tool.main(["-in", *files, "-out_json", "tool.json"]) == 0
    assert (tmp_path / "tool.json").read_text() == (tmp_path / "r.json").read_text()
    assert (
        len(json.loads((tmp_path / "r.json").read_text())["residue_pairs"]) == len(result.accepted("residue_pairs")) > 0
    )
    assert tool.main(["--help"]) == tool.main(["-write_ini", "a.ini"]) == tool.main(["-write_ctd", "."]) == 0
    assert "-out_json <file>" in capsys.readouterr().err
    assert all('name="out_json"' in next(tmp_path.glob(ending)).read_text() for ending in ("*.ini", "*.ctd"))


def test_a_broken_writer_is_named_and_replaces_no_file(register, tmp_path):
    register(xl.ResultWriter("mine", lambda result, file: file.write("text"), ("bin",), is_binary=True))
    result = xl.run(*SIMULATION.write(tmp_path)[:2])
    (tmp_path / "r.bin").write_text("earlier")
    with pytest.raises(PluginError, match=r"writer 'mine' of their-package 1\.2 failed: TypeError"):
        result.write(tmp_path / "r.bin")
    assert (tmp_path / "r.bin").read_text() == "earlier"


def test_a_search_of_a_plugins_format_has_every_output(register, example, tmp_path, caplog):
    register(*example["xl_spectrum_readers"]())
    (path := tmp_path / "a.apl").write_text(apl_text(SIMULATION.spectra))
    names = [option.key for option in search_tool.declare().files("output")]
    xl.run(path, SIMULATION.write(tmp_path)[1]).write_all({name: tmp_path / name for name in names})
    assert 'spectrumID="index=0"' in (tmp_path / "out_mzIdentML").read_text()
    assert "cannot load the spectra of a.apl" in caplog.text
