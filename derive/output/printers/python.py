"""Plain Python in floats, which needs only the standard library. Several results are a tuple."""

import keyword
from collections.abc import Iterator
from types import MappingProxyType

from derive.output.printers.base import ATOM, COMMON, NOT, Printer, Text
from derive.output.translator import code
from derive.output.translator.code import BOOLEAN, COMPLEX, INTEGER, REAL

_BUILT_IN = "math cmath NamedTuple abs min max int float range"


class Python(Printer):
    LANGUAGE = "Python"
    INTRINSICS = COMMON | set(
        "floor ceil copysign log1p expm1 erf erfc isnan isinf truncated_remainder".split()
    )
    RESERVED = frozenset([*keyword.kwlist, *_BUILT_IN.split()])
    SPECIALS = MappingProxyType(
        {
            "pi": "math.pi",
            "eps": "2.220446049250313e-16",
            "prec": "53",
            "nan": "math.nan",
            "inf": "math.inf",
        }
    )
    COMMENT = "#"

    def may_break(self, depth: int) -> bool:
        return depth > 0

    def broken(self, line: str) -> Iterator[str]:
        """A docstring comes as one item, and stays as it is."""
        return iter([line]) if line.lstrip().startswith('"""') else super().broken(line)

    def literal(self, literal: code.Literal) -> str:
        return self.with_point(literal) if literal.type == REAL else literal.text

    def unary(self, unary: code.Unary) -> Text | str:
        if unary.operator == "not":
            return Text(f"not {self.text(unary.operand, ATOM)}", NOT)
        return super().unary(unary)

    def conversion(self, conversion: code.Conversion) -> Text | str:
        if conversion.type == INTEGER or conversion.operand.type == BOOLEAN:
            return f"{'int' if conversion.type == INTEGER else 'float'}({self.text(conversion.operand)})"
        return self.ranked(conversion.operand)

    def intrinsic(self, call: code.Intrinsic) -> str:
        name = "fmod" if call.name == "truncated_remainder" else call.name
        if name in ("real", "imag"):
            return f"{self.text(call.arguments[0], ATOM)}.{name}"
        module = (
            "" if name in ("abs", "min", "max") else "cmath." if call.type == COMPLEX else "math."
        )
        text = f"{module}{name}({self.listed(call.arguments)})"
        return f"float({text})" if name in ("floor", "ceil", "trunc") else text

    def filled(self, filled: code.Filled) -> str:
        *rows, columns = filled.type.shape
        row = f"[{self.text(filled.value)}] * {columns}"
        return f"[{row} for _ in range({rows[0]})]" if rows else row

    def _suite(self, head: str, block: code.Block) -> list[str]:
        is_empty = all(isinstance(statement, code.Comment) for statement in block)
        return [f"{head}:", *self.block(block), *self.indented(["pass"] * is_empty)]

    def write_assign(self, assign: code.Assign) -> list[str]:
        value = assign.value
        text = (
            f"[{self.listed(value.values)}]" if isinstance(value, code.Listed) else self.text(value)
        )
        return [self.in_place(assign) or f"{self.text(assign.target)} = {text}"]

    def write_invoke(self, invoke: code.Invoke) -> list[str]:
        return [f"{self.listed(invoke.targets)} = {self.call(invoke)}"]

    def write_if(self, statement: code.If) -> list[str]:
        lines: list[str] = []
        for condition, block in self.branches(statement):
            lines += self._suite(
                "else" if condition is None else f"{'el' if lines else ''}if {condition}", block
            )
        return lines

    def write_for(self, loop: code.For) -> list[str]:
        bounds = [loop.start, loop.stop, code.integer(loop.step)]
        if loop.step == 1:
            bounds = bounds[loop.start == code.integer(0) : 2]
        return self._suite(
            f"for {self.text(loop.counter)} in range({self.listed(bounds)})", loop.body
        )

    def write_while(self, loop: code.While) -> list[str]:
        return self._suite(f"while {self.text(loop.condition)}", loop.body)

    def write_jump(self, jump: code.Jump) -> list[str]:
        return [jump.kind]

    def write_return(self, statement: code.Return) -> list[str]:
        return [f"return {self.listed(statement.values)}"]

    def definition(self, constant: code.Constant) -> str:
        return f"{self.text(constant)} = {self.text(constant.value)}"

    def _docstring(self, doc: str) -> list[str]:
        first, *others = doc.replace("\\", "\\\\").replace('"', '\\"').split("\n")
        rest = "".join(f"\n{line}" for line in self.indented(others)) + f"\n{self.INDENT}" * bool(
            others
        )
        return [f'{self.INDENT}"""{first}{rest}"""'] if doc else []

    def _function(self, function: code.Function) -> list[str]:
        self.enter(function)
        head = f"def {self.names[function]}({self.listed(function.parameters)}):"
        # NumPy's float32 would otherwise keep all arithmetic in single precision.
        names = [
            self.text(each)
            for each in function.parameters
            if function.is_public and each.type == REAL
        ]
        floats = [] if self.export.are_formulas else [f"{name} = float({name})" for name in names]
        return [
            "",
            head,
            *self._docstring(function.doc),
            *self.indented(floats),
            *self.block(function.body),
        ]

    def _record(self, record: code.Record) -> list[str]:
        kinds = {REAL: "float", INTEGER: "int", BOOLEAN: "bool"}
        lines = []
        for member in record.members:
            kind = (
                kinds[member.type]
                if isinstance(member.type, code.Scalar)
                else self.names[member.type]
            )
            line = [f"{self.names[record, member.name]}: {kind}"]
            lines += self.commented(line, member.comment) if member.comment else line
        return [
            "",
            f"class {self.names[record]}(NamedTuple):",
            *self._docstring(record.doc),
            "",
            *self.indented(lines),
        ]

    def alone(self) -> str:
        body = self.joined(
            self.constant_lines(self.constants),
            *map(self._record, self.records),
            *map(self._function, self.functions),
        )
        imports = [f"import {name}" for name in ("cmath", "math") if f"{name}." in body]
        imports += ["from typing import NamedTuple"] * bool(self.records)
        return ("".join(f"{line}\n" for line in imports) + f"\n{body}").lstrip("\n")

    def files(self) -> dict[str, str]:
        return {f"{self.export.stem}.py": f"# {self.export.banner}\n\n{self.alone()}"}
