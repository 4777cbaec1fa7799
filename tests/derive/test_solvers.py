"""The stand-alone solvers, as they are exported, against the reference solvers."""

import math
import re
from fractions import Fraction
from random import Random
from types import SimpleNamespace

import numpy as np
import pytest
from exported import SUFFIXES, build, derive, require, run
from helpers import ROOT, program
from mpmath import mp

import triaxmp as tx
from benchmarks import cases
from benchmarks.compiled_solvers import CompiledSolvers
from derive import solvers
from derive.output.solvers import library_files

SYSTEMS = ("ellipsoidal", "geodetic", "geocentric", "parametric")
# Each shape, with the largest error of a length that the manual allows there, over ax.
SHAPES = {
    (6378172, 6378103, 6356753): 1e-14,
    (13, 11.4, 9.1): 1e-14,
    (3, 2, 1): 1e-14,
    (1 + 2**-40, 1, 0.75): 1e-14,
    (2, 2, 1): 1e-14,
    (3, 1, 1): 1e-14,
    (5, 5, 5): 1e-14,
    (10, 3, 1): 1e-13,
}
thorough = pytest.mark.thorough
everywhere = pytest.mark.parametrize(
    ("axes", "system", "count"),
    [
        pytest.param(axes, system, count, marks=[thorough] * (count > 25))
        for axes in SHAPES
        for system in range(4)
        for count in (25, 200)
    ],
)


@pytest.fixture(scope="module")
def in_c():
    program("cc")
    return CompiledSolvers()


@pytest.fixture(scope="module")
def in_python():
    names = {}
    exec(library_files("python")["triaxmp_solvers.py"], names)
    return names


def exactly(axes):
    return tx.Ellipsoid(*map(Fraction, axes))


def position(axes, system, lat, lon, height=0):
    return np.array(tx.arrays.to_cartesian(exactly(axes), lat, lon, height, system=SYSTEMS[system]))


def end_of(axes, system, *line):
    end = tx.arrays.direct(exactly(axes), *line, system=SYSTEMS[system])
    return np.array([end.x, end.y, end.z]), end.direction


def largest_gap(one, other):
    return np.linalg.norm(one - other, axis=0).max()


def assert_shortest(in_c, axes, system, pairs):
    """The length is the reference's, and each azimuth leads to the other end."""
    lat0, lon0, lat1, lon1 = pairs.T
    azimuth0, azimuth1, s = in_c.solve("inverse", axes, system, pairs).T
    bound = SHAPES.get(axes, 1e-13) * axes[0]
    assert (
        abs(s - tx.arrays.inverse(exactly(axes), *pairs.T, system=SYSTEMS[system]).s).max() < bound
    )
    forwards, _ = end_of(axes, system, lat0, lon0, azimuth0, s)
    backwards, _ = end_of(axes, system, lat1, lon1, azimuth1, -s)
    assert largest_gap(forwards, position(axes, system, lat1, lon1)) < bound
    assert largest_gap(backwards, position(axes, system, lat0, lon0)) < bound


@everywhere
def test_inverse_on_special_pairs(in_c, axes, system, count):
    random = Random(f"{axes} {system} {count}")
    assert_shortest(in_c, axes, system, np.array([cases.pair(random) for _ in range(count)], float))


@pytest.mark.parametrize(
    "axes", [pytest.param(own, marks=[thorough] * (own != (3, 2, 1))) for own in SHAPES]
)
def test_inverse_by_the_cut_locus(in_c, axes):
    hard = tx.studies.hard_cases("pairs", exactly(axes), 24, seed=0)
    assert_shortest(in_c, axes, 0, np.array([case.values for case in hard], float))


