"""Trials whose results stand for a point in some space, where an error is a distance."""

from typing import Any

import gmpy2
from gmpy2 import mpfr

from triaxmp.numeric.precision import smallness, working
from triaxmp.numeric.types import Number
from triaxmp.studies.arithmetic.tracing import secants
from triaxmp.studies.subjects.base import Numbers, Results, RoundOff, Trial, items_of, wrong_result
from triaxmp.studies.unlimited import SETTLED_BITS


def length(vector: Numbers) -> Number:
    return gmpy2.sqrt(sum(component * component for component in vector))


def distance(one: Numbers, other: Numbers) -> Number:
    return length([a - b for a, b in zip(one, other, strict=True)])


class PointTrial(Trial):
    """A subclass gives the ``point`` of some results, and the ``truth``."""

    result_count: int | None = None  # if the method must return a fixed count of numbers

    def point(self, *results: Number) -> Numbers:
        return results

    def truth(self, bits: int) -> Numbers:
        """The true ``point``, to well beyond these bits."""
        raise NotImplementedError

    def scale(self, point: Numbers) -> Number:
        """The size that the bits of a point count from."""
        return gmpy2.sqrt(self.ellipsoid.squares[0])

    def named(self, returned: Any) -> Results:
        items = items_of(returned)
        count = self.result_count
        if returned is None or not items or len(items) != (count or len(items)):
            raise wrong_result(returned, f"{count} numbers" if count else "a number or a tuple")
        return dict(enumerate(items))

    def has_settled(self, results: Results, before: Results, bits: int) -> bool:
        if len(results) != len(before):
            return False
        with working(bits):
            point = self.point(*results.values())
            size = self.scale(point)
            change = distance(point, self.point(*before.values()))
            if not change < size:
                return False
            return smallness(change / size) > self.format.bits + SETTLED_BITS

    def is_zero(self, results: Results, bits: int) -> bool:
        with working(bits):
            return smallness(self.scale(self.point(*results.values()))) > bits // 4

    def truncation(self, unlimited: Results) -> Number:
        bits = self.format.bits + SETTLED_BITS
        with working(2 * bits):
            point = self.point(*unlimited.values())
            left = distance(point, self.truth(bits))
            return mpfr(0) if smallness(left / self.scale(point)) >= bits - 8 else left

    def round_off(self, results: Results, shadows: Results, unlimited: Results) -> RoundOff:
        pairs = zip(self.point(*results.values()), self.point(*unlimited.values()), strict=True)
        offset = [rough - fine for rough, fine in pairs]
        size = length(offset)

        def along(*numbers: Number) -> Number:
            """How far some results lie in the direction of the round-off, as a share of it."""
            products = (a * b for a, b in zip(self.point(*numbers), offset, strict=True))
            return sum(products) / size**2 if size else size

        return RoundOff(size, secants(along, list(results.values()), list(shadows.values())))
