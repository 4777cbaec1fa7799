"""Points in regions: against shapely in the plane, great circles on the sphere, and steps off an edge."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import gmpy2
import numpy
import pytest
import shapely
from helpers import OBLATE, PROLATE, SLENDER, SPHERE, TRIAXIAL

import triaxmp as tx
from benchmarks import stress_regions
from triaxmp.geodesic.segments.arc import shortest_arc
from triaxmp.numeric.precision import working
from triaxmp.regions import geodesic_locator
from triaxmp.regions.stereographic import ProjectedEdge, Projection

HAIR = Fraction(1, 10**40)
BOTH = pytest.mark.parametrize("edges", ["linear", "geodesic"])


def region(ellipsoid, *rings, edges="linear", system="geodetic"):
    """The rings have (lon, lat), and all but the first are holes."""
    geometry = {"type": "Polygon", "coordinates": rings}
    return tx.region(ellipsoid, geometry, system=system, edges=edges, digits=10)


def box(west, south, east, north):
    return [(west, south), (east, south), (east, north), (west, north)]


def jagged(random, count, lon, lat, radius):
    angles = numpy.arange(count) * 2 * math.pi / count
    radii = radius * random.uniform(0.4, 1, count)
    return numpy.stack([lon + radii * numpy.cos(angles), lat + radii * numpy.sin(angles)], axis=1)


def test_linear_edges_against_shapely():
    random = numpy.random.default_rng(1)
    land = shapely.Polygon(jagged(random, 200, 20, 10, 60), [jagged(random, 30, 20, 10, 20)])
    shape = shapely.MultiPolygon([land, shapely.Polygon(jagged(random, 9, 20, 10, 5))])
    lon, lat = random.uniform(-45, 85, 8000), random.uniform(-55, 75, 8000)
    found = tx.region(TRIAXIAL, shape, edges="linear").contains(lat, lon + 360)
    assert found.dtype == bool and (found == shapely.intersects_xy(shape, lon, lat)).all()


def test_a_grid_that_meets_edges_and_vertices():
    shape = shapely.from_wkt("POLYGON ((0 0, 8 0, 8 4, 4 8, 4 4, 0 8, 0 0), (1 1, 3 1, 3 3, 1 1))")
    lon, lat = numpy.meshgrid(numpy.arange(-2, 20) / 2, numpy.arange(-2, 20) / 2)
    found = tx.region(TRIAXIAL, shape, edges="linear").contains(lat, lon)
    assert (found == shapely.intersects_xy(shape, lon, lat)).all()


def test_geodesic_edges_against_the_gnomonic_map_of_a_sphere():
    """That map has great circles as straight lines. It is centred on the pole, which the ring surrounds."""
    random = numpy.random.default_rng(2)
    plane, points = jagged(random, 150, 0.3, 0, 2), random.uniform(-2.5, 2.5, (5000, 2))

    def angles(places):
        x, y = places.T
        return 90 - numpy.degrees(numpy.arctan(numpy.hypot(x, y))), numpy.degrees(
            numpy.arctan2(y, x)
        )

    ring = numpy.stack(angles(plane)[::-1], axis=1)
    true = shapely.contains_xy(shapely.Polygon(plane), *points.T)
    assert (region(SPHERE, ring, edges="geodesic").contains(*angles(points)) == true).all()


@pytest.mark.parametrize("turn", [1, -1])
@pytest.mark.parametrize("lat", [-70, -20, -1, 1, 20])
def test_the_inside_of_a_geodesic_ring_is_its_smaller_side(lat, turn):
    ring = [(lon, lat) for lon in range(0, 360, 20)][::turn]
    found = region(TRIAXIAL, ring, edges="geodesic")
    assert found.contains([90, 80, -80, -90], 7).tolist() == [lat > 0] * 2 + [lat < 0] * 2


def test_a_ring_round_the_pole_of_the_projection():
    """The other part keeps that pole away from the south, so the cap is the unbounded side of its ring."""
    cap = [(lon, 20) for lon in range(0, 360, 20)]
    islands = [[box(lon, lat, lon + 1, lat + 1)] for lon in range(0, 360, 45) for lat in (-75, -30)]
    geometry = {"type": "MultiPolygon", "coordinates": [[cap], *islands]}
    found = tx.region(SPHERE, geometry, edges="geodesic")
    assert found.contains([90, 50, 0, -29.5, -90], 0.5).tolist() == [True, True, False, True, False]


@pytest.mark.parametrize("turn", [1, -1])
def test_of_equal_sides_the_left_is_inside(turn):
    found = region(TRIAXIAL, [(lon, 0) for lon in range(0, 360, 30)][::turn], edges="geodesic")
    assert found.contains([turn * HAIR, 0, -turn * HAIR], 17).tolist() == [True, True, False]


@BOTH
def test_a_hair_from_a_vertex(edges):
    found = region(TRIAXIAL, [(10, 20), (50, 25), (30, 60)], edges=edges)
    steps = [(0, 0), (3, 2), (-1, 2), (1, -2), (-1, -2), (5, 0)]
    inside = [found.contains(20 + north * HAIR, 10 + east * HAIR) for north, east in steps]
    assert inside == [True, True, False, False, False, False]


def test_a_hair_from_a_linear_edge():
    found = region(TRIAXIAL, [(0, 0), (30, 10), (0, 50)])
    assert [found.contains(Fraction(1, 3) + k * HAIR, 1) for k in (-1, 0, 1)] == [False, True, True]
    # As decimals this point is on the edge. As binary numbers it is outside.
    assert found.contains(numpy.array([0.3]), numpy.array([0.9])).all()
    assert found.contains(numpy.float32([1.3, 0.7, 0.9]), numpy.float32([3.9, 2.1, 2.7])).all()


@pytest.mark.parametrize("north", ["0.1", "0.3"])
def test_a_point_between_a_parallel_and_its_nearest_float(north):
    found = region(TRIAXIAL, box(0, -10, 10, north))
    assert [found.contains(Fraction(north) + k * HAIR, 5) for k in (-1, 0, 1)] == [
        True,
        True,
        False,
    ]


@pytest.mark.parametrize(
    "ellipsoid", [SPHERE, TRIAXIAL, SLENDER, tx.Ellipsoid(100, 100, 1)], ids=str
)
def test_an_edge_keeps_within_the_width_of_its_segments(ellipsoid):
    ends = [(gmpy2.mpq(lat), gmpy2.mpq(lon)) for lat, lon in ((80, 10), (-60, 70))]
    projection = Projection.from_pole((0.8, 0.6, 0.0))
    with working(150):
        arc = shortest_arc(ellipsoid, "geodetic", *ends, 70)
        projected_edge = ProjectedEdge(0, 0, arc, projection, 1e-15, float)
        for index in range(256):
            low, middle, high = (gmpy2.mpq(2 * index + k, 512) for k in range(3))
            place = projection.place(projected_edge.position(middle), gmpy2)
            assert projected_edge.piece(low, high).is_near(*place)


@BOTH
def test_a_region_far_smaller_than_floats_resolve(edges):
    found = region(TRIAXIAL, box(30, 40, 30 + 4 * HAIR, 40 + 4 * HAIR), edges=edges)
    lats = [40 + k * HAIR for k in (-1, 1, 3, 5)]
    assert found.contains(lats, 30 + 2 * HAIR).tolist() == [False, True, True, False]


def test_a_tie_that_no_plane_of_symmetry_shows():
    """A half turn about the x axis swaps the ends of the first edge, so it passes that axis."""
    found = region(TRIAXIAL, [(-20, -10), (20, 10), (-10, 40)], edges="geodesic")
    assert [found.contains(k * HAIR, 0) for k in (-1, 0, 1)] == [False, True, True]


def test_the_cuts_of_an_edge_grow_with_the_logarithm_of_the_digits(monkeypatch):
    found = region(TRIAXIAL, box(0, 0, 10, 10), edges="geodesic")
    cuts = []
    position = ProjectedEdge.position
    monkeypatch.setattr(
        ProjectedEdge, "position", lambda *given: cuts.append(1) or position(*given)
    )
    assert found.contains(["1e-300", "-1e-300"], "5.3").tolist() == [True, False]
    assert len(cuts) < 400  # halving takes thousands


def test_vertices_and_planes_of_symmetry_take_no_more_bits(monkeypatch):
    found = region(OBLATE, [(17, 0), (50, 0), (17, 40)], edges="geodesic")
    monkeypatch.setattr(geodesic_locator, "retry_with_more_bits", None)
    assert found.contains([0, 0, 12, 40], [17, 33, 17, 377]).all()


def test_beyond_the_end_of_an_edge_in_a_plane_of_symmetry():
    found = region(OBLATE, [(17, 0), (50, 0), (17, 40)], edges="geodesic")
    assert not found.contains([0, 40 + HAIR], [50 + HAIR, 17]).any()


@BOTH
def test_a_pole_has_every_longitude(edges):
    wedge = region(TRIAXIAL, box(10, 60, 40, 90), edges=edges)
    assert wedge.contains(90, [-100, 25, 180]).all() and not wedge.contains(-90, 25)
    assert wedge.contains(90 - HAIR, [-100, 25, 41]).tolist() == [False, True, False]
    assert not region(TRIAXIAL, box(10, 60, 40, 90 - HAIR), edges=edges).contains(90, 25)


@BOTH
def test_an_umbilic_and_the_two_names_of_a_point_beside_it(edges):
    found = region(TRIAXIAL, box(0, 60, 40, 90), edges=edges, system="ellipsoidal")
    assert found.contains(90, [0, 25, -25, HAIR, -40, -41]).tolist() == [True] * 5 + [False]
    assert found.contains(90 - HAIR, [0, HAIR, -HAIR, -25]).tolist() == [True, True, False, False]


@BOTH
def test_the_tip_of_a_prolate_body_has_every_latitude(edges):
    found = region(PROLATE, box(0, 10, 30, 40), edges=edges, system="ellipsoidal")
    assert found.contains([-70, -70, -70, 20], [0, 360, 180, HAIR]).tolist() == [
        True,
        True,
        False,
        True,
    ]
    assert not found.contains(-70, HAIR)


def test_the_seam_of_the_map():
    found = region(TRIAXIAL, box(-180, 10, -170, 20))
    lons = [180, -180, 540, 180 - HAIR, 180 + HAIR, 185, "1e30"]
    assert found.contains(15, lons).tolist() == [True, True, True, False, True, True, False]
    assert region(TRIAXIAL, box(350, 10, 370, 20)).contains(15, [-5, 5, 20]).tolist() == [
        True,
        True,
        False,
    ]
    assert region(TRIAXIAL, box(275, 10, 285, 20)).contains(15, numpy.array([1e30])).all()


@BOTH
def test_holes_and_modifiers(edges):
    rings = box(10, 10, 50, 50), box(20, 20, 30, 30)
    found = region(TRIAXIAL, *rings, edges=edges, system="geocentric+west+lon0=700")
    lat, lon = numpy.array([25.0, 25, 20, 25]), numpy.array([40.0, 25, 20, -40])
    assert found.contains(lat, lon).tolist() == [True, False, True, False]
    assert found.contains(25, "40W") is True and found.contains("25N", "40E") is False


def test_missing_values_and_shapes():
    found = region(TRIAXIAL, box(0, 0, 10, 10))
    lat = numpy.ma.array([[5.0], [math.nan], [5.0]], mask=[[0], [0], [1]])
    assert found.contains(lat, [5, 20]).tolist() == [[True, False], [False, False], [False, False]]
    assert found.contains([], []).shape == (0,) and found.contains(numpy.array(5), 5)


@pytest.mark.parametrize(
    ("lat", "lon", "message"),
    [
        (91, 0, "lat = 91"),
        (math.nan, 0, "finite"),
        ([0, 91.0], 0, r"at \[1\]: lat = 91"),
        (0, [0, math.inf], r"at \[1\]: lon = inf"),
        ([0, None], 0, "not NoneType"),
        ([0, 1], [0, 1, 2], "do not broadcast"),
    ],
)
def test_bad_points(lat, lon, message):
    with pytest.raises(tx.InputError, match=message):
        region(TRIAXIAL, box(0, 0, 10, 10)).contains(lat, lon)


@BOTH
def test_threads_pickles_and_a_hostile_context(edges):
    random = numpy.random.default_rng(3)
    found = region(TRIAXIAL, jagged(random, 40, 0, 0, 30), edges=edges)
    points = random.uniform(-30, 30, (4, 2, 300))
    with ThreadPoolExecutor(4) as pool:
        shared = list(pool.map(lambda pair: found.contains(*pair), points))
    with gmpy2.context(precision=7, round=gmpy2.RoundUp, trap_inexact=True, emax=20, emin=-20):
        copy = pickle.loads(pickle.dumps(found))
        assert (copy.contains(points[:, 0], points[:, 1]) == shared).all()
        triangle = region(TRIAXIAL, [(10, 20), (50, 25), (30, 60)], edges=edges)
        assert triangle.contains(20 + 3 * HAIR, 10 + 2 * HAIR) and triangle.area > 0


@pytest.mark.parametrize(
    "seed", [pytest.param(n, marks=[pytest.mark.thorough] if n > 5 else []) for n in range(57)]
)
def test_steps_off_the_edges_of_hard_triangles(seed):
    assert stress_regions.margin("contains", seed) > 0
