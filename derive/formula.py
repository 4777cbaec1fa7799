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
    """One generated function.

    ``where`` may define more names than the results need: only those in use become steps.
    With ``as_grouped`` the expressions are evaluated term by term as they stand, because their
    rounding matters. ``origin`` says whether SymPy worked it out, or it was typed in.
    """

    name: str
    summary: str
    arguments: Sequence[sp.Symbol]
    results: Mapping[str, sp.Expr]
    where: Definitions = field(default_factory=dict)
    as_grouped: bool = False
    origin: Origin = "stated"

    def steps(self) -> list[Step]:
        """The named quantities that the results need, each after those that it needs itself."""
        known = set(self.arguments)
        ordered: list[Step] = []

        def visit(expression: sp.Expr) -> None:
            for symbol in sorted(sp.sympify(expression).free_symbols, key=str):
                if symbol in known:
                    continue
                if symbol not in self.where:
                    raise ValueError(f"{self.name}: {symbol} is neither an argument nor defined")
                visit(self.where[symbol])
                known.add(symbol)
                ordered.append((symbol, self.where[symbol]))

        for result in self.results.values():
            visit(result)
        return ordered

    def unfolded(self) -> sp.Matrix:
        """The results in terms of the arguments alone."""
        steps = dict(self.steps())
        results = [unfold(sp.sympify(result), steps) for result in self.results.values()]
        return sp.Matrix(results).doit()

    def __call__(self, *values: sp.Expr) -> sp.Matrix:
        """Apply the formula to symbolic arguments."""
        given = dict(zip(self.arguments, map(sp.sympify, values), strict=True))
        return self.unfolded().xreplace(given)


def derived(*formulas: Formula) -> list[Formula]:
    """Mark formulas as worked out by SymPy from the premises."""
    return [replace(formula, origin="derived") for formula in formulas]


def named(names: str, values: Iterable[sp.Expr]) -> dict[str, sp.Expr]:
    """Pair blank-separated result names with their expressions."""
    return dict(zip(names.split(), values, strict=True))
