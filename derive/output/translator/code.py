"""Typed code, in the few constructs that all target languages share."""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from enum import Enum
from typing import TypeAlias


class Scalar(Enum):
    REAL = "a real number"
    INTEGER = "an integer"
    BOOLEAN = "a truth value"
    COMPLEX = "a complex number"

    def __str__(self) -> str:
        return self.value


REAL, INTEGER, BOOLEAN, COMPLEX = Scalar


@dataclass(frozen=True)
class Array:
    """Real numbers in one or two dimensions of fixed size."""

    shape: tuple[int, ...]

    def __str__(self) -> str:
        return f"an array of {' by '.join(map(str, self.shape))}"


@dataclass(frozen=True)
class Member:
    name: str
    type: "Type"
    comment: str


@dataclass(frozen=True)
class Record:
    """A NamedTuple."""

    name: str
    doc: str
    members: tuple[Member, ...]

    def __str__(self) -> str:
        return f"a {self.name}"


Type: TypeAlias = Scalar | Array | Record


@dataclass(frozen=True)
class Expression:
    type: Type


@dataclass(frozen=True)
class Variable(Expression):
    name: str


@dataclass(frozen=True)
class Literal(Expression):
    """A number that is not negative, as its decimal text; or True or False."""

    text: str


@dataclass(frozen=True)
class Constant(Expression):
    """A number that has a name in its module."""

    name: str
    value: Expression
    above: tuple[str, ...] = ()
    beside: str = ""
    place: tuple[str, int] = ("", 0)  # its module and line, by which constants are listed


@dataclass(frozen=True)
class Special(Expression):
    """pi, eps, prec, nan or inf, of the floating type."""

    name: str


@dataclass(frozen=True)
class Unary(Expression):
    operator: str  # - or not
    operand: Expression


@dataclass(frozen=True)
class Binary(Expression):
    """The operator is spelt as in Python. ``//`` and ``%`` have only integers that are not negative."""

    operator: str
    left: Expression
    right: Expression


@dataclass(frozen=True)
class Conversion(Expression):
    """To a real number from an integer or a truth value, or to an integer by dropping the fraction."""

    operand: Expression


@dataclass(frozen=True)
class Intrinsic(Expression):
    """A call of a function that the target language has."""

    name: str
    arguments: tuple[Expression, ...]


@dataclass(frozen=True)
class Call(Expression):
    """A call of a translated function that has one result, which is no array."""

    function: "Function"
    arguments: tuple[Expression, ...]


@dataclass(frozen=True)
class Element(Expression):
    array: Variable
    indices: tuple[Expression, ...]


@dataclass(frozen=True)
class Field(Expression):
    record: Expression
    name: str


@dataclass(frozen=True)
class Construction(Expression):
    type: Record
    arguments: tuple[Expression, ...]


@dataclass(frozen=True)
class Filled(Expression):
    """An array of one value. Like ``Listed``, it stands only on the right of an assignment."""

    type: Array
    value: Expression


@dataclass(frozen=True)
class Listed(Expression):
    type: Array
    values: tuple[Expression, ...]


@dataclass(eq=False)
class Statement:
    comment: str = field(default="", kw_only=True)  # at the end of its first line


Block: TypeAlias = list[Statement]


@dataclass(eq=False)
class Comment(Statement):
    """A comment on a line of its own, or a blank line."""

    text: str


@dataclass(eq=False)
class Assign(Statement):
    target: Variable | Element
    value: Expression


@dataclass(eq=False)
class Invoke(Statement):
    """A call whose results go into variables, none of which is among its arguments."""

    function: "Function"
    arguments: tuple[Expression, ...]
    targets: tuple[Variable, ...]


@dataclass(eq=False)
class If(Statement):
    condition: Expression
    body: Block
    otherwise: Block


@dataclass(eq=False)
class For(Statement):
    """A loop over Python's range. Its body changes neither the counter nor the bounds."""

    counter: Variable
    start: Expression
    stop: Expression
    step: int
    body: Block


@dataclass(eq=False)
class While(Statement):
    condition: Expression
    body: Block


@dataclass(eq=False)
class Jump(Statement):
    kind: str  # break or continue


@dataclass(eq=False)
class Return(Statement):
    values: tuple[Expression, ...]


@dataclass(eq=False)
class Function:
    """A function without side effects. A result may have the name of a variable that holds it."""

    name: str
    doc: str
    parameters: list[Variable]
    results: list[Variable]
    body: Block
    is_public: bool

    @property
    def is_expression(self) -> bool:
        """Whether a call of it can stand in an expression."""
        has_one_value = len(self.results) == 1 and not isinstance(self.results[0].type, Array)
        return has_one_value and not self.is_public


@dataclass
class Library:
    """Functions, each after those that it calls, and the constants that their users need."""

    functions: list[Function]
    public_constants: list[Constant]


Node: TypeAlias = Expression | Statement


def parts(node: Node) -> Iterator[Node]:
    """The expressions and statements directly inside a node."""
    for member in fields(node):
        value = getattr(node, member.name)
        for part in value if isinstance(value, list | tuple) else [value]:
            if isinstance(part, Expression | Statement):
                yield part


def walk(*nodes: Node) -> Iterator[Node]:
    for node in nodes:
        yield node
        yield from walk(*parts(node))


def integer(value: int) -> Expression:
    literal = Literal(INTEGER, str(abs(value)))
    return Unary(INTEGER, "-", literal) if value < 0 else literal


def known_integer(expression: Expression) -> int | None:
    """The value of an integer that is the same in every run."""
    if expression.type != INTEGER:
        return None
    match expression:
        case Literal(text=text):
            return int(text)
        case Constant(value=value):
            return known_integer(value)
        case Unary(operand=operand):
            known = known_integer(operand)
            return None if known is None else -known
        case Binary(operator=operator, left=left, right=right):
            first = known_integer(left)
            second = known_integer(right)
            if first is None or second is None:
                return None
            if operator in ("//", "%"):
                return divmod(first, second)[operator == "%"] if second else None
            return {"+": first + second, "-": first - second, "*": first * second}[operator]
    return None


def shifted(index: Expression, amount: int) -> Expression:
    """An integer plus a number, with the numbers gathered."""
    if isinstance(index, Literal | Unary) and (known := known_integer(index)) is not None:
        return integer(known + amount)
    if isinstance(index, Binary) and index.operator in "+-" and isinstance(index.right, Literal):
        amount += int(index.operator + index.right.text)
        index = index.left
    if amount == 0:
        return index
    return Binary(INTEGER, "+" if amount > 0 else "-", index, integer(abs(amount)))
