"""The ways in which programs and people write a real number. Each is read exactly, as an mpq."""

import re

from gmpy2 import mpq, mpz

from triaxmp.numeric.types import Number

MAX_EXPONENT = 10_000
OUT_OF_RANGE = f"the limit for a decimal exponent is ±{MAX_EXPONENT:,}"
_MAX_BINARY_EXPONENT = 4 * MAX_EXPONENT  # only saves work; the decimal limit is checked later

_MANTISSA = r"(?P<sign>[+-]?)(?=\.?[0-9])(?P<whole>[0-9]*+)(?:\.(?P<fraction>[0-9]*+))?"
_POWER = r"(?P<power>[+-]?[0-9]++)"
_DECIMAL = re.compile(rf"{_MANTISSA}(?:[eEdDqQ]{_POWER})?")
_FORTRAN_KINDS = "4|8|10|16|[sdqwx]p|r[k48]|r16|real(?:32|64|128)|c_double"
_OTHER_DECIMALS = [
    # Fortran drops the E before three digits, and then has at most one digit before the point.
    re.compile(rf"(?=[+-]?[0-9]?\.[0-9]){_MANTISSA}(?P<power>[+-][1-9][0-9]{{2,3}})"),
    re.compile(rf"(?i)(?=[^_]*?[.edq]){_MANTISSA}(?:[edq]{_POWER})?_(?:{_FORTRAN_KINDS})"),
    # Mathematica's marks of precision and accuracy do not change the value.
    re.compile(rf"{_MANTISSA}(?:``?(?:-?[0-9]++\.?[0-9]*+)?)?(?:\*\^{_POWER})?"),
    re.compile(rf"{_MANTISSA} ?[*×x·] ?10(?:\^|\*\*)[({{]?{_POWER}[)}}]?"),
]
_HEXADECIMAL = re.compile(
    rf"(?i)(?P<sign>[+-]?)0x(?=\.?[0-9a-f])(?P<whole>[0-9a-f]*+)(?:\.(?P<fraction>[0-9a-f]*+))?p{_POWER}"
)


class InvalidNumber(Exception):
    """Why a number is not accepted. ``exact`` puts the argument's name and value in front."""


def _value(match: re.Match[str], is_hexadecimal: bool = False) -> Number:
    sign, whole, fraction, exponent = match.groups("")
    power = mpz(exponent.lstrip("+")) if exponent else 0
    if abs(power) > (_MAX_BINARY_EXPONENT if is_hexadecimal else MAX_EXPONENT):
        raise InvalidNumber(OUT_OF_RANGE)
    if is_hexadecimal:
        digits = mpz("0" + whole + fraction, 16)
        base = mpz(2)
        power = power - 4 * len(fraction)
    else:
        digits = mpz(whole + fraction)
        base = mpz(10)
        power = power - len(fraction)
    digits = -digits if sign == "-" else digits
    return mpq(digits * base**power) if power >= 0 else mpq(digits, base**-power)


def decimal(text: str) -> Number | None:
    """The usual form, as in -1.25e3 or 1.25D+03."""
    match = _DECIMAL.fullmatch(text)
    return _value(match) if match else None


def _other(text: str) -> re.Match[str] | None:
    matches = (pattern.fullmatch(text) for pattern in (_HEXADECIMAL, *_OTHER_DECIMALS))
    return next(filter(None, matches), None)


def has_number_form(text: str) -> bool:
    """Whether a text has the form of a number, whatever its size."""
    return bool(_DECIMAL.fullmatch(text) or _other(text))


def parse_number(text: str) -> Number | None:
    """A number in any of the forms.

    >>> [str(parse_number(text)) for text in ("0x1.8p+1", "0.3+101", "1.5`50.*^3")]  # doctest: +ELLIPSIS
    ['3', '3000...', '1500']
    """
    match = _DECIMAL.fullmatch(text) or _other(text)
    return _value(match, match.re is _HEXADECIMAL) if match else None


def significant_digits(text: str) -> int:
    """About how many decimal digits a number is written with."""
    match = _DECIMAL.fullmatch(text) or _other(text)
    digits = match["whole"] + (match["fraction"] or "") if match else re.sub("[^0-9]", "", text)
    count = len(digits.lstrip("0"))
    return count * 5 // 4 if match and match.re is _HEXADECIMAL else count
