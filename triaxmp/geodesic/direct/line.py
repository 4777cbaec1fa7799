"""The direct problem, and geodesic lines, with the precision that keeps the digits promised."""

import threading
from collections.abc import Iterator
from itertools import repeat
from typing import Any

from triaxmp.coordinates.systems import System, system_of
from triaxmp.ellipsoid import Ellipsoid, checked_ellipsoid
from triaxmp.errors import AccuracyError
from triaxmp.geodesic.direct.compiled import compiled_end, near_end, quick_end
from triaxmp.geodesic.direct.growth import CLEARANCE_BITS, MAX_UNSTABLE_BITS, growth_on
from triaxmp.geodesic.direct.naming import Naming
from triaxmp.geodesic.direct.readout import Recorder, TooFewBits
from triaxmp.geodesic.direct.sampling import RecordSampler
from triaxmp.geodesic.direct.track import Start, Track
from triaxmp.numeric.exact import input_bits
from triaxmp.numeric.notation import Notation
from triaxmp.numeric.precision import (
    DEFAULT_DIGITS,
    checked_digits,
    goal_bits,
    whole_number,
    working,
)
from triaxmp.numeric.types import Number, Value
from triaxmp.record_tables import RecordList
from triaxmp.records import GeodesicPoint, Spread

MAX_POINTS = 10**8


def checked_points(points: Any) -> int:
    return whole_number(points, "points", 2, MAX_POINTS)


class Line:
    """A geodesic that can be evaluated at any distance. Made by ``line``; safe to share by threads."""

    def __init__(
        self, start: Start, digits: int, keep_nodes: bool = True, naming: Naming | None = None
    ) -> None:
        self._naming = naming or Naming(start, system_of(start.system), unroll=False)
        self._start, self._keep_nodes = start, keep_nodes
        self._goal, self._growth = goal_bits(digits), growth_on(start.ellipsoid)
        self._notation = Notation(digits, start.ellipsoid.squares[0])
        self._tracks: dict[bool, Track] = {}
        self._lock = threading.Lock()

    @property
    def ellipsoid(self) -> Ellipsoid:
        return self._start.ellipsoid

    @property
    def digits(self) -> int:
        return self._notation.digits

    def __reduce__(self) -> tuple[Any, ...]:
        return Line, (self._start, self.digits, True, self._naming)

    def __repr__(self) -> str:
        return f"line({self.ellipsoid}, {self._naming.described(self.digits)})"

    def at(self, s: Value) -> GeodesicPoint:
        """The point at the distance s, which may be negative."""
        distance = self.ellipsoid.distance(s)
        end = near_end(self._start, distance, self.digits) if self._keep_nodes else None
        return self._naming.of(end or self._at(distance), distance)

    def sample(self, s: Value, points: int) -> RecordList[GeodesicPoint]:
        """Equally spaced points from the start to the distance s, both included."""
        return RecordList(self.iter_sample(s, points))

    def iter_sample(self, s: Value, points: int) -> Iterator[GeodesicPoint]:
        """The points of ``sample``, one at a time."""
        distance, count = self.ellipsoid.distance(s), checked_points(points)
        walk = self._walk(distance, count)
        if self._naming.is_plain:
            return walk
        return (self._naming.of(p, distance * i / (count - 1)) for i, p in enumerate(walk))

    def spread(self, s: Value) -> Spread:
        """The reduced length and the geodesic scales between the start and the distance s."""
        distance = self.ellipsoid.distance(s)
        with self._lock:
            track, correct = self._track_for(distance, 0, with_spread=True)
            with working(track.bits):
                node = track.node_at(distance / track.shape.size, correct)
                reduced_length, scale10 = track.flow.jacobi_field(node, 0)
                scale01, _ = track.flow.jacobi_field(node, 1)
                return Spread(self._notation, reduced_length * track.shape.size, scale01, scale10)

    def _track(self, bits: int, with_spread: bool) -> Track:
        track = self._tracks.get(with_spread)
        if track is None or track.bits < bits:
            # A line rounds up generously, so that a longer distance seldom starts it afresh.
            bits += 16 + bits // 16 if self._keep_nodes else -bits % 4
            with working(bits):
                track = Track(self._start, bits, with_spread, self._keep_nodes)
                self._tracks[with_spread] = track
        return track

    def _track_for(
        self, distance: Number, spare: int, with_spread: bool = False
    ) -> tuple[Track, int]:
        """A track with bits to spare at the distance, and the bits that are correct there."""
        length = self.ellipsoid.rough_ratio(distance)
        wanted = self._goal + spare
        times = 2 if with_spread else 1  # derivatives lose as much again
        loss = times * self._growth.steady(length, wanted)
        track = self._track(wanted + loss, with_spread)
        most = self._growth.unstable(length)
        if most and (with_spread or not track.in_middle_plane):
            unstable = times * self._instability(track, most)
            if unstable > MAX_UNSTABLE_BITS:
                raise AccuracyError(
                    f"this geodesic keeps close to the unstable ellipse y = 0: over {length:,.0f}·ax "
                    f"it needs {unstable:,} guard bits, and the limit is {MAX_UNSTABLE_BITS:,}"
                )
            loss += unstable
            track = self._track(wanted + loss, with_spread)
        return track, track.bits - loss

    def _instability(self, track: Track, most: int) -> int:
        """The bits lost next to y = 0: no more than it takes to tell the geodesic from that ellipse."""
        while track.separation() > track.bits // 2 < min(most, MAX_UNSTABLE_BITS + 1):
            with working(2 * track.bits):
                track = Track(self._start, 2 * track.bits, with_spread=False, keep_nodes=False)
        return most if track.separation() > track.bits // 2 else min(most, track.separation())

    def _at(self, distance: Number) -> GeodesicPoint:
        spare = CLEARANCE_BITS + self._growth.distortion
        with self._lock:
            while True:
                track, correct = self._track_for(distance, spare)
                with working(track.bits):
                    recorder = Recorder(track, self._notation, correct)
                    if not distance:
                        return recorder.start()
                    node = track.node_at(distance / track.shape.size, correct)
                    track.verify(node, correct)
                    try:
                        return recorder.record(distance, *track.flow.position_and_tangent(node))
                    except TooFewBits as shortfall:
                        spare = correct - self._goal + shortfall.missing + CLEARANCE_BITS
                # An end can lie as near an umbilic as its inputs are long, or as instability takes it.
                size = input_bits(distance, *self._start[2:], *self.ellipsoid.squares)
                if spare > 8 * size + 2 * MAX_UNSTABLE_BITS + 2 * self._goal:
                    cause = "the end is too near an umbilic or a pole to find its angles"
                    raise AccuracyError(cause)

    def _walk(self, distance: Number, points: int) -> Iterator[GeodesicPoint]:
        spacing, index = distance / (points - 1), 1
        chained = 2 * points.bit_length()  # the round-off of stepping from point to point
        with self._lock:
            spare = CLEARANCE_BITS + self._growth.distortion
            track, correct = self._track_for(distance, spare + chained)
        with working(track.bits):
            correct = min(correct - chained, self._goal + CLEARANCE_BITS + spare)
            recorder = Recorder(track, self._notation, correct)
            sampler = RecordSampler(track, recorder, spacing, points - 1, correct + 4)
            start = recorder.start()
        yield from repeat(start, 1 if distance else points)
        while distance and index < points:
            with self._lock, working(track.bits):
                run = sampler.run()
            for point in run:
                yield point or self._at(spacing * index)
                index += 1


