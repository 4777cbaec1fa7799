"""Bytes to numbered lines, from a file or a pipe, in any of the usual encodings and line ends."""

import codecs
import re
from collections import deque
from os import PathLike
from typing import BinaryIO, NamedTuple

from triaxmp.errors import InputError, quoted

MAX_LINE = 4_000_000  # characters; room for a row of numbers of the greatest length
_BLOCK = 1 << 16

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CONTAINERS = {
    b"PK\x03\x04": "a workbook or a zip archive; save it as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel workbook; save it as CSV",
    b"\x1f\x8b": "compressed; unpack it, or pipe it through gunzip",
    b"%PDF": "a PDF document",
}
# Some programs end a line with two carriage returns on Windows.
_LINE_END = re.compile(r"\r\r\n|\r\n|\n|\r")


def opened(path: str | PathLike[str]) -> BinaryIO:
    try:
        return open(path, "rb")
    except OSError as error:
        raise InputError(f"cannot read {quoted(str(path), 200)}: {error.strerror}") from error


class Line(NamedTuple):
    number: int
    text: str


def _wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32 by its mark, or by the zero bytes that ASCII has in UTF-16."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    for container, description in _CONTAINERS.items():
        if head.startswith(container):
            raise InputError(f"the input is not a text table: it is {description}")
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 4 and min(even, odd) <= len(head) // 16:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _narrow(raw: str) -> str:
    """A line of bytes, held as Latin-1, is UTF-8 if most of it can be, and Windows-1252 otherwise."""
    if raw.isascii():
        return raw
    data = raw.encode("latin-1")
    text = data.decode("utf-8", errors="replace")
    strays = text.count("\ufffd") - data.count("\ufffd".encode())
    is_utf8 = 2 * strays < sum(not character.isascii() for character in text)
    return text if is_utf8 else data.decode("cp1252", errors="replace")


class Lines:
    """An iterator that reads no further than it must, so that a pipe is answered line by line."""

    def __init__(self, stream: BinaryIO) -> None:
        self._read = getattr(stream, "read1", stream.read)
        self.buffered: deque[Line] = deque()
        self._rest, self._held, self._count, self._ended = "", "", 0, False
        head = b""
        while len(head) < 4 and (block := self._block()):
            head += block
        encoding = _wide_encoding(head)
        self._decode = (lambda text: text) if encoding else _narrow
        self._decoder = codecs.getincrementaldecoder(encoding or "latin-1")(errors="replace")
        self._feed(head)

    def _block(self) -> bytes:
        try:
            return bytes(self._read(_BLOCK))
        except OSError as error:
            raise InputError(f"the input could not be read: {error.strerror}") from error

    def _feed(self, block: bytes) -> None:
        self._ended = not block
        text = self._held + self._decoder.decode(block, final=self._ended)
        # Final carriage returns may be the first part of a line end.
        cut = len(text) if self._ended else max(len(text) - 2, len(text.rstrip("\r")))
        lines, self._held = _LINE_END.split(text[:cut]), text[cut:]
        lines[0] = self._rest + lines[0]
        self._rest = lines.pop()
        if len(self._rest) > MAX_LINE:
            raise InputError(
                f"line {self._count + len(lines) + 1} is over the limit of {MAX_LINE:,} characters"
            )
        if self._ended and self._rest:
            lines.append(self._rest)
        for line in lines:
            self._count += 1
            self.buffered.append(
                Line(self._count, self._decode(line).lstrip("\ufeff").rstrip("\x1a"))
            )

    def __iter__(self) -> "Lines":
        return self

    def __next__(self) -> Line:
        while not self.buffered:
            if self._ended:
                raise StopIteration
            self._feed(self._block())
        return self.buffered.popleft()

    def put_back(self, lines: list[Line]) -> None:
        self.buffered.extendleft(reversed(lines))
