"""Linear edges, against reference rows, closed forms, and quadrature that uses none of our formulas."""

import json
from fractions import Fraction

import pytest
from helpers import (
    DATA,
    OBLATE,
    PROLATE,
    SHAPES,
    SLENDER,
    SPHERE,
    SYSTEMS,
    TRIAXIAL,
    half_ellipse,
    real,
    ten,
)
from mpmath import mp

import triaxmp as tx
from benchmarks import stress_regions

ROWS = list(map(json.loads, (DATA / "regions.jsonl").read_text().splitlines()))
FRAMES = [*SYSTEMS, "geodetic+x-pole", "geocentric+x-pole"]


def box(south, north, west, east):
    return [(south, west), (south, east), (north, east), (north, west)]


def linear(ellipsoid, vertices, **options):
    return tx.polygon(ellipsoid, vertices, edges="linear", **options)


@pytest.mark.parametrize("row", ROWS)
def test_reference_rows(row):
    geometry = {"type": "Polygon", "coordinates": [row["ring"]]}
    found = tx.region(tx.Ellipsoid(*row["axes"]), geometry, system=row["system"], edges="linear")
    assert abs(found.area / real(row["area"]) - 1) < ten(-24)


@pytest.mark.parametrize("digits", [1, 33, 150])
def test_a_quadrangle_of_the_sphere(digits):
    found = linear(SPHERE, box(-20, 65, 100, 350), digits=digits)
    south, north, width = mp.radians(-20), mp.radians(65), mp.radians(250)
    assert abs(found.area - 25 * width * (mp.sin(north) - mp.sin(south))) < 25 * ten(-digits)
    perimeter = width * (mp.cos(south) + mp.cos(north)) + 2 * (north - south)
    assert abs(found.perimeter - 5 * perimeter) < 5 * ten(-digits)


@pytest.mark.parametrize("system", FRAMES)
@pytest.mark.parametrize(
    "ellipsoid",
    [pytest.param(one, marks=[pytest.mark.thorough] if one == SLENDER else []) for one in SHAPES],
    ids=str,
)
def test_an_octant_is_an_eighth(ellipsoid, system):
    found = linear(ellipsoid, box(-90, 0, 90, 180), system=system, digits=18)
    ax, ay, b = ellipsoid.axes()
    assert abs(found.area - ellipsoid.area() / 8) < ten(-18) * ax**2
    quarters = (half_ellipse(*axes) / 2 for axes in ((ax, ay), (ax, b), (ay, b)))
    assert abs(found.perimeter - sum(quarters)) < ten(-18) * ax


@pytest.mark.parametrize("system", FRAMES)
@pytest.mark.parametrize("west", [-180, 0, 90, -1043])
def test_the_whole_body_and_nothing_are_told_apart(system, west):
    whole = box(-90, 90, west, west + 360)
    options = {"system": system, "digits": 10}
    assert abs(linear(TRIAXIAL, whole, **options).area - TRIAXIAL.area()) < 9 * ten(-10)
    assert abs(linear(TRIAXIAL, whole[::-1], **options).area + TRIAXIAL.area()) < 9 * ten(-10)


def position(ellipsoid, system, lat, lon):
    """From the definitions of the systems, with angles in radians."""
    ax, ay, b = map(real, ellipsoid.axes())
    if system == "ellipsoidal":
        k2 = (ay**2 - b**2) / (ax**2 - b**2)
        x = mp.cos(lon) * mp.sqrt(1 - k2 * mp.sin(lat) ** 2)
        z = mp.sin(lat) * mp.sqrt(1 - (1 - k2) * mp.cos(lon) ** 2)
        return [ax * x, ay * mp.cos(lat) * mp.sin(lon), b * z]
    x, y, z = mp.cos(lat) * mp.cos(lon), mp.cos(lat) * mp.sin(lon), mp.sin(lat)
    direction = (z, y, -x) if "x-pole" in system else (x, y, z)
    power = {"geodetic": 2, "geocentric": 0, "parametric": 1}[system.partition("+")[0]]
    ray = [part * axis**power for part, axis in zip(direction, (ax, ay, b), strict=True)]
    size = mp.norm([part / axis for part, axis in zip(ray, (ax, ay, b), strict=True)])
    return [part / size for part in ray]


