"""The syntax that Octave and MATLAB share. Each public function is a file, with its own subfunctions."""

from types import MappingProxyType

from derive.output.printers.base import COMMON, Printer, Text
from derive.output.translator import code, usage
from derive.output.translator.code import BOOLEAN, INTEGER, Expression

_RENAMED = {"trunc": "fix"}
_INTRINSICS = COMMON | set("floor ceil log1p expm1 isnan isinf sign erf erfc".split())
_KEYWORDS = (
    "break case catch classdef continue do else elseif end endif endfor endwhile endfunction for function "
    "global if otherwise parfor persistent return spmd switch try until while unwind_protect true false "
    "pi eps NaN Inf min max fix mod real imag double logical zeros repmat struct arrayfun isscalar size"
)
_ELEMENTWISE = {"*": ".*", "/": "./", "**": " .^ "}
_LOGICAL = {"and": "&&", "or": "||", "not": "~", "!=": "~=", "**": "^"}


def _is_elementwise(function: code.Function) -> bool:
    """Whether a function is only arithmetic, and so works on whole arrays as it is."""
    for node in (
        node
        for each in usage.with_callees(function)
        for node in code.walk(*each.parameters, *each.body)
    ):
        if isinstance(node, code.If | code.For | code.While):
            return False
        if isinstance(node, Expression) and not isinstance(node.type, code.Scalar):
            return False
        if isinstance(node, code.Binary) and node.operator in ("and", "or"):
            return False
    return True


class Octave(Printer):
    LANGUAGE = "Octave"
    INTRINSICS = frozenset(_INTRINSICS)
    RESERVED = frozenset([*_INTRINSICS, *_KEYWORDS.split()])
    SPECIALS = MappingProxyType(
        {"pi": "pi", "eps": "eps", "prec": "53", "nan": "NaN", "inf": "Inf"}
    )
    INDENT = "  "
    COMMENT = "%"
    CONTINUATION = " ..."

    def binary(self, binary: code.Binary) -> Text | str:
        if binary.operator == "%":
            return f"mod({self.listed([binary.left, binary.right])})"
        if binary.operator == "//":
            return f"floor({self.text(code.Binary(code.REAL, '/', binary.left, binary.right))})"
        return super().binary(binary)

    def conversion(self, conversion: code.Conversion) -> Text | str:
        if conversion.type == INTEGER or conversion.operand.type == BOOLEAN:
            return f"{'fix' if conversion.type == INTEGER else 'double'}({self.text(conversion.operand)})"
        return self.ranked(conversion.operand)

    def intrinsic(self, call: code.Intrinsic) -> str:
        return f"{_RENAMED.get(call.name, call.name)}({self.listed(call.arguments)})"

    def element(self, element: code.Element) -> str:
        indices = (code.shifted(each, 1) for each in element.indices)
        return f"{self.text(element.array)}({self.listed(indices)})"

    def construction(self, construction: code.Construction) -> str:
        record = construction.type
        pairs = zip(record.members, construction.arguments, strict=True)
        members = (
            f"'{self.names[record, each.name]}', {self.text(value)}" for each, value in pairs
        )
        return f"struct({', '.join(members)})"

    def filled(self, filled: code.Filled) -> str:
        rows, columns = (1, *filled.type.shape)[-2:]
        value = self.text(filled.value)
        return (
            f"zeros({rows}, {columns})" if value == "0" else f"repmat({value}, {rows}, {columns})"
        )

    def write_assign(self, assign: code.Assign) -> list[str]:
        value = assign.value
        text = (
            f"[{self.listed(value.values)}]" if isinstance(value, code.Listed) else self.text(value)
        )
        return [f"{self.text(assign.target)} = {text};"]

    def write_invoke(self, invoke: code.Invoke) -> list[str]:
        used = usage.read(*self.function.body)
        targets = ", ".join(self.text(each) if each in used else "~" for each in invoke.targets)
        return [f"[{targets}] = {self.call(invoke)};"]

    def write_if(self, statement: code.If) -> list[str]:
        lines: list[str] = []
        for condition, block in self.branches(statement):
            head = "else" if condition is None else f"{'else' if lines else ''}if {condition}"
            lines += [head, *self.block(block)]
        return [*lines, "end"]

    def write_for(self, loop: code.For) -> list[str]:
        last = code.shifted(loop.stop, -1 if loop.step > 0 else 1)
        bounds = [loop.start, *[code.integer(loop.step)] * (loop.step != 1), last]
        return [
            f"for {self.text(loop.counter)} = {':'.join(map(self.text, bounds))}",
            *self.block(loop.body),
            "end",
        ]

    def write_while(self, loop: code.While) -> list[str]:
        return [f"while {self.text(loop.condition)}", *self.block(loop.body), "end"]

    def write_jump(self, jump: code.Jump) -> list[str]:
        return [f"{jump.kind};"]

    def write_return(self, statement: code.Return) -> list[str]:
        pairs = zip(self.outputs, map(self.text, statement.values), strict=True)
        lines = [f"{output} = {value};" for output, value in pairs if output != value]
        return lines if statement is self.function.body[-1] else [*lines, "return;"]

    def definition(self, constant: code.Constant) -> str:
        return f"{self.text(constant)} = {self.text(constant.value)};"

    def _one_by_one(self, function: code.Function) -> list[str]:
        """Lines that call a function with branches for each element, and in doubles."""
        numbers = (*function.parameters, *function.results)
        if not function.parameters or not all(
            isinstance(each.type, code.Scalar) for each in numbers
        ):
            return []
        names = list(map(self.text, function.parameters))
        spread = self.local_names.new("spread")
        arguments = ", ".join(f"{name} + {spread}" for name in names)
        return [
            "% Arrays are taken element by element, and every number as a double.",
            *(f"{name} = double({name});" for name in names),
            f"{spread} = zeros(size({' + '.join(names)}));",
            f"if ~isscalar({spread})",
            f"  [{', '.join(self.outputs)}] = arrayfun(@{self.names[function]}, {arguments});",
            "  return;",
            "end",
        ]

    def _function(self, function: code.Function, is_elementwise: bool) -> list[str]:
        self.enter(function)
        known = usage.mentioned(*function.parameters, *function.body)
        self.outputs = [
            self.text(each) if each in known else self.local_names.new(each.name)
            for each in function.results
        ]
        signature = f"{self.names[function]}({self.listed(function.parameters)})"
        head = f"function [{', '.join(self.outputs)}] = {signature}"
        lines = self.comments(function.doc)
        if function.is_public and not is_elementwise:
            lines += ["", *self._one_by_one(function)]
        lines += map(self.definition, usage.constants(function))
        return [head, *self.indented(lines), *self.block(function.body), "end"]

    def _file(self, function: code.Function) -> str:
        is_elementwise = _is_elementwise(function)
        self.OPERATORS = _LOGICAL | (_ELEMENTWISE if is_elementwise else {})
        *helpers, _ = usage.with_callees(function)
        return self.joined(*(self._function(each, is_elementwise) for each in (function, *helpers)))

    def alone(self) -> str:
        return "\n".join(map(self._file, self.public))

    def files(self) -> dict[str, str]:
        texts = {self.names[each]: self._file(each) for each in self.public}
        for constant in self.library.public_constants:
            name = self.names[constant]
            texts[name] = (
                f"function value = {name}()\n  value = {self.text(constant.value)};\nend\n"
            )
        return {f"{name}.m": f"% {self.export.banner}\n\n{text}" for name, text in texts.items()}
