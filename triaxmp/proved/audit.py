"""Comparing the result of an ordinary solver with the proved result of the same problem."""

import math
from collections.abc import Iterator
from typing import Any

from flint import arb
from gmpy2 import mpq

from triaxmp.numeric.precision import to_rational
from triaxmp.numeric.types import Number
from triaxmp.proved.arithmetic.balls import ONE, ball, middle, precision
from triaxmp.records import Record


def _pairs(found: Any, proved: Any) -> Iterator[tuple[Number, arb]]:
    if isinstance(proved, tuple):
        yield from zip(map(to_rational, found), proved, strict=True)
    else:
        yield to_rational(found), proved


def _margin_bits(allowed: arb, distance: Number) -> float:
    """The bits between a distance and what is allowed: positive only if it is certainly less."""
    if not distance:
        return math.inf
    return float(((allowed / ball(distance)).log() / arb.const_log2()).lower())


def margins(record: Record, proved: Any) -> dict[str, float]:
    """Measure how far within its error bound an ordinary result is, using a proved one.

    Parameters
    ----------
    record : record
        A result of an ordinary solver, such as ``triaxmp.direct``.
    proved : proved record
        The result of the matching function of ``triaxmp.proved`` for the same inputs. It should
        have several more digits, since the radius of each ball counts as error.

    Returns
    -------
    dict of str to float
        For each field, a lower bound on log₂(allowed error / actual error), in bits. A positive
        margin proves that the field has the digits that were asked for. Fields that are not proved
        are left out, and so are the azimuths of a path that is not proved to be unique. The entry
        "error" compares the error of the position with the record's own estimate of it. An entry
        "unique" appears, as -inf, only if that field is proved wrong.

    Examples
    --------
    >>> import triaxmp as tx
    >>> body = tx.Ellipsoid(3, 2, 1)
    >>> point = tx.to_cartesian(body, 30, 60, digits=10)
    >>> found = tx.proved.margins(point, tx.proved.to_cartesian(body, 30, 60, digits=20))
    >>> list(found), min(found.values()) > 0
    (['x', 'y', 'z'], True)
    """
    found = record.as_gmpy2()
    margins_found = {}
    with precision(64):
        unit = ball(mpq(1, 10) ** record.digits)
        square = ball(record.notation.scale2)
        sizes = {"length": square.sqrt(), "area": square, "ratio": ONE, "angle": 180 / arb.pi()}

        def farthest(name: str) -> Iterator[Number]:
            for value, enclosure in _pairs(found[name], getattr(proved, name)):
                gap = value - middle(enclosure)
                gap = (gap + 180) % 360 - 180 if record.SHOWN[name] == "angle" else gap
                yield abs(gap) + middle(enclosure.rad())

        for name, kind in record.SHOWN.items():
            is_free = name in ("alpha0", "alpha1") and not proved.unique
            if kind in sizes and name not in proved.unproved and not is_free:
                margins_found[name] = _margin_bits(sizes[kind] * unit, max(farthest(name)))
        if "error" in found:
            squared = sum(max(farthest(axis)) ** 2 for axis in "xyz")
            margins_found["error"] = (
                _margin_bits(ball(to_rational(found["error"]) ** 2), squared) / 2
            )
    if "unique" in found and proved.unique not in (None, found["unique"]):
        margins_found["unique"] = -math.inf
    return margins_found
