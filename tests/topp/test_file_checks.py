import errno
import os
from pathlib import Path

import pytest

INPUTS = ["-in", "a.mgf", "-database", "p.fasta"]


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        (["-database", "p.fasta", "-out_tsv", "r.tsv"], 7, "-in is required"),
        (["-in", "a.mgf", "-database", "-out_tsv", "r.tsv"], 7, "-database is required"),
        (INPUTS, 7, "No output"),
        (["-in", "a.mgf", "b.mgf", "-database", "p.fasta", "-out_tsv", "r.tsv"], 1, "b.mgf (-in) does not exist"),
        ([*INPUTS, "-in_ids", "no.idXML", "-out_tsv", "r.tsv"], 1, "no.idXML"),
        ([*INPUTS, "-ini", "no.ini", "-out_tsv", "r.tsv"], 1, "no.ini"),
        ([*INPUTS, "-decoy_database", "empty", "-out_tsv", "r.tsv"], 4, "empty (-decoy_database) is empty"),
        ([*INPUTS, "-out_tsv", "nowhere/r.tsv"], 5, "its folder does not exist"),
        ([*INPUTS, "-out_tsv", "a.mgf/r.tsv"], 5, "its folder does not exist"),
        ([*INPUTS, "-out_tsv", "."], 5, "is a folder"),
        ([*INPUTS, "-out_tsv", "r" * 300], 5, "cannot be written"),
        ([*INPUTS, "-out_tsv", "r.tsv", "-log", "nowhere/log"], 5, "nowhere"),
        ([*INPUTS, "-out_tsv", "r.idXML"], 6, "ending of another format"),
        ([*INPUTS, "-out_tsv", "r.xlsx"], 6, "ending of another format"),
        ([*INPUTS, "-out_xiview", "r.XLS"], 6, "ending of another format"),
        ([*INPUTS, "-out_html", "r.pdf"], 6, "ending of another format"),
        ([*INPUTS, "-out_tsv", "r.html"], 6, "-out_html writes a .html file"),
        ([*INPUTS, "–out_tsv", "r.tsv"], 6, "en dash. Type a hyphen in its place: -out_tsv"),
        (["—in", "a.mgf"], 6, "em dash"),
        ([*INPUTS, "-modifications:variable", "“Oxidation", "(M)”"], 6, "curly quote"),
        (["-in", "*.mzML", "-database", "p.fasta", "-out_tsv", "r.tsv"], 1, "*.mzML (-in) fits no file"),
        ([*INPUTS, "-in_ids", ".", "-out_tsv", "r.tsv"], 1, "holds no file that ends in .idXML"),
        ([*INPUTS, "-in_structure", "*.*", "-out_html", "r.html"], 6, "fits 2 files"),
        (["-in", "*.mgf", "-database", "p.fasta", "-out_tsv", "r.tsv", "-log", "a.mgf"], 6, "would overwrite a.mgf"),
        ([*INPUTS, "-out_tsv", "r.tsv.gz"], 6, "ending of another format"),
        ([*INPUTS, "-out_tsv", "./a.mgf", "-force"], 6, "would overwrite a.mgf"),
        ([*INPUTS, "-out_tsv", "symbolic"], 6, "would overwrite p.fasta"),
        ([*INPUTS, "-out_tsv", "hard"], 6, "would overwrite p.fasta"),
        ([*INPUTS, "-out_tsv", "r.tsv", "-out_pin", "./R.tsv"], 6, "would overwrite"),
        ([*INPUTS, "-out_tsv", "r.tsv", "-log", "p.fasta"], 6, "would overwrite p.fasta"),
        ([*INPUTS, "-out_tsv", "r.tsv", "-log", "r.tsv"], 6, "would overwrite r.tsv"),
        (["-write_ctd", "nowhere"], 5, "its folder does not exist"),
    ],
)
def test_refused_before_the_work_with_nothing_touched(call, folder, arguments, code, words):
    Path("empty").touch()
    Path("symbolic").symlink_to("p.fasta")
    Path("hard").hardlink_to("p.fasta")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    done = call(*arguments, files=())
    assert (done.code, done.values, done.err.count("\n")) == (code, {}, 1)
    assert words in done.err
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


@pytest.mark.parametrize("output", [["r.TSV"], ["dataset_7.dat"], ["r"], ["r.idXML", "-force"], [os.devnull]])
def test_outputs_that_pass(call, output):
    assert call(*INPUTS, "-out_tsv", *output, files=()).values["out_tsv"] == Path(output[0])


@pytest.mark.parametrize(("name", "code"), [("p.fasta", 2), ("r.tsv", 5)])
def test_a_file_that_cannot_be_opened(call, monkeypatch, name, code):
    # Permissions do not stop root, who runs the tests in CI.
    def refusing_open(path, *arguments, plain_open=Path.open, **options):
        if path.name == name:
            raise PermissionError(errno.EACCES, "Permission denied")
        return plain_open(path, *arguments, **options)

    Path("r.tsv").write_text("earlier results")
    monkeypatch.setattr(Path, "open", refusing_open)
    done = call()
    assert done.code == code
    assert name in done.err and "Permission denied" in done.err


def test_a_folder_that_refuses_new_files_is_asked_once(call, monkeypatch):
    asked = []

    def refusing_open(path, mode="r", *arguments, plain_open=Path.open, **options):
        if "x" in mode:
            asked.append(path)
            raise PermissionError(errno.EACCES, "Permission denied")
        return plain_open(path, mode, *arguments, **options)

    monkeypatch.setattr(Path, "open", refusing_open)
    assert (call().code, len(asked)) == (5, 1)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("day [1]/*.mgf", ["a.mgf", "b.mgf"]),
        ("day*/?.d", ["e.d"]),
        ("day [1]", ["a.mgf", "b.mgf", "c.MZML.gz", "e.d"]),
        ("day [1]/e.d", ["e.d"]),
    ],
)
def test_wildcards_and_folders_stand_for_their_files(call, given, expected):
    Path("day [1]/e.d").mkdir(parents=True)
    for name in ("b.mgf", "a.mgf", "._a.mgf", "c.MZML.gz", "notes.txt", "e.d/inner.mgf"):
        Path("day [1]", name).write_text("content")
    done = call("-in", given, "-database", "*.fasta", "-out_tsv", "r.tsv", files=())
    assert done.values["in"] == tuple(Path("day [1]", name) for name in expected)
    assert done.values["database"] == (Path("p.fasta"),)


def test_a_folder_with_a_run_in_two_formats_is_refused(call):
    Path("a.raw").write_text("content")
    done = call("-in", ".", "-database", "p.fasta", "-out_tsv", "r.tsv", files=())
    assert done.code == 6 and "a.mgf and a.raw" in done.err
