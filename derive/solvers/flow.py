"""Following a geodesic by Taylor series, until it reaches a goal.

The variable is the time τ of the Neumann system, in which the unit normal n moves on the unit
sphere under a linear force (docs/method.md).

Each component of n obeys ü = (Λ - w)u with its own weight w, and is called an
eigenfunction. Three more eigenfunctions give the arc length, the reduced length and the cut point.
"""

from typing import NamedTuple

from derive.solvers.surface import Shape, ellipsoidal_sines
from derive.solvers.vectors import Vector, dot, moved, over, times
from triaxmp.formulas import bare as formulas
from triaxmp.numeric.types import Context, Number

HIGHEST_ORDER = 40
MAX_STEPS = 100_000_000  # far more than the longest line on the most slender shape takes

# The columns of a table of Taylor coefficients. Row k belongs to the power k of the time.
N1 = 0
N2 = 1
N3 = 2
ARC = 3
JACOBI = 4
CUT = 5
EIGENFUNCTIONS = 6

# The kinds of goal.
AT_LENGTH = 0
AT_CLOSEST_APPROACH = 1  # the target is at a right angle to the geodesic
AT_LATITUDE = 2  # the first northward crossing of the target's β

Series = list[list[Number]]


class Weights(NamedTuple):
    """The weights of the last two eigenfunctions, which depend on the geodesic."""

    jacobi: Number
    cut: Number


class Node(NamedTuple):
    """A point of a geodesic."""

    n: Vector  # the unit normal
    v: Vector  # its rate
    rho2: Number  # ρ² = 1/H, of the paper's Eq. (43)
    root_J: Number  # the root of Joachimsthal's constant
    s: Number  # the arc length
    s_compensation: Number  # what the sum of the steps has lost to round-off
    jacobi: Number  # an eigenfunction that is proportional to the reduced length
    jacobi_rate: Number
    cut: Number  # an eigenfunction that is next zero at the cut point
    cut_rate: Number


class Goal(NamedTuple):
    """Where to stop. A kind uses only some of the other fields."""

    kind: int
    s: Number  # the length to go, or the least at which the closest approach can be
    target: Vector  # as (x/ax, y/ay, z/b)
    half_tangent: Number  # tan(β/2) of the target


def first_node(
    shape: Shape, position: Vector, tangent: Vector, ctx: Context
) -> tuple[Node, Number]:
    """The first node of a geodesic, with its last two eigenfunctions zero, and the Jacobi weight."""
    n1, n2, n3, v1, v2, v3, root_J, jacobi_weight = formulas.to_neumann(
        *position, *tangent, shape.w2, shape.w3, ctx
    )
    rho2, _ = formulas.neumann_radius(n1, n2, n3, v1, v2, v3, shape.w2, shape.w3, ctx)
    node = Node(Vector(n1, n2, n3), Vector(v1, v2, v3), rho2, root_J, 0, 0, 0, 0, 0, 0)
    return node, jacobi_weight


def position_and_tangent(shape: Shape, node: Node, ctx: Context) -> tuple[Vector, Vector]:
    x, y, z, dx, dy, dz = formulas.from_neumann(
        *node.n, *node.v, shape.w2, shape.w3, node.root_J, ctx
    )
    position = Vector(x, y, z)
    tangent = Vector(dx, dy, dz)
    return position, tangent


def time_per_length(node: Node) -> Number:
    """The time that a unit of arc length takes."""
    return node.root_J * node.rho2


