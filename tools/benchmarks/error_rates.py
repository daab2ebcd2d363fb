"""Searches simulated spectra and sets the true error at each level beside the stated one. Prints a Markdown table."""

import argparse
import math
import random
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from xl_plugin import Settings
from xl_plugin.confidence.levels import peptide_pairs, protein_pairs, residue_pairs
from xl_plugin.engine.search import run_search
from xl_plugin.null_table import LINK_CLASSES
from xl_plugin.search_result import SearchResult
from xl_plugin.simulate import Design, Simulation, random_proteins, simulate

RATES = (0.01, 0.05)
HOMOLOGUE_SHARE = 0.1
MUTATED_SHARE = 0.05


class Measurement(NamedTuple):
    level: str
    fdr_class: str
    rate: float
    accepted: int
    false: int

    def holds(self, deviations: float) -> bool:
        """Whether the error is within the rate. Both false targets and decoys vary by chance."""
        allowed = self.rate * self.accepted
        return self.false <= allowed + deviations * math.sqrt(2 * allowed)


def experiment(spectra: int, proteins: int, seed: int) -> Simulation:
    """Some proteins are mutated copies of others, so that peptides are shared."""
    chance = random.Random(seed)
    database = list(random_proteins(proteins, seed, Design.protein_length))
    for place in range(round(HOMOLOGUE_SHARE * proteins)):
        original = database[-1 - place].sequence
        mutated = "".join(chance.choice(original) if chance.random() < MUTATED_SHARE else one for one in original)
        database[place] = replace(database[place], sequence=mutated)
    return simulate(Design(spectra=spectra, seed=seed), database)


def searched(simulation: Simulation, threads: int = 1) -> SearchResult:
    with tempfile.TemporaryDirectory() as folder:
        spectra_path, fasta_path, _ = simulation.write(Path(folder))
        return run_search([spectra_path], [fasta_path], Settings(), threads=threads)


def measure(simulation: Simulation, result: SearchResult) -> list[Measurement]:
    found = []
    for level, table in _marked(simulation, result):
        for fdr_class, rate in product(("inter",) if level == "protein pairs" else LINK_CLASSES, RATES):
            right = table["right"][
                (table["fdr_class"] == fdr_class) & (table["decoys"] == 0) & (table["q_value"] <= rate)
            ]
            found.append(Measurement(level, fdr_class, rate, len(right), len(right) - int(right.sum())))
    return found


def _marked(simulation: Simulation, result: SearchResult) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each level's table with a column `right`. A pair of groups is right if any pair of their members is."""

    def marked(table: pd.DataFrame, truth: set, members) -> pd.DataFrame:
        pairs = (product(members(row, "a"), members(row, "b")) for row in table.to_dict("records"))
        return table.assign(right=[any(frozenset(pair) in truth for pair in options) for options in pairs])

    def peptides(row: dict, side: str) -> list[str]:
        return [row[f"peptide_{side}"].replace("I", "L")]

    def proteins(row: dict, side: str) -> list[str]:
        return row[f"proteins_{side}"].split(";")

    def residues(row: dict, side: str) -> list[tuple[str, int]]:
        return list(zip(proteins(row, side), map(int, row[f"positions_{side}"].split(";")), strict=True))

    true_peptides = {frozenset(peptide.replace("I", "L") for peptide in pair) for pair in simulation.peptide_pairs}
    yield "spectrum matches", result.matches.assign(right=simulation.correct(result.matches))
    yield "peptide pairs", marked(peptide_pairs(result).table, true_peptides, peptides)
    yield "residue pairs", marked(residue_pairs(result).table, simulation.residue_pairs, residues)
    yield "protein pairs", marked(protein_pairs(result).table, simulation.protein_pairs, proteins)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in (("spectra", 50_000), ("proteins", 300), ("seed", 1), ("threads", 1)):
        parser.add_argument(f"--{name}", type=int, default=default)
    options = parser.parse_args()
    simulation = experiment(options.spectra, options.proteins, options.seed)
    result = searched(simulation, options.threads)
    print(f"Score: {result.score_name}\n")
    print("| level | class | stated | accepted | false | true error | within sampling error |\n" + "|---" * 7 + "|")
    for one in measure(simulation, result):
        print(
            f"| {one.level} | {one.fdr_class} | {one.rate:.0%} | {one.accepted:,} | {one.false} "
            f"| {one.false / max(one.accepted, 1):.2%} | {'yes' if one.holds(2) else 'no'} |"
        )


if __name__ == "__main__":
    main()
