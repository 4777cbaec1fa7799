"""Areas against reference rows, closed forms, and another library on spheroids."""

import pickle
import threading
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import gmpy2
import pytest
from geographiclib.geodesic import Geodesic
from helpers import (
    EARTH,
    OBLATE,
    PROLATE,
    SHAPES,
    SLENDER,
    SPHERE,
    SYSTEMS,
    TRIAXIAL,
    half_ellipse,
    real,
    segment_rows,
    ten,
)
from mpmath import mp

import triaxmp as tx
from benchmarks import stress_segments
from triaxmp.geodesic.segments.area import edge_terms
from triaxmp.geodesic.segments.quadrature import integral
from triaxmp.numeric.precision import working
from triaxmp.regions import rings

OCTANT = [(0, 0), (0, 90), (90, 90), (90, 0)]
HAIR = Fraction(1, 10**45)


def area_of(ellipsoid, vertices, **options):
    return tx.polygon(ellipsoid, vertices, **options).area


@pytest.mark.parametrize("row", segment_rows("polygon"))
def test_reference_rows(row):
    ellipsoid = tx.Ellipsoid(*row["axes"])
    found = tx.polygon(ellipsoid, row["vertices"], system=row["system"], digits=42)
    assert abs(found.area - real(row["area"])) < ten(-42) * ellipsoid.ax**2
    assert abs(found.perimeter - real(row["perimeter"])) < ten(-42) * ellipsoid.ax


@pytest.mark.parametrize("digits", [1, 33, 300])
def test_the_whole_surface_of_spheroids(digits):
    e = mp.sqrt(3) / 2
    oblate = 8 * mp.pi * (1 + mp.atanh(e) / (4 * e))
    e = mp.sqrt(1 - (real("5.5") / 17) ** 2)
    prolate = 2 * mp.pi * real("5.5") * (real("5.5") + 17 * mp.asin(e) / e)
    for ellipsoid, true in ((SPHERE, 100 * mp.pi), (OBLATE, oblate), (PROLATE, prolate)):
        with mp.workdps(5):
            found = ellipsoid.area(digits)
        assert abs(found - true) < ten(-digits) * ellipsoid.ax**2


@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize("ellipsoid", [one for one in SHAPES if one != SLENDER], ids=str)
def test_an_octant_is_an_eighth(ellipsoid, system):
    """The equator stops being shortest early on a flat body, so it gets more vertices."""
    equator = [(0, lon) for lon in range(0, 90, 10)]
    found = tx.polygon(ellipsoid, [*equator, *OCTANT[1:]], system=system, digits=20)
    ax, ay, b = ellipsoid.axes()
    assert abs(found.area - ellipsoid.area() / 8) < ten(-20) * ax**2
    quarters = (half_ellipse(*axes) / 2 for axes in ((ax, ay), (ax, b), (ay, b)))
    assert abs(found.perimeter - sum(quarters)) < ten(-20) * ax


@pytest.mark.parametrize("axes", [(100, 10, 1), (1000, 1000, 1), (1000, 1, 1), (1000, 30, 1)])
def test_a_quarter_of_a_slender_body(axes):
    ellipsoid = tx.Ellipsoid(*axes)
    found = area_of(ellipsoid, [(0, 0), (-90, 90), (0, 90), (90, 90)], digits=20)
    assert abs(found - ellipsoid.area() / 4) < ten(-20) * axes[0] ** 2


@pytest.mark.parametrize("digits", [5, 33, 120])
@pytest.mark.parametrize(
    "vertices",
    [
        [(10, 20), (-35, 100), (62, 140)],
        [(-80, 0), (-70, -120), (-85, 130)],  # round a pole
        [(90, 7), (-89, 10), (0, 70)],
        [(5, 10), (-6, -170), (3, 100)],  # over a pole
    ],
)
def test_spherical_excess(vertices, digits):
    a, b, c = (mp.matrix(list(tx.to_cartesian(SPHERE, *one, digits=130))) / 5 for one in vertices)
    volume = mp.det(mp.matrix([list(a), list(b), list(c)]))
    excess = 2 * mp.atan2(volume, 1 + mp.fdot(a, b) + mp.fdot(b, c) + mp.fdot(c, a))
    assert abs(area_of(SPHERE, vertices, digits=digits) - 25 * excess) < 25 * ten(-digits)


