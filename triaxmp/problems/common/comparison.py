"""The tools for comparing another program's answer with ours.

Positions and directions are compared as vectors in space, so that the different names of one point
or direction agree. Use them inside ``working(bits)``.
"""

from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any, NamedTuple

import gmpy2
from gmpy2 import mpfr, mpq

from triaxmp.coordinates.surface import Place, place_in_degrees, position_of, shape_of
from triaxmp.coordinates.systems import LatLon, System
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import AccuracyError, InputError
from triaxmp.files.schema import angle_kind
from triaxmp.geodesic.direct.compiled import compiled_end
from triaxmp.geodesic.direct.line import Line, direct, line
from triaxmp.geodesic.direct.track import Start
from triaxmp.numeric.angles import degree, sin_cos, wrapped
from triaxmp.numeric.exact import exact
from triaxmp.numeric.precision import goal_bits, rounded, to_rational
from triaxmp.numeric.types import Number
from triaxmp.numeric.vectors import Vector, difference, each, norm, scaled
from triaxmp.records import Record, Spread

SPARE_DIGITS = 10  # our answers have this many more digits than the ones that they grade
_MERIDIAN = 1e-9  # a geodesic that comes so near the axis, in ax, may seem to pass on either side
SPREADS = {"m12": "reduced_length", "M12": "scale01", "M21": "scale10"}


class Errors(NamedTuple):
    """The errors of one answer, as a problem's ``miss`` returns them.

    Attributes
    ----------
    length : number
        The error of the position or the length, in the unit of the semi-axes.
    direction : number, optional
        The error of the direction, in radians.
    direction_miss : number, default 0
        That error expressed as a length, in the unit of the semi-axes.
    spreads : dict, optional
        The errors of any of "m12", "M12", "M21" and "S12", each in its own unit.

    Examples
    --------
    >>> from triaxmp.problems.common.comparison import Errors
    >>> Errors(0.5).direction_miss
    0
    """

    length: Number
    direction: Number | None = None
    direction_miss: Number = 0
    spreads: dict[str, Number] | None = None

    def miss(self, size: Number) -> Number:
        """The largest of the errors, each expressed as a length.

        Parameters
        ----------
        size : number
            The ellipsoid's ax. The error of a scale is multiplied by it, and that of an area is divided
            by it.

        Returns
        -------
        number
            The miss, in the unit of the semi-axes.

        Examples
        --------
        >>> from triaxmp.problems.common.comparison import Errors
        >>> Errors(0.5, spreads={"M12": 0.25}).miss(3)
        0.75
        """
        return max(self.length, self.direction_miss, spread_miss(self.spreads or {}, size))


def plain_values(given: Mapping[str, Any], system: System) -> dict[str, Number]:
    """Exact numbers, with λ for longitudes, and the usual name for an end unrolled past β = ±90°."""
    values = {}
    for name, value in given.items():
        kind = angle_kind(name)
        if kind == "longitude":
            values[name] = system.lam_of(system.longitude(value, name))
        elif name == "beta1" and system.base == "ellipsoidal":
            values[name] = wrapped(exact(value, name, "unrolled latitude"))
        else:
            values[name] = exact(value, name, kind)
    if abs(values.get("beta1", 0)) > 90:
        values |= {"beta1": wrapped(180 - values["beta1"]), "lam1": -values["lam1"]}
        values |= {name: values[name] + 180 for name in ("alpha1", "back_alpha1") if name in values}
    return values


def exact_fields(record: Record, *names: str) -> list[Number]:
    """Some fields of a record as rationals."""
    fields = record.as_gmpy2()
    return [mpq(fields[name]) for name in names]


def rounded_vector(components: Vector) -> Vector:
    return each(lambda component: mpfr(to_rational(component)), components)


def position_in(record: Any) -> Vector:
    """The Cartesian coordinates in a record, rounded to the current precision of gmpy2.

    Parameters
    ----------
    record : Record
        A result with the fields x, y and z.

    Returns
    -------
    tuple of gmpy2.mpfr
        x, y and z, in the unit of the semi-axes.

    Examples
    --------
    >>> import triaxmp as tx
    >>> from triaxmp.problems.common.comparison import position_in
    >>> float(position_in(tx.to_cartesian(tx.Ellipsoid(3, 2, 1), 0, 0))[0])
    3.0
    """
    fields = record.as_gmpy2()
    return rounded(fields["x"]), rounded(fields["y"]), rounded(fields["z"])


