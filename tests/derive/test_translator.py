"""A method gives the same results in every language, and what cannot be translated names its line."""

import math
import re
import runpy

import methods_to_export as mine
import pytest
from exported import SUFFIXES, build, derive, require, require_whole_fortran_2008, run
from mpmath import mp

from derive import solvers
from derive.output.printers.c import TYPES
from derive.output.printers.fortran import KINDS
from derive.own import source
from triaxmp import formulas

FILE = mine.__file__
POINTS = [(1.5, -2.25), (7.5, 0.75), (-3.25, 4.0), (12.0, -0.5)]
CALLS = [(method, x, y) for method in mine.METHODS for x, y in POINTS]


def main_program(language, real):
    """A program that prints the three results of every call."""
    frame, line = {
        "c": (
            '#include <stdio.h>\n#include "triaxmp_arithmetic.h"\nint main(void) {\nREAL r[3];\nCALLS}\n',
            '{0}({1}, {2}, r, r + 1, r + 2); for (int i = 0; i < 3; i++) printf("%.17g ", (double)r[i]);',
        ),
        "fortran": (
            "use triaxmp_arithmetic\ninteger, parameter :: k = KIND\nreal(k) :: r(3)\nCALLSend\n",
            "call {0}({1}_k, {2}_k, r(1), r(2), r(3)); print *, r",
        ),
        "octave": ("CALLS", "[a, b, c] = {0}({1}, {2}); fprintf('%.17g ', [a, b, c]);"),
        "javascript": (
            'import * as f from "./triaxmp_arithmetic.mjs";\nCALLS',
            "console.log(...f.{0}({1}, {2}));",
        ),
        "python": ("import triaxmp_arithmetic as f\nCALLS", "print(*f.{0}({1}, {2}))"),
    }[language]
    calls = "".join(line.format(f"my_{method.__name__}", x, y) + "\n" for method, x, y in CALLS)
    return (
        frame.replace("REAL", TYPES[real].real).replace("KIND", KINDS[real]).replace("CALLS", calls)
    )


def in_python(method, x, y):
    try:
        found = method(mp.mpf(x), mp.mpf(y), mp)
    except ValueError:
        return [math.nan] * 3
    if isinstance(found, dict):
        found = [found[key] for key in ("s", "alpha0", "alpha1")]
    return list(map(float, found))


@pytest.mark.parametrize(
    ("language", "real"),
    [*((name, "double") for name in SUFFIXES), ("c", "quad"), ("fortran", "long-double")],
)
def test_every_construct_in_every_language(tmp_path, language, real):
    require(language, real)
    if language == "fortran":
        require_whole_fortran_2008()
    chosen = [f"--method={FILE}:{method.__name__}" for method in mine.METHODS]
    done = derive(*chosen, "--as", language, "--type", real, "--prefix", "my_", "--out", tmp_path)
    assert done.exit_code == 0, done.output
    main_file = f"main.{SUFFIXES[language]}"
    (tmp_path / main_file).write_text(main_program(language, real))
    done = run(tmp_path, build(tmp_path, language, real, main_file))
    printed = iter(map(float, done.stdout.split()))
    for call in CALLS:
        found = [next(printed, done.stderr) for _ in range(3)]
        assert found == pytest.approx(in_python(*call), rel=1e-14, abs=0, nan_ok=True), call


def test_the_inner_loops_of_the_solvers_have_plain_indices():
    assert "Lambda[j] * u[k - j][N1]" in (text := source(solvers.triaxial_direct, "c"))
    assert "u[j][N2] * u[k - j][N2]" in text


def test_decimals_are_read_at_the_precision_of_the_type():
    text = source(mine.arithmetic, "c", "quad")
    assert "TENTH = 0.1Q" in text and "1.0Q / 3.0Q" in text and "1e-3Q" in text


@pytest.mark.parametrize("language", SUFFIXES)
def test_names_and_comments_are_kept(language):
    text = source([mine.branches, mine.arithmetic, mine.arrays], language)
    kept = ["A remark on a line of its own.", "a remark beside a condition", "never overflow"]
    assert all(part in text for part in (*kept, "is_far", "sorted_pair", "factorial", "TENTH"))


def test_a_step_of_an_integrator_is_given_the_geodesic_equations(tmp_path):
    assert (
        derive("--method", f"{FILE}:midpoint", "--as", "python", "--out", tmp_path).exit_code == 0
    )
    exported = runpy.run_path(str(tmp_path / "triaxmp_midpoint.py"))["midpoint"]
    state = [1.0, 0.0, 0.0, 0.0, 0.6, 0.8]
    expected = mine.midpoint(
        lambda own: formulas.geodesic_rhs(*own, 0.5, 0.25, math), state, 0.1, math
    )
    assert exported(state, 0.1, 0.5, 0.25) == expected


