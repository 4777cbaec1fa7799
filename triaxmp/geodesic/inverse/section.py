"""The plane through the centre and both points: a first guess, and exact in a plane of symmetry."""

from typing import NamedTuple

from triaxmp.geodesic.flow.steps import Node
from triaxmp.geodesic.inverse.aim import Aim
from triaxmp.geodesic.inverse.shooting import Shot, closest_approach, flow_from
from triaxmp.numeric.types import Number
from triaxmp.numeric.vectors import difference, dot, norm, product, scaled

_FLAT_COSINE = (
    0.8  # the cosine between two normals, from which the path between them is nearly flat
)


class Section(NamedTuple):
    """The shorter arc in that plane. ``sine`` is that of its angle, and is 0 if the plane is not unique."""

    azimuth: Number
    rough_length: Number
    sine: Number


def plane_section(aim: Aim) -> Section:
    ctx = aim.arithmetic.ctx
    axes = aim.shape.axes
    a = aim.on_sphere(aim.start.position)
    b = aim.on_sphere(aim.target.position)
    cosine = dot(a, b)
    across = difference(b, scaled(a, cosine))
    sine = norm(across, ctx)
    tangent = product(across, axes)
    if not sine:
        return Section(sine, sine, sine)
    speeds = norm(tangent, ctx) + norm(product(difference(a, scaled(b, cosine)), axes), ctx)
    speed = speeds / (2 * sine)
    if cosine < 0:  # a long arc also runs parallel to its chord
        chord = difference(aim.start.position, aim.target.position)
        speed = (speed + norm(chord, ctx) / norm(difference(a, b), ctx)) / 2
    return Section(ctx.atan2(*aim.start.azimuth(tangent)), ctx.atan2(sine, cosine) * speed, sine)


def follow_section(aim: Aim, azimuth: Number) -> Shot | None:
    """The shot along a plane of symmetry that holds the target, however uneven its curvature."""
    flow = flow_from(aim, azimuth)
    goal = aim.on_sphere(aim.target.position)

    def is_approaching(node: Node) -> bool:
        """Seen on the unit sphere, the target is ahead for as long as the path nears it."""
        return bool(dot(aim.on_sphere(flow.position_and_tangent(node)[1]), goal) > 0)

    stride = flow.stride(aim.arithmetic.real(flow.comfortable_step()))
    previous = node = flow.origin
    while node is flow.origin or is_approaching(node):
        previous = node
        node = flow.advance(node, stride)
    step = stride.step
    for _ in range(3 * aim.distortion):  # bisect, as often as the sharpest edge can need
        if dot(previous.state[:3], node.state[:3]) > _FLAT_COSINE:
            break
        step /= 2
        middle = flow.move(previous, step)
        previous, node = (middle, node) if is_approaching(middle) else (previous, middle)
    return closest_approach(aim, flow, previous, azimuth)
