"""``check`` does not pass what it did not grade. The answers are geographiclib's, or closed forms."""

import csv
import io
import json
import math
from decimal import Decimal
from fractions import Fraction

import pandas
import pytest
from geographiclib.geodesic import Geodesic
from helpers import DATA, TRIAXIAL

import triaxmp as tx

INPUTS = DATA / "inputs"
WGS84, SPHERE = tx.Ellipsoid.named("wgs84"), tx.Ellipsoid(1, 1, 1)
ON_WGS84 = "--body wgs84 --system geodetic --tolerance 1e-6"
PATHS = [
    Geodesic.WGS84.Inverse(*points, Geodesic.ALL)
    for points in ((10, 20, 30, 40), (-50, 0, 20, 130), (40, -70, -41, 109.5))
]
FULL = "lat1 lon1 azi1 lat2 lon2 azi2 s12"
GOOD = "0 0 90 0 0 90 0\n"


def table(names, paths=PATHS):
    return "".join(" ".join(repr(path[name]) for name in names.split()) + "\n" for path in paths)


def graded(rows, **options):
    return tx.check(rows, WGS84, system="geodetic", tolerance="1e-6", **options)


def stated(out):
    lines = out.partition("What was graded")[2].partition("Worst")[0].strip().splitlines()[2:]
    return {item: text.strip() for item, text in (line.split("  ", 1) for line in lines)}


@pytest.mark.parametrize(
    ("file", "status", "expected"),
    [
        ("check-hash-row.csv", 0, {"lines skipped": "2; of these, rows that are commented out: 2"}),
        ("check-wrong-azimuths.csv", 1, {"columns not graded": "none"}),
        (
            "check-back-azimuth.csv",
            0,
            {"columns graded": "az12 as alpha0, az21 as back_alpha1, dist as s"},
        ),
        ("check-all-outputs.csv", 0, {"columns not graded": "a12"}),
        (
            "check-twelve-columns.txt",
            0,
            {"columns graded": "beta1, lam1, alpha1, m12, M12, M21, S12"},
        ),
    ],
)
def test_the_report_says_what_it_rests_on(cli, file, status, expected):
    found = cli(["check", INPUTS / file, *ON_WGS84.split()])
    expected |= {"ellipsoid": "wgs84 (6378137, 6378137, 6356752.31425 m)", "system": "geodetic"}
    assert found.status == status and expected.items() <= stated(found.out).items()


def test_rows_that_differ_are_counted_apart(cli):
    rows = [
        {"body": "io", "system": "geodetic", "lat1": 0, "lon1": 0, "lat2": 0, "lon2": 0, "s": 0},
        {"lat1": 0, "lon1": 0, "lat2": 0, "lon2": 0, "s": 0, "m12": 0, "x1": 5},
    ]
    assert stated(cli("check -", "\n".join(map(json.dumps, rows))).out) == {
        "ellipsoid": "each row's own (1 of 2 rows); earth (6378172, 6378103, 6356753 m) (1 of 2 rows)",
        "system": "geodetic (1 of 2 rows); ellipsoidal (1 of 2 rows)",
        "columns graded": "s, m12 (1 of 2 rows)",
        "columns not graded": "x1",
        "lines skipped": "none",
    }


@pytest.mark.parametrize(
    "failure",
    [
        *(
            (INPUTS / f"check-{name}-first-row.txt").read_text().splitlines()[0]
            for name in ("failed", "overflow")
        ),
        "did not converge",
        "Segmentation fault",
        "no solution found",
        "nan nan nan nan nan nan nan",
        "10 20 30 ****************************",
        "***** ***** ***** ***** ***** ***** *****",
        "10 20 30",
        "#NUM! 0 90 0 0 90 0",
    ],
)
@pytest.mark.parametrize("place", range(3))
def test_a_failed_row_counts_wherever_it_stands(cli, failure, place):
    lines = [GOOD, GOOD]
    lines.insert(place, failure + "\n")
    status, out, _ = cli("check - --tolerance 1e-9 --format csv", "".join(lines))
    verdicts = [row["verdict"] for row in csv.DictReader(io.StringIO(out))]
    assert status == 1 and verdicts == ["fail" if line != GOOD else "pass" for line in lines]


