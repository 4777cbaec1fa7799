"""``area`` on the files that people bring, and ``contains``."""

import csv
import io
import json
import math
from pathlib import Path

import geopandas
import pytest
import shapely
from helpers import DATA

from triaxmp.problems.contains import Contains

FILES = DATA / "regions"
ON_WGS84 = "--body wgs84 --system geodetic --digits 14"
LINEAR = "--axes 1 1 1 --system geodetic --edges linear --digits 12"


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def area_of(ring):
    """Of a box on the unit sphere."""
    (west, south), _, (east, north), *_ = ring
    return math.radians(east - west) * (
        math.sin(math.radians(north)) - math.sin(math.radians(south))
    )


OUTER, HOLE, ISLAND = box(0, 0, 40, 30), box(10, 10, 20, 20), box(100, -30, 110, 0)
HOLED = area_of(OUTER) - area_of(HOLE)


def feature(*rings, **properties):
    geometry = {"type": "Polygon", "coordinates": rings}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def collection(*features, **members):
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


def wkt(*rings):
    lists = (", ".join(f"{lon} {lat}" for lon, lat in ring) for ring in rings)
    return f"POLYGON ({', '.join(f'({one})' for one in lists)})"


def rows(ring, before="", separator=","):
    return "".join(f"{before}{lon}{separator}{lat}\n" for lon, lat in ring)


def areas(outcome):
    assert outcome.status == 0, outcome.err
    return pytest.approx([float(line.split()[0]) for line in outcome.out.splitlines()], rel=1e-9)


def table(outcome):
    return list(csv.DictReader(io.StringIO(outcome.out)))


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("polar-cap.geojson", "--edges linear", [1.55063406655e13]),
        ("quadrangle.geojson", "--edges linear", [2.26463179369e13]),
        ("ocean.geojson", "--edges linear", [5.08877069839e14]),
        ("parts.csv", "", [2.21129756296e11, 2.4623244190e10]),
        ("blank-row.csv", "", [2.95304144188e11]),
        ("geologic-unit.csv", "", [9.8554182087e10, 2.4260157225e10]),
        ("nan-rows.csv", "", [9.8554182087e10, 2.4260157225e10]),
        ("collection.geojson", "", [9.412788746e9]),
        ("wkt.csv", "", [9.412788746e9]),
        ("row-as-header.csv", "", [5.81341850329e11]),
    ],
)
def test_small_files(cli, name, options, expected):
    assert areas(cli(f"area {ON_WGS84} {options}", (FILES / name).read_bytes())) == expected


@pytest.mark.parametrize("name", ["polar-cap.geojson", "ocean.geojson"])
def test_a_ring_that_collapses_is_an_error_that_names_the_option(cli, name):
    found = cli(f"area {ON_WGS84}", (FILES / name).read_bytes())
    assert found.status == 1 and found.out.startswith("ERROR") and "--edges linear" in found.err


def test_a_tiny_ring_across_the_seam_has_not_collapsed(cli):
    ring = "POLYGON ((179.99999999999 0, -179.99999999999 0, 180 10))"
    assert cli("area --body wgs84 --digits 3", ring).status == 0


def test_each_kind_of_note_comes_once_with_a_count(cli):
    text = collection(*[feature(box(0, 25, 72, 60)[::-1])] * 3, feature(box(0, 0, 1, 1)))
    first, second = cli(f"area {ON_WGS84}", text).err.splitlines()
    assert "--edges linear" in first and "smaller side" in second
    assert first.endswith("(3 times in all)") and second.endswith("(3 times in all)")
    assert "--edges" not in cli(f"area {ON_WGS84} --edges geodesic", text).err


@pytest.mark.parametrize(("east", "is_noted"), [(22, False), (24, True)])
def test_the_note_starts_at_one_per_cent(cli, east, is_noted):
    text = wkt(box(0, 0, east, 30))
    options = "area --axes 1 1 1 --system geodetic --digits 6"
    geodesic = float(cli(f"{options} --edges geodesic", text).out.split()[0])
    assert (geodesic / area_of(box(0, 0, east, 30)) > 1.01) == is_noted
    assert ("--edges linear" in cli(options, text).err) == is_noted


