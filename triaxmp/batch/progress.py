"""A progress bar, for a terminal or for a Jupyter notebook. It disappears when the work is done."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

_REFRESH_SECONDS = 0.2

# Redraws a bar, given the number of tasks that are done.
_Redraw = Callable[[int], None]


def _is_in_a_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


@contextmanager
def _notebook_bar(total: int | None) -> Iterator[_Redraw]:
    """One output that is updated in place. Rich's bar would need ipywidgets here."""
    output = sys.modules["IPython.display"].display({"text/plain": ""}, raw=True, display_id=True)

    def redraw(done: int) -> None:
        text = f"{done:,} of {total:,}" if total else f"{done:,} done"
        attributes = f' value="{done}" max="{total}"' if total else ""
        html = f"<progress{attributes}></progress> {text}"
        output.update({"text/plain": text, "text/html": html}, raw=True)

    try:
        yield redraw
    finally:
        output.update({"text/plain": ""}, raw=True)


@contextmanager
def _terminal_bar(total: int | None) -> Iterator[_Redraw]:
    from rich import progress
    from rich.console import Console

    columns = [progress.BarColumn(), progress.MofNCompleteColumn()]
    columns += [progress.TimeElapsedColumn(), progress.TimeRemainingColumn()]
    # Refreshed from this thread, because a process pool should not fork while another one runs.
    options: dict[str, Any] = {"auto_refresh": False, "transient": True, "redirect_stdout": False}
    with progress.Progress(*columns, console=Console(stderr=True), **options) as bar:
        task = bar.add_task("", total=total)
        yield lambda done: bar.update(task, completed=done, refresh=True)


@contextmanager
def progress_bar(total: int | None) -> Iterator[Callable[[], None]]:
    """Show a bar during the block. Call the function that it gives once for each finished task."""
    done = 0
    last_drawn = 0.0
    with (_notebook_bar if _is_in_a_notebook() else _terminal_bar)(total) as redraw:

        def advance() -> None:
            nonlocal done, last_drawn
            done += 1
            if time.monotonic() - last_drawn > _REFRESH_SECONDS:
                redraw(done)
                last_drawn = time.monotonic()

        yield advance
