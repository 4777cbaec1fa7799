"""Shooting a geodesic from the start of a pair towards its target.

A geodesic is a shortest path up to its cut point, where it is next at the latitude -β0 after half
an oscillation in β. That is the first zero of the "cut eigenfunction": the one with the weight of that
latitude which vanishes at the start.
"""

from typing import NamedTuple

import triaxmp.kernel as kernel
from triaxmp.formulas import bare as formulas
from triaxmp.geodesic.direct.compiled import MOST_BITS
from triaxmp.geodesic.flow.arithmetic import Arithmetic
from triaxmp.geodesic.flow.steps import Eigenfunction, Flow, Node
from triaxmp.geodesic.inverse.aim import Aim
from triaxmp.numeric.precision import smallness
from triaxmp.numeric.types import Number
from triaxmp.numeric.vectors import Vector, difference, dot, norm

# The indices of a shot's two eigenfunctions.
_REDUCED_LENGTH = 0
_CUT = 1
_MAX_MOVES = 30  # to reach the closest approach; a shot that needs more is far off, and of no use


class Shot(NamedTuple):
    """A geodesic where it passes the target. Angles are radians, and lengths have ax = 1."""

    azimuth: Number
    length: Number
    time: Number
    miss: Number  # how far the target lies to the right
    reduced_length: Number
    geodesic_scale: Number  # M21: how fast the tangent there turns with the azimuth
    margin: Number  # about the time left to the cut point, within ±1
    tangent: Vector
    right: Vector


def flow_from(aim: Aim, azimuth: Number, arithmetic: Arithmetic | None = None) -> Flow:
    """The geodesic of an azimuth, with the eigenfunctions of the reduced length and of the cut point."""
    tangent = aim.tangent(azimuth)
    flow = Flow(aim.shape, aim.start.position, tangent, arithmetic or aim.arithmetic, [(0, 1)])
    flow.carry(Eigenfunction(aim.cut_weight, 0, 1))
    return flow


def _margin(aim: Aim, cut: Eigenfunction) -> Number:
    if cut.zeros in (0, 1) and abs(cut.value) < -cut.rate:
        return -cut.value / cut.rate
    return aim.arithmetic.real(-1 if cut.zeros else 1)


def closest_approach(aim: Aim, flow: Flow, node: Node, azimuth: Number) -> Shot | None:
    """Go on from a node near the target until the target is at a right angle to the geodesic."""
    settled = False
    for _ in range(_MAX_MOVES):
        position, tangent = flow.position_and_tangent(node)
        offset = difference(aim.target.position, position)
        right = formulas.q_vector(*tangent, *node.state[:3], None)
        along_track = dot(offset, tangent)
        miss = dot(offset, right)
        # Newton's step on the azimuth leaves an error of miss², so a tenth of that is near enough.
        if settled or 10 * abs(along_track) <= min(miss * miss, abs(miss)):
            break
        time = flow.time_for(node, along_track)
        node = flow.move(node, time)
        settled = flow.is_tiny(time)
    else:
        return None
    # On a thin body, a geodesic on the far side also has a closest approach.
    is_far = smallness(norm(offset, aim.arithmetic.ctx)) < flow.arithmetic.bits // 2
    if is_far and abs(dot(offset, node.state[:3])) > abs(miss):
        return None
    spread = flow.jacobi_field(node, _REDUCED_LENGTH)
    margin = _margin(aim, node.eigenfunctions[_CUT])
    return Shot(azimuth, node.s + along_track, node.time, miss, *spread, margin, tangent, right)


def shoot(
    aim: Aim,
    azimuth: Number,
    length: Number,
    time: Number = None,
    arithmetic: Arithmetic | None = None,
) -> Shot | None:
    """Follow an azimuth for about a length, and then to its closest approach to the target.

    ``time`` is that of an earlier shot. ``arithmetic`` may have fewer bits than the aim's.
    """
    bits = (arithmetic or aim.arithmetic).bits
    if kernel.native and bits <= MOST_BITS:
        ends = (aim.start.position, aim.tangent(azimuth), aim.target.position)
        found = kernel.native.shoot(
            bits, aim.arithmetic.bits, aim.shape.weights, *ends, aim.cut_weight, length, time
        )
        if found is not None:
            return Shot._make((azimuth, *found[:6], found[6:9], found[9:])) if found else None
    flow = flow_from(aim, azimuth, arithmetic)
    stride = flow.plan(flow.duration(length) if time is None else time, aim.arithmetic.bits)
    return closest_approach(aim, flow, flow.near(flow.last_node(stride, length), length), azimuth)
