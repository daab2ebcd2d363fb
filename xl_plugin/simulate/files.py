"""Writes simulated spectra and proteins."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from xl_plugin.database.protein import Protein
from xl_plugin.spectra.spectrum import Spectrum

_FASTA_WIDTH = 60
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


def write_mzml(spectra: Iterable[Spectrum], path: Path) -> None:
    import pyopenms

    # It moved into Precursor after pyOpenMS 3.3.
    methods = getattr(pyopenms.Precursor, "ActivationMethod", None) or pyopenms.ActivationMethod
    run = pyopenms.MSExperiment()
    for spectrum in spectra:
        precursor = pyopenms.Precursor()
        precursor.setMZ(spectrum.precursor_mz)
        precursor.setCharge(spectrum.charges[0])
        precursor.setActivationMethods({getattr(methods, name) for name in _OPENMS_ACTIVATIONS[spectrum.activation]})
        scan = pyopenms.MSSpectrum()
        scan.setMSLevel(2)
        scan.setType(pyopenms.SpectrumSettings.SpectrumType.CENTROID)
        scan.setNativeID(f"scan={spectrum.scan}")
        scan.setRT(spectrum.rt_seconds)
        scan.setPrecursors([precursor])
        scan.set_peaks((spectrum.mz, spectrum.intensity))
        run.addSpectrum(scan)
    pyopenms.MzMLFile().store(str(path), run)
