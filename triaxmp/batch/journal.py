"""The stored state of a batch run, from which it can resume.

It is JSON Lines. The first line is {"format": "triaxmp-resume", "version": 1, "revision": 3,
"settings": {...}}. The revision counts the changes in how tasks are made from the input, or solved.
Each later line is [fingerprint of the task, result, CRC-32 of those two], in the order of the tasks.
"""

import hashlib
import json
import time
import zlib
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from triaxmp.compatibility import run_state
from triaxmp.disk import sync, try_lock
from triaxmp.errors import InputError

FORMAT = "triaxmp-resume"
VERSION = 1
REVISION = 3
_SYNC_SECONDS = 5


def _fingerprint(task: Any) -> str:
    return hashlib.blake2b(json.dumps(task, sort_keys=True).encode(), digest_size=8).hexdigest()


def _checksum(fingerprint: str, result: Any) -> int:
    return zlib.crc32(json.dumps([fingerprint, result]).encode())


def _entry(line: bytes) -> tuple[str, Any] | None:
    """A line's fingerprint and result, or None if the line is incomplete or damaged."""
    with suppress(ValueError, TypeError):
        fingerprint, result, checksum = json.loads(line)
        if line.endswith(b"\n") and checksum == _checksum(fingerprint, result):
            return fingerprint, result
    return None


class Journal:
    """Open a journal for a run with these settings. Without ``resume``, it must hold no results."""

    def __init__(self, path: Path, settings: Mapping[str, Any], resume: bool) -> None:
        self.path = path
        self._last_sync = time.monotonic()
        self._settings = settings
        self._command = str(settings.get("command", ""))
        self._revision = REVISION
        # The results of an earlier revision, in their order and by fingerprint.
        self._in_order: deque[tuple[str, Any]] = deque()
        self._by_fingerprint: dict[str, Any] = {}
        self._count = 0
        self._file = path.open("ab+")
        try:
            if not try_lock(self._file):
                raise InputError(
                    f"another run is writing {path}; wait for it to end, or choose another output"
                )
            self.resumed = self._begin(json.loads(json.dumps(settings)), resume)
        except BaseException:
            with suppress(OSError):
                self._file.close()
                if not path.stat().st_size:
                    path.unlink()
            raise
        self.has_results = self.resumed

    def _begin(self, settings: dict[str, Any], resume: bool) -> bool:
        fields = {"format": FORMAT, "version": VERSION, "revision": REVISION, "settings": settings}
        header = json.dumps(fields).encode() + b"\n"
        self._file.seek(0)
        first = self._file.readline()
        opening = header[: header.index(b",")]
        if first[: len(opening)] != opening[: len(first)]:
            raise InputError(
                f"{self.path} is in the way: triaxmp needs that name for the state of this run, but "
                "did not write the file; move it, or choose another output"
            )
        if not self._file.read(1):  # nothing was computed yet, so nothing is lost
            self._file.truncate(0)
            self._append(header)
            return False
        if not resume:
            raise InputError(
                f"{self.path} holds an unfinished run: "
                "add --resume to continue it, or delete that file to start again"
            )
        self._compare(first, settings)
        self._file.seek(len(first))
        return True

    def _compare(self, line: bytes, settings: dict[str, Any]) -> None:
        try:
            header = json.loads(line)
            version = header["version"]
            stored = dict(header["settings"])
            self._revision = int(header.get("revision", 0))
        except (ValueError, TypeError, KeyError) as error:
            raise InputError(f"{self.path} is damaged; delete it to start again") from error
        if version != VERSION:
            raise InputError(
                f"{self.path} has format version {version}, from a later triaxmp; upgrade to resume it"
            )
        if self._revision > REVISION:
            raise InputError(
                f"{self.path} has revision {self._revision}, from a later triaxmp; upgrade to resume it"
            )
        stored = stored if self._revision else run_state.settings_now(stored, settings)
        changed = [
            f"{name} was {stored.get(name)}, now {settings.get(name)}"
            for name in stored | settings
            if stored.get(name) != settings.get(name)
        ]
        if changed:
            raise InputError(
                f"cannot resume with other settings: {'; '.join(changed)}; restore them, or delete "
                f"{self.path} to start again"
            )

    def _entries(self) -> Iterator[tuple[str, Any]]:
        """The stored results up to the first damaged line. That line and all after it are removed."""
        end = self._file.tell()
        while entry := _entry(line := self._file.readline()):
            end += len(line)
            yield entry
        self._file.truncate(end)

    def _other_input(self) -> InputError:
        cause = f"row {self._count} differs from the one in {self.path}"
        advice = "restore the input, or delete that file to start again"
        return InputError(f"cannot resume with other input: {cause}; {advice}")

    def replay(self, tasks: Iterator[Any]) -> Iterator[tuple[Any, Any]]:
        """The recorded results, each with its task, which is taken from ``tasks``."""
        if run_state.has_other_tasks(self._revision, self._command):
            self._in_order.extend(self._entries())
            self._by_fingerprint = dict(self._in_order)
            return
        for fingerprint, result in self._entries() if self.resumed else ():
            task = next(tasks, None)
            self._count += 1
            if _fingerprint(task) != fingerprint:
                raise self._other_input()
            yield task, result

    def earlier_result(self, task: Any) -> Any:
        """The result that an earlier revision stored for a task, or None. Ask in the tasks' order."""
        if not self._by_fingerprint:
            return None
        fingerprint = _fingerprint(task)
        self._count += 1
        if self._in_order and (stored := self._in_order.popleft())[0] != fingerprint:
            if not run_state.may_differ(self._command, task, stored[1]):
                raise self._other_input()
            self._in_order.clear()  # from here on, tasks and stored results are not in step
        result = self._by_fingerprint.get(fingerprint)
        return result if result is not None and self.still_holds(task, result) else None

    def still_holds(self, task: Any, result: Any) -> bool:
        """Whether a stored result may be used. If not, it is computed again."""
        if self._revision == REVISION:
            return True
        return run_state.is_reusable(self._revision, self._settings, task, result)

    def _append(self, line: bytes) -> None:
        self._file.write(line)
        self._file.flush()
        if time.monotonic() - self._last_sync > _SYNC_SECONDS:
            sync(self._file)
            self._last_sync = time.monotonic()

    def record(self, task: Any, result: Any) -> None:
        fingerprint = _fingerprint(task)
        entry = [fingerprint, result, _checksum(fingerprint, result)]
        self._append(json.dumps(entry).encode() + b"\n")
        self.has_results = True

    def close(self, keep: bool) -> None:
        with suppress(OSError):  # on a full disk, closing tries the failed write again
            self._file.close()
        if not keep:
            self.path.unlink(missing_ok=True)
