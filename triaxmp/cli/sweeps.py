"""The commands that study a method: sweep and explain."""

import ctypes
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from dataclasses import dataclass
from typing import Any, BinaryIO

import click

from triaxmp.batch.runner import Runner
from triaxmp.cli import options
from triaxmp.cli.delivery import Delivery, open_source, tell, tell_all
from triaxmp.cli.shapes import Shape
from triaxmp.coordinates.systems import system_of
from triaxmp.errors import InputError, quoted
from triaxmp.files.arguments import read_arguments
from triaxmp.files.notes import at_line
from triaxmp.files.radians import in_degrees
from triaxmp.files.reader import Reader
from triaxmp.files.schema import angle_kind, own_ellipsoid
from triaxmp.geodesic.direct.growth import bits_for_inputs
from triaxmp.numeric.exact import exact
from triaxmp.studies import error_maps, explanation, search, tolerance
from triaxmp.studies import sweep as sweeping
from triaxmp.studies.case_choice import CaseChoice
from triaxmp.studies.cases import Case
from triaxmp.studies.methods.choosing import methods_of
from triaxmp.studies.methods.method import Method
from triaxmp.studies.methods.programs import Program
from triaxmp.studies.outcomes import Setting
from triaxmp.studies.study import (
    DEFAULT_PRECISION,
    DEFAULT_STEPS,
    Study,
    chosen_formats,
    settings_of,
)
from triaxmp.studies.subjects.base import Subject
from triaxmp.studies.subjects.formula import MEASURES
from triaxmp.studies.subjects.known import kinds, subject_of

_METHOD_HELP = "FILE.py:FUNCTION, which is run, or one of ours, such as exact, bektas, rk4 or gbs6."
_PRECISION_HELP = "Digits, bits as in 64b, native, float32, float64, long-double or quad."
_TOLERANCE_DIGITS = 300  # to which a table's own systems are converted, where no precision is given
_WORST_ON_A_MAP = 5
_STDOUT = 1
_STDERR = 2
# The options that each way of sweeping has no use for.
_NOT_WITH = {
    "--tolerance": ("precision", "trials", "commands"),
    "--search": ("source", "groups", "sample", "plot"),
    "--map": ("source", "groups", "sample", "plot", "ranges", "seed", "trials", "truth", "measure"),
    "a plain sweep": ("trials",),
}


def _step_counts(text: str) -> list[int]:
    counts = [exact(item, "steps") for item in text.split(",")]
    if any(count.denominator != 1 for count in counts):
        raise InputError(f"steps = {quoted(text)}: must be whole numbers, as in 100,1000")
    return [int(count) for count in counts]


def _table_cases(
    subject: Subject, method: Method, stream: BinaryIO, digits: int, *reading: str | None
) -> Iterator[Any]:
    """The cases in a table. A row's own system, or radians, are converted to ``digits`` digits."""
    schema = subject.table_schema()
    if schema is None:
        yield from read_arguments(stream, subject.argument_names(method), reading[1])
        return
    reader = Reader(stream, schema.on(subject.ellipsoid, str(subject.system)), *reading)
    for row in reader:
        with at_line(row.line):
            if row.error:
                raise InputError(row.error)
            ellipsoid = own_ellipsoid(row.values) or subject.ellipsoid
            bits = bits_for_inputs(ellipsoid, digits, row.values.get("s"))
            system = system_of(row.values.get("system") or subject.system)
            given = in_degrees(row.values, bits)
            fields = [field for field in (*schema.required, *schema.optional) if field in given]
            values = [
                system.longitude(given[field], field)
                if angle_kind(field) == "longitude"
                else given[field]
                for field in fields
            ]
            case = Case(ellipsoid, subject.checked_case(method, ellipsoid, values))
            yield subject.case_in_system(case, system, bits)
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


@contextmanager
def _printing_aside() -> Iterator[None]:
    """What a method prints goes to standard error, also from compiled code or from a worker."""
    with ExitStack() as stack:
        sys.stdout.flush()
        with suppress(OSError):  # either stream may be closed
            original = os.dup(_STDOUT)
            stack.callback(os.close, original)
            os.dup2(_STDERR, _STDOUT)
            stack.callback(os.dup2, original, _STDOUT)
        if os.name == "posix":  # C holds back what is printed to a pipe or a file
            stack.callback(ctypes.CDLL(None).fflush, None)
        stack.enter_context(redirect_stdout(sys.stderr))
        yield


