"""Any formula. Its truth is a reference function, or else the formula itself at unlimited precision."""

import difflib
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import gmpy2
from gmpy2 import mpfr, mpq

from triaxmp.coordinates.systems import System
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import InputError, counted, quoted
from triaxmp.numeric.exact import exact, input_bits
from triaxmp.numeric.notation import scientific
from triaxmp.numeric.precision import smallness, working
from triaxmp.numeric.types import Number, Value
from triaxmp.problems.common.domains import Domain, MapGrid
from triaxmp.studies.arithmetic.formats import Format
from triaxmp.studies.arithmetic.observed import Biased
from triaxmp.studies.cases import Case, Cases, Groups, case_text, is_listed
from triaxmp.studies.failures import Failed
from triaxmp.studies.methods import ours
from triaxmp.studies.methods.calling import packages_named_by
from triaxmp.studies.methods.method import Method
from triaxmp.studies.methods.on_mpmath import OnMpmath
from triaxmp.studies.outcomes import Setting, Tally
from triaxmp.studies.rows import FormulaErrors, Row
from triaxmp.studies.runners.choice import rounding_runner
from triaxmp.studies.subjects.base import Numbers, Results, RoundOff, Subject, first_fields
from triaxmp.studies.subjects.points import PointTrial, distance, length
from triaxmp.studies.unlimited import SETTLED_BITS, unlimited

MEASURES = ("relative", "absolute", "per-result")
NO_MAP = (
    "an error map is drawn over coordinates on the ellipsoid, so a formula cannot have one; "
    "use --search (worst_case in Python) to find its largest error"
)
_MOST_ARGUMENTS = 100


def _checked_noise(trial: "FormulaTrial", true: Numbers, bits: int) -> Numbers:
    """How far each true value moves if the last bits of its operations are changed. It must be very little.

    Two precisions can agree by chance on a value that jumps with those bits, such as tan(radians(90)).
    """
    runner = rounding_runner(trial.method, Format(bits))
    noise = [mpfr(0)] * len(true)
    for side in (1, -1):
        try:
            other = list(runner.results(trial, Biased(Format(bits), side)).values())
        except Failed:  # the case lies on the edge of the formula's domain
            continue
        with working(bits):
            change = distance(true, other) if len(true) == len(other) else gmpy2.inf()
            relative = change / (length(true) or 1)
        if relative > 1 or smallness(relative) < trial.format.bits + SETTLED_BITS // 2:
            one, another = (" ".join(scientific(v, 6) for v in own) for own in (true, other))
            raise Failed(
                f"at high precision it jumps between {one} and {another} with the last bits of its steps"
            )
        with working(53):
            noise = [max(most, abs(a - b)) for most, a, b in zip(noise, true, other, strict=True)]
    return noise


def _without_noise(value: Number, noise: Number, bits: int) -> Number:
    """A true value that cannot be told from 0, or from a number of ``bits`` bits, is that number."""
    with working(bits):
        short = +value
        if abs(value) <= noise:
            return mpfr(0)
        return short if abs(value - short) <= noise else value


@lru_cache(maxsize=64)
def _true_value(subject: "Formula", method: Method, case: Numbers, bits: int) -> Numbers:
    trial = FormulaTrial(subject, Setting(method, Format(bits)), Case(subject.ellipsoid, case))
    try:
        results, fine_bits = unlimited(trial)
        true = list(results.values())
        noise = _checked_noise(trial, true, fine_bits)
    except Failed as failure:
        who = f"the truth {method.name}" if subject.truth else "it"
        raise Failed(f"{who} has no true value, as {failure}") from None
    return [_without_noise(value, own, bits) for value, own in zip(true, noise, strict=True)]


def _ratio(error: Number, size: Number) -> Number:
    return error / size if size else gmpy2.inf() if error else mpfr(0)


class FormulaTrial(PointTrial):
    """The rounding of the arguments counts as an error."""

    subject: "Formula"

    def inputs(self, format: Format) -> Numbers:
        return format.rounded(self.case)

    @property
    def cancelled_bits(self) -> int:
        return 4 * input_bits(mpq(0), *self.case)

    def truth(self, bits: int) -> Numbers:
        # A power of two, so that the precisions of a sweep can share one true value.
        shared_bits = max(128, 1 << bits.bit_length())
        try:
            return _true_value(
                self.subject, self.subject.truth or self.method, self.case, shared_bits
            )
        except InputError as refusal:
            if self.subject.truth or not self.format.is_native:
                raise
            advice = "a formula that runs natively needs truth= (--truth), a reference function"
            other_way = "unless a copy of its source can run at high precision"
            raise InputError(f"{advice}, {other_way}. But {refusal}") from None

    def scale(self, point: Numbers) -> Number:
        return length(point)

    def _errors(self, results: Results, others: Numbers) -> list[Number]:
        """The error by the subject's measure, that in the norm, and two for each result."""
        values = list(results.values())
        true = self.truth(self.format.bits)
        if len(values) != len(true):
            raise Failed(f"it returns {len(values)} numbers, and its true value has {len(true)}")
        with working(53):
            absolute = distance(values, others)
            gaps = [abs(a - b) for a, b in zip(values, others, strict=True)]
            ratios = [_ratio(gap, abs(own)) for gap, own in zip(gaps, true, strict=True)]
            by_measure = _ratio(absolute, length(true)), absolute, max(ratios)
        error = by_measure[MEASURES.index(self.subject.measure)]
        if not gmpy2.is_finite(error):
            raise Failed("its true value is 0, so its relative error is infinite")
        return [error, absolute, *(one for pair in zip(ratios, gaps, strict=True) for one in pair)]

    def errors(self, results: Results) -> list[Number]:
        return self._errors(results, self.truth(self.format.bits))

    def truncation(self, unlimited: Results) -> Number:
        if not self.subject.truth:
            return mpfr(0)
        with working(53):
            true = self.truth(self.format.bits)
            error, absolute, *_ = self.errors(unlimited)
            is_noise = (
                smallness(absolute / (length(true) or 1)) >= self.format.bits + SETTLED_BITS - 8
            )
        return mpfr(0) if is_noise else error

    def round_off(self, results: Results, shadows: Results, unlimited: Results) -> RoundOff:
        error, _, *of_each = self._errors(results, list(unlimited.values()))
        if self.subject.measure != "per-result" or not error:
            return RoundOff(error, super().round_off(results, shadows, unlimited).weights)
        worst = of_each[::2].index(error)
        weights = [1 / (results[worst] - unlimited[worst]) if i == worst else 0 for i in results]
        return RoundOff(error, weights)


