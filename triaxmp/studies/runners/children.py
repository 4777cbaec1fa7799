"""A child process that runs a method natively, one case at a time. It may crash, or hang in compiled code.

On Linux it is a fork, which has the caller's whole state. Windows has no fork, and on macOS a fork is not
safe. There it is a new Python process, which loads the method's file for itself.
"""

import faulthandler
import os
import pickle
import queue
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable
from contextlib import ExitStack, redirect_stdout, suppress
from io import StringIO
from multiprocessing.connection import Pipe
from typing import IO, Any, NoReturn, Protocol

from triaxmp.errors import InputError
from triaxmp.studies.arithmetic.formats import NATIVE
from triaxmp.studies.cases import Case
from triaxmp.studies.failures import Failed
from triaxmp.studies.methods import files
from triaxmp.studies.methods.method import Method
from triaxmp.studies.outcomes import Setting
from triaxmp.studies.places import place_of_error
from triaxmp.studies.runners.native import NativeRunner
from triaxmp.studies.runners.processes import started, wait_for
from triaxmp.studies.subjects.base import Results, Subject

# The results of a case with the trial's remarks, or why the method failed.
Reply = tuple[Results, dict[str, Any]] | str

_EXIT_SECONDS = 5  # that a child may take to end, once it has closed its pipe
_NEW_CHILD = (
    f"import sys; sys.path[:] = sys.argv[1:]; import {__name__} as m; m.serve_from_a_file()"
)


class Child(Protocol):
    def ask(self, request: Any, seconds: float) -> Any:
        """The child's reply. Raises ``TimeoutError`` if none comes, and ``EOFError`` if it has died."""

    def stop(self) -> int:
        """End the child, and return its exit status."""


def _exit_with_parent(parent: int) -> NoReturn:
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(1)


def _reply(method: Method, subject: Subject, case: Case, steps: int) -> Reply:
    trial = subject.trial(Setting(method, NATIVE, steps), case)
    try:
        return NativeRunner(method, NATIVE).call_directly(trial), trial.remarks
    except Failed as failure:
        return str(failure)
    except (Exception, SystemExit) as error:
        return place_of_error(error)


def _serve(
    method: Method,
    subject: Subject,
    receive: Callable[[], Any],
    send: Callable[[Reply], None],
    parent: int,
) -> NoReturn:
    """The main loop of a child. Each request is a case and a count of steps."""
    try:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        faulthandler.disable()
        if sys.platform != "win32":  # where its job object ends it
            threading.Thread(target=_exit_with_parent, args=(parent,), daemon=True).start()
        while True:
            reply = _reply(method, subject, *receive())
            sys.stdout.flush()
            send(reply)
    finally:
        os._exit(0)


class ForkedChild:
    def __init__(self, method: Method, subject: Subject) -> None:
        self._connection, childs_end = Pipe()
        parent = os.getpid()
        sys.stdout.flush()  # or the child would print the buffered text again
        # Python warns of a fork in a process that has threads.
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            self._pid = os.fork()
        if not self._pid:
            self._connection.close()
            _serve(method, subject, childs_end.recv, childs_end.send, parent)
        childs_end.close()

    def ask(self, request: Any, seconds: float) -> Any:
        try:
            self._connection.send(request)
            if self._connection.poll(seconds):
                return self._connection.recv()
        except (EOFError, OSError):
            os.waitid(os.P_PID, self._pid, os.WEXITED | os.WNOWAIT)  # so that the status is its own
            raise EOFError from None
        raise TimeoutError

    def stop(self) -> int:
        self._connection.close()
        os.kill(self._pid, signal.SIGKILL)
        return os.waitstatus_to_exitcode(os.waitpid(self._pid, 0)[1])


def _send(stream: IO[bytes], message: Any) -> None:
    pickle.dump(message, stream)
    stream.flush()


def serve_from_a_file() -> None:
    """The main function of a ``NewChild``. Its first reply says whether it could load the method."""
    requests = os.fdopen(os.dup(0), "rb")
    replies = os.fdopen(os.dup(1), "wb")
    # The method must not read our requests, and what it prints must not mix with our replies.
    null = os.open(os.devnull, os.O_RDWR)
    os.dup2(null, 0)
    os.dup2(2 if sys.stderr else null, 1)
    origin, subject, parent = pickle.load(requests)
    file = None
    # The user has seen what the file prints as it is loaded.
    with suppress(InputError), redirect_stdout(StringIO()):
        function, file = files.load(origin.choice)
    is_loaded = file is not None and file.origin == origin
    _send(replies, is_loaded)
    if is_loaded:
        method = Method("", function)
        _serve(method, subject, lambda: pickle.load(requests), lambda r: _send(replies, r), parent)


class NewChild:
    def __init__(self) -> None:
        self._stack = ExitStack()
        command = [sys.executable, "-c", _NEW_CHILD, *map(str, sys.path)]
        self._process = self._stack.enter_context(started(command, None))
        self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()
        threading.Thread(target=self._read_replies, daemon=True).start()

    def _read_replies(self) -> None:
        """Windows cannot wait for a pipe with a time limit, so a thread reads it. None marks its end."""
        assert self._process.stdout
        with self._process.stdout as stream, suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self._replies.put(pickle.load(stream))
        self._replies.put(None)

    def load(self, origin: files.Origin, subject: Subject, seconds: float) -> bool:
        """Whether the child could load the method's file, and found the same text in it as we did."""
        with suppress(EOFError, TimeoutError):
            return bool(self.ask((origin, subject, os.getpid()), seconds))
        return False

    def ask(self, request: Any, seconds: float) -> Any:
        assert self._process.stdin
        with suppress(OSError):  # a child that has died is noticed below
            _send(self._process.stdin, request)
        reply = wait_for(self._replies.get, seconds)
        if reply is None:
            wait_for(self._process.wait, _EXIT_SECONDS)
            raise EOFError
        return reply

    def stop(self) -> int:
        assert self._process.stdin
        self._stack.close()
        with suppress(OSError):
            self._process.stdin.close()
        return self._process.returncode
