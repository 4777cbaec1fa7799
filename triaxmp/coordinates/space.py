"""Conversions between Cartesian points in space and their coordinates in a frame. Inputs are exact."""

import gmpy2
from gmpy2 import mpfr, mpq

from triaxmp.coordinates import heights
from triaxmp.coordinates.coincidences import depth_gaps
from triaxmp.coordinates.surface import (
    Sines,
    direction_sines,
    ellipsoidal_sines,
    in_frame,
    position_of,
    shape_of,
    sines_at,
)
from triaxmp.coordinates.systems import System
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import InputError
from triaxmp.formulas import bare as formulas
from triaxmp.numeric.angles import sin_cos
from triaxmp.numeric.lengths import rational_root
from triaxmp.numeric.notation import scientific
from triaxmp.numeric.precision import goal_bits, smallness, working
from triaxmp.numeric.types import Number
from triaxmp.numeric.vectors import Vector, dot, each, product, quotient, scaled

# Covers round-off, and its growth by (ax/b)² at the largest ax/b that is allowed.
GUARD_BITS = 48


def bits_beyond_ax(ellipsoid: Ellipsoid, square: Number) -> int:
    """About log₂(length/ax), or 0 if that is negative. A far point needs so many more bits."""
    ratio = square / ellipsoid.squares[0]
    return max(0, int(ratio.numerator.bit_length() - ratio.denominator.bit_length()) // 2)


def check_height(ellipsoid: Ellipsoid, system: System, height: Number, digits: int) -> None:
    """Refuse an ellipsoidal height below -b. One that is -b to these digits, as in our output, passes."""
    if system.base == "ellipsoidal" and height < 0:
        with working(goal_bits(digits) + GUARD_BITS):
            ax, _, b = each(gmpy2.sqrt, ellipsoid.squares)
            if b + height < -ax * mpq(1, 10) ** digits:
                raise InputError(
                    f"height = {scientific(height, 10)}: an ellipsoidal height must be at least "
                    f"-b = {scientific(-b, 10)}"
                )


def cartesian(
    ellipsoid: Ellipsoid, system: System, lat: Number, lon: Number, height: Number, digits: int
) -> Vector:
    bits = goal_bits(digits) + GUARD_BITS + bits_beyond_ax(ellipsoid, height * height)
    shape = shape_of(ellipsoid, bits)
    with working(bits):
        sines = (*sin_cos(lat), *sin_cos(lon))
        foot = scaled(position_of(shape, system.frame, sines), shape.size)
        if not height:
            return foot
        if system.base == "geodetic" or system.normal:
            normal = sines if system.frame == "geodetic" else sines_at(shape, "geodetic", foot)[0]
            return formulas.geodetic_offset(*foot, *normal, mpfr(height), gmpy2)
        if system.base != "ellipsoidal":
            return formulas.radial_offset(*foot, mpfr(height), gmpy2)
        b2 = ellipsoid.squares[2]
        # Written so that b + height keeps its relative accuracy next to the focal disc.
        b = gmpy2.sqrt(b2)
        minor = (b2 - height**2) / (b - height) if height < 0 else b + height
        ax2, ay2, _ = ellipsoid.squares
        axes = formulas.confocal_axes(max(minor, mpfr(0)), ax2 - b2, ay2 - b2, gmpy2)
        return product(formulas.unit_point(*sines, shape.k2, shape.kp2, gmpy2), axes)


def on_an_axis(
    ellipsoid: Ellipsoid, system: System, lat: Number, lon: Number, height: Number
) -> Vector | None:
    """The exact Cartesian point, if it lies above or below the end of a rational semi-axis. Otherwise None.

    Only there can a rational height lead exactly to a focus or to a cusp of the evolute.
    """
    if system.base == "ellipsoidal" or lat % 90 or (not lat and lon % 90):
        return None
    signs = each(gmpy2.sign, cartesian(ellipsoid, system, lat, lon, mpq(0), 1))
    size = rational_root(dot(each(abs, signs), ellipsoid.squares))
    return None if size is None else scaled(signs, size + height)


def cancellation_below_surface(
    ellipsoid: Ellipsoid, system: System, lat: Number, lon: Number, height: Number
) -> tuple[list[int], int]:
    """Which of x, y and z a negative height makes exactly zero, and how many bits cancel in the others.

    This matters because a point on a principal plane can have several sets of coordinates, while
    one next to the plane has only one.
    """
    ax2, _, b2 = ellipsoid.squares
    # No normal meets a principal plane above the depth b²/ax. An ellipsoidal height cancels nothing.
    if system.base == "ellipsoidal" or height >= 0 or 4 * height**2 * ax2 < b2**2:
        return [], 0
    gaps, size = depth_gaps(ellipsoid, system, (lat, lon), height)
    with working(8):
        shares = [gap.value() / size.value() for gap in gaps]
    zeros = [axis for axis, share in enumerate(shares) if not share]
    return zeros, max([0, *(smallness(share) for share in shares if share)])


def _is_umbilical(ellipsoid: Ellipsoid, point: Vector) -> bool:
    x, y, z = point
    ax2, ay2, b2 = ellipsoid.squares
    if y or not ax2 > ay2 > b2:
        return False
    return not formulas.focal_hyperbola(x, z, ax2 - ay2, ay2 - b2, None)


def sines_and_height(
    ellipsoid: Ellipsoid, system: System, point: Vector, bits: int, at_umbilic: bool = False
) -> tuple[Sines, Number]:
    """The sines and cosines of a point's angles, and its height. Call it inside ``working(bits)``.

    ``at_umbilic`` says that the point was exactly an umbilic before it was rounded.
    """
    shape = shape_of(ellipsoid, bits)
    axes = scaled(shape.axes, shape.size)
    if system.base == "ellipsoidal":
        on_sphere, minor = heights.confocal(ellipsoid, point)
        if at_umbilic or _is_umbilical(ellipsoid, point):
            x, _, z = (mpfr(-1 if r < 0 else 1) for r in point)
            return (z, mpfr(0), mpfr(0), x), minor - axes[2]
        return ellipsoidal_sines(shape, on_sphere)[0], minor - axes[2]
    if system.base == "geodetic" or system.normal:
        normal, height = heights.nearest(ellipsoid, point)
        if system.normal:
            return sines_at(shape, system.frame, quotient(normal, shape.weights))[0], height
        return direction_sines(in_frame(system.frame, normal))[0], height
    if not any(point):  # the centre has the latitude 90
        return direction_sines((mpfr(0), mpfr(0), mpfr(1)))[0], -axes[0 if system.x_pole else 2]
    rounded = each(mpfr, point)
    return sines_at(shape, system.frame, rounded)[0], formulas.radial_height(*rounded, *axes, gmpy2)
