"""The direct problem, and geodesic lines, with the precision that keeps the digits promised."""

import threading
from collections.abc import Iterator
from typing import Any

import gmpy2
from gmpy2 import mpfr

from triaxmp.angles import to_degrees, wrapped
from triaxmp.ellipsoid import Ellipsoid, checked_ellipsoid
from triaxmp.errors import AccuracyError
from triaxmp.formulas.types import Number
from triaxmp.geodesic.flow import Node
from triaxmp.geodesic.growth import growth_on
from triaxmp.geodesic.track import Start, Track
from triaxmp.notation import Notation
from triaxmp.numbers import exact, input_bits
from triaxmp.precision import (
    DEFAULT_DIGITS,
    checked_digits,
    goal_bits,
    smallness,
    to_mpf,
    whole_number,
    working,
)
from triaxmp.records import GeodesicPoint, Spread
from triaxmp.surface import checked_system, place_at, sines_at
from triaxmp.vectors import Vector, scaled

MAX_POINTS = 10**8
# An unstable geodesic that would need more guard bits than this would also take hours.
MAX_UNSTABLE_BITS = 20_000
# Spare bits, so that only an end within a few degrees of an umbilic or pole needs a second pass.
_CLEARANCE_BITS = 8


class Line:
    """A geodesic that can be evaluated at any distance. Made by ``line``; safe to share by threads."""

    def __init__(self, start: Start, digits: int, keep_nodes: bool = True) -> None:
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
        return Line, (self._start, self.digits)

    def __repr__(self) -> str:
        ellipsoid, system, *angles = self._start
        shown = ", ".join(map(self._notation.angle, angles))
        return f"line({ellipsoid}, {shown}, system={system!r}, digits={self.digits})"

    def at(self, s: Any) -> GeodesicPoint:
        """The point at the distance s, which may be negative."""
        return self._at(self.ellipsoid.distance(s))

    def sample(self, s: Any, points: int) -> list[GeodesicPoint]:
        """Equally spaced points from the start to the distance s, both included."""
        return list(self.iter_sample(s, points))

    def iter_sample(self, s: Any, points: int) -> Iterator[GeodesicPoint]:
        """The points of ``sample``, one at a time."""
        return self._walk(self.ellipsoid.distance(s), whole_number(points, "points", 2, MAX_POINTS))

    def spread(self, s: Any) -> Spread:
        """The reduced length and the geodesic scales between the start and the distance s."""
        distance = self.ellipsoid.distance(s)
        with self._lock:
            track, _ = self._track_for(distance, 0, with_spread=True)
            with working(track.bits):
                node = track.node_at(distance / track.shape.size)
                reduced_length, scale10 = track.flow.jacobi_field(node, 0)
                scale01, _ = track.flow.jacobi_field(node, 1)
                values = (reduced_length * track.shape.size, scale01, scale10)
                return Spread(self._notation, *map(to_mpf, values))

    def _track(self, bits: int, with_spread: bool) -> Track:
        track = self._tracks.get(with_spread)
        if track is None or track.bits < bits:
            # A line rounds up generously, so that a longer distance seldom starts it afresh.
            bits += 16 + bits // 16 if self._keep_nodes else -bits % 4
            with working(bits):
                track = self._tracks[with_spread] = Track(
                    self._start, bits, with_spread, self._keep_nodes
                )
        return track

    def _track_for(
        self, distance: Number, spare: int, with_spread: bool = False
    ) -> tuple[Track, int]:
        """A track with bits to spare at the distance, and the bits that round-off may cost there."""
        length = float(distance * distance / self.ellipsoid.squares[0]) ** 0.5
        loss = self._growth.steady(length, self._goal + spare)
        unstable = self._growth.unstable(length)
        if with_spread:  # derivatives lose again what the position loses
            loss, unstable = 2 * loss, 2 * unstable
        track = self._track(self._goal + spare + loss, with_spread)
        if unstable and (with_spread or not track.in_middle_plane):
            with working(track.bits):
                loss += min(unstable, max(0, track.separation()) * (1 + with_spread))
            if loss > MAX_UNSTABLE_BITS:
                raise AccuracyError(
                    f"this geodesic keeps close to the unstable ellipse y = 0: over {length:,.0f}·ax "
                    f"it needs {loss:,} guard bits, and the limit is {MAX_UNSTABLE_BITS:,}"
                )
            track = self._track(self._goal + spare + loss, with_spread)
        return track, loss

    def _at(self, distance: Number) -> GeodesicPoint:
        if not distance:
            return self._at_start()
        spare = _CLEARANCE_BITS + self._growth.distortion
        # An end can lie as near an umbilic as its inputs are long, or as instability takes it.
        most = (
            8 * input_bits(distance, *self._start[2:], *self.ellipsoid.squares)
            + 2 * MAX_UNSTABLE_BITS
        )
        with self._lock:
            while spare <= most:
                track, loss = self._track_for(distance, spare)
                with working(track.bits):
                    node = track.node_at(distance / track.shape.size)
                    point, shortfall = self._read(track, node, distance, track.bits - loss)
                if point is not None:
                    return point
                spare = track.bits - loss - self._goal + shortfall + _CLEARANCE_BITS
        raise AccuracyError(
            "the end is too close to an umbilic or a pole for its angles to be found"
        )

    def _walk(self, distance: Number, points: int) -> Iterator[GeodesicPoint]:
        """Reach each point by one step from the one before, as long as that is short and accurate."""
        yield self._at_start()
        chained = 2 * points.bit_length()  # the round-off of the additional steps
        with self._lock:
            track, loss = self._track_for(
                distance, _CLEARANCE_BITS + self._growth.distortion + chained
            )
        node = track.flow.origin
        for index in range(1, points):
            here = distance * index / (points - 1)
            point = None
            if here:
                with self._lock, working(track.bits):
                    s = here / track.shape.size
                    node = (
                        track.flow.reach(node, s)
                        if track.flow.is_near(node, s)
                        else track.node_at(s)
                    )
                    point, _ = self._read(track, node, here, track.bits - loss - chained)
            yield point or self._at(here)

    def _read(
        self, track: Track, node: Node, distance: Number, correct: int
    ) -> tuple[GeodesicPoint | None, int]:
        """The record of a node whose error is below 2^-correct, or else the bits that it lacks."""
        if smallness(track.flow.defect(node) / track.shape.weights[2]) < correct - 4:
            raise AccuracyError("round-off grew beyond its bound; please report these inputs")
        system = self._start.system
        position, tangent = track.flow.position_and_tangent(node)
        sines, clearance = sines_at(track.shape, system, position)
        sound = correct - self._growth.distortion
        needed = [self._goal + smallness(clearance)]
        # Across the arcs |β| = 90, λ changes its sign, so the side must be certain.
        if system == "ellipsoidal" and position[1] and abs(sines[1]) < abs(sines[2]):
            needed.append(smallness(position[1]) + 4)
        if max(needed) > sound:
            is_noise = max(smallness(clearance), needed[-1] if len(needed) > 1 else 0) >= sound
            return None, sound if is_noise else max(needed) - sound
        azimuth = place_at(track.shape, system, sines, position).azimuth(tangent)
        angles = (
            to_degrees(sines[0], sines[1]),
            to_degrees(sines[2], sines[3], self._goal + 4),
            to_degrees(*azimuth, self._goal + 4),
        )
        return self._record(track, distance, angles, position, tangent, correct), 0

    def _at_start(self) -> GeodesicPoint:
        """The start keeps its given angles, which an umbilic or a pole could not give back."""
        ellipsoid, system, lat, lon, azimuth = self._start
        lon = wrapped(lon)
        if system == "ellipsoidal" and abs(lat) == 90 and lon < 0 and not ellipsoid.oblate:
            lon, azimuth = -lon, azimuth + 180
        with self._lock:
            track, loss = self._track_for(gmpy2.mpq(0), 0)
        with working(track.bits):
            angles = tuple(map(mpfr, (lat, lon, wrapped(azimuth))))
            return self._record(
                track, 0, angles, track.place.position, track.tangent, track.bits - loss
            )

    def _record(
        self,
        track: Track,
        distance: Number,
        angles: Vector,
        position: Vector,
        tangent: Vector,
        correct: int,
    ) -> GeodesicPoint:
        size = track.shape.size
        return GeodesicPoint(
            self._notation,
            *map(to_mpf, (mpfr(distance), *angles, *scaled(position, size))),
            (to_mpf(tangent[0]), to_mpf(tangent[1]), to_mpf(tangent[2])),
            to_mpf(track.liouville),
            to_mpf(gmpy2.div_2exp(size, correct)),
        )


