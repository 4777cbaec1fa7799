"""An integrator: equal steps of the method on Eqs. (51)-(56), from the paper's start.

A method's function may have the attribute ``all_steps``, a quicker function with the same results on
gmpy2's numbers, and then has ``evaluations_per_step`` too.
"""

import math
import re
from collections.abc import Callable, Mapping
from functools import lru_cache, partial
from typing import Any

import gmpy2
from gmpy2 import mpq

import triaxmp.paper as paper
from triaxmp.errors import AccuracyError, InputError
from triaxmp.files.schema import AXES
from triaxmp.formulas import bare as formulas
from triaxmp.geodesic.direct.line import direct
from triaxmp.numeric.precision import MAX_DIGITS, precision_digits, to_rational, working
from triaxmp.numeric.types import Number
from triaxmp.paper import runge_kutta
from triaxmp.paper.testsets import subgroup_sizes
from triaxmp.problems.common.domains import MapGrid, crowded_axis
from triaxmp.studies.arithmetic.formats import Format
from triaxmp.studies.cases import Case, Cases, Groups
from triaxmp.studies.failures import Failed
from triaxmp.studies.measurements import EARTH
from triaxmp.studies.methods import ours
from triaxmp.studies.methods.files import wrong_choice
from triaxmp.studies.methods.method import Method
from triaxmp.studies.outcomes import Outcome, Setting, Tally
from triaxmp.studies.rows import GeodesicErrors, Row
from triaxmp.studies.runners.time_limit import restart_timer
from triaxmp.studies.subjects.base import Call, Numbers, Rerun, Results
from triaxmp.studies.subjects.paper import PaperSubject, model_at
from triaxmp.studies.subjects.points import PointTrial, distance

DIVERGED = "it left the surface"
_HIGHEST_ORDER = 1000
_FINER_BITS = 40  # beyond a sweep's highest precision, at which truncation is measured

_true_end = lru_cache(maxsize=64)(direct)  # each step count needs the same one


@lru_cache(maxsize=64)
def _gbs(order: int) -> Callable[..., Any]:
    return partial(ours.gbs, order=order)


class IntegratorTrial(PointTrial):
    result_count = 6

    def _run(self, bits: int) -> runge_kutta.Run:
        beta, lam, alpha, s = self.case
        model = model_at(self.ellipsoid, bits)
        return runge_kutta.Run(model, (beta, lam, alpha), s, self.steps, "ellipsoidal")

    def inputs(self, format: Format) -> Numbers:
        run = self._run(format.bits)
        return format.rounded((*run.state, run.step, *run.model.ratios, *run.model.axes))

    def call(self, call: Call, inputs: Numbers) -> Results:
        *state, step, qy, qz, ax, ay, b = inputs
        method: Any = call.function
        if call.is_plain and hasattr(method, "all_steps"):
            self.remarks["evaluations"] = method.evaluations_per_step * self.steps
            return self.named(method.all_steps(tuple(state), step, self.steps, (qy, qz)))

        def rates(at: Numbers) -> Numbers:
            self.remarks["evaluations"] += 1
            x, y, z, dx, dy, dz = at
            return formulas.geodesic_rhs(x, y, z, dx, dy, dz, qy, qz, call.ctx)

        self.remarks["evaluations"] = 0
        calling = self.method.calling(3, AXES)
        by_name = {"ax": ax, "ay": ay, "b": b, "ctx": call.ctx}
        for _ in range(self.steps):
            returned = calling.call(method, (rates, state, step), by_name)
            state = list(map(call.number, self.named(returned).values()))
            restart_timer()
        return self.named(state)

    def point(self, *results: Number) -> Numbers:
        return results[:3]

    def truth(self, bits: int) -> Numbers:
        digits = min(MAX_DIGITS, precision_digits(bits) + 10)
        end = _true_end(self.ellipsoid, *self.case, digits=digits).as_gmpy2()
        return [end[axis] for axis in "xyz"]

    def errors(self, results: Results) -> list[Number]:
        """The distance from the true end, δc and S."""
        run = self._run(self.format.bits)
        x, y, z, dx, dy, dz = results.values()
        run.state = x, y, z, dx, dy, dz
        try:
            with working(self.format.bits):
                end = run.record(self.steps).as_gmpy2()
        except AccuracyError:
            raise Failed(DIVERGED) from None
        true = self.truth(self.format.bits)
        with working(53):
            return [distance((x, y, z), true), end["liouville_drift"], end["surface_residual"]]


def _limited_by(worst: Outcome, finer: Outcome) -> str:
    """Truncation is what limits an error if many more bits leave between half and twice of it."""
    if finer.failure:
        return "unknown"
    error = worst.errors[0]
    truncation = finer.errors[0]
    return "truncation" if error / 2 < truncation < 2 * error else "round-off"


