"""What all printers share: names, the brackets that keep the order of operations, and long lines."""

import re
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from types import MappingProxyType
from typing import ClassVar, NamedTuple

from derive.output.translator import code, usage
from derive.output.translator.code import Block, Expression, Function, Library, Statement, Variable

WIDTH = 100
OR, AND, NOT, COMPARISON, SUM, PRODUCT, NEGATION, POWER, ATOM = range(9)
_RANKS = {
    "or": OR,
    "and": AND,
    "+": SUM,
    "-": SUM,
    "*": PRODUCT,
    "/": PRODUCT,
    "%": PRODUCT,
    "//": PRODUCT,
}
# The functions of ctx that every language has, mostly under these names.
COMMON = frozenset(
    "sqrt exp log log10 sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh "
    "hypot abs trunc isfinite".split()
)


class Export(NamedTuple):
    """How a library is to be written."""

    stem: str  # of the files, and the name of a Fortran module
    banner: str
    real: str = "double"
    prefix: str = ""
    are_formulas: bool = False  # they keep the linkage that their first release had


class Text(NamedTuple):
    """An expression's text, and how tightly it binds."""

    text: str
    rank: int


def _in_ascii(name: str) -> str:
    """A name of letters, digits and _ that starts with a letter. β becomes beta."""
    spelt = (
        each if each.isascii() else unicodedata.name(each).split()[-1].lower() for each in name
    )
    name = re.sub(r"\W", "_", "".join(spelt)).lstrip("_")
    return name[:50] if name[:1].isalpha() else f"v{name[:50]}"


class Names:
    """Distinct names in one scope. A name that is taken gets an underscore."""

    def __init__(self, taken: Iterable[str], ignores_case: bool) -> None:
        self._fold = str.lower if ignores_case else str
        self._taken = set(map(self._fold, taken))

    def new(self, wanted: str) -> str:
        name = _in_ascii(wanted)
        while self._fold(name) in self._taken:
            name += "_"
        self._taken.add(self._fold(name))
        return name


