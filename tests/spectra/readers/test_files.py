"""What holds for every format."""

import os
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.spectra.readers import test_mgf, test_ms2
from tests.spectra.readers.files import facts, mzml, mzxml, read, scan, spectrum
from xl_plugin.errors import InputCorruptError, InputEmptyError, InputNotReadableError, SettingsError, XLPluginError
from xl_plugin.spectra.readers import read_spectra
from xl_plugin.spectra.readers.apart import read_spectra_apart
from xl_plugin.spectra.readers.files import run_names

SAMPLES = {
    "mgf": test_mgf.CLEAN * 2,
    "ms2": test_ms2.CLEAN * 2,
    "mzML": mzml(spectrum(level=1), spectrum()),
    "mzXML": mzxml(scan(1, 1), scan()),
}


def test_run_names_differ_and_do_not_depend_on_order():
    names = {"a.mzML.GZ": "a", "b.1.mgf": "b.1", "c.mgf": "c.mgf", "c.mzML": "c.mzML"}
    names |= {"x/d.mgf": "x_d.mgf", "y/d.mgf": "y_d.mgf"}
    assert run_names(list(names)) == list(names.values())
    assert run_names(list(names)[::-1]) == list(names.values())[::-1]
    with pytest.raises(SettingsError, match="given 2 times"):
        run_names(["a.mgf", "x/../a.mgf"])


@pytest.mark.parametrize(
    ("name", "data", "error", "cause"),
    [
        ("a.RAW", b"\x07\x00\x99", InputCorruptError, "msconvert"),
        ("a.mzML", b"\x01\x00" + "Finnigan".encode("utf-16-le") + bytes(300), InputCorruptError, "msconvert"),
        ("a.d", None, InputCorruptError, "msconvert"),
        ("a.mgf", b">P1\nPEPTIDE\n", InputCorruptError, "starts with '>P1"),
        ("a.mgf", b" \n", InputEmptyError, "empty"),
    ],
    ids=["raw", "damaged raw", "folder", "fasta", "empty"],
)
def test_other_files_are_refused_with_a_remedy(tmp_path, name, data, error, cause):
    path = tmp_path / name
    path.mkdir() if data is None else path.write_bytes(data)
    with pytest.raises(error, match=cause):
        read(path)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_refused_before_its_start_is_lost(tmp_path):
    os.mkfifo(tmp_path / "a.mgf")
    with pytest.raises(InputNotReadableError, match="is a pipe"):
        read(tmp_path / "a.mgf")


@pytest.mark.parametrize("kind", SAMPLES)
def test_the_callers_own_error_passes_unchanged(tmp_path, kind):
    def fail(_):
        raise OSError("disk full")

    (tmp_path / "run").write_text(SAMPLES[kind])
    with pytest.raises(OSError, match="disk full"):
        read_spectra(tmp_path / "run", fail, Counter())


@pytest.mark.parametrize("kind", SAMPLES)
@settings(max_examples=150)
@given(
    edits=st.lists(st.tuples(st.floats(0, 1), st.integers(0, 4), st.text("019.,-+e=\n SZ²", max_size=4)), max_size=3)
)
def test_any_damage_gives_sound_spectra_or_a_refusal(tmp_path, kind, edits):
    text = SAMPLES[kind]
    for share, removed, added in edits:
        place = int(share * len(text))
        text = text[:place] + added + text[place + removed :]
    (tmp_path / "run").write_bytes(text.encode())
    try:
        spectra, skipped = read(tmp_path / "run")
    except XLPluginError as error:
        assert str(tmp_path / "run") in str(error)
        return
    assert spectra or skipped
    for found in spectra:
        assert np.all(np.diff(found.mz, prepend=0) > 0)
        assert np.all((found.intensity > 0) & np.isfinite(found.intensity))
        assert found.precursor_mz > 0


def test_every_real_text_file_is_read_whole(real_data):
    paths = [*real_data.glob("*/*.mgf"), *real_data.glob("*/*.ms2")]
    assert paths
    for path in paths:
        lines = path.read_text().splitlines()
        spectra, skipped = read(path)
        assert (len(spectra), skipped) == (sum(line.startswith(("BEGIN IONS", "S\t")) for line in lines), {})
        total = sum(float(line.split()[1]) for line in lines if line[:1].isdigit())
        assert sum(found.intensity.sum(dtype=float) for found in spectra) == pytest.approx(total, rel=1e-7)


@pytest.mark.parametrize("kind", SAMPLES)
def test_another_process_reads_the_same(tmp_path, kind):
    (tmp_path / "run").write_text(SAMPLES[kind])
    spectra, skipped = [], Counter()
    read_spectra_apart(tmp_path / "run", spectra.append, skipped)
    here, skipped_here = read(tmp_path / "run")
    assert (list(map(facts, spectra)), skipped) == (list(map(facts, here)), skipped_here)
