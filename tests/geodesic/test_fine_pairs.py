"""Pairs that miss a special case by very little."""

from fractions import Fraction

import pytest
from helpers import EARTH, OBLATE, TRIAXIAL, half_ellipse, ten, turn
from mpmath import mp

import triaxmp as tx
from triaxmp.geodesic.inverse import search

D = Fraction(1, 10**300)


@pytest.fixture
def probes(monkeypatch):
    made, probe = [], search.probe
    monkeypatch.setattr(search, "probe", lambda aim, at: made.append(aim) or probe(aim, at))
    return made


@pytest.mark.parametrize(
    ("ellipsoid", "pair", "axes", "azimuth", "unique"),
    [
        # An oblate equator is shortest for 180°·b/a.
        (OBLATE, (D, 0, 0, 90), None, 90, True),
        (OBLATE, (0, 0, 0, 90 + D), None, 90, False),
        (OBLATE, (D, 0, D, 90 - D), None, 90, True),
        (TRIAXIAL, (D, D, 0, 180), (3, 1), 0, True),
        (TRIAXIAL, (-D, D, 0, 180), (3, 1), 180, True),
        (TRIAXIAL, (D, 90, 0, D - 90), (2, 1), 0, True),
        (TRIAXIAL, (D**5, 0, 0, 180), (3, 1), 0, True),
    ],
)
def test_1e_minus_300_degrees_takes_few_probes(probes, ellipsoid, pair, axes, azimuth, unique):
    path = tx.inverse(ellipsoid, *pair)
    assert abs(path.s - (half_ellipse(*axes) if axes else mp.pi)) < ten(-33)
    assert turn(path.alpha0, azimuth) < ten(-33) and path.unique == unique
    assert len(probes) < 80


def test_the_smallest_angle_that_can_be_written():
    path = tx.inverse(EARTH, "1e-9999", 0, 0, 180)
    assert abs(path.s / half_ellipse(EARTH.ax, EARTH.b) - 1) < ten(-33)
    assert (path.alpha0, path.unique) == (0, True)


def test_a_fine_pair_is_first_searched_magnified(probes):
    path = tx.inverse(TRIAXIAL, "1e-1000", 10, 0, 150)
    assert abs(path.s - tx.inverse(TRIAXIAL, 0, 10, 0, 150).s) < ten(-32) and path.alpha0 < 90
    assert max(aim.arithmetic.bits for aim in probes) < 1000


@pytest.mark.parametrize(
    ("pair", "limit"),
    [
        (("1e-4700", 0, 0, 90), "1e-4500"),
        ((30, 0, -30 + Fraction(1, 10**15_100), 180), "1e-15000"),
    ],
)
def test_beyond_the_limit_is_an_error(pair, limit):
    with pytest.raises(tx.AccuracyError, match=limit):
        tx.inverse(OBLATE, *pair)


def test_the_limit_spares_what_needs_no_such_work():
    fine = Fraction(1, 10**16_000)
    assert tx.inverse(TRIAXIAL, 30 + fine, 10, -30, 50).text("s") == tx.inverse(
        TRIAXIAL, 30, 10, -30, 50
    ).text("s")
    assert 0.1 < tx.inverse(TRIAXIAL, 30, 40, 30 + fine, 40 + fine).s / ten(-16_002) < 10


def test_a_path_that_plain_bisection_finds_has_not_the_lower_limit(monkeypatch, probes):
    monkeypatch.setattr(search, "MAX_BISECTED_PLACES", 200)
    path = tx.inverse(TRIAXIAL, 90 - D, D, -90, 180)
    assert abs(path.s - half_ellipse(3, 1)) < ten(-32) and probes[-1].arithmetic.bits > 3000
    probes.clear()
    with pytest.raises(tx.AccuracyError, match="1e-200"):
        tx.inverse(OBLATE, D, 0, 0, 90)
    assert max(aim.arithmetic.bits for aim in probes) < 1000
