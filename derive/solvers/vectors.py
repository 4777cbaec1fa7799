"""Vectors of three components."""

from typing import NamedTuple

from triaxmp.numeric.types import Context, Number


class Vector(NamedTuple):
    """Components along the axes of the ellipsoid."""

    x: Number
    y: Number
    z: Number


def sign_of(value: Number) -> Number:
    """The sign of a number, which is 1 for zero."""
    return -1 if value < 0 else 1


def dot(u: Vector, v: Vector) -> Number:
    return u.x * v.x + u.y * v.y + u.z * v.z


def scaled(v: Vector, factor: Number) -> Vector:
    return Vector(v.x * factor, v.y * factor, v.z * factor)


def moved(point: Vector, direction: Vector, amount: Number) -> Vector:
    """point + amount · direction."""
    return Vector(
        point.x + amount * direction.x,
        point.y + amount * direction.y,
        point.z + amount * direction.z,
    )


def times(u: Vector, v: Vector) -> Vector:
    """The product, component by component."""
    return Vector(u.x * v.x, u.y * v.y, u.z * v.z)


def over(u: Vector, v: Vector) -> Vector:
    """The quotient, component by component."""
    return Vector(u.x / v.x, u.y / v.y, u.z / v.z)


def length_of(v: Vector, ctx: Context) -> Number:
    """The length, also where its square would overflow or underflow."""
    square = dot(v, v)
    if ctx.eps < square < 1 / ctx.eps:
        return ctx.sqrt(square)
    return ctx.hypot(ctx.hypot(v.x, v.y), v.z)


def unit(v: Vector, ctx: Context) -> Vector:
    size = length_of(v, ctx)
    if size < ctx.eps:  # next to underflow a length has few digits
        v = scaled(v, 1 / (ctx.eps * ctx.eps))
        size = length_of(v, ctx)
    return Vector(v.x / size, v.y / size, v.z / size)
