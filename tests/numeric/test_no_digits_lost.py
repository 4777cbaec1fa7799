"""Exact numbers keep the working precision wherever they meet the package."""

import copy
import io
import json
import math
import operator
import pickle
from decimal import Decimal
from fractions import Fraction

import gmpy2
import mpmath
import numpy as np
import pandas
import pytest
import sympy as sp
from helpers import EARTH, SPHERE, TRIAXIAL, ten
from mpmath import mp

import triaxmp as tx
from triaxmp import formulas
from triaxmp.formulas import bare
from triaxmp.numeric.exact import exact
from triaxmp.numeric.precision import to_mpf, working

KINDS = [int, str, Fraction, Decimal, float, gmpy2.mpz, gmpy2.mpq, gmpy2.mpfr, mp.mpf, sp.Integer]
KINDS += [sp.Float, np.int64, np.float32, np.longdouble]
ROOTS = tx.Ellipsoid.from_squares(2, 1, "1/2")


def as_mpf(value):
    if isinstance(value, gmpy2.mpc):
        return mp.mpc(as_mpf(value.real), as_mpf(value.imag))
    if isinstance(value, gmpy2.mpq):
        return mp.mpf(int(value.numerator)) / int(value.denominator)
    return to_mpf(value) if isinstance(value, gmpy2.mpfr) else mp.convert(value)


@pytest.mark.parametrize("kind", KINDS)
def test_the_normal_is_six_sevenths_in_every_context(kind):
    arguments, clone = list(map(kind, (1, 1, 1, 2, 3))), mp.clone()
    clone.dps = 50
    with mp.workdps(50), working(170):
        found = [formulas.normal(*arguments, ctx=ctx)[0] for ctx in (mp, mpmath, gmpy2)]
        found.append(formulas.normal(*arguments[:3], qy=arguments[3], qz=arguments[4])[0])
    with mp.workdps(5), working(10):
        contexts = (clone, gmpy2.context(precision=170))
        found += [formulas.normal(*arguments, ctx)[0] for ctx in contexts]
    assert max(abs(as_mpf(value) - mp.mpf(6) / 7) for value in found) < ten(-49)
    assert abs(formulas.normal(*arguments, ctx=math)[0] - 6 / 7) < 1e-15


@pytest.mark.parametrize("ctx", [mp, gmpy2])
@pytest.mark.parametrize("kind", [int, Fraction])
@pytest.mark.parametrize("name", formulas.__all__)
def test_every_formula_keeps_the_precision_for_exact_arguments(name, kind, ctx):
    code = getattr(bare, name).__code__
    fixed = {"ax": 13, "ay": 7, "b": 3, "t1": 11, "t2": 53, "root_gap": 19, "root_sum": 3}
    if name == "instability_rate":  # which needs b < ay ≤ 1
        fixed = {"ay": 1, "b": 0} if kind is int else {"ay": 2, "b": 1}
    names = code.co_varnames[: code.co_argcount - 1]
    numbers = [fixed.get(argument, 7 * i % 23 + 3) for i, argument in enumerate(names)]
    numbers = numbers if kind is int else [Fraction(number, 3) for number in numbers]
    if name in ("darboux_step", "step_pair", "step_rates"):  # which divide by an imaginary part
        numbers[names.index("root_G" if "root_G" in names else "zeta")] = 1 + 2j
    expected = getattr(bare, name)(*map(mp.convert, numbers), mp)
    with mp.workdps(70), gmpy2.context(precision=240, allow_complex=True):
        found = getattr(formulas, name)(*numbers, ctx=ctx)
    pairs = zip(found, expected, strict=True) if isinstance(found, tuple) else [(found, expected)]
    for value, wanted in pairs:
        value = as_mpf(value)  # off its domain, a library may take either side of a branch cut
        assert min(abs(value - wanted), abs(mp.conj(value) - wanted)) < ten(-55) * (1 + abs(wanted))


@pytest.mark.parametrize("operation", [operator.add, operator.sub, operator.mul, operator.truediv])
@pytest.mark.parametrize(
    ("axis", "value"),
    [
        (tx.Ellipsoid("26.8", 12, "7.6").b, "7.6"),
        (tx.Ellipsoid("26.8", 12, "7.6").b / 4 + 1, "2.9"),
        (ROOTS.ax, None),
    ],
)
def test_semi_axes_work_with_both_libraries(axis, value, operation):
    true = mp.mpf(value) if value else mp.sqrt(2)
    for three in (gmpy2.mpfr(3), mp.mpf(3)):
        kind = type(three)
        with mp.workdps(300 if kind is mp.mpf else 5), working(1000 if kind is gmpy2.mpfr else 9):
            found = [kind(axis), operation(three, axis), operation(axis, three)]
        assert {type(number) for number in found} == {kind}
        for number, wanted in zip(
            found, [true, operation(3, true), operation(true, 3)], strict=True
        ):
            assert abs(as_mpf(number) - wanted) < ten(-298)
    with mp.workdps(5):
        for twin in (pickle.loads(pickle.dumps(axis)), copy.deepcopy(axis)):
            assert twin == axis and hash(twin) == hash(axis)
        given = exact(axis, "s")
    assert abs(as_mpf(given) - true) < ten(-100)


def test_sympy_numbers():
    assert abs(as_mpf(exact(sp.N(sp.sqrt(2), 60), "s")) - mp.sqrt(2)) < ten(-59)
    assert (exact(sp.Float(0), "s"), exact(sp.Rational(1, 3), "s")) == (0, Fraction(1, 3))
    for value, cause in ((sp.pi, "evaluated first"), (sp.sqrt(2), "evaluated first")):
        with pytest.raises(tx.InputError, match=cause):
            exact(value, "s")
    for value in (sp.oo, sp.nan, sp.I, sp.Symbol("x")):
        with pytest.raises(tx.InputError):
            exact(value, "s")


def test_a_converted_point_holds_no_number_that_a_pickle_could_round():
    point = tx.convert(TRIAXIAL, 31, 47, 1, source="geodetic", target="parametric")
    assert b"mpmath" not in pickle.dumps(point)


def test_records_keep_their_digits_in_pandas_and_json():
    ends = tx.line(EARTH, 31, 47, 55, digits=50).sample(10**7, 3)
    text = pandas.DataFrame([end.as_dict() for end in ends]).to_csv(index=False)
    table = pandas.read_csv(io.StringIO(text), dtype=str)
    assert " ".join(table) == "s beta lam alpha x y z direction liouville error"
    assert abs(mp.mpf(table["beta"][2]) - ends[2].beta) < ten(-48)
    path = json.loads(json.dumps(tx.inverse(SPHERE, 0, 0, 0, 90, digits=5).as_dict()))
    assert path == {"s": "7.8540", "alpha0": "90.000", "alpha1": "90.000", "unique": True}
    state = tx.paper.direct(TRIAXIAL, 0, 0, 90, 0, precision=5).as_dict()
    assert state["step"] == 20_000 and state["direction"][1] == "1.0000e0"
