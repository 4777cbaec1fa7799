"""The tables from which the projection of many points is read."""

import numpy as np
import pytest
from gmpy2 import mpq
from helpers import EARTH, PROLATE, SPHERE, TRIAXIAL, real
from mpmath import mp

import triaxmp as tx
from benchmarks import soak
from triaxmp import kernel
from triaxmp.arrays.solvers import LEAST_POINTS_FOR_TABLES
from triaxmp.coordinates.compiled import tabulated_call
from triaxmp.coordinates.systems import System
from triaxmp.kernel.calls import Call
from triaxmp.numeric.precision import to_rational

pytestmark = pytest.mark.skipif(kernel.packed is None, reason="this processor has no AVX2")
PLAIN = System("ellipsoidal")
# The integrals of the last two change quickly next to the umbilics, and next to the equator.
SHAPES = [
    EARTH,
    TRIAXIAL,
    SPHERE,
    PROLATE,
    tx.Ellipsoid("1.0000001", 1, "0.8"),
    tx.Ellipsoid(9, 8, 1),
]
# Degrees from the equator or a pole: all over, and ever nearer.
OFFSETS = [mpq(k * 997, 200) for k in range(1, 18)] + [mpq(3, 2**k) for k in range(0, 14)]


@pytest.mark.parametrize("ellipsoid", SHAPES, ids=str)
def test_a_table_has_all_the_bits_that_are_said_to_be_sound(ellipsoid):
    attempt = tabulated_call("project", ellipsoid, PLAIN, 17).attempts[0]
    allowed = mp.ldexp(real(ellipsoid.ay), -attempt.constants[5])
    for offset in OFFSETS:
        for point in ((90 - offset, 90 + offset), (offset, offset)):
            if found := Call([attempt]).solve(*point):
                with soak.python_engine():
                    true = tx.project(ellipsoid, *point, digits=35)
                x, y, _ = (real(to_rational(number)) for number in found)
                assert max(abs(x - true.x), abs(y - true.y)) < 2 * allowed, point


@pytest.mark.parametrize("ellipsoid", SHAPES, ids=str)
def test_ordinary_points_are_read_from_the_tables(ellipsoid):
    """Without the levels of Gauss's transformation, nothing else could give them."""
    attempt = tabulated_call("project", ellipsoid, PLAIN, 17).attempts[0]
    *start, (_, east), (_, north), east_table, north_table = attempt.constants
    bare = attempt._replace(constants=(*start, ((), east), ((), north), east_table, north_table))
    for offset in OFFSETS[:20]:
        expected = Call([attempt]).solve(offset, offset)
        assert Call([bare]).solve(offset, offset) == expected


@pytest.mark.parametrize("system", ["ellipsoidal", "geodetic+west"])
@pytest.mark.parametrize("ellipsoid", SHAPES[:4], ids=str)
def test_many_points_give_what_few_do(ellipsoid, system):
    random = np.random.default_rng(0)
    lat, lon = random.uniform([-90, -400], [90, 400], (LEAST_POINTS_FOR_TABLES, 2)).T
    lat[:6] = 0, 1e-30, -1e-9, 89.9999, -89.99, 45
    image = tx.arrays.project(ellipsoid, lat, lon, system=system)
    back = tx.arrays.unproject(ellipsoid, image.x, image.y, system=system)
    few = slice(0, 100)
    expected = tx.arrays.project(ellipsoid, lat[few], lon[few], system=system)
    assert np.array_equal(np.array(image)[:, few], expected)
    expected = tx.arrays.unproject(ellipsoid, image.x[few], image.y[few], system=system)
    assert np.array_equal(np.array(back)[:, 3:100], np.array(expected)[:, 3:])
    assert np.allclose(back.lat[:3], expected.lat[:3], rtol=0, atol=1e-20)
