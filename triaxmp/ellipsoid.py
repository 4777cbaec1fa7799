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
_AREA_BITS = 16  # extra bits: for round-off, and because the area is up to 4π·ax²


def _prolate_advice(polar: Number, equatorial: Number, option: str) -> str:
    """How to set up a prolate body that was given with its long axis along z, for an error message."""
    long, short = (quoted(exact_text(radius), 80).strip("'") for radius in (polar, equatorial))
    return (
        f"a prolate body must have its long axis along x: give the {option} {long} {short} {short}, "
        "and add +x-pole to the system, as in geodetic+x-pole, which keeps its latitudes, longitudes "
        "and azimuths; your x, y, z are then -z, y, x in triaxmp"
    )


def _checked_axes(values: tuple[Any, Any, Any], names: tuple[str, str, str]) -> list[Number]:
    """The exact values of three semi-axes or their squares, which must be positive and descending."""
    numbers = [exact(value, name) for value, name in zip(values, names, strict=True)]
    for name, value, number in zip(names, values, numbers, strict=True):
        if number <= 0:
            raise InputError(f"{name} = {quoted(value)}: must be positive")
    if not numbers[0] >= numbers[1] >= numbers[2]:
        order = sorted(range(3), key=numbers.__getitem__, reverse=True)
        shown = [quoted(value) for value in values]
        cause = f"the order must be ax ≥ ay ≥ b, that is {', '.join(shown[i] for i in order)}"
        if numbers[0] == numbers[1]:
            cause += "; " + _prolate_advice(numbers[2], numbers[0], "values")
        else:
            moved = "prime meridian" if order[2] == 2 else "pole"
            cause += f"; note that sorting them moves the {moved} to another axis"
        raise InputError(f"{', '.join(names)} = {', '.join(shown)}: {cause}")
    return numbers


