import pickle
from fractions import Fraction

import gmpy2
import pytest
from geographiclib.geodesic import Geodesic
from helpers import (
    EARTH,
    OBLATE,
    PROLATE,
    SLENDER,
    SPHERE,
    TRIAXIAL,
    angles,
    gap,
    half_ellipse,
    latitudes,
    lengths,
    real,
    shapes,
    ten,
    turn,
    xyz,
)
from hypothesis import given
from hypothesis import strategies as st
from mpmath import mp

import triaxmp as tx
from triaxmp.geodesic.direct.packed import PackedPolynomials
from triaxmp.geodesic.flow.steps import Flow
from triaxmp.numeric.precision import working


def assert_same(point, ellipsoid, start, s, digits, system="ellipsoidal"):
    true = tx.direct(ellipsoid, *start, s, digits=digits + 20, system=system)
    assert gap(xyz(point), xyz(true)) <= point.error < ten(-digits) * real(ellipsoid.ax)
    assert max(
        turn(getattr(point, name), getattr(true, name)) for name in ("beta", "lam", "alpha")
    ) < ten(-digits)
    assert gap(point.direction, true.direction) < ten(-digits)
    assert abs(point.s - real(s)) < ten(-digits) * real(ellipsoid.ax)


def test_at_in_any_order():
    line = tx.line(TRIAXIAL, 31, 47, 55)
    for s in (2, "-0.5", 0, 4000, "1e-20", 1234, -70, 3999):
        assert_same(line.at(s), TRIAXIAL, (31, 47, 55), s, 33)
    assert gap(xyz(pickle.loads(pickle.dumps(line)).at(2)), xyz(line.at(2))) < ten(-33)


def test_steps_are_reused(monkeypatch):
    line, steps = tx.line(EARTH, 31, 47, 55), []
    advance = Flow.advance
    monkeypatch.setattr(Flow, "advance", lambda *arguments: steps.append(1) or advance(*arguments))
    line.at(4 * 10**8)
    first = len(steps)
    line.at(36 * 10**7)
    assert first > 60 and len(steps) - first < 10
    line.sample(10**7, 1000)
    assert len(steps) - first < 100


@pytest.mark.parametrize(
    ("ellipsoid", "start", "s", "points", "digits", "system"),
    [
        (EARTH, (31, 47, 55), 10**7, 1000, 33, "ellipsoidal"),
        (EARTH, (31, 47, 0), -(10**7), 700, 100, "geodetic"),
        (
            TRIAXIAL,
            (90, 0, 70),
            2 * half_ellipse(3, 1),
            1001,
            33,
            "ellipsoidal",
        ),  # through umbilics
        (TRIAXIAL, (10, 0, 0), 9, 1000, 18, "ellipsoidal"),
        (TRIAXIAL, (10, 0, "1e-70"), 9, 1000, 18, "ellipsoidal"),
        (TRIAXIAL, (31, 47, 55), "1e-30", 600, 50, "geocentric"),
        (TRIAXIAL, (31, 47, 55), 0, 3, 33, "ellipsoidal"),
        (TRIAXIAL, (31, 47, 55), 1, 40, 350, "ellipsoidal"),
        (SLENDER, (31, 47, 55), 250, 1000, 33, "parametric"),
        (PROLATE, (31, 47, 90), 60, 2000, 5, "ellipsoidal"),
        (OBLATE, (90, 10, 20), 500, 11, 33, "ellipsoidal"),
    ],
)
def test_sample(ellipsoid, start, s, points, digits, system):
    path = tx.line(ellipsoid, *start, digits=digits, system=system).sample(s, points)
    length = Fraction(*map(int, tx.numeric.exact.exact(s, "s").as_integer_ratio()))
    assert len(path) == points
    for index in {*range(0, points, 1 + points // 40), points // 2, points - 1}:
        assert_same(path[index], ellipsoid, start, length * index / (points - 1), digits, system)


@given(
    st.lists(st.lists(st.fractions(-1, 1), min_size=6, max_size=6), min_size=1, max_size=6),
    st.integers(-9, 9),
)
def test_packed_polynomials_are_horners_rule(polynomials, j):
    polynomials = [[gmpy2.mpq(c) / 9**k for k, c in enumerate(terms)] for terms in polynomials]
    with working(120):
        values = PackedPolynomials([list(map(gmpy2.mpfr, terms)) for terms in polynomials], 9, 100)(
            j
        )
        for terms, found in zip(polynomials, values, strict=True):
            value = 0
            for c in reversed(terms):
                value = value * j + c
            assert abs(found - value) < 2**-100


def test_spread_on_a_sphere():
    spread = tx.line(SPHERE, 20, 30, 40, digits=200).spread(-22)
    cosine, sine = mp.cos_sin(mp.mpf(-22) / 5)
    assert gap(
        [spread.reduced_length, spread.scale01, spread.scale10], [5 * sine, cosine, cosine]
    ) < ten(-200)


def test_geodesics_from_an_umbilic_meet_again():
    assert abs(
        tx.line(TRIAXIAL, 90, 0, 33, digits=100).spread(half_ellipse(3, 1)).reduced_length
    ) < ten(-100)


@given(shapes, latitudes, angles, angles, lengths)
def test_spread_against_neighbouring_geodesics(ellipsoid, beta, lam, alpha, s):
    s, small, ax = s * ellipsoid.ax, ten(-60), real(ellipsoid.ax)
    spread = tx.line(ellipsoid, beta, lam, alpha, digits=30).spread(s)
    end = tx.direct(ellipsoid, beta, lam, alpha, s, digits=130)
    normal = [r / a**2 for r, a in zip(xyz(end), ellipsoid.axes(130), strict=True)]

    def to_the_right(*start):
        offset = [
            a - b
            for a, b in zip(xyz(tx.direct(ellipsoid, *start, s, digits=130)), xyz(end), strict=True)
        ]
        (a, b, c), (d, e, f) = end.direction, normal
        return (
            mp.fdot(offset, [b * f - c * e, c * d - a * f, a * e - b * d]) / mp.norm(normal) / small
        )

    assert (
        abs(spread.reduced_length - to_the_right(beta, lam, real(alpha) + mp.degrees(small)))
        < ten(-30) * ax
    )
    aside = tx.direct(ellipsoid, beta, lam, alpha + 90, small, digits=130)
    assert abs(spread.scale01 - to_the_right(aside.beta, aside.lam, aside.alpha - 90)) < ten(-30)
    backwards = tx.line(ellipsoid, end.beta, end.lam, end.alpha, digits=30).spread(-s)
    assert abs(spread.scale10 - backwards.scale01) < ten(-30)


@given(latitudes, angles, lengths)
def test_spread_against_geographiclib(lat, azimuth, s):
    problem = float(lat), 0, float(azimuth), float(s * 6378137)
    theirs = Geodesic.WGS84.Direct(*problem, Geodesic.ALL)
    ours = tx.line(tx.Ellipsoid.named("wgs84"), *problem[:3], system="geodetic").spread(problem[3])
    assert abs(ours.reduced_length - theirs["m12"]) < 1e-7
    assert gap([ours.scale01, ours.scale10], [theirs["M12"], theirs["M21"]]) < 1e-14


@pytest.mark.parametrize(("azimuth", "growth"), [(0, 1e30), ("1e-40", 1e24)])
def test_spread_along_the_unstable_ellipse(azimuth, growth):
    rough, fine = (tx.line(TRIAXIAL, 10, 0, azimuth, digits=n).spread(600) for n in (20, 120))
    assert abs(fine.reduced_length) > growth
    assert abs(rough.reduced_length - fine.reduced_length) < ten(-20)
