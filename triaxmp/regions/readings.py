"""Checks that the chosen kind of edges fits the polygon.

A file does not say whether its edges are shortest paths or straight lines on a map. So the areas
under both readings are compared, and the user is told if the choice matters.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from triaxmp.coordinates.coincidences import is_pole
from triaxmp.coordinates.surface import shape_of
from triaxmp.errors import InputError, TriaxmpError
from triaxmp.files.features.model import CountedNotes, Feature, Role, within
from triaxmp.geodesic.segments.area import whole_area
from triaxmp.numeric.precision import to_rational, working
from triaxmp.numeric.types import Number
from triaxmp.numeric.vectors import Vector, difference, norm
from triaxmp.regions.geodesic_locator import rough_position
from triaxmp.regions.locator import as_float
from triaxmp.regions.outline import Border, Outline, outline_of
from triaxmp.regions.rings import LINEAR, LINEAR_OPTION, WIDEST_LINEAR_RING, Ring
from triaxmp.regions.settings import Options, setting_of
from triaxmp.regions.stereographic import cross

_TOLERATED_RATIO = (
    100  # the user is warned if the two areas differ by more than one part in this many
)
_WIDE = 180  # degrees of longitude: a narrower ring lies in one half of the body


class _Estimate(NamedTuple):
    """A ring's approximate ``area``, and an upper estimate of how much the kind of edges changes it."""

    area: float
    gap: float


def _estimate(ring: Ring) -> _Estimate:
    """Estimate in floats, by taking the distance of each linear edge's midpoint from its chord.

    The geodesic edge and the linear one are less than that distance apart.
    """
    with working(53):
        shape = shape_of(ring.ellipsoid, 53).as_floats()
    turns = ring.vertices[0][1] // 360 * 360
    angles = [(as_float(lat), as_float(lon - turns)) for lat, lon in ring.vertices]
    corners = [rough_position(shape, ring.frame, *point) for point in angles]
    normal: Vector = (0.0, 0.0, 0.0)
    gap = 0.0
    for index, end in enumerate(corners):
        start = corners[index - 1]
        halfway = ((a + b) / 2 for a, b in zip(angles[index - 1], angles[index], strict=True))
        middle = rough_position(shape, ring.frame, *halfway)
        bulge = math.dist(middle, [(a + b) / 2 for a, b in zip(start, end, strict=True)])
        gap += bulge * (math.dist(start, middle) + math.dist(middle, end))
        normal = difference(
            normal, cross(difference(start, corners[0]), difference(end, corners[0]))
        )
    return _Estimate(norm(normal, math) / 2, gap)


def _surely_agree(outline: Outline) -> bool:
    """Whether the edges are so short that their kind changes the area by well under 1%."""
    if any(border.ring.width >= _WIDE for border in outline.borders):
        return False
    estimates = [_estimate(border.ring) for border in outline.borders]
    area = sum(outline.signed(estimate.area for estimate in estimates))
    return bool(2 * _TOLERATED_RATIO * sum(estimate.gap for estimate in estimates) <= area)


def _long_edges(ring: Ring) -> list[Number]:
    """The spans in longitude beyond 180°, of the edges that have no end on a pole."""
    spans = (
        abs(first[1] - second[1])
        for first, second in ring.edges()
        if not any(is_pole(ring.ellipsoid, ring.frame, end) for end in (first, second))
    )
    return [span for span in spans if span > 180]


def _check_plausible(border: Border, geodesic: Number, linear: Number) -> None:
    """Refuse a ring that makes sense with linear edges, but bounds something else with geodesic ones."""
    ring = border.ring
    advice = f"for edges that are straight in longitude and latitude, use {LINEAR_OPTION}"
    if ring.width >= _WIDE and linear and not geodesic:
        cause = "if its edges are shortest paths, the ring encloses nothing"
        raise InputError(within(border.name, f"{cause}; {advice}"))
    # The area of a thin ring may change sign with the kind of edges. That of a large ring does so only
    # if the side that is meant is more than half of the body.
    is_large = abs(linear) > to_rational(whole_area(ring.ellipsoid, 64)) / 4
    changes_sign = is_large and geodesic * linear < 0 and not _long_edges(ring)
    if changes_sign and border.role is not Role.SIGNED:
        cause = (
            "on a map the ring encloses more than half the body, but with shortest paths for edges "
            "its inside is the other, smaller side"
        )
        raise InputError(within(border.name, f"{cause}; {advice}"))


def _warn_of_linear_edges(outline: Outline, notes: CountedNotes) -> None:
    """Warn of rings that seem meant for geodesic edges, and bound something else with linear ones."""
    rings = [border.ring for border in outline.borders]
    if any(span < 360 for ring in rings for span in _long_edges(ring)):
        message = "a linear edge over more than 180° of longitude takes the long way, as on a map"
        notes.add(message, outline.name)
    if any(ring.width >= _WIDE and len({lat for lat, _ in ring.vertices}) == 1 for ring in rings):
        message = (
            "with linear edges, a ring along one parallel encloses nothing; a cap needs two vertices "
            "at its pole, as the corners of a box"
        )
        notes.add(message, outline.name)


def check_edge_kind(
    outline: Outline, notes: CountedNotes, known: Sequence[Number] | None = None
) -> None:
    """Warn if the kind of edges looks wrong, or raise InputError if geodesic ones are clearly not meant.

    ``known`` has the signed areas of the rings, if they have been computed already.
    """
    rings = [border.ring for border in outline.borders]
    if outline.edges == LINEAR:
        _warn_of_linear_edges(outline, notes)
        return
    if any(ring.width > WIDEST_LINEAR_RING for ring in rings) or _surely_agree(outline):
        return
    if outline.edges and all(ring.width < _WIDE for ring in rings):
        return
    geodesic = []
    linear = []
    for index, border in enumerate(outline.borders):
        try:
            geodesic.append(border.ring.rough_area(known[index] if known else None))
        except TriaxmpError as error:
            raise type(error)(within(border.name, error)) from None
        linear.append(replace(border.ring, kind=LINEAR).rough_area())
        _check_plausible(border, geodesic[-1], linear[-1])
    geodesic_area = sum(outline.signed(geodesic))
    linear_area = sum(outline.signed(linear))
    if outline.edges or _TOLERATED_RATIO * abs(geodesic_area - linear_area) <= min(
        abs(geodesic_area), abs(linear_area)
    ):
        return
    message = (
        "edges are read as shortest paths; if they are straight in longitude and latitude, as on a map, "
        f"the area differs by more than 1%: see {LINEAR_OPTION}"
    )
    if any(span < 360 for ring in rings for span in _long_edges(ring)):
        notes.add("an edge over more than 180° of longitude takes the shorter way", outline.name)
    notes.add(message, outline.name)


def checked_outline(
    feature: Feature, form: str | None, options: Options, notes: CountedNotes
) -> Outline:
    """The outline of a feature as a region, whose inside does not depend on the direction of its rings.

    An error message starts with the name of the feature.
    """
    boundaries = [
        boundary._replace(role=Role.OUTER) if boundary.role is Role.SIGNED else boundary
        for boundary in feature.boundaries
    ]
    feature = feature._replace(boundaries=boundaries)
    try:
        if feature.fault:
            raise InputError(feature.fault)
        outline = outline_of(feature, setting_of(feature, form, options, notes), options, notes)
        check_edge_kind(outline, notes)
    except TriaxmpError as error:
        raise type(error)(within(feature.name, error)) from None
    return outline
