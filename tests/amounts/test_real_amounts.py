"""Real MS1 scans."""

import numpy as np
import pytest

from xl_plugin.amounts.scans import read_scans
from xl_plugin.engine.search import run_search
from xl_plugin.settings import Settings


def test_the_light_and_heavy_spectra_of_a_link_agree_with_its_plain_chromatograms(real_data):
    """The plain ratio is that of the two forms' second isotope peaks, summed over the stretch in which they elute."""
    folder, scans = real_data / "openms_dss_d0d12", []
    settings = Settings(
        amounts=True,
        cross_linker_name=("DSS", "DSS-d12"),
        fragment_mass_tolerance=0.3,
        fragment_mass_tolerance_unit="Da",
    )
    matches = run_search([folder / "spectra.mzML"], [folder / "proteins.fasta"], settings).matches
    read_scans(str(folder / "spectra.mzML"), "mzML", scans.append)

    def summed(mz):
        return sum(scan.intensity[np.abs(scan.mz / mz - 1) < 1e-5].sum() for scan in scans if scan.rt_seconds < 2140)

    links = matches.query("peptide_a == 'FIVKASSGPR' and heavy_to_light > 0")
    plain = (summed(725.4424) + summed(544.3336)) / (summed(721.4173) + summed(541.3148))
    assert len(set(zip(links["linker"], links["charge"], strict=True))) == 4
    assert links["heavy_to_light"].nunique() == 1
    assert links["heavy_to_light"].iloc[0] == pytest.approx(plain, rel=0.15)
