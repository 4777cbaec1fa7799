"""Seeded random exact values, many of which are on or near the special values where solvers tend to fail."""

from collections.abc import Iterable, Sequence
from random import Random
from typing import Any, NamedTuple

from gmpy2 import mpq

from triaxmp.ellipsoid import Ellipsoid
from triaxmp.numeric.exact import exact
from triaxmp.numeric.notation import decimal_exponent, scientific
from triaxmp.numeric.precision import whole_number
from triaxmp.numeric.types import Number


def short_decimal(value: Any, digits: int) -> Number:
    """A value rounded to ``digits`` significant digits, as an exact number."""
    return exact(scientific(value, digits), "value")


def rough_size(ellipsoid: Ellipsoid) -> Number:
    """ax as a short decimal."""
    return short_decimal(ellipsoid.axes(8)[0], 4)


def rough_depth(ellipsoid: Ellipsoid) -> Number:
    """b as a short decimal."""
    return short_decimal(ellipsoid.axes(8)[2], 4)


def seeded(seed: Any, stream: object = "") -> Random:
    """A seeded generator. Use only its ``random()``, whose sequence Python promises to keep."""
    return Random(f"{whole_number(seed, 'seed', 0, 2**64)} {stream}")


def one_of(random: Random, choices: Sequence[Any]) -> Any:
    return choices[int(random.random() * len(choices))]


def small_offset(random: Random, size: Number, decades: int) -> Number:
    """A short decimal of either sign below ``size``. Each of ``decades`` powers of ten is as likely."""
    place = decimal_exponent(size) - 4 - int(random.random() * decades)
    return one_of(random, (1, -1)) * round(10 ** (3 + random.random())) * mpq(10) ** place


class Range(NamedTuple):
    """The exact limits of one input, and the special values between them."""

    low: Number
    high: Number
    special: list[Number]

    def holds(self, value: Number) -> bool:
        return bool(self.low <= value <= self.high)

    def with_special(self, places: Iterable[Number]) -> "Range":
        """This range with those of some more special places that lie in it."""
        inside = set(filter(self.holds, places))
        return Range(self.low, self.high, sorted(inside.union(self.special))) if inside else self

    def anywhere(self, random: Random) -> Number:
        """A short decimal, evenly spread."""
        if self.low == self.high:
            return self.low
        grid = mpq(10) ** (decimal_exponent(self.high - self.low) - 6)
        return self.low + grid * int(random.random() * int((self.high - self.low) / grid))

    def beside(self, random: Random, value: Number, size: Number, decades: int) -> Number:
        """A little way from a value, on a side that is within the range."""
        offset = small_offset(random, size, decades)
        return next(filter(self.holds, (value + offset, value - offset)), value)

    def draw(self, random: Random, digits: int) -> Number:
        """A random value: anywhere, a special one, or one that agrees with that to up to ``digits``."""
        chance = random.random()
        span = self.high - self.low
        if chance < 0.3 or not span:
            return self.anywhere(random)
        place = one_of(random, self.special)
        if chance < 0.4:
            return place
        beyond = decimal_exponent(span) - decimal_exponent(place) if place else 0
        return self.beside(random, place, 10 * span, digits + 2 + max(0, beyond))
