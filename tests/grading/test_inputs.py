"""``check --inputs``: a program is graded on the problem that its floats pose."""

import csv
import io
import math
import struct
from decimal import Decimal
from fractions import Fraction
from unittest import mock

import numpy as np
import pytest
from gmpy2 import mpq
from helpers import EARTH, TRIAXIAL
from hypothesis import example, given
from hypothesis import strategies as st
from mpmath import mp

import triaxmp as tx
from triaxmp.grading import input_hints
from triaxmp.grading.inputs import FLOAT_TYPES

FLOAT64, FLOAT32 = FLOAT_TYPES["float64"], FLOAT_TYPES["float32"]
QUESTION = ("beta0", "lam0", "alpha0", "s")
AS_FLOAT = {
    "float64": lambda text: Fraction(float(text)),
    "float32": lambda text: Fraction(float(np.float32(text))),
}


@pytest.fixture(autouse=True)
def unhurried(monkeypatch):
    """What a hint counts must not depend on the load of the machine."""
    monkeypatch.setattr(input_hints, "_MOST_SECONDS", 600)


@given(st.integers(-(10**25), 10**25), st.integers(-350, 282))
@example(2**53 + 1, 0)
@example(2**53 + 3, 0)
@example(24703282292062327, -340)
@example(24703282292062328, -340)
def test_doubles_are_rounded_as_python_reads_them(digits, exponent):
    value = mpq(digits) * mpq(10) ** exponent
    assert FLOAT64.nearest(value) == Fraction(float(f"{digits}e{exponent}"))


@given(st.integers(-(2**26), 2**26), st.integers(-180, 101))
def test_singles_are_rounded_as_the_hardware_does(mantissa, exponent):
    double = math.ldexp(mantissa, exponent)
    (single,) = struct.unpack("f", struct.pack("f", double))
    assert FLOAT32.nearest(mpq(double)) == Fraction(single)


def test_the_ends_of_the_range_and_no_double_rounding():
    two, hair = mpq(2), mpq(1, 10**80)
    assert FLOAT32.nearest(1 + two**-24 + hair) == 1 + two**-23  # by way of a double it is 1
    assert FLOAT32.nearest(two**128 - two**103 - hair) == two**128 - two**104
    assert FLOAT32.nearest(two**128 - two**103) is None
    assert FLOAT32.nearest(two**-150) == 0
    assert FLOAT32.nearest(two**-150 + hair) == two**-149


@pytest.fixture(scope="module")
def doubles():
    """Hard problems in decimals, and the answers of a program that is right to the last bit or so."""
    cases = tx.studies.hard_cases("geodesics", EARTH, 120)
    problems = [[str(Decimal(v.numerator) / v.denominator) for v in case.values] for case in cases]
    ends = tx.arrays.direct(EARTH, *np.array(problems, dtype=float).T)
    answers = zip(ends.beta.tolist(), ends.lam.tolist(), ends.alpha.tolist(), strict=True)
    names = (*QUESTION, "beta1", "lam1", "alpha1")
    return [
        dict(zip(names, [*problem, *map(repr, answer)], strict=True))
        for problem, answer in zip(problems, answers, strict=True)
    ]


def as_csv(rows):
    return (
        "\n".join([",".join(rows[0]), *(",".join(map(str, row.values())) for row in rows)]) + "\n"
    )


def test_a_right_program_in_doubles_passes(doubles):
    unfair = tx.check(doubles, tolerance="15e-9")
    assert not unfair and len(unfair.beyond_tolerance) == 27 and unfair.inputs is None
    assert unfair.hint.startswith(
        "27 of the 27 rows beyond the tolerance would pass with --inputs float64"
    )
    fair = tx.check(doubles, tolerance="15e-9", inputs="float64")
    assert fair and fair.hint is None and len(fair.rows) == 120
    assert dict(fair.statement())["inputs"].startswith("rounded to float64")


def test_the_hint_counts_only_the_rows_that_would_pass(doubles, monkeypatch):
    wrong = doubles[0] | {"beta1": float(doubles[0]["beta1"]) + 1e-4}
    rows = [wrong, doubles[22], doubles[42], doubles[10]]
    assert tx.check(rows, tolerance="15e-9").hint.startswith("2 of the 3 rows beyond")
    assert tx.check(rows).hint.startswith("2 of the 3 rows with few correct digits would be")
    assert not tx.check(rows, tolerance="15e-9", inputs="float64")
    assert tx.check([wrong, doubles[10]], tolerance="15e-9").hint is None
    monkeypatch.setattr(input_hints, "_MOST_BAD_ROWS", 2)
    assert tx.check(rows, tolerance="15e-9").hint.startswith("1 of the 2 worst rows beyond")
    monkeypatch.setattr(input_hints, "_MOST_SECONDS", -1)
    assert tx.check(rows, tolerance="15e-9").hint is None


