"""Systems with modifiers: each is held to the plain system, or to reference rows."""

from fractions import Fraction

import numpy as np
import pytest
from helpers import PROLATE, SYSTEMS, TRIAXIAL, ellipsoid_of, gap, real, reference, ten, turn, xyz
from mpmath import mp

import triaxmp as tx

ENGINES = [pytest.param(tx, id="fast"), pytest.param(tx.proved, id="proved")]
MODIFIED = [
    "geodetic+west+360",
    "ellipsoidal+west",
    "parametric+360",
    "geocentric+normal+lon0=-14.93",
    "geodetic+x-pole+west+lon0=100",
    "ellipsoidal+half-angle",
]


def numbers(record, *names):
    return [real(record.text(name)) for name in names]


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("row", reference("systems"))
def test_reference_rows(engine, row):
    ellipsoid, options = ellipsoid_of(row), {"system": row["system"], "digits": 45}
    point = engine.to_cartesian(ellipsoid, row["lat"], row["lon"], row["height"], **options)
    for axis in "xyz":
        assert abs(real(point.text(axis)) - real(row[axis])) < ten(-45) * real(ellipsoid.ax)
    back = engine.from_cartesian(ellipsoid, row["x"], row["y"], row["z"], **options)
    assert numbers(back, "lat", "lon", "height") == [real(row[n]) for n in ("lat", "lon", "height")]


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("base", SYSTEMS)
@pytest.mark.parametrize(
    ("modifiers", "own", "lowest"),
    [
        ("+east", lambda lam: lam, -180),
        ("+west", lambda lam: -lam, -180),
        ("+360", lambda lam: lam, 0),
        ("+lon0=-14.93", lambda lam: lam - real("14.93"), -180),
        ("+west+360+lon0=100", lambda lam: 100 - lam, 0),
    ],
)
def test_longitudes_are_only_renamed(engine, base, modifiers, own, lowest):
    options = {"system": base + modifiers, "digits": 15}
    plain = tx.direct(TRIAXIAL, 31, -47, -55, "0.8", system=base)
    end = engine.direct(TRIAXIAL, 31, own(real(-47)), -55, "0.8", **options)
    lat, lon, azimuth = numbers(end, "beta", "lam", "alpha")
    assert max(turn(lat, plain.lat), turn(lon, own(plain.lon)), turn(azimuth, plain.alpha)) < ten(
        -15
    )
    assert gap(numbers(end, *"xyz"), xyz(plain)) < ten(-14)
    path = engine.inverse(TRIAXIAL, 31, own(real(-47)), plain.lat, own(plain.lon), **options)
    assert numbers(path, "alpha0", "alpha1", "s") == [-55 if lowest else 305, azimuth, real("0.8")]
    assert numbers(engine.from_cartesian(TRIAXIAL, *xyz(plain), **options), "lon") == [lon]
    assert all(lowest <= angle < lowest + 360 for angle in (lon, azimuth))


def test_the_ends_of_a_range():
    def lon(given, system):
        return tx.convert(TRIAXIAL, 0, given, source="geodetic", target=system, digits=6).text(
            "lon"
        )

    assert [lon("-1e-9", "geodetic+360"), lon(180, "geodetic+west")] == ["0.0000", "180.0000"]
    assert 0 <= tx.direct(TRIAXIAL, 0, "-1e-99", "-1e-99", 0, system="geodetic+360").lam < 360


def test_a_hemisphere_letter_means_the_same_in_either_sense():
    points = [
        tx.to_cartesian(TRIAXIAL, 10, lon, system=f"geodetic+{sense}")
        for sense, lon in (("east", "20W"), ("west", "20W"), ("west", 20), ("west", "340E"))
    ]
    assert len({point.text("y") for point in points}) == 1
    assert points[0].y < 0


@pytest.mark.parametrize("base", SYSTEMS[1:])
def test_the_pole_on_x(base):
    points = [
        tx.to_cartesian(TRIAXIAL, *p, system=f"{base}+x-pole") for p in ((90, 0), (0, 0), (0, 90))
    ]
    assert list(map(xyz, points)) == [[3, 0, 0], [0, 0, -1], [0, 2, 0]]


@pytest.mark.parametrize("engine", ENGINES)
def test_a_prolate_body_about_its_own_axis(engine):
    """Clairaut's constant is kept, and a shift in longitude changes nothing else."""
    options = {"system": "parametric+x-pole", "digits": 20}
    ends = [engine.direct(PROLATE, 20, lon, 50, 9, **options) for lon in (0, 33)]
    (lat, lon, azimuth), shifted = (numbers(end, "beta", "lam", "alpha") for end in ends)
    before, after = (
        mp.cospi(real(b) / 180) * mp.sinpi(real(a) / 180) for b, a in ((20, 50), (lat, azimuth))
    )
    assert abs(before - after) + gap(shifted, [lat, lon + 33, azimuth]) < ten(-17)
    path = engine.inverse(PROLATE, 20, 0, lat, lon, system=options["system"], digits=10)
    assert numbers(path, "s", "alpha0") == [9, 50]


@pytest.mark.parametrize("beta", [90, -90])
@pytest.mark.parametrize("lam", [0, 180])
@pytest.mark.parametrize("azimuth", [-70, 20])
def test_a_half_angle_is_the_limit_of_the_azimuth(beta, lam, azimuth):
    azimuth, system = azimuth + 180 * (beta > 0), "ellipsoidal+half-angle"
    near, far = (tx.direct(TRIAXIAL, beta, lam, azimuth, s, system=system) for s in ("1e-40", 1))
    assert turn(near.alpha, azimuth) < ten(-18)
    for engine in (tx, tx.proved):
        path = engine.inverse(TRIAXIAL, beta, lam, far.beta, far.lam, system=system, digits=12)
        assert turn(path.text("alpha0"), azimuth) == 0
    start = tx.direct(TRIAXIAL, beta, lam, azimuth, 0, system=system)
    assert turn(start.alpha, azimuth) < ten(-33)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("system", [*SYSTEMS, "geodetic+x-pole+west"])
