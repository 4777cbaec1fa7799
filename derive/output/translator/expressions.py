"""Reading Python's expressions. What a language cannot nest becomes statements before the present one."""

import ast
from collections.abc import Sequence
from functools import reduce
from typing import Any

from derive.output.translator import calls, code, integers, runtime
from derive.output.translator.code import BOOLEAN, COMPLEX, INTEGER, REAL, Expression, Variable
from derive.output.translator.scope import LONGEST_SEQUENCE, Scope, element
from derive.output.translator.values import (
    CONTEXT,
    Group,
    Static,
    Untranslatable,
    Value,
    converted,
    described,
    function_of,
    named_value,
    number,
    real,
    scalar,
    truth,
    value_of,
)

_ARITHMETIC = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Mult: "*",
    ast.Div: "/",
    ast.FloorDiv: "//",
    ast.Mod: "%",
    ast.Pow: "**",
}
_COMPARISONS = {
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.Eq: "==",
    ast.NotEq: "!=",
}
_SPECIAL = {"pi": REAL, "eps": REAL, "nan": REAL, "inf": REAL, "prec": INTEGER}
_NUMBERS = {"zero": "0", "one": "1", "ninf": "-inf"}


def _joined(operator: str, truths: Sequence[Expression]) -> Expression:
    return reduce(lambda left, right: code.Binary(BOOLEAN, operator, left, right), truths)


def _compared(operator: str, left: Value, right: Value) -> Expression:
    sides = [scalar(left), scalar(right)]
    if any(side.type == COMPLEX for side in sides):
        raise Untranslatable("complex numbers cannot be compared")
    if any(side.type != INTEGER or integers.may_overflow(side) for side in sides):
        sides = list(map(real, sides))
    return code.Binary(BOOLEAN, operator, *sides)


def _has_computed_index(expression: Expression) -> bool:
    elements = (part for part in code.walk(expression) if isinstance(part, code.Element))
    return any(code.known_integer(index) is None for each in elements for index in each.indices)


