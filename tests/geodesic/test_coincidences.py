"""An exact case is told from one that misses it by a hair."""

from fractions import Fraction
from random import Random

import pytest
from gmpy2 import mpq
from helpers import OBLATE, SPHERE, TRIAXIAL, ten, turn
from hypothesis import given, settings
from hypothesis import strategies as st
from mpmath import mp

import triaxmp as tx
from benchmarks import coincidences
from triaxmp.coordinates.coincidences import share_a_latitude
from triaxmp.geodesic.inverse import pair
from triaxmp.numeric.cyclotomic import exact_sin_cos

HAIR = Fraction(1, 10**60)
NEEDLE, HALF = tx.Ellipsoid(2, 1, 1), "ellipsoidal+half-angle"
either_side = pytest.mark.parametrize("side", [1, -1])


def cos(degrees):
    return exact_sin_cos(mpq(degrees))[1]


@pytest.mark.parametrize(
    "terms",
    [
        lambda t: [cos(36 + t), -cos(72), mpq(-1, 2)],
        lambda t: [*(cos(mpq(360 * k, 7) + t * k) for k in (1, 2, 3)), mpq(1, 2)],
        lambda t: [8 * cos(20) * cos(40) * cos(80 + t), -1],
        lambda t: [cos(mpq(1, 10**30) + 72 * k + t * k) for k in range(5)],
        lambda t: [cos(12 + t), -cos(48), -cos(72)],
    ],
)
@pytest.mark.parametrize("offset", [0, mpq(1, 10**900), mpq(-1, 7**300), 1])
def test_identities_of_cosines(terms, offset):
    total = sum(terms(offset))
    with mp.workdps(1200):
        true = sum(mp.convert(c) * mp.cospi(2 * mp.convert(t)) for t, c in total.terms.items())
    assert total.sign() == (mp.sign(true) if offset else 0)


@pytest.mark.parametrize("kind", coincidences.KINDS)
@pytest.mark.parametrize("ellipsoid", coincidences.SHAPES, ids=lambda e: str(e)[:40])
@pytest.mark.parametrize("times", [1, pytest.param(5, marks=pytest.mark.thorough)])
@settings(max_examples=8)
@given(seed=st.integers())
def test_a_hair_from_a_coincidence(kind, ellipsoid, times, seed):
    random = Random(f"{seed} {ellipsoid}")
    for _ in range(times * (1 if kind in ("inverse", "between") else 4)):
        assert (
            coincidences.margin(coincidences.KINDS[kind](ellipsoid, random), random.choice([6, 15]))
            > 0
        )


@either_side
def test_a_hair_from_the_unstable_ellipse(side):
    azimuth = 30 + Fraction(side, 10**40)
    end = tx.direct(TRIAXIAL, 90, 30, azimuth, 450, system="geocentric", digits=15)
    assert end.text("beta") == "66.5595979045279"


@pytest.mark.parametrize(
    ("ellipsoid", "system", "start"),
    [
        (TRIAXIAL, "geocentric", (90, 37, 217)),
        (TRIAXIAL, "geocentric", (-90, 37, -37)),
        (tx.Ellipsoid.from_squares(3, 1, "1/3"), "geodetic", (90, 60, 30)),  # tan 30° = tan 60°/3
        (NEEDLE, "ellipsoidal", (37, 180, -37)),
    ],
)
def test_two_angles_that_cancel_exactly_keep_a_geodesic_in_its_plane(ellipsoid, system, start):
    assert tx.direct(ellipsoid, *start, 100_000, system=system, digits=15).y == 0
    proved = tx.proved.direct(ellipsoid, *start, 1, system=system, digits=6)
    assert proved.y.is_zero() and not proved.unproved


@either_side
def test_the_side_on_which_a_geodesic_leaves_a_tip(side):
    end = tx.direct(NEEDLE, 30, 0, 30 + side * HAIR, 1, digits=15)
    assert (mp.nstr(side * end.lam, 5), side * end.alpha) == ("46.236", 90)


@either_side
def test_half_angles_a_hair_from_the_arc(side):
    """Just after it leaves the umbilic, the geodesic has the half angle as its azimuth."""
    lam, options = side * HAIR, {"system": HALF, "digits": 8}
    assert tx.inverse(TRIAXIAL, 30, lam, 90, 0, **options).alpha1 == -90 * side
    assert tx.between(TRIAXIAL, 30, lam, 90, 0, **options).sample(2)[1].alpha == -90 * side
    assert tx.direct(TRIAXIAL, 90, 0, side * (90 - HAIR), 0, **options).alpha % 180 == 90
    azimuth = 180 + side * (90 - HAIR)
    at_start, later = (tx.direct(TRIAXIAL, 90, 0, azimuth, s, **options) for s in (0, "1e-30"))
    assert turn(at_start.alpha, azimuth) + turn(later.alpha, azimuth) < 1e-8
    same = tx.convert(TRIAXIAL, 90, 0, source=HALF, target=HALF, azimuth=azimuth, digits=8)
    assert turn(same.azimuth, azimuth) < 1e-8