@dataclass
class _Sweeps:
    """The ways of sweeping, which return the exit status. ``options`` are those that all studies take."""

    subject: Subject
    settings: list[Setting]
    choice: CaseChoice
    options: dict[str, Any]
    runner: Runner
    delivery: Delivery

    def plain(self, plot: str | None) -> int:
        methods, formats, counts = (
            list(dict.fromkeys(one)) for one in zip(*self.settings, strict=True)
        )
        with _printing_aside():
            result = sweeping.sweep(
                self.subject.name,
                formats,
                counts,
                methods=methods,
                runner=self.runner,
                **self.choice._asdict(),
                **self.options,
            )
        if self.delivery.for_machines:
            tell_all(result.notes)
        self.delivery.write_tables([result.table()])
        if plot is not None:
            result.plot(plot)
        return 0

    def for_tolerance(self, limit: str, plot: str | None) -> int:
        with Study(self.subject, self.runner) as study:
            with _printing_aside():
                choice = tolerance.repeatable(study, self.settings[0].method, self.choice)
                searches = [
                    tolerance.BitsSearch(study, setting.method, setting.steps, limit, choice)
                    for setting in self.settings
                ]
                table, are_enough = tolerance.tolerance_table(searches)
            self.delivery.write_study(table)
            if plot is not None:
                tallies = {key: tally for one in searches for key, tally in one.tallies.items()}
                with _printing_aside():
                    rows = sweeping.rows_of(study, tallies)
                sweeping.Sweep(self.subject.name, rows, "").plot(plot)
        return 0 if are_enough else 1

    def search(self, trials: int) -> int:
        options: dict[str, Any] = self.options | {
            "ranges": self.choice.ranges,
            "seed": self.choice.seed,
        }
        options |= {"trials": trials, "runner": self.runner}
        with _printing_aside():
            found = [
                search.worst_case(self.subject.name, method, format.label, steps=steps, **options)
                for method, format, steps in self.settings
            ]
        self.delivery.write_study(search.worst_case_table(found))
        return 0

    def map(self, path: str) -> int:
        from triaxmp.plots import save, studies

        options: dict[str, Any] = self.options | {"kind": self.subject.name, "runner": self.runner}
        with _printing_aside():
            maps = [
                error_maps.error_map(method, format.label, steps=steps, **options)
                for method, format, steps in self.settings
            ]
        worst = None if self.delivery.for_machines else _WORST_ON_A_MAP
        self.delivery.write_study(error_maps.error_map_table(maps, worst))
        save(studies.error_map_figure(maps), path)
        return 0


def _study_options(given: dict[str, Any]) -> dict[str, Any]:
    """The keywords of the studies that a command's options give."""
    shape = Shape.taken_from(given)
    shape.warn_of(given["system"])
    options = {"ellipsoid": shape.ellipsoid(), "system": given["system"] or "ellipsoidal"}
    return options | {
        name: given[name] for name in ("timeout", "truth", "measure") if given[name] is not None
    }


_subject_options = options.together(
    click.option(
        "--timeout", type=float, metavar="SECONDS", help="The most that one call may take."
    ),
    click.option("--truth", metavar="FILE.py:FUNCTION", help="A formula's reference function."),
    click.option(
        "--measure",
        type=options.choice(MEASURES),
        help="Of a formula's error.  [default: relative]",
    ),
    options.system,
    options.shape,
)


def _checked_way(subject: Subject, given: dict[str, Any]) -> str:
    """The way of sweeping that the options choose, if they go together."""
    flags = {name: f"--{name}" for name in given} | {"source": "--input", "ranges": "--range"}
    flags["commands"] = "--run"
    ways = [f"--{way}" for way in ("tolerance", "search", "map") if given[way] not in (None, False)]
    if len(ways) > 1:
        raise InputError(f"give {ways[0]} or {ways[1]}, not both")
    way = ways[0] if ways else "a plain sweep"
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
    if subject.table_schema() is None and (given["columns"], given["groups"]) != (None, None):
        raise InputError(f"--columns and --groups are not for a {subject.name}")
    return way


