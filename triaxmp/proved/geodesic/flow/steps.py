"""Taylor steps on Eqs. (51)-(56) with rigorous error bounds, for ax = 1.

docs/method.md gives the argument. Within each step, time is rescaled to run from 0 to 1. So the
velocity in the state is the unit tangent times the step's length. The equations do not change under
that rescaling.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from flint import arb, arb_mat, arb_poly
from gmpy2 import mpq

from triaxmp.ellipsoid import Ellipsoid
from triaxmp.formulas import bare as formulas
from triaxmp.numeric.precision import goal_bits
from triaxmp.numeric.types import Number
from triaxmp.proved.arithmetic import linear
from triaxmp.proved.arithmetic.balls import (
    ONE,
    ZERO,
    Balls,
    ball,
    exponent,
    largest,
    middle,
    power_of_two,
    precision,
    within,
)
from triaxmp.proved.arithmetic.effort import TooWide, WorkBudget
from triaxmp.proved.arithmetic.linear import Parallelepiped, column, diagonal
from triaxmp.proved.arithmetic.taylor_models import Model
from triaxmp.proved.coordinates.surface import Surface
from triaxmp.proved.geodesic.flow.series import Expansion

# These choose the steps. The proof holds for any values, or fails and says so.
_BOX_FACTOR = 1 << 14  # the box's radius over the error that it starts with
_BEST_NORM = 7  # of the Jacobian in a step; its exp must stay below the factor above
_LONGEST = mpq(3, 4)
_TERMS_PER_BIT = 0.35  # ln(2)/2, for which the terms cost least over a given length
_SERIES_BITS = 24  # beyond those of the balls
# These three choose how many terms the Taylor models of the Jacobian have.
_FEWEST_TERMS = 5
_MOST_TERMS = 40
_SLACK_BITS = 4
_MOST_HALVINGS = 64
_LEAST_GOAL = 40
_GUARD_BITS = 32
_FORECAST_FROM = 500  # after this much work, the total is forecast from the rate so far


class Step(NamedTuple):
    """One step. Over its ``length``, the state stays within ``radius`` of the polynomials.

    That neighbourhood is called the step's box. ``moving`` lists the components of the state that
    are not identically zero.
    """

    length: Number
    polynomials: list[arb_poly]
    radius: arb
    moving: list[int]

    def box(self, terms: int) -> list[Model]:
        return [
            Model(polynomial + within(self.radius) if index in self.moving else polynomial, terms)
            for index, polynomial in enumerate(self.polynomials)
        ]


def remainder(polynomials: list[arb_poly], ratios: tuple[arb, arb]) -> arb:
    """An upper bound on how far the polynomials are from solving the equations."""
    terms = max(map(len, polynomials)) + 2
    rates = formulas.geodesic_rhs(*(Model(p, terms) for p in polynomials), *ratios, None)  # type: ignore[call-arg]
    defects = (rate - p.derivative() for rate, p in zip(rates, polynomials, strict=True))
    return largest(map(Model.size, defects))


def initial_bits(
    ellipsoid: Ellipsoid, digits: int, length: Number, is_relative: bool = False
) -> tuple[int, int]:
    """The accuracy in bits that the balls must keep over a length, and the guard bits to try first."""

    def log2(square: Number) -> int:
        return int(square.numerator.bit_length() - square.denominator.bit_length()) // 2

    ax2, _, b2 = ellipsoid.squares
    elongation_bits = log2(ax2 / b2) + 1
    reach = log2((length**2 or ax2) / ax2)
    # Boxes must be far thinner than the shortest step, and the tangent is the velocity over that.
    goal = max(goal_bits(digits), _LEAST_GOAL + 4 * elongation_bits)
    guard = _GUARD_BITS + 8 * elongation_bits + max(-reach, 8 * reach)
    return goal + max(0, -reach) if is_relative else goal, guard


def least_work(length: arb, bits: int) -> float:
    """About what a length would cost on a sphere, where the steps are longest."""
    terms = min(_TERMS_PER_BIT * bits, bits / max(1, -exponent(length)))
    return int(-(-middle(length) // _LONGEST)) * WorkBudget.step(terms, bits)


def _rounded_down(length: Number) -> Number:
    """A length rounded down to about 12 significant bits, so that exact sums of steps stay small."""
    unit = mpq(2) ** (length.numerator.bit_length() - length.denominator.bit_length() - 12)
    return length // unit * unit


class Geodesic:
    """Encloses every geodesic that starts within the given balls.

    It raises ``TooWide`` once the enclosure is wider than 2^-goal.
    """

    def __init__(
        self,
        surface: Surface,
        position: Balls,
        tangent: Balls,
        bits: int,
        goal: int,
        work: WorkBudget,
    ) -> None:
        self._surface = surface
        self._bits = bits
        self._goal = goal
        self._work = work
        self._expansion = Expansion(surface.ellipsoid.squares, bits + _SERIES_BITS)
        state = [*position, *tangent]
        # By symmetry, a geodesic that starts along a principal plane stays in it.
        axes = [i for i in range(3) if not (position[i].is_zero() and tangent[i].is_zero())]
        self._moving = [*axes, *(axis + 3 for axis in axes)]
        self._enclosure = Parallelepiped.around([state[index] for index in self._moving])
        self._time_scale = mpq(1)
        self._trial = _LONGEST
        self._count = 0
        self._terms = 2 * _FEWEST_TERMS

    def _full_state(self, moving: list[arb]) -> list[arb]:
        known = dict(zip(self._moving, moving, strict=True))
        return [known.get(index, ZERO) for index in range(6)]

    def state(self, further: arb = ZERO) -> tuple[Balls, Balls]:
        """The position and the unit tangent after the steps so far, and a tiny distance ``further``."""
        x, y, z, *velocity = self._full_state(self._enclosure.balls())
        bend = self._full_state([within(self._surface.max_curvature * further)] * len(self._moving))
        # The tangent turns by at most the curvature times the length, and the position follows it.
        dx, dy, dz = (
            v / ball(self._time_scale) + turn for v, turn in zip(velocity, bend, strict=False)
        )
        return (x + dx * further, y + dy * further, z + dz * further), (dx, dy, dz)

    def _rescaled(self, length: Number) -> arb_mat:
        half = len(self._moving) // 2
        return diagonal([ONE] * half + [ball(length / self._time_scale)] * half)

    def _expand(self, length: Number) -> float:
        """Compute the series for a step, and return the fraction of that length where it is accurate."""
        series = self._expansion
        centre = self._rescaled(length) * self._enclosure.centre
        series.restart(list(map(middle, self._full_state(centre.entries()))))
        convergence_bits = [-math.inf] * 3
        while (
            min(convergence_bits[-3:]) < 0
            and len(convergence_bits) < 8 + _TERMS_PER_BIT * self._bits
        ):
            series.extend()
            last = max(terms[-1].bit_length() for terms in series.terms)
            convergence_bits.append((_SERIES_BITS - last) / (len(series.terms[0]) - 1))
        self._work.spent += WorkBudget.step(len(convergence_bits), self._bits)
        return 2 ** min(0, *convergence_bits[-3:])

    def _polynomials(self, share: Number) -> list[arb_poly]:
        factor = ball(share)
        powers = [power_of_two(-self._expansion.bits)]
        for _ in self._expansion.terms[0][1:]:
            powers.append(powers[-1] * factor)
        position = [
            arb_poly([(power * int(term)).mid() for term, power in zip(terms, powers, strict=True)])
            for terms in self._expansion.terms
        ]
        return [*position, *(polynomial.derivative() for polynomial in position)]

    def _jacobian(self, step: Step, terms: int) -> list[list[arb_poly]]:
        """The Jacobian of the geodesic equations, for every state in the step's box."""
        lower = formulas.geodesic_jacobian(*step.box(terms), *self._surface.ratios, None)  # type: ignore[call-arg]

        def entry(row: int, place: int) -> arb_poly:
            if row < 3:
                return arb_poly([int(place == row + 3)])
            return lower[6 * (row - 3) + place].polynomial

        return [[entry(row, place) for place in self._moving] for row in self._moving]

    def _validated(self, length: Number, polynomials: list[arb_poly]) -> Step | None:
        """Take the step if its box can be shown to contain every solution. Otherwise return None."""
        start, end = (column([polynomials[i](t) for i in self._moving]) for t in (ZERO, ONE))
        scale = self._rescaled(length)
        defect = remainder(polynomials, self._surface.ratios)
        shift = scale * self._enclosure.centre - start
        error = largest((shift + scale * self._enclosure.offsets()).entries()) + defect
        radius = (error * _BOX_FACTOR + power_of_two(-self._bits)).abs_upper()
        step = Step(length, polynomials, radius, self._moving)
        terms = self._terms
        with precision(min(self._bits, 48 + 3 * terms)):
            jacobian = self._jacobian(step, terms)
            norm = linear.norm(jacobian)
            if not error * norm.exp() < step.radius:
                return None
            transfer = linear.transfer(jacobian, terms, norm.exp())
        noise = column([within(defect * norm.exp())] * len(self._moving))
        self._enclosure = self._enclosure.mapped(end + transfer * shift + noise, transfer * scale)
        self._time_scale = length
        self._count = self._count + 1
        # The widths of these matrices compound, so each must be narrower as their number grows.
        excess = exponent(transfer[0, 0].rad()) + _SLACK_BITS + 3 * self._count.bit_length()
        self._terms = min(max(terms + min(max(excess // 2, -1), 3), _FEWEST_TERMS), _MOST_TERMS)
        self._trial = min(
            _LONGEST, _rounded_down(length * mpq(min(2, _BEST_NORM / float(norm)) ** 0.5))
        )
        return step

    def _step(self, rest: Number) -> Step:
        def fitted(length: Number) -> Number:
            """Shorten a step so that it does not leave a tiny one for last."""
            return rest if length >= rest else _rounded_down(min(length, rest / 2))

        trial = fitted(self._trial)
        share = self._expand(trial)
        length = trial if share == 1 else fitted(trial * mpq(share))
        for _ in range(_MOST_HALVINGS):
            if step := self._validated(length, self._polynomials(length / trial)):
                return step
            length = fitted(length / 2)
            self._work.spent += 1
        raise TooWide("the error of an integration step could not be bounded")

    def steps(self, length: Number) -> Iterator[Step]:
        """Advance by an exact length that is not negative, and yield each step."""
        work = self._work
        done = mpq(0)
        before = self._work.spent
        work.check_budget(least_work(ball(length), self._bits))
        while done < length:
            step = self._step(length - done)
            done += step.length
            pace = float(length / done)
            spent = work.spent - before
            work.check_budget(spent * (pace - 1) / 3 if spent > _FORECAST_FROM else 0)
            width = exponent(largest(self._enclosure.offsets().entries()) / ball(step.length))
            if width > -self._goal:
                lost = min(width, 0) + self._bits
                missing = int(lost * min(pace, 4)) + self._goal - self._bits
                raise TooWide("the error bounds grew too large along the geodesic", missing)
            yield step

    def advance(self, length: Number) -> None:
        for _ in self.steps(length):
            pass
