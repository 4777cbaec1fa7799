"""Blocks of rows, shared among threads. The kernel works on them without Python's lock."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from numbers import Integral
from typing import TypeVar

from triaxmp.errors import InputError, quoted

Block = TypeVar("Block")

_MOST_THREADS = 256  # far more could not be started, and would gain nothing


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def thread_count(workers: object) -> int:
    """The threads that a user's ``workers`` asks for."""
    is_whole = isinstance(workers, Integral) and not isinstance(workers, bool)
    count = int(workers) if is_whole else 0  # type: ignore[call-overload]
    if count == -1:
        return _usable_cores()
    if count < 1:
        raise InputError(
            f"workers = {quoted(workers)}: must be a whole number of threads from 1 up, "
            "or -1 for one on each core"
        )
    return min(count, _MOST_THREADS)


def for_each(work: Callable[[Block], None], blocks: Sequence[Block], threads: int) -> None:
    """Do the work on each block. After Ctrl-C or an error, no further block is begun."""
    if threads == 1 or len(blocks) <= 1:
        for block in blocks:
            work(block)
        return
    pool = ThreadPoolExecutor(threads, thread_name_prefix="triaxmp.arrays")
    try:
        for future in [pool.submit(work, block) for block in blocks]:
            future.result()
    finally:
        pool.shutdown(cancel_futures=True)
