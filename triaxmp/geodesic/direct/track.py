"""A geodesic at one working precision, with the nodes that have been computed on it."""

import bisect
from typing import NamedTuple

from triaxmp.coordinates.surface import (
    Place,
    ellipsoidal_place,
    heading_in_degrees,
    place_at,
    place_in_degrees,
    shape_of,
)
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import AccuracyError
from triaxmp.formulas import bare as formulas
from triaxmp.geodesic.direct.growth import growth_on
from triaxmp.geodesic.direct.leap import NEAR, leap_near
from triaxmp.geodesic.flow.arithmetic import Arithmetic, multiprecision
from triaxmp.geodesic.flow.steps import Flow, Node, Stride
from triaxmp.numeric.angles import sin_cos
from triaxmp.numeric.precision import smallness
from triaxmp.numeric.types import Number
from triaxmp.numeric.vectors import Vector

# Past this count every other node is dropped, so that memory does not grow with the length.
_MAX_NODES = 1024
# The time that a leap takes, counted in ordinary steps.
_STEPS_PER_LEAP = 120
_STEPS_PER_UNSTABLE_BIT = 4


class Start(NamedTuple):
    """The exact definition of a geodesic. Angles are degrees."""

    ellipsoid: Ellipsoid
    system: str
    lat: Number
    lon: Number
    azimuth: Number

    def tangent_at(self, place: Place) -> Vector:
        """The unit tangent, given the place of the start at the current precision."""
        point = self.lat, self.lon
        return heading_in_degrees(self.ellipsoid, self.system, point, place, self.azimuth)


class _Branch:
    """Equally spaced nodes on one side of the start."""

    def __init__(self, origin: Node, stride: Stride) -> None:
        self.stride = stride
        self.nodes = [origin]
        self.spacing = 1

    def node_near(self, flow: Flow, s: Number) -> Node:
        index = bisect.bisect_right(self.nodes, abs(s), key=lambda node: abs(node.s)) - 1
        steps = index * self.spacing
        for node in flow.march(self.nodes[index], self.stride, s):
            if steps == len(self.nodes) * self.spacing:
                self.nodes.append(node)
                if len(self.nodes) > _MAX_NODES:
                    self.nodes = self.nodes[::2]
                    self.spacing = 2 * self.spacing
            steps += 1
        return node


class Track:
    """One geodesic at one precision. Build and use it inside ``working(bits)``. Lengths have ax = 1.

    With ``with_spread`` it also carries Jacobi fields. With ``keep_nodes`` it remembers the nodes that
    it has passed, so that a later point does not start from the beginning.
    """

    def __init__(self, start: Start, bits: int, with_spread: bool, keep_nodes: bool) -> None:
        self.start = start
        self.bits = bits
        self._keep_nodes = keep_nodes
        self.shape = shape = shape_of(start.ellipsoid, bits)
        sines = (*sin_cos(start.lat), *sin_cos(start.lon))
        azimuth_sines = sin_cos(start.azimuth)
        self.place = place_at(shape, start.system, sines)
        self.tangent = start.tangent_at(self.place)
        if start.system != "ellipsoidal":
            sines, place = ellipsoidal_place(shape, self.place.position)
            azimuth_sines = place.azimuth(self.tangent)
        self._gamma = formulas.scaled_liouville(
            *sines[1:3], *azimuth_sines, shape.k2, shape.kp2, None
        )
        self.liouville = self._gamma * shape.Ex2 * shape.size * shape.size
        # This test is exact: rounding neither makes these two zero nor hides that they are.
        self.in_middle_plane = not self.place.position[1] and not self.tangent[1]
        self._fields = fields = ((0, 1), (1, 0)) if with_spread else ()
        self.flow = Flow(shape, self.place.position, self.tangent, multiprecision(bits), fields)
        self._branches: dict[bool, _Branch] = {}
        self._leaps = 0

    def separation(self) -> int:
        """About -log2 of how near the geodesic can come to the unstable ellipse y = 0."""
        return max(0, smallness(self._gamma) + smallness(self.shape.Ex2))

    def verify(self, node: Node, correct: int) -> None:
        """Check the bound on round-off against the energy, which should not have changed."""
        if smallness(self.flow.defect(node) / self.shape.weights[2]) < correct - 4:
            raise AccuracyError("round-off grew beyond its bound; please report these inputs")

    def _flow_with(self, arithmetic: Arithmetic) -> Flow:
        start = self.start
        shape = shape_of(self.start.ellipsoid, arithmetic.bits)
        place = place_in_degrees(shape, start.system, start.lat, start.lon)
        if self.in_middle_plane and not self._fields:
            # The ellipse y = 0 is also a meridian of a spheroid, where it is not unstable.
            w1, _, w3 = shape.weights
            shape = shape._replace(weights=(w1, w1, w3))
        return Flow(shape, place.position, start.tangent_at(place), arithmetic, self._fields)

    def _leap_to(self, s: Number, correct: int) -> Node | None:
        """Leap to s. Return None if equal steps would be quicker, counting the earlier leaps too."""
        flow = self.flow
        branch = self._branches.get(s > 0)
        remaining = max(0, abs(s) - abs(branch.nodes[-1].s)) if branch else s
        steps = flow.fewest_steps(remaining) / (1 + self._leaps)
        if steps <= _STEPS_PER_LEAP:
            return None
        growth = growth_on(self.start.ellipsoid)
        max_unstable = 0 if self.in_middle_plane else growth.unstable(float(abs(s)))
        unstable = min(max_unstable, self.separation())
        if steps <= _STEPS_PER_LEAP + _STEPS_PER_UNSTABLE_BIT * unstable:
            return None
        self._leaps += 1
        # The rest of the way magnifies the leap's error.
        bits = self.bits + growth.steady(NEAR, 1) + growth.unstable(NEAR)
        node = leap_near(self._flow_with, s, bits, self.bits - correct)
        if node is None:
            return None
        return flow.reach(flow.last_node(flow.plan(flow.duration(s - node.s)), s, node), s)

    def node_at(self, s: Number, correct: int | None = None) -> Node:
        """The node at an arc length. With ``correct``, the bits that must be right, it may leap."""
        if correct and (node := self._leap_to(s, correct)):
            return node
        return self._march_to(s)

    def _march_to(self, s: Number) -> Node:
        flow = self.flow
        branch = self._branches.get(s > 0)
        if branch is not None:
            return flow.reach(branch.node_near(flow, s), s)
        duration = flow.duration(s)
        if not self._keep_nodes:
            return flow.reach(flow.last_node(flow.plan(duration), s), s)
        # A line may be asked for any length later, so its stride suits at least half a circuit.
        stride = flow.plan(duration if abs(s) > 3 else flow.duration(3 if s > 0 else -3))
        if stride is None:
            return flow.reach(flow.origin, s)
        self._branches[s > 0] = _Branch(flow.origin, stride)
        return self._march_to(s)
