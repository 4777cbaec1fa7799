"""Crossings against reference rows and closed forms, and their close calls."""

import pickle
from fractions import Fraction

import pytest
from geographiclib.geodesic import Geodesic
from helpers import (
    EARTH,
    OBLATE,
    PROLATE,
    SHAPES,
    SPHERE,
    TRIAXIAL,
    gap,
    real,
    segment_rows,
    ten,
    xyz,
)
from mpmath import mp

import triaxmp as tx
from benchmarks import stress_segments
from triaxmp.geodesic.segments import crossing as search

HAIR = Fraction(1, 10**60)


def crossing(ellipsoid, first, second, **options):
    return tx.Path.crossing(*(tx.between(ellipsoid, *ends, **options) for ends in (first, second)))


@pytest.mark.parametrize("row", segment_rows("crossing"))
def test_reference_rows(row):
    ellipsoid, ends = tx.Ellipsoid(*row["axes"]), row["ends"]
    found = crossing(ellipsoid, ends[:4], ends[4:], system=row["system"], digits=42)
    assert abs(found.s - real(row["s"])) < ten(-42) * ellipsoid.ax
    assert abs(found.s_other - real(row["s_other"])) < ten(-42) * ellipsoid.ax
    there = tx.between(ellipsoid, *ends[4:], system=row["system"], digits=42).at(row["s_other"])
    assert gap(xyz(found.point), xyz(there)) < ten(-41) * ellipsoid.ax


@pytest.mark.parametrize("system", ["geodetic", "geodetic+x-pole"])
@pytest.mark.parametrize(
    "power",
    [
        1,
        20,
        30,
        50,
        140,
        149,
        150,
        151,
        *(pytest.param(n, marks=pytest.mark.thorough) for n in range(31, 161, 3)),
    ],
)
def test_shallow_angles_on_the_sphere(power, system):
    """A great circle has tan β = c sin(λ - λ0), and so two of them meet at a known longitude."""
    tilt = Fraction(1, 10**power)
    found = crossing(
        SPHERE, (-tilt, 10, 3 * tilt, 70), (2 * tilt, 10, -2 * tilt, 70), system=system
    )
    a, b, c = (mp.tan(mp.radians(real(tilt) * k)) for k in (1, 2, 3))
    ratio = (a + b) / (b + c)
    lon = 10 + mp.degrees(mp.atan2(ratio * mp.sqrt(3) / 2, 1 + ratio / 2))
    assert abs(found.point.lon - lon) < ten(-32)


@pytest.mark.parametrize("ellipsoid", SHAPES, ids=str)
@pytest.mark.parametrize("swap", [1, -1])
def test_an_end_that_touches_or_just_misses(ellipsoid, swap):
    """The first path runs along the plane x = 0."""
    paths = [[(-20, 90, 40, 90), (10, 90 + hair, 30, 120)][::swap] for hair in (-HAIR, 0, HAIR)]
    through, touch, miss = (crossing(ellipsoid, *ends, digits=15) for ends in paths)
    assert miss is None
    assert 0 == (touch.s_other, touch.s)[swap < 0] < (through.s_other, through.s)[swap < 0]
    assert max(abs(found.point.lat - 10) for found in (touch, through)) < ten(-14)


@pytest.mark.parametrize("second", [(20, 30, 50, 30), (-5, 80, 20, 390), (20, 30, 20, 30)])
def test_a_shared_end(second):
    first = tx.between(OBLATE, -10, 30, 20, 30)
    found = first.crossing(tx.between(OBLATE, *second))
    assert (found.s, found.point.lat, found.point.lon) == (first.at(first.s).s, 20, 30)


def test_paths_on_one_geodesic_with_a_gap():
    assert crossing(EARTH, (0, 0, 0, 30), (0, 30 + HAIR, 0, 60)) is None
    assert crossing(OBLATE, (-10, 7, 20, 7), (20 + HAIR, 7, 60, 7)) is None
    assert crossing(OBLATE, (-10, 7, 20, 7), (-5, 7 + HAIR, 60, 7 + HAIR)) is None