def test_a_failure_above_the_header_counts_and_a_title_is_named(cli):
    assert cli("check -", f"ERROR: no memory\n{FULL}\n{GOOD}").status == 1
    status, out, _ = cli("check -", f"Results of our program\n\n# by us\n{GOOD}# end\n")
    assert status == 0 and stated(out)["lines skipped"] == "1, 3, 5"


@pytest.mark.parametrize("problem", ["direct", "inverse"])
@pytest.mark.parametrize(
    ("names", "spoiled"),
    [
        (f"{FULL} a12 m12 M12 M21 S12", ("m12", "M12", "M21", "S12")),  # GeodSolve -f
        (f"{FULL} a12 m12 S12", ("m12", "S12")),  # GeodTest
        (f"{FULL} m12 M12 M21", ("m12", "M12", "M21")),  # Geod3Test
    ],
)
def test_geographiclibs_files_as_they_are(names, spoiled, problem):
    assert graded(io.StringIO(table(names)), problem=problem).passed
    for name in spoiled:
        error = 1e-3 * 6378137.0 ** {"m12": 0, "S12": 1}.get(name, -1)
        paths = [PATHS[0] | {name: PATHS[0][name] + error}, *PATHS[1:]]
        (row,) = graded(io.StringIO(table(names, paths)), problem=problem).beyond_tolerance
        assert row.line == 1 and abs(row.miss - Decimal("1e-3")) < 1e-8 and row.length_error < 1e-8


@pytest.mark.parametrize(
    "start",
    [
        (10, 20, 0, 15e6),
        (90, 30, 50, 3e6),
        (-20, 170, 70, -75e6),
        (40, 0, -1e-14, 8e6),
        (0, 0, 90, 5e6),
    ],
)
def test_areas_over_poles_and_round_the_body(start):
    row = Geodesic.WGS84.Direct(*start, Geodesic.ALL)
    short = {name: row[name] for name in "lat1 lon1 azi1 s12 lat2 lon2 S12".split()}
    report = graded([short, short | {"S12": row["S12"] + 1000}], problem="direct")
    assert [row.line for row in report.beyond_tolerance] == [2]
    assert abs(report.maximum("area_error") - 1000) < 1 and "area error" in str(report)
    assert "area_error" in report.all_rows().columns


def test_a_pole_may_be_passed_on_either_side():
    row = Geodesic.WGS84.Direct(10, 20, 0, 15e6, Geodesic.ALL)
    assert graded([row, row | {"S12": -row["S12"]}], problem="direct").passed


def test_an_area_is_graded_only_where_it_is_defined():
    row = {"lat1": 0, "lon1": 0, "lat2": 0, "lon2": 1, "s12": 1, "S12": 5}
    assert tx.check([row]).scope.not_graded == ("S12",)
    wrong = Geodesic.WGS84.Inverse(10, 0, 20, 30, Geodesic.ALL)
    assert not graded([wrong | {"S12": wrong["S12"] + 510065621724088.4 / 2}]).passed


def test_scales_of_either_shortest_path_are_right():
    path = Geodesic.WGS84.Inverse(30, 0, -30, 179.8, Geodesic.ALL)
    row = {name: path[name] for name in "lat1 lon1 lat2 lon2 s12 M12 M21".split()}
    assert abs(row["M12"] - row["M21"]) > 1e-4
    assert graded([row, row | {"M12": row["M21"], "M21": row["M12"]}]).passed
    assert not graded([row | {"M12": row["M21"]}]).passed


@pytest.mark.parametrize("name", ["az21", "back_azimuth", "baz", "Reverse bearing (deg)"])
@pytest.mark.parametrize("order", [FULL, "lat1 lon1 lat2 lon2 s12 azi1 azi2"])
def test_back_azimuths(name, order):
    def rows(turn):
        return [
            {**{k: p[k] for k in order.split() if k != "azi2"}, name: p["azi2"] + turn}
            for p in PATHS
        ]

    assert graded(rows(180)).passed
    wrong = graded(rows(0))
    assert len(wrong.beyond_tolerance) == 3 and "a forward azimuth" in wrong.hint


