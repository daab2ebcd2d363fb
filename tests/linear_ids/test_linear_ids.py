import csv
import math
from dataclasses import replace

import numpy as np
import pyopenms
import pytest

from tests.spectra.readers.files import read
from xl_plugin.chemistry.masses import ISOTOPE_STEP_DA, PROTON_DA
from xl_plugin.database.decoys import load_database
from xl_plugin.errors import IncompatibleInputError, InputCorruptError
from xl_plugin.linear_ids.hits import LinearId
from xl_plugin.linear_ids.runs import RunIds, measure_offsets, narrow_database, read_linear_ids
from xl_plugin.plugins.formats import Spectrum
from xl_plugin.settings import Settings

PEPTIDE = LinearId("LVNELTEFAK", 2, ("P1",), "scan=7", 90.0, 582.319, "here")
SPECTRUM = Spectrum(3, 7, "controllerType=0 scan=7", 90.0, 582.319, (2,), np.ones(1), np.ones(1))


def store(path, hits, score_type="q-value", higher_is_better=False, sources=()):
    """Has OpenMS write one identification for each (score, meta values), the first at 0 s, the next at 1 s."""
    search, records = pyopenms.ProteinIdentification(), pyopenms.PeptideIdentificationList()
    search.setIdentifier("search")
    if sources:
        search.setPrimaryMSRunPath(list(sources))
    for number, (score, values) in enumerate(hits):
        hit, record = pyopenms.PeptideHit(), pyopenms.PeptideIdentification()
        hit.setSequence(pyopenms.AASequence.fromString("PEPTIDEK"))
        hit.setScore(score)
        for name, value in values.items():
            (record if name == "id_merge_index" else hit).setMetaValue(name, value)
        record.setIdentifier("search")
        record.setScoreType(score_type)
        record.setHigherScoreBetter(higher_is_better)
        record.setRT(number)
        record.setHits([hit])
        records.push_back(record)
    pyopenms.IdXMLFile().store(str(path), [search], records)
    return path


def times(paths, spectra_paths, notes=None):
    runs = read_linear_ids(paths, spectra_paths, Settings(), [] if notes is None else notes)
    return [[found.rt_seconds for found in run.ids] for run in runs]


DECOY = {"target_decoy": "decoy"}


@pytest.mark.parametrize(
    ("score_type", "higher_is_better", "hits", "kept"),
    [
        ("q-value", False, [(0.01, {}), (0.02, {}), (0.0, DECOY), (0.0, {"xl_type": "cross-link"})], [0]),
        ("svm", True, [(9.0, {"MS:1001491": 0.5}), (1.0, {"MS:1001491": 0.001})], [1]),
        ("hyperscore", True, [(1.0, {}), (9.0, {}), (5.0, DECOY), (5.0, {})], [1]),
        ("expect", False, [(1.0, {}), (9.0, {}), (5.0, DECOY)], [0]),
        ("expect", False, [(1.0, {}), (0.001, {})], [1]),
        ("Posterior Error Probability", False, [(0.0, {}), (0.015, {}), (0.5, {})], [0, 1]),
    ],
)
def test_only_confident_targets_are_kept(tmp_path, score_type, higher_is_better, hits, kept):
    notes = []
    assert times([store(tmp_path / "x.idXML", hits, score_type, higher_is_better)], ["a.mzML"], notes) == [kept]
    assert not notes


def test_hits_that_cannot_be_judged_are_kept_with_a_warning(tmp_path):
    notes = []
    assert times([store(tmp_path / "x.idXML", [(3.0, {})], "xcorr", True)], ["a.mzML"], notes) == [[0]]
    assert "no q-values and no decoys" in notes[0]


def test_identifications_go_to_their_own_runs(tmp_path):
    hits = [(0.0, {"id_merge_index": number}) for number in range(3)]
    merged = store(tmp_path / "all.idXML", hits, sources=["C:\\data\\A.raw", "/data/b.mzML", "c.mzML"])
    notes = []
    assert times([merged], ["b.mgf", "d.mgf", "a.mzML.gz"], notes) == [[1], [], [0]]
    assert "c.mzML are not used" in notes[0]
    first, second = store(tmp_path / "a.idXML", [(0.0, {})]), store(tmp_path / "b.idXML", [(1.0, {}), (0.0, {})])
    assert times([first, second], ["b.mgf", "a.mgf"]) == [[1], [0]]
    assert times([first, second], ["x.mgf", "y.mgf"]) == [[0], [1]]
    with pytest.raises(IncompatibleInputError, match="which of the spectrum files"):
        times([first], ["x.mgf", "y.mgf"])


