"""Fortran 2008. A public function is a pure subroutine, whose results follow its arguments."""

from types import MappingProxyType

from derive.output.printers.base import AND, ATOM, COMMON, COMPARISON, NOT, SUM, Printer, Text
from derive.output.translator import code, usage
from derive.output.translator.code import BOOLEAN, COMPLEX, INTEGER, REAL, Expression, Variable

KINDS = {
    "double": "kind(1d0)",
    "long-double": "selected_real_kind(18)",
    "quad": "selected_real_kind(33)",
}
_RENAMED = {"trunc": "aint", "truncated_remainder": "mod", "copysign": "sign", "imag": "aimag"}
_INTRINSICS = COMMON | {"erf", "erfc", *_RENAMED}
_CALLED = (
    "min max real int merge huge epsilon digits kind selected_real_kind wp is_equal special_value"
)
_OTHER_INTRINSICS = (
    "all any count cshift dim dot_product exponent floor ceiling fraction gamma index len matmul maxval "
    "minval modulo nearest nint norm2 pack precision product range repeat scale scan shape size spacing "
    "spread sum tiny transfer transpose trim unpack verify time second rand system step cotan isnan"
)
_EQUAL = """! Whether two numbers are equal. Compilers warn of == between real numbers.
pure logical function is_equal(x, y)
  real(wp), intent(in) :: x, y
  is_equal = x <= y .and. x >= y
end function is_equal"""
_SPECIAL = """! NaN, or else infinity.
pure real(wp) function special_value(is_nan)
  use, intrinsic :: ieee_arithmetic, only: ieee_value, ieee_quiet_nan, ieee_positive_inf
  logical, intent(in) :: is_nan
  special_value = ieee_value(0.0_wp, merge(ieee_quiet_nan, ieee_positive_inf, is_nan))
end function special_value"""


