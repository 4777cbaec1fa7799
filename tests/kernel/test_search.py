"""The kernel's search for a shortest path seldom fails, and never keeps a longer path."""

from random import Random

import numpy as np
import pytest
from gmpy2 import mpq
from helpers import EARTH, TRIAXIAL, real, turn
from mpmath import mp

import triaxmp as tx
from benchmarks import cases, soak
from triaxmp import kernel
from triaxmp.coordinates.systems import System
from triaxmp.geodesic.inverse.compiled import inverse_call
from triaxmp.kernel.calls import DOUBLE_DOUBLE, Call
from triaxmp.numeric.precision import goal_bits, to_rational

pytestmark = pytest.mark.skipif(kernel.native is None, reason=kernel.ENGINE)
PLAIN = System("ellipsoidal")
SLENDER, FLAT = tx.Ellipsoid(10, 3, 1), tx.Ellipsoid(10, 10, 1)


def pairs(count, near_antipodes):
    random = np.random.default_rng(0)
    rows = random.uniform([-85, -180] * 2, [85, 180] * 2, (count, 4))
    if near_antipodes:
        rows[:, 2:] = rows[:, :2] * [-1, 1] + [0, 180] + random.uniform(-3, 3, (count, 2))
    return rows


def solved_by_the_kernel(ellipsoid, rows):
    results = np.full((len(rows), 4), np.nan)
    inverse_call(ellipsoid, PLAIN, 17).solve_rows(rows, results)
    return results


@pytest.mark.parametrize("near_antipodes", [False, True])
@pytest.mark.parametrize("ellipsoid", [EARTH, TRIAXIAL, SLENDER, FLAT], ids=str)
def test_few_pairs_are_left_to_python(ellipsoid, near_antipodes):
    """Near antipodes the first guess often leads to a longer path, and the search must start again."""
    lengths = solved_by_the_kernel(ellipsoid, pairs(200, near_antipodes))[:, 0]
    assert np.isnan(lengths).sum() <= (20 if near_antipodes else 2)


@pytest.mark.parametrize("ellipsoid", [TRIAXIAL, SLENDER], ids=str)
def test_the_path_is_that_of_the_bracketed_search(ellipsoid):
    rows = pairs(12, near_antipodes=True)
    with soak.python_engine():
        true = tx.arrays.inverse(ellipsoid, *rows.T)
    found = solved_by_the_kernel(ellipsoid, rows)
    is_solved = ~np.isnan(found[:, 0])
    expected = np.transpose([true.s, true.alpha0, true.alpha1])
    assert is_solved.sum() >= 10 and np.array_equal(found[is_solved, :3], expected[is_solved])


def test_a_pair_on_the_cut_locus_is_left_to_python():
    """Two paths join it, so the kernel's would be wrongly called unique.

    Its distance from the cut point is round-off, which has either sign.
    """
    rows = np.array([[30.0 + k, 40, -30 - k, 215] for k in range(17)])
    assert np.isnan(solved_by_the_kernel(TRIAXIAL, rows)).all()
    assert not tx.arrays.inverse(TRIAXIAL, *rows[0]).unique


@pytest.mark.skipif(kernel.packed is None, reason="this processor has no AVX2")
@pytest.mark.parametrize(
    ("ellipsoid", "digits"), [(EARTH, 17), (TRIAXIAL, 17), (FLAT, 12)], ids=str
)
def test_double_doubles_keep_only_the_paths_that_have_all_their_bits(ellipsoid, digits):
    """A short line loses as many bits as it is short."""
    attempt = inverse_call(ellipsoid, PLAIN, digits).attempts[0]
    assert attempt.bits == DOUBLE_DOUBLE
    random = Random(0)
    kept = 0
    for power in range(-6, 21):
        start = [mpq(cases.uniform(random, 25)) for _ in range(2)]
        end = [angle + mpq(cases.uniform(random, 1)) * mpq(2) ** -power for angle in start]
        if found := Call([attempt]).solve(*start, *end):
            s, alpha0, alpha1, _ = (real(to_rational(number)) for number in found)
            true = tx.inverse(ellipsoid, *start, *end, digits=40)
            misses = abs(s / true.s - 1), turn(alpha0, true.alpha0), turn(alpha1, true.alpha1)
            assert max(misses) < mp.ldexp(1, -goal_bits(digits) - 8)
            kept += 1
    assert 3 <= kept < 25


@pytest.mark.parametrize(("ellipsoid", "degrees"), [(EARTH, 1e-6), (TRIAXIAL, 1e-4)], ids=str)
def test_pairs_that_are_all_but_antipodes_are_solved(ellipsoid, degrees):
    """Their plane through the centre is lost in round-off, and a path just past its cut point is near."""
    rows = pairs(1000, near_antipodes=False)
    east = np.linspace(-degrees, degrees, len(rows))
    rows[:, 2] = degrees - rows[:, 0]
    rows[:, 3] = rows[:, 1] + 180 + east
    found = solved_by_the_kernel(ellipsoid, rows)
    assert np.isfinite(found).all()
    with soak.python_engine():
        assert found[0, 1] == tx.arrays.inverse(ellipsoid, *rows[0]).alpha0
