"""The kernel's quick ways are taken, and change no answer and no refusal."""

from fractions import Fraction
from random import Random

import numpy as np
import pytest
from gmpy2 import mpq
from helpers import EARTH, SPHERE, SYSTEMS, TRIAXIAL, gap, ten, turn, xyz
from mpmath import mp

import triaxmp as tx
from benchmarks import cases, soak
from triaxmp import kernel
from triaxmp.coordinates import conversions, projection
from triaxmp.coordinates.compiled import conversion_call
from triaxmp.coordinates.systems import System
from triaxmp.geodesic.direct import line, readout
from triaxmp.geodesic.direct.compiled import direct_call
from triaxmp.geodesic.inverse import solver
from triaxmp.geodesic.inverse.compiled import inverse_call
from triaxmp.kernel.calls import DOUBLE_DOUBLE

pytestmark = pytest.mark.skipif(kernel.native is None, reason=kernel.ENGINE)
PLAIN = System("ellipsoidal")


def test_the_packed_module_is_used_where_it_can_run():
    assert (kernel.packed is not None) == bool(kernel.native.MAY_PACK)


@pytest.mark.parametrize("name", ["native", "packed"])
@pytest.mark.parametrize("ellipsoid", [EARTH, TRIAXIAL], ids=str)
def test_double_doubles_are_not_thrown_away(name, ellipsoid):
    """They are, if the compiler moves an operation that can raise a floating-point flag."""
    if (module := getattr(kernel, name)) is None:
        pytest.skip("this processor has no AVX2")
    _, bits, constants = direct_call(ellipsoid, PLAIN, 15, 2).attempts[0]
    random, solved = Random(0), 0
    for _ in range(100):
        angles = [mpq(cases.uniform(random, limit)) for limit in (89, 180, 180)]
        s = mpq(ellipsoid.ax * cases.uniform(random, 2))
        solved += module.direct(bits, constants, *angles, s) is not None
    assert bits == DOUBLE_DOUBLE and solved >= 95


@pytest.mark.skipif(kernel.packed is None, reason="this processor has no AVX2")
@pytest.mark.parametrize(
    ("entry", "low", "high", "width"),
    [
        ("direct", [-89, -180, -180, 7e6], [89, 180, 180, 12e6], 12),
        ("inverse", [-89, -180] * 2, [89, 180] * 2, 4),
        ("to_cartesian", [-89, -180, -1e5], [89, 180, 1e7], 3),
        ("from_cartesian", [-1e7] * 3, [1e7] * 3, 3),
        ("project", [-89, -180], [89, 180], 3),
        ("unproject", [-1e7] * 2, [1e7] * 2, 3),
    ],
)
def test_most_rows_are_solved_in_packs(entry, low, high, width):
    call = direct_call(EARTH, PLAIN, 17, 2)
    if entry == "inverse":
        call = inverse_call(EARTH, PLAIN, 17)
    elif entry != "direct":
        call = conversion_call(entry, EARTH, PLAIN, 17)
    _, bits, constants = call.attempts[0]
    problems = np.random.default_rng(0).uniform(low, high, (400, len(low)))
    results = np.full((400, width), np.nan)
    assert getattr(kernel.packed, f"{entry}_rows")(bits, constants, problems, results) >= 380


@pytest.mark.parametrize("ellipsoid", [EARTH, TRIAXIAL], ids=str)
def test_a_row_does_not_depend_on_its_neighbours_or_the_processor(monkeypatch, ellipsoid):
    limits = np.array([90, 180, 180, 3 * float(ellipsoid.ax)])
    rows = np.random.default_rng(1).uniform(-limits, limits, (60, 4))
    rows[::7, 1:3] = 0  # in the plane y = 0
    together = vars(tx.arrays.direct(ellipsoid, *rows.T))
    monkeypatch.setattr(kernel, "packed", None)
    for index, row in enumerate(rows):
        for name, value in vars(tx.arrays.direct(ellipsoid, *row)).items():
            assert np.array_equal(value, together[name][..., index]), (name, row)


