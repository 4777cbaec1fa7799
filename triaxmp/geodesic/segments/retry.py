"""Close calls: a margin that round-off hides is looked at again with more bits.

Exact inputs of a given length cannot come arbitrarily near a tie without being one. So a margin that
is still zero at several times their bits is taken as zero.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import gmpy2

from triaxmp.errors import AccuracyError
from triaxmp.numeric.precision import goal_bits, working
from triaxmp.numeric.types import Number

Result = TypeVar("Result")

_LEAST_GOAL = 64
_SPARE_BITS = 10  # so that an ordinary problem takes one attempt
WORKING_BITS = 80  # beyond those of a result, for the arithmetic on the most slender shape


class Undecided(Exception):
    """The bits of this attempt do not decide."""


class Attempt(NamedTuple):
    """One attempt at a result of ``goal`` bits, in which all positions have ``bits``."""

    goal: int
    bits: int
    is_last: bool

    @property
    def noise(self) -> Number:
        return gmpy2.exp2(-self.bits)

    def require_last_attempt(self) -> None:
        """Call this before taking a margin for zero, which only the last attempt may do."""
        if not self.is_last:
            raise Undecided


def retry_with_more_bits(
    solve: Callable[[Attempt], Result], digits: int, input_bits: int, spare: int = 0
) -> Result:
    """The result of the first attempt that is no close call. The first has ``spare`` more bits."""
    goal = goal_bits(digits)
    bits = max(goal, _LEAST_GOAL) + _SPARE_BITS + spare
    most = 4 * (bits + input_bits)  # the flattest minimum has its place to a quarter of the bits
    while True:
        try:
            with working(bits + WORKING_BITS):
                return solve(Attempt(goal, bits, bits == most))
        except Undecided:
            if bits == most:
                raise AccuracyError(
                    f"this close call is not decided by {most:,} bits; please report these inputs"
                ) from None
            bits = 2 * bits if 3 * bits < most else most
