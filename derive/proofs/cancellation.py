"""The printed forms that the paper's methods call, against the exported ones."""

from collections.abc import Iterator

from derive.formula import Formula
from derive.proof import proof
from derive.proofs.tools import TRIAXIAL, holds
from derive.symbols import ax, ay, b, t1, t2


def _are_equal(one: Formula, other: Formula) -> bool:
    return one.arguments == other.arguments and holds(one.unfolded(), other.unfolded())


@proof("the exported form equals the paper's, and differs only in its rounding")
def shape_and_position(
    axis_ratios: Formula,
    paper_axis_ratios: Formula,
    shape_constants: Formula,
    paper_shape_constants: Formula,
    cartesian: Formula,
    paper_cartesian: Formula,
    jacobian: Formula,
    paper_jacobian: Formula,
) -> Iterator[bool]:
    yield _are_equal(axis_ratios, paper_axis_ratios)
    yield _are_equal(shape_constants, paper_shape_constants)
    yield _are_equal(cartesian, paper_cartesian)
    yield _are_equal(jacobian, paper_jacobian)


@proof("the exported form equals the paper's, and differs only in its rounding")
def directions(
    p_ellipsoidal: Formula,
    paper_p_ellipsoidal: Formula,
    liouville: Formula,
    paper_liouville: Formula,
) -> Iterator[bool]:
    yield _are_equal(p_ellipsoidal, paper_p_ellipsoidal)
    yield _are_equal(liouville, paper_liouville)


@proof("the exported form equals the paper's, for b² < t1 < ay² < t2 < ax²")
def direction_from_roots(p_cartesian: Formula, paper_p_cartesian: Formula) -> bool:
    ranges = (ax**2 - t2, t2 - ay**2, ay**2 - t1, t1 - b**2)
    return holds(p_cartesian.unfolded(), paper_p_cartesian.unfolded(), *TRIAXIAL, *ranges)
