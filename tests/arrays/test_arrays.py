"""``tx.arrays`` against closed forms and the scalar solvers at more digits."""

import subprocess
import sys
from fractions import Fraction
from random import Random

import numpy as np
import pytest
from helpers import EARTH, ENVIRONMENT, SHAPES, SPHERE, SYSTEMS, TRIAXIAL, real, turn
from mpmath import mp

import triaxmp as tx
from benchmarks import cases, soak
from triaxmp import kernel
from triaxmp.arrays.rows import Rows

_ANGLES = ("beta", "lam", "alpha", "alpha0", "alpha1", "lat", "lon")


def assert_rounded(name, ellipsoid, system, rows):
    found = getattr(tx.arrays, name)(ellipsoid, *np.array(rows, dtype=float).T, system=system)
    for index, row in enumerate(rows):
        exact = [Fraction(float(value)) for value in row]
        true = getattr(tx, name)(ellipsoid, *exact, system=system, digits=40)
        for field in set(true.SHOWN) - {"direction", "error", "unique"}:
            value, wanted = getattr(found, field)[index], getattr(true, field)
            if field in _ANGLES:
                miss, unit = mp.degrees(turn(value, wanted)), mp.degrees(1)
                assert -180 < value <= 180
            else:
                miss, unit = abs(value - wanted), real(ellipsoid.ax) ** (1 + (field == "liouville"))
                unit = 1 if field == "scale" else unit
            if mp.isinf(wanted):  # at a pole of a spheroid
                assert value == float(wanted)
            elif name != "inverse" or true.unique or field == "s":
                assert miss <= np.spacing(abs(value)) / 2 + 1e-17 * unit, (field, row)
        if name == "direct":
            ends = [getattr(found, axis)[index] - getattr(true, axis) for axis in "xyz"]
            assert mp.norm(ends) <= found.error[index] < 4e-16 * ellipsoid.ax
            assert mp.norm(found.direction[:, index] - true.direction) < 2e-16
        assert name != "inverse" or found.unique[index] == true.unique


@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize("ellipsoid", SHAPES, ids=str)
def test_each_result_is_rounded_from_17_digits(ellipsoid, system):
    random, ax = Random(f"{ellipsoid}{system}"), ellipsoid.ax
    lengths = [0, ax / 10**9, -ax, ax * 3, ax * 7, ax / 50] * 3 + [ax * 700]
    rows = [(*cases.point(random), cases.angle(random), s) for s in lengths]
    assert_rounded("direct", ellipsoid, system, [*rows[:-1], (31, 47, 55, lengths[-1])])
    assert_rounded("inverse", ellipsoid, system, [(10, 20, -30, 140), (0, 0, 0, 180), (5, 6, 5, 6)])
    heights = [0, ellipsoid.b / -2, ax / 1000, ax * 10**6] * 6
    places = [(*cases.point(random), height) for height in heights]
    assert_rounded("to_cartesian", ellipsoid, system, places)
    points = [list(tx.to_cartesian(ellipsoid, *place, system=system)) for place in places]
    points += [[ax * cases.uniform(random, 1) / 10**k for _ in "xyz"] for k in (0, 1, 3, 9, 30) * 3]
    assert_rounded("from_cartesian", ellipsoid, system, [*points, (0, 0, 0), (ax / 9, 0, 0)])
    ordinary = [(cases.uniform(random, 89), cases.uniform(random, 700)) for _ in range(9)]
    assert_rounded("project", ellipsoid, system, [*ordinary, (0, 0), (-31, 180), (89.9999, 1e-5)])
    on_the_map = [[ax * cases.uniform(random, 4) for _ in "xy"] for _ in range(9)]
    assert_rounded("unproject", ellipsoid, system, [*on_the_map, (0, 0), (ax / 3, 0)])


def test_a_great_circle():
    s = np.linspace(-15, 15, 7)
    end = tx.arrays.direct(SPHERE, 0, 0, 90, s)
    assert end.lon.tolist() == [float(mp.degrees(real(length) / 5)) for length in s]
    assert end.s.tolist() == s.tolist() and set(end.lat) == {0} and set(end.azimuth) == {90}


def test_arguments_broadcast():
    end = tx.arrays.direct(EARTH, [[10], [20]], [1, 2, 3], 45, np.float32(1e6))
    assert end.beta.shape == (2, 3) and end.direction.shape == (3, 2, 3)
    assert end.lam[1, 2] == float(tx.direct(EARTH, 20, 3, 45, 10**6).lam)
    assert tx.arrays.direct(EARTH, 10, 1, 45, 1e6).lam == end.lam[0, 0]
    x, y, z = tx.arrays.to_cartesian(EARTH, np.zeros((0, 4)), 1)
    assert x.shape == y.shape == z.shape == (0, 4) and x.dtype == np.float64
    assert tx.arrays.inverse(EARTH, [], 1, 2, 3).unique.dtype == bool


