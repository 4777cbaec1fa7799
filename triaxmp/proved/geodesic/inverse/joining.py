"""The proof that a geodesic joins two points, by the intermediate value theorem. Lengths have ax = 1."""

from collections.abc import Callable
from typing import NamedTuple

from flint import arb

from triaxmp.numeric.types import Number
from triaxmp.numeric.vectors import difference, dot, each, quotient
from triaxmp.proved.arithmetic.balls import Balls, ball, sign, within
from triaxmp.proved.arithmetic.effort import TooWide
from triaxmp.proved.coordinates.surface import Surface, cross
from triaxmp.proved.geodesic.flow.steps import Geodesic, Step

StepObserver = Callable[[Geodesic, Step], None]


class Crossing(NamedTuple):
    """Where a geodesic from the start passes through the target plane."""

    length: arb
    position: Balls
    tangent: Balls
    miss: arb  # within the plane, to the right of the target


class TargetPlane:
    """A plane through the target that the geodesic crosses at about a right angle.

    Geodesics from the start are followed up to it. ``length`` and ``arriving`` are guesses of the
    length and of the tangent at the target. Bad guesses can make the proof fail, but cannot make it
    wrong.
    """

    def __init__(
        self,
        surface: Surface,
        start_geodesic: Callable[[Balls], Geodesic],
        target: Balls,
        length: Number,
        arriving: Balls,
    ) -> None:
        self._surface = surface
        self._start_geodesic = start_geodesic
        self._target = target
        self._length = length
        self._ahead = each(arb.mid, arriving)
        self._across = each(arb.mid, cross(self._ahead, surface.normal(target)))

    def _shoot(self, tangent: Balls, observe: StepObserver | None = None) -> Crossing:
        """Prove that each geodesic with a tangent in these balls crosses the plane once near the guess."""
        geodesic = self._start_geodesic(tangent)
        for step in geodesic.steps(self._length):
            if observe:
                observe(geodesic, step)
        offset = difference(geodesic.state()[0], self._target)
        further = within(2 * dot(offset, self._ahead))
        position, arriving = geodesic.state(further)
        # The geodesic nears the plane at more than half speed, so twice the distance to it is enough.
        if not 2 * dot(arriving, self._ahead) > 1:
            raise TooWide("the geodesic could not be shown to reach the second point")
        miss = dot(offset, self._across) + dot(arriving, self._across) * further
        return Crossing(ball(self._length) + further, position, arriving, miss)

    def _check_one_point(self, crossing: Crossing, across: Balls) -> None:
        """A crossing that is neither to the right nor to the left of the target is the target.

        Their difference is then a multiple of ``line``. Both are on the surface, so that multiple
        times line·W(crossing + target) is zero.
        """
        line = cross(across, self._ahead)
        x, y, z = crossing.position
        target = self._target
        middle = quotient((x + target[0], y + target[1], z + target[2]), self._surface.squares)
        if not sign(dot(line, middle)):
            raise TooWide("the geodesic could not be shown to reach the second point")

    def in_plane(
        self, tangent: Balls, normal: Balls, observe: StepObserver | None = None
    ) -> Crossing:
        """Prove that a geodesic along a plane of symmetry that contains the target reaches the target."""
        crossing = self._shoot(tangent, observe)
        self._check_one_point(crossing, normal)
        return crossing

    def between(self, fan: Balls, left: Balls, right: Balls, observe: StepObserver) -> Crossing:
        """Prove that a tangent in ``fan`` leads to the target, as its edges miss on opposite sides."""
        if not self._shoot(left).miss * self._shoot(right).miss < 0:
            raise TooWide("the second point could not be bracketed between two geodesics")
        crossing = self._shoot(fan, observe)
        self._check_one_point(crossing, self._across)
        return crossing
