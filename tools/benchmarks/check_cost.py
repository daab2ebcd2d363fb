"""What the check of the settings adds to a search. Give the number of spectra of the large one; 20,000 by default."""

import sys
import tempfile
from functools import partial
from pathlib import Path

from tools.benchmarks.common import DATA, machine, measure_search, medians, print_row, run_like

SETS = ("polii_bs3", "ecoli_bs3_lysate")
ROUNDS = 3


def main(large: int) -> None:
    print(machine())
    print_row("set", "spectra", "without, s", "with, s", "added")
    with tempfile.TemporaryDirectory() as folder:
        for name in SETS:
            mixture = run_like(name, large, Path(folder, "run.mgf"))
            for label, path in (("picked", DATA / name / "spectra.mgf"), (f"{large:,} run-like", mixture)):
                search = partial(
                    measure_search, path, [DATA / name / "proteins.fasta"], Path(folder, "r.tsv"), "-threads", 2
                )
                commands = (partial(search, "-algorithm:check_settings", flag) for flag in ("false", "true"))
                without, checked = (cost.wall_seconds for cost in medians(ROUNDS, *commands))
                print_row(name, label, f"{without:.1f}", f"{checked:.1f}", f"{checked / without - 1:.0%}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 20_000)
