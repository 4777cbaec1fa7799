"""The other solvers of the direct problem, each giving the end point for ax = 1."""

import math
import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from mpmath import libmp, mp

import triaxmp as tx

# Peers get this many bits beyond the digits, and must agree to all but this many digits.
GUARD_BITS, SLACK_DIGITS = 4, 2


class Case(NamedTuple):
    """A problem, and its Cartesian start with ax = 1 for the peers that need one."""

    ellipsoid: tx.Ellipsoid
    problem: tuple[str, ...]
    digits: int
    state: list[Any]
    length: Any
    weights: list[Any]


def prepare(ellipsoid: tx.Ellipsoid, problem: tuple[str, ...], digits: int) -> Case:
    beta0, lam0, alpha0, s = problem
    start = tx.direct(ellipsoid, beta0, lam0, alpha0, 0, digits=digits + 10)
    with mp.workdps(digits + 10):
        axes = ellipsoid.axes(digits + 10)
        state = [r / axes[0] for r in (start.x, start.y, start.z)] + list(start.direction)
        return Case(
            ellipsoid,
            problem,
            digits,
            state,
            mp.mpf(s) / axes[0],
            [(axes[0] / a) ** 2 for a in axes],
        )


def _rates(state: Sequence[Any], weights: Sequence[Any]) -> list[Any]:
    """Eqs. (51)-(56), in the form with the fewest operations."""
    (x, y, z, u, v, w), (_, w2, w3) = state, weights
    gy, gz = w2 * y, w3 * z
    pull = -(u**2 + w2 * v**2 + w3 * w**2) / (x**2 + gy**2 + gz**2)
    return [u, v, w, pull * x, pull * gy, pull * gz]


HEYOKA_TYPES = {"double": 53, "long double": 64, "real128": 113, "MPFR": math.inf}


def heyoka_solver(sample: Case, kind: str) -> Callable[[Case], tuple[list[Any], float]]:
    """Compiles once. Only the propagation is timed, with no conversion of angles or numbers."""
    import heyoka
    import numpy

    bits = libmp.dps_to_prec(sample.digits) + GUARD_BITS
    hardware = {"double": float, "long double": numpy.longdouble, "real128": heyoka.real128}
    number, precision = (hardware[kind], ()) if kind in hardware else (heyoka.real, (bits,))

    def real(value: Any) -> Any:
        return number(mp.nstr(value, sample.digits + 10), *precision)

    names = heyoka.make_vars("x", "y", "z", "u", "v", "w")
    rates = _rates(names, [heyoka.expression(real(w)) for w in sample.weights])
    integrator = heyoka.taylor_adaptive(
        list(zip(names, rates, strict=True)),
        numpy.array(list(map(real, sample.state))),
        fp_type=number,
        # A wider type than the digits need is spared the rest.
        **({"prec": bits} if precision else {"tol": real(mp.ldexp(1, -bits))}),
    )

    def solve(case: Case) -> tuple[list[Any], float]:
        integrator.state[:], integrator.time = list(map(real, case.state)), real(mp.zero)
        end = real(case.length)
        began = time.perf_counter()
        integrator.propagate_until(end)
        took = time.perf_counter() - began
        with mp.workdps(case.digits + 10):
            return [mp.mpf(str(r)) for r in integrator.state[:3]], took

    return solve


def odefun(case: Case, patience: float) -> tuple[list[Any], float]:
    """Raises TimeoutError after ``patience`` seconds of CPU time."""
    began = time.process_time()

    def rates(_: Any, state: Sequence[Any]) -> list[Any]:
        if time.process_time() - began > patience:
            raise TimeoutError
        return _rates(state, case.weights)

    with mp.workprec(libmp.dps_to_prec(case.digits) + GUARD_BITS):
        return list(mp.odefun(rates, 0, case.state)(case.length)[:3]), time.process_time() - began


def agrees(
    case: Case, ours: tx.GeodesicPoint, theirs: Sequence[Any], slack: int = SLACK_DIGITS
) -> bool:
    with mp.workdps(case.digits + 10):
        size = case.ellipsoid.axes(case.digits + 10)[0]
        offsets = [
            r / size - other for r, other in zip((ours.x, ours.y, ours.z), theirs, strict=True)
        ]
        return bool(mp.norm(offsets) < mp.mpf(10) ** (slack - case.digits))
