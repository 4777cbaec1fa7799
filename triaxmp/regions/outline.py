"""Turning a feature of a file into an outline: exact rings, each marked as an outer ring or a hole."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from triaxmp.coordinates.systems import System, system_of
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import InputError, TriaxmpError
from triaxmp.files.features.model import Boundary, CountedNotes, Feature, Role, within
from triaxmp.numeric.types import Number
from triaxmp.regions.geodesic_locator import GeodesicLocator
from triaxmp.regions.linear_locator import LinearLocator
from triaxmp.regions.locator import Locator
from triaxmp.regions.rings import GEODESIC, LINEAR, WIDEST_LINEAR_RING, Ring
from triaxmp.regions.settings import Options, Setting, in_exact_degrees


class Border(NamedTuple):
    """A ring with its name, its role and the number of its part. The role is never ``NESTED``."""

    name: str
    ring: Ring
    role: Role
    part: int


class Outline(NamedTuple):
    """The rings of a feature, on its ellipsoid.

    ``edges`` is None if the user did not choose their kind. They are then geodesic.
    """

    name: str
    ellipsoid: Ellipsoid
    system: System
    edges: str | None
    digits: int
    borders: tuple[Border, ...]

    def with_shared_error(self) -> "Outline":
        """The outline with enough extra digits in each ring that the sum over all has ``digits``."""
        digits = self.digits + math.ceil(math.log10(len(self.borders) or 1))
        borders = (b._replace(ring=replace(b.ring, digits=digits)) for b in self.borders)
        return self._replace(borders=tuple(borders))

    def signed(self, areas: Iterable[Number]) -> list[Number]:
        """The areas of the rings, with the sign that each has in the total: negative for a hole."""
        counted = []
        for border, area in zip(self.borders, areas, strict=True):
            if border.role is not Role.SIGNED:
                area = -abs(area) if border.role is Role.HOLE else abs(area)
            counted.append(area)
        return counted


def locator_of(rings: Sequence[Ring]) -> Locator:
    return LinearLocator(rings) if rings[0].kind == LINEAR else GeodesicLocator(rings)


def _ring(boundary: Boundary, setting: Setting, options: Options) -> Ring:
    """The exact ring of a boundary. An error message gives the number of a bad vertex, from 1."""
    system = system_of(setting.system)
    points = []
    for number, vertex in enumerate(boundary.vertices, start=1):
        try:
            row: Any = in_exact_degrees(vertex, setting.ellipsoid, options.digits)
            points.append(system.point(row["lat"], row["lon"], ("lat", "lon")))
        except InputError as error:
            raise InputError(f"vertex {number:,}: {error}") from None
    if len(points) < 3:
        raise InputError(f"a polygon needs at least 3 vertices, and this has {len(points)}")
    kind = options.edges or GEODESIC
    ring = Ring(setting.ellipsoid, system.frame, tuple(points), options.digits, kind)
    if ring.kind == LINEAR and ring.width > WIDEST_LINEAR_RING:
        raise InputError(
            f"with linear edges, a ring may span {WIDEST_LINEAR_RING}° of longitude at most"
        )
    return ring


def _nested_roles(rings: Sequence[Ring]) -> list[Role]:
    """Mark each ring as a hole if it lies inside an odd number of others, and as an outer ring if not.

    A ring lies inside another if all its vertices are inside or on it, and at least one is not on
    it.
    """
    if len(rings) == 1:
        return [Role.OUTER]
    locator = locator_of(rings)
    roles = []
    for number, ring in enumerate(rings):
        holders = set(range(len(rings))) - {number}
        strict_holders: set[int] = set()
        for vertex in ring.vertices:
            if not holders:
                break
            location = locator.locate(vertex)
            holders &= location.within | location.on
            strict_holders |= location.within
        roles.append(Role.HOLE if len(holders & strict_holders) % 2 else Role.OUTER)
    return roles


def outline_of(
    feature: Feature, setting: Setting, options: Options, notes: CountedNotes
) -> Outline:
    """The exact rings of a feature that was read without an error."""
    rings = []
    for boundary in feature.boundaries:
        try:
            rings.append(_ring(boundary, setting, options))
        except TriaxmpError as error:
            raise type(error)(within(boundary.name, error)) from None
    roles = [boundary.role for boundary in feature.boundaries]
    if Role.NESTED in roles:
        roles = _nested_roles(rings)
        if Role.HOLE in roles:
            notes.add("a ring that lies inside another is taken as a hole", feature.name)
    borders = tuple(
        Border(boundary.name, ring, role, boundary.part)
        for boundary, ring, role in zip(feature.boundaries, rings, roles, strict=True)
    )
    system = system_of(setting.system)
    outline = Outline(
        feature.name, setting.ellipsoid, system, options.edges, options.digits, borders
    )
    return outline.with_shared_error()
