"""The commands that solve one problem or a table of problems, and the command ``bodies``."""

import inspect
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, cast

import click

from triaxmp.cli import options
from triaxmp.cli.delivery import Delivery, tell
from triaxmp.cli.requests import CARTESIAN, Request
from triaxmp.cli.rows import Solved, output_lines
from triaxmp.cli.shapes import Shape
from triaxmp.coordinates.systems import checked_system
from triaxmp.ellipsoid import bodies as named_bodies
from triaxmp.errors import InputError
from triaxmp.files.schema import Row
from triaxmp.files.writers.tables import Table
from triaxmp.numeric.lengths import rational_root
from triaxmp.numeric.notation import exact_text
from triaxmp.numeric.precision import checked_digits
from triaxmp.problems.common.declaration import Problem

if TYPE_CHECKING:
    from triaxmp.regions.settings import Options


class _Call:
    """One command line. ``named`` is the system that the user has named, if any."""

    def __init__(
        self, command: str, system: str, target: str, named: str | None, given: dict[str, Any]
    ) -> None:
        self._shape = Shape.taken_from(given)
        self._system = named
        self._region_file = given.pop("region", None)
        self._region_columns = given.pop("region_columns", None)
        self._plot: str = given.get("plot") or ""
        self._counts = given.pop("count", False)
        flags = {name: given.pop(name) for name in Request._field_defaults if name in given}
        ellipsoid = self._shape.ellipsoid()
        digits = checked_digits(given.pop("digits"))
        self.request = Request(command, ellipsoid, digits, system, target, **flags)
        if self.request.prove and self.request.unroll:
            raise InputError(
                "give --prove or --unroll, not both: the number of turns is not proved"
            )
        # This reports a missing optional dependency before any file is touched.
        self.request.problem.solver.chosen(self.request.prove)
        self._values = given.pop("values")
        self._source = given.pop("source")
        self._columns = given.pop("columns")
        self._encoding = given.pop("encoding")
        self._by = given.pop("by", None)
        self._delivery = Delivery(**given)

    def _region_options(self) -> "Options":
        from triaxmp.regions.settings import Options

        request = self.request
        ellipsoid = request.ellipsoid if self._shape.is_chosen else None
        system = None if self._system is None else request.system
        return Options(ellipsoid, system, request.edges, request.digits)

    def _run_on_vertices(self) -> int:
        from triaxmp.cli.features import Reading, features_in_file, features_in_values
        from triaxmp.cli.regions import solve_regions
        from triaxmp.files.features.model import CountedNotes

        request = self.request
        notes = CountedNotes()
        if self._values:
            found = features_in_values(request, self._values)
        else:
            in_metres = self._shape.in_metres
            reading = Reading(self._source, in_metres, self._columns, self._encoding, self._by)
            found = features_in_file(request, reading, self._delivery, notes)
        vertices = (v for one in found.features for ring in one.boundaries for v in ring.vertices)
        if found.form is None and not any("system" in vertex for vertex in vertices):
            self._shape.warn_of(self._system)
        return solve_regions(request, found, self._region_options(), self._delivery, notes)

    def _take_region(self) -> Callable[[Iterable[Solved]], Iterable[str]] | None:
        """Read --region, whose body and system the points share. Gives the writer of --count, if any."""
        from triaxmp.cli.contains import count_lines
        from triaxmp.cli.features import Reading, region_in_file

        if self._region_file == "-" and not self._values and self._source in (None, "-"):
            raise InputError("the region and the points cannot both come from standard input")
        in_metres = self._shape.in_metres
        reading = Reading(self._region_file, in_metres, self._region_columns, by=self._by)
        region_set, found = region_in_file(
            self.request, reading, self._region_options(), self._delivery
        )
        self.request = self.request._replace(region=region_set)
        for outline in region_set.outlines[:1]:
            system = str(outline.system)
            self.request = self.request._replace(
                ellipsoid=outline.ellipsoid, system=system, target=system
            )
            self._system = system if found.form else self._system
        return partial(count_lines, found.features, self._delivery.form) if self._counts else None

    def _drawing_on_region(self) -> Callable[[Iterable[Solved]], Iterator[Solved]]:
        from triaxmp.cli.contains import drawing
        from triaxmp.plots import checked_path

        return partial(drawing, self.request, str(checked_path(self._plot)))

    def run(self, watch: Any = iter) -> int:
        """Solve and write, and give the exit status. ``watch`` passes the solved rows on."""
        if self._values and self._source is not None:
            raise InputError("give values on the command line or --input, not both")
        if self._values and (self._columns, self._encoding) != (None, None):
            raise InputError(
                "--columns and --encoding are for a table, not for values on the command line"
            )
        if self.request.problem.has_vertices:
            if self._values and self._by is not None:
                raise InputError("--by is for a table, not for values on the command line")
            return self._run_on_vertices()
        summary = None
        if self._region_file is not None:
            summary = self._take_region()
            watch = self._drawing_on_region() if self._plot else watch
        request = self.request
        delivery = self._delivery
        warn = partial(self._shape.warn_of, self._system)
        if not self._values:
            from triaxmp.cli.table import solve_table

            return solve_table(
                request,
                self._source,
                self._shape.in_metres,
                delivery,
                columns=self._columns,
                encoding=self._encoding,
                warn=warn,
                watch=watch,
                summary=summary,
            )
        schema = replace(request.schema, lon_first=request.lon_first)
        row = Row(1, schema.by_position(self._values), {})
        result = request.solve(row.values)
        warn()
        solved = watch([(row, result)])
        lines = output_lines(request, solved, delivery.form, list(row.values), [])
        delivery.write(summary(solved) if summary else lines)
        if gap := request.proof_gap(result):
            tell(gap.message)
        return int(gap is not None and gap.is_failure)


