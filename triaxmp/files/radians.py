"""Angles in radians. They have no exact value in degrees, so are converted once the precision is known."""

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
    """The values, with radians converted to degrees so precisely that no answer to ``bits`` changes.

    ``bits`` must allow for the problem's usual condition number. Near a special case, such as an umbilic,
    that number is larger. An input can only be as close to one as its digits allow, so bits are added
    here in proportion to its length.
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
