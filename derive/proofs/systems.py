"""Heights and the other systems, against their definitions."""

from collections.abc import Iterator

import sympy as sp

from derive.formula import Formula
from derive.proof import proof
from derive.proofs.tools import holds, vanish
from derive.symbols import AXES, POINT, ax, ay, b, vector, x, y

_FOCAL = (ax**2 - b**2, ay**2 - b**2)
_SQUARES = sp.diag(*AXES) ** 2
_lat, _lon, _height, _u = sp.symbols("lat lon height u", real=True)
_SINES = (sp.sin(_lat), sp.cos(_lat), sp.sin(_lon), sp.cos(_lon))
_DIRECTION = sp.Matrix([_SINES[1] * _SINES[3], _SINES[1] * _SINES[2], _SINES[0]])


def _level(point: sp.Matrix) -> sp.Expr:
    """Eq. (1)."""
    return point.dot(_SQUARES.inv() * point) - 1


@proof("the cubic vanishes for the confocal ellipsoids through a point, and these share the foci")
def confocal(
    confocal_cubic: Formula, confocal_axes: Formula, focal_disc: Formula
) -> Iterator[bool]:
    minor = sp.Symbol("minor", positive=True)
    squares = [axis**2 for axis in confocal_axes(minor, *_FOCAL)]
    yield vanish(s - minor**2 - (axis**2 - b**2) for s, axis in zip(squares, AXES, strict=True))
    level = sum(r**2 / square for r, square in zip(POINT, squares, strict=True)) - 1
    cubic = sp.Poly([1, *confocal_cubic(*POINT, *_FOCAL)], _u).as_expr().subs(_u, minor**2)
    yield vanish([cubic + level * sp.prod(squares)])
    image, flat = focal_disc(x, y, *_FOCAL), [square.subs(minor, 0) for square in squares]
    yield vanish([image[0] * flat[0] - x**2, image[1] * flat[1] - y**2, sum(image) - 1])


@proof("a point is its foot on the surface plus its height along the normal there")
def foot(nearest_point: Formula, inner_normal: Formula, normal_height: Formula) -> Iterator[bool]:
    excess, slope, *components = nearest_point(*POINT, _u, *AXES, *_FOCAL)
    normal = sp.Matrix(components)  # half the gradient of Eq. (1) at the foot
    yield vanish([excess - _level(_SQUARES * normal), slope - excess.diff(_u)])
    yield vanish(_SQUARES * normal + (_u - b**2) * normal - POINT)
    general = vector("normal")
    yield holds(normal_height(*general, _u, b**2) / general.norm(), [_u - b**2])
    first, second, square = inner_normal(x, y, *_SQUARES.diagonal(), *_FOCAL)
    inner = sp.Matrix([first, second, sp.sqrt(square)])
    foot = _SQUARES * inner
    yield vanish([_level(foot), *(foot - b**2 * inner - sp.Matrix([x, y, 0]))])


@proof("the point of a latitude and longitude is on the surface, and north is its derivative")
def surface(surface_point: Formula, meridian_direction: Formula) -> Iterator[bool]:
    sines, stretch = sp.symbols("sin_lat cos_lat sin_lon cos_lon", real=True), vector("g")
    point = surface_point(*sines, *stretch, *AXES)
    north = meridian_direction(*sines, *stretch, *AXES)
    ray = sp.diag(*stretch) * _DIRECTION.xreplace(dict(zip(_SINES, sines, strict=True)))
    size = sp.sqrt(_level(ray) + 1)
    yield vanish(point * size - ray)
    slope = point.diff(sines[0]) * sines[1] - point.diff(sines[1]) * sines[0]
    yield vanish(slope.applyfunc(lambda entry: (entry * size).expand(deep=False)) - north)


@proof("geodetic heights run along the normal, and the others along the radius")
def offsets(
    surface_point: Formula, geodetic_offset: Formula, radial_offset: Formula, radial_height: Formula
) -> Iterator[bool]:
    point = surface_point(*_SINES, *_SQUARES.diagonal(), *AXES)
    yield vanish((_SQUARES.inv() * point).cross(_DIRECTION))
    yield vanish(geodetic_offset(*POINT, *_SINES, _height) - POINT - _height * _DIRECTION)
    yield holds(radial_offset(*POINT, _height), POINT + _height * POINT / POINT.norm())
    (height,) = radial_height(*POINT, *AXES)
    yield holds([height], [POINT.norm() - POINT.norm() / sp.sqrt(_level(POINT) + 1)])