def test_an_azimuth_and_a_direction(engine, system):
    """North is where a growing latitude leads, and the azimuth turns clockwise from it."""
    here, north = (
        mp.matrix(xyz(tx.to_cartesian(TRIAXIAL, lat, 47, system=system, digits=80)))
        for lat in (31, 31 + Fraction(1, 10**35))
    )
    n, (x, y, z) = (north - here) / mp.norm(north - here), (here[0] / 9, here[1] / 4, here[2])
    east = mp.matrix([n[1] * z - n[2] * y, n[2] * x - n[0] * z, n[0] * y - n[1] * x])
    wanted = n / 2 + east / mp.norm(east) * mp.sqrt(3) / 2
    point = engine.to_cartesian(TRIAXIAL, 31, 47, system=system, azimuth=60, digits=30)
    assert gap(point.as_dict()["direction"], wanted) < ten(-29)
    tilted = list(7 * wanted + mp.matrix([x, y, z]))
    back = engine.from_cartesian(TRIAXIAL, *here, system=system, direction=tilted, digits=30)
    assert numbers(back, "azimuth") == [60]
    other = engine.convert(
        TRIAXIAL, 31, 47, source=system, target="geocentric", azimuth=60, digits=30
    )
    same = tx.from_cartesian(TRIAXIAL, *here, system="geocentric", direction=list(wanted))
    assert turn(other.text("azimuth"), same.azimuth) < ten(-30)


@pytest.mark.parametrize(
    ("direction", "cause"),
    [((1, 0, 0), "along the normal"), ((0, 0, 0), "zero"), ((1, 2), "three")],
)
def test_a_direction_without_an_azimuth(direction, cause):
    with pytest.raises(tx.InputError, match=cause):
        tx.from_cartesian(TRIAXIAL, 3, 0, 0, direction=direction)


@pytest.mark.parametrize("system", MODIFIED)
def test_arrays(system):
    rows = [
        (31.0, -47.5, -55.0, 0.75),
        (-10.0, 170.0, 100.0, 2.0),
        (90.0, 0.0, 150.0, 1.0),
        (0.0, 180.0, 0.0, 0.5),
    ]
    points = [(1.0, -2.0, 0.5), (-4.0, 0.0, 1.0), (4.0, -1e-30, 0.0)]
    for name, problems, fields in (
        ("direct", rows, ("beta", "lam", "alpha", "y")),
        ("inverse", [(*row[:2], 20.0, -100.0) for row in rows], ("alpha0", "alpha1", "s")),
        ("to_cartesian", [(*row[:2], row[3]) for row in rows], "xyz"),
        ("from_cartesian", points, ("lat", "lon", "height")),
    ):
        found = getattr(tx.arrays, name)(TRIAXIAL, *np.array(problems).T, system=system)
        for index, problem in enumerate(problems):
            true = getattr(tx, name)(TRIAXIAL, *problem, system=system, digits=25)
            assert [getattr(found, field)[index] for field in fields] == pytest.approx(
                list(map(float, numbers(true, *fields))), rel=2e-16, abs=1e-15
            )


@pytest.mark.parametrize(
    ("name", "same"),
    [
        ("planetocentric", "geocentric+360"),
        ("Planetographic + West", "geodetic+360+west"),
        ("geodetic+lon0=+1.5e+1+360", "geodetic+360+lon0=15"),
        ("geodetic+west+lon0=15E", "geodetic+lon0=-15+west"),
    ],
)
def test_spellings(name, same):
    first, second = (
        tx.from_cartesian(TRIAXIAL, 1, -2, 3, system=system) for system in (name, same)
    )
    assert first == second


@pytest.mark.parametrize(
    ("system", "cause"),
    [
        ("planetographic", r"add \+west or \+east"),
        ("geodetic+north", r"'\+north' is not known"),
        ("geodetic+", "is not known"),
        ("geodetic+west+east", "contradict"),
        ("ellipsoidal+x-pole", r"\+x-pole applies only to"),
        ("geodetic+normal", r"\+normal applies only to"),
        ("geodetic+half-angle", r"\+half-angle applies only to"),
        ("geodetic+lon0=1+lon0=2", "twice"),
        ("geodetic+lon0=abc", "lon0 = 'abc'"),
        ("+west", "must be one of"),
        (None, "must be one of"),
    ],
)
def test_refusals(system, cause):
    with pytest.raises(tx.InputError, match=cause):
        tx.direct(TRIAXIAL, 1, 2, 3, 4, system=system)


def test_half_angles_along_an_arc():
    starts = [
        tx.inverse(TRIAXIAL, 90, lam, 90, 60, system="ellipsoidal+half-angle") for lam in (0, 180)
    ]
    assert [path.alpha0 for path in starts] == [90, -90]


def test_a_direction_that_is_all_but_vertical():
    tiny = Fraction(1, 10**200)
    direction = (3 - 4 * tiny, 5 * tiny, 4 + 3 * tiny)  # the normal, and a little to the north-east
    found = tx.from_cartesian(tx.Ellipsoid(5, 5, 5), 3, 0, 4, direction=direction, digits=10)
    assert turn(found.azimuth, 45) < ten(-10)
