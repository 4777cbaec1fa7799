"""A path as it is drawn on a map of longitude and latitude: through the poles, and cut at 180°."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from gmpy2 import mpfr, mpq

from triaxmp.numeric.precision import goal_bits, to_rational, working
from triaxmp.numeric.types import Number
from triaxmp.records import GeodesicPoint

_GUARD_DIGITS = 8  # more than a slender shape loses in turning a distance into a latitude


class Vertex(NamedTuple):
    """An exact point of a drawn path. The longitude is unrolled until the path is cut."""

    s: Number
    lat: Number
    lon: Number

    @classmethod
    def of(cls, point: GeodesicPoint) -> "Vertex":
        return cls(*(to_rational(point.as_gmpy2()[name]) for name in ("s", "beta", "lam")))


def finer_digits(digits: int) -> int:
    """The digits for finding a crossing, whose error a path along the meridian magnifies."""
    return 2 * digits + 2 * _GUARD_DIGITS


def _crossing(
    at: Callable[[Number], GeodesicPoint],
    a: Vertex,
    b: Vertex,
    lon: Number,
    tolerance: Number,
    bits: int,
) -> Vertex:
    """Where a path has a longitude, by the Illinois method. At a jump, bisection takes over."""
    residuals = [a.lon - lon, b.lon - lon]
    iterations = 0
    found = b
    ends = [a.s, b.s]
    while abs(ends[1] - ends[0]) > tolerance and residuals[1]:
        iterations += 1
        fraction = (
            residuals[0] / (residuals[0] - residuals[1])
            if iterations < 40 or iterations % 2
            else mpq(1, 2)
        )
        with working(bits):
            s = to_rational(mpfr(ends[0] + fraction * (ends[1] - ends[0])))
        found = Vertex.of(at(s))
        if (found.lon > lon) == (residuals[1] > 0):
            residuals[0] /= 2
        else:
            ends[0] = ends[1]
            residuals[0] = residuals[1]
        ends[1] = s
        residuals[1] = found.lon - lon
    return found._replace(lon=lon)


class PathOnMap:
    """Draws one path, of which ``at`` gives any point to ``finer_digits``. ``size`` is about ax."""

    def __init__(self, at: Callable[[Number], GeodesicPoint], digits: int, size: Number) -> None:
        tolerance = size * mpq(1, 10) ** (digits + _GUARD_DIGITS)
        bits = goal_bits(finer_digits(digits)) + 32
        self._crossing = partial(_crossing, at, tolerance=tolerance, bits=bits)
        self._digits = digits

    def _is_pole(self, vertex: Vertex) -> bool:
        return bool((90 - abs(vertex.lat)) * 10**self._digits < 1)

    def _poles(self, a: Vertex, b: Vertex) -> Iterator[Vertex]:
        """Over a pole the longitude jumps by about 180°, and the path runs along the edge of the map."""
        # One end is a pole, and the longitude changes too little for a second pole to lie between.
        if self._is_pole(a) != self._is_pole(b) and abs(b.lon - a.lon) < 270:
            yield a._replace(lon=b.lon) if self._is_pole(a) else b._replace(lon=a.lon)
            return
        # Each change of about 180° may be such a jump. If so, the path is at a pole half way through it.
        jump = 180 if a.lon < b.lon else -180
        count = (abs(b.lon - a.lon) + 89) // 180
        for number in range(count):
            before = a.lon + number * jump
            if self._is_pole(found := self._crossing(a, b, before + jump // 2)):
                yield found._replace(lon=before)
                yield found._replace(lon=b.lon if number == count - 1 else before + jump)

    def _antimeridian_crossings(self, a: Vertex, b: Vertex) -> Iterator[Vertex]:
        """The crossings of 180°, and of the longitudes that are whole turns from it."""
        low, high = sorted((a.lon, b.lon))
        turns = range((low + 180) // 360, -((180 - high) // 360))
        for turn in turns if a.lon < b.lon else reversed(turns):
            a = self._crossing(a, b, mpq(180 + 360 * turn))  # the next one lies beyond it
            yield a

    def _refined(
        self, path: list[Vertex], between: Callable[..., Iterator[Vertex]]
    ) -> list[Vertex]:
        """A path with the vertices that ``between`` finds, unless they repeat their neighbours."""
        refined = path[:1]
        for a, b in pairwise(path):
            found = between(a, b)
            refined += [v for v in found if not (self._is_same(v, a) or self._is_same(v, b))]
            refined.append(b)
        return refined

    def _is_same(self, a: Vertex, b: Vertex) -> bool:
        """Whether two vertices are one pole, drawn at one longitude."""
        is_one_pole = self._is_pole(a) and self._is_pole(b) and a.lat * b.lat > 0
        return is_one_pole and abs(a.lon - b.lon) * 10**self._digits < 1

    def whole(self, points: Iterable[GeodesicPoint]) -> list[Vertex]:
        """One line through points with unrolled longitudes, and through the poles that lie between them."""
        return self._refined(list(map(Vertex.of, points)), self._poles)

    def pieces(self, points: Iterable[GeodesicPoint]) -> list[list[Vertex]]:
        """The line of ``whole``, cut into pieces that are each within ±180°."""
        path = self._refined(self.whole(points), self._antimeridian_crossings)
        pieces: list[list[Vertex]] = []
        shift = None
        for a, b in pairwise(path * 2 if len(path) == 1 else path):
            middle = (a.lon + b.lon) / 2
            if shift is None or abs(middle - shift) > 180:
                shift = -360 * ((180 - middle) // 360)
                pieces.append([a._replace(lon=a.lon - shift)])
            pieces[-1].append(b._replace(lon=b.lon - shift))
        return pieces if len(path) > 1 else [pieces[0][:1]]
