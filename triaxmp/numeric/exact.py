"""Exact input: every accepted number becomes a rational (gmpy2.mpq) without rounding."""

import re
from decimal import Decimal
from numbers import Rational, Real
from typing import Any, Literal

from gmpy2 import mpq, mpz

from triaxmp.errors import InputError, quoted
from triaxmp.numeric.precision import binary_parts, to_rational
from triaxmp.numeric.spellings import (
    MAX_EXPONENT,
    OUT_OF_RANGE,
    InvalidNumber,
    decimal,
    parse_number,
)
from triaxmp.numeric.types import Number, Value

MAX_CHARACTERS = 200_000

AngleKind = Literal["latitude", "unrolled latitude", "longitude", "azimuth"]

_SAFE_BITS = 33_000  # a binary exponent within this cannot pass MAX_EXPONENT
_MAX_BITS = 700_000  # a little over MAX_CHARACTERS digits
_TOO_LONG = f"the limit for a number is {MAX_CHARACTERS:,} characters"

_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("−–‐‑﹣－", "-")
    | dict.fromkeys("º˚⁰", "°")
    | dict.fromkeys("′’‘´", "'")
    | dict.fromkeys("″”“", '"')
    | dict.fromkeys("\u00a0\u2009\u202f", " ")
)
_SUPERSCRIPT_EXPONENT = re.compile("(?<=10)[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]++$")
_FROM_SUPERSCRIPT = str.maketrans("⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "+-0123456789")
_PLAIN_DECIMAL = re.compile(r"-?[0-9]{1,99}(?:\.[0-9]{1,99})?")  # the common case, read quickly
_PART = r"([0-9]++(?:\.[0-9]*+)?|\.[0-9]++)"
_SEXAGESIMAL = [
    re.compile(rf"{_PART}:{_PART}(?::{_PART})?"),
    re.compile(rf"""{_PART}\s*+[°dD](?:\s*+{_PART}\s*+(?:'(?:\s*+{_PART}\s*+(?:"|'')?)?)?)?"""),
    re.compile(rf"{_PART}d\s*+{_PART}m(?:\s*+{_PART}s)?"),
    # Two digits at most, so that 1 234 is not taken for minutes.
    re.compile(r"([0-9]++)°? ++([0-9]{1,2}(?:\.[0-9]*+)?)(?: ++([0-9]{1,2}(?:\.[0-9]*+)?))?"),
]
_MINUTES_OR_EXPONENT = re.compile(r"[+-]?[0-9]++[dD]0*+[1-9][0-9]*+")
_HEMISPHERES = {"latitude": "NS", "unrolled latitude": "NS", "longitude": "EW", "azimuth": "EW"}


def _in_range(number: Number) -> Number:
    numerator_bits = number.numerator.bit_length()
    denominator_bits = number.denominator.bit_length()
    if max(numerator_bits, denominator_bits) > _MAX_BITS:
        raise InvalidNumber(_TOO_LONG)
    if abs(numerator_bits - denominator_bits) > _SAFE_BITS:
        limit = mpq(10) ** MAX_EXPONENT
        if not 1 / limit <= abs(number) < 10 * limit:
            raise InvalidNumber(OUT_OF_RANGE)
    return number


def _decimal_or_ratio(text: str) -> Number | None:
    """A decimal, or the ratio of two."""
    if "/" not in text:
        return parse_number(text)
    numerator, denominator = (parse_number(part.strip()) for part in text.split("/", 1))
    if numerator is None or denominator is None:
        return None
    if not denominator:
        raise InvalidNumber("the denominator is zero")
    return numerator / denominator


def _sexagesimal(text: str) -> Number | None:
    for pattern in _SEXAGESIMAL:
        if match := pattern.fullmatch(text):
            parts = [part for part in match.groups() if part is not None]
            values: list[Number] = [decimal(part) for part in parts]
            if any("." in part for part in parts[:-1]):
                raise InvalidNumber(
                    "only the last of degrees, minutes and seconds may have a fraction"
                )
            if any(value >= 60 for value in values[1:]):
                raise InvalidNumber("minutes and seconds must be below 60")
            return sum(value / 60**place for place, value in enumerate(values))
    return None


def _split_hemisphere(text: str) -> tuple[str, str]:
    if text[:1] and text[0] in "NSEWnsew":
        return text[1:].strip(), text[0].upper()
    if text[-1:] and text[-1] in "NSEWnsew" and not _SEXAGESIMAL[2].fullmatch(text.lstrip("+-")):
        return text[:-1].strip(), text[-1].upper()
    return text, ""


def hemisphere(text: str) -> str:
    """The letter N, S, E or W that an angle carries, or an empty string."""
    return _split_hemisphere(text.strip())[1]


def _angle(text: str, kind: AngleKind) -> Number | None:
    body, letter = _split_hemisphere(text)
    if _MINUTES_OR_EXPONENT.fullmatch(body):
        raise InvalidNumber("d could mark degrees or an exponent; write 40d38' or 40:38, or 4.0d1")
    value = _decimal_or_ratio(body)
    if value is None:
        value = _sexagesimal(body[1:] if body[:1] in ("+", "-") else body)
        if value is None:
            return None
        value = -value if body[0] == "-" else value
    if letter and letter not in _HEMISPHERES[kind]:
        raise InvalidNumber(f"the letter on this {kind} must be {' or '.join(_HEMISPHERES[kind])}")
    if letter and body[0] == "-":
        raise InvalidNumber("give a minus sign or a hemisphere letter, not both")
    return -value if letter in ("S", "W") else value


def in_ascii(text: str) -> str:
    """The text with typographic dashes, primes and spaces made ASCII. The degree sign stays."""
    if text.isascii():
        return text.strip()
    if "×" in text or "·" in text:
        text = _SUPERSCRIPT_EXPONENT.sub(
            lambda power: "^" + power[0].translate(_FROM_SUPERSCRIPT), text.strip()
        )
    return text.translate(_TYPOGRAPHY).strip()


def _from_text(text: str, kind: AngleKind | None) -> Number:
    if _PLAIN_DECIMAL.fullmatch(text):
        return mpq(text)
    if len(text) > MAX_CHARACTERS:
        raise InvalidNumber(_TOO_LONG)
    text = in_ascii(text)
    value = _angle(text, kind) if kind else _decimal_or_ratio(text)
    if value is not None:
        return value
    if text.lstrip("+-").lower() in ("nan", "snan", "inf", "infinity", "∞"):
        raise InvalidNumber("must be finite; NaN and infinities are not allowed")
    forms = "-12.5, 1.25e1, 1/3, 40:38:23 or 40°38′23″" if kind else "-12.5, 1.25e1 or 1/3"
    raise InvalidNumber(f"not {'an angle' if kind else 'a number'}; write it like {forms}")


def _from_binary(value: Any) -> Number:
    if callable(value):
        raise InvalidNumber(
            "an mpmath constant has no fixed value; evaluate it first, as in +mp.pi"
        )
    parts = binary_parts(value)
    if parts is None:
        raise InvalidNumber("must be finite; NaN and infinities are not allowed")
    if abs(parts[0].bit_length() + parts[1]) > 2 * _SAFE_BITS:
        raise InvalidNumber(OUT_OF_RANGE)
    return to_rational(value)


def _convert(value: Any, kind: AngleKind | None) -> Number:
    if isinstance(value, str):
        return _from_text(value, kind)
    if type(value) in (int, mpq, mpz):
        return mpq(value)
    if isinstance(value, float):
        return _from_text(float.__repr__(value), None)
    if isinstance(value, Rational) and not isinstance(value, bool):
        return mpq(int(value.numerator), int(value.denominator))
    if hasattr(value, "_mpf_"):
        return _from_binary(value)
    if isinstance(value, Decimal | Real) and not isinstance(value, bool):  # NumPy floats too
        return _from_text(str(value), None)
    if getattr(value, "is_number", False):
        raise InvalidNumber("a SymPy expression must be evaluated first, as in sympy.N(value, 50)")
    is_array = isinstance(value, list | tuple) or getattr(value, "ndim", 0) != 0
    advice = "; for arrays of problems, use triaxmp.arrays" if is_array else ""
    raise InvalidNumber(f"expected a real number or a string, not {type(value).__name__}{advice}")


def exact(value: Any, name: str, kind: AngleKind | None = None) -> Number:
    """The exact value of an argument. With ``kind``, the notations of angles are accepted too.

    >>> exact(30.1, "s"), exact("40:30S", "beta", "latitude")
    (mpq(301,10), mpq(-81,2))
    """
    try:
        is_plain_decimal = type(value) is str and _PLAIN_DECIMAL.fullmatch(value)
        number = mpq(value) if is_plain_decimal else _in_range(_convert(value, kind))
        if kind == "latitude" and not -90 <= number <= 90:
            raise InvalidNumber("a latitude must be from -90 to 90 degrees")
    except InvalidNumber as cause:
        raise InputError(f"{name} = {quoted(value)}: {cause}") from None
    return number


def exact_start(beta0: Value, lam0: Value, alpha0: Value) -> tuple[Number, Number, Number]:
    """The exact point and azimuth at which a geodesic starts."""
    point = exact(beta0, "beta0", "latitude"), exact(lam0, "lam0", "longitude")
    return *point, exact(alpha0, "alpha0", "azimuth")


def input_bits(*numbers: Number) -> int:
    """The length in bits of the longest of some exact inputs.

    It bounds how near they can be to a special case without being on it.
    """
    return max(int(n.numerator.bit_length() + n.denominator.bit_length()) for n in numbers)
