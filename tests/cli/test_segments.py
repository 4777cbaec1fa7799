"""The commands area, crossing and nearest."""

import csv
import io
import json
import sys
from pathlib import Path

import pytest

from triaxmp.regions.edge_tasks import AreaByEdges

ON_SPHERE = "--axes 1 1 1 --digits 8"
OCTANT = "1.57079633 4.71238898\n"
NORTH = [[0, 0], [90, 0], [0, 90], [0, 0]]
SOUTH = [[0, 0], [0, -90], [90, 0], [0, 0]]
HALF_OF_NORTH = [[0, 0], [45, 0], [0, 90], [0, 0]]


def feature(kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def collection(*features):
    return json.dumps({"type": "FeatureCollection", "features": features}, indent=1)


def table(outcome):
    return list(csv.DictReader(io.StringIO(outcome.out)))


def test_vertices_as_values(cli):
    assert cli(f"area 0 0 0 90 90 0 {ON_SPHERE} --edges geodesic") == (0, OCTANT, "")
    assert cli(f"area 0 0 90 0 0 90 --lon-first {ON_SPHERE}").out == OCTANT
    assert cli(f"area 0 0 0 -90 90 0 {ON_SPHERE}").out == "-" + OCTANT


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("0 0\n0 90\n90 0\n\n# next\n0 0\n# a comment parts nothing\n90 0\n0 90\n\n", ""),
        ("lon,lat\n0,0\n90,0\n0,90\nlon,lat\n0,0\n0,90\n90,0\n", "--jobs 2"),
        ("name,lat,lon,n\na,0,0,1\na,0,90,2\na,90,0,3\nb,0,0,1\nb,90,0,2\nb,0,90,3\n", ""),
        ("k,lat,lon\na,0,0\na,0,90\na,90,0\nb,0,0\nb,90,0\nb,0,90\n", "--by k"),
        ("name,lat,lon\nA,0,0\nB,0,90\nC,90,0\n\nA,0,0\nC,90,0\nB,0,90\n", ""),
    ],
)
def test_ways_to_part_polygons(cli, text, options):
    assert cli(f"area {ON_SPHERE} {options}", text)[:2] == (0, f"{OCTANT}-{OCTANT}")


def test_a_blank_line_after_a_closed_ring_of_one_label_is_mentioned(cli):
    text = "id,lat,lon\n" + "a,0,0\na,0,90\na,90,0\na,0,0\n\n" * 2 + "b,0,0\nb,0,90\nb,90,0\n"
    found = cli(f"area {ON_SPHERE}", text)
    assert found.out == 3 * OCTANT and "line 7: a blank row after a closed ring" in found.err


def test_a_doubtful_label_is_asked_about(cli):
    text = "quality,lat,lon\n1,0,0\n1,0,30\n1,0,60\n2,0,90\n2,45,90\n2,90,0\n"
    found = cli(f"area {ON_SPHERE}", text)
    assert found.status == 2 and "'quality' start a polygon? Name the column with --by" in found.err
    assert cli(f"area {ON_SPHERE} --by - --edges geodesic", text) == (0, OCTANT, "")
    assert "quality" in cli("area --by q", text).err


def test_a_table_keeps_what_a_polygon_has_in_common(cli):
    text = "id,area,n,ax,ay,b,lat_rad,lon\n" + "".join(
        f"7,big,{n},2,2,2,{lat},{lon}\n" for n, (lat, lon) in enumerate([(0, 0), (0, 90), (1, 0)])
    )
    (row,) = table(cli("area --format csv --digits 8", text))
    assert row == {"id": "7", "area_in": "big", "area": "4.00000000", "error": ""} | {
        "perimeter": "8.28318531"
    }
    assert "vertex 3 has another ellipsoid" in cli("area", text.replace("2,2,2,1", "3,2,2,1")).err


