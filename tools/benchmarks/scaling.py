"""How time and memory grow with spectra and proteins, and what a photo-linker and a plugin cost."""

import argparse
import tempfile
from pathlib import Path

from tools.benchmarks import common
from tools.benchmarks.common import FUNGI, LYSATE, measure_search, ms_a_spectrum, space_for
from xl_plugin import Settings
from xl_plugin.plugins import registry

OWN_PROTEINS = LYSATE / "proteins.fasta"
LARGE = [OWN_PROTEINS, *FUNGI]
EXAMPLE_SCORER = "peak_rank"


def growth(folder: Path) -> None:
    def compare(what: str, *runs: tuple[Path, Path]) -> None:
        small, large = (measure_search(spectra, [database], folder / "r.tsv") for spectra, database in runs)
        slower, larger = large.cpu_seconds / small.cpu_seconds, large.peak_mb / small.peak_mb
        print(f"{what}: {small}; {large}")
        print(f"  {slower:.1f} times the time, {larger:.2f} times the memory")

    few = common.run_like(LYSATE.name, 1000, folder / "few.mgf")
    compare(
        "1,000 and 10,000 spectra",
        (few, OWN_PROTEINS),
        (common.run_like(LYSATE.name, 10_000, folder / "many.mgf"), OWN_PROTEINS),
    )
    databases = [common.write_proteins(folder / f"{count}.fasta", LARGE, count) for count in (2500, 25_000)]
    compare("2,500 and 25,000 proteins", *((few, database) for database in databases))


def chemistry(folder: Path) -> None:
    batches = common.spaced_batches(3)
    database = common.write_proteins(folder / "5000.fasta", LARGE, 5000)
    variants: dict[str, dict[str, str]] = {"DSS": {}}
    if EXAMPLE_SCORER in registry().additive_scorers:
        variants["DSS by the example plugin's scorer"] = {"algorithm_scorer": EXAMPLE_SCORER}
    else:
        print("The example plugin is not installed, so its scorer is left out.")
    each_ms = {}
    for name, values in variants.items():
        each_ms[name] = ms_a_spectrum(space_for([database], Settings(**values)), batches)
        print(f"{name}, 5,000 proteins: {each_ms[name]:.1f} ms a spectrum, {each_ms[name] / each_ms['DSS']:.2f} of DSS")
    for count in (500, 1500, 4500):
        space = space_for(
            [common.write_proteins(folder / "sda.fasta", LARGE, count)], Settings(cross_linker_name="SDA")
        )
        print(f"SDA, {count:,} proteins: {ms_a_spectrum(space, batches[:2]):.1f} ms a spectrum")


def main() -> None:
    parts = {part.__name__: part for part in (growth, chemistry)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    print(common.machine())
    for name in parser.parse_args().parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[name](Path(folder))


if __name__ == "__main__":
    main()
