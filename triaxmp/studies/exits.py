"""Finding the loop exit or the branch that ended a method's work too early, by reversing each in turn."""

import time
import warnings
from typing import NamedTuple

from triaxmp.errors import InputError
from triaxmp.numeric.types import Number
from triaxmp.studies.arithmetic.formats import Format
from triaxmp.studies.arithmetic.observed import Decision, Probing
from triaxmp.studies.failures import Failed
from triaxmp.studies.places import Place
from triaxmp.studies.runners.choice import rounding_runner
from triaxmp.studies.runners.time_limit import TimeLimit
from triaxmp.studies.subjects.base import Trial
from triaxmp.studies.unlimited import SETTLED_BITS

_MOST_LINES = 300
# A line is to blame only if deciding otherwise leaves at most this share of the truncation.
_MOST_LEFT = 0.1
_MORE_ROUNDS = 50  # the extra rounds that a loop is given, as it may converge slowly
_LEAST_SECONDS = 0.5


class Exit(NamedTuple):
    """A line whose last decision, if it went the other way, would leave only this ``truncation``."""

    place: Place
    truncation: Number


def early_exit(trial: Trial) -> Exit | None:
    """The latest decision that causes most of the truncation.

    It is sought with enough bits to hide round-off.
    """
    format = Format(trial.format.bits + SETTLED_BITS)
    runner = rounding_runner(trial.method, format)
    as_written = Probing(format)
    began = time.monotonic()
    try:
        truncation = trial.truncation(runner.results(trial, as_written, TimeLimit.generous()))
    except Failed:
        return None
    # With its exit reversed, a loop may never end.
    time_limit = TimeLimit(0, max(_LEAST_SECONDS, _MORE_ROUNDS * (time.monotonic() - began)))

    def left_by(decision: Decision, times: int) -> Number:
        """The truncation, if the line decides otherwise ``times`` times."""
        try:
            with warnings.catch_warnings(
                action="ignore"
            ):  # the reversed branch may well cause some
                results = runner.results(trial, Probing(format, decision, times), time_limit)
            return trial.truncation(results)
        except (Failed, InputError):
            return truncation

    # The latest comes first, because reversing an earlier test inside a loop can prolong it too.
    for decision in as_written.last_decisions()[:_MOST_LINES]:
        left = left_by(decision, 1)
        is_enough = left < _MOST_LEFT * truncation
        if left < truncation and not is_enough:
            is_enough = left_by(decision, _MORE_ROUNDS) < _MOST_LEFT * truncation
        if is_enough:
            return Exit(Place(decision.file, decision.line), left)
    return None