def test_an_azimuth_is_graded_beside_a_cartesian_end():
    row = {"lat": 0, "lon": 0, "azi": 90, "s": 1, "x1": math.cos(1), "y1": math.sin(1), "z1": 0}
    report = tx.check([row | {"azi2": 90}, row | {"azi2": 91}], SPHERE, tolerance="1e-12")
    assert [report.verdict(row) for row in report.rows] == ["pass", "fail"]


def test_the_tolerance_applies_to_the_miss_which_is_shown(cli):
    """The length is right, and one degree of azimuth misses by sin(1)·π/180."""
    text = f"lat1 lon1 lat2 lon2 s azi1\n0 0 0 {math.degrees(1)} 1 91\n"
    command = "check - --axes 1 1 1 --tolerance"
    assert [cli(f"{command} {t}", text).status for t in ("0.01469", "0.01468")] == [0, 1]
    row = json.loads(cli(f"{command} 0.01 --format jsonl", text).out)
    assert (row["miss"], row["verdict"]) == ("1.47e-2", "fail") and float(
        row["length_error"]
    ) < 1e-15
    assert cli(f"{command} 0.01", text).out.count("1.47e-2") == 3


def test_units_are_converted():
    rows = [
        {f"{k}_rad": math.radians(p[k]) for k in FULL.split()[:-1]} | {"s12_km": p["s12"] / 1000}
        for p in PATHS
    ]
    assert graded(rows).passed and graded(rows, problem="inverse").passed


def test_hints(cli):
    def hint(text, options):
        return cli(f"check - {options}", text).out.partition("Hint: ")[2].partition("\n")[0]

    other_earth = hint((INPUTS / "check-other-earth.txt").read_text(), "")
    assert "6378172 6378102 6356752" in other_earth
    assert hint(table(FULL), "--body wgs84").endswith(
        "with the geodetic system, --system geodetic."
    )
    assert "--body wgs84, and the geodetic system" in hint(table(FULL), "")
    turned = [path | {"azi2": path["azi2"] - 180} for path in PATHS]
    assert "with a back azimuth" in hint(table(FULL, turned), ON_WGS84)
    line = tx.line(TRIAXIAL, 90, 0, 70, digits=20)
    end = " ".join(map(line.at(1).text, ("beta", "lam", "alpha")))
    assert "with half angles" in hint(
        f"90 0 {line.at('1e-60').text('alpha')} {end} 1", "--axes 3 2 1"
    )
    assert hint(table(FULL), ON_WGS84) == hint("1 2 3 4 5 6 7\n", "") == ""
    assert "--system geodetic" in cli("check - --body wgs84 --format csv", table(FULL)).err


def test_open_files_and_mappings(tmp_path):
    path = tmp_path / "theirs.txt"
    path.write_text(f"{FULL}\n{table(FULL)}")
    expected = [row.miss for row in graded(path).rows]
    rows = [{name: answer[name] for name in FULL.split()} for answer in PATHS]
    with path.open() as text, path.open("rb") as binary, path.open() as again:
        for source in (
            text,
            binary,
            csv.DictReader(again, delimiter=" "),
            path.read_text().splitlines(),
            iter(rows),
            [{name: Fraction(str(value)) for name, value in row.items()} for row in rows],
            pandas.DataFrame(rows),
        ):
            assert [row.miss for row in graded(source).rows] == expected
    report = graded(
        [{"lat1": 1}, *PATHS, PATHS[0] | {"s12": math.nan}, PATHS[0] | {"s12": None}, 7]
    )
    assert len(report.rows) == 3 and [failure.line for failure in report.failures] == [1, 5, 6, 7]


@pytest.mark.parametrize(
    "source",
    [7, [], [{"p": 1}], {"lat": 1}, b"1 2", io.TextIOWrapper(io.BytesIO(b"\xff"), "ascii")],
)
def test_wrong_sources(source):
    with pytest.raises(tx.InputError):
        tx.check(source)


def test_a_report_without_a_graded_row_does_not_replace_a_good_one(cli, tmp_path):
    (tmp_path / "report.txt").write_text("precious")
    status, _, err = cli("check - --output report.txt", "95 0 90 0 0 90 0\n")
    assert status == 1 and "left as it was" in err
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {
        "report.txt": "precious"
    }
