"""Any problem that has a miss is studied, on any body and in any system."""

import csv
import ctypes
import gc
import io
import math
import os
import pickle
import re
import sys
import tracemalloc
from fractions import Fraction

import numpy as np
import pyproj
import pytest
from geographiclib.geodesic import Geodesic
from helpers import OBLATE, PROLATE, SPHERE, TRIAXIAL, real
from mpmath import mp

import triaxmp as tx
from triaxmp.batch.runner import Runner
from triaxmp.studies import bits_needed, error_map, explain, worst_case

WGS84 = {"ellipsoid": tx.Ellipsoid.named("wgs84"), "system": "geodetic"}
ROUND = {"ellipsoid": SPHERE, "system": "geodetic"}
RESULTS = {
    "direct": ("beta", "lam", "alpha"),
    "inverse": ("alpha0", "alpha1", "s"),
    "to-cartesian": ("x", "y", "z"),
    "from-cartesian": ("lat", "lon", "height"),
    "project": ("x", "y", "scale"),
    "unproject": ("lat", "lon", "scale"),
}


def correctly_rounded(kind, ellipsoid, system):
    def method(*inputs):
        solver = getattr(tx, kind.replace("-", "_"))
        record = solver(ellipsoid, *map(Fraction, inputs), system=system, digits=25)
        return [float(getattr(record, name)) for name in RESULTS[kind]]

    return method


def one_row(kind, method, case, precision="native", **options):
    (row,) = tx.sweep(kind, precision, methods=method, cases=[case], **options)
    return row


@pytest.mark.parametrize("kind", RESULTS)
@pytest.mark.parametrize(
    ("ellipsoid", "system"),
    [
        (TRIAXIAL, "ellipsoidal"),
        (TRIAXIAL, "planetographic+west+lon0=15"),
        (OBLATE, "geodetic"),
        pytest.param(PROLATE, "parametric+x-pole", marks=pytest.mark.thorough),
        pytest.param(PROLATE, "ellipsoidal", marks=pytest.mark.thorough),
        pytest.param(SPHERE, "geocentric", marks=pytest.mark.thorough),
        pytest.param(TRIAXIAL, "ellipsoidal+half-angle", marks=pytest.mark.thorough),
    ],
    ids=str,
)
def test_a_perfect_program_passes_on_the_hard_cases(kind, ellipsoid, system):
    method = correctly_rounded(kind, ellipsoid, system)
    (row,) = tx.sweep(kind, methods=method, ellipsoid=ellipsoid, system=system, sample=30)
    assert (row.precision, row.cases, row.failure) == ("native", 30, "")
    assert 0 < row.error < 3e-14 * ellipsoid.ax and abs(row.best_possible / row.error - 1) < 1e-3


def off_by(kind, offsets):
    method = correctly_rounded(kind, **ROUND)
    return lambda *inputs: [value + by for value, by in zip(method(*inputs), offsets, strict=False)]


A_DEGREE = 10 * mp.sin(mp.pi / 360)  # as a chord on the sphere of radius 5


@pytest.mark.parametrize(
    ("kind", "case", "offsets", "miss"),
    [
        ("direct", (0, 0, 90, 1), (1, 0), A_DEGREE),
        ("direct", (0, 0, 90, 1), (1,), A_DEGREE),
        ("direct", (0, 0, 90, 1), (0, 0, 1), 5 * mp.pi / 180),
        ("direct", (0, 0, 90, 1), (0, 360, -360), 0),
        ("inverse", (0, 0, 0, 90), (0, 0, 0.25), 0.25),
        ("inverse", (0, 0, 0, 90), (1, 0), A_DEGREE),
        ("to-cartesian", (10, 20, 3), (0.3, 0, 0.4), 0.5),
        ("to-cartesian", (10, 20), (0.3, 0.4), 0.5),
        ("from-cartesian", (8, 0, 0), (1, 0), A_DEGREE),
        ("from-cartesian", (8, 0, 0), (0, 0, -0.5), 0.5),
        ("project", (60, 20), (0.3, 0.4), 0.5),
        ("project", (60, 20), (10 * math.pi, 0), 0),
        ("project", (60, 20), (0, 0, 2), 5 / 2 - 5 / 4),
        ("unproject", (0, 0), (0, 1), A_DEGREE),
    ],
)
def test_the_error_is_the_miss(kind, case, offsets, miss):
    assert (
        abs(real(one_row(kind, off_by(kind, offsets), case, **ROUND).error) - miss)
        < 1e-5 * miss + 1e-13
    )


