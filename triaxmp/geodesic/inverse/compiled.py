"""The precision of an inverse problem, and what the kernel needs to be told for one."""

from functools import lru_cache

from triaxmp.coordinates.compiled import is_compiled, setting
from triaxmp.coordinates.systems import System
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.geodesic.direct.growth import LONGEST_SHORTEST_PATH, growth_on
from triaxmp.kernel.calls import DOUBLE_DOUBLE, FOUR_LIMBS, THREE_LIMBS, TWO_LIMBS, Attempt, Call
from triaxmp.numeric.precision import goal_bits

SPARE_BITS = 16  # a margin beyond a bound that counts only powers of two
_FOCUS_BITS = 4  # which do for a path that is neither short nor near a conjugate point


def goal_and_guard(ellipsoid: Ellipsoid, digits: int) -> tuple[int, int]:
    """The bits that a path must have, and those that round-off may take from a shot."""
    growth = growth_on(ellipsoid)
    # With fewer bits, Newton's method could not be told to converge on a slender shape.
    goal = max(goal_bits(digits) + 4, 2 * growth.distortion + SPARE_BITS)
    loss = growth.steady(LONGEST_SHORTEST_PATH, goal) + growth.unstable(LONGEST_SHORTEST_PATH)
    return goal, loss + growth.distortion


@lru_cache(maxsize=256)
def inverse_call(ellipsoid: Ellipsoid, system: System, digits: int) -> Call:
    """The call that gives an ordinary path's length, its azimuths, and 1 as it is unique."""
    if not is_compiled(system):
        return Call([])
    growth = growth_on(ellipsoid)
    goal, guard = goal_and_guard(ellipsoid, digits)
    # Double-doubles have few bits to spare, so they get a closer bound. It leaves out what a long or
    # an unstable line loses, which moves its end by much, but turns its azimuth by little.
    guards = {DOUBLE_DOUBLE: growth.steady(0, goal) + growth.distortion}
    wider = [w for w in (TWO_LIMBS, THREE_LIMBS, FOUR_LIMBS) if w >= goal + guard + _FOCUS_BITS]
    guards |= dict.fromkeys(wider[:2], guard)
    start = setting(ellipsoid, system)
    return Call(
        Attempt("inverse", width, (*start, goal, own, growth.distortion))
        for width, own in guards.items()
        if width >= goal + own + _FOCUS_BITS
    )