def test_a_linear_edge_the_long_way_round_is_mentioned(cli):
    found = cli(f"area {LINEAR}", wkt(box(-170, 0, 170, 10)))
    assert areas(found) == [area_of(box(-170, 0, 170, 10))] and "long way" in found.err


@pytest.mark.parametrize(
    "text",
    [
        "id,piece,hole,lon,lat\n"
        + rows(OUTER[::-1], "A,1,FALSE,")
        + rows(ISLAND, "A,2,FALSE,")
        + rows(HOLE, "A,3,TRUE,"),
        "name,role,lon,lat\n"
        + rows(OUTER, "A,outer,")
        + rows(ISLAND, "A,outer,")
        + rows(HOLE, "A,inner,"),
        "name,part,ring,lon,lat\n"
        + rows(OUTER, "A,0,0,")
        + rows(HOLE, "A,0,1,")
        + rows(ISLAND, "A,1,0,"),
        "id,subgroup,lon,lat\n"
        + rows(HOLE[:4], "A,1,")
        + rows(OUTER[:4], "A,2,")
        + rows(ISLAND[:4], "A,3,"),
        "L1,L2,L3,lon,lat\n"
        + rows(OUTER, "1,1,1,")
        + rows(HOLE, "2,1,1,")
        + rows(ISLAND, "1,2,1,"),
        "name,lon,lat\n" + rows(OUTER, "A,") + rows(HOLE, "A,") + rows(ISLAND, "A,"),
        "name,lon,lat\n"
        + "A,NaN,NaN\n".join(rows(ring[:4], "A,") for ring in (OUTER, HOLE, ISLAND)),
    ],
    ids=lambda text: text.partition("\n")[0],
)
def test_parts_and_holes_in_a_table(cli, text):
    assert areas(cli(f"area {LINEAR}", text)) == [HOLED + area_of(ISLAND)]


def test_a_parallel_with_linear_edges_is_mentioned(cli):
    found = cli(f"area {LINEAR}", "POLYGON ((0 70, 120 70, 240 70, 360 70))")
    assert areas(found) == [0] and "a cap needs two vertices" in found.err


def test_a_blank_row_among_other_separators_is_skipped(cli):
    text = "lon,lat\n" + rows(OUTER[:3]) + "\n" + rows(OUTER[3:]) + "NaN,NaN\n" + rows(ISLAND)
    assert areas(cli(f"area {LINEAR}", text)) == [area_of(OUTER), area_of(ISLAND)]


def test_an_island_in_a_lake(cli):
    rings = OUTER, HOLE, box(12, 12, 14, 14)
    text = "id,ring,lon,lat\n" + "".join(rows(ring, f"A,{n},") for n, ring in enumerate(rings))
    assert areas(cli(f"area {LINEAR} --edges linear", text)) == [HOLED + area_of(rings[2])]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (
            "lon,lat,hole\n"
            + rows(OUTER).replace("\n", ",0\n")
            + "\n"
            + rows(HOLE).replace("\n", ",1\n")
            + "\n"
            + rows(ISLAND).replace("\n", ",0\n"),
            "",
        ),
        (
            "ring,hole,lon,lat\n"
            + rows(OUTER, "1,no,")
            + rows(HOLE, "2,yes,")
            + rows(ISLAND, "3,no,"),
            "",
        ),
        (
            "> -La\n"
            + rows(OUTER, "", "\t")
            + "> -Ph\n"
            + rows(HOLE, "", "\t")
            + ">\n"
            + rows(ISLAND, "", "\t"),
            "--lon-first",
        ),
        (
            '# @VGMT1.0\n>\n# @D"W. Land"\n# @P\n'
            + rows(OUTER, "", " ")
            + ">\n# @H\n"
            + rows(HOLE, "", " ")
            + ">\n"
            + rows(ISLAND, "", " "),
            "",
        ),
        (f"{wkt(OUTER, HOLE)}\n\n# next\n{wkt(ISLAND)}\n".replace("), ", "),\n  "), ""),
        (f'Units of the map\nname,geometry\n"a, b","{wkt(OUTER, HOLE)}"\nc,"{wkt(ISLAND)}"\n', ""),
        (f"name,geometry,n\na,{wkt(OUTER, HOLE)},1\nc,{wkt(ISLAND)},2\n", ""),
        (f"centre;shape\nPOINT (1 1);{wkt(OUTER, HOLE)}\nPOINT (2 2);{wkt(ISLAND)}\n", ""),
        (f"1\t{wkt(OUTER, HOLE)}\n2\t{wkt(ISLAND)}\n", ""),
        (
            "".join(
                json.dumps({"geom": wkt(*rings)}) + "\n" for rings in ([OUTER, HOLE], [ISLAND])
            ),
            "",
        ),
        (json.dumps([feature(OUTER, HOLE), feature(ISLAND)]), ""),
        (json.dumps([{"geom": wkt(OUTER, HOLE)}, {"geom": wkt(ISLAND)}]), ""),
        (json.dumps([{"geom": wkt(OUTER, HOLE)}, {"geom": wkt(ISLAND)}], indent=1), ""),
    ],
    ids=range(13),
)
def test_two_features_in_many_forms(cli, text, options):
    assert areas(cli(f"area {LINEAR} {options}", text)) == [HOLED, area_of(ISLAND)]


