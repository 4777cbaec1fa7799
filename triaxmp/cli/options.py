"""The options that several commands share."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from triaxmp.catalog.crs import crs_of, is_crs
from triaxmp.cli.delivery import tell
from triaxmp.cli.shapes import Shape
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import quoted
from triaxmp.files.writers.tables import FORMATS
from triaxmp.numeric.precision import DEFAULT_DIGITS

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

_NEGATIVE = re.compile(r"(?i)-([0-9.]|inf|nan)")
_PADDING = " "  # a leading space hides a minus sign from the option parser, and numbers ignore it
# The headings of --help, each with the names of its options. Options that are not listed come first.
_GROUPS = {
    "Ellipsoid": "body pck axes squares flattening shape",
    "Angles": "system lon_first dms unroll",
    "Regions": "region region_columns edges",
    "Input": "source columns encoding by",
    "Output": "output form plot projection",
    "Long runs": "jobs scheduler resume",
}


class _Grouped(click.Option):
    """An option that names its own heading, because other commands use its name for something else."""

    def __init__(self, *args: Any, heading: str, **settings: Any) -> None:
        super().__init__(*args, **settings)
        self.heading = heading


def _heading_of(option: click.Option) -> str:
    if isinstance(option, _Grouped):
        return option.heading
    headings = (heading for heading, names in _GROUPS.items() if option.name in names.split())
    return next(headings, "Options")


class Command(click.Command):
    """A command that groups the options in its help, and takes negative values without a ``--``."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        options = [p for p in self.get_params(ctx) if isinstance(p, click.Option)]
        for heading in ("Options", *_GROUPS):
            own = (p for p in options if _heading_of(p) == heading)
            if records := list(filter(None, (p.get_help_record(ctx) for p in own))):
                with formatter.section(heading):
                    formatter.write_dl(records)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with_values = [p for p in self.params if isinstance(p, click.Option) and not p.is_flag]
        value_counts = {name: option.nargs for option in with_values for name in option.opts}
        padded = []
        pending = 0  # how many of the next arguments are values of the last option
        for arg in args:
            padded.append(_PADDING + arg if not pending and _NEGATIVE.match(arg) else arg)
            pending = pending - 1 if pending else value_counts.get(arg, 0)
        return super().parse_args(ctx, padded)

    def invoke(self, ctx: click.Context) -> Any:
        """A reference system for --body also gives the kind of latitude, unless --system does."""
        body = ctx.params.get("body")
        if (
            "system" in ctx.params
            and is_crs(body)
            and ctx.get_parameter_source("system") is ParameterSource.DEFAULT
        ):
            crs = crs_of(body)
            ctx.params["system"] = crs.system
            tell(
                f"the system {crs.system} is taken from the CRS {quoted(crs.name, 80)}; see --system"
            )
        return super().invoke(ctx)