class ExpressionReader:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope

    def value(self, node: ast.expr) -> Value:
        with self.scope.at(node):
            reader = getattr(self, f"_read_{type(node).__name__}", None)
            if reader is None:
                raise Untranslatable(
                    f"the expression `{ast.unparse(node)[:60]}` cannot be translated"
                )
            found: Value = reader(node)
            return found

    def values(self, nodes: Sequence[ast.expr]) -> tuple[Value, ...]:
        """Several values, with starred ones unpacked."""
        found: list[Value] = []
        for node in nodes:
            if isinstance(node, ast.Starred):
                found += self.scope.items(self.value(node.value))
            else:
                found.append(self.value(node))
        return tuple(found)

    def condition(self, node: ast.expr) -> Expression:
        if isinstance(node, ast.BoolOp):
            return self._logical(node)
        return truth(self.value(node))

    def _read_Constant(self, node: ast.Constant) -> Value:
        if isinstance(node.value, float):
            line = self.scope.source.text.lines[node.lineno - 1].encode()
            return number(line[node.col_offset : node.end_col_offset].decode())
        return value_of(node.value)

    def _read_Name(self, node: ast.Name) -> Value:
        scope = self.scope
        if node.id in scope.names:
            return scope.names[node.id]
        if node.id in scope.assigned:
            raise Untranslatable(
                f"{node.id} is read above its first assignment; give it a value first"
            )
        namespace = scope.source.namespace
        if node.id not in namespace:
            raise Untranslatable(f"{node.id} is not defined")
        return named_value(node.id, namespace[node.id], namespace["__name__"])

    def _read_Attribute(self, node: ast.Attribute) -> Value:
        owner = self.value(node.value)
        name = node.attr
        if owner == CONTEXT:
            return self._of_context(node)
        if isinstance(owner, Static) and hasattr(owner.thing, name):
            return named_value(
                name, getattr(owner.thing, name), getattr(owner.thing, "__name__", "")
            )
        if isinstance(owner, Expression):
            if isinstance(owner.type, code.Record):
                for member, item in zip(owner.type.members, self.scope.items(owner), strict=True):
                    if member.name == name:
                        return item
            elif owner.type == COMPLEX and name in ("real", "imag"):
                return code.Intrinsic(REAL, name, (owner,))
        raise Untranslatable(f".{name} of {described(owner)} cannot be translated")

    def _of_context(self, node: ast.Attribute) -> Value:
        name = node.attr
        if name in _SPECIAL:
            return code.Special(_SPECIAL[name], name)
        if name in _NUMBERS:
            return number(_NUMBERS[name])
        if name == "e":
            return code.Intrinsic(REAL, "exp", (number("1"),))
        if name == "tau":
            return code.Binary(REAL, "*", number("2"), code.Special(REAL, "pi"))
        owner = ast.unparse(node.value)
        module = None if owner in self.scope.names else self.scope.source.namespace.get(owner)
        return function_of(getattr(module, "__name__", ""), name)

    def _read_UnaryOp(self, node: ast.UnaryOp) -> Value:
        if isinstance(node.op, ast.Not):
            return code.Unary(BOOLEAN, "not", self.condition(node.operand))
        if isinstance(node.op, ast.Invert):
            raise Untranslatable("the operator ~ cannot be translated")
        operand = scalar(self.value(node.operand))
        operand = real(operand) if operand.type == BOOLEAN else operand
        return code.Unary(operand.type, "-", operand) if isinstance(node.op, ast.USub) else operand

    def _read_BinOp(self, node: ast.BinOp) -> Value:
        return self.arithmetic(node.op, self.value(node.left), self.value(node.right))

    def arithmetic(self, operation: ast.operator, left: Value, right: Value) -> Value:
        if type(operation) not in _ARITHMETIC:
            raise Untranslatable("only the operators + - * / // % and ** can be translated")
        operator = _ARITHMETIC[type(operation)]
        if isinstance(left, Group) or isinstance(right, Group):
            return self._sequence_arithmetic(operator, left, right)
        first = scalar(left)
        second = scalar(right)
        are_integers = first.type == second.type == INTEGER
        if are_integers and operator in ("+", "-", "*"):
            return code.Binary(INTEGER, operator, first, second)
        if operator in ("//", "%"):
            if are_integers and self._is_a_count(first) and self._is_a_count(second):
                return code.Binary(INTEGER, operator, first, second)
            function = runtime.floored_remainder if operator == "%" else runtime.floored_quotient
            found = calls.apply(self.scope, function, (real(first), real(second)), {})
            return code.Conversion(INTEGER, scalar(found)) if are_integers else found
        if operator == "**":
            return calls.power(first, second)
        kind = COMPLEX if COMPLEX in (first.type, second.type) else REAL
        return code.Binary(kind, operator, real(first), real(second))

    def _sequence_arithmetic(self, operator: str, left: Value, right: Value) -> Value:
        if operator == "+":
            return Group((*self.scope.items(left), *self.scope.items(right)), is_list=True)
        sequence, times = (left, right) if isinstance(left, Group) else (right, left)
        if operator != "*" or not isinstance(sequence, Group):
            raise Untranslatable(f"{operator} of a sequence cannot be translated")
        count = self.scope.size(times)
        if count * len(sequence.items) > LONGEST_SEQUENCE:
            raise Untranslatable(f"an array may have at most {LONGEST_SEQUENCE} elements in a row")
        if not all(
            isinstance(each, Expression) and isinstance(each.type, code.Scalar)
            for each in sequence.items
        ):
            raise Untranslatable(
                "these rows would all be one list; write [[0] * m for _ in range(n)]"
            )
        return Group(sequence.items * count, sequence.is_list)

    def _is_a_count(self, integer: Expression) -> bool:
        """Whether every language divides this integer as Python does."""
        fits = not integers.may_overflow(self.scope.resolved(integer))
        return fits and self.scope.is_not_negative(integer)

    def _read_Compare(self, node: ast.Compare) -> Value:
        left = self.value(node.left)
        truths = []
        for operator, comparator in zip(node.ops, node.comparators, strict=True):
            right = self.value(comparator)
            if isinstance(operator, ast.In | ast.NotIn):
                options = [_compared("==", left, item) for item in self.scope.items(right)]
                found = _joined("or", options or [code.Literal(BOOLEAN, "False")])
                is_negated = isinstance(operator, ast.NotIn)
                truths.append(code.Unary(BOOLEAN, "not", found) if is_negated else found)
            elif type(operator) in _COMPARISONS:
                truths.append(_compared(_COMPARISONS[type(operator)], left, right))
            else:
                raise Untranslatable("`is` cannot be translated")
            left = right
        return _joined("and", truths)

    def _read_BoolOp(self, node: ast.BoolOp) -> Value:
        with self.scope.nested():  # only to see the types
            operands = self.values(node.values)
        if any(scalar(operand).type != BOOLEAN for operand in operands):
            raise Untranslatable("`and` and `or` can only join truth values; write `a if a else b`")
        return self._logical(node)

    def _logical(self, node: ast.BoolOp) -> Expression:
        operator = "and" if isinstance(node.op, ast.And) else "or"
        found = self.condition(node.values[0])
        for operand in node.values[1:]:
            with self.scope.nested() as needed:
                following = self.condition(operand)
            # Fortran may work out an operand that is not reached, whose index may be out of range.
            if not (needed or _has_computed_index(following)):
                found = code.Binary(BOOLEAN, operator, found, following)
                continue
            # Those statements must run only if the operand is reached.
            so_far = self.scope.stored(found, "holds")
            is_open = so_far if operator == "and" else code.Unary(BOOLEAN, "not", so_far)
            self.scope.emit(code.If(is_open, [*needed, code.Assign(so_far, following)], []))
            found = so_far
        return found

    def _read_IfExp(self, node: ast.IfExp) -> Value:
        condition = self.condition(node.test)
        return self.scope.choice(
            condition, lambda: self.value(node.body), lambda: self.value(node.orelse)
        )

    def _read_Tuple(self, node: ast.Tuple) -> Value:
        return Group(self.values(node.elts))

    def _read_List(self, node: ast.List) -> Value:
        return Group(self.values(node.elts), is_list=True)

    def _read_ListComp(self, node: ast.ListComp | ast.GeneratorExp) -> Value:
        """A comprehension is written out, item by item."""
        (loop, *more) = node.generators
        if more or loop.ifs:
            raise Untranslatable("a comprehension may have one `for` and no `if`")
        outer = dict(self.scope.names)
        items = []
        for item in self.scope.items(self.value(loop.iter)):
            self._bind(loop.target, item)
            items.append(self.value(node.elt))
        self.scope.names = outer
        return Group(tuple(items), is_list=True, is_iterator=isinstance(node, ast.GeneratorExp))

    _read_GeneratorExp = _read_ListComp

    def _bind(self, target: ast.expr, value: Value) -> None:
        if isinstance(target, ast.Name):
            self.scope.names[target.id] = value
            return
        for each, item in self.paired(target, value):
            self._bind(each, item)

    def paired(self, target: ast.expr, value: Value) -> list[tuple[ast.expr, Value]]:
        """Each member of a tuple of targets, with its part of a value."""
        if not isinstance(target, ast.Tuple | ast.List):
            raise Untranslatable(f"`{ast.unparse(target)}` cannot be assigned to")
        if any(isinstance(each, ast.Starred) for each in target.elts):
            raise Untranslatable("a starred target cannot be translated")
        items = self.scope.items(value)
        if len(items) != len(target.elts):
            raise Untranslatable(f"{len(items)} values cannot be unpacked into {len(target.elts)}")
        return list(zip(target.elts, items, strict=True))

    def _read_Subscript(self, node: ast.Subscript) -> Value:
        scope = self.scope
        if isinstance(node.slice, ast.Slice):
            ends = (node.slice.lower, node.slice.upper, node.slice.step)
            bounds = [scope.size(self.value(end)) if end else None for end in ends]
            return Group(scope.items(self.value(node.value))[slice(*bounds)], is_list=True)
        if isinstance(node.value, ast.Subscript) and not isinstance(node.value.slice, ast.Slice):
            table = self.value(node.value.value)
            if isinstance(table, Group):
                table = scope.stored(table, "table")
            if isinstance(table, Variable) and len(getattr(table.type, "shape", ())) == 2:
                rows, columns = table.type.shape  # type: ignore[union-attr]
                indices = self._index(node.value.slice, rows), self._index(node.slice, columns)
                return code.Element(REAL, table, indices)
        sequence = self.value(node.value)
        if isinstance(sequence, Variable) and sequence.type == REAL:
            example = f"{sequence.name}: tuple[float, float, float]"
            raise Untranslatable(
                f"{sequence.name} is taken for a number; annotate an array parameter, as in {example}"
            )
        items = scope.items(sequence)
        index = self._index(node.slice, len(items))
        if not (isinstance(sequence, Variable) and isinstance(sequence.type, code.Array)):
            if (known := scope.known_integer(index)) is not None:
                return items[known]
            sequence = scope.stored(Group(items), "table")
        return element(sequence, index)

    def _index(self, node: ast.expr, length: int) -> Expression:
        index = converted(self.value(node), INTEGER, "an index")
        known = self.scope.known_integer(index)
        if known is not None:
            if not -length <= known < length:
                raise Untranslatable(f"the index {known} is outside a sequence of {length}")
            return code.integer(known + length) if known < 0 else index
        if self.scope.is_not_negative(index):
            return index
        # A negative index counts from the end.
        return code.Binary(INTEGER, "%", code.shifted(index, length), code.integer(length))

    def _read_Call(self, node: ast.Call) -> Value:
        callee, arguments, keywords = self.call_parts(node)
        return calls.call(self.scope, callee, arguments, keywords)

    def call_parts(self, node: ast.Call) -> tuple[Value, tuple[Value, ...], dict[str, Any]]:
        if any(keyword.arg is None for keyword in node.keywords):
            raise Untranslatable("** in a call cannot be translated")
        callee = self.value(node.func)
        if isinstance(callee, Static) and callee.thing is print:
            raise Untranslatable("print cannot be translated")
        arguments = self.values(node.args)
        return callee, arguments, {str(each.arg): self.value(each.value) for each in node.keywords}
