"""Angles that continue along a geodesic, past ±180° and ±90°.

One angle keeps growing along a geodesic: β if the geodesic circles the x axis in the ellipsoidal system,
and otherwise the longitude. Each of its half turns, called a *cell*, lies between two zeros of one
Cartesian coordinate. Following the geodesic at low precision counts the cells. That gives the angle
well enough to add the right number of whole turns to the solver's precise one.
"""

from typing import NamedTuple

from gmpy2 import mpq

from triaxmp.coordinates.coincidences import liouville_sign
from triaxmp.coordinates.surface import shape_of
from triaxmp.coordinates.systems import system_of
from triaxmp.errors import AccuracyError
from triaxmp.geodesic.direct.growth import MAX_UNSTABLE_BITS, growth_on
from triaxmp.geodesic.direct.track import Start, Track
from triaxmp.geodesic.flow.steps import Flow, Node
from triaxmp.numeric.angles import wrapped
from triaxmp.numeric.exact import input_bits
from triaxmp.numeric.precision import nearest_integer, smallness, working
from triaxmp.numeric.types import Number

_ROUGH_BITS = 40  # correct bits in the positions from which the turns are counted
_HEADROOM_BITS = 16  # so that a longer distance seldom has to start the count again


class _TooNearPole(Exception):
    """More bits are needed to tell on which side the geodesic passes a pole."""


def _nearest_equivalent(angle: Number, centre: Number) -> Number:
    return angle + 360 * nearest_integer(mpq(centre - angle) / 360)


def _sense(degrees: Number) -> int:
    """The sign of an exact angle's sine. Zero counts as positive."""
    return -1 if -180 < wrapped(degrees) < 0 else 1


def _max_bits(start: Start) -> int:
    """Inputs of a given length cannot come much nearer to a special case without being on it."""
    return 256 + 8 * input_bits(*start[2:], *start.ellipsoid.squares)


def _circles_x(start: Start) -> bool:
    """Whether Liouville's constant is negative. At zero, only a prolate meridian counts so."""
    if start.system != "ellipsoidal" or start.ellipsoid.prolate:
        return start.system == "ellipsoidal"
    return liouville_sign(start.ellipsoid, *start[2:]) < 0


class _Coordinate(NamedTuple):
    """A coordinate that is a positive multiple of sin(angle + phase)."""

    axis: int
    sign: int
    phase: int

    def of(self, node: Node) -> Number:
        return self.sign * node.state[self.axis]

    def size(self, node: Node) -> Number:
        return abs(node.state[self.axis]) + abs(node.state[self.axis + 3])