class Fortran(Printer):
    LANGUAGE = "Fortran"
    INTRINSICS = frozenset(_INTRINSICS)
    RESERVED = frozenset([*(_RENAMED.get(name, name) for name in _INTRINSICS), *_CALLED.split()])
    BUILT_IN = frozenset(_OTHER_INTRINSICS.split())
    OPERATORS = MappingProxyType({"and": ".and.", "or": ".or.", "!=": "/=", ".": "%"})
    SPECIALS = MappingProxyType(
        {
            "pi": "acos(-1.0_wp)",
            "eps": "epsilon(1.0_wp)",
            "prec": "digits(1.0_wp)",
            "nan": "special_value(.true.)",
            "inf": "special_value(.false.)",
        }
    )
    IGNORES_CASE = True
    INDENT = "  "
    COMMENT = "!"
    CONTINUATION = " &"
    RECORD_SUFFIX = "_type"

    def typed(self, kind: code.Type, name: str, attribute: str = "") -> str:
        precision = KINDS[self.export.real] if self.export.are_formulas else "wp"
        names = {INTEGER: "integer", BOOLEAN: "logical", COMPLEX: f"complex({precision})"}
        if isinstance(kind, code.Array):
            return f"real({precision}){attribute} :: {name}({', '.join(f'0:{n - 1}' for n in kind.shape)})"
        if isinstance(kind, code.Record):
            return f"type({self.names[kind]}){attribute} :: {name}"
        return f"{names.get(kind, f'real({precision})')}{attribute} :: {name}"

    def literal(self, literal: code.Literal) -> str:
        if literal.type == BOOLEAN:
            return f".{literal.text.lower()}."
        return f"{self.with_point(literal)}_wp" if literal.type == REAL else literal.text

    def unary(self, unary: code.Unary) -> Text | str:
        if unary.operator == "not":
            return Text(f".not. {self.text(unary.operand, ATOM)}", NOT)
        return Text(f"-{self.text(unary.operand, ATOM)}", SUM)

    def binary(self, binary: code.Binary) -> Text | str:
        sides = (
            self.listed([binary.left, binary.right]) if binary.operator in ("%", "==", "!=") else ""
        )
        if binary.operator == "%":
            return f"mod({sides})"
        if binary.operator == "//":  # compilers warn of a division that truncates
            rest = code.Binary(INTEGER, "%", binary.left, binary.right)
            multiple = code.Binary(INTEGER, "-", binary.left, rest)
            return super().binary(code.Binary(INTEGER, "/", multiple, binary.right))
        if sides and binary.left.type == REAL:
            text = f"is_equal({sides})"
            return text if binary.operator == "==" else Text(f".not. {text}", AND)
        return super().binary(binary)

    def conversion(self, conversion: code.Conversion) -> str:
        operand = self.text(conversion.operand)
        if conversion.operand.type == BOOLEAN:
            return f"merge(1.0_wp, 0.0_wp, {operand})"
        return f"int({operand})" if conversion.type == INTEGER else f"real({operand}, wp)"

    def intrinsic(self, call: code.Intrinsic) -> Text | str:
        arguments = self.listed(call.arguments)
        if call.name == "isfinite":
            return Text(f"abs({arguments}) <= huge(1.0_wp)", COMPARISON)
        return f"{_RENAMED.get(call.name, call.name)}({arguments})"

    def element(self, element: code.Element) -> str:
        return f"{self.text(element.array)}({self.listed(element.indices)})"

    def filled(self, filled: code.Filled) -> str:
        return self.text(filled.value)

    def write_assign(self, assign: code.Assign) -> list[str]:
        value = assign.value
        text = (
            f"[{self.listed(value.values)}]" if isinstance(value, code.Listed) else self.text(value)
        )
        return [f"{self.text(assign.target)} = {text}"]

    def write_invoke(self, invoke: code.Invoke) -> list[str]:
        return [
            f"call {self.names[invoke.function]}({self.listed([*invoke.arguments, *invoke.targets])})"
        ]

    def write_if(self, statement: code.If) -> list[str]:
        lines: list[str] = []
        for condition, block in self.branches(statement):
            head = (
                "else" if condition is None else f"{'else ' if lines else ''}if ({condition}) then"
            )
            lines += [head, *self.block(block)]
        return [*lines, "end if"]

    def write_for(self, loop: code.For) -> list[str]:
        bounds = [loop.start, code.shifted(loop.stop, -1 if loop.step > 0 else 1)]
        bounds += [code.integer(loop.step)] * (loop.step != 1)
        return [
            f"do {self.text(loop.counter)} = {self.listed(bounds)}",
            *self.block(loop.body),
            "end do",
        ]

    def write_while(self, loop: code.While) -> list[str]:
        return [f"do while ({self.text(loop.condition)})", *self.block(loop.body), "end do"]

    def write_jump(self, jump: code.Jump) -> list[str]:
        return ["exit" if jump.kind == "break" else "cycle"]

    def write_return(self, statement: code.Return) -> list[str]:
        pairs = zip(self.outputs, map(self.text, statement.values), strict=True)
        lines = [f"{output} = {value}" for output, value in pairs if output != value]
        return lines if statement is self.function.body[-1] else [*lines, "return"]

    def _head(self, function: code.Function) -> list[str]:
        """The lines that an interface repeats."""
        self.enter(function)
        self.outputs = [
            self.names[each]
            if usage.is_built_in_place(function, each)
            else self.local_names.new(f"{each.name}_out")
            for each in function.results
        ]
        name = self.names[function]
        parameters = list(map(self.text, function.parameters))
        if function.is_expression:
            head = f"pure function {name}({', '.join(parameters)}) result({self.outputs[0]})"
        else:
            head = f"pure subroutine {name}({', '.join([*parameters, *self.outputs])})"
        changed = usage.stores(*function.body)
        lines = ["implicit none"] * self.export.are_formulas
        for parameter in function.parameters:
            lines.append(
                self.typed(
                    parameter.type,
                    self.text(parameter),
                    ", value" if parameter in changed else ", intent(in)",
                )
            )
        for each, output in zip(function.results, self.outputs, strict=True):
            lines.append(
                self.typed(each.type, output, "" if function.is_expression else ", intent(out)")
            )
        return [*self.comments(function.doc), head, *self.indented(lines)]

    def _end(self, function: code.Function) -> str:
        return (
            f"end {'function' if function.is_expression else 'subroutine'} {self.names[function]}"
        )

    def _zero(self, kind: code.Type) -> Expression:
        if isinstance(kind, code.Record):
            return code.Construction(kind, tuple(self._zero(each.type) for each in kind.members))
        return code.Literal(BOOLEAN, "False") if kind == BOOLEAN else code.integer(0)

    def _function(self, function: code.Function) -> list[str]:
        head = self._head(function)
        body = self.block(function.body)
        lines = []
        if (
            self.export.are_formulas
            and "wp" in "".join(body).replace("_", " ").replace(")", " ").split()
        ):
            lines.append(f"integer, parameter :: wp = {KINDS[self.export.real]}")
        declarations = usage.declarations(function)
        variables: list[Variable] = [
            *(each.variable for each in declarations),
            *usage.counters(function),
        ]
        lines += [
            self.typed(each.type, self.text(each))
            for each in variables
            if self.text(each) not in self.outputs
        ]
        for variable in (each.variable for each in declarations if each.needs_zero):
            lines.append(f"{self.text(variable)} = {self.text(self._zero(variable.type))}")
        used = usage.mentioned(*function.body)
        for parameter in (each for each in function.parameters if each not in used):
            lines.append(f"associate (unused => {self.text(parameter)}); end associate")
        return [*head, *self.indented(lines), *body, self._end(function)]

    def definition(self, constant: code.Constant) -> str:
        declaration = self.typed(constant.type, self.text(constant), ", parameter")
        return f"{declaration} = {self.text(constant.value)}"

    def _record(self, record: code.Record) -> list[str]:
        lines = []
        for member in record.members:
            line = [self.typed(member.type, self.names[record, member.name])]
            lines += self.commented(line, member.comment) if member.comment else line
        return [
            *self.comments(record.doc),
            f"type {self.names[record]}",
            *self.indented(lines),
            "end type",
        ]

    def alone(self) -> str:
        functions = list(map(self._function, self.functions))
        if self.export.are_formulas:
            return self.joined(*functions)
        text = "\n".join(line for function in functions for line in function)
        helpers = [
            each.split("\n")
            for name, each in (("is_equal(", _EQUAL), ("special_value(", _SPECIAL))
            if name in text
        ]
        public = ", ".join(
            self.names[each] for each in (*self.public, *self.library.public_constants)
        )
        head = [f"module {self.export.stem}", "implicit none", "private", f"public :: {public}"]
        return self.joined(
            head,
            [f"integer, parameter :: wp = {KINDS[self.export.real]}"],
            self.constant_lines(self.constants),
            *map(self._record, self.records),
            ["contains"],
            *helpers,
            *functions,
            [f"end module {self.export.stem}"],
        )

    def files(self) -> dict[str, str]:
        stem = self.export.stem
        text = self.alone()
        if (
            self.export.are_formulas
        ):  # they are external, and the module lets a compiler check the calls
            interfaces = [[*self._head(each), self._end(each)] for each in self.public]
            opening = [f"module {stem}", "implicit none", "interface"]
            text = (
                self.joined(opening, *interfaces, ["end interface", f"end module {stem}"])
                + f"\n{text}"
            )
        return {f"{stem}.f90": f"! {self.export.banner}\n{text}"}
