"""The direct problem, and geodesic lines. This module chooses the working precision for them."""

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
    """A geodesic with a fixed start and azimuth, which can be evaluated at any distance.

    Make one with ``line``. It keeps the steps that it has computed, so that further points cost
    less than separate calls of ``direct`` on long lines and at many digits. It can be pickled, and
    threads may share it.

    Examples
    --------
    >>> import triaxmp as tx
    >>> equator = tx.line(tx.Ellipsoid(1, 1, 1), 0, 0, 90, digits=8)
    >>> equator.at(1).text("lon"), equator.at(-2).text("lon")
    ('57.295780', '-114.591559')
    """

    def __init__(
        self, start: Start, digits: int, keep_nodes: bool = True, naming: Naming | None = None
    ) -> None:
        self._naming = naming or Naming(start, system_of(start.system), unroll=False)
        self._start = start
        self._keep_nodes = keep_nodes
        self._goal = goal_bits(digits)
        self._growth = growth_on(start.ellipsoid)
        self._notation = Notation(digits, start.ellipsoid.squares[0])
        self._tracks: dict[bool, Track] = {}
        self._lock = threading.Lock()

    @property
    def ellipsoid(self) -> Ellipsoid:
        """The ellipsoid that the geodesic lies on."""
        return self._start.ellipsoid

    @property
    def digits(self) -> int:
        """The number of correct digits of its results."""
        return self._notation.digits

    def __reduce__(self) -> tuple[Any, ...]:
        return Line, (self._start, self.digits, True, self._naming)

    def __repr__(self) -> str:
        return f"line({self.ellipsoid}, {self._naming.described(self.digits)})"

    def at(self, s: Value) -> GeodesicPoint:
        """Find the point at a distance from the start.

        Parameters
        ----------
        s : number or str
            The distance along the geodesic, in the unit of the semi-axes. A negative one goes
            backwards. Its size is at most 100,000·ax.

        Returns
        -------
        GeodesicPoint
            The position and the azimuth there.

        Raises
        ------
        InputError
            If ``s`` is not a number within that limit.
        AccuracyError
            If the digits cannot be guaranteed, as on an extremely long geodesic through an umbilic.

        Examples
        --------
        >>> import triaxmp as tx
        >>> tx.line(tx.Ellipsoid(3, 2, 1), 31, 47, 55, digits=10).at(-2).text("lon")
        '1.90992466'
        """
        distance = self.ellipsoid.distance(s)
        end = near_end(self._start, distance, self.digits) if self._keep_nodes else None
        return self._naming.of(end or self._at(distance), distance)

    def sample(self, s: Value, points: int) -> RecordList[GeodesicPoint]:
        """Find equally spaced points, from the start up to a distance.

        Parameters
        ----------
        s : number or str
            The distance of the last point, in the unit of the semi-axes. It may be negative. Its
            size is at most 100,000·ax.
        points : int
            The number of points, from 2 to 100,000,000.

        Returns
        -------
        RecordList of GeodesicPoint
            A list of the points, with both ends. A notebook displays it as a table.

        Raises
        ------
        InputError
            If an argument is not of the kind, or not in the range, that is given above.
        AccuracyError
            If the digits cannot be guaranteed, as on an extremely long geodesic through an umbilic.

        Examples
        --------
        >>> import triaxmp as tx
        >>> meridian = tx.line(tx.Ellipsoid(1, 1, 1), 0, 0, 0, digits=8)
        >>> [point.text("lat") for point in meridian.sample(1, 3)]
        ['0.000000', '28.647890', '57.295780']
        """
        return RecordList(self.iter_sample(s, points))

    def iter_sample(self, s: Value, points: int) -> Iterator[GeodesicPoint]:
        """Yield the points of ``sample`` one at a time, so that they need not all fit in memory.

        Parameters
        ----------
        s : number or str
            The distance of the last point, in the unit of the semi-axes. It may be negative. Its
            size is at most 100,000·ax.
        points : int
            The number of points, from 2 to 100,000,000.

        Returns
        -------
        iterator of GeodesicPoint
            The points in order, with both ends.

        Raises
        ------
        InputError
            If an argument is not of the kind, or not in the range, that is given above.
        AccuracyError
            During the iteration, if the digits cannot be guaranteed.

        Examples
        --------
        >>> import triaxmp as tx
        >>> meridian = tx.line(tx.Ellipsoid(1, 1, 1), 0, 0, 0, digits=8)
        >>> [point.text("s") for point in meridian.iter_sample(1, 3)]
        ['0.00000000', '0.50000000', '1.00000000']
        """
        distance = self.ellipsoid.distance(s)
        count = checked_points(points)
        sampled = self._sample_points(distance, count)
        if self._naming.is_plain:
            return sampled
        return (self._naming.of(p, distance * i / (count - 1)) for i, p in enumerate(sampled))

    def spread(self, s: Value) -> Spread:
        """Compute the reduced length and the geodesic scales between the start and a distance.

        Parameters
        ----------
        s : number or str
            The distance along the geodesic, in the unit of the semi-axes. A negative one goes
            backwards. Its size is at most 100,000·ax.

        Returns
        -------
        Spread
            The reduced length, in the unit of the semi-axes, and the two geodesic scales.

        Raises
        ------
        InputError
            If ``s`` is not a number within that limit.
        AccuracyError
            If the digits cannot be guaranteed, as on an extremely long geodesic through an umbilic.

        Examples
        --------
        >>> import triaxmp as tx
        >>> tx.line(tx.Ellipsoid(3, 2, 1), 31, 47, 55, digits=10).spread(1.8)
        Spread(reduced_length=1.7188156494, scale01=0.8089421227, scale10=0.8939422874)
        """
        distance = self.ellipsoid.distance(s)
        with self._lock:
            track, correct = self._track_for(distance, 0, with_spread=True)
            with working(track.bits):
                node = track.node_at(distance / track.shape.size, correct)
                reduced_length, scale10 = track.flow.jacobi_field(node, 0)
                scale01, _ = track.flow.jacobi_field(node, 1)
                return Spread(self._notation, reduced_length * track.shape.size, scale01, scale10)

    def _track(self, bits: int, with_spread: bool) -> Track:
        """The geodesic at a working precision of at least ``bits``. It is kept for later calls."""
        track = self._tracks.get(with_spread)
        if track is None or track.bits < bits:
            # A line that is kept gets extra bits, so that a longer distance seldom needs a new track.
            bits += 16 + bits // 16 if self._keep_nodes else -bits % 4
            with working(bits):
                track = Track(self._start, bits, with_spread, self._keep_nodes)
                self._tracks[with_spread] = track
        return track

    def _track_for(
        self, distance: Number, spare: int, with_spread: bool = False
    ) -> tuple[Track, int]:
        """A track with ``spare`` bits beyond the goal at the distance, and its correct bits there."""
        length = self.ellipsoid.rough_ratio(distance)
        wanted = self._goal + spare
        loss_factor = 2 if with_spread else 1  # derivatives lose twice as many bits
        loss = loss_factor * self._growth.steady(length, wanted)
        track = self._track(wanted + loss, with_spread)
        unstable_bound = self._growth.unstable(length)
        if unstable_bound and (with_spread or not track.in_middle_plane):
            unstable = loss_factor * self._unstable_bits(track, unstable_bound)
            if unstable > MAX_UNSTABLE_BITS:
                raise AccuracyError(
                    "this geodesic keeps close to the unstable ellipse y = 0, along which errors grow "
                    f"exponentially: over {length:,.0f}·ax it needs {unstable:,} extra bits of precision, "
                    f"and the limit is {MAX_UNSTABLE_BITS:,}; use a shorter distance"
                )
            loss += unstable
            track = self._track(wanted + loss, with_spread)
        return track, track.bits - loss

    def _unstable_bits(self, track: Track, unstable_bound: int) -> int:
        """The bits that are lost because the geodesic is near the unstable ellipse y = 0.

        That is at most ``unstable_bound``, and at most the bits that it takes to tell the two
        curves apart.
        """
        while track.separation() > track.bits // 2 < min(unstable_bound, MAX_UNSTABLE_BITS + 1):
            with working(2 * track.bits):
                track = Track(self._start, 2 * track.bits, with_spread=False, keep_nodes=False)
        if track.separation() > track.bits // 2:  # this precision cannot tell them apart
            return unstable_bound
        return min(unstable_bound, track.separation())

    def _at(self, distance: Number) -> GeodesicPoint:
        """The point at an exact distance, in the frame. The precision rises until its angles hold."""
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
                # How near an umbilic the end can be is limited by the inputs' bits and by the instability.
                size = input_bits(distance, *self._start[2:], *self.ellipsoid.squares)
                if spare > 8 * size + 2 * MAX_UNSTABLE_BITS + 2 * self._goal:
                    raise AccuracyError(
                        "the geodesic ends so near an umbilic or a pole that its angles cannot be "
                        "found to these digits; change the distance slightly"
                    )

    def _sample_points(self, distance: Number, points: int) -> Iterator[GeodesicPoint]:
        spacing = distance / (points - 1)
        index = 1
        stepping_bits = 2 * points.bit_length()  # the round-off of stepping from point to point
        with self._lock:
            spare = CLEARANCE_BITS + self._growth.distortion
            track, correct = self._track_for(distance, spare + stepping_bits)
        with working(track.bits):
            correct = min(correct - stepping_bits, self._goal + CLEARANCE_BITS + spare)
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
    """Set up the geodesic that leaves a point with a given azimuth, to find many points on it.

    Inputs are taken exactly. A float counts as the decimal that it prints as, and a string may hold
    any number of digits, a ratio such as "1/3", or an angle such as "40:38:23N".

    Parameters
    ----------
    ellipsoid : Ellipsoid
        The body.
    beta0, lam0 : number or str
        The latitude (from -90 to 90) and the longitude of the start, in degrees.
    alpha0 : number or str
        The azimuth at the start, in degrees clockwise from north.
    system : str, default "ellipsoidal"
        The kind of latitude and longitude: "ellipsoidal", "geodetic", "geocentric" or "parametric",
        with any modifiers, as in "geodetic+west+360". The results are in the same system.
    digits : int, default 33
        The number of correct digits, from 1 to 100,000. Lengths are within 10^-digits·ax of the
        exact values, and angles within 10^-digits rad.
    unroll : bool, default False
        Let the angles run on continuously along the geodesic, past ±180° and ±90°, instead of
        reducing them to their usual ranges.

    Returns
    -------
    Line
        The geodesic. Its methods ``at``, ``sample`` and ``spread`` do the computing.

    Raises
    ------
    InputError
        If an argument is not of the kind, or not in the range, that is given above.

    Examples
    --------
    >>> import triaxmp as tx
    >>> equator = tx.line(tx.Ellipsoid(1, 1, 1), 0, 0, 90, digits=6, unroll=True)
    >>> [point.text("lon") for point in equator.sample(10, 3)]
    ['0.0000', '286.4789', '572.9578']
    """
    ellipsoid = checked_ellipsoid(ellipsoid)
    parsed_system = system_of(system)
    start = _start(ellipsoid, beta0, lam0, alpha0, parsed_system)
    return Line(start, checked_digits(digits), naming=Naming(start, parsed_system, unroll))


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
    """Solve the direct problem: follow a geodesic from a point, for a given azimuth and distance.

    Inputs are taken exactly. A float counts as the decimal that it prints as, and a string may hold
    any number of digits, a ratio such as "1/3", or an angle such as "40:38:23N".

    Parameters
    ----------
    ellipsoid : Ellipsoid
        The body.
    beta0, lam0 : number or str
        The latitude (from -90 to 90) and the longitude of the start, in degrees.
    alpha0 : number or str
        The azimuth at the start, in degrees clockwise from north.
    s : number or str
        The distance along the geodesic, in the unit of the semi-axes. A negative one goes
        backwards. Its size is at most 100,000·ax.
    system : str, default "ellipsoidal"
        The kind of latitude and longitude: "ellipsoidal", "geodetic", "geocentric" or "parametric",
        with any modifiers, as in "geodetic+west+360". The results are in the same system.
    digits : int, default 33
        The number of correct digits, from 1 to 100,000. Lengths are within 10^-digits·ax of the
        exact values, and angles within 10^-digits rad.
    unroll : bool, default False
        Let the angles run on continuously along the geodesic, past ±180° and ±90°, instead of
        reducing them to their usual ranges.

    Returns
    -------
    GeodesicPoint
        The end of the geodesic: its latitude ``beta``, longitude ``lam`` and forward azimuth
        ``alpha`` in degrees, its Cartesian coordinates, and more.

    Raises
    ------
    InputError
        If an argument is not of the kind, or not in the range, that is given above.
    AccuracyError
        If the digits cannot be guaranteed, as on an extremely long geodesic through an umbilic.

    Examples
    --------
    >>> import triaxmp as tx
    >>> end = tx.direct(tx.Ellipsoid(3, 2, 1), 31, 47, 55, 1.8, digits=25)
    >>> end.text("beta"), end.text("lam")
    ('57.76551848300278498517709', '85.27827459863303216132166')

    Go 1,000 km north-east from New York on WGS 84, in geodetic coordinates:

    >>> wgs84 = tx.Ellipsoid.named("wgs84")
    >>> end = tx.direct(wgs84, "40:38:23N", "73:46:44W", 45, 1e6, system="geodetic", digits=8)
    >>> end.text("lat", dms=True), end.text("lon", dms=True)
    ('46:39:19.306', '-64:32:19.223')
    """
    if not unroll and (end := quick_end(ellipsoid, system, digits, beta0, lam0, alpha0, s)):
        return end
    ellipsoid = checked_ellipsoid(ellipsoid)
    parsed_system = system_of(system)
    start = _start(ellipsoid, beta0, lam0, alpha0, parsed_system)
    digits = checked_digits(digits)
    distance = ellipsoid.distance(s)
    end = compiled_end(start, distance, digits) or Line(start, digits, False).at(distance)
    if unroll or parsed_system.renames:
        return Naming(start, parsed_system, unroll).of(end, distance)
    return end
