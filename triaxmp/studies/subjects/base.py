"""The contract between the studies and what they study.

A new *problem* needs none of this: if it has a miss, it can be studied. Any other subject is a subclass
of ``Subject`` with a subclass of ``Trial``, and a line in ``known.py``. Sweep, search, bits needed,
explain and map then work for it, with every runner.

A ``Subject`` must

1. say how its methods look, in ``form`` and ``check_method``;
2. check a case and make it exact, in ``checked_case``;
3. give the ``domain`` in which cases are drawn, searched and mapped;
4. make a ``Trial`` of one case in one setting;
5. make a sweep's ``row`` of a tally, and describe its errors in ``description``;
6. be picklable, as it goes to the workers.

A ``Trial`` must

1. give the rounded ``inputs`` of its case;
2. ``call`` the method with them, and name its results. It must not look at how the method is run;
3. measure the ``errors`` of finite results, the true error first, or raise ``Failed``;
4. tell when the results at ever more bits have settled, in ``has_settled``;
5. split the error into ``truncation`` and ``round_off``, given those settled results.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple, TypeAlias

import gmpy2

from triaxmp.coordinates.systems import System
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import InputError, counted, quoted
from triaxmp.files.schema import Schema
from triaxmp.numeric.precision import smallness
from triaxmp.numeric.types import Context, Number
from triaxmp.problems.common.domains import Domain, MapGrid
from triaxmp.studies.arithmetic.formats import Format
from triaxmp.studies.cases import Case, Cases, Groups, is_listed
from triaxmp.studies.failures import Failed
from triaxmp.studies.methods.files import wrong_choice
from triaxmp.studies.methods.method import Method
from triaxmp.studies.outcomes import Outcome, Setting, Tally
from triaxmp.studies.places import Place
from triaxmp.studies.rows import Row

Numbers: TypeAlias = Sequence[Number]
# A method's results, by their names or else by their places.
Results: TypeAlias = dict[Any, Number]
# Runs some more cases, each in a setting of its own.
Rerun: TypeAlias = Callable[[Sequence[tuple[Setting, Case]]], list[Outcome]]

_LARGEST_EXPONENT = 1 << 20  # beyond it, a result is too long to hold as a rational


class Call(NamedTuple):
    """What a runner gives a trial to call the method with.

    ``function`` is the method or its copy. ``number`` makes one of the runner's numbers of a value that
    it returned. ``is_plain`` says that those are gmpy2's own, with no limit on their range.
    """

    function: Callable[..., Any]
    ctx: Context
    number: Callable[[Any], Number]
    is_plain: bool = False


class RoundOff(NamedTuple):
    """The size of the round-off, and the share of it that a unit of error in each result makes."""

    size: Number
    weights: Numbers


def items_of(returned: Any) -> list[Any]:
    """What a method returned, as a list: the items of a sequence or an array, or one number."""
    if getattr(returned, "ndim", 0):
        return list(returned.flat if hasattr(returned, "flat") else returned)
    is_single = isinstance(returned, str | bytes) or hasattr(returned, "ndim")
    return list(returned) if isinstance(returned, Iterable) and not is_single else [returned]


class WrongResult(Failed):
    """A method returned something else than what is ``wanted``."""

    wanted = ""


def wrong_result(returned: Any, wanted: str) -> Failed:
    failure = WrongResult(f"it returned {quoted(returned)}, and not {wanted}")
    failure.wanted = wanted
    return failure


class Trial:
    """One exact case in one setting.

    ``inexact_floats`` gathers the doubles that entered its runs, and ``remarks`` is stored with its errors.
    """

    def __init__(self, subject: "Subject", setting: Setting, case: Case) -> None:
        self.subject = subject
        self.setting = setting
        self.method, self.format, self.steps = setting
        self.ellipsoid = case.ellipsoid
        self.case: Numbers = tuple(case.values)
        self.inexact_floats: dict[float, Place] = {}
        self.remarks: dict[str, Any] = {}

    def at(self, format: Format) -> "Trial":
        """The trial of this case at another precision."""
        setting = self.setting._replace(format=format)
        return self.subject.trial(setting, Case(self.ellipsoid, self.case))

    def inputs(self, format: Format) -> Numbers:
        """The numbers that a run in some format starts from: this trial's own, or one of more bits."""
        raise NotImplementedError

    def call(self, call: Call, inputs: Numbers) -> Results:
        """The method's results for these inputs, which are in the runner's numbers."""
        calling = self.method.calling(len(inputs))
        return self.named(calling.call(call.function, inputs, {"ctx": call.ctx}))

    def named(self, returned: Any) -> Results:
        """The results in what the method returned, or in the line that a program printed."""
        raise NotImplementedError

    def may_be_infinite(self, name: Any) -> bool:
        return False

    def checked(self, results: Results) -> Results:
        """The results, as gmpy2 numbers, if they can be measured."""
        for name, value in results.items():
            if gmpy2.is_nan(value):
                raise Failed("it gave a NaN")
            if gmpy2.is_infinite(value):
                if not self.may_be_infinite(name):
                    raise Failed("it gave an infinity")
            elif value and abs(smallness(value)) > _LARGEST_EXPONENT:
                raise Failed("it gave a number that is too large or too small to measure")
        return results

    def errors(self, results: Results) -> list[Number]:
        """The true error, and then any other measures that the subject's rows have."""
        raise NotImplementedError

    def best_possible(self, remarks: Mapping[str, Any]) -> Number | None:
        """The error of the correctly rounded answer, if the subject can tell."""
        return None

    @property
    def cancelled_bits(self) -> int:
        """The most bits that the case's own values can make the method cancel."""
        return 0

    def has_settled(self, results: Results, before: Results, bits: int) -> bool:
        """Whether results at ``bits`` bits differ from those at half as many by too little to matter."""
        raise NotImplementedError

    def is_zero(self, results: Results, bits: int) -> bool:
        """Whether results that never settled are only rounding noise around a true value of 0."""
        return False

    def truncation(self, unlimited: Results) -> Number:
        """The error of the results at unlimited precision, or 0 if it is too small to measure."""
        raise NotImplementedError

    def round_off(self, results: Results, shadows: Results, unlimited: Results) -> RoundOff:
        """How far the results are from the unlimited ones.

        ``shadows`` are precise, but took the same branches.
        """
        raise NotImplementedError


