"""Stated against known error: on run-like mixtures of the real spectra, and on checks that move no precursor."""

import logging
import tempfile
from pathlib import Path

from tests import truth
from tools.benchmarks.common import DATA, print_row
from xl_plugin import Settings, search
from xl_plugin.database.fasta import read_fasta
from xl_plugin.simulate.files import write_fasta

CASES, SEEDS, RATES = (truth.LYSATE, truth.POLII, truth.LIBRARY, truth.DSSO), (1, 2, 3), (0.01, 0.05)


def mixtures() -> None:
    results = [truth.search_mixture(DATA, case, seed) for case in CASES for seed in SEEDS]
    by_rate = [truth.counted(DATA, results, fdr) for fdr in RATES]
    print_row("class", *(f"{what} at {fdr:.0%}" for fdr in RATES for what in ("accepted", "false", "allowed")))
    for name in by_rate[0]:
        print_row(name, *(f"{count:,}" for figures in by_rate for count in figures[name].values()))
    true = sum(one["accepted"] - one["false"] for name, one in by_rate[0].items() if name != "residue pairs")
    print(f"True links at 1%: {true:,}\n")


def without_the_largest_subunits(folder: Path) -> None:
    """A link is known to be false if the search with all twelve is sure that its spectrum holds a missing peptide."""
    spectra, fasta = (DATA / truth.POLII.folder / name for name in ("spectra.mgf", "proteins.fasta"))
    *kept, second, first = sorted(read_fasta([fasta], []), key=lambda protein: len(protein.sequence))
    write_fasta(kept, folder / "ten.fasta")
    whole, partial = (search(spectra, path, Settings(), threads=2) for path in (fasta, folder / "ten.fasta"))
    sure, missing = whole.query("decoys == 0 and q_value <= 0.01"), [first.accession, second.accession]
    unanswerable = sure["index"][sure["proteins_a"].isin(missing) | sure["proteins_b"].isin(missing)]
    cells = []
    for fdr in RATES:
        links = partial.query("type == 'cross-link' and decoys == 0 and q_value <= @fdr")
        allowed = truth.shared_tool(DATA, "judge").poisson_bound(fdr * len(links))
        cells += [len(links), links["index"].isin(unanswerable).sum(), allowed]
    print_row(f"Pol II without its two largest subunits, which {len(unanswerable)} spectra hold", *cells)


def unmoved() -> None:
    cases = {
        "lysate and yeast": truth.LYSATE._replace(foreign=truth.FUNGI[:1]),
        "Pol II and E. coli": truth.POLII,
        "library and E. coli": truth.LIBRARY,
        "DSSO and E. coli": truth.DSSO,
    }
    for name, case in cases.items():
        matches, cells = truth.search(DATA, case), []
        for figures in (truth.judged(DATA, case, matches, fdr) for fdr in RATES):
            cells += [figures["accepted"], max(figures["foreign"], figures.get("off_library", 0)), figures["allowed"]]
        print_row(name, *cells)
    with tempfile.TemporaryDirectory() as folder:
        without_the_largest_subunits(Path(folder))
    for name, case in (("human, no linker", truth.HUMAN_NO_LINKER), ("albumin, no linker", truth.NO_LINKER)):
        links = truth.search(DATA, case).query("type == 'cross-link' and decoys == 0")
        print_row(name, *(cell for fdr in RATES for cell in [(links["q_value"] <= fdr).sum()] * 2 + [0]))


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    mixtures()
    unmoved()