@pytest.mark.parametrize(
    "vertices",
    [
        [(70, 0), (70, 100), (60, -140)],
        [(-10, 0), (-10, 90), (-10, 180), (-10, -90)],  # more than half lies on its left
        [(0, 0), (20, 20), (20, 0), (0, 25)],  # it crosses itself
        [(60, 0), (60, 120), (60, 240), (50, 0), (50, 120), (50, 240)],  # twice round
        [(-90, 0), (10, 170), (12, -170)],
    ],
)
def test_signs_and_range_are_those_of_the_planimeter(vertices):
    theirs = Geodesic.WGS84.Polygon()
    for vertex in vertices:
        theirs.AddPoint(*vertex)
    ours = tx.polygon(tx.Ellipsoid.named("wgs84"), vertices, system="geodetic", digits=18)
    _, perimeter, area = theirs.Compute()
    assert abs(ours.area - area) < 0.2 and abs(ours.perimeter - perimeter) < 1e-7


@pytest.mark.parametrize("turn", [1, -1])
@pytest.mark.parametrize(
    ("ellipsoid", "vertices"),
    [
        (TRIAXIAL, [(0, lon) for lon in range(0, 360, 20)]),
        (TRIAXIAL, [(0, 0), (90, 0), (90, 180), (-20, 180), (-90, 90)]),  # through the umbilics
        (EARTH, [(10, 0), (10, 0), (30, 70), (-10, 180), (-30, 250)]),  # its own antipode
        (SPHERE, [(0, 10), (90, 0), (-20, 190), (-60, 10)]),  # which only the last attempt decides
    ],
)
def test_exactly_half_is_positive(ellipsoid, vertices, turn):
    found = area_of(ellipsoid, vertices[::turn], digits=12)
    assert abs(found - ellipsoid.area() / 2) < ten(-12) * ellipsoid.ax**2


def test_a_symmetric_half_takes_no_more_bits(monkeypatch):
    monkeypatch.setattr(rings, "retry_with_more_bits", None)
    assert area_of(EARTH, [(0, 0), (0, -120), (0, 120)]) > 0
    assert area_of(EARTH, [(10, 0), (30, 70), (-10, 180), (-30, 250), (10, 0)]) > 0


@pytest.mark.parametrize("sign", [1, -1])
def test_a_hair_from_half(sign):
    found = area_of(EARTH, [(sign * HAIR, 0), (0, 120), (0, 240)], digits=10)
    assert abs(found - sign * EARTH.area() / 2) < ten(-10) * EARTH.ax**2


def test_repeats_a_closed_ring_and_modifiers_change_nothing():
    ring = [(90, 40), (10, 20), (-30, 60)]
    plain = tx.polygon(TRIAXIAL, ring, digits=20)
    longer = [(90, -40), *ring[:2], (10, 380), ring[2], ring[0]]
    assert repr(tx.polygon(TRIAXIAL, iter(longer), digits=20)) == repr(plain)
    west = [(lat, 5 - lon) for lat, lon in ring]
    assert repr(tx.polygon(TRIAXIAL, west, system="ellipsoidal+west+lon0=5", digits=20)) == repr(
        plain
    )
    assert pickle.loads(pickle.dumps(plain)) == plain
    point = tx.polygon(TRIAXIAL, [(1, 2)] * 3)
    assert point.area == point.perimeter == 0


def test_an_octant_about_the_long_axis():
    found = area_of(PROLATE, [(0, 0), (0, 90), (90, 0)], system="geodetic+x-pole")
    assert abs(found - PROLATE.area() / 8) < ten(-33) * 17**2


