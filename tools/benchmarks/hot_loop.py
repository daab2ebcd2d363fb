"""The bounding pass alone, on the human index: its stripes a second, beside what this machine's caches allow."""

import time

import numpy as np

from tools.benchmarks.common import HUMAN, machine, space_for
from xl_plugin import Settings
from xl_plugin.candidates.bounds import bound_blocks
from xl_plugin.candidates.programs import COUNT_BIT, LOOK_AHEAD, Chains
from xl_plugin.candidates.sweep import Workspace
from xl_plugin.compiled.vectors import LANES, WORD_BYTES

_CHAINS, _STRIPES_A_CHAIN, _NEAREST_CACHE_BYTES = 1_000_000, 63, 16_000


def _random_programs(chains: Chains, stripe_count: int) -> Chains:
    """Long programs of one length, so that nothing but the reading of stripes takes time."""
    words = np.random.default_rng(1).integers(0, stripe_count, (_CHAINS + LOOK_AHEAD, 1 + _STRIPES_A_CHAIN), np.uint32)
    words[:, 0] = _STRIPES_A_CHAIN << COUNT_BIT
    program_bytes = words.reshape(-1, 1).view(np.uint8)[:, :WORD_BYTES].ravel()
    return chains._replace(words=program_bytes, program_starts=np.arange(_CHAINS + 1) * words.shape[1])


def _millions_a_second(workspace: Workspace, chains: Chains, count: int) -> float:
    seconds = []
    for _ in range(6):
        start = time.process_time()
        bound_blocks(workspace.table, chains, count, workspace.bounds[0])
        seconds.append(time.process_time() - start)
    return chains.program_starts[count] / np.median(seconds[1:]) / 1e6


def main() -> None:
    space = space_for(HUMAN, Settings())
    workspace, chains = Workspace(space), space.chain_index.lists[0].chains
    workspace.table[:] = 1
    print(f"{machine()}; million stripes a second")
    print(f"the real programs: {_millions_a_second(workspace, chains, len(chains.forms) // 2):,.0f}")
    for size_bytes in (len(workspace.table), _NEAREST_CACHE_BYTES):
        rate = _millions_a_second(workspace, _random_programs(chains, size_bytes // LANES), _CHAINS)
        print(f"random stripes of {size_bytes / 1e6:.3g} MB: {rate:,.0f}")


if __name__ == "__main__":
    main()
