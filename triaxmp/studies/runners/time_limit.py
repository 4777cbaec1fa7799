"""Stopping a call of a method that takes too long, in any thread and on any platform.

A watchdog thread raises ``MethodTimeout`` in the thread of the call. It adds up the time in short ticks,
and counts only a little for a tick that took long, so a computer that was suspended stops no call.
"""

import _thread
import ctypes
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from triaxmp.studies.failures import TimedOut
from triaxmp.studies.places import place_of_error

Result = TypeVar("Result")

SECONDS = 2.0  # that one call may take by default, up to about 1,000 bits
_LEAST_SECONDS = 0.05
_GENEROUS_SECONDS = 1800.0
_START_UP_FACTOR = 10  # for a first call, which may have to load or compile code
_TICK = 0.01
_LONGEST_TICK = 0.1
_IDLE_TICKS = 50
# The signal that wakes a sleeping call. Unix ignores SIGURG by default, and Windows never sends SIGTERM.
_WAKING_SIGNAL = getattr(signal, "SIGURG", signal.SIGTERM)


class MethodTimeout(BaseException):
    """Raised inside a call whose time is up. Like Ctrl-C, ``except Exception`` does not catch it."""


class TimeLimit:
    """The time limit for the calls of one method at one precision.

    A ``timeout`` is the user's own limit, and does not change. The default limit is halved each time that a
    call exceeds it, since a loop that does not end on one case seldom ends on the next. But it stays at least
    twenty times the longest call that did end. With ``starts_slowly`` the first call has more time.
    """

    def __init__(self, bits: int, timeout: float | None, starts_slowly: bool = False) -> None:
        self._is_fixed = timeout is not None
        self._limit = (SECONDS if timeout is None else timeout) * max(1, bits / 1000) ** 2
        self._is_starting = starts_slowly
        self._longest = 0.0

    @classmethod
    def generous(cls) -> "TimeLimit":
        """A long limit, for repeating more slowly a call that is known to end."""
        return cls(0, _GENEROUS_SECONDS)

    @property
    def seconds(self) -> float:
        if self._is_fixed:
            return self._limit
        if self._is_starting:
            return _START_UP_FACTOR * self._limit
        return max(self._limit, 20 * self._longest)

    def ended(self, seconds: float) -> None:
        """Record the duration of a call that ended in time."""
        self._longest = max(self._longest, seconds)
        self._is_starting = False

    def ran_out(self, error: MethodTimeout | None = None) -> TimedOut:
        """Record a call that was stopped, and return its failure. ``error`` shows where it was."""
        message = f"the time ran out after {self.seconds:.3g} s (timeout= or --timeout gives more)"
        failure = TimedOut(place_of_error(error, message) if error else message)
        failure.seconds = self.seconds
        if not self._is_fixed:
            self._limit = max(self._limit / 2, _LEAST_SECONDS)
        self._is_starting = False
        return failure

    def run(self, call: Callable[[], Result]) -> Result:
        """The result of a call, or ``MethodTimeout``."""
        timer = _Timer(self.seconds)
        try:
            try:
                timer.begin()
                result = call()
            finally:
                timer.end()
        except MethodTimeout:
            timer.end()  # the exception may have interrupted the first call of end()
            raise
        self.ended(timer.elapsed)
        return result


def _raise_in(thread: int) -> None:
    ctypes.pythonapi.PyThreadState_SetAsyncExc(
        ctypes.c_ulong(thread), ctypes.py_object(MethodTimeout)
    )


def _do_nothing(*_: Any) -> None:
    """The handler of the waking signal. Running any Python code lets a pending exception arrive."""


def _wake_main_thread(thread: int) -> None:
    """Interrupt ``time.sleep``, and on Unix any other wait too, so that an exception can arrive."""
    if sys.platform != "win32":
        signal.pthread_kill(thread, _WAKING_SIGNAL)
        return
    # Windows cannot signal a thread. Its sleep also waits for the event that Python sets on Ctrl-C,
    # and then runs the handler of whichever signal is pending.
    _thread.interrupt_main(_WAKING_SIGNAL)
    if get_event := getattr(ctypes.pythonapi, "_PyOS_SigintEvent", None):
        get_event.restype = ctypes.c_void_p
        ctypes.windll.kernel32.SetEvent(ctypes.c_void_p(get_event()))


class _Timer:
    """The time that one call has taken."""

    def __init__(self, limit: float) -> None:
        self.limit = limit
        self.elapsed = 0.0
        self.pauses = 0
        self._thread = threading.get_ident()
        self._has_fired = False
        self._can_wake = False

    def begin(self) -> None:
        global _is_watching
        is_main = threading.current_thread() is threading.main_thread()
        if is_main and signal.getsignal(_WAKING_SIGNAL) == signal.SIG_DFL:
            signal.signal(_WAKING_SIGNAL, _do_nothing)
            self._can_wake = True
        with _lock:
            _timers[self._thread] = self
            if not _is_watching:
                _is_watching = True
                threading.Thread(target=_watchdog, daemon=True).start()

    def fire(self) -> None:
        self._has_fired = True
        _raise_in(self._thread)
        if self._can_wake:
            _wake_main_thread(self._thread)

    def end(self) -> None:
        with _lock:
            _timers.pop(self._thread, None)
        if self._has_fired:
            self._absorb_exception()
        if self._can_wake:
            signal.signal(_WAKING_SIGNAL, signal.SIG_DFL)

    def _absorb_exception(self) -> None:
        """An exception may still be on its way. Replace it by a new one, and wait for that.

        Taking it back instead leaves Python 3.11 in a state where any tracer or profiler hangs.
        """
        try:
            _raise_in(self._thread)
            while True:
                time.sleep(0)
        except MethodTimeout:
            return


_lock = threading.Lock()
_timers: dict[int, _Timer] = {}
_is_watching = False


def _forget() -> None:
    """Reset this module in a forked process, which does not inherit the watchdog thread."""
    global _lock, _timers, _is_watching
    _lock = threading.Lock()
    _timers = {}
    _is_watching = False


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget)


def _watchdog() -> None:
    global _is_watching
    idle = ticks = 0
    while True:
        began = time.monotonic()
        time.sleep(_TICK)
        seconds = min(time.monotonic() - began, _LONGEST_TICK)
        ticks += 1
        with _lock:
            idle = 0 if _timers else idle + 1
            if idle > _IDLE_TICKS:
                _is_watching = False
                return
            for timer in _timers.values():
                if timer.pauses:
                    continue
                # The first tick may have begun before the call.
                timer.elapsed += seconds if timer.elapsed else _TICK / 100
                # Raise repeatedly, because a bare ``except`` in the method may catch it.
                if timer.elapsed > timer.limit and ticks % 3 == 0:
                    timer.fire()


def restart_timer() -> None:
    """Give this thread's call its full time again. An integrator does so after each step."""
    if timer := _timers.get(threading.get_ident()):
        timer.elapsed = 0.0


@contextmanager
def paused() -> Iterator[None]:
    """The time inside this block does not count for this thread's call."""
    timer = _timers.get(threading.get_ident()) or _Timer(0)
    timer.pauses += 1
    try:
        yield
    finally:
        timer.pauses -= 1
