"""Blocks of rows, shared among threads. The kernel works on them without Python's lock."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from numbers import Integral

from triaxmp.errors import InputError, quoted

_MOST_THREADS = 256  # far more could not be started, and would gain nothing
_SECONDS_ASLEEP = 0.25  # a signal ends the wait at once, but a notebook's interrupt may not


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


def run_all(tasks: Sequence[Callable[[], None]], threads: int) -> None:
    """Run some tasks. After Ctrl-C or an error, no further one is begun."""
    if threads == 1 or len(tasks) <= 1:
        for task in tasks:
            task()
        return
    remaining = iter(tasks)  # the threads share it, and each task goes to one of them
    is_stopped = threading.Event()

    def work() -> None:
        for task in remaining:
            if is_stopped.is_set():
                return
            task()

    with ThreadPoolExecutor(threads, thread_name_prefix="triaxmp.arrays") as pool:
        try:
            running = {pool.submit(work) for _ in range(min(threads, len(tasks)))}
            while running:
                ended, running = wait(running, _SECONDS_ASLEEP, FIRST_EXCEPTION)
                for future in ended:
                    future.result()
        finally:
            is_stopped.set()
