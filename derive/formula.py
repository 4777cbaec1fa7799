"""A derived formula, ready to be proved or printed in any language."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import sympy as sp

from derive.algebra import Definitions, unfold

Step = tuple[sp.Symbol, sp.Expr]
Origin = Literal["derived", "stated", "cited"]


@dataclass(frozen=True)
class Formula:
    """A named set of SymPy expressions, from which one function is generated.

    Call it with one value or expression for each argument to get its results as a column matrix.

    Parameters
    ----------
    name : str
        The name of the generated function. It must be an ASCII identifier.
    summary : str
        One sentence, which becomes the first line of the function's docstring or comment.
    arguments : sequence of sympy.Symbol
        The function's parameters, in order. A symbol that is not declared real is complex.
    results : mapping of str to sympy.Expr
        The name and the expression of each result, in order.
    where : mapping of sympy.Symbol to sympy.Expr, optional
        Definitions of intermediate quantities. Those that no result needs are left out of the code.
    as_grouped : bool, default False
        Evaluate the expressions term by term as they are written, without sharing common
        subexpressions. Use it where the order of the roundings matters.
    origin : {"stated", "derived", "cited"}, default "stated"
        Whether the formula was typed in, worked out by SymPy, or taken from the literature.

    Examples
    --------
    >>> from derive.formula import Formula
    >>> from derive.symbols import ax, b
    >>> flattening = Formula("flattening", "The polar flattening.", (ax, b), {"f": (ax - b) / ax})
    >>> flattening(3, 2)
    Matrix([[1/3]])
    """

    name: str
    summary: str
    arguments: Sequence[sp.Symbol]
    results: Mapping[str, sp.Expr]
    where: Definitions = field(default_factory=dict)
    as_grouped: bool = False
    origin: Origin = "stated"

    def steps(self) -> list[Step]:
        """List the intermediate quantities that the results need, in an order of evaluation.

        Returns
        -------
        list of (sympy.Symbol, sympy.Expr)
            Each quantity and its definition, after the quantities that the definition uses.

        Raises
        ------
        ValueError
            If an expression has a symbol that is neither an argument nor defined in ``where``.

        Examples
        --------
        >>> from derive import catalog
        >>> catalog.formula("normal").steps()
        [(H, x**2 + z**2/qz**2 + y**2/qy**2)]
        """
        known = set(self.arguments)
        ordered: list[Step] = []

        def visit(expression: sp.Expr) -> None:
            for symbol in sorted(sp.sympify(expression).free_symbols, key=str):
                if symbol in known:
                    continue
                if symbol not in self.where:
                    raise ValueError(
                        f"{self.name}: {symbol} is neither an argument nor defined in `where`"
                    )
                visit(self.where[symbol])
                known.add(symbol)
                ordered.append((symbol, self.where[symbol]))

        for result in self.results.values():
            visit(result)
        return ordered

    def unfolded(self) -> sp.Matrix:
        """Write the results in terms of the arguments alone.

        Returns
        -------
        sympy.Matrix
            A column of the results, with each intermediate quantity replaced by its definition.

        Examples
        --------
        >>> from derive import catalog
        >>> catalog.formula("normal").unfolded()[0]
        x/sqrt(x**2 + z**2/qz**2 + y**2/qy**2)
        """
        steps = dict(self.steps())
        results = [unfold(sp.sympify(result), steps) for result in self.results.values()]
        return sp.Matrix(results).doit()

    def __call__(self, *values: sp.Expr) -> sp.Matrix:
        """Apply the formula to symbolic arguments."""
        given = dict(zip(self.arguments, map(sp.sympify, values), strict=True))
        return self.unfolded().xreplace(given)


def derived(*formulas: Formula) -> list[Formula]:
    """Mark formulas as worked out by SymPy, as opposed to typed in.

    Parameters
    ----------
    *formulas : Formula
        The formulas to mark.

    Returns
    -------
    list of Formula
        Copies of them whose ``origin`` is ``"derived"``.

    Examples
    --------
    >>> from derive.formula import Formula, derived
    >>> from derive.symbols import x
    >>> (slope,) = derived(Formula("slope", "The slope of x³.", (x,), {"m": (x**3).diff(x)}))
    >>> slope.origin
    'derived'
    """
    return [replace(formula, origin="derived") for formula in formulas]


def named(names: str, values: Iterable[sp.Expr]) -> dict[str, sp.Expr]:
    """Pair names with expressions, for the ``results`` of a formula.

    Parameters
    ----------
    names : str
        The names, separated by spaces.
    values : iterable of sympy.Expr
        One expression for each name.

    Returns
    -------
    dict of str to sympy.Expr
        The expression of each name, in order.

    Raises
    ------
    ValueError
        If the numbers of names and of expressions differ.

    Examples
    --------
    >>> from derive.formula import named
    >>> from derive.symbols import x, y
    >>> named("total product", (x + y, x * y))
    {'total': x + y, 'product': x*y}
    """
    return dict(zip(names.split(), values, strict=True))
