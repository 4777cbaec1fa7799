"""The inputs of a problem as a program holds them, in IEEE 754 floats."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import gmpy2
from gmpy2 import mpq

from triaxmp.errors import InputError, quoted
from triaxmp.files.radians import RADIANS
from triaxmp.files.schema import angle_kind
from triaxmp.numeric.exact import exact, hemisphere
from triaxmp.numeric.notation import exact_text
from triaxmp.numeric.precision import nearest_integer, to_rational, working
from triaxmp.numeric.spellings import significant_digits
from triaxmp.numeric.types import Number

_PI_BITS = 200  # far more than a float has


class FloatType(NamedTuple):
    """A binary format of IEEE 754. ``digits`` decimal digits are enough to tell all its numbers apart."""

    name: str
    bits: int
    max_exponent: int
    digits: int

    def nearest(self, value: Number) -> Number | None:
        """The float that is nearest to an mpq, with ties to even. None if that is an infinity.

        >>> FLOAT_TYPES["float32"].nearest(mpq(1, 10))
        mpq(13421773,134217728)
        """
        exponent = value.numerator.bit_length() - value.denominator.bit_length()
        if abs(value) < mpq(2) ** exponent:
            exponent -= 1
        exponent = max(exponent, 1 - self.max_exponent)  # subnormal numbers are evenly spaced
        spacing = mpq(2) ** (exponent + 1 - self.bits)
        rounded = nearest_integer(value / spacing) * spacing
        return rounded if abs(rounded) < mpq(2) ** (self.max_exponent + 1) else None

    def rounded(self, value: Number, name: str) -> Number:
        """The nearest float. ``name`` is for the error if there is none."""
        nearest = self.nearest(value)
        if nearest is None:
            raise InputError(f"{name} is beyond the range of {self.name}")
        return nearest


FLOAT_TYPES = {
    "float64": FloatType("float64", bits=53, max_exponent=1023, digits=17),
    "float32": FloatType("float32", bits=24, max_exponent=127, digits=9),
}


def checked_float_type(inputs: Any) -> FloatType | None:
    """The type that an ``inputs`` argument names, or None for exact inputs."""
    if inputs is None:
        return None
    if not isinstance(inputs, str) or inputs.lower() not in FLOAT_TYPES:
        raise InputError(
            f"inputs = {quoted(inputs)}: must be {' or '.join(map(repr, FLOAT_TYPES))}"
        )
    return FLOAT_TYPES[inputs.lower()]


def input_digits(text: str) -> int:
    """The digits of an input. A float that is written out in full counts as many as its type has.

    >>> input_digits("0.100000001490116119384765625"), input_digits("0.1000000014901161")
    (9, 16)
    """
    digits = significant_digits(text)
    shorter = [kind for kind in FLOAT_TYPES.values() if kind.digits < digits]
    if not shorter:
        return digits
    try:
        value = exact(text.removesuffix(RADIANS).rstrip("NSEW"), "")
    except InputError:  # another notation, or an error that grading the row will report
        return digits
    is_padded = significant_digits(exact_text(value)) < digits
    exact_in = [kind for kind in shorter if not is_padded and kind.nearest(value) == value]
    return min((kind.digits for kind in exact_in), default=digits)


def _is_past_the_pole(latitude: Number, unit_size: Number, float_type: FloatType) -> bool:
    """Whether a latitude in radians is the float for π/2, and that lies above π/2."""
    with working(_PI_BITS):
        pole = to_rational(gmpy2.const_pi()) / 2
    return bool(pole < latitude == float_type.rounded(pole / unit_size, "") * unit_size)


def _rounded_text(field: str, text: str, unit_size: Number, float_type: FloatType) -> str:
    kind = angle_kind(field)
    in_radians = text.endswith(RADIANS)
    # The range of a latitude is checked later, on the number that the program had.
    notation = "unrolled latitude" if kind == "latitude" else kind
    written = exact(text.removesuffix(RADIANS), field, notation) / unit_size
    value = float_type.rounded(written, f"{field} = {quoted(text)}") * unit_size
    if in_radians and kind == "latitude" and _is_past_the_pole(abs(value), unit_size, float_type):
        return "90" if value > 0 else "-90"
    if value == written * unit_size:
        return text
    if in_radians:
        return exact_text(value) + RADIANS
    if kind == "longitude" and (letter := hemisphere(text)):  # which overrules the system's sense
        return exact_text(abs(value)) + letter
    return exact_text(value)


def rounded_inputs(
    inputs: Mapping[str, str], unit_sizes: Mapping[str, Number], float_type: FloatType
) -> dict[str, str]:
    """Some values of a ``Row``, each rounded in the unit in which the table has it.

    >>> rounded_inputs({"s": "16777217", "lam0": "0:06W"}, {}, FLOAT_TYPES["float32"])
    {'s': '16777216', 'lam0': '0.100000001490116119384765625W'}
    """
    return {
        field: _rounded_text(field, text, unit_sizes.get(field, mpq(1)), float_type)
        for field, text in inputs.items()
    }