@pytest.mark.parametrize("separator", ["NaN NaN\n", "NA NA\n", "> the next\n"])
def test_separators_without_a_header(cli, separator):
    text = separator + rows(OUTER, "", " ") + separator + rows(ISLAND, "", " ") + separator
    assert areas(cli(f"area {LINEAR} --lon-first", text)) == [area_of(OUTER), area_of(ISLAND)]
    assert ("--lon-first" in cli(f"area {LINEAR}", text).err) == separator.startswith(">")


def test_one_missing_coordinate_is_no_separator(cli):
    found = cli(f"area {LINEAR}", "lon,lat\n" + rows(OUTER[:3]) + "NaN,5\n" + rows(ISLAND))
    assert found.status == 1 and "vertex 4: lon = 'NaN'" in found.err


def test_a_blank_row_parts_a_label_if_asked_to(cli):
    assert len(cli("area --by -", (FILES / "blank-row.csv").read_bytes()).out.splitlines()) == 2


def test_a_table_of_wkt_keeps_its_columns_and_its_good_rows(cli):
    lines = ["name,body,WKT", "none,,", f'cut,,"{wkt(OUTER)[:-9]}"', f'good,moon,"{wkt(OUTER)}"']
    found = cli(f"area {LINEAR} --format csv", "\n".join(lines))
    empty, broken, good = table(found)
    assert (
        float(empty["area"]) == 0 and "the WKT is broken" in broken["error"] and found.status == 1
    )
    assert good["name"] == "good" and float(good["area"]) == pytest.approx(
        area_of(OUTER) * 1737400**2
    )


def test_stray_features_keep_their_rows(cli):
    point = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [1, 2]}}
    found = cli(
        f"area {LINEAR}", collection(point, feature(OUTER), point, point | {"geometry": None})
    )
    assert areas(found) == [0, area_of(OUTER), 0, 0]
    assert (
        "feature 1: points and lines have no area, and are left out (2 times in all)" in found.err
    )
    assert cli("area", collection(point)).status == 1


@pytest.mark.parametrize("command", ["project", "convert --from geodetic --to cartesian"])
def test_a_unit_of_a_map_is_carried_by_any_command(cli, command):
    found = cli(f"{command} --format csv", "unit,lat,lon,height\nHr,1,2,0\nm,1,2,0\nNpl,1,2,0\n")
    assert found.status == 0 and [row["unit"] for row in table(found)] == ["Hr", "m", "Npl"]
    assert "not taken for a unit of measure" in found.err


@pytest.mark.parametrize("unit", ["furlongs", "kilometrs"])
def test_an_unknown_unit_of_measure_is_still_refused(cli, unit):
    found = cli("direct", f"lat,lon,azi,s,unit\n1,2,3,4,{unit}\n")
    assert found.status == 1 and "is not known" in found.err


def test_a_label_that_has_the_names_of_columns_is_no_header(cli):
    assert (
        cli("project", "Long Lat Rise,10,20\nB,11,21\n").out == cli("project", "10 20\n11 21\n").out
    )


def test_a_label_is_not_said_to_be_unused(cli):
    found = cli(f"area {LINEAR}", "map_unit,lon,lat\n" + rows(OUTER, "Hr,") + rows(ISLAND, "m,"))
    assert found.err == "triaxmp: each change of 'map_unit' starts a polygon; see --by\n"


