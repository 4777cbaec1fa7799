"""Enclosures of Jacobi fields along a geodesic. They solve j'' = -Kj, for the Gaussian curvature K."""

from flint import arb, arb_poly
from gmpy2 import mpq

from triaxmp.formulas import bare as formulas
from triaxmp.proved.arithmetic import linear
from triaxmp.proved.arithmetic.balls import ONE, ZERO, ball
from triaxmp.proved.arithmetic.linear import Parallelepiped, diagonal
from triaxmp.proved.coordinates.surface import Surface
from triaxmp.proved.geodesic.flow.steps import Step


class JacobiFields:
    """Field 0 starts with value 0 and slope 1, and field 1 with value 1 and slope 0."""

    def __init__(self, surface: Surface, bits: int) -> None:
        self._surface = surface
        self._time_scale = mpq(1)
        self._terms = 16 + bits // 2
        self._enclosures = [Parallelepiped.around([ZERO, ONE]), Parallelepiped.around([ONE, ZERO])]

    def follow(self, step: Step) -> arb:
        """Advance the fields over a step, and return an upper bound on K within it."""
        ratios = self._surface.ratios
        length = ball(step.length)
        _, H, _ = formulas.curvature_terms(*step.box(self._terms), *ratios, None)  # type: ignore[call-arg]
        curvature = formulas.gaussian_curvature(H, *ratios, None)
        rows = [[arb_poly(), arb_poly([1])], [curvature.polynomial * -(length**2), arb_poly()]]
        transfer = linear.transfer(rows, self._terms, linear.norm(rows).exp())
        transfer *= diagonal([ONE, ball(step.length / self._time_scale)])
        self._enclosures = [
            enclosure.mapped(transfer * enclosure.centre, transfer)
            for enclosure in self._enclosures
        ]
        self._time_scale = step.length
        return curvature.size()

    def field(self, index: int) -> tuple[arb, arb]:
        """One field's value and slope at the end of the steps so far."""
        value, rate = self._enclosures[index].balls()
        return value, rate / ball(self._time_scale)
