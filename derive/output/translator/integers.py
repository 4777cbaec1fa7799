"""What can be proved of an integer: that it is not negative, or that it fits into 32 bits.

Python counts a negative index from the end, and its integers never overflow. The other languages get
their plain integer operations only where neither can matter.
"""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from derive.output.translator import code
from derive.output.translator.code import INTEGER, Expression, Variable

LARGEST = 2**31 - 1
_ONE = code.integer(1)


class Extent(NamedTuple):
    """The bounds of a loop's counter, both included."""

    least: Expression
    most: Expression


def extent_of_range(start: Expression, stop: Expression, step: int) -> Extent:
    if step > 0:
        return Extent(start, code.shifted(stop, -1))
    return Extent(code.shifted(stop, 1), start)


def may_overflow(expression: Expression) -> bool:
    """Whether an integer is made from a real number or from a product, and so can have any size."""
    known = code.known_integer(expression)
    if known is not None and abs(known) > LARGEST:
        return True
    is_product = isinstance(expression, code.Binary) and expression.operator == "*"
    if (is_product and known is None) or isinstance(expression, code.Conversion):
        return True
    parts = (part for part in code.parts(expression) if isinstance(part, Expression))
    return any(may_overflow(part) for part in parts if part.type == INTEGER)


def _add_terms(terms: Counter[Expression], expression: Expression, factor: int) -> None:
    """Add a multiple of an integer to a sum, which maps each term to its factor."""
    if (known := code.known_integer(expression)) is not None:
        terms[_ONE] += factor * known
        return
    match expression:
        case code.Unary(operand=operand):
            _add_terms(terms, operand, -factor)
        case code.Binary(operator="+" | "-" as operator, left=left, right=right):
            _add_terms(terms, left, factor)
            _add_terms(terms, right, factor if operator == "+" else -factor)
        case _:
            terms[expression] += factor


def is_not_negative(expression: Expression, extents: Mapping[Variable, Extent]) -> bool:
    """Whether an integer is surely at least 0. ``extents`` has the open loops, the innermost last.

    Each counter is replaced by the bound that makes the sum least, so that ``k - j`` passes inside
    ``for j in range(k)``.
    """
    terms: Counter[Expression] = Counter()
    _add_terms(terms, expression, 1)
    for counter, extent in reversed(list(extents.items())):
        factor = terms.pop(counter, 0)
        _add_terms(terms, extent.least if factor > 0 else extent.most, factor)
        for term in list(terms):
            # A quotient is at most its dividend, since neither of its operands is negative.
            if terms[term] < 0 and isinstance(term, code.Binary) and term.operator == "//":
                _add_terms(terms, term.left, terms.pop(term))

    def is_term_not_negative(term: Expression) -> bool:
        if not isinstance(term, code.Binary):
            return term == _ONE
        operands = (term.left, term.right)
        return term.operator != "*" or all(is_not_negative(each, extents) for each in operands)

    return all(
        factor == 0 or (factor > 0 and is_term_not_negative(term)) for term, factor in terms.items()
    )
