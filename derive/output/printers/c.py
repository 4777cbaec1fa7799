"""C99. Results go through pointers after the arguments."""

from types import MappingProxyType
from typing import NamedTuple

from derive.output.printers.base import ATOM, COMMON, NEGATION, PRODUCT, BracePrinter, Text
from derive.output.translator import code, usage
from derive.output.translator.code import BOOLEAN, COMPLEX, INTEGER, REAL, Expression, Variable

_PI = "3.14159265358979323846264338327950288"


class CType(NamedTuple):
    """A floating type: its names, the suffix of its functions and literals, and the start of its macros."""

    real: str
    complex: str
    suffix: str
    macros: str


TYPES = {
    "double": CType("double", "double complex", "", "DBL"),
    "long-double": CType("long double", "long double complex", "l", "LDBL"),
    "quad": CType("__float128", "__complex128", "q", "FLT128"),
}
_RENAMED = {"abs": "fabs", "min": "fmin", "max": "fmax", "truncated_remainder": "fmod"}
_INTRINSICS = COMMON | set(
    "floor ceil copysign fma log1p expm1 cbrt erf erfc isnan truncated_remainder".split()
)
_CALLED = [*_INTRINSICS, *_RENAMED.values(), *"pow creal cimag cabs csqrt cexp clog finite".split()]
_KEYWORDS = (
    "auto break case char const continue default do double else enum extern float for goto if inline int "
    "long register restrict return short signed sizeof static struct switch typedef union unsigned void "
    "volatile while bool true false complex I NAN INFINITY NULL memset memcpy linux unix asm typeof "
    "class new this template operator delete namespace using public private protected friend virtual "
    "export explicit mutable typename throw catch xor compl HUGE_VAL M_PI M_E M_PI_2 M_PI_4 M_1_PI M_2_PI "
    "M_SQRT2 M_SQRT1_2 M_LN2 M_LN10 DBL_EPSILON DBL_MAX DBL_MIN DBL_DIG DBL_MANT_DIG LDBL_EPSILON "
    "FLT_EPSILON FLT_MAX FLT_MIN"
)
_OTHER_LIBRARY = (
    "y0 y1 yn j0 j1 jn gamma lgamma tgamma round rint nearbyint remainder drem exp2 exp10 log2 logb ldexp "
    "frexp modf scalb nan fdim signbit isinf isnormal significand sincos index div exit free time main "
    "conj carg fadd fsub fmul fdiv nextafter"
)


