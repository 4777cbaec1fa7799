import ast
import inspect
import re
import runpy
import shutil
import subprocess
import sys

import gmpy2
import numpy as np
import pytest
import sympy as sp
from click.testing import CliRunner
from exported import EXECUTABLE, ON_X86_64
from helpers import ENVIRONMENT, ROOT, program, ten
from mpmath import mp

from derive import catalog
from derive.__main__ import main
from derive.formula import Formula
from derive.output import python
from derive.output.languages import LANGUAGES
from derive.output.printers.c import TYPES
from derive.output.printers.fortran import KINDS
from derive.output.program import is_complex
from triaxmp import formulas
from triaxmp.numeric.precision import to_mpf, working

FORMULAS = catalog.by_name()
GENERATED = ROOT / "triaxmp" / "formulas"


def derive(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)))


def arguments_for(formula):
    """Exact in binary, and with every radicand positive."""
    fixed = {"ax": 3, "ay": 2, "b": 1, "t1": 2.5, "t2": 6, "c1": -9, "root_gap": 2, "root_sum": 0.5}
    fixed |= {"ay": 0.75, "b": 0.5} if formula.name == "instability_rate" else {}
    values = [
        fixed.get(symbol.name, (7 * index % 23 + 3) / 32)
        for index, symbol in enumerate(formula.arguments)
    ]
    return [
        complex(value, 0.25 + value**2) if is_complex(symbol) else float(value)
        for symbol, value in zip(formula.arguments, values, strict=True)
    ]


@pytest.mark.parametrize("name", FORMULAS)
def test_generated_code_computes_the_derived_formula(name):
    formula, function = FORMULAS[name], getattr(formulas, name)
    values = arguments_for(formula)
    known = {
        symbol: sp.sympify(value).evalf(70)
        for symbol, value in zip(formula.arguments, values, strict=True)
    }
    for symbol, value in formula.steps():
        known[symbol] = value.xreplace(known).evalf(70)
    expected = [
        sp.sympify(result).xreplace(known).evalf(70)._to_mpmath(240)
        for result in formula.results.values()
    ]

    def as_tuple(result):
        return result if isinstance(result, tuple) else (result,)

    with mp.workdps(60):
        on_mpmath = as_tuple(function(*values))
    with working(200):
        on_gmpy2 = as_tuple(function(*(gmpy2.mpfr(1) * value for value in values), ctx=gmpy2))
    on_gmpy2 = [mp.mpc(to_mpf(value.real), to_mpf(value.imag)) for value in on_gmpy2]
    for results in (on_mpmath, on_gmpy2):
        assert max(
            abs(got - wanted) / (1 + abs(wanted))
            for got, wanted in zip(results, expected, strict=True)
        ) < ten(-54)


def test_plain_integers_and_strings_do_not_become_floats():
    assert abs(formulas.axis_ratios(3, "2", 1)[0] - mp.mpf(4) / 9) < ten(-390)


def test_no_float_literal():
    for name in FORMULAS:
        tree = ast.parse(inspect.getsource(getattr(formulas, name)))
        assert not [
            n
            for n in ast.walk(tree)
            if isinstance(n, ast.Constant) and isinstance(n.value, float | complex)
        ]


@pytest.mark.parametrize(
    "value", [sp.Float(0.5) * sp.Symbol("x"), sp.Symbol("x") + sp.S.Half, sp.cbrt(sp.Symbol("x"))]
)
def test_the_printer_refuses_what_would_be_a_float(value):
    with pytest.raises(ValueError, match=r"float|exact"):
        python.function(Formula("f", "", [sp.Symbol("x")], {"y": value}))


@pytest.mark.parametrize("seed", ["1", "2"])
def test_the_bytes_do_not_depend_on_the_hash_seed(tmp_path, seed):
    subprocess.run(
        [sys.executable, "-m", "derive", "--out", tmp_path],
        check=True,
        env=ENVIRONMENT | {"PYTHONHASHSEED": seed},
    )
    assert {p.name: p.read_bytes() for p in tmp_path.iterdir()} == {
        p.name: p.read_bytes() for p in GENERATED.glob("*.py")
    }


def test_check_finds_edited_missing_and_stray_files(tmp_path):
    shutil.copytree(GENERATED, tmp_path, dirs_exist_ok=True)
    assert derive("--check", "--out", tmp_path).exit_code == 0
    (tmp_path / "frame.py").write_bytes((GENERATED / "frame.py").read_bytes() + b" ")
    (tmp_path / "surface.py").rename(tmp_path / "old.py")
    result = derive("--check", "--out", tmp_path)
    assert result.exit_code == 1
    assert all(
        text in result.output
        for text in ("frame.py is stale", "surface.py is missing", "old.py is not")
    )
    assert (
        derive("--out", tmp_path).exit_code == derive("--check", "--out", tmp_path).exit_code == 0
    )


