"""What ``region`` and ``polygon`` take, and reference systems in Python."""

import json
import sys
from decimal import Decimal
from fractions import Fraction

import geopandas
import gmpy2
import numpy
import pandas
import pyproj
import pytest
import shapely
from helpers import DATA, EARTH, SPHERE, real, ten
from mpmath import mp

import triaxmp as tx
from triaxmp.catalog import crs
from triaxmp.regions import rings

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

WGS84 = tx.Ellipsoid.named("wgs84")
HOLED = shapely.box(0, 0, 40, 30).difference(shapely.box(10, 10, 20, 20))
ISLAND = shapely.box(100, -30, 110, 0)
SHAPE = shapely.MultiPolygon([HOLED, ISLAND])


def on_sphere(west, south, east, north):
    return (
        25
        * mp.radians(real(east) - real(west))
        * (mp.sin(mp.radians(north)) - mp.sin(mp.radians(south)))
    )


@pytest.mark.parametrize(
    "geometry",
    [
        SHAPE,
        SHAPE.wkt,
        SHAPE.wkt.lower().replace(", ", ",\n"),
        shapely.to_geojson(SHAPE),
        shapely.geometry.mapping(SHAPE),
        shapely.GeometryCollection([HOLED, shapely.GeometryCollection([ISLAND])]).wkt,
        geopandas.GeoSeries([HOLED, ISLAND]),
        geopandas.GeoDataFrame(
            {"when": pandas.to_datetime(["2020", "2021"])}, geometry=[HOLED, ISLAND]
        ),
        {"type": "Feature", "properties": None, "geometry": SHAPE},
    ],
    ids=lambda geometry: type(geometry).__name__,
)
def test_every_form_of_one_region(geometry):
    found = tx.region(SPHERE, geometry, edges="linear", digits=20)
    true = on_sphere(0, 0, 40, 30) - on_sphere(10, 10, 20, 20) + on_sphere(100, -30, 110, 0)
    assert abs(found.area - true) < 25 * ten(-20)
    assert found.contains([5, 15, -5], [5, 15, 105]).tolist() == [True, False, True]


def test_geodesic_edges_against_pyproj():
    shape = shapely.orient_polygons(shapely.affinity.scale(SHAPE, 0.1, 0.1))
    area, _ = pyproj.Geod(ellps="WGS84").geometry_area_perimeter(shape)
    found = tx.region(WGS84, geopandas.GeoSeries([shape], crs=4326))
    assert abs(found.area - area) < 0.1
    assert abs(found.perimeter - pyproj.Geod(ellps="WGS84").geometry_length(shape.boundary)) < 1e-6


@pytest.mark.parametrize(
    "form",
    [
        "POLYGON ((0 0, EAST 0, EAST 30, 0 30, 0 0))",
        '{"type": "Polygon", "coordinates": [[[0, 0], [EAST, 0], [EAST, 30], [0, 30]]]}',
    ],
)
def test_digits_in_text_pass_through_no_float(form):
    east = "10.00000000000000000000000001"
    found = tx.region(SPHERE, form.replace("EAST", east), edges="linear")
    assert abs(found.area - on_sphere(0, 0, east, 30)) < 25 * ten(-33)
    assert found.contains(5, Decimal(east)) and not found.contains(5, east + "1")


def test_the_errors_of_many_parts_do_not_add_up(monkeypatch):
    """Each edge errs by all that it may, and to the same side."""
    monkeypatch.setattr(rings, "linear_edge_terms", lambda *edge: [gmpy2.mpq(1, 2 ** edge[-1])] * 2)
    found = tx.region(SPHERE, geopandas.GeoSeries([ISLAND] * 400), edges="linear", digits=10)
    assert 0 < found.area < 25 * ten(-10) and 0 < found.perimeter < 5 * ten(-10)