@pytest.mark.parametrize(
    ("axes", "system", "pair"),
    [
        # The cut locus is tiny, and a path along it passes its conjugate point by less than √ε.
        ((1 + 2**-40, 1, 0.75), 2, (-90, 102.0456, 89.9999999999999, 179.999992993)),
        (
            (2, 2, 1),
            1,
            (-89.9999899720409, -154.47343874065857, 89.9999899720409, 25.52656130731397),
        ),
        ((1.0000002, 1.0000001, 1), 1, (-10.2289, 33.3257, 10.2289, 213.3257)),
        (
            (1 + 2**-40, 1, 0.75),
            1,
            (-90, 151.13070306325983, 89.99999999989615, -2.4826471297715327e-16),
        ),
        (
            (1 + 2**-40, 1, 0.75),
            0,
            (89.99999999999956, 11.435534021822264, -89.99999999999956, 191.43553402182317),
        ),
        # The path has an earlier closest approach to its target.
        (
            (10, 3, 1),
            0,
            (-32.30881061647033, 179.11293959344945, 32.30881061647033, 95.1651507349626),
        ),
        ((10, 1.1, 1), 1, (48.8958771940425, 7.9e-14, -88.77191460563384, 18.000000000000078)),
        # Both points are on arcs.
        ((10, 9.9, 1), 0, (90, 178.9256, -90, 359.8256)),
        ((3, 2, 1), 0, (-90, 30, 90, 100)),
        ((3, 2, 1), 0, (-90, 75, 90, 115)),
    ],
)
def test_inverse_on_pairs_that_need_a_safeguard(in_c, axes, system, pair):
    assert_shortest(in_c, axes, system, np.array([pair], float))


@everywhere
def test_direct_from_special_points(in_c, axes, system, count):
    random = Random(f"{axes} {system} {count}")
    half_circuit = float(tx.inverse(exactly(axes), 0, 0, 0, 180, digits=8).s)
    shares = [random.choice([1, 0.5, 0, 1e-9, random.uniform(-1, 1)]) for _ in range(count)]
    lines = np.array(
        [(*cases.point(random), cases.angle(random), share * half_circuit) for share in shares],
        float,
    )
    lat, lon, azimuth = in_c.solve("direct", axes, system, lines).T
    true_end, true_tangent = end_of(axes, system, *lines.T)
    end, tangent = end_of(axes, system, lat, lon, azimuth, 0)
    assert largest_gap(end, true_end) < SHAPES[axes] * axes[0]
    assert largest_gap(tangent, true_tangent) < SHAPES[axes] * axes[0] / axes[2]
    assert all(((angle > -180) & (angle <= 180)).all() for angle in (lon, azimuth))


@everywhere
def test_conversions_also_deep_inside(in_c, axes, system, count):
    random = Random(f"{axes} {system} {count}")
    heights = [axes[2] * random.choice([0, -1, 5, random.uniform(-1, 1)]) for _ in range(count)]
    given = np.array([(*cases.point(random), height) for height in heights], float)
    points = position(axes, system, *given.T)
    assert largest_gap(in_c.solve("to_cartesian", axes, system, given).T, points) < 5e-15 * axes[0]

    points[:, ::3] *= np.array(
        [[random.choice([0, 0.3, 1e-30]) for _ in heights[::3]] for _ in "xyz"]
    )
    lat, lon, height = in_c.solve("from_cartesian", axes, system, points.T).T
    true = tx.arrays.from_cartesian(exactly(axes), *points, system=SYSTEMS[system])
    assert largest_gap(position(axes, system, lat, lon, height), points) < 5e-15 * axes[0]
    # The square root is the conditioning at the rim of the focal disc, and at an umbilic.
    assert abs(height - true.height).max() < (5e-15 if system else 1e-7) * axes[0]
    assert abs(lat - true.lat).max() < 1e-5, points.T[abs(lat - true.lat).argmax()].tolist()


@pytest.mark.parametrize(
    ("axes", "system", "line"),
    [
        ((3, 2, 1), 0, (90, 1e-300, 30, 1)),  # on the arc, and not at the umbilic
        ((3, 1, 1), 0, (20, -1e-300, 30, 1)),
        ((3, 1, 1), 0, (20, -60, 30, 1)),
        ((3, 2, 1), 1, (10, 1e300, -1e22, 1)),
        ((3e200, 2e200, 1e200), 1, (10, 20, 30, 4e200)),
        ((3e-200, 2e-200, 1e-200), 2, (10, 20, 30, 4e-200)),
        ((3, 2, 1), 0, (10, 20, 30, 1000)),
    ],
)
def test_extreme_values(in_c, in_python, axes, system, line):
    true = tx.arrays.direct(exactly(axes), *line, system=SYSTEMS[system])
    expected = pytest.approx([float(true.beta), float(true.lam), float(true.alpha)], abs=1e-9)
    assert in_c.solve("direct", axes, system, [line])[0].tolist() == expected
    assert in_python["triaxial_direct"](*axes, system, *line) == expected


