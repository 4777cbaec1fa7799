"""How typed code uses its variables and other functions: what declarations depend on."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from derive.output.translator import code
from derive.output.translator.code import Block, Function, Node, Statement, Variable, walk


def mentioned(*nodes: Node) -> list[Variable]:
    """The variables in some code, in the order of their first use."""
    return list(dict.fromkeys(node for node in walk(*nodes) if isinstance(node, Variable)))


def _stores(*nodes: Node) -> Iterator[Variable]:
    for node in walk(*nodes):
        if isinstance(node, code.Assign):
            yield node.target.array if isinstance(node.target, code.Element) else node.target
        elif isinstance(node, code.Invoke):
            yield from node.targets
        elif isinstance(node, code.For):
            yield node.counter


def stores(*nodes: Node) -> Counter[Variable]:
    """How many statements change each variable, or an element of it."""
    return Counter(_stores(*nodes))


def read(*nodes: Node) -> set[Variable]:
    uses = Counter(node for node in walk(*nodes) if isinstance(node, Variable))
    return set(uses - stores(*nodes))


def counters(function: Function) -> list[Variable]:
    loops = (node for node in walk(*function.body) if isinstance(node, code.For))
    return list(dict.fromkeys(loop.counter for loop in loops))


def with_callees(*functions: Function) -> list[Function]:
    """These functions and all that they call, each after those that it calls."""
    found: dict[Function, None] = {}

    def visit(function: Function) -> None:
        for node in walk(*function.body):
            if isinstance(node, code.Call | code.Invoke) and node.function not in found:
                visit(node.function)
        found[function] = None

    for function in functions:
        visit(function)
    return list(found)


def constants(*functions: Function) -> list[code.Constant]:
    nodes = (node for function in functions for node in walk(*function.body))
    return list(dict.fromkeys(node for node in nodes if isinstance(node, code.Constant)))


def records(*functions: Function) -> list[code.Record]:
    """The records in use, each after those of its members."""
    found: dict[code.Record, None] = {}

    def visit(kind: code.Type) -> None:
        if isinstance(kind, code.Record) and kind not in found:
            for member in kind.members:
                visit(member.type)
            found[kind] = None

    for function in functions:
        for node in walk(*function.parameters, *function.body):
            if isinstance(node, code.Expression):
                visit(node.type)
    return list(found)


def blocks(statement: Statement) -> list[Block]:
    if isinstance(statement, code.If):
        return [statement.body, statement.otherwise]
    return [statement.body] if isinstance(statement, code.For | code.While) else []


def always_exits(block: Block) -> bool:
    """Whether every way through a block ends in return, break or continue."""
    statements = [statement for statement in block if not isinstance(statement, code.Comment)]
    last = statements[-1] if statements else None
    if isinstance(last, code.If):
        return always_exits(last.body) and always_exits(last.otherwise)
    if isinstance(last, code.While) and last.condition == code.Literal(code.BOOLEAN, "True"):
        return not _breaks(last.body)
    return isinstance(last, code.Return | code.Jump)


def _breaks(block: Block) -> bool:
    """Whether the body of a loop has a break of that loop."""
    for statement in block:
        if isinstance(statement, code.Jump) and statement.kind == "break":
            return True
        if isinstance(statement, code.If) and any(map(_breaks, blocks(statement))):
            return True
    return False


def _is_set_first(block: Block, variable: Variable) -> bool:
    """Whether every way through a block gives the variable a value before it is read."""
    for statement in block:
        if variable not in mentioned(statement):
            continue
        if isinstance(statement, code.If):
            is_tested = variable in mentioned(statement.condition)
            return not is_tested and all(
                _is_set_first(each, variable) for each in blocks(statement)
            )
        is_whole = isinstance(statement, code.Invoke) or getattr(statement, "target", 0) == variable
        return is_whole and variable not in read(statement)
    return always_exits(block)


class Declaration(NamedTuple):
    """A variable is declared at a statement. It ``needs_zero`` if it may be read before it is set."""

    variable: Variable
    statement: Statement
    needs_zero: bool


def declarations(function: Function) -> list[Declaration]:
    """For each local variable but a counter, the latest and innermost place that will do."""
    uses = {
        node: set(mentioned(node)) for node in walk(*function.body) if isinstance(node, Statement)
    }

    def place(block: Block, variable: Variable) -> Declaration | None:
        users = [statement for statement in block if variable in uses[statement]]
        if _is_set_first(block, variable):
            deeper = _inner_block(users, variable)
            return (deeper and place(deeper, variable)) or Declaration(variable, users[0], False)
        inner = _inner_block(users, variable)
        return place(inner, variable) if inner else None

    others = {*function.parameters, *counters(function)}
    return [
        place(function.body, variable) or Declaration(variable, function.body[0], True)
        for variable in mentioned(*function.body)
        if variable not in others
    ]


def _inner_block(users: list[Statement], variable: Variable) -> Block | None:
    """The one block within a statement that holds all uses of a variable, if there is one."""
    if len(users) > 1:
        return None
    header = [part for part in code.parts(users[0]) if isinstance(part, code.Expression)]
    inner = [block for block in blocks(users[0]) if variable in mentioned(*block)]
    return inner[0] if len(inner) == 1 and variable not in mentioned(*header) else None


def returns(function: Function) -> list[code.Return]:
    return [node for node in walk(*function.body) if isinstance(node, code.Return)]


def returns_an_argument(function: Function) -> bool:
    """Whether a result may be the very array that the function was given."""
    arrays = {each for each in function.parameters if isinstance(each.type, code.Array)}
    returned = [value for each in returns(function) for value in each.values]
    renamed = [each.value for each in walk(*function.body) if isinstance(each, code.Assign)]
    gives_an_array = any(isinstance(value.type, code.Array) for value in returned)
    return gives_an_array and any(value in arrays for value in (*returned, *renamed))


def is_built_in_place(function: Function, result: Variable) -> bool:
    """Whether a result is an array that one local variable always holds, and so needs no copy."""
    index = function.results.index(result)
    is_local_array = isinstance(result.type, code.Array) and result not in function.parameters
    return is_local_array and all(each.values[index] == result for each in returns(function))
