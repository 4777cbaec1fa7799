"""Printing numbers with the digits that are promised, and no more."""

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import gmpy2
from gmpy2 import mpq

from triaxmp.numeric.precision import nearest_integer, to_rational
from triaxmp.numeric.types import Number

_MAX_LEADING_ZEROS = 20


def _rational(value: Any) -> Number:
    if isinstance(value, Decimal):
        return mpq(*value.as_integer_ratio())
    return value if isinstance(value, mpq) else to_rational(value)


def decimal_exponent(value: Number) -> int:
    """floor(log10|value|) of a nonzero mpq."""
    size = abs(value)
    bits = size.numerator.bit_length() - size.denominator.bit_length()
    exponent = math.floor((bits + 1) * math.log10(2))
    while mpq(10) ** exponent > size:
        exponent -= 1
    return exponent


def _with_exponent(digits: str, place: int) -> str:
    return f"{digits[0]}.{digits[1:]}".rstrip(".") + f"e{place + len(digits) - 1}"


def fixed(value: Any, place: int) -> str:
    """The value rounded to a multiple of 10^place.

    >>> fixed(mpq(-2, 3), -4), fixed(mpq(123456), 3)
    ('-0.6667', '1.23e5')
    """
    count = nearest_integer(_rational(value) / mpq(10) ** place)
    sign = "-" if count < 0 else ""
    digits = abs(count).digits()
    if place > 0 or (count and -place - len(digits) > _MAX_LEADING_ZEROS):
        return sign + _with_exponent(digits, place)
    digits = digits.zfill(1 - place)
    return sign + (f"{digits[:place]}.{digits[place:]}" if place else digits)


def scientific(value: Any, digits: int = 3) -> str:
    """The value to a number of significant digits, at any magnitude.

    >>> scientific(mpq(9996, 10**504))
    '1.00e-500'
    """
    number = _rational(value)
    if not number:
        return "0"
    place = decimal_exponent(number) - digits + 1
    count = nearest_integer(abs(number) / mpq(10) ** place).digits()
    return ("-" if number < 0 else "") + _with_exponent(count[:digits], place + len(count) - digits)


def _decimals(value: Number) -> int | None:
    """The number of decimals of an mpq, or None if they do not end."""
    rest, twos = gmpy2.remove(value.denominator, 2)
    rest, fives = gmpy2.remove(rest, 5)
    return int(max(twos, fives)) if rest == 1 else None


def exact_text(value: Number) -> str:
    """An mpq as a decimal if it has one, or else as a ratio."""
    return str(value) if (decimals := _decimals(value)) is None else fixed(value, -decimals)


def exact_sexagesimal(degrees: Number) -> str | None:
    decimals = _decimals(degrees * 3600)
    return None if decimals is None else sexagesimal(degrees, decimals)


def last_place(square: Number, digits: int) -> int:
    """The coarsest decimal place whose rounding stays within 0.9·10^-digits of √square."""
    return decimal_exponent(square * mpq(81, 25)) // 2 - digits


def sexagesimal(degrees: Any, decimals: int) -> str:
    """Degrees, minutes and seconds, with so many decimals of a second.

    >>> sexagesimal(mpq(-1, 7), 2)
    '-0:08:34.29'
    """
    unit = gmpy2.mpz(10) ** decimals
    count = nearest_integer(_rational(degrees) * 3600 * unit)
    minutes, seconds = divmod(abs(count), 60 * unit)
    digits = seconds.digits().zfill(decimals + 2)
    sign = "-" if count < 0 else ""
    whole = f"{sign}{(minutes // 60).digits()}:{int(minutes % 60):02}"
    return f"{whole}:{digits[:2]}.{digits[2:]}".rstrip(".")


@dataclass(frozen=True)
class Notation:
    """How the fields of a result print.

    The digits of a length count relative to the square root of ``scale2``. Angles are printed in
    (-180, 180] if ``top`` is 180, in [0, 360) if it is 360, and as they are if it is None.
    """

    digits: int
    scale2: Number
    top: int | None = 180
    dms: bool = False

    def angle(self, degrees: Any) -> str:
        # Half of 10^(2-N) degrees is 0.87·10^-N rad, and 10^(5-N) seconds are less.
        if self.dms:
            text = sexagesimal(degrees, max(0, self.digits - 5))
        else:
            text = fixed(degrees, min(0, 2 - self.digits))
        whole = text.partition(":" if self.dms else ".")[0]
        if (self.top, whole) in ((180, "-180"), (360, "360")):  # rounded out of its range
            return ("180" if self.top == 180 else "0") + text[len(whole) :]
        return text

    def length(self, value: Any) -> str:
        return fixed(value, last_place(self.scale2, self.digits))

    def area(self, value: Any) -> str:
        return fixed(value, last_place(self.scale2**2, self.digits))

    def ratio(self, value: Any) -> str:
        return fixed(value, -self.digits)

    def significant(self, value: Any) -> str:
        return scientific(value, self.digits)

    def rough(self, value: Any) -> str:
        return scientific(value)

    def plain(self, value: Any) -> str:
        return str(value)