@pytest.mark.parametrize(
    ("body", "line", "cause"),
    [
        ("try:|    return x|except Exception:|    return 0", 2, "`try` cannot"),
        ("y = 1|return {1: x}[1]", 3, "{1: x}"),
        ("print(x)|return x", 2, "print"),
        ("v = [x]|v.append(1)|return x", 3, ".append"),
        ("return ctx.zeta(x)", 2, "no ctx.zeta in C"),
        ("return ctx.atan2(x)", 2, "takes 2 arguments"),
        ("return f(x - 1, ctx)", 2, "calls itself"),
        ("v = [0] * int(x)|return v", 2, "constant integer"),
        ("v = [1, 2]|return v[2]", 3, "outside"),
        ("v = [1, 2]|return v[ctx.sqrt(x)]", 3, "an index is an integer"),
        ("v = [1, 2]|w = v|w[0] = x|return v[0]", 3, "share a list"),
        ("v = w = [1, 2]|w[0] = x|return v[0]", 2, "share a list"),
        ("r = [x, x]|v = [r for _ in range(2)]|v[0][0] = 1|return x", 3, "share a list"),
        ("v = [[x, x], [1, 2]]|w = list(v)|w[0][0] = 1|return x", 3, "share a list"),
        ("v = [[x, x], [1, 2]]|p, q = v|p[0] = 1|return x", 3, "share a list"),
        ("return row([[x, x]])|@|def row(v):|    return v[0]", 5, "share a list"),
        (
            "v = [x, x]|w = same(v)|w[0] = 1|return x|@|def same(v):|    w = v|    return w",
            3,
            "may return the list",
        ),
        ("k = x * x|for k in range(2):|    pass|return k", 2, "k is an integer"),
        ("k = x * x|t = k|k = 1|return [t, 2][k]", 2, "k is an integer"),
        ("x = int(10 * x)|return [1, 2][x]", 2, "would become an integer"),
        ("v = [x, x]|g = (2 * t for t in v)|v[0] = 1|return sum(g)", 3, "an iterator"),
        ("z = zip([x], [1])|return sum(p for p, _ in z) + sum(p for p, _ in z)", 2, "an iterator"),
        (
            "return P(x)[0]|@|import collections|class P(collections.namedtuple('P', 'a')): pass",
            2,
            "no plain NamedTuple",
        ),
        ("t = x|for x in range(2):|    t += x|return t", 3, "would become an integer"),
        ("return g(x)|@|import functools|g = functools.wraps(f)(lambda x: 2 * x)", 2, "is wrapped"),
        ("v = [[0] * 2] * 2|return x", 2, "all be one list"),
        ("v = [1, 2]|for t in v:|    v[1] = t|return x", 3, "changed in a loop"),
        ("y = x|y = [x, x]|return y", 3, "y is a real number"),
        ("if x:|    return x", 2, "can end without returning"),
        ("if x:|    return x, x|return x, x, x", 4, "returns 3 values"),
        ("return x[0]", 2, "x: tuple[float, float, float]"),
        ("return x or 1", 2, "truth values"),
        ("return x + 1j", 2, "complex"),
        ("return x + nowhere", 2, "nowhere is not defined"),
        ("g = lambda t: t|return g(x)", 2, "lambda"),
        ("return x + 1e999", 2, "out of the range"),
        (
            "return first([x, x])|@|def first(v):|    v[0] = 1|    return v[0]",
            5,
            "parameter v cannot",
        ),
        ("return inner(x)|@|def inner(x):|    raise ValueError", 5, "only the exported function"),
    ],
)
def test_what_cannot_be_translated_is_refused_with_its_line(tmp_path, body, line, cause):
    inside, _, after = body.partition("|@|")
    lines = ["def f(x, ctx):", *(f"    {own}" for own in inside.split("|")), "", *after.split("|")]
    (tmp_path / "bad.py").write_text("\n".join(lines))
    done = derive("--method", f"{tmp_path / 'bad.py'}:f", "--as", "c", "--out", tmp_path / "out")
    assert done.exit_code == 1 and not (tmp_path / "out").exists()
    assert re.match(rf"Error: bad.py:{line}: .*{re.escape(cause)}", done.output), done.output


@pytest.mark.parametrize(
    ("text", "reference", "cause"),
    [
        ("", "missing.py:f", "missing.py: No such file"),
        ("", "own.py", "expected FILE.py:FUNCTION"),
        ("def g(x): return x", "own.py:f", "has no function f; it defines g"),
        ("\ndef f(x:\n", "own.py:f", "own.py:2: SyntaxError"),
        ("\n\n1 / 0", "own.py:f", "own.py:3: ZeroDivisionError"),
        ("f = lambda x: x", "own.py:f", "plain def"),
        ("f = abs", "own.py:f", "not a Python function"),
    ],
)
def test_a_method_that_cannot_be_loaded(tmp_path, monkeypatch, text, reference, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "own.py").write_text(text)
    done = derive("--method", reference, "--as", "c")
    assert done.exit_code == 1 and cause in done.output
