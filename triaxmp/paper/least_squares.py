"""Eqs. (17)-(34): β and λ by least squares, as the paper prints it and with a safeguarded step."""

from typing import NamedTuple

from gmpy2 import mpq

from triaxmp.formulas import bare as formulas
from triaxmp.numeric.types import Number
from triaxmp.numeric.vectors import Vector, difference, each, norm
from triaxmp.paper.angles import exact_angles, first_octant, with_signs
from triaxmp.paper.model import Axes, TwoNumbers

_MOST_ITERATIONS = 100
_MOST_CUTS = 200  # how often one step may be shortened to a quarter
# The paper's stopping criteria for σ̂₀, by bits. It gives no unit; we take them as multiples of ax.
_CRITERIA = {64: mpq(1, 10**19), 113: mpq(1, 10**33)}
_EARTH_BITS = 22  # the guarded method takes them as metres, and the Earth's ax is about 2²² m


class Iterate(NamedTuple):
    """One iterate: its angles and δr, the least-squares correction to them, and that fit's statistics."""

    angles: TwoNumbers
    delta_r: Number
    correction: tuple[Number, ...]  # empty where N is singular
    residuals: Vector
    sigma0: Number
    cofactors: tuple[Number, ...]
    along_surface: Number  # the part of δr that the correction would remove


def _evaluate(model: Axes, point: Vector, angles: TwoNumbers) -> Iterate:
    misclosure = difference(point, model.cartesian(*angles))  # Eq. (28)
    ctx = model.ctx
    delta_r = norm(misclosure, ctx)
    try:
        step = formulas.least_squares_step(*model.jacobian(*angles), *misclosure, ctx)
        is_singular = not all(map(ctx.isfinite, step))
    except ZeroDivisionError:  # which gmpy2 does not raise
        is_singular = True
    if is_singular:  # the normal matrix N has no inverse, so nothing can be corrected
        return Iterate(angles, delta_r, (), tuple(-d for d in misclosure), delta_r, (), delta_r)
    residuals = step[2:5]
    removed = norm(tuple(v + d for v, d in zip(residuals, misclosure, strict=True)), ctx)
    return Iterate(angles, delta_r, step[:2], residuals, ctx.sqrt(step[5]), step[6:], removed)


def _folded(model: Axes, angle: Number) -> Number:
    """An angle reflected into [0, π/2]. That can only move it nearer to a target in the first octant."""
    return min(abs(angle), model.pi - abs(angle))


def _descend(model: Axes, point: Vector, current: Iterate, noise: Number) -> Iterate | None:
    """One step of Eq. (32), shortened until δr does not grow. Next to an umbilic the full step diverges."""
    if not current.correction:
        return None
    fraction = 1 / max(model.ctx.mpf(1), 2 * max(map(abs, current.correction)))
    for _ in range(min(model.bits, _MOST_CUTS)):
        beta, lam = current.angles
        d_beta, d_lam = current.correction
        angles = _folded(model, beta + fraction * d_beta), _folded(model, lam + fraction * d_lam)
        if norm(difference(point, model.cartesian(*angles)), model.ctx) <= current.delta_r + noise:
            return _evaluate(model, point, angles)
        fraction /= 4
    return None


def _iterate(
    model: Axes, point: Vector, current: Iterate, noise: Number
) -> tuple[Iterate, int, bool]:
    """The best iterate, the number of steps, and whether σ̂₀ stopped changing."""
    tolerance = model.axes[0] / 2 ** (model.bits + _EARTH_BITS)
    best = current
    seen = [current.sigma0]
    for count in range(1, _MOST_ITERATIONS + model.bits.bit_length()):
        following = _descend(model, point, current, noise)
        if following is None:
            return best, count - 1, best.delta_r <= noise
        current = following
        if current.delta_r < best.delta_r - noise or current.along_surface <= best.along_surface:
            best = current
        # In round-off σ̂₀ can also cycle through a few values, or wander without end.
        settled = any(abs(current.sigma0 - earlier) <= tolerance for earlier in seen)
        if best.along_surface <= noise and (settled or best is not current):
            return best, count, True
        if current.angles == best.angles and current is not best:
            break
        seen.append(current.sigma0)
    return best, count, False


def adjusted(model: Axes, point: Vector) -> tuple[Iterate, int, bool]:
    """The guarded iteration: the best iterate, the number of steps, and whether it converged."""
    image = each(abs, point)
    noise = 8 * max(model.axes[0], *image) / 2**model.bits
    start = _evaluate(model, image, first_octant(model, image))
    best, count, converged = _iterate(model, image, start, noise)
    if not converged:
        # A start on the plane y = 0 cannot leave it, and may lie on the wrong side of an umbilic.
        shift = min(model.ctx.sqrt(best.delta_r / model.axes[0]), model.ctx.mpf(1) / 4)
        angles = (_folded(model, best.angles[0] - shift), _folded(model, best.angles[1] + shift))
        start = _evaluate(model, image, angles)
        other, more, other_converged = _iterate(model, image, start, noise)
        count += more
        if other.delta_r <= (best.delta_r + noise if other_converged else best.delta_r):
            best = other
            converged = other_converged
    return _evaluate(model, point, with_signs(model, best.angles, point)), count, converged


def _in_range(model: Axes, angles: TwoNumbers) -> TwoNumbers:
    """The same point with β in [-π/2, π/2] and λ in [-π, π], since the iteration can overshoot by turns."""

    def half_turn_towards(angle: Number) -> Number:
        return -model.pi if angle < 0 else model.pi

    def wrapped(angle: Number) -> Number:
        rest = abs(angle) % (2 * model.pi)
        rest = rest - 2 * model.pi if rest > model.pi else rest
        return -rest if angle < 0 else rest

    beta, lam = map(wrapped, angles)
    if 2 * abs(beta) <= model.pi:
        return beta, lam
    over = half_turn_towards(beta) - beta  # the latitude on the other side of the arc or pole
    return over, lam - half_turn_towards(lam) if model.oblate else -lam


def plain(model: Axes, point: Vector) -> tuple[Iterate, int, bool]:
    """Eq. (32) as printed, from the angles of the exact method, until σ̂₀ stops changing."""
    tolerance = model.axes[0] * _CRITERIA.get(model.bits, mpq(4, 2**model.bits))
    current = _evaluate(model, point, exact_angles(model, point))
    count = 0
    settled = False
    before = None
    while current.correction and not settled and count < _MOST_ITERATIONS:
        settled = before is not None and abs(current.sigma0 - before) < tolerance
        beta, lam = current.angles
        d_beta, d_lam = current.correction
        before = current.sigma0
        count = count + 1
        current = _evaluate(model, point, (beta + d_beta, lam + d_lam))
    # Where N is singular nothing can be corrected, which is the end if nothing needs to be.
    settled = settled or (not current.correction and current.delta_r < tolerance)
    return current._replace(angles=_in_range(model, current.angles)), count, settled


METHODS = {"guarded": adjusted, "plain": plain}
