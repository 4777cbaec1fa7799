"""Running a function natively in a child process, so that a crash or a hang is only a failed case."""

import os
import sys
import threading
import time

from triaxmp.studies.arithmetic.formats import Format
from triaxmp.studies.cases import Case
from triaxmp.studies.failures import Failed
from triaxmp.studies.methods.calling import packages_named_by
from triaxmp.studies.methods.method import Method
from triaxmp.studies.runners.children import Child, ForkedChild, NewChild, Reply
from triaxmp.studies.runners.native import NativeRunner
from triaxmp.studies.runners.processes import how_it_ended
from triaxmp.studies.subjects.base import Results, Subject, Trial

CAN_FORK = sys.platform == "linux"
_FOREIGN_CALLS = {"ctypes", "_ctypes", "cffi", "_cffi_backend"}
_WARM_UP_SECONDS = 120


def needs_isolation(method: Method) -> bool:
    """Whether a method was loaded from a file or, on Linux, calls C through ctypes or cffi.

    Any other function runs in the caller's process, where it can keep state and be debugged. Only a fork
    inherits the state of a C library that the caller has set up, so no other child could run such a call.
    """
    if method.origin:
        return True
    return CAN_FORK and bool(packages_named_by(method.function) & _FOREIGN_CALLS)


class IsolatedRunner(NativeRunner):
    """Keeps one child for all cases, and starts another when that one has crashed or was stopped."""

    def __init__(self, method: Method, format: Format) -> None:
        super().__init__(method, format)
        self._child: Child | None = None
        self._can_start_a_child = True
        self._owner = os.getpid()  # a forked worker must not use the child that it has inherited
        self._lock = threading.Lock()
        self._last_answered: Trial | None = None

    def _start(self, subject: Subject) -> None:
        self._owner = os.getpid()
        if CAN_FORK:
            self._child = ForkedChild(self.method, subject)
        else:
            assert self.method.origin
            child = self._child = NewChild()
            # A Dask worker may not have the file. It then runs the function that it was sent.
            if not child.load(self.method.origin, subject, _WARM_UP_SECONDS):
                self._can_start_a_child = False
                self._stop()
                return
        if self._last_answered:  # so that loading or compiling does not count for the next case
            self._ask(self._last_answered, _WARM_UP_SECONDS)

    def _stop(self) -> int:
        """End the child, and return its exit status."""
        assert self._child
        child = self._child
        self._child = None
        return child.stop()

    def close(self) -> None:
        if self._child and self._owner == os.getpid():
            self._stop()

    def _ask(self, trial: Trial, seconds: float) -> Reply:
        assert self._child
        request = Case(trial.ellipsoid, trial.case), trial.steps
        try:
            reply: Reply = self._child.ask(request, seconds)
        except EOFError:
            raise Failed(f"its process {how_it_ended(self._stop())}") from None
        except TimeoutError:
            self._stop()
            raise self.time_limit.ran_out() from None
        return reply

    def results(self, trial: Trial) -> Results:
        steps = max(1, trial.steps)
        with self._lock:
            has_a_child = self._child is not None and self._owner == os.getpid()
            if not has_a_child and self._can_start_a_child:
                self._start(trial.subject)
            if self._child is None:
                return super().results(trial)
            began = time.monotonic()
            reply = self._ask(trial, self.time_limit.seconds * steps)
            self.time_limit.ended((time.monotonic() - began) / steps)
        if isinstance(reply, str):
            raise Failed(reply)
        self._last_answered = trial
        results, trial.remarks = reply
        return trial.checked(results)
