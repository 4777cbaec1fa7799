"""An expression as a tree of single operations, and that tree as text.

The generated Python and the kernel's C++ are printed from the same tree, and the other languages are
translated from that Python. So all of them round in the same order.
"""

import ast
from collections.abc import Callable, Iterator

import sympy as sp
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter

# Those that mpmath, gmpy2, math, C, Fortran and Octave all have.
FUNCTIONS = "sqrt exp log sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh".split()
_OTHER_FUNCTIONS = ("Abs", "re", "im", "sign")
_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/"}
_SUM, _PRODUCT, _NEGATION, _POWER, _ATOM = range(5)


class _Printer(StrPrinter):
    def _print_Pow(self, power: sp.Pow, rational: bool = False) -> str:
        base = self.parenthesize(power.base, PRECEDENCE["Pow"])
        if not (2 * power.exp).is_Integer:
            raise ValueError(f"no exact code for the power {power}; write it with exp and log")
        if power.exp.is_negative:
            return f"1/{self.parenthesize(power.base**-power.exp, PRECEDENCE['Mul'])}"
        if power.exp.is_Integer:
            return f"{base}**{power.exp}"
        root = f"sqrt({self._print(power.base)})"
        return root if power.exp == sp.S.Half else f"{root}**{2 * power.exp}"

    def _as_ordered_terms(self, total: sp.Add, order: str | None = None) -> list[sp.Expr]:
        """Lead with a positive term, which saves a negation."""
        terms = list(super()._as_ordered_terms(total, order))
        first = next((i for i, term in enumerate(terms) if not term.could_extract_minus_sign()), 0)
        return [terms[first], *terms[:first], *terms[first + 1 :]]

    def _print_Mul(self, product: sp.Mul) -> str:
        """Let a difference among the factors absorb a leading minus."""
        sign, *factors = product.args
        for factor in factors if sign == -1 else ():
            if factor.is_Add and any(term.could_extract_minus_sign() for term in factor.args):
                product = sp.Mul(*(-f if f is factor else f for f in factors))
                break
        return str(super()._print_Mul(product) if product.is_Mul else f"({self._print(product)})")

    def _print_Rational(self, number: sp.Rational) -> str:
        # In a product the numerator and denominator are printed apart, and do not come here.
        raise ValueError(f"the term {number} would be a float; see with_exact_constants")

    def _print_Function(self, call: sp.Expr) -> str:
        if call.func.__name__ not in (*FUNCTIONS, *_OTHER_FUNCTIONS):
            raise ValueError(
                f"no code for {call.func.__name__}; the functions are {', '.join(FUNCTIONS)}"
            )
        return f"{call.func.__name__}({self.stringify(call.args, ', ')})"

    def _print_Pi(self, _: sp.Expr) -> str:
        return "atan2(0, -1)"

    def _print_Exp1(self, _: sp.Expr) -> str:
        return "exp(1)"


def tree(value: sp.Expr, as_grouped: bool) -> ast.expr:
    for part in sp.preorder_traversal(value):
        is_arithmetic = part.is_Add or part.is_Mul or part.is_Pow or isinstance(part, sp.Function)
        if not (is_arithmetic or part.is_Symbol or part.is_Rational or part in (sp.pi, sp.E)):
            raise ValueError(f"no exact code for {part}")
    if value.is_Pow and value.exp == 2 and value.base.is_Symbol:
        text = f"{value.base} * {value.base}"  # faster than a power
    elif value.is_Integer:  # as a number of the working type
        text = f"-sqrt({value**2})" if value < 0 else f"sqrt({value**2})"
    else:
        text = _Printer({"order": "none" if as_grouped else None}).doprint(value)
    return ast.parse(text, mode="eval").body


def operands(node: ast.expr) -> list[ast.expr]:
    if isinstance(node, ast.BinOp):
        return [node.left, node.right]
    return [node.operand] if isinstance(node, ast.UnaryOp) else getattr(node, "args", [])


def is_literal(node: ast.expr) -> bool:
    return isinstance(getattr(node, "operand", node), ast.Constant)


def _operations(node: ast.expr) -> Iterator[ast.expr]:
    for operand in operands(node):
        if operands(operand) and not is_literal(operand):
            yield from _operations(operand)
            yield operand


def shortened(
    target: str, node: ast.expr, length: Callable[[str, ast.expr], int], width: int
) -> Iterator[tuple[str, ast.expr]]:
    """One assignment, with its longest parts named first if it would not fit a line.

    Each part takes at least one operation out of the tree, so this ends.
    """
    count = 0
    while length(target, node) > width and (inner := list(_operations(node))):
        count += 1
        name = ast.Name(f"{target}_part{count}")
        fitting = [part for part in inner if length(name.id, part) <= width] or inner[:1]
        part = max(fitting, key=lambda option: length(name.id, option))
        yield name.id, part
        _Replacement(part, name).visit(node)
    yield target, node


class _Replacement(ast.NodeTransformer):
    def __init__(self, old: ast.expr, new: ast.expr) -> None:
        self._old = old
        self._new = new

    def visit(self, node: ast.AST) -> ast.AST:
        return self._new if node is self._old else self.generic_visit(node)


class Writer:
    """Writes a tree with the brackets that keep its order. A language overrides what it must."""

    def name(self, name: str) -> str:
        return name

    def number(self, number: int) -> str:
        return str(number)

    def operator(self, symbol: str) -> str:
        return symbol

    def call(self, function: str, arguments: list[ast.expr]) -> str:
        return f"{function}({', '.join(map(self.text, arguments))})"

    def power(self, base: ast.expr, exponent: int) -> str:
        return f"{self.atom(base)}**{exponent}"

    def atom(self, node: ast.expr) -> str:
        return self.text(node, _ATOM)

    def _ranked(self, node: ast.expr, is_leading: bool) -> tuple[str, int]:
        match node:
            case ast.Name(id=name):
                return self.name(name), _ATOM
            case ast.Constant(value=int(number)):
                return self.number(number), _ATOM
            case ast.Call(func=ast.Name(id=function), args=arguments):
                return self.call(function, arguments), _ATOM
            case ast.UnaryOp(operand=operand):
                # Fortran allows no sign after an operator.
                return f"-{self.atom(operand)}", _NEGATION if is_leading else -1
            case ast.BinOp(left=base, op=ast.Pow(), right=ast.Constant(value=int(exponent))):
                return self.power(base, exponent), _POWER
            case ast.BinOp(left=left, op=operator, right=right):
                symbol = _OPERATORS[type(operator)]
                rank = _SUM if symbol in "+-" else _PRODUCT
                sides = self.text(left, rank, is_leading), self.text(right, rank + 1, False)
                return f" {self.operator(symbol)} ".join(sides), rank
        raise ValueError(f"no code for {ast.unparse(node)}")

    def text(self, node: ast.expr, least: int = _SUM, is_leading: bool = True) -> str:
        text, rank = self._ranked(node, is_leading)
        return text if rank >= least else f"({text})"