def answered(problem, read=str, ellipsoid=TRIAXIAL, **options):
    """A direct problem, with 30 digits of the answer for its numbers as they are read."""
    end = tx.direct(ellipsoid, *map(read, problem), digits=30, **options)
    return dict(zip(QUESTION, problem, strict=True)) | {f"{n}1": end.text(n) for n in "xyz"}


PROBLEM = ("30.1", "40.2", "50.3", "1.7")


def test_no_hint_where_rounding_would_spoil_as_many_rows():
    rounded, exact = answered(PROBLEM, AS_FLOAT["float32"]), answered(PROBLEM)
    hint = tx.check([rounded, rounded, exact], TRIAXIAL, tolerance="1e-25").hint
    assert "2 of the 2 rows beyond the tolerance would pass with --inputs float32" in hint
    assert tx.check([rounded, exact], TRIAXIAL, tolerance="1e-25").hint is None


def test_a_program_in_singles_that_is_graded_on_doubles_gets_the_hint():
    rows = [answered(PROBLEM, AS_FLOAT["float32"])]
    hint = tx.check(rows, TRIAXIAL, tolerance="1e-25", inputs="float64").hint
    assert hint.startswith("the one row beyond the tolerance would pass with --inputs float32")


def is_for_floats(rows, inputs, ellipsoid=TRIAXIAL, tolerance="1e-22", **options):
    """Whether a table passes with the option, and fails without it, with a hint at it."""
    options["tolerance"] = tolerance
    without = tx.check(rows, ellipsoid, **options)
    assert not without and f"--inputs {inputs}" in without.hint
    return tx.check(rows, ellipsoid, inputs=inputs, **options).passed


@pytest.mark.parametrize("inputs", FLOAT_TYPES)
def test_every_problem_has_its_inputs_rounded_and_not_its_answers(inputs):
    read = AS_FLOAT[inputs]
    assert is_for_floats([answered(PROBLEM, read)], inputs)

    pair = {"beta0": "30.1", "lam0": "40.2", "beta1": "-10.3", "lam1": "100.4"}
    path = tx.inverse(TRIAXIAL, *map(read, pair.values()), digits=30)
    assert is_for_floats([pair | {n: path.text(n) for n in ("alpha0", "alpha1", "s")}], inputs)

    angles = {"lat": "30.1", "lon": "40.2", "height": "0.3", "azi": "50.4"}
    *point, azimuth = map(read, angles.values())
    place = tx.to_cartesian(TRIAXIAL, *point, azimuth=azimuth, digits=30).as_dict()
    tangent = dict(zip(("dx", "dy", "dz"), place["direction"], strict=True))
    assert is_for_floats([angles | {n: place[n] for n in "xyz"} | tangent], inputs)

    vectors = {"x": "2.1", "y": "1.2", "z": "0.7", "dx": "0.1", "dy": "-0.7", "dz": "0.3"}
    numbers = list(map(read, vectors.values()))
    found = tx.from_cartesian(TRIAXIAL, *numbers[:3], direction=numbers[3:], digits=30)
    answer = {n: found.text(n) for n in ("lat", "lon", "height")} | {"azi": found.text("azimuth")}
    assert is_for_floats([vectors | answer], inputs)


@pytest.mark.parametrize("inputs", FLOAT_TYPES)
def test_a_number_is_rounded_in_the_unit_of_its_column(inputs):
    read = AS_FLOAT[inputs]
    cells = {"beta0_rad": "0.3", "lam0_gon": "40.2", "alpha0_mrad": "700.1", "s_ft": "5000000.1"}
    radian = 180 / mp.pi
    sizes = radian, Fraction(9, 10), radian / 1000, Fraction(3048, 10000)
    problem = [mp.convert(size) * read(c) for size, c in zip(sizes, cells.values(), strict=True)]
    end = tx.direct(EARTH, *problem, digits=30)
    row = cells | {f"{n}1": end.text(n) for n in "xyz"}
    assert is_for_floats([row], inputs, EARTH, "1e-18")
    assert tx.check(io.StringIO(as_csv([row])), tolerance="1e-18", inputs=inputs)