def test_the_image_of_a_pole_may_be_infinite_or_far_out():
    def mercator(lat, lon):
        return 5 * math.radians(lon - 90), 5 * math.asinh(math.tan(math.radians(lat)))

    assert one_row("project", mercator, (90, 10), **ROUND).error < 1e-14
    assert one_row("project", lambda *_: (0, math.inf), (90, 10), **ROUND).error == 0
    assert one_row("project", lambda *_: (0, -math.inf), (90, 10), **ROUND).error == 10
    assert "infinity" in one_row("project", lambda *_: (0, math.inf), (80, 10), **ROUND).failure


def test_a_wrong_hemisphere_is_no_small_error():
    row = one_row(
        "from-cartesian", lambda x, y, z, ctx: (-50, 0), tx.to_cartesian(SPHERE, 61, 0), 33, **ROUND
    )
    assert abs(real(row.error) - 10 * mp.sin(mp.radians(111) / 2)) < 1e-4


def test_the_truth_is_for_the_inputs_and_the_axes_as_received():
    seen = []

    def method(ax, lat, lon, height, *, b):
        seen.append((ax, b, lat, lon, height))
        return 0, 0, b + height

    ellipsoid = tx.Ellipsoid(1, 1, "0.1")
    row = one_row("to-cartesian", method, (90, 0, "0.3"), ellipsoid=ellipsoid)
    rounding_of_the_sum = abs(mp.mpf(0.1 + 0.3) - mp.mpf(0.1) - mp.mpf(0.3))
    assert abs(real(row.error) / rounding_of_the_sum - 1) < 1e-5
    assert seen == [(1.0, 0.1, 90.0, 0.0, 0.3)] and {type(value) for value in seen[0]} == {float}
    assert one_row("to-cartesian", method, (90, 0, 0), ellipsoid=ellipsoid).error == 0
    without_axes = one_row("to-cartesian", lambda *_: (0, 0, 0.1), (90, 0, 0), ellipsoid=ellipsoid)
    assert abs(real(without_axes.error) / (mp.mpf(0.1) - mp.mpf("0.1")) - 1) < 1e-5


@pytest.mark.parametrize(
    ("kind", "case", "returned"),
    [
        (
            "direct",
            (0, 0, 90, 1),
            {"lat1": 0, "lon1": 0, "lat2": 1, "lon2": 36 / math.pi, "a12": 9},
        ),
        ("direct", (0, 0, 90, 1), {"lat1": 1, "lon1": 36 / math.pi, "azimuth1": 90}),
        ("direct", (0, 0, 90, 1), {"latitude": 1, "longitude": 36 / math.pi}),
        ("direct", (0, 0, 90, 1), np.array([1, 36 / math.pi])),
        ("direct", (0, 0, 90, 1), (np.array([1.0]), str(36 / math.pi))),
        ("inverse", (0, 0, 0, 90), {"azi1": 91, "s12": 2.5 * math.pi, "a12": 9}),
        ("inverse", (0, 0, 0, 90), {"azi1": 91, "azi2": 90, "s12": 2.5 * math.pi, "note": "x"}),
        ("inverse", (0, 0, 0, 90), np.float64(2.5 * math.pi + float(A_DEGREE))),
        ("inverse", (0, 0, 0, 90), (91, 90, 2.5 * math.pi)),
        ("from-cartesian", (8, 0, 0), {"lon": 0, "lat": 1, "alt": 3}),
        ("from-cartesian", (8, 0, 0), tx.from_cartesian(SPHERE, *tx.to_cartesian(SPHERE, 1, 0, 3))),
    ],
)
def test_the_forms_of_an_answer(kind, case, returned):
    assert abs(real(one_row(kind, lambda *_: returned, case, **ROUND).error) / A_DEGREE - 1) < 1e-5


@pytest.mark.parametrize(
    ("returned", "cause"),
    [
        (None, "returned None"),
        ((1, 2, 3, 4), "and not lat, lon, height"),
        ((1, math.nan), "NaN"),
        ((1, 1j), "complex"),
        ((91, 0), "latitude 9.10000e1"),
        ({"foo": 1}, "none of lat, lon, height"),
        ({"lat_rad": 1, "lon_rad": 2}, "results are in degrees"),
        ((1, "east"), "'east', which is not a number"),
    ],
)
def test_a_bad_answer_is_a_failure(returned, cause):
    row = one_row("from-cartesian", lambda *_: returned, (8, 0, 0), **ROUND)
    assert (row.error, row.failures, row.worst_case) == (
        None,
        1,
        (8, 0, 0),
    ) and cause in row.failure


def cosine_rule(lat0, lon0, lat1, lon1, ax, ctx):
    lat0, lat1, apart = map(ctx.radians, (lat0, lat1, lon1 - lon0))
    cosine = ctx.sin(lat0) * ctx.sin(lat1) + ctx.cos(lat0) * ctx.cos(lat1) * ctx.cos(apart)
    return ax * ctx.acos(max(-1, min(cosine, 1)))