def test_a_file_and_the_printed_results():
    found = tx.region(WGS84, DATA / "regions" / "quadrangle.geojson", edges="linear", digits=10)
    assert found.text("area") == found.as_dict()["area"] == "2.2646317937e13"
    assert repr(found).startswith("<Region of 1 ring with linear edges, geodetic on ")


def test_what_may_be_meant_otherwise_is_a_warning():
    with pytest.warns(UserWarning, match='more than 1%.*edges="linear"'):
        tx.region(SPHERE, shapely.box(0, 25, 72, 60))
    tx.region(SPHERE, shapely.box(0, 25, 72, 60), edges="geodesic")
    with pytest.warns(UserWarning, match="points and lines have no area"):
        tx.region(SPHERE, shapely.GeometryCollection([ISLAND, shapely.Point(1, 1)]), edges="linear")
    with pytest.warns(UserWarning, match=r"Greenwich.*\+lon0"):
        tx.region(EARTH, ISLAND, edges="linear")
    tx.region(EARTH, ISLAND, system="geodetic+lon0=-14.93", edges="linear")


@pytest.mark.parametrize("geometry", ["POLYGON EMPTY", shapely.Polygon(), geopandas.GeoSeries([])])
def test_an_empty_region(geometry):
    with pytest.warns(UserWarning, match="empty|no features"):
        found = tx.region(SPHERE, geometry)
    assert found.area == found.perimeter == 0 and not found.contains([0.0], [0.0]).any()


