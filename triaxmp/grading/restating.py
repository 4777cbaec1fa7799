"""The problems of a test set, restated for the program that is tested: in its system and its floats."""

from collections.abc import Mapping

from triaxmp.ellipsoid import Ellipsoid
from triaxmp.grading.inputs import FloatType
from triaxmp.numeric.types import Number
from triaxmp.problems.common import hard_cases

# The fields of a point, and of the azimuth there.
_POINTS = (("lat", "lon", "azi"), ("beta0", "lam0", "alpha0"), ("beta1", "lam1", "alpha1"))


def in_system(
    problem: Mapping[str, Number], ellipsoid: Ellipsoid, system: str
) -> dict[str, Number]:
    """The same surface points and directions, from ellipsoidal angles to decimals in a system."""
    restated = dict(problem)
    for point in _POINTS:
        if fields := [field for field in point if field in problem and point[0] in problem]:
            angles = hard_cases.in_system(ellipsoid, system, [problem[field] for field in fields])
            restated.update(zip(fields, angles, strict=True))
    return restated


def as_floats(problem: Mapping[str, Number], float_type: FloatType) -> dict[str, Number]:
    """Each value as the nearest float, except that opposite meridians stay exactly opposite."""
    rounded = {field: float_type.rounded(value, field) for field, value in problem.items()}
    if "lam1" in problem and abs(problem["lam1"] - problem["lam0"]) == 180:
        # The smaller longitude lies where floats are closer together, so this sum is one of them.
        smaller, larger = sorted(("lam0", "lam1"), key=lambda field: abs(problem[field]))
        rounded[smaller] = rounded[larger] + problem[smaller] - problem[larger]
    return rounded
