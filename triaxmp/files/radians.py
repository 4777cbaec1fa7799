"""Angles in radians, which stay as they are until the digits that are needed of them are known."""

from collections.abc import Mapping

import gmpy2
from gmpy2 import mpq

from triaxmp.errors import InputError, quoted
from triaxmp.files.schema import angle_kind
from triaxmp.numeric.exact import exact, input_bits
from triaxmp.numeric.precision import to_rational, working
from triaxmp.numeric.types import Number

RADIANS = " rad"
NO_PROOF = "a proof needs exact degrees, which angles in radians do not have"


def has_radians(values: Mapping[str, str]) -> bool:
    return any(text.endswith(RADIANS) for text in values.values())


def in_degrees(values: Mapping[str, str], bits: int) -> dict[str, str | Number]:
    """The values, with radians turned into degrees so finely that no answer to ``bits`` changes.

    ``bits`` must cover the problem's own magnification of an error. That next to a special case
    is added here: inputs come only as near to one as they are long.
    """
    marked = [field for field in values if values[field].endswith(RADIANS) and angle_kind(field)]
    radians = {field: exact(values[field].removesuffix(RADIANS), field) for field in marked}
    if not radians:
        return dict(values)
    longest = max(map(len, values.values())) * 7  # the bits of a numerator and a denominator
    with working(bits + 128 + 4 * max(longest, input_bits(*radians.values()))):
        pi = gmpy2.const_pi()
        degrees = {field: to_rational(mpq(180) * angle / pi) for field, angle in radians.items()}
    for field, value in degrees.items():
        if angle_kind(field) == "latitude" and abs(value) > 90:
            raise InputError(
                f"{field} = {quoted(values[field])}: a latitude must be from -π/2 to π/2"
            )
    return {**values, **degrees}
