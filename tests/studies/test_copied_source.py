"""Ordinary code is studied from a private copy of its source, wherever that is, or else refused."""

import cmath
import ctypes
import functools
import linecache
import logging
import math
import struct
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from math import sqrt

import numpy as np
import pymap3d
import pymap3d.vincenty
import pytest
from geographiclib.geodesic import Geodesic
from helpers import ENVIRONMENT, SPHERE, real
from mpmath import mp

import triaxmp as tx
from triaxmp.batch.runner import Runner
from triaxmp.studies import InexactFloatWarning, UnfaithfulCopyWarning, bits_needed, explain

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

WGS84 = {"ellipsoid": tx.Ellipsoid.named("wgs84"), "system": "geodetic"}
THIRD = 1 / 3
NINTH = THIRD * THIRD
TABLE = {}
for order in range(1, 4):
    TABLE[order] = 1 / order
CALLS = []


def a_third(x, ctx):
    return x / 3


def error_at_quad(method, **options):
    """Each method here is to give a third of its argument."""
    (row,) = tx.sweep("formula", "quad", methods=method, cases=[2, 7], truth=a_third, **options)
    assert row.failure == ""
    return row.error


@dataclass(frozen=True)
class Scale:
    factor: float = 1 / 3

    def __call__(self, x):
        return x * self.factor


NINTHS = Scale(1 / 9)


@functools.lru_cache
def cached(x):
    CALLS.append(x)
    return x * THIRD


def with_a_default(x, *, factor=1 / 3):
    return x * factor


def recursive(x, depth=2):
    return x * THIRD if depth == 0 else recursive(x, depth - 1)


def logged(function):
    @functools.wraps(function)
    def wrapper(x):
        logging.getLogger("of a test").error("%f", x)
        return function(x)

    return wrapper


def closures():
    ninth = 1 / 9
    root = sqrt(ninth)
    count = 0

    class Local:
        factor = root

        def __call__(self, x):
            return x * self.factor

    def counting(x):
        nonlocal count
        count += 1
        return x * root

    return [counting, lambda x: Local()(x), Local()]


@pytest.mark.parametrize(
    "method",
    [
        lambda x: x * sqrt(NINTH),
        lambda x: x * TABLE[3],
        lambda x: Scale()(x),
        lambda x: 3 * NINTHS(x),
        functools.partial(lambda count, x: x / count, 3.0),
        lambda x: x / 3 if type(np.array([x])) is np.ndarray else 0,
        lambda x: 0 if np.ma.isMaskedArray(x) else x / 3,
        lambda x: np.average([x, 0], weights=[1, 2]),
        lambda x: np.median([x, x / 6, -x, x / 2]),
        cached,
        with_a_default,
        recursive,
        logged(with_a_default),
        *closures(),
    ],
)
def test_constants_get_all_their_bits(method):
    assert error_at_quad(method) < 1e-33


def test_the_users_modules_stay_as_they_are():
    tx.sweep(
        "direct", "quad", methods=Geodesic.WGS84.Direct, sample=1, **WGS84
    )  # loads our own modules
    modules, before = dict(sys.modules), dict(vars(Geodesic.WGS84))
    cached.cache_clear()
    error_at_quad(cached)
    tx.sweep("direct", "float32,quad", methods=Geodesic.WGS84.Direct, sample=2, **WGS84)
    assert all(sys.modules[name] is module for name, module in modules.items())
    assert {type(x) for x in CALLS} == {float} and type(THIRD) is type(Geodesic.tol0_) is float
    assert vars(Geodesic.WGS84) == before


SCRIPT = """
import sys
from math import *
import numpy as np
import triaxmp as tx
from geographiclib.geodesic import Geodesic
import settings

print("once")
e = 1 / 3
settings.FACTOR = e
with open("log", "a") as log:
    log.write("+")
    weights = np.array([1, 1]) / 6
if len(sys.argv) > 5:
    k = 0.5
else:
    k = sqrt(e * e)
earth = Geodesic(6378137, 1 / 298.257223563)

def method(x):
    return (x * k + settings.scaled(x) + np.sum(weights * x)) / 3

for factor in (1, 2):
    third = factor / 3
    for own in (method, lambda x: x * third / factor):
        print(tx.sweep("formula", "quad", methods=own, cases=[2], truth=lambda x, ctx: x / 3).rows[0].error)
options = dict(ellipsoid=tx.Ellipsoid.named("wgs84"), system="geodetic", cases=[(10, 20, 30, 1e7)])
print(tx.sweep("direct", "quad", methods=earth.Direct, **options).rows[0].error / 10**21)
k = 99.0
"""