class Printer:
    """Writes a library. A language sets the class's tables, and overrides what differs."""

    LANGUAGE: ClassVar[str]
    INTRINSICS: ClassVar[frozenset[str]]
    RESERVED: ClassVar[frozenset[str]]  # no variable may have these names
    BUILT_IN: ClassVar[frozenset[str]] = frozenset()  # and no function these
    OPERATORS: Mapping[str, str] = MappingProxyType({})
    SPECIALS: ClassVar[Mapping[str, str]]
    IGNORES_CASE = False
    INDENT = "    "
    COMMENT = "//"
    CONTINUATION = ""
    RECORD_SUFFIX = ""

    def __init__(self, library: Library, export: Export) -> None:
        self.library = library
        self.export = export
        self.functions = library.functions
        self.public = [function for function in self.functions if function.is_public]
        self.records = usage.records(*self.functions)
        self.constants = list(
            dict.fromkeys([*library.public_constants, *usage.constants(*self.functions)])
        )
        self.constants.sort(key=lambda each: (each not in library.public_constants, each.place))

        names = Names([*self.RESERVED, export.stem if self.IGNORES_CASE else ""], self.IGNORES_CASE)
        self.names: dict[object, str] = {}
        public: list[Function | code.Constant] = [*self.public, *library.public_constants]
        for thing in public:
            wanted = export.prefix + thing.name
            self.names[thing] = names.new(f"{wanted}_" if wanted in self.BUILT_IN else wanted)
        for record in self.records:
            self.names[record] = names.new(record.name + self.RECORD_SUFFIX)
            members = Names(self.RESERVED, self.IGNORES_CASE)
            self.names |= {(record, each.name): members.new(each.name) for each in record.members}
        everything: list[Function | code.Constant] = [*self.functions, *self.constants]
        for thing in everything:
            if thing not in self.names:
                is_built_in = _in_ascii(thing.name).lower() in self.BUILT_IN
                self.names[thing] = names.new(
                    f"own_{thing.name.lstrip('_')}" if is_built_in else thing.name
                )

    def files(self) -> dict[str, str]:
        """The name and the text of each file."""
        raise NotImplementedError

    def alone(self) -> str:
        """The library as one text, without a banner."""
        raise NotImplementedError

    def enter(self, function: Function) -> None:
        """Name the variables of the function that is about to be written."""
        self.function = function
        nodes = list(code.walk(*function.body))
        callees = [node.function for node in nodes if isinstance(node, code.Call | code.Invoke)]
        outer = [function, *callees, *usage.constants(function), *self.records]
        self.local_names = Names(
            [*self.RESERVED, *(self.names[each] for each in outer)], self.IGNORES_CASE
        )
        for variable in dict.fromkeys([*function.parameters, *usage.mentioned(*function.body)]):
            self.names[variable] = self.local_names.new(variable.name)

    # Expressions

    def text(self, expression: Expression, least: int = OR) -> str:
        """An expression, in brackets if it binds less tightly than ``least``."""
        found = self.ranked(expression)
        if isinstance(found, str):
            return found
        return found.text if found.rank >= least else f"({found.text})"

    def listed(self, expressions: Iterable[Expression]) -> str:
        return ", ".join(map(self.text, expressions))

    def ranked(self, expression: Expression) -> Text | str:
        """The method that is named after the expression's class writes it. A plain text is an atom."""
        found: Text | str = getattr(self, type(expression).__name__.lower())(expression)
        return found

    def variable(self, variable: Variable | code.Constant) -> str:
        return self.names[variable]

    constant = variable

    def literal(self, literal: code.Literal) -> str:
        return literal.text.lower()

    def with_point(self, literal: code.Literal) -> str:
        return literal.text + ".0" if literal.text.isdigit() else literal.text

    def special(self, special: code.Special) -> str:
        return self.SPECIALS[special.name]

    def unary(self, unary: code.Unary) -> Text | str:
        operator = self.OPERATORS.get(unary.operator, unary.operator)
        return Text(operator + self.text(unary.operand, ATOM), NEGATION)

    def binary(self, binary: code.Binary) -> Text | str:
        if binary.operator == "**":
            return self.power(binary.left, binary.right)
        rank = _RANKS.get(binary.operator, COMPARISON)
        # `and` within `or` gets brackets too, as compilers ask.
        is_mixed = rank == OR and getattr(binary.left, "operator", "") != "or"
        left = self.text(binary.left, NOT if is_mixed else rank)
        right = self.text(binary.right, NOT if rank == OR else rank + 1)
        if right.startswith("-") and rank >= SUM:  # Fortran allows no sign after an operator
            right = f"({right})"
        return Text(f"{left} {self.OPERATORS.get(binary.operator, binary.operator)} {right}", rank)

    def power(self, base: Expression, exponent: Expression) -> Text | str:
        operator = self.OPERATORS.get("**", "**")
        return Text(self.text(base, ATOM) + operator + self.text(exponent, ATOM), POWER)

    def call(self, call: code.Call | code.Invoke) -> str:
        return f"{self.names[call.function]}({self.listed(call.arguments)})"

    def element(self, element: code.Element) -> str:
        return self.text(element.array) + "".join(
            f"[{self.text(each)}]" for each in element.indices
        )

    def field(self, field: code.Field) -> str:
        member = self.names[field.record.type, field.name]
        return self.text(field.record, ATOM) + self.OPERATORS.get(".", ".") + member

    def construction(self, construction: code.Construction) -> str:
        return f"{self.names[construction.type]}({self.listed(construction.arguments)})"

    # Statements

    def block(self, block: Block) -> list[str]:
        """The lines of a block, indented by one level."""
        lines = []
        for statement in block:
            written = [*self.before(statement), *self.statement(statement)]
            if statement.comment:
                written = self.commented(written, statement.comment)
            lines += written
        return self.indented(lines)

    def indented(self, lines: Iterable[str]) -> list[str]:
        return [self.INDENT + line if line else "" for line in lines]

    def commented(self, lines: list[str], comment: str) -> list[str]:
        """A comment goes at the end of the first line, or above it if that is long."""
        if lines and len(lines[0]) + len(comment) < WIDTH - 24:
            return [f"{lines[0]}  {self.comment(comment)}", *lines[1:]]
        return [self.comment(comment), *lines]

    def comment(self, text: str) -> str:
        # In C a backslash would continue the comment, and in Octave a brace would open a block of them.
        return f"{self.COMMENT} {text}".rstrip().rstrip("\\")

    def comments(self, text: str) -> list[str]:
        lines = (
            part for line in text.splitlines() for part in textwrap.wrap(line, WIDTH + 4) or [""]
        )
        return list(map(self.comment, lines))

    def before(self, statement: Statement) -> list[str]:
        """The declarations that a statement needs."""
        return []

    def statement(self, statement: Statement) -> list[str]:
        found: list[str] = getattr(self, f"write_{type(statement).__name__.lower()}")(statement)
        return found

    def write_comment(self, comment: code.Comment) -> list[str]:
        return [self.comment(comment.text) if comment.text else ""]

    def branches(self, statement: code.If) -> Iterator[tuple[str | None, Block]]:
        """The conditions of a chain of if and else if, with their blocks. That of else is None."""
        yield self.text(statement.condition), statement.body
        match statement.otherwise:
            case [code.If() as inner] if not self.before(inner):
                (condition, body), *others = self.branches(inner)
                yield condition, [code.Comment(inner.comment), *body] if inner.comment else body
                yield from others
            case [_, *_]:
                yield None, statement.otherwise

    def in_place(self, assign: code.Assign) -> str | None:
        """An assignment as ``x += y``, if it has that form."""
        value = assign.value
        if not (isinstance(value, code.Binary) and value.left == assign.target):
            return None
        if value.operator not in ("+", "-", "*", "/") or value.type == code.COMPLEX:
            return None
        return f"{self.text(assign.target)} {value.operator}= {self.text(value.right)}"

    def constant_lines(self, constants: Iterable[code.Constant]) -> list[str]:
        lines: list[str] = []
        for constant in constants:
            lines += map(self.comment, constant.above)
            line = [self.definition(constant)]
            lines += self.commented(line, constant.beside) if constant.beside else line
        return lines

    def definition(self, constant: code.Constant) -> str:
        raise NotImplementedError

    # Layout

    def joined(self, *sections: Iterable[str]) -> str:
        """Sections of lines as a text, with a blank line between them and long lines broken."""
        texts = (
            "\n".join(part for line in section for part in self.broken(line))
            for section in sections
        )
        return "\n\n".join(filter(None, texts)) + "\n"

    def may_break(self, depth: int) -> bool:
        return True

    def broken(self, line: str) -> Iterator[str]:
        """Break a line at blanks, preferably after a comma and within few brackets."""
        if f"{self.COMMENT} " in line or "/*" in line or line.lstrip().startswith("* "):
            yield line
            return
        indent = " " * (len(line) - len(line.lstrip()) + 2 * len(self.INDENT))
        depth = 0
        while len(line) > WIDTH:
            places = []
            level = depth
            for index, character in enumerate(line[: WIDTH - len(self.CONTINUATION)]):
                level += (character in "([{") - (character in ")]}")
                if character == " " and index > len(indent) + 8 and self.may_break(level):
                    is_late = index > WIDTH // 2
                    places.append((is_late, -level, line[index - 1] in ",+-&|", index))
            if not places:
                break
            _, level, _, index = max(places)
            depth = -level
            yield line[:index] + self.CONTINUATION
            line = indent + line[index + 1 :]
        yield line


