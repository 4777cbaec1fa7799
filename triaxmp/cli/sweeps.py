"""The commands that study a method: sweep and explain."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from typing import Any, BinaryIO

import click

from triaxmp.batch.runner import Runner
from triaxmp.cli import options
from triaxmp.cli.delivery import Delivery, open_source, tell, tell_all
from triaxmp.cli.shapes import Shape
from triaxmp.coordinates.systems import system_of
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import InputError, quoted
from triaxmp.files.arguments import read_arguments
from triaxmp.files.notes import at_line
from triaxmp.files.radians import in_degrees
from triaxmp.files.reader import Reader
from triaxmp.files.schema import own_ellipsoid
from triaxmp.geodesic.direct.growth import bits_for_inputs
from triaxmp.numeric.exact import exact
from triaxmp.numeric.precision import precision_digits, precision_list
from triaxmp.problems import named
from triaxmp.studies import cases, error_maps, explanation, search, tolerance
from triaxmp.studies import sweep as sweeping
from triaxmp.studies.methods.choosing import KINDS, Method, methods_of

_METHOD_HELP = "One of ours, such as exact, bektas, rk4 or gbs6, or FILE.py:FUNCTION, which is run."
_TOLERANCE_DIGITS = 300  # to which a table's own systems are converted, where no precision is given
_WORST_ON_A_MAP = 5
# The options that each way of sweeping has no use for.
_NOT_WITH = {
    "--tolerance": ("precision", "trials"),
    "--search": ("source", "groups", "sample", "plot"),
    "--map": ("source", "groups", "sample", "plot", "ranges", "seed", "trials"),
    "a plain sweep": ("trials",),
}


def _step_counts(text: str) -> list[int]:
    counts = [exact(item, "steps") for item in text.split(",")]
    if any(count.denominator != 1 for count in counts):
        raise InputError(f"steps = {quoted(text)}: must be whole numbers, as in 100,1000")
    return [int(count) for count in counts]


def _table_cases(
    kind: str, stream: BinaryIO, ellipsoid: Ellipsoid, digits: int, *reading: str | None
) -> Iterator[cases.Case]:
    """The cases in a table. A row's own system, or radians, are converted to ``digits`` digits."""
    schema = named("direct" if kind == "geodesic" else "convert").columns
    schema = replace(schema, optional=(), layouts=schema.layouts[:1]).on(ellipsoid, "ellipsoidal")
    reader = Reader(stream, schema, *reading)
    for line, values, _, fault, _ in reader:
        with at_line(line):
            if fault:
                raise InputError(fault)
            own = own_ellipsoid(values) or ellipsoid
            bits = bits_for_inputs(own, digits, values.get("s"))
            given = in_degrees(values, bits)
            system, lon = system_of(values.get("system", "ellipsoidal")), schema.required[1]
            given[lon] = system.longitude(given[lon], lon)
            case = cases.checked_case(own, kind, [given[field] for field in schema.required])
            yield cases.Case(own, cases.in_ellipsoidal(own, str(system), case, bits))
    tell_all(reader.notes)


@contextmanager
def _warnings_in_one_line() -> Iterator[None]:
    told: set[str] = set()

    def show(message: Any, *_: Any, **__: Any) -> None:
        if str(message) not in told:
            told.add(str(message))
            tell(f"warning: {message}")

    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = show
        yield


