"""How many bits a method needs for a tolerance."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from triaxmp.batch.runner import Runner
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import AccuracyError, InputError, quoted
from triaxmp.files.writers.tables import Table
from triaxmp.numeric.exact import exact
from triaxmp.numeric.notation import scientific
from triaxmp.numeric.precision import MAX_DIGITS, precision_bits, precision_digits
from triaxmp.numeric.types import Value
from triaxmp.studies.arithmetic.formats import Format
from triaxmp.studies.case_choice import CaseChoice
from triaxmp.studies.cases import Cases, Groups, Ranges, case_text
from triaxmp.studies.failures import Failed
from triaxmp.studies.measurements import EARTH
from triaxmp.studies.methods.choosing import MethodChoice, method_of
from triaxmp.studies.methods.method import Method
from triaxmp.studies.outcomes import Outcome, Setting, Tally
from triaxmp.studies.shown import ShownAsTable, cell, frame_of
from triaxmp.studies.study import DEFAULT_STEPS, Study, checked_steps
from triaxmp.studies.subjects.known import subject_of
from triaxmp.studies.unlimited import unlimited

CONFIRMING_BITS = 4  # this many precisions above the answer must meet the tolerance too
_FIRST_BITS = 16
_FIRST_BITS_FROM_ABOVE = 64
_STEP_DOWN = 8
_LEAST_BITS = 2
_UNREACHABLE_BITS = 1024  # a failure at this precision is not blamed on too few bits
_MOST_STORED_CASES = 5000  # more are drawn again for each precision


def checked_tolerance(tolerance: Value) -> Decimal:
    if (limit := exact(tolerance, "tolerance")) <= 0:
        raise InputError(f"tolerance = {quoted(tolerance)}: must be positive")
    return Decimal(scientific(limit, 20))


class BitsNeeded(ShownAsTable, int):
    """The result of ``bits_needed``: an ``int``, which a notebook shows as a table with its evidence.

    Errors are in the unit of the semi-axes, or by the ``measure`` of a formula.

    Attributes
    ----------
    method : str
        The method's name.
    steps : int or None
        The number of steps, for an integrator.
    tolerance : Decimal
        The largest error allowed.
    error : Decimal
        The largest error with these bits.
    with_one_bit_fewer : Decimal or None
        The largest error with one bit fewer. It is None if a case then fails.
    worst_case : tuple of Fraction
        The inputs with the largest error, with angles in degrees.
    notes : tuple of str
        Any warning that a copy of the method's source does not behave like the original.

    Examples
    --------
    >>> import triaxmp as tx
    >>> bits = tx.studies.bits_needed("conversion", "exact", "1e-3", cases=[(30, 0)])
    >>> bits + 1, bits.error <= bits.tolerance < bits.with_one_bit_fewer
    (90, True)
    """

    method: str
    steps: int | None
    tolerance: Decimal
    error: Decimal
    with_one_bit_fewer: Decimal | None
    worst_case: tuple[Fraction, ...]
    notes: tuple[str, ...]

    def __str__(self) -> str:
        return int.__repr__(self)

    def _values(self) -> dict[str, Any]:
        counts = {"bits": int(self), "digits": precision_digits(self)}
        return vars(self) | counts

    def table(self) -> Table:
        """This result as the table that the command prints.

        Returns
        -------
        Table
            Its errors are rounded to three digits. ``print`` shows it, and so does a notebook.

        Examples
        --------
        >>> import triaxmp as tx
        >>> bits = tx.studies.bits_needed("conversion", "exact", "1e-3", cases=[(30, 0)])
        >>> bits.table().rows[0][:3]
        ['exact', '89', '26']
        """
        return _table([self._values()], self.tolerance, self.notes)

    def _shown(self) -> Table:
        return self.table()

    def to_dataframe(self, *, floats: bool = False) -> Any:
        """This result as a pandas DataFrame of one row.

        Parameters
        ----------
        floats : bool, default False
            Give the numbers as floats. By default they are ``decimal.Decimal``, with all their digits.

        Returns
        -------
        pandas.DataFrame
            The columns of the table. ``worst_case`` is the exact inputs as text.

        Examples
        --------
        >>> import triaxmp as tx
        >>> bits = tx.studies.bits_needed("conversion", "exact", "1e-3", cases=[(30, 0)])
        >>> bits.to_dataframe()["worst_case"][0]
        '30 0'
        """
        return frame_of([self._values()], self.table().columns, floats)


def _table(rows: Sequence[dict[str, Any]], tolerance: Decimal, notes: Iterable[str]) -> Table:
    columns = ["method", "steps", "bits", "digits", "error", "with_one_bit_fewer", "worst_case"]
    if not rows[0]["steps"]:
        columns.remove("steps")
    cells = [[cell(row.get(column)) for column in columns] for row in rows]
    rule = f"These bits are enough, and so are the next {CONFIRMING_BITS}. One bit fewer is not."
    return Table(
        f"Bits for an error within {scientific(tolerance)}", columns, cells, [rule, *notes]
    )


def repeatable(study: Study, method: Method, choice: CaseChoice) -> CaseChoice:
    """A choice that gives the same cases each time that it is asked."""
    values, total, _ = choice.chosen(study.subject, method)
    if choice.cases is None and total and total > _MOST_STORED_CASES:
        return choice
    return CaseChoice(values if isinstance(values, Sequence) else list(values))


class BitsSearch:
    """The search for one method's bits. ``tallies`` has one for each precision that was run in full."""

    def __init__(
        self, study: Study, method: Method, steps: int, tolerance: Value, choice: CaseChoice
    ) -> None:
        self.method = method
        self.steps = steps
        self.tolerance = checked_tolerance(tolerance)
        self.tallies: dict[Setting, Tally] = {}
        self.study = study
        self._choice = choice
        self._last_miss: Outcome | None = None  # the worst case of the latest run that missed

    def _setting(self, bits: int) -> Setting:
        return Setting(self.method, Format(bits), self.steps)

    def tally(self, bits: int) -> Tally:
        setting = self._setting(bits)
        if setting not in self.tallies:
            cases: Cases = self._choice.chosen(self.study.subject, self.method)
            self.tallies[setting] = self.study.tally(setting, cases.values, cases.total)
        return self.tallies[setting]

    def _misses(self, outcome: Outcome) -> bool:
        if not outcome.failure and outcome.errors[0] <= self.tolerance:
            return False
        self._last_miss = outcome
        return True

    def _is_enough(self, bits: int) -> bool:
        """Whether all cases meet the tolerance. The last case that did not is tried first, to save time."""
        if self._last_miss:
            again = self.study.rerun([(self._setting(bits), self._last_miss.case)], is_local=True)
            if self._misses(again[0]):
                return False
        return not self._misses(self.tally(bits).shown)

    def _truncation(self, outcome: Outcome) -> Decimal:
        """A case's error at unlimited precision, or 0 where that cannot be told."""
        trial = self.study.subject.trial(outcome.setting, outcome.case)
        try:
            return Decimal(scientific(trial.truncation(unlimited(trial)[0]), 6))
        except Failed:
            return Decimal(0)

    def _check_reachable(self, bits: int) -> None:
        """Raise if the case that has just exceeded the tolerance would do so at any precision."""
        missed = self._last_miss
        assert missed
        case = case_text(missed.case_on(self.study.subject.ellipsoid))
        unreachable = f"no precision is enough for {self.method.name}"
        if missed.failure and bits >= _UNREACHABLE_BITS:
            raise AccuracyError(f"{unreachable}: on {case} at {bits:,} bits, {missed.failure}")
        if not missed.failure and (left := self._truncation(missed)) > self.tolerance:
            raise AccuracyError(
                f"{unreachable}: truncation is the cause. On {case} it leaves an error of "
                f"{scientific(left)} at unlimited precision"
            )
        if 2 * bits > precision_bits(MAX_DIGITS):
            raise AccuracyError(f"{unreachable}, up to {bits:,} bits: it still misses on {case}")

    def _bracket(self) -> tuple[int, int]:
        """A count of bits that is not enough, and a higher one that is.

        A problem is graded on its rounded inputs, and very few bits can round a hard case into an easy
        one. So for a problem the search begins high, and goes down in small steps.
        """
        is_from_above = self.study.subject.measures_rounded_problem
        low = _LEAST_BITS - 1
        high = _FIRST_BITS_FROM_ABOVE if is_from_above else _FIRST_BITS
        while not self._is_enough(high):
            self._check_reachable(high)
            low = high
            high *= 2
        while is_from_above and low < _FIRST_BITS_FROM_ABOVE and high - _STEP_DOWN > low:
            if self._is_enough(high - _STEP_DOWN):
                high -= _STEP_DOWN
            else:
                low = high - _STEP_DOWN
        return low, high

    def bits(self) -> int:
        """Bisect for the bits. If one of the next few precisions is not enough, go on from above that one."""
        low, high = self._bracket()
        while high - low > 1:
            middle = (low + high) // 2
            if self._is_enough(middle):
                high = middle
            else:
                low = middle
        bits = high
        while bits <= high + CONFIRMING_BITS:
            if not self._is_enough(bits):
                self._check_reachable(bits)
                high = bits + 1
            bits += 1
        return high

    def result(self) -> BitsNeeded:
        """Search for the bits, and measure the errors with those and with one fewer."""
        with self.study.one_progress_bar(None):
            bits = self.bits()
            with_fewer = self.tally(bits - 1).errors(1)[0] if bits > _LEAST_BITS else None
        worst = self.tally(bits).shown
        found = BitsNeeded(bits)
        found.method = self.method.name
        found.steps = self.steps or None
        found.tolerance = self.tolerance
        found.error = worst.errors[0]
        found.with_one_bit_fewer = with_fewer
        found.worst_case = worst.case_on(self.study.subject.ellipsoid)
        found.notes = tuple(self.study.notes())
        return found


