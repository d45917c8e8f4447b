"""Spread independent runs over the machine's cores."""

import gc
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_LARGEST_BATCH = 4


def core_count() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def in_parallel(
    function: Callable[[Item], Result], items: Sequence[Item], jobs: int | None
) -> Iterator[Result]:
    """Yield the results in order. With `jobs` None, use every core."""
    jobs = min(jobs or core_count(), len(items) - 1)
    # The first runs here, so that the plant is compiled once and bad input is refused at once.
    yield from map(function, items[:1])
    gc.freeze()  # what that has loaded need not be swept again and again
    try:
        yield from map(function, items[1:]) if jobs <= 1 else _in_pool(function, items[1:], jobs)
    finally:
        gc.unfreeze()


def _in_pool(
    function: Callable[[Item], Result], items: Sequence[Item], jobs: int
) -> Iterator[Result]:
    pool = ProcessPoolExecutor(jobs)
    try:
        batch = max(1, min(_LARGEST_BATCH, len(items) // (8 * jobs)))
        yield from pool.map(function, items, chunksize=batch)
    finally:
        pool.shutdown(cancel_futures=True)