class C(BracePrinter):
    LANGUAGE = "C"
    INTRINSICS = frozenset(_INTRINSICS)
    RESERVED = frozenset(
        [*_KEYWORDS.split(), *(name + end for name in _CALLED for end in ("", "l", "q"))]
    ) - {"min", "max"}
    BUILT_IN = frozenset(
        name + end for name in (*_CALLED, *_OTHER_LIBRARY.split()) for end in ("", "f", "l")
    )
    OPERATORS = MappingProxyType({"and": "&&", "or": "||", "not": "!", "//": "/"})

    @property
    def floating(self) -> CType:
        return TYPES[self.export.real]

    def comment(self, text: str) -> str:
        return super().comment(text).replace("??", "? ?")  # a trigraph

    def type_name(self, kind: code.Type) -> str:
        if isinstance(kind, code.Record):
            return self.names[kind]
        names = {INTEGER: "int", BOOLEAN: "int", COMPLEX: self.floating.complex}
        return (
            names.get(kind, self.floating.real)
            if isinstance(kind, code.Scalar)
            else self.floating.real
        )

    def typed(self, kind: code.Type, name: str) -> str:
        sizes = "".join(f"[{size}]" for size in getattr(kind, "shape", ()))
        return f"{self.type_name(kind)} {name}{sizes}"

    def literal(self, literal: code.Literal) -> str:
        if literal.type == REAL:
            return self.with_point(literal) + self.floating.suffix.upper()
        return {"True": "1", "False": "0"}.get(literal.text, literal.text)

    def special(self, special: code.Special) -> str:
        return {
            "pi": _PI + self.floating.suffix.upper(),
            "eps": f"{self.floating.macros}_EPSILON",
            "prec": f"{self.floating.macros}_MANT_DIG",
            "nan": "NAN",
            "inf": "INFINITY",
        }[special.name]

    def power(self, base: Expression, exponent: Expression) -> Text | str:
        count = code.known_integer(exponent) or 0
        # cpow goes by way of logarithms.
        if base.type == COMPLEX or (count == 2 and isinstance(base, Variable)):
            return Text(" * ".join([self.text(base, ATOM)] * count), PRODUCT)
        return f"pow{self.floating.suffix}({self.listed([base, exponent])})"

    def conversion(self, conversion: code.Conversion) -> Text:
        return Text(
            f"({self.type_name(conversion.type)}){self.text(conversion.operand, ATOM)}", NEGATION
        )

    def intrinsic(self, call: code.Intrinsic) -> str:
        name = _RENAMED.get(call.name, call.name)
        arguments = self.listed(call.arguments)
        if call.arguments[0].type == COMPLEX:
            name = f"c{call.name}"
        if call.type == BOOLEAN:
            in_quad = {"isfinite": "finiteq", "isnan": "isnanq"}[name]
            return f"({in_quad if self.export.real == 'quad' else name}({arguments}) != 0)"
        text = f"{name}{self.floating.suffix}({arguments})"
        return f"((int){text})" if call.type == INTEGER else text

    def construction(self, construction: code.Construction) -> str:
        return f"({self.names[construction.type]}){{{self.listed(construction.arguments)}}}"

    def enter(self, function: code.Function) -> None:
        super().enter(function)
        self.in_place_results = [
            each for each in function.results if usage.is_built_in_place(function, each)
        ]
        self.outputs = [
            self.names[each]
            if each in self.in_place_results
            else self.local_names.new(f"{each.name}_out")
            for each in function.results
        ]
        nodes = code.walk(*function.body)
        self.used = usage.read(*function.body)
        self.used.update(
            each for node in nodes if isinstance(node, code.Invoke) for each in node.targets
        )

    def unused(self, variable: Variable) -> list[str]:
        return [] if variable in self.used else [f"(void){self.text(variable)};"]

    def before(self, statement: code.Statement) -> list[str]:
        lines = []
        for variable, _, needs_zero in self.declared.get(statement, []):
            if variable in self.in_place_results or (
                not needs_zero and self._initial_value(statement)
            ):
                continue
            zero = " = 0" if isinstance(variable.type, code.Scalar) else " = {0}"
            lines.append(f"{self.typed(variable.type, self.text(variable))}{zero * needs_zero};")
            lines += self.unused(variable)
        return lines

    def _initial_value(self, statement: code.Statement) -> str | None:
        """The value of an assignment as an initializer, if it can be one."""
        if not isinstance(statement, code.Assign):
            return None
        value = statement.value
        if isinstance(value, code.Listed | code.Construction):
            return f"{{{self.listed(code.parts(value))}}}"  # type: ignore[arg-type]
        if isinstance(value, code.Filled) and value.value == code.Literal(REAL, "0"):
            return "{0}"
        return None if isinstance(value.type, code.Array) else self.text(value)

    def write_assign(self, assign: code.Assign) -> list[str]:
        target = assign.target
        name = self.text(target)
        initial = self._initial_value(assign)
        is_new = self.declares(assign, target) and target not in self.in_place_results
        if isinstance(target, Variable) and is_new and initial:
            is_constant = self.stores[target] == 1 and not isinstance(target.type, code.Array)
            line = f"{'const ' * is_constant}{self.typed(target.type, name)} = {initial};"
            return [line, *self.unused(target)]
        if isinstance(target.type, code.Array):
            return self._array_assignment(name, target.type, assign.value)
        return [f"{self.in_place(assign) or f'{name} = {self.text(assign.value)}'};"]

    def _array_assignment(self, name: str, kind: code.Array, value: Expression) -> list[str]:
        size = f"sizeof({self.typed(kind, '').replace(' [', '[')})"
        if isinstance(value, code.Listed):
            return [
                f"{name}[{index}] = {self.text(each)};" for index, each in enumerate(value.values)
            ]
        if not isinstance(value, code.Filled):
            return (
                [] if self.text(value) == name else [f"memcpy({name}, {self.text(value)}, {size});"]
            )
        if value.value == code.Literal(REAL, "0"):
            return [f"memset({name}, 0, {size});"]
        counters = [self.local_names.new("i") for _ in kind.shape]
        loops = (
            f"for (int {i} = 0; {i} < {n}; {i}++) "
            for i, n in zip(counters, kind.shape, strict=True)
        )
        return [
            f"{''.join(loops)}{name}{''.join(f'[{i}]' for i in counters)} = {self.text(value.value)};"
        ]

    def write_invoke(self, invoke: code.Invoke) -> list[str]:
        outputs = (
            "&" * (not isinstance(each.type, code.Array)) + self.text(each)
            for each in invoke.targets
        )
        arguments = ", ".join([*map(self.text, invoke.arguments), *outputs])
        return [f"{self.names[invoke.function]}({arguments});"]

    def write_for(self, loop: code.For) -> list[str]:
        return self.counting(loop, "int")

    def write_return(self, statement: code.Return) -> list[str]:
        if self.function.is_expression:
            return [f"return {self.text(statement.values[0])};"]
        lines = []
        for output, value in zip(self.outputs, statement.values, strict=True):
            if isinstance(value.type, code.Array):
                lines += self._array_assignment(output, value.type, value)
            else:
                lines.append(f"*{output} = {self.text(value)};")
        return lines if statement is self.function.body[-1] else [*lines, "return;"]

    def _prototype(self, function: code.Function) -> list[str]:
        self.enter(function)
        parameters = []
        for parameter in function.parameters:
            is_constant = len(getattr(parameter.type, "shape", ())) == 1
            parameters.append(
                "const " * is_constant + self.typed(parameter.type, self.text(parameter))
            )
        returned = "void"
        if function.is_expression:
            returned = self.type_name(function.results[0].type)
        else:
            for each, name in zip(function.results, self.outputs, strict=True):
                parameters.append(
                    self.typed(each.type, name if isinstance(each.type, code.Array) else f"*{name}")
                )
        storage = "" if function.is_public else "static inline "
        head = f"{storage}{returned} {self.names[function]}({', '.join(parameters) or 'void'})"
        return [*self.comments(function.doc), head]

    def _function(self, function: code.Function) -> list[str]:
        head = self._prototype(function)
        unused = [line for each in function.parameters for line in self.unused(each)]
        return [*head, "{", *self.indented(unused), *self.block(function.body), "}"]

    def definition(self, constant: code.Constant) -> str:
        if constant.type == REAL:
            return f"static const {self.typed(REAL, self.text(constant))} = {self.text(constant.value)};"
        return f"enum {{ {self.text(constant)} = {self.text(constant.value)} }};"

    def _record(self, record: code.Record) -> list[str]:
        lines = []
        for member in record.members:
            line = [f"{self.typed(member.type, self.names[record, member.name])};"]
            lines += self.commented(line, member.comment) if member.comment else line
        return [
            *self.comments(record.doc),
            "typedef struct {",
            *self.indented(lines),
            f"}} {self.names[record]};",
        ]

    def _includes(self, *headers: str) -> list[str]:
        if self.export.are_formulas:
            headers = ("complex.h", "math.h")
        quad = ["quadmath.h"] * (self.export.real == "quad")
        return [f"#include <{header}>" for header in (*headers, *quad)]

    def _sections(self) -> list[list[str]]:
        private = [each for each in self.constants if each not in self.library.public_constants]
        return [
            self.constant_lines(private),
            *map(self._record, self.records),
            *map(self._function, self.functions),
        ]

    def alone(self) -> str:
        public = self.constant_lines(self.library.public_constants)
        return self.joined(
            self._includes("float.h", "math.h", "string.h"), public, *self._sections()
        )

    def files(self) -> dict[str, str]:
        stem = self.export.stem
        banner = f"/* {self.export.banner} */"
        guard = f"{self.export.prefix}{stem}_H".upper()
        prototypes = [[*lines[:-1], f"{lines[-1]};"] for lines in map(self._prototype, self.public)]
        declarations = [self.constant_lines(self.library.public_constants), *prototypes]
        if not self.export.are_formulas:  # C++ has no `double complex`
            opening = ["#ifdef __cplusplus", 'extern "C" {', "#endif"]
            declarations = [opening, *declarations, ["#ifdef __cplusplus", "}", "#endif"]]
        header = self.joined(
            [banner, f"#ifndef {guard}", f"#define {guard}"],
            self._includes(),
            *declarations,
            ["#endif"],
        )
        includes = (
            [] if self.export.are_formulas else self._includes("float.h", "math.h", "string.h")
        )
        source = self.joined([banner, f'#include "{stem}.h"'], includes, *self._sections())
        return {f"{stem}.h": header, f"{stem}.c": source}
