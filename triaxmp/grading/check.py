"""Grading a table of another program's answers."""

import io
from bisect import insort
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import replace
from decimal import Decimal
from importlib import import_module
from itertools import chain, islice
from os import PathLike
from typing import IO, Any, TypeAlias

import triaxmp.problems as problems
from triaxmp.batch.runner import Runner
from triaxmp.coordinates.systems import checked_system
from triaxmp.ellipsoid import Ellipsoid, checked_ellipsoid
from triaxmp.errors import InputError, quoted
from triaxmp.files.named_columns import ColumnNames
from triaxmp.files.reader import Reader, count_rows
from triaxmp.files.rows import MappingRows, Rows
from triaxmp.files.schema import AXES, PATH, Row, Schema
from triaxmp.files.text.lines import EncodedText, opened
from triaxmp.files.understood import described
from triaxmp.grading import hints, recognition
from triaxmp.grading.input_hints import InputTrials
from triaxmp.grading.inputs import FloatType, checked_float_type
from triaxmp.grading.misses import Answer, grade, prove
from triaxmp.grading.report import (
    AreaError,
    Failure,
    Grade,
    Proof,
    Report,
    Scope,
    SpreadError,
    worst_first,
)
from triaxmp.numeric.exact import exact
from triaxmp.numeric.notation import scientific
from triaxmp.numeric.precision import whole_number
from triaxmp.numeric.types import Number, Value
from triaxmp.problems.common.declaration import Problem

Source: TypeAlias = str | PathLike[str] | IO[bytes] | IO[str] | Iterable[Mapping[str, object]]

PROBLEMS = tuple(problem.name for problem in problems.graded())

_WORST = 5  # rows that a report lists
_LAYOUT_SAMPLE = 20  # rows that are read to tell a GeodTest file from a Geod3Test file
_HINT_SAMPLE = 3  # the worst rows, and as many others, on which other conventions are tried
_ROW_SHAPE = (*AXES, "a", "f", "body")


def _checked_tolerance(tolerance: Value | None) -> Decimal | None:
    if tolerance is None:
        return None
    value = exact(tolerance, "tolerance")
    if value < 0:
        raise InputError(f"tolerance = {quoted(tolerance)}: must not be negative")
    return Decimal(scientific(value, 20))


def _rows_of(
    source: Any, schema: Schema, columns: ColumnNames | None, encoding: str | None
) -> Rows:
    if hasattr(source, "read") and isinstance(source.read(0), bytes):
        return Reader(source, schema, columns, encoding)
    if hasattr(source, "to_dict") and hasattr(source, "columns"):  # a pandas DataFrame
        source = source.to_dict("records")
    if isinstance(source, Mapping | bytes) or not isinstance(source, Iterable):
        raise InputError(
            f"file = {quoted(source)}: must be a path, an open file or an iterable of mappings"
        )
    if not isinstance(source, io.IOBase):
        first = list(islice(source := iter(source), 1))
        source = chain(first, source)
        if not any(isinstance(item, str) for item in first):
            return MappingRows(source, schema, columns)
    return Reader(EncodedText(source), schema, columns, "utf-8")


def _named(answer: Answer) -> str:
    return f"line {answer.line}"


def _decimal(text: str | None) -> Decimal | None:
    return None if text is None else Decimal(text)


