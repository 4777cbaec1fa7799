"""The two timed geodesics, and timers that let calls take turns."""

import statistics
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import triaxmp as tx

CASES = {
    "Earth": (tx.Ellipsoid.named("earth"), "10013730.04"),
    "3:2:1": (tx.Ellipsoid(3, 2, 1), "1.8"),
}
COMMAND = [sys.executable, "-m", "triaxmp"]


def timed(call: Callable[[], Any]) -> tuple[Any, float]:
    began = time.perf_counter()
    return call(), time.perf_counter() - began


def cpu_seconds(call: Callable[[], Any]) -> float:
    """The time that this process works, which other processes hardly change."""
    began = time.process_time()
    call()
    return time.process_time() - began


def medians(*calls: Callable[[int], Any], repeats: int = 21) -> list[float]:
    """The calls take turns, so that a change in the machine's speed meets them all."""
    times = [[timed(partial(call, index))[1] for call in calls] for index in range(repeats)]
    return [statistics.median(column) for column in zip(*times, strict=True)]


def fresh(index: int, s: str) -> tuple[str, str, str, str]:
    """β0 = 31, λ0 = 47, α0 = 55, changed a little so that no call repeats another."""
    return f"31.{index:04}", f"47.{index:04}", f"55.{index:04}", s


def ms(seconds: float) -> str:
    return short_text(seconds * 1e3)


def short_text(value: float) -> str:
    """Two or three significant digits."""
    return f"{value:,.0f}" if value >= 10 else f"{value:.2g}" if value < 1 else f"{value:.1f}"
