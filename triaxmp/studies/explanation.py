"""Why a method is wrong on one case: its truncation, and each line's share of its round-off."""

import inspect
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from gmpy2 import mpq

from triaxmp.ellipsoid import Ellipsoid, checked_ellipsoid
from triaxmp.files.writers.tables import Table
from triaxmp.numeric.notation import scientific
from triaxmp.numeric.precision import (
    precision_bits,
    precision_heading,
    precision_label,
    whole_number,
    working,
)
from triaxmp.numeric.types import Number, Precision
from triaxmp.paper.runge_kutta import MAX_STEPS
from triaxmp.studies.cases import Case, case_text, check_fit, checked_case
from triaxmp.studies.measurements import EARTH, figure
from triaxmp.studies.methods.choosing import Method, MethodChoice, method_of
from triaxmp.studies.methods.patience import Patience
from triaxmp.studies.methods.places import Place, short_path
from triaxmp.studies.methods.traced import TracingContext, secants
from triaxmp.studies.trials import TRIALS, Failed, Numbers, Trial, length
from triaxmp.studies.true_errors import float_notes, warn_of_floats

DEFAULT_STEPS = 100
_LEAST_SHOWN = 0.0005  # the share from which a line outside the method's own source is listed
_LEAST_SHOWN_BITS = 8
_TRACING_PATIENCE = 30_000  # as for so many bits: the same calls have just ended without tracing


class LineShare(NamedTuple):
    """One line of source. ``share`` is the signed part of the round-off that its roundings cause.

    ``bits_cancelled`` is the most that a sum or difference on it cancels. That makes no error, but lays
    bare the earlier ones. ``cause`` is ``rounding``, or ``inputs`` for the rounding of the arguments, or
    ``branch`` for a comparison, or a loop's end, that goes another way at unlimited precision.
    """

    file: str
    line: int
    source: str
    share: float
    bits_cancelled: int
    cause: str = "rounding"


@dataclass(frozen=True)
class Explanation:
    """The result of ``explain``. ``print`` shows the method's source with the figures beside it.

    ``error`` is that of a sweep. ``truncation`` is what is left of it at unlimited precision, and
    ``round_off`` how far the result is from the one there. ``lines`` has the largest share first.
    """

    title: str
    error: Decimal
    truncation: Decimal
    round_off: Decimal
    lines: tuple[LineShare, ...]
    listing: tuple[tuple[Place, str], ...]  # the method's own source, line by line

    def table(self) -> Table:
        """The method's own lines, and those of its helpers that matter, in the order of their files."""
        own = dict(self.listing)
        figures: dict[Place, list[LineShare]] = {place: [] for place in own}
        for line in sorted(self.lines):
            place = Place(line.file, line.line)
            matters = abs(line.share) >= _LEAST_SHOWN or line.bits_cancelled >= _LEAST_SHOWN_BITS
            if place in own or matters:
                figures.setdefault(place, []).append(line)
        rows = []
        for place, lines in figures.items():
            share = sum(one.share for one in lines)
            bits = max((one.bits_cancelled for one in lines), default=0)
            causes = " ".join(one.cause for one in lines if one.cause != "rounding")
            where, text = f"{short_path(place.file)}:{place.line}", own.get(place) or place.source
            rows.append([f"{share:z.3f}" if lines else "", str(bits or ""), causes, where, text])
        parts = map(scientific, (self.error, self.truncation, self.round_off))
        note = "Error {}: truncation {}, round-off {}.".format(*parts)
        columns = ["share", "bits_cancelled", "cause", "line", "source"]
        return Table(self.title, columns, rows, [note])

    def __str__(self) -> str:
        return str(self.table())


def _listing(method: Method) -> tuple[Place, list[tuple[Place, str]]]:
    """The line that takes the method's arguments, and all its lines."""
    function = inspect.unwrap(getattr(method.function, "func", method.function))
    code = getattr(function, "__code__", None) or getattr(type(function).__call__, "__code__", None)
    if code is None:
        return Place(method.name, 0), []
    head, lines = Place(code.co_filename, code.co_firstlineno), []
    with suppress(OSError):  # a function typed at a prompt has no source
        texts, first = inspect.getsourcelines(code)
        for number, text in enumerate(texts, first):
            lines.append((Place(head.file, number), text.rstrip().expandtabs(4)))
    return next((place for place, text in lines if text.lstrip().startswith("def ")), head), lines


