"""The power series, against the equations that they solve."""

from collections.abc import Iterator
from itertools import pairwise

import sympy as sp

from derive.algebra import along
from derive.formula import Formula
from derive.neumann import Lambda, du, motion, rho2, rho_rate, root_J, u, w
from derive.proof import proof
from derive.proofs.tools import vanish
from derive.series import F_COEFFICIENTS, Lambda_rate, tau

_k, _zeta = sp.symbols("k zeta", positive=True)
_g, _bend = sp.symbols("g bend", real=True)


def _eigenfunction_series(expression: sp.Expr, order: int) -> sp.Expr:
    """Taylor's series in τ, with all the derivatives of Λ."""
    rates = (Lambda, Lambda_rate, *sp.symbols(f"Lambda2:{order + 1}"))
    every = motion() | dict(pairwise(rates))
    total = term = expression
    for power in range(1, order + 1):
        term = along(term, every) * tau / power
        total += term
    return sp.expand(total.subs(Lambda, _bend + w))


def _is_of_order(expression: sp.Expr, small: sp.Symbol, order: int) -> bool:
    return vanish(sp.diff(expression, small, power).subs(small, 0) for power in range(order))


@proof("for every k the recurrence solves 2F a' + F' a = 0, so a = 1/√F, and the integrals follow")
def recurrence(
    series_recurrence: Formula, series_term: Formula, phase_term: Formula
) -> Iterator[bool]:
    earlier, coefficients = sp.symbols("a1:6"), (1, *F_COEFFICIENTS)
    constants = series_recurrence(*F_COEFFICIENTS)
    newest, integral = series_term(_k, *(constants[:5, 0] + _k * constants[5:, 0]), *earlier)
    # Term k - 1 of 2F a' + F' a: Fⱼ ξʲ meets aₖ₋ⱼ ξᵏ⁻ʲ.
    terms = enumerate(zip(coefficients, (newest, *earlier), strict=True))
    yield vanish([sum(F * a * (2 * (_k - j) + j) for j, (F, a) in terms)])
    a, before, pole = sp.symbols("a before pole")
    quotient, phase = phase_term(_k, a, before, pole)
    yield vanish([quotient - pole * before - a])
    for coefficient, term, power in ((integral, newest, 2), (phase, quotient, 4)):
        slope = sp.diff(coefficient * _zeta ** (2 * _k + power + 1), _zeta)
        yield vanish([slope.subs(_zeta, 1) - term])


@proof("the first guess of a step leaves O(step⁷) of Re ∫ ζ²/√F dζ, so it is right to O(step⁵)")
def first_guess(step_guess: Formula) -> Iterator[bool]:
    step, F1 = sp.Symbol("step", positive=True), F_COEFFICIENTS[0]
    (imaginary,) = step_guess(step, F1)
    zeta = step / 2 + sp.I * imaginary
    yield _is_of_order(sp.re(sp.expand(zeta**3 / 3 - F1 * zeta**5 / 10)), step, 7)
    yield bool(imaginary.diff(step).subs(step, 0) > 0)


@proof("at those rates a growing step stays on its geodesic")
def growing_step(step_rates: Formula) -> Iterator[bool]:
    x, y, p, q = sp.symbols("x y p q", real=True)
    zeta, root_F = x + sp.I * y, 1 / (p + sp.I * q)
    turn, pace = step_rates(zeta, root_F)
    speed = sp.S.Half + sp.I * turn
    yield vanish([sp.re(sp.expand(zeta**2 / root_F * speed)), pace - 2 * sp.re(speed / root_F)])


@proof(
    "the formulas for a tiny time, and the time to an eigenfunction's zero, are right to their stated order"
)
def tiny_times(
    taylor_eigenfunction: Formula, taylor_length: Formula, time_to_zero: Formula
) -> Iterator[bool]:
    for found, start in zip(
        taylor_eigenfunction(u, du, tau, _bend, Lambda_rate), (u, du), strict=True
    ):
        yield _is_of_order(found - _eigenfunction_series(start, 3), tau, 3)
    speed = 1 / (root_J * (rho2 + 2 * rho_rate * tau))  # ds/dτ, to first order
    (length,) = taylor_length(tau, rho2, rho_rate, root_J)
    yield length.subs(tau, 0) == 0 and _is_of_order(length.diff(tau) - speed, tau, 2)
    (time,) = time_to_zero(_g, _bend, Lambda_rate)
    yield _is_of_order(_eigenfunction_series(u, 4).subs({u: -_g, du: 1}).subs(tau, time), _g, 5)


@proof("an eigenfunction with constant Λ vanishes after the time given")
def constant_bend(
    oscillating_time_to_zero: Formula, growing_time_to_zero: Formula
) -> Iterator[bool]:
    frequency = sp.Symbol("frequency", positive=True)
    for formula, odd, sign in (
        (oscillating_time_to_zero, sp.sin, -1),
        (growing_time_to_zero, sp.sinh, 1),
    ):
        second = odd(frequency * tau) / frequency
        eigenfunction = second - _g * second.diff(tau)
        yield vanish(
            [
                eigenfunction.diff(tau, 2) - sign * frequency**2 * eigenfunction,
                eigenfunction.subs(tau, 0) + _g,
            ]
        )
        yield sp.simplify(eigenfunction.subs(tau, formula(_g, frequency)[0])) == 0
