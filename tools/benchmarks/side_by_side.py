"""xl-plugin beside an earlier release and beside Xolik, in one run, on run-like spectra. Each figure is a median."""

import argparse
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from tools.benchmarks import common
from tools.benchmarks.common import FUNGI, HUMAN, LYSATE, Cost, measure, measure_search, medians, print_row, write_mzxml

XOLIK_FLAGS = (
    "--ms1tol 10 --ms2tol 0.02 --miss 2 --min 500 --max 5000 --xlmass 138.06808 --varmod M+15.994915 --noevalue"
)
XOLIK_SPACE = "-precursor:corrections 0 -cross_linker:residue1 K -cross_linker:residue2 K -peptide:min_mass 500"
UNCHECKED = ("-algorithm:check_settings", "false")
SPECTRA, EVERY_NTH_FOR_XOLIK, COMPLEX_SPECTRA = 4000, 67, 16_600
POLII = common.DATA / "polii_bs3"


class Bench:
    def __init__(self, folder: Path, options: argparse.Namespace) -> None:
        self.folder, self.options = folder, options
        self.many = common.run_like(LYSATE.name, SPECTRA, folder / "many.mgf")
        self.spectra = common.load_spectra(self.many)
        self.one = write_mzxml(
            [min(self.spectra, key=lambda item: item.precursor_mz * item.charges[0])], folder / "one.mzXML"
        )

    def search(self, spectra: Path, databases: list[Path], *flags: object, **python: Path) -> Cost:
        return measure_search(spectra, databases, self.folder / "matches.tsv", *flags, **python)

    def each_ms(self, engines: dict[str, tuple[Callable[[Path], Cost], Path]]) -> dict[str, float]:
        """Start-up is the search of one light spectrum, and a spectrum costs what each further one adds."""
        commands = [partial(run, path) for run, spectra in engines.values() for path in (self.one, spectra)]
        costs, found = medians(self.options.repeats, *commands), {}
        print_row("search", "spectra", "start-up", "a spectrum", "peak memory")
        for (name, (_, spectra)), start_up, whole in zip(engines.items(), costs[::2], costs[1::2], strict=True):
            count = len(common.load_spectra(spectra))
            found[name] = (whole.cpu_seconds - start_up.cpu_seconds) * 1e3 / (count - 1)
            print_row(
                name, f"{count:,}", f"{start_up.cpu_seconds:.1f} s", f"{found[name]:.2f} ms", f"{whole.peak_mb:,.0f} MB"
            )
        return found

    def human(self) -> None:
        engines = {
            "default": lambda path: self.search(path, HUMAN),
            "without the check": lambda path: self.search(path, HUMAN, *UNCHECKED),
            "DSSO": lambda path: self.search(path, HUMAN, "-cross_linker:name", "DSSO"),
            "DSSO without the check": lambda path: self.search(path, HUMAN, "-cross_linker:name", "DSSO", *UNCHECKED),
            "DSS and DSS-d12": lambda path: self.search(path, HUMAN, "-cross_linker:name", "DSS", "DSS-d12"),
        }
        if self.options.release:
            engines["the release's default"] = lambda path: self.search(path, HUMAN, python=self.options.release)
        times_ms = self.each_ms({name: (run, self.many) for name, run in engines.items()})
        print(*(f"{name}: {ms / times_ms['default']:.2f} times the default" for name, ms in times_ms.items()), sep="\n")

    def xolik(self) -> None:
        large = common.write_proteins(self.folder / "large.fasta", [LYSATE / "proteins.fasta", *FUNGI])
        some = write_mzxml(self.spectra[::EVERY_NTH_FOR_XOLIK], self.folder / "some.mzXML")
        theirs = (self.options.xolik, "-d", large, "-o", self.folder / "xolik.csv", *XOLIK_FLAGS.split(), "-s")
        like_for_like = (*XOLIK_SPACE.split(), *UNCHECKED, "-cross_linker:mono_links_on_chains", "false")
        times_ms = self.each_ms(
            {
                "Xolik": (partial(measure, *theirs), some),
                "xl-plugin": (lambda path: self.search(path, [large], *XOLIK_SPACE.split()), self.many),
                "with Xolik's chains and no check": (
                    lambda path: self.search(path, [large], *like_for_like),
                    self.many,
                ),
            }
        )
        print(
            *(f"{name}: {times_ms['Xolik'] / ms:.0f} times less than Xolik" for name, ms in times_ms.items()), sep="\n"
        )

    def complex(self) -> None:
        spectra = common.run_like(POLII.name, COMPLEX_SPECTRA, self.folder / "complex.mgf")
        run = partial(self.search, spectra, [POLII / "proteins.fasta"], "-threads")
        commands = {"two threads": partial(run, 2), "one thread": partial(run, 1)}
        if self.options.release:
            commands["the release on two threads"] = partial(run, 2, python=self.options.release)
        costs = medians(self.options.repeats, *commands.values())
        for name, cost in zip(commands, costs, strict=True):
            print(f"{name}: {cost}; {cost.wall_seconds / costs[0].wall_seconds:.2f} times two threads")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=("human", "xolik", "complex"))
    parser.add_argument("--release", type=Path, help="the Python of an environment with the earlier release")
    parser.add_argument("--xolik", type=Path, help="the Xolik program")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    if "xolik" in options.parts and not options.xolik:
        parser.error("the part xolik needs --xolik")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), options)
        for python in filter(None, (sys.executable, options.release)):
            # So that no timed run compiles.
            bench.search(LYSATE / "spectra.mgf", HUMAN[:1], python=python)
        print(common.machine())
        for part in options.parts:
            getattr(bench, part)()


if __name__ == "__main__":
    main()
