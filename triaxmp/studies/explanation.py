"""Why a method is wrong on one case: its truncation, and each line's share of its round-off."""

import inspect
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from triaxmp.display import html_table
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.files.writers.tables import Table
from triaxmp.numeric.notation import scientific
from triaxmp.numeric.precision import working
from triaxmp.numeric.types import Number, Precision
from triaxmp.studies.arithmetic.formats import Format
from triaxmp.studies.arithmetic.tracing import INPUTS, Divergence, Tracing
from triaxmp.studies.cases import case_text
from triaxmp.studies.exits import early_exit
from triaxmp.studies.failures import Failed
from triaxmp.studies.float_advice import float_notes
from triaxmp.studies.measurements import EARTH, size_text
from triaxmp.studies.methods import calling
from triaxmp.studies.methods.choosing import MethodChoice, method_of
from triaxmp.studies.methods.method import Method
from triaxmp.studies.places import Place, is_installed, short_path
from triaxmp.studies.runners.choice import rounding_runner
from triaxmp.studies.runners.time_limit import TimeLimit
from triaxmp.studies.shown import ShownAsTable, frame_of
from triaxmp.studies.study import DEFAULT_STEPS, Study, single_setting
from triaxmp.studies.subjects.base import Results, Trial
from triaxmp.studies.subjects.known import subject_of
from triaxmp.studies.unlimited import unlimited

_LEAST_SHOWN = 0.0005  # the share from which a line outside the method's own source is listed
_LEAST_SHOWN_BITS = 8
_MOST_SHOWN_OTHERS = 12  # of such lines, by their shares, and as many again by the bits they cancel


# The last column of the table is source code, whose indentation must show.
_SOURCE_STYLE = (
    "<style>.triaxmp-source td:last-child {white-space:pre; font-family:monospace}</style>"
)


class LineShare(NamedTuple):
    """What one line of a method's source contributes to its error.

    Attributes
    ----------
    file : str
        The path of the source file, or the name of a method that has no source, such as ``math.sin``.
    line : int
        The number of the line, from 1. It is 0 for a method without source.
    source : str
        Its text, without the indentation.
    share : float
        The fraction of the round-off that the roundings on this line cause. Shares have signs, as errors can
        offset each other, and add up to 1.
    bits_cancelled : int
        The most leading bits that a sum or difference on this line cancels. Cancellation adds no error
        itself, but makes earlier errors larger relative to the result.
    cause : str
        "rounding" for an ordinary line, "inputs" for the rounding of the arguments, "overflow", "branch" for
        a comparison that has another outcome at unlimited precision, or "exit" for the comparison that ends
        the work too early and so causes the truncation.

    Examples
    --------
    >>> import triaxmp as tx
    >>> why = tx.studies.explain("formula", lambda x, ctx: 1 - ctx.cos(x), ["1e-6"], precision=15)
    >>> round(why.lines[0].share, 3), why.lines[0].bits_cancelled
    (1.0, 41)
    """

    file: str
    line: int
    source: str
    share: float
    bits_cancelled: int
    cause: str = "rounding"