def _shares(
    trial: Trial, bits: int, limit: Numbers, fine_bits: int, head: Place
) -> tuple[Number, list[LineShare]]:
    """The size of the round-off, and its parts. ``limit`` are the results at ``fine_bits``."""
    rough_inputs, fine_inputs = trial.inputs(bits), trial.inputs(fine_bits)
    with working(fine_bits):
        ctx, inputs_place = TracingContext(bits), Place("", 0)
        pairs = zip(rough_inputs, fine_inputs, strict=True)
        inputs = [ctx.given(rough, fine, inputs_place) for rough, fine in pairs]
        results = trial.guarded(inputs, ctx, Patience(_TRACING_PATIENCE))
        values, shadows = [r.value for r in results], [r.shadow for r in results]
        round_off = [a - b for a, b in zip(trial.point(*values), trial.point(*limit), strict=True)]
        size = length(round_off)

        def along(*numbers: Number) -> Number:
            """How far some results lie in the direction of the round-off, as a share of it."""
            pairs = zip(trial.point(*numbers), round_off, strict=True)
            return sum(a * b for a, b in pairs) / size**2 if size else size

        blames = ctx.blame(results, secants(along, values, shadows))
        lines = []
        for place, (share, cancelled) in blames.items():
            at, cause = (head, "inputs") if place == inputs_place else (place, "rounding")
            lines.append(LineShare(*at, at.source, float(share), cancelled, cause))
        # The shadows followed this run's branches, and the run at unlimited precision its own.
        rest = float(1 - sum(blame.error for blame in blames.values()))
    if size and abs(rest) > 1e-12:
        at = ctx.fork or head
        lines.append(LineShare(*at, at.source, rest, 0, "branch"))
    return size, sorted(lines, key=lambda line: (-abs(line.share), -line.bits_cancelled))


def trial_of(method: Method, ellipsoid: Ellipsoid, case: Any, steps: int) -> Trial:
    """The trial of a method on a case, which is given as ``sweep`` takes it."""
    ellipsoid, case = case if isinstance(case, Case) else (checked_ellipsoid(ellipsoid), case)
    values = checked_case(ellipsoid, method.kind, case)
    check_fit(method, values)
    return TRIALS[method.kind](method, ellipsoid, list(map(mpq, values)), steps)


def checked_steps(kind: str, steps: Any) -> int:
    """The count of steps of a geodesic, and 0 for any other kind."""
    return whole_number(steps, "steps", 1, MAX_STEPS) if kind == "geodesic" else 0


def explain(
    kind: str,
    method: MethodChoice,
    case: Any,
    precision: Precision = 18,
    *,
    ellipsoid: Ellipsoid = EARTH,
    steps: int = DEFAULT_STEPS,
) -> Explanation:
    """Part a method's error on one case into truncation and round-off, and that among its lines.

    >>> why = explain("formula", "quadratic_roots", (-10**9, 1), precision=15)
    >>> why.truncation, round(sum(line.share for line in why.lines), 9)
    (Decimal('0'), 1.0)
    """
    chosen, bits = method_of(kind, method), precision_bits(precision)
    trial = trial_of(chosen, ellipsoid, case, checked_steps(kind, steps))
    heading = precision_heading(precision_label(bits))
    title = f"{chosen.name} on {case_text(trial.case)} at {heading}"
    head, listing = _listing(chosen)
    try:
        error = trial.errors(bits)[0]
        limit, fine_bits = trial.unlimited(bits)
        round_off, lines = _shares(trial, bits, limit, fine_bits, head)
    except Failed as failure:
        raise Failed(f"{title} failed: {failure}") from None
    warn_of_floats(float_notes(trial))
    if kind == "formula":
        round_off = error
    parts = (Decimal(figure(part)) for part in (error, trial.truncation(bits, limit), round_off))
    return Explanation(title, *parts, tuple(lines), tuple(listing))  # type: ignore[call-arg,arg-type]
