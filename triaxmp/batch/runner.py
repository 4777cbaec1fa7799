"""The batch runner, which applies one function to many tasks and keeps their order.

Only a bounded number of tasks is read ahead, so the input may be of any length.
"""

import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple

from triaxmp.batch.progress import progress_bar
from triaxmp.batch.watch import Notify, watching
from triaxmp.errors import InputError
from triaxmp.numeric.precision import whole_number

if TYPE_CHECKING:
    from triaxmp.batch.journal import Journal
    from triaxmp.batch.workers import Workers

MAX_JOBS = 1024
_CHUNK_SECONDS = 0.1  # long enough to hide the cost of sending a chunk
_MOST_TASKS_PER_CHUNK = 256
_CHUNKS_PER_WORKER = 4

Work = Callable[[Any], Any]


@dataclass(frozen=True)
class Batched:
    """A function that is faster on many tasks at once. ``func`` takes a list of up to ``size`` tasks."""

    func: Callable[[list[Any]], list[Any]]
    size: int

    def __call__(self, task: Any) -> Any:
        return self.func([task])[0]


class _Job(NamedTuple):
    """A task with its name for messages, and its result if an earlier run stored one."""

    task: Any
    name: str | None
    known: Any = None


def _batch_results(work: Batched, jobs: Iterator[_Job]) -> Iterator[Any]:
    while batch := list(islice(jobs, work.size)):
        computed = iter(work.func([job.task for job in batch if job.known is None]))
        yield from (next(computed) if job.known is None else job.known for job in batch)


def _results(work: Work, jobs: Iterable[_Job], notify: Notify | None) -> Iterator[Any]:
    if isinstance(work, Batched):
        yield from _batch_results(work, iter(jobs))
        return
    with watching(notify) as begin:
        for job in jobs:
            begin(job.name)
            result = work(job.task) if job.known is None else job.known
            begin(None)
            yield result


def _run_chunk(work: Work, jobs: list[_Job], notify: Notify | None) -> tuple[list[Any], float]:
    began = time.perf_counter()
    return list(_results(work, jobs, notify)), time.perf_counter() - began


def _chunk_name(chunk: list[_Job]) -> str | None:
    first = chunk[0].name
    last = chunk[-1].name
    return first if first == last else f"{first} to {last}"


def _in_parallel(
    workers: "Workers", work: Work, jobs: Iterator[_Job], notify: Notify | None
) -> Iterator[Any]:
    """Send the tasks to the workers in chunks, whose size adapts to the time that a task takes.

    A local worker reports a slow task itself. For a remote one, this process reports the whole chunk.
    """
    in_flight: deque[tuple[Any, str | None]] = deque()
    notify_in_worker = notify if workers.is_local else None
    size = least = work.size if isinstance(work, Batched) else 1
    with watching(None if workers.is_local else notify) as begin:
        while True:
            while len(in_flight) < _CHUNKS_PER_WORKER * workers.threads() and (
                chunk := list(islice(jobs, size))
            ):
                future = workers.submit(_run_chunk, work, chunk, notify_in_worker)
                in_flight.append((future, _chunk_name(chunk)))
            if not in_flight:
                return
            future, name = in_flight.popleft()
            begin(name)
            results, seconds = workers.result(future)
            begin(None)
            fitting = int(_CHUNK_SECONDS * len(results) / max(seconds, 1e-6))
            size = max(least, min(fitting, 2 * size, _MOST_TASKS_PER_CHUNK))
            yield from results