@pytest.mark.parametrize(
    ("system", "cell", "number"),
    [
        ("geodetic+west+lon0=0.3", "40.2", "40.2"),
        ("geodetic+west", "40.2W", "40.2"),
        ("geodetic+west", "W40.2", "40.2"),
        ("geodetic+west", "40:12E", "-40.2"),
        ("geodetic", "40°12′W", "-40.2"),
        ("geodetic+360", "319.8", "319.8"),
        ("geodetic", "400.2", "400.2"),
    ],
)
def test_a_longitude_is_rounded_before_its_system_renames_it(system, cell, number):
    row = answered(("30.1", number, "50.3", "1.7"), AS_FLOAT["float32"], system=system)
    assert is_for_floats([row | {"lam0": cell}], "float32", system=system)


def test_the_semi_axes_are_not_rounded():
    axes = {"ax": "1.1", "ay": "0.9", "b": "0.7"}
    row = answered(PROBLEM, AS_FLOAT["float32"], tx.Ellipsoid(*axes.values()))
    assert is_for_floats([axes | row], "float32")


@pytest.mark.parametrize(
    ("column", "cell", "pole"),
    [
        ("beta0_rad", "1.5707963267948966", 90),
        ("beta0_rad", "-1.57079637050628662109375", -90),
        ("beta0", "90.000001", 90),
    ],
)
def test_a_latitude_that_rounds_to_the_pole(column, cell, pole):
    row = answered((pole, 40, 50, 1), system="geodetic")
    del row["beta0"]
    options = {"system": "geodetic", "tolerance": "1e-22", "inputs": "float32"}
    assert tx.check([{column: cell} | row], TRIAXIAL, **options)
    (failure,) = tx.check([{column: 2 * float(cell)} | row], TRIAXIAL, **options).failures
    assert "a latitude must be" in failure.error


def test_bad_inputs_fail_their_rows_only():
    good = answered(PROBLEM, AS_FLOAT["float32"])
    rows = [good | {"s": "1e39"}, good | {"lam0": "north"}, good]
    report = tx.check(rows, TRIAXIAL, inputs="float32")
    assert report.failures[0].error == "s = '1e39' is beyond the range of float32"
    assert "not an angle" in report.failures[1].error
    assert not report and report.rows[0].correct_digits > 29


@pytest.mark.parametrize("inputs", ["double", "", 64, ["float64"]])
def test_an_unknown_type_is_refused(inputs):
    with pytest.raises(tx.InputError, match="must be 'float64' or 'float32'"):
        tx.check([answered(PROBLEM)], inputs=inputs)


def test_the_proof_is_of_the_rounded_problem(cli, monkeypatch):
    asked = []
    prover = tx.proved.direct

    def watched(ellipsoid, *problem, **options):
        asked.append(problem)
        return prover(ellipsoid, *problem, **options)

    monkeypatch.setattr(tx.proved, "direct", watched)
    text = as_csv([answered(PROBLEM, AS_FLOAT["float64"])])
    status, out, _ = cli("check - --axes 3 2 1 --inputs float64 --prove --format csv", text)
    assert status == 0 and next(csv.DictReader(io.StringIO(out)))["reference"] == "proved"
    assert asked == [tuple(map(AS_FLOAT["float64"], PROBLEM))]


def test_a_run_resumes_only_with_the_same_inputs(cli, doubles):
    text = as_csv(doubles[20:24])
    command = "check - --tolerance 15e-9 --output graded.csv"
    with mock.patch.object(input_hints.InputTrials, "hint", side_effect=KeyboardInterrupt):
        assert cli(f"{command} --inputs float64", text).status != 0
    assert "inputs was float64, now None" in cli(f"{command} --resume", text).err
    assert cli(f"{command} --resume --inputs float64", text).status == 0


def test_floats_in_full_do_not_raise_what_is_expected_of_an_answer():
    """Just across the cut locus lies another path, which is as short to the digits of a double."""
    pair = {"beta0": 20.1, "lam0": 0.1, "beta1": -20.1 - 3 * math.ulp(20.1), "lam1": 170.3}
    across = pair | {"beta1": -20.1 + 3 * math.ulp(20.1)}
    shortest, other = (tx.inverse(TRIAXIAL, *map(Fraction, p.values())) for p in (pair, across))
    assert abs(shortest.alpha0 - other.alpha0) > 90
    row = {name: Decimal(value) for name, value in pair.items()}
    row |= {"alpha0": float(other.alpha0), "alpha1": float(other.alpha1)}
    report = tx.check([row | {"s": mp.nstr(shortest.s, 17)}], TRIAXIAL, tolerance="1e-14")
    assert report and report.rows[0].direction_error < 1e-10
