"""The commands that study a method: sweep and explain."""

import ctypes
import os
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from dataclasses import dataclass
from typing import Any, BinaryIO, NamedTuple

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
from triaxmp.files.writers.tables import Table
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
from triaxmp.studies.subjects.formula import MEASURES, NO_MAP
from triaxmp.studies.subjects.known import kinds, subject_of

_METHOD_HELP = (
    "Your function, as FILE.py:FUNCTION (the file is run), or the name of a built-in method, "
    "such as exact, bektas, rk4 or gbs6."
)
_PRECISION_HELP = "decimal digits, bits as in 64b, float32, float64, long-double or quad"
# With --tolerance no precision is given, so a table's radians and systems are converted to these digits.
_TOLERANCE_DIGITS = 300
_WORST_ON_A_MAP = 5
_STDOUT = 1
_STDERR = 2
_PLAIN = "a plain sweep"
# The options that each mode of the command has no use for.
_NOT_WITH = {
    "--tolerance": ("precision", "trials", "commands"),
    "--search": ("source", "groups", "sample", "plot"),
    "--map": ("source", "groups", "sample", "plot", "ranges", "seed", "trials", "truth", "measure"),
    _PLAIN: ("trials",),
}


def _step_counts(text: str) -> list[int]:
    counts = [exact(item, "steps") for item in text.split(",")]
    if any(count.denominator != 1 for count in counts):
        raise InputError(f"steps = {quoted(text)}: must be whole numbers, as in 100,1000")
    return [int(count) for count in counts]


def _table_cases(
    subject: Subject,
    method: Method,
    stream: BinaryIO,
    digits: int,
    columns: str | None,
    encoding: str | None,
) -> Iterator[Any]:
    """The cases in a table. A row's own system, or radians, are converted to ``digits`` digits."""
    schema = subject.table_schema()
    if schema is None:
        yield from read_arguments(stream, subject.argument_names(method), encoding)
        return
    reader = Reader(stream, schema.on(subject.ellipsoid, str(subject.system)), columns, encoding)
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


def _flush_c_streams() -> None:
    """The C library buffers what compiled code prints to a pipe or a file."""
    with suppress(OSError):
        ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)


@contextmanager
def _running_user_code() -> Iterator[None]:
    """Keep a method's output out of the results, and print each warning once, in one line.

    Whatever is printed in this block goes to standard error, also from compiled code or from a worker.
    """
    with ExitStack() as stack:
        sys.stdout.flush()
        with suppress(OSError):  # either stream may be closed
            original = os.dup(_STDOUT)
            stack.callback(os.close, original)
            os.dup2(_STDERR, _STDOUT)
            stack.callback(os.dup2, original, _STDOUT)
        stack.callback(_flush_c_streams)
        stack.enter_context(redirect_stdout(sys.stderr))
        stack.enter_context(_warnings_in_one_line())
        yield


class _Result(NamedTuple):
    """What a mode has found: its table, the notes for formats that have no place for them, and its plot."""

    table: Table
    notes: Sequence[str]
    draw: Callable[[str], None] | None = None
    status: int = 0


@dataclass
class _Modes:
    """The four modes of the command. ``options`` are the keywords that all studies take."""

    subject: Subject
    settings: list[Setting]
    choice: CaseChoice
    options: dict[str, Any]
    runner: Runner

    def plain(self) -> _Result:
        methods, formats, counts = (
            list(dict.fromkeys(one)) for one in zip(*self.settings, strict=True)
        )
        result = sweeping.sweep(
            self.subject.name,
            formats,
            counts,
            methods=methods,
            runner=self.runner,
            **self.choice._asdict(),
            **self.options,
        )
        return _Result(result.table(), result.notes, result.plot)

    def for_tolerance(self, limit: str, is_plotted: bool) -> _Result:
        draw = None
        with Study(self.subject, self.runner) as study:
            choice = tolerance.repeatable(study, self.settings[0].method, self.choice)
            searches = [
                tolerance.BitsSearch(study, setting.method, setting.steps, limit, choice)
                for setting in self.settings
            ]
            table, are_enough = tolerance.tolerance_table(searches)
            if is_plotted:
                tallies = {key: tally for one in searches for key, tally in one.tallies.items()}
                draw = sweeping.Sweep(self.subject.name, sweeping.rows_of(study, tallies), "").plot
        return _Result(table, table.notes, draw, status=0 if are_enough else 1)

    def search(self, trials: int | None) -> _Result:
        options: dict[str, Any] = self.options | {
            "ranges": self.choice.ranges,
            "seed": self.choice.seed,
            "trials": search.DEFAULT_TRIALS if trials is None else trials,
            "runner": self.runner,
        }
        found = [
            search.worst_case(self.subject.name, method, format.label, steps=steps, **options)
            for method, format, steps in self.settings
        ]
        table = search.worst_case_table(found)
        return _Result(table, table.notes)

    def map(self, lists_every_point: bool) -> _Result:
        from triaxmp.plots import save, studies

        options: dict[str, Any] = self.options | {"kind": self.subject.name, "runner": self.runner}
        maps = [
            error_maps.error_map(method, format.label, steps=steps, **options)
            for method, format, steps in self.settings
        ]
        table = error_maps.error_map_table(maps, None if lists_every_point else _WORST_ON_A_MAP)
        return _Result(table, table.notes, lambda path: save(studies.error_map_figure(maps), path))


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
        "--timeout",
        type=float,
        metavar="SECONDS",
        help="Count a case as failed if one call takes longer.  "
        "[default: 2, or 20 for the first native call]",
    ),
    click.option(
        "--truth",
        metavar="FILE.py:FUNCTION",
        help="For a formula: the function that gives the true value.",
    ),
    click.option(
        "--measure",
        type=options.choice(MEASURES),
        help="For a formula: how its error is measured.  [default: relative]",
    ),
    options.system,
    options.shape,
)


