"""Symbolic proof that two expressions with sines, cosines, square roots and signs are equal.

Sines and cosines become rational in the tangent of the half angle. Each irreducible factor under a
square root becomes a new symbol with a known square. What is left is a polynomial, which must
expand to zero.

Roots, absolute values and signs depend on the signs of their factors. Each combination of those is a
case of its own, and all must hold. Only a case that makes a root imaginary, or that contradicts the
stated domain, is left out.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

import sympy as sp

from derive.algebra import eliminate_squares


class _TwoCases(Exception):
    """The sign of the factor in ``args`` is needed, and may be either."""


class _OutsideTheDomain(Exception):
    """The signs of a case make something negative that must be positive."""


@lru_cache(maxsize=4096)  # the cases share most of their work
def _reduced(expression: sp.Expr, roots: tuple[tuple[sp.Expr, sp.Symbol], ...]) -> sp.Expr:
    return eliminate_squares(expression, {root: square for square, root in roots})


class _Case:
    """Makes expressions rational, given the signs of some irreducible factors."""

    def __init__(self, signs: Mapping[sp.Expr, int]) -> None:
        self.signs = dict(signs)
        self._roots: dict[sp.Expr, sp.Symbol] = {}

    def reduced(self, expression: sp.Expr) -> sp.Expr:
        return _reduced(expression, tuple(reversed(self._roots.items())))

    def _factors(self, expression: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
        """An expression's factors and their powers. Each is normalised, so that multiples are equal."""
        found = []
        for factor in sp.Mul.make_args(self.reduced(expression)):
            base, power = factor.as_base_exp()
            constant, base = base.as_content_primitive()
            if base.could_extract_minus_sign():
                constant = -constant
                base = -base
            found += [(constant, power), (base, power)]
        return found

    def _known_sign(self, factor: sp.Expr) -> int | None:
        if factor.is_nonnegative:
            return 1
        return -1 if factor.is_nonpositive else self.signs.get(factor)

    def _sign(self, factor: sp.Expr) -> int:
        if (known := self._known_sign(factor)) is None:
            raise _TwoCases(factor)
        return known

    def _sign_of_product(self, factors: Iterable[tuple[sp.Expr, sp.Expr]]) -> sp.Expr:
        return sp.Mul(*(self._sign(base) for base, power in factors if power % 2))

    def assume_positive(self, expression: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
        """Note that a product is positive, so that one factor's sign follows. Gives factors and powers."""
        factors = self._factors(expression)
        odd = [(base, power) for base, power in factors if power % 2]
        if free := [factor for factor in odd if self._known_sign(factor[0]) is None]:
            others = (factor for factor in odd if factor != free[0])
            self.signs[free[0][0]] = int(self._sign_of_product(others))
        if self._sign_of_product(odd) < 0:
            raise _OutsideTheDomain
        return factors

    def _root(self, radicand: sp.Expr) -> sp.Expr:
        root = sp.S.One
        for base, power in self.assume_positive(radicand):
            size = base if power % 4 == 0 else sp.expand(base * self._sign(base))
            if power % 2 and not size.is_Number:
                symbol = sp.Symbol(f"root {len(self._roots)}", positive=True)
                root *= self._roots.setdefault(size, symbol) ** power
            else:
                root *= size ** (power / 2)
        return root

    def rational(self, expression: sp.Expr) -> sp.Expr:
        if isinstance(expression, sp.sin | sp.cos):
            half = sp.Symbol(f"tan half {expression.args[0]}", real=True)
            return (2 * half if isinstance(expression, sp.sin) else 1 - half**2) / (1 + half**2)
        if not expression.args:
            return expression
        parts = [self.rational(part) for part in expression.args]
        if isinstance(expression, sp.sign | sp.Abs):
            sign = self._sign_of_product(self._factors(parts[0]))
            return sign if isinstance(expression, sp.sign) else sign * parts[0]
        if expression.is_Pow and not expression.exp.is_Integer:
            return self._root(parts[0]) ** (2 * expression.exp)
        return expression.func(*parts)


def _vanishes(difference: sp.Expr, positive: Sequence[sp.Expr]) -> bool:
    """Whether the difference is zero for every possible combination of signs, and there is one."""
    waiting: list[dict[sp.Expr, int]] = [{}]
    has_a_case = False
    while waiting:
        case = _Case(waiting.pop())
        try:
            for stated in positive:
                case.assume_positive(case.rational(stated))
            if case.reduced(sp.numer(sp.together(case.rational(difference)))) != 0:
                return False
            has_a_case = True
        except _TwoCases as split:
            waiting += [case.signs | {split.args[0]: sign} for sign in (-1, 1)]
        except _OutsideTheDomain:
            continue
    return has_a_case


def proves_equal(
    left: Iterable[sp.Expr],
    right: Iterable[sp.Expr],
    sample: Mapping[sp.Symbol, sp.Expr] | None = None,
    positive: Sequence[sp.Expr] = (),
) -> bool:
    """Prove symbolically that expressions are equal in pairs, wherever their square roots are real.

    The expressions may hold rational functions, sines, cosines, square roots, absolute values and signs.

    Parameters
    ----------
    left, right : iterable of sympy.Expr
        The two sides of each equation.
    sample : mapping of sympy.Symbol to number, optional
        A point at which all of ``positive`` are positive. It only shows that the domain is not empty.
    positive : sequence of sympy.Expr, default ()
        Restricts the claim to where these expressions are positive. It needs ``sample``.

    Returns
    -------
    bool
        True if every equation is proved. False means that one is wrong, or beyond this method.

    Raises
    ------
    ValueError
        If an expression of ``positive`` is not positive at ``sample``, or the sides differ in length.

    Examples
    --------
    >>> import sympy as sp
    >>> from derive.proof import proves_equal
    >>> from derive.symbols import x
    >>> proves_equal([sp.sqrt(x**2)], [x])
    False
    >>> proves_equal([sp.sqrt(x**2)], [x], sample={x: 1}, positive=[x])
    True
    """
    for stated in positive:
        value = stated.subs(sample or {}).evalf(30)
        if not (value.is_comparable and value > 0):
            raise ValueError(f"{stated} is not positive at the sample point")
    differences = (sp.expand_trig(sp.sympify(a - b)) for a, b in zip(left, right, strict=True))
    return all(_vanishes(difference, positive) for difference in differences)
