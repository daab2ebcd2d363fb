"""A small simulated experiment on disk, and a way to watch or stop its search."""

from dataclasses import dataclass
from pathlib import Path

import xl_plugin
from xl_plugin.engine import dispatch
from xl_plugin.engine.workers import Searcher
from xl_plugin.simulate import Design, Simulation, simulate
from xl_plugin.simulate.files import write_fasta, write_mgf

SPECTRA_A_FILE, SPECTRA_A_BATCH = 24, 8


@dataclass
class Experiment:
    simulation: Simulation
    spectra: list[Path]
    fasta: Path

    @classmethod
    def written(cls, folder):
        simulation = simulate(Design(spectra=2 * SPECTRA_A_FILE, proteins=4, seed=5))
        experiment = cls(simulation, [folder / "a.mgf", folder / "b.mgf"], folder / "proteins.fasta")
        write_mgf(simulation.spectra[:SPECTRA_A_FILE], experiment.spectra[0])
        write_mgf(simulation.spectra[SPECTRA_A_FILE:], experiment.spectra[1])
        write_fasta(simulation.proteins, experiment.fasta)
        return experiment

    def search(self, settings=None, **options):
        return xl_plugin.search(self.spectra, self.fasta, settings, **options)

    def arguments(self, *more):
        return [*map(str, ("-in", *self.spectra, "-database", self.fasta, "-no_progress", *more))]


class Batches:
    """Makes batches small, and counts those of the main pass. Ctrl-C comes after `limit` of them."""

    def __init__(self, monkeypatch):
        self.searched, self.limit = 0, None
        search = Searcher.__call__

        def counted(searcher, batch):
            if not batch.for_calibration:
                if self.searched == self.limit:
                    self.searched, self.limit = 0, None
                    raise KeyboardInterrupt
                self.searched += 1
            return search(searcher, batch)

        monkeypatch.setattr(Searcher, "__call__", counted)
        monkeypatch.setattr(dispatch, "batch_size", lambda count: SPECTRA_A_BATCH)
