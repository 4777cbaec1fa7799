"""``testset`` for a program that has its own system of angles, and reads floats."""

import csv
import io
from fractions import Fraction

import numpy as np
import pytest
from helpers import TRIAXIAL, gap, real, xyz

import triaxmp as tx

QUESTIONS = {
    "points": ("lat", "lon", "height"),
    "geodesics": ("beta0", "lam0", "alpha0", "s"),
    "pairs": ("beta0", "lam0", "beta1", "lam1"),
}
SMALL = "--axes 3 2 1 --count 12 --digits 20"


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


@pytest.mark.parametrize("kind", QUESTIONS)
@pytest.mark.parametrize(
    ("inputs", "system"), [("float64", "ellipsoidal"), ("float32", "planetographic+west")]
)
def test_inputs_are_floats_and_the_answers_belong_to_them(cli, kind, inputs, system):
    status, text, err = cli(f"testset {kind} {SMALL} --inputs {inputs} --system {system}")
    assert (status, err) == (0, "")
    cells = [row[field] for row in rows_of(text) for field in QUESTIONS[kind]]
    assert len(cells) == 12 * len(QUESTIONS[kind])
    assert all(Fraction(cell) == float(np.dtype(inputs).type(cell)) for cell in cells)
    for option in ("", f"--inputs {inputs}"):
        assert cli(f"check - --tolerance 1e-18 {option}", text).status == 0


@pytest.mark.parametrize("system", ["ellipsoidal", "geodetic+360"])
def test_antipodes_stay_exact(cli, system):
    text = cli(
        f"testset pairs --axes 3 2 1 --count 44 --digits 3 --inputs float32 --system {system}"
    )
    rows = [row for row in rows_of(text.out) if row["case"] == "antipodes"]
    assert len(rows) == 4
    for row in rows:
        assert abs(Fraction(row["lam1"]) - Fraction(row["lam0"])) == 180
        assert Fraction(row["beta1"]) == -Fraction(row["beta0"])


@pytest.mark.parametrize(
    "system", ["geodetic", "geocentric+x-pole", "ellipsoidal+half-angle+west+lon0=10"]
)
def test_another_system_names_the_same_geodesics(cli, system):
    usual = rows_of(cli(f"testset geodesics {SMALL}").out)
    other = rows_of(cli(f"testset geodesics {SMALL} --system {system}").out)
    assert len(other) == 12 and usual[0]["lam0"] != other[0]["lam0"]
    for first, second in zip(usual, other, strict=True):
        start = tx.to_cartesian(TRIAXIAL, first["beta0"], first["lam0"])
        same = tx.to_cartesian(TRIAXIAL, second["beta0"], second["lam0"], system=second["system"])
        assert gap(xyz(start), xyz(same)) < 1e-20
        if first["case"] != "unstable":
            assert abs(real(first["x1"]) - real(second["x1"])) < 1e-15


def test_the_papers_sets_take_both_options(cli):
    text = cli("testset geodesics --groups E --sample 2 --inputs float64 --system geodetic").out
    assert [row["subgroup"] for row in rows_of(text)] == ["E", "E"]
    assert all(Fraction(row["s"]) == float(row["s"]) for row in rows_of(text))
    assert cli("check - --tolerance 1e-24", text).status == 0


@pytest.mark.parametrize("paper_set", ["geodesics --groups E", "points --groups 1"])
def test_a_papers_set_as_text_names_its_system(cli, paper_set):
    text = cli(f"testset {paper_set} --sample 2 --system geodetic --format text").out
    assert cli("check - --tolerance 1e-24", text).status == 0


def test_semi_axes_that_are_no_floats_are_pointed_out(cli):
    _, text, err = cli("testset points --axes 3 2 0.1 --count 1 --inputs float32")
    assert err.endswith("use --axes 3 2 0.100000001490116119384765625\n")
    assert rows_of(text)[0]["b"] == "0.1"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--system flat", "must be one of ellipsoidal"),
        ("--inputs float16", "float64"),
        ("--axes 3e40 2e40 1e40 --inputs float32", "beyond the range of float32"),
        ("--axes 3e-50 2e-50 1e-50 --inputs float32", "below the range of float32"),
    ],
)
def test_bad_options(cli, options, cause):
    status, out, err = cli(f"testset geodesics --count 2 {options}")
    assert status != 0 and cause in err and not out


@pytest.mark.parametrize(
    ("kind", "command"),
    [
        ("pairs", "inverse"),
        ("geodesics", "direct"),
        ("points", "convert --from ellipsoidal --to cartesian"),
    ],
)
def test_the_polar_axis_of_wgs84_is_a_decimal_that_gives_the_same_answers(cli, kind, command):
    text = cli(f"testset {kind} --body wgs84 --count 40 --digits 20").out
    rows = rows_of(text)
    polar_axis = 6378137 * (1 - 1 / Fraction("298.257223563"))
    assert "/" not in text and abs(Fraction(rows[0]["b"]) - polar_axis) < 1e-45
    for row in rows_of(cli(f"{command} --digits 20 --format csv", text).out):
        results = [name for name in row if f"{name}_in" in row]
        assert results and all(row[name] == row[f"{name}_in"] for name in results)
    assert cli("check - --tolerance 1e-12", text).status == 0


def test_a_triaxial_body_keeps_a_semi_axis_that_is_a_ratio(cli):
    assert rows_of(cli("testset pairs --axes 3 2 1/3 --count 1").out)[0]["b"] == "1/3"
