"""Chain scoring plus pairing: the fast path against the compiled baseline, on the lysate with all four proteomes."""

import time
from statistics import mean

from tools.benchmarks.baseline import baseline_seconds
from tools.benchmarks.common import ECOLI, FUNGI, LYSATE, chain_count, machine, space_for, spaced_batches
from xl_plugin import Settings
from xl_plugin.compiled.vectors import LANES
from xl_plugin.model.calibration import Calibration
from xl_plugin.model.observing import calibrated_preparer


def main() -> None:
    settings = Settings(precursor_corrections=0, precursor_verify=False)
    space = space_for([LYSATE / "proteins.fasta", ECOLI, *FUNGI], settings)
    table_mb = space.chain_index.stripe_count * LANES * 2 / 1e6
    print(f"{machine()}; {chain_count(space):,} chains; table of {table_mb:.0f} MB")
    preparer, folded = calibrated_preparer(settings, False, Calibration()), FoldedTable(space)
    (product,), chains = space.products.is_pair.nonzero()[0].tolist(), space.chain_index.lists[0].chains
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
                space.method.matcher.match(Lane(space, folded, lane, precursor).pairing(product, True), settings)
        fast_ms = (time.process_time() - start) * 1e3 / (len(timed) * LANES)
    loop_ms = loop_seconds * 1e3 / (len(groups) * LANES)
    baseline_ms = 1e3 * mean(baseline_seconds(space, precursors[LANES // 2]) for precursors in groups)
    print(f"ion by ion and the plain deque: {baseline_ms:,.0f} ms a precursor mass")
    print(f"fast path, with table building: {fast_ms:.2f} ms, {baseline_ms / fast_ms:.0f} times faster")
    print(f"its hot loop: {loop_ms:.2f} ms, {words / loop_seconds / 1e6:.0f} M stripes a second")


if __name__ == "__main__":
    main()
