"""The kernel's guard bits, on the flat shapes and at the digits where no type has bits to spare."""

import pytest
from gmpy2 import mpq
from helpers import gap, real, turn
from mpmath import mp

import triaxmp as tx
from benchmarks import soak
from triaxmp import kernel
from triaxmp.coordinates.compiled import conversion_call
from triaxmp.coordinates.systems import System
from triaxmp.geodesic.inverse.compiled import inverse_call
from triaxmp.kernel.calls import TWO_LIMBS, Call
from triaxmp.numeric.precision import goal_bits, to_rational

pytestmark = pytest.mark.skipif(kernel.native is None, reason=kernel.ENGINE)
DISC, BLADE = tx.Ellipsoid(1000, 1000, 1), tx.Ellipsoid(1000, 30, 1)


def numbers(results):
    return [real(to_rational(result)) for result in results]


@pytest.mark.parametrize(
    ("ellipsoid", "system", "pair"),
    [
        (DISC, "ellipsoidal", "49.2 -89.99999 -45.6 -0.02"),
        (DISC, "ellipsoidal", "-0.0007 -176.6 0.8 89.96"),
        (DISC, "geodetic", "-0.3 89.3 -69.3 -89.1"),
        (BLADE, "geodetic", "24.1 -0.0002 -0.03 89.99993"),
    ],
)
def test_a_path_over_a_sharp_rim_has_all_the_bits_of_its_goal(ellipsoid, system, pair):
    """Without guard bits, the first and the last of these miss the promise itself at 32 digits."""
    with soak.python_engine():
        true = tx.inverse(ellipsoid, *pair.split(), system=system, digits=50)
    solved = 0
    for digits in range(10, 36):
        found = inverse_call(ellipsoid, System(system), digits).solve(*map(mpq, pair.split()))
        if found:
            s, alpha0, alpha1, _ = numbers(found)
            misses = abs(s / true.s - 1), turn(alpha0, true.alpha0), turn(alpha1, true.alpha1)
            assert max(misses) < mp.ldexp(1, -goal_bits(digits)), digits
            solved += 1
    assert solved >= 10


def test_the_inverse_declines_a_type_that_holds_the_goal_but_not_its_guard_bits():
    attempt = inverse_call(tx.Ellipsoid(10, 3, 1), System("ellipsoidal"), 27).attempts[0]
    pair = list(map(mpq, (31, 47, 20, 70)))
    assert goal_bits(27) + 20 < TWO_LIMBS < attempt.bits
    assert Call([attempt]).solve(*pair)
    assert Call([attempt._replace(bits=TWO_LIMBS)]).solve(*pair) is None


@pytest.mark.parametrize("digits", [6, 12, 17, 22, 33, 48, 52])
@pytest.mark.parametrize("ellipsoid", [DISC, BLADE, tx.Ellipsoid(100, 100, 1)], ids=str)
def test_a_projection_has_the_bits_that_it_is_told_are_sound(ellipsoid, digits):
    """All conversions are told the same count, and decide from it which points they may keep."""
    call = conversion_call("project", ellipsoid, System("ellipsoidal"), digits)
    assert call.attempts
    for point in ((1, 33), (31, 47), (-62, 170), (85, -100)):
        with soak.python_engine():
            true = tx.project(ellipsoid, *point, digits=90)
        for attempt in call.attempts:
            sound_bits = attempt.constants[5]
            x, y, _ = numbers(Call([attempt]).solve(*map(mpq, point)))
            assert gap((x, y), (true.x, true.y)) < mp.ldexp(real(ellipsoid.ax), -sound_bits)
