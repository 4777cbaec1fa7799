"""A JavaScript module. Several results are an array, and a complex number is {re, im}."""

import re
from types import MappingProxyType

from derive.output.printers.base import COMMON, BracePrinter, Text
from derive.output.translator import code
from derive.output.translator.code import BOOLEAN, COMPLEX, INTEGER, Expression, Variable

_KEYWORDS = (
    "arguments await break case catch class const continue debugger default delete do else enum eval "
    "export extends false finally for function if implements import in instanceof interface let new null "
    "package private protected public return static super switch this throw true try typeof undefined "
    "var void while with yield Math Number Array NaN Infinity Complex"
)
_COMPLEX_NAMES = {"+": "add", "-": "subtract", "*": "multiply", "/": "divide"}
_COMPLEX = """// Complex arithmetic. An operand may also be a real number.
const Complex = {
  of: (z) => (typeof z === "number" ? { re: z, im: 0 } : z),
  add: (u, v) => ({ re: u.re + v.re, im: u.im + v.im }),
  subtract: (u, v) => ({ re: u.re - v.re, im: u.im - v.im }),
  multiply: (u, v) => ({ re: u.re * v.re - u.im * v.im, im: u.re * v.im + u.im * v.re }),
  divide(u, v) {
    const size = Math.hypot(v.re, v.im);
    const turned = Complex.multiply(u, { re: v.re / size, im: -v.im / size });
    return { re: turned.re / size, im: turned.im / size };
  },
  abs: (z) => Math.hypot(z.re, z.im),
};"""


