"""The options for senses, orders and forms of angles, and the commands line and project."""

import json
import sys

import pytest
from helpers import real, ten
from mpmath import mp

UNIT = "--axes 1 1 1 --digits 8"
QUARTER = "1.57079632679489661923"


def test_degrees_minutes_and_seconds(cli):
    assert cli(
        f"convert --from geodetic --to geodetic -0.5125 179.99999999999 {UNIT} --dms"
    ).out == ("-0:30:45.000 180:00:00.000 0.00000000\n")
    assert cli(f"inverse 0 0 0 -10 {UNIT} --dms --system planetocentric").out == (
        "270:00:00.000 270:00:00.000 0.174532925\n"
    )


def test_longitude_first(cli):
    wanted = "110.000000 0.000000 90.000000\n"
    assert cli(f"direct 20 0 90 {QUARTER} {UNIT} --lon-first").out == wanted
    assert cli(f"direct 0N 20E 90 {QUARTER} {UNIT} --lon-first").out == wanted
    assert cli(f"direct {UNIT} --lon-first", f"20 0 90 {QUARTER}\n").out == wanted
    assert cli(f"direct {UNIT} --lon-first", f"lat lon azi s\n0 20 90 {QUARTER}\n").out == wanted
    assert cli(f"line 20 0 --to 110 0 --points 2 {UNIT} --lon-first").out.endswith(wanted)
    table = cli(f"direct 20 0 90 {QUARTER} {UNIT} --lon-first --format csv").out.split()
    assert table[0].startswith("lam0,beta0,alpha0,s,lam1,beta1,")
    assert table[1].startswith(f"20,0,90,{QUARTER},110.000000,0.000000,")


def test_the_seven_columns(cli):
    assert (
        cli(f"direct 0 20 90 {QUARTER} {UNIT} --full").out
        == f"0 20 90 0.000000 110.000000 90.000000 {QUARTER}\n"
    )
    assert (
        cli(f"inverse 0 20 0 110 {UNIT} --full").out
        == "0 20 90.000000 0 110 90.000000 1.57079633\n"
    )


@pytest.mark.parametrize(
    ("command", "shared"),
    [
        ("direct 10 20 3 30 --unroll", ""),
        ("line 10 20 80 -30 --points 5 --unroll --dms", "--system planetographic+west --lon-first"),
        ("line 10 20 --to -30 140 --points 3", "--system parametric+x-pole+lon0=10"),
        ("inverse 90 0 -30 1/3", "--system ellipsoidal+half-angle"),
    ],
)
def test_check_reads_them_back(cli, command, shared):
    answers = cli(f"{command} {shared} --axes 3 2 1 --full --digits 20").out
    check = f"check - {shared} --axes 3 2 1 --tolerance 1e-18"
    assert cli(check, answers).status == 0
    *others, last = answers.splitlines()
    spoilt = last.split()
    spoilt[4] = spoilt[3]
    assert cli(check, "\n".join([*others, " ".join(spoilt)])).status == 1


def test_check_sees_the_other_sense(cli):
    answers = cli(
        "line 10 20 30 9000 --points 3 --body phobos --system geodetic+west --full --digits 14"
    ).out
    assert "--system geodetic+west" in cli("check - --body phobos --system geodetic", answers).out


@pytest.mark.parametrize("system", ["geodetic", "geodetic+west"])
@pytest.mark.parametrize(
    "table",
    ["lat,lon_west\n10,20", "lat,lon_east\n10,-20", "lat,lon\n10,20W", "lat,lon,EW\n10,20,W"],
)
def test_a_sense_in_a_table_is_not_turned_twice(cli, table, system):
    assert cli(f"convert --from {system} --to geodetic {UNIT}", table) == (
        0,
        "10.000000 -20.000000 0.00000000\n",
        "",
    )


def test_a_system_column(cli):
    table = "lat,lon,system\n0,90,planetographic+west\n0,90,geodetic+x-pole+lon0=90\n"
    assert (
        cli("convert --from geodetic --to cartesian --axes 3 2 1 --digits 1", table).out
        == "0.0 -2.0 0.0\n0.0 0.0 -1.0\n"
    )


def test_a_direction(cli):
    assert (
        cli("convert --from geodetic --to cartesian --direction 0 0 90 --axes 3 2 1 --digits 1").out
        == "3.0 0.0 0.0 0.0 1.0 0.0\n"
    )
    assert (
        cli(
            "convert --from cartesian --to geodetic --direction 3 0 0 5 0 -1 --axes 3 2 1 --digits 2"
        ).out
        == "0 0 0.00 180\n"
    )


@pytest.mark.parametrize(
    ("options", "is_terminal", "is_noted"),
    [
        ("--body wgs84", True, True),
        ("--body wgs84", False, False),
        ("--body wgs84 --system ellipsoidal", True, False),
        ("--body phobos", True, False),
        ("--body moon", True, False),
    ],
)
def test_the_note_on_a_named_spheroid(cli, monkeypatch, options, is_terminal, is_noted):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    for command in ("inverse 40 -74 49 2", "line 40 -74 --to 49 2 --points 2"):
        assert cli(f"{command} {options}").err.count("not geodetic") == is_noted


@pytest.mark.parametrize("how", ["--distances 0.5,-1,7", "--input -"])
def test_a_list_of_distances(cli, how):
    out = cli(f"line 0 0 90 {how} --axes 1 1 1 --digits 20 --unroll", "distance\n0.5\n-1\n7\n").out
    for row, s in zip(out.splitlines(), (0.5, -1, 7), strict=True):
        assert abs(mp.radians(real(row.split()[1])) - s) < ten(-20)


