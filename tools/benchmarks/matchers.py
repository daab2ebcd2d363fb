"""Xolik's figure 3 again: time a spectrum against database size and precursor tolerance, for each matcher."""

import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from tools.benchmarks import common, plots
from tools.benchmarks.common import FUNGI, ms_a_spectrum, spaced_batches
from xl_plugin import Settings
from xl_plugin.candidates.method import choose_method
from xl_plugin.candidates.space import SearchSpace

PAPER = Settings(
    algorithm_scorer="xcorr",
    algorithm_rank_by="evalue",
    precursor_mass_tolerance=50,
    precursor_corrections=0,
    fragment_mass_tolerance=0.25,
    fragment_mass_tolerance_unit="Da",
    modifications_variable=(),
    peptide_min_mass=500,
    cross_linker_mono_links_on_chains=False,
)
PROTEINS = (100, 300, 1000, 2000, 4000, 10_000, 20_000)
TOLERANCES_PPM = (50, 100, 200, 350, 500)
MATCHERS = {
    "deque": {},
    "deque, lazy": {"algorithm_lazy": True},
    "binned": {"algorithm_matcher": "binned"},
    "exhaustive, pairing alone": {"algorithm_matcher": "exhaustive"},
}
MOST_FOR_EXHAUSTIVE, SLOPE_FROM, PROTEINS_FOR_TOLERANCES = 10_000, 2000, 10_000


def _each_ms(space: SearchSpace, name: str, **changes: float) -> float:
    method = choose_method(replace(PAPER, **MATCHERS[name], **changes))
    if name == "deque":
        return ms_a_spectrum(replace(space, method=method), spaced_batches(4))
    if method.matcher.name != "exhaustive":
        return ms_a_spectrum(replace(space, method=method), spaced_batches(4, 4))
    seconds = []

    def timed_match(*arguments: object) -> object:
        start = time.process_time()
        pairs = method.matcher.match(*arguments)
        seconds.append(time.process_time() - start)
        return pairs

    timed = replace(method, matcher=replace(method.matcher, match=timed_match))
    ms_a_spectrum(replace(space, method=timed), spaced_batches(2, 1)[:1])
    return seconds[-1] * 1e3


def main() -> None:
    print(common.machine())
    by_size, by_tolerance = {name: {} for name in MATCHERS}, {}
    with tempfile.TemporaryDirectory() as folder:
        for count in PROTEINS:
            space = common.space_for([common.write_proteins(Path(folder) / "part.fasta", FUNGI, count)], PAPER)
            for name in MATCHERS:
                if count <= MOST_FOR_EXHAUSTIVE or "exhaustive" not in name:
                    by_size[name][count] = _each_ms(space, name)
            for name in list(MATCHERS)[:3] if count == PROTEINS_FOR_TOLERANCES else ():
                by_tolerance[name] = [_each_ms(space, name, precursor_mass_tolerance=ppm) for ppm in TOLERANCES_PPM]
    left, right = plots.panels(2)
    for name, times_ms in by_size.items():
        slope = np.polyfit(*np.log([item for item in times_ms.items() if item[0] >= SLOPE_FROM]).T, 1)[0]
        print(f"{name}: slope {slope:.2f}; ms:", *(f"{value:.1f}" for value in times_ms.values()))
        left.loglog(list(times_ms), list(times_ms.values()), label=f"{name} (slope {slope:.2f})")
    for name, times_ms in by_tolerance.items():
        print(f"{name}: {max(times_ms) / min(times_ms) - 1:.0%} apart; ms:", *(f"{value:.1f}" for value in times_ms))
        right.semilogy(TOLERANCES_PPM, times_ms, label=name)
    left.set(xlabel="Proteins", ylabel="CPU time a spectrum (ms)", title="At 50 ppm")
    right.set(xlabel="Precursor tolerance (ppm)", title=f"With {PROTEINS_FOR_TOLERANCES:,} proteins", ylim=(1, None))
    left.legend(fontsize=8)
    plots.save("matchers.png")


if __name__ == "__main__":
    main()
