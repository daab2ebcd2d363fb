"""Thermo and Bruker files."""

import shutil
from pathlib import Path

import numpy as np
import pyopenms
import pytest

from tests.programs import require_program
from tests.spectra.readers.files import facts, read
from xl_plugin.errors import InputCorruptError, InputNotReadableError


@pytest.fixture
def formats(real_data):
    if not (real_data.parent / "formats").is_dir() or not hasattr(pyopenms, "ThermoRawFile"):
        pytest.skip("needs pyOpenMS 3.6, and vendors' files in a folder 'formats' beside the real spectra")
    return real_data.parent / "formats"


@pytest.fixture
def dotnet(monkeypatch):
    monkeypatch.setenv("DOTNET_ROOT", str(Path(require_program("dotnet", "XL_PLUGIN_DOTNET")).resolve().parent))


@pytest.mark.parametrize(("name", "count"), [("thermo_small.raw", 34), ("thermo_small2.raw", 49)])
def test_a_thermo_file_gives_the_same_spectra_as_its_mzml(formats, dotnet, tmp_path, name, count):
    run = pyopenms.MSExperiment()
    pyopenms.FileHandler().loadExperiment(str(formats / name), run)
    pyopenms.MzMLFile().store(str(tmp_path / "a.mzML"), run)
    (direct, skipped), (converted, _) = (
        read(shutil.copy(formats / name, tmp_path / "é 1.RAW")),
        read(tmp_path / "a.mzML"),
    )
    assert (len(direct), skipped) == (count, {})
    assert list(map(facts, direct)) == list(map(facts, converted))
    assert [one.survey_mz.tolist() for one in direct] == [one.survey_mz.tolist() for one in converted]
    assert all(one.is_ion_trap and one.activation == "CID" and len(one.survey_mz) for one in direct)
    for one in direct:
        mz, intensity = run[one.index].get_peaks()
        assert np.array_equal(one.mz, mz[intensity > 0])


def test_a_bruker_folder_is_read(formats, caplog, monkeypatch):
    monkeypatch.delenv("OPENMS_BRUKER_SDK_PATH", raising=False)
    spectra, _ = read(formats / "bruker_dda.d")
    assert [(one.scan, len(one.mz)) for one in spectra] == [(1, 1), (2, 2), (3, 1)]
    assert (spectra[0].precursor_mz, spectra[0].charges) == (500.0, (2,))
    assert "only roughly calibrated" in caplog.text


def test_a_cut_thermo_file_is_refused(formats, dotnet, tmp_path):
    (tmp_path / "a.raw").write_bytes((formats / "thermo_small.raw").read_bytes()[:700_000])
    with pytest.raises(InputCorruptError, match=r"a\.raw is damaged"):
        read(tmp_path / "a.raw")


@pytest.mark.parametrize("name", ["analysis.tdf", "analysis.tdf_bin"])
def test_a_bruker_folder_with_a_cut_file_is_refused(formats, tmp_path, name):
    (tmp_path / "a.d").mkdir()
    for file in (formats / "bruker_dda.d").iterdir():
        (tmp_path / "a.d" / file.name).write_bytes(file.read_bytes()[: 100 if file.name == name else None])
    with pytest.raises(InputCorruptError, match=r"a\.d is damaged"):
        read(tmp_path / "a.d")


@pytest.mark.parametrize(
    ("library", "error", "words"),
    [
        ("", InputNotReadableError, "Install pyOpenMS 3.6"),
        ("import os\nThermoRawFile = lambda: os._exit(139)", InputCorruptError, "stopped with code 139"),
        ("def ThermoRawFile(): raise RuntimeError('get_hostfxr_path failed')", InputNotReadableError, ".NET 8 runtime"),
    ],
    ids=["older pyOpenMS", "crash", "no .NET"],
)
def test_a_reader_that_is_missing_or_crashes_gives_a_remedy(tmp_path, monkeypatch, library, error, words):
    (tmp_path / "pyopenms.py").write_text(library)
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "a.raw").write_bytes(b"\x01\xa1" + "Finnigan".encode("utf-16-le"))
    with pytest.raises(error, match=words):
        read(tmp_path / "a.raw")