def distance(u: Vector, v: Vector) -> Number:
    """The Euclidean distance between two points, at the current precision of gmpy2.

    Parameters
    ----------
    u, v : tuple of three numbers
        The Cartesian coordinates of the points, in any one unit.

    Returns
    -------
    gmpy2.mpfr
        The distance, in that unit.

    Examples
    --------
    >>> from triaxmp.problems.common.comparison import distance
    >>> float(distance((0, 0, 0), (3, 4, 0)))
    5.0
    """
    return norm(difference(u, v), gmpy2)


def _angle_between(u: Vector, v: Vector) -> Number:
    return 2 * gmpy2.atan2(distance(u, v), distance(u, scaled(v, -1)))


def spread_miss(errors: Mapping[str, Number], size: Number) -> Number:
    """The largest of these errors as a length. That of a scale counts times ax, and of an area over ax."""
    factors = {"m12": 1, "M12": size, "M21": size, "S12": 1 / size}
    return max((error * factors[name] for name, error in errors.items()), default=0)


class Solver(NamedTuple):
    """The function that solves a problem, with its prover if it has one.

    Attributes
    ----------
    function : callable
        It is called as ``function(ellipsoid, *inputs, system=..., digits=...)``, and returns a record.
    prover : str, optional
        The name of its counterpart in ``triaxmp.proved``, which is imported only for a proof.

    Examples
    --------
    >>> import triaxmp as tx
    >>> from triaxmp.problems.common.comparison import Solver
    >>> Solver(tx.inverse, prover="inverse").prover
    'inverse'
    """

    function: Callable[..., Any]
    prover: str = ""

    def chosen(self, prove: bool) -> Any:
        """Choose between the function and its prover.

        Parameters
        ----------
        prove : bool
            Whether a proof is wanted.

        Returns
        -------
        callable
            The prover if one is wanted, and otherwise the function.

        Raises
        ------
        InputError
            If a proof is wanted, and there is no prover.

        Examples
        --------
        >>> import triaxmp as tx
        >>> from triaxmp.problems.common.comparison import Solver
        >>> Solver(tx.inverse).chosen(prove=False) is tx.inverse
        True
        """
        if prove and not self.prover:
            raise InputError(f"{self.function.__name__} has no prover")
        return getattr(import_module("triaxmp.proved"), self.prover) if prove else self.function


def _spread(ellipsoid: Ellipsoid, *start_and_length: Number, **options: Any) -> Spread:
    return line(ellipsoid, *start_and_length[:3], **options).spread(start_and_length[3])


DIRECT = Solver(direct, prover="direct")
SPREAD = Solver(_spread, "spread")


