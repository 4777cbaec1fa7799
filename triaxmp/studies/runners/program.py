"""Running an executable on batches of cases, with one line in and one line out for each.

A program may buffer its output, so after a crash or a hang its lines need not show which case caused it.
And if it skips a line or adds one, the later answers belong to other cases. So a batch counts only if it
gave one line for each case. Any other batch is split and run again, down to single cases.
"""

import math
import os
import queue
import re
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import IO, NamedTuple

from triaxmp.errors import counted, quoted
from triaxmp.studies.failures import Failed
from triaxmp.studies.methods.programs import Program
from triaxmp.studies.runners.base import MethodRunner
from triaxmp.studies.runners.native import as_numbers
from triaxmp.studies.runners.processes import how_it_ended, running, wait_for
from triaxmp.studies.subjects.base import Results, Trial, WrongResult

_LONGEST_LINE = 1 << 16
_PARTS = 16  # of a batch that went wrong; more parts need more starts, and fewer more waits
_STDERR_BYTES = 400
_SEPARATOR = re.compile(r"[\s,;]+")


class _Run(NamedTuple):
    """The lines that a program printed, and how it ended. ``status`` is None if it had to be stopped."""

    lines: list[str]
    status: int | None
    last_error_line: str
    longest_wait: float


def _line_of(trial: Trial) -> str:
    """A case as a line: all digits of each double, and no exponent, so that any program reads it alike."""
    return " ".join(format(Decimal(float(value)), "f") for value in trial.inputs(trial.format))


def _write(stream: IO[bytes], text: bytes) -> None:
    with suppress(OSError), stream:  # the program may stop reading
        stream.write(text)


def _read(stream: IO[bytes], most: int, lines: "queue.SimpleQueue[str | None]") -> None:
    """Queue at most ``most`` lines that are neither blank nor comments, and then None."""
    with stream:
        while most and (line := stream.readline(_LONGEST_LINE)):
            text = line.decode("utf-8", "replace").strip()
            if text and not text.startswith("#"):
                lines.put(text)
                most -= 1
    lines.put(None)


def _last_line(file: IO[bytes]) -> str:
    file.seek(max(0, file.seek(0, os.SEEK_END) - _STDERR_BYTES))
    return file.read().decode("utf-8", "replace").strip().rpartition("\n")[2]


def _run(program: Program, questions: Sequence[str], seconds: float) -> _Run:
    """Run a program until it ends, has printed too much, or is silent for ``seconds``."""
    with tempfile.TemporaryFile() as errors:
        lines: list[str] = []
        status = None
        longest_wait = 0.0
        with running(program.words, errors, program.executable) as process:
            text = "".join(f"{question}\n" for question in questions).encode()
            arriving: queue.SimpleQueue[str | None] = queue.SimpleQueue()
            threading.Thread(target=_write, args=(process.stdin, text), daemon=True).start()
            reading = process.stdout, len(questions) + 1, arriving
            threading.Thread(target=_read, args=reading, daemon=True).start()
            with suppress(TimeoutError):
                began = time.monotonic()
                while (line := wait_for(arriving.get, seconds)) is not None:
                    lines.append(line)
                    longest_wait = max(longest_wait, time.monotonic() - began)
                    began = time.monotonic()
                if len(lines) <= len(questions):
                    status = wait_for(process.wait, seconds)
        return _Run(lines, status, _last_line(errors), longest_wait)


def _parts(count: int, answered: int) -> Iterator[slice]:
    """Split a failed batch. The case after the last answer most likely caused it, so it runs alone."""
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
            return self.time_limit.ran_out()
        message = f": {quoted(run.last_error_line, 200)}" if run.last_error_line else ""
        return Failed(f"it printed no answer, and {how_it_ended(run.status)}{message}")

    def _answers(self, questions: Sequence[str]) -> list[str | Failed]:
        answers: list[str | Failed] = []
        waiting = [questions] if questions else []
        while waiting:
            batch = waiting.pop()
            run = _run(self.method.function, batch, self.time_limit.seconds)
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
