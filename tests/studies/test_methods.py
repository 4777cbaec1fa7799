"""Any method is swept like ours, and a bad one gets a clear result."""

import contextlib
import csv
import gc
import io
import math
import pickle
import sys
import threading
import tracemalloc
import warnings
from decimal import Decimal
from fractions import Fraction
from functools import partial

import mpmath
import numpy as np
import pytest
from helpers import EARTH, OBLATE, PROLATE, SPHERE, TRIAXIAL, real, ten
from mpmath import mp
from user_methods import midpoint, paper_copy, parametric, small_root, versine

import triaxmp as tx
from triaxmp.batch.journal import Journal
from triaxmp.batch.runner import Runner
from triaxmp.studies.methods import ours
from triaxmp.studies.runners import time_limit
from triaxmp.studies.sweep import Case

LINE = {"ellipsoid": TRIAXIAL, "cases": [(31, 47, 55, 1)]}
SCALED = "def scaled(x, ctx):\n    return x * FACTOR / 3\n"


def formula(method, *cases, precision=15):
    return tx.sweep("formula", precision, methods=method, cases=cases).rows[0]


def test_a_copy_of_our_method_has_our_figures():
    cases = [(b, lam) for b in (0, -30, 90) for lam in (0, "1e-7", 90, -135)]
    rows = tx.sweep("conversion", "18,33", methods=["exact", paper_copy], cases=cases).rows
    assert [row.method for row in rows] == ["exact", "exact", "paper_copy", "paper_copy"]
    assert [row[1:] for row in rows[:2]] == [row[1:] for row in rows[2:]]


@pytest.mark.parametrize("name", tx.studies.METHODS["conversion"])
@pytest.mark.parametrize("ellipsoid", [TRIAXIAL, OBLATE, PROLATE, SPHERE], ids=str)
def test_our_conversions_run_as_a_users_would(name, ellipsoid):
    function = tx.studies.METHODS["conversion"][name]
    with mp.workdps(40):
        point = tx.to_cartesian(ellipsoid, 30, 50, digits=45)
        angles = function(*point, *ellipsoid.axes(45), mp)
        assert (
            mp.norm([mp.degrees(a) - true for a, true in zip(angles, (30, 50), strict=True)])
            < 1e-30
        )
    (row,) = tx.sweep("conversion", 33, methods=function, ellipsoid=ellipsoid, cases=[(30, 50)])
    assert row.error < 1e-30


def test_rk4_as_a_step_has_the_bits_of_the_kernel():
    own, theirs = tx.sweep("geodesic", 15, 50, methods={"rk4": "rk4", "copy": ours.rk4}, **LINE)
    assert tuple(own) == tuple(theirs) and own.evaluations == theirs.evaluations == 200


