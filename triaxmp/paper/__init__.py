"""The methods and test sets of Panou and Korakitis (2019), doi:10.1515/jogs-2019-0001.

These functions follow the paper's formulas, and round every operation to ``precision``. So their
results carry the round-off and truncation errors that the paper measured. For correct digits, use
the functions of ``triaxmp`` itself. Equation and table numbers refer to the paper, and all angles
are ellipsoidal.

``precision`` is a number of digits, a number of bits as in "64b", or one of "float64",
"long-double" and "quad". The paper's "double" is the 64-bit long double, which is 18 digits here.

``SUBGROUPS`` maps the name of each subgroup of test geodesics to the number of geodesics in it.
"""

from triaxmp.paper.conversions import exact_conversion, least_squares_conversion, to_cartesian
from triaxmp.paper.records import Adjustment, Angles, RoundedPoint, State
from triaxmp.paper.runge_kutta import direct, trace
from triaxmp.paper.testsets import SUBGROUPS, geodesics, points

Point = RoundedPoint  # its released name

__all__ = [
    "SUBGROUPS",
    "Adjustment",
    "Angles",
    "Point",
    "RoundedPoint",
    "State",
    "direct",
    "exact_conversion",
    "geodesics",
    "least_squares_conversion",
    "points",
    "to_cartesian",
    "trace",
]
