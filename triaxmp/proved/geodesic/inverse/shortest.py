"""Tests that prove a geodesic to be the shortest path. docs/method.md gives the argument.

A geodesic is the shortest path until it meets the cut locus of its start, which lies on the
opposite latitude β. Between two zeros of z, a geodesic's |β| rises once and falls once. So the
zeros of z, and the two ends, tell whether it has met that latitude.
"""

from itertools import pairwise
from typing import NamedTuple

from flint import arb

from triaxmp.formulas import bare as formulas
from triaxmp.numeric.types import Number
from triaxmp.numeric.vectors import dot, scaled
from triaxmp.proved.arithmetic.balls import ZERO, Balls, ball, sign
from triaxmp.proved.coordinates.surface import Surface
from triaxmp.proved.geodesic.flow.jacobi import JacobiFields
from triaxmp.proved.geodesic.flow.steps import Geodesic, Step
from triaxmp.proved.geodesic.inverse.pair import End

_TERMS = 10  # for a rough bound on a coefficient


class Verdict(NamedTuple):
    """Whether a geodesic is proved shortest, and the only one. ``unique`` is None if undecided."""

    shortest: bool
    unique: bool | None
    reason: str


def _undecided(reason: str) -> Verdict:
    return Verdict(False, None, reason)


def _has_one_zero_at_most(length: arb, bound: arb, beyond: arb, bound_beyond: arb) -> bool:
    """Lyapunov's inequality for u'' = -qu: two zeros in an interval need its length times ∫q above 4.

    Here q is below ``bound`` over ``length``, and below ``bound_beyond`` over a further length
    ``beyond``.
    """
    return bool((length + beyond) * (length * bound + beyond * bound_beyond) < 4)


class EquatorCrossings:
    """Counts the zeros of z along a geodesic, from its sign after each step.

    z solves z'' = -(h/H) z/qz, from which each step is shown to be too short for two zeros.
    """

    def __init__(self, surface: Surface) -> None:
        self._surface = surface
        self._are_apart = True
        self._signs = list[int | None]()
        self._last = ZERO, ZERO

    def __call__(self, geodesic: Geodesic, step: Step) -> None:
        _, H, h = formulas.curvature_terms(*step.box(_TERMS), *self._surface.ratios, None)  # type: ignore[call-arg]
        length = ball(step.length)
        self._last = length, (h / H).size() * self._surface.max_curvature / length**2
        self._are_apart &= _has_one_zero_at_most(*self._last, ZERO, ZERO)
        self._signs.append(sign(geodesic.state()[0][2]))

    def count(self, start: End, end: End, further: arb) -> int | None:
        """The number of zeros of z between the ends, or None if it is not certain.

        ``further`` bounds the distance between the end of the last step and the second point.
        """
        is_sure = self._are_apart and further < self._last[0]
        is_sure &= _has_one_zero_at_most(*self._last, further, self._surface.max_curvature**2)
        first, last = ([] if e.is_zero(2) else [sign(e.place.position[2])] for e in (start, end))
        signs = [*first, *self._signs[:-1], *last]
        return sum(a != b for a, b in pairwise(signs)) if is_sure and all(signs) else None


def _latitude_trend(surface: Surface, end: End, arriving: Balls) -> int | None:
    """1 if |β| is growing as the geodesic arrives at this end, -1 if it is falling, None if unknown."""
    sin_beta, cos_beta, *_ = end.sines
    if cos_beta.is_zero():  # it crosses the arc |β| = 90, unless it runs along it
        return 1 if sign(arriving[1]) else None
    north = surface.place("ellipsoidal", end.sines, end.place.position).north
    return sign(sin_beta * dot(north, arriving)) or None if cos_beta > 0 else None


def _is_lower(one: End, other: End) -> bool:
    return bool(abs(one.sines[0]) < abs(other.sines[0]) or one.sines[1] > other.sines[1])


def by_latitude(
    surface: Surface,
    ends: tuple[End, End],
    tangents: tuple[Balls, Balls],
    zeros: int | None,
    has_equal_latitudes: bool,
) -> Verdict:
    """Decide from the number of ``zeros`` of z between the ends, and from how |β| changes at each end."""
    start, end = ends
    on_equator = [e.is_zero(2) for e in ends]
    on_cut_locus = "the second point lies on the cut locus of the first"
    if zeros is None:
        return _undecided("its crossings of the equator could not be counted")
    if zeros == 0 and not all(on_equator):
        return Verdict(True, True, "it keeps to one side of the equator")
    if zeros == 0 and sign(tangents[0][2]):
        return Verdict(True, False, on_cut_locus)
    if zeros == 1 and not any(on_equator):
        trends = (
            _latitude_trend(surface, start, scaled(tangents[0], -1)),
            _latitude_trend(surface, end, tangents[1]),
        )
        on_arcs = [e.sines[1].is_zero() for e in ends]
        ends_lower = trends[1] == 1 and _is_lower(end, start)
        starts_lower = trends[0] == 1 and _is_lower(start, end)
        if ends_lower or starts_lower or (trends == (1, 1) and not any(on_arcs)):
            return Verdict(True, True, "it ends before the latitude of the cut locus")
        if 1 in trends and (has_equal_latitudes or all(on_arcs)):
            if -1 in trends or all(on_arcs):
                return Verdict(True, False, on_cut_locus)
            return Verdict(True, None, "its end could not be told from the end of the cut locus")
    return _undecided("its end could not be shown to come before its cut point")


def before_conjugate(surface: Surface, geodesic: Geodesic, length: Number, bits: int) -> Verdict:
    """In a plane that holds the cut locus, the cut point is the first conjugate point.

    ``length`` must not be less than the true one.
    """
    fields = JacobiFields(surface, bits)
    is_positive = True
    for step in geodesic.steps(length):
        is_positive &= _has_one_zero_at_most(ball(step.length), fields.follow(step), ZERO, ZERO)
        is_positive &= fields.field(0)[0] > 0
    if is_positive:
        return Verdict(True, True, "it ends before its first conjugate point")
    return _undecided("its end could not be shown to come before its first conjugate point")


def between_umbilics(length: arb) -> Verdict:
    """Decide for opposite umbilics. Each is the other's cut locus, and a longer way adds at least 4·ax."""
    if length < 4:
        return Verdict(True, False, "all geodesics from an umbilic meet at the opposite one")
    return _undecided("it may have passed the second point before")