class _Arguments(Domain):
    """Plain numbers, whatever their names."""

    def exact_value(self, name: str, value: Value) -> Number:
        return exact(value, "case")

    def usual_range(self, name: str) -> None:
        return None

    def special_values(self, name: str) -> list[Number]:
        return [mpq(0), mpq(1), mpq(-1)]


class Formula(Subject):
    """``truth`` is a reference method, and ``measure`` one of ``MEASURES``."""

    name = "formula"
    form = "def my_formula(x, y), which takes one or more numbers and returns a number or a tuple"
    trial_type = FormulaTrial

    def __init__(self, ellipsoid: Ellipsoid, system: System) -> None:
        super().__init__(ellipsoid, system)
        self.truth: Method | None = None
        self.measure = MEASURES[0]
        self.measures_truncation = False

    def measure_against(self, truth: Method | None, measure: str | None) -> None:
        if measure not in (None, *MEASURES):
            raise InputError(f"measure = {quoted(measure)}: must be one of {', '.join(MEASURES)}")
        if truth and truth.is_program:
            raise InputError("truth: must be a function, which can run at any precision")
        if truth and not truth.has_ctx and "mpmath" in packages_named_by(truth.function):
            truth = Method(truth.name, OnMpmath(truth.function), truth.timeout, file=truth.file)
        self.truth = truth
        self.measure = measure or self.measure
        self.measures_truncation = truth is not None

    def reference_method(self, method: Method) -> Method:
        return self.truth or method

    def built_in(self, name: str) -> Callable[..., Any]:
        known = ours.METHODS[self.name]
        if name not in known:
            near = difflib.get_close_matches(name, known, 3)
            raise self.unknown_method(
                name, ", ".join(["those of `python -m derive --list`", *near])
            )
        return known[name]

    def fits(self, method: Method) -> bool:
        return any(method.calling(count).fits for count in range(_MOST_ARGUMENTS))

    def check_method(self, method: Method) -> None:
        if method.is_program and not self.truth:
            raise InputError("a program needs truth= (--truth), a reference function")
        super().check_method(method)

    def argument_names(self, method: Method) -> list[str]:
        return self.reference_method(method).parameter_names()

    def domain(self, method: Method) -> Domain:
        return _Arguments(self.ellipsoid, self.system, self.argument_names(method))

    def map_grid(self, method: Method, decades: int) -> MapGrid:
        raise InputError(NO_MAP)

    def checked_case(self, method: Method, ellipsoid: Ellipsoid, case: Any) -> list[Number]:
        """A case may be a bare number."""
        values = [exact(value, "case") for value in (case if is_listed(case) else [case])]
        for own in (method, self.reference_method(method)):
            if not own.calling(len(values)).fits:
                names = ", ".join(own.parameter_names())
                if not values:
                    raise InputError(f"give a value for each input of {own.name}: {names}")
                raise InputError(
                    f"case = {quoted(case_text(values))}: it has {counted(len(values), 'value')}, "
                    f"but the function is {own.name}({names})"
                )
        return values

    def own_cases(self, method: Method, groups: Groups | None, sample: int | None) -> Cases:
        names = ", ".join(self.argument_names(method))
        raise InputError(
            f"say which values of {names} to try, with --range LOW HIGH for each input or with "
            "--input FILE (ranges= or cases= in Python)"
        )

    def table_schema(self) -> None:
        return None

    def in_task(self, setting: Setting, label: str) -> list[Any]:
        options = [self.truth.identity] if self.truth else []
        if self.measure != MEASURES[0]:
            options.append(self.measure)
        return [*super().in_task(setting, label), *options]

    def row(self, setting: Setting, tally: Tally) -> Row:
        row = FormulaErrors._make([*first_fields(setting, tally), *tally.errors(1)])
        row.measure = self.measure
        if not tally.failures:
            _, row.absolute_error, *of_each = tally.largest
            row.relative_errors = tuple(of_each[::2])
            row.absolute_errors = tuple(of_each[1::2])
        return row

    def description(self, origin: str, where: Ellipsoid | str) -> str:
        measure = "relative, result by result" if self.measure == "per-result" else self.measure
        if self.truth:
            return f"Cases: {origin}. Errors are {measure}, against {self.truth.name}."
        return f"Cases: {origin}. Errors are {measure}. Only round-off is measured."