def test_an_edge_that_nearly_follows_a_meridian():
    """Its rate is tiny, and so is the singularity at the tip that it passes."""
    ellipsoid, ring = tx.Ellipsoid(10, 3, 1), [("-22.8735", "-1e-13"), (-90, -90), (-50, -40)]
    found, true = (area_of(ellipsoid, ring, digits=digits) for digits in (24, 50))
    assert abs(found - true) < ten(-24)


@pytest.mark.parametrize("weight", ["1", "1e-13", "1e-25", "1e-30", "3e-31", "1e-31"])
@pytest.mark.parametrize("near", ["0.05", "0.3", "3"])
def test_quadrature_beside_a_pole(weight, near):
    with working(200):
        size, gap = gmpy2.mpfr(weight), gmpy2.mpfr(near)
        found = integral(lambda xs: [size * gap / (x * x + gap * gap) for x in xs], -1, 2, 110, 8)
        assert abs(found - size * (gmpy2.atan(2 / gap) + gmpy2.atan(1 / gap))) < 2.0**-109


@pytest.mark.parametrize(
    "integrand", [lambda x: gmpy2.nan(), lambda x: gmpy2.inf(), lambda x: 1 / x]
)
def test_a_quadrature_that_cannot_converge_ends(integrand):
    with working(64), pytest.raises(tx.AccuracyError):
        integral(lambda xs: map(integrand, xs), gmpy2.mpfr(0), gmpy2.mpfr(1), 56, 8)


@pytest.mark.parametrize("seed", [*range(13), 46])
def test_hard_polygons_add_up_and_keep_their_digits(seed):
    assert stress_segments.margin("polygon", seed) > 0


def test_a_thread_whose_stack_is_too_small_for_the_kernel():
    before = threading.stack_size(256 * 1024)
    try:
        with ThreadPoolExecutor(1) as pool:
            found = pool.submit(area_of, EARTH, OCTANT, digits=20).result()
    finally:
        threading.stack_size(before)
    assert abs(found - EARTH.area() / 8) < ten(-20) * EARTH.ax**2


def test_the_errors_of_many_edges_do_not_add_up(monkeypatch):
    """Each edge errs by all that it may, and to the same side. The ring is an octant."""

    def worst_terms(ellipsoid, frame, first, second, goal):
        error = gmpy2.mpq(1, 2**goal)
        if first == second:
            return error, error
        return [term + error for term in edge_terms(ellipsoid, frame, first, second, goal + 60)]

    monkeypatch.setattr(rings, "edge_terms", worst_terms)
    found = tx.polygon(SPHERE, [(0, 0)] * 20_000 + [(0, 90), (90, 0)], digits=10)
    assert abs(found.area - 25 * mp.pi / 2) < 25 * ten(-10)
    assert abs(found.perimeter - 15 * mp.pi / 2) < 5 * ten(-10)


def test_progress_sees_each_edge():
    seen = []
    tx.polygon(EARTH, OCTANT, digits=5, progress=lambda edges: seen.append(len(edges)) or edges)
    assert seen == [4]


@pytest.mark.parametrize(
    ("vertices", "message"),
    [
        ([(0, 0), (5, 5), (-5, 185)], "the edge from vertex 2 to vertex 3: .* not unique"),
        ([(0, 0), (5, 5), (0, 170)], "the edge from vertex 3 to vertex 1: .* not unique"),
        ([(0, 0), (95, 5), (1, 1)], "vertex 2: lat = 95"),
        ([(0, 0), (1, 2, 3), (1, 1)], "vertex 2: .* not a pair"),
        (["12", "34", "56"], "vertex 1: .* not a pair"),
        ([0, 0, 1, 1, 2, 0], "vertex 1: .* not a pair"),
        ([(0, 0), (1, 1)], "at least 3 vertices"),
        ({(0, 0), (1, 1), (0, 1)}, "must be a list"),
        (None, "must be a list"),
    ],
)
def test_bad_vertices(vertices, message):
    with pytest.raises(tx.InputError, match=message):
        tx.polygon(TRIAXIAL, vertices, digits=5)


def test_too_many_digits_are_refused_at_once():
    with pytest.raises(tx.InputError, match="3,000"):
        tx.polygon(EARTH, OCTANT, digits=3001)
