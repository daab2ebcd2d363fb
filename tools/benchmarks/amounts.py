"""Our heavy-to-light ratios on a real DSS-d0/d12 run, beside those of the OpenMS features that come with it."""

import pyopenms

from tools.benchmarks.common import DATA
from xl_plugin import Settings, search
from xl_plugin.chemistry.masses import PROTON_DA, formula_mass_da

FOLDER = DATA / "openms_dss_d0d12"
SHIFT_DA = formula_mass_da("D12H-12")


def main() -> None:
    settings = Settings(
        amounts=True,
        cross_linker_name=("DSS", "DSS-d12"),
        fragment_mass_tolerance=0.3,
        fragment_mass_tolerance_unit="Da",
    )
    matches = search(FOLDER / "spectra.mzML", FOLDER / "proteins.fasta", settings)
    ours = matches.query("q_value <= 0.01 and heavy_to_light > 0").drop_duplicates(["peptide_a", "charge"])
    pyopenms.ConsensusXMLFile().load(str(FOLDER / "OpenPepXL_input.consensusXML"), pairs := pyopenms.ConsensusMap())
    print("| light m/z | charge | ours | OpenMS | factor |\n| --- | --- | --- | --- | --- |")
    for match in ours.to_dict("records"):
        mz = (match["calculated_mass_da"] - SHIFT_DA * (match["linker"] != "DSS")) / match["charge"] + PROTON_DA
        for light, heavy in (pair.getFeatureList() for pair in pairs):
            is_within = match["peak_start_seconds"] <= light.getRT() <= match["peak_end_seconds"]
            if abs(light.getMZ() / mz - 1) < 1e-5 and is_within:
                ratio, theirs = match["heavy_to_light"], heavy.getIntensity() / light.getIntensity()
                print(f"| {mz:.3f} | {match['charge']} | {ratio:.2f} | {theirs:.2f} | {ratio / theirs:.1f} |")


if __name__ == "__main__":
    main()
