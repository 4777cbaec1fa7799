"""Detecting the encoding of a table from its bytes."""

import codecs
import re
from collections.abc import Callable

from triaxmp.errors import InputError, quoted
from triaxmp.files.text.formats import refuse_other_formats

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DECLARED = re.compile(r"#.{0,20}?(?:coding|charset)\s*[:=]\s*([-\w.]+)")
# Western text has its accents among plain letters. Three such bytes in a row suggest another script.
_FOREIGN_WORD = re.compile(r"[\x80-\xff]{3}")
_ONLY_SIGNS = re.compile("[\x00-\x7f°º´’”–\xa0]*")
# The code pages that tables are usually saved in. A few words are too little to choose among them all.
_LIKELY = ("cp1251 cp1253 cp1255 cp1256 cp874 koi8_r cp866 cp932 gb18030 big5 cp949").split()


def checked_encoding(name: str) -> str:
    try:
        found = codecs.lookup(name)
        found.incrementaldecoder("replace").decode(b"\xff\n").strip("\n")
    except (LookupError, TypeError, ValueError, AssertionError):
        raise InputError(
            f"encoding = {quoted(name)}: not a known text encoding, such as utf-8, cp1251 or shift_jis"
        ) from None
    return found.name


def wide_encoding(head: bytes) -> str | None:
    """Detect UTF-16 or UTF-32 by a byte order mark, or UTF-16 by the zero bytes of ASCII text."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    refuse_other_formats(head)
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 4 and min(even, odd) <= len(head) // 16:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


class NarrowText:
    """Decodes each line as UTF-8 if it can, or else by a code page. The bytes are given as Latin-1."""

    def __init__(self, note: Callable[[str], None]) -> None:
        self._note = note
        self._declared = ""
        self._guessed = ""

    def _code_page(self, block: list[str]) -> str:
        if self._declared or self._guessed:
            return self._declared or self._guessed
        foreign = "\n".join(line for line in block if _FOREIGN_WORD.search(line))[:20_000]
        if not foreign:
            return "cp1252"
        from charset_normalizer import from_bytes

        best = from_bytes(foreign.encode("latin-1"), cp_isolation=_LIKELY).best()
        self._guessed = best.encoding if best else "cp1252"
        return self._guessed

    def decoded(self, block: list[str]) -> list[str]:
        texts = list(block)
        others = []  # the indices of the lines that are not UTF-8
        for index, raw in enumerate(block):
            if not raw.isascii():
                data = raw.encode("latin-1")
                texts[index] = text = data.decode("utf-8", errors="replace")
                invalid = text.count("\ufffd") - data.count("\ufffd".encode())
                valid = sum(not character.isascii() for character in text) - invalid
                if invalid and (invalid >= valid or self._declared):
                    others.append(index)
                elif invalid:
                    self._note(
                        "some bytes are not UTF-8, and are replaced; name the encoding with --encoding"
                    )
            elif raw.startswith("#") and (match := _DECLARED.match(raw)):
                try:
                    self._declared = checked_encoding(match[1])
                except InputError:
                    continue
        page = self._code_page([block[index] for index in others]) if others else ""
        for index in others:
            texts[index] = block[index].encode("latin-1").decode(page, errors="replace")
            if not self._declared and not _ONLY_SIGNS.fullmatch(texts[index]):
                self._note(
                    f"the text is not UTF-8, and is read as {page}; if that is wrong, use --encoding"
                )
        return texts
