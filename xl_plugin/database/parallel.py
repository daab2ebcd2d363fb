"""Spreads a step of index building over threads."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from xl_plugin.compiled.arrays import Ints

_Result = TypeVar("_Result")
_PART_SIZE = 200_000


def parts_of(count: int) -> list[slice]:
    """Consecutive parts of `count` entries: at least one, and the same for any number of threads."""
    return [slice(start, min(start + _PART_SIZE, count)) for start in range(0, max(count, 1), _PART_SIZE)]


def on_threads(threads: int, work: Callable[..., _Result], *arguments: Iterable[Any]) -> list[_Result]:
    """Like `map`."""
    pool = ThreadPoolExecutor(threads)
    try:
        return list(pool.map(work, *arguments))
    finally:
        pool.shutdown(cancel_futures=True)


def in_parts(threads: int, count: int, work: Callable[[int, int], _Result]) -> list[_Result]:
    """`work(start, stop)` for each of those parts."""
    return on_threads(threads, lambda part: work(part.start, part.stop), parts_of(count))


def sort_in_place(threads: int, keys: Ints) -> None:
    if threads == 1 or len(keys) <= _PART_SIZE:
        keys.sort()
        return
    middle = len(keys) * (threads // 2) // threads
    keys.partition(middle)
    with ThreadPoolExecutor(1) as pool:
        lower = pool.submit(sort_in_place, threads // 2, keys[:middle])
        sort_in_place(threads - threads // 2, keys[middle:])
        lower.result()