@dataclass(frozen=True)
class Explanation(ShownAsTable):
    """The result of ``explain``. ``print`` and notebooks show the source with each line's share of the error.

    Errors are in the unit of the semi-axes, or by the ``measure`` of a formula.

    Attributes
    ----------
    title : str
        The method, the case and the precision.
    error : Decimal
        The error on this case, as a sweep would measure it.
    truncation : Decimal
        The error that is left at unlimited precision, which is that of the algorithm itself.
    round_off : Decimal
        How far the result is from the one at unlimited precision.
    lines : tuple of LineShare
        The lines that contribute, with the largest share first.
    listing : tuple
        The method's own source: for each line, its (file, line number) and its text.
    truncation_is_measured : bool
        False for a formula without a ``truth``. Its ``truncation`` of 0 then means nothing.
    best_possible : Decimal or None
        For a problem, the error of the correctly rounded answer.
    exit : LineShare or None
        If truncation dominates, the loop exit or branch that ended the work too early, if one was found.
    truncation_past_exit : Decimal or None
        The truncation after one more round of that loop, or with the other branch.
    doubt : str
        Empty, unless the copy of the source that was studied does not behave like the function. It then says
        how they differ, and the numbers here describe only the copy.

    Examples
    --------
    >>> import triaxmp as tx
    >>> why = tx.studies.explain("conversion", "exact", (30, 0), precision=18)
    >>> why.round_off > 1, why.truncation == 0
    (True, True)
    """

    title: str
    error: Decimal
    truncation: Decimal
    round_off: Decimal
    lines: tuple[LineShare, ...]
    listing: tuple[tuple[Place, str], ...]  # the method's own source, line by line
    truncation_is_measured: bool = True
    best_possible: Decimal | None = None
    exit: LineShare | None = None
    truncation_past_exit: Decimal | None = None
    doubt: str = ""

    def _shown_others(self) -> set[LineShare]:
        """The lines outside the method's own source that matter."""
        own = dict(self.listing)
        others = [line for line in self.lines if Place(line.file, line.line) not in own]
        large = [line for line in others if abs(line.share) >= _LEAST_SHOWN]
        cancelling = [line for line in others if line.bits_cancelled >= _LEAST_SHOWN_BITS]
        cancelling.sort(key=lambda line: -line.bits_cancelled)
        exits = [line for line in others if line is self.exit]
        return {*large[:_MOST_SHOWN_OTHERS], *cancelling[:_MOST_SHOWN_OTHERS], *exits}

    def _notes(self) -> list[str]:
        error = scientific(self.error)
        truncation = scientific(self.truncation)
        round_off = scientific(self.round_off)
        if not self.truncation_is_measured:
            notes = [
                f"Error {error}. Only round-off is measured, because no reference function (truth) was given."
            ]
        else:
            notes = [f"Error {error}: truncation {truncation}, round-off {round_off}."]
        if self.best_possible is not None:
            notes[0] += f" The correctly rounded answer misses by {scientific(self.best_possible)}."
        if self.truncation > self.round_off:
            verdict = "Truncation dominates, so more bits will not help."
            if self.exit and self.truncation_past_exit is not None:
                left = scientific(self.truncation_past_exit)
                where = f"{short_path(self.exit.file)}, line {self.exit.line}"
                notes.append(f"{verdict} The calculation stops too early at {where}.")
                notes[-1] += (
                    f" If that test went the other way once, the truncation would be {left}."
                )
            else:
                found = "No comparison was found that stops the calculation early"
                notes.append(f"{verdict} {found}: look at the formulas, constants and counts.")
        if self.doubt:
            return [f"Warning: {self.doubt}.", "All of this describes the copy only.", *notes]
        return notes

    def table(self) -> Table:
        """The method's source, with each line's share. Lines of other functions follow if they matter.

        Returns
        -------
        Table
            Its errors are rounded to three digits. ``print`` shows it, and so does a notebook.

        Examples
        --------
        >>> import triaxmp as tx
        >>> why = tx.studies.explain("formula", "quadratic_roots", (-10**9, 1), precision=15)
        >>> why.table().columns
        ['share', 'bits_cancelled', 'cause', 'line', 'source']
        """
        own = dict(self.listing)
        by_place: dict[Place, list[LineShare]] = {place: [] for place in own}
        shown = self._shown_others()
        for line in sorted(self.lines):
            place = Place(line.file, line.line)
            if place in own or line in shown:
                by_place.setdefault(place, []).append(line)
        rows = []
        for place, lines in by_place.items():
            share = sum(one.share for one in lines)
            bits = max((one.bits_cancelled for one in lines), default=0)
            causes = " ".join(one.cause for one in lines if one.cause != "rounding")
            where = _where(place)
            text = own.get(place) or (lines[0].source if lines else "")
            if not place.line:
                text = "(no Python source)"
            rows.append([f"{share:z.3f}" if lines else "", str(bits or ""), causes, where, text])
        columns = ["share", "bits_cancelled", "cause", "line", "source"]
        return Table(self.title, columns, rows, self._notes())

    def _shown(self) -> Table:
        return self.table()

    def _repr_html_(self) -> str:
        table = self.table()
        html = html_table(
            table.columns, table.rows, caption=table.title, notes=table.notes, most_rows=None
        )
        return f'{_SOURCE_STYLE}<div class="triaxmp-source">{html}</div>'

    def to_dataframe(self, *, floats: bool = False) -> Any:
        """The ``lines`` as a pandas DataFrame, with the largest share first.

        Parameters
        ----------
        floats : bool, default False
            It changes nothing here, as the shares are floats already.

        Returns
        -------
        pandas.DataFrame
            A column for each field of ``LineShare``.

        Examples
        --------
        >>> import triaxmp as tx
        >>> why = tx.studies.explain("formula", "quadratic_roots", (-10**9, 1), precision=15)
        >>> round(float(why.to_dataframe()["share"].sum()), 9)
        1.0
        """
        return frame_of((line._asdict() for line in self.lines), LineShare._fields, floats)