def test_a_crossing_on_an_arc_keeps_its_side(in_python):
    own = SimpleNamespace(**in_python)
    shape = own.shape_of(3.0, 2.0, 1.0)
    start, target = (own.place_at(shape, 0, own.sines_of(beta, 60.0)) for beta in (-90.0, 90.0))
    pair = own.Pair(start, target, shape.w2, 1.0)
    assert all(own.cross_latitude(shape, pair, azimuth).lam > 0 for azimuth in range(-80, 81, 8))


@pytest.mark.parametrize("problem", ["direct", "inverse"])
def test_a_failure_to_converge_gives_nan(in_python, monkeypatch, problem):
    monkeypatch.setitem(in_python, "MAX_STEPS", 1)
    assert np.isnan(in_python[f"triaxial_{problem}"](3, 2, 1, 0, 10, 120, 30, 5)).all()


def test_a_point_next_to_underflow(in_c):
    found = in_c.solve("from_cartesian", (1, 1, 0.5), 2, [(5e-324, 5e-324, 0)])
    assert found[0].tolist() == pytest.approx([0, 45, -1], abs=1e-14)


@pytest.mark.parametrize("problem", ["direct", "inverse", "to_cartesian", "from_cartesian"])
def test_bad_input_gives_nan_in_every_result(in_c, in_python, problem):
    good = [3, 2, 1, 0, 10, 20, 30, 4][: 7 if "cartesian" in problem else 8]
    changes = [
        (place, bad) for place in range(len(good)) for bad in (math.nan, math.inf, -math.inf)
    ]
    changes += [(0, 1.5), (2, 2.5), (2, 0), (2, -1), (2, 0.002), (3, 4), (3, -1), (3, 0.5)]
    changes += {
        "direct": [(4, 90.001), (7, -3.1e5)],
        "inverse": [(4, -91), (6, 91)],
        "to_cartesian": [(4, 91), (6, -1.001)],
    }.get(problem, [])
    assert not np.isnan(in_python[f"triaxial_{problem}"](*good)).any()
    for place, bad in changes:
        given = [*good[:place], bad, *good[place + 1 :]]
        assert np.isnan(in_python[f"triaxial_{problem}"](*given)).all(), given
        if isinstance(given[3], int):
            assert np.isnan(in_c.solve(problem, given[:3], given[3], [given[4:]])).all(), given


def test_they_are_ctx_methods_at_any_precision():
    body = tx.Ellipsoid(3, 2, 1)
    with mp.workdps(45):
        found = solvers.triaxial_direct(
            *map(mp.mpf, (3, 2, 1)), 1, *map(mp.mpf, (31, 47, 55, 0.5)), mp
        )
    true = tx.direct(body, 31, 47, 55, 0.5, system="geodetic", digits=50)
    assert (
        max(abs(a - b) for a, b in zip(found, (true.beta, true.lam, true.alpha), strict=True))
        < 1e-42
    )


@pytest.mark.parametrize(("precision", "bound"), [("float32", 1e-5), ("quad", 1e-31)])
def test_the_studies_run_the_inverse(precision, bound):
    def inverse(lat0, lon0, lat1, lon1, ax, ay, b, ctx):
        return solvers.triaxial_inverse(ax, ay, b, 0, lat0, lon0, lat1, lon1, ctx)

    options = {"ellipsoid": tx.Ellipsoid(3, 2, 1), "cases": [(90, 0, 60, 20)]}
    (row,) = tx.sweep("inverse", [precision], methods=[inverse], **options)
    assert row.error < bound


def hard_rows(count):
    """Rows in the format of the test vectors: the lengths of hard paths, in every system."""
    for index, axes in enumerate(list(SHAPES)[:-1]):
        random = Random(index)
        for number in range(count):
            pair = [Fraction(float(value)) for value in cases.pair(random)]
            s = tx.inverse(exactly(axes), *pair, system=SYSTEMS[number % 4], digits=36).s
            given = (mp.nstr(mp.convert(Fraction(value)), 38) for value in (*axes, *pair))
            yield f"1 {number % 4} {' '.join(given)} 0 0 {mp.nstr(s, 38)} -1 -1 {45 * axes[0]}\n"