@pytest.mark.parametrize(
    ("ellipsoid", "first", "second"),
    [
        (EARTH, (0, 0, 0, 30), (0, 30 - HAIR, 0, 60)),
        (TRIAXIAL, (10, 20, -30, 70), (-30, 70, 10, 20)),
        (TRIAXIAL, (60, 0, 90, 50), (90, 0, 90, 20)),  # across an umbilic
        (OBLATE, (-10, 7, 20, 7), (-10, 7, 5, 7)),
        (PROLATE, (33, 20, 33, 100), (33, 40, 33, 50)),
    ],
)
def test_an_overlap_is_refused(ellipsoid, first, second):
    with pytest.raises(tx.InputError, match=r"overlap, or share both ends, from s = .* to s = "):
        crossing(ellipsoid, first, second, digits=12)


def test_at_an_umbilic_the_angles_have_their_digits():
    """Every geodesic of the plane y = 0 passes the umbilic, and so does one that is aimed at it."""
    found = crossing(TRIAXIAL, (70, 0, 90, 30), (90, 0, 50, 40))
    assert abs(found.point.lat - 90) < ten(-32) and abs(found.point.lon) < ten(-32)


def test_beside_an_umbilic_the_angles_have_their_digits():
    ends = (tx.direct(TRIAXIAL, 90, 0, 50, s, digits=42) for s in ("-0.3", "0.4"))
    paths = [end.text(name) for end in ends for name in ("lat", "lon")], (70, 0, 90, 30)
    found, true = (crossing(TRIAXIAL, *paths, digits=digits).point for digits in (33, 120))
    for name in ("lat", "lon", "azimuth"):
        assert abs(getattr(found, name) - getattr(true, name)) < ten(-31)


def test_a_miss_of_any_size_is_a_miss():
    """Some of these are as small as the round-off of the first attempt."""
    for power in range(136, 150):
        hair = Fraction(10, 14) ** power
        assert crossing(OBLATE, (10, 90 + hair, 30, 120), (-20, 90, 40, 90), digits=6) is None
        assert crossing(OBLATE, (10, 90 + hair, 70, 120), (-20, 90, 40, 90), digits=6) is None


def test_at_a_pole_and_on_the_equator():
    found = crossing(OBLATE, (60, 10, 70, -170), (50, 80, 80, -100))
    assert abs(found.s - tx.inverse(OBLATE, 60, 10, 90, 0).s) < ten(-33)
    found = crossing(TRIAXIAL, (-20, 70, 20, 110), (20, 70, -20, 110))
    assert gap(xyz(found.point), (0, 2, 0)) < ten(-33)


@pytest.fixture(params=["kernel", "python"])
def each_engine(request):
    if request.param == "python":
        request.getfixturevalue("python_engine")


@pytest.mark.usefixtures("each_engine")
def test_a_path_with_both_ends_on_the_equator_is_on_one_side_of_it():
    phobos = tx.Ellipsoid.named("phobos")
    path = tx.between(phobos, 0, -30, 0, 145, digits=6)
    side = 1 if path.at(path.s / 2).lat > 0 else -1
    opposite = tx.between(phobos, -50 * side, -100, -45 * side, 30, digits=6)
    assert opposite.crossing(path) is None and path.crossing(opposite) is None
    along = tx.between(phobos, 0, 0, 0, 90, digits=6)
    assert along.crossing(path) is None and path.crossing(along) is None


