"""The standard streams, set up to behave alike on every system."""

import errno
import io
import os
import stat
import sys
from typing import Any

END_OF_INPUT_KEYS = "Ctrl-Z and Enter" if sys.platform == "win32" else "Ctrl-D"


class _WindowsPipe(io.FileIO):
    """A pipe that raises BrokenPipeError when its reader has gone. Windows reports that as EINVAL."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            if error.errno == errno.EINVAL:
                raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE)) from error
            raise


def _is_pipe(stream: Any) -> bool:
    try:
        return stat.S_ISFIFO(os.fstat(stream.fileno()).st_mode)
    except OSError:  # a caller has put a stream without a file in its place
        return False


def set_up_streams() -> None:
    """Write UTF-8 whatever the locale or the code page, and recognise a closed pipe on Windows."""
    if sys.platform == "win32" and _is_pipe(sys.stdout):
        pipe = _WindowsPipe(sys.stdout.fileno(), "w", closefd=False)
        sys.stdout = io.TextIOWrapper(io.BufferedWriter(pipe), "utf-8", line_buffering=True)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def abandon_output() -> None:
    """Keep Python from trying a failed write to standard output again as it exits."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