@pytest.mark.parametrize(
    ("geometry", "message"),
    [
        (shapely.box(-180, 70, 180, 90), 'encloses nothing.*edges="linear"'),
        (shapely.box(-180, -90, 180, 90), 'not unique.*edges="linear"'),
        (shapely.box(-180, -60, 180, 60).segmentize(30), 'more than half.*edges="linear"'),
        (shapely.LineString([(0, 0), (1, 1)]), "the type 'LineString' has no area"),
        (shapely.box(0, 0, 1, 91), "outer ring: vertex 2: lat = 91"),
        ("POLYGON ((0 0, 1 1, 1 0)", "the WKT is broken: expected a comma or a closing bracket"),
        ("POLYGON ((0 0, 1, 1 0))", r"vertex 2: .* is not \[longitude, latitude\]"),
        ("POLYGON ((0 0, 9 0, 0 9)), (1 1, 2 1, 1 2))", "goes on after its last bracket"),
        ("CURVEPOLYGON (CIRCULARSTRING (0 0, 1 1, 0 0))", "'CURVEPOLYGON' is not read"),
        ("POLYGON " + "(" * 5000, "nested too deeply"),
        ([(0, 0), (1, 1), (1, 0)], "for a list of vertices use polygon"),
        ("units.geojson", "pathlib.Path"),
        ({}, "is not read"),
        (geopandas.GeoSeries([ISLAND], crs=4326).to_crs(3857), "are projected"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else None,
)
def test_bad_geometries(geometry, message):
    with pytest.raises(tx.InputError, match=message):
        tx.region(WGS84, geometry)


def test_bad_options():
    with pytest.raises(tx.InputError, match="must be geodesic or linear"):
        tx.region(WGS84, ISLAND, edges="rhumb")
    with pytest.raises(tx.InputError, match="no CRS"):
        tx.region(None, ISLAND)


def test_a_list_or_an_array_of_geometries_makes_one_region():
    octants = [shapely.box(0, 0, 90, 90), shapely.box(90, -90, 180, 0)]
    for geometry in (octants, numpy.array(octants), geopandas.GeoSeries(octants).values):
        found = tx.region(tx.Ellipsoid(1, 1, 1), geometry, edges="linear", digits=8)
        assert found.text("area") == "3.14159265"


def test_the_body_and_the_latitudes_of_a_data_frame():
    frame = geopandas.GeoDataFrame(geometry=[ISLAND], crs="IAU_2015:49902")
    found = tx.region(None, frame, edges="linear")
    assert (found.ellipsoid, found.system) == (tx.Ellipsoid.named("mars"), "geocentric")
    with pytest.warns(UserWarning, match="has the system geocentric, but geodetic is used"):
        tx.region(found.ellipsoid, frame, system="geodetic", edges="linear")
    with pytest.warns(UserWarning, match="has the ellipsoid mars"):
        assert tx.region(WGS84, frame, edges="linear").ellipsoid == WGS84


@pytest.mark.parametrize(
    ("name", "a", "b"),
    [
        ("EPSG:4326", WGS84.ax, WGS84.b),
        (pyproj.CRS(32633), WGS84.ax, WGS84.b),
        (pyproj.CRS(9518).to_wkt(), WGS84.ax, WGS84.b),
        ("urn:ogc:def:crs:IAU_2015::49900", 3396190, 3396190),
        ("IAU_2015:49901", 3396190, 3376200),
        ("EPSG:4007", *(feet * Fraction("0.3047972654") for feet in (20926348, 20855233))),
        ("+proj=longlat +ellps=intl +towgs84=1,2,3", 6378388, 6378388 * Fraction(296, 297)),
    ],
    ids=range(7),
)
def test_a_crs_names_an_exact_ellipsoid(name, a, b):
    assert tx.Ellipsoid.named(name) == tx.Ellipsoid(a, a, b)


def test_a_crs_that_cannot_be_looked_up(monkeypatch):
    with pytest.raises(tx.InputError, match="'EPSG:1' is not known"):
        tx.Ellipsoid.named("EPSG:1")
    with pytest.raises(tx.InputError, match="has no ellipsoid"):
        tx.Ellipsoid.named("EPSG:5703")
    crs._look_up.cache_clear()
    monkeypatch.setitem(sys.modules, "pyproj", None)
    assert tx.Ellipsoid.named("urn:ogc:def:crs:OGC:1.3:CRS84") == WGS84
    with pytest.raises(tx.InputError, match=r'needs pyproj: pip install "triaxmp\[crs\]"'):
        tx.Ellipsoid.named("IAU_2015:49900")
    mars = json.loads((DATA / "regions" / "mars-crs.geojson").read_text())
    with pytest.warns(UserWarning, match="needs pyproj.*not used"):
        tx.region(SPHERE, mars)


LATS, LONS = [10.1, -5.3, 40.7], [20.2, 60.4, 35.9]


@pytest.mark.parametrize(
    "vertices",
    [
        numpy.array([LATS, LONS]).T,
        numpy.float32([LATS, LONS]).T,
        numpy.array(list(zip(LONS, LATS, strict=True)), dtype=[("lon", float), ("lat", float)]),
        pandas.DataFrame({"name": list("abc"), "Longitude": LONS, "Latitude": numpy.float32(LATS)}),
        pandas.DataFrame({"lon": map(str, LONS), "lat": map(str, LATS)}, index=[7, 3, 5]),
        pandas.DataFrame(zip(LATS, LONS, strict=True)),
    ],
    ids=range(6),
)
def test_vertices_in_an_array_or_a_data_frame(vertices):
    assert tx.polygon(SPHERE, vertices) == tx.polygon(SPHERE, zip(LATS, LONS, strict=True))


@pytest.mark.parametrize(
    ("vertices", "message"),
    [
        (pandas.DataFrame({"x": LONS, "y": LATS}), "no column for lat, lon"),
        (pandas.DataFrame({"lon": LONS, "lat": [1, None, 2]}), "vertex 2: lat = 'nan'"),
        (pandas.DataFrame({"lon": [], "lat": []}), "no rows"),
        (numpy.zeros((2, 3)), "vertex 1: .* not a pair"),
        (ISLAND, "give it to region"),
    ],
    ids=range(5),
)
def test_bad_frames_of_vertices(vertices, message):
    with pytest.raises(tx.InputError, match=message):
        tx.polygon(SPHERE, vertices)
