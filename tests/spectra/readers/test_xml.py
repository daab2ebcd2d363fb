"""mzML and mzXML."""

import gzip

import numpy as np
import pyopenms
import pytest

from tests.spectra.readers import files
from tests.spectra.readers.files import INTENSITY, MZ, facts, mzml, mzxml, precursor, read, scan, spectrum, term
from xl_plugin.errors import InputCorruptError, InputEmptyError

CLEAN = ((0, 7, "scan=7", "90.0", 500.25), ((3,), "HCD", MZ, INTENSITY))
ABOUT = 'precursorCharge="3" activationMethod="HCD"'
GROUP = f'<referenceableParamGroup id="g">{term(1000523)}</referenceableParamGroup><run'
GRID = np.arange(500.2, 500.3, 0.002)
BELL = 1e4 * np.exp(-(((GRID - 500.251) / 0.005) ** 2))


@pytest.fixture
def parse(tmp_path):
    def parse(text):
        (tmp_path / "é, run.XML").write_bytes(text if isinstance(text, bytes) else text.encode())
        return read(tmp_path / "é, run.XML")

    return parse


FORMS = {
    "plain": mzml(spectrum()),
    "zlib": mzml(spectrum(packed=True)),
    "gzip": gzip.compress(mzml(spectrum()).encode()),
    "utf-16": mzml(spectrum()).encode("utf-16"),
    "code page": mzml(spectrum()).replace("term", "é").encode("cp1252"),
    "blank lines": "\ufeff\r\n" + mzml(spectrum()),
    "one line": mzml(spectrum()).replace("\n", ""),
    "indexed": mzml(spectrum()).replace("<mzML", "<indexedmzML><mzML") + "<indexList/></indexedmzML>",
    "groups": mzml(spectrum()).replace(term(1000523), '<referenceableParamGroupRef ref="g"/>').replace("<run", GROUP),
    "no level": mzml(spectrum(level=0)),
    "centroids called profile": mzml(spectrum(kind=term(1000128))),
    "several precursors": mzml(spectrum(precursors=[precursor(), precursor(600, term(1000041, 2))])),
    "ion mobility": mzml(
        spectrum(
            arrays=files.array(term(1002816), [1, 1, 2, 2])
            + files.array(files.MZ_ARRAY, [250.5, 1300.75, 101.07125, 250.5])
            + files.array(files.INTENSITY_ARRAY, [2000, 30, 10, 0.5])
        )
    ),
    "mzXML": mzxml(scan(about=ABOUT)),
    "mzXML from OpenMS": mzxml(
        scan(about=ABOUT.replace("HCD", "HCID"), attributes='retentionTime="PT90S" filterLine="Full ms2 500.25@"')
    ).replace(">500.25<", ">0<"),
    "mzXML zlib": mzxml(scan(about=ABOUT, packed=True, attributes='retentionTime="PT1M30S"')),
}


@pytest.mark.parametrize("form", FORMS)
def test_ordinary_forms_give_the_clean_spectrum(parse, form):
    (found,), skipped = parse(FORMS[form])
    assert (facts(found), skipped) == (CLEAN, {})


@pytest.mark.parametrize("zipped", [False, True])
@pytest.mark.parametrize("method", ["pic", "slof"])
def test_numpress_as_openms_writes_it(tmp_path, method, zipped):
    (tmp_path / "plain.mzML").write_text(FORMS["plain"])
    run, file = pyopenms.MSExperiment(), pyopenms.MzMLFile()
    file.load(str(tmp_path / "plain.mzML"), run)
    options, for_mz, for_intensity = file.getOptions(), pyopenms.NumpressConfig(), pyopenms.NumpressConfig()
    for_mz.setCompression("linear")
    for_intensity.setCompression(method)
    for_intensity.numpressErrorTolerance = -1
    options.setNumpressConfigurationMassTime(for_mz)
    options.setNumpressConfigurationIntensity(for_intensity)
    options.setCompression(zipped)
    file.setOptions(options)
    file.store(str(tmp_path / "packed.mzML"), run)
    assert (tmp_path / "packed.mzML").read_text().count("MS-Numpress") == 2
    (found,), _ = read(tmp_path / "packed.mzML")
    assert found.mz == pytest.approx(MZ, abs=1e-5)
    assert found.intensity == pytest.approx(INTENSITY, rel=1e-3)


