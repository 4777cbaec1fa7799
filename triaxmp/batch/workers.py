"""Workers for the batch runner, and a pool of processes as one kind of them."""

import io
import multiprocessing
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor, wait
from contextlib import contextmanager
from types import ModuleType
from typing import Any, NamedTuple

from triaxmp.errors import RunError

_MOST_ON_WINDOWS = 61  # its limit on the handles that one wait can take
_WAIT_SECONDS = 0.2


class Workers(NamedTuple):
    """What the runner needs of a pool or a cluster: its size, and how to start and await a call."""

    threads: Callable[[], int]
    submit: Callable[..., Any]
    result: Callable[[Any], Any]
    is_local: bool = True


# A worker leaves Ctrl-C to its parent. This is text, and not a function, so that a worker which is not
# forked ignores Ctrl-C before the slow import of the package, and prints no traceback during it.
_WORKER_START = """
import signal
signal.signal(signal.SIGINT, signal.SIG_IGN)
from triaxmp.batch.workers import end_with_parent
end_with_parent()
"""


def end_with_parent() -> None:
    """Make sure that a worker does not outlive a parent that is killed."""
    signal.signal(signal.SIGTERM, signal.SIG_DFL)

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os.kill(os.getpid(), signal.SIGTERM)  # a signal lets it stop a program that it runs

    threading.Thread(target=follow_parent, daemon=True).start()


def pool_size(jobs: int) -> int:
    return min(jobs, _MOST_ON_WINDOWS) if sys.platform == "win32" else jobs


@contextmanager
def _main_module(is_hidden: bool) -> Iterator[None]:
    """Hide the main script while workers start. One that is not forked would otherwise run it again."""
    main = sys.modules["__main__"]
    if is_hidden:
        sys.modules["__main__"] = ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main


class _MainFinder(pickle.Pickler):
    """Finds whether a pickle names a class or a function of the main script."""

    needs_main = False

    def reducer_override(self, item: Any) -> Any:
        self.needs_main |= getattr(item, "__module__", None) == "__main__"
        return NotImplemented


def _is_our_own(work: Any) -> bool:
    """Whether the work is the package's, which needs nothing from the user's script."""
    module = getattr(getattr(work, "func", work), "__module__", None) or ""
    if not module.startswith("triaxmp."):
        return False
    finder = _MainFinder(io.BytesIO())
    finder.dump(work)
    return not finder.needs_main


def _result_of(future: Future[Any]) -> Any:
    """Wait in short steps, because on Windows Ctrl-C does not interrupt a wait."""
    while not future.done():
        wait([future], _WAIT_SECONDS)
    return future.result()


@contextmanager
def pool(jobs: int, work: Any = None) -> Iterator[Workers]:
    context = multiprocessing.get_context()
    size = pool_size(jobs)
    imports_main = context.get_start_method() != "fork"
    hides_main = imports_main and _is_our_own(work)
    executor = ProcessPoolExecutor(size, context, initializer=exec, initargs=(_WORKER_START, {}))

    def submit(*call: Any) -> Any:
        with _main_module(hides_main):  # processes are started as they are needed
            return executor.submit(*call)

    try:
        yield Workers(lambda: size, submit, _result_of)
    except BrokenExecutor as error:
        message = "a worker process was lost: it crashed, was killed or ran out of memory"
        if imports_main and not hides_main:
            message += (
                "; each worker imports the main script, so put the script's work under "
                "`if __name__ == '__main__':`"
            )
        raise RunError(message) from error
    except BaseException:
        # Before Python 3.14 there is no public way to stop the tasks that are running.
        for process in list(executor._processes.values()):
            process.terminate()
        raise
    finally:
        executor.shutdown()