def _row_command(name: str, values: str, *own: options.Decorator) -> options.Decorator:
    command = click.command(name, cls=options.Command)
    argument = click.argument("values", nargs=-1, metavar=f"[{values}]")
    shared = options.digits, options.shape, options.source, options.reading, options.batch
    return options.together(command, argument, *shared, *own, options.lon_first, options.dms)


def command_for(problem: Problem) -> click.Command:
    """Make the command of a problem from its declaration."""

    def command(system: str | None, **rest: Any) -> int:
        return _Call(problem.name, *_one_system(system), rest).run()

    tables = "If no values are given, a table is read from --input or standard input."
    command.__doc__ = f"{inspect.getdoc(problem)}\n\n{tables}"
    flags = [getattr(options, name) for name in ("system", *problem.flags)]
    if problem.solver.prover:
        flags.insert(0, options.prove)
    values = " ".join(problem.columns.layouts[-1]).upper() + (
        " ..." if problem.has_vertices else ""
    )
    decorate = _row_command(problem.name, values, *flags)
    return cast(click.Command, decorate(command))


def _one_system(name: str | None) -> tuple[str, str, str | None]:
    """The system of the input and of the output, and the one that the user has named."""
    system = checked_system("ellipsoidal" if name is None else name)
    return system, system, name


def _system_or_cartesian(name: str) -> str:
    if name.strip().lower() == CARTESIAN:
        return CARTESIAN
    try:
        return checked_system(name)
    except InputError as error:
        if "must be one of" in str(error):
            raise InputError(f"{error}, or cartesian") from None
        raise


@_row_command(
    "convert",
    "LAT LON [HEIGHT] | X Y Z",
    click.option(
        "--from",
        "origin",
        metavar="SYSTEM",
        required=True,
        help="The system of the input: cartesian, ellipsoidal, geodetic, geocentric or parametric. "
        "All but cartesian take modifiers, as in geodetic+west; see --system in 'triaxmp direct --help'.",
    ),
    click.option(
        "--to",
        "target",
        metavar="SYSTEM",
        required=True,
        help="The system of the output, with the same choices as --from.",
    ),
    click.option(
        "--direction",
        is_flag=True,
        help="Also convert a direction, given after the point as an azimuth, or as DX DY DZ if the "
        "input is Cartesian.",
    ),
    options.prove,
)
def convert(origin: str, target: str, **rest: Any) -> int:
    """A point's coordinates in another system.

    Prints latitude, longitude and height, or x, y and z. A height that is left out is 0.

    If no values are given, a table is read from --input or standard input.
    """
    origin, target = map(_system_or_cartesian, (origin, target))
    if origin == target == CARTESIAN:
        raise InputError(
            "--from and --to are both cartesian; one of them must be a system of angles"
        )
    return _Call("convert", origin, target, origin, rest).run()


@_row_command(
    "project",
    "LAT LON | X Y",
    click.option(
        "--reverse", is_flag=True, help="Convert map coordinates X Y to latitude and longitude."
    ),
    options.system,
    options.plot,
)
def project(system: str | None, reverse: bool, **rest: Any) -> int:
    """Jacobi's conformal projection.

    Prints the map coordinates x and y of a point, and the scale of the map there. With --reverse it
    prints latitude, longitude and scale. --plot draws the graticule, and joins the points as a path.

    If no values are given, a table is read from --input or standard input.
    """
    plot = rest["plot"]
    call = _Call("unproject" if reverse else "project", *_one_system(system), rest)
    if plot is None:
        return call.run()
    from triaxmp.plots import checked_path, projection, save

    checked_path(plot)
    request = call.request
    path = []

    def watch(solved: Iterator[Solved]) -> Iterator[Solved]:
        for row, result in solved:
            if not isinstance(result, str):
                x, y = (row.values["x"], row.values["y"]) if reverse else result[:2]
                path.append((x, y))
            yield row, result

    status = call.run(watch)
    save(projection.map_figure(request.ellipsoid, request.system, path, ""), plot)
    return status


@click.command()
@options.output
def bodies(**rest: Any) -> None:
    """The named bodies, with semi-axes and NAIF numbers.

    Lists the bodies that --body accepts, with their semi-axes in metres and the source of those values.
    """
    rows = []
    for name, body in named_bodies().items():
        axes = (exact_text(rational_root(square)) for square in body.ellipsoid.squares)
        rows.append([name, *axes, body.source, str(body.naif or "")])
    table = Table("Semi-axes in metres", ["name", "ax", "ay", "b", "source", "naif"], rows)
    Delivery(**rest).write_tables([table])
