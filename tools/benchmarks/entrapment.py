"""True proteins among more and more foreign ones: what is found, what is false, and what screening would lose."""

import logging
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from tests import truth
from tools.benchmarks import common, plots
from tools.benchmarks.common import DATA, print_row
from xl_plugin import Settings
from xl_plugin.candidates.best import NO_SCORE
from xl_plugin.candidates.leaders import strongest_chains
from xl_plugin.candidates.space import SearchSpace
from xl_plugin.candidates.sweep import Workspace, sweeps
from xl_plugin.model.calibration import Calibration
from xl_plugin.model.observing import calibrated_preparer

FOREIGN_COUNTS = (50, 200, 1000, 5000, 20_000)
SCREENS = (250, 500)
# Yeast is left out, since Pol II is a yeast protein.
FOREIGN = [common.ECOLI, *common.FUNGI[1:]]
FOLDER = DATA / truth.POLII.folder


def weaker_chain_ranks(space: SearchSpace, links: pd.DataFrame) -> np.ndarray:
    """Each link's worse rank among single peptides by the additive score, from 0, or max(SCREENS) if beyond that."""
    spectra = {spectrum.index: spectrum for spectrum in common.load_spectra(FOLDER / "spectra.mgf")}
    rows, ranks = links.to_dict("records"), []
    batch = calibrated_preparer(space.method.settings, False, Calibration()).batch(
        [spectra[row["index"]] for row in rows]
    )
    for sweep in sweeps(space, Workspace(space), batch.readings.precursors, batch.prepared):
        listed, readings = (
            sweep.end(0).listed,
            batch.readings.records[sweep.lanes.precursors["reading"][sweep.lanes.firsts]],
        )
        for reading, best in zip(readings, strongest_chains(sweep.lanes, listed, 4 * max(SCREENS)), strict=True):
            if (row := rows[reading["spectrum"]])["charge"] == reading["charge"]:
                # The forms of one peptide count once, which is lenient to screening.
                forms = listed.chains.forms[best[best[:, 0] != NO_SCORE, 1]]
                order = list(dict.fromkeys(space.peptides.residues(form).replace("I", "L") for form in forms))
                wanted = [row[name].replace("I", "L") for name in ("peptide_a", "peptide_b")]
                ranks.append(max(order.index(peptide) if peptide in order else max(SCREENS) for peptide in wanted))
    return np.array(ranks)


def main() -> None:
    logging.disable(logging.WARNING)
    results = []
    print_row(
        "foreign proteins", "true at 1%", "foreign", "true at 5%", "foreign", "% beyond top 250", "% beyond top 500"
    )
    with tempfile.TemporaryDirectory() as folder:
        for count in FOREIGN_COUNTS:
            foreign = common.write_proteins(Path(folder) / "foreign.fasta", FOREIGN, count)
            case = truth.POLII._replace(foreign=(foreign,))
            matches, row = truth.search(DATA, case), []
            for fdr in (0.01, 0.05):
                figures = truth.judged(DATA, case, matches, fdr)
                row += [figures["accepted"] - figures["foreign"], figures["foreign"]]
            links = matches.query("type == 'cross-link' and decoys == 0 and q_value <= 0.01")
            ranks = weaker_chain_ranks(common.space_for([FOLDER / "proteins.fasta", foreign], Settings()), links)
            results.append(row + [round(100 * (ranks >= screen).mean()) for screen in SCREENS])
            print_row(count, *results[-1])
    true_strict, false_strict, true_lenient, false_lenient, *lost = np.array(results).T
    found, error, screening = plots.panels(3)
    for fdr, true, false in ((1, true_strict, false_strict), (5, true_lenient, false_lenient)):
        (line,) = found.plot(FOREIGN_COUNTS, true, label=f"at {fdr}% FDR")
        error.plot(FOREIGN_COUNTS, 100 * false / (true + false), label=f"at {fdr}% FDR")
        error.axhline(fdr, color=line.get_color(), linestyle=":", marker="")
    for screen, shares in zip(SCREENS, lost, strict=True):
        screening.plot(FOREIGN_COUNTS, shares, label=f"outside the top {screen}")
    titles = ("Cross-links within Pol II", "With a foreign peptide (%)", "Weaker chain lost to screening (%)")
    for panel, title in zip((found, error, screening), titles, strict=True):
        panel.set(xscale="log", xlabel="Foreign proteins", title=title, ylim=(0, 1.25 * panel.get_ylim()[1]))
        panel.legend(ncols=2, fontsize=9, loc="upper center")
    plots.save("entrapment.png")


if __name__ == "__main__":
    main()
