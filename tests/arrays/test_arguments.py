"""Every kind of array counts at its exact values, whatever the caller's NumPy settings."""

from fractions import Fraction

import numpy as np
import pandas
import pytest
from helpers import EARTH, SPHERE, TRIAXIAL

import triaxmp as tx

LARGE, HUGE = 2**62 + 1, 2**64 - 3  # neither is a double
_LONG = np.longdouble(2**60) + 1  # nor is this, where long doubles are wider


def masked(first, dtype):
    return np.ma.array(np.array([first, 7], dtype), mask=[False, True])


@pytest.mark.parametrize(
    ("given", "first"),
    [
        (masked(LARGE, np.int64), LARGE),
        (masked(-(2**63), np.int64), -(2**63)),
        (masked(2**53 + 1, np.int64), 2**53 + 1),
        (masked(HUGE, np.uint64), HUGE),
        (masked(_LONG, np.longdouble), int(_LONG)),
        (masked(2**90 + 1, object), 2**90 + 1),
        (masked(100, np.int8), 100),
        (masked(100, np.float16), 100),
        (np.ma.array([LARGE, None], mask=[False, True]), LARGE),
        (np.array([np.int64(LARGE), np.nan], object), LARGE),
        (np.array([_LONG, np.nan], object), int(_LONG)),
        ([LARGE, np.nan], LARGE),
        ([np.array(LARGE), np.nan], LARGE),
        ((np.uint64(HUGE), np.nan), HUGE),
        ([2**90 + 1, np.nan], 2**90 + 1),
        ([LARGE, np.ma.masked], LARGE),
        ([[masked(LARGE, np.int64)]], LARGE),
        ([masked(100, float)], 100),
        (pandas.Series([LARGE, None], dtype="Int64"), LARGE),
    ],
)
def test_a_gap_does_not_round_the_other_values(given, first):
    with np.errstate(all="raise"):
        found, missing = tx.arrays.direct(SPHERE, 0, given, 0, 1).lam.ravel()
    assert found == (first + 180) % 360 - 180 and np.isnan(missing)


def test_integers_of_both_signs_beyond_int64():
    assert tx.arrays.direct(SPHERE, 0, [HUGE, -1], 0, 1).lam.tolist() == [HUGE % 360, -1]


def test_what_a_mask_hides_is_not_checked():
    lat = np.ma.array([0, 91, np.inf, 9.969209968386869e36], mask=[0, 1, 1, 1])
    assert np.isnan(tx.arrays.project(TRIAXIAL, lat, 90).x).tolist() == [False, True, True, True]
    assert np.isnan(tx.arrays.project(TRIAXIAL, np.ma.masked, 90).x)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([1, Fraction(1, 3)], r"lon\[1\] = .*not Fraction"),
        ([[1, None]], r"lon\[0, 1\] = None: must hold floats or integers"),
        (np.array([True], object), "not bool"),
        (np.ma.array(["1", "2"], mask=[0, 1]), "must hold floats or integers"),
        (np.ma.array([True, False], mask=[0, 1]), "not bool"),
        ([1, 10**400], r"lon\[1\] is too large"),
        ([2**90, -np.inf], r"lon\[1\] = -inf: must be finite"),
    ],
)
def test_other_objects_are_refused(given, message):
    with pytest.raises(tx.InputError, match=message):
        tx.arrays.project(TRIAXIAL, 0, given)


@pytest.mark.parametrize("ellipsoid", [EARTH, SPHERE], ids=str)
@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("direct", 4),
        ("inverse", 4),
        ("to_cartesian", 3),
        ("from_cartesian", 3),
        ("project", 2),
        ("unproject", 2),
    ],
)
def test_numpy_may_be_told_to_raise(ellipsoid, name, count):
    values = np.array([0, 5e-324, 1, 90, np.nan, 31])
    solve = getattr(tx.arrays, name)
    for column in (values, values.astype(np.longdouble) / 3, values.astype(object)):
        arguments = [column, *[np.float16(0)] * (count - 2), np.int8(1)]
        expected = solve(ellipsoid, *arguments)
        with np.errstate(all="raise"):
            assert repr(solve(ellipsoid, *arguments)) == repr(expected)
            assert set(np.geterr().values()) == {"raise"}