def tolerance_table(searches: Sequence[BitsSearch]) -> tuple[Table, bool]:
    """Run several searches. Returns their table, and whether each of them found a precision."""
    rows = []
    unreachable = []
    for search in searches:
        try:
            rows.append(search.result()._values())
        except AccuracyError as error:
            rows.append({"method": search.method.name, "steps": search.steps or None})
            unreachable.append(f"{error}.")
    notes = [*searches[0].study.notes(), *unreachable]
    return _table(rows, searches[0].tolerance, notes), not unreachable


def bits_needed(
    kind: str,
    method: MethodChoice,
    tolerance: Value,
    *,
    ellipsoid: Ellipsoid = EARTH,
    cases: Iterable[Any] | None = None,
    groups: Groups | None = None,
    sample: int | None = None,
    steps: int = DEFAULT_STEPS,
    ranges: Ranges | None = None,
    seed: int = 0,
    runner: Runner | None = None,
    system: str = "ellipsoidal",
    timeout: float | None = None,
    truth: MethodChoice | None = None,
    measure: str | None = None,
) -> BitsNeeded:
    """Find how many bits of precision a method needs to keep its error within a tolerance.

    The error does not fall steadily with the bits, since a rounding can be lucky. So the answer is a
    count that is enough, as are the next four, while one bit fewer is not.

    Parameters
    ----------
    kind : str
        What the method computes: "direct", "inverse", "to-cartesian", "from-cartesian", "project",
        "unproject", "conversion", "geodesic" or "formula". ``triaxmp.sweep`` describes each.
    method : callable or str
        A function, "FILE.py:FUNCTION", or the name of one of our ``METHODS``. It cannot be a ``Program``.
    tolerance : number or str
        The largest error allowed, in the unit of the semi-axes or by the ``measure`` of a formula.
    ellipsoid : Ellipsoid, default the paper's Earth
        The body. Lengths and errors are in the unit of its semi-axes.
    cases : iterable, optional
        The inputs of each case, with angles in degrees. By default a problem gets hard and random cases,
        and "conversion" and "geodesic" get the paper's. A formula needs ``cases`` or ``ranges``.
    groups : int, str or list of them, optional
        For "conversion" and "geodesic": the groups of the paper's test sets to use. The default is all
        points, or the geodesics of group E.
    sample : int, optional
        How many cases to draw: by default 200 for a problem, and otherwise 1,000. With the paper's test
        sets, how many to take from each group: by default all points, or three geodesics.
    steps : int, default 100
        The number of steps of an integrator. Only "geodesic" uses it.
    ranges : list of (low, high), or mapping from names to (low, high), optional
        The limits of each input of the cases that are drawn, in degrees or in the unit of the semi-axes.
        For "from-cartesian" they are limits of latitude, longitude and height.
    seed : int, default 0
        The seed of the random cases. The same seed gives the same cases.
    runner : Runner, optional
        Where the cases are run, such as ``Runner(jobs=8)`` from ``triaxmp.batch.runner``. The default is
        this process.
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
    BitsNeeded
        The bits of the significand, as a subclass of ``int``. A double has 53.

    Raises
    ------
    InputError
        If an argument is not valid, or the method cannot be run at the precision.
    AccuracyError
        If no precision is enough, because the algorithm's own error is larger or the method keeps failing.

    Examples
    --------
    >>> import triaxmp as tx
    >>> tx.studies.bits_needed("conversion", "exact", "1e-3", cases=[(30, 0)])
    89
    """
    subject = subject_of(kind, ellipsoid, system, truth, measure, timeout)
    chosen = method_of(subject, method, timeout)
    with Study(subject, runner) as study:
        choice = repeatable(study, chosen, CaseChoice(cases, groups, sample, ranges, seed))
        return BitsSearch(study, chosen, checked_steps(subject, steps), tolerance, choice).result()
