"""A check of accuracy for your own test suite."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from gmpy2 import mpq

from triaxmp.batch.runner import Runner
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import counted
from triaxmp.numeric.notation import exact_text, scientific
from triaxmp.numeric.types import Precision, Value
from triaxmp.problems.common.domains import Domain
from triaxmp.studies.case_choice import CaseChoice, Sampler
from triaxmp.studies.cases import Case, Ranges, body_name
from triaxmp.studies.measurements import EARTH
from triaxmp.studies.methods.choosing import MethodChoice, method_of, name_of
from triaxmp.studies.methods.programs import Program
from triaxmp.studies.search import WorstCase, search, worst_of
from triaxmp.studies.study import DEFAULT_STEPS, Study, single_setting
from triaxmp.studies.subjects.known import subject_of
from triaxmp.studies.tolerance import checked_tolerance

__all__ = ["assert_accurate"]

DEFAULT_TRIALS = 2000
_CIRCUIT = mpq(63, 10)  # about 2π: once round the body, in units of ax


def _with_default_lengths(domain: Domain, given: Ranges | None) -> Ranges | None:
    """Limit lengths and heights to one circuit.

    Round-off grows with them, and there is only one tolerance.
    """
    if given is not None and not isinstance(given, Mapping):
        return given
    growing = [name for name in domain.names if name in ("s", "height")]
    shorter = {name: (domain.range_of(name).low, _CIRCUIT * domain.size) for name in growing}
    return {**shorter, **(given or {})} or None


def _ellipsoid_code(ellipsoid: Ellipsoid) -> str:
    name = body_name(ellipsoid)
    return f'tx.Ellipsoid.named("{name}")' if name else f"tx.{ellipsoid!r}"


def _value_code(value: Fraction, is_received_as_a_double: bool) -> str:
    if abs(value) < 10**300:
        shortest = repr(float(value))
        if is_received_as_a_double or Fraction(shortest) == value:
            return shortest
    return f'"{exact_text(mpq(value))}"'


def _method_code(choice: MethodChoice, unnamed: str) -> str:
    if isinstance(choice, Program):
        return f"tx.studies.Program({list(choice.words)!r})"
    if isinstance(choice, str):
        return repr(choice)
    return name_of(choice).replace("<lambda>", unnamed)


def _case_code(case: Any, as_doubles: bool) -> str:
    values: Any = case.values if isinstance(case, Case) else case
    texts = [_value_code(value, as_doubles) for value in values]
    return f"({', '.join(texts)}{',' if len(texts) == 1 else ''})"


def _call_code(
    cases: list[Any], as_doubles: bool, first: list[str], options: dict[str, str]
) -> str:
    """The call that repeats some cases, on the ellipsoid of the first."""
    if isinstance(cases[0], Case):
        options = options | {"ellipsoid": _ellipsoid_code(cases[0].ellipsoid)}
    options = options | {"cases": f"[{', '.join(_case_code(case, as_doubles) for case in cases)}]"}
    arguments = [*first, *(f"{name}={code}" for name, code in options.items())]
    return f"    tx.testing.assert_accurate({', '.join(arguments)})"


def assert_accurate(
    kind: str,
    method: MethodChoice,
    tolerance: Value,
    *,
    ellipsoid: Ellipsoid = EARTH,
    system: str = "ellipsoidal",
    precision: Precision = "native",
    cases: Iterable[Any] | None = None,
    ranges: Ranges | None = None,
    trials: int = DEFAULT_TRIALS,
    seed: int = 0,
    steps: int = DEFAULT_STEPS,
    runner: Runner | None = None,
    timeout: float | None = None,
    truth: MethodChoice | None = None,
    measure: str | None = None,
) -> WorstCase:
    """Assert that a method answers every case of a search for its worst case, each within a tolerance.

    This is for pytest, unittest and the like. The search is seeded, so the test gives the same verdict
    each time.

    Parameters
    ----------
    kind : str
        What the method computes: "direct", "inverse", "to-cartesian", "from-cartesian", "project",
        "unproject", "conversion", "geodesic" or "formula". ``triaxmp.sweep`` describes each.
    method : callable, Program or str
        A function, an executable, "FILE.py:FUNCTION", or the name of one of our ``METHODS``.
    tolerance : number or str
        The largest error allowed, in the unit of the semi-axes or by the ``measure`` of a formula.
    ellipsoid : Ellipsoid, default the paper's Earth
        The body. Lengths and errors are in the unit of its semi-axes.
    system : str, default "ellipsoidal"
        The coordinate system of a problem's angles, such as "geodetic".
    precision : int or str, default "native"
        The precision, as in ``triaxmp.sweep``. By default the method runs unchanged, on Python's floats.
    cases : iterable, optional
        Run just these inputs, with angles in degrees, and do not search.
    ranges : list of (low, high), or mapping from names to (low, high), optional
        The limits of each input of the cases that are drawn, in degrees or in the unit of the semi-axes.
        For "from-cartesian" they are limits of latitude, longitude and height.
        By default lengths and heights go up to 6.3·ax, which is about once round the body.
    trials : int, default 2000
        How many cases the search tries.
    seed : int, default 0
        The seed of the random cases. The same seed gives the same cases.
    steps : int, default 100
        The number of steps of an integrator. Only "geodesic" uses it.
    runner : Runner, optional
        Where the cases are run, such as ``Runner(jobs=8)`` from ``triaxmp.batch.runner``. The default is
        this process.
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
    WorstCase
        The worst case found, which is within the tolerance.

    Raises
    ------
    AssertionError
        If the method fails on a case or exceeds the tolerance. The message has a call that repeats that case.
    InputError
        If an argument is not valid, or the method cannot be run at the precision.

    Examples
    --------
    >>> import triaxmp as tx
    >>> import math
    >>> def position(lat, lon, height):
    ...     lat, lon = math.radians(lat), math.radians(lon)
    ...     radius = 1 + height
    ...     across = radius * math.cos(lat)
    ...     return across * math.cos(lon), across * math.sin(lon), radius * math.sin(lat)
    >>> sphere = tx.Ellipsoid(1, 1, 1)
    >>> worst = tx.testing.assert_accurate("to-cartesian", position, "1e-14", ellipsoid=sphere, trials=100)
    """
    __tracebackhide__ = True  # pytest then shows the caller's line
    limit = checked_tolerance(tolerance)
    subject = subject_of(kind, ellipsoid, system, truth, measure, timeout)
    setting = single_setting(subject, method_of(subject, method, timeout), precision, steps)
    with Study(subject, runner) as study:
        if cases is None:
            domain = subject.domain(setting.method)
            sampler = Sampler(domain, _with_default_lengths(domain, ranges), setting.format.digits)
            found = search(study, setting, sampler, trials, seed)
        else:
            values, total, _ = CaseChoice(cases).chosen(subject, setting.method)
            found = worst_of(study, study.tally(setting, values, total))
    if found.error <= limit:
        return found

    first = [f'"{subject.name}"', _method_code(method, "method"), f'"{tolerance}"']
    options = {"ellipsoid": _ellipsoid_code(ellipsoid), "system": f'"{system}"'}
    rare: dict[str, Any] = {
        "precision": None if setting.format.is_native else precision,
        "measure": measure,
    }
    rare |= {"steps": found.steps, "timeout": timeout}
    options |= {key: repr(value) for key, value in rare.items() if value is not None}
    if truth is not None:
        options["truth"] = _method_code(truth, "truth")
    as_doubles = setting.format.bits == 53 and subject.measures_rounded_problem
    lines = []
    if found.failures:
        count = f"{found.failures:,} of {counted(found.trials, 'case')}"
        lines.append(
            f"{found.method} fails on {count}. On the first, {found.failure}. To repeat it:"
        )
        repeated = [found.case, found.fuller_case] if found.fuller_case else [found.case]
        lines.append(_call_code(repeated, as_doubles, first, options))
    if found.largest_error is not None and found.largest_error > limit:
        miss = f"{found.method} misses by {scientific(found.largest_error)}"
        miss += f", which is beyond the tolerance {scientific(limit)}."
        if found.best_possible is not None and not found.failures:
            miss += f" The correctly rounded answer misses by {scientific(found.best_possible)}."
        lines.append(f"{miss} To repeat it:")
        lines.append(_call_code([found.largest_case], as_doubles, first, options))
    raise AssertionError("\n".join(lines))
