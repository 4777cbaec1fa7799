"""The statements of a script, a notebook or a function's body, and the names that each reads and sets."""

import __future__

import ast
import copy
import dis
import linecache
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from types import CodeType
from typing import NamedTuple

from triaxmp.studies import notebook_cells
from triaxmp.studies.copies import rewriting

FunctionNode = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda
_DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda, ast.ClassDef)
_MUTATORS = frozenset("append extend insert update add setdefault sort reverse pop fill".split())


class SourceFile(NamedTuple):
    file: str
    text: str
    tree: ast.Module


@lru_cache(maxsize=256)
def _parsed(file: str, text: str) -> SourceFile | None:
    with suppress(SyntaxError, ValueError):
        return SourceFile(file, text, ast.parse(text, file)) if text else None
    return None


def source_file(file: str) -> SourceFile | None:
    """A file or a notebook's cell, or None if Python has not kept its text."""
    linecache.checkcache(file)
    return _parsed(file, "".join(linecache.getlines(file)))


def cells_with(file: str) -> list[str]:
    """The files that share a namespace with this one: all cells so far if it is a cell, or just itself."""
    cells = notebook_cells.files()
    return cells if file in cells else [file]


def names_read_by(code: CodeType) -> set[str]:
    """The global names that some code, or any function in it, reads."""
    loads = ("LOAD_GLOBAL", "LOAD_NAME")
    names = {one.argval for one in dis.get_instructions(code) if one.opname in loads}
    return names.union(*(names_read_by(c) for c in code.co_consts if isinstance(c, CodeType)))


def _executed(node: ast.AST) -> Iterator[ast.AST]:
    """A node and those within it, but for the insides of functions, classes and comprehensions."""
    yield node
    if not isinstance(node, (*_DEFINITIONS, ast.comprehension)):
        for child in ast.iter_child_nodes(node):
            yield from _executed(child)


def _root_name(node: ast.AST) -> str:
    while isinstance(node, ast.Attribute | ast.Subscript):
        node = node.value
    return getattr(node, "id", "")


def _bound_by(node: ast.AST) -> str:
    if isinstance(node, ast.alias):
        return node.asname or node.name.partition(".")[0]
    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
        return node.id
    return node.name if isinstance(node, ast.FunctionDef | ast.ClassDef) else ""


def _changed_by(node: ast.AST) -> str:
    """The name of an object that a node changes in place."""
    if isinstance(node, ast.Attribute | ast.Subscript) and isinstance(node.ctx, ast.Store):
        return _root_name(node)
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Call):
        called = node.value.func
        return _root_name(called) if getattr(called, "attr", "") in _MUTATORS else ""
    return ""


def names_set_by(statement: ast.stmt) -> tuple[set[str], set[str]]:
    """The names that a statement binds, and those of the objects that it changes in place."""
    inner = list(_executed(statement))
    return set(map(_bound_by, inner)) - {""}, set(map(_changed_by, inner)) - {""}


class _WithoutOtherEffects(ast.NodeTransformer):
    """Leaves out calls that are made only for their effect, such as printing or writing a file."""

    def visit_Expr(self, node: ast.Expr) -> ast.stmt:
        return node if _changed_by(node) else ast.copy_location(ast.Pass(), node)

    def visit_With(self, node: ast.With) -> ast.AST:
        only_its_body = ast.copy_location(ast.If(ast.Constant(True), node.body, []), node)
        return self.generic_visit(only_its_body)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.stmt:
        return node

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.stmt:
        return node


def compiled(node: ast.stmt, source: SourceFile) -> CodeType:
    """A statement's code. Its annotations are not evaluated, so that the names in them are not needed."""
    flags = __future__.annotations.compiler_flag
    return rewriting.compiled([copy.deepcopy(node)], source.file, source.text, flags)


class Statement:
    def __init__(self, node: ast.stmt, source: SourceFile) -> None:
        self.node = node
        self._source = source
        self.binds, self.changes = names_set_by(node)
        self.is_import = isinstance(node, ast.Import | ast.ImportFrom)

    @cached_property
    def code(self) -> CodeType | None:
        """None if it cannot stand alone, as with a ``return``."""
        with suppress(SyntaxError):
            return compiled(_WithoutOtherEffects().visit(copy.deepcopy(self.node)), self._source)
        return None

    def code_for(self, name: str) -> CodeType:
        """Of ``from module import *``, the import of just one name."""
        node = copy.deepcopy(self.node)
        assert isinstance(node, ast.ImportFrom)
        node.names = [ast.copy_location(ast.alias(name), node)]
        return compiled(node, self._source)

    @cached_property
    def reads(self) -> set[str]:
        return names_read_by(self.code) if self.code else set()