def _checked_mode(kind: str, given: dict[str, Any]) -> str:
    """The mode that the options choose, if they go together."""
    flags = {name: f"--{name}" for name in given}
    flags |= {"source": "--input", "ranges": "--range", "commands": "--run"}
    modes = [
        f"--{mode}" for mode in ("tolerance", "search", "map") if given[mode] not in (None, False)
    ]
    if len(modes) > 1:
        raise InputError(f"give {modes[0]} or {modes[1]}, not both")
    mode = modes[0] if modes else _PLAIN
    if mode == "--map" and kind == "formula":
        raise InputError(NO_MAP)
    for name in _NOT_WITH[mode]:
        if given[name] is not None:
            raise InputError(f"{flags[name]} does not go with {mode}")
    if given["source"] is None and (given["columns"], given["encoding"]) != (None, None):
        raise InputError("--columns and --encoding are for a table, and need --input")
    if given["source"] is not None and (given["groups"], given["sample"]) != (None, None):
        raise InputError(
            "--groups and --sample choose from the paper's sets, and do not go with --input"
        )
    if given["ranges"] and (given["source"], given["groups"]) != (None, None):
        raise InputError("--range draws the cases, and does not go with --input or --groups")
    return mode


class _Plan(NamedTuple):
    """What a sweep runs. ``stored`` is all that a resumed run must have in common with the first."""

    subject: Subject
    settings: list[Setting]
    stored: dict[str, Any]


def _plan(kind: str, mode: str, study_options: dict[str, Any], given: dict[str, Any]) -> _Plan:
    """Load the methods, which runs their files, and choose their precisions and step counts."""
    subject = subject_of(kind, **study_options)
    if subject.table_schema() is None and (given["columns"], given["groups"]) != (None, None):
        raise InputError(f"--columns and --groups are not for a {subject.name}")
    named = [*given["choices"], *map(Program, given["commands"] or ())]
    methods = methods_of(subject, named or subject.default_methods, given["timeout"])
    usual = sweeping.DEFAULT_PRECISIONS if mode == _PLAIN else DEFAULT_PRECISION
    formats = chosen_formats(given["precision"], usual, methods)
    counts = list(sweeping.DEFAULT_STEP_COUNTS) if mode == _PLAIN else [DEFAULT_STEPS]
    counts = counts if given["steps"] is None else _step_counts(given["steps"])
    stored = {name: given[name] for name in ("groups", "sample", "ranges", "seed")}
    stored |= {name: given[name] for name in ("system", "timeout", "truth", "measure")}
    stored |= {"ellipsoid": repr(subject.ellipsoid), "steps": counts}
    stored["bits"] = [format.stored for format in formats]
    stored["methods"] = [method.identity for method in methods] if named else None
    stored["way"] = None if mode == _PLAIN else mode
    counts = sweeping.step_counts(counts) if subject.has_steps else [0]
    return _Plan(subject, settings_of(methods, formats, counts), stored)


def _case_choice(
    plan: _Plan, mode: str, stream: BinaryIO | None, given: dict[str, Any]
) -> CaseChoice:
    if stream is None:
        groups = options.listed(given["groups"])
        return CaseChoice(None, groups, given["sample"], given["ranges"], given["seed"] or 0)
    highest = max(setting.format for setting in plan.settings)
    digits = (_TOLERANCE_DIGITS if mode == "--tolerance" else highest.digits) + 10
    method = plan.settings[0].method
    return CaseChoice(
        _table_cases(plan.subject, method, stream, digits, given["columns"], given["encoding"])
    )


