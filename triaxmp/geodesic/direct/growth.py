"""How many bits round-off can cost along a geodesic. Lengths have ax = 1.

The polynomial bounds are empirical: ``benchmarks/margin.py`` measures the margin that they leave.
"""

import math
from functools import lru_cache
from typing import NamedTuple

from triaxmp.coordinates.surface import shape_of
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.formulas import bare as formulas
from triaxmp.numeric.precision import goal_bits, working
from triaxmp.numeric.types import Value

# An unstable geodesic that would need more guard bits than this would also take hours.
MAX_UNSTABLE_BITS = 20_000
# Guard bits, so that only an end within a few degrees of an umbilic or pole needs a second pass.
CLEARANCE_BITS = 8
LONGEST_SHORTEST_PATH = 3.2  # a little over half a circuit of the enclosing sphere


class Growth(NamedTuple):
    """How errors grow on one ellipsoid."""

    elongation: float  # log2(ax/b)
    rate: float  # the bits lost per unit of length along the unstable ellipse y = 0

    def steady(self, length: float, bits: int) -> int:
        """The loss on a stable geodesic. More bits mean more steps, and so more round-off."""
        loss = 3 + 5 * self.elongation + 3 * math.log2(1 + length) + 1.5 * math.log2(bits)
        return math.ceil(loss)

    def unstable(self, length: float) -> int:
        """The further loss on a geodesic that keeps close to the ellipse y = 0."""
        return math.floor(self.rate * length)

    @property
    def distortion(self) -> int:
        """The bits by which the shape can magnify a small displacement or turn, locally."""
        return math.ceil(2 + 3 * self.elongation)


@lru_cache(maxsize=64)
def growth_on(ellipsoid: Ellipsoid) -> Growth:
    with working(53):
        _, ay, b = map(float, shape_of(ellipsoid, 53).axes)
    rate = formulas.instability_rate(ay, b, math) / math.log(2)
    return Growth(-math.log2(b), rate)


def bits_for_inputs(ellipsoid: Ellipsoid, digits: int, s: Value | None) -> int:
    """The bits to which an irrational input must be known, for answers to ``digits`` after s.

    The count is doubled, because next to an umbilic the angles vary as the square root of the position.
    """
    length = LONGEST_SHORTEST_PATH if s is None else ellipsoid.rough_ratio(ellipsoid.distance(s))
    goal = goal_bits(digits)
    growth = growth_on(ellipsoid)
    unstable = min(growth.unstable(length), MAX_UNSTABLE_BITS)
    return 2 * (goal + growth.steady(length, goal) + unstable + growth.distortion)
