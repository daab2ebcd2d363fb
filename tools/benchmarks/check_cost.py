"""What the check of the settings adds to a search. Give the number of spectra of the large one; 20,000 by default."""

import sys
import tempfile
from pathlib import Path

from common import DATA, load_spectra, machine, measure_search, print_row, repeated

from xl_plugin.simulate.files import write_mgf

SETS = (("polii_bs3", "BS3"), ("ecoli_bs3_lysate", "BS3"))
ROUNDS = 3


def main(large: int) -> None:
    print(machine())
    print_row("set", "spectra", "without, s", "with, s", "added")
    print_row(*["---"] * 5)
    with tempfile.TemporaryDirectory() as folder:
        path, table = Path(folder, "spectra.mgf"), Path(folder, "matches.tsv")
        for name, linker in SETS:
            spectra = load_spectra(DATA / name / "spectra.mgf")
            for count in (min(len(spectra), large), large):
                write_mgf(list(repeated(spectra, count)), path)
                search = (path, [DATA / name / "proteins.fasta"], table, "-cross_linker:name", linker, "-threads", 2)
                without, checked = (
                    min(measure_search(*search, "-algorithm:check_settings", flag).wall_seconds for _ in range(ROUNDS))
                    for flag in ("false", "true")
                )
                print_row(name, f"{count:,}", f"{without:.1f}", f"{checked:.1f}", f"{checked / without - 1:.0%}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 20_000)
