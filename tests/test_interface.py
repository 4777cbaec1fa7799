"""What holds for every call: exact shapes, limits, frozen records and no shared state."""

import ast
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from graphlib import TopologicalSorter

import gmpy2
import pytest
from helpers import EARTH, ENVIRONMENT, ROOT, TRIAXIAL, gap, ten, xyz
from mpmath import mp

import triaxmp as tx

CALLS = [
    lambda: tx.direct(TRIAXIAL, 31, 47, 55, 2, digits=40),
    lambda: tx.inverse(TRIAXIAL, 31, 47, -30, -130, digits=60),
    lambda: tx.line(TRIAXIAL, 31, 47, 55, digits=20).spread(2),
    lambda: tx.line(EARTH, 31, 47, 55).sample(10**6, 50)[7],
    lambda: tx.to_cartesian(EARTH, 31, 47, 100, digits=200),
    lambda: tx.from_cartesian(TRIAXIAL, 1, 2, 3, system="geodetic"),
    lambda: tx.paper.least_squares_conversion(TRIAXIAL, 1, 1, "0.8", precision=18),
    lambda: list(tx.paper.trace(TRIAXIAL, 31, 47, 55, 2, steps=50, every=20, precision=50))[-1],
]


def test_ellipsoids_are_exact_values():
    assert tx.Ellipsoid(26.8, "12", Fraction(38, 5)) == tx.Ellipsoid.from_squares(
        "718.24", 144, "57.76"
    )
    assert (
        len(
            {
                tx.Ellipsoid.named("EARTH"),
                tx.Ellipsoid(6378172, 6378103, 6356753),
                pickle.loads(pickle.dumps(EARTH)),
            }
        )
        == 1
    )
    assert tx.Ellipsoid.named("wgs84").b == 6378137 * (1 - 1 / Fraction("298.257223563"))
    assert mp.mpf(tx.Ellipsoid("26.8", 12, 7).ax) == mp.mpf("26.8")
    root = tx.Ellipsoid.from_squares(2, 1, "1/2")
    assert abs(tx.to_cartesian(root, 0, 0, digits=300).x - mp.sqrt(2)) < ten(-300)
    assert eval(repr(root), vars(tx)) == root
    with pytest.raises(AttributeError):
        EARTH.squares = (1, 1, 1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: tx.Ellipsoid(1, 3, 2), "ax ≥ ay ≥ b, that is 3, 2, 1"),
        (lambda: tx.Ellipsoid(3, 2, 0), "b = 0: must be positive"),
        (lambda: tx.Ellipsoid("1000.001", 2, 1), "1,000"),
        (lambda: tx.Ellipsoid.named("vulcan"), "vulcan.*earth"),
        (lambda: tx.Ellipsoid.from_flattening(1, 298), "f = 298"),
        (lambda: tx.direct((3, 2, 1), 0, 0, 0, 1), "must be an Ellipsoid"),
        (lambda: tx.direct(TRIAXIAL, 0, 0, 0, "-300000.1"), "100,000·ax"),
        (lambda: tx.direct(TRIAXIAL, 0, 0, 0, 1, digits=100_001), "100,000"),
        (lambda: tx.direct(TRIAXIAL, 0, 0, 0, 1, digits=2.5), "digits"),
        (lambda: tx.inverse(TRIAXIAL, 0, 0, 91, 0), "beta1 = 91"),
        (lambda: tx.inverse(TRIAXIAL, 0, 0, 0, 0, system="utm"), "utm.*geodetic"),
        (lambda: tx.line(TRIAXIAL, 0, 0, 0).sample(1, 1), "points"),
        (lambda: tx.line(TRIAXIAL, 0, 0, 0).spread(10**6), "100,000·ax"),
        (lambda: tx.to_cartesian(TRIAXIAL, 0, 0, "-1.001"), "at least -b"),
        (lambda: tx.paper.direct(TRIAXIAL, 0, 0, 0, 1, steps=10**8 + 1), "100,000,000"),
        (lambda: tx.paper.trace(TRIAXIAL, 0, 0, 0, 1, every=0), "every"),
        (lambda: tx.paper.direct(TRIAXIAL, 0, 0, 0, 1, p_vector="polar"), "p_vector"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(tx.InputError, match=message) as refusal:
        call()
    assert isinstance(refusal.value, ValueError) and isinstance(refusal.value, tx.TriaxmpError)


@pytest.mark.parametrize("call", CALLS)
def test_results_ignore_and_keep_the_callers_precision(call):
    expected = call()
    hostile = gmpy2.context(precision=7, round=gmpy2.RoundUp, trap_inexact=True, emax=20, emin=-20)
    with mp.workdps(3), hostile as context:
        result = call()
        copy, text = pickle.loads(pickle.dumps(result)), repr(result)
        assert (mp.dps, gmpy2.get_context().precision, context.inexact) == (3, 7, False)
    assert result == copy == expected and text == repr(expected)
    kinds = {type(getattr(result, name)) for name in result.SHOWN}
    assert mp.mpf in kinds and kinds <= {mp.mpf, tuple, int, bool} and hash(result) == hash(copy)
    with pytest.raises(AttributeError):
        result.notation = None


def test_repr_shows_the_digits_asked_for():
    point = tx.to_cartesian(tx.Ellipsoid(1, 1, 1), 0, 45, digits=20)
    assert (
        repr(point)
        == "Point(x=0.70710678118654752440, y=0.70710678118654752440, z=0.00000000000000000000)"
    )


def test_text_takes_every_name_of_a_field():
    end = tx.direct(TRIAXIAL, 31, 47, 55, 0, digits=4)
    assert [end.text(name) for name in ("lat", "lon", "azimuth")] == ["31.00", "47.00", "55.00"]
    with pytest.raises(
        tx.InputError, match=r"^name = 'phi': must be one of s, beta, .* lat,"
    ) as error:
        end.text("phi")
    assert isinstance(error.value, KeyError)


def test_threads_at_different_precisions():
    expected, interval = [call() for call in CALLS], sys.getswitchinterval()
    shared, distances = tx.line(TRIAXIAL, 31, 47, 55), range(-40, 40)
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(8) as pool:
            assert list(pool.map(lambda call: call(), CALLS * 4)) == expected * 4
            points = list(pool.map(shared.at, distances))
    finally:
        sys.setswitchinterval(interval)
    for s, point in zip(distances, points, strict=True):
        assert gap(xyz(point), xyz(tx.direct(TRIAXIAL, 31, 47, 55, s))) < ten(-33)


def _imported(path):
    """Each module, or name in a module, that a file imports."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.module != "triaxmp", f"{path} imports the package itself"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_imports_point_one_way():
    layers = [
        "cli testing",
        "studies grading arrays",
        "problems plots",
        "proved regions",
        "batch files paper geodesic",
        "coordinates",
    ]
    rank = {name: -index for index, names in enumerate(layers) for name in names.split()}
    package = ROOT / "triaxmp"
    for path in set(package.rglob("*.py")) - set(package.glob("__*.py")):
        if path.parent.name == "compatibility" and path.stem in ("retired", "columns"):
            continue  # they lead old names to any layer, and nothing imports them
        own = path.relative_to(package).parts[0].removesuffix(".py")
        for name in _imported(path):
            top, part, *_ = [*name.split("."), ""]
            assert top not in ("derive", "sympy") and name != "triaxmp", path
            if top == "triaxmp" and part in rank and part != own:
                assert rank[part] < rank.get(own, -9), f"{path} imports {part}"


def test_no_files_import_each_other_in_a_circle():
    """Not even inside a function, or only for a type checker."""
    paths = set((ROOT / "triaxmp").rglob("*.py")) - set((ROOT / "triaxmp").glob("__*.py"))
    modules = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for path in paths
    }
    graph = {
        module: {name if name in modules else name.rpartition(".")[0] for name in _imported(path)}
        for module, path in modules.items()
    }
    assert len(list(TopologicalSorter(graph).static_order())) >= len(modules) > 150


def test_a_direct_solution_loads_nothing_heavy():
    script = (
        "import sys; from triaxmp.cli.main import run; run('direct 1 2 3 4'.split());"
        "heavy = {'sympy', 'mpmath', 'derive', 'numpy', 'rich', 'matplotlib', 'distributed'};"
        "heavy |= {'triaxmp.files.vocabulary.words', 'triaxmp.geodesic.inverse'};"
        "print(*sorted(heavy & set(sys.modules)), '.')"
    )
    assert subprocess.check_output(
        [sys.executable, "-c", script], env=ENVIRONMENT, text=True
    ).endswith("\n.\n")


def test_a_number_of_the_wrong_type_gets_advice():
    sphere = tx.Ellipsoid(1, 1, 1)
    with pytest.raises(
        tx.InputError, match=r"not list; for arrays of problems, use triaxmp\.arrays"
    ):
        tx.direct(sphere, [1, 2], 0, 0, 1)
    with pytest.raises(tx.InputError, match="as an int and not as a float"):
        tx.direct(sphere, 1, 0, 0, 1, digits=15.0)
