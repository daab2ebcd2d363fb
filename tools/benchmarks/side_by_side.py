"""xl-plugin and Xolik back to back, on the same spectra and database, on one thread."""

import argparse
import re
import tempfile
from pathlib import Path
from statistics import mean

from tools.benchmarks import common
from tools.benchmarks.baseline import baseline_seconds
from tools.benchmarks.common import ECOLI, FUNGI, LYSATE, Cost, measure, measure_search, print_row, write_mzxml
from xl_plugin import Settings
from xl_plugin.model.calibration import Calibration
from xl_plugin.model.observing import calibrated_preparer

XOLIK_FLAGS = "--ms1tol 10 --ms2tol 0.02 --miss 2 --min 500 --max 5000 --xlmass 138.06808 --varmod M+15.994915"
XOLIK_SPACE = "-precursor:corrections 0 -cross_linker:residue1 K -cross_linker:residue2 K -peptide:min_mass 500"
OUR_SPECTRA, EVERY_NTH_FOR_XOLIK = 4000, 5


def _report(name: str, start_up: Cost, whole: Cost, spectra: int) -> float:
    """Start-up is the search of one light spectrum, and the cost of a spectrum is what each further one adds."""
    each_ms = (whole.cpu_seconds - start_up.cpu_seconds) * 1e3 / (spectra - 1)
    chains = "".join(re.findall(r"([\d,]+) chains", whole.output)) or "not printed"
    print_row(name, chains, spectra, f"{start_up.cpu_seconds:.1f} s", f"{each_ms:.2f} ms", f"{whole.peak_mb:,.0f} MB")
    return each_ms


def _baseline_ms(database: Path) -> float:
    sites = {"cross_linker_residue1": "K", "cross_linker_residue2": "K"}
    settings = Settings(precursor_corrections=0, peptide_min_mass=500, **sites)
    space, preparer = common.space_for([database], settings), calibrated_preparer(settings, False, Calibration())
    precursors = [preparer.precursors(spectrum)[0] for (spectrum,) in common.spaced_batches(8, 1)]
    return 1e3 * mean(baseline_seconds(space, precursor) for precursor in precursors)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--xolik", type=Path, help="the Xolik program; without it, our compiled baseline stands in")
    xolik = parser.parse_args().xolik
    real, lysate = common.load_spectra(LYSATE / "spectra.mgf"), LYSATE / "proteins.fasta"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        large, table = common.write_proteins(folder / "large.fasta", [lysate, *FUNGI]), folder / "matches.tsv"
        one = write_mzxml([min(real, key=lambda item: item.precursor_mz * item.charges[0])], folder / "one.mzXML")
        some = write_mzxml(real[::EVERY_NTH_FOR_XOLIK], folder / "some.mzXML")
        every = write_mzxml(real, folder / "every.mzXML")
        many = write_mzxml(common.repeated(real, OUR_SPECTRA), folder / "many.mzXML")
        measure_search(some, [lysate], table)  # Compiles the kernels, if need be.

        def theirs(spectra: Path, database: Path, *flags: str) -> Cost:
            return measure(
                xolik, "-d", database, "-s", spectra, "-o", folder / "xolik.csv", *XOLIK_FLAGS.split(), *flags
            )

        def ours(spectra: Path, *flags: str) -> Cost:
            return measure_search(spectra, [large], table, *XOLIK_SPACE.split(), *flags)

        print(common.machine())
        print_row("engine", "chains", "spectra", "start-up", "a spectrum", "peak memory")
        if xolik:
            their_ms = _report(
                "Xolik", *(theirs(path, large, "--noevalue") for path in (one, some)), len(real[::EVERY_NTH_FOR_XOLIK])
            )
        else:
            their_ms = _baseline_ms(large)
            print(f"No --xolik: ratios are against our compiled ion-by-ion baseline, {their_ms:,.0f} ms a spectrum.")
        like_for_like = ("-cross_linker:mono_links_on_chains", "false")
        for label, flags in (("xl-plugin", ()), ("xl-plugin, no mono-links on chains", like_for_like)):
            our_ms = _report(label, ours(one, *flags), ours(many, *flags), OUR_SPECTRA)
            print(f"  {their_ms / our_ms:.0f} times faster a spectrum")
        default = measure_search(LYSATE / "spectra.mgf", [lysate, ECOLI, *FUNGI], table)
        each_ms = default.cpu_seconds * 1e3 / len(real)
        print(f"Default search of the lysate with all four proteomes: {default}")
        print(f"  {each_ms:.0f} ms a spectrum with start-up, {their_ms / each_ms:.0f} times less")
        outputs = ("-out_idXML", folder / "r.idXML", "-out_pin", folder / "r.pin")
        default = measure_search(LYSATE / "spectra.mgf", [lysate], table, *outputs)
        print(f"Default search of the lysate alone: {default}")
        for flags in ((), ("--noevalue",)) if xolik else ():
            cost = theirs(every, lysate, *flags)
            print("  Xolik", *flags, f"{cost}: {cost.cpu_seconds / default.cpu_seconds:.1f} times the CPU time")


if __name__ == "__main__":
    main()