def test_a_number_counts_at_its_binary_value():
    sphere = tx.Ellipsoid(1, 1, 1)
    for s in (99_999.1, np.longdouble(99_999) + np.longdouble(1) / 10, np.float32(99_999.1)):
        true = mp.degrees(real(Fraction(*s.as_integer_ratio())))
        assert turn(float(tx.arrays.direct(sphere, 0, 0, 90, s).lam), true) < 1e-15
    assert tx.arrays.direct(sphere, 0, 2**62 + 1, 0, 1).lam == (2**62 + 1 + 180) % 360 - 180
    assert tx.arrays.direct(sphere, 0, 2.0**70, 0, 1).lam == (2**70 + 180) % 360 - 180


def test_an_angle_that_rounds_to_minus_180_is_180():
    assert tx.arrays.direct(SPHERE, 0, 180, 90, 1e-16).lam == 180
    assert tx.arrays.from_cartesian(TRIAXIAL, -4, -1e-20, 1, system="geodetic").lon == 180


@pytest.mark.parametrize("gap", [[1, np.nan], np.ma.array([1, 200], mask=[0, 1])])
def test_nan_gives_nan_in_its_row_only(gap):
    results = [
        vars(tx.arrays.direct(TRIAXIAL, gap, 2, 3, 1)).values(),
        tx.arrays.to_cartesian(TRIAXIAL, 1, 2, gap),
        tx.arrays.from_cartesian(TRIAXIAL, gap, 2, 3),
        tx.arrays.project(TRIAXIAL, gap, 2),
        tx.arrays.unproject(TRIAXIAL, 2, gap),
    ]
    paths = tx.arrays.inverse(TRIAXIAL, 5, 6, gap, 8)
    for field in (paths.s, paths.alpha0, paths.alpha1, *(f for fields in results for f in fields)):
        assert np.isfinite(field[..., 0]).all() and np.isnan(field[..., 1]).all()
    assert paths.unique.tolist() == [True, False]


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("direct", ([[0, 91]], 0, 0, 1), r"beta0\[0, 1\] = 91: a latitude"),
        ("inverse", (0, 0, [-90.5], 1), r"beta1\[0\] = -90.5: a latitude"),
        ("to_cartesian", (np.nextafter(np.longdouble(-90), -91), 0), "a latitude"),
        ("direct", (0, [0, np.inf], 0, 1), r"lam0\[1\] = inf: must be finite"),
        ("direct", (0, 0, 0, [1, 1e9]), r"at \[1\]: s = .*at most 100,000·ax"),
        ("direct", ([1, 2], [1, 2, 3], 0, 1), r"beta0 \(2,\), lam0 \(3,\)"),
        ("direct", (["1"], 0, 0, 1), "must hold floats or integers"),
        ("direct", (1j, 0, 0, 1), "complex"),
        ("direct", ([[1], [1, 2]], 0, 0, 1), "beta0 is not an array"),
        ("project", ([1, 95], 2), r"lat\[1\] = 95: a latitude"),
        ("to_cartesian", (1, 2, [0, -1.5]), r"at \[1\]: .*at least -b"),
    ],
)
def test_bad_input_is_named_with_its_place(name, arguments, message):
    with pytest.raises(tx.InputError, match=message):
        getattr(tx.arrays, name)(TRIAXIAL, *arguments)


@pytest.mark.skipif(kernel.native is None, reason=kernel.ENGINE)
@pytest.mark.parametrize("system", SYSTEMS)
def test_ordinary_rows_are_solved_by_the_kernel(monkeypatch, system):
    rest = Rows.solve_rest
    monkeypatch.setattr(Rows, "solve_rest", lambda rows, _: rest(rows, None))
    angles = np.linspace(1, 59, 30)
    for ellipsoid in (EARTH, TRIAXIAL):
        size = float(ellipsoid.b)
        end = tx.arrays.direct(ellipsoid, angles, 40, 70, size * angles / 99, system=system)
        point = tx.arrays.to_cartesian(ellipsoid, end.lat, end.lon, size / 7, system=system)
        back = tx.arrays.from_cartesian(ellipsoid, *point, system=system)
        assert np.allclose(back, [end.lat, end.lon, [size / 7] * 30], rtol=1e-13)
        x, y, scale = tx.arrays.project(ellipsoid, end.lat, end.lon, system=system)
        back = tx.arrays.unproject(ellipsoid, x, y, system=system)
        assert np.allclose(back, [end.lat, end.lon, scale], rtol=1e-13)
        path = tx.arrays.inverse(ellipsoid, angles, 40, end.lat, end.lon, system=system)
        assert (
            np.allclose([path.s, path.alpha0], [end.s, [70] * 30], rtol=1e-11) and path.unique.all()
        )


