"""Warning of doubles that enter a run at another precision, and saying what to write instead."""

import math
from fractions import Fraction

from triaxmp.numeric.spellings import significant_digits
from triaxmp.studies.subjects.base import Trial

_MOST_TYPED_DIGITS = 12  # a double with more is taken to have been computed
_LARGEST_DENOMINATOR = 100_000


class InexactFloatWarning(UserWarning):
    """A method uses a float such as 0.1, which has only 53 correct bits whatever the study's precision is."""


def _as_ratio(value: float) -> Fraction | None:
    ratio = Fraction(value).limit_denominator(_LARGEST_DENOMINATOR)
    return ratio if ratio and math.isclose(ratio, value, rel_tol=2**-52) else None


def _advice(value: float) -> str:
    """How to write the number that was probably meant. Quoting its 17 digits would only hide the error."""
    if significant_digits(repr(value)) <= _MOST_TYPED_DIGITS:
        return f'write ctx.mpf("{value!r}") for that decimal'
    if ratio := _as_ratio(value):
        return f"if it is {ratio}, write ctx.mpf({ratio.numerator}) / {ratio.denominator}"
    if ratio := _as_ratio(value / math.pi):
        return f"if it is π·{ratio}, write it with ctx.pi"
    return "compute it with ctx, from whole numbers, decimals in quotes and the constants of ctx"


def float_notes(trial: Trial) -> list[str]:
    """A warning for each line of the method at which an inexact double entered."""
    by_place = {place: value for value, place in reversed(trial.inexact_floats.items())}
    notes = []
    for place, value in sorted(by_place.items()):
        advice = _advice(value) if trial.method.has_ctx else "more bits do not make it more exact"
        entered = f"has a float of only 53 bits at {place}"
        if not trial.method.has_ctx:
            entered = f"takes {value!r} from outside its source, with only 53 bits, at {place}"
        notes.append(f"the method {trial.method.name} {entered}; {advice}")
    return notes
