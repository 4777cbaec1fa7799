"""Running a problem whose rows are vertices. Each edge is a task, so a large polygon shows progress too."""

import io
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

from gmpy2 import mpq

from triaxmp.cli.delivery import Delivery, open_source, tell, tell_all
from triaxmp.cli.requests import Request
from triaxmp.cli.rows import renamed
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import InputError, TriaxmpError, counted
from triaxmp.files.geojson import geojson_regions, geojson_text
from triaxmp.files.notes import Notes
from triaxmp.files.radians import in_degrees
from triaxmp.files.reader import Reader
from triaxmp.files.regions import Boundary, Region, table_regions
from triaxmp.files.schema import AXES, SETTINGS, own_ellipsoid
from triaxmp.files.understood import described
from triaxmp.files.writers.tables import for_terminal, formatted
from triaxmp.geodesic.direct.growth import bits_for_inputs
from triaxmp.geodesic.figures.area import edge_terms
from triaxmp.geodesic.figures.polygons import Ring, checked_digits, checked_ring, net_area


def regions_in_values(request: Request, values: Sequence[str]) -> list[Region]:
    if len(values) % 2:
        raise InputError(f"expected pairs (lat lon), but found {counted(len(values), 'value')}")
    schema = replace(request.schema, lon_first=request.lon_first)
    vertices = [schema.by_position(values[index : index + 2]) for index in range(0, len(values), 2)]
    return [Region("", {}, [Boundary("", vertices)])]


class Reading(NamedTuple):
    """The options that say how to read a file. ``system`` is None if the user has named none."""

    source: str | None
    columns: str | None
    encoding: str | None
    by: str | None
    system: str | None
    in_metres: bool


def regions_in_file(
    request: Request, reading: Reading, delivery: Delivery, warn: Callable[[], None]
) -> list[Region]:
    with open_source(reading.source) as stream:
        delivery.protect(stream)
        try:
            data = stream.read()
        except OSError as error:
            raise InputError(f"the input could not be read: {error.strerror}") from error
    if (text := geojson_text(data, reading.encoding)) is None:
        schema = request.schema.on(request.ellipsoid, request.angles, request.lon_first)
        schema = replace(schema, in_metres=schema.in_metres or reading.in_metres)
        reader = Reader(io.BytesIO(data), schema, reading.columns, reading.encoding)
        regions = list(table_regions(reader, reading.by))
        tell_all(reader.notes)
        if "system" not in reader.fields:
            warn()
        return regions
    if reading.columns or reading.by:
        raise InputError("--columns and --by are for a table, and do not go with GeoJSON")
    notes = Notes()
    regions = geojson_regions(text, notes.add)
    if reading.system is None:
        notes.add(f"GeoJSON is read as geodetic, on {described(request.ellipsoid)}; see --system")
        for boundary in (boundary for region in regions for boundary in region.boundaries):
            for vertex in boundary.vertices:
                vertex["system"] = "geodetic"
    tell_all(notes.messages)
    return regions


def _ring(request: Request, boundary: Boundary, count: int) -> Ring:
    """One of ``count`` rings whose errors add up."""
    first = boundary.vertices[0]
    for number, vertex in enumerate(boundary.vertices, start=1):
        if any(vertex.get(name) != first.get(name) for name in (*AXES, *SETTINGS)):
            raise InputError(f"vertex {number:,} has another ellipsoid or system than the first")
    ellipsoid = own_ellipsoid(first) or request.ellipsoid
    bits = bits_for_inputs(ellipsoid, request.digits, None)
    rows = (in_degrees(vertex, bits) for vertex in boundary.vertices)
    points = ((row["lat"], row["lon"]) for row in rows)
    ring = checked_ring(ellipsoid, points, first.get("system") or request.system, request.digits)
    return ring._replace(digits=request.digits + math.ceil(math.log10(count)))


def _within(name: str, error: TriaxmpError | str) -> str:
    return f"{name}: {error}" if name else str(error)


def _rings(request: Request, region: Region) -> list[Ring] | str:
    """The exact rings of a region, or its fault."""
    rings = []
    for boundary in () if region.fault else region.boundaries:
        try:
            rings.append(_ring(request, boundary, len(region.boundaries)))
        except InputError as error:
            return _within(boundary.name, error)
    return region.fault or rings


def _tasks(rings: Sequence[Ring]) -> Iterator[list[Any]]:
    for ring in rings:
        squares = list(map(str, ring.ellipsoid.squares))
        for first, second in ring.edges():
            yield [squares, ring.frame, list(map(str, (*first, *second))), ring.goal]


def _measured(task: Sequence[Any]) -> list[str] | str:
    """The terms of an edge as texts, or why it has none."""
    ellipsoid, (lat0, lon0, lat1, lon1) = Ellipsoid.from_squares(*task[0]), map(mpq, task[2])
    try:
        return list(map(str, edge_terms(ellipsoid, task[1], (lat0, lon0), (lat1, lon1), task[3])))
    except TriaxmpError as error:
        return str(error)


def _cells(
    region: Region, rings: list[Ring], results: Iterator[Any], digits: int
) -> list[str] | str:
    """The printed results of a region, or its fault. It takes the results of all its edges."""
    terms = [[result for _, result in islice(results, len(ring.vertices))] for ring in rings]
    polygons = []
    try:
        for boundary, ring, own in zip(region.boundaries, rings, terms, strict=True):
            for index, fault in enumerate(own):
                if isinstance(fault, str):
                    return _within(boundary.name, f"{ring.edge_name(index)}: {fault}")
            polygons.append(ring.polygon((mpq(area), mpq(length)) for area, length in own))
            if boundary.sign > 0 and polygons[-1].text("area").startswith("-"):
                tell(
                    f"{region.name}: {boundary.name}: its smaller side is measured, which is on its right"
                )
        total = net_area(polygons, [boundary.sign for boundary in region.boundaries], digits)
    except TriaxmpError as error:
        return str(error)
    return [total.text("area"), total.text("perimeter")]


def _as_text(row: Sequence[str]) -> str:
    *_, area, perimeter, error = row
    return for_terminal(f"ERROR: {error}") if error else f"{area} {perimeter}"


def solve_regions(request: Request, regions: list[Region], delivery: Delivery) -> int:
    """Write a row for each region, and give the exit status."""
    checked_digits(request.digits)
    prepared = [_rings(request, region) for region in regions]
    rings = [ring for own in prepared if not isinstance(own, str) for ring in own]
    carried = list(dict.fromkeys(name for region in regions for name in region.carried))
    ours, faults = [*request.results, "error"], []

    def rows(results: Iterator[Any]) -> Iterator[list[str]]:
        for region, own in zip(regions, prepared, strict=True):
            cells = own if isinstance(own, str) else _cells(region, own, results, request.digits)
            given = [region.carried.get(name, "") for name in carried]
            if not isinstance(cells, str):
                yield [*given, *cells, ""]
                continue
            if not region.name:  # the values of the command line
                raise InputError(cells)
            faults.append(_within(region.name, cells))
            tell(faults[-1])
            yield [*given, "", "", faults[-1]]
        next(results, None)  # which ends the workers and the progress bar

    with delivery.run(**request.settings) as runner:
        solved = rows(runner.map(_measured, _tasks(rings), sum(len(r.vertices) for r in rings)))
        if delivery.form == "text":
            lines: Iterator[str] = map(_as_text, solved)
        else:
            lines = formatted([*renamed(carried, ours), *ours], solved, delivery.form)
        delivery.write(lines, is_worthless=lambda: len(faults) == len(regions))
    return int(bool(faults))