@dataclass(frozen=True, init=False, repr=False)
class Ellipsoid:
    """An ellipsoid with the semi-axes ax ≥ ay ≥ b > 0, along x, y and z.

    Spheroids and the sphere are allowed. The semi-axes may be in any one unit, and every length
    that goes into or comes out of a solver is in that unit. An ellipsoid is exact and immutable,
    and can be hashed and pickled.

    Parameters
    ----------
    ax, ay, b : number or str
        The major, the middle and the minor semi-axis. They are taken exactly: a float counts as the
        decimal that it prints as, and a string may hold any number of digits or a ratio such as
        "1/3". The ratio ax/b is at most 1,000.

    Attributes
    ----------
    squares : tuple of three gmpy2.mpq
        The exact squares of the semi-axes, in the square of their unit.

    Raises
    ------
    InputError
        If a semi-axis is not a positive number, if they are in another order, or if ax/b is too
        large.

    Examples
    --------
    >>> import triaxmp as tx
    >>> tx.Ellipsoid(3, 2, 0.5)
    Ellipsoid('3', '2', '0.5')
    >>> tx.Ellipsoid.named("Earth").b
    Fraction(6356753, 1)
    """

    squares: tuple[Exact, Exact, Exact]

    def __init__(self, ax: Value, ay: Value, b: Value) -> None:
        self._set_squares([axis**2 for axis in _checked_axes((ax, ay, b), _AXES)])

    def _set_squares(self, squares: list[Number]) -> None:
        if squares[0] > MAX_ELONGATION**2 * squares[2]:
            with working(53):
                ratio = gmpy2.sqrt(squares[0] / squares[2])
            raise InputError(
                f"ax/b = {ratio:.7g}: the major semi-axis may be at most {MAX_ELONGATION:,} times the minor"
            )
        object.__setattr__(self, "squares", tuple(squares))

    @classmethod
    def from_squares(cls, ax2: Value, ay2: Value, b2: Value) -> Ellipsoid:
        """Make an ellipsoid from the squares of its semi-axes, which keeps irrational axes exact.

        Parameters
        ----------
        ax2, ay2, b2 : number or str
            The squares of the semi-axes, with ax2 ≥ ay2 ≥ b2 > 0, in the square of any one unit.

        Returns
        -------
        Ellipsoid
            The ellipsoid with the semi-axes √ax2, √ay2 and √b2.

        Raises
        ------
        InputError
            If a square is not a positive number, if they are in another order, or if ax/b exceeds
            1,000.

        Examples
        --------
        >>> import triaxmp as tx
        >>> float(tx.Ellipsoid.from_squares(2, 1, "1/2").ax)
        1.4142135623730951
        """
        ellipsoid = cls.__new__(cls)
        ellipsoid._set_squares(_checked_axes((ax2, ay2, b2), ("ax2", "ay2", "b2")))
        return ellipsoid

    @classmethod
    def from_flattening(cls, a: Value, f: Value) -> Ellipsoid:
        """Make an oblate spheroid from its equatorial radius and its flattening.

        Parameters
        ----------
        a : number or str
            The equatorial radius, in any unit.
        f : number or str
            The flattening (a - b)/a, from 0 to 0.999. Give it as a ratio, as in "1/298.257223563",
            to keep it exact.

        Returns
        -------
        Ellipsoid
            The ellipsoid with ax = ay = a and b = a·(1 - f).

        Raises
        ------
        InputError
            If ``a`` is not positive or ``f`` is out of range. For a negative flattening, the
            message tells how to set up the prolate body.

        Examples
        --------
        >>> import triaxmp as tx
        >>> tx.Ellipsoid.from_flattening(6378137, "1/298.257223563") == tx.Ellipsoid.named("wgs84")
        True
        """
        radius = exact(a, "a")
        flattening = exact(f, "f")
        if radius <= 0:
            raise InputError(f"a = {quoted(a)}: must be positive")
        if flattening < 0:
            advice = _prolate_advice(radius * (1 - flattening), radius, "semi-axes")
            raise InputError(f"f = {quoted(f)}: must not be negative; {advice}")
        if flattening >= 1:
            raise InputError(f"f = {quoted(f)}: a flattening must be below 1, as in '1/298.257'")
        return cls(radius, radius, radius * (1 - flattening))

    @classmethod
    def from_shape(cls, ay: Value, e2: Value, k2: Value, kp2: Value) -> Ellipsoid:
        """Make an ellipsoid from the shape parameters that GeographicLib uses.

        Parameters
        ----------
        ay : number or str
            The middle semi-axis, in any unit.
        e2 : number or str
            The squared eccentricity e² = (ax² - b²)/ay². It is 0 for a sphere.
        k2, kp2 : number or str
            The oblateness k² and the prolateness k′², which are in the ratio (ay² - b²) : (ax² -
            ay²). Only their ratio counts, so they need not add up to 1.

        Returns
        -------
        Ellipsoid
            The ellipsoid with that size and shape.

        Raises
        ------
        InputError
            If ``ay`` is not positive, another value is negative, ``k2`` and ``kp2`` are both 0, or
            ``e2`` is so large that b is not real or ax/b exceeds 1,000.

        Examples
        --------
        >>> import triaxmp as tx
        >>> tx.Ellipsoid.from_shape(1, "3/2", 1, 2)
        Ellipsoid.from_squares('2', '1', '0.5')
        """
        given = {"ay": ay, "e2": e2, "k2": k2, "kp2": kp2}
        numbers = [exact(value, name) for name, value in given.items()]
        middle, eccentricity2, oblateness, prolateness = numbers
        for (name, value), number in zip(given.items(), numbers, strict=True):
            if number < 0 or (name == "ay" and not number):
                least = "be positive" if name == "ay" else "not be negative"
                raise InputError(f"{name} = {quoted(value)}: must {least}")
        if not oblateness + prolateness:
            raise InputError("k2 and kp2 must not both be 0")
        unit = middle**2 * eccentricity2 / (oblateness + prolateness)
        if unit * oblateness >= middle**2:
            raise InputError(
                f"e2 = {quoted(e2)}: e2·k2/(k2 + kp2) must be below 1, or b is not real"
            )
        return cls.from_squares(
            middle**2 + unit * prolateness, middle**2, middle**2 - unit * oblateness
        )

    @classmethod
    def named(cls, name: str | int | Any) -> Ellipsoid:
        """Look up the ellipsoid of a planet, a moon, an asteroid or a reference system.

        Parameters
        ----------
        name : str, int or pyproj.CRS
            The name or the NAIF number (its ID in SPICE) of a body that ``bodies()`` lists. Case
            does not matter. It may also be a coordinate reference system, such as "IAU_2015:49901".
            Those other than WGS 84 need pyproj, from the ``crs`` extra.

        Returns
        -------
        Ellipsoid
            The body's ellipsoid, in metres.

        Raises
        ------
        InputError
            If the name is not known, or if it needs pyproj and that is not installed.

        Examples
        --------
        >>> import triaxmp as tx
        >>> tx.Ellipsoid.named("Phobos")
        Ellipsoid('13000', '11400', '9100')
        >>> tx.Ellipsoid.named(401) == tx.Ellipsoid.named("phobos")
        True
        """
        if is_crs(name):
            return _cached_ellipsoid(crs_of(name).axes)
        if (entry := catalog.find(name)) is None:
            raise catalog.unknown(name)
        return _cached_ellipsoid(entry.axes)

    @classmethod
    def from_pck(cls, path: str | PathLike[str], body: str | int) -> Ellipsoid:
        """Read a body's ellipsoid from a SPICE text kernel of planetary constants (PCK).

        Parameters
        ----------
        path : str or path-like
            The kernel, such as pck00011.tpc.
        body : str or int
            The name or the NAIF number of the body.

        Returns
        -------
        Ellipsoid
            The body's ellipsoid, in metres. The kernel itself has the radii in kilometres.

        Raises
        ------
        InputError
            If the file cannot be read, is not a text kernel, or has no valid radii for the body.

        Examples
        --------
        >>> import triaxmp as tx
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     kernel = pathlib.Path(folder, "phobos.tpc")
        ...     _ = kernel.write_bytes(b"\\\\begindata\\nBODY401_RADII = ( 13.0 11.4 9.1 )")
        ...     tx.Ellipsoid.from_pck(kernel, "phobos")
        Ellipsoid('13000', '11400', '9100')
        """
        from triaxmp.catalog.kernels import radii

        try:
            name, kilometres = radii(path, body)
            return cls(*(exact_text(1000 * exact(radius, name)) for radius in kilometres))
        except InputError as error:
            raise InputError(f"kernel {quoted(str(path), 200)}: {error}") from None

    def axes(self, digits: int = DEFAULT_DIGITS) -> tuple[Real, Real, Real]:
        """Give the three semi-axes as mpmath numbers.

        Parameters
        ----------
        digits : int, default 33
            The number of correct significant digits, from 1 to 100,000.

        Returns
        -------
        tuple of three mpmath.mpf
            ax, ay and b, in their unit.

        Raises
        ------
        InputError
            If ``digits`` is out of range.

        Examples
        --------
        >>> import triaxmp as tx
        >>> [float(axis) for axis in tx.Ellipsoid.from_squares(4, 2, 1).axes()]
        [2.0, 1.4142135623730951, 1.0]
        """
        with working(goal_bits(checked_digits(digits))):
            ax, ay, b = (to_mpf(gmpy2.sqrt(square)) for square in self.squares)
        return ax, ay, b

    def area(self, digits: int = DEFAULT_DIGITS) -> Real:
        """Compute the area of the whole surface, by Carlson's symmetric elliptic integral R_G.

        Parameters
        ----------
        digits : int, default 33
            The number of correct significant digits, from 1 to 100,000.

        Returns
        -------
        mpmath.mpf
            The area, in the square of the unit of the semi-axes.

        Raises
        ------
        InputError
            If ``digits`` is out of range.

        Examples
        --------
        >>> import triaxmp as tx
        >>> float(tx.Ellipsoid(3, 2, 1).area())
        48.88214630258206
        """
        import mpmath

        context = mpmath.mp.clone()  # mpmath's global precision is shared between threads
        context.prec = goal_bits(checked_digits(digits)) + _AREA_BITS
        ax2, ay2, b2 = (context.mpf(int(s.numerator)) / int(s.denominator) for s in self.squares)
        area = 4 * context.pi * context.elliprg(ax2 * ay2, ay2 * b2, b2 * ax2)
        return cast(Real, mpmath.mp.make_mpf(area._mpf_))

    @property
    def ax(self) -> Fraction | Real:
        """The major semi-axis, along x.

        It is an exact ``Fraction`` if it is rational. Otherwise it is an ``mpmath.mpf`` that takes
        on the precision of any calculation that it enters, and has at least 100 digits.
        """
        return square_root(self.squares[0])

    @property
    def ay(self) -> Fraction | Real:
        """The middle semi-axis, along y. Its type is chosen as for ``ax``."""
        return square_root(self.squares[1])

    @property
    def b(self) -> Fraction | Real:
        """The minor semi-axis, along z. Its type is chosen as for ``ax``."""
        return square_root(self.squares[2])

    @cached_property
    def oblate(self) -> bool:
        """Whether this is an oblate spheroid, with ax = ay. The sphere counts as one."""
        return bool(self.squares[0] == self.squares[1])

    @cached_property
    def prolate(self) -> bool:
        """Whether this is a prolate spheroid, with ax > ay = b. Its axis of revolution is x."""
        return bool(self.squares[0] > self.squares[1] == self.squares[2])

    def distance(self, value: Value, name: str = "s") -> Exact:
        """Read a distance along a geodesic exactly, and check it as the solvers do.

        This does not measure the distance between two points. For that, use ``inverse``.

        Parameters
        ----------
        value : number or str
            The distance, in the unit of the semi-axes. It may be negative.
        name : str, default "s"
            What an error message calls the value.

        Returns
        -------
        gmpy2.mpq
            The exact value.

        Raises
        ------
        InputError
            If the value is not a finite number, or its size exceeds 100,000·ax.

        Examples
        --------
        >>> import triaxmp as tx
        >>> tx.Ellipsoid(3, 2, 1).distance(0.1)
        mpq(1,10)
        """
        length = exact(value, name)
        if length * length > MAX_LENGTH**2 * self.squares[0]:
            raise InputError(
                f"{name} = {quoted(value)}: a distance may be at most {MAX_LENGTH:,}·ax, "
                "where ax is the major semi-axis"
            )
        return length

    def rough_ratio(self, length: Number) -> float:
        """Express a length as a multiple of ax, in floating point.

        Parameters
        ----------
        length : gmpy2.mpq, Fraction or int
            An exact length in the unit of the semi-axes, such as ``distance`` returns.

        Returns
        -------
        float
            The size of the length, divided by ax.

        Examples
        --------
        >>> import triaxmp as tx
        >>> tx.Ellipsoid(3, 2, 1).rough_ratio(-6)
        2.0
        """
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
            if root is None or "/" in length:
                with working(128):
                    length += f" ≈ {gmpy2.sqrt(gmpy2.mpfr(square)):.17g}"
            rows.append((name, length, direction))
        return html_table(["semi-axis", "length", "along"], rows, caption="Ellipsoid")