def test_a_bad_row_spoils_each_polygon_that_it_may_belong_to(cli):
    rings = [[f"{name},{vertex}" for vertex in ("0,0", "0,90", "90,0")] for name in "abc"]
    text = "\n".join(["id,lat,lon", *rings[0], "b,1", *rings[1], *rings[2]])
    found = cli(f"area {ON_SPHERE}", text)
    assert found.status == 1 and found.out.count("ERROR") == 2 and found.out.endswith(OCTANT)
    assert "the polygon from line 6 to line 8: line 5: the header has 3 cells" in found.err


def test_geojson_with_holes_and_parts(cli):
    text = collection(
        feature("Polygon", [NORTH], name="plain", n=1.50),
        feature("Polygon", [NORTH, HALF_OF_NORTH]),
        feature("MultiPolygon", [[NORTH, HALF_OF_NORTH[::-1]], [SOUTH]]),
    )
    found = cli(f"area {ON_SPHERE} --system geodetic --edges geodesic --format csv", text)
    assert [list(row.values()) for row in table(found)] == [
        ["1", "plain", "1.5", "1.57079633", "4.71238898", ""],
        ["2", "", "", "0.78539816", "8.63937980", ""],
        ["3", "", "", "2.35619449", "13.35176878", ""],
    ]
    assert (found.status, found.err) == (0, "")


def test_every_hole_is_subtracted(cli):
    """The holes are lunes of 10° and 20° from the pole to the equator, so two thirds are left."""
    holes = [[[west, 0], [east, 0], [0, 90], [west, 0]] for west, east in ((10, 20), (50, 70))]
    found = cli(
        f"area {ON_SPHERE} --system geodetic", collection(feature("Polygon", [NORTH, *holes]))
    )
    assert found.out.split()[0] == "1.04719755"


def test_geojson_is_geodetic_and_exact(cli):
    lat = "20.000000000000000000000001"
    text = '{"type": "Polygon", "coordinates": [[[10, 0], [30, 5], [15, LAT]]]}'.replace("LAT", lat)
    found = cli("area --body phobos", f"{text}\n{text}".encode("utf-16"))
    assert found.out == 2 * cli(f"area 0 10 5 30 {lat} 15 --body phobos --system geodetic").out
    assert "GeoJSON is read as geodetic, on phobos" in found.err


@pytest.mark.parametrize(
    ("ring", "note"),
    [
        (NORTH[::-1], "its smaller side is measured"),
        ([[*position, 100] for position in NORTH], "third number is not used"),
        ([[-135, 0], [0, 90], [135, 0]], "takes the shorter way"),
    ],
)
def test_geojson_that_may_be_meant_otherwise(cli, ring, note):
    found = cli(f"area {ON_SPHERE}", collection(feature("Polygon", [ring])))
    assert found[:2] == (0, OCTANT) and note in found.err


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (feature("Polygon", [NORTH, [[1, 1], [2, 95], [1, 2]]]), "hole 1: vertex 2: lat = '95'"),
        (feature("Polygon", [[[0, 0], [1, None], [1, 1]]]), "outer ring: vertex 2: lat = ''"),
        (feature("Polygon", [[[0, 0], [1], [1, 1]]]), "outer ring: vertex 2: '[1]' is not"),
        (feature("Polygon", [[[0, 0], [1, 1]]]), "outer ring: a polygon needs at least 3"),
        (feature("Polygon", [[NORTH]]), "outer ring: vertex 1: "),
        (feature("Polygon", [HALF_OF_NORTH, NORTH]), "the holes of part 1 are larger"),
        (
            feature("MultiPolygon", [[NORTH], [[[5, 5], [0, 0], [180, 0]]]]),
            "part 2, outer ring: the edge from vertex 2 to vertex 3: its shortest path is not",
        ),
        (feature("Circle", NORTH), "the type 'Circle' is not read"),
        (feature("Polygon", 5), "coordinates must be an array"),
        ({"type": "Feature", "geometry": 5}, "its geometry must be an object"),
        ({"type": "Feature"}, 'it has no "geometry" member'),
    ],
)
def test_bad_geometry_is_named_and_the_rest_go_on(cli, bad, message):
    good = feature("Polygon", [NORTH])
    found = cli(f"area {ON_SPHERE}", collection(good, bad | {"id": "x"}, good))
    first, second, third = found.out.splitlines(keepends=True)
    assert found.status == 1 and first == third == OCTANT
    assert second.startswith(f"ERROR: feature 2 ('x'): {message}") and message in found.err