@dataclass(frozen=True)
class Runner:
    """Chooses where tasks run: in this process, in several processes, or on a Dask cluster.

    Pass one as ``runner`` to ``check``, ``sweep`` or another study. The results are the same wherever
    the tasks run. See :doc:`/batch`.

    Parameters
    ----------
    jobs : int, default 1
        The number of worker processes, from 1 to 1024. With 1, the tasks run in this process.
        On Windows at most 61 are started.
    scheduler : str, optional
        The address of a Dask scheduler, such as ``"tcp://127.0.0.1:8786"``. It needs the dask extra.
    progress : bool, default False
        Show a progress bar, on standard error or in a notebook.
    journal : Journal, optional
        The file in which each result is recorded, and from which a resumed run takes it. This is how
        the command line provides ``--resume``. The class is internal, so leave this out in a program.
    notify : callable, optional
        Called with a message when a named task has run for 5 seconds without a result.

    Raises
    ------
    InputError
        If ``jobs`` is out of range, or is above 1 together with a ``scheduler``.

    Examples
    --------
    >>> from triaxmp.batch.runner import Runner
    >>> Runner(jobs=8).jobs
    8
    """

    jobs: int = 1
    scheduler: str | None = None
    progress: bool = False
    journal: "Journal | None" = None
    notify: Notify | None = None

    def __post_init__(self) -> None:
        whole_number(self.jobs, "jobs", 1, MAX_JOBS)
        if self.scheduler is not None and self.jobs > 1:
            raise InputError("give jobs or a scheduler, not both")

    def _workers(self, work: Work) -> AbstractContextManager["Workers"]:
        from triaxmp.batch import cluster, workers

        if self.scheduler is not None:
            return cluster.cluster(self.scheduler)
        return workers.pool(self.jobs, work)

    def _compute(self, work: Work, jobs: Iterator[_Job]) -> Iterator[Any]:
        if self.jobs == 1 and self.scheduler is None:
            yield from _results(work, jobs, self.notify)
            return
        with self._workers(work) as workers:
            yield from _in_parallel(workers, work, jobs, self.notify)

    def _pairs(
        self, work: Work, tasks: Iterator[Any], name: Callable[[Any], str] | None
    ) -> Iterator[tuple[Any, Any]]:
        journal = self.journal
        if journal:
            for task, stored in journal.replay(tasks):
                yield task, stored if journal.still_holds(task, stored) else work(task)
        sent: deque[_Job] = deque()

        def jobs() -> Iterator[_Job]:
            for task in tasks:
                known = journal.earlier_result(task) if journal else None
                sent.append(_Job(task, name(task) if name else None, known))
                yield sent[-1]

        for result in self._compute(work, jobs()):
            job = sent.popleft()
            if journal and job.known is None:
                journal.record(job.task, result)
            yield job.task, result

    def map(
        self,
        work: Work,
        tasks: Iterable[Any],
        total: int | None = None,
        name: Callable[[Any], str] | None = None,
    ) -> Iterator[tuple[Any, Any]]:
        """Apply a function to each task.

        A runner that has a journal can be used for only one call.

        Parameters
        ----------
        work : callable
            A function of one task. With workers, it and the tasks must be picklable. If it is defined
            in your script, keep the script's work under ``if __name__ == "__main__":``.
        tasks : iterable
            The tasks, which are read as they are needed.
        total : int, optional
            The number of tasks, for the progress bar.
        name : callable, optional
            Gives a task's name for ``notify``. It is called just after the task is read.

        Returns
        -------
        iterator of (task, result)
            The pairs, in the order of the tasks. The work is done as you iterate.

        Raises
        ------
        RunError
            If a worker or the cluster is lost, or the cluster has another version of triaxmp or Python.
        InputError
            If Dask is not installed, or no scheduler answers at the address.

        Examples
        --------
        >>> from triaxmp.batch.runner import Runner
        >>> list(Runner().map(abs, [-1, 2]))
        [(-1, 1), (2, 2)]
        """
        pairs = self._pairs(work, iter(tasks), name)
        return _with_progress(pairs, total) if self.progress else pairs


def _with_progress(
    pairs: Iterator[tuple[Any, Any]], total: int | None
) -> Iterator[tuple[Any, Any]]:
    with progress_bar(total) as advance:
        for pair in pairs:
            advance()
            yield pair
