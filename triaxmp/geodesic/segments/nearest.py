"""The point of a path that is nearest to a given one.

Let u be half the square of the distance, as a function of s along the path. The curvature of the surface
is positive, so u'' ≤ 1 by Toponogov's theorem, and two values bound u between them from below. The path
is halved until each part is ruled out by that bound, or has a slope u' that is nearly linear.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import gmpy2
from gmpy2 import mpfr

from triaxmp.coordinates.surface import LatLon
from triaxmp.geodesic.segments.arc import Arc, AzimuthalMap, find_root
from triaxmp.geodesic.segments.retry import Attempt
from triaxmp.numeric.types import Number

_LINEARITY_FACTOR = 16  # a slope is nearly linear if it changes by this many times its nonlinearity
_NOISE_FACTOR = 256  # a change of u below this many times the noise may be round-off


class _Sample(NamedTuple):
    """The value u and its slope. ``side`` is where the point lies, if it is not straight ahead or behind."""

    s: Number
    u: Number
    slope: Number
    side: str | None


class _Minimum(NamedTuple):
    """A sample within ``error`` of a minimum. Where u is flat, round-off hides its shape."""

    sample: _Sample
    error: Number
    is_flat: bool = False


class NearestOnArc(NamedTuple):
    """The arc length ``s`` of the nearest point, and a bound on the error of ``s``."""

    s: Number
    error: Number
    distance: Number
    unique: bool = True


def _nonlinearity(low: _Sample, high: _Sample, noise: Number) -> Number:
    """How far the mean slope between two samples is from what a linear slope would make it."""
    width = high.s - low.s
    return abs((high.u - low.u) / width - (low.slope + high.slope) / 2) + 2 * noise / width


class _Search:
    def __init__(self, arc: Arc, point: LatLon, noise: Number) -> None:
        self._arc = arc
        self._noise = noise
        self._min_u = gmpy2.inf()
        self._point = arc.angles_of(arc.position_of(point))
        self._min_curvature_radius = arc.shape.axes[2] ** 2
        self._sample = cache(self._new_sample)

    def _new_sample(self, s: Number) -> _Sample:
        along_track, cross_track, unique = AzimuthalMap(self._arc, s).offset(self._point)
        if abs(cross_track) <= self._noise:
            side = None
        elif not unique:  # on the cut locus
            side = "both"
        else:
            side = "right" if cross_track > 0 else "left"
        found = _Sample(s, (along_track**2 + cross_track**2) / 2, -along_track, side)
        self._min_u = min(self._min_u, found.u)
        return found

    def _is_ruled_out(self, low: _Sample, high: _Sample) -> bool:
        """Whether every point between two samples is further away than one that is known."""
        width = high.s - low.s
        rise = abs(high.u - low.u)
        tolerance = _NOISE_FACTOR * self._noise
        return bool(
            rise > width**2 + tolerance
            or min(low.u, high.u) - width**2 / 8 > self._min_u + tolerance
        )

    def _is_flat(self, low: _Sample, middle: _Sample, high: _Sample) -> bool:
        """Whether round-off hides any change of u between two samples.

        The slopes alone do not tell: from one axis to its antipode by way of another, symmetry makes
        all three zero.
        """
        tolerance = _NOISE_FACTOR * self._noise
        steepest = max(abs(sample.slope) for sample in (low, middle, high))
        rise = max(abs(end.u - middle.u) for end in (low, high))
        return bool(steepest * (high.s - low.s) < tolerance and rise < 2 * tolerance)

    def _inside(self, low: _Sample, high: _Sample) -> Iterator[_Minimum]:
        """The minima between two samples that may be the least."""
        if self._is_ruled_out(low, high):
            return
        noise = self._noise
        width = high.s - low.s
        middle = self._sample(low.s + width / 2)
        slopes = [sample.slope for sample in (low, middle, high)]
        if self._is_flat(low, middle, high):
            yield _Minimum(middle, width / 2, is_flat=True)
            return
        first = slopes[1] - slopes[0]
        second = slopes[2] - slopes[1]
        nonlinearity = max(
            _nonlinearity(low, middle, noise),
            _nonlinearity(middle, high, noise),
            abs(first - second) / 12,
        )
        # The side changes only across the cut locus, where the slope drops, however little.
        if len({low.side, middle.side, high.side} - {None}) < 2:
            least = min(map(abs, slopes))
            most = max(map(abs, slopes))
            if min(slopes) * max(slopes) > 0 and least > max(
                _LINEARITY_FACTOR * nonlinearity, most / 4
            ):
                return  # the slope keeps well away from zero
            if max(first, second) < -_LINEARITY_FACTOR * nonlinearity:
                return  # u is concave
            # Next to a zero of the slope, a sharp rim or tip can hide a minimum at any scale down to its own.
            if (
                min(first, second) > _LINEARITY_FACTOR * nonlinearity
                and width < self._min_curvature_radius
            ):
                if slopes[0] <= noise and slopes[2] >= -noise:
                    before, after = (low, middle) if slopes[1] > 0 else (middle, high)
                    s = find_root(lambda s: self._sample(s).slope, after.s, before.s, noise)
                    yield _Minimum(self._sample(s), 2 * noise * width / min(first, second))
                return
        for half in sorted([(low, middle), (middle, high)], key=lambda ends: ends[0].u + ends[1].u):
            yield from self._inside(*half)

    def minima(self) -> list[_Minimum]:
        """The minima that round-off cannot tell from the least. Those at the ends come first."""
        first = self._sample(mpfr(0))
        last = self._sample(self._arc.length)
        found = [_Minimum(first, 0)] if first.slope >= -self._noise else []
        found += [_Minimum(last, 0)] if last.slope <= self._noise else []
        found += self._inside(first, last) if last.s else []
        return [
            minimum
            for minimum in found
            if minimum.sample.u <= self._min_u + 2 * _NOISE_FACTOR * self._noise
        ]


def nearest_on_arc(arc: Arc, point: LatLon, attempt: Attempt) -> NearestOnArc:
    """The point of an arc that is nearest to an exact point. Of several, it is the first."""
    minima = _Search(arc, point, attempt.noise).minima()
    lows = [minimum.sample.s - minimum.error for minimum in minima]
    highs = [minimum.sample.s + minimum.error for minimum in minima]
    is_single = max(lows) <= min(highs)
    spread = max(highs) - min(lows)
    if any(
        minimum.is_flat for minimum in minima
    ):  # it may hide several minima, or be a whole stretch
        attempt.require_last_attempt()
        is_single = spread < gmpy2.exp2(-attempt.goal)
    if is_single:
        return NearestOnArc(minima[0].sample.s, spread, gmpy2.sqrt(2 * minima[0].sample.u))
    attempt.require_last_attempt()
    sample, error, _ = min(minima)
    return NearestOnArc(sample.s, error, gmpy2.sqrt(2 * sample.u), unique=False)
