"""Raising the precision until a proof succeeds, within a limit of work."""

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

from triaxmp.errors import AccuracyError
from triaxmp.numeric.precision import working
from triaxmp.proved.arithmetic.balls import precision

# The limit of work for one call, in Taylor steps at 33 digits, which take about 15 ms each.
MAX_WORK = 20_000
MAX_GUARD_BITS = 1 << 20
# Up to this many terms and bits, the time of a step is mostly the Python interpreter's overhead.
_BASE_TERMS = 60
_BASE_BITS = 1500

Result = TypeVar("Result")


class TooWide(Exception):
    """A ball is too wide for its purpose. ``missing`` estimates the bits that it lacks, or is 0."""

    def __init__(self, what: str, missing: int = 0) -> None:
        self.what = what
        self.missing = missing


class WorkBudget:
    """Counts the work that one call has done, so that it can be stopped at ``MAX_WORK``."""

    def __init__(self) -> None:
        self.spent = 0.0

    @staticmethod
    def step(terms: float, bits: int) -> float:
        """The cost of one Taylor step, where a step at 33 digits costs 1."""
        for_terms = (max(terms, _BASE_TERMS / 3) / _BASE_TERMS) ** 2
        return max(1, for_terms * max(1, bits / _BASE_BITS) ** 1.5 / 2)

    def check_budget(self, more: float) -> None:
        """Raise AccuracyError if so much more work would exceed the limit."""
        if self.spent + more > MAX_WORK:
            raise AccuracyError(
                f"no proof within the limit of work: it would take as long as about {self.spent + more:,.0f} "
                f"integration steps at 33 digits, and the limit is {MAX_WORK:,}; "
                "ask for fewer digits or a shorter line"
            )


class Attempt(NamedTuple, Generic[Result]):
    """A valid result, with what more bits might improve.

    ``missing`` says that a field is not proved. ``ambiguous`` says that a ball straddles a rounding
    boundary or the end of an angle's range.
    """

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
    """Call ``attempt(goal + guard)`` with ever more guard bits, until its result is complete.

    Some questions cannot be settled at any precision, such as whether a ball around zero is zero.
    So the retries stop at a limit that grows with ``inputs``, the number of bits in the exact
    inputs: those seldom come much nearer to a special case than that without being exactly on it.
    The last valid result is then returned. If there is none with ``most`` guard bits, AccuracyError
    is raised.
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
