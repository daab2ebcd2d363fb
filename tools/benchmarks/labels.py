"""What `-peptide:label` costs: whole searches of run-like lysate spectra against the human proteome, on one thread."""

import argparse
import tempfile
from pathlib import Path
from statistics import median

from tools.benchmarks.common import (
    DATA,
    LYSATE,
    machine,
    measure_search,
    print_row,
    run_like,
    write_proteins,
)

LABELS = ("", "15N", "K8R10")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--spectra", type=int, default=2000)
    parser.add_argument("--proteins", type=int, help="human proteins; all by default")
    parser.add_argument("--repeats", type=int, default=3)
    size = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        spectra, human, table = (Path(name, file) for file in ("spectra.mgf", "human.fasta", "matches.tsv"))
        run_like(LYSATE.name, size.spectra, spectra)
        write_proteins(human, [DATA / "human_no_linker" / "proteins.fasta.gz"], size.proteins)
        measure_search(spectra, [LYSATE / "proteins.fasta"], table)  # So that no timed run compiles.
        databases = [LYSATE / "proteins.fasta", human]
        rounds = [
            [measure_search(spectra, databases, table, "-peptide:label", label) for label in LABELS]
            for _ in range(size.repeats)
        ]
    seconds = [median(cost.cpu_seconds for cost in costs) for costs in zip(*rounds, strict=True)]
    print(f"{machine()}; {size.spectra:,} spectra; median of {size.repeats}")
    print_row("label", "CPU (s)", "times unlabelled", "peak memory (MB)")
    for label, own, cost in zip(LABELS, seconds, rounds[0], strict=True):
        print_row(label or "none", f"{own:.1f}", f"{own / seconds[0]:.2f}", f"{cost.peak_mb:.0f}")


if __name__ == "__main__":
    main()
