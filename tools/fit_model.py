"""Fits the ion statistics of model/tuning.toml to the sure cross-links of the real spectra, by maximum likelihood.

Each set is first left out of the fit, to show what the numbers of the others are worth on it. `--write` then puts the
numbers from all sets into tuning.toml.
"""

import argparse
import logging
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from tests import truth
from tools.benchmarks.common import DATA, load_spectra, print_row, space_for
from xl_plugin import Settings
from xl_plugin.candidates.sweep import Workspace
from xl_plugin.engine.batch import search_batch
from xl_plugin.engine.search import run_search
from xl_plugin.model.calibration import Calibration
from xl_plugin.model.contest import scoring_of
from xl_plugin.model.evidence import new_bench
from xl_plugin.model.observing import calibrated_preparer, ion_model
from xl_plugin.model.scoring import score_candidates
from xl_plugin.model.tuning import TUNING, TUNING_FILE
from xl_plugin.null_table import LINK_CLASSES

CASES = (truth.LYSATE, truth.POLII, truth.LIBRARY, truth.DSSO, truth.SDA)
# Only numbers that share out probability can be fitted so. One that says what chance does would be driven to its limit.
FITTED = {
    "ions": {
        "share": ("cleaved_share", "qualities", "stickiness", "highest_seen", "no_doublet_share", "protons_by_mass"),
        "shares of one": ("quality_shares",),
        "positive": ("new_terminus_bases",),
    },
    "start": {
        "share": ("charge_shown",),
        "shares of one": ("rank_shares",),
        "positive": ("charge_curvatures",),
        "log odds": ("kind_logits", "collision_bond_logits", "first_b_logits", "outer_y_logits"),
    },
}
UNFITTED = {
    ("ions", "cleaved_share"): 0.7,
    ("ions", "qualities"): [0.3, 0.65, 0.93],
    ("ions", "quality_shares"): [0.2, 0.4, 0.4],
    ("ions", "stickiness"): 0.25,
    ("ions", "highest_seen"): 0.93,
    ("ions", "no_doublet_share"): 0.2,
    ("ions", "protons_by_mass"): 0.5,
    ("ions", "new_terminus_bases"): 0.5,
    ("start", "charge_shown"): [[0.9, 0.8, 0.65, 0.45, 0.25, 0.15], [0.95, 0.92, 0.88, 0.75, 0.55, 0.4]],
    ("start", "rank_shares"): [0.14, 0.18, 0.22, 0.24, 0.16, 0.06],
    ("start", "charge_curvatures"): [2.2, 0.7],
    ("start", "collision_bond_logits"): [1.2, 0.3, -0.7],
    ("start", "first_b_logits"): [-3.0, 1.0],
    ("start", "outer_y_logits"): [-1.5, 0.5],
    ("start", "kind_logits"): [
        [-2.5, -3.0, -3.5, -3.5, -4.0],
        [-0.5, -0.8, -1.6, -1.8, -3.0],
        [-0.3, -0.5, -3.0, -3.0, -3.5],
        [-3.0, -3.0, -3.5, -3.5, -4.0],
        [0.7, -0.2, -1.2, -1.4, -3.0],
        [-0.3, -0.5, -3.0, -3.0, -3.5],
        [0.0, 0.0, 0.3, 0.0, -1.5],
    ],
}
"""Rules of thumb. Each fit starts from them, so that it knows nothing of a set that is left out."""
STEPS = (0.8, 0.4, 0.4, 0.2, 0.2)
LEAST_GAIN_NATS = 0.004
"""For each link. A number that the spectra say little about stays as it is."""


