"""The paper's conversion: a point goes to x, y, z by Eqs. (3)-(7), and back by the method.

A method's function may have these attributes:

- ``handles_all_octants``: it is given x, y and z with their signs, rather than in the first octant.
- ``takes_exact_k2``: it is also given k² as an exact number, by the keyword ``k2``.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import gmpy2
from gmpy2 import mpq

import triaxmp.paper as paper
from triaxmp.coordinates.coincidences import exact_k2
from triaxmp.coordinates.surface import Sines, position_of, shape_of
from triaxmp.numeric.angles import degree, sin_cos, wrapped
from triaxmp.numeric.precision import to_rational, working
from triaxmp.numeric.types import Number
from triaxmp.numeric.vectors import Vector, difference, each, norm, scaled
from triaxmp.paper.angles import with_signs
from triaxmp.paper.conversions import in_degrees
from triaxmp.problems.common.domains import MapAxis, MapGrid
from triaxmp.studies.arithmetic.formats import Format
from triaxmp.studies.cases import Cases, Groups
from triaxmp.studies.failures import Failed
from triaxmp.studies.methods import ours
from triaxmp.studies.methods.method import Method
from triaxmp.studies.outcomes import Setting, Tally
from triaxmp.studies.rows import ConversionErrors, Row
from triaxmp.studies.subjects.base import Call, Numbers, Results, first_fields
from triaxmp.studies.subjects.paper import PaperSubject, model_at
from triaxmp.studies.subjects.points import PointTrial


class ConversionTrial(PointTrial):
    """The point is computed from its angles, and converted back, at the same precision."""

    result_count = 2

    @property
    def _handles_all_octants(self) -> bool:
        return getattr(self.method.function, "handles_all_octants", False) is True

    def _rounded_point(self, bits: int) -> Vector:
        model = model_at(self.ellipsoid, bits)
        with working(bits):
            return model.cartesian(*map(model.radians, self.case))

    def inputs(self, format: Format) -> Numbers:
        point = self._rounded_point(format.bits)
        with working(format.bits):
            point = point if self._handles_all_octants else each(abs, point)
        return format.rounded((*point, *model_at(self.ellipsoid, format.bits).axes))

    def call(self, call: Call, inputs: Numbers) -> Results:
        if getattr(self.method.function, "takes_exact_k2", False) is True:
            call = call._replace(function=partial(call.function, k2=exact_k2(self.ellipsoid)))
        return super().call(call, inputs)

    def _position(self, sines: Sines) -> Vector:
        shape = shape_of(self.ellipsoid, gmpy2.get_context().precision)
        return position_of(shape, "ellipsoidal", sines)

    def _at_degrees(self, beta: Number, lam: Number) -> Vector:
        return self._position((*sin_cos(beta), *sin_cos(lam)))

    def point(self, *results: Number) -> Numbers:
        sines = (*gmpy2.sin_cos(results[0]), *gmpy2.sin_cos(results[1]))
        return scaled(self._position(sines), self.scale(()))

    def truth(self, bits: int) -> Numbers:
        with working(2 * bits):
            point = scaled(self._at_degrees(*self.case), self.scale(()))
            return point if self._handles_all_octants else each(abs, point)

    def errors(self, results: Results) -> list[Number]:
        """The distance from the true point, the larger error of the angles, and δr."""
        bits = self.format.bits
        model = model_at(self.ellipsoid, bits)
        point = self._rounded_point(bits)
        with working(bits):
            angles = results[0], results[1]
            if not self._handles_all_octants:
                angles = with_signs(model, angles, point)
            delta_r = norm(difference(point, model.cartesian(*angles)), gmpy2)
            if not gmpy2.is_finite(delta_r):
                raise Failed("Eqs. (3)-(7) give a NaN at its angles")
            # Angles beyond their ranges are not brought into them, which would hide their error.
            is_in_range = 2 * abs(angles[0]) <= model.pi and abs(angles[1]) <= model.pi
            unwrapped = [angle / degree() for angle in angles]
            degrees = in_degrees(model, *angles)[:2] if is_in_range else unwrapped
            found_beta, found_lam = map(to_rational, degrees)
        beta, lam = self.case
        with working(bits + 64):
            offset = difference(
                self._at_degrees(beta, lam), self._at_degrees(found_beta, found_lam)
            )
            error = norm(offset, gmpy2) * shape_of(self.ellipsoid, bits + 64).size
        # y has its own sign, so only the size of λ can be wrong. On a spheroid's axis one angle is free.
        wrong = [mpq(0)]
        if not (model.oblate and abs(beta) == 90):
            wrong.append(abs(abs(found_lam) - abs(wrapped(lam))))
        if not (model.prolate and lam % 180 == 0):
            wrong.append(abs(found_beta - beta))
        return [error, max(wrong), delta_r]


class Conversion(PaperSubject):
    name = "conversion"
    form = "def my_conversion(x, y, z, ax, ay, b, ctx), which returns beta, lam"
    trial_type = ConversionTrial
    case_names = ("beta", "lam")
    default_methods = ("exact", "least-squares", "stable", "plain-least-squares")
    table_problem = "convert"

    def built_in(self, name: str) -> Callable[..., Any]:
        known = ours.METHODS[self.name]
        if name not in known:
            raise self.unknown_method(name, ", ".join(known))
        return known[name]

    def fits(self, method: Method) -> bool:
        return method.calling(6).fits

    def own_cases(self, method: Method, groups: Groups | None, sample: int | None) -> Cases:
        listed: Any = [groups] if isinstance(groups, str | int) else groups
        points = list(paper.points(listed, sample))
        return Cases(points, len(points), "points of Table 1")

    def map_grid(self, method: Method, decades: int) -> MapGrid:
        """Each angle takes the edges, 1 and 3 times each power of ten away from one, and a few more."""
        offsets = [k * mpq(10) ** power for power in range(-decades, 1) for k in (1, 3)]
        near = list(map(mpq, (0, *offsets, 10, 20, 30)))
        angles = [*near, mpq(45), *(90 - angle for angle in reversed(near))]
        edges = [angles[0], angles[-1]]
        return MapGrid(MapAxis(0, angles, edges), MapAxis(1, angles, edges), edges)

    def row(self, setting: Setting, tally: Tally) -> Row:
        return ConversionErrors._make([*first_fields(setting, tally), *tally.errors(3)])
