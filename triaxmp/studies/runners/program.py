"""Running an executable on batches of cases, one line in and one line out for each.

A program may buffer its output, so after a crash or a hang its lines need not show which case did it.
And if it skips a line or adds one, the others are out of step. So a batch counts only if it gave one
line for each case. Any other is split and run again, down to single cases.
"""

import math
import os
import queue
import re
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from decimal import Decimal
from typing import IO, Any, NamedTuple

from triaxmp.errors import InputError, counted, quoted
from triaxmp.studies.outcomes import Failed
from triaxmp.studies.runners.base import MethodRunner
from triaxmp.studies.runners.native import as_numbers
from triaxmp.studies.subjects.base import Results, Trial, WrongResult

_LONGEST_LINE = 1 << 16
_PARTS = 16  # of a batch that went wrong; more parts need more starts, and fewer more waits
_STDERR_BYTES = 400
_ENDING_SIGNALS = [one for one in signal.Signals if one.name in ("SIGTERM", "SIGHUP", "SIGINT")]
_SEPARATOR = re.compile(r"[\s,;]+")


class _Run(NamedTuple):
    """The lines that a program printed, and how it ended. ``status`` is None if it had to be stopped."""

    lines: list[str]
    status: int | None
    last_error_line: str
    longest_wait: float


def how_it_ended(status: int) -> str:
    if status >= 0:
        return f"ended with the status {status}"
    names = {known.value: known.name for known in signal.Signals}
    return f"crashed with {names.get(-status, f'the signal {-status}')}"


def _line_of(trial: Trial) -> str:
    """Each double in full, so that a program of any precision reads the same number, and no exponent."""
    return " ".join(format(Decimal(float(value)), "f") for value in trial.inputs(trial.format))


def _write(stream: IO[bytes], text: bytes) -> None:
    with suppress(OSError), stream:  # the program may stop reading
        stream.write(text)


def _read(stream: IO[bytes], most: int, lines: "queue.SimpleQueue[str | None]") -> None:
    """Pass on up to so many lines that are neither blank nor comments, and then None."""
    with stream:
        while most and (line := stream.readline(_LONGEST_LINE)):
            text = line.decode("utf-8", "replace").strip()
            if text and not text.startswith("#"):
                lines.put(text)
                most -= 1
    lines.put(None)


def _kill(process: "subprocess.Popen[bytes]") -> None:
    """End a program, and whatever it has started."""
    with suppress(OSError):
        if hasattr(os, "killpg"):
            os.killpg(process.pid, signal.SIGKILL)
        process.kill()


def _start(words: Sequence[str], errors: IO[bytes]) -> "subprocess.Popen[bytes]":
    pipe = subprocess.PIPE
    try:
        return subprocess.Popen(
            words, stdin=pipe, stdout=pipe, stderr=errors, start_new_session=True
        )
    except OSError as error:
        raise InputError(f"cannot run {quoted(words[0], 200)}: {error.strerror}") from None


