"""How time and memory grow with threads, spectra and proteins, and what other chemistries and a plugin cost."""

import argparse
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tools.benchmarks import common
from tools.benchmarks.common import FUNGI, LYSATE, measure_search, ms_a_spectrum, space_for, write_mzxml
from tools.benchmarks.side_by_side import XOLIK_SPACE
from xl_plugin import Settings
from xl_plugin.engine.workers import Batch, Searcher, search_on_threads
from xl_plugin.model.calibration import Calibration
from xl_plugin.plugins import registry

OWN_PROTEINS = LYSATE / "proteins.fasta"
LARGE = [OWN_PROTEINS, *FUNGI]
EXAMPLE_SCORER = "peak_rank"


def _spectra(folder: Path, count: int) -> Path:
    return write_mzxml(common.repeated(common.load_spectra(LYSATE / "spectra.mgf"), count), folder / f"{count}.mzXML")


def threads(folder: Path) -> None:
    """Searching alone, with the default settings; then whole commands in Xolik's search space."""
    searcher = Searcher(space_for(LARGE, Settings()))
    batches = [Batch(spectra, Calibration(), False) for spectra in reversed(common.spaced_batches(10))]
    searcher(batches[-1])
    seconds = {}
    for count in (1, 2):
        start = time.perf_counter()
        list(search_on_threads(searcher, count, enumerate(batches)))
        seconds[count] = time.perf_counter() - start
    print(
        f"searching: {seconds[1]:.1f} s on one thread, {seconds[2]:.1f} s on two: {seconds[1] / seconds[2]:.2f} times"
    )
    del searcher
    spectra = _spectra(folder, 4000)

    def run(name: str, count: int = 1) -> common.Cost:
        return measure_search(spectra, LARGE, folder / f"{name}.tsv", *XOLIK_SPACE.split(), "-threads", count)

    one, two = run("one"), run("two", 2)
    with ThreadPoolExecutor(2) as pool:
        apart = max(cost.wall_seconds for cost in pool.map(run, "ab"))
    print(f"whole command, one thread: {one}; two: {two}: {one.wall_seconds / two.wall_seconds:.2f} times")
    print(f"two processes at once: {2 * one.wall_seconds / apart:.2f} times the work of one")


def growth(folder: Path) -> None:
    def compare(what: str, *runs: tuple[Path, Path]) -> None:
        small, large = (measure_search(spectra, [database], folder / "r.tsv") for spectra, database in runs)
        slower, larger = large.cpu_seconds / small.cpu_seconds, large.peak_mb / small.peak_mb
        print(f"{what}: {small}; {large}")
        print(f"  {slower:.1f} times the time, {larger:.2f} times the memory")

    few = _spectra(folder, 1000)
    compare("1,000 and 10,000 spectra", (few, OWN_PROTEINS), (_spectra(folder, 10_000), OWN_PROTEINS))
    databases = [common.write_proteins(folder / f"{count}.fasta", LARGE, count) for count in (2500, 25_000)]
    compare("2,500 and 25,000 proteins", *((few, database) for database in databases))


def long_run(folder: Path) -> None:
    print("30,000 spectra:", measure_search(_spectra(folder, 30_000), LARGE, folder / "r.tsv", "-threads", 2))


def chemistry(folder: Path) -> None:
    batches = common.spaced_batches(3)
    database = common.write_proteins(folder / "5000.fasta", LARGE, 5000)
    variants = {
        "DSS": {},
        "DSSO": {"cross_linker_name": "DSSO"},
        "DSS and DSS-d12": {"cross_linker_name": ("DSS", "DSS-d12")},
    }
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
    parts = {part.__name__: part for part in (threads, growth, chemistry, long_run)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    print(common.machine())
    for name in parser.parse_args().parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[name](Path(folder))


if __name__ == "__main__":
    main()
