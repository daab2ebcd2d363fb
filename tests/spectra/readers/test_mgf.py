import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.spectra.readers.files import INTENSITY, MZ, facts, read
from xl_plugin.errors import InputCorruptError
from xl_plugin.spectra.readers.text_fields import labels_and_peaks

PEAKS = "101.07125 10\n250.5 2000.5\n1300.75 30\n"
CLEAN = f"BEGIN IONS\nTITLE=run.7.7.3\nPEPMASS=500.25\nCHARGE=3+\nRTINSECONDS=90\n{PEAKS}END IONS\n"


@pytest.fixture
def parse(tmp_path):
    def parse(text):
        (tmp_path / "run.MGF").write_bytes(text.encode())
        return read(tmp_path / "run.MGF")

    return parse


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("", ""),
        ("\n", " \r\n\r\n"),
        ("\n", "\n\t"),
        ("\n", "\n# comment\n; x=1\n! 1 2\n/ more\n"),
        ("=", " = "),
        ("BEGIN IONS", "MASS=Monoisotopic\nCHARGE=1+, 2+ and 3+\nfree text\nbegin ions"),
        ("END IONS\n", "end ions"),
        ("PEPMASS=500.25", "pepmass=500.25\t1e5"),
        ("PEPMASS=500.25\nCHARGE=3+", "PEPMASS=500.25 1e5 3+\nCHARGE=2+"),
        ("PEPMASS=500.25", "PEPMASS=500,25 7,5"),
        ("PEPMASS=500.25", "PEPMASS=500.25,1e5"),
        ("=90", "=89-91"),
        ("=90", "=9.0E+01"),
        ("=90", "=89.5,90.5"),
        ("=90", "=89,90,91"),
        ("RTINSECONDS=90", "RTINMINUTES=1.5"),
        (f"CHARGE=3+\nRTINSECONDS=90\n{PEAKS}", f"RTINSECONDS=90\n{PEAKS}CHARGE=3+\n"),
        (PEAKS, "101.07125\t10\t1+\t\n250.5\t2000.5\n1300.75 30 2 y7=ok\n"),
        (PEAKS, "1300.75 3e1\n400 0\n101.07125 10\n250.5 2000\n250.5 .5\n500 nan\n600 -1\n0 0\n"),
        (PEAKS, PEAKS.replace(".", ",")),
        (PEAKS, PEAKS.replace(" ", ",")),
        (PEAKS, PEAKS.replace(" ", ";").replace(".", ",")),
    ],
)
def test_dialects_give_the_clean_spectrum(parse, old, new):
    (spectrum,), skipped = parse(CLEAN.replace(old, new))
    assert facts(spectrum) == ((0, 7, "run.7.7.3", "90.0", 500.25), ((3,), "", MZ, INTENSITY))
    assert (spectrum.mz.dtype, spectrum.intensity.dtype, skipped) == (np.float64, np.float32, {})


@pytest.mark.parametrize(
    ("spellings", "charges"),
    [
        (["3", "+3", "3.0", "3 +", '"3+"'], (3,)),
        (["2+ and 3+", "2+,3+", "3+, 2+", "2+3+", "2,3", "2-3", "2+ or 3+", "+2 +3", "2+\nCHARGE=3+"], (2, 3)),
        (["", "0", "0+", "unknown", "?"], ()),
    ],
)
def test_spellings_of_charge(parse, spellings, charges):
    spectra, _ = parse("".join(CLEAN.replace("3+", spelling) for spelling in spellings))
    assert [spectrum.charges for spectrum in spectra] == [charges] * len(spellings)


def test_a_spectrum_without_a_charge_takes_the_files(parse):
    bare = CLEAN.replace("CHARGE=3+\n", "")
    spectra, _ = parse(f"{bare}CHARGE=2+ and 4+\n{CLEAN}{bare}")
    assert [spectrum.charges for spectrum in spectra] == [(), (3,), (2, 4)]


@pytest.mark.parametrize(
    ("title", "scan"),
    [
        ('x.1.1.2 File:"x.raw", NativeID:"controllerType=0 controllerNumber=1 scan=6010"', 6010),
        ("run.2019.06190.06190.4.0.dta", 6190),
        ('File: "C:\\a=b.raw"; SpectrumID: "1"; scans: "22"', 22),
        ("File12 Spectrum1 scans: 23", 23),
        ("RawFile: run_1 Index: 24 Precursor: 0 _multi_", 24),
        ("RawFile: a FinneganScanNumber: 25", 25),
        ("Cmpd 3, +MS2(500.25), 27.1eV, 12.3min #26", 26),
        ("Elution from: 1.2 to 1.3 Scan Number: 27", 27),
        ("run.5.5.2\nSCANS=28-30", 28),
        ("500.25_90_scan=29_run\nSCANS=-1", 29),
        ("x\nSCANS=MS: 4 MSMS: 30", 30),
        ("END IONS, <b>é</b> 100 200", 1),
        ("Locus:1.1.1.2942.2", 1),
    ],
)
def test_scan_numbers_come_out_as_they_went_in(parse, title, scan):
    (spectrum,), _ = parse(CLEAN.replace("run.7.7.3", title))
    assert (spectrum.scan, spectrum.spectrum_id) == (scan, title.partition("\n")[0])


def test_the_least_a_spectrum_can_have(parse):
    (spectrum,), _ = parse("BEGIN IONS\nPEPMASS=500\n100.5\n200\nEND IONS")
    assert (spectrum.spectrum_id, spectrum.intensity.tolist()) == ("index=0", [1, 1])
    assert math.isnan(spectrum.rt_seconds)


