"""Print formulas as the C++ templates of the kernel, over its number types."""

import ast
import hashlib
import re
from collections.abc import Sequence
from pathlib import Path

from derive.formula import Formula
from derive.output.languages import BANNER, Routine
from derive.output.syntax import FUNCTIONS, Writer, is_literal

SOURCE = Path(__file__).resolve().parents[2] / "triaxmp" / "kernel" / "src"
HEADER = SOURCE / "formulas.hpp"

_TAKEN = ("T", "power", "sign", "magnitude", "Complex")
_HEAD = """// {banner}
// clang-format off
#pragma once

#include "numbers.hpp"

namespace formulas {{

// Python compares this with its own, so that a kernel built from other sources is not used.
constexpr const char *FINGERPRINT = "{fingerprint}";

{usings}
"""


class _Cpp(Writer):
    def name(self, name: str) -> str:
        return f"{name}_" if name in _TAKEN else name

    def number(self, number: int) -> str:
        return f"{number}L"

    def call(self, function: str, arguments: list[ast.expr]) -> str:
        if function in ("re", "im"):
            return f"{self.atom(arguments[0])}.{function}"
        texts = (f"T({self.text(a)})" if is_literal(a) else self.text(a) for a in arguments)
        return f"{'magnitude' if function == 'Abs' else function}({', '.join(texts)})"

    def power(self, base: ast.expr, exponent: int) -> str:
        return f"power({self.text(base)}, {exponent})"


def _template(formula: Formula) -> str:
    routine, writer = Routine.of(formula), _Cpp()
    indices = {symbol.name for symbol in formula.arguments if symbol.is_integer}

    def kind(name: str) -> str:
        return "Complex<T>" if name in routine.complex_names else "T"

    parameters = [
        ("[[maybe_unused]] " if name in routine.unused else "")
        + (f"long {name}" if name in indices else f"const {kind(name)} &{writer.name(name)}")
        for name in routine.arguments
    ]
    kinds, results = list(map(kind, routine.results)), ", ".join(map(writer.name, routine.results))
    returns = f"std::tuple<{', '.join(kinds)}>"
    if set(kinds) == {"T"}:
        returns = f"std::array<T, {len(kinds)}>"
    returns, results = (kinds[0], results) if len(kinds) == 1 else (returns, f"{{{results}}}")
    lines = [f"const auto {writer.name(n)} = {writer.text(node)};" for n, node in routine.steps]
    body = "".join(f"    {line}\n" for line in (*lines, f"return {results};"))
    text = f"template <class T>\n{returns} {formula.name}({', '.join(parameters)}) {{\n{body}}}\n"
    return f"// {formula.summary}\n{text}"


def _sources() -> str:
    """The C++ that is written by hand."""
    paths = sorted(path for path in SOURCE.glob("*.?pp") if path != HEADER)
    return "".join(path.read_text("utf-8") for path in paths)


def _templates(formulas: Sequence[Formula]) -> str:
    """C++ for the formulas that the kernel calls. Any other can change, and leave it in use."""
    called = set(re.findall(r"\bformulas::(\w+)", _sources()))
    return "\n".join(_template(formula) for formula in formulas if formula.name in called)


def fingerprint(formulas: Sequence[Formula]) -> str:
    """A hash of all that the kernel is built from."""
    return hashlib.sha256((_templates(formulas) + _sources()).encode()).hexdigest()[:16]


def header(formulas: Sequence[Formula]) -> str:
    usings = "".join(f"using std::{name};\n" for name in FUNCTIONS)
    head = _HEAD.format(banner=BANNER, fingerprint=fingerprint(formulas), usings=usings)
    return head + _templates(formulas) + "\n} // namespace formulas\n"
