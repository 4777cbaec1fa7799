"""The two points of an inverse problem as vectors, rounded to one working precision."""

from typing import Self

import gmpy2

from triaxmp.coordinates.surface import Place, Shape, Sines, place_at, shape_of
from triaxmp.formulas import bare as formulas
from triaxmp.geodesic.direct.growth import growth_on
from triaxmp.geodesic.flow.arithmetic import FLOATS, Arithmetic
from triaxmp.geodesic.inverse.pair import Pair
from triaxmp.numeric.angles import sin_cos
from triaxmp.numeric.types import Number
from triaxmp.numeric.vectors import Vector, each, quotient


class Aim:
    """The positions and local directions of the start and the target, in one arithmetic.

    The cut locus of the start lies on the latitude -β0. ``cut_weight`` is the weight of the
    eigenfunctions that vanish on that latitude.
    """

    def __init__(
        self,
        pair: Pair,
        shape: Shape,
        sines: list[Sines],
        places: list[Place],
        arithmetic: Arithmetic,
    ) -> None:
        self.pair = pair
        self.shape = shape
        self.sines = sines
        self.arithmetic = arithmetic
        self.start, self.target = places
        self.distortion = growth_on(pair.ellipsoid).distortion
        self.cut_weight = self.latitude_weights(0)[0]

    @classmethod
    def of(cls, pair: Pair, arithmetic: Arithmetic) -> Self:
        shape = shape_of(pair.ellipsoid, arithmetic.bits)
        sines = [(*sin_cos(beta), *sin_cos(lam)) for beta, lam in (pair.start, pair.target)]
        places = [place_at(shape, "ellipsoidal", point_sines) for point_sines in sines]
        return cls(pair, shape, sines, places, arithmetic)

    def in_floats(self) -> Self:
        places = [Place(*(each(float, v) for v in p)) for p in (self.start, self.target)]
        sines = [(float(a), float(b), float(c), float(d)) for a, b, c, d in self.sines]
        return type(self)(self.pair, self.shape.as_floats(), sines, places, FLOATS)

    def latitude_weights(self, end: int) -> tuple[Number, ...]:
        """The results of the formula of this name, at the start (0) or the target (1)."""
        shape = self.shape
        sine, cosine, _, _ = self.sines[end]
        constants = shape.k2, shape.kp2, shape.axes[1], shape.Ex2, *shape.weights[1:]
        return formulas.latitude_weights(sine, cosine, *constants, None)

    def on_sphere(self, vector: Vector) -> Vector:
        """A vector as it looks when the ellipsoid is stretched to the unit sphere."""
        return quotient(vector, self.shape.axes)

    def tangent(self, azimuth: Number) -> Vector:
        ctx = self.arithmetic.ctx
        sines = gmpy2.sin_cos(azimuth) if ctx is gmpy2 else (ctx.sin(azimuth), ctx.cos(azimuth))
        return self.start.heading(*sines)
