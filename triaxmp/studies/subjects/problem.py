"""Any problem that has a miss. The error is that miss, for the inputs as the method received them."""

from collections.abc import Collection, Iterable, Mapping
from functools import cached_property, lru_cache
from typing import Any

import gmpy2
from gmpy2 import mpfr, mpq

import triaxmp.problems as problems
from triaxmp.coordinates.systems import System
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import InputError, TriaxmpError
from triaxmp.files.schema import AXES, Schema, angle_kind
from triaxmp.numeric.angles import wrapped
from triaxmp.numeric.exact import exact
from triaxmp.numeric.notation import scientific
from triaxmp.numeric.precision import MAX_DIGITS, goal_bits, working
from triaxmp.numeric.types import Number
from triaxmp.problems.common.comparison import SPARE_DIGITS, Comparison, plain_values
from triaxmp.problems.common.declaration import Problem
from triaxmp.problems.common.domains import Domain, plain_names
from triaxmp.records import Record
from triaxmp.studies.arithmetic.formats import FLOAT64, Format
from triaxmp.studies.cases import Case, Groups, body_name
from triaxmp.studies.failures import Failed
from triaxmp.studies.methods.method import Method
from triaxmp.studies.outcomes import Setting, Tally
from triaxmp.studies.rows import ProblemErrors, Row
from triaxmp.studies.subjects.answers import graded_fields, named_results, usual_fields
from triaxmp.studies.subjects.base import (
    Call,
    Numbers,
    Results,
    RoundOff,
    Subject,
    Trial,
    first_fields,
    wrong_result,
)

_GUARD_BITS = 32
_LAST_DIGITS = 2  # that a format has beyond its count of digits, as doubles have 17 and not 15
# The kernel gives this many digits with its fastest number type, with an error within 2^-76·ax. That is
# about a millionth of the smallest miss that they are trusted for, which is in units of ax.
_QUICK_DIGITS = 21
_LEAST_QUICK_MISS = mpq(1, 10**17)
_SLOPE_STEP = mpq(1, 1000)  # of a result's round-off, over which the slope of the miss is taken


@lru_cache(maxsize=256)
def _rounded_axes(ellipsoid: Ellipsoid, format: Format) -> Numbers:
    with working(2 * format.bits + _GUARD_BITS):
        axes = [gmpy2.sqrt(square) for square in ellipsoid.squares]
    return format.rounded(axes)


@lru_cache(maxsize=256)
def _rounded_ellipsoid(ellipsoid: Ellipsoid, format: Format) -> Ellipsoid:
    return Ellipsoid(*_rounded_axes(ellipsoid, format))


def _exact(value: Number) -> Number:
    return mpq(value) if gmpy2.is_finite(value) else value