class _Grading:
    """One run over a table, which keeps account of what is graded and what is not."""

    def __init__(
        self,
        table: Rows,
        ellipsoid: Ellipsoid,
        problem: Problem | None,
        system: str,
        half_angle: bool,
        float_type: FloatType | None,
    ) -> None:
        self._table = table
        self._ellipsoid = ellipsoid
        self._system = system
        self._half_angle = half_angle
        fields = table.fields or PATH
        self._problem = problem or recognition.problem_of(fields)
        if fault := self._problem.missing_answer(fields):
            raise InputError(fault)
        self._graded: Counter[str] = Counter()
        self._titles: dict[str, str] = {}
        self._not_graded: dict[str, None] = {}
        self._systems: Counter[str] = Counter()
        self._own_shapes = 0
        self._float_type = float_type
        # The units of the rows that are being graded, by line. They are not part of the tasks, as that
        # would change the fingerprints by which a stored run is resumed.
        self._unit_sizes: dict[int, Mapping[str, Number]] = {}

    def _answer(self, row: Row) -> Answer:
        problem = self._problem
        values = dict(row.values)
        system = values.pop("system", self._system)
        titles = self._table.titles
        used = recognition.used_fields(problem, row.values)
        if "S12" in used and not recognition.has_an_area(values, self._ellipsoid, system):
            used.remove("S12")
        unused = [name for name in values if name not in used]
        self._titles |= {field: title for field, title in titles.items() if field in used}
        left_out = [titles.get(name, name) for name in unused]
        self._not_graded |= dict.fromkeys([*left_out, *row.carried])
        values = {name: text for name, text in values.items() if name in used}
        label = next(filter(None, row.carried.values()), "")[:60]
        fault = row.error or problem.missing_answer(values)
        squares = list(map(str, self._ellipsoid.squares))
        settings = problem.name, squares, system, self._half_angle
        answer = Answer(row.line, label, fault, *settings, values)
        self._unit_sizes[row.line] = row.unit_sizes
        if self._float_type:
            return answer.with_rounded_inputs(self._float_type, row.unit_sizes)
        return answer

    def _answers(self) -> Iterator[Answer]:
        rows: Iterator[Row] = iter(self._table)
        sample = [] if self._table.titles else list(islice(rows, _LAYOUT_SAMPLE))
        rows = chain(sample, rows)
        if recognition.is_geodtest(sample, self._ellipsoid):
            rows = map(recognition.as_geodtest, rows)
        return map(self._answer, rows)

    def _scope(self, count: int) -> Scope:
        def share(text: str, rows: int) -> str:
            return text if rows == count else f"{text} ({rows:,} of {count:,} rows)"

        def titled(field: str) -> str:
            title = self._titles.get(field, field)
            return field if title == field else f"{title} as {field}"

        shapes = [("each row's own", self._own_shapes)]
        shapes.append((described(self._ellipsoid), count - self._own_shapes))
        systems = self._systems or {self._system: count}
        return Scope(
            "; ".join(share(*shape) for shape in shapes if shape[1]) or shapes[1][0],
            "; ".join(share(*item) for item in systems.items())
            + (", with half angles" if self._half_angle else ""),
            tuple(share(titled(field), rows) for field, rows in self._graded.items()),
            tuple(name for name in self._not_graded if name not in self._titles.values()),
            tuple(self._table.skipped),
        )

    def _count(self, answer: Answer) -> None:
        self._graded.update(f for f in answer.values if f in self._problem.graded)
        self._systems[checked_system(answer.system)] += 1
        self._own_shapes += any(map(answer.values.get, _ROW_SHAPE))

    def report(
        self, runner: Runner, total: int | None, tolerance: Decimal | None, to_prove: int
    ) -> Report:
        grades = []
        failures = []
        spreads = []
        areas = []
        worst: list[hints.Graded] = []
        first: list[hints.Graded] = []
        listed: list[tuple[Grade, Answer]] = []
        input_trials = InputTrials(tolerance)
        results = runner.map(grade, self._answers(), total, _named)
        for answer, result in results:
            line = answer.line
            label = answer.label
            unit_sizes = self._unit_sizes.pop(line, {})
            if "error" in result:
                failures.append(Failure(line, label, result["error"]))
                continue
            self._count(answer)
            length = Decimal(result["length"])
            miss = Decimal(result["miss"])
            direction = _decimal(result["direction"])
            grades.append(Grade(line, label, length, direction, miss, result["digits"]))
            if any(errors := [result.get("reduced_length"), result.get("scale")]):
                spreads.append(SpreadError(line, *map(_decimal, errors)))
            if area := result.get("area"):
                areas.append(AreaError(line, Decimal(area)))
            insort(listed, (grades[-1], answer), key=lambda row: worst_first(row[0]))
            del listed[to_prove:]
            graded = hints.Graded(result["digits"], answer)
            worst = sorted([*worst, graded], key=lambda row: row.digits)[:_HINT_SAMPLE]
            first = [*first, graded][:_HINT_SAMPLE]
            input_trials.add(grades[-1], answer, unit_sizes)
        if not grades and not failures:
            raise InputError("the input has no rows")
        is_failing = tolerance is not None and any(row.miss > tolerance for row in grades)
        hint = None
        if worst and (is_failing or hints.is_suspect(worst[0])):
            hint = hints.hint(worst, first)
        hint = hint or input_trials.hint()
        answers = [answer for _, answer in listed]
        runner = replace(runner, journal=None)
        proved = runner.map(prove, answers, len(answers), _named) if answers else ()
        proofs = tuple(Proof(answer.line, failure) for answer, failure in proved)
        return Report(
            problem=self._problem.name,
            rows=tuple(grades),
            failures=tuple(failures),
            tolerance=tolerance,
            notes=tuple(self._table.notes),
            scope=self._scope(len(grades)),
            spreads=tuple(spreads),
            hint=hint,
            proofs=proofs,
            areas=tuple(areas),
            inputs=self._float_type.name if self._float_type else None,
        )


