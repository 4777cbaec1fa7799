"""The ellipsoid: exact semi-axes, and the named bodies."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from os import PathLike
from typing import Any, cast

import gmpy2

from triaxmp.catalog import named as catalog
from triaxmp.catalog.crs import crs_of, is_crs
from triaxmp.display import html_table
from triaxmp.errors import InputError, quoted
from triaxmp.numeric.exact import exact
from triaxmp.numeric.lengths import rational_root, square_root
from triaxmp.numeric.notation import exact_text
from triaxmp.numeric.precision import DEFAULT_DIGITS, checked_digits, goal_bits, to_mpf, working
from triaxmp.numeric.types import Exact, Number, Real, Value

MAX_ELONGATION = 1_000
MAX_LENGTH = 100_000  # in units of ax

_AXES = ("ax", "ay", "b")
_AREA_BITS = 16  # for the round-off, and as the area is up to 4π·ax²


def _on_its_own_axis(polar: Number, equatorial: Number, option: str) -> str:
    long, short = (quoted(exact_text(radius), 80).strip("'") for radius in (polar, equatorial))
    return (
        f"a prolate body has its own axis along x here: give the {option} {long} {short} {short}, "
        "and add +x-pole to the system, as in geodetic+x-pole, which keeps its latitudes, longitudes "
        "and azimuths; its x, y, z are our -z, y, x"
    )


def _ordered(values: tuple[Any, Any, Any], names: tuple[str, str, str]) -> list[Number]:
    numbers = [exact(value, name) for value, name in zip(values, names, strict=True)]
    for name, value, number in zip(names, values, numbers, strict=True):
        if number <= 0:
            raise InputError(f"{name} = {quoted(value)}: must be positive")
    if not numbers[0] >= numbers[1] >= numbers[2]:
        order = sorted(range(3), key=numbers.__getitem__, reverse=True)
        shown = [quoted(value) for value in values]
        cause = f"the order must be ax ≥ ay ≥ b, that is {', '.join(shown[i] for i in order)}"
        if numbers[0] == numbers[1]:
            cause += "; " + _on_its_own_axis(numbers[2], numbers[0], "values")
        else:
            cause += f", which moves the {'prime meridian' if order[2] == 2 else 'pole'}"
        raise InputError(f"{', '.join(names)} = {', '.join(shown)}: {cause}")
    return numbers


@dataclass(frozen=True, init=False, repr=False)
class Ellipsoid:
    """An ellipsoid with semi-axes ax ≥ ay ≥ b > 0, in any one unit. Exact, immutable, hashable.

    >>> Ellipsoid(3, 2, "0.5")
    Ellipsoid('3', '2', '0.5')
    >>> Ellipsoid.named("Earth").b
    Fraction(6356753, 1)
    """

    squares: tuple[Exact, Exact, Exact]

    def __init__(self, ax: Value, ay: Value, b: Value) -> None:
        self._set([axis**2 for axis in _ordered((ax, ay, b), _AXES)])

    def _set(self, squares: list[Number]) -> None:
        if squares[0] > MAX_ELONGATION**2 * squares[2]:
            with working(53):
                ratio = gmpy2.sqrt(squares[0] / squares[2])
            raise InputError(f"ax/b = {ratio:.7g}: the limit is {MAX_ELONGATION:,}")
        object.__setattr__(self, "squares", tuple(squares))

    @classmethod
    def from_squares(cls, ax2: Value, ay2: Value, b2: Value) -> Ellipsoid:
        """The ellipsoid with these squares of its semi-axes, which keeps irrational axes exact."""
        ellipsoid = cls.__new__(cls)
        ellipsoid._set(_ordered((ax2, ay2, b2), ("ax2", "ay2", "b2")))
        return ellipsoid

    @classmethod
    def from_flattening(cls, a: Value, f: Value) -> Ellipsoid:
        """The oblate spheroid with equatorial radius a and flattening f = (a - b)/a."""
        radius, flattening = exact(a, "a"), exact(f, "f")
        if radius <= 0:
            raise InputError(f"a = {quoted(a)}: must be positive")
        if flattening < 0:
            advice = _on_its_own_axis(radius * (1 - flattening), radius, "semi-axes")
            raise InputError(f"f = {quoted(f)}: must not be negative; {advice}")
        if flattening >= 1:
            raise InputError(f"f = {quoted(f)}: must be below 1, as in '1/298.257'")
        return cls(radius, radius, radius * (1 - flattening))

    @classmethod
    def from_shape(cls, ay: Value, e2: Value, k2: Value, kp2: Value) -> Ellipsoid:
        """The ellipsoid of GeographicLib's e2 = (ax² - b²)/ay² and k2 : kp2 = ay² - b² : ax² - ay².

        >>> Ellipsoid.from_shape(1, "3/2", 1, 2)
        Ellipsoid.from_squares('2', '1', '0.5')
        """
        given = {"ay": ay, "e2": e2, "k2": k2, "kp2": kp2}
        numbers = [exact(value, name) for name, value in given.items()]
        middle, spread, below, above = numbers
        for (name, value), number in zip(given.items(), numbers, strict=True):
            if number < 0 or (name == "ay" and not number):
                least = "be positive" if name == "ay" else "not be negative"
                raise InputError(f"{name} = {quoted(value)}: must {least}")
        if not below + above:
            raise InputError("k2 and kp2 must not both be 0")
        unit = middle**2 * spread / (below + above)
        if unit * below >= middle**2:
            raise InputError(
                f"e2 = {quoted(e2)}: e2·k2/(k2 + kp2) must be below 1, or b is not real"
            )
        return cls.from_squares(middle**2 + unit * above, middle**2, middle**2 - unit * below)

    @classmethod
    def named(cls, name: str | int | Any) -> Ellipsoid:
        """A named ellipsoid, in metres.

        Parameters
        ----------
        name : str, int or pyproj.CRS
            The name or the NAIF number of a body of ``bodies()``, or a coordinate reference system
            such as ``"IAU_2015:49901"``. Those other than WGS 84 need pyproj, from the ``crs`` extra.
        """
        if is_crs(name):
            return _of(crs_of(name).axes)
        if (entry := catalog.find(name)) is None:
            raise catalog.unknown(name)
        return _of(entry.axes)

    @classmethod
    def from_pck(cls, path: str | PathLike[str], body: str | int) -> Ellipsoid:
        """A body of a SPICE text kernel, by its name or its NAIF number, in metres."""
        from triaxmp.catalog.kernels import radii

        try:
            name, kilometres = radii(path, body)
            return cls(*(exact_text(1000 * exact(radius, name)) for radius in kilometres))
        except InputError as error:
            raise InputError(f"kernel {quoted(str(path), 200)}: {error}") from None

    def axes(self, digits: int = DEFAULT_DIGITS) -> tuple[Real, Real, Real]:
        """The semi-axes to a number of digits."""
        with working(goal_bits(checked_digits(digits))):
            ax, ay, b = (to_mpf(gmpy2.sqrt(square)) for square in self.squares)
        return ax, ay, b

    def area(self, digits: int = DEFAULT_DIGITS) -> Real:
        """The area of the whole surface, by Carlson's symmetric integral R_G.

        >>> float(Ellipsoid(3, 2, 1).area())
        48.88214630258206
        """
        import mpmath

        own = mpmath.mp.clone()  # mpmath's own precision is shared between threads
        own.prec = goal_bits(checked_digits(digits)) + _AREA_BITS
        ax2, ay2, b2 = (own.mpf(int(s.numerator)) / int(s.denominator) for s in self.squares)
        area = 4 * own.pi * own.elliprg(ax2 * ay2, ay2 * b2, b2 * ax2)
        return cast(Real, mpmath.mp.make_mpf(area._mpf_))

    @property
    def ax(self) -> Fraction | Real:
        """The major semi-axis: exact if rational, or else to the working precision or 100 digits."""
        return square_root(self.squares[0])

    @property
    def ay(self) -> Fraction | Real:
        """The middle semi-axis, like ``ax``."""
        return square_root(self.squares[1])

    @property
    def b(self) -> Fraction | Real:
        """The minor semi-axis, like ``ax``."""
        return square_root(self.squares[2])

    @cached_property
    def oblate(self) -> bool:
        """Whether ax = ay. The sphere counts as oblate."""
        return bool(self.squares[0] == self.squares[1])

    @cached_property
    def prolate(self) -> bool:
        """Whether ax > ay = b."""
        return bool(self.squares[0] > self.squares[1] == self.squares[2])

    def distance(self, value: Value, name: str = "s") -> Exact:
        """The exact value of a distance along a geodesic, within the limit."""
        length = exact(value, name)
        if length * length > MAX_LENGTH**2 * self.squares[0]:
            raise InputError(f"{name} = {quoted(value)}: the limit is |s| = {MAX_LENGTH:,}·ax")
        return length

    def rough_ratio(self, length: Number) -> float:
        """|length|/ax for an exact length, as a float."""
        ratio = length * length / self.squares[0]
        return math.sqrt(int(ratio.numerator) / int(ratio.denominator))

    @cached_property
    def _hash(self) -> int:
        """Every call looks its ellipsoid up in a cache, and a rational is slow to hash."""
        return hash((self.squares,))

    def __hash__(self) -> int:
        return self._hash

    def __getstate__(self) -> dict[str, Any]:
        return {"squares": self.squares}  # without the hash, which differs between platforms

    def __repr__(self) -> str:
        roots = [rational_root(square) for square in self.squares]
        if None in roots:
            return f"Ellipsoid.from_squares{tuple(map(exact_text, self.squares))}"
        return f"Ellipsoid{tuple(map(exact_text, roots))}"

    def _repr_html_(self) -> str:
        rows = []
        for name, direction, square in zip(_AXES, "xyz", self.squares, strict=True):
            root = rational_root(square)
            length = f"√({exact_text(square)})" if root is None else exact_text(root)
            rows.append((name, length, direction))
        return html_table(["semi-axis", "length", "along"], rows, caption="Ellipsoid")


def checked_ellipsoid(ellipsoid: Any) -> Ellipsoid:
    if not isinstance(ellipsoid, Ellipsoid):
        raise InputError(
            f"ellipsoid = {quoted(ellipsoid)}: must be an Ellipsoid, "
            "as in Ellipsoid(3, 2, 1) or Ellipsoid.named('earth')"
        )
    return ellipsoid


@dataclass(frozen=True)
class Body:
    ellipsoid: Ellipsoid
    source: str
    naif: int | None = None


@cache
def _of(axes: tuple[Value, Value, Value]) -> Ellipsoid:
    return Ellipsoid(*axes)


@cache
def bodies() -> dict[str, Body]:
    """The named bodies, in metres, with the source of each and its NAIF number if it has one."""
    entries = catalog.entries().items()
    return {name: Body(_of(axes), source, naif) for name, (axes, naif, source) in entries}
