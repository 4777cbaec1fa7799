"""Keeping code that runs a second time from changing files, other programs or the process's settings.

Python calls an audit hook before each such operation, which can stop it.
"""

import logging
import os
import random
import sys
import threading
import traceback
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from functools import cache
from typing import Any

from triaxmp.studies.arithmetic.rounding import Refusal
from triaxmp.studies.places import COPY_MARK, is_installed

_WRITING_FLAGS = os.O_WRONLY | os.O_RDWR | os.O_CREAT | os.O_TRUNC | os.O_APPEND
_EFFECTS = frozenset(
    """open os.chdir os.chmod os.chown os.exec os.fork os.kill os.link os.mkdir os.posix_spawn os.putenv
    os.remove os.rename os.rmdir os.spawn os.startfile os.symlink os.system os.truncate os.unsetenv os.utime
    shutil.rmtree socket.bind socket.connect socket.sendto sqlite3.connect subprocess.Popen""".split()
)


class Effect(Refusal):
    """A statement that has run before was stopped, as it was about to change something outside Python."""


class _Repeating(threading.local):
    """The file whose statements this thread is running a second time, if any."""

    file = ""


_repeating = _Repeating()


def _is_asked_by_a_copy() -> bool:
    """Whether copied source is doing the present operation, and not the first import of a real module."""
    for frame, _ in traceback.walk_stack(sys._getframe()):
        if COPY_MARK in frame.f_builtins:
            return True
        if frame.f_code.co_filename.startswith("<frozen importlib"):
            return False
    return False


def _audit(event: str, arguments: tuple[Any, ...]) -> None:
    if event not in _EFFECTS or not _repeating.file:
        return
    if is_installed(_repeating.file):  # its import does the same in every new process
        return
    is_only_reading = event == "open" and not arguments[2] & _WRITING_FLAGS
    if not is_only_reading and _is_asked_by_a_copy():
        raise Effect(event)


@cache
def _watch() -> None:
    """An audit hook cannot be removed, so there is only one."""
    sys.addaudithook(_audit)


@contextmanager
def _settings_kept() -> Iterator[None]:
    """Put back the settings that modules like to change when they are imported."""
    with ExitStack() as undo:
        undo.enter_context(warnings.catch_warnings())
        undo.callback(random.setstate, random.getstate())
        if numpy := sys.modules.get("numpy"):
            undo.enter_context(numpy.errstate(**numpy.geterr()))
        if generator := sys.modules.get("numpy.random"):
            undo.callback(generator.set_state, generator.get_state(legacy=False))
        known = [logging.root, *logging.root.manager.loggerDict.values()]
        loggers = [one for one in known if isinstance(one, logging.Logger)]
        before = [(logger, logger.level, list(logger.handlers)) for logger in loggers]
        try:
            yield
        finally:
            for logger, level, handlers in before:
                logger.handlers[:] = handlers
                if logger.level != level:
                    logger.setLevel(level)


@contextmanager
def without_effects(file: str) -> Iterator[None]:
    """For running statements of a file again. One that is about to have an effect raises ``Effect``."""
    _watch()
    outer_file = _repeating.file
    _repeating.file = file
    try:
        with nullcontext() if outer_file else _settings_kept():
            yield
    finally:
        _repeating.file = outer_file