@click.command(cls=options.Command)
@click.argument("kind", type=options.choice(kinds()), metavar="KIND")
@click.option(
    "--method", "choices", multiple=True, metavar="NAME", help=f"{_METHOD_HELP} Repeat it for more."
)
@click.option(
    "--run",
    "commands",
    multiple=True,
    metavar="COMMAND",
    help="A program that reads one problem a line and prints one answer a line. No shell runs it.",
)
@click.option(
    "--precision",
    metavar="LIST",
    help=f"{_PRECISION_HELP} 53b..113b is a range.  [default: native without ctx; else 15,18,33,50, "
    "or 18 with --search or --map]",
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
@click.option("--map", metavar="FILE", help="Draw the error over two coordinates.")
@options.source
@options.reading
@options.plot
@_subject_options
@options.batch
def sweep(kind: str, choices: Sequence[str], **given: Any) -> int:
    """The true error of a method or a program.

    KIND is a problem: direct, inverse, to-cartesian, from-cartesian, project or unproject. It runs on
    hard and random cases. KIND may also be conversion or geodesic, which run on the paper's cases, or
    formula. --groups, --sample, --range and --input choose other cases.
    """
    study_options = _study_options(given)
    with _printing_aside():
        subject = subject_of(kind, **study_options)
    given |= {name: given[name] or None for name in ("ranges", "commands")}
    way = _checked_way(subject, given)
    picture = given["map"] or given["plot"]
    batch = map(given.get, ("output", "form", "jobs", "scheduler", "resume"))
    delivery = Delivery(*batch, plot=picture)  # type: ignore[misc,arg-type]
    if picture is not None:
        from triaxmp.plots import checked_path

        checked_path(picture)
    named = [*choices, *map(Program, given["commands"] or ())]
    with _printing_aside():
        methods = methods_of(subject, named or subject.default_methods, given["timeout"])
    is_plain = way == "a plain sweep"
    usual = sweeping.DEFAULT_PRECISIONS if is_plain else DEFAULT_PRECISION
    formats = chosen_formats(given["precision"], usual, methods)
    counts = list(sweeping.DEFAULT_STEP_COUNTS) if is_plain else [DEFAULT_STEPS]
    counts = counts if given["steps"] is None else _step_counts(given["steps"])
    stored = {name: given[name] for name in ("groups", "sample", "ranges", "seed")}
    stored |= {name: given[name] for name in ("system", "timeout", "truth", "measure")}
    stored |= {"ellipsoid": repr(subject.ellipsoid), "steps": counts}
    stored["bits"] = [format.stored for format in formats]
    stored["methods"] = [method.identity for method in methods] if named else None
    stored["way"] = None if is_plain else way
    settings = settings_of(
        methods, formats, sweeping.step_counts(counts) if subject.has_steps else [0]
    )
    groups = options.listed(given["groups"])
    choice = CaseChoice(None, groups, given["sample"], given["ranges"], given["seed"] or 0)
    with ExitStack() as stack:
        if given["source"] is not None:
            delivery.protect(stream := stack.enter_context(open_source(given["source"])))
            digits = _TOLERANCE_DIGITS if way == "--tolerance" else max(formats).digits
            reading = given["columns"], given["encoding"]
            choice = CaseChoice(_table_cases(subject, methods[0], stream, digits + 10, *reading))
        stack.enter_context(_warnings_in_one_line())
        runner = stack.enter_context(delivery.run(command=f"sweep {kind}", **stored))
        sweeps = _Sweeps(subject, settings, choice, study_options, runner, delivery)
        if way == "--tolerance":
            return sweeps.for_tolerance(given["tolerance"], picture)
        if way == "--search":
            trials = given["trials"]
            return sweeps.search(search.DEFAULT_TRIALS if trials is None else trials)
        return sweeps.map(picture) if way == "--map" else sweeps.plain(picture)


@click.command(cls=options.Command)
@click.argument("kind", type=options.choice(kinds()), metavar="KIND")
@click.argument("values", nargs=-1)
@click.option("--method", metavar="NAME", help=f"{_METHOD_HELP}  [default: exact, or rk4]")
@click.option("--precision", help=f"{_PRECISION_HELP}  [default: 18, or float64 without ctx]")
@click.option("--steps", type=int, default=DEFAULT_STEPS, show_default=True, help="Of a geodesic.")
@_subject_options
@options.output
def explain(
    kind: str,
    values: Sequence[str],
    method: str | None,
    precision: str | None,
    steps: int,
    **given: Any,
) -> None:
    """Why a method is wrong on one case.

    KIND is as in sweep, and VALUES are the inputs of the case. Parts the error into truncation and
    round-off, and prints the source with each line's share and the bits that it cancels.
    """
    study_options = _study_options(given)
    delivery = Delivery(given["output"], given["form"])
    subject = subject_of(kind, study_options["ellipsoid"])
    choice = subject.default_methods[:1] if method is None else method
    with _printing_aside(), _warnings_in_one_line():
        (chosen,) = methods_of(subject, choice, given["timeout"])
        why = explanation.explain(kind, chosen, values, precision, steps=steps, **study_options)
    delivery.write_study(why.table())