@pytest.mark.parametrize(
    ("language", "real"),
    [
        *((name, "double") for name in ("c", "javascript", "python")),
        *(pytest.param(name, "double", marks=thorough) for name in ("fortran", "octave")),
        *(
            pytest.param(name, real, marks=thorough)
            for name in ("c", "fortran")
            for real in ("long-double", "quad")
        ),
    ],
)
def test_the_export_passes_its_own_vectors_and_hard_ones(tmp_path, language, real):
    require(language, real)
    options = ("--solvers", "--as", language, "--type", real, "--prefix", "tx_", "--out", tmp_path)
    assert derive(*options).exit_code == 0
    command = build(tmp_path, language, real, f"check/triaxmp_check.{SUFFIXES[language]}")
    vectors = tmp_path / "check" / "vectors.txt"
    rows = [*vectors.read_text().splitlines(keepends=True), *hard_rows(4)]
    spoilt = [
        "2 1 3 2 1 0 0 0 0 3.000000000001 0 0 150 150 150\n",
        "2 1 3 2 1 0 0 0 0 nan nan nan 0 0 0\n",
    ]
    vectors.write_text("".join([*rows, *spoilt]))
    done = run(tmp_path, command)
    count = len(rows) - 2  # less the two comments
    assert (
        done.stdout == f"wrong: {'wrong: '.join(spoilt)}{count} of {count + 2} test vectors pass\n"
    )
    assert done.returncode == 1 and count > 140


@pytest.mark.parametrize(
    "language", ["python", *(pytest.param(own, marks=thorough) for own in list(SUFFIXES)[:-1])]
)
def test_the_calls_of_the_manual(tmp_path, language):
    require(language)
    page = (ROOT / "docs" / "solvers.md").read_text("utf-8")
    example = f"example.{SUFFIXES[language]}"
    files = library_files(language) | {
        example: re.search(rf"```{language}\n(.*?)```", page, re.DOTALL)[1]
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text, "utf-8")
    printed = run(tmp_path, build(tmp_path, language, "double", example)).stdout
    assert printed and f"prints `{printed.strip()}`" in page


def test_octave_gets_only_what_matlab_also_reads():
    for text in library_files("octave").values():
        code = re.sub(r"%.*", "", text)
        assert not re.search(
            r'[#!"]|[-+*/]=|\+\+|\*\*|\bend(if|for|while|function)\b|\)[.(][a-z]', code
        )
        assert code.isascii()


def test_octave_takes_arrays_and_integers(tmp_path):
    program("octave-cli")
    for name, text in library_files("octave").items():
        (tmp_path / name).write_text(text, "utf-8")
    call = "triaxial_to_cartesian(int32(3), 2, 1, TRIAXIAL_GEODETIC, [0; 91], [0, 90], 0.5)"
    done = run(tmp_path, ["octave-cli", "-q", "--eval", f"[x, y] = {call}; fprintf('%g ', x, y)"])
    assert done.stdout.split() == "3.5 NaN 0 NaN 0 NaN 2.5 NaN".split()


def test_javascript_takes_no_text_or_null_for_a_number(tmp_path):
    (tmp_path / "library.mjs").write_text(
        library_files("javascript")["triaxmp_solvers.mjs"], "utf-8"
    )
    (tmp_path / "main.mjs").write_text(
        'import { triaxial_to_cartesian as f } from "./library.mjs";\n'
        'for (const height of [1, "1", null]) console.log(f(3, 2, 1, 0, 90, 90, height)[2]);'
    )
    assert run(tmp_path, [program("node"), "main.mjs"]).stdout.split() == ["2", "NaN", "NaN"]


def test_solvers_and_formulas_can_share_a_folder(tmp_path):
    (tmp_path / "triaxial_direct.m").write_text("% Generated by `python -m derive --solvers`.")
    (tmp_path / "gone.m").write_text("% Generated by `python -m derive`.")
    assert derive("--as", "octave", "--out", tmp_path).exit_code == 0
    assert (tmp_path / "triaxial_direct.m").exists() and not (tmp_path / "gone.m").exists()
