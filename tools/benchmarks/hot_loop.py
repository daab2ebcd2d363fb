"""The hot loop alone: its instructions, and its look-ups a second as the table outgrows each cache."""

import re
import time

import numba
import numpy as np

from xl_plugin.candidates.programs import COUNT_BIT, LOOK_AHEAD
from xl_plugin.compiled.vectors import LANES, WORD_BYTES

_CHAINS, _ROWS_A_CHAIN, _BLOCK = 1_000_000, 24, 32
_TABLE_MB = (0.016, 0.5, 8, 27, 512)


def _arguments(table_mb: float) -> tuple:
    stripes = int(table_mb * 1e6) // (2 * LANES)
    words = np.random.default_rng(1).integers(0, stripes, (_CHAINS + LOOK_AHEAD, 1 + _ROWS_A_CHAIN), np.uint32)
    words[:, 0] = _ROWS_A_CHAIN << COUNT_BIT
    padded = np.ones((stripes + 1) * LANES, np.int16)
    table = padded[-padded.ctypes.data % 64 // 2 :][: stripes * LANES]
    program_bytes = words.reshape(-1, 1).view(np.uint8)[:, :WORD_BYTES].ravel()
    best = np.zeros((LANES, _CHAINS // _BLOCK), np.int32)
    return table, program_bytes, _CHAINS, _BLOCK, best, np.empty(64 * LANES, np.int32)


def main() -> None:
    # Compiled afresh, since numba shows no assembly for code from its cache.
    loop = numba.njit(error_model="numpy", _nrt=False)(best_in_blocks.py_func)
    for table_mb in _TABLE_MB:
        arguments, seconds = _arguments(table_mb), []
        for _ in range(4):
            start = time.process_time()
            loop(*arguments)
            seconds.append(time.process_time() - start)
        print(
            f"random stripes of a {table_mb:g} MB table: {_CHAINS * _ROWS_A_CHAIN / min(seconds) / 1e6:,.0f} M a second"
        )
    (assembly,), (code,) = loop.inspect_asm().values(), loop.inspect_llvm().values()
    vector_steps = re.findall(r"\b(vpaddd|vpmovsxwd|vpmaxsd|saddw2?|smax)\s.*?([xyz]mm|\.4s)", assembly)
    print("vector instructions:", ", ".join(sorted({" ".join(step) for step in vector_steps})) or "NONE")
    print("x86 intrinsics in the LLVM code:", len(re.findall(r"llvm\.x86\.", code)))


if __name__ == "__main__":
    main()
