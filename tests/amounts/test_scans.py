import gzip

import numpy as np
import pyopenms
import pytest

from tests.amounts.elution import survey_scans
from xl_plugin.amounts.scans import read_scans
from xl_plugin.errors import InputCorruptError, InputNotReadableError
from xl_plugin.simulate import Design, simulate
from xl_plugin.simulate.files import write_mzml

SCANS = survey_scans([], np.arange(1.0, 9))


@pytest.fixture
def plain(tmp_path):
    write_mzml(simulate(Design(spectra=3, proteins=2)).spectra, tmp_path / "run.mzML", SCANS)
    return tmp_path / "run.mzML"


def read(path, file_format="mzML"):
    read_scans(str(path), file_format, (scans := []).append)
    return scans


def listed(scans):
    return [(scan.rt_seconds, scan.mz.tolist(), scan.intensity.tolist(), scan.faims_volts) for scan in scans]


@pytest.mark.parametrize(
    ("name", "saved"),
    [
        ("same.mzML", bytes),
        ("läuft 5%.txt", bytes),
        ("run.mzML.gz", gzip.compress),
        ("marked.mzML", lambda content: b"\xef\xbb\xbf\r\n" + content.replace(b"\n", b"\r\n")),
        ("wide.mzML", lambda content: content.decode().encode("utf-16")),
    ],
)
def test_the_scans_are_the_same_however_the_file_was_saved(plain, name, saved):
    plain.with_name(name).write_bytes(saved(plain.read_bytes()))
    assert listed(read(plain.with_name(name))) == listed(SCANS)


@pytest.mark.parametrize(
    "term",
    [
        'accession="MS:1001581" name="FAIMS compensation voltage" value="-45"',
        'accession="MS:1000512" name="filter string" value="FTMS + p NSI cv=-45.00 Full ms [375.0-1500.0]"',
    ],
)
def test_the_faims_voltage_is_read(plain, term):
    plain.write_text(plain.read_text().replace("<scan>", f'<scan><cvParam cvRef="MS" {term}/>'))
    assert {scan.faims_volts for scan in read(plain)} == {-45}


def test_mzxml_is_read(plain):
    pyopenms.MzMLFile().load(str(plain), run := pyopenms.MSExperiment())
    pyopenms.MzXMLFile().store(str(other := plain.with_suffix(".mzXML")), run)
    for found, scan in zip(read(other, "mzXML"), SCANS, strict=True):
        assert found.rt_seconds == scan.rt_seconds
        assert found.mz == pytest.approx(scan.mz, rel=1e-6)


def test_a_damaged_or_lost_file_is_named(plain):
    plain.write_bytes(plain.read_bytes()[:20_000])
    with pytest.raises(InputCorruptError, match=r"run\.mzML: OpenMS cannot read its MS1 scans"):
        read(plain)
    plain.unlink()
    with pytest.raises(InputNotReadableError, match=r"run\.mzML: its MS1 scans cannot be read"):
        read(plain)


def test_ctrl_c_gets_through(plain):
    def interrupt(scan):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        read_scans(str(plain), "mzML", interrupt)