class Comparison:
    """A problem with another program's answer, as exact ``values``, and the tools to compare that with ours.

    Longitudes are converted to λ, and azimuths are as they were written. ``miss_only`` says that only the
    miss is wanted, so a problem may skip work that affects only the ``direction`` of its errors.
    """

    def __init__(
        self,
        ellipsoid: Ellipsoid,
        system: System,
        values: Mapping[str, Number],
        digits: int,
        bits: int,
        prove: bool,
        miss_only: bool = False,
    ) -> None:
        self.ellipsoid = ellipsoid
        self.system = system
        self.values = values
        self.digits = digits
        self.shape = shape_of(ellipsoid, bits)
        self.miss_only = miss_only
        self._prove = prove
        self._options = {"system": str(system.plain), "digits": digits}

    def solve(self, solver: Solver, *given: Number, **options: Any) -> Any:
        """Our own answer to some inputs.

        If proofs are wanted, it is checked against the prover's intervals.
        """
        options |= self._options
        record = solver.function(self.ellipsoid, *given, **options)
        if not self._prove:
            return record
        balls = solver.chosen(prove=True)(self.ellipsoid, *given, **options)
        if left := [field for field in balls.unproved if field != "unique"]:
            raise AccuracyError(f"the proof of {solver.prover} could not prove: {', '.join(left)}")
        margins = import_module("triaxmp.proved").margins(record, balls)
        if wrong := ", ".join(field for field, bits in margins.items() if not bits > 0):
            raise AccuracyError(
                f"our {wrong} from {solver.prover} is outside the promised accuracy; "
                "please report these inputs"
            )
        return record

    def point(self, end: int) -> LatLon:
        """Latitude and λ at the start, 0, or at the end, 1."""
        return self.values[f"beta{end}"], self.values[f"lam{end}"]

    def place(self, point: LatLon) -> Place:
        return place_in_degrees(self.shape, self.system.frame, *point)

    def located(self, point: LatLon) -> Vector:
        """The Cartesian coordinates of a point of the surface."""
        sines = (*sin_cos(point[0]), *sin_cos(point[1]))
        return scaled(position_of(self.shape, self.system.frame, sines), self.shape.size)

    def reached(self, point: LatLon, azimuth: Number, s: Number) -> Vector:
        """The Cartesian coordinates of a geodesic's end. The values are exact, and need no checks."""
        start = Start(self.ellipsoid, self.system.frame, *point, azimuth)
        end = None if self._prove else compiled_end(start, s, self.digits)
        return position_in(end or self.solve(DIRECT, *point, azimuth, s))

    def given(self, *names: str) -> Vector | None:
        """The vector in three columns, if the row has them."""
        if names[0] not in self.values:
            return None
        x, y, z = (mpfr(self.values[name]) for name in names)
        return x, y, z

    def written_azimuths(self, end: int) -> list[Number]:
        """Their azimuths at one end, turned to point forwards."""
        turns = {f"alpha{end}": 0, f"back_alpha{end}": 180}
        return [self.values[name] + turn for name, turn in turns.items() if name in self.values]

    def meanings(self, point: LatLon, azimuth: Number, arrives: bool) -> list[Number]:
        """The true azimuths that a written one can mean.

        A half angle at an arrival can mean two opposite ones.
        """
        true = self.system.true_azimuth(self.ellipsoid, *point, azimuth)
        is_open = arrives and self.system.uses_half_angle(self.ellipsoid, *point)
        return [true, true + 180] if is_open else [true]

    def turn(self, point: LatLon, azimuths: list[Number], tangent: Vector) -> Number:
        """The angle between a tangent and the nearest of some true azimuths at a point."""
        place = self.place(point)
        return min(_angle_between(place.heading(*sin_cos(a)), tangent) for a in azimuths)

    def turn_of_a_result(
        self, theirs: Vector, ours: Vector, tangent: Vector, least: Number, arrives: bool
    ) -> Number:
        """The error of an azimuth whose point was computed too. Each side is lat, λ and azimuth.

        Near an umbilic or a pole, rounding the point turns its north by far more than the rounding. So if
        each of the three angles is near ours, the answer is right, whatever direction in space they give.
        """
        as_vectors = self.turn(theirs[:2], self.meanings(theirs[:2], theirs[2], arrives), tangent)
        names = [ours]
        if self.system.base == "ellipsoidal" and not self.ellipsoid.oblate:
            names.append((180 - ours[0], -ours[1], ours[2] + 180))  # beyond an arc |β| = 90
        as_numbers = min(max(abs(wrapped(gap)) for gap in difference(theirs, n)) for n in names)
        return min(as_vectors, max(as_numbers * degree(), least))

    def spread_errors(self, azimuth: Number, s: Number) -> dict[str, Number] | None:
        """The errors of those of m12, M12, M21 and S12 that the row has. S12 has no prover."""
        errors = {}
        if given := [name for name in SPREADS if name in self.values]:
            true = self.solve(SPREAD, *self.point(0), azimuth, s)
            ours = {name: to_rational(getattr(true, SPREADS[name])) for name in given}
            errors = {name: mpfr(abs(self.values[name] - ours[name])) for name in given}
        if "S12" in self.values and not self._prove:
            errors["S12"] = self._area_error(azimuth, s)
        return errors or None

    def _area_error(self, azimuth: Number, s: Number) -> Number:
        """The error of S12, up to their own last meridian. Over a pole, half the surface is no error."""
        from triaxmp.geodesic.segments.area import area_to_equator

        start = Start(self.ellipsoid, self.system.frame, *self.point(0), azimuth)
        if "beta1" in self.values:
            end = self.point(1)
        else:
            ours = Line(start, self.digits).at(s)
            end = to_rational(ours.lat), to_rational(ours.lon)
        area, half = area_to_equator(start, s, end, goal_bits(self.digits))
        error = abs(self.values["S12"] - area)
        if abs(sin_cos(azimuth)[0] * sin_cos(start.lat)[1]) < _MERIDIAN:
            return abs(gmpy2.remainder(error, half))
        return error

    def errors(
        self, length: Number, turns: list[Number], spreads: dict[str, Number] | None = None
    ) -> Errors:
        """The ``Errors`` of a length and some angles in radians.

        An angle counts as a length by its arc at ax.
        """
        direction = max(turns, default=None)
        return Errors(length, direction, (direction or 0) * self.shape.size, spreads)
