"""The command for points along one geodesic."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import click
from gmpy2 import mpq

from triaxmp.cli import options
from triaxmp.cli.delivery import Delivery, open_source, tell, tell_all
from triaxmp.cli.rows import for_text, in_format, text_line
from triaxmp.cli.shapes import Shape
from triaxmp.coordinates.systems import System, system_of
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import InputError
from triaxmp.files.schema import PATH, angle_kind, path_fields, schema_of
from triaxmp.files.writers import geojson
from triaxmp.geodesic import antimeridian
from triaxmp.geodesic.between import Path, between
from triaxmp.geodesic.direct.line import Line
from triaxmp.geodesic.direct.line import line as geodesic_line
from triaxmp.numeric.exact import exact
from triaxmp.numeric.notation import Notation, exact_text
from triaxmp.numeric.precision import MAX_DIGITS, to_rational
from triaxmp.numeric.types import Number
from triaxmp.problems.direct import PROBLEM as DIRECT
from triaxmp.records import GeodesicPoint

_POINTS = 101
_PLOT_DIGITS = 6
_PLOT_POINTS_PER_RADIUS = 40
_MOST_PLOT_POINTS = 20_000


class _LineInput(NamedTuple):
    """The exact inputs of the command, with longitudes counted east or west as the system has them.

    There is either an azimuth or a target. The points are at the ``distances`` if any are given.
    """

    ellipsoid: Ellipsoid
    system: System
    start: tuple[Number, Number]
    azimuth: Number
    target: tuple[Number, Number] | None
    length: Number
    distances: list[Number] | None

    def path(self, digits: int, unroll: bool = False) -> Line | Path:
        settings: dict[str, Any] = {"system": str(self.system), "digits": digits, "unroll": unroll}
        if self.target:
            return between(self.ellipsoid, *self.start, *self.target, **settings)
        return geodesic_line(self.ellipsoid, *self.start, self.azimuth, **settings)

    def points(self, path: Line | Path, count: int) -> Iterator[GeodesicPoint]:
        if self.distances:
            return map(path.at, self.distances)
        if isinstance(path, Path):
            return path.iter_sample(count)
        return path.iter_sample(self.length, count)

    def eastward(self) -> "_LineInput":
        if not self.system.west:
            return self
        target = (self.target[0], -self.target[1]) if self.target else None
        system = self.system._replace(west=False, lon0=-self.system.lon0)
        return self._replace(system=system, start=(self.start[0], -self.start[1]), target=target)


def _distances(
    listed: str | None, source: str | None, shape: Shape, delivery: Delivery
) -> list[Number] | None:
    ellipsoid = shape.ellipsoid()
    if listed is not None:
        items = listed.split("," if "," in listed else None) or [""]
        return [ellipsoid.distance(item, "distance") for item in items]
    if source is None:
        return None
    from triaxmp.files.notes import at_line
    from triaxmp.files.reader import Reader

    schema = schema_of("s", path_fields).on(ellipsoid, "")
    with open_source(source) as stream:
        delivery.protect(stream)
        reader = Reader(stream, replace(schema, in_metres=schema.in_metres or shape.in_metres))
        found = []
        for row in reader:
            with at_line(row.line):
                if row.error or row.values.keys() != {"s"}:
                    advice = "a line has one ellipsoid and one system; give them as options"
                    raise InputError(row.error or advice)
                found.append(ellipsoid.distance(row.values["s"]))
    tell_all(reader.notes)
    if not found:
        raise InputError("the input has no rows")
    return found


def _line_input(
    ellipsoid: Ellipsoid,
    system: System,
    values: Sequence[str],
    to: Sequence[str],
    distances: list[Number] | None,
    lon_first: bool,
) -> _LineInput:
    fields = DIRECT.columns.required[: 2 if to else 3 if distances else 4]
    if len(values) != len(fields):
        expected = f"{len(fields)} values ({' '.join(fields)})"
        raise InputError(f"expected {expected}, but found {len(values)}")
    if to:
        fields += ("beta1", "lam1")
    schema = replace(DIRECT.columns, layouts=(fields,), lon_first=lon_first)
    texts = schema.by_position([*values, *to])
    given = {field: exact(text, field, angle_kind(field)) for field, text in texts.items()}
    given |= {field: system.longitude(texts[field], field) for field in texts if "lam" in field}
    target = (given["beta1"], given["lam1"]) if to else None
    length = ellipsoid.distance(texts["s"]) if "s" in texts else None
    start = given["beta0"], given["lam0"]
    return _LineInput(ellipsoid, system, start, given.get("alpha0"), target, length, distances)


def _as_geojson(request: _LineInput, digits: int, count: int, unroll: bool) -> Iterable[str]:
    if request.system.base not in ("geodetic", "geocentric"):
        raise InputError(
            f"GeoJSON needs --system geodetic or geocentric, not {request.system.base}"
        )
    from triaxmp.regions.settings import greenwich_note

    if note := greenwich_note("GeoJSON", request.ellipsoid, request.system):
        tell(note)
    request = request.eastward()
    points = request.points(request.path(digits, unroll=True), count)
    finer = request.path(min(antimeridian.finer_digits(digits), MAX_DIGITS), unroll=True)
    axes = [to_rational(axis) for axis in request.ellipsoid.axes(digits + 3)]
    notation = Notation(digits, request.ellipsoid.squares[0], None)
    chart = antimeridian.PathOnMap(finer.at, digits, axes[0])
    show = notation.angle
    pieces = [chart.whole(points)] if unroll else chart.pieces(points)
    system = str(request.system._replace(from_zero=False))
    properties = {"semi_axes": list(map(notation.length, axes)), "system": system}
    positions = [[(show(vertex.lon), show(vertex.lat)) for vertex in piece] for piece in pieces]
    return geojson.feature(positions, properties)


def _as_table(
    request: _LineInput,
    path: Line | Path,
    count: int,
    form: str,
    dms: bool,
    lon_first: bool,
    full: bool,
) -> Iterable[str]:
    names = ["s", *DIRECT.results]
    rows = ([point.text("s"), *DIRECT.cells(point, dms)] for point in request.points(path, count))
    if form != "text":
        return in_format(names, rows, form, lon_first)
    given = zip(PATH, (*request.start, request.azimuth), strict=False)
    start = {name: for_text(name, exact_text(v), dms) for name, v in given if v is not None}
    start |= {"alpha0": path.text("alpha0", dms=dms)} if isinstance(path, Path) else {}
    fields = PATH if full else DIRECT.results[:3]
    cells = (start | dict(zip(names, row, strict=True)) for row in rows)
    return (text_line(row, fields, lon_first) for row in cells)


def _draw(request: _LineInput, plot: str, in_projection: bool) -> None:
    """Save a plot of the geodesic, from more points than are printed, so that it looks smooth."""
    from triaxmp.plots import paths, projection, save

    ellipsoid = request.ellipsoid
    path = request.path(_PLOT_DIGITS)
    ends = request.distances or [
        0,
        to_rational(path.s) if isinstance(path, Path) else request.length,
    ]
    first, last = (min(ends), max(ends)) if request.distances else ends
    radii = ellipsoid.rough_ratio(mpq(last - first)) * float(ellipsoid.ax / ellipsoid.b)
    count = min(200 + int(_PLOT_POINTS_PER_RADIUS * radii), _MOST_PLOT_POINTS)
    spaced = None
    if request.distances:
        spaced = [first + mpq(last - first) * i / (count - 1) for i in range(count)]
    drawn = list(request._replace(distances=spaced).points(path, count))
    title = "From ({:.12}, {:.12})".format(*map(exact_text, request.start))
    if request.target:
        title += " to ({:.12}, {:.12})".format(*map(exact_text, request.target))
    else:
        title += f", azimuth {exact_text(request.azimuth):.12}, length {exact_text(mpq(last - first)):.16}"
    if in_projection:
        save(projection.geodesic_figure(ellipsoid, str(request.system), drawn, title), plot)
    else:
        save(paths.path_figure(ellipsoid, drawn, title), plot)


@click.command(cls=options.Command)
@click.argument("values", nargs=-1, metavar="BETA0 LAM0 [ALPHA0 [S]]")
@click.option(
    "--to",
    nargs=2,
    metavar="BETA1 LAM1",
    help="Follow the shortest path to this latitude and longitude. Leave out ALPHA0 and S.",
)
@click.option(
    "--points",
    type=int,
    metavar="N",
    help=f"The number of equally spaced points, including both ends.  [default: {_POINTS}]",
)
@click.option(
    "--distances",
    metavar="LIST",
    help="Give the points at these distances from the start, as in 0,10,25. Leave out S.",
)
@click.option(
    "--input",
    "source",
    metavar="FILE",
    help="Read those distances from a table with the column s. Use - for standard input.",
)
@options.digits
@options.shape
@options.together(options.system, options.lon_first, options.dms, options.unroll)
@options.output_in("geojson")
@options.together(options.full, options.plot)
@click.option(
    "--projection",
    is_flag=True,
    help="With --plot, draw the path in Jacobi's conformal projection.",
)
def line(
    values: Sequence[str],
    to: Sequence[str] | None,
    points: int | None,
    distances: str | None,
    source: str | None,
    digits: int,
    system: str | None,
    lon_first: bool,
    dms: bool,
    unroll: bool,
    full: bool,
    plot: str | None,
    projection: bool,
    **rest: Any,
) -> None:
    """Points along a geodesic, or a shortest path.

    The geodesic starts at latitude BETA0 and longitude LAM0 with azimuth ALPHA0, and has the length S.
    Prints the latitude, longitude and azimuth at each point (beta1 lam1 alpha1). CSV and JSON Lines
    add its distance s from the start, and its Cartesian coordinates x1 y1 z1.
    """
    shape = Shape.taken_from(rest)
    if rest["form"] is None and rest["output"] and rest["output"].suffix.lower() == geojson.SUFFIX:
        rest["form"] = "geojson"
    ellipsoid = shape.ellipsoid()
    delivery = Delivery(**rest, plot=plot)
    if sum(option is not None for option in (points, distances, source)) > 1:
        raise InputError("give only one of --points, --distances and --input")
    if projection and plot is None:
        raise InputError("--projection needs --plot FILE")
    own = system_of("ellipsoidal" if system is None else system)
    listed = _distances(distances, source, shape, delivery)
    request = _line_input(ellipsoid, own, values, to or (), listed, lon_first)
    count = _POINTS if points is None else points
    if plot is not None:
        from triaxmp.plots import checked_path

        checked_path(plot)
    if delivery.form == "geojson":
        if dms:
            raise InputError("GeoJSON has decimal degrees: leave out --dms")
        lines = _as_geojson(request, digits, count, unroll)
    else:
        path = request.path(digits, unroll)
        lines = _as_table(request, path, count, delivery.form, dms, lon_first, full)
    shape.warn_of(system)
    delivery.write(lines)
    if plot is not None:
        _draw(request, plot, projection)