def _start(ellipsoid: Any, beta0: Any, lam0: Any, alpha0: Any, system: Any) -> Start:
    return Start(
        checked_ellipsoid(ellipsoid),
        checked_system(system),
        exact(beta0, "beta0", "latitude"),
        exact(lam0, "lam0", "longitude"),
        exact(alpha0, "alpha0", "azimuth"),
    )


def line(
    ellipsoid: Ellipsoid,
    beta0: Any,
    lam0: Any,
    alpha0: Any,
    *,
    system: str = "ellipsoidal",
    digits: int = DEFAULT_DIGITS,
) -> Line:
    """The geodesic that leaves (beta0, lam0) with the azimuth alpha0, all in degrees.

    >>> meridian = line(Ellipsoid(1, 1, 1), 0, 0, 0, digits=8)
    >>> [point.text("beta") for point in meridian.sample(1, 3)]
    ['0.000000', '28.647890', '57.295780']
    """
    return Line(_start(ellipsoid, beta0, lam0, alpha0, system), checked_digits(digits))


def direct(
    ellipsoid: Ellipsoid,
    beta0: Any,
    lam0: Any,
    alpha0: Any,
    s: Any,
    *,
    system: str = "ellipsoidal",
    digits: int = DEFAULT_DIGITS,
) -> GeodesicPoint:
    """The end of the geodesic that leaves (beta0, lam0) with the azimuth alpha0, after the length s.

    Angles are degrees in ``system``, and s is in the unit of the semi-axes. Lengths in the result
    are within 10^-digits·ax and angles within 10^-digits rad.

    >>> direct(Ellipsoid(3, 2, 1), "16.3727", "-109.6843", "-95.8876", "3.8826277", digits=12).text("lam")
    '154.5357555024'
    """
    start = _start(ellipsoid, beta0, lam0, alpha0, system)
    return Line(start, checked_digits(digits), keep_nodes=False).at(s)