def checked_ellipsoid(ellipsoid: Any) -> Ellipsoid:
    """The argument itself. Anything but an ``Ellipsoid`` raises InputError."""
    if not isinstance(ellipsoid, Ellipsoid):
        raise InputError(
            f"ellipsoid = {quoted(ellipsoid)}: must be an Ellipsoid, "
            "as in Ellipsoid(3, 2, 1) or Ellipsoid.named('earth')"
        )
    return ellipsoid


@dataclass(frozen=True)
class Body:
    """A named body, as ``bodies`` lists it.

    Attributes
    ----------
    ellipsoid : Ellipsoid
        Its shape, in metres.
    source : str
        Where the semi-axes are taken from.
    naif : int or None
        Its NAIF number, which is its ID in SPICE, if it has one.

    Examples
    --------
    >>> import triaxmp as tx
    >>> tx.bodies()["phobos"].naif
    401
    """

    ellipsoid: Ellipsoid
    source: str
    naif: int | None = None


@cache
def _cached_ellipsoid(axes: tuple[Value, Value, Value]) -> Ellipsoid:
    return Ellipsoid(*axes)


@cache
def bodies() -> dict[str, Body]:
    """List the bodies that ``Ellipsoid.named`` knows.

    Returns
    -------
    dict of str to Body
        Each body by its name, with its ellipsoid in metres, its source and its NAIF number.

    Examples
    --------
    >>> import triaxmp as tx
    >>> tx.bodies()["vesta"].ellipsoid
    Ellipsoid('289000', '280000', '229000')
    """
    entries = catalog.entries().items()
    return {
        name: Body(_cached_ellipsoid(axes), source, naif) for name, (axes, naif, source) in entries
    }
