"""From a position and tangent on a track to the record that the user gets."""

from collections.abc import Iterable

import gmpy2

import triaxmp.kernel as kernel
from triaxmp.coordinates.compiled import is_compiled, setting
from triaxmp.coordinates.surface import place_at, sines_at
from triaxmp.coordinates.systems import system_of
from triaxmp.geodesic.direct.growth import growth_on
from triaxmp.geodesic.direct.taylor import Neighbourhood
from triaxmp.geodesic.direct.track import Track
from triaxmp.numeric.angles import to_degrees, wrapped
from triaxmp.numeric.notation import Notation
from triaxmp.numeric.precision import goal_bits, rounded, smallness
from triaxmp.numeric.types import Number
from triaxmp.numeric.vectors import Vector, scaled
from triaxmp.records import GeodesicPoint, make_record

_CLAIMED_BITS = 8  # beyond the goal, that a record's ``error`` claims for its position
_NOISE_BITS = 4  # a sine or cosine that is so many bits below the goal counts as zero


class TooFewBits(Exception):
    """The angles of a point need ``missing`` more bits than its position has."""

    def __init__(self, missing: int) -> None:
        self.missing = missing


class Recorder:
    """Makes records of positions whose error is below 2^-correct, inside ``working(track.bits)``."""

    def __init__(self, track: Track, notation: Notation, correct: int) -> None:
        self._track = track
        self._notation = notation
        self._goal = goal_bits(notation.digits)
        self.digits = notation.digits
        self._reliable_bits = correct - growth_on(track.start.ellipsoid).distortion
        # Bits that only the angles needed are not claimed for the position.
        self._error = track.shape.size / (gmpy2.mpz(1) << min(correct, self._goal + _CLAIMED_BITS))
        # Across the arcs |β| = 90, λ changes its sign, so the side must be certain.
        has_arcs = track.start.system == "ellipsoidal" and not track.start.ellipsoid.oblate
        self._needs_side = has_arcs and not track.in_middle_plane

    def record(self, distance: Number, position: Vector, tangent: Vector) -> GeodesicPoint:
        shape = self._track.shape
        system = self._track.start.system
        sines, clearance = sines_at(shape, system, position)
        singularity_bits = smallness(clearance)
        side_bits = 0
        if self._needs_side and sines[1] < abs(sines[2]):
            side_bits = smallness(position[1]) + _NOISE_BITS
        if max(singularity_bits, side_bits) >= self._reliable_bits:  # lost in round-off
            raise TooFewBits(self._reliable_bits)
        if singularity_bits + self._goal > self._reliable_bits:
            raise TooFewBits(singularity_bits + self._goal - self._reliable_bits)
        azimuth = place_at(shape, system, sines, position).azimuth(tangent)
        noise = self._goal + _NOISE_BITS
        angles = to_degrees(*sines[:2]), to_degrees(*sines[2:], noise), to_degrees(*azimuth, noise)
        return self._record_of(distance, angles, position, tangent)

    def records(
        self, near: Neighbourhood, first: int, last: int, distances: Iterable[Number]
    ) -> list[GeodesicPoint | None]:
        """The points ``first`` to ``last`` of a neighbourhood, with None for any that needs more bits."""
        found = None
        track = self._track
        if kernel.native and is_compiled(system := system_of(track.start.system)):
            start = setting(track.start.ellipsoid, system)
            constants = *start, self._goal, self._reliable_bits, track.in_middle_plane
            found = kernel.native.points(
                near.width, constants, near.series, near.spacing, first, last
            )
        if found is None:
            return list(map(self.record_or_none, distances, near.points(first, last)))
        notation = self._notation
        rest = (track.liouville, self._error)
        return [
            fields
            and make_record(
                GeodesicPoint, notation, rounded(distance), *fields[:6], fields[6:], *rest
            )
            for distance, fields in zip(distances, found, strict=True)
        ]

    def record_or_none(
        self, distance: Number, state: tuple[Vector, Vector]
    ) -> GeodesicPoint | None:
        try:
            return self.record(distance, *state)
        except TooFewBits:
            return None

    def start(self) -> GeodesicPoint:
        """The start, with its given angles. At an umbilic or a pole the position does not determine them."""
        ellipsoid, system, lat, lon, azimuth = self._track.start
        lon = wrapped(lon)
        if system == "ellipsoidal" and abs(lat) == 90 and lon < 0 and not ellipsoid.oblate:
            lon = -lon
            azimuth = azimuth + 180
        lon, azimuth = (a if a > -180 else -a for a in map(rounded, (lon, wrapped(azimuth))))
        angles = rounded(lat), lon, azimuth
        return self._record_of(0, angles, self._track.place.position, self._track.tangent)

    def _record_of(
        self, distance: Number, angles: Vector, position: Vector, tangent: Vector
    ) -> GeodesicPoint:
        point = scaled(position, self._track.shape.size)
        fields = rounded(distance), *angles, *point, tangent, self._track.liouville, self._error
        return GeodesicPoint(self._notation, *fields)
