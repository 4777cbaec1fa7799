"""Eqs. (8)-(16): the angles of a point in closed form."""

from triaxmp.formulas import bare as formulas
from triaxmp.numeric.vectors import Vector, each
from triaxmp.paper.model import Axes, TwoNumbers


def first_octant(model: Axes, point: Vector) -> TwoNumbers:
    """Eqs. (8)-(16) for a point with no negative coordinate."""
    x, y, z = point
    ctx = model.ctx
    if model.spherical:  # both roots are constant
        return ctx.atan2(z, ctx.sqrt(x * x + y * y)), ctx.atan2(y, x)
    beta, lam = formulas.angles_from_roots(*model.roots(point), *model.axes, ctx)
    # On a spheroid one root is constant, and its angle is the one about the axis.
    return ctx.atan2(z, y) if model.prolate else beta, ctx.atan2(y, x) if model.oblate else lam


def with_signs(model: Axes, angles: TwoNumbers, point: Vector) -> TwoNumbers:
    """The angles of a point, from those of its mirror image in the first octant."""
    beta, lam = angles
    lam = model.pi - lam if point[0] < 0 else lam
    return -beta if point[2] < 0 else beta, -lam if point[1] < 0 else lam


def exact_angles(model: Axes, point: Vector) -> TwoNumbers:
    return with_signs(model, first_octant(model, each(abs, point)), point)
