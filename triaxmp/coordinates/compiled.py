"""What the kernel needs to be told for a conversion or a projection. The precision is decided here."""

from functools import lru_cache
from typing import Any

import triaxmp.kernel as kernel
from triaxmp.coordinates.elliptic import integrals
from triaxmp.coordinates.surface import shape_of
from triaxmp.coordinates.systems import SYSTEMS, System
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.kernel.calls import (
    CONSTANT_BITS,
    DOUBLE_DOUBLE,
    FOUR_LIMBS,
    THREE_LIMBS,
    Attempt,
    Call,
)
from triaxmp.numeric.precision import goal_bits, smallness, working

# Round-off takes so many bits of a number type on a sphere, and so many more for each of ax/b.
_GUARD_BITS = 10
_GUARD_BITS_PER_ELONGATION_BIT = 3
# Beyond the goal: with fewer bits a type would give up on most points, and more are seldom needed.
_LEAST_SPARE_BITS = 8
_USUAL_SPARE_BITS = 20


def is_compiled(system: System) -> bool:
    """Whether the kernel knows a system. Of the modifiers, it knows the sense and the range."""
    return system._replace(west=False, from_zero=False) == System(system.base)


def setting(ellipsoid: Ellipsoid, system: System, bits: int = 0) -> tuple[Any, ...]:
    """The constants with which those of every problem begin, for a type of so many bits."""
    shape = shape_of(ellipsoid, max(bits, CONSTANT_BITS))
    return shape, SYSTEMS.index(system.base), system.west, system.from_zero


@lru_cache(maxsize=256)
def conversion_call(entry: str, ellipsoid: Ellipsoid, system: System, digits: int) -> Call:
    """The call of ``to_cartesian``, ``from_cartesian``, ``project`` or ``unproject``."""
    if not is_compiled(system) or goal_bits(digits) > FOUR_LIMBS:
        return Call([])
    start = setting(ellipsoid, system)
    goal = goal_bits(digits)
    guard = _GUARD_BITS + _GUARD_BITS_PER_ELONGATION_BIT * (smallness(start[0].axes[2]) + 1)
    if entry == "to_cartesian":  # which only arrays use
        widths = (DOUBLE_DOUBLE, THREE_LIMBS)
        return Call(Attempt(entry, width, (*start, goal, width - _GUARD_BITS)) for width in widths)
    attempts = []
    for width in (DOUBLE_DOUBLE, THREE_LIMBS, FOUR_LIMBS):
        sound = width - guard
        if width == THREE_LIMBS:  # fewer bits take less time, and the next type has the rest
            sound = min(sound, goal + _USUAL_SPARE_BITS)
        if sound >= goal + _LEAST_SPARE_BITS:
            constants = *start, goal, sound
            if entry != "from_cartesian":
                with working(sound + guard + _GUARD_BITS):
                    constants += tuple(integral.constants() for integral in integrals(ellipsoid))
            attempts.append(Attempt(entry, width, constants))
    return Call(attempts)


@lru_cache(maxsize=16)
def _tables(ellipsoid: Ellipsoid, digits: int) -> tuple[bytes, ...]:
    """Polynomials for the projection's two integrals, or none if double-doubles do not suffice."""
    attempts = conversion_call("project", ellipsoid, System("ellipsoidal"), digits).attempts
    if not (kernel.packed and attempts) or attempts[0].bits != DOUBLE_DOUBLE:
        return ()
    return kernel.packed.tabulate_projection(attempts[0].constants) or ()


def tabulated_call(entry: str, ellipsoid: Ellipsoid, system: System, digits: int) -> Call:
    """The call of ``project`` or ``unproject`` for many points, with tables of the integrals."""
    call = conversion_call(entry, ellipsoid, system, digits)
    if not (call.is_possible and call.attempts[0].module() is kernel.packed):
        return call
    first, *others = call.attempts
    return Call([first._replace(constants=first.constants + _tables(ellipsoid, digits)), *others])