@dataclass
class _Sweeps:
    """The ways of sweeping, which return the exit status. ``choice`` chooses the cases."""

    methods: list[Method]
    ellipsoid: Ellipsoid
    precisions: list[str]
    counts: list[int]
    choice: dict[str, Any]
    runner: Runner
    delivery: Delivery

    def plain(self, plot: str | None) -> int:
        common: Any = self.choice | {"ellipsoid": self.ellipsoid, "runner": self.runner}
        kind = self.methods[0].kind
        result = sweeping.sweep(kind, self.precisions, self.counts, methods=self.methods, **common)
        if self.delivery.for_machines:
            tell_all(result.notes)
        self.delivery.write_tables([result.table()])
        if plot is not None:
            result.plot(plot)
        return 0

    def _runs(self) -> list[tuple[Method, int]]:
        counts = self.counts if self.methods[0].kind == "geodesic" else [0]
        return [(method, count) for method in self.methods for count in counts]

    def for_tolerance(self, limit: str, plot: str | None) -> int:
        listed = list(cases.chosen_cases(self.methods[0], self.ellipsoid, **self.choice).values)
        searches = [
            tolerance.BitsSearch(method, limit, self.ellipsoid, listed, count, self.runner)
            for method, count in self._runs()
        ]
        table, are_enough = tolerance.tolerance_table(searches)
        self.delivery.write_study(table)
        if plot is not None:
            rows = tuple(row for one in searches for row in one.rows.values())
            sweeping.Sweep(self.methods[0].kind, rows, "").plot(plot)
        return 0 if are_enough else 1

    def search(self, trials: int) -> int:
        common = {name: self.choice[name] for name in ("ranges", "seed")}
        common |= {"ellipsoid": self.ellipsoid, "trials": trials, "runner": self.runner}
        found = [
            search.worst_case(method.kind, method, precision, steps=count, **common)
            for method, count in self._runs()
            for precision in self.precisions
        ]
        self.delivery.write_tables([search.worst_case_table(found)])
        return 0

    def map(self, path: str) -> int:
        from triaxmp.plots import save, studies

        maps = [
            error_maps.error_map(method, precision, ellipsoid=self.ellipsoid, runner=self.runner)
            for method in self.methods
            for precision in self.precisions
        ]
        worst = None if self.delivery.for_machines else _WORST_ON_A_MAP
        self.delivery.write_tables([error_maps.error_map_table(maps, worst)])
        save(studies.error_map_figure(maps), path)
        return 0


def _checked_way(kind: str, given: dict[str, Any]) -> str:
    """The way of sweeping that the options choose, if they go together."""
    flags = {name: f"--{name}" for name in given} | {"source": "--input", "ranges": "--range"}
    ways = [f"--{way}" for way in ("tolerance", "search", "map") if given[way] not in (None, False)]
    if len(ways) > 1:
        raise InputError(f"give {ways[0]} or {ways[1]}, not both")
    way = ways[0] if ways else "a plain sweep"
    if way == "--map" and kind != "conversion":
        raise InputError("--map is for a conversion")
    for name in _NOT_WITH[way]:
        if given[name] is not None:
            raise InputError(f"{flags[name]} does not go with {way}")
    if given["source"] is None and (given["columns"], given["encoding"]) != (None, None):
        raise InputError("--columns and --encoding are for a table, and need --input")
    if given["source"] is not None and (given["groups"], given["sample"]) != (None, None):
        raise InputError(
            "--groups and --sample choose from the paper's sets, and do not go with --input"
        )
    if given["ranges"] and (given["source"], given["groups"]) != (None, None):
        raise InputError("--range draws the cases, and does not go with --input or --groups")
    if kind == "formula" and (given["columns"], given["groups"]) != (None, None):
        raise InputError("--columns and --groups are not for a formula")
    return way


