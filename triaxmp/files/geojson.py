"""The polygons of a GeoJSON document, or of one on each line. Numbers keep all their digits."""

import json
import re
from collections.abc import Callable, Iterator
from itertools import pairwise, starmap
from typing import Any

from triaxmp.errors import InputError, quoted
from triaxmp.files.regions import Boundary, Region
from triaxmp.files.text.encoding import checked_encoding, wide_encoding
from triaxmp.files.text.jsonl import DECODER, Members, cell_of

_HAS_A_TYPE = re.compile(r'"type"\s*:\s*"(Feature|Geometry|Multi|Polygon"|Point"|LineString")')
_BETWEEN = re.compile(r"[\s\ufeff\x1e]*")  # 0x1e starts each text of a sequence
_USUAL_CRS = re.compile(r"CRS84|4326")


def geojson_text(data: bytes, encoding: str | None) -> str | None:
    """The text, if it is GeoJSON."""
    name = wide_encoding(data[:64]) or (checked_encoding(encoding) if encoding else "utf-8")
    text = data.decode(name, errors="replace")
    is_object = text.lstrip("\ufeff\x1e \t\r\n").startswith("{")
    return text if is_object and _HAS_A_TYPE.search(text) else None


def _members(value: Any, what: str) -> dict[str, Any]:
    if not isinstance(value, Members):
        raise InputError(f"{what} must be an object, not {quoted(cell_of(value) or 'null')}")
    if len(members := dict(value)) < len(value):
        raise InputError(f"{what} has two members of one name")
    return members


def _listed(value: Any, what: str) -> list[Any]:
    if type(value) is not list or not value:
        raise InputError(f"{what} must be a filled array, not {quoted(cell_of(value) or 'null')}")
    return value


def _goes_far_round(first: dict[str, str], second: dict[str, str]) -> bool:
    """Whether an edge that a map would draw the long way round is another as a shortest path."""
    try:
        is_polar = abs(float(first["lat"])) == 90 or abs(float(second["lat"])) == 90
        return abs(float(first["lon"]) - float(second["lon"])) > 180 and not is_polar
    except ValueError:  # which gets its error later
        return False


class _Document:
    def __init__(self, note: Callable[[str], None]) -> None:
        self._note = note

    def _vertex(self, position: Any, where: str) -> dict[str, str]:
        if type(position) is not list or len(position) < 2 or list in map(type, position):
            raise InputError(f"{where}: {quoted(cell_of(position))} is not [longitude, latitude]")
        if len(position) > 2:
            self._note("a position's third number is not used: an area lies on the surface")
        return {"lon": cell_of(position[0]), "lat": cell_of(position[1])}

    def _boundaries(self, geometry: Any, prefix: str = "") -> Iterator[Boundary]:
        members = _members(geometry, "its geometry")
        if (kind := members.get("type")) == "GeometryCollection":
            for number, inner in enumerate(_listed(members.get("geometries"), "geometries"), 1):
                yield from self._boundaries(inner, f"{prefix}geometry {number}, ")
            return
        if kind not in ("Polygon", "MultiPolygon"):
            raise InputError(f"{prefix}the type {quoted(cell_of(kind))} has no area")
        coordinates = _listed(members.get("coordinates"), "coordinates")
        for number, part in enumerate([coordinates] if kind == "Polygon" else coordinates, 1):
            owner = prefix if kind == "Polygon" else f"{prefix}part {number}, "
            for index, ring in enumerate(_listed(part, f"{owner}the rings")):
                name = owner + (f"hole {index}" if index else "outer ring")
                positions = enumerate(_listed(ring, name), 1)
                vertices = [self._vertex(one, f"{name}: vertex {n:,}") for n, one in positions]
                if any(starmap(_goes_far_round, pairwise([*vertices, vertices[0]]))):
                    self._note("an edge over more than 180° of longitude takes the shorter way")
                yield Boundary(name, vertices, -1 if index else 1)

    def features(self, value: Any) -> list[Any]:
        members = _members(value, "a GeoJSON text")
        if members.get("crs") and not _USUAL_CRS.search(cell_of(members["crs"])):
            self._note("the member crs is not used: positions are read as longitude and latitude")
        if members.get("type") == "FeatureCollection":
            return _listed(members.get("features"), "features")
        return [value]

    def region(self, feature: Any, number: int) -> Region:
        name, carried = f"feature {number:,}", {"feature": str(number)}
        try:
            members = _members(feature, "it")
            if members.get("type") == "Feature":
                own = _members(members.get("properties") or Members(), "its properties")
                own = ({"id": members["id"]} if "id" in members else {}) | own
                for key, value in own.items():
                    carried["feature_in" if key == "feature" else cell_of(key)] = cell_of(value)
                label = carried.get("name") or carried.get("id")
                name += f" ({quoted(label)})" if label else ""
                feature = members.get("geometry")
            return Region(name, carried, list(self._boundaries(feature)))
        except InputError as error:
            return Region(name, carried, [], str(error))


def geojson_regions(text: str, note: Callable[[str], None]) -> list[Region]:
    """A region for each feature. A fault of the whole text raises InputError."""
    document, features, place = _Document(note), [], 0
    try:
        while (place := _BETWEEN.match(text, place).end()) < len(text):  # type: ignore[union-attr]
            value, place = DECODER.raw_decode(text, place)
            features += document.features(value)
        return [document.region(feature, number) for number, feature in enumerate(features, 1)]
    except json.JSONDecodeError as error:
        cause = f"line {error.lineno}, column {error.colno}: {error.msg}"
        raise InputError(f"the GeoJSON is broken at {cause}") from None
    except RecursionError:
        raise InputError("the GeoJSON is nested too deeply") from None