def test_check_accepts_the_line_ends_of_windows(tmp_path):
    for path in GENERATED.glob("*.py"):
        text = path.read_text("utf-8")
        (tmp_path / path.name).write_text(text, "utf-8", newline="\r\n")
    assert derive("--check", "--out", tmp_path).exit_code == 0


def test_an_export_of_all_formulas_has_the_former_names(tmp_path):
    assert derive("--as", "python", "--out", tmp_path).exit_code == 0
    exported = runpy.run_path(str(tmp_path / "triaxmp_formulas.py"))
    for former, name in catalog.FORMER_NAMES.items():
        values = arguments_for(FORMULAS[name])
        assert exported[former](*values) == exported[name](*values)


def test_out_does_not_overwrite_other_files(tmp_path):
    (tmp_path / "types.py").write_text("mine")
    assert derive("--out", tmp_path).exit_code == 1
    assert [p.read_text() for p in tmp_path.iterdir()] == ["mine"]


def test_show():
    assert r"\sin{\left(\lambda" in derive("--show", "p_oblate").output
    assert (
        "function [p1, p2, p3] = p_oblate(lam)"
        in derive("--show", "p_oblate", "--as", "octave").output
    )
    unknown = derive("--show", "nothing")
    assert unknown.exit_code == 2 and "jacobian" in unknown.output


def test_show_takes_several_names():
    shown = derive("--show", "normal", "--show", "heading", "--as", "c").output
    assert re.findall(r"void (\w+)\(", shown) == ["normal", "heading"]
    assert shown.count("#include <math.h>") == 1
    assert derive("--show", "normal", "--show", "heading").output.count("begin{aligned}") == 2


def test_the_list_keeps_the_internals_apart():
    for_users, internal = derive("--list").output.split("Internals of the solvers:")
    assert all(f"\n{name} " in for_users for name in ("jacobian", "metric", "gaussian_curvature"))
    assert not re.search(r"^(darboux|lax|paper)_", for_users, re.MULTILINE)
    assert all(f"\n{name} " in for_users + internal for name in FORMULAS)


def test_numpy_serves_as_a_context():
    found = formulas.metric(np.array([0.0, np.pi / 2]), np.pi / 2, 3.0, 2.0, 1.0, ctx=np)
    assert np.allclose(found, [[1, 4], [9, 9 * 5 / 8]], rtol=1e-15)
    values = arguments_for(FORMULAS["p_cartesian"])  # it has signs
    found = formulas.p_cartesian(*(np.array([value]) for value in values), ctx=np)
    assert np.allclose(np.ravel(found), list(map(float, formulas.p_cartesian(*values))), rtol=1e-14)


def test_the_page_has_symbols_and_a_standing_for_every_formula():
    page = (ROOT / "docs" / "formulas.md").read_text("utf-8")
    assert "mathrm" not in page and "without a proof" not in page and "not passed" not in page
    assert page.count("Status: **") == len(FORMULAS)


def _c_call(formula, values, real):
    """A block that calls the formula as --show declares it, and prints the results."""
    head = LANGUAGES["c"](formula, real).split(f"void {formula.name}(")[1].partition(")")[0]
    outputs = re.findall(r"([\w ]+) \*(\w+)", " ".join(head.split()))
    given = [f"{v.real} + {v.imag} * I" if isinstance(v, complex) else str(v) for v in values]
    call = f"{formula.name}({', '.join(given + ['&' + name for _, name in outputs])});"
    declarations = "".join(f"{kind} {name};" for kind, name in outputs)
    return (
        "{"
        + declarations
        + call
        + "".join(f"show(__real__ {name});" for _, name in outputs)
        + "}\n"
    )


def _fortran_call(formula, values, real):
    kinds = re.findall(r"(\w+)\(.*, intent\(out\)", LANGUAGES["fortran"](formula, real))
    outputs = [f"o{i}" for i in range(len(kinds))]
    given = [f"({v.real}_k, {v.imag}_k)" if isinstance(v, complex) else f"{v}_k" for v in values]
    lines = ["block", *(f"{kind}(k) :: {name}" for kind, name in zip(kinds, outputs, strict=True))]
    lines += [f"call {formula.name}(" + ", &\n".join(given + outputs) + ")"]
    return "\n".join([*lines, *(f"print *, real({name}, k)" for name in outputs), "end block\n"])


def _octave_call(formula, values, _):
    outputs = ", ".join(f"o{i}" for i in range(len(formula.results)))
    call = f"[{outputs}] = {formula.name}({', '.join(map(str, values))});"
    return f'{call} printf("%.17g\\n", real([{outputs}]));\n'


def _javascript_call(formula, values, _):
    given = [
        f"{{re: {v.real}, im: {v.imag}}}" if isinstance(v, complex) else str(v) for v in values
    ]
    return (
        f"for (const v of [f.{formula.name}({', '.join(given)})].flat()) console.log(v.re ?? v);\n"
    )


def _python_call(formula, values, _):
    call = f"f.{formula.name}({', '.join(map(str, values))})"
    return f"print(*(v.real for v in {call if len(formula.results) > 1 else f'[{call}]'}))\n"


