"""A Dask cluster as the workers of the batch runner."""

import logging
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from triaxmp.batch.workers import Workers
from triaxmp.errors import InputError, RunError, TriaxmpError, quoted
from triaxmp.version import VERSION

_CONNECT_SECONDS = 10
_IDLE_SECONDS = 60  # how long a cluster may be without workers
_POLL_SECONDS = 2


def _version_probe() -> Callable[[], str]:
    """A function that reports the version of triaxmp in the process that runs it.

    A nested function is pickled with its code, so it runs even where this module cannot be imported.
    """

    def probe() -> str:
        try:
            return f"has triaxmp {__import__('triaxmp').__version__}"
        except Exception as error:
            return f"cannot import triaxmp ({error})"

    return probe


def _require_python(who: str, versions: Mapping[str, Any]) -> None:
    """Check the version that Dask reports. Functions are sent as bytecode, which can crash another Python."""
    theirs = ".".join(versions["host"]["python"].split(".")[:2])
    ours = f"{sys.version_info.major}.{sys.version_info.minor}"
    if theirs != ours:
        raise RunError(
            f"the Dask {who} runs Python {theirs}, and this process Python {ours}; "
            "use the same version of Python on both"
        )


def _require_triaxmp(who: str, found: str) -> None:
    """Check first, because Dask kills a worker that cannot unpickle a task, and does not say why."""
    if found != f"has triaxmp {VERSION}":
        raise RunError(
            f"the Dask {who} {found}; install triaxmp {VERSION} there, with `pip install .` in a "
            f"clone, and restart the {who.split()[0]}"
        )


@contextmanager
def _failures() -> Iterator[None]:
    """Turn whatever Dask raises into a RunError with a one-line message."""
    from distributed import KilledWorker

    try:
        yield
    except TriaxmpError:
        raise
    except KilledWorker as error:
        raise RunError(
            f"Dask gave up on a task after {error.allowed_failures + 1} workers were lost while they "
            "ran it; their logs say why, and distributed.scheduler.allowed-failures sets the count"
        ) from error
    except (Exception, CancelledError) as error:  # Dask reports a loss in many ways
        cause = f"{type(error).__name__}: {quoted(str(error), 120)}"
        raise RunError(f"the Dask cluster failed: {cause}") from error


class _Cluster:
    def __init__(self, client: Any) -> None:
        self._client = client
        self._threads = 0
        self._last_count = 0.0
        self._checked: set[str] = set()
        with _failures():
            _require_python("scheduler", client.get_versions()["scheduler"])
            _require_triaxmp("scheduler", client.run_on_scheduler(_version_probe()))
        self._wait(lambda: self._threads, pause=0.1)

    def _check_workers(self, addresses: set[str]) -> None:
        """Check the versions on new workers. One that does not answer is asked again at the next count."""
        versions = self._client.get_versions()["workers"]
        answering = sorted(addresses & versions.keys())
        if not answering:
            return
        for address in answering:
            _require_python(f"worker {address}", versions[address])
        answers = self._client.run(_version_probe(), workers=answering, on_error="ignore")
        for address, found in answers.items():
            _require_triaxmp(f"worker {address}", found)
        self._checked.update(answers)

    def _count(self) -> None:
        """Count the threads, and check the workers that have joined."""
        with _failures():
            threads = self._client.nthreads()
            if new := threads.keys() - self._checked:
                self._check_workers(new)
        self._threads = sum(threads.values())
        self._last_count = time.monotonic()

    def _wait(self, attempt: Callable[[], Any], pause: float = 0) -> Any:
        """Try until there is a result, for as long as the cluster has workers."""
        last_had_workers = time.monotonic()
        while time.monotonic() - last_had_workers < _IDLE_SECONDS:
            if result := attempt():
                return result
            time.sleep(pause)
            self._count()
            if self._threads:
                last_had_workers = time.monotonic()
        advice = "start one with `dask worker`"
        if self._checked:
            advice = f"its workers were lost; read their logs, and check that they have triaxmp {VERSION}"
        raise RunError(f"the scheduler has had no worker for {_IDLE_SECONDS} s; {advice}")

    def threads(self) -> int:
        if time.monotonic() - self._last_count > _POLL_SECONDS:
            self._count()
        return max(1, self._threads)

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        with _failures():
            # Wrapped, so that Dask does not search the tasks for its own keys.
            return self._client.submit(partial(function, *arguments), pure=False)

    def result(self, future: Any) -> Any:
        """Wait for a result. If its worker is lost, Dask runs the task again, up to a few times."""

        def attempt() -> Any:
            with _failures(), suppress(TimeoutError):
                return future.result(timeout=_POLL_SECONDS)

        return self._wait(attempt)


@contextmanager
def _quiet_logs() -> Iterator[None]:
    """Dask logs tracebacks for the failures that we report in one line."""
    names = ("distributed", "distributed.client", "tornado.application")
    loggers = list(map(logging.getLogger, names))
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)


@contextmanager
def cluster(address: str) -> Iterator[Workers]:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            'a scheduler needs Dask: pip install distributed, or in a clone pip install ".[dask]"'
        ) from error
    with _quiet_logs():
        try:
            client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(
                f"scheduler = {quoted(address)}: no Dask scheduler answers there; "
                "give an address like tcp://HOST:8786"
            ) from error
        try:
            remote = _Cluster(client)
            yield Workers(remote.threads, remote.submit, remote.result, is_local=False)
        finally:
            with suppress(Exception):
                client.close(timeout=_CONNECT_SECONDS)
