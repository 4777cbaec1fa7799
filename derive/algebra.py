"""Small tools for working with named quantities."""

from collections.abc import Iterable, Mapping

import sympy as sp

Definitions = Mapping[sp.Symbol, sp.Expr]


def unfold(expression: sp.Expr, where: Definitions) -> sp.Expr:
    """Replace every named quantity by its definition, until none is left.

    Parameters
    ----------
    expression : sympy.Expr
        The expression to rewrite.
    where : mapping of sympy.Symbol to sympy.Expr
        The definitions. They may refer to each other, but not in a circle.

    Returns
    -------
    sympy.Expr
        An equal expression that has none of the defined symbols.

    Examples
    --------
    >>> from derive.algebra import unfold
    >>> from derive.surface import SHAPE
    >>> from derive.symbols import ex2
    >>> unfold(ex2, SHAPE)
    (ax**2 - b**2)/ax**2
    """
    while expression.free_symbols & where.keys():
        expression = expression.xreplace(dict(where))
    return expression


def derivative(expression: sp.Expr, variable: sp.Symbol, where: Definitions) -> sp.Expr:
    """Differentiate by the chain rule, and keep the named quantities under their names.

    Parameters
    ----------
    expression : sympy.Expr
        The expression to differentiate.
    variable : sympy.Symbol
        The variable to differentiate by.
    where : mapping of sympy.Symbol to sympy.Expr
        The definitions of the symbols that depend on the variable.

    Returns
    -------
    sympy.Expr
        The derivative, in terms of the same symbols.

    Examples
    --------
    >>> from derive.algebra import derivative
    >>> from derive.symbols import SINES, beta, sb
    >>> derivative(sb**2, beta, SINES)
    2*cos_beta*sin_beta
    """
    total = sp.diff(expression, variable)
    for name, definition in where.items():
        if expression.has(name):
            total += sp.diff(expression, name) * derivative(definition, variable, where)
    return total.xreplace({value: name for name, value in where.items() if value.is_Function})


def along(expression: sp.Expr, rates: Definitions) -> sp.Expr:
    """The rate of change of an expression whose symbols change at the given rates."""
    return sp.Add(*(sp.diff(expression, symbol) * rate for symbol, rate in rates.items()))


def eliminate_squares(expression: sp.Expr, squares: Definitions) -> sp.Expr:
    """Reduce a rational function by relations ``symbol**2 = value``, and factor it."""

    def reduce(polynomial: sp.Expr) -> sp.Expr:
        for symbol, square in squares.items():
            if polynomial.has(symbol):
                terms = sp.Poly(polynomial, symbol).terms()
                reduced = (c * symbol ** (n % 2) * square ** (n // 2) for (n,), c in terms)
                polynomial = sp.Add(*reduced)
        return sp.expand(polynomial)

    numerator, denominator = sp.fraction(sp.together(expression))
    return sp.factor(reduce(numerator) / reduce(denominator))


def shortest(forms: Iterable[sp.Expr]) -> sp.Expr:
    """The first of several equal forms that has the fewest operations."""
    return min(forms, key=sp.count_ops)


def solve_one(equation: sp.Expr, unknown: sp.Expr) -> sp.Expr:
    """The only solution of ``equation = 0``. The unknown may be a power of a symbol."""
    placeholder = sp.Dummy()
    (solution,) = sp.solve(
        equation.subs(unknown, placeholder), placeholder, check=False, simplify=False
    )
    return sp.together(solution)