@pytest.mark.parametrize("system", FRAMES)
def test_a_slanting_triangle_against_a_double_integral(system):
    """It crosses the equator, and the line λ = 90 that is the equator for a pole on x."""
    body, corners = tx.Ellipsoid(13, 12, 11), [(-10, 70), (5, 110), (25, 80)]
    found = linear(body, corners, system=system, digits=14)
    with mp.workdps(40):
        a, b, c = (mp.matrix([mp.radians(angle) for angle in corner]) for corner in corners)
        step = ten(-20)

        def velocity(point, direction):
            ends = (position(body, system, *(point + k * direction)) for k in (0, step))
            return [(after - before) / step for before, after in zip(*ends, strict=True)]

        def element(s, t):
            point = a + s * (b - a) + s * t * (c - b)
            u, v = velocity(point, b - a), velocity(point, c - b)
            return s * mp.sqrt(mp.fdot(u, u) * mp.fdot(v, v) - mp.fdot(u, v) ** 2)

        nodes, weights = mp.gauss_quadrature(12, "legendre01")
        rule = list(zip(nodes, weights, strict=True))
        area = sum(w * v * element(s, t) for s, w in rule for t, v in rule)
        edges = (a, b), (b, c), (c, a)
        length = sum(
            w * mp.norm(velocity(p + s * (q - p), q - p)) for p, q in edges for s, w in rule
        )
    assert abs(found.area - area) < ten(-11) and abs(found.perimeter - length) < ten(-11)


@pytest.mark.parametrize(
    "axes", [(1 + Fraction(1, 10**30), 1, "0.8"), ("1.3", 1 + Fraction(1, 10**30), 1)]
)
def test_the_short_arc_between_the_umbilics_of_nearly_a_spheroid(axes):
    """It is 1e-15 long, and leaves no trace above 1e-27 at the nodes of a panel that ends on it."""
    ellipsoid = tx.Ellipsoid(*axes)
    ax, ay, b = map(real, ellipsoid.axes(60))
    quarters = (half_ellipse(*pair) / 2 for pair in ((ax, ay), (ax, b), (ay, b)))
    found = linear(ellipsoid, box(0, 90, 0, 90), digits=17)
    assert abs(found.perimeter - sum(quarters)) < ten(-17)


@pytest.mark.parametrize("hair", ["1e-3", "1e-9"])
def test_an_edge_that_ends_a_hair_from_an_umbilic(hair):
    ring = [(90 - Fraction(hair), 0), (70, 30), (60, -10)]
    found, true = (linear(TRIAXIAL, ring, digits=digits) for digits in (26, 40))
    assert abs(found.perimeter - true.perimeter) < 3 * ten(-26)


@pytest.mark.parametrize("ellipsoid", [OBLATE, PROLATE], ids=str)
def test_a_hair_from_a_pole_or_a_tip(ellipsoid):
    hair = Fraction(1, 10**200)
    found = linear(ellipsoid, box(0, 90 - hair, hair, 90), digits=8)
    assert abs(found.area - ellipsoid.area() / 8) < ten(-8) * ellipsoid.ax**2


def test_west_longitudes_turn_the_plane_over():
    east = linear(TRIAXIAL, box(10, 40, 20, 70), system="geodetic", digits=12)
    west = linear(TRIAXIAL, box(10, 40, -15, -65), system="geodetic+west+lon0=5", digits=12)
    assert east.area > 0 and repr(west) == repr(east)


def test_a_ring_of_many_turns_is_refused_at_once():
    with pytest.raises(tx.InputError, match="720°"):
        linear(TRIAXIAL, box(0, 10, 0, "1e30"))


@pytest.mark.parametrize(
    "seed", [pytest.param(n, marks=[pytest.mark.thorough] if n > 2 else []) for n in range(19)]
)
def test_hard_quadrangles_add_up_and_keep_their_digits(seed):
    assert stress_regions.margin("area", seed) > 0