@contextmanager
def _running(words: Sequence[str], errors: IO[bytes]) -> Iterator["subprocess.Popen[bytes]"]:
    """A program that ends with this block, or with this process.

    It has a session of its own, which no signal to us reaches. So a signal that would end this process
    at once, as SIGTERM ends a worker, is held back until the program is killed.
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
        if process:  # or else it is being started
            end_if_signalled()

    is_main = threading.current_thread() is threading.main_thread()
    held = [one for one in _ENDING_SIGNALS if is_main and signal.getsignal(one) == signal.SIG_DFL]
    try:
        for number in held:
            signal.signal(number, on_signal)
        process = _start(words, errors)
        end_if_signalled()
        yield process
    finally:
        if process:
            _kill(process)
        for number in held:
            signal.signal(number, signal.SIG_DFL)
        end_if_signalled()
        if process:
            process.wait()


def _last_line(file: IO[bytes]) -> str:
    file.seek(max(0, file.seek(0, os.SEEK_END) - _STDERR_BYTES))
    return file.read().decode("utf-8", "replace").strip().rpartition("\n")[2]


def _run(words: Sequence[str], questions: Sequence[str], seconds: float) -> _Run:
    """Run a program until it ends, has printed too much, or is silent for so many seconds."""
    with tempfile.TemporaryFile() as errors:
        lines: list[str] = []
        status = None
        longest_wait = 0.0
        with _running(words, errors) as process:
            text = "".join(f"{question}\n" for question in questions).encode()
            arriving: queue.SimpleQueue[str | None] = queue.SimpleQueue()
            threading.Thread(target=_write, args=(process.stdin, text), daemon=True).start()
            reading = process.stdout, len(questions) + 1, arriving
            threading.Thread(target=_read, args=reading, daemon=True).start()
            with suppress(queue.Empty, subprocess.TimeoutExpired):
                began = time.monotonic()
                while (line := arriving.get(timeout=seconds)) is not None:
                    lines.append(line)
                    longest_wait = max(longest_wait, time.monotonic() - began)
                    began = time.monotonic()
                if len(lines) <= len(questions):
                    status = process.wait(seconds)
        return _Run(lines, status, _last_line(errors), longest_wait)


def _parts(count: int, answered: int) -> Iterator[slice]:
    """Split a batch. The case after the last line is the likeliest culprit, so it goes alone."""
    if 0 < answered < count:
        yield from (slice(answered), slice(answered, answered + 1), slice(answered + 1, count))
        return
    size = math.ceil(count / _PARTS)
    yield from (slice(start, start + size) for start in range(0, count, size))


class ProgramRunner(MethodRunner):
    batch_size = 250

    def _failure(self, run: _Run) -> Failed:
        """Why a single case has no answer."""
        if run.lines:
            first = quoted(run.lines[0], 80)
            return Failed(f"it printed more than one line for one problem, first {first}")
        if run.status is None:
            return Failed(self.time_limit.ran_out())
        message = f": {quoted(run.last_error_line, 200)}" if run.last_error_line else ""
        return Failed(f"it printed no answer, and {how_it_ended(run.status)}{message}")

    def _answers(self, questions: Sequence[str]) -> list[str | Failed]:
        answers: list[str | Failed] = []
        waiting = [questions] if questions else []
        while waiting:
            batch = waiting.pop()
            run = _run(self.method.function.words, batch, self.time_limit.seconds)
            if len(run.lines) == len(batch):
                self.time_limit.ended(run.longest_wait)
                answers += run.lines
            elif len(batch) == 1:
                answers.append(self._failure(run))
            else:
                parts = [batch[part] for part in _parts(len(batch), len(run.lines))]
                waiting += filter(None, reversed(parts))
        return answers

    def _results_in(self, trial: Trial, answer: str | Failed) -> Results | Failed:
        if isinstance(answer, Failed):
            return answer
        cells = _SEPARATOR.split(answer.strip(",;"))
        try:
            numbers = list(as_numbers(dict(enumerate(cells))).values())
        except Failed:
            return Failed(f"it printed {quoted(answer, 80)}, which is not a line of numbers")
        try:
            results = trial.named(numbers)
        except Failed as failure:
            wanted = f", and not {failure.wanted}" if isinstance(failure, WrongResult) else ""
            count = counted(len(cells), "number")
            return Failed(f"it printed {count}{wanted}: {quoted(answer, 80)}")
        try:
            return trial.checked(results)
        except Failed as failure:
            return failure

    def results_of_many(self, trials: Sequence[Trial]) -> list[Results | Failed]:
        questions: list[str | Failed] = []
        for trial in trials:
            try:
                questions.append(_line_of(trial))
            except Failed as failure:
                questions.append(failure)
        answers = iter(self._answers([one for one in questions if isinstance(one, str)]))
        return [
            self._results_in(trial, next(answers) if isinstance(question, str) else question)
            for trial, question in zip(trials, questions, strict=True)
        ]

    def results(self, trial: Trial) -> Results:
        (found,) = self.results_of_many([trial])
        if isinstance(found, Failed):
            raise found
        return found