def _blocks(node: ast.stmt) -> list[list[ast.stmt]]:
    handlers = [handler.body for handler in getattr(node, "handlers", ())]
    return [*(getattr(node, name, []) for name in ("body", "orelse", "finalbody")), *handlers]


def statements_in(
    body: Sequence[ast.stmt], source: SourceFile, line: int | None
) -> list[Statement]:
    """The statements of a block that have been run, if it is now at that line.

    A compound statement is opened up if it is still running, and so is any ``with`` or ``try``.
    """
    found = []
    for node in body:
        if line is not None and node.lineno > line:
            break
        is_running = line is not None and line <= (node.end_lineno or 0)
        if is_running and not isinstance(node, _DEFINITIONS):
            for block in _blocks(node):
                if block and block[0].lineno <= (line or 0) <= (block[-1].end_lineno or 0):
                    found += statements_in(block, source, line)
        elif isinstance(node, ast.With | ast.Try):
            found += statements_in(node.body, source, None)
        else:
            found.append(Statement(node, source))
    return found


def _first_line(node: FunctionNode) -> int:
    return min(one.lineno for one in (node, *getattr(node, "decorator_list", ())))


def _covers(node: ast.Lambda, code: CodeType) -> bool:
    """Whether a lambda's text holds all of some code. One line may have several."""
    start = node.lineno, node.col_offset
    end = node.end_lineno or 0, node.end_col_offset or 0
    spans = [span for span in code.co_positions() if span[3]]
    return all(start <= (span[0], span[2]) and (span[1], span[3]) <= end for span in spans)


def _paths(node: ast.AST, outer: list[ast.AST]) -> Iterable[list[ast.AST]]:
    for child in ast.iter_child_nodes(node):
        path = [*outer, child] if isinstance(child, _DEFINITIONS) else outer
        if isinstance(child, FunctionNode):
            yield path
        yield from _paths(child, path)


def definition_of(code: CodeType, source: SourceFile) -> list[ast.AST]:
    """The node of a function, after those of the enclosing functions and classes. Empty if not found."""
    found: list[ast.AST] = []
    for path in _paths(source.tree, []):
        node = path[-1]
        assert isinstance(node, FunctionNode)
        parameters = tuple(one.arg for one in (*node.args.posonlyargs, *node.args.args))
        is_like = getattr(node, "name", "<lambda>") == code.co_name
        is_like &= parameters == code.co_varnames[: code.co_argcount]
        is_like &= _first_line(node) == code.co_firstlineno
        if is_like and (not isinstance(node, ast.Lambda) or _covers(node, code)):
            found = path
    return found


def bare_definition(node: FunctionNode, name: str, free_names: Iterable[str]) -> ast.stmt:
    """A statement that defines a function under a name, without decorators and defaults.

    The variables that it shares with enclosing functions become global ones.
    """
    own = copy.deepcopy(node)
    own.args.defaults = []
    own.args.kw_defaults = [None] * len(own.args.kw_defaults)
    if isinstance(own, ast.Lambda):
        return ast.copy_location(ast.Assign([ast.Name(name, ast.Store())], own), node)
    own.name = name
    own.decorator_list = []

    class Globals(ast.NodeTransformer):
        def visit_Nonlocal(self, inner: ast.Nonlocal) -> ast.stmt:
            is_free = set(inner.names) <= set(free_names)
            return ast.copy_location(ast.Global(inner.names), inner) if is_free else inner

    statement: ast.stmt = Globals().visit(own)
    return statement


def defaults_assignment(node: FunctionNode, name: str) -> ast.stmt:
    """A statement that evaluates the defaults of a function, and gives them to the one of that name."""
    keywords = [
        (a.arg, d) for a, d in zip(node.args.kwonlyargs, node.args.kw_defaults, strict=True) if d
    ]
    in_order = ast.Tuple(node.args.defaults, ast.Load())
    by_keyword = ast.Dict(
        [ast.Constant(key) for key, _ in keywords], [value for _, value in keywords]
    )
    attributes = ("__defaults__", "__kwdefaults__")
    targets: list[ast.expr] = [
        ast.Attribute(ast.Name(name, ast.Load()), a, ast.Store()) for a in attributes
    ]
    values = ast.Tuple([in_order, by_keyword], ast.Load())
    return ast.copy_location(ast.Assign([ast.Tuple(targets, ast.Store())], values), node)