def test_activation_comes_from_a_key_or_filter_but_not_from_a_files_name(parse):
    titles = ["x\nACTIVATION=etd", "ms2 665.69@etd25.00@hcd20.00", "BSA_ETD_HCD.1.1.2"]
    spectra, _ = parse("".join(CLEAN.replace("run.7.7.3", title) for title in titles))
    assert [spectrum.activation for spectrum in spectra] == ["ETD", "EThcD", ""]


def test_unusable_spectra_are_counted_and_keep_their_places(parse):
    changes = [(PEAKS, ""), ("PEPMASS=500.25\n", ""), ("3+", "3-"), ("CHARGE", "MSLEVEL"), ("CHARGE=3+", "MSLEVEL=1")]
    spectra, skipped = parse("".join(CLEAN.replace(*change) for change in changes) + CLEAN)
    assert [spectrum.index for spectrum in spectra] == [5]
    assert skipped == {"no peaks": 1, "no precursor m/z": 1, "negative ions": 1, "MS3 or higher": 1}


@pytest.mark.parametrize("placeholder", ["0", "-1", "1.0"])
def test_a_precursor_that_leaves_no_mass_counts_as_none(parse, placeholder):
    spectra, skipped = parse(CLEAN.replace("500.25", placeholder) + CLEAN)
    assert (len(spectra), skipped) == (1, {"no precursor m/z": 1})


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("500.25", "abc", r"spectrum 2 \(line 10\): PEPMASS is 'abc'"),
        ("3+", "many", "not a charge"),
        ("2000.5", "2,000", "ambiguous"),
        ("250.5 2000.5", "250.5", "no intensity"),
        ("2000.5", "2_0", "not a number"),
        ("BEGIN IONS\n", "", "outside a spectrum"),
        ("END IONS\n", CLEAN, "END IONS is missing"),
    ],
)
def test_refusals_name_the_cause(parse, old, new, cause):
    with pytest.raises(InputCorruptError, match=cause):
        parse(CLEAN + CLEAN.replace(old, new))


def test_a_cut_anywhere_inside_a_spectrum_is_noticed(parse):
    for length in range(1, len(CLEAN) - 1):
        with pytest.raises(InputCorruptError, match="cut off"):
            parse(CLEAN + CLEAN[:length])


@given(st.dictionaries(st.floats(1, 1e4), st.floats(1, 2**40, width=32), min_size=1, max_size=9), st.booleans())
def test_bulk_and_line_by_line_parsing_read_back_any_peaks(parse, peaks, with_comment):
    lines = "".join(f"{mz!r} {intensity!r}\n" for mz, intensity in peaks.items())
    (spectrum,), _ = parse(CLEAN.replace(PEAKS, lines + "#\n" * with_comment))
    assert list(zip(spectrum.mz.tolist(), spectrum.intensity.tolist(), strict=True)) == sorted(peaks.items())


def spectra_of(folder, header="", keys="", peaks="100.5 1.0\n"):
    (folder / "a.mgf").write_text(f"{header}BEGIN IONS\nPEPMASS=500.25\n{keys}{peaks}END IONS\n")
    return read(folder / "a.mgf")[0]


@pytest.mark.parametrize("key", ["1/K0=0.9120\n", "1/K0 = 0.9\n", "13C=1\n"])
def test_a_key_may_start_with_a_digit(tmp_path, key):
    (found,) = spectra_of(tmp_path, keys=key, peaks="100.5 1.0\n200.5 2.0 b2=1\n")
    assert found.mz.tolist() == [100.5, 200.5]


@pytest.mark.parametrize(
    ("instrument", "activation"),
    [("ETD-TRAP", "ETD"), ("FTMS-ECD", "ETD"), ("CID+ETD", "EThcD"), ("EThcD", "EThcD"), ("ESI-TRAP", "")],
)
def test_mascots_instrument_tells_the_activation(tmp_path, instrument, activation):
    for where in ("header", "keys"):
        (found,) = spectra_of(tmp_path, **{where: f"INSTRUMENT={instrument}\n"})
        assert (found.activation, found.is_ion_trap) == (activation, False)
    assert spectra_of(tmp_path, f"INSTRUMENT={instrument}\n", "ACTIVATION=HCD\n")[0].activation == "HCD"


def test_a_filter_in_the_title_tells_the_ion_trap(tmp_path):
    assert spectra_of(tmp_path, keys="TITLE=a ITMS + c NSI d Full ms2 500.25@cid35.00\n")[0].is_ion_trap


_DIGITS = st.text("0123456789", min_size=1, max_size=12)
_DECIMAL = _DIGITS | st.builds("{}.{}{}".format, _DIGITS, st.sampled_from(["", "0" * 15]), _DIGITS | st.just(""))


@settings(max_examples=200)
@given(
    rows=st.lists(st.tuples(_DECIMAL, _DECIMAL, st.sampled_from(["", " "])), min_size=1, max_size=3),
    gap=st.sampled_from(" \t"),
)
def test_peaks_are_exactly_what_float_makes_of_them(rows, gap):
    _, peaks = labels_and_peaks("".join(f"\n{a}{gap}{b}{end}" for a, b, end in rows) + "\n", lambda _: False, "here")
    assert peaks.tolist() == [[float(a), float(b)] for a, b, _ in rows]