def test_activation_is_each_spectrums_own(parse):
    terms = [(1000133,), (1000598,), (1000598, 1002678), (1000598, 1002679), (1002631,), (1000133, 1000422), ()]
    spectra = [spectrum(precursors=[precursor(activation=methods)]) for methods in terms]
    spectra.append(spectrum(scan=term(1000512, "ms2 665.69@etd25.00@hcd20.00")))
    found, _ = parse(mzml(*spectra))
    assert [one.activation for one in found] == ["CID", "ETD", "EThcD", "EThcD", "EThcD", "HCD", "", "EThcD"]
    assert parse(mzxml(scan(about='activationMethod="ETD+SA"')))[0][0].activation == "EThcD"


def test_open_charges_and_precursors_known_only_by_their_window(parse):
    window = f"<isolationWindow>{term(1000827, 444.5)}</isolationWindow>"
    forms = [precursor(ion=term(1000633, 2) + term(1000633, 3)), precursor(mz=0, window=window)]
    found, _ = parse(mzml(*(spectrum(precursors=[form]) for form in forms)))
    assert [(one.precursor_mz, one.charges) for one in found] == [(500.25, (2, 3)), (444.5, ())]
    assert parse(mzxml(scan(about='possibleCharges="2,3"')))[0][0].charges == (2, 3)


def test_any_native_id_gives_a_scan_number(parse):
    ids = ["function=2 process=0 scan=11", "scanId=12", "spectrum=13", "sample=1 period=1 cycle=9 experiment=2"]
    found, _ = parse(mzml(*map(spectrum, ids)))
    assert [(one.spectrum_id, one.scan) for one in found] == list(zip(ids, [11, 12, 13, 4], strict=True))


def test_other_levels_keep_their_places_and_only_ms1_is_not_counted(parse):
    others = spectrum(level=1), spectrum(level=3), spectrum(mz=[], intensity=[]), spectrum(precursors=[])
    (found,), skipped = parse(mzml(*others, spectrum(kind=term(1000129)), spectrum()))
    assert found.index == 5
    assert skipped == {"MS3 or higher": 1, "no peaks": 1, "no precursor m/z": 1, "negative ions": 1}
    with pytest.raises(InputEmptyError, match="no MS2"):
        parse(mzml(others[0]))


def test_survey_peaks_come_from_the_parent_scan(parse):
    surveys = [
        spectrum(name, 1, mz=[400, mz, 600], scan=term(1000016, seconds))
        for name, mz, seconds in [("a", 499.0, 80), ("b", 500.0, 89), ("later", 501.0, 95)]
    ]
    children = [spectrum(precursors=[precursor(parent=parent)]) for parent in ("a", None, "absent")]
    found, _ = parse(mzml(*surveys, *children, spectrum(scan=term(1000016, 900))))
    assert [one.survey_mz.tolist() for one in found] == [[499], [500], [], []]
    found, _ = parse(mzxml(scan(1, 1, mz=[400, 500, 600], inside=scan(2) + scan(3))))
    assert [(one.index, one.survey_mz.tolist()) for one in found] == [(1, [500]), (2, [500])]


@pytest.mark.parametrize(
    "text",
    [
        mzml(*(spectrum(level=level, mz=GRID, intensity=BELL, kind=term(1000128)) for level in (1, 2))),
        mzxml(*(scan(level, level, mz=GRID, intensity=BELL) for level in (1, 2))),
    ],
    ids=["declared", "undeclared"],
)
def test_profiles_are_centroided(parse, text):
    (found,), _ = parse(text)
    assert [*found.mz, *found.survey_mz] == pytest.approx([500.251] * 2, abs=1e-4)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (mzml(spectrum(intensity=[1, 2])), r"spectrum 1 \(scan=7\): its peaks are damaged"),
        (FORMS["zlib"].replace("<binary>e", "<binary>A"), "damaged"),
        (FORMS["zlib"].replace("1000574", "1003780"), "zlib or MS-Numpress"),
        (FORMS["mzXML"].replace('peaksCount="3"', 'peaksCount="200000000"'), "damaged"),
        (FORMS["mzXML"].replace('"64"', '"32"'), "damaged"),
    ],
    ids=["lengths", "zlib", "zstd", "count", "precision"],
)
def test_damaged_peaks_are_refused(parse, text, cause):
    with pytest.raises(InputCorruptError, match=cause):
        parse(text)