@pytest.mark.parametrize("digits", [15, 33, 90])
@pytest.mark.parametrize(
    "problem",
    [
        ("31.50", "-047.25", "55", "2.125"),
        (31.1, -47, 1e-3, np.float64(-0.3)),
        ("-90", "-0", "89.999999999999999999999999999999999", "3"),
        (90, 2**62, "0.0000000000000000000000000000000001", 300),
    ],
)
def test_plain_arguments_are_read_by_the_kernel_to_the_same_bits(monkeypatch, problem, digits):
    expected = tx.direct(TRIAXIAL, *(Fraction(str(value)) for value in problem), digits=digits)
    if problem[0] in ("31.50", 31.1):
        monkeypatch.setattr(line, "_start", None)
    assert tx.direct(TRIAXIAL, *problem, digits=digits) == expected


@pytest.mark.parametrize(
    "text", ["1.", ".5", "+1", "1e1", " 2", "1:30", "3/7", "1" + "0" * 37 + "1"]
)
def test_other_spellings_are_left_to_python(text):
    exact = tx.direct(SPHERE, 0, text, 0, 0).lam
    assert turn(tx.direct(SPHERE, 0, text, 0, 1).lam, exact) < ten(-33)


@pytest.mark.parametrize(
    "wrong",
    [
        *({"beta0": lat} for lat in ("90.00000000000000000001", 91, -90.5, mpq(91), -(2**63))),
        *({"lam0": lon} for lon in ("", "-", "1.2.3", "1-2", True, None, float("nan"))),
        *({"s": s} for s in ("300000.0001", 10**400, "nan", True, [1])),
        *({"digits": digits} for digits in (True, 0, 15.0, 100_001)),
        {"system": ["geodetic"]},
    ],
    ids=lambda wrong: str(wrong)[:40],
)
def test_the_quick_way_lets_no_fault_through(wrong):
    right = {"beta0": 1, "lam0": 2, "alpha0": 3, "s": 4, "digits": 15}
    for first in (1, 15):  # so that their plans are cached
        tx.direct(TRIAXIAL, **right | {"digits": first})
    with pytest.raises(tx.InputError):
        tx.direct(TRIAXIAL, **right | wrong)


@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize("digits", [15, 33, 50])
@pytest.mark.parametrize("ellipsoid", [EARTH, TRIAXIAL], ids=str)
def test_ordinary_problems_are_solved_wholly_by_the_kernel(monkeypatch, ellipsoid, digits, system):
    ax, options = ellipsoid.ax, {"system": system, "digits": digits}
    calls = [
        (tx.inverse, 31, 47, -20, 130),
        (tx.from_cartesian, ax / 2, -ax / 3, ax / 5),
        (tx.project, -31, 407),
        (tx.unproject, ax / 2, -3 * ax),
        *([(tx.direct, 31, 47, 55, 99_999 * ax)] if digits < 50 else []),
    ]
    with soak.python_engine():
        expected = [solve(ellipsoid, *given, **options) for solve, *given in calls]
    for owner, name in (
        (solver, "_Solver"),
        (conversions, "_coordinates"),
        (projection, "_scale"),
        (line, "Line"),
    ):
        monkeypatch.setattr(owner, name, None)
    for (solve, *given), true in zip(calls, expected, strict=True):
        assert repr(solve(ellipsoid, *given, **options)) == repr(true)


def test_samples_are_read_out_by_the_kernel(monkeypatch):
    with soak.python_engine():
        expected = tx.line(TRIAXIAL, 31, 47, 55).sample(2, 400)
    monkeypatch.setattr(readout.Recorder, "record", None)
    with mp.workdps(50):
        for found, true in zip(tx.line(TRIAXIAL, 31, 47, 55).sample(2, 400), expected, strict=True):
            assert gap(xyz(found), xyz(true)) < found.error and abs(found.s - true.s) < ten(-36)
            assert max(turn(found.lam, true.lam), turn(found.alpha, true.alpha)) < ten(-34)


@pytest.mark.parametrize("y", [21, 40, 75, *range(100, 400, 7)])
def test_far_up_the_map_of_a_sphere(y):
    """There the kernel's stand-in for the unbounded integral has a false root."""
    with mp.workdps(200):
        found = tx.unproject(SPHERE, 1, 5 * y, digits=15)
        assert abs(found.scale - mp.cosh(y)) < ten(-15)