def test_a_script_is_not_run_again(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    (tmp_path / "settings.py").write_text("FACTOR = 9.0\ndef scaled(x):\n    return x * FACTOR\n")
    command = [sys.executable, "-W", "error::UserWarning", "script.py"]
    once, *errors = subprocess.check_output(
        command, cwd=tmp_path, env=ENVIRONMENT, text=True
    ).split()
    assert once == "once" and (tmp_path / "log").read_text() == "+"
    assert len(errors) == 5 and max(map(Decimal, errors)) < 1e-33


WITH_EFFECTS = """
import os, pathlib, random, sys, warnings
import numpy as np
import triaxmp as tx
import library

class Saving:
    def __init__(self):
        pathlib.Path("results").write_text("new")
        self.third = 1 / 3

saving = Saving()
pathlib.Path("results").write_text("precious")
pathlib.Path("of library").write_text("precious")
shelled = (os.system("echo once") + 1) / 4
drawn = (0 * np.random.randint(9) + 0 * random.randrange(9) + 1) / 3
sums = 0.0
for _ in range(3):
    sums += 1 / 9
    sys.stdout.write("round\\n")
changed = 1 / 5
globals()["changed"] = 1 / 3
np.seterr(over="ignore")
warnings.resetwarnings()

def settings():
    generators = random.getstate(), np.random.get_state()[2]
    return np.geterr(), list(warnings.filters), len(library.log.handlers), generators

def error(method):
    return tx.sweep("formula", "quad", methods=method, cases=[2], truth=lambda x, ctx: x / 3).rows[0].error

before = settings()
assert error(lambda x: x * (drawn + sums + library.third()) * shelled * 4 / 3) < 1e-33
assert settings() == before
with warnings.catch_warnings(record=True) as warned:
    assert 1e-17 < error(lambda x: x * saving.third) < 1e-16
    assert 1e-17 < error(lambda x: x * library.SAVED) < 1e-16
    assert 1e-17 < error(lambda x: x * changed) < 1e-16
assert [(one.category.__name__, one.filename) for one in warned] == 3 * [("InexactFloatWarning", __file__)]
drawn = 99.0
"""
LIBRARY = """
import atexit, logging, warnings
import numpy as np
from numpy.typing import NDArray

def saved():
    with open("of library", "w") as file:
        file.write("new")
    return 1 / 3

SAVED = saved()
THIRD = 1 / 3
np.seterr(over="raise")
warnings.filterwarnings("ignore", message="of the library")
log = logging.getLogger("library")
log.addHandler(logging.NullHandler())
atexit.register(print, "at exit")
if np.interp(1.0, [0, 2], [0, 2]) > 0:
    UNUSED = 3

def third(unused: NDArray[np.float64] = None):
    return THIRD
"""


def test_what_runs_again_has_no_effect_again(tmp_path):
    (tmp_path / "script.py").write_text(WITH_EFFECTS)
    (tmp_path / "library.py").write_text(LIBRARY)
    printed = subprocess.check_output(
        [sys.executable, "script.py"], cwd=tmp_path, env=ENVIRONMENT, text=True
    )
    assert sorted(printed.splitlines()) == ["at exit", "once", "round", "round", "round"]
    assert (tmp_path / "results").read_text() == (tmp_path / "of library").read_text() == "precious"


def test_the_cells_of_a_notebook(monkeypatch):
    names = {"__name__": "__main__"}
    cells = ["import math\nk = 0.5", "k = math.sqrt(1 / 9)", "def f(x):\n    return k * x"]
    for number, text in enumerate(cells):
        file = f"<cell {number}>"
        monkeypatch.setitem(linecache.cache, file, (len(text), None, text.splitlines(True), file))
        exec(compile(text, file, "exec"), names)
    assert error_at_quad(names["f"]) < 1e-33
    assert explain("formula", names["f"], 2).lines[0].file.startswith("<cell")


def test_a_function_without_source_says_what_stays_a_double():
    assert error_at_quad(eval("lambda x: math.sqrt(x * x) * 0.1 / 0.3")) < 1e-33
    with pytest.warns(
        InexactFloatWarning, match="takes 0.3333333333333333 from outside its source"
    ):
        assert 1e-17 < error_at_quad(eval("lambda x: x * (1 / 3)")) < 1e-16


def test_a_value_of_unknown_origin_is_named():
    with pytest.warns(
        InexactFloatWarning, match=r"0.3333333333333333 .*line \d+: return x \* self.factor"
    ):
        assert error_at_quad(Scale(1 / 3)) > 1e-17


def test_a_number_that_mpmath_gave_at_53_bits_is_named():
    with mp.workprec(53), pytest.warns(InexactFloatWarning, match="takes 0.3333333333333333"):
        assert error_at_quad(lambda x: x * float(mp.fdiv(1, 3))) > 1e-17


def test_a_copy_at_53_bits_has_the_range_of_a_double():
    rows = tx.sweep("formula", "53b,54b", methods=lambda x: x * x / x, cases=["1e200"])
    assert [row.failures for row in rows] == [1, 0]


def test_a_file_with_a_package_beside_it_runs_on_a_cluster_without_them(tmp_path):
    from distributed import LocalCluster

    (tmp_path / "lib").mkdir()
    (tmp_path / "lib" / "__init__.py").write_text("from .parts import third\n")
    (tmp_path / "lib" / "parts.py").write_text(
        "import cmath\nUNUSED = cmath.sqrt(2.5)\nK = 1 / 3\ndef third(x):\n    return K * x\n"
        "def other(x):\n    return x * UNUSED.real\n"
    )
    (tmp_path / "m.py").write_text(
        "import lib\nf = lambda x: lib.third(x)\ng = lambda x: lib.parts.other(x)\n"
    )
    options = {
        "processes": True,
        "protocol": "tcp://",
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster:
        assert (
            error_at_quad(f"{tmp_path}/m.py:f", runner=Runner(scheduler=cluster.scheduler_address))
            < 1e-33
        )
    with pytest.raises(tx.InputError, match=r"through cmath.sqrt at .*parts.py, line 2"):
        error_at_quad(f"{tmp_path}/m.py:g")


def swallows(x):
    try:
        return cmath.sqrt(x).real
    except BaseException:
        return x


@pytest.mark.parametrize("convert", [lambda x: x, lambda x: np.float64(x), lambda x: np.array(x)])
def test_another_thread_does_not_go_on_in_doubles(convert):
    def method(x):
        x = convert(x)
        with ThreadPoolExecutor(1) as pool:
            return pool.submit(lambda: x * x).result() / x / 3

    with pytest.raises(tx.InputError, match=r"a copy of its source cannot.*native"):
        error_at_quad(method)


@pytest.mark.parametrize(
    ("method", "name"),
    [
        (lambda x: cmath.sqrt(x).real, "cmath.sqrt"),
        (lambda x: ctypes.c_double(x).value, "ctypes.c_double"),
        (lambda x: struct.unpack("d", struct.pack("d", x))[0], "struct.pack"),
        (lambda x: np.fft.fft([x, x])[0].real, "np.fft.fft"),
        (lambda x: np.linalg.eigvalsh([[x]])[0], "np.linalg.eigvalsh"),
        (lambda x: np.interp(x, [0, 9], [0, 3]), "np.interp"),
        (lambda x: np.logaddexp(x, 1), "np.logaddexp"),
        (lambda x: x * np.hanning(7)[1] * np.hanning(8)[1], "np.hanning"),
        (lambda x: np.float32(x), "np.float32"),
        (lambda x: np.zeros(1, np.float32) + x, "np.zeros with the type float32"),
        (lambda x: np.array([x]).astype(np.float32), r"np.array\(\[x\]\).astype"),
        (lambda x: (x * 1j).imag, "complex numbers"),
        (lambda x: mp.sqrt(x), "mp.sqrt"),
        (swallows, "cmath.sqrt"),
    ],
)
def test_an_escape_is_refused_with_its_call_and_its_line(method, name):
    with pytest.raises(
        tx.InputError, match=f'through {name} at .*test_copied_source.py, line .*"native"'
    ):
        error_at_quad(method)


@pytest.mark.parametrize("precision", ["float64", "quad"])
def test_what_the_copy_lacks_is_not_counted_against_the_method(precision):
    def method(x):
        return x if x < 100 else float(Fraction(x))

    with pytest.raises(
        tx.InputError, match=r"a copy of its source cannot: TypeError.*Fraction\(x\).*native"
    ):
        tx.sweep("formula", precision, methods=method, cases=range(1, 200, 5), truth=a_third)


def peeks(x):
    return x / 3 + (1e-9 if type(x).__module__ == "builtins" and x > 50 else 0)


def test_a_copy_that_differs_is_no_witness():
    with pytest.warns(UnfaithfulCopyWarning, match="the copy gives 2.0000000000000000e1"):
        why = explain("formula", peeks, 60, truth=a_third)
    assert (
        why.doubt and why.title.startswith("The copy of") and "describes the copy only" in str(why)
    )
    with pytest.warns(UnfaithfulCopyWarning):
        assert "differs from the function" in str(
            tx.sweep("formula", 33, methods=peeks, cases=[1, 60])
        )


def test_the_math_librarys_rounding_is_no_difference():
    """The real cbrt, tanh and dot are often a last bit off, and cancellation magnifies that."""

    def method(x):
        return math.cbrt(x) ** 3 - x + math.tanh(x / 9) - np.dot([x, 0.1], [1 / 9, 0.3]) + 1

    for start in range(1, 60, 12):
        tx.sweep("formula", 15, methods=method, cases=[n / 7 for n in range(start, start + 12)])


def by_a_tolerance(x):
    root = x
    while True:
        step = (root * root - x) / (2 * root)
        root -= step
        if abs(step) < 1e-2:
            return root


def by_a_count(x):
    root = x
    for _ in range(3):
        root = (root + x / root) / 2
    return root


def by_a_counter(x):
    root, rounds = x, 0
    while rounds < 3:
        root, rounds = (root + x / root) / 2, rounds + 1
    return root


def by_a_branch(x):
    if abs(x - 2) < 0.1:
        return 1.4142
    return math.sqrt(x)


def by_a_constant(x):
    """One more round gains a tenth, and the rest is the constant's."""
    root = x
    for _ in range(3):
        root = (root + x / root) / 2
    return root + 2e-5


def with_ctx(x, ctx):
    root = x
    while abs(root * root - x) > 1e-3:
        root = (root + x / root) / 2
    return root


@pytest.mark.parametrize(
    ("method", "line"),
    [
        (by_a_tolerance, "if abs(step) < 1e-2:"),
        (by_a_count, "for _ in range(3):"),
        (by_a_counter, "while rounds < 3:"),
        (by_a_branch, "if abs(x - 2) < 0.1:"),
        (with_ctx, "while abs(root * root - x) > 1e-3:"),
        (lambda x: 1.4142 if x > 0 else 1.4143, None),
        (lambda x: 1.4143 if x > 0 else 1.41425, None),
        (by_a_constant, None),
    ],
)
def test_truncation_is_traced_to_its_exit(method, line):
    why = explain("formula", method, 2, 15, truth=math.sqrt)
    assert "Truncation dominates" in str(why) and why.truncation > 1e-6
    assert (why.exit and why.exit.source) == line
    if line and method is not by_a_branch:  # one more step of Newton's method, from 577/408
        assert abs(real(why.truncation_past_exit) / (665857 / (470832 * mp.sqrt(2)) - 1) - 1) < 1e-5


def test_a_slow_loop_is_blamed_on_its_exit_and_not_on_its_guard():
    def slow(x):
        root = x
        while True:
            if root > 9:
                root = x
            step = (root * root - x) / 10
            root -= step
            if abs(step) < 1e-4:
                return root

    why = explain("formula", slow, 2, 15, truth=math.sqrt)
    assert why.exit.source == "if abs(step) < 1e-4:"
    assert abs(real(why.truncation_past_exit / why.truncation) - (1 - mp.sqrt(2) / 5)) < 0.01


def test_an_iteration_that_gives_up_at_hundreds_of_bits_is_still_explained():
    def halving(x):
        low, high = 0.0, x
        for _ in range(200):
            middle = (low + high) / 2
            low, high = (middle, high) if middle * middle < x else (low, middle)
            if high - low < 2 * sys.float_info.epsilon:
                return low
        raise ArithmeticError("no convergence")

    why = explain("formula", halving, 2, truth=math.sqrt)
    assert why.truncation == 0 and abs(real(why.error) - abs(halving(2.0) / mp.sqrt(2) - 1)) < 1e-20


def test_an_overflow_is_named():
    why = explain("formula", lambda x: 1e38 / (x * x) + 1, "2e19", "float32")
    assert why.error == Decimal("0.2") and why.lines[0].cause == "overflow"


def vdist(lat0, lon0, lat1, lon1):
    return pymap3d.vincenty.vdist(lat0, lon0, lat1, lon1)[0]


def sines_are_nearly_always_rounded_correctly():
    """glibc misrounds about one sine in 1,000, and the C library of Windows one in 30."""
    angles = [number / 331 for number in range(1000)]
    return sum(math.sin(angle) != float(mp.sin(angle)) for angle in angles) < 10


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.filterwarnings("error::triaxmp.studies.UnfaithfulCopyWarning")
@pytest.mark.parametrize(
    ("kind", "method"),
    [
        ("direct", Geodesic.WGS84.Direct),
        ("inverse", Geodesic.WGS84.Inverse),
        ("from-cartesian", pymap3d.ecef2geodetic),
        ("to-cartesian", pymap3d.geodetic2ecef),
        ("inverse", vdist),
    ],
)
def test_libraries_run_unedited_and_as_they_do_natively(kind, method):
    cases = []
    tx.sweep(kind, methods=lambda *case: cases.append(case), sample=24, **WGS84)
    rows = [
        tx.sweep(kind, "native,float64", methods=method, cases=[case], **WGS84).rows
        for case in cases
    ]
    # A copy rounds correctly. Any difference that the math library cannot explain has warned.
    if sines_are_nearly_always_rounded_correctly():
        assert sum(native.error == copied.error for native, copied in rows) >= 20
    assert all(native.failures == copied.failures for native, copied in rows)


def test_geographiclib_is_limited_by_round_off():
    case = (40, 0, 30, 10**7)
    why = explain("direct", Geodesic.WGS84.Direct, case, **WGS84)
    assert why.truncation < 1e-11 < why.round_off < 15e-9 and why.exit is None
    assert "geographiclib/geodesic" in str(why).replace("\\", "/") and why.lines[0].file.endswith(
        ".py"
    )
    assert linecache.getline(why.lines[0].file, why.lines[0].line).strip() == why.lines[0].source
    assert 40 < bits_needed("direct", Geodesic.WGS84.Direct, "1e-6", cases=[case], **WGS84) < 50


def test_pymap3ds_error_far_out_is_truncation():
    case = tx.to_cartesian(WGS84["ellipsoid"], 59, 0, 35_786_000, system="geodetic")
    why = explain("from-cartesian", pymap3d.ecef2geodetic, case, **WGS84)
    assert abs(why.truncation - Decimal("12.1")) < 0.05 and why.round_off < 1e-7
    with warnings.catch_warnings(action="ignore"):
        (single,) = tx.sweep(
            "from-cartesian",
            "float32",
            methods=pymap3d.ecef2geodetic,
            cases=[(1e20, 0, 0)],
            **WGS84,
        )
    assert single.failures == 1


def test_a_study_cannot_hide_in_a_method():
    def method(lat, lon, height):
        return (
            tx.sweep("to-cartesian", methods=lambda *_: 0, sample=1, ellipsoid=SPHERE).rows[0].bits
        )

    with pytest.warns(UnfaithfulCopyWarning, match="cannot run inside"):
        tx.sweep("to-cartesian", 15, methods=method, sample=1, ellipsoid=SPHERE)
