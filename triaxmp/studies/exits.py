"""Finding the loop exit or the branch that ended a method's work too early, by trying each the other way."""

import time
import warnings
from typing import NamedTuple

from triaxmp.errors import InputError
from triaxmp.numeric.types import Number
from triaxmp.studies.arithmetic.formats import Format
from triaxmp.studies.arithmetic.observed import Probing
from triaxmp.studies.outcomes import Failed
from triaxmp.studies.places import Place
from triaxmp.studies.runners.choice import rounding_runner
from triaxmp.studies.runners.time_limit import TimeLimit
from triaxmp.studies.subjects.base import Trial
from triaxmp.studies.unlimited import SETTLED_BITS

_MOST_LINES = 300
# The most of the truncation that may be left after one more round of a loop, and on the other side of a
# branch. A loop may converge slowly, but a branch can gain a little by chance.
_LEFT_BY_A_LOOP = 0.99
_LEFT_BY_A_BRANCH = 0.1
_LEAST_SECONDS = 0.5


class Exit(NamedTuple):
    """A line whose last decision, if it went the other way, would leave only this ``truncation``."""

    place: Place
    truncation: Number


def early_exit(trial: Trial) -> Exit | None:
    """The line whose last decision costs the most accuracy, at a precision where round-off is nothing."""
    format = Format(trial.format.bits + SETTLED_BITS)
    runner = rounding_runner(trial.method, format)
    as_written = Probing(format)
    began = time.monotonic()
    try:
        truncation = trial.truncation(runner.results(trial, as_written, TimeLimit.generous()))
    except Failed:
        return None
    # A loop that is not let out may never end.
    time_limit = TimeLimit(0, max(_LEAST_SECONDS, 10 * (time.monotonic() - began)))
    exits = []
    for decision in as_written.last_decisions()[:_MOST_LINES]:
        turned = Probing(format, decision)
        try:
            with warnings.catch_warnings(action="ignore"):  # of a branch that was never meant
                results = runner.results(trial, turned, time_limit)
            left = trial.truncation(results)
        except (Failed, InputError):
            continue
        has_gone_on = turned.count_at(decision) > decision.number
        if left < (_LEFT_BY_A_LOOP if has_gone_on else _LEFT_BY_A_BRANCH) * truncation:
            exits.append(Exit(Place(decision.file, decision.line), left))
    return min(exits, key=lambda one: one.truncation, default=None)