@pytest.mark.parametrize(
    ("method", "order", "work"),
    [(midpoint, 2, 2), *((f"gbs{n}", n, 1 + n * n // 4) for n in (2, 4, 6, 8, 12))],
)
def test_observed_orders(method, order, work):
    coarse, fine = tx.sweep("geodesic", 60, [40, 80], methods=method, **LINE)
    assert abs(fine.order - order) < 0.15 and coarse.evaluations == 40 * work


@pytest.mark.parametrize(("point", "power"), [((60, 10), -36), ((85, 2), -7)])
def test_bektas_converges_linearly(point, power):
    beta, _ = ours.bektas(*tx.to_cartesian(EARTH, *point, digits=60), *EARTH.axes(), mp, rounds=20)
    assert ten(power - 1) < abs(mp.degrees(beta) - point[0]) < ten(power)
    assert tx.sweep("conversion", 33, methods="bektas", cases=[(point[0], 0)]).rows[0].error > 1e6


def test_each_row_tells_its_worst_case_and_unpacks_as_released():
    cases = [(10, 10), Case(TRIAXIAL, (40, 30)), (0, 0)]
    (row,) = tx.sweep("conversion", 18, methods=parametric, ellipsoid=OBLATE, cases=iter(cases))
    method, _, bits, count, error, _, _ = copy = pickle.loads(pickle.dumps(row))
    assert (method, bits, count, copy.worst_case) == ("parametric", 64, 3, cases[1])
    assert (
        tx.sweep("conversion", 18, methods=parametric, cases=[row.worst_case]).rows[0].error
        == error
    )


def test_a_formulas_error_is_that_of_doubles():
    found = (1 - math.cos(1e-6)) / 1e-6**2
    true = (1 - mp.cos(ten(-6))) / ten(-12)
    assert abs(real(formula(versine, "1e-6").error) / abs(found / true - 1) - 1) < 1e-5
    assert formula(small_root, (1, 10**9, 1)).error == 1  # it gives 0


@pytest.mark.parametrize(
    ("method", "x"), [(versine, "1e-300"), (lambda x, ctx: 1 - (1 - ctx.exp(-x)), 3000)]
)
def test_total_cancellation_is_not_taken_for_the_truth(method, x):
    assert formula(method, x).error == 1


def test_generated_formulas_are_methods():
    assert 0 < formula("axis_ratios", ("3.1", 2, 1)).error < 1e-15


@pytest.mark.parametrize(
    "method",
    [
        lambda x, ctx: (
            ctx.log(x, 10) + ctx.ln(x) + ctx.cbrt(x) + ctx.ellipe(1 / x) + ctx.e * ctx.pi
        ),
        lambda x, ctx: ctx.fsum([x, 1, ctx.mpf("0.1")]) + ctx.fprod([x, x]) + ctx.norm([x, 2]),
        lambda x, ctx: ctx.polyval([1, x, 3], x) + ctx.fdot([x, 1], [2, x]) + sum(ctx.cos_sin(x)),
        lambda x, ctx: 2**x + x**-2 + x**0.5 + 7 % x + abs(-x) + ctx.ldexp(x, 3) + ctx.floor(x),
        lambda x, ctx: (
            ctx.frexp(x)[0] + int(x) + round(x) + math.ceil(x) + x * Fraction(1, 3) + x.real
        ),
        lambda x, ctx: (
            ctx.sign(-x) * ctx.power(x, 3) + ctx.sinpi(x) + ctx.one + ctx.degree + max(x, 1)
        ),
    ],
)
def test_ctx_has_mpmaths_names_and_values(method):
    true = mp.nstr(method(mp.mpf("3.3"), mp), 60)
    row = formula(
        lambda x, ctx: ctx.mpf(abs(method(x, ctx) / ctx.mpf(true) - 1) < 1e-30) * x,
        "3.3",
        precision=33,
    )
    assert row.error is not None and 0 < row.error < 1e-33


def swallowed(x, ctx):
    try:
        return float(x)
    except:  # noqa: E722
        return x


@pytest.mark.parametrize(
    ("method", "text"),
    [
        (lambda x, ctx: math.sqrt(x), "math.sqrt(x)"),
        (lambda x, ctx: float(x) if x > 5 else x, "float(x) if"),
        (lambda x, ctx: np.sqrt(x), "np.sqrt(x)"),
        (lambda x, ctx: np.linalg.norm([x, x]), "np.linalg"),
        (lambda x, ctx: np.float64(2) * x, "np.float64"),
        (lambda x, ctx: x * np.sqrt(2), "np.sqrt"),
        (lambda x, ctx: mpmath.sin(x), "mpmath.sin"),
        (lambda x, ctx: x * mpmath.pi, "mpmath.pi"),
        (lambda x, ctx: ctx.workprec(200), "ctx.workprec"),
        (swallowed, "return float(x)"),
    ],
)
def test_a_leak_is_refused_with_its_line(method, text):
    with pytest.raises(tx.InputError, match=r"test_methods.py, line \d+: ") as refusal:
        formula(method, 1, 7)
    assert text in str(refusal.value)


def test_only_an_inexact_float_gets_a_warning():
    with pytest.warns(
        tx.studies.InexactFloatWarning, match=r'line \d+: .*x \* 0.1.*mpf\("0.1"\)'
    ) as told:
        formula(lambda x, ctx: x * 0.1, 1, 2, 3)
    assert len(told) == 1
    with warnings.catch_warnings(action="error"):
        formula(lambda x, ctx: x * 0.5 + 2.0**-60 if x > 1e-9 else 1.25, 1)


def swallows_once(x, ctx):
    with contextlib.suppress(BaseException):
        spins(x, ctx)
    return spins(x, ctx)


def spins(x, ctx):
    while x == 2:
        try:
            while True:
                pass
        except Exception:
            continue
    return x / 3


@pytest.mark.parametrize(
    ("method", "cause"),
    [
        (lambda x, ctx: 1 / (x - 2), "ZeroDivisionError"),
        (lambda x, ctx: [x][int(x == 2)], "IndexError"),
        (lambda x, ctx: max(0, ctx.sqrt(abs(x - 2) - ctx.mpf(1) / 2)), "complex"),
        (lambda x, ctx: x * 1j if x == 2 else x, "complex"),
        (lambda x, ctx: ctx.nan if x == 2 else x, "it gave a NaN"),
        (lambda x, ctx: ctx.inf if x == 2 else x, "it gave an infinity"),
        (lambda x, ctx: None if x == 2 else x, "returned None"),
        (
            lambda x, ctx: ctx.sin(x) ** 2 + ctx.cos(x) ** 2 - 1 + ctx.eps if x == 2 else x,
            "true value is 0",
        ),
        (spins, "the time ran out"),
        (swallows_once, "the time ran out"),
    ],
)
def test_a_failure_is_counted_and_shown_and_loses_no_row(monkeypatch, method, cause):
    monkeypatch.setattr(time_limit, "SECONDS", 0.3)
    result = tx.sweep("formula", 15, methods=[method, versine], cases=[1, 2, 3, 2])
    bad, good = result
    assert (bad.error, bad.failures, bad.worst_case, good.failures) == (None, 2, (2,), 0)
    assert cause in bad.failure and "failed on 2 of 4, first on 2" in str(result) and good.error


def test_a_loop_is_stopped_in_any_thread_and_a_long_run_is_not(monkeypatch):
    monkeypatch.setattr(time_limit, "SECONDS", 0.2)
    rows = []
    (thread := threading.Thread(target=lambda: rows.append(formula(spins, 2)), daemon=True)).start()
    thread.join(60)
    assert "the time ran out" in rows[0].failure

    def slow(f, state, h, ctx):
        threading.Event().wait(0.01)
        return midpoint(f, state, h, ctx)

    assert tx.sweep("geodesic", 15, 50, methods=slow, **LINE).rows[0].failures == 0


def test_angles_out_of_range_do_not_pass_for_the_pole():
    (row,) = tx.sweep(
        "conversion", 18, methods=lambda *_, ctx: (2, 1), ellipsoid=SPHERE, cases=[(90, 0)]
    )
    assert abs(real(row.error) - 10 * mp.sin(1 - mp.pi / 4)) < 1e-4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            "conversion --method nothing",
            "bektas; or FILE.py:FUNCTION, for a function like def my_conversion(x, y, z,",
        ),
        ("geodesic --method gbs5", "must be even"),
        ("formula --method quadratic_root", "quadratic_roots"),
        ("formula", "def my_formula"),
        ("conversion --method gone.py:f", "cannot read the file of FILE.py:FUNCTION"),
        ("conversion --method m.py", "as in FILE.py:FUNCTION"),
        ("conversion --method m.py:other", "only scaled, bare"),
        ("conversion --method m.py:scaled", "def my_conversion(x, y, z, ax, ay, b, ctx)"),
        ("geodesic --method m.py:scaled", "def my_step(f, state, h, ctx)"),
        (
            "direct --method m.py:bare",
            "takes (x), but it must look like def my_direct(lat0, lon0, azimuth0, s)",
        ),
        (
            "formula --method broken.py:f",
            "NameError: name 'oops' is not defined at broken.py, line 2",
        ),
        ("formula --method typo.py:f", "SyntaxError"),
        ("formula --method m.py:scaled", "which values of x to try"),
        ("formula --method m.py:scaled --range 1 2 --range 1 2", "for each of x"),
        ("formula --method m.py:scaled --range 2 1", "range of x is reversed"),
        ("formula --method m.py:scaled --input m.py", "line 1"),
        ("conversion --precision 64b..53b", "lower end of a range must come first"),
        ("conversion --search --tolerance 1", "not both"),
        ("conversion --search --groups 1", "--groups does not go with --search"),
        ("conversion --tolerance 0", "must be positive"),
        ("formula --method m.py:scaled --map m.png", "a formula cannot have one"),
        ("formula --method m.py:scaled --range 1 2 --map m.png", "a formula cannot have one"),
        ("formula --method m.py:zz --range 1 2", "no function zz, only scaled, bare\n"),
    ],
)
def test_a_wrong_call_shows_the_right_form(cli, tmp_path, arguments, message):
    (tmp_path / "m.py").write_text(SCALED + "def bare(x): return x\n")
    (tmp_path / "broken.py").write_text("\noops\n")
    (tmp_path / "typo.py").write_text("def f(:\n")
    status, out, err = cli(f"sweep {arguments}")
    assert (status, out, err.count("\n")) == (2, "", 1) and message in err