@pytest.mark.parametrize("form", ["indexed", "mzXML", "gzip"])
def test_a_cut_anywhere_is_noticed(parse, form):
    for length in range(60, len(FORMS[form]) - 1, 7):
        with pytest.raises(InputCorruptError, match="cut off"):
            parse(FORMS[form][:length])


def test_real_files_read_as_openms_reads_them(real_data):
    paths = [*real_data.glob("*/*.mzML"), *real_data.glob("*/*.mzXML")]
    assert paths
    for path in paths:
        run = pyopenms.MSExperiment()
        (pyopenms.MzMLFile() if path.suffix == ".mzML" else pyopenms.MzXMLFile()).load(str(path), run)
        expected = [(index, one) for index, one in enumerate(run) if one.getMSLevel() == 2]
        for found, (index, theirs) in zip(read(path)[0], expected, strict=True):
            ion, (mz, intensity) = theirs.getPrecursors()[0], theirs.get_peaks()
            assert (found.index, found.spectrum_id) == (index, theirs.getNativeID())
            assert found.charges == ((ion.getCharge(),) if ion.getCharge() else ())
            assert (found.rt_seconds, found.precursor_mz) == pytest.approx((theirs.getRT(), ion.getMZ()), rel=1e-12)
            assert np.array_equal(found.mz, np.unique(mz[intensity > 0]))
            assert found.intensity.sum() == pytest.approx(intensity.sum(), rel=1e-5)


def test_the_filters_flag_for_supplemental_activation(parse):
    filters = [f"FTMS + c NSI d {flag}Full ms2 856.44@{method}50.00" for flag, method in [("sa ", "etd"), ("", "etd")]]
    assert [one.activation for one in parse(mzml(*(spectrum(scan=term(1000512, text)) for text in filters)))[0]] == [
        "EThcD",
        "ETD",
    ]


def test_a_spectrum_that_names_an_ms2_scan_as_its_parent_gets_that_ones_survey(parse):
    chain = [spectrum(name, precursors=[precursor(parent=parent)]) for name, parent in ("ba", "cb", "dc")]
    found, _ = parse(mzml(spectrum("a", 1, mz=[400, 499, 600]), spectrum("x", 1, mz=[400, 501, 600]), *chain))
    assert [one.survey_mz.tolist() for one in found] == [[499]] * 3


def test_ion_trap_scans_are_told_by_the_filter_or_else_by_the_last_analyser(parse):
    def configuration(name, *analysers):
        parts = "".join(f'<analyzer order="{order}">{term(kind)}</analyzer>' for order, kind in enumerate(analysers, 2))
        return f'<instrumentConfiguration id="{name}"><componentList>{parts}</componentList></instrumentConfiguration>'

    in_orbitrap = spectrum().replace("<scan>", '<scan instrumentConfigurationRef="o">')
    filtered = [spectrum(scan=term(1000512, f"{name}MS + c NSI d Full ms2 500.25@cid35.00")) for name in ("FT", "IT")]
    text = mzml(spectrum(), in_orbitrap, *filtered)
    assert [one.is_ion_trap for one in parse(text)[0]] == [False, False, False, True]
    text = text.replace("<run", configuration("i", 1000081, 1000083) + configuration("o", 1000083, 1000484) + "<run")
    assert [one.is_ion_trap for one in parse(text)[0]] == [True, False, False, True]
    trap = '<msInstrument msInstrumentID="1"><msMassAnalyzer value="radial ejection linear ion trap"/></msInstrument>'
    scans = scan(1, attributes='msInstrumentID="1"'), scan(2), scan(3, attributes='filterLine="FTMS + c NSI"')
    assert [(one.index, one.is_ion_trap) for one in parse(mzxml(trap, *scans))[0]] == [(0, True), (1, True), (2, False)]


@pytest.mark.parametrize("junk", ["\0\0\0\0", "????"])
def test_junk_among_the_peaks_of_a_repeated_spectrum_is_refused(parse, junk):
    with pytest.raises(InputCorruptError, match=r"spectrum 4.*damaged"):
        parse(mzml(*[spectrum()] * 3, spectrum().replace("<binary>", f"<binary>{junk}")))
