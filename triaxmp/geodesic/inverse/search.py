"""Finding the azimuth of the shortest path to about half the bits of an arithmetic.

The longitude at which a geodesic first crosses the target's latitude going north grows with the
azimuth, and up to there the geodesic is shortest (Karney, arXiv:2511.01621). So that longitude
brackets the one right azimuth, while Newton's method on the miss supplies the speed.
"""

from triaxmp.geodesic.inverse.aim import Aim
from triaxmp.geodesic.inverse.crossing import probe
from triaxmp.geodesic.inverse.limits import MAX_BISECTED_PLACES, check_limit
from triaxmp.geodesic.inverse.section import plane_section
from triaxmp.geodesic.inverse.shooting import Shot, shoot
from triaxmp.numeric.precision import smallness
from triaxmp.numeric.types import Number

_MAX_NEWTON_STEPS = 24  # each at least halves the last, and most square it
_MIN_SHRINKAGE = (
    0.9  # a Newton step that is not this much shorter than the last gives way to bisection
)
_FAST_SHRINKAGE = 0.25  # one that is this much shorter is not held back by a multiple root
_NEAR_CARDINAL = 1 / 16  # radians from north, east, south or west
_WIDE_BRACKET = 1.5  # the natural logarithm of the ratio of a bracket's ends
_GUARD_BITS = 128  # a search takes three times the bits of its fineness, and at most these more
_CARDINAL_BITS = 16  # an azimuth is not within 2^-16 of a multiple of 90° by chance
_NOISE_BITS = 4  # the last bits of an angle, which are round-off


def correction(aim: Aim, shot: Shot | None) -> Number | None:
    """Newton's correction of the azimuth, or None past a conjugate point, where no path is shortest."""
    if shot is None or not (shot.reduced_length > 0 and shot.length > 0):
        return None
    return aim.arithmetic.ctx.atan2(shot.miss, shot.reduced_length)


def _converged(aim: Aim, shot: Shot, step: Number) -> bool:
    """Whether the next Newton step would be lost in round-off."""
    bits = aim.arithmetic.bits
    reliable_bits = max(bits - 2 * aim.distortion - _NOISE_BITS, 3 * bits // 4)
    return 2 * smallness(step) >= reliable_bits - max(0, smallness(shot.reduced_length))


def _may_be_shortest(aim: Aim, shot: Shot, step: Number) -> bool:
    """Whether the shot is before its cut point, as far as its own error lets one tell."""
    reliable_bits = aim.arithmetic.bits - smallness(shot.reduced_length) - 2 * aim.distortion
    error = min(smallness(step), reliable_bits)
    return shot.margin >= 0 or smallness(shot.margin) >= error - aim.distortion


def _by_newton(aim: Aim) -> Shot | None:
    azimuth, length, _ = plane_section(aim)
    time = None
    last = 1
    for _ in range(_MAX_NEWTON_STEPS):
        shot = shoot(aim, azimuth, length, time)
        step = correction(aim, shot)
        if shot is None or step is None or abs(step) > last:
            return None
        if _converged(aim, shot, step):
            return shot if _may_be_shortest(aim, shot, step) else None
        azimuth = azimuth + step
        length = shot.length
        time = shot.time
        last = abs(step) / 2
    return None


def _cardinal_near(aim: Aim, azimuth: Number) -> Number | None:
    """North, east, south or west, if the azimuth is near one of them."""
    ctx = aim.arithmetic.ctx
    right_angle = aim.arithmetic.ctx.atan2(1, 0)
    cardinal = right_angle * ctx.floor(azimuth / right_angle + 0.5)
    return cardinal if abs(azimuth - cardinal) <= _NEAR_CARDINAL else None


def _check_limit(aim: Aim) -> None:
    check_limit(aim.pair, MAX_BISECTED_PLACES, aim.arithmetic.bits // 3 - _GUARD_BITS)


def _middle_by_exponent(aim: Aim, azimuth: Number, low: Number, high: Number) -> Number | None:
    """Bisect the exponent of the distance from north, east, south or west, if that is still open.

    Next to a special case the root lies about as near to one of these as the pair is to that case,
    or a root of that. Plain bisection would take a step for each bit of it, and so would Newton's
    method at a cusp of the cut locus.
    """
    ctx = aim.arithmetic.ctx
    cardinal = _cardinal_near(aim, azimuth)
    if cardinal is None:
        return None
    least = aim.arithmetic.real(2) ** -max(aim.pair.fineness(), aim.arithmetic.bits // 2)
    first, last = (ctx.asinh((end - cardinal) / least) for end in (low, high))
    if last - first <= _WIDE_BRACKET:
        return None
    _check_limit(aim)
    return cardinal + least * ctx.sinh((first + last) / 2)


def _by_bracket(aim: Aim) -> Shot | None:
    ctx = aim.arithmetic.ctx
    half_turn = ctx.atan2(0, -1)
    start, target = (ctx.atan2(*sines[2:]) for sines in aim.sines)
    # At one latitude every northward geodesic has arrived at once, so only southward ones count.
    is_same_latitude = aim.pair.start[0] == aim.pair.target[0]
    north = start if is_same_latitude else probe(aim, half_turn * 0)[0]

    def east_of_north(longitude: Number, least: Number = 0) -> Number:
        angle = longitude - north
        return angle - 2 * half_turn * ctx.floor((angle - least) / (2 * half_turn))

    south = east_of_north(probe(aim, half_turn)[0])
    target = east_of_north(target)
    # Longitudes are unwrapped about the middle of the half that holds the target.
    if target <= south:
        low = half_turn * is_same_latitude / 2
        high = half_turn
        least = south / 2 - half_turn
    else:
        low = half_turn
        high = half_turn * (4 - is_same_latitude) / 2
        least = south / 2

    azimuth = (low + high) / 2
    last = high - low
    for _ in range(4 * aim.arithmetic.bits):
        longitude, shot = probe(aim, azimuth)
        low, high = (azimuth, high) if east_of_north(longitude, least) < target else (low, azimuth)
        step = correction(aim, shot)
        if shot is not None and step is not None and _converged(aim, shot, step):
            if _may_be_shortest(aim, shot, step):
                return shot
            step = None
        if smallness(high - low) > aim.arithmetic.bits - _NOISE_BITS:
            break
        # The root can be an end of the bracket, which Newton's method overshoots slightly.
        slack = 0 if step is None else abs(step) / 8
        is_useful = step is not None and low - slack < azimuth + step < high + slack
        size = abs(step or 0) if is_useful else last
        middle = None
        if last < _NEAR_CARDINAL and size >= last * _FAST_SHRINKAGE:
            middle = _middle_by_exponent(aim, azimuth, low, high)
        if middle is not None:
            proposal = middle
        elif size < last * _MIN_SHRINKAGE:
            proposal = min(max(azimuth + step, low), high)
        else:
            proposal = (low + high) / 2
        azimuth, last = proposal, abs(proposal - azimuth)
    return None


def search(aim: Aim, similar: Shot | None = None) -> Shot | None:
    """A shot one Newton step from the shortest path, or None if the arithmetic is too coarse.

    ``similar`` is the shot of a magnified pair, which tells at once if the limit will be met.
    """
    shot = _by_newton(aim)
    # Bisection needs a quarter of the bits beyond those that tell the pair from a special one.
    if shot is None and aim.pair.fineness() < 3 * aim.arithmetic.bits // 4:
        if similar and smallness(aim.arithmetic.ctx.sin(2 * similar.azimuth)) > _CARDINAL_BITS:
            _check_limit(aim)
        return _by_bracket(aim)
    return shot
