"""Records in a notebook: HTML tables, DataFrames and floats."""

import io
import math
import pickle
import sys
from decimal import Decimal
from fractions import Fraction
from xml.etree import ElementTree

import gmpy2
import numpy
import pandas
import pytest
from mpmath import mp

import triaxmp as tx
from triaxmp.display import data_frame, html_table, nearest_float

SPHERE = tx.Ellipsoid(1, 1, 1)
BODY = tx.Ellipsoid(3, 2, 1)
HALF_PI = "1.5707963267948966192313216916397514420986"
NORTH = "POLYGON ((0 0, 360 0, 360 90, 0 90))"


def rows_of(html):
    """The text of each cell. The parser refuses markup that is not well formed."""
    rows = ElementTree.fromstring(html).iter("tr")
    return [[cell.text or "" for cell in row] for row in rows]


def fields_of(result):
    return {name: (value, unit) for name, value, unit in rows_of(result._repr_html_())[1:]}


def test_a_table_escapes_all_its_text():
    text = '<b>&"$x$</td>'
    html = html_table([text], [[text], [None]], units=[text], caption=text, notes=[text])
    assert rows_of(html) == [[text], [text], [text], [""]]
    paragraphs = ElementTree.fromstring(html).iter("p")
    assert ["".join(paragraph.itertext()) for paragraph in paragraphs] == [text, text]


def test_a_long_table_shows_its_ends():
    rows = rows_of(html_table(["n"], range(1000), cells_of=lambda n: [n]))
    assert [row[0] for row in rows[10:13]] == ["9", "… 980 of 1,000 rows are not shown", "990"]
    assert rows[-1] == ["999"]
    assert len(rows_of(html_table(["n"], [[1]] * 1000, most_rows=None))) == 1001


@pytest.mark.parametrize("solve", [tx.inverse, tx.between, tx.proved.inverse])
def test_a_record_shows_its_digits_and_units(solve):
    shown = fields_of(solve(SPHERE, 0, 0, 0, 90, digits=40))
    assert shown["s"] == (HALF_PI, "unit of the axes")
    assert shown["alpha0"] == ("90." + "0" * 38, "degrees")
    assert shown["unique"] == ("True", "")


def test_vectors_and_inner_records_get_a_row_for_each_value():
    nearest = fields_of(tx.between(SPHERE, 0, 0, 0, 90, digits=4).nearest(10, 30))
    assert nearest["point_lam"] == ("30.00", "degrees")
    assert nearest["point_direction_x"] == ("-0.5000", "")
    fit = fields_of(tx.paper.least_squares_conversion(BODY, 0, "2.01", 0, precision=15))
    assert fit["residuals_1"] == ("-1.00e-2", "unit of the axes")
    assert fit["covariance_1_1"][1] == "rad²"
    assert fields_of(tx.paper.direct(BODY, 10, 20, 30, 1, steps=9))["beta"][1] == "degrees"


def test_ellipsoids_and_regions_display():
    axes = rows_of(tx.Ellipsoid.from_squares(2, 1, "1/9")._repr_html_())
    assert axes[1:] == [
        ["ax", "√(2) ≈ 1.414213562373095", "x"],
        ["ay", "1", "y"],
        ["b", "1/3 ≈ 0.33333333333333333", "z"],
    ]
    north = tx.region(SPHERE, NORTH, edges="linear", digits=8)
    assert fields_of(north)["area"] == ("6.28318531", "(unit of the axes)²")
    assert tx.to_dataframe(north)["area"][0] == Decimal("6.28318531")
    assert north.as_floats()["area"] == pytest.approx(2 * math.pi, abs=1e-8)


def test_samples_are_lists_that_display_as_tables():
    points = tx.between(SPHERE, 0, 0, 0, 90, digits=40).sample(3)
    names, units, *rows = rows_of(points[1:]._repr_html_())
    assert (names[1], units[1], rows[1][1]) == ("s", "unit of the axes", HALF_PI)
    assert points == list(points) == pickle.loads(pickle.dumps(points))
    assert repr(points) == repr(list(points))
    for others in ([], [1], [points[0], "text"]):
        assert tx.RecordList(others)._repr_html_() is None


def columns_shown(items):
    names, *rows = rows_of(tx.RecordList(items)._repr_html_())
    return dict(zip(names, zip(*rows, strict=True), strict=True))


def test_a_list_shows_any_kind_of_row():
    mixed = columns_shown([tx.to_cartesian(SPHERE, 0, 0, digits=1), tx.bodies()["phobos"]])
    assert mixed["x"][1:] == ("1.0", "") and mixed["naif"][1:] == ("", "401")
    assert columns_shown(list(tx.paper.points([1]))[:2])["beta"][0] == "5"
    assert len(columns_shown(tx.studies.hard_cases("geodesics", BODY, 3))[""]) == 3
    assert 401 in list(tx.to_dataframe(tx.bodies().values())["naif"])


def test_the_rows_of_a_report_display_and_give_floats():
    report = tx.check([{"lat1": 0, "lon1": 0, "lat2": 0, "lon2": 90, "s12": 2}], SPHERE)
    assert columns_shown(report.rows)["miss"] == ("0.429204",)
    assert report.rows[0]._repr_html_() == tx.RecordList(report.rows)._repr_html_()
    numpy.testing.assert_allclose(report.rows[0].as_floats()["miss"], 2 - math.pi / 2, rtol=1e-6)
    assert tx.to_dataframe(report).equals(report.to_dataframe())


