"""A command's input stream, its output and its messages, and the resuming of an interrupted run."""

import os
import stat
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, BinaryIO

from triaxmp.batch.runner import Runner
from triaxmp.cli.streams import END_OF_INPUT_KEYS
from triaxmp.disk import check_place, errors_naming, is_device, replacing, sibling
from triaxmp.errors import InputError, quoted
from triaxmp.files.text.lines import opened
from triaxmp.files.writers.tables import FOR_MACHINES, PLAIN_SUFFIXES, SUFFIXES, Table, for_terminal


def tell(message: str) -> None:
    """Print a note or an error on standard error."""
    print(f"triaxmp: {for_terminal(message)}", file=sys.stderr, flush=True)


def tell_all(messages: Iterable[str]) -> None:
    for message in messages:
        tell(message)


def open_source(source: str | None) -> AbstractContextManager[BinaryIO]:
    """The file of --input, or standard input if that is - or was not given."""
    if source not in (None, "-"):
        return opened(str(source))
    if sys.stdin is None:
        raise InputError("there is no input: give values, --input FILE or a pipe")
    if sys.stdin.isatty():
        tell(f"reading from the keyboard: type one row per line, and end with {END_OF_INPUT_KEYS}")
    return nullcontext(sys.stdin.buffer)


def _is_same_file(*files: Path | IO[Any]) -> bool:
    """Whether two paths or open files are one regular file, or would be."""
    with suppress(OSError, ValueError):
        one, other = (f.stat() if isinstance(f, Path) else os.fstat(f.fileno()) for f in files)
        return stat.S_ISREG(one.st_mode) and os.path.samestat(one, other)
    paths = [os.path.normcase(file.resolve()) for file in files if isinstance(file, Path)]
    return len(paths) == 2 and paths[0] == paths[1]


def _files_written(path: Path, *suffixes: str) -> list[Path | IO[Any]]:
    """An output file, and the temporary files that are kept beside it. A device has none."""
    if is_device(path):
        return []
    return [path, *(sibling(path, suffix) for suffix in suffixes)]


class Delivery:
    """Runs a command's work and writes its output, as the output and batch options ask."""

    def __init__(
        self,
        output: Path | None,
        form: str | None,
        jobs: int = 1,
        scheduler: str | None = None,
        resume: bool = False,
        usual_form: str = "text",
        plot: str | None = None,
    ) -> None:
        self.path = None if output is None or str(output) in ("-", "/dev/stdout") else output
        self.form = form or SUFFIXES.get(self.path.suffix.lower() if self.path else "", usual_form)
        self.for_machines = self.form in FOR_MACHINES
        self._runner = Runner(jobs, scheduler)
        self._resume = resume
        self._must_extend = False
        self._is_file = self.path is not None and not is_device(self.path)
        if self.path is not None:
            check_place(self.path, "output")
            if self._is_file and self.path.exists() and not os.access(self.path, os.W_OK):
                raise InputError(f"output = {quoted(str(output), 200)}: the file is read-only")
        if resume and self.path is not None and not self._is_file:
            raise InputError(
                f"--resume needs an ordinary output file; no results are saved for {self.path}"
            )
        if resume and not self._is_file:
            raise InputError("--resume needs the same --output FILE as the interrupted run")
        self._drawn = [] if plot is None else _files_written(Path(plot), ".partial")
        if any(_is_same_file(a, b) for a in self._drawn for b in self._written()):
            raise InputError("the plot is also the output; draw it in another file")
        suffix = self.path.suffix.lower() if self.path and self._is_file else ""
        if form is None and suffix not in (*SUFFIXES, *PLAIN_SUFFIXES):
            tell(
                f"the suffix {quoted(suffix)} is not that of a supported format, so the output is "
                f"{'plain text' if self.form == 'text' else self.form}; choose another with --format"
            )

    def _written(self) -> list[Path | IO[Any]]:
        if self.path is None:
            return [sys.stdout]
        return _files_written(self.path, ".partial", ".resume")

    def protect(self, stream: BinaryIO) -> None:
        """Refuse to write over the input."""
        for what, targets in (("output", self._written()), ("plot", self._drawn)):
            if any(_is_same_file(stream, target) for target in targets):
                raise InputError(f"the {what} is also the input; write to another file")

    def shows_progress(self, streams: bool) -> bool:
        """Whether to show a progress bar. None is needed if the output ``streams`` to the terminal."""
        return sys.stderr.isatty() and not (streams and self.path is None and sys.stdout.isatty())

    @contextmanager
    def run(self, streams: bool = False, **settings: Any) -> Iterator[Runner]:
        """The runner for work with these settings. Write the output inside the block."""
        runner = replace(self._runner, progress=self.shows_progress(streams), notify=tell)
        if self.path is None or not self._is_file:
            yield runner
            return
        from triaxmp.batch.journal import Journal

        settings["format"] = self.form
        state = sibling(self.path, ".resume")
        with errors_naming(self.path, state):
            journal = Journal(state, settings, self._resume)
        self._must_extend = self._resume and not journal.resumed and self.path.exists()
        try:
            yield replace(runner, journal=journal)
        except BaseException as error:
            is_refused = self._must_extend and isinstance(error, InputError)
            keep = journal.has_results and not is_refused
            journal.close(keep)
            if keep and not isinstance(error, InputError):
                error.add_note("the results so far are saved: add --resume to continue")
            raise
        journal.close(keep=False)

    def _extending(self, lines: Iterable[str], path: Path) -> Iterator[str]:
        """Pass the lines on, and check that they start with the contents of the old output.

        This guards a run with --resume that finds no stored state to compare its settings with.
        """
        with path.open(encoding="utf-8", errors="replace", newline="") as old:
            for line in lines:
                if not (line + "\n").startswith(old.read(len(line) + 1)):
                    break
                yield line
            else:
                if not old.read(1):
                    return
        raise InputError(
            f"cannot resume: {path} was written with other settings or input; "
            "leave out --resume to replace it"
        )

    def write(self, lines: Iterable[str], is_worthless: Callable[[], bool] = bool) -> None:
        """Write lines as they come.

        ``is_worthless`` is called after the last. If it says that every row failed, an existing file is kept.
        """
        if self.path is None:
            for line in lines:
                print(line, flush=True)
            return
        with replacing(self.path) as draft:
            with draft.open("w", encoding="utf-8", newline="\n", buffering=1) as file:
                for line in self._extending(lines, self.path) if self._must_extend else lines:
                    file.write(line + "\n")
            if self._is_file and self.path.exists() and is_worthless():
                draft.unlink()
                tell(f"no row could be solved, so {self.path} is left as it was")

    def write_study(self, table: Table) -> None:
        """Write a table. CSV, TSV and JSON Lines have no place for notes, which go to standard error."""
        tell_all(table.notes if self.for_machines else ())
        self.write_tables([table])

    def write_tables(self, tables: Iterable[Table], is_worthless: bool = False) -> None:
        lines = [line for table in tables for line in table.lines(self.form)]
        self.write(lines[:-1] if lines and not lines[-1] else lines, lambda: is_worthless)
