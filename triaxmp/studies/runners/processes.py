"""Starting another process so that it cannot outlive a study, and waiting for it, on any platform."""

import os
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import IO, Any, TypeAlias, TypeVar

from triaxmp.errors import InputError, quoted
from triaxmp.studies.runners import windows_job

Process: TypeAlias = "subprocess.Popen[bytes]"
Item = TypeVar("Item")

_ENDING_SIGNALS = [one for one in signal.Signals if one.name in ("SIGTERM", "SIGHUP", "SIGINT")]
_LONGEST_WAIT = 0.1  # seconds
# On Windows a crash gives an exit status from this one up.
_FIRST_WINDOWS_ERROR = 0xC0000000
_WINDOWS_ERRORS = {
    0xC0000005: "an access violation",
    0xC0000094: "an integer division by zero",
    0xC00000FD: "a stack overflow",
    0xC0000135: "a missing DLL",
}


def how_it_ended(status: int) -> str:
    """An exit status in words.

    >>> how_it_ended(3), how_it_ended(-11), how_it_ended(0xC0000005)
    ('ended with the status 3', 'crashed with SIGSEGV', 'crashed with an access violation')
    """
    if status >= _FIRST_WINDOWS_ERROR:
        return f"crashed with {_WINDOWS_ERRORS.get(status, f'the code 0x{status:X}')}"
    if status >= 0:
        return f"ended with the status {status}"
    names = {known.value: known.name for known in signal.Signals}
    return f"crashed with {names.get(-status, f'the signal {-status}')}"


def wait_for(wait: Callable[..., Item], seconds: float) -> Item:
    """The result of ``wait(timeout=...)``, such as a queue's ``get``, or else ``TimeoutError``.

    It waits in short parts, because on Windows Ctrl-C does not interrupt a wait.
    """
    deadline = time.monotonic() + seconds
    while True:
        left = max(0.0, deadline - time.monotonic())
        with suppress(queue.Empty, subprocess.TimeoutExpired):
            return wait(timeout=min(left, _LONGEST_WAIT))
        if not left:
            raise TimeoutError


def _kill(process: Process) -> None:
    """End a process, and on Unix its process group."""
    with suppress(OSError):
        if sys.platform != "win32":
            os.killpg(process.pid, signal.SIGKILL)
        process.kill()


@contextmanager
def started(
    words: Sequence[str], errors: IO[bytes] | None, executable: str | None = None
) -> Iterator[Process]:
    """A process with pipes for its input and output. The end of the block kills it and its children.

    Ctrl-C in a terminal does not reach it, as that would look like a crash of the method.
    """
    options: dict[str, Any] = {"start_new_session": True}
    if sys.platform == "win32":
        flags = subprocess.CREATE_NEW_PROCESS_GROUP | windows_job.CREATE_SUSPENDED
        options = {"creationflags": flags}
        words = [executable or words[0], *words[1:]]  # a batch file runs only as the first word
    with ExitStack() as stack:
        try:
            process = subprocess.Popen(
                words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=errors, **options
            )
            stack.callback(process.wait)
            stack.callback(_kill, process)
            if sys.platform == "win32":
                stack.enter_context(windows_job.resumed_in_a_job(process.pid))
        except OSError as error:
            raise InputError(f"cannot run {quoted(words[0], 200)}: {error.strerror}") from None
        yield process


@contextmanager
def running(words: Sequence[str], errors: IO[bytes], executable: str) -> Iterator[Process]:
    """Like ``started``, but the process also ends if a signal ends this one.

    A signal to us does not reach it. So one that would end this process at once, as SIGTERM ends a
    worker, is held back until the other process is killed.
    """
    process = None
    received: list[int] = []

    def end_if_signalled() -> None:
        if received:
            if process:
                _kill(process)
            signal.signal(received[0], signal.SIG_DFL)
            signal.raise_signal(received[0])

    def on_signal(number: int, _: Any) -> None:
        received.append(number)
        if process:  # otherwise it is being started, and is killed just afterwards
            end_if_signalled()

    is_main = threading.current_thread() is threading.main_thread()
    held = [one for one in _ENDING_SIGNALS if is_main and signal.getsignal(one) == signal.SIG_DFL]
    try:
        for number in held:
            signal.signal(number, on_signal)
        with started(words, errors, executable) as process:
            end_if_signalled()
            yield process
    finally:
        process = None
        for number in held:
            signal.signal(number, signal.SIG_DFL)
        end_if_signalled()