def check(
    file: Source,
    ellipsoid: Ellipsoid | None = None,
    *,
    problem: str | None = None,
    system: str = "ellipsoidal",
    half_angle: bool = False,
    tolerance: Value | None = None,
    runner: Runner | None = None,
    columns: ColumnNames | None = None,
    encoding: str | None = None,
    prove: bool | int = False,
    lon_first: bool = False,
    inputs: str | None = None,
) -> Report:
    """Grade another program's answers, from a table of problems with those answers.

    Each problem is solved again with ten more digits than its row has. A row's *miss* is its largest
    error, with errors of direction expressed as lengths too. :doc:`/check` is the guide.

    Parameters
    ----------
    file : path, open file, pandas.DataFrame or iterable of mappings
        The table. A mapping has column names as keys. Angles are in degrees and lengths in the unit of the
        semi-axes, unless the table states other units.
    ellipsoid : Ellipsoid, optional
        The body, for the rows that do not name their own. The default is the paper's Earth.
    problem : {"direct", "inverse", "to-cartesian", "from-cartesian"}, optional
        By default it is recognised from the columns and their order. A table without a header is taken to
        hold direct problems.
    system : str, default "ellipsoidal"
        The coordinate system of the angles, with any modifiers, for the rows that do not name their own.
    half_angle : bool, default False
        Read an azimuth at an umbilic as half the true angle, as GeographicLib writes it.
    tolerance : number or str, optional
        The largest miss that passes, in the unit of the semi-axes. Without it, no graded row fails.
    runner : Runner, optional
        Where the cases are run, such as ``Runner(jobs=8)`` from ``triaxmp.batch.runner``. The default is
        this process.
    columns : str, sequence or mapping, optional
        The names of the columns, in place of the header's, as in "lat1,lon1,lat2,lon2,s12".
    encoding : str, optional
        The file's encoding. By default it is guessed.
    prove : bool or int, default False
        Prove our reference values for the five worst rows, or for this many. It needs python-flint.
    lon_first : bool, default False
        A table without a header has each longitude before its latitude.
    inputs : {"float64", "float32"}, optional
        The program read its inputs as such floats, so round them likewise before solving. The ellipsoid is
        not rounded. By default each input is exactly the decimal that is written.

    Returns
    -------
    Report
        The errors of each row. It is true if it ``passed``. A row that cannot be graded is listed there, and
        raises nothing.

    Raises
    ------
    InputError
        If an argument is not valid, or the table cannot be read, has no rows, or lacks a column.

    Examples
    --------
    >>> import triaxmp as tx
    >>> row = {"lat1": 0, "lon1": 0, "lat2": 0, "lon2": 90, "s12": "1.5708"}
    >>> report = tx.check([row], tx.Ellipsoid(1, 1, 1), tolerance="1e-6")
    >>> report.passed, report.rows[0].miss
    (False, Decimal('0.00000367321'))
    """
    ellipsoid = Ellipsoid.named("earth") if ellipsoid is None else checked_ellipsoid(ellipsoid)
    system = checked_system(system)
    float_type = checked_float_type(inputs)
    limit = _checked_tolerance(tolerance)
    runner = runner or Runner()
    if problem is not None and problem not in PROBLEMS:
        raise InputError(f"problem = {quoted(problem)}: must be one of {', '.join(PROBLEMS)}")
    if isinstance(prove, bool):
        prove = _WORST if prove else 0
    to_prove = whole_number(prove, "prove", 0, 10**9)
    if to_prove:
        import_module("triaxmp.proved")  # if python-flint is missing, say so before any work
    named = None if problem is None else problems.named(problem)
    schema = recognition.schema_for(named).on(ellipsoid, system, lon_first)
    with ExitStack() as stack:
        source: Any = file
        if isinstance(file, str | PathLike):
            source = stack.enter_context(opened(file))
        total = count_rows(source, schema, columns, encoding) if runner.progress else None
        table = _rows_of(source, schema, columns, encoding)
        grading = _Grading(table, ellipsoid, named, system, half_angle, float_type)
        return grading.report(runner, total, limit, to_prove)