class _TurnCounter:
    """Counts the half turns in one direction. Build and use it inside ``working(bits)``."""

    def __init__(
        self, start: Start, circles_x: bool, direction: int, bits: int, correct_bits: int
    ) -> None:
        self.bits = bits
        self._correct_bits = correct_bits
        system = system_of(start.system)
        track = Track(start, bits, with_spread=False, keep_nodes=False)
        tangent = tuple(direction * component for component in track.tangent)
        self._flow = flow = Flow(track.shape, track.place.position, tangent, track.flow.arithmetic)
        origin = flow.origin
        self._across = _Coordinate(1, 1, 0)
        if circles_x:
            angle = start.lat
            self._sense = direction * _sense(start.azimuth + 90)
            self._counted = _Coordinate(2, 1, 0)
            other = _Coordinate(1, _sense(start.lon), 90)
            is_axisymmetric = start.ellipsoid.prolate
        else:
            angle = start.lon
            self._sense = direction * _sense(start.azimuth)
            self._counted = _Coordinate(2, -1, 90) if system.x_pole else _Coordinate(0, 1, 90)
            other = self._across
            is_axisymmetric = system.is_symmetric(start.ellipsoid)
        # In a plane through the pole, one of two coordinates never changes its sign.
        is_planar = not (self._counted.size(origin) and other.size(origin))
        if (is_axisymmetric or is_planar) and other.size(origin) > self._counted.size(origin):
            self._counted = other
        self._is_monotonic = is_axisymmetric or is_planar or system.base == "ellipsoidal"
        place = mpq(angle + self._counted.phase) / 180
        self._cell = int(place // 1)
        if place.denominator == 1 and self._eastward(origin) < 0:
            self._cell -= 1
        self._stride = flow.stride(flow.arithmetic.real(flow.comfortable_step()))
        # The latest step runs from the node ``_last`` in ``_last_cell`` to ``_node`` in ``_cell``.
        self._last = origin
        self._last_cell = self._cell
        self._node = origin

    @property
    def step_start(self) -> Number:
        """The length at which the latest step begins."""
        return self._last.s

    def _eastward(self, node: Node) -> int:
        """The sense in which the angle passes a zero of the coordinate that counts."""
        across = self._across.of(node)
        if self._is_monotonic or (node is self._flow.origin and not across):
            return self._sense
        if smallness(across / self._across.size(node)) > self._correct_bits:
            raise _TooNearPole
        return -1 if across * self._counted.sign * node.state[self._counted.axis + 3] > 0 else 1

    def _crossing(self) -> Node:
        """Where the latest step passes from one cell to the next."""
        if not self._counted.of(self._last):
            return self._last
        return self._flow.to_plane(self._last, self._counted.axis)

    def centre_at(self, length: Number) -> Number:
        """The unrolled angle to within 180°, at a length that is not below ``step_start``."""
        while self._node.s < length:
            self._last = self._node
            self._last_cell = self._cell
            self._node = self._flow.advance(self._last, self._stride)
            if (self._counted.of(self._node) < 0) != self._cell % 2:
                self._cell += (
                    self._sense if self._is_monotonic else self._eastward(self._crossing())
                )
        middle = 90 * (self._last_cell + self._cell + 1) - self._counted.phase
        if self._cell == self._last_cell:
            return middle
        # The step spans two cells, and a pole can move the angle to the very end of one.
        # So shift the estimate towards the cell that holds this length.
        forward = self._cell - self._last_cell
        return middle + (forward if length > self._crossing().s else -forward)


class Unrolling:
    """Counts a geodesic's whole turns. It continues from the last distance, so many points are cheap."""

    def __init__(self, start: Start, is_umbilical: bool = False) -> None:
        """``is_umbilical`` says that the geodesic meets an umbilic, which a rounded start would miss."""
        self._start = start
        self._circles_x = not is_umbilical and _circles_x(start)
        self._counters: dict[int, _TurnCounter] = {}
        with working(_max_bits(start)):
            self._separation = Track(start, _max_bits(start), False, False).separation()

    def _centre(self, distance: Number) -> Number:
        start = self._start
        direction = 1 if distance > 0 else -1
        correct_bits = _ROUGH_BITS
        growth = growth_on(start.ellipsoid)
        length = 2 * start.ellipsoid.rough_ratio(distance) + 4
        loss = growth.steady(length, correct_bits) + growth.distortion
        loss += min(growth.unstable(length), self._separation, MAX_UNSTABLE_BITS)
        while correct_bits < 2 * _max_bits(start):
            counter = self._counters.pop(direction, None)
            bits = (
                counter.bits
                if counter and counter.bits >= correct_bits + loss
                else correct_bits + loss + _HEADROOM_BITS
            )
            with working(bits):
                s = abs(distance) / shape_of(start.ellipsoid, bits).size
                try:
                    if counter is None or counter.bits < bits or s < counter.step_start:
                        counter = _TurnCounter(
                            start, self._circles_x, direction, bits, correct_bits
                        )
                    centre = counter.centre_at(s)
                    self._counters[direction] = counter
                    return centre
                except _TooNearPole:
                    correct_bits *= 2
        raise AccuracyError(
            "the geodesic passes too near a pole to tell on which side, so its angles cannot be "
            "unrolled; ask for them without unrolling"
        )

    def angles(
        self, distance: Number, lat: Number, lon: Number, azimuth: Number, y: Number
    ) -> tuple[Number, ...]:
        """The angles of the point at an exact distance, unrolled. Its y tells the sign of a tiny λ."""
        ellipsoid, system, lat0, lon0, azimuth0 = self._start
        if not distance:
            return lat0, lon0, azimuth0
        centre = self._centre(distance)
        if system != "ellipsoidal":
            return lat, _nearest_equivalent(lon, centre), azimuth
        # The azimuth keeps to its half of the circle, and λ too if β winds. That decides
        # between (β, λ) and the other pair of angles of the same point.
        middle = 90 - 90 * _sense(azimuth0 + 90) if self._circles_x else 90 * _sense(azimuth0)
        is_turned = abs(wrapped(azimuth - middle)) > 90
        if not self._circles_x:
            if abs(lat) == 90 and is_turned and not ellipsoid.oblate:
                lon = -lon
                azimuth = azimuth + 180
            lon = _nearest_equivalent(lon, centre)
        else:
            half = _nearest_equivalent(90 * _sense(lon0), lon0)
            if lon % 180:
                is_turned = _sense(lon) != _sense(lon0)
            elif azimuth % 180 == 90:  # next to a tip or an umbilic, both angles were rounded
                is_turned = (y < 0) != (_sense(lon0) < 0)
            if is_turned:
                lat = 180 - lat
                lon = -lon
                azimuth = azimuth + 180
            lat = _nearest_equivalent(lat, centre)
            lon = _nearest_equivalent(lon, half)
        return lat, lon, _nearest_equivalent(azimuth, _nearest_equivalent(middle, azimuth0))