class JavaScript(BracePrinter):
    LANGUAGE = "JavaScript"
    INTRINSICS = COMMON | set("floor ceil log1p expm1 cbrt sign isnan truncated_remainder".split())
    RESERVED = frozenset(_KEYWORDS.split())
    OPERATORS = MappingProxyType({"and": "&&", "or": "||", "not": "!", "==": "===", "!=": "!=="})
    SPECIALS = MappingProxyType(
        {
            "pi": "Math.PI",
            "eps": "Number.EPSILON",
            "prec": "53",
            "nan": "NaN",
            "inf": "Infinity",
        }
    )
    INDENT = "  "

    def _complex(self, expression: Expression) -> str:
        text = self.text(expression)
        return text if expression.type == COMPLEX else f"Complex.of({text})"

    def unary(self, unary: code.Unary) -> Text | str:
        if unary.type == COMPLEX:
            return f"Complex.subtract(Complex.of(0), {self.text(unary.operand)})"
        return super().unary(unary)

    def binary(self, binary: code.Binary) -> Text | str:
        if binary.type == COMPLEX and binary.operator != "**":
            sides = f"{self._complex(binary.left)}, {self._complex(binary.right)}"
            return f"Complex.{_COMPLEX_NAMES[binary.operator]}({sides})"
        if binary.operator == "//":
            return (
                f"Math.floor({self.text(code.Binary(code.REAL, '/', binary.left, binary.right))})"
            )
        return super().binary(binary)

    def power(self, base: Expression, exponent: Expression) -> Text | str:
        count = code.known_integer(exponent) or 0
        if base.type == COMPLEX or (count == 2 and isinstance(base, Variable)):
            product = base
            for _ in range(count - 1):
                product = code.Binary(base.type, "*", product, base)
            return self.ranked(product)
        return f"Math.pow({self.listed([base, exponent])})"

    def conversion(self, conversion: code.Conversion) -> Text | str:
        if conversion.type == INTEGER or conversion.operand.type == BOOLEAN:
            function = "Math.trunc" if conversion.type == INTEGER else "Number"
            return f"{function}({self.text(conversion.operand)})"
        return self.ranked(conversion.operand)

    def intrinsic(self, call: code.Intrinsic) -> Text | str:
        if call.name == "truncated_remainder":
            return super().binary(code.Binary(call.type, "%", *call.arguments))
        arguments = self.listed(call.arguments)
        if call.arguments[0].type == COMPLEX:
            if call.name not in ("real", "imag", "abs"):
                raise ValueError(
                    f"{self.function.name}: JavaScript has no {call.name} of a complex number"
                )
            return (
                f"Complex.abs({arguments})"
                if call.name == "abs"
                else f"{arguments}.{call.name[:2]}"
            )
        tests = {"isfinite": "Number.isFinite", "isnan": "Number.isNaN"}
        return f"{tests.get(call.name, f'Math.{call.name}')}({arguments})"

    def construction(self, construction: code.Construction) -> str:
        members = []
        for each, value in zip(
            construction.type.members, map(self.text, construction.arguments), strict=True
        ):
            name = self.names[construction.type, each.name]
            members.append(name if name == value else f"{name}: {value}")
        return f"{{ {', '.join(members)} }}"

    def filled(self, filled: code.Filled) -> str:
        *rows, columns = filled.type.shape
        row = f"Array({columns}).fill({self.text(filled.value)})"
        return f"Array.from({{ length: {rows[0]} }}, () => {row})" if rows else row

    def _declares_all(self, statement: code.Statement) -> bool:
        targets = getattr(statement, "targets", None) or [getattr(statement, "target", None)]
        return all(each and self.declares(statement, each) for each in targets)

    def _keyword(self, statement: code.Statement, *targets: Expression) -> str:
        if not self._declares_all(statement):
            return ""
        return "const " if all(self.stores[each] == 1 for each in targets) else "let "  # type: ignore[index]

    def before(self, statement: code.Statement) -> list[str]:
        declarations = self.declared.get(statement, [])
        late = [
            each for each in declarations if each.needs_zero or not self._declares_all(statement)
        ]
        return [f"let {self.listed(each.variable for each in late)};"] if late else []

    def write_assign(self, assign: code.Assign) -> list[str]:
        value = assign.value
        text = (
            f"[{self.listed(value.values)}]" if isinstance(value, code.Listed) else self.text(value)
        )
        plain = f"{self._keyword(assign, assign.target)}{self.text(assign.target)} = {text}"
        return [f"{self.in_place(assign) or plain};"]

    def write_invoke(self, invoke: code.Invoke) -> list[str]:
        return [
            f"{self._keyword(invoke, *invoke.targets)}{self._several(invoke.targets)} = {self.call(invoke)};"
        ]

    def _several(self, values: tuple[Expression, ...]) -> str:
        return self.text(values[0]) if len(values) == 1 else f"[{self.listed(values)}]"

    def write_for(self, loop: code.For) -> list[str]:
        return self.counting(loop, "let")

    def write_return(self, statement: code.Return) -> list[str]:
        return [f"return {self._several(statement.values)};"]

    def definition(self, constant: code.Constant) -> str:
        export = "export " * (constant in self.library.public_constants)
        return f"{export}const {self.text(constant)} = {self.text(constant.value)};"

    def _function(self, function: code.Function) -> list[str]:
        self.enter(function)
        keywords = "export function" if function.is_public else "function"
        head = f"{keywords} {self.names[function]}({self.listed(function.parameters)}) {{"
        lines = []
        for parameter in function.parameters if function.is_public else ():
            if parameter.type == COMPLEX:
                lines.append(f"{self.text(parameter)} = Complex.of({self.text(parameter)});")
            elif parameter.type == code.REAL and not self.export.are_formulas:
                # JavaScript would take null for 0, and join a text where a sum is meant.
                lines.append('if (typeof {0} !== "number") {0} = NaN;'.format(self.text(parameter)))
        return [
            *self.comments(function.doc),
            head,
            *self.indented(lines),
            *self.block(function.body),
            "}",
        ]

    def _record(self, record: code.Record) -> list[str]:
        members = (
            f"  {self.names[record, each.name]}{': ' * bool(each.comment)}{each.comment}"
            for each in record.members
        )
        return self.comments("\n".join([f"{record.name}: {record.doc}", *members]))

    def alone(self) -> str:
        functions = list(map(self._function, self.functions))
        is_complex = any(
            re.search(r"\bComplex\.", line) for function in functions for line in function
        )
        helpers = _COMPLEX.split("\n") if is_complex else []
        return self.joined(
            helpers,
            self.constant_lines(self.constants),
            *map(self._record, self.records),
            *functions,
        )

    def files(self) -> dict[str, str]:
        return {f"{self.export.stem}.mjs": f"// {self.export.banner}\n\n{self.alone()}"}
