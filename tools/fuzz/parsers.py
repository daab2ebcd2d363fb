"""Coverage-guided fuzzing of one parser: any bytes must give sound records or one of our own errors.

    python tools/fuzz/parsers.py mgf -max_total_time=600

Options after the format go to libFuzzer, which saves an input that fails in the current folder.
"""

import logging
import sys
import tempfile
import warnings
from collections import Counter
from contextlib import suppress
from pathlib import Path

import atheris
import numpy as np

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT))

with atheris.instrument_imports(include=["xl_plugin"]):
    from tests.results.made_up import every_kind, finished, written
    from tests.spectra.readers.files import mzml, mzxml, scan, spectrum
    from xl_plugin.database.decoy_tags import target_accession
    from xl_plugin.database.decoys import load_database
    from xl_plugin.errors import XLPluginError
    from xl_plugin.linear_ids.runs import read_linear_ids
    from xl_plugin.results.idxml_reader import read_idxml
    from xl_plugin.settings import Settings
    from xl_plugin.spectra.readers import read_spectra
    from xl_plugin.topp.param_xml import read_items

SETTINGS = Settings(decoy_method="shuffle")
MGF = "CHARGE=2+ and 3+\nBEGIN IONS\nTITLE=a.7.7.3\nPEPMASS=500.25 9 3+\nRTINSECONDS=8-9\n100.5 1\n200,5 2\nEND IONS\n"
MS2 = "H\tx\nS\t7\t7\t500.25\nI\tRTime\t1.5\nZ\t3\t1498.74\nZ\t2\t999.5\n100.5 1.0\n200.5 2.0\n"
FASTA = ";c\n>sp|P1|A one\nMKPEP\ntider*\n>rev_sp|P1|A\nREDITPEPKM\n>b 1\nAK\n>b 2\nCK\n>DECOY_x\nKA\n>\nXU\n"
LINEAR_IDXML = (
    '<IdXML><IdentificationRun><ProteinHit id="p" accession="P1"/><UserParam name="spectra_data" value="[a.mgf]"/>'
    '<PeptideIdentification score_type="pep" RT="9" MZ="500"><PeptideHit score="0" sequence="AK" charge="2" '
    'protein_refs="p"><UserParam name="target_decoy" value="target"/></PeptideHit></PeptideIdentification>'
    "</IdentificationRun></IdXML>"
)
OPENPEPXL_IDXML = """<IdXML>
<SearchParameters id="s" db="a.fasta" enzyme="trypsin" precursor_peak_tolerance="0.01" peak_mass_tolerance="0.2">
<FixedModification name="Carbamidomethyl (C)"/><UserParam name="decoy_string" value="decoy_"/>
<UserParam name="cross_link:mass" value="138.068"/><UserParam name="extra_features" value="score"/>
<UserParam name="cross_link:residue1" value="[K]"/><UserParam name="cross_link:residue2" value="[K]"/>
</SearchParameters><IdentificationRun search_parameters_ref="s"><ProteinIdentification>
<ProteinHit id="p" accession="P1"/><UserParam name="spectra_data" value="[a.mzML]"/></ProteinIdentification>
<PeptideIdentification MZ="500" RT="9" spectrum_reference="scan=7">
<PeptideHit score="1" sequence="AKM(Oxidation)R" charge="3" start="0" protein_refs="p">
<UserParam name="spectrum_index" value="6"/><UserParam name="xl_type" value="cross-link"/>
<UserParam name="xl_mass" value="138.068"/><UserParam name="xl_pos1" value="1"/><UserParam name="xl_pos2" value="1"/>
<UserParam name="sequence_beta" value="GKR"/><UserParam name="accessions_beta" value="P1"/>
<UserParam name="BetaPepEv:start" value="9"/></PeptideHit></PeptideIdentification></IdentificationRun></IdXML>"""


def own_idxml():
    with tempfile.TemporaryDirectory() as folder:
        return written(finished(every_kind()[:2]), "out_idXML", Path(folder) / "seed.idXML").read_text()


def check_spectrum(found):
    assert len(found.mz) == len(found.intensity) > 0
    assert np.all(np.diff(found.mz, prepend=0) > 0)
    assert np.all((found.intensity > 0) & np.isfinite(found.intensity))
    assert 0 < found.precursor_mz < np.inf
    assert all(charge > 0 for charge in found.charges)


def check_spectra(path):
    read_spectra(path, check_spectrum, Counter())


def check_database(path):
    database = load_database([path], SETTINGS, [])
    targets = [protein for protein in database.proteins if protein.decoy_of is None]
    assert len({protein.accession for protein in database.proteins}) == len(targets) * (1 + database.decoy_ratio)
    for protein in database.proteins:
        assert protein.sequence.isalpha() and protein.sequence.isupper()
        name = target_accession(protein.accession, database.decoy_string, database.decoy_prefix)
        assert name == (protein.decoy_of or protein.accession)


def check_results(path):
    for result in read_idxml(path):
        assert set(result.matches["run"]) <= {run.name for run in result.runs}


FORMATS = {
    "mgf": (check_spectra, [MGF, MGF.replace(",", ".") * 2]),
    "ms2": (check_spectra, [MS2, MS2 * 2]),
    "mzml": (check_spectra, [mzml(spectrum(level=1), *[spectrum(packed=True)] * count) for count in (1, 3)]),
    "mzxml": (check_spectra, [mzxml(scan(1, 1), scan(packed=True))]),
    "fasta": (check_database, [FASTA]),
    "idxml": (lambda path: read_linear_ids([path], ["a.mgf"], SETTINGS, []), [LINEAR_IDXML]),
    "idxml-results": (check_results, [own_idxml(), OPENPEPXL_IDXML]),
    "ini": (read_items, [(ROOT / "docs/examples/xolik.ini").read_text()]),
}


def main():
    if len(sys.argv) < 2 or sys.argv[1] not in FORMATS:
        sys.exit(f"{__doc__}\nFormats: {', '.join(FORMATS)}")
    check, seeds = FORMATS[sys.argv[1]]
    logging.disable()
    warnings.simplefilter("error", RuntimeWarning)
    # libFuzzer ends the process itself, so the folder outlives it.
    folder = Path(tempfile.mkdtemp(prefix="xl-plugin-fuzz-"))
    corpus, path = folder / "corpus", folder / "input"
    corpus.mkdir()
    for number, seed in enumerate(seeds):
        (corpus / str(number)).write_text(seed)

    def run(data):
        path.write_bytes(data)
        with suppress(XLPluginError):
            check(path)

    atheris.Setup([sys.argv[0], "-timeout=10", *sys.argv[2:], str(corpus)], run)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