def test_the_rows_of_a_sweep_keep_their_failures():
    def position(lat, lon, height):
        return 1.25, 0, 0 / (lon - 90)

    sweep = tx.sweep("to-cartesian", methods=position, ellipsoid=SPHERE, cases=[(0, 0), (0, 90)])
    for given in (sweep, sweep.rows, sweep.rows[0], tx.RecordList(sweep.rows)):
        (row,) = tx.to_dataframe(given, floats=True).to_dict("records")
        assert (row["failures"], row["largest_error"], row["best_possible"]) == (1, 0.25, 0)
        assert row["worst_case"].startswith("0 90") and "ZeroDivisionError" in row["failure"]
    assert columns_shown(sweep.rows)["failures"] == ("1",)
    floats = sweep.rows[0].as_floats()
    assert floats["error"] is None
    numpy.testing.assert_allclose([floats["largest_error"], floats["best_possible"]], [0.25, 0])
    with pytest.raises(tx.InputError, match="a Sweep is a whole table"):
        tx.to_dataframe([sweep])


def test_a_zero_is_written_plainly():
    assert tx.to_dataframe(tx.to_cartesian(SPHERE, 0, 0)).to_csv().split()[1].endswith(",0,0")


def test_a_list_shows_the_columns_that_only_some_records_have():
    umbilic = tx.paper.to_cartesian(BODY, 90, 0)
    singular = tx.paper.least_squares_conversion(BODY, *umbilic)
    singular = tx.records.replace_fields(singular, covariance=None)
    regular = tx.paper.least_squares_conversion(BODY, 0, "2.01", 0)
    names, _, *rows = rows_of(tx.RecordList([singular, regular, singular])._repr_html_())
    assert [bool(row[names.index("covariance_0_0")]) for row in rows] == [False, True, False]


def test_a_dataframe_keeps_every_digit():
    points = tx.line(BODY, 31, 47, 55, digits=80).sample(2, 3)
    with mp.workdps(3):
        frame = points.to_dataframe()
    read = pandas.read_csv(io.StringIO(frame.to_csv()), dtype=str)
    assert list(read["x"]) == [point.text("x") for point in points]
    assert list(read["direction_z"]) == [point.as_dict()["direction"][2] for point in points]
    again = tx.to_cartesian(BODY, frame["beta"][2], frame["lam"][2], digits=80)
    assert abs(again.x - points[2].x) < 1e-78


def test_a_dataframe_takes_any_result():
    assert list(tx.to_dataframe(tx.to_cartesian(SPHERE, 0, 90)).iloc[0]) == [0, 1, 0]
    steps = tx.to_dataframe(tx.paper.trace(BODY, 10, 20, 30, 1, steps=4), floats=True)
    assert list(steps["step"]) == [0, 1, 2, 3, 4]
    assert steps["s"].dtype == float and list(steps["s"]) == [0, 0.25, 0.5, 0.75, 1]
    assert tx.to_dataframe(tx.paper.points([7]))["beta"].min() == Decimal("1e-14")
    assert tx.to_dataframe([]).empty
    with pytest.raises(tx.InputError, match="None is not a result of triaxmp"):
        tx.to_dataframe([None])


def test_array_results_get_a_row_for_each_element():
    ends = tx.to_dataframe(tx.arrays.direct(SPHERE, 0, 0, [[0], [90]], [0.0, 1.0]))
    assert list(ends["lam"]) == pytest.approx([0, 0, 0, math.degrees(1)])
    assert list(ends["direction_z"]) == pytest.approx([1, math.cos(1), 0, 0])
    point = tx.to_dataframe(tx.arrays.to_cartesian(BODY, 0, 90))
    assert point.to_dict("list") == {"x": [0], "y": [2], "z": [0]}


def test_other_numbers_go_into_a_dataframe_exactly():
    row = {"binary": mp.mpf(0.1), "ratio": gmpy2.mpq(1, 3), "huge": gmpy2.inf(), "text": "1"}
    cells = list(data_frame([row]).iloc[0])
    assert cells == [Decimal.from_float(0.1), Fraction(1, 3), Decimal("inf"), "1"]
    assert list(data_frame([row], floats=True).iloc[0]) == [0.1, 1 / 3, math.inf, "1"]


def test_a_dataframe_without_pandas_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        tx.to_dataframe([])


def test_floats_suit_numpy_in_any_context():
    end = tx.direct(SPHERE, 0, 0, 90, 1)
    with gmpy2.context(precision=7, round=gmpy2.RoundUp, trap_inexact=True, emax=20, emin=-20):
        floats = end.as_floats()
    assert floats["lon"] == floats["lam"] == 57.29577951308232
    numpy.testing.assert_allclose(floats["direction"], [-math.sin(1), math.cos(1), 0], atol=3e-16)


def test_floats_are_rounded_once():
    above_a_tie = Fraction(1, 2**53) + Fraction(1, 2**150)
    assert tx.direct(SPHERE, 0, 0, 0, 1 + above_a_tie, digits=50).as_floats()["s"] == 1 + 2**-52
    # Rounding to 53 bits first would land on the tie between two subnormal floats.
    assert nearest_float(Fraction(5, 2**1075) + Fraction(1, 2**1200)) == 3 * 2**-1074


def test_an_unproved_field_is_nan():
    proved = tx.proved.inverse(SPHERE, 0, 0, 0, 90)
    unproved = tx.records.replace_fields(proved, unproved=("alpha0", "alpha1"))
    assert unproved.as_floats()["s"] == math.pi / 2
    assert math.isnan(unproved.as_floats()["alpha0"])
    assert tx.to_dataframe(unproved)["alpha1"][0].is_nan()
    assert fields_of(unproved)["unproved"][0] == "alpha0, alpha1"
    assert f"<p>{proved.statement}</p>" in proved._repr_html_()


def test_a_body_is_not_shown_only_as_a_ratio():
    b = rows_of(tx.Ellipsoid.named("wgs84")._repr_html_())[3][1]
    assert " ≈ 6356752.314245179" in b
