"""Chain scoring plus pairing: the fast path against the compiled baseline, on the lysate with all four proteomes."""

import time
from statistics import mean

from tools.benchmarks.baseline import baseline_seconds
from tools.benchmarks.common import ECOLI, FUNGI, LYSATE, chain_count, machine, plan_for, spaced_batches
from xl_plugin import Settings
from xl_plugin.candidates.folding import FoldedTable
from xl_plugin.candidates.lane import Lane
from xl_plugin.compiled.vectors import LANES
from xl_plugin.model.calibration import Calibration
from xl_plugin.spectra.prepare import Preparer


def main() -> None:
    settings = Settings(precursor_corrections=0, precursor_verify=False)
    plan = plan_for([LYSATE / "proteins.fasta", ECOLI, *FUNGI], settings)
    print(f"{machine()}; {chain_count(plan):,} chains; table of {plan.chain_index.row_count * LANES * 2 / 1e6:.0f} MB")
    preparer, folded = Preparer(settings, False, Calibration()), FoldedTable(plan)
    (product,), chains = plan.products.is_pair.nonzero()[0].tolist(), plan.chain_index.lists[0].chains
    groups = [[preparer.precursors(spectrum)[0] for spectrum in batch] for batch in spaced_batches(8, LANES)]
    for timed in (groups[:1], groups):  # The first turn loads the kernels.
        start, loop_seconds, words = time.process_time(), 0.0, 0
        for precursors in timed:
            folded.fold(precursors)
            loop_start = time.process_time()
            folded.bounds(0, 0)
            loop_seconds += time.process_time() - loop_start
            words += chains.program_starts[max(folded.chain_count(0, lane) for lane in range(LANES)) - 1]
            for lane, precursor in enumerate(precursors):
                plan.method.matcher.match(Lane(plan, folded, lane, precursor).pairing(product, True), settings)
        fast_ms = (time.process_time() - start) * 1e3 / (len(timed) * LANES)
    loop_ms = loop_seconds * 1e3 / (len(groups) * LANES)
    baseline_ms = 1e3 * mean(baseline_seconds(plan, precursors[LANES // 2]) for precursors in groups)
    print(f"ion by ion and the plain deque: {baseline_ms:,.0f} ms a precursor mass")
    print(f"fast path, with table building: {fast_ms:.2f} ms, {baseline_ms / fast_ms:.0f} times faster")
    print(f"its hot loop: {loop_ms:.2f} ms, {words / loop_seconds / 1e6:.0f} M rows a second")


if __name__ == "__main__":
    main()