def test_a_file_with_a_neighbour_runs_in_workers_and_is_never_mixed_with_its_old_self(
    cli, tmp_path, monkeypatch
):
    (tmp_path / "m.py").write_text("from constants import FACTOR\n" + SCALED)
    (tmp_path / "constants.py").write_text("FACTOR = 0.1\n")
    command = "sweep formula --method m.py:scaled --precision 53b..55b --range 1 2 --sample 9 --output o.csv"
    monkeypatch.setattr(
        Journal, "close", lambda journal, keep, close=Journal.close: close(journal, True)
    )
    assert "m.py, line 3: return x * FACTOR / 3" in cli(f"{command} --jobs 2").err
    first = (tmp_path / "o.csv").read_text()
    assert [row["bits"] for row in csv.DictReader(io.StringIO(first))] == ["53", "54", "55"]
    resumed = cli(f"{command} --resume")
    assert (resumed.status, (tmp_path / "o.csv").read_text()) == (
        0,
        first,
    ) and "warning" in resumed.err
    (tmp_path / "constants.py").write_text("FACTOR = 7\n")
    assert "cannot resume with other settings: methods" in cli(f"{command} --resume").err


def test_a_changed_function_is_not_resumed(tmp_path):
    def run(factor):
        journal = Journal(tmp_path / "state", {}, resume=True)
        try:
            options = {"cases": [1], "runner": Runner(jobs=2, journal=journal)}
            return tx.sweep("formula", 15, methods=lambda x, ctx: x / factor, **options).rows
        finally:
            journal.close(keep=True)

    assert run(3) == run(3)
    with pytest.raises(tx.InputError, match="cannot resume"):
        run(7)


