"""From the surface to Jacobi's conformal map."""

import gmpy2
from gmpy2 import mpfr, mpq

from triaxmp.coordinates.projection import project, unproject
from triaxmp.files.schema import point_fields, schema_of
from triaxmp.numeric.types import Number
from triaxmp.problems.common.comparison import Comparison, Errors, Solver, distance, exact_fields
from triaxmp.problems.common.declaration import Problem
from triaxmp.records import Record

# The map repeats. Farther than this from ours, in units of ax, their point may be another image of it.
_OTHER_IMAGE = 1e-3
# This far out on a spheroid's map, in units of ax for each digit, a point equals the pole to all digits.
_POLE_DISTANCE = 3


def scale_miss(theirs: Comparison, true: Record) -> Number:
    """The error of 1/scale, times ax. The scale itself is infinite at an umbilic."""
    if "scale" not in theirs.values:
        return 0
    return abs(1 / mpfr(theirs.values["scale"]) - 1 / true.as_gmpy2()["scale"]) * theirs.shape.size


def _distance_on_the_ground(theirs: Comparison) -> Number:
    """From the given point to the one that their x and y stand for."""
    reach = _POLE_DISTANCE * theirs.digits * theirs.shape.size
    image = (mpq(max(-reach, min(theirs.values[axis], reach))) for axis in "xy")
    lat, lam = exact_fields(theirs.solve(Solver(unproject), *image), "lat", "lon")
    given = theirs.values["lat"], theirs.values["lon"]
    return distance(theirs.located((lat, lam)), theirs.located(given))


class Project(Problem):
    columns = schema_of("lat lon", point_fields)
    results = may_be_infinite = ("x", "y", "scale")
    solver = Solver(project)
    has_command = False

    def miss(self, theirs: Comparison) -> Errors:
        """The distance on the map, which repeats. Where the image is at infinity, that on the ground."""
        values = theirs.values
        true = theirs.solve(self.solver, values["lat"], values["lon"])
        x, y, scale = (true.as_gmpy2()[name] for name in self.results)
        if not (gmpy2.is_finite(x) and gmpy2.is_finite(y)):
            return Errors(max(_distance_on_the_ground(theirs), scale_miss(theirs, true)))
        length = gmpy2.hypot(x - values["x"], y - values["y"])
        if gmpy2.is_finite(length) and length > _OTHER_IMAGE * theirs.shape.size:
            magnified = scale if gmpy2.is_finite(scale) else 1
            elsewhere = magnified * _distance_on_the_ground(theirs)
            length = elsewhere if elsewhere < _OTHER_IMAGE * length else length
        return Errors(max(length, scale_miss(theirs, true)))


PROBLEM = Project()
