"""The surface, Eq. (36), and its normal."""

from collections.abc import Iterator

import sympy as sp

from derive.algebra import unfold
from derive.cancellation import both_forms
from derive.formula import Formula, derived, named
from derive.proof import premise
from derive.symbols import AXES, POINT, Ee2, Ex2, Ey2, H, ax, ay, b, ee2, ex2, qy, qz, x, y, z

# The first premise, which is stated only here.

#: The left side of Eq. (36), which is zero on the surface.
SURFACE = x**2 + y**2 / qy + z**2 / qz - ax**2
#: The definitions of the eccentricities and of qy and qz, Eqs. (2) and (37).
SHAPE = {
    Ex2: ax**2 - b**2,
    Ey2: ay**2 - b**2,
    Ee2: ax**2 - ay**2,
    ex2: Ex2 / ax**2,
    ee2: Ee2 / ax**2,
    qy: 1 - ee2,
    qz: 1 - ex2,
}


def gradient(function: sp.Expr) -> sp.Matrix:
    return POINT.applyfunc(function.diff)


#: Half the gradient of ``SURFACE``, as a column.
HALF_GRADIENT = gradient(SURFACE) / 2
#: The definition of H, Eq. (43): the squared length of ``HALF_GRADIENT``.
GRADIENT_SQUARED = {H: HALF_GRADIENT.dot(HALF_GRADIENT)}


def normal() -> sp.Matrix:
    """The outward unit normal of the surface, Eq. (58).

    Returns
    -------
    sympy.Matrix
        A column of three expressions in x, y, z, qy, qz and H. ``GRADIENT_SQUARED`` defines H.

    Examples
    --------
    >>> from derive.surface import normal
    >>> list(normal())
    [x/sqrt(H), y/(sqrt(H)*qy), z/(sqrt(H)*qz)]
    """
    return HALF_GRADIENT / sp.sqrt(H)


#: The matrix W for which the surface is rᵀWr = ax².
QUADRATIC_FORM = HALF_GRADIENT.jacobian(POINT)
_AT_CENTRE = SURFACE.subs(dict.fromkeys(POINT, 0))
SQUARED_AXES = [sp.cancel(unfold(-_AT_CENTRE / w, SHAPE)) for w in QUADRATIC_FORM.diagonal()]


@premise("the surface of Eq. (36) is an ellipsoid with the semi-axes ax, ay and b along x, y and z")
def is_the_ellipsoid() -> Iterator[bool]:
    yield sp.expand(POINT.dot(QUADRATIC_FORM * POINT) - ax**2 - SURFACE) == 0
    yield bool(QUADRATIC_FORM.is_diagonal())
    yield [axis**2 for axis in AXES] == SQUARED_AXES


def formulas() -> list[Formula]:
    terms = sorted(sp.Add.make_args(SURFACE), key=_point_first)
    return [
        *both_forms(
            Formula(
                "axis_ratios",
                "The squared axis ratios qy = (ay/ax)² and qz = (b/ax)² of Eqs. (36)-(37).",
                AXES,
                named("qy qz", (qy, qz)),
                SHAPE,
            )
        ),
        Formula(
            "surface_residual",
            "The residual S of the equation of the surface, Eq. (36), which is zero on the surface.",
            (*POINT, ax, qy, qz),
            {"S": sp.Add(*terms, evaluate=False)},
            as_grouped=True,
        ),
        *derived(
            Formula(
                "normal",
                "Eqs. (43), (58): the outward unit normal.",
                (*POINT, qy, qz),
                named("n1 n2 n3", normal()),
                GRADIENT_SQUARED,
            )
        ),
    ]


def _point_first(term: sp.Expr) -> list[bool]:
    return [not term.has(coordinate) for coordinate in POINT]