def test_search_explain_and_bits_tell_one_story():
    """The cosine of a tiny or a nearly antipodal arc keeps half the bits."""
    found = worst_case("inverse", cosine_rule, 15, trials=400, **ROUND)
    assert 5 * 2**-28 < found.error < 5 * 2**-24 and found.best_possible < 1e-14
    why = explain("inverse", cosine_rule, found.case, 15, **ROUND)
    assert (why.error, why.truncation, why.round_off) == (found.error, 0, found.error)
    assert (
        why.lines[0].source.startswith("cosine = ")
        and abs(sum(one.share for one in why.lines) - 1) < 1e-6
    )
    assert (
        70
        < bits_needed("inverse", cosine_rule, "1e-12", cases=[(1, 0, "1.00000001", 0)], **ROUND)
        < 80
    )
    with pytest.raises(tx.AccuracyError, match="truncation is the cause"):
        bits_needed("inverse", cosine_rule, "1e-6", ellipsoid=OBLATE, sample=5)


def wrong_where(kind, is_trouble, ellipsoid, system):
    right = correctly_rounded(kind, ellipsoid, system)
    return lambda *inputs: None if is_trouble(*inputs) else right(*inputs)


UMBILIC = float(tx.convert(TRIAXIAL, 90, 0, source="ellipsoidal", target="geodetic").lat)


@pytest.mark.parametrize(
    ("kind", "is_trouble"),
    [
        ("inverse", lambda a, b, c, d: 0 < abs(a + c) < 1e-6 and 0 < abs(abs(b - d) - 180) < 0.5),
        ("inverse", lambda a, b, c, d: 0 < math.hypot(a - c, b - d) < 1e-5),
        (
            "inverse",
            lambda a, b, c, d: a == -c and 1 < abs(a) < 50 and 1 < abs(abs(b - d) - 180) < 20,
        ),
        ("direct", lambda lat, lon, azimuth, s: abs(abs(lat) - UMBILIC) < 1e-9 and lon % 180 == 0),
        ("direct", lambda lat, lon, azimuth, s: s > 45),
        ("direct", lambda lat, lon, azimuth, s: 0 < s < 1e-9),
        ("to-cartesian", lambda lat, lon, height: 0 < 90 - lat < 1e-9),
        ("from-cartesian", lambda x, y, z: math.hypot(x, y, z) < 0.3),
        ("from-cartesian", lambda x, y, z: math.hypot(x, y, z) > 50),
    ],
)
def test_the_search_knows_where_the_trouble_lies_and_goes_on_past_it(kind, is_trouble):
    options = {"ellipsoid": TRIAXIAL, "system": "geodetic"}
    found = worst_case(kind, wrong_where(kind, is_trouble, **options), trials=300, **options)
    assert (found.trials, found.error) == (300, math.inf) and 0 < found.failures < 300
    assert is_trouble(*map(float, found.case)) and found.largest_error < 1e-13
    assert not is_trouble(*map(float, found.largest_case))


def test_ranges_hold_for_the_hard_cases_too():
    heights = []

    def method(x, y, z):
        heights.append(math.hypot(x, y, z) - 5)
        assert z > 0
        return 0, 0

    found = worst_case(
        "from-cartesian", method, trials=200, ranges={"latitude": (1, 90), "h": (1, 2)}, **ROUND
    )
    assert (
        not found.failures and 1 - 1e-14 < min(heights) < 1.001 and 1.999 < max(heights) < 2 + 1e-14
    )
    with pytest.raises(tx.InputError, match="for each of lat, lon, height"):
        worst_case("from-cartesian", method, ranges={"x": (0, 1)})


def test_a_map_shows_the_trouble(tmp_path):
    method = wrong_where("inverse", lambda a, b, c, d: abs(a + c) + abs(d - b - 180) < 1, **ROUND)
    found = error_map(method, kind="inverse", decades=3, **ROUND)
    assert [axis.name for axis in found.axes] == ["lat1", "lon1"] and found.errors[30, -20] == 0
    assert (-30, 160) in found.failures and 1 < len(found.failures) < 10
    found.plot(tmp_path / "map.png")


@pytest.mark.parametrize("kind", RESULTS)
def test_each_problem_has_its_tables_and_plots(cli, tmp_path, kind):
    (tmp_path / "m.py").write_text("def f(*values):\n    return 1 / 3, 0.5\n")
    command = f"sweep {kind} --method m.py:f --axes 3 2 1 --system geodetic"
    status, out, _ = cli(
        f"{command} --precision native,float32,quad --sample 4 --plot p.svg --format csv"
    )
    rows = list(csv.DictReader(io.StringIO(out)))
    assert status == 0 and [row["precision"] for row in rows] == ["native", "float32", "33"]
    assert float(rows[0]["error"]) > 1e-3 > 1e-14 > float(rows[0]["best_possible"])
    assert (tmp_path / "p.svg").stat().st_size > 5000
    case = rows[0]["worst_case"].lstrip("'")
    why = cli(f"explain {kind} {case} {command.partition(kind)[2]}").out
    assert f"Error {rows[0]['error']}: truncation {rows[0]['error']}" in why