class ProblemTrial(Trial):
    subject: "ProblemSubject"

    def __init__(self, subject: "ProblemSubject", setting: Setting, case: Case) -> None:
        super().__init__(subject, setting, case)
        self._problem = subject.problem
        self._calling = self.method.calling(len(self.case), AXES)
        self._takes_axes = any(name in AXES for name in self._calling.names)
        self._received = self.format.rounded(self.case)
        self._digits = min(self.format.digits + _LAST_DIGITS + SPARE_DIGITS, MAX_DIGITS)

    def inputs(self, format: Format) -> Numbers:
        """A run with more bits solves the same rounded problem."""
        axes = _rounded_axes(self.ellipsoid, self.format) if self._takes_axes else ()
        inputs = [*self._received, *axes]
        if not all(map(gmpy2.is_finite, inputs)):
            raise Failed(f"its inputs overflow in {self.format.heading}")
        return inputs

    def call(self, call: Call, inputs: Numbers) -> Results:
        count = len(self.case)
        by_name = dict(zip(AXES, inputs[count:], strict=False), ctx=call.ctx)
        return self.named(self._calling.call(call.function, inputs[:count], by_name))

    def named(self, returned: Any) -> Results:
        results = named_results(self._problem, returned)
        if not self.ellipsoid.oblate or self.subject.system.x_pole:
            results.pop("S12", None)  # it has no meaning there
        if not results:
            raise wrong_result(returned, plain_names(usual_fields(self._problem)))
        return results

    def may_be_infinite(self, name: Any) -> bool:
        return name in self._problem.may_be_infinite

    @property
    def _shape(self) -> Ellipsoid:
        """The ellipsoid as the method knows it."""
        if self._takes_axes:
            return _rounded_ellipsoid(self.ellipsoid, self.format)
        return self.ellipsoid

    @cached_property
    def _question(self) -> Results:
        return dict(zip(self._problem.inputs, map(mpq, self._received), strict=True))

    @cached_property
    def _answer(self) -> Results:
        """Our own answer, in the study's system."""
        problem = self._problem
        system = str(self.subject.system)
        values, options = problem.arguments(self._question, system, system)
        record = problem.solver.function(self._shape, *values, digits=self._digits, **options)
        cells = zip(problem.results, problem.cells(record, dms=False), strict=True)
        graded = {name: text for name, text in cells if name in graded_fields(problem)}
        return {n: mpfr(text) if "inf" in text else exact(text, n) for n, text in graded.items()}

    def _completed(self, results: Results) -> Results:
        """The results, with ours in the place of any that the miss needs and the method left out."""
        problem = self._problem
        fields = {*self._question, *results}
        if not problem.missing_answer(fields):
            return results
        left_out = set(usual_fields(problem)) - fields
        needed = [name for name in left_out if problem.missing_answer(fields | left_out - {name})]
        if fault := problem.missing_answer({*fields, *needed}):
            raise InputError(f"it has only {plain_names(results)}, and {fault}")
        return results | {name: self._answer[name] for name in needed}

    def _within_the_poles(self, results: Results) -> Results:
        """A latitude that its rounding has taken just past a pole counts as the pole."""
        slack = mpq(90, 2 ** (self.format.bits - 2))
        for name, value in results.items():
            if angle_kind(name) == "latitude" and abs(value) > 90:
                if abs(value) <= 90 + slack:
                    return results | {name: mpq(90 if value > 0 else -90)}
                may_be_unrolled = name == "beta1" and self.subject.system.base == "ellipsoidal"
                if not may_be_unrolled:
                    raise InputError(f"it has the latitude {scientific(value, 6)}")
        return results

    def _miss(self, results: Results, digits: int = 0) -> Number:
        """The miss of some results.

        It is 0 if it is below the last digit of our answer, which has ``digits``.
        """
        system = self.subject.system
        digits = digits or self._digits
        bits = goal_bits(digits) + _GUARD_BITS
        try:
            answer = self._completed({name: _exact(value) for name, value in results.items()})
            infinite = {name: value for name, value in answer.items() if type(value) is mpfr}
            finite = {name: value for name, value in answer.items() if name not in infinite}
            values = (
                plain_values(self._question | self._within_the_poles(finite), system) | infinite
            )
            with working(bits):
                theirs = Comparison(
                    self._shape, system, values, digits, bits, False, miss_only=True
                )
                miss = self._problem.miss(theirs).miss(theirs.shape.size)
                resolution = theirs.shape.size / 10 ** (digits - 1)
        except TriaxmpError as error:
            raise Failed(f"its answer cannot be graded: {error}") from None
        if not gmpy2.is_finite(miss):
            raise Failed("it gave an infinity")
        return miss if miss > resolution else mpfr(0)

    def errors(self, results: Results) -> list[Number]:
        self.remarks["results"] = " ".join(results)
        if self._problem.has_well_conditioned_miss and self.format.bits == FLOAT64.bits:
            miss = self._miss(results, _QUICK_DIGITS)
            if miss**2 > self._shape.squares[0] * _LEAST_QUICK_MISS**2:
                return [miss]
        return [self._miss(results)]

    def best_possible(self, remarks: Mapping[str, Any]) -> Number | None:
        """The miss of our answer, rounded.

        It has the results that the method gave, or else the usual ones.
        """
        given: Collection[str] = remarks.get("results", "").split()
        usual = usual_fields(self._problem)
        try:
            names = [name for name in self._answer if name in given]
            names = names or [name for name in self._answer if name in usual]
            rounded = self.format.rounded(self._answer[name] for name in names)
            return self._miss(dict(zip(names, rounded, strict=True)))
        except TriaxmpError:
            return None

    def has_settled(self, results: Results, before: Results, bits: int) -> bool:
        """The miss must settle. The results need not, as at a pole, or between two shortest paths."""
        miss, earlier = self._miss(results), self._miss(before)
        return bool(abs(miss - earlier) <= miss / 10**6)

    def truncation(self, unlimited: Results) -> Number:
        return self._miss(unlimited)

    def _displaced_miss(self, base: Results, offsets: Results) -> Number:
        moved = {name: _exact(value) + offsets.get(name, 0) for name, value in base.items()}
        for name, value in moved.items():
            if angle_kind(name) == "latitude" and abs(value) > 90:
                moved[name] = (180 if value > 0 else -180) - value
        return self._miss(moved)

    def round_off(self, results: Results, shadows: Results, unlimited: Results) -> RoundOff:
        """The miss of the true answer, moved as the round-off moves the results.

        A miss grows in proportion to such a move. So its slopes, each times its move, add up to it.
        """
        offsets = {}
        for name, value in results.items():
            if gmpy2.is_finite(value) and gmpy2.is_finite(unlimited.get(name, gmpy2.nan())):
                offset = mpq(value) - mpq(unlimited[name])
                offsets[name] = wrapped(offset) if angle_kind(name) else offset
        error = self._miss(results)
        truncation = self._miss(unlimited)
        base = dict(unlimited)
        if truncation > error * _SLOPE_STEP:
            base |= {name: value for name, value in self._answer.items() if name in base}
        size = self._displaced_miss(base, offsets)
        gains = {
            name: self._displaced_miss(base, offsets | {name: offset * (1 + _SLOPE_STEP)}) - size
            for name, offset in offsets.items()
            if offset
        }
        total = sum(gains.values())
        weights = [gains[n] / (total * offsets[n]) if total and n in gains else 0 for n in results]
        return RoundOff(min(size, error + truncation), weights)