def _start(ellipsoid: Ellipsoid, beta0: Value, lam0: Value, alpha0: Value, system: System) -> Start:
    return Start(ellipsoid, system.frame, *system.start(ellipsoid, beta0, lam0, alpha0))


def line(
    ellipsoid: Ellipsoid,
    beta0: Value,
    lam0: Value,
    alpha0: Value,
    *,
    system: str = "ellipsoidal",
    digits: int = DEFAULT_DIGITS,
    unroll: bool = False,
) -> Line:
    """The geodesic that leaves (beta0, lam0) with the azimuth alpha0, all in degrees.

    With ``unroll`` the angles continue along it from the given ones, past ±180 and ±90.

    >>> meridian = line(Ellipsoid(1, 1, 1), 0, 0, 0, digits=8)
    >>> [point.text("beta") for point in meridian.sample(1, 3)]
    ['0.000000', '28.647890', '57.295780']
    """
    start = _start(checked_ellipsoid(ellipsoid), beta0, lam0, alpha0, own := system_of(system))
    return Line(start, checked_digits(digits), naming=Naming(start, own, unroll))


def direct(
    ellipsoid: Ellipsoid,
    beta0: Value,
    lam0: Value,
    alpha0: Value,
    s: Value,
    *,
    system: str = "ellipsoidal",
    digits: int = DEFAULT_DIGITS,
    unroll: bool = False,
) -> GeodesicPoint:
    """The end of the geodesic that leaves (beta0, lam0) with the azimuth alpha0, after the length s.

    Angles are degrees in ``system``, and s is in the unit of the semi-axes. Lengths in the result
    are within 10^-digits·ax and angles within 10^-digits rad. With ``unroll`` the angles continue
    along the geodesic from the given ones, past ±180 and ±90.

    >>> direct(Ellipsoid(3, 2, 1), "16.3727", "-109.6843", "-95.8876", "3.8826277", digits=12).text("lam")
    '154.5357555024'
    """
    if not unroll and (end := quick_end(ellipsoid, system, digits, beta0, lam0, alpha0, s)):
        return end
    start = _start(checked_ellipsoid(ellipsoid), beta0, lam0, alpha0, own := system_of(system))
    digits, distance = checked_digits(digits), ellipsoid.distance(s)
    end = compiled_end(start, distance, digits) or Line(start, digits, False).at(distance)
    return Naming(start, own, unroll).of(end, distance) if unroll or own.renames else end