C_MAIN = """#include <stdio.h>
#include "triaxmp_formulas.h"
static void show({real} x) {{ /* as a sum of three doubles */
    double high = x, middle = x - high;
    printf("%.40e,%.40e,%.40e\\n", high, middle, (double)(x - high - middle));
}}
int main(void) {{\n{calls}}}
"""
FORTRAN_MAIN = (
    "program run\nuse triaxmp_formulas\ninteger, parameter :: k = {kind}\n{calls}end program\n"
)
STRICT = "-Wall -Wextra -Werror"
LANGUAGE_CASES = {
    "c": ("cc", "main.c", _c_call, C_MAIN, f"cc {STRICT} *.c $LIBRARY -lm && {EXECUTABLE}"),
    "fortran": (
        "gfortran",
        "main.f90",
        _fortran_call,
        FORTRAN_MAIN,
        f"gfortran -std=f2008 {STRICT} -c triaxmp*.f90 && gfortran main.f90 *.o && {EXECUTABLE}",
    ),
    "octave": ("octave-cli", "main.m", _octave_call, "{calls}", "octave-cli -q main.m"),
    "javascript": (
        "node",
        "main.mjs",
        _javascript_call,
        'import * as f from "./triaxmp_formulas.mjs";\n{calls}',
        "node main.mjs",
    ),
    "python": (
        sys.executable,
        "main.py",
        _python_call,
        "import triaxmp_formulas as f\n{calls}",
        f'"{sys.executable}" -S main.py',
    ),
}


@pytest.mark.parametrize(
    ("language", "real", "digits"),
    [
        *((name, "double", 11) for name in LANGUAGE_CASES),
        *(
            pytest.param(name, *real, marks=pytest.mark.thorough)
            for name in ("c", "fortran")
            for real in (("long-double", 15), ("quad", 29))
        ),
    ],
)
def test_other_languages_compile_and_compute_the_same(tmp_path, language, real, digits):
    tool, file, call, frame, command = LANGUAGE_CASES[language]
    if real == "quad" and tool == "cc" and not ON_X86_64:
        pytest.skip("C has __float128 only on x86-64")
    program(tool)
    options = ("--as", language, "--type", real, "--out", tmp_path)
    assert derive(*options).exit_code == derive(*options, "--check").exit_code == 0
    calls = "".join(call(f, arguments_for(f), real) for f in FORMULAS.values())
    (tmp_path / file).write_text(
        frame.format(calls=calls, real=TYPES[real].real, kind=KINDS[real]), "utf-8"
    )
    command = command.replace("$LIBRARY", "-lquadmath" if real == "quad" else "")
    printed = subprocess.check_output(command, shell=True, cwd=tmp_path, text=True, env=ENVIRONMENT)
    results = [getattr(formulas, name)(*arguments_for(f)) for name, f in FORMULAS.items()]
    expected = [
        v.real for result in results for v in (result if isinstance(result, tuple) else [result])
    ]
    for text, wanted in zip(printed.split(), expected, strict=True):
        assert abs(sum(map(mp.mpf, text.split(","))) - wanted) < ten(-digits) * (0.01 + abs(wanted))


@pytest.mark.parametrize(
    "arguments",
    [
        "--as c",
        "--as latex --out here",
        "--as octave --type quad --out here",
        "--type quad",
        "--solvers",
        "--solvers --as c",
        "--solvers --out here",
        "--solvers --as latex --out here",
        "--solvers --as c --out here --prove",
        "--solvers --as python --type quad --out here",
        "--method mine.py:f",
        "--method mine.py:f --module mine.py --as c",
        "--module mine.py --check",
    ],
)
def test_options_that_would_be_ignored_are_refused(arguments):
    assert derive(*arguments.split()).exit_code == 2


@pytest.mark.parametrize("arguments", ["--list", "--show heading --as c", "--help"])
def test_a_stream_that_lacks_greek_letters(arguments):
    command = [sys.executable, "-m", "derive", *arguments.split()]
    assert subprocess.check_output(command, env=ENVIRONMENT | {"PYTHONIOENCODING": "cp1252"})


def test_a_prefix_keeps_the_names_from_clashing(tmp_path):
    program("cc")
    assert derive("--as", "c", "--prefix", "tx_", "--out", tmp_path).exit_code == 0
    (tmp_path / "main.c").write_text(
        '#include "triaxmp_formulas.h"\nint normal, cartesian;\n'
        "int main(void) { double a, b, c; tx_normal(0, 0, 2, 1, 1, &a, &b, &c); return c != 1; }\n"
    )
    subprocess.run(
        f"cc main.c triaxmp_formulas.c -lm && {EXECUTABLE}", shell=True, cwd=tmp_path, check=True
    )
    assert derive("--as", "c", "--prefix", "2x", "--show", "normal").exit_code == 1
    assert derive("--prefix", "tx_").exit_code == 2