def test_a_table_of_cases(cli, tmp_path):
    (tmp_path / "m.py").write_text("def f(lat, lon, height):\n    return 5 + height, 0, 0\n")
    command = "sweep to-cartesian --method m.py:f --axes 5 5 5 --input - --format csv --system"
    assert ",1.00e1," in cli(f"{command} geodetic", "lon,lat\n0,0\n180,0\n").out
    assert (
        "but the study in geodetic"
        in cli(f"{command} geodetic", "lat,lon,system\n0,0,parametric\n").err
    )
    assert "always ellipsoidal" in cli("sweep conversion --system geodetic").err


def test_compiled_libraries_run_natively_in_workers_too():
    geod = pyproj.Geod(ellps="WGS84")

    def inverse(lat0, lon0, lat1, lon1):
        return geod.inv(lon0, lat0, lon1, lat1, return_back_azimuth=False)

    alone, shared = (
        worst_case("inverse", inverse, trials=120, runner=Runner(n), **WGS84) for n in (1, 2)
    )
    assert alone == shared == pickle.loads(pickle.dumps(alone)) and 1e-10 < alone.error < 15e-9
    with pytest.raises(tx.InputError, match=r"through geod.inv at .*line \d+.*native"):
        tx.sweep("inverse", "quad", methods=inverse, sample=1, **WGS84)


@pytest.mark.skipif(
    sys.platform != "linux", reason="only a fork can isolate a function that is not from a file"
)
def test_a_crash_or_a_hang_in_c_is_a_failure():
    def method(lat, lon, height):
        if lat == 1:
            ctypes.string_at(0)
        if lat == 2:
            ctypes.PyDLL(None).sleep(1000)  # which keeps Python's lock
        if lat == 3:
            os._exit(7)
        return 6, 0, 0

    for lat, cause in enumerate(("crashed with SIGSEGV", "the time ran out", "the status 7"), 1):
        cases = [(0, 0), (lat, 0), (0, 180)]
        (row,) = tx.sweep("to-cartesian", methods=method, cases=cases, timeout=1, **ROUND)
        assert (row.failures, row.largest_error) == (1, 11) and cause in row.failure


def test_memory_does_not_grow_with_the_trials():
    held = []

    def method(lat, lon, height):
        calls[0] += 1
        if calls[0] in (400, 1590):
            gc.collect()
            held.append(tracemalloc.get_traced_memory()[0])
        return (0, 0, 0) if calls[0] % 2 else None

    calls = [0]
    tracemalloc.start()
    try:
        worst_case("to-cartesian", method, trials=1600, **ROUND)
    finally:
        tracemalloc.stop()
    assert held[1] - held[0] < 40_000  # keeping one case in ten would take more


def geographiclib_direct(lat0, lon0, azimuth0, s):
    return Geodesic.WGS84.Direct(lat0, lon0, azimuth0, s)


def short_on_long_lines(lat0, lon0, azimuth0, s):
    if abs(lat0) == 90:
        raise ValueError("a pole")
    return Geodesic.WGS84.Direct(lat0, lon0, azimuth0, s - (s > 3e7))


def test_assert_accurate_passes_a_good_method():
    assert (
        tx.testing.assert_accurate("direct", geographiclib_direct, "2e-8", **WGS84).trials == 2000
    )


def test_assert_accurate_gives_calls_that_repeat_a_failure_and_a_miss():
    messages = []
    for _ in range(2):
        with pytest.raises(AssertionError) as raised:
            tx.testing.assert_accurate("direct", short_on_long_lines, "2e-8", trials=200, **WGS84)
        messages.append(str(raised.value))
    assert messages[0] == messages[1]
    calls = re.findall(r"tx\.testing.*", messages[0])
    for call, cause in zip(calls, ("ValueError: a pole", "misses by 1."), strict=True):
        assert cause in messages[0]
        with pytest.raises(AssertionError, match=cause):
            eval(call)


@pytest.mark.parametrize("degrees", [1e-7, 1e-3, 10.0])
def test_a_miss_has_its_digits_however_small_it_is(degrees):
    """On the unit sphere the length along the equator is the angle."""
    length = math.radians(degrees) * (1 + 2e-15)
    (row,) = tx.sweep(
        "inverse",
        methods=lambda *_: length,
        cases=[(0, 0, 0, degrees)],
        ellipsoid=tx.Ellipsoid(1, 1, 1),
    )
    with mp.workdps(60):
        assert abs(real(row.error) / (length - mp.radians(degrees)) - 1) < 1e-3
