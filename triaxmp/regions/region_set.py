"""A set of regions with one search index, to find those that contain a point."""

import hashlib
import pickle
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any

from triaxmp.coordinates.surface import LatLon
from triaxmp.files.features.model import Role
from triaxmp.regions.locator import Location, Locator
from triaxmp.regions.outline import Outline, locator_of


class RegionSet:
    """Outlines with one ellipsoid, system and kind of edges, and a label for each. Threads may share it."""

    def __init__(self, outlines: Sequence[Outline], labels: Sequence[str] = ()) -> None:
        self.outlines = tuple(outlines)
        self.labels = tuple(labels)
        self._borders = [border for outline in outlines for border in outline.borders]
        self._owners = [n for n, outline in enumerate(outlines) for _ in outline.borders]

    @cached_property
    def locator(self) -> Locator | None:
        """None if there are no rings."""
        return locator_of([border.ring for border in self._borders]) if self._borders else None

    def containing_location(self, location: Location) -> list[int]:
        """The indices of the outlines that contain a located point.

        An outline does so if the point is on one of its rings, or inside more of its outer rings
        than holes.
        """
        depths: dict[int, int] = {}
        for ring in location.within:
            step = -1 if self._borders[ring].role is Role.HOLE else 1
            depths[self._owners[ring]] = depths.get(self._owners[ring], 0) + step
        inside = {owner for owner, depth in depths.items() if depth > 0}
        return sorted(inside.union(self._owners[ring] for ring in location.on))

    def containing(self, point: LatLon) -> list[int]:
        """The indices, from 0, of the outlines that contain the point with this exact latitude and λ."""
        return self.containing_location(self.locator.locate(point)) if self.locator else []

    def fingerprint(self) -> str:
        """A hash by which a resumed run checks that the regions have not changed."""
        rings = [
            (b.ring.ellipsoid, b.ring.frame, b.ring.vertices, b.role.name) for b in self._borders
        ]
        return hashlib.sha256(repr((rings, self._owners, self.labels)).encode()).hexdigest()[:16]

    @cached_property
    def _pickled(self) -> bytes:
        return pickle.dumps((self.outlines, self.labels))

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (self._pickled,)


@lru_cache(maxsize=2)
def _unpickled(pickled: bytes) -> RegionSet:
    """A worker receives the same set with each chunk of points. The cache lets it build the index once."""
    return RegionSet(*pickle.loads(pickled))
