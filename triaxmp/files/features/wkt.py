"""Well-known text, as the GeoJSON geometry that it stands for. Numbers stay the text that they were."""

import re
from typing import Any

from triaxmp.errors import InputError, quoted

_TYPES = (
    "Point LineString LinearRing Polygon MultiPoint MultiLineString MultiPolygon GeometryCollection"
)
_AS_GEOJSON = {name.upper(): name for name in _TYPES.split()} | {"TRIANGLE": "Polygon"}
_NOT_READ = (
    "CIRCULARSTRING COMPOUNDCURVE CURVEPOLYGON MULTICURVE MULTISURFACE POLYHEDRALSURFACE TIN"
)
_NAMES = "|".join([*_AS_GEOJSON, *_NOT_READ.split()])
# A geometry up to its first bracket. In a title such as "Polygon (draft)", no number follows that.
START = re.compile(
    rf"(?i)\b(?:SRID=(?P<srid>[0-9]+);\s*+)?(?P<type>{_NAMES})\s*+(?:ZM|Z|M)?\s*+"
    rf"(?=EMPTY\b|\(\s*+(?:\(|EMPTY\b|{_NAMES}|[-+.0-9][-+.0-9e]*+\s++[-+.0-9]))"
)
_TOKEN = re.compile(r"(?i)\s*+(\(|\)|,|EMPTY\b)")
_POSITION = re.compile(r"(?i)\s*+((?:(?:[-+.0-9][-+.0-9e]*+|nan\b|inf\b)\s*+)++)")
_DEEPEST = 50


class BrokenWkt(InputError):
    """A fault in well-known text, at the index ``place``."""

    def __init__(self, cause: str, place: int = 0) -> None:
        super().__init__(cause)
        self.place = place


class _Parser:
    def __init__(self, text: str, place: int) -> None:
        self._text = text
        self.place = place

    def _broken(self, expected: str) -> BrokenWkt:
        rest = self._text[self.place : self.place + 80].strip().partition("\n")[0]
        found = quoted(rest, 24) if rest else "its end"
        return BrokenWkt(f"the WKT is broken: expected {expected}, but found {found}", self.place)

    def _takes(self, token: str) -> bool:
        match = _TOKEN.match(self._text, self.place)
        if match is None or match[1].upper() != token:
            return False
        self.place = match.end()
        return True

    def _item(self, depth: int) -> Any:
        """A position, a geometry, or a list of such in brackets."""
        if depth > _DEEPEST:
            raise BrokenWkt("the WKT is nested too deeply", self.place)
        if position := _POSITION.match(self._text, self.place):
            self.place = position.start(1) + len(position[1].rstrip())
            return position[1].split()
        if self._takes("EMPTY"):
            return []
        if not self._takes("("):
            return self.geometry(depth + 1)
        items = [self._item(depth + 1)]
        while self._takes(","):
            items.append(self._item(depth + 1))
        if not self._takes(")"):
            raise self._broken("a comma or a closing bracket")
        return items

    def geometry(self, depth: int = 0) -> dict[str, Any]:
        start = self.place
        while self._text[start : start + 1].isspace():
            start += 1
        if (match := START.match(self._text, start)) is None:
            raise self._broken("coordinates" if depth else "a geometry such as POLYGON ((...))")
        self.place = match.end()
        kind = _AS_GEOJSON.get(match["type"].upper(), match["type"].upper())
        content = "geometries" if kind == "GeometryCollection" else "coordinates"
        geometry = {"type": kind, content: self._item(depth)}
        if match["srid"] and int(match["srid"][:20]):  # PostGIS writes 0 for none
            geometry["crs"] = f"EPSG:{match['srid']}"
        return geometry


def geometry_at(text: str, place: int) -> tuple[dict[str, Any], int]:
    """The geometry that starts at an index of a text, and the index of its end.

    >>> geometry_at("a, POLYGON Z ((0 0 1, 4 0.5 1)), b", 3)
    ({'type': 'Polygon', 'coordinates': [[['0', '0', '1'], ['4', '0.5', '1']]]}, 31)
    """
    parser = _Parser(text, place)
    return parser.geometry(), parser.place