@pytest.mark.usefixtures("each_engine")
def test_two_paths_that_leave_the_equator_cross():
    """By symmetry they meet at the longitude half way between their middles."""
    wgs84 = tx.Ellipsoid.named("wgs84")
    found = crossing(wgs84, (0, 0, 0, 179.5), (0, 90, 0, 269.5), system="geodetic", digits=14)
    assert abs(found.s - real("14405344.79158")) < 1e-5 and abs(found.point.lon - 134.75) < 1e-11
    assert (
        abs(Geodesic.WGS84.InverseLine(0, 0, 0, 179.5).Position(float(found.s))["lon2"] - 134.75)
        < 1e-9
    )


@pytest.mark.parametrize("system", ["ellipsoidal", "geodetic", "geodetic+x-pole"])
@pytest.mark.parametrize("ellipsoid", [TRIAXIAL, OBLATE, PROLATE, SPHERE], ids=str)
@pytest.mark.parametrize(
    "ends",
    [(0, 0, 0, 180), (0, 90, 0, -90), (90, 0, -90, 180), (90, 90, -90, -90), (30, 0, -30, 180)],
)
def test_a_path_between_antipodes_is_crossed_where_it_runs(ellipsoid, system, ends):
    """A short path is laid across it, and another across its image through the centre."""
    options = {"system": system, "digits": 14}
    path = tx.between(ellipsoid, *ends, **options)
    on = path.at(path.s / 3)
    tips = [
        tx.direct(ellipsoid, on.lat, on.lon, on.azimuth + 70, s, **options) for s in (-0.1, 0.1)
    ]
    across = tx.between(ellipsoid, tips[0].lat, tips[0].lon, tips[1].lat, tips[1].lon, **options)
    assert abs(path.crossing(across).s - path.s / 3) < ten(-11)
    assert abs(across.crossing(path).s - 0.1) < ten(-11)
    image = [angle for tip in tips for angle in (-tip.lat, tip.lon + 180)]
    assert path.crossing(tx.between(ellipsoid, *image, **options)) is None


@pytest.mark.parametrize("beta", [0, -20, 90])
def test_a_meridian_misses_a_path_from_tip_to_tip(beta):
    """Its geodesic passes through both ends of that path."""
    from_tip_to_tip = beta, 0, beta, 180
    for meridian in (-80, 80):
        assert crossing(PROLATE, from_tip_to_tip, (meridian, 70, meridian, 100), digits=6) is None


def test_a_crossing_at_which_the_paths_are_apart_is_never_returned(monkeypatch):
    monkeypatch.setattr(
        search,
        "_crossing_of",
        lambda arc, *_: search.Intersection(arc.length / 3, arc.length / 3, 0),
    )
    with pytest.raises(tx.AccuracyError):
        crossing(SPHERE, (10, 0, 10, 40), (0, 20, 40, 20), digits=6)


def test_the_far_side_is_no_crossing():
    assert crossing(SPHERE, (-10, 0, 10, 0), (0, 170, 0, -170)) is None
    assert crossing(TRIAXIAL, (30, 40, 30, 140), (-40, 90, -5, 90)) is None


def test_paths_of_other_systems_and_digits():
    first = tx.between(TRIAXIAL, 0, 70, 0, 110, digits=20)
    found = first.crossing(
        tx.between(TRIAXIAL, 0, 270, 40, 300, system="planetographic+west", digits=5)
    )
    assert found.s_other == 0 and abs(found.s - first.s / 2) < ten(-20)
    assert pickle.loads(pickle.dumps(found)) == found
    assert found.as_dict()["point"]["lam"] == "90.000000000000000000"


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(seed, marks=[pytest.mark.thorough] if seed % 19 >= 13 else [])
        for seed in range(38)
    ],
)
def test_hard_crossings(seed):
    assert stress_segments.margin("crossing", seed) > 0


def test_a_wrong_partner():
    path = tx.between(EARTH, 0, 0, 1, 1)
    for other, message in (
        (tx.between(SPHERE, 0, 0, 1, 1), "are on"),
        (tx.line(EARTH, 0, 0, 1), "between"),
    ):
        with pytest.raises(tx.InputError, match=message):
            path.crossing(other)
