"""Every number of a study is measured, and a study leaves the process fit for use."""

import json
import math
import subprocess
import sys
import time
from decimal import Decimal

import mpmath
import pytest
from helpers import ENVIRONMENT, TRIAXIAL, real
from mpmath import mp
from user_methods import midpoint, versine

import triaxmp as tx
from triaxmp.studies import bits_needed, explain, worst_case

LINE = {"ellipsoid": TRIAXIAL, "cases": [(31, 47, 55, 1)]}


def rattle(f, state, h, ax, ay, b, ctx):
    """A step that keeps to the surface by itself, and never calls f."""
    weights = [1 / (axis * axis) for axis in (ax, ay, b)]
    position, velocity = state[:3], state[3:]
    normal = [w * p for w, p in zip(weights, position, strict=True)]
    ahead = [p + h * v for p, v in zip(position, velocity, strict=True)]

    def form(u, v):
        return sum(w * p * q for w, p, q in zip(weights, u, v, strict=True))

    excess, slope = form(ahead, ahead) - 1, form(ahead, normal)
    pull = excess / (slope + ctx.sqrt(slope * slope - excess * form(normal, normal)))
    landed = [p - pull * n for p, n in zip(ahead, normal, strict=True)]
    chord = [(q - p) / h for p, q in zip(position, landed, strict=True)]
    normal = [w * p for w, p in zip(weights, landed, strict=True)]
    along = ctx.fdot(chord, normal) / ctx.fdot(normal, normal)
    return [*landed, *(v - along * n for v, n in zip(chord, normal, strict=True))]


def test_what_limits_an_integrator_is_measured_and_so_are_its_calls():
    rows = tx.sweep("geodesic", "15,quad", [100, 200], methods=rattle, **LINE).rows
    assert [round(row.order, 1) for row in rows[1::2]] == [2.0, 2.0]
    assert {(row.limited_by, row.evaluations) for row in rows} == {("truncation", 0)}
    (row,) = tx.sweep("geodesic", "16b", 200, methods=midpoint, **LINE)
    assert row.limited_by == "round-off"


def three_terms(x, ctx):
    return x - x**3 / 6 + x**5 / 120


@pytest.mark.parametrize(
    "truth", [lambda x, ctx: ctx.sin(x), lambda x: math.sin(x), math.sin, lambda x: mpmath.sin(x)]
)
def test_a_truth_shows_truncation(truth):
    x = mp.mpf(1) / 2
    true_error = (three_terms(x, mp) - mp.sin(x)) / mp.sin(x)
    (row,) = tx.sweep("formula", "quad", methods=three_terms, cases=["0.5"], truth=truth)
    why = explain("formula", three_terms, "0.5", "quad", truth=truth)
    assert abs(real(row.error) / true_error - 1) < 1e-5 and why.truncation == row.error
    assert why.round_off < 1e-33 and "Truncation dominates" in str(why)
    with pytest.raises(tx.AccuracyError, match="truncation is the cause"):
        bits_needed("formula", three_terms, "1e-9", cases=["0.5"], truth=truth)


def test_without_a_truth_nothing_is_said_of_truncation():
    why = explain("formula", three_terms, "0.5")
    swept = tx.sweep("formula", 15, methods=three_terms, cases=["0.5"])
    assert "truncation" not in str(why).lower() and not why.truncation_is_measured
    assert "Only round-off is measured" in str(why) and "Only round-off is measured" in str(swept)


def test_a_small_result_does_not_hide_behind_a_large_one(cli, tmp_path):
    def mixed(x, ctx):
        return 6378137 * x, (1 - ctx.cos(x)) / x

    lost = abs((1 - math.cos(1e-4)) / 1e-4 - (1 - mp.cos("1e-4")) / mp.mpf("1e-4"))
    options = {"methods": mixed, "cases": ["1e-4"]}
    (in_the_norm,) = tx.sweep("formula", 15, **options)
    each = tx.sweep("formula", 15, measure="per-result", **options)
    (absolute,) = tx.sweep("formula", 15, measure="absolute", **options)
    assert in_the_norm.error < 1e-15 and abs(real(each.rows[0].error) / (lost / 5e-5) - 1) < 1e-4
    assert abs(real(in_the_norm.absolute_errors[1]) / lost - 1) < 1e-5
    assert absolute.error == in_the_norm.absolute_error >= in_the_norm.absolute_errors[1]
    assert each.table().columns[5:7] == ["result_1", "result_2"]
    why = explain("formula", mixed, "1e-4", 15, measure="per-result")
    assert why.round_off == each.rows[0].error and abs(why.lines[0].share - 1) < 1e-6


@pytest.mark.parametrize(
    ("method", "case"),
    [
        (lambda lat, k, ctx: ctx.atan(ctx.tan(ctx.radians(lat)) * k), (90, "0.999")),
        (lambda lat, k, ctx: ctx.atan(ctx.tan(lat * ctx.pi / 180) * k), (-90, "0.5")),
        (lambda lat, k: math.atan(math.tan(math.radians(lat)) * k), (90, "0.999")),
        (lambda x, ctx: ctx.floor(100 * x), ["0.29"]),
    ],
)
def test_a_truth_that_jumps_is_none(method, case):
    for row in tx.sweep("formula", "15,18,33", methods=method, cases=[case]):
        assert row.error is None and "no true value" in row.failure and "jumps" in row.failure


@pytest.mark.parametrize(
    ("method", "advice"),
    [
        (lambda x, ctx: x / 3 + 1 / 3, r"write ctx.mpf\(1\) / 3$"),
        (lambda x, ctx: x * (math.pi / 180), "π·1/180, write it with ctx.pi$"),
        (lambda x, ctx: x * math.sqrt(2), "compute it with ctx"),
    ],
)
def test_the_advice_on_a_float_removes_its_error(method, advice):
    with pytest.warns(tx.studies.InexactFloatWarning, match=advice):
        tx.sweep("formula", 33, methods=method, cases=[1])


