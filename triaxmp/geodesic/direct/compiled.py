"""What the kernel needs to be told for a direct problem. The precision is decided here."""

from functools import lru_cache
from typing import NamedTuple

import triaxmp.kernel as kernel
from triaxmp.coordinates.surface import SYSTEMS, shape_of
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.geodesic.direct.growth import CLEARANCE_BITS, growth_on
from triaxmp.geodesic.direct.track import Start
from triaxmp.numeric.notation import Notation
from triaxmp.numeric.precision import goal_bits
from triaxmp.numeric.types import Number
from triaxmp.records import GeodesicPoint

# The kernel only marches. Beyond these bits, or this product of bits and length over ax, Python's
# doublings are quicker.
MOST_BITS, _MOST_WORK = 1500, 30_000
WIDEST_LIMBS = 320  # bits


class Budget(NamedTuple):
    """The kernel's ``bits``. Any line loses ``steady`` of them, one by y = 0 up to ``unstable`` more."""

    goal: int
    bits: int
    steady: int
    unstable: int
    distortion: int


class Plan(NamedTuple):
    shape: tuple[Number, ...]
    budget: Budget
    notation: Notation


@lru_cache(maxsize=256)
def plan_for(ellipsoid: Ellipsoid, digits: int, length: int) -> Plan | None:
    """How the kernel solves lines of up to length·ax, or None if they are left to Python."""
    growth, goal = growth_on(ellipsoid), goal_bits(digits)
    wanted = goal + CLEARANCE_BITS + growth.distortion
    steady, unstable = growth.steady(length, wanted), growth.unstable(length)
    bits = wanted + steady
    if bits > MOST_BITS or bits * length > _MOST_WORK:
        return None
    shape = shape_of(ellipsoid, max(WIDEST_LIMBS, bits + unstable))
    budget = Budget(goal, bits, steady, unstable, growth.distortion)
    return Plan(shape, budget, Notation(digits, ellipsoid.squares[0]))


def compiled_end(start: Start, distance: Number, digits: int) -> GeodesicPoint | None:
    """The end of an ordinary geodesic, or None for a rare one, and without a kernel."""
    ellipsoid, system, lat, lon, azimuth = start
    if not (kernel.native and distance and system in SYSTEMS):
        return None
    plan = plan_for(ellipsoid, digits, int(ellipsoid.rough_ratio(distance)) + 1)
    if plan is None:
        return None
    end = kernel.native.direct(
        plan.shape, SYSTEMS.index(system), plan.budget, lat, lon, azimuth, distance
    )
    if end is None:
        return None
    return GeodesicPoint(plan.notation, *(*end[:7], end[7:10], *end[10:]))
