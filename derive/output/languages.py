"""Print a formula as LaTeX, C, Fortran or Octave."""

import re
import textwrap
from collections.abc import Callable

import sympy as sp
from sympy.printing.c import C99CodePrinter
from sympy.printing.fortran import FCodePrinter

from derive.formula import Formula
from derive.output.program import Program, compile_formula, is_complex

_GREEK = ["alpha", "beta", "gamma", "zeta", "theta", "mu", "xi", "rho", "tau", "chi", "Lambda"]
_LATEX_NAMES = {
    **{name: f"\\{name}" for name in _GREEK},
    **{
        f"{name}2": f"{{{name[0]}_{name[1]}^2}}"
        for name in ("Ex", "Ey", "Ee", "ex", "ee", "ax", "ay")
    },
    **{f"{name}2": f"{{{name}^2}}" for name in "xyzbk"},
    **{f"d{name}": f"{name}'" for name in "xyz"},
    **{f"dd{name}": f"{name}''" for name in "xyz"},
    **{name: f"{name[0]}_{name[1]}" for name in ("ax", "ay", "qy", "qz", "Bn", "Ln")},
    "lam": r"\lambda",
    "kp2": "{k'^2}",
    "rho2": r"{\rho^2}",
    "du": r"\dot{u}",
}


def _latex_name(name: str) -> str:
    if name in _LATEX_NAMES:
        return _LATEX_NAMES[name]
    if match := re.fullmatch(r"(sin|cos)_([a-z]+)", name):
        return rf"(\{match[1]} {_latex_name(match[2])})"
    if match := re.fullmatch(r"([A-Za-z])(\d*)", name):
        return f"{match[1]}_{{{match[2]}}}" if match[2] else name
    return r"\mathrm{" + name.replace("_", r"\,") + "}"


def latex(formula: Formula) -> str:
    """The named quantities and the results, without the generated temporaries."""
    sines = {name: value for name, value in formula.steps() if isinstance(value, sp.sin | sp.cos)}
    equations = [(str(name), value) for name, value in formula.steps() if name not in sines]
    equations += [(name, value) for name, value in formula.results.items() if str(value) != name]
    lines = []
    for name, value in equations:
        value = value.xreplace(sines)
        names = {symbol: _latex_name(symbol.name) for symbol in value.free_symbols}
        text = sp.latex(value, symbol_names=names, order="none" if formula.as_grouped else None)
        lines.append(f"{_latex_name(name)} &= {text}")
    return "\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}\n"


def _with_outputs(formula: Formula) -> tuple[Program, list[sp.Symbol]]:
    """The program, and for each result an output name that is no argument's."""
    program = compile_formula(formula)
    return program, [sp.Symbol(f"{result}_out", real=result.is_real) for result in program.results]


class _CPrinter(C99CodePrinter):
    """Adds the functions of complex.h."""

    def _print_re(self, call: sp.re) -> str:
        return f"creal({self._print(call.args[0])})"

    def _print_im(self, call: sp.im) -> str:
        return f"cimag({self._print(call.args[0])})"

    def _print_Abs(self, call: sp.Abs) -> str:
        return f"{'cabs' if is_complex(call.args[0]) else 'fabs'}({self._print(call.args[0])})"

    def _print_Pow(self, power: sp.Pow) -> str:
        if is_complex(power.base) and power.exp != -1:
            return f"cpow({self._print(power.base)}, {self._print(power.exp)})"
        return str(super()._print_Pow(power))


def c(formula: Formula) -> str:
    program, outputs = _with_outputs(formula)

    def declared(symbol: sp.Symbol, pointer: str = "") -> str:
        return f"double {'complex ' if is_complex(symbol) else ''}{pointer}{symbol}"

    printer = _CPrinter({"order": "none" if formula.as_grouped else None})
    parameters = [*map(declared, formula.arguments), *(declared(name, "*") for name in outputs)]
    lines = ["#include <complex.h>", "#include <math.h>", "", f"/* {formula.summary} */"]
    lines += [f"void {formula.name}({', '.join(parameters)})", "{"]
    for target, value in program.steps:
        lines.append(f"    const {declared(target)} = {printer.doprint(value)};")
    lines += [
        f"    *{name} = {value};" for name, value in zip(outputs, program.results, strict=True)
    ]
    return "\n".join([*lines, "}", ""])


class _FortranPrinter(FCodePrinter):
    def _print_sign(self, call: sp.sign) -> str:
        """SymPy's own is complex, even for a real argument."""
        argument = self._print(call.args[0])
        return f"merge(0d0, sign(1d0, {argument}), {argument} == 0d0)"


def fortran(formula: Formula) -> str:
    program, outputs = _with_outputs(formula)
    steps = [*program.steps, *zip(outputs, program.results, strict=True)]
    # Fortran ignores letter case, and would confuse H with h and B with b.
    renamed, taken = {}, {formula.name.lower()}
    for symbol in (*formula.arguments, *(target for target, _ in steps)):
        name = symbol.name
        while name.lower() in taken:
            name += "_"
        taken.add(name.lower())
        renamed[symbol.name] = sp.Symbol(name, **symbol.assumptions0)

    def declared(symbol: sp.Symbol, intent: str) -> str:
        kind = "complex" if is_complex(symbol) else "real"
        return f"  {kind}(kind(1d0)){intent} :: {renamed[symbol.name]}"

    def code(value: sp.Expr) -> str:
        with sp.evaluate(not formula.as_grouped):
            value = value.xreplace({symbol: renamed[symbol.name] for symbol in value.free_symbols})
        settings = {
            "standard": 2008,
            "source_format": "free",
            "name_mangling": False,
            "user_functions": {"re": "dble", "im": "aimag"},
            "order": "none" if formula.as_grouped else None,
        }
        text = _FortranPrinter(settings).doprint(value)
        return re.sub(r"\s*&\n\s*", " ", text)

    parameters = ", ".join(str(renamed[s.name]) for s in (*formula.arguments, *outputs))
    lines = [f"pure subroutine {formula.name}({parameters})", "  implicit none"]
    lines += [declared(symbol, ", intent(in)") for symbol in formula.arguments]
    lines += [declared(symbol, ", intent(out)") for symbol in outputs]
    lines += [declared(target, "") for target, _ in program.steps]
    lines += [f"  {renamed[target.name]} = {code(value)}" for target, value in steps]
    wrapped = [
        " &\n      ".join(textwrap.wrap(line, 100, break_on_hyphens=False)) for line in lines
    ]
    return "\n".join([f"! {formula.summary}", *wrapped, f"end subroutine {formula.name}", ""])


def octave(formula: Formula) -> str:
    program = compile_formula(formula)
    results, arguments = (", ".join(map(str, s)) for s in (program.results, formula.arguments))
    lines = [f"function [{results}] = {formula.name}({arguments})", f"  % {formula.summary}"]
    order = "none" if formula.as_grouped else None
    lines += [f"  {name} = {sp.octave_code(value, order=order)};" for name, value in program.steps]
    return "\n".join([*lines, "end", ""])


LANGUAGES: dict[str, Callable[[Formula], str]] = {
    "latex": latex,
    "c": c,
    "fortran": fortran,
    "octave": octave,
}
