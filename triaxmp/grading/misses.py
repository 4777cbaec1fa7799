"""The grade of one answer from another program, from the text of its row."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import gmpy2
from gmpy2 import mpq

from triaxmp.coordinates.surface import shape_of
from triaxmp.coordinates.systems import system_of
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import InputError, TriaxmpError
from triaxmp.files.radians import NO_PROOF, has_radians, in_degrees
from triaxmp.files.schema import AXES, SETTINGS, angle_kind, own_ellipsoid
from triaxmp.geodesic.direct.growth import bits_for_inputs
from triaxmp.grading.inputs import FloatType, input_digits, rounded_inputs
from triaxmp.numeric.angles import degree
from triaxmp.numeric.notation import scientific
from triaxmp.numeric.precision import MAX_DIGITS, goal_bits, nearest_integer, working
from triaxmp.numeric.spellings import significant_digits
from triaxmp.numeric.types import Number
from triaxmp.problems import named
from triaxmp.problems.common.comparison import SPARE_DIGITS, Comparison, plain_values

_LEAST_DIGITS = 10  # a row with shorter numbers is graded as if they had this many digits
_GUARD_BITS = 32


class Answer(NamedTuple):
    """A row to grade.

    ``squares`` are those of the semi-axes. ``fault`` says why it cannot be graded, if so.
    """

    line: int
    label: str
    fault: str | None
    problem: str
    squares: list[str]
    system: str
    half_angle: bool
    values: dict[str, str]

    def ellipsoid(self) -> Ellipsoid:
        """The row's own ellipsoid, or else that of the run."""
        return own_ellipsoid(self.values) or Ellipsoid.from_squares(*map(mpq, self.squares))

    def inputs(self) -> dict[str, str]:
        """The values that pose the problem, apart from its ellipsoid."""
        others = (*named(self.problem).graded, *AXES, *SETTINGS)
        return {name: text for name, text in self.values.items() if name not in others}

    def result_digits(self) -> int:
        """The digits of the longest number that is graded."""
        graded = named(self.problem).graded
        results = (text for name, text in self.values.items() if name in graded)
        return max(map(significant_digits, results), default=0)

    def written_digits(self) -> int:
        """The digits of the longest number of the problem and its answer."""
        return max([self.result_digits(), *map(input_digits, self.inputs().values())])

    def with_rounded_inputs(
        self, float_type: FloatType, unit_sizes: Mapping[str, Number]
    ) -> "Answer":
        """The same answer, to the problem that a program has after reading the inputs as floats."""
        if self.fault:
            return self
        try:
            rounded = rounded_inputs(self.inputs(), unit_sizes, float_type)
        except InputError as error:
            return self._replace(fault=str(error))
        return self._replace(values=self.values | rounded)


def _error_text(value: Number | None) -> str | None:
    return None if value is None else scientific(value, 6)


def _grade(answer: Answer, most_digits: int, prove: bool = False) -> dict[str, Any]:
    texts = answer.values
    ellipsoid = answer.ellipsoid()
    problem = named(answer.problem)
    digits = min(max(answer.written_digits(), _LEAST_DIGITS) + SPARE_DIGITS, most_digits)
    given: Mapping[str, Any] = {n: text for n, text in texts.items() if n not in (*AXES, *SETTINGS)}
    if has_radians(given):
        if prove:
            raise InputError(NO_PROOF)
        s = given["s"] if "s" in problem.columns.required else None
        given = in_degrees(given, bits_for_inputs(ellipsoid, digits, s))
    system = system_of(answer.system)
    if answer.half_angle and system.base == "ellipsoidal":
        system = system._replace(half_angle=True)
    values = plain_values(given, system)
    # A rough grade ignores tiny offsets from a special point, which can take minutes to resolve.
    if most_digits < MAX_DIGITS:
        grid = mpq(1, 10) ** most_digits
        values |= {n: nearest_integer(v / grid) * grid for n, v in values.items() if angle_kind(n)}
    bits = goal_bits(digits) + _GUARD_BITS
    with working(bits):
        errors = problem.miss(Comparison(ellipsoid, system, values, digits, bits, prove))
        size = shape_of(ellipsoid, bits).size
        spreads = errors.spreads or {}
        miss = errors.miss(size)
        correct = min(float(digits), float(-gmpy2.log10(miss / size)) if miss else digits)
        scales = [error for name, error in spreads.items() if name in ("M12", "M21")]
        return {
            "length": _error_text(errors.length),
            "direction": _error_text(
                None if errors.direction is None else errors.direction / degree()
            ),
            "reduced_length": _error_text(spreads.get("m12")),
            "scale": _error_text(max(scales, default=None)),
            "area": _error_text(spreads.get("S12")),
            "miss": _error_text(miss),
            "digits": round(max(correct, 0.0), 2),
        }


def grade(task: Sequence[Any], most_digits: int = MAX_DIGITS) -> dict[str, Any]:
    """The errors of an ``Answer``, or why it has none."""
    answer = Answer(*task)
    try:
        return {"error": answer.fault} if answer.fault else _grade(answer, most_digits)
    except TriaxmpError as error:
        return {"error": str(error)}


def prove(task: Sequence[Any]) -> str:
    """Grade an ``Answer`` again, proving every reference value.

    Returns why that failed, or an empty string.
    """
    try:
        _grade(Answer(*task), MAX_DIGITS, prove=True)
    except TriaxmpError as error:
        return str(error)
    return ""