def series_at(shape: Shape, weights: Weights, node: Node, order: int, ctx: Context) -> Series:
    """The Taylor coefficients of all eigenfunctions. The solvers spend most of their time here."""
    u = [[ctx.mpf(0)] * EIGENFUNCTIONS for _ in range(HIGHEST_ORDER + 1)]
    u[0][N1], u[0][N2], u[0][N3] = node.n
    u[1][N1], u[1][N2], u[1][N3] = node.v
    # The eigenfunction of the arc length is ρ times the length from this node.
    u[1][ARC] = 1 / (node.root_J * ctx.sqrt(node.rho2))
    u[0][JACOBI] = node.jacobi
    u[1][JACOBI] = node.jacobi_rate
    u[0][CUT] = node.cut
    u[1][CUT] = node.cut_rate

    w = [1, shape.w2, shape.w3, 0, weights.jacobi, weights.cut]
    Lambda = [ctx.mpf(0)] * HIGHEST_ORDER
    Lambda[0] = formulas.state_potential(*node.n, *node.v, shape.w2, shape.w3, ctx)
    for k in range(order - 1):
        if k > 0:
            # Term k of the squares of n2 and n3, in which most products occur twice.
            square2 = square3 = ctx.mpf(0)
            for j in range((k + 1) // 2):
                square2 += u[j][N2] * u[k - j][N2]
                square3 += u[j][N3] * u[k - j][N3]
            square2 *= 2
            square3 *= 2
            if k % 2 == 0:
                square2 += u[k // 2][N2] * u[k // 2][N2]
                square3 += u[k // 2][N3] * u[k // 2][N3]
            Lambda[k] = formulas.potential_term(shape.w2, shape.w3, square2, square3, ctx)

        # Term k of Λ times each eigenfunction. Sums with names of their own stay in registers.
        sum1 = sum2 = sum3 = sum_arc = sum_jacobi = sum_cut = ctx.mpf(0)
        for j in range(1, k + 1):
            sum1 += Lambda[j] * u[k - j][N1]
            sum2 += Lambda[j] * u[k - j][N2]
            sum3 += Lambda[j] * u[k - j][N3]
            sum_arc += Lambda[j] * u[k - j][ARC]
            sum_jacobi += Lambda[j] * u[k - j][JACOBI]
            sum_cut += Lambda[j] * u[k - j][CUT]
        sums = [sum1, sum2, sum3, sum_arc, sum_jacobi, sum_cut]
        for column in range(EIGENFUNCTIONS):
            u[k + 2][column] = formulas.eigenfunction_term(
                ctx.mpf(k),
                Lambda[0],
                w[column],
                u[k][column],
                sums[column],
                ctx,
            )
    return u


def step_size(shape: Shape, u: Series, order: int, tolerance: Number, ctx: Context) -> Number:
    """The time after which the last terms of the series have grown to the tolerance."""
    b = shape.axes.z
    last = ctx.mpf(0)
    for column in range(EIGENFUNCTIONS):
        last += abs(u[order][column]) + abs(u[order - 1][column]) / (4 * b)
    # The longest step is under a quarter of the shortest period, so that no zero is stepped over.
    longest = 3 * b / 2
    if last == 0:
        return longest
    return min(longest, ctx.exp(ctx.log(tolerance / (2 * last)) / order))


def node_after(shape: Shape, node: Node, u: Series, order: int, time: Number, ctx: Context) -> Node:
    """Sum the series of a node, and their derivatives, by Horner's rule."""
    n1 = n2 = n3 = arc = jacobi = cut = ctx.mpf(0)
    v1 = v2 = v3 = jacobi_rate = cut_rate = ctx.mpf(0)
    for k in range(order, -1, -1):
        v1 = v1 * time + n1
        v2 = v2 * time + n2
        v3 = v3 * time + n3
        jacobi_rate = jacobi_rate * time + jacobi
        cut_rate = cut_rate * time + cut
        n1 = n1 * time + u[k][N1]
        n2 = n2 * time + u[k][N2]
        n3 = n3 * time + u[k][N3]
        arc = arc * time + u[k][ARC]
        jacobi = jacobi * time + u[k][JACOBI]
        cut = cut * time + u[k][CUT]
    # Round-off takes the state off the geodesics, and a slender shape would magnify that.
    squares = times(shape.axes, shape.axes)
    n1, n2, n3, v1, v2, v3, rho2, root_J = formulas.geodesic_projection(
        n1, n2, n3, v1, v2, v3, squares.y, squares.z, ctx
    )
    length = arc / ctx.sqrt(rho2) + node.s_compensation
    s = node.s + length
    s_compensation = length - (s - node.s)
    return Node(
        Vector(n1, n2, n3),
        Vector(v1, v2, v3),
        rho2,
        root_J,
        s,
        s_compensation,
        jacobi,
        jacobi_rate,
        cut,
        cut_rate,
    )


def cut_margin(node: Node) -> Number:
    """About the time left to the cut point, within ±1. It is negative past that point."""
    if abs(node.cut) < -node.cut_rate:
        return -node.cut / node.cut_rate
    return -1 if node.cut < 0 else 1


def time_to_goal(shape: Shape, goal: Goal, node: Node, ctx: Context) -> Number:
    """Newton's estimate of the time left. It is ±2, more than any step, if only its sign is known."""
    if goal.kind == AT_LENGTH:
        return (goal.s - node.s) * time_per_length(node)

    # On the unit sphere, the two faces of a thin body are far apart.
    position, tangent = position_and_tangent(shape, node, ctx)
    here = over(position, shape.axes)
    if goal.kind == AT_CLOSEST_APPROACH:
        if dot(here, goal.target) <= 0 or node.s < goal.s:
            return 2
        heading = over(tangent, shape.axes)
        return (
            dot(moved(goal.target, here, -1), heading)
            / dot(heading, heading)
            * time_per_length(node)
        )

    # The crossing is never after the cut point. Stopping just short of that keeps a geodesic that
    # ends on an arc |β| = 90 on the side that it came from.
    sines = ellipsoidal_sines(shape, here, ctx)
    is_south = sines.sin_lat / (1 + sines.cos_lat) < goal.half_tangent
    return 2 if is_south and cut_margin(node) > 64 * ctx.eps else -2


def node_at_goal(
    shape: Shape,
    goal: Goal,
    start: Node,
    u: Series,
    order: int,
    step: Number,
    tolerance: Number,
    ctx: Context,
) -> Node:
    """The node within one step that is so near the goal that a straight line covers the rest.

    Newton's method finds it, and bisection takes over where that would leave the bracket.
    """
    early = time = ctx.mpf(0)
    late = step
    node = start
    left = time_to_goal(shape, goal, node, ctx)
    for _ in range(2 * ctx.prec):
        if 16 * shape.w3 * left * left < tolerance or late - early < ctx.eps * step:
            break
        time = time + left if early < time + left < late else (early + late) / 2
        node = node_after(shape, start, u, order, time, ctx)
        left = time_to_goal(shape, goal, node, ctx)
        if left > 0:
            early = time
        else:
            late = time
    return node


def follow(
    shape: Shape, weights: Weights, node: Node, goal: Goal, tolerance: Number, ctx: Context
) -> Node:
    """Go along a geodesic to the goal, or until it is clearly past its cut point."""
    # A higher order allows longer steps, which cost more. About this one is cheapest.
    order = min(HIGHEST_ORDER, 7 - int(ctx.log(tolerance) / 2))
    for _ in range(MAX_STEPS):
        u = series_at(shape, weights, node, order, ctx)
        step = step_size(shape, u, order, tolerance, ctx)
        following = node_after(shape, node, u, order, step, ctx)
        if not time_to_goal(shape, goal, following, ctx) > 0:
            return node_at_goal(shape, goal, node, u, order, step, tolerance, ctx)
        if node.cut < 0:
            break
        node = following
    return node
