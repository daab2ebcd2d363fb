from contextlib import closing

import pytest

from tests.spectra.readers.files import facts, mzml, precursor, spectrum
from tests.topp.files import first_spectra
from xl_plugin import Settings
from xl_plugin.chemistry.masses import ISOTOPE_STEP_DA
from xl_plugin.engine import runs
from xl_plugin.errors import InputCorruptError
from xl_plugin.linear_ids.runs import read_linear_ids
from xl_plugin.spectra.readers import apart
from xl_plugin.spectra.store import SpectrumStore


@pytest.fixture
def paths(tmp_path, monkeypatch):
    monkeypatch.setattr(apart, "_LEAST_BYTES_APART", 10_000)
    odd = spectrum(precursors=[precursor(), precursor(600)]), spectrum(level=3)
    (tmp_path / "b.mzML").write_text(mzml(*odd * 20))
    return [first_spectra(tmp_path / "a.mgf", 150), tmp_path / "b.mzML", first_spectra(tmp_path / "c.mgf", 1)]


def read(paths, threads):
    with closing(SpectrumStore()) as store:
        found = runs.read_runs(paths, read_linear_ids((), paths, Settings(), []), Settings(), store, [], threads)
        return [(run.name, run.digest, run.skipped, list(map(facts, store.load(run.spectra)))) for run in found]


def test_files_read_side_by_side_give_the_same_runs_and_warnings(paths, caplog):
    assert read(paths, 1) == read(paths, 3)
    assert caplog.text.count("several precursors, of which the first is searched: 20.") == 2


def test_every_bad_file_is_named_in_order(paths):
    for path in paths[:2]:
        path.write_text(path.read_text()[:-20])
    with pytest.raises(InputCorruptError, match=r"2 of the 3 .*\n.*a\.mgf.*cut off.*\n.*b\.mzML.*cut off"):
        read(paths, 2)


def test_a_reader_with_a_head_start_is_taken_over_or_else_ended(paths):
    with apart.head_start(paths[0]), apart.head_start(paths[1]):
        taken, unused = (apart._started[str(path)] for path in paths[:2])
        assert read(paths[:1], 2) == read(paths[:1], 1)
        assert taken.returncode == 0
    assert unused.returncode is not None and not apart._started


def test_a_spectrum_is_filed_under_its_heaviest_reading(tmp_path):
    """Two fragments weigh more than the precursor at its recorded charge."""
    heavy = [(mz + step * ISOTOPE_STEP_DA, 100 - 10 * step) for mz in (1300.0, 1450.0) for step in range(3)]
    peaks = "".join(f"{mz} {height}\n" for mz, height in [(200, 9), (300, 9), (400, 9), *heavy])
    (tmp_path / "a.mgf").write_text(f"BEGIN IONS\nPEPMASS=601.007\nCHARGE=2+\n{peaks}END IONS\n")
    with closing(SpectrumStore()) as store:
        ids = read_linear_ids((), [tmp_path / "a.mgf"], Settings(), [])
        (run,) = runs.read_runs([tmp_path / "a.mgf"], ids, Settings(precursor_max_charge=3), store, [])
    assert run.spectra[0].mass_da == pytest.approx(1800, abs=0.01)
