"""Taylor models: functions on 0 ≤ t ≤ 1, enclosed by polynomials whose coefficients are balls.

A model encloses a function if, for each t, some numbers in its coefficients give the function's
value. Those numbers may differ from one t to the next. So a remainder term is just a wider constant
term.
"""

from functools import cached_property

from flint import arb, arb_poly

from triaxmp.proved.arithmetic.balls import ANYTHING, ONE, ZERO, within


def size(polynomial: arb_poly) -> arb:
    """An upper bound on a polynomial's absolute value for 0 ≤ t ≤ 1."""
    return sum(map(abs, polynomial.coeffs()), ZERO).abs_upper()


def _middles(polynomial: arb_poly) -> arb_poly:
    return arb_poly([term.mid() for term in polynomial.coeffs()])


def _polynomial_of(operand: "Model | arb | int") -> arb_poly | arb | int:
    return operand.polynomial if isinstance(operand, Model) else operand


class Model:
    """A Taylor model with arithmetic operators, so that the generated formulas can run on it.

    Powers of t from ``terms`` upwards are bounded, and absorbed in the constant term.
    """

    def __init__(self, polynomial: arb_poly, terms: int) -> None:
        if len(polynomial) > terms:
            polynomial = polynomial.truncate(terms) + within(size(polynomial.right_shift(terms)))
        self.polynomial = polynomial
        self.terms = terms

    def size(self) -> arb:
        return size(self.polynomial)

    def __neg__(self) -> "Model":
        return Model(-self.polynomial, self.terms)

    def __add__(self, other: "Model | arb | int") -> "Model":
        return Model(self.polynomial + _polynomial_of(other), self.terms)

    def __sub__(self, other: "Model | arb | int") -> "Model":
        return Model(self.polynomial - _polynomial_of(other), self.terms)

    def __mul__(self, other: "Model | arb | int") -> "Model":
        return Model(self.polynomial * _polynomial_of(other), self.terms)

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, other: "Model | arb | int") -> "Model":
        return self * (other._reciprocal if isinstance(other, Model) else ONE / other)

    def __rtruediv__(self, other: arb | int) -> "Model":
        return self._reciprocal * other

    @cached_property
    def _reciprocal(self) -> "Model":
        """For any g with |1 - fg| ≤ e < 1, 1/f is g/(1 - (1 - fg)), within g·e/(1 - e) of g."""
        midpoints = _middles(self.polynomial)
        guess = arb_poly([1 / midpoints[0]])
        known = 1
        while known < self.terms:  # Newton's method
            known = min(2 * known, self.terms)
            guess = (guess * (2 - midpoints.truncate(known) * guess).truncate(known)).truncate(
                known
            )
        guess = _middles(guess)
        miss = size(1 - self.polynomial * guess)
        error = size(guess) * miss / (1 - miss) if miss < 1 else ANYTHING
        return Model(guess + within(error), self.terms)
