"""Aiming a geodesic at a target by Newton's method, and judging whether it is the shortest path.

A geodesic is shortest up to its cut point, where it is next at the latitude -β0 after half an
oscillation in β. So a geodesic that hits the target before then is the answer, however it was found.
"""

from typing import NamedTuple

from derive.solvers.angles import wrapped
from derive.solvers.flow import (
    AT_CLOSEST_APPROACH,
    Goal,
    Node,
    Weights,
    cut_margin,
    first_node,
    follow,
    position_and_tangent,
    time_per_length,
)
from derive.solvers.surface import Place, Shape, tangent_of
from derive.solvers.vectors import Vector, dot, moved, over, sign_of
from triaxmp.formulas import bare as formulas
from triaxmp.numeric.types import Context, Number

MAX_SHOTS = 100  # in one run of Newton's method. Most of them halve the miss
MAX_POOR_STEPS = 2  # shots that do not halve it
MAX_CORRECTION = 30  # degrees


class Pair(NamedTuple):
    """A start with β0 ≤ 0 and 0 ≤ λ0 ≤ 90, and a target with |β1| ≤ |β0|."""

    start: Place
    target: Place
    cut_weight: Number  # the weight of the eigenfunction that marks the cut point
    half_tangent: Number  # tan(β1/2)


class Shot(NamedTuple):
    """A geodesic where it passes the target, and the path that it suggests."""

    miss: Number  # how far the target is to the side, plus how far the cut point is behind
    correction: Number  # Newton's correction of azimuth, in radians. It is 0 where there is none
    is_too_long: bool  # past its conjugate point, or the longer of two paths that meet
    error: Number  # how far that path may be from a shortest one, as a length
    s: Number
    leaving: Vector
    arriving: Vector


def start_geodesic(shape: Shape, pair: Pair, leaving: Vector, ctx: Context) -> tuple[Weights, Node]:
    """The geodesic from the start, with the eigenfunctions of the reduced length and of the cut point."""
    node, jacobi_weight = first_node(shape, pair.start.position, leaving, ctx)
    rho2, rho_rate = formulas.neumann_radius(*node.n, *node.v, shape.w2, shape.w3, ctx)
    jacobi, jacobi_rate = formulas.eigenfunction_from_arc_length(
        0, 1, rho2, rho_rate, node.root_J, ctx
    )
    weights = Weights(jacobi_weight, pair.cut_weight)
    return weights, Node(node.n, node.v, rho2, node.root_J, 0, 0, jacobi, jacobi_rate, 0, 1)


def length_excess(margin: Number, reduced_length: Number, is_northward: bool) -> Number:
    """By how much another path may be shorter than one that has this length left to its cut point.

    Past that point it is at most twice the distance from there. But of two paths that meet on the cut
    locus, the shorter is the one that arrives going north. That is a sharper test than the margin, as
    long as the conjugate point is much further away.
    """
    if margin >= 0:
        return 0
    if is_northward and -margin < reduced_length:
        return 2 * margin * margin / reduced_length
    return -2 * margin


def shoot(
    shape: Shape, pair: Pair, azimuth: Number, min_length: Number, tolerance: Number, ctx: Context
) -> Shot:
    """Follow an azimuth to its closest approach to the target, and at least for min_length."""
    leaving = tangent_of(pair.start, azimuth, ctx)
    weights, node = start_geodesic(shape, pair, leaving, ctx)
    goal = Goal(AT_CLOSEST_APPROACH, min_length, over(pair.target.position, shape.axes), 0)
    node = follow(shape, weights, node, goal, tolerance, ctx)

    position, arriving = position_and_tangent(shape, node, ctx)
    offset = moved(pair.target.position, position, -1)
    right = Vector(*formulas.q_vector(*arriving, *node.n, ctx))
    cross_track = dot(offset, right)
    along_track = dot(offset, arriving)
    rho2, rho_rate = formulas.neumann_radius(*node.n, *node.v, shape.w2, shape.w3, ctx)
    reduced_length, geodesic_scale = formulas.eigenfunction_by_arc_length(
        node.jacobi, node.jacobi_rate, rho2, rho_rate, node.root_J, ctx
    )
    reduced_length += geodesic_scale * along_track
    margin = cut_margin(node) / time_per_length(node) - along_track
    miss = abs(cross_track) + max(0, -margin)
    correction = ctx.atan2(cross_track, reduced_length) if reduced_length > 0 else ctx.mpf(0)

    is_northward = dot(arriving, pair.target.north) > 0
    error = abs(cross_track) + length_excess(margin, reduced_length, is_northward)

    # Newton's correction leaves an error of the second order. If that is the smaller one, the path takes
    # it without another shot.
    corrected_margin = margin - shape.w3 * abs(correction)
    corrected_error = shape.w3 * correction * correction + length_excess(
        corrected_margin, reduced_length, is_northward
    )
    if correction != 0 and corrected_error < error:
        error = corrected_error
        leaving = moved(leaving, tangent_of(pair.start, azimuth + 90, ctx), correction)
        arriving = moved(arriving, right, geodesic_scale * correction)
    error += shape.w3 * dot(offset, offset) + tolerance
    is_too_long = reduced_length <= 0 or (margin < 0 and not is_northward)
    return Shot(
        miss,
        correction,
        is_too_long,
        error,
        node.s + (node.s_compensation + along_track),
        leaving,
        arriving,
    )


def newton_search(
    shape: Shape, pair: Pair, azimuth: Number, min_length: Number, max_error: Number, ctx: Context
) -> Shot:
    """The best shot of Newton's method from an azimuth. It gives up if the miss often fails to halve."""
    # Early shots are rough, which makes them cheap.
    tolerance = max(ctx.eps, 1 / (4096 * shape.w3))
    shot = shoot(shape, pair, azimuth, min_length, tolerance, ctx)
    best = shot
    last_miss = ctx.inf
    poor_steps = 0
    for _ in range(MAX_SHOTS):
        if shot.error <= max_error:
            break
        # A miss that may be the error of a rough shot is measured again.
        if tolerance == ctx.eps or shot.miss > 16 * tolerance:
            if not shot.miss < last_miss / 2:
                poor_steps += 1
            if poor_steps > MAX_POOR_STEPS:
                break
            if shot.is_too_long:  # the shortest path then tends to leave further south
                azimuth += sign_of(azimuth) * MAX_CORRECTION
            else:
                azimuth += max(-MAX_CORRECTION, min(MAX_CORRECTION, shot.correction * 180 / ctx.pi))
            azimuth = wrapped(azimuth)
            last_miss = shot.miss
        # The next miss is about the square of this one, and is needed to as many digits again.
        # But only the last shot needs more than half of all digits.
        needed = shot.miss**4 / 16
        if tolerance == ctx.eps or needed < ctx.eps:
            tolerance = ctx.eps
        else:
            tolerance = min(tolerance, max(needed, ctx.sqrt(ctx.eps) / (4 * shape.w3)))
        shot = shoot(shape, pair, azimuth, min_length, tolerance, ctx)
        if shot.error < best.error:
            best = shot
    return best
