"""Writing a file so that it is on the disk, and so that a failed run leaves the old one as it was."""

import errno
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from triaxmp.errors import InputError, quoted

_NOT_SUPPORTED = (errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP)


def sync(file: IO[bytes]) -> None:
    """Force a file onto the disk, if the file system can: some that reach over a network cannot."""
    try:
        os.fsync(file.fileno())
    except OSError as error:
        if error.errno not in _NOT_SUPPORTED:
            raise


def is_device(path: Path) -> bool:
    """Whether a path is a device or pipe, which must be written in place."""
    return path.exists() and not path.is_file()


def check_place(path: Path, name: str) -> None:
    """Refuse a path at which no file can be made. ``name`` is what the user calls it."""
    if path.is_dir() or not path.resolve().parent.is_dir():
        shown = quoted(str(path), 200)
        raise InputError(f"{name} = {shown}: must be a file in a directory that exists")


def sibling(path: Path, suffix: str) -> Path:
    target = path.resolve()
    return target.with_name(target.name + suffix)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A path to write to, which takes the place of ``path`` if the block succeeds and leaves it."""
    if is_device(path):
        yield path
        return
    draft = sibling(path, ".partial")
    try:
        yield draft
        if draft.exists():
            with draft.open("rb+") as file:
                sync(file)
            with suppress(OSError):  # there may be no old file, or no modes on this file system
                shutil.copymode(path, draft)
            draft.replace(path.resolve())
    finally:
        with suppress(OSError):
            draft.unlink()