class Subject:
    """One kind of study, on an ellipsoid and in a system."""

    name: str  # the ``kind`` that chooses it
    form: str  # how a method looks, for messages
    trial_type: type[Trial]
    case_names: Sequence[str]

    default_methods: Sequence[str] = ()
    usual_sample = 1000  # of drawn cases
    has_steps = False
    trusts_built_in = False  # true if our own methods raise nothing, whatever the case
    measures_rounded_problem = False  # true where the rounding of the inputs is no error
    measures_truncation = True  # false where the truth is the method's own, at unlimited precision

    def __init__(self, ellipsoid: Ellipsoid, system: System) -> None:
        self.ellipsoid = ellipsoid
        self.system = system

    def measure_against(self, truth: Method | None, measure: str | None) -> None:
        """Take the study's ``truth`` and ``measure``, of which at least one is given."""
        raise InputError(f"truth and measure are for a formula; {self.name} has its own reference")

    def reference_method(self, method: Method) -> Method | None:
        """The method whose results at unlimited precision are the truth, if there is one."""
        return None

    def argument_names(self, method: Method) -> Sequence[str]:
        """The names of the values in a case."""
        return self.case_names

    def built_in(self, name: str) -> Callable[..., Any]:
        """The function of one of our own methods."""
        raise self.unknown_method(name, "")

    def unknown_method(self, name: str, known: str) -> InputError:
        choices = f"one of {known}; or " if known else ""
        return wrong_choice(
            name, f"must be {choices}FILE.py:FUNCTION, for a function like {self.form}"
        )

    def fits(self, method: Method) -> bool:
        """Whether a function has the parameters that this subject needs."""
        raise NotImplementedError

    def check_method(self, method: Method) -> None:
        if not method.is_program and not self.fits(method):
            parameters = ", ".join(method.parameter_names())
            raise InputError(
                f"the method {method.name} takes ({parameters}), but it must look like {self.form}"
            )

    def domain(self, method: Method) -> Domain:
        raise NotImplementedError

    def map_grid(self, method: Method, decades: int) -> MapGrid:
        return self.domain(method).map_grid(decades)

    def check_count(self, case: Any, least: int) -> None:
        if not is_listed(case) or not least <= len(case) <= len(self.case_names):
            wanted = f"{counted(len(self.case_names), 'value')}: {', '.join(self.case_names)}"
            raise InputError(f"case = {quoted(case)}: must be {wanted}")

    def checked_case(self, method: Method, ellipsoid: Ellipsoid, case: Any) -> list[Number]:
        """The exact values of a case that the user gave."""
        raise NotImplementedError

    def own_cases(self, method: Method, groups: Groups | None, sample: int | None) -> Cases | None:
        """The cases of a study that is given neither cases nor ranges, or None to draw them."""
        raise NotImplementedError

    def table_schema(self) -> Schema | None:
        """The columns of a table of cases. None means the method's own parameters."""
        raise NotImplementedError

    def case_in_system(self, case: Case, system: System, bits: int) -> Case:
        """A table's case whose angles are in a system of their own, in the subject's."""
        if system != self.system:
            raise InputError(f"the row is in the system {system}, but the study in {self.system}")
        return case

    def trial(self, setting: Setting, case: Case) -> Trial:
        return self.trial_type(self, setting, case)

    def in_task(self, setting: Setting, label: str) -> list[Any]:
        """A setting as part of a stored task. ``label`` names the method."""
        return [label, setting.format.stored]

    def outcome(self, case: Case, setting: Setting, result: Any) -> Outcome:
        """The outcome that a task's result stands for. ``studies/study.py`` lists its forms."""
        if isinstance(result, dict):
            return Outcome(case, setting, [], result["failure"], {}, result["seconds_allowed"])
        if not isinstance(result, list):
            return Outcome(case, setting, [], result or "it gave a NaN", {})
        remarks = result[-1] if isinstance(result[-1], dict) else {}
        errors = [Decimal(text) for text in result if isinstance(text, str)]
        return Outcome(case, setting, errors, "", remarks)

    def row(self, setting: Setting, tally: Tally) -> Row:
        """A sweep's row, but for the findings that all rows have."""
        raise NotImplementedError

    def notes(self, tally: Tally) -> list[str]:
        """What a reader must know of a tally's errors, besides any failures."""
        return []

    def rows(self, tallies: Mapping[Setting, Tally], rerun: Rerun) -> list[Row]:
        return [self.row(setting, tally) for setting, tally in tallies.items()]

    def description(self, origin: str, where: Ellipsoid | str) -> str:
        """The note below a sweep's table. ``where`` is the ellipsoid, or says that there are several."""
        return f"Cases: {origin}, on {where}. Lengths are in its unit."


def first_fields(setting: Setting, tally: Tally) -> list[Any]:
    """The fields that most rows begin with."""
    return [setting.method.name, setting.format.label, setting.format.bits, tally.cases]