class BracePrinter(Printer):
    """What C and JavaScript share: braces, and variables that are declared where they are first set."""

    def enter(self, function: Function) -> None:
        super().enter(function)
        self.stores = usage.stores(*function.body)
        self.declared: dict[Statement, list[usage.Declaration]] = {}
        for declaration in usage.declarations(function):
            self.declared.setdefault(declaration.statement, []).append(declaration)

    def declares(self, statement: Statement, variable: Expression) -> bool:
        """Whether a statement is the one that first sets a variable, and can declare it too."""
        return (variable, statement, False) in self.declared.get(statement, [])

    def write_if(self, statement: code.If) -> list[str]:
        lines: list[str] = []
        for condition, block in self.branches(statement):
            test = "" if condition is None else f"if ({condition}) "
            lines += [f"{'} else ' if lines else ''}{test}{{", *self.block(block)]
        return [*lines, "}"]

    def counting(self, loop: code.For, keyword: str) -> list[str]:
        name = self.text(loop.counter)
        test = f"{name} {'<' if loop.step > 0 else '>'} {self.text(loop.stop)}"
        step = {1: f"{name}++", -1: f"{name}--"}.get(loop.step, f"{name} += {loop.step}")
        head = f"for ({keyword} {name} = {self.text(loop.start)}; {test}; {step}) {{"
        return [head, *self.block(loop.body), "}"]

    def write_while(self, loop: code.While) -> list[str]:
        return [f"while ({self.text(loop.condition)}) {{", *self.block(loop.body), "}"]

    def write_jump(self, jump: code.Jump) -> list[str]:
        return [f"{jump.kind};"]
