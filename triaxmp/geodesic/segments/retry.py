"""Repeating a computation with more bits when round-off hides the sign of a quantity that it needs.

Exact inputs of a given length cannot come arbitrarily near a tie without being one. So a quantity that
is still zero at several times their bits is taken as zero.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import gmpy2

from triaxmp.errors import AccuracyError
from triaxmp.numeric.precision import goal_bits, working
from triaxmp.numeric.types import Number

Result = TypeVar("Result")

_MIN_GOAL = 64
_GUARD_BITS = 10  # so that an ordinary problem takes one attempt
WORKING_BITS = 80  # beyond those of a result, for the arithmetic on the most slender shape


class Undecided(Exception):
    """The precision of this attempt is too low to decide a comparison."""


class Attempt(NamedTuple):
    """One attempt at a result of ``goal`` bits, in which all positions have ``bits``."""

    goal: int
    bits: int
    is_last: bool

    @property
    def noise(self) -> Number:
        """A bound on the error of a position."""
        return gmpy2.exp2(-self.bits)

    def require_last_attempt(self) -> None:
        """Call this before treating a quantity within the noise as zero. Only the last attempt may."""
        if not self.is_last:
            raise Undecided


def retry_with_more_bits(
    solve: Callable[[Attempt], Result], digits: int, input_bits: int, spare: int = 0
) -> Result:
    """Call ``solve`` with ever more bits until it does not raise ``Undecided``.

    ``input_bits`` is the length of the exact inputs. The first attempt has ``spare`` extra bits.
    """
    goal = goal_bits(digits)
    bits = max(goal, _MIN_GOAL) + _GUARD_BITS + spare
    max_bits = 4 * (
        bits + input_bits
    )  # the flattest minimum has its place to a quarter of the bits
    while True:
        try:
            with working(bits + WORKING_BITS):
                return solve(Attempt(goal, bits, bits == max_bits))
        except Undecided:
            if bits == max_bits:
                raise AccuracyError(
                    f"the inputs are so near a special case that {max_bits:,} bits do not tell which "
                    "side of it they are on; please report these inputs"
                ) from None
            bits = 2 * bits if 3 * bits < max_bits else max_bits
