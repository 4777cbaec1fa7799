"""The kernel solves several rows in one vector register. A row must not show where it was."""

import signal
import sys

import numpy as np
import pytest
from array_rows import COLUMNS, ROWS, ordinary_rows, solved
from helpers import EARTH, PROLATE, SHAPES, SYSTEMS, TRIAXIAL
from hypothesis import given, settings
from hypothesis import strategies as st
from mpmath import mp

import triaxmp as tx
from triaxmp import kernel
from triaxmp.arrays import solvers
from triaxmp.kernel.calls import Call

WGS84 = tx.Ellipsoid.named("wgs84")
NETCDF_FILL = 9.969209968386869e36
_TINY = [0, 5e-324, sys.float_info.min, 1e-160, 1e-30, 1e-9, np.nan]
_HUGE = [1e9, 2.0**53, 1e20, NETCDF_FILL, 3.4e38, 1e160, sys.float_info.max, np.inf]
_LATITUDES = [*_TINY, 45, 90 - 1e-7, np.nextafter(90, 0), 90, NETCDF_FILL]


def extreme_values(kind, ellipsoid):
    lengths = [float(ellipsoid.ax) * times for times in (1, 25, 800)]
    sizes = {
        "latitude": _LATITUDES,
        "angle": [*_LATITUDES, 180, *_HUGE],
        "length": [*_TINY, *lengths, *_HUGE],
    }
    return [sign * size for size in sizes[kind] for sign in (1, -1)]


def assert_independent(name, ellipsoid, system, rows, position, extreme):
    mixed = rows.copy()
    mixed[position] = extreme
    try:
        alone = solved(name, ellipsoid, system, mixed[[position]])
    except tx.TriaxmpError as error:
        with pytest.raises(type(error)) as caught:
            solved(name, ellipsoid, system, mixed)
        assert str(caught.value) == str(error).replace("[0]", f"[{position}]", 1)
        return
    expected = solved(name, ellipsoid, system, rows)
    expected[position] = alone[0]
    found = solved(name, ellipsoid, system, mixed)
    slack = 0
    if (
        name == "direct"
    ):  # a vector shares the count of its steps, which shows far below the promise
        ax = float(ellipsoid.ax)
        slack = 1e-20 * np.array([0, 57, 57, 57, ax, ax, ax, 1, 1, 1, ax**2, ax])
    with np.errstate(all="ignore"):
        is_same = np.isclose(found, expected, rtol=0, atol=slack, equal_nan=True)
    assert is_same.all(), (found[~is_same], expected[~is_same])


@pytest.mark.parametrize("name", COLUMNS)
@pytest.mark.parametrize("examples", [40, pytest.param(600, marks=pytest.mark.thorough)])
def test_an_extreme_row_gives_what_it_gives_alone(name, examples):
    @settings(max_examples=examples)
    @given(st.sampled_from([WGS84, *SHAPES]), st.sampled_from(SYSTEMS), st.data())
    def check(ellipsoid, system, data):
        rows = ordinary_rows(name, ellipsoid)
        position = data.draw(st.integers(0, ROWS - 1))
        extreme = rows[position].copy()
        for column in data.draw(st.sets(st.integers(0, len(extreme) - 1), min_size=1, max_size=3)):
            values = extreme_values(COLUMNS[name][column], ellipsoid)
            extreme[column] = data.draw(st.sampled_from(values))
        with np.errstate(all="raise"):
            assert_independent(name, ellipsoid, system, rows, position, extreme)

    check()


@pytest.mark.skipif(kernel.packed is None, reason="there are no vectors")
@pytest.mark.parametrize("name", COLUMNS)
@pytest.mark.parametrize("ellipsoid", [WGS84, TRIAXIAL, PROLATE], ids=str)
def test_each_extreme_value_in_each_column(name, ellipsoid):
    rows = ordinary_rows(name, ellipsoid, 4)
    for column, kind in enumerate(COLUMNS[name]):
        for index, value in enumerate(extreme_values(kind, ellipsoid)):
            position = index % len(rows)
            extreme = rows[position].copy()
            extreme[column] = value
            assert_independent(name, ellipsoid, "ellipsoidal", rows, position, extreme)


@pytest.mark.parametrize("system", SYSTEMS)
def test_heights_that_are_all_round_off_do_not_depend_on_the_vector(system):
    """Their last bits show any step of Newton's method that a neighbour adds."""
    lat, lon = ordinary_rows("project", TRIAXIAL, 40).T
    points = np.transpose(tx.arrays.to_cartesian(TRIAXIAL, lat, lon, system=system))
    points[::3] *= 1000
    alone = [solved("from_cartesian", TRIAXIAL, system, point[None])[0] for point in points]
    assert np.array_equal(solved("from_cartesian", TRIAXIAL, system, points), alone)


@pytest.mark.parametrize("y", [1e20, -3.4e38, NETCDF_FILL])
def test_a_fill_value_is_beyond_the_map_of_a_spheroid(y):
    with pytest.raises(tx.InputError, match=r"at \[3\]: y = .*the limit"):
        tx.arrays.unproject(WGS84, 1e6, [1e6, 2e6, 3e6, y])


def test_far_up_the_map_of_a_spheroid_is_its_pole():
    found = tx.arrays.unproject(WGS84, 1e6, [1e6, 2e6, 3e6, 1e11])
    assert found.lat[3] == 90 and found.scale[3] == np.inf
    assert found.lon.tolist() == [float(90 + mp.degrees(mp.mpf(10**6) / 6378137))] * 4


def test_a_fill_value_is_on_the_map_of_a_triaxial_body():
    found = tx.arrays.unproject(EARTH, [1e6, 2e6, 3e6, NETCDF_FILL], 1e6)
    true = tx.unproject(EARTH, int(NETCDF_FILL), 10**6)
    assert [field[3] for field in found] == list(map(float, true))


@pytest.mark.skipif(kernel.native is None, reason=kernel.ENGINE)
@pytest.mark.parametrize("name", COLUMNS)
def test_ctrl_c_stops_the_kernel_within_a_block(monkeypatch, name):
    solve_rows = Call.solve_rows
    tables = []

    def interrupted(call, problems, results):
        tables.append(results)
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.01)
        solve_rows(call, problems, results)

    rows = ordinary_rows(name, TRIAXIAL, 200_000 if name in ("direct", "inverse") else 2_500_000)
    monkeypatch.setattr(Call, "solve_rows", interrupted)
    monkeypatch.setattr(solvers, "_GEODESICS_IN_A_BLOCK", len(rows))
    monkeypatch.setattr(solvers, "_POINTS_IN_A_BLOCK", len(rows))
    before = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            getattr(tx.arrays, name)(TRIAXIAL, *rows.T)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)
    (results,) = tables
    assert np.isfinite(results[:100]).any() and np.isnan(results[-100:]).all()
