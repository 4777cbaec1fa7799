"""In a copy of the source, Python's and NumPy's numbers do just what the real ones do, at any precision."""
# ruff: noqa: UP031, RUF005

import copy
import enum
import math
import numbers
import sys
import warnings
from fractions import Fraction

import numpy as np
import pytest
from helpers import real
from mpmath import mp

import triaxmp as tx
from triaxmp.studies.arithmetic.floats import Float
from triaxmp.studies.arithmetic.formats import FLOAT64
from triaxmp.studies.arithmetic.rounding import Arithmetic
from triaxmp.studies.copies.planning import recipe_for

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "ignore::RuntimeWarning")


def flattened(value):
    if isinstance(value, np.ndarray):
        return [str(value.shape), str(value.dtype), *flattened(value.ravel().tolist())]
    if isinstance(value, list | tuple):
        return [text for item in value for text in flattened(item)]
    if isinstance(value, float):
        return [type(value).__name__, repr(float(value))]
    return [str(value)]


def described(expression, x):
    try:
        return " ".join(flattened(expression(x)))
    except Exception as error:
        return type(error).__name__


def assert_same_at_float64(expression, *cases):
    for x in cases:
        recipe = recipe_for("method", lambda x: described(expression, x), None)
        with Arithmetic(FLOAT64).active():
            in_the_copy = recipe.made()(Float(x))
        assert in_the_copy == described(expression, float(x))


class Metres(float):
    def __new__(cls, value, name="length"):
        self = float.__new__(cls, value)
        self.name = name
        return self

    def __add__(self, other):
        return Metres(float(self) + other)


class Direction(float, enum.Enum):
    NORTH = 0.0
    EAST = math.pi / 2


class Sum:
    def __float__(self):
        return 0.1 + 0.2


def in_place(x):
    values, count = [1, x], 7
    values[0] /= 3
    count **= -1
    x %= 0.25
    return values, count, x