@pytest.mark.parametrize(
    ("arguments", "text", "message"),
    [
        ("area", collection(feature("Polygon", [NORTH]))[:-9], "GeoJSON is broken at line"),
        ("area", '{"type": "Feature", "geometry": ' + "[" * 100_000, "nested too deeply"),
        ("area --by x", collection(), "not for GeoJSON"),
        ("area", "", "no rows"),
        ("area 0 0 0 90 90", "", "expected pairs"),
        ("area 0 0 0 90", "", "at least 3 vertices"),
        ("area --digits 3001", "0 0", "3,000"),
        ("crossing 0 0 0 30 0 20 0 40", "", "overlap"),
        ("crossing 0 0 0 30 5 20 -5 -160", "", "from point 2 to point 3 is not unique"),
        ("crossing 0 0 0 30 5 20 95 0", "", "beta3 = "),
        ("nearest 0 0 0 180 5 5", "", "from point 0 to point 1 is not unique"),
    ],
    ids=lambda value: value[:20],
)
def test_wrong_calls(cli, arguments, text, message):
    found = cli(arguments, text)
    assert (found.status, found.out) == (2, "") and message in found.err


def test_one_polygon_shows_progress_and_resumes(cli, monkeypatch):
    text, measured, calls = "0 0\n0 30\n0 60\n0 90\n90 0\n", AreaByEdges.work, []

    def interrupted(solver, task):
        calls.append(task)
        if len(calls) == 4:
            raise KeyboardInterrupt
        return measured(solver, task)

    monkeypatch.setattr(AreaByEdges, "work", interrupted)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    assert "/5" in cli(f"area {ON_SPHERE} --output out.txt", text).err
    assert cli(f"area {ON_SPHERE} --output out.txt --resume", text).status == 0
    assert Path("out.txt").read_text() == OCTANT and len(calls) == 6


@pytest.mark.parametrize(
    "header",
    [
        "",
        "lat1 lon1 lat2 lon2 lat3 lon3 lat4 lon4",
        "beta0 lam0 beta1 lam1 beta2 lam2 beta3 lam3",
    ],
)
def test_crossings_in_a_table(cli, header):
    text = f"{header}\n0 0 0 90 -30 45 30 45\n0 0 0 90 5 45 30 45\n"
    found = cli(f"crossing {ON_SPHERE}", text)
    assert found == (0, "0.78539816 0.52359878 0.000000 45.000000\nnone\n", "")
    written = cli(f"crossing {ON_SPHERE} --format csv", text)
    assert [row["crosses"] for row in table(written)] == ["true", "false"]
    assert cli(f"crossing {ON_SPHERE}", written.out).out == found.out


@pytest.mark.parametrize(
    "text",
    [
        "0 0 0 90 30 45",
        "lat,lon,lat1,lon1,lat2,lon2\n30,45,0,0,0,90",
        "start_lat,start_lon,end_lat,end_lon,point_lat,point_lon\n0,0,0,90,30,45",
    ],
)
def test_nearest_points_in_a_table(cli, text):
    assert cli(f"nearest {ON_SPHERE}", text)[:2] == (
        0,
        "0.78539816 0.52359878 0.000000 45.000000\n",
    )
    assert table(cli(f"nearest {ON_SPHERE} --format csv", text))[0]["unique"] == "true"


def test_a_third_point_is_only_carried_by_other_commands(cli):
    found = cli(f"project {ON_SPHERE} --format csv", "lat,lon,lat3\n0,0,50\n")
    assert found.status == 0 and table(found)[0]["lat3"] == "50"
