"""Angles in degrees. Multiples of 90° are exact, so a geodesic in a principal plane stays in it."""

from typing import NamedTuple

from derive.solvers.vectors import Vector
from triaxmp.numeric.types import Context, Number


class Sines(NamedTuple):
    """The sines and cosines of a latitude and a longitude."""

    sin_lat: Number
    cos_lat: Number
    sin_lon: Number
    cos_lon: Number


def wrapped(angle: Number) -> Number:
    """The same angle in (-180, 180], with no rounding."""
    if abs(angle) > 360:
        angle = abs(angle) % 360 if angle > 0 else -(abs(angle) % 360)
    if angle > 180:
        return angle - 360
    if angle <= -180:
        return angle + 360
    return angle


def sin_cos(degrees: Number, ctx: Context) -> tuple[Number, Number]:
    angle = wrapped(degrees)
    size = abs(angle)
    radian = ctx.pi / 180
    if size <= 45:
        sine = ctx.sin(size * radian)
        cosine = ctx.cos(size * radian)
    elif size < 135:
        sine = ctx.cos((90 - size) * radian)
        cosine = ctx.sin((90 - size) * radian)
    else:
        sine = ctx.sin((180 - size) * radian)
        cosine = -ctx.cos((180 - size) * radian)
    if angle < 0:
        sine = -sine
    return sine, cosine


def angle_of(sine: Number, cosine: Number, ctx: Context) -> Number:
    """The angle in (-180, 180] that has a positive multiple of this sine and cosine, or else 0."""
    radian = ctx.pi / 180
    if abs(sine) > abs(cosine):
        size = 90 - ctx.atan2(cosine, abs(sine)) / radian
    elif cosine < 0:
        size = 180 - ctx.atan2(abs(sine), -cosine) / radian
    else:
        size = ctx.atan2(abs(sine), abs(cosine)) / radian
    if sine < 0 and size < 180:
        return -size
    return size


def sines_of(lat: Number, lon: Number, ctx: Context) -> Sines:
    sin_lat, cos_lat = sin_cos(lat, ctx)
    sin_lon, cos_lon = sin_cos(lon, ctx)
    return Sines(sin_lat, cos_lat, sin_lon, cos_lon)


def direction_angles(direction: Vector, ctx: Context) -> tuple[Number, Number]:
    """The latitude and longitude of a direction. On the z axis the longitude is 0."""
    lat = angle_of(direction.z, ctx.hypot(direction.x, direction.y), ctx)
    lon = angle_of(direction.y, direction.x, ctx)
    return lat, lon