@pytest.mark.parametrize("name", ["North unit", "two km", "5 deg"])
def test_a_row_of_data_is_no_row_of_units(cli, name):
    found = cli("project --format csv", f"note,lon,lat,name\nsmooth,20.25,10.5,{name}\n")
    assert [(row["lat"], row["name"]) for row in table(found)] == [("10.5", name)]


@pytest.mark.parametrize(
    ("data", "name"),
    [
        (b"\0\0\x27\x0a" + bytes(96), "shapefile"),
        (b"SQLite format 3\0", "GeoPackage"),
        (b'<?xml version="1.0"?>\n<!-- map -->\n<kml xmlns="x">', "KML"),
        (b'{"type": "Topology", "objects": {"a": {"type": "Polygon"}}}', "TopoJSON"),
        (b'{"features": [{"geometry": {"rings": [[[0, 0]]]}}]}', "Esri JSON"),
        (b"// a map\n" + collection(feature(OUTER)).encode(), "GeoJSON among other text"),
        (b"id,geom\n1,0103000020E6100000" + b"0" * 99, "WKB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_format_that_is_not_read_is_named(cli, data, name):
    found = cli("area", data)
    assert found.status == 2 and name in found.err


def test_an_empty_collection(cli):
    assert cli("area --format csv", collection())[:2] == (0, "area,perimeter,error\n")
    text = "\n".join([collection(), collection(feature(OUTER)), collection()])
    assert areas(cli(f"area {LINEAR}", text)) == [area_of(OUTER)]


@pytest.mark.parametrize("mark", ["", "\x1e"])
@pytest.mark.parametrize("cut", [0, 1, 2])
def test_a_truncated_record_loses_no_other(cli, mark, cut):
    records = [json.dumps(feature(OUTER))] * 3
    records[cut] = records[cut][:-30]
    found = cli(f"area {LINEAR}", "".join(f"{mark}{record}\n" for record in records))
    assert [line.startswith("ERROR") for line in found.out.splitlines()] == [
        n == cut for n in range(3)
    ]
    assert found.status == 1 and f"broken at line {cut + 1}," in found.err


def test_a_truncated_collection_with_a_feature_on_each_line_is_no_sequence(cli):
    line = json.dumps(feature(OUTER))
    found = cli("area", '{"type": "FeatureCollection", "features": [\n' + ",\n".join([line] * 4))
    assert found[:2] == (2, "") and "broken" in found.err


def test_an_id_and_a_property_of_that_name_are_both_kept(cli):
    text = collection(feature(OUTER, id="p", feature="f") | {"id": 7}, feature(OUTER, id="q"))
    first, second = table(cli(f"area {LINEAR} --format csv", text))
    assert (first["id"], first["id_in"], first["feature"], first["feature_in"]) == (
        "7",
        "p",
        "1",
        "f",
    )
    assert (second["id"], second["id_in"]) == ("", "q")


def crs(name):
    return {"type": "name", "properties": {"name": name}}


def test_the_body_comes_from_the_crs(cli):
    found = cli("area --digits 14", (FILES / "mars-crs.geojson").read_bytes())
    assert areas(found) == [2.671626675e9] and "taken from the CRS 'Mars (2015)" in found.err


@pytest.mark.parametrize(
    ("text", "same"),
    [
        (collection(feature(OUTER), crs=crs("IAU_2015:49902")), "mars --system geocentric"),
        (
            collection(feature(OUTER) | {"crs": crs("IAU_2015:49901")}),
            "mars --system geodetic+west",
        ),
        (collection(feature(OUTER), crs={"type": "EPSG", "properties": {"code": 4019}}), "grs80"),
        (f"SRID=4326;{wkt(OUTER)}", "wgs84"),
    ],
    ids=range(4),
)
def test_the_kind_of_latitude_comes_from_the_crs(cli, text, same):
    assert (
        cli("area --digits 16", text).out == cli(f"area --digits 16 --body {same}", wkt(OUTER)).out
    )


@pytest.mark.parametrize(
    ("name", "options", "status", "message"),
    [
        ("IAU_2015:49902", "--body moon", 0, "has the ellipsoid mars"),
        (
            "IAU_2015:49902",
            "--system geodetic",
            0,
            "has the system geocentric, but geodetic is used",
        ),
        ("IAU_2015:49901", "--system geodetic", 0, "has the system geodetic+west, but"),
        ("EPSG:3857", "--body wgs84", 2, "are projected"),
        ("EPSG:4807", "", 2, "in the unit 'grad'"),
        ("EPSG:43260", "", 2, "is not known"),
        ("EPSG:43260", "--body moon", 0, "is not known to pyproj; so it is not used"),
    ],
)
def test_a_crs_is_never_ignored_in_silence(cli, name, options, status, message):
    found = cli(
        f"area --edges linear --digits 5 {options}", collection(feature(OUTER), crs=crs(name))
    )
    assert found.status == status and message in found.err


def test_the_latitudes_of_a_sphere_stay_planetocentric_on_the_true_shape(cli):
    options = "area --body phobos --edges linear --digits 8"
    text = collection(feature(OUTER), crs=crs("IAU_2015:40100"))
    assert cli(options, text).out == cli(f"{options} --system planetocentric", wkt(OUTER)).out
    assert "but geodetic is used" in cli(f"{options} --system geodetic", text).err


def test_the_parts_the_attributes_and_the_crs_of_a_gmt_file(cli):
    shapes = [shapely.MultiPolygon([(OUTER, [HOLE]), (ISLAND, [])]), shapely.Polygon(HOLE)]
    frame = geopandas.GeoDataFrame(
        {"name": ['a|b "c" @H', "d"]}, geometry=shapes, crs="IAU_2015:30100"
    )
    frame.to_file("units.gmt", driver="OGR_GMT")
    found = table(cli("area --input units.gmt --edges linear --digits 12 --format csv"))
    assert [row["name"] for row in found] == ['a|b "c" @H', "d"]
    on_the_unit_sphere = [float(row["area"]) / 1737400**2 for row in found]
    assert on_the_unit_sphere == pytest.approx([HOLED + area_of(ISLAND), area_of(HOLE)], rel=1e-9)


def test_a_geometry_that_is_not_read_does_not_count_as_empty(cli):
    place = feature(OUTER)["geometry"]
    found = cli("area", collection({"type": "Feature", "geometry": None, "place": place}))
    assert found.status == 1 and "JSON-FG" in found.err
    found = cli("area", json.dumps({"geometry": {"0": wkt(OUTER)}}))
    assert found.status == 2 and "not as a cell" in found.err


@pytest.mark.parametrize(("cell", "status"), [("NA", 0), ("None", 0), ("lost", 1)])
def test_a_first_row_without_wkt_is_not_the_header(cli, cell, status):
    found = cli(f"area {LINEAR} --format csv", f'name,WKT\na,{cell}\nb,"{wkt(OUTER)}"\n')
    assert found.status == status and [row["feature"] for row in table(found)] == ["1", "2"]
    assert table(found)[1]["name"] == "b"


@pytest.mark.parametrize(
    "text",
    [collection(), json.dumps(json.loads(collection()), indent=1), json.dumps(feature(OUTER))],
    ids=range(3),
)
def test_geojson_in_place_of_a_table_is_named(cli, text):
    Path("unit.wkt").write_text(wkt(OUTER))
    found = cli(f"contains --region unit.wkt {LINEAR}", text)
    assert found.status == 2 and "the input is GeoJSON" in found.err


def test_options_that_agree_with_the_crs_get_no_note(cli):
    options = "area --body IAU_2015:49900 --system planetocentric"
    assert cli(options, (FILES / "mars-crs.geojson").read_bytes()).err == ""


def test_a_crs_as_the_body_of_any_command(cli):
    found = cli("inverse 10 20 30 40 --body IAU_2015:49902")
    assert found.out == cli("inverse 10 20 30 40 --body mars --system geocentric").out
    assert "the system geocentric is taken from the CRS" in found.err


@pytest.mark.parametrize("command", ["area", "line 0 0 --to 1 1 --points 2 --format geojson"])
def test_greenwich_and_the_major_axis(cli, command):
    text = collection(feature(box(0, 0, 1, 1)))
    found = cli(f"{command} --system geodetic", text)
    assert "from Greenwich" in found.err and "+lon0" in found.err
    assert cli(f"{command} --system geodetic+lon0=-14.93", text).err == ""
    assert cli(f"{command} --system geodetic --body wgs84", text).err == ""


CRATERS = "crater,lon,lat\na,5,5\nb,15,15\nc,105,-5\nd,40,30\ne,0,95\n"


@pytest.fixture
def units(cli):
    features = (
        feature(OUTER, HOLE, name="plains"),
        feature(ISLAND),
        feature(box(40, 0, 50, 30), name="rim"),
    )
    Path("units.json").write_text(collection(*features))
    return f"contains --region units.json {LINEAR}"


@pytest.mark.parametrize("options", ["", "--jobs 2"])
def test_contains_names_the_features_of_each_point(cli, units, options):
    found = cli(f"{units} --format csv {options}", CRATERS)
    assert [
        (row["crater"], row["inside"], row["feature"], row["region"]) for row in table(found)
    ] == [
        ("a", "true", "1", "plains"),
        ("b", "false", "", ""),
        ("c", "true", "2", ""),
        ("d", "true", "1 3", "plains; rim"),
        ("e", "", "", ""),
    ]
    assert found.status == 1 and "line 6: lat = '95'" in found.err


def test_contains_with_values_and_counts(cli, units):
    assert cli(f"{units} 5 5") == (0, "true\n", "") and cli(f"{units} -5 5").out == "false\n"
    assert cli(f"{units} --count", CRATERS).out == "2 plains\n1\n1 rim\n"
    assert table(cli(f"{units} --count --format csv", CRATERS))[2] == {
        "feature": "3",
        "name": "rim",
        "count": "1",
    }


@pytest.mark.parametrize("edges", ["linear", "geodesic"])
def test_the_map_of_contains(cli, units, edges, monkeypatch):
    figures = []
    monkeypatch.setattr("triaxmp.plots.save", lambda figure, path: figures.append(figure))
    cli(f"{units} --edges {edges} --system geodetic+west --plot map.png", CRATERS)
    (axes,) = figures[0].axes
    outer, *_, outside, inside = axes.lines
    assert (list(inside.get_xdata()), list(outside.get_xdata())) == ([5, 105, 40], [15])
    assert (max(outer.get_ydata()) > 31) == (edges == "geodesic") and axes.get_xlim() == (180, -180)


def test_points_are_on_the_body_and_in_the_system_of_the_region(cli):
    Path("unit.json").write_text(collection(feature(OUTER), crs=crs("IAU_2015:49901")))
    command = "contains --region unit.json --edges linear"
    assert cli(command, "5 5\n5 5W\n5 5E\n").out == "true\ntrue\nfalse\n"
    text = "lat,lon,system,body\n5,355,planetographic+east,mars\n5,5,geocentric,\n5,5,,io\n"
    right, other_system, other_body = cli(command, text).out.splitlines()
    assert (
        right == "true" and "the point is geocentric" in other_system and "is on io" in other_body
    )


def test_a_region_in_a_table_of_vertices(cli):
    Path("unit.txt").write_text(rows(OUTER[::-1]))
    command = "contains --region unit.txt --region-columns lon,lat --edges geodesic"
    assert cli(command, "5 35\n35 5\n").out == "true\nfalse\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("0 0", "--region"),
        ("0 0 --region missing", "cannot read 'missing'"),
        ("--region -", "both come from standard input"),
        ("0 0 --region cap.json", "--edges linear"),
        (
            "0 0 --region cap.json --edges linear --output cap.json --format csv",
            "is also the input",
        ),
    ],
)
def test_wrong_calls_of_contains(cli, arguments, message):
    Path("cap.json").write_bytes((FILES / "polar-cap.geojson").read_bytes())
    found = cli(f"contains {arguments}")
    assert found[:2] == (2, "") and message in found.err


def test_contains_resumes_only_with_the_same_region(cli, units, monkeypatch):
    cells, command = Contains.cells, f"{units} --output out.txt"

    def interrupted(problem, record, dms):
        if 2 in record:
            raise KeyboardInterrupt
        return cells(problem, record, dms)

    with monkeypatch.context() as patch:
        patch.setattr(Contains, "cells", interrupted)
        assert cli(command, CRATERS).status == 130
    same = Path("units.json").read_text()
    Path("units.json").write_text(collection(feature(HOLE)))
    assert cli(f"{command} --resume", CRATERS).status == 2
    Path("units.json").write_text(same)
    cli(f"{command} --resume", CRATERS)
    assert Path("out.txt").read_text().split()[:4] == ["true", "false", "true", "true"]