@pytest.mark.parametrize("system", ["geodetic+west+360", "ellipsoidal+west", "parametric+lon0=7"])
def test_the_map_and_the_inverse_follow_a_system_s_names(system):
    lat, lon = np.linspace(-80, 80, 9), np.linspace(-400, 400, 9) + 1
    image = tx.arrays.project(TRIAXIAL, lat, lon, system=system)
    back = tx.arrays.unproject(TRIAXIAL, image.x, image.y, system=system)
    paths = tx.arrays.inverse(TRIAXIAL, lat, lon, 5, 60, system=system)
    for i in range(9):
        with soak.python_engine():
            true = tx.project(TRIAXIAL, lat[i], lon[i], system=system)
            point = tx.unproject(TRIAXIAL, true.x, true.y, system=system)
            path = tx.inverse(TRIAXIAL, lat[i], lon[i], 5, 60, system=system)
        found = [*(field[i] for field in (*image, *back)), paths.alpha0[i], paths.alpha1[i]]
        assert np.allclose(found, list(map(float, (*true, *point, path.alpha0, path.alpha1))))


def test_a_pole_of_a_spheroid_is_infinitely_far_on_the_map():
    assert tx.arrays.project(SPHERE, [90, -90, 0], 90).y.tolist() == [np.inf, -np.inf, 0]


def test_without_numpy_the_extra_is_named():
    script = "import sys; sys.modules['numpy'] = None; import triaxmp as tx; tx.arrays"
    done = subprocess.run([sys.executable, "-c", script], env=ENVIRONMENT, capture_output=True)
    assert b"triaxmp[numpy]" in done.stderr


@pytest.mark.skipif(kernel.native is None, reason=kernel.ENGINE)
def test_a_coordinate_that_a_height_nearly_cancels_has_all_its_digits():
    """The normal at 45° meets the equator's plane after b²/√(ax² cos² + b² sin²), which is 1."""
    depth = 1 - 2.0**-53
    z = tx.arrays.to_cartesian(tx.Ellipsoid(35, 35, 5), [45] * 9, 10, -depth, system="geodetic").z
    assert z.tolist() == [2.0**-53 * np.sqrt(0.5)] * 9


def test_results_show_as_a_table_and_convert_to_a_dataframe():
    ends = tx.arrays.direct(SPHERE, 0, 0, [[0], [90]], np.linspace(0, 5, 40))
    frame = ends.to_dataframe()
    assert frame.loc[(1, 39), "lam"] == float(mp.degrees(1)) and frame["direction_z"][0, 0] == 1
    html = ends._repr_html_()
    assert ">1, 39<" in html and f">{float(mp.degrees(1))}<" in html and "60 of 80 rows" in html
    assert ">2.0<" in tx.arrays.to_cartesian(TRIAXIAL, 0, 90)._repr_html_()
    assert tx.arrays.inverse(TRIAXIAL, [], 1, 2, 3).to_dataframe().empty


@pytest.mark.skipif(kernel.native is None, reason=kernel.ENGINE)
@pytest.mark.parametrize("system", ["ellipsoidal", "geodetic"])
@pytest.mark.parametrize("ellipsoid", [tx.Ellipsoid.named("wgs84"), TRIAXIAL], ids=str)
def test_a_grid_with_the_planes_of_symmetry_is_solved_by_the_kernel(monkeypatch, ellipsoid, system):
    """The scalar solvers decide these cases exactly, and their results are the expected ones."""
    ax = float(ellipsoid.ax)
    steps = [-1.1 * ax, 0, 1.2 * ax]
    points = [(x, y, z) for x in steps for y in steps for z in steps if x or y]
    pairs = [(10, 0, 50, 0), (40, 90, -5, 90), (0, 10, 0, 50), (70, 90, 60, -90), (5, 180, -9, 180)]
    with soak.python_engine():
        places = tx.arrays.from_cartesian(ellipsoid, *np.transpose(points), system=system)
        paths = tx.arrays.inverse(ellipsoid, *np.transpose(pairs), system=system)
    rest = Rows.solve_rest
    monkeypatch.setattr(Rows, "solve_rest", lambda rows, _: rest(rows, None))
    found = tx.arrays.from_cartesian(ellipsoid, *np.transpose(points), system=system)
    assert np.array(found).tobytes() == (np.array(places) + 0.0).tobytes()
    found = tx.arrays.inverse(ellipsoid, *np.transpose(pairs), system=system)
    assert found.to_dataframe().equals(paths.to_dataframe())
    assert set(found.alpha0) == {0, 90, 180}


def test_a_coordinate_that_is_zero_has_no_sign_on_either_engine():
    """With one, arctan2 of a point at longitude 180 would give -180."""
    angles = np.array([[0], [90], [-90]]), np.array([0, 90, 180, -90])
    with soak.python_engine():
        by_python = np.array(tx.arrays.to_cartesian(TRIAXIAL, *angles))
    for points in (by_python, np.array(tx.arrays.to_cartesian(TRIAXIAL, *angles))):
        assert (points == 0).sum() >= 20 and not np.signbit(points[points == 0]).any()
