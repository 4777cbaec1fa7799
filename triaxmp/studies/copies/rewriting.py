"""Compiling source so that no double arises from its syntax. One result serves every precision.

A float literal is read from its decimal digits, and ``/``, ``**`` and ``%`` go through functions that
see when two integers make a float. The ends of loops are marked too, for ``explain``.
"""

import ast
import copy
import math
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from types import CodeType

LITERALS = "__literals__"
DECISION = "__decision__"
FORMATTED = "__formatted__"
ROUNDS = "__rounds__"
OPERATORS = {ast.Div: "__divide__", ast.Pow: "__power__", ast.Mod: "__modulo__"}
IN_PLACE = {kind: f"__in_place{name[1:]}" for kind, name in OPERATORS.items()}


def _call(name: str, *arguments: ast.expr, at: ast.AST) -> ast.expr:
    call = ast.Call(ast.Name(name, ast.Load()), list(arguments), [])
    return ast.copy_location(call, at)


def _is_a_literal(node: ast.expr, kind: type) -> bool:
    return isinstance(node, ast.Constant) and type(node.value) is kind


def _leaves_a_loop(statements: Sequence[ast.stmt]) -> bool:
    return any(isinstance(statement, ast.Break | ast.Return) for statement in statements)


class _Rewriter(ast.NodeTransformer):
    def __init__(self, text: str) -> None:
        self._lines = text.encode().split(b"\n")
        self._loop_depth = 0

    def _digits_of(self, node: ast.Constant, value: float) -> str:
        """A literal as it is written, which may have more digits than a double."""
        with suppress(IndexError, ValueError):
            text = self._lines[node.lineno - 1][node.col_offset : node.end_col_offset].decode()
            if float(text) == value and math.isfinite(value):
                return text
        return repr(value)

    def visit_Constant(self, node: ast.Constant) -> ast.expr:
        if not isinstance(node.value, float):
            return node
        digits = ast.Constant(self._digits_of(node, node.value))
        lookup = ast.Subscript(ast.Name(LITERALS, ast.Load()), digits, ast.Load())
        return ast.copy_location(lookup, node)

    def visit_Attribute(self, node: ast.Attribute) -> ast.expr:
        """A subclass of ``str`` formats by calling ``str.__mod__``."""
        if node.attr == "__mod__" and getattr(node.value, "id", "") == "str":
            return ast.copy_location(ast.Name(FORMATTED, ast.Load()), node)
        self.generic_visit(node)
        return node

    def visit_MatchValue(self, node: ast.MatchValue) -> ast.MatchValue:
        return node  # a pattern must stay a literal

    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        has_a_float = _is_a_literal(node.left, float) or _is_a_literal(node.right, float)
        is_safe = has_a_float and not isinstance(node.op, ast.Mod)
        is_safe |= isinstance(node.op, ast.Pow) and _is_a_literal(node.right, int)
        self.generic_visit(node)
        if is_safe or type(node.op) not in OPERATORS:
            return node
        return _call(OPERATORS[type(node.op)], node.left, node.right, at=node)

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.stmt:
        """The target is then evaluated twice, so one with a call is left as it is."""
        has_effects = any(
            isinstance(one, ast.Call | ast.NamedExpr) for one in ast.walk(node.target)
        )
        self.generic_visit(node)
        if has_effects or type(node.op) not in IN_PLACE:
            return node
        current = copy.deepcopy(node.target)
        current.ctx = ast.Load()
        result = _call(IN_PLACE[type(node.op)], current, node.value, at=node)
        return ast.copy_location(ast.Assign([node.target], result), node)

    def _visit_loop(self, node: ast.AST) -> None:
        self._loop_depth += 1
        self.generic_visit(node)
        self._loop_depth -= 1

    def visit_For(self, node: ast.For) -> ast.stmt:
        self._visit_loop(node)
        if isinstance(node.iter, ast.Call) and getattr(node.iter.func, "id", "") == "range":
            node.iter = _call(ROUNDS, node.iter, at=node.iter)
        return node

    def visit_While(self, node: ast.While) -> ast.stmt:
        self._visit_loop(node)
        if not isinstance(node.test, ast.Constant):
            node.test = _call(DECISION, node.test, at=node.test)
        return node

    def visit_If(self, node: ast.If) -> ast.stmt:
        self.generic_visit(node)
        if self._loop_depth and _leaves_a_loop(node.body):
            node.test = _call(DECISION, node.test, at=node.test)
        return node


def compiled(statements: Sequence[ast.stmt], file: str, text: str, flags: int = 0) -> CodeType:
    """The code of some statements of a file, whose whole text is given. They are changed in place."""
    module = _Rewriter(text).visit(ast.Module(list(statements), []))
    return compile(ast.fix_missing_locations(module), file, "exec", flags, dont_inherit=True)


@lru_cache(maxsize=1024)
def compiled_file(file: str, text: str) -> CodeType:
    return compiled(ast.parse(text, file).body, file, text)
