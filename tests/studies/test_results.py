"""The results of the studies and of ``check`` as tables, DataFrames and figures."""

import io
import json
import pickle
from decimal import Decimal
from fractions import Fraction

import matplotlib.figure
import pandas as pd
import pytest
from helpers import SPHERE

import triaxmp as tx

ROUND = {"ellipsoid": SPHERE, "system": "geodetic"}
LONG = "0.123456789012345678901234567890123456789"


def too_high(lat, lon, height):
    """On the x axis it is wrong by 1/1024, which has seven digits."""
    assert height < 10, "<too high>"
    return 5 + height + 2**-10, 0, 0


def test_a_sweep_keeps_the_digits_of_its_errors_and_cases_in_a_csv_file():
    result = tx.sweep("to-cartesian", "quad", methods=too_high, cases=[(0, 0, LONG)], **ROUND)
    stored = pd.read_csv(io.StringIO(result.to_dataframe().to_csv()), dtype=str)
    assert abs(Decimal(stored["error"][0]) - Decimal("0.0009765625")) <= Decimal("5e-10")
    assert stored["worst_case"][0] == f"0 0 {LONG}"
    assert result.to_dataframe(floats=True)["error"].dtype == "float64"
    assert result.table().to_dataframe()["error"][0] == Decimal("9.77e-4")


def test_an_error_below_the_range_of_floats_is_kept():
    result = tx.sweep("formula", 400, methods=lambda x, ctx: x / 3, cases=[1])
    assert Decimal("1e-403") < result.to_dataframe()["error"][0] < Decimal("1e-400")


def test_a_failure_is_in_the_frame_and_escaped_in_the_html():
    result = tx.sweep("to-cartesian", methods=too_high, cases=[(0, 0, 1), (0, 0, 11)], **ROUND)
    (row,) = result.to_dataframe().to_dict("records")
    assert (row["error"], row["failures"], row["worst_case"]) == (None, 1, "0 0 11")
    assert "<too high>" in row["failure"] and "&lt;too high&gt;" in result._repr_html_()
    assert ">0 0 11<" in result.rows[0]._repr_html_()


def test_a_map_has_every_point_in_its_frame_and_the_worst_in_its_table():
    errors = tx.studies.error_map("exact", decades=1)
    rows = errors.to_dataframe().itertuples()
    assert {(Fraction(row.beta), Fraction(row.lam)): row.error for row in rows} == errors.errors
    assert errors._repr_html_().count("<tr>") == 11


def test_a_report_has_its_failures_in_the_frame():
    rows = [{"lat1": 0, "lon1": 0, "lat2": 0, "lon2": 0, "s12": s} for s in ("0.123456", "-1")]
    frame = tx.check(rows, SPHERE, tolerance=1).to_dataframe()
    assert list(frame["miss"]) == [Decimal("0.123456"), None]
    assert list(frame["verdict"]) == ["pass", "fail"] and "negative" in frame["error"][1]


def test_the_bits_needed_are_still_an_integer():
    bits = tx.studies.bits_needed("formula", lambda x, ctx: x / 3, "1e-6", cases=[1])
    # With n bits, the relative error of a third is 2^-(n+1).
    assert (bits, str(bits), f"{bits}b", repr(bits), json.dumps(bits)) == (
        19,
        "19",
        "19b",
        "19",
        "19",
    )
    assert float(bits.error) == pytest.approx(2**-20, rel=1e-5)
    assert float(bits.with_one_bit_fewer) == pytest.approx(2**-19, rel=1e-5)
    assert pickle.loads(pickle.dumps(bits)).table() == bits.table()


def test_the_papers_tables_are_still_a_list():
    cells = tx.studies.Reproduction([14], precisions=18, steps=10).run()
    assert isinstance(cells, list)
    assert list(cells.to_dataframe()["paper"]) == [Decimal(cell.paper) for cell in cells]


def test_a_plot_is_returned_or_else_saved(tmp_path):
    sweep = tx.sweep("conversion", 15, methods="exact", cases=[(30, 40)])
    for result in (sweep, tx.studies.error_map("exact", decades=1)):
        assert isinstance(result.plot(), matplotlib.figure.Figure)
    assert sweep.plot(tmp_path / "a.svg") is None and b"<svg" in (tmp_path / "a.svg").read_bytes()
