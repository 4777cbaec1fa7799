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
_GUARD = " "  # a leading blank hides a minus sign from the option parser, and numbers ignore it
# The headings of --help. Other options come first.
_GROUPS = {
    "Ellipsoid": "body pck axes squares flattening shape",
    "Angles": "system lon_first dms unroll",
    "Regions": "region region_columns edges count",
    "Tables in": "source columns encoding by",
    "Output": "output form full plot projection",
    "Long runs": "jobs scheduler resume",
}


class Command(click.Command):
    """A command whose values may be negative without a ``--`` before them, with grouped options."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        heading_of = {name: heading for heading, names in _GROUPS.items() for name in names.split()}
        options = [p for p in self.get_params(ctx) if isinstance(p, click.Option)]
        for heading in ("Options", *_GROUPS):
            own = (p for p in options if heading_of.get(p.name or "", "Options") == heading)
            if records := list(filter(None, (p.get_help_record(ctx) for p in own))):
                with formatter.section(heading):
                    formatter.write_dl(records)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with_values = [p for p in self.params if isinstance(p, click.Option) and not p.is_flag]
        takes = {name: option.nargs for option in with_values for name in option.opts}
        guarded, owed = [], 0
        for arg in args:
            guarded.append(_GUARD + arg if not owed and _NEGATIVE.match(arg) else arg)
            owed = owed - 1 if owed else takes.get(arg, 0)
        return super().parse_args(ctx, guarded)

    def invoke(self, ctx: click.Context) -> Any:
        """A reference system for --body also gives the kind of latitude, unless --system does."""
        body, has_system = ctx.params.get("body"), "system" in ctx.params
        if (
            has_system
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
        help="A name or NAIF number of `triaxmp bodies`, or a CRS.  [default: earth]",
    ),
    click.option("--pck", metavar="FILE", help="Take that body from a SPICE text kernel."),
    click.option("--axes", nargs=3, metavar="AX AY B", help="The semi-axes, largest first."),
    click.option("--squares", nargs=3, metavar="AX2 AY2 B2", help="Their exact squares."),
    click.option("--flattening", nargs=2, metavar="A F", help="An oblate spheroid."),
    click.option("--shape", nargs=4, metavar="AY E2 K2 KP2", help="GeographicLib's parameters."),
)
digits = click.option("--digits", default=DEFAULT_DIGITS, show_default=True, help="Correct digits.")
system = click.option(
    "--system",
    metavar="NAME",
    help="ellipsoidal (the default), geodetic, geocentric or parametric, with any of +west +360 "
    "+lon0=DEG +x-pole +normal +half-angle.",
)
lon_first = click.option("--lon-first", is_flag=True, help="Longitude before latitude, in and out.")
dms = click.option("--dms", is_flag=True, help="Print degrees:minutes:seconds.")
unroll = click.option("--unroll", is_flag=True, help="Let angles go on past ±180 and ±90.")
full = click.option("--full", is_flag=True, help="Print the seven columns of Geod3Solve -f.")
prove = click.option("--prove", is_flag=True, help="Print only digits that are proved.")
source = click.option(
    "--input", "source", metavar="FILE", help="A table of problems; - is standard input."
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
    help="geodesic (the default) for shortest paths, or linear for lines that are straight in "
    "longitude and latitude, as on a map.",
)
region = together(
    click.option(
        "--region",
        metavar="FILE",
        required=True,
        help="Polygons as GeoJSON, WKT or a table of vertices.",
    ),
    click.option("--region-columns", metavar="NAMES", help="Its columns, if it is a table."),
    by,
)
count = click.option("--count", is_flag=True, help="Print how many points each polygon holds.")
_COLUMNS_HELP = "Its columns, as in lon,lat,-,height_ft or lat=Y."
reading = together(
    click.option("--columns", metavar="NAMES", help=_COLUMNS_HELP),
    click.option("--encoding", metavar="NAME", help="Its encoding, if the guess is wrong."),
)


def output_in(*more: str) -> Decorator:
    """The options --output and --format, with more formats than those of a table."""
    forms, path = (*FORMATS, *more), click.Path(path_type=Path, readable=False)
    where, listed = "Write here; its suffix chooses the format.", ", ".join(forms) + "."
    return together(
        click.option("--output", type=path, metavar="FILE", help=where),
        click.option("--format", "form", type=choice(forms), metavar="NAME", help=listed),
    )


output = output_in()
batch = together(
    output,
    click.option("--jobs", type=int, default=1, metavar="N", help="Work in N processes."),
    click.option("--scheduler", metavar="ADDRESS", help="Work on a Dask cluster."),
    click.option("--resume", is_flag=True, help="Go on with the unfinished run for --output."),
)
plot = click.option("--plot", metavar="FILE", help="Also draw a PNG, SVG or PDF.")
sample = click.option("--sample", type=int, metavar="K", help="Take K of each group or subgroup.")
groups = click.option(
    "--groups", metavar="LIST", help="Groups 1 to 10 of points, or subgroups such as A.1,D,E."
)
PRECISION_HELP = "Digits, bits as in 64b, float64, long-double (the paper's double) or quad."


def listed(text: str | None) -> list[str] | None:
    """The items of an option that parts them by commas."""
    return None if text is None else [item.strip() for item in text.split(",")]


def ellipsoid_from(axes: tuple[str, ...] | None, body: str | None) -> Ellipsoid:
    return Shape(axes, body).ellipsoid()