class ProblemSubject(Subject):
    trial_type = ProblemTrial
    usual_sample = 200
    measures_rounded_problem = True

    def __init__(self, name: str, ellipsoid: Ellipsoid, system: System) -> None:
        super().__init__(ellipsoid, system)
        self.name = name
        problem = self.problem
        domain = Domain(ellipsoid, system, problem.inputs)
        self.case_names = tuple(map(domain.shown_name, problem.inputs))
        inputs = plain_names(problem.inputs)
        results = plain_names(usual_fields(problem))
        self.form = f"def my_{name.replace('-', '_')}({inputs}), which returns {results}"

    @property
    def problem(self) -> Problem:
        return problems.named(self.name)

    def fits(self, method: Method) -> bool:
        return method.calling(len(self.case_names), AXES).fits

    def domain(self, method: Method) -> Domain:
        return self.problem.domain(self.ellipsoid, self.system)

    def checked_case(self, method: Method, ellipsoid: Ellipsoid, case: Any) -> list[Number]:
        if isinstance(case, Record) and isinstance(case, Iterable):  # such as a point of our own
            case = list(case)
        self.check_count(case, len(self.problem.columns.required))
        domain = Domain(ellipsoid, self.system, self.problem.inputs)
        values = list(map(domain.exact_value, domain.names, case))
        return values + [mpq(0)] * (len(self.case_names) - len(values))

    def own_cases(self, method: Method, groups: Groups | None, sample: int | None) -> None:
        if groups is not None:
            raise InputError(
                f"groups choose from the paper's test sets, which the {self.name} problem does not use"
            )

    def table_schema(self) -> Schema:
        return self.problem.columns

    def in_task(self, setting: Setting, label: str) -> list[Any]:
        return [*super().in_task(setting, label), self.name, str(self.system)]

    def row(self, setting: Setting, tally: Tally) -> Row:
        return ProblemErrors._make([*first_fields(setting, tally), *tally.errors(1)])

    def notes(self, tally: Tally) -> list[str]:
        if tally.worst is None:
            return []
        given = tally.worst.results
        usual = [name for name in usual_fields(self.problem) if name in graded_fields(self.problem)]
        left_out = [name for name in usual if name not in given]
        if not left_out:
            return []
        name = tally.worst.setting.method.name
        return [f"{name} is graded on {plain_names(given)}, and not on {plain_names(left_out)}."]

    def description(self, origin: str, where: Ellipsoid | str) -> str:
        place = f"on {body_name(where) or where}, in {self.system} coordinates"
        return f"Cases: {origin}, {place}. Errors are distances, in the unit of the semi-axes."
