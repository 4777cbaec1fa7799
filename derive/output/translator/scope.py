"""The state of one function while it is read: its variables, and the statements so far."""

import ast
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from itertools import count
from typing import Protocol

from derive.output.translator import code, integers, usage
from derive.output.translator.code import INTEGER, REAL, Block, Expression, Variable
from derive.output.translator.source import Source
from derive.output.translator.values import Group, Untranslatable, Value, converted, described, real

LONGEST_SEQUENCE = 10_000


class Functions(Protocol):
    """What a function needs of the library that it becomes part of."""

    language: str
    intrinsics: frozenset[str]

    def function(self, source: Source, arguments: Mapping[str, Value]) -> code.Function: ...

    def integers(self, source: Source) -> set[str]: ...


class Scope:
    def __init__(self, source: Source, library: Functions) -> None:
        self.source = source
        self.library = library
        self.block: Block = []
        # What each local name stands for. A variable keeps one type.
        self.names: dict[str, Value] = {}
        self.integers = library.integers(source)
        self.extents: dict[Variable, integers.Extent] = {}  # of the counters of the open loops
        self.known: dict[Variable, int] = {}  # integers that are set once, to a constant
        nodes = list(ast.walk(source.definition))
        names = [node for node in nodes if isinstance(node, ast.Name)]
        self.assigned = [name.id for name in names if isinstance(name.ctx, ast.Store)]
        self._taken = {name.id for name in names} | {each.arg for each in source.parameters}

    def emit(self, statement: code.Statement) -> None:
        self.block.append(statement)

    @contextmanager
    def nested(self) -> Iterator[Block]:
        """Collect statements in a block of their own."""
        outer = self.block
        self.block = []
        try:
            yield self.block
        finally:
            self.block = outer

    @contextmanager
    def at(self, node: ast.AST) -> Iterator[None]:
        """Report whatever cannot be translated inside the block at the line of this node."""
        try:
            yield
        except Untranslatable as error:
            self.source.refuse(node, str(error))

    def fresh(self, stem: str, kind: code.Type) -> Variable:
        """A new variable, whose name the function does not use."""
        names = (stem if number == 1 else f"{stem}_{number}" for number in count(1))
        name = next(name for name in names if name not in self._taken)
        self._taken.add(name)
        return Variable(kind, name)

    def variable(self, name: str, kind: code.Type) -> Variable:
        """The variable of a name, to which a value of this type is about to be assigned."""
        if name not in self.names:
            if name in self.integers:
                kind = INTEGER
            elif kind == INTEGER:  # Python's integers do not overflow, and those of C do
                kind = REAL
            self.names[name] = Variable(kind, name)
        found = self.names[name]
        if not isinstance(found, Variable):
            raise Untranslatable(f"{name} cannot be assigned to")
        return found

    def size(self, value: Value) -> int:
        """An integer that must be known at translation."""
        known = self.known_integer(value)
        if known is None:
            raise Untranslatable("this size must be a constant integer")
        return known

    def resolved(self, part: Expression) -> Expression:
        """An expression with the value of each integer that is set once, to a constant."""
        if isinstance(part, code.Binary):
            sides = (self.resolved(part.left), self.resolved(part.right))
            return code.Binary(part.type, part.operator, *sides)
        return code.integer(self.known[part]) if part in self.known else part

    def known_integer(self, value: Value) -> int | None:
        return code.known_integer(self.resolved(value)) if isinstance(value, Expression) else None

    def is_not_negative(self, integer: Expression) -> bool:
        return integers.is_not_negative(self.resolved(integer), self.extents)

    @contextmanager
    def counting(self, extents: Mapping[Variable, integers.Extent]) -> Iterator[None]:
        """Read the body of a loop, in which these variables stay within their bounds."""
        outer = self.extents
        self.extents = {**outer, **extents}
        try:
            yield
        finally:
            self.extents = outer

    def stored(self, value: Value, stem: str) -> Variable:
        """A variable that holds the value as it is now."""
        target = self.fresh(stem, self.type_of(value))
        self.assign(target, value)
        return target

    def simple(self, value: Value, stem: str) -> Expression:
        """The value as an expression that is cheap to repeat."""
        cheap = Variable | code.Literal | code.Constant | code.Special | code.Field | code.Element
        return value if isinstance(value, cheap) else self.stored(value, stem)

    def items(self, value: Value) -> tuple[Value, ...]:
        """The members of a sequence or a record."""
        if isinstance(value, Group):
            return value.items
        if isinstance(value, code.Construction):
            return value.arguments
        if isinstance(value, Expression) and isinstance(value.type, code.Record):
            record = self.simple(value, value.type.name.lower())
            return tuple(code.Field(each.type, record, each.name) for each in value.type.members)
        if isinstance(value, Variable) and isinstance(value.type, code.Array):
            return tuple(element(value, code.integer(i)) for i in range(value.type.shape[0]))
        raise Untranslatable(f"a sequence of fixed length is needed here, not {described(value)}")

    def type_of(self, value: Value) -> code.Type:
        if isinstance(value, Expression):
            return value.type
        if not isinstance(value, Group):
            raise Untranslatable(f"{described(value)} cannot be stored or returned")
        kinds = {self.type_of(item) for item in value.items}
        if kinds and kinds <= {REAL, INTEGER, code.BOOLEAN}:
            return code.Array((len(value.items),))
        row = kinds.pop() if len(kinds) == 1 else None
        if not (isinstance(row, code.Array) and len(row.shape) == 1):
            raise Untranslatable(
                "an array must hold real numbers, or rows of them that are equally long"
            )
        return code.Array((len(value.items), *row.shape))

    def assign(self, target: Variable | code.Element, value: Value) -> None:
        what = target.name if isinstance(target, Variable) else "an element"
        if not (isinstance(value, Group) and isinstance(target, Variable)):
            self.emit(code.Assign(target, converted(value, target.type, what)))
            return
        kind = self.type_of(value)
        if not isinstance(kind, code.Array) or kind != target.type:
            raise Untranslatable(f"{what} is {target.type}, and cannot be {kind}")
        rows = [value.items] if len(kind.shape) == 1 else list(map(self.items, value.items))
        values = [real(item) for row in rows for item in row]
        if target in usage.mentioned(*values):
            self.emit(code.Assign(target, self.stored(value, f"new_{target.name}")))
        elif len(set(values)) == 1:
            self.emit(code.Assign(target, code.Filled(kind, values[0])))
        elif len(kind.shape) == 1:
            self.emit(code.Assign(target, code.Listed(kind, tuple(values))))
        else:
            self.emit(code.Assign(target, code.Filled(kind, code.Literal(REAL, "0"))))
            for place, each in enumerate(values):
                indices = tuple(map(code.integer, divmod(place, kind.shape[1])))
                self.emit(code.Assign(code.Element(REAL, target, indices), each))

    def choice(self, condition: Expression, *sides: Callable[[], Value]) -> Variable:
        """One of two values, of which only the chosen one is worked out."""
        blocks: list[Block] = []
        values = []
        for side in sides:
            with self.nested() as block:
                values.append(side())
            blocks.append(block)
        kinds = set(map(self.type_of, values))
        numbers = (each for each in values if isinstance(each, Expression))
        if kinds == {INTEGER} and any(map(integers.may_overflow, numbers)):
            kinds = {REAL}
        target = self.fresh("chosen", kinds.pop() if len(kinds) == 1 else REAL)
        for block, value in zip(blocks, values, strict=True):
            with self.nested() as assignment:
                self.assign(target, value)
            block += assignment
        self.emit(code.If(condition, *blocks))
        return target


def element(array: Variable, index: Expression) -> Value:
    """An element of an array, or a row of one that has two dimensions."""
    assert isinstance(array.type, code.Array)
    if len(array.type.shape) == 1:
        return code.Element(REAL, array, (index,))
    columns = map(code.integer, range(array.type.shape[1]))
    row = tuple(code.Element(REAL, array, (index, each)) for each in columns)
    return Group(row, is_list=True, row_of=array.name)