def _without_long_docstring(lines: list[tuple[Place, str]]) -> list[tuple[Place, str]]:
    """The docstring of one of our formulas is several times as long as its code. Its summary stays."""
    quotes = [index for index, (_, text) in enumerate(lines) if text.count('"""') == 1]
    if len(quotes) < 2:
        return lines
    opening, closing = quotes[:2]
    return [*lines[: opening + 1], *lines[closing:]]


def _listing(method: Method) -> tuple[Place, list[tuple[Place, str]]]:
    """The line that takes the method's arguments, and all its lines unless they are a library's."""
    function = inspect.unwrap(getattr(method.function, "func", method.function))
    code = getattr(function, "__code__", None) or getattr(type(function).__call__, "__code__", None)
    if code is None:
        return Place(method.name, 0), []
    head = Place(code.co_filename, code.co_firstlineno)
    lines: list[tuple[Place, str]] = []
    if is_installed(head.file) and not method.is_built_in:
        return head, lines
    with suppress(OSError):  # a function typed at a prompt has no source
        texts, first = inspect.getsourcelines(code)
        for number, text in enumerate(texts, first):
            lines.append((Place(head.file, number), text.rstrip().expandtabs(4)))
    if method.is_built_in:
        lines = _without_long_docstring(lines)
    return next((place for place, text in lines if text.lstrip().startswith("def ")), head), lines


def _in_method(place: Place, head: Place) -> Place:
    """A method without source, such as ``math.sin``, has no lines: its work shows at our call of it."""
    return head if place.file == calling.__file__ else place


def _where(place: Place) -> str:
    return f"{short_path(place.file)}:{place.line}" if place.line else place.file


def _line(place: Place, share: float, bits_cancelled: int, cause: str) -> LineShare:
    return LineShare(place.file, place.line, place.source, share, bits_cancelled, cause)


def _shares(
    trial: Trial, limit: Results, fine_bits: int, head: Place
) -> tuple[Number, list[LineShare]]:
    """The size of the round-off, and its parts. ``limit`` are the results at ``fine_bits``."""
    runner = rounding_runner(trial.method, trial.format)
    tracing = Tracing(runner.rounding_format, fine_bits, trial.inputs(Format(fine_bits)))
    traced = runner.payloads(trial, tracing, TimeLimit.generous())
    values = {name: number.value for name, number in traced.items()}
    shadows = {name: number.shadow for name, number in traced.items()}
    with working(fine_bits):
        size, weights = trial.round_off(values, shadows, limit)
        line_errors = tracing.errors_by_line(traced.values(), weights)
        # The shadows took this run's branches. If the run at unlimited precision took others, the
        # shares do not add up to 1, and the rest is put down to the first such branch.
        rest = float(1 - sum(line.error for line in line_errors.values()))
    lines = []
    for place, (share, cancelled) in line_errors.items():
        if place == INPUTS:
            lines.append(_line(head, float(share), cancelled, "inputs"))
        else:
            lines.append(_line(_in_method(place, head), float(share), cancelled, "rounding"))
    if size and abs(rest) > 1e-12:
        divergence = tracing.divergence or Divergence(head, "branch")
        lines.append(_line(_in_method(divergence.place, head), rest, 0, divergence.cause))
    return size, sorted(lines, key=lambda line: (-abs(line.share), -line.bits_cancelled))


def _decimal(value: Number | None) -> Any:
    return None if value is None else Decimal(size_text(value))