def together(*decorators: Decorator) -> Decorator:
    def apply(function: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


def choice(names: Any) -> click.Choice[str]:
    return click.Choice(list(names), case_sensitive=False)


shape = together(
    click.option(
        "--body",
        metavar="NAME",
        help="A body, by a name or a NAIF number that 'triaxmp bodies' lists, or a coordinate reference "
        "system such as EPSG:4326. Lengths are then in metres.  [default: earth]",
    ),
    click.option(
        "--pck",
        metavar="FILE",
        help="Read the semi-axes of --body from this SPICE planetary constants kernel, in text form.",
    ),
    click.option(
        "--axes",
        nargs=3,
        metavar="AX AY B",
        help="The three semi-axes, largest first, in any unit. Lengths are then in that unit.",
    ),
    click.option(
        "--squares",
        nargs=3,
        metavar="AX2 AY2 B2",
        help="The squares of the semi-axes, for when only those are known exactly.",
    ),
    click.option(
        "--flattening",
        nargs=2,
        metavar="A F",
        help="An oblate spheroid, by its equatorial radius and its flattening, such as 6378137 "
        "1/298.257223563.",
    ),
    click.option(
        "--shape",
        nargs=4,
        metavar="AY E2 K2 KP2",
        help="The ellipsoid in GeographicLib's parameters: the middle semi-axis, the squared "
        "eccentricity, the oblateness and the prolateness.",
    ),
)
digits = click.option(
    "--digits",
    default=DEFAULT_DIGITS,
    metavar="N",
    show_default=True,
    help="The accuracy of the results: lengths are within 10^-N times the major semi-axis, and angles "
    "within 10^-N radians.",
)
system = click.option(
    "--system",
    metavar="NAME",
    help="The kind of latitude and longitude: ellipsoidal (the default), geodetic (as on maps of the "
    "Earth), geocentric, parametric, planetocentric (geocentric+360) or planetographic (geodetic+360, "
    "which needs +west or +east). Modifiers may follow, as in geodetic+west+360. They are +west or "
    "+east (the way in which longitudes increase), +360 (print from 0 to 360), +lon0=DEG (the longitude "
    "of the major axis), and +x-pole, +normal and +half-angle, which the manual's conventions explain.",
)
lon_first = click.option(
    "--lon-first",
    is_flag=True,
    help="Put longitude before latitude, in the output and in input that has no header.",
)
dms = click.option("--dms", is_flag=True, help="Print angles as degrees:minutes:seconds.")
unroll = click.option(
    "--unroll",
    is_flag=True,
    help="Let angles continue past ±180 and ±90 along the geodesic, so that they count its whole turns.",
)
full = click.option(
    "--full",
    cls=_Grouped,
    heading="Output",
    is_flag=True,
    help="In text output, print both ends and the length: beta0 lam0 alpha0 beta1 lam1 alpha1 s, as "
    "GeographicLib's Geod3Solve -f does.",
)
prove = click.option(
    "--prove",
    is_flag=True,
    help="Prove the error bound by interval arithmetic, and print only the digits that are proved. "
    "This is slower, and needs the proof extra.",
)
source = click.option(
    "--input",
    "source",
    metavar="FILE",
    help="Read the input from this table, such as a CSV file. Use - for standard input.",
)
by = click.option(
    "--by",
    metavar="COLUMN",
    help="Start a new polygon when this column changes. Use - to turn that off.",
)
edges = click.option(
    "--edges",
    type=choice(["geodesic", "linear"]),
    metavar="KIND",
    help="How the vertices are joined: geodesic (the default) for shortest paths, or linear for lines "
    "that are straight in longitude and latitude, as on a map.",
)
region = together(
    click.option(
        "--region",
        metavar="FILE",
        required=True,
        help="The file of polygons, as GeoJSON, WKT or a table of vertices.",
    ),
    click.option(
        "--region-columns",
        metavar="NAMES",
        help="Name the columns of --region if it is a table, in the same way as --columns.",
    ),
    by,
)
count = click.option(
    "--count",
    cls=_Grouped,
    heading="Regions",
    is_flag=True,
    help="Print the number of points in each polygon, instead of a row for each point.",
)
reading = together(
    click.option(
        "--columns",
        metavar="NAMES",
        help="Say what the columns of the input are. Either name all in order, with - for one to "
        "ignore, as in lon,lat,-,height_ft, or pick some by title or number, as in lat=Y,lon=2.",
    ),
    click.option(
        "--encoding",
        metavar="NAME",
        help="The text encoding of the input, such as cp1251. By default it is detected.",
    ),
)


def output_in(*more: str) -> Decorator:
    """The options --output and --format. ``more`` adds formats to those of a table."""
    forms = (*FORMATS, *more)
    return together(
        click.option(
            "--output",
            type=click.Path(path_type=Path, readable=False),
            metavar="FILE",
            help="Write to this file instead of standard output. Its suffix chooses the format.",
        ),
        click.option(
            "--format",
            "form",
            type=choice(forms),
            metavar="NAME",
            help=f"The output format: {', '.join(forms[:-1])} or {forms[-1]}.",
        ),
    )


output = output_in()
batch = together(
    output,
    click.option(
        "--jobs",
        type=int,
        default=1,
        show_default=True,
        metavar="N",
        help="Share the work among N processes.",
    ),
    click.option(
        "--scheduler",
        metavar="ADDRESS",
        help="Run on the Dask cluster whose scheduler is at this address, such as tcp://HOST:8786.",
    ),
    click.option(
        "--resume",
        is_flag=True,
        help="Continue an interrupted run. Give the same input, options and --output as before.",
    ),
)
plot = click.option(
    "--plot",
    metavar="FILE",
    help="Also save a plot in this PNG, SVG or PDF file. This needs the plot extra.",
)
sample = click.option(
    "--sample",
    type=int,
    metavar="K",
    help="Use only K cases of each group or subgroup of the paper's test sets.",
)
groups = click.option(
    "--groups",
    metavar="LIST",
    help="Use only these parts of the paper's test sets: groups 1 to 10 of its points, or subgroups of "
    "its geodesics, as in A.1,D,E.",
)
PRECISION_HELP = (
    "The working precisions, separated by commas. Each is a number of decimal digits, a number of bits "
    "such as 64b, or float64, long-double (which the paper calls double) or quad."
)


def listed(text: str | None) -> list[str] | None:
    """The items of an option whose value is a list separated by commas."""
    return None if text is None else [item.strip() for item in text.split(",")]


def ellipsoid_from(axes: tuple[str, ...] | None, body: str | None) -> Ellipsoid:
    return Shape(axes, body).ellipsoid()