@pytest.mark.parametrize("convert", [tx.convert, tx.proved.convert], ids=["fast", "proved"])
@pytest.mark.parametrize(
    ("ellipsoid", "source", "point", "expected"),
    [
        (SPHERE, "geocentric", (-30, 45, -5), ("90.0000", "0.0000")),  # the centre
        (SPHERE, "geocentric", (-30, 45, -5 + HAIR), ("-30.0000", "45.0000")),
        (SPHERE, "geocentric", (-30, 45, -5 - HAIR), ("30.0000", "-135.0000")),
        # The normal meets the equator's plane at the depth b²/√(ax² cos² + b² sin²) = 1/5.
        (tx.Ellipsoid(7, 7, 1), "geodetic", (-45, 10, "-1/5"), ("45.0000", "10.0000")),
        (
            tx.Ellipsoid(7, 7, 1),
            "geodetic",
            (-45, 10, HAIR - Fraction(1, 5)),
            ("-45.0000", "10.0000"),
        ),
        (TRIAXIAL, "geodetic", (0, 180, "-1/3"), ("0.0000", "180.0000")),  # a cusp of the evolute
    ],
)
def test_a_depth_that_reaches_a_principal_plane(convert, ellipsoid, source, point, expected):
    found = convert(ellipsoid, *point, source=source, target="geodetic", digits=6)
    assert (found.text("lat"), found.text("lon")) == expected


def test_an_umbilic_in_another_system():
    e = tx.Ellipsoid.from_squares(3, 2, 1)
    found = tx.convert(e, 45, 0, azimuth=40, source="parametric", target="ellipsoidal", digits=9)
    assert (found.lat, found.lon, found.text("azimuth")) == (90, 0, "40.0000000")
    for solve in (tx.inverse, tx.proved.inverse):
        assert solve(e, 45, 0, -45, 180, system="parametric", digits=5).unique is False
    assert tx.inverse(e, 45, 0, HAIR - 45, 180, system="parametric", digits=5).unique


def test_a_height_that_may_lead_to_an_umbilic_has_no_sure_north():
    """At 45° the surface is 3 away, and 4 away is (√8, 0, √8), on the hyperbola x²/4 - z²/8 = 1."""
    e = tx.Ellipsoid.from_squares(18, 14, 6)
    options = {"source": "geocentric", "target": "ellipsoidal", "azimuth": 10}
    with pytest.raises(tx.AccuracyError, match="umbilic"):
        tx.convert(e, 45, 0, 1, **options)
    one, other = (tx.convert(e, 45, 0, 1 + side * HAIR, **options).azimuth for side in (1, -1))
    assert abs(turn(one, other) - mp.pi / 2) < 1e-20


@pytest.mark.parametrize(
    ("ellipsoid", "frame", "first", "second"),
    [
        (NEEDLE, "geodetic", (30, 30), (-45, -120)),  # tan 30°/sin 30° = tan 45°/sin 60°
        (OBLATE, "parametric+x-pole", (45, 0), (0, 135)),  # |z| is b/√2 at both
        (tx.Ellipsoid.from_squares(3, 2, 1), "parametric", (30, 0), (45, 90)),
        (TRIAXIAL, "geocentric", (80, 0), (-70, 180)),  # on the arcs
    ],
)
def test_equal_latitudes_without_a_symmetry(ellipsoid, frame, first, second):
    def gap(*points):
        one, other = (
            tx.convert(ellipsoid, *p, source=frame, target="ellipsoidal", digits=150)
            for p in points
        )
        return abs(abs(one.lat) - abs(other.lat))

    for offset in (0, HAIR):
        points = first, (second[0] + offset, second[1] + offset)
        exact = [tuple(map(mpq, point)) for point in points]
        assert (
            share_a_latitude(ellipsoid, frame, *exact) == (gap(*points) < ten(-145)) == (not offset)
        )


def test_the_conjugate_point_of_a_round_equator_in_an_x_pole_system():
    for lat in (*range(5, 90, 10), *(Fraction(k, 7) for k in range(1, 630, 50))):
        path = tx.inverse(OBLATE, lat, 90, 90 - lat, -90, system="geodetic+x-pole", digits=6)
        assert path.unique and abs(path.s - mp.pi) < 1e-6


@either_side
def test_latitudes_that_only_seem_equal_get_more_bits(monkeypatch, side):
    """An antipode has two shortest paths, and a point a hair from its latitude has one."""
    monkeypatch.setattr(pair, "input_bits", lambda *_: 0)
    for offset in (0, side * HAIR):
        path = tx.inverse(OBLATE, 10, 20, offset - 10, -160, system="geodetic+x-pole", digits=6)
        assert path.unique == bool(offset)


@either_side
def test_a_path_beside_an_arc_keeps_its_side(side):
    path = tx.between(TRIAXIAL, 90, 60, 90 - HAIR, side * HAIR**2, digits=6)
    assert 10 < side * path.sample(3)[1].lam < 50


@pytest.mark.parametrize("digits", [4, 5, 6, 7, 8, 9, 20])
def test_an_unrolled_path_that_ends_at_an_umbilic_or_a_pole(digits):
    for lon in (-140, -77, 50):
        _, before, end = tx.between(TRIAXIAL, 0, lon, 90, 180, digits=digits, unroll=True).sample(3)
        beyond = tx.between(TRIAXIAL, 0, lon, 90, 180, digits=digits, unroll=True).at(end.s + 1)
        assert abs(end.lam - before.lam) < 90 and beyond.beta < 90
        path = tx.between(
            TRIAXIAL, 10, lon, 90, lon + 179, system="geodetic", digits=digits, unroll=True
        )
        assert path.sample(2)[1].lam == lon + 179
