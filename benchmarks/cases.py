"""Seeded inputs that are rich in special cases."""

from fractions import Fraction
from random import Random

import triaxmp as tx

SHAPES = [
    tx.Ellipsoid(*axes.split())
    for axes in (
        "6378172 6378103 6356753",
        "3 2 1",
        "13 11.4 9.1",
        "26.8 12 7.6",
        "1.000000000001 1 0.8",
        "1.3 1.000000001 1",
        "1.0000002 1.0000001 1",
        "1.5 1 0.5",
        "10 3 1",
        "2 2 1",
        "10 10 1",
        "17 5.5 5.5",
        "5 5 5",
        "100 10 1",
        "100 99 1",
        "100 1.1 1",
        "1000 30 1",
        "1000 1000 1",
        "1000 1 1",
    )
]


def uniform(random: Random, limit: int) -> Fraction:
    return Fraction(random.randint(-limit * 10**4, limit * 10**4), 10**4)


def _offset(random: Random) -> Fraction:
    """Nothing, or a little."""
    if random.random() < 0.5:
        return Fraction(0)
    return Fraction(
        random.choice([-7, -1, 1, 3]), 10 ** random.choice([1, 3, 6, 9, 13, 16, 20, 30])
    )


def _latitude(value: Fraction) -> Fraction:
    return value if abs(value) <= 90 else (180 if value > 0 else -180) - value


def angle(random: Random) -> Fraction:
    if random.random() < 0.5:
        return uniform(random, 180)
    return random.choice([0, 0, 90, -90, 180]) + _offset(random)


def point(random: Random) -> tuple[Fraction, Fraction]:
    if random.random() < 0.5:
        return uniform(random, 90), angle(random)
    return _latitude(random.choice([0, 90, -90]) + _offset(random)), angle(random)


def pair(random: Random) -> tuple[Fraction, ...]:
    beta, lam = point(random)
    kind = random.randrange(8)
    if kind < 2:
        return beta, lam, *point(random)
    other_beta, other_lam = [
        (beta, lam),
        (-beta, lam + 180),
        (-beta, lam + 180 + uniform(random, 1) * random.choice([1, 10, 60])),
        (-beta, angle(random)),
        (beta, random.choice([-lam, 180 - lam, angle(random)])),
        (point(random)[0], random.choice([lam, -lam, lam + 180])),
    ][kind - 2]
    return beta, lam, _latitude(other_beta + _offset(random)), other_lam + _offset(random)


def one_of(random: Random, numbers: str) -> Fraction:
    return Fraction(random.choice(numbers.split()))


def tiny_offset(random: Random) -> Fraction:
    return Fraction(random.choice([0, 0, 0, 1, -1]), 10 ** random.choice((40, 60)))


def coincident_angles(random: Random, kinds: str) -> list[Fraction]:
    """Angles that repeat or mirror each other, exactly or all but exactly.

    There is one for each letter: b for a latitude, and l for a longitude or an azimuth.
    """
    shared, found = one_of(random, "30 30 45 20 12.34"), []
    for kind in kinds:
        angle = (
            shared * random.choice([0, 1, -1]) + 90 * random.randrange(-1, 3) + tiny_offset(random)
        )
        if kind == "b":
            angle = random.choice([angle, angle, Fraction(90), Fraction(-90)])
            angle = abs((angle - 90) % 360 - 180) - 90  # folded into the range of a latitude
        found.append(angle)
    return found