PYTHON = [
    lambda x: [
        x + 1,
        0.1 - x,
        x * 1e308,
        x * 1e-320,
        x * 10**30,
        x + Fraction(1, 3),
        -x,
        +x,
        abs(x),
    ],
    lambda x: 1 / x,
    lambda x: [
        x // 0.1,
        x % 0.1,
        -x % 360,
        x % -360,
        7 // (x + 9),
        divmod(x, -2),
        x % math.inf,
        x // math.inf,
    ],
    lambda x: x % 0,
    lambda x: [x**2, 2**-1, 7 / 2, 7 // 2, pow(2, -2), pow(3, 4, 5), True / 2, 4**0.5, 2**3],
    lambda x: x**-1,
    lambda x: 10.0 ** (400 * abs(x)),
    lambda x: [
        round(x),
        round(x, 1),
        round(x * 1e3, -2),
        round(2.675, 2),
        int(x),
        math.floor(x),
        math.ceil(x),
    ],
    lambda x: int(x * math.inf),
    lambda x: [
        math.radians(x),
        math.degrees(x),
        math.copysign(1, x * 0),
        math.fmod(x, 2),
        math.remainder(x, 2),
    ],
    lambda x: [
        math.frexp(x),
        math.modf(x),
        math.ldexp(x, -3),
        math.ulp(x),
        math.nextafter(x, 9),
        math.fabs(x),
    ],
    lambda x: [
        math.fsum([1e100, x, -1e100]),
        math.prod([x, x, 3]),
        math.hypot(3, 4, 12),
        math.dist((0, 0), (3, 4)),
    ],
    lambda x: [
        math.isclose(x, x + 1e-12),
        math.isclose(x, 0, abs_tol=1),
        math.isnan(x),
        math.isinf(x / 1e-320),
    ],
    lambda x: math.sqrt(x),
    lambda x: math.log(x) * 0,
    lambda x: math.acos(x) * 0,
    lambda x: math.exp(1000 * x) * 0,
    lambda x: [math.pi, math.e, math.tau, math.atan2(0.0, x), math.atan2(-0.0, -1), math.log(8, 2)],
    lambda x: [
        sys.float_info.epsilon,
        sys.float_info.min,
        sys.float_info.max,
        sys.float_info.dig,
        sys.float_info.mant_dig,
    ],
    lambda x: [
        float("1_0.5"),
        float(" -inf"),
        float(3),
        float(Sum()),
        float(Fraction(1, 3)),
        0.0,
        float("nan"),
    ],
    lambda x: float("north"),
    lambda x: math.sin("1"),
    lambda x: [
        isinstance(x, float),
        isinstance(x, int),
        type(x) is float,
        isinstance(x, numbers.Real),
        hasattr(x, "dtype"),
    ],
    lambda x: [
        Metres(x) + 1,
        (Metres(x) + 1).name,
        Metres(x) * 2,
        copy.deepcopy(Metres(x, "s")).name,
        copy.copy(x),
    ],
    lambda x: [
        Direction.EAST * x,
        Direction.EAST.value,
        Direction(0.0).name,
        isinstance(Direction.EAST, float),
    ],
    lambda x: [
        f"{x:.3f} {x} {x!r:>30}",
        "%5.2f%% %s %d %-9.1e|" % (x, x, x, x),
        "%(x)+g" % {"x": x},
    ],
    lambda x: [
        x.is_integer(),
        x.as_integer_ratio(),
        x.real,
        x.imag,
        {x: 1}[x + 0],
        max(x, 1),
        sum([x, 0.1]),
        bool(x),
    ],
    in_place,
]


@pytest.mark.parametrize("expression", PYTHON)
def test_pythons_floats(expression):
    assert_same_at_float64(expression, "0.7", "-2.5", "0", "-0.0", "1")


def masked(x):
    values = np.linspace(-1, x, 5)
    values[values < 0] *= -0.1
    values[::2] = 3
    view = values[1:]
    view /= 7
    np.multiply(values, 2, out=values, where=values > 1)
    return values


def warns(x):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return np.float64(1) / x, np.sqrt(x)


def raises(x):
    with np.errstate(all="raise"):
        return np.array([x]) / 0


NUMPY = [
    lambda x: [
        np.sqrt(x),
        np.float64(1) / x,
        np.deg2rad(x),
        np.sign(x),
        np.floor(x),
        np.rint(x),
        np.log(0 * x),
        np.sqrt(2),
    ],
    lambda x: [
        np.maximum(x, np.nan),
        np.fmin(x, np.nan),
        np.clip(x, 0, 0.5),
        np.mod(x, -2),
        np.copysign(2, x),
        np.square(x),
    ],
    lambda x: [
        np.float64(x) > 0,
        ~(np.float64(x) > 0),
        (np.float64(x) == x).any(),
        np.float64(x) + [1, 2],
        np.isnan(x),
    ],
    lambda x: [
        np.float64(x).dtype,
        np.float64(x).squeeze()[()],
        np.float64(x).item(),
        np.float64(x).astype(int),
        np.ndim(x),
    ],
    lambda x: [
        np.asarray(x),
        np.asarray(x) ** 2,
        np.atleast_1d(x),
        np.array([1, x], dtype=float),
        np.array([1, 2], "d") / 3,
    ],
    lambda x: [
        np.arange(4) / 3,
        np.arange(4) * x,
        np.arange(0, 1, 0.3),
        np.arange(3).astype(float),
        np.arange(4).mean(),
    ],
    lambda x: [
        np.zeros(2),
        np.ones((1, 2)) * x,
        np.eye(2),
        np.full(2, x),
        np.zeros_like([x]),
        np.empty_like([x]).shape,
    ],
    lambda x: [
        np.where(x > 0, x, 0),
        np.where(np.array([x, -x]) > 0, 1, 2),
        np.select([np.array([x > 0])], [[x]], 0.5),
    ],
    lambda x: [
        np.sum([x, 0.1, 0.2]),
        np.sum(np.arange(37) * 0.1 + x),
        np.prod([x, 0.1]),
        np.cumsum([x, 0.1]),
        np.mean([x, 1, 2]),
    ],
    lambda x: [
        np.array([[x, 0.1], [0.3, 4]]).sum(axis=0),
        np.array([[x, 0.1], [0.3, 4]]).max(1, keepdims=True),
        np.min([x, np.nan]),
    ],
    lambda x: [
        np.dot([x, 0], [2, 3]),
        np.array([[x, 0], [0, 2]]) @ [1, 2],
        np.cross([x, 0, 0], [0, 2, 0]),
        np.outer([x], [1, 2]),
    ],
    lambda x: [
        np.linalg.norm([x, 0]),
        np.linalg.norm([[3, 4]], axis=1),
        np.linalg.norm([x, 1], 1),
        np.linalg.norm([x, 1], np.inf),
    ],
    lambda x: [
        np.linalg.solve([[0, 2], [4, 0]], [x, 1]),
        np.linalg.inv([[2, 0], [0, 4]]) + 0,
        np.linalg.det([[0, 1], [1, 0]]),
    ],
    lambda x: np.linalg.solve([[x, x], [x, x]], [1, 1]),
    lambda x: [
        np.stack([[x], [1]]).T,
        np.concatenate([[x], np.arange(2)]),
        np.r_[x, 1],
        np.sort([1, x]),
        np.argmax([0.5, x]),
    ],
    lambda x: [
        np.isclose(x, 0),
        np.isclose([x, np.inf], np.inf),
        np.allclose(x, x + 1e-9),
        np.any(np.array([x])),
        np.all([x, 1]),
    ],
    lambda x: [
        np.round(x, 1),
        np.array([x * 1e3]).round(-2),
        np.nan_to_num(np.float64(x) / 0),
        np.polyval([1, 0.1, 3], x),
    ],
    lambda x: [
        np.finfo(float).eps,
        np.finfo(np.array([x]).dtype).tiny,
        np.pi,
        np.spacing(1.0),
        np.std([x, 1, 2]),
    ],
    lambda x: [
        isinstance(np.sqrt(4), np.floating),
        isinstance(np.sqrt(4), float),
        isinstance(x, np.number),
        np.isscalar(x),
    ],
    lambda x: [
        np.issubdtype(np.array([x]).dtype, np.floating),
        np.array([x]).dtype == np.float64,
        isinstance(np.array(x), np.ndarray),
    ],
    lambda x: [
        np.vectorize(math.fabs)([x, -1]),
        np.add.outer([x], [1, 2]),
        np.int64(1) / 3,
        np.int64(2) * np.float64(x),
        float(np.array(x)),
    ],
    masked,
    warns,
    raises,
]


@pytest.mark.parametrize("expression", NUMPY)
def test_numpys_floats(expression):
    assert_same_at_float64(expression, "0.7", "-2.5", "0")


@pytest.mark.parametrize(
    ("method", "true"),
    [
        (lambda x: x * 0.1 + 1 / 3 + 10**-2, lambda x: x / 10 + mp.mpf(1) / 3 + mp.mpf(1) / 100),
        (lambda x: x * 1.41421356237309504880168872420969807857, lambda x: x * mp.sqrt(2)),
        (
            lambda x: math.sin(math.radians(x)) + math.log(x, 3),
            lambda x: mp.sin(mp.radians(x)) + mp.log(x, 3),
        ),
        (lambda x: float("%.40e" % (x / 3)) + float(repr(x / 7)), lambda x: x / 3 + x / 7),
        (
            lambda x: Direction.EAST * Metres(x) + float(Sum()),
            lambda x: mp.pi / 2 * x + mp.mpf("0.3"),
        ),
        (
            lambda x: np.linalg.norm(np.sin(np.arange(3) / 7) * x),
            lambda x: x * mp.hypot(*(mp.sin(mp.mpf(n) / 7) for n in (1, 2))),
        ),
        (lambda x: np.linalg.solve([[3, 1], [1, x]], [1, 0])[0], lambda x: x / (3 * x - 1)),
        (lambda x: 1 + sys.float_info.epsilon + np.finfo(float).eps, lambda x: 1),
    ],
)
def test_nothing_stays_in_doubles(method, true):
    digits = mp.nstr(true(mp.mpf(2)), 60)
    (row,) = tx.sweep(
        "formula", "quad", methods=method, cases=[2], truth=lambda x, ctx: ctx.mpf(digits)
    )
    assert row.error < 1e-33


def test_a_literal_is_the_decimal_that_it_shows():
    (row,) = tx.sweep(
        "formula", "quad", methods=lambda x: 3.141592653589793, cases=[1], truth=lambda x: math.pi
    )
    assert abs(real(row.error) / (1 - mp.mpf("3.141592653589793") / mp.pi) - 1) < 1e-5


@pytest.mark.parametrize("x", ["0.7", "3e-21", "-1e-30", "4e9"])
def test_float32_is_numpys(x):
    def method(x):
        return (x * x + 0.1 * x * x * x) / 3 + np.sqrt(x * x * x * x)

    single, tenth = np.float32(x), np.float32(0.1)
    with np.errstate(all="ignore"):
        found = (single * single + tenth * single * single * single) / 3
        found += np.sqrt(single * single * single * single)
    (row,) = tx.sweep("formula", "float32", methods=method, cases=[x])
    exact = mp.mpf(x)
    true = (exact**2 + exact**3 / 10) / 3 + exact**2
    if np.isfinite(found):
        assert abs(real(row.error) / abs(float(found) / true - 1) - 1) < 1e-5
    else:
        assert row.failure == "it gave an infinity"
