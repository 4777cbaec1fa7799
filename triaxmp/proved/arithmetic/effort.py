"""Raising the precision until a proof succeeds, within a limit of work."""

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

from triaxmp.errors import AccuracyError
from triaxmp.numeric.precision import working
from triaxmp.proved.arithmetic.balls import precision

# In Taylor steps at 33 digits, which take about 15 ms each.
MAX_WORK = 20_000
MAX_GUARD_BITS = 1 << 20
_BASE_TERMS = 60
_BASE_BITS = 1500  # up to these, a step's time is mostly Python's

Result = TypeVar("Result")


class TooWide(Exception):
    """A ball is too wide for its purpose. ``missing`` more bits should do, if that can be told."""

    def __init__(self, what: str, missing: int = 0) -> None:
        self.what = what
        self.missing = missing


class WorkBudget:
    """The account of the work that one call has done, against its limit."""

    def __init__(self) -> None:
        self.spent = 0.0

    @staticmethod
    def step(terms: float, bits: int) -> float:
        """The cost of a step."""
        for_terms = (max(terms, _BASE_TERMS / 3) / _BASE_TERMS) ** 2
        return max(1, for_terms * max(1, bits / _BASE_BITS) ** 1.5 / 2)

    def check_budget(self, more: float) -> None:
        if self.spent + more > MAX_WORK:
            raise AccuracyError(
                f"no proof within the limit of work: it would take as long as about {self.spent + more:,.0f} "
                f"integration steps at 33 digits, and the limit is {MAX_WORK:,}; "
                "ask for fewer digits or a shorter line"
            )


class Attempt(NamedTuple, Generic[Result]):
    """A result that holds. More bits might prove a ``missing`` part, or settle an ``untidy`` one."""

    result: Result
    missing: bool
    ambiguous: bool


def retry_until_proved(
    attempt: Callable[[int], Attempt[Result]],
    goal: int,
    guard: int,
    inputs: int,
    most: int = MAX_GUARD_BITS,
) -> Result:
    """The result of ``attempt(bits)``, for ever more bits beyond the goal.

    Some questions cannot be settled at any precision, such as whether a ball around zero is zero.
    Inputs of so many bits seldom come much closer to one than that without being on it.
    """
    best = None
    while True:
        try:
            with precision(goal + guard), working(goal + guard):
                found = attempt(goal + guard)
        except TooWide as failure:
            if best is not None and guard > most:
                return best.result
            if guard > most:
                cause = f"{failure.what}, even with {guard:,} extra bits of precision"
                raise AccuracyError(f"no proof: {cause}") from None
            guard += max(guard // 2, failure.missing + 16) if failure.missing else guard
            continue
        except AccuracyError:
            if best is None:
                raise
            return best.result
        if best is None:
            most = 2 * (guard + inputs) + goal
        if guard > most or not (found.missing or (found.ambiguous and best is None)):
            return found.result
        best = found
        guard = 2 * guard if found.missing else 2 * guard + inputs
