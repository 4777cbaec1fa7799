"""What the kernel needs to be told for a direct problem. The precision is decided here."""

from functools import lru_cache
from typing import Any, NamedTuple

import gmpy2

import triaxmp.kernel as kernel
from triaxmp.coordinates.compiled import is_compiled, setting
from triaxmp.coordinates.surface import shape_of
from triaxmp.coordinates.systems import SYSTEMS, System
from triaxmp.ellipsoid import MAX_LENGTH, Ellipsoid
from triaxmp.geodesic.direct.growth import CLEARANCE_BITS, growth_on
from triaxmp.geodesic.direct.leap import GUARD_BITS
from triaxmp.geodesic.direct.leap import NEAR as LANDING
from triaxmp.geodesic.direct.track import Start
from triaxmp.kernel.calls import DOUBLE_DOUBLE, FIVE_LIMBS, Attempt, Call
from triaxmp.numeric.notation import Notation
from triaxmp.numeric.precision import MAX_DIGITS, goal_bits, working
from triaxmp.numeric.types import Number
from triaxmp.numeric.vectors import Vector
from triaxmp.records import GeodesicPoint, make_record

# Beyond these bits, or this product of bits and length over ax, Python's doublings are quicker than
# the kernel's march. From the length _LEAPS_FROM on, so is the kernel's own leap.
MOST_BITS = 1500
_MOST_WORK = 30_000
_LEAPS_FROM = 60
_NEAR = 20  # in b
_USUAL_UNSTABLE_BITS = 12  # which do for the geodesics that keep well away from y = 0
_WIDE_CLEARANCE_BITS = 64  # for an end that is as near a pole or an umbilic as a double can tell
# A length counts as a little more than it is, so that its rounding does not choose the plan.
_STRETCH = 1.0000001


class Budget(NamedTuple):
    """The kernel's ``bits``. Any line loses ``steady`` of them, and one by y = 0 up to ``unstable`` more.

    The way from the end of a leap to the end of the line loses ``landing``.
    """

    goal: int
    bits: int
    steady: int
    unstable: int
    distortion: int
    landing: int


def _attempts(
    ellipsoid: Ellipsoid, system: System, digits: int, length: float, clearance: int
) -> list[Attempt]:
    """The attempts for ends whose angles take up to ``clearance`` more bits than their position."""
    growth = growth_on(ellipsoid)
    goal = goal_bits(digits)
    wanted = goal + clearance + growth.distortion
    steady = growth.steady(length, wanted)
    unstable = growth.unstable(length)
    bits = wanted + steady
    landing = growth.steady(LANDING, 1) + growth.unstable(LANDING)
    if bits > MOST_BITS or not is_compiled(system):
        return []
    usual = bits + min(unstable, _USUAL_UNSTABLE_BITS)
    attempts = []
    may_march = bits * length <= _MOST_WORK
    # Without the bits of clearance, a type still does for the ends that are far from an umbilic.
    if may_march and bits - CLEARANCE_BITS <= DOUBLE_DOUBLE:
        attempts.append(("direct", DOUBLE_DOUBLE))
    if length >= _LEAPS_FROM and usual + GUARD_BITS <= FIVE_LIMBS:
        attempts.append(("leap", FIVE_LIMBS))
    if may_march:
        attempts.append(("direct", max(usual, DOUBLE_DOUBLE + 1)))
    budget = Budget(goal, bits, steady, unstable, growth.distortion, landing)
    constants = *setting(ellipsoid, system, min(bits + unstable, 2 * MOST_BITS)), *budget
    return [Attempt(entry, width, constants) for entry, width in attempts]


def direct_call(ellipsoid: Ellipsoid, system: System, digits: int, length: float) -> Call:
    """How the kernel solves lines of up to length·ax."""
    usual = _attempts(ellipsoid, system, digits, length, CLEARANCE_BITS)
    by_a_pole = _attempts(ellipsoid, system, digits, length, _WIDE_CLEARANCE_BITS)
    return Call([*usual, *(attempt for attempt in by_a_pole if attempt.bits <= FIVE_LIMBS)])


class _Plans:
    """The kernel's calls for one ellipsoid, system and count of digits, by the length over ax."""

    def __init__(self, ellipsoid: Ellipsoid, system: str, digits: int) -> None:
        self.notation = Notation(digits, ellipsoid.squares[0])
        with working(53):
            self.per_length = float(_STRETCH / shape_of(ellipsoid, 53).size)
        self.call = lru_cache(maxsize=64)(
            lambda length: direct_call(ellipsoid, System(system), digits, length)
        )

    def end(self, length: float, *given: Any) -> GeodesicPoint | None:
        end = self.call(int(length) + 1).solve(*given)
        return (
            make_record(GeodesicPoint, self.notation, *end[:7], end[7:10], *end[10:])
            if end
            else None
        )


_plans = lru_cache(maxsize=64)(_Plans)


def compiled_end(start: Start, distance: Number, digits: int) -> GeodesicPoint | None:
    """The end of an ordinary geodesic, or None for a rare one, and without a kernel."""
    ellipsoid, system, *angles = start
    if not (kernel.native and distance and system in SYSTEMS):
        return None
    length = ellipsoid.rough_ratio(distance) * _STRETCH
    return _plans(ellipsoid, system, digits).end(length, *angles, distance)


def near_end(start: Start, distance: Number, digits: int) -> GeodesicPoint | None:
    """Like ``compiled_end``, for lines shorter than 20·b.

    On a longer line, Python is quicker from a stored node than the kernel is from the start.
    """
    is_near = distance**2 < _NEAR**2 * start.ellipsoid.squares[2]
    return compiled_end(start, distance, digits) if is_near else None


def near_state(start: Start, distance: Number, digits: int) -> tuple[Vector, Vector] | None:
    """The position for ax = 1 and the tangent of ``near_end``, in the current context."""
    if (end := near_end(start, distance, digits)) is None:
        return None
    found = end.as_gmpy2()
    size = gmpy2.sqrt(start.ellipsoid.squares[0])
    return (found["x"] / size, found["y"] / size, found["z"] / size), found["direction"]


def quick_end(
    ellipsoid: Any, system: Any, digits: Any, lat: Any, lon: Any, azimuth: Any, s: Any
) -> GeodesicPoint | None:
    """Like ``compiled_end``, for unchecked arguments. It is None unless they are valid plain decimals.

    To read and check them in Python takes longer than the kernel takes for 18 digits.
    """
    if not (type(ellipsoid) is Ellipsoid and type(system) is str and type(digits) is int):
        return None
    if not (system in SYSTEMS and 0 < digits <= MAX_DIGITS and isinstance(s, (str, float, int))):
        return None
    plans = _plans(ellipsoid, system, digits)
    try:
        length = abs(float(s)) * plans.per_length
    except (ValueError, OverflowError):
        return None
    return plans.end(length, lat, lon, azimuth, s) if 0 < length < MAX_LENGTH else None
