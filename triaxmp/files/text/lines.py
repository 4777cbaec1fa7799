"""Bytes to numbered lines, from a file or a pipe, in any of the usual encodings and line ends."""

import codecs
import os
import re
from collections import deque
from collections.abc import Callable, Iterable
from os import PathLike
from typing import BinaryIO, NamedTuple

from triaxmp.errors import InputError, quoted
from triaxmp.files.text.encoding import NarrowText, checked_encoding, wide_encoding
from triaxmp.files.text.typeset import without_markup

MAX_LINE = 4_000_000  # characters; room for a row of numbers of the greatest length
_BLOCK = 1 << 16

# Some programs end a line with two carriage returns on Windows.
_LINE_END = re.compile(r"\r\r\n|\r\n|\n|\r")


def opened(path: str | PathLike[str]) -> BinaryIO:
    try:
        return open(path, "rb")
    except OSError as error:
        # For a directory, Windows says only that permission is denied.
        cause = "it is a directory" if os.path.isdir(path) else error.strerror
        raise InputError(f"cannot read {quoted(str(path), 200)}: {cause}") from error


def _encoding_of(head: bytes, named: str | None) -> str | None:
    """The encoding of a text with this start, or None if ``NarrowText`` must detect it."""
    chosen = None if named is None else checked_encoding(named)
    found = wide_encoding(head)
    # Python's utf-16 needs a byte order mark, so the byte order that was found is kept.
    if chosen and not (found or "").startswith(chosen):
        return f"{chosen}-le" if chosen in ("utf-16", "utf-32") else chosen
    return found


def whole_text(data: bytes, encoding: str | None, note: Callable[[str], None]) -> str:
    """A file as ``Lines`` would decode it, with LF for each line end, and lines of any length."""
    name = _encoding_of(data[:_BLOCK], encoding)
    lines = _LINE_END.split(data.decode(name or "latin-1", errors="replace"))
    if name is None:
        lines = NarrowText(note).decoded(lines)
    elif any("\ufffd" in line for line in lines):
        note(f"some bytes are not {name}, and are replaced; see --encoding")
    return "\n".join(line.lstrip("\ufeff").rstrip("\x1a") for line in lines)


class TextLine(NamedTuple):
    number: int
    text: str


class EncodedText:
    """Lines of text, such as those of an open text file, as a stream of UTF-8."""

    def __init__(self, lines: Iterable[str]) -> None:
        self._lines = iter(lines)

    def read(self, size: int) -> bytes:
        block = bytearray()
        try:
            for line in self._lines:
                whole = line if line.endswith(("\n", "\r")) else line + "\n"
                block += whole.encode(errors="replace")
                if len(block) >= size:
                    break
        except UnicodeError as error:
            cause = "the file is not in the encoding that it was opened with"
            raise InputError(f"{cause}: {error}") from error
        return bytes(block)


class Lines:
    """An iterator that reads no further than it must, so that a pipe is answered line by line."""

    def __init__(
        self,
        stream: BinaryIO | EncodedText,
        encoding: str | None = None,
        note: Callable[[str], None] = lambda _: None,
    ) -> None:
        self._read = getattr(stream, "read1", stream.read)
        self._note = note
        self.buffered: deque[TextLine] = deque()
        self._rest = ""  # the start of a line whose end has not arrived
        self._held = ""  # carriage returns that a line feed may follow
        self._count = 0
        self._ended = False
        head = b""
        while len(head) < 4 and (block := self._block()):
            head += block
        self._encoding = _encoding_of(head, encoding)
        self._narrow = None if self._encoding else NarrowText(note)
        self._decoder = codecs.getincrementaldecoder(self._encoding or "latin-1")(errors="replace")
        self._feed(head)
        # Unlike a pipe, a file never blocks. Reading on lets a short one be sampled to its last line.
        if not self._ended and getattr(stream, "seekable", bool)():
            self._feed(self._block())

    def _block(self) -> bytes:
        try:
            return bytes(self._read(_BLOCK))
        except InputError:
            raise
        except (OSError, ValueError) as error:  # a closed file raises the second
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"the input could not be read: {cause}") from error

    def _feed(self, block: bytes) -> None:
        self._ended = not block
        text = self._held + self._decoder.decode(block, final=self._ended)
        # Final carriage returns may be the first part of a line end.
        cut = len(text) if self._ended else max(len(text) - 2, len(text.rstrip("\r")))
        lines = _LINE_END.split(text[:cut])
        self._held = text[cut:]
        lines[0] = self._rest + lines[0]
        self._rest = lines.pop()
        if len(self._rest) > MAX_LINE:
            number = self._count + len(lines) + 1
            raise InputError(f"line {number} is over the limit of {MAX_LINE:,} characters")
        if self._ended and self._rest:
            lines.append(self._rest)
        if self._narrow:
            lines = self._narrow.decoded(lines)
        elif "\ufffd" in text:
            self._note(f"some bytes are not {self._encoding}, and are replaced; see --encoding")
        for line in lines:
            self._count += 1
            bare = without_markup(line.lstrip("\ufeff").rstrip("\x1a"))
            self.buffered.append(TextLine(self._count, bare))

    def __iter__(self) -> "Lines":
        return self

    def __next__(self) -> TextLine:
        while not self.buffered:
            if self._ended:
                raise StopIteration
            self._feed(self._block())
        return self.buffered.popleft()

    def put_back(self, lines: list[TextLine]) -> None:
        self.buffered.extendleft(reversed(lines))