@click.command(cls=options.Command)
@click.argument("kind", type=options.choice(KINDS))
@click.option(
    "--method", "choices", multiple=True, metavar="NAME", help=f"{_METHOD_HELP} Repeat it for more."
)
@click.option(
    "--precision",
    metavar="LIST",
    help=f"{options.PRECISION_HELP} 53b..113b is a range.  [default: 15,18,33,50; 18 with --search or --map]",
)
@click.option(
    "--steps",
    metavar="LIST",
    help="Step counts.  [default: 10,100,1000,10000; 100 with --search or --tolerance]",
)
@options.groups
@options.sample
@click.option(
    "--range",
    "ranges",
    nargs=2,
    multiple=True,
    metavar="LOW HIGH",
    help="Draw the cases from here. Give it once for each of their values.",
)
@click.option("--seed", type=int, help="Of the cases that are drawn.  [default: 0]")
@click.option("--tolerance", metavar="ERROR", help="Find the bits that keep the error within this.")
@click.option("--search", is_flag=True, help="Find the case with the largest error.")
@click.option("--trials", type=int, help=f"Of that search.  [default: {search.DEFAULT_TRIALS}]")
@click.option("--map", metavar="FILE", help="Draw a conversion's error over β and λ.")
@options.source
@options.reading
@options.plot
@options.shape
@options.batch
def sweep(kind: str, choices: Sequence[str], **given: Any) -> int:
    """True error of a method against precision, and against its step count.

    KIND is conversion, geodesic or formula. Runs on the paper's points, or on three geodesics of its
    group E, unless --groups, --sample, --range or --input choose other cases.
    """
    ellipsoid, given["ranges"] = Shape.taken_from(given).ellipsoid(), given["ranges"] or None
    way, picture = _checked_way(kind, given), given["map"] or given["plot"]
    batch = map(given.get, ("output", "form", "jobs", "scheduler", "resume"))
    delivery = Delivery(*batch, plot=picture)  # type: ignore[misc,arg-type]
    if picture is not None:
        from triaxmp.plots import checked_path

        checked_path(picture)
    methods = methods_of(kind, choices or sweeping.DEFAULT_METHODS[kind])
    is_plain = way == "a plain sweep"
    usual = sweeping.DEFAULT_PRECISIONS if is_plain else 18
    all_bits = precision_list(usual if given["precision"] is None else given["precision"])
    counts = list(sweeping.DEFAULT_STEP_COUNTS) if is_plain else [explanation.DEFAULT_STEPS]
    counts = counts if given["steps"] is None else _step_counts(given["steps"])
    settings = {name: given[name] for name in ("groups", "sample", "ranges", "seed")}
    settings |= {"ellipsoid": repr(ellipsoid), "bits": all_bits, "steps": counts}
    settings["methods"] = [method.identity for method in methods] if choices else None
    settings["way"] = None if is_plain else way
    choice = {"cases": None, "groups": options.listed(given["groups"]), "seed": given["seed"] or 0}
    choice |= {name: given[name] for name in ("sample", "ranges")}
    with ExitStack() as stack:
        if given["source"] is not None:
            delivery.protect(stream := stack.enter_context(open_source(given["source"])))
            digits = _TOLERANCE_DIGITS if way == "--tolerance" else precision_digits(max(all_bits))
            reading = given["columns"], given["encoding"]
            if kind == "formula":
                choice["cases"] = read_arguments(stream, cases.names_of(methods[0]), reading[1])
            else:
                choice["cases"] = _table_cases(kind, stream, ellipsoid, digits + 10, *reading)
        stack.enter_context(_warnings_in_one_line())
        runner = stack.enter_context(delivery.run(command=f"sweep {kind}", **settings))
        precisions = [f"{bits}b" for bits in all_bits]
        sweeps = _Sweeps(methods, ellipsoid, precisions, counts, choice, runner, delivery)
        if way == "--tolerance":
            return sweeps.for_tolerance(given["tolerance"], picture)
        if way == "--search":
            trials = given["trials"]
            return sweeps.search(search.DEFAULT_TRIALS if trials is None else trials)
        return sweeps.map(picture) if way == "--map" else sweeps.plain(picture)


@click.command(cls=options.Command)
@click.argument("kind", type=options.choice(KINDS))
@click.argument("values", nargs=-1)
@click.option("--method", metavar="NAME", help=f"{_METHOD_HELP}  [default: exact, or rk4]")
@click.option("--precision", default="18", show_default=True, help=options.PRECISION_HELP)
@click.option(
    "--steps", type=int, default=explanation.DEFAULT_STEPS, show_default=True, help="Of a geodesic."
)
@options.shape
@options.output
def explain(
    kind: str, values: Sequence[str], method: str | None, precision: str, steps: int, **rest: Any
) -> None:
    """Why a method is wrong: each line's share of the round-off.

    KIND is conversion, geodesic or formula. VALUES are BETA LAM, or BETA0 LAM0 ALPHA0 S, or the
    formula's arguments. Prints the method's source, with the shares and the bits that each line cancels.
    """
    ellipsoid, delivery = Shape.taken_from(rest).ellipsoid(), Delivery(**rest)
    (chosen,) = methods_of(kind, sweeping.DEFAULT_METHODS[kind][:1] if method is None else method)
    with _warnings_in_one_line():
        why = explanation.explain(kind, chosen, values, precision, ellipsoid=ellipsoid, steps=steps)
    delivery.write_study(why.table())