def geometry(cli, course, system="geodetic"):
    out = cli(f"line {course} --axes 1 1 1 --digits 20 --system {system} --format geojson").out
    return json.loads(out, parse_float=real)["geometry"]


@pytest.mark.parametrize(
    ("course", "system"),
    [("10 170 --to 40 -160", "geodetic"), ("10 190 --to 40 160", "planetographic+west")],
)
def test_geojson_is_cut_at_the_antimeridian(cli, course, system):
    found = geometry(cli, f"{course} --points 2", system)
    (first, cut), (resumed, last) = found["coordinates"]
    assert (found["type"], first, last) == ("MultiLineString", [170, 10], [-160, 40])
    assert (cut[0], resumed) == (180, [-180, cut[1]])
    ten_, twenty, thirty, forty = (mp.radians(10 * k) for k in (1, 2, 3, 4))
    slope = (mp.tan(ten_) * mp.sin(twenty) + mp.tan(forty) * mp.sin(ten_)) / mp.sin(thirty)
    assert abs(mp.radians(cut[1]) - mp.atan(slope)) < ten(-20)


def test_other_geojson_shapes(cli, tmp_path):
    assert geometry(cli, "0 170 --to 0 180 --points 3") == {
        "type": "LineString",
        "coordinates": [[170, 0], [175, 0], [180, 0]],
    }
    assert geometry(cli, "0 180 --to 0 -170 --points 2")["coordinates"] == [[-180, 0], [-170, 0]]
    assert geometry(cli, "5 6 90 --distances 0") == {"type": "Point", "coordinates": [6, 5]}
    assert len(geometry(cli, "0 0 -90 20 --points 2")["coordinates"]) == 4
    assert geometry(cli, "80 10 --to 80 -170 --points 2")["coordinates"] == [
        [[10, 80], [10, 90], [180, 90]],
        [[-180, 90], [-170, 90], [-170, 80]],
    ]
    cli("line 0 0 90 1 --system geocentric --output path.geojson")
    feature = json.loads((tmp_path / "path.geojson").read_text())
    assert feature["type"] == "Feature"
    assert list(map(real, feature["properties"]["semi_axes"])) == [6378172, 6378103, 6356753]


def test_project(cli):
    assert cli(f"project 45 180 {UNIT}").out == "1.57079633 0.88137359 1.41421356\n"
    assert (
        cli(f"project --reverse {UNIT}", "x,y\n-1.570796327,0\n").out
        == "0.000000 0.000000 1.00000000\n"
    )


@pytest.mark.parametrize(
    "command",
    [
        "line 10 20 --to -30 140 --axes 3 2 1",
        "line 10 20 30 --distances 1,9 --axes 3 1 1 --projection",
        "project 10 20 --body phobos --system planetographic+west",
    ],
)
def test_plots(cli, tmp_path, command):
    assert cli(f"{command} --digits 5 --plot picture.svg").status == 0
    picture = (tmp_path / "picture.svg").read_text("utf-8")
    assert "start" in picture
    assert ("graticule" in picture) == ("project" in command)


@pytest.mark.parametrize("command", ["direct", "line", "convert", "project", "check"])
def test_help_is_grouped_and_short(cli, command):
    out = cli(f"{command} --help").out
    assert "\nEllipsoid:\n" in out
    assert out.count("\n") < 80


@pytest.mark.parametrize(
    "table",
    [
        "500",
        "s_km\n0.5",
        "distance,\n500,",
        "Stop,Distance (km)\nA,0.5",
        "id;s\n1;500,0",
        "# s [km]\n0.5",
        '{"s": 500}',
    ],
)
def test_tables_of_distances(cli, table):
    assert cli("line 0 0 90 --input - --digits 8 --full", table).out.split()[-1] == "500.0"


@pytest.mark.parametrize("points", [2, 3, 4])
def test_geojson_goes_through_a_pole(cli, points):
    drawn = geometry(cli, f"50 -68 --to 50 112 --points {points}")["coordinates"]
    middle = len(drawn) // 2
    assert drawn[middle - 1 : middle + 1] == [[-68, 90], [112, 90]]
    assert [lon for lon, _ in drawn] == [-68] * middle + [112] * middle


def test_geojson_from_a_pole_follows_its_meridian(cli):
    drawn = geometry(cli, "-90 0 --to 10 50 --points 2")["coordinates"]
    assert drawn == [[0, -90], [50, -90], [50, 10]]


def test_unrolled_geojson_is_one_line(cli):
    assert geometry(cli, "0 170 --to 0 -170 --points 3 --unroll") == {
        "type": "LineString",
        "coordinates": [[170, 0], [180, 0], [190, 0]],
    }


@pytest.mark.parametrize(
    ("command", "table", "said"),
    [
        ("direct 1", "", "expected 4 values (beta0 lam0 alpha0 s), but found 1\n"),
        ("check - --tolerance 0", "1 2 3 4 5 6 7", "1 answer to"),
        ("check -", "1 2 3 4 5 6 7\nERROR", "1 row could not be graded, and fails: line 2."),
        ("tables 14 --steps 1 --precision 1", "", "1 RK4 step."),
    ],
)
def test_counts_have_the_right_number(cli, command, table, said):
    _, out, err = cli(command, table)
    assert said in out + err