@click.command(cls=options.Command)
@click.argument("kind", type=options.choice(kinds()), metavar="KIND")
@click.option(
    "--method",
    "choices",
    multiple=True,
    metavar="NAME",
    help=f"{_METHOD_HELP} Repeat it to compare several.",
)
@click.option(
    "--run",
    "commands",
    multiple=True,
    metavar="COMMAND",
    help="Study a program that reads one problem a line and prints one answer a line. "
    "Put the command in double quotes. No shell runs it.",
)
@click.option(
    "--precision",
    metavar="LIST",
    help=f"Precisions, separated by commas: {_PRECISION_HELP}; a range such as 53b..113b; or native, "
    "which runs the method unchanged.  [default: native if the method has no parameter ctx; "
    "otherwise 15,18,33,50, or 18 with --search or --map]",
)
@click.option(
    "--steps",
    metavar="LIST",
    help="For geodesic: the integrator's numbers of steps.  "
    "[default: 10,100,1000,10000; 100 with --search, --tolerance or --map]",
)
@options.groups
@click.option(
    "--sample",
    type=int,
    metavar="K",
    help="How many cases to run, or to take from each group of the paper's test sets.  "
    "[default: 200 for a problem, and otherwise 1000; of the paper's sets, all points or 3 geodesics]",
)
@click.option(
    "--range",
    "ranges",
    nargs=2,
    multiple=True,
    metavar="LOW HIGH",
    help="Choose random cases within these limits. Give it once for each input, in order.",
)
@click.option("--seed", type=int, help="The seed of the random cases.  [default: 0]")
@click.option(
    "--tolerance", metavar="ERROR", help="Find how many bits keep the error within this tolerance."
)
@click.option("--search", is_flag=True, help="Search for the case with the largest error.")
@click.option(
    "--trials", type=int, help=f"How many cases --search tries.  [default: {search.DEFAULT_TRIALS}]"
)
@click.option(
    "--map", metavar="FILE", help="Plot the error over two coordinates, as a PNG, SVG or PDF file."
)
@options.source
@options.reading
@options.plot
@_subject_options
@options.batch
def sweep(kind: str, **given: Any) -> int:
    """Measure the error of your function or program.

    It is run on many cases, at each precision, and compared with reference solutions that have many more
    digits. Prints its largest error and the case that gave it.

    KIND says what it computes. Angles are in degrees, except for conversion.

    \b
    direct          f(lat0, lon0, azimuth0, s) gives lat1, lon1, azimuth1
    inverse         f(lat0, lon0, lat1, lon1) gives azimuth0, azimuth1, s
    to-cartesian    f(lat, lon, height) gives x, y, z
    from-cartesian  f(x, y, z) gives lat, lon, height
    project         f(lat, lon) gives x, y, scale
    unproject       f(x, y) gives lat, lon, scale
    conversion      f(x, y, z, ax, ay, b, ctx) gives beta, lam in radians
    geodesic        f(rates, state, h, ctx) gives the state after one step
    formula         any function of numbers

    The first six are the problems, which run on hard and random cases. The kinds conversion and geodesic
    run on the test sets of the paper by Panou and Korakitis (2019). Choose other cases with --groups,
    --sample, --range or --input.
    """
    study_options = _study_options(given)
    given |= {name: given[name] or None for name in ("ranges", "commands")}
    mode = _checked_mode(kind, given)
    plot = given["map"] or given["plot"]
    delivery = Delivery(
        given["output"],
        given["form"],
        given["jobs"],
        given["scheduler"],
        given["resume"],
        plot=plot,
    )
    if plot is not None:
        from triaxmp.plots import checked_path

        checked_path(plot)
    with ExitStack() as stack:
        stream = None
        if given["source"] is not None:
            stream = stack.enter_context(open_source(given["source"]))
            delivery.protect(stream)
        with _running_user_code():
            plan = _plan(kind, mode, study_options, given)
            # The run stays open past this block, so that its journal is kept if the writing fails.
            runner = stack.enter_context(delivery.run(command=f"sweep {kind}", **plan.stored))
            choice = _case_choice(plan, mode, stream, given)
            modes = _Modes(plan.subject, plan.settings, choice, study_options, runner)
            if mode == "--tolerance":
                result = modes.for_tolerance(given["tolerance"], is_plotted=plot is not None)
            elif mode == "--search":
                result = modes.search(given["trials"])
            elif mode == "--map":
                result = modes.map(lists_every_point=delivery.for_machines)
            else:
                result = modes.plain()
        tell_all(result.notes if delivery.for_machines else ())
        delivery.write_tables([result.table])
        if plot is not None and result.draw:
            result.draw(plot)
    return result.status


@click.command(cls=options.Command)
@click.argument("kind", type=options.choice(kinds()), metavar="KIND")
@click.argument("values", nargs=-1)
@click.option(
    "--method",
    metavar="NAME",
    help=f"{_METHOD_HELP}  [default: exact for conversion, rk4 for geodesic]",
)
@click.option(
    "--precision",
    help=f"The precision: {_PRECISION_HELP}.  "
    "[default: float64 if the method has no parameter ctx; otherwise 18]",
)
@click.option(
    "--steps",
    type=int,
    default=DEFAULT_STEPS,
    show_default=True,
    help="For geodesic: the integrator's number of steps.",
)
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
    """Explain a function's error on one case, line by line.

    KIND is as in sweep, and VALUES are the function's inputs. Splits the error into truncation, which more
    precision would not remove, and round-off. Prints the source with each line's share of the round-off, and
    the bits that its subtractions cancel.
    """
    study_options = _study_options(given)
    delivery = Delivery(given["output"], given["form"])
    subject = subject_of(kind, study_options["ellipsoid"])
    choice = subject.default_methods[:1] if method is None else method
    with _running_user_code():
        (chosen,) = methods_of(subject, choice, given["timeout"])
        why = explanation.explain(kind, chosen, values, precision, steps=steps, **study_options)
    delivery.write_study(why.table())
