"""Doubled steps: long lines, many digits, and what they cost."""

from fractions import Fraction

import pytest
from helpers import (
    EARTH,
    OBLATE,
    PROLATE,
    SPHERE,
    TRIAXIAL,
    gap,
    half_ellipse,
    real,
    ten,
    turn,
    xyz,
)
from mpmath import mp

import triaxmp as tx
from triaxmp.formulas import bare
from triaxmp.geodesic.direct import leap, track
from triaxmp.geodesic.flow import spectrum, steps

pytestmark = pytest.mark.usefixtures("python_engine")


@pytest.fixture
def count(monkeypatch):
    """The calls of some formulas during a piece of work."""

    def calls(work, *names):
        made = []
        with monkeypatch.context() as patch:
            for name in names:
                formula = getattr(bare, name)
                patch.setattr(bare, name, lambda *a, f=formula: made.append(1) or f(*a))
            work()
        return len(made)

    return calls


@pytest.mark.parametrize("digits", [10, 33, 350])
@pytest.mark.parametrize("s", [3000, -499_999])
def test_a_long_great_circle(s, digits):
    line, angle = tx.line(SPHERE, 0, 0, 30, digits=digits), mp.mpf(s) / 5
    true = [5 * mp.cos(angle), mp.sin(angle) * 5 / 2, mp.sin(angle) * 5 * mp.sqrt(3) / 2]
    assert gap(xyz(line.at(s)), true) < 5 * ten(-digits)
    spread = line.spread(s)
    assert gap([spread.reduced_length / 5, spread.scale01], [true[1] * 2 / 5, true[0] / 5]) < ten(
        -digits
    )


@pytest.mark.parametrize(
    ("start", "axes", "end"), [((0, 0, 90), (3, 2), -3), ((0, 0, 0), (3, 1), -3)], ids=["z", "y"]
)
def test_many_circuits_of_a_principal_ellipse(start, axes, end, count):
    s = 20_001 * half_ellipse(*axes)
    assert gap(xyz(tx.direct(TRIAXIAL, *start, s)), [end, 0, 0]) < ten(-33)
    assert count(lambda: tx.direct(TRIAXIAL, *start, s), "darboux_step") < 100


@pytest.mark.parametrize("ellipsoid", [EARTH, TRIAXIAL, OBLATE, PROLATE], ids=str)
@pytest.mark.parametrize("start", [(31, 47, 55), (10, 0, "1e-40"), (11, 0, "5.7e-59"), (90, 0, 70)])
def test_a_leap_ends_where_a_march_does(monkeypatch, ellipsoid, start):
    s = 300 * ellipsoid.ax
    monkeypatch.setattr(track, "_STEPS_PER_UNSTABLE_BIT", 0)
    found = tx.direct(ellipsoid, *start, s), tx.line(ellipsoid, *start).spread(s)
    monkeypatch.setattr(track, "leap_near", lambda *_: None)
    line = tx.line(ellipsoid, *start, digits=40)
    assert gap(xyz(found[0]), xyz(line.at(s))) < found[0].error
    assert abs(found[1].reduced_length - line.spread(s).reduced_length) < ten(-33) * ellipsoid.ax


def test_a_leap_that_loses_its_bits_is_not_used(monkeypatch):
    true, formula = tx.direct(TRIAXIAL, 31, 47, 55, 900), bare.doubled_phase

    def noisy(*arguments):
        phase = formula(*arguments)
        return phase + 2.0 ** -(phase.precision // 20)

    monkeypatch.setattr(bare, "doubled_phase", noisy)
    assert gap(xyz(tx.direct(TRIAXIAL, 31, 47, 55, 900)), xyz(true)) < ten(-33)
    monkeypatch.setattr(leap, "_agreeing_bits", lambda *_: 999)
    assert gap(xyz(tx.direct(TRIAXIAL, 31, 47, 55, 900)), xyz(true)) > ten(-33)


@pytest.mark.parametrize("digits", [33, 400])
def test_the_steps_grow_with_the_logarithm_of_the_length(count, digits):
    def cost(s):
        solve = lambda: tx.direct(TRIAXIAL, 31, 47, 55, s, digits=digits)  # noqa: E731
        return count(solve, "darboux_step", "leap_step", "doubled_pair")

    assert cost(299_999) < 2 * cost(2999) < 600


def test_samples_far_apart_are_leapt_to(count):
    line, points = tx.line(EARTH, 31, 47, 55), []
    assert count(lambda: points.extend(line.sample(6 * 10**11, 4)), "darboux_step") < 100
    assert turn(points[2].lam, tx.direct(EARTH, 31, 47, 55, 4 * 10**11).lam) < ten(-33)


def test_a_line_that_is_asked_often_comes_to_keep_nodes(count):
    line = tx.line(EARTH, 31, 47, 55)
    assert count(lambda: [line.at(10**9 + k) for k in range(10)], "doubled_pair")
    assert not count(lambda: line.at(9 * 10**8), "doubled_pair")


@pytest.mark.parametrize("digits", [290, 1000, 4000])
def test_many_digits_of_a_quarter_of_the_equator(digits):
    with mp.workdps(digits + 20):
        quarter = half_ellipse(3, 2) / 2
        end = tx.direct(TRIAXIAL, 0, 0, 90, quarter, digits=digits)
        assert gap(xyz(end), [0, 2, 0]) < end.error
        if digits < 4000:
            end = tx.direct(TRIAXIAL, 31, 47, 55, 2, digits=digits + 5)
            path = tx.inverse(TRIAXIAL, 31, 47, end.beta, end.lam, digits=digits)
            assert abs(path.s - 2) + turn(path.alpha0, 55) < ten(-digits)


@pytest.mark.parametrize("ellipsoid", [EARTH, TRIAXIAL, PROLATE, SPHERE, tx.Ellipsoid(1000, 30, 1)])
@pytest.mark.parametrize("share", ["2.9", "-1e-5", "1e-40"])
def test_doubled_and_plain_steps_agree_to_many_digits(monkeypatch, ellipsoid, share):
    line, s = tx.line(ellipsoid, 31, 47, 55, digits=350), ellipsoid.ax * Fraction(share)
    end, spread = line.at(s), line.spread(s)
    for module in (spectrum, steps):
        monkeypatch.setattr(module, "DOUBLING_BITS", 10**9)
    plain = tx.line(ellipsoid, 31, 47, 55, digits=360)
    assert gap(xyz(end), xyz(plain.at(s))) < end.error
    assert abs(spread.scale10 - plain.spread(s).scale10) < ten(-350)


def test_the_products_grow_more_slowly_than_the_digits(count):
    def cost(digits):
        solve = lambda: tx.direct(TRIAXIAL, 31, 47, 55, 2, digits=digits)  # noqa: E731
        return count(solve, "darboux_step", "leap_step", "doubled_pair", "series_term")

    assert cost(4500) < 4.5 * cost(500)


def test_a_leap_that_turns_out_to_be_one_short_step():
    """Across the flat face of a disc the time is far less than foreseen."""
    disc = tx.Ellipsoid(1000, 1000, 1)
    end = tx.line(disc, "89.7", 146, 0, digits=400).at("5.2")
    with mp.workdps(420):
        colatitudes = [mp.radians(90 - real(beta)) for beta in ("89.7", end.beta)]
        first, last = (1000 * mp.ellipe(angle, 1 - ten(-6)) for angle in colatitudes)
        assert abs(first - last - real("5.2")) < ten(-396)