def _explanation(trial: Trial, title: str, doubt: str) -> Explanation:
    head, listing = _listing(trial.method)
    error = trial.errors(rounding_runner(trial.method, trial.format).results(trial))[0]
    limit, fine_bits = unlimited(trial)
    truncation = trial.truncation(limit)
    round_off, lines = _shares(trial, limit, fine_bits, head)
    found = early_exit(trial) if truncation > round_off else None
    exits = [_line(_in_method(found.place, head), 0.0, 0, "exit")] if found else []
    return Explanation(
        title=title,
        error=_decimal(error),
        truncation=_decimal(truncation),
        round_off=_decimal(round_off),
        lines=(*lines, *exits),
        listing=tuple(listing),
        truncation_is_measured=trial.subject.measures_truncation,
        best_possible=_decimal(trial.best_possible(trial.remarks)),
        exit=exits[0] if exits else None,
        truncation_past_exit=_decimal(found.truncation if found else None),
        doubt=doubt,
    )


def explain(
    kind: str,
    method: MethodChoice,
    case: Any,
    precision: Precision | None = None,
    *,
    ellipsoid: Ellipsoid = EARTH,
    steps: int = DEFAULT_STEPS,
    system: str = "ellipsoidal",
    timeout: float | None = None,
    truth: MethodChoice | None = None,
    measure: str | None = None,
) -> Explanation:
    """Explain a method's error on one case: truncation or round-off, and which lines cause it.

    The method is run several times, also at much higher precision. If truncation dominates, it is also run
    with single comparisons reversed, to find the one that ends its work too early.

    Parameters
    ----------
    kind : str
        What the method computes: "direct", "inverse", "to-cartesian", "from-cartesian", "project",
        "unproject", "conversion", "geodesic" or "formula". ``triaxmp.sweep`` describes each.
    method : callable or str
        A function, "FILE.py:FUNCTION", or the name of one of our ``METHODS``. It cannot be a ``Program``.
    case : sequence of numbers
        The method's inputs, with angles in degrees, such as the worst case of another study.
    precision : int or str, optional
        Decimal digits, bits as in "64b", or "float32", "float64", "long-double" or "quad". The default is
        18 digits, or "float64" for a method without ``ctx``.
    ellipsoid : Ellipsoid, default the paper's Earth
        The body. Lengths and errors are in the unit of its semi-axes.
    steps : int, default 100
        The number of steps of an integrator. Only "geodesic" uses it.
    system : str, default "ellipsoidal"
        The coordinate system of a problem's angles, such as "geodetic".
    timeout : float, optional
        The seconds that one call of the method may take before its case counts as a failure. The default
        starts at 2 s, with 20 s for the first native call.
    truth : callable or str, optional
        For "formula": the reference function. Without it, only round-off is measured.
    measure : {"relative", "absolute", "per-result"}, optional
        For "formula": the relative error of the vector of results (the default), its absolute error, or
        the largest relative error of any one result.

    Returns
    -------
    Explanation
        The truncation, the round-off, and each line's share of the round-off.

    Raises
    ------
    InputError
        If an argument is not valid, or the method cannot be run at the precision.
    AccuracyError
        If the method fails on the case.

    Examples
    --------
    >>> import triaxmp as tx
    >>> why = tx.studies.explain("formula", "quadratic_roots", (-10**9, 1), precision=15)
    >>> round(sum(line.share for line in why.lines), 9)
    1.0
    """
    subject = subject_of(kind, ellipsoid, system, truth, measure, timeout)
    chosen = method_of(subject, method, timeout)
    if precision is None and not chosen.has_ctx:
        precision = "float64"
    setting = single_setting(subject, chosen, precision, steps)
    rounding_runner(chosen, setting.format)  # raises for a program, and for "native"
    with Study(subject, None) as study:
        exact_case = study.checked_case([chosen], case)
        study.compare_copies(setting, exact_case)
        doubt = "; ".join(study.mismatches.values())
        trial = subject.trial(setting, exact_case)
        name = f"The copy of {chosen.name}" if doubt else chosen.name
        title = f"{name} on {case_text(trial.case)} at {setting.format.heading}"
        try:
            explanation = _explanation(trial, title, doubt)
        except Failed as failure:
            raise Failed(f"{title} failed: {failure}") from None
        study.warn_of_floats(float_notes(trial))
    return explanation