def test_a_cut_off_or_foreign_file_is_refused(tmp_path):
    path = store(tmp_path / "a.idXML", [(0.0, {})])
    for text, cause in [(path.read_text()[:-20], "cut off"), ("<MzIdentML/>", "IDFileConverter")]:
        path.write_text(text)
        with pytest.raises(InputCorruptError, match=cause):
            times([path], ["a.mgf"])


@pytest.mark.parametrize(
    ("changes", "explained"),
    [
        ({}, True),
        ({"rt_seconds": math.nan}, True),
        ({"precursor_mz": 582.319 + ISOTOPE_STEP_DA / 2}, True),
        ({"scan": 1, "rt_seconds": 90.04}, True),
        ({"scan": 1, "rt_seconds": math.nan}, False),
        ({"rt_seconds": 91.0}, False),
        ({"precursor_mz": 582.4}, False),
    ],
)
def test_a_spectrum_is_known_by_id_or_time_and_never_by_id_alone(changes, explained):
    assert (RunIds([PEPTIDE]).explaining(replace(SPECTRUM, **changes)) is PEPTIDE) == explained


def test_masses_equal_those_of_openms():
    sequence = ".(Acetyl)PEC(Carbamidomethyl)M(Oxidation)K.(Amidated)"
    found, theirs = replace(PEPTIDE, sequence=sequence), pyopenms.AASequence.fromString(sequence)
    kinds = pyopenms.Residue.ResidueType
    ions = [theirs.getPrefix(length).getMZ(1, kinds.BIon) for length in range(1, 5)]
    ions += [theirs.getSuffix(length).getMZ(1, kinds.YIon) for length in range(1, 5)]
    assert found.mass_da == pytest.approx(theirs.getMonoWeight(), abs=1e-5)
    assert found.fragment_mz == pytest.approx(sorted(ions), abs=1e-5)


def test_offsets_put_into_simulated_spectra_are_measured_even_beyond_the_tolerance():
    random = np.random.default_rng(1)
    pairs = []
    for number in range(12):
        mz = np.sort(np.concatenate([PEPTIDE.fragment_mz * (1 - 30e-6), random.uniform(100, 1200, 200)]))
        precursor_mz = (PEPTIDE.mass_da / 2 + PROTON_DA) * (1 + 12e-6) + number % 3 * ISOTOPE_STEP_DA / 2
        intensity = random.uniform(1, 9, len(mz))
        pairs.append((replace(SPECTRUM, mz=mz, intensity=intensity, precursor_mz=precursor_mz), PEPTIDE))
    offsets = measure_offsets(pairs, Settings())
    assert (offsets.precursor_ppm, offsets.fragment_ppm) == pytest.approx((12, -30), abs=0.01)
    assert measure_offsets(pairs[:3], Settings()).precursor_ppm == measure_offsets([], Settings()).fragment_ppm == 0


def test_narrowing_keeps_the_proteins_seen_and_their_decoys(tmp_path):
    (tmp_path / "db.fasta").write_text(">P1\nLVNELTEFAK\n>P2\nMKAEFVEVTK\n>P3\nGGGGK\n")
    database = load_database([tmp_path / "db.fasta"], Settings(), [])
    runs = [RunIds([PEPTIDE]), RunIds([replace(PEPTIDE, sequence="AEFVEVTK", accessions=("spelled otherwise",))])]
    kept = narrow_database(database, runs).proteins
    assert [protein.accession for protein in kept] == ["P1", "P2", "DECOY_P1", "DECOY_P2"]
    with pytest.raises(IncompatibleInputError, match="leaves nothing"):
        narrow_database(database, [RunIds([])])


def test_a_real_search_explains_the_references_spectra(real_data):
    folder, settings = real_data / "bsa_no_linker_control", Settings(ids_max_q_value=0.05)
    (run,) = read_linear_ids([folder / "BSA1_OMSSA.idXML"], [folder / "spectra.mzML"], settings, [])
    pairs = [(spectrum, found) for spectrum in read(folder / "spectra.mzML")[0] if (found := run.explaining(spectrum))]
    rows = csv.DictReader((folder / "reference.tsv").read_text().splitlines(), delimiter="\t")
    assert sorted(spectrum.scan for spectrum, _ in pairs) == sorted(int(row["scan"]) for row in rows)
    assert 0 < abs(measure_offsets(pairs, settings).precursor_ppm) < 5
