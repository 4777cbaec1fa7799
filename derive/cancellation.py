"""The paper's formulas without the cancellation that their printed forms have.

A difference of two rounded squares loses the digits that the squares share. On the Earth that is four
digits of Ee2, while (ax - ay)(ax + ay) loses none. The printed L and 1 - ex2 cancel on slender bodies.
"""

from dataclasses import replace

import sympy as sp

from derive.algebra import Definitions, unfold
from derive.formula import Formula
from derive.symbols import B, Ee2, Ex2, Ey2, L, cl, qy, qz, sl, t1

# The printed form of a formula has this before its name. The paper's methods and tables call it.
PRINTED = "paper_"


def factored(where: Definitions) -> dict[sp.Symbol, sp.Expr]:
    """Ex2, Ey2 and Ee2, each as the product of a difference and a sum."""
    products = {}
    for name in (Ex2, Ey2, Ee2):
        smaller, larger = sorted(where[name].args, key=lambda term: bool(term.is_positive))
        products[name] = (sp.sqrt(larger) - sp.sqrt(-smaller)) * (
            sp.sqrt(larger) + sp.sqrt(-smaller)
        )
    return products


def _better_definitions(where: Definitions) -> dict[sp.Symbol, sp.Expr]:
    better = factored(where)
    for ratio in (qy, qz):
        better[ratio] = sp.cancel(unfold(ratio, where))
    if L in where:  # a sum of positive terms
        better[L] = where[L].subs(cl**2, 1 - sl**2).subs(Ex2, Ey2 + Ee2).expand()
    if B in where and where[B].has(t1):  # a single difference
        squares = {name: where[name] for name in (Ex2, Ey2, Ee2)}
        better[B] = sp.Abs(sp.cancel(where[B].args[0].xreplace(squares)))
    return better


def both_forms(formula: Formula) -> list[Formula]:
    """A formula as it is exported, and as the paper prints it."""
    exported = replace(formula, where={**formula.where, **_better_definitions(formula.where)})
    summary = (
        f"{formula.summary} It is evaluated as the paper prints it, so it rounds the same way."
    )
    return [exported, replace(formula, name=PRINTED + formula.name, summary=summary)]
