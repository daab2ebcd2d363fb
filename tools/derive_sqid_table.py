#!/usr/bin/env python3
"""Derive the table of the `sqid` scorer: how much likelier a bond is to give a strong peak, by the residues around it.

It searches each data set with the default settings and counts over the bonds of the cross-links accepted at 1% FDR.
A data set is a folder with `spectra.mgf` and `proteins.fasta`, linked with DSS or BS3.
"""

import argparse
import json
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from xl_plugin import Settings, search
from xl_plugin.chemistry.modifications import parse_modifications
from xl_plugin.model.calibration import Calibration
from xl_plugin.model.observing import calibrated_preparer
from xl_plugin.plugins.formats import Spectrum
from xl_plugin.scorers import sqid
from xl_plugin.scorers.ion_matching import match_ions
from xl_plugin.simulate.plain_ions import LinkedChain, candidate_ions
from xl_plugin.spectra.readers import read_spectra

PRIOR_BONDS = 30
"""Each residue starts with this many average bonds, so that a rare one stays near 1."""


def bonds(folder: Path) -> Iterator[dict[str, object]]:
    """The bonds of each distinct pair and charge, from its best spectrum, so that no abundant pair dominates."""
    settings, spectra = Settings(), list[Spectrum]()
    read_spectra(folder / "spectra.mgf", spectra.append, Counter())
    by_index, preparer = {item.index: item for item in spectra}, calibrated_preparer(settings, False, Calibration())
    matches = search(folder / "spectra.mgf", folder / "proteins.fasta", settings)
    accepted = matches.query("type == 'cross-link' and decoys == 0 and q_value <= 0.01")
    best = accepted.sort_values("score", ascending=False).drop_duplicates(["peptide_a", "peptide_b", "charge"])
    for row in best.to_dict("records"):
        chains = [
            LinkedChain(row[f"peptide_{side}"], row[f"site_{side}"], parse_modifications(row[f"modifications_{side}"]))
            for side in "ab"
        ]
        spectrum = preparer.prepare(by_index[row["index"]], row["charge"])
        ions = candidate_ions([chains], row["link_mass_da"], spectrum.series)
        hits = match_ions(spectrum, ions, sqid.strongest_peaks(spectrum)).ion
        strong = set(zip(ions.chain[hits], ions.bond[hits], strict=True))
        for side, (peptide, *_) in enumerate(chains):
            for bond in range(1, len(peptide)):
                yield {"before": peptide[bond - 1], "after": peptide[bond], "strong": (side, bond) in strong}


def table(folders: list[Path]) -> dict[str, object]:
    counted = pd.DataFrame(bond for folder in folders for bond in bonds(folder))
    mean = counted["strong"].mean()

    def factors(side: str) -> dict[str, float]:
        groups = counted.groupby(side)["strong"]
        return ((groups.sum() / mean + PRIOR_BONDS) / (groups.size() + PRIOR_BONDS)).round(2).to_dict()

    source = f"{len(counted)} bonds of model-labelled matches in {', '.join(folder.name for folder in folders)}"
    return {"source": source, "mean": round(mean, 3), "before": factors("before"), "after": factors("after")}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--out", type=Path, default=Path(sqid.__file__).with_name(sqid.TABLE_FILE))
    arguments = parser.parse_args()
    arguments.out.write_text(json.dumps(table(arguments.folders), indent=1) + "\n", encoding="utf-8")
