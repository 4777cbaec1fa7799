"""Reporting a slow task while it is still running."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

SLOW_SECONDS = 5.0

Notify = Callable[[str], None]


class _Running(NamedTuple):
    name: str | None
    since: float


@contextmanager
def watching(notify: Notify | None) -> Iterator[Callable[[str | None], None]]:
    """Yield a function to call with the name of each task as it begins, and with None as it ends."""
    current = _Running(None, 0.0)
    done = threading.Event()

    def begin(name: str | None) -> None:
        nonlocal current
        current = _Running(name, time.monotonic())

    def watch(report: Notify) -> None:
        reported = None
        while not done.wait(SLOW_SECONDS / 10):
            task = current
            if task.name and task is not reported and time.monotonic() - task.since > SLOW_SECONDS:
                reported = task
                report(
                    f"{task.name}: no answer after {SLOW_SECONDS:g} s; it is still being computed"
                )

    if notify is not None:
        threading.Thread(target=watch, args=(notify,), daemon=True).start()
    try:
        yield begin
    finally:
        done.set()
