"""An executable as a method."""

import hashlib
import os
import shlex
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from triaxmp.errors import InputError, quoted


def _words_of(command: str | Sequence[str | os.PathLike[str]]) -> list[str]:
    if not isinstance(command, str):
        return [os.fspath(word) for word in command]
    try:
        return shlex.split(command.replace("\\", "\\\\") if os.name == "nt" else command)
    except ValueError as error:
        raise InputError(f"command = {quoted(command, 200)}: {str(error).lower()}") from None


@dataclass(frozen=True, init=False)
class Program:
    """An executable that reads one problem a line, and prints one answer a line.

    Parameters
    ----------
    command : str or sequence of str
        The program and its arguments. A string is split into words as a shell would split it, but no
        shell runs it.
    """

    words: tuple[str, ...]

    def __init__(self, command: str | Sequence[str | os.PathLike[str]]) -> None:
        words = _words_of(command)
        if not words:
            raise InputError("command: name a program to run")
        if shutil.which(words[0]) is None:
            cause = "is not executable" if Path(words[0]).is_file() else "was not found"
            raise InputError(f"the program {quoted(words[0], 200)} {cause}")
        if operators := {"|", "<", ">", "&&", ";"}.intersection(words):
            advice = "no shell runs it, so put that in a script"
            raise InputError(f"the command has {min(operators)!r}, but {advice}")
        object.__setattr__(self, "words", tuple(words))

    @property
    def name(self) -> str:
        return Path(self.words[0]).name

    def fingerprint(self) -> bytes:
        """A hash of the command, and of the files that it names."""
        digest = hashlib.sha256(repr(self.words).encode())
        for word in (shutil.which(self.words[0]) or "", *self.words[1:]):
            if os.path.isfile(word) and os.access(word, os.R_OK):
                with open(word, "rb") as file:
                    digest.update(hashlib.file_digest(file, "sha256").digest())
        return digest.digest()