class Integrator(PaperSubject):
    name = "geodesic"
    form = "def my_step(f, state, h, ctx), which returns the state after one step"
    trial_type = IntegratorTrial
    case_names = ("beta0", "lam0", "alpha0", "s")
    default_methods = ("rk4",)
    has_steps = True
    table_problem = "direct"

    def built_in(self, name: str) -> Callable[..., Any]:
        known = ours.METHODS[self.name]
        if name in known:
            return known[name]
        match = re.fullmatch("gbs([0-9]{1,9})", name)
        if match is None:
            raise self.unknown_method(name, ", ".join(known) + ", gbs4, gbs6 and so on")
        order = int(match[1])
        if order % 2 or not 2 <= order <= _HIGHEST_ORDER:
            cause = f"the order must be even, from 2 to {_HIGHEST_ORDER:,}, as in gbs4"
            raise wrong_choice(name, cause)
        return _gbs(order)

    def fits(self, method: Method) -> bool:
        return method.calling(3, AXES).fits

    def check_method(self, method: Method) -> None:
        if method.is_program:
            raise InputError("a program cannot take single steps; study it as the direct problem")
        super().check_method(method)

    def own_cases(self, method: Method, groups: Groups | None, sample: int | None) -> Cases:
        listed: Any = [groups] if isinstance(groups, str | int) else groups or ["E"]
        sample = 3 if sample is None else sample
        with working(53):
            scale = to_rational(gmpy2.sqrt(self.ellipsoid.squares[0] / EARTH.squares[0]))
        scaled = ((*case[2:5], scale * case.s) for case in paper.geodesics(listed, sample))
        origin = f"a sample of {sample:,} from group {', '.join(map(str, listed))}"
        if scale != 1:
            origin += ", scaled by ax"
        return Cases(scaled, sum(subgroup_sizes(listed, sample).values()), origin)

    def map_grid(self, method: Method, decades: int) -> MapGrid:
        """Lines of the length ax, from the plane y = 0 in every direction of one quadrant."""
        latitudes, azimuths = (crowded_axis(index, [0, 90], decades) for index in (0, 2))
        return MapGrid(latitudes, azimuths, [mpq(0), mpq(0), mpq(0), self.domain(method).size])

    def in_task(self, setting: Setting, label: str) -> list[Any]:
        """Stored runs do not name the default method."""
        named = [] if label in self.default_methods else [label]
        return [setting.format.stored, setting.steps, *named]

    def outcome(self, case: Case, setting: Setting, result: Any) -> Outcome:
        """The first releases had only RK4, and stored None for a failure, and no remarks."""
        outcome = super().outcome(case, setting, result or DIVERGED)
        if outcome.errors and not outcome.remarks:
            return outcome._replace(remarks={"evaluations": 4 * setting.steps})
        return outcome

    def _limits(self, tallies: Mapping[Setting, Tally], rerun: Rerun) -> dict[Setting, str]:
        """What limits the error of each row, from a run of its worst case with many more bits."""
        finer = Format(max(setting.format.bits for setting in tallies) + _FINER_BITS)
        limits = {}
        runs = {}
        for setting, tally in tallies.items():
            worst = tally.shown
            if worst.failure:
                limits[setting] = "diverged" if worst.failure == DIVERGED else "failed"
            elif setting.format.is_native and not setting.method.has_ctx:
                limits[setting] = "unknown"  # it cannot be run at another precision as it is
            else:
                case = Case(worst.case.ellipsoid, tuple(worst.case.values))
                runs[setting] = setting._replace(format=finer), case
        distinct = list(dict.fromkeys(runs.values()))
        outcomes = dict(zip(distinct, rerun(distinct), strict=True))
        for setting, run in runs.items():
            limits[setting] = _limited_by(tallies[setting].shown, outcomes[run])
        return limits

    def rows(self, tallies: Mapping[Setting, Tally], rerun: Rerun) -> list[Row]:
        limits = self._limits(tallies, rerun)
        latest: dict[Any, Any] = {}  # for each method and precision, the last row with an error
        rows: list[Row] = []
        for setting, tally in tallies.items():
            method, format, steps = setting
            error, *checks = tally.errors(3)
            order = None
            if error and (before := latest.get((method, format))):
                order = float(before.error.ln() - error.ln()) / math.log(steps / before.steps)
            counts = format.label, format.bits, steps, tally.cases
            row = GeodesicErrors._make([*counts, error, *checks, order, limits[setting]])
            row.method = method.name
            row.evaluations = tally.evaluations
            if error:
                latest[method, format] = row
            rows.append(row)
        return rows