def test_a_method_runs_on_a_dask_cluster():
    from distributed import LocalCluster

    options = {
        "methods": [partial(parametric), lambda x, y, *_, ctx: (1 / y, 0)],
        "groups": 3,
        "sample": 4,
    }
    with LocalCluster(
        n_workers=1, processes=False, protocol="tcp://", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        remote = tx.sweep(
            "conversion", 18, runner=Runner(scheduler=cluster.scheduler_address), **options
        )
    assert remote == tx.sweep("conversion", 18, **options) and remote.rows[1].failures == 4


@pytest.mark.parametrize(
    "text",
    [
        "1 1e8 2\n",
        "# cases\nname;C;b;a\nfirst;2;1e8;1\n",
        "\ufeff1,1e8,2\r\n\r\n",
        "# c b a\n2 1e8 1\n",
    ],
)
def test_a_table_of_arguments(cli, text):
    method = f"{small_root.__code__.co_filename}:small_root"
    (row,) = csv.DictReader(
        io.StringIO(
            cli(f"sweep formula --method {method} --precision 15 --input - --format csv", text).out
        )
    )
    assert row["worst_case"] == "1 100000000 2"


def test_memory_does_not_grow_with_the_cases():
    held = []

    def cases():
        for k in range(1201):
            if k in (200, 1200):
                # Python keeps bounded stores of freed tuples and of names looked up.
                gc.collect()
                getattr(sys, "_clear_internal_caches", sys._clear_type_cache)()
                held.append(tracemalloc.get_traced_memory()[0])
            yield Decimal(k) / 100, 9

    tracemalloc.start()
    try:
        tx.sweep("conversion", 15, methods=parametric, cases=cases())
    finally:
        tracemalloc.stop()
    assert held[1] - held[0] < 20_000  # keeping one number for each case would take more


@pytest.mark.parametrize(("off_in_beta", "off_in_lam"), [(3, 1), (1, 3)])
def test_the_angle_error_is_the_larger_of_the_two(off_in_beta, off_in_lam):
    def off(*_, ctx):
        return ctx.radians(30 + off_in_beta), ctx.radians(50 + off_in_lam)

    (row,) = tx.sweep("conversion", 33, methods=off, cases=[(30, 50)])
    assert row.angle_error == 3


@pytest.mark.parametrize(
    ("case", "message"), [((), "a value for each input of sin: x"), ((1, 2), "it has 2 values")]
)
def test_a_case_needs_a_value_for_each_input(case, message):
    with pytest.raises(tx.InputError, match=message):
        tx.studies.explain("formula", math.sin, case)


def test_a_method_without_source_takes_its_own_share():
    why = tx.studies.explain("formula", math.sin, [1])
    assert {(line.file, line.line) for line in why.lines} == {("sin", 0)}
    assert why.table().rows[0][0] == "1.000" and ".py" not in str(why)
