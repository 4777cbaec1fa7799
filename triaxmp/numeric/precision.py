"""Digits and bits, and the only place that converts between mpmath and gmpy2 numbers."""

import math
import operator
import re
from collections.abc import Iterable
from typing import Any

import gmpy2

from triaxmp.errors import InputError, quoted
from triaxmp.numeric.types import Number

MAX_DIGITS = 100_000
DEFAULT_DIGITS = 33

_ONE = gmpy2.mpfr(1, 2)
_HARDWARE_DIGITS = {15: 53, 18: 64, 33: 113}
_HARDWARE_NAMES = {"float64": 53, "long-double": 64, "quad": 113}
_BITS_PER_DIGIT = math.log2(10)


def whole_number(value: Any, name: str, least: int, most: int) -> int:
    """The value as an int, if it is a whole number from ``least`` to ``most``."""
    try:
        count = None if isinstance(value, bool) else operator.index(value)
    except TypeError:
        count = None
    if count is None or not least <= count <= most:
        allowed = f"a whole number from {least:,} to {most:,}"
        if isinstance(value, float) and value.is_integer():
            allowed += ", given as an int and not as a float"
        raise InputError(f"{name} = {quoted(value)}: must be {allowed}")
    return int(count)


def checked_digits(digits: Any) -> int:
    return whole_number(digits, "digits", 1, MAX_DIGITS)


def goal_bits(digits: int) -> int:
    """The bits that a result needs so that it can be rounded to this many digits.

    Parameters
    ----------
    digits : int
        The number of correct decimal digits that is wanted.

    Returns
    -------
    int
        The bits of that many digits, plus 6. It has no guard bits for a computation's own round-off.

    Examples
    --------
    >>> from triaxmp.numeric.precision import goal_bits
    >>> goal_bits(33)
    116
    """
    return math.ceil(digits * _BITS_PER_DIGIT) + 6


def digits_for(bits: int) -> int:
    """The fewest decimal digits that hold so many bits."""
    return math.ceil(bits * math.log10(2))


def precision_bits(precision: Any) -> int:
    """The bits that a ``precision`` argument of the paper's methods stands for.

    >>> [precision_bits(p) for p in (18, "quad", "200b", 50)]
    [64, 113, 200, 169]
    """
    if isinstance(precision, str):
        text = precision.strip().lower()
        if text in _HARDWARE_NAMES:
            return _HARDWARE_NAMES[text]
        match = re.fullmatch(r"([0-9]{1,9})(b?)", text)
        if not match:
            raise InputError(
                f"precision = {quoted(precision)}: must be a digit count up to {MAX_DIGITS:,}, "
                "bits as in '64b', or one of float64, long-double (the paper's double) and quad"
            )
        if match[2]:
            return whole_number(int(match[1]), "precision in bits", 2, precision_bits(MAX_DIGITS))
        precision = int(match[1])
    digits = whole_number(precision, "precision", 1, MAX_DIGITS)
    return _HARDWARE_DIGITS.get(digits) or round((digits + 1) * _BITS_PER_DIGIT)  # as mpmath does


def _precision_range(item: Any) -> Iterable[int]:
    """The bits of one precision, or of a range with both its ends."""
    if not isinstance(item, str) or ".." not in item:
        return [precision_bits(item)]
    first, last = (end.strip() for end in item.split("..", 1))
    low = precision_bits(first)
    high = precision_bits(last)
    if low > high:
        raise InputError(
            f"precision = {quoted(item)}: the lower end of a range must come first, as in 53b..113b"
        )
    if first.isdigit() and last.isdigit():
        return map(precision_bits, range(int(first), int(last) + 1))
    return range(low, high + 1)


