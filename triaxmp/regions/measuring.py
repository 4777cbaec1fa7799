"""The area and the perimeter of an outline, as sums of the contributions ("terms") of its edges."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import gmpy2
from gmpy2 import mpfr, mpq

from triaxmp.errors import InputError, TriaxmpError
from triaxmp.files.features.model import CountedNotes, Role, within
from triaxmp.geodesic.segments.retry import WORKING_BITS
from triaxmp.numeric.notation import Notation
from triaxmp.numeric.precision import goal_bits, working
from triaxmp.numeric.types import Number
from triaxmp.records import Polygon
from triaxmp.regions.outline import Outline
from triaxmp.regions.rings import GEODESIC

Terms = Sequence[Sequence[Number]]  # the area and the length along each edge of one ring


def terms_of(outline: Outline, progress: Callable[[Any], Iterable[Any]] = iter) -> list[Terms]:
    """The terms of each ring's edges. ``progress`` wraps each list of edges, as ``tqdm`` does."""
    terms: list[Terms] = []
    for border in outline.borders:
        try:
            terms.append(border.ring.terms(progress(border.ring.edges())))
        except TriaxmpError as error:
            raise type(error)(within(border.name, error)) from None
    return terms


def ring_areas(outline: Outline, terms: Sequence[Terms]) -> list[Number]:
    """The signed area of each ring, for ax = 1."""
    return [
        border.ring.area(ring_terms)
        for border, ring_terms in zip(outline.borders, terms, strict=True)
    ]


def note_smaller_sides(outline: Outline, areas: Sequence[Number], notes: CountedNotes) -> None:
    """Warn of outer rings that run clockwise, since RFC 7946 would put their inside on the larger side."""
    for border, area in zip(outline.borders, areas, strict=True):
        is_clockwise = area * 10**border.ring.digits < -1
        if border.ring.kind == GEODESIC and border.role is Role.OUTER and is_clockwise:
            place = within(outline.name, border.name) if border.name else outline.name
            notes.add(
                "the ring runs clockwise; its smaller side is measured, which is on its right",
                place,
            )


def total(outline: Outline, areas: Sequence[Number], terms: Sequence[Terms]) -> Polygon:
    """The area of the parts less that of their holes, and the length of all the rings."""
    parts: dict[int, Number] = {}
    for border, area in zip(outline.borders, outline.signed(areas), strict=True):
        parts[border.part] = parts.get(border.part, 0) + area
    with_holes = {border.part for border in outline.borders if border.role is Role.HOLE}
    for part in sorted(with_holes):
        if parts[part] * 10**outline.digits < -1:
            raise InputError(f"the holes of part {part} are larger than its outer ring")
    perimeter = sum((length for ring_terms in terms for _, length in ring_terms), mpq(0))
    ax2 = outline.ellipsoid.squares[0]
    with working(goal_bits(outline.digits) + WORKING_BITS):
        area = mpfr(sum(parts.values()) * ax2)
        return Polygon(Notation(outline.digits, ax2), area, perimeter * gmpy2.sqrt(ax2))
