"""The precisions at which a method can be studied."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import gmpy2
from gmpy2 import mpfr

from triaxmp.errors import InputError
from triaxmp.numeric.precision import (
    precision_digits,
    precision_heading,
    precision_label,
    precision_list,
    working,
)
from triaxmp.numeric.types import Number


class Format(NamedTuple):
    """The bits of a mantissa. With a ``width``, it is IEEE's format, with overflow and subnormals.

    ``is_native`` says that a method runs as it is, on doubles.
    """

    bits: int
    width: int = 0
    is_native: bool = False

    @property
    def label(self) -> str:
        """The shortest ``precision`` argument that means this format."""
        if self.is_native:
            return "native"
        return f"float{self.width}" if self.width else precision_label(self.bits)

    @property
    def heading(self) -> str:
        return precision_heading(self.label)

    @property
    def digits(self) -> int:
        return precision_digits(self.bits)

    @property
    def stored(self) -> int | str:
        """This format in the state of a run."""
        return self.label if self.width else self.bits

    def context(self) -> Any:
        """A fresh gmpy2 context for a ``with`` block."""
        return gmpy2.ieee(self.width) if self.width else working(self.bits)

    def rounded(self, values: Iterable[Number]) -> list[Number]:
        with self.context():
            return list(map(mpfr, values))


NATIVE = Format(53, 64, is_native=True)
FLOAT32 = Format(24, 32)
FLOAT64 = Format(53, 64)
_NAMED = {"native": NATIVE, "float32": FLOAT32}


def _formats_in(item: Any) -> list[Format]:
    if isinstance(item, Format):
        return [item]
    if isinstance(item, str) and item.strip().lower() in _NAMED:
        return [_NAMED[item.strip().lower()]]
    try:
        return list(map(Format, precision_list([item])))
    except InputError as error:
        raise InputError(str(error).replace("of float64", "of native, float32, float64")) from None


def formats_of(precisions: Any) -> list[Format]:
    """The formats of one precision or several, without repeats.

    >>> [one.label for one in formats_of("native,float32,float64,62b..63b")]
    ['native', 'float32', '15', '62b', '63b']
    """
    if isinstance(precisions, str):
        precisions = precisions.split(",")
    is_listed = isinstance(precisions, Iterable) and not isinstance(precisions, Format)
    items = precisions if is_listed else [precisions]
    formats = list(dict.fromkeys(one for item in items for one in _formats_in(item)))
    if not formats:
        raise InputError("precision: give at least one")
    return formats