def precision_list(precisions: Any) -> list[int]:
    """The bits of several precisions, given as a list or as in ``"18,33,50"``, without repeats.

    A range has every count of digits if both its ends are digits, and otherwise every count of bits.

    >>> precision_list("15..17,62b..long-double")
    [53, 56, 60, 62, 63, 64]
    """
    if isinstance(precisions, str):
        precisions = precisions.split(",")
    items = precisions if isinstance(precisions, Iterable) else [precisions]
    all_bits = list(dict.fromkeys(bits for item in items for bits in _precision_range(item)))
    if not all_bits:
        raise InputError("precision: give at least one")
    return all_bits


def precision_digits(bits: int) -> int:
    """The number of decimal digits that corresponds to a number of bits, as in mpmath."""
    return max(1, round(bits / _BITS_PER_DIGIT) - 1)


def precision_label(bits: int) -> str:
    """The shortest ``precision`` argument that means these bits."""
    digits = precision_digits(bits)
    return str(digits) if precision_bits(digits) == bits else f"{bits}b"


def working(bits: int) -> Any:
    """Set the precision of gmpy2's arithmetic inside a ``with`` block.

    Parameters
    ----------
    bits : int
        The precision, in bits.

    Returns
    -------
    gmpy2.context
        A new context. It inherits no setting, such as the rounding mode, from the current one.

    Examples
    --------
    >>> import gmpy2
    >>> from triaxmp.numeric.precision import working
    >>> with working(100):
    ...     gmpy2.sqrt(2).precision
    100
    """
    return gmpy2.context(precision=bits)


def nearest_integer(value: Number) -> Number:
    """An mpq rounded, with ties to even. Its own ``round`` follows the caller's gmpy2 context."""
    whole, rest = divmod(2 * value.numerator + value.denominator, 2 * value.denominator)
    return whole - (whole & 1) if not rest else whole


def rounded(value: Number) -> Number:
    """An mpfr at the current precision. A product takes a tenth of the constructor's time."""
    return _ONE * value


def smallness(value: Number) -> int:
    """The number of leading zero bits, about -log2|value|, of a float or mpfr. It is 2^40 for zero."""
    if not value:
        return 1 << 40
    return -(math.frexp(value)[1] if type(value) is float else gmpy2.get_exp(value))


def to_mpf(value: Number) -> Number:
    """An mpfr as an mpf with all its bits, whatever ``mp.prec`` is."""
    import mpmath  # only here, so that the command line starts without it

    if gmpy2.is_infinite(value):
        return mpmath.mp.inf if value > 0 else mpmath.mp.ninf
    sign, mantissa, exponent, bits = value._mpf_
    if not mantissa:
        return mpmath.mp.zero
    zeros = mantissa.bit_scan1()  # mpmath compares and hashes only odd mantissas correctly
    odd = mpmath.libmp.MPZ(mantissa >> zeros)
    return mpmath.mp.make_mpf((sign, odd, exponent + zeros, bits - zeros))


def binary_parts(value: Any) -> tuple[Number, int] | None:
    """The mantissa and exponent of an mpf or mpfr, or None if it is not finite."""
    if isinstance(value, gmpy2.mpfr):
        if not gmpy2.is_finite(value):
            return None
        mantissa, exponent = value.as_mantissa_exp()
        return mantissa, int(exponent) if mantissa else 0
    sign, mantissa, exponent, _ = value._mpf_
    if not mantissa and exponent:
        return None
    return gmpy2.mpz(-mantissa if sign else mantissa), int(exponent)


def to_rational(value: Any) -> Number:
    """A finite mpf or mpfr as an exact mpq."""
    parts = binary_parts(value)
    if parts is None:
        raise InputError(f"{value} is not a finite number")
    mantissa, exponent = parts
    return gmpy2.mpq(mantissa << max(exponent, 0), gmpy2.mpz(1) << max(-exponent, 0))


def precision_heading(label: str) -> str:
    """The label of a precision in words, as in 18 digits or 70 bits."""
    if label == "native":
        return "native precision"
    if not label[0].isdigit():
        return label
    if label.endswith("b"):
        return f"{label[:-1]} bits"
    return "1 digit" if label == "1" else f"{label} digits"
