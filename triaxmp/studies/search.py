"""The search for the input that a method does worst on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from random import Random
from typing import Any

from gmpy2 import mpq

from triaxmp.batch.runner import Runner
from triaxmp.ellipsoid import Ellipsoid, checked_ellipsoid
from triaxmp.files.writers.tables import Table
from triaxmp.numeric.precision import (
    precision_bits,
    precision_digits,
    precision_label,
    whole_number,
)
from triaxmp.numeric.types import Number, Precision
from triaxmp.studies.cases import Range, Ranges, one_of, ranges_of, seeded
from triaxmp.studies.explanation import DEFAULT_STEPS, checked_steps
from triaxmp.studies.measurements import EARTH
from triaxmp.studies.methods.choosing import MethodChoice, method_of
from triaxmp.studies.sweep import cell
from triaxmp.studies.true_errors import Outcome, Setting, outcomes

DEFAULT_TRIALS = 5000
_KEPT = 12  # the worst cases so far, which later trials are varied from
_LATER_ROUNDS = 4  # they share the second half of the trials


@dataclass(frozen=True)
class WorstCase:
    """The result of ``worst_case``. Nothing is worse than a ``failure``, whose ``error`` is infinite."""

    method: str
    precision: str
    steps: int | None
    trials: int
    error: Decimal
    case: tuple[Fraction, ...]
    failure: str

    def table(self) -> Table:
        return worst_case_table([self])

    def __str__(self) -> str:
        return str(self.table())


def worst_case_table(found: Sequence[WorstCase]) -> Table:
    columns = ["method", "precision", "steps", "trials", "error", "case", "failure"]
    if found[0].steps is None:
        columns.remove("steps")

    def shown(value: Any) -> str:
        return "inf" if value == Decimal("inf") else cell(value)

    rows = [[shown(getattr(one, name)) for name in columns] for one in found]
    return Table("The worst case found", columns, rows)


def _varied(random: Random, case: Sequence[Any], ranges: list[Range], digits: int) -> list[Number]:
    """A bad case with one value changed: mostly by less than its distance from a special place."""
    values, index = list(map(mpq, case)), int(random.random() * len(ranges))
    own = ranges[index]
    room = min(abs(values[index] - place) for place in own.special)
    if room and random.random() < 0.8:
        values[index] = own.beside(random, values[index], 10 * room, 4)
    else:
        values[index] = own.draw(random, digits)
    return values


def worst_case(
    kind: str,
    method: MethodChoice,
    precision: Precision = 18,
    *,
    ellipsoid: Ellipsoid = EARTH,
    trials: int = DEFAULT_TRIALS,
    seed: int = 0,
    ranges: Ranges | None = None,
    steps: int = DEFAULT_STEPS,
    runner: Runner | None = None,
) -> WorstCase:
    """Search for the case with the largest error. The true maximum may be larger still.

    Half the trials lie on or next to the principal planes, the umbilics and the ends of ``ranges``, at
    every scale, or anywhere. The others vary the worst of those. ``ranges`` holds a lowest and a highest
    value for each value of a case, in their order or by name; a formula needs them.

    >>> worst_case("conversion", "exact", trials=300).error > 1
    True
    """
    chosen, bits = method_of(kind, method), precision_bits(precision)
    setting = Setting(chosen, bits, checked_steps(kind, steps))
    ellipsoid = checked_ellipsoid(ellipsoid)
    own, digits = ranges_of(chosen, ellipsoid, ranges), precision_digits(bits)
    later = whole_number(trials, "trials", 1, 10**9) // (2 * _LATER_ROUNDS)
    runner = replace(runner or Runner(), journal=None)

    def cases(random: Random, count: int, parents: list[Outcome]) -> Iterator[list[Number]]:
        for _ in range(count):
            if parents:
                yield _varied(random, one_of(random, parents).case.values, own, digits)
            else:
                yield [one.draw(random, digits) for one in own]

    def found(outcome: Outcome, done: int) -> WorstCase:
        error = Decimal("inf") if outcome.failure else outcome.errors[0]
        label, case = precision_label(bits), outcome.case_on(ellipsoid)
        steps = setting.steps or None
        return WorstCase(chosen.name, label, steps, done, error, case, outcome.failure)

    worst, done = list[Outcome](), 0
    counts = [trials - later * _LATER_ROUNDS, *[later] * _LATER_ROUNDS]
    for number, count in enumerate(filter(None, counts)):
        drawn = cases(seeded(seed, number), count, worst)
        for outcome in outcomes([setting], ellipsoid, drawn, count, runner):
            done += 1
            if outcome.failure:
                return found(outcome, done)
            worst = sorted([*worst, outcome], key=lambda one: -one.errors[0])[:_KEPT]
    return found(worst[0], done)
