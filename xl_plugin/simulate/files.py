"""Writes simulated spectra and proteins."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from xl_plugin.amounts.scans import Scan
from xl_plugin.database.protein import Protein
from xl_plugin.plugins.formats import Spectrum

_FASTA_WIDTH = 60
_FIRST_SURVEY_NUMBER = 1_000_001
_OPENMS_ACTIVATIONS = {"HCD": ["HCID"], "CID": ["CID"], "ETD": ["ETD"], "EThcD": ["ETD", "HCID"]}


def write_fasta(proteins: Iterable[Protein], path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="\n") as file:
        for protein in proteins:
            file.write(f">{protein.accession} {protein.description}\n")
            for start in range(0, len(protein.sequence), _FASTA_WIDTH):
                file.write(protein.sequence[start : start + _FASTA_WIDTH] + "\n")


def write_mgf(spectra: Iterable[Spectrum], path: Path) -> None:
    """MGF has no field for the activation, so a search of ETD spectra needs `-fragment:activation`."""
    with path.open("w", encoding="utf-8", newline="\n") as file:
        for spectrum in spectra:
            numbers = np.column_stack([spectrum.mz, spectrum.intensity]).ravel().tolist()
            peaks = "%.4f %d\n" * len(spectrum.mz) % tuple(numbers)
            file.write(
                f"BEGIN IONS\nTITLE={spectrum.spectrum_id}\nPEPMASS={spectrum.precursor_mz:.6f}\n"
                f"CHARGE={spectrum.charges[0]}+\nRTINSECONDS={spectrum.rt_seconds:.2f}\nSCANS={spectrum.scan}\n"
                f"{peaks}END IONS\n"
            )


def write_mzml(spectra: Iterable[Spectrum], path: Path, surveys: Iterable[Scan] = ()) -> None:
    """With MS1 scans in `surveys`, all are written in order of time."""
    import pyopenms

    # It moved into Precursor after pyOpenMS 3.3.
    methods = getattr(pyopenms.Precursor, "ActivationMethod", None) or pyopenms.ActivationMethod
    run = pyopenms.MSExperiment()

    def new_scan(level: int, number: int, source: Scan | Spectrum) -> Any:
        scan = pyopenms.MSSpectrum()
        scan.setMSLevel(level)
        scan.setType(pyopenms.SpectrumSettings.SpectrumType.CENTROID)
        scan.setNativeID(f"scan={number}")
        scan.setRT(source.rt_seconds)
        scan.set_peaks((source.mz, source.intensity))
        return scan

    for number, survey in enumerate(surveys, _FIRST_SURVEY_NUMBER):
        run.addSpectrum(new_scan(1, number, survey))
    has_surveys = run.size() > 0
    for spectrum in spectra:
        precursor = pyopenms.Precursor()
        precursor.setMZ(spectrum.precursor_mz)
        precursor.setCharge(spectrum.charges[0])
        precursor.setActivationMethods({getattr(methods, name) for name in _OPENMS_ACTIVATIONS[spectrum.activation]})
        scan = new_scan(2, spectrum.scan, spectrum)
        scan.setPrecursors([precursor])
        run.addSpectrum(scan)
    if has_surveys:
        run.sortSpectra(False)
    pyopenms.MzMLFile().store(str(path), run)