def sleeps(x, ctx):
    time.sleep(0.3 if ctx.prec == 53 else 0)
    return x / 3


def test_a_timeout_is_the_users_and_ends_a_call_that_sleeps():
    assert tx.sweep("formula", 15, methods=sleeps, cases=[1], timeout=30).rows[0].error
    began = time.monotonic()
    (row,) = tx.sweep("direct", methods=lambda *_: time.sleep(200), sample=2, timeout=0.1)
    assert row.failures == 2 and "the time ran out after 0.1 s" in row.failure
    assert time.monotonic() - began < 100
    for wrong in (0, -1, "soon", math.inf):
        with pytest.raises(tx.InputError, match="timeout = "):
            worst_case("conversion", "exact", timeout=wrong)


def run_script(tmp_path, text):
    (tmp_path / "script.py").write_text(text)
    command = [sys.executable, "script.py"]
    return subprocess.check_output(command, cwd=tmp_path, env=ENVIRONMENT, text=True, timeout=120)


def test_a_profiler_works_after_a_timeout(tmp_path):
    script = """
import cProfile, triaxmp as tx
def spins(x, ctx):
    while True:
        pass
print(tx.sweep("formula", 15, methods=spins, cases=[1], timeout=0.05).rows[0].failures)
cProfile.Profile().runcall(lambda: print(sum(n for n in range(4))))
"""
    assert run_script(tmp_path, script).split() == ["1", "6"]


def test_a_plain_script_sweeps_its_own_functions_in_spawned_workers(tmp_path):
    script = """
import math, multiprocessing, triaxmp as tx
from triaxmp.batch.runner import Runner
multiprocessing.set_start_method("spawn", force=True)
print("started")
THIRD = 1 / 3
def with_ctx(x, ctx):
    return ctx.sqrt(x) / 3
def plain(x):
    return math.sqrt(x) * THIRD
for jobs in (1, 2):
    options = dict(cases=[2, 3, 5], runner=Runner(jobs=jobs), truth=with_ctx)
    print(*(row.error for row in tx.sweep("formula", "native,quad", methods=[with_ctx, plain], **options)))
"""
    started, alone, spawned = run_script(tmp_path, script).splitlines()
    assert started == "started" and alone == spawned
    assert 0 < Decimal(alone.split()[-1]) < 1e-33


def test_a_function_that_cannot_be_pickled_goes_to_spawned_workers_by_name(tmp_path):
    (tmp_path / "wrapper.py").write_text(
        "import ctypes\nPOINTER = ctypes.pointer(ctypes.c_double(5.25))\n"
        "def position(lat, lon, height):\n    return POINTER[0], 0, 0\n"
    )
    script = """
import multiprocessing, pathlib, triaxmp as tx, wrapper
from triaxmp.batch.runner import Runner
from triaxmp.studies.methods.method import Method
multiprocessing.set_start_method("spawn", force=True)
options = dict(cases=[(0, 0)], ellipsoid=tx.Ellipsoid(5, 5, 5), runner=Runner(jobs=2))
print(float(tx.sweep("to-cartesian", methods=wrapper.position, **options).rows[0].error))
before = Method("f", wrapper.position).identity
pathlib.Path("wrapper.py").write_text("changed = True")
print(Method("f", wrapper.position).identity == before)
"""
    assert run_script(tmp_path, script).split() == ["0.25", "False"]


def test_the_noise_of_a_truth_is_no_error_but_a_tiny_error_is_one():
    (row,) = tx.sweep("formula", 33, methods=lambda x, ctx: divmod(x * 100, 7), cases=["0.3"])
    assert row.error == 0 and row.absolute_errors == (0, 0)
    (row,) = tx.sweep("formula", 15, methods=lambda x, ctx: 1 + ctx.exp(-x), cases=[500])
    assert abs(real(row.error) / mp.exp(-500) - 1) < 1e-5


def test_what_a_method_prints_stays_out_of_the_rows(tmp_path):
    (tmp_path / "m.py").write_text(
        "import os\nprint('loaded')\n"
        "def f(lat, lon, height):\n    print('called')\n    os.write(1, b'in C')\n    return 1, 0, 0\n"
    )
    command = "-m triaxmp sweep to-cartesian --method m.py:f --sample 2 --format jsonl".split()
    options = {"cwd": tmp_path, "env": ENVIRONMENT, "text": True, "timeout": 120}
    run = subprocess.run([sys.executable, *command], capture_output=True, check=True, **options)
    assert json.loads(run.stdout)["method"] == "f"
    assert all(text in run.stderr for text in ("loaded", "called", "in C"))


def test_float32_has_the_range_of_single_precision():
    options = {"methods": "exact", "cases": [(30, 40)], "ellipsoid": tx.Ellipsoid(3e12, 2e12, 1e12)}
    assert tx.sweep("conversion", "24b", **options).rows[0].error
    (single,) = tx.sweep("conversion", "float32", **options)
    assert (single.precision, single.bits, single.failures) == ("float32", 24, 1)
    unbounded, subnormal = tx.sweep("formula", "24b,float32", methods=versine, cases=["1"])
    assert unbounded.error == subnormal.error
    unbounded, subnormal = tx.sweep(
        "formula", "24b,float32", methods=lambda x, ctx: x * x, cases=["1e-22"]
    )
    assert (
        unbounded.error < 1e-7
        and abs(real(subnormal.error) - (1 - 7 * mp.mpf(2) ** -149 * 1e44)) < 1e-6
    )
