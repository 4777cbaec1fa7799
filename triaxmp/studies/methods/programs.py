"""An executable program as the method of a study."""

import hashlib
import os
import re
import shlex
import shutil
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from triaxmp.errors import InputError, quoted

_SHELL_OPERATORS = frozenset(("|", "<", ">", "&&", ";"))
# A whole word in single quotes, or one with parts in double quotes, or else a quote that is not closed.
_WINDOWS_WORD = re.compile(r"""'([^']*)'(?!\S)|((?!')(?:"[^"]*"|[^\s"])+)|\S""")


def split_on_windows(command: str) -> list[str]:
    r"""The words of a command. A backslash, and an apostrophe within a word, are ordinary characters.

    >>> print(*split_on_windows(r'''C:\O'Neil\solve --in="C:\my data\" 'a b' '''), sep="\n")
    C:\O'Neil\solve
    --in=C:\my data\
    a b
    """
    words = []
    for match in _WINDOWS_WORD.finditer(command):
        in_single_quotes, other = match.groups()
        if in_single_quotes is None and other is None:
            raise ValueError("no closing quotation")
        words.append(in_single_quotes if other is None else other.replace('"', ""))
    return words


def _words_of(command: str | Sequence[str | os.PathLike[str]]) -> list[str]:
    if not isinstance(command, str):
        return [os.fspath(word) for word in command]
    try:
        return split_on_windows(command) if sys.platform == "win32" else shlex.split(command)
    except ValueError as error:
        raise InputError(f"command = {quoted(command, 200)}: {str(error).lower()}") from None


def _executable_file(name: str) -> str | None:
    """The file that a command's first word runs. On Windows the word may lack its .exe or .bat."""
    suffixes = [""]
    if sys.platform == "win32":  # before Python 3.12, ``which`` adds none to a name with a folder
        suffixes = [*os.environ.get("PATHEXT", ".EXE").split(os.pathsep), ""]
    found = (shutil.which(name + suffix) for suffix in suffixes)
    return next((os.path.normpath(file) for file in found if file), None)


@dataclass(frozen=True, init=False)
class Program:
    """An executable to study, which reads one problem a line and prints one answer a line.

    Each input line has the values of a case, separated by blanks, with angles in degrees. The program
    prints its results in the order that ``triaxmp.sweep`` lists for the problem. It is not told the
    ellipsoid, and runs only at the precision "native". See :doc:`/sweeps`.

    Parameters
    ----------
    command : str or sequence of str or path
        The program and its arguments. A string is split into words at blanks outside quotes, but no
        shell runs it. On Windows a backslash is an ordinary character.

    Attributes
    ----------
    words : tuple of str
        The program and its arguments.

    Raises
    ------
    InputError
        If the program is not found, a quote is not closed, or the command has a pipe or a redirection.

    Examples
    --------
    A program that puts every point at x = 2 on the x axis:

    >>> import triaxmp as tx
    >>> import sys
    >>> program = tx.studies.Program([sys.executable, "-S", "-c", "print(2, 0, 0)"])
    >>> sphere = tx.Ellipsoid(1, 1, 1)
    >>> (row,) = tx.sweep("to-cartesian", methods=program, ellipsoid=sphere, cases=[(0, 0, 0)])
    >>> float(row.error)
    1.0
    """

    words: tuple[str, ...]

    def __init__(self, command: str | Sequence[str | os.PathLike[str]]) -> None:
        words = _words_of(command)
        if not words:
            raise InputError("command: name a program to run")
        if _executable_file(words[0]) is None:
            cause = "is not executable" if Path(words[0]).is_file() else "was not found"
            raise InputError(f"the program {quoted(words[0], 200)} {cause}")
        if operators := _SHELL_OPERATORS.intersection(words):
            advice = "no shell runs it; put the command in a script, and name that"
            raise InputError(f"the command has {min(operators)!r}, but {advice}")
        object.__setattr__(self, "words", tuple(words))

    @property
    def name(self) -> str:
        """The program's file name, by which tables list it."""
        return Path(self.words[0]).name

    @property
    def executable(self) -> str:
        """The file that is run, as it is found on this computer."""
        return _executable_file(self.words[0]) or self.words[0]

    def fingerprint(self) -> bytes:
        """A hash of the command and of the files that it names, by which a resumed run notices a change.

        Returns
        -------
        bytes
            The SHA-256 digest.

        Examples
        --------
        >>> import triaxmp as tx
        >>> import sys
        >>> len(tx.studies.Program([sys.executable]).fingerprint())
        32
        """
        digest = hashlib.sha256(repr(self.words).encode())
        for word in (self.executable, *self.words[1:]):
            if os.path.isfile(word) and os.access(word, os.R_OK):
                with open(word, "rb") as file:
                    digest.update(hashlib.file_digest(file, "sha256").digest())
        return digest.digest()
