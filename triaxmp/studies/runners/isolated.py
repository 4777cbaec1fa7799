"""Running a callable natively in a forked process, which may crash, or hang in compiled code."""

import faulthandler
import os
import signal
import sys
import threading
import time
import warnings
from multiprocessing.connection import Connection, Pipe
from typing import Any, NoReturn

from triaxmp.studies.arithmetic.formats import Format
from triaxmp.studies.cases import Case
from triaxmp.studies.methods.calling import packages_named_by
from triaxmp.studies.methods.method import Method
from triaxmp.studies.outcomes import Failed, Setting
from triaxmp.studies.places import place_of_error
from triaxmp.studies.runners.native import NativeRunner
from triaxmp.studies.runners.program import how_it_ended
from triaxmp.studies.subjects.base import Results, Subject, Trial

_FOREIGN_CALLS = {"ctypes", "_ctypes", "cffi", "_cffi_backend"}
_WARM_UP_SECONDS = 120


def needs_isolation(method: Method) -> bool:
    """Whether a method was loaded from a file, or calls C through ctypes or cffi.

    Any other function runs in the caller's process, where it can keep state and be debugged.
    """
    if sys.platform != "linux":  # elsewhere a fork is not safe, or not there
        return False
    return method.is_from_a_file or bool(packages_named_by(method.function) & _FOREIGN_CALLS)


def _follow(parent: int) -> NoReturn:
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(1)


class IsolatedRunner(NativeRunner):
    """Keeps one child for all cases, and starts another when that one is lost."""

    def __init__(self, method: Method, format: Format) -> None:
        super().__init__(method, format)
        self._child: tuple[int, Connection] | None = None
        self._owner = os.getpid()
        self._lock = threading.Lock()
        self._last_answered: Trial | None = None

    def _reply(self, subject: Subject, case: Case, steps: int) -> tuple[Results, Any] | str:
        trial = subject.trial(Setting(self.method, self.format, steps), case)
        try:
            return self.call_directly(trial), trial.remarks
        except Failed as failure:
            return str(failure)
        except (Exception, SystemExit) as error:
            return place_of_error(error)

    def _serve(self, subject: Subject, connection: Connection, parent: int) -> NoReturn:
        try:
            signal.signal(signal.SIGINT, signal.SIG_IGN)
            faulthandler.disable()
            threading.Thread(target=_follow, args=(parent,), daemon=True).start()
            while True:
                reply = self._reply(subject, *connection.recv())
                sys.stdout.flush()
                connection.send(reply)
        finally:
            os._exit(0)

    def _start(self, subject: Subject) -> None:
        ours, theirs = Pipe()
        self._owner = os.getpid()
        sys.stdout.flush()  # or the child would print it again
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # of threads
            child = os.fork()
        if not child:
            ours.close()
            self._serve(subject, theirs, self._owner)
        theirs.close()
        self._child = child, ours

    def _stop(self) -> int:
        """End the child, and give its exit status."""
        assert self._child
        child, connection = self._child
        self._child = None
        connection.close()
        os.kill(child, signal.SIGKILL)
        return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])

    def close(self) -> None:
        if self._child and self._owner == os.getpid():
            self._stop()

    def _ask(self, trial: Trial, seconds: float) -> tuple[Results, Any] | str:
        assert self._child
        connection = self._child[1]
        try:
            connection.send((Case(trial.ellipsoid, trial.case), trial.steps))
            if connection.poll(seconds):
                reply: tuple[Results, Any] | str = connection.recv()
                return reply
        except (EOFError, OSError):
            os.waitid(os.P_PID, self._child[0], os.WEXITED | os.WNOWAIT)
            raise Failed(f"its process {how_it_ended(self._stop())}") from None
        self._stop()
        raise Failed(self.time_limit.ran_out())

    def results(self, trial: Trial) -> Results:
        with self._lock:
            if self._child is None or self._owner != os.getpid():
                self._start(trial.subject)
                if self._last_answered:  # so that loading or compiling does not count for this case
                    self._ask(self._last_answered, _WARM_UP_SECONDS)
            began = time.monotonic()
            reply = self._ask(trial, self.time_limit.seconds * max(1, trial.steps))
            self.time_limit.ended((time.monotonic() - began) / max(1, trial.steps))
        if isinstance(reply, str):
            raise Failed(reply)
        self._last_answered = trial
        results, trial.remarks = reply
        return trial.checked(results)