class SureLinks:
    """The cross-links of one set that pass 1%, each pair of peptides once, ready to be scored again."""

    def __init__(self, case: truth.Case) -> None:
        self.case, self._settings, folder = case, Settings(**dict(case.settings)), DATA / case.folder
        result = run_search([folder / "spectra.mgf"], [folder / "proteins.fasta"], self._settings, threads=0)
        sure = result.matches.query("type == 'cross-link' and decoys == 0 and q_value <= 0.01")
        wanted = set(sure.drop_duplicates(["peptide_a", "peptide_b", "charge"])["index"])
        spectra = [spectrum for spectrum in load_spectra(folder / "spectra.mgf") if spectrum.index in wanted]
        self._calibration = Calibration.from_lists(result.runs[0].calibration)
        self._space = space_for([folder / "proteins.fasta"], self._settings)
        batch, hits, _ = search_batch(self._space, Workspace(self._space), self._calibration, spectra)
        self._readings, self._links = batch.readings, hits.records[hits.records["forms"][:, 1] >= 0]
        self._preparation = calibrated_preparer(self._settings, False, self._calibration).preparation
        self._bench, self._shares = new_bench(len(batch.readings.peaks.mz)), np.empty((len(self._links), 2, 250))

    def evidence(self, section: str) -> float:
        """The mean, in nats. [start] is judged without the file's own ion statistics, and [ions] with them."""
        own = self._calibration
        calibration = own if section == "ions" else replace(Calibration(), fragment_spread=own.fragment_spread)
        scoring = scoring_of(self._space, self._preparation, ion_model(calibration, self._settings), self._readings)
        self._links["doublets"] = 0
        score_candidates(scoring, self._space.peptides.index, self._links, self._bench, self._shares)
        return float((self._links["evidence"] + self._links["doublets"]).mean())


def moved(values: np.ndarray, place: int, kind: str, step: float) -> np.ndarray:
    values = np.array(values)
    if kind == "log odds":
        values.flat[place] += step
    elif kind == "share":
        values.flat[place] = 1 / (1 + (1 / values.flat[place] - 1) * np.exp(-step))
    else:
        values.flat[place] *= np.exp(step)
    return (values / values.sum() if kind == "shares of one" else values).round(3)


def numbers() -> Iterator[tuple[str, str, str]]:
    return (
        (section, kind, name) for section, kinds in FITTED.items() for kind, names in kinds.items() for name in names
    )


def fit(sets: Sequence[SureLinks]) -> None:
    """Move one number at a time, for as long as that raises the evidence. Each set weighs the same."""
    for step in STEPS:
        for section, kind, name in numbers():
            record = getattr(TUNING, section)
            best = np.mean([links.evidence(section) for links in sets])
            for place in range(np.size(record[name])):
                for direction in (step, -step):
                    before = np.array(record[name])
                    record[name] = moved(before, place, kind, direction)
                    reached = np.mean([links.evidence(section) for links in sets])
                    if reached > best + LEAST_GAIN_NATS:
                        best = reached
                        break
                    record[name] = before


def links_found(case: truth.Case) -> tuple[int, int]:
    """At 1%, with the numbers as they stand: in the set itself, and the true ones in three run-like mixtures of it."""
    figures = truth.counted(DATA, [truth.search_mixture(DATA, case, seed) for seed in (1, 2, 3)], 0.01)
    true = sum(figures[name]["accepted"] - figures[name]["false"] for name in LINK_CLASSES)
    return truth.judged(DATA, case, truth.search(DATA, case))["accepted"], true


def unfit() -> None:
    for (section, name), values in UNFITTED.items():
        getattr(TUNING, section)[name] = values


def current() -> dict[tuple[str, str], np.ndarray]:
    return {(section, name): np.array(getattr(TUNING, section)[name]) for section, _, name in numbers()}


def write() -> None:
    path = Path(str(TUNING_FILE))
    text = path.read_text(encoding="utf-8")
    for (_, name), values in current().items():
        line = re.search(rf"^{name} = .* # (.*); .*\n(?:    \[.*\n)*(?:\]\n)?", text, re.M)
        spelled = f"{values.tolist()} # {line[1]}; fitted\n"
        if values.ndim == 2:
            spelled = f"[ # {line[1]}; fitted\n" + "".join(f"    {row},\n" for row in values.tolist()) + "]\n"
        text = text.replace(line[0], f"{name} = {spelled}")
    path.write_text(text, encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="put the fitted numbers into tuning.toml")
    writes = parser.parse_args().write
    logging.disable(logging.WARNING)
    unfit()
    sets = [SureLinks(case) for case in CASES]
    print_row(
        "left out",
        *(f"evidence a link, by [{section}]" for section in FITTED),
        "picked links at 1%",
        "true in mixtures",
    )
    for left_out in sets:
        before = {section: left_out.evidence(section) for section in FITTED}
        fit([links for links in sets if links is not left_out])
        print_row(
            left_out.case.folder,
            *(f"{before[name]:.2f} to {left_out.evidence(name):.2f}" for name in FITTED),
            *links_found(left_out.case),
        )
        unfit()
    fit(sets)
    for (section, name), values in current().items():
        print(f"{section}.{name} = {values.tolist()}")
    if writes:
        write()


if __name__ == "__main__":
    main()
