"""Writing files safely: a finished file is on the disk, and a failed run leaves the old one intact."""

import errno
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from triaxmp.errors import InputError, quoted

_NOT_SUPPORTED = (errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP)
_WINDOWS_DEVICE_PREFIX = "\\\\.\\"
# Windows lets no other program read a locked byte, so the lock is put far past the end of the file.
_WINDOWS_LOCK_OFFSET = 2**40


def sync(file: IO[bytes]) -> None:
    """Force a file onto the disk. Some network file systems cannot, which is not an error."""
    try:
        os.fsync(file.fileno())
    except OSError as error:
        if error.errno not in _NOT_SUPPORTED:
            raise


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        position = os.lseek(descriptor, 0, os.SEEK_CUR)
        os.lseek(descriptor, _WINDOWS_LOCK_OFFSET, os.SEEK_SET)
        try:
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        finally:
            os.lseek(descriptor, position, os.SEEK_SET)
    else:
        import fcntl

        fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


def try_lock(file: IO[bytes]) -> bool:
    """Lock a file until it is closed. Returns False if another process holds the lock."""
    try:
        _lock(file.fileno())
    except (BlockingIOError, PermissionError):
        return False
    except OSError:  # some network file systems have no locks, and the run must do without
        pass
    return True


def _is_windows_device(path: Path) -> bool:
    r"""Whether Windows takes the path for a device, such as NUL, CON or \\.\pipe\name."""
    if sys.platform == "win32":
        full = os.path.abspath(path)
        # With a drive letter after the prefix, it is an ordinary file.
        return full.startswith(_WINDOWS_DEVICE_PREFIX) and ":" not in full
    return False


def is_device(path: Path) -> bool:
    """Whether a path is a device or a pipe, which must be written directly and not replaced."""
    return _is_windows_device(path) or (path.exists() and not path.is_file())


def check_place(path: Path, name: str) -> None:
    """Raise InputError if no file can be written at the path. ``name`` is the argument's name."""
    if _is_windows_device(path):
        return
    shown = quoted(str(path), 200)
    if path.is_dir():
        raise InputError(f"{name} = {shown}: that is a directory; give the name of a file")
    if not path.resolve().parent.is_dir():
        raise InputError(f"{name} = {shown}: must be a file in a directory that exists")


def sibling(path: Path, suffix: str) -> Path:
    """The path of a file, after symbolic links, with a suffix added to its name."""
    target = path.resolve()
    return target.with_name(target.name + suffix)


@contextmanager
def errors_naming(path: Path, own_file: Path) -> Iterator[None]:
    """If ``own_file``, a sibling of ``path``, cannot be created, name the file that the user asked for.

    The cause is then in the folder or in the name that they share, unless the suffix made it too long.
    """
    try:
        yield
    except OSError as error:
        is_own = str(error.filename) == str(own_file) and not os.path.lexists(own_file)
        if is_own and error.errno != errno.ENAMETOOLONG:
            error.filename = str(path)
        raise


def _move_into_place(draft: Path, path: Path) -> None:
    """Rename the draft. An error names the file that the user asked for, and not the draft."""
    try:
        draft.replace(path.resolve())
    except OSError as error:
        failure = OSError(error.errno, error.strerror, str(path))
        if sys.platform == "win32" and isinstance(error, PermissionError):
            failure.add_note("if another program has the file open, close it there")
        raise failure from error


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path to write to, which replaces ``path`` when the block succeeds.

    If the block fails, or deletes the temporary file, ``path`` stays as it was.
    """
    if is_device(path):
        yield path
        return
    draft = sibling(path, ".partial")
    try:
        with errors_naming(path, draft):
            yield draft
        if draft.exists():
            with draft.open("rb+") as file:
                sync(file)
            with suppress(OSError):  # there may be no old file, or no modes on this file system
                shutil.copymode(path, draft)
            _move_into_place(draft, path)
    finally:
        with suppress(OSError):
            draft.unlink()
