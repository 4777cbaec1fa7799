"""The polygons of GeoJSON objects, whether they were decoded from text or made in Python."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from triaxmp.errors import InputError, quoted
from triaxmp.files.features.model import Boundary, CountedNotes, Feature, Role
from triaxmp.files.text.jsonl import Members, cell_of

_WITHOUT_AREA = ("Point", "MultiPoint", "LineString", "MultiLineString", "LinearRing")


class Unreadable(NamedTuple):
    """A record that could not be decoded. It keeps its place among the features."""

    cause: str


class _Entry(NamedTuple):
    """A feature or a bare geometry, with the ``crs`` member of the collection that holds it."""

    value: Any
    crs: Any = None


def _text(value: Any) -> str:
    try:
        return cell_of(value)
    except (TypeError, ValueError):  # an object of Python that JSON does not have
        return str(value)


def _is_object(value: Any) -> bool:
    return isinstance(value, Members | Mapping)


def _is_array(value: Any) -> bool:
    is_sequence = isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0
    return is_sequence and not isinstance(value, Members)


def _members(value: Any, what: str) -> dict[str, Any]:
    value = getattr(value, "__geo_interface__", value)
    if not _is_object(value):
        raise InputError(f"{what} must be an object, not {quoted(_text(value) or 'null')}")
    if len(members := dict(value)) < len(value):
        raise InputError(f"{what} has two members with the same name")
    return members


def _type_of(members: Mapping[str, Any]) -> str:
    return _text(members.get("type"))


def _listed(value: Any, what: str) -> Sequence[Any]:
    if not _is_array(value):
        raise InputError(f"{what} must be an array, not {quoted(_text(value) or 'null')}")
    return list(value)


def _crs_text(crs: Any) -> str:
    """What pyproj can read of a ``crs`` member: a name or a code as GeoJSON had them in 2008, or PROJJSON."""
    members = dict(crs) if _is_object(crs) else {}
    properties = dict(members["properties"]) if _is_object(members.get("properties")) else {}
    if "code" in properties:
        return f"{_text(members.get('type'))}:{_text(properties['code'])}"
    names = (properties[key] for key in ("name", "urn", "href") if key in properties)
    return _text(next(names, crs))


def _coordinate(value: Any) -> Any:
    """A number stays as it is, whether it is text or one of Python's."""
    return _text(value) if value is None or isinstance(value, bool) else value


class _Geometry:
    """The boundaries of one feature's geometry, and what else that holds."""

    def __init__(self, geometry: Any) -> None:
        self.boundaries: list[Boundary] = []
        self.types_without_area: list[str] = []
        self.crs: list[Any] = []
        self.has_heights = False
        self._parts = 0
        if geometry is not None:
            self._add(geometry, "")

    def _vertex(self, position: Any, ring: str, number: int) -> dict[str, Any]:
        if not _is_array(position) or len(position) < 2 or any(map(_is_array, position)):
            shown = quoted(_text(position))
            raise InputError(f"{ring}: vertex {number:,}: {shown} is not [longitude, latitude]")
        self.has_heights |= len(position) > 2
        return {"lon": _coordinate(position[0]), "lat": _coordinate(position[1])}

    def _add_polygon(self, rings: Any, prefix: str) -> None:
        self._parts += 1
        for index, ring in enumerate(_listed(rings, f"{prefix}the rings")):
            name = prefix + (f"hole {index}" if index else "outer ring")
            positions = enumerate(_listed(ring, name), start=1)
            vertices = [self._vertex(position, name, number) for number, position in positions]
            if vertices:
                role = Role.HOLE if index else Role.OUTER
                self.boundaries.append(Boundary(name, vertices, role, self._parts))

    def _add(self, geometry: Any, prefix: str) -> None:
        members = _members(geometry, "its geometry")
        self.crs.append(members.get("crs"))
        kind = _type_of(members)
        if kind == "GeometryCollection":
            for number, inner in enumerate(_listed(members.get("geometries"), "geometries"), 1):
                self._add(inner, f"{prefix}geometry {number}, ")
        elif kind == "Polygon":
            self._add_polygon(_listed(members.get("coordinates"), "coordinates"), prefix)
        elif kind == "MultiPolygon":
            for number, part in enumerate(_listed(members.get("coordinates"), "coordinates"), 1):
                self._add_polygon(part, f"{prefix}part {number}, ")
        elif kind in _WITHOUT_AREA:
            self.types_without_area.append(kind)
        else:
            raise InputError(
                f"{prefix}the type {quoted(kind)} is not read; give a Polygon or a MultiPolygon"
            )


def _entries(records: Iterable[Any]) -> Iterator[_Entry]:
    for record in records:
        try:
            members = {} if isinstance(record, Unreadable) else _members(record, "a record")
            if _type_of(members) != "FeatureCollection":
                yield _Entry(members or record)
                continue
            for feature in _listed(members.get("features"), "features"):
                yield _Entry(feature, members.get("crs"))
        except InputError as error:
            yield _Entry(Unreadable(str(error)))


def _has_an_id(entry: _Entry) -> bool:
    return _is_object(entry.value) and "id" in dict(entry.value)


def _carried(members: Mapping[str, Any], number: int, has_ids: bool) -> dict[str, str]:
    """The number, the id and the properties. A property named feature or id gets the suffix _in."""
    carried = {"feature": str(number)}
    if has_ids:
        carried["id"] = _text(members.get("id"))
    if _type_of(members) == "Feature":
        for key, value in _members(members.get("properties") or {}, "its properties").items():
            name = str(_text(key))
            while name in carried:
                name += "_in"
            carried[name] = _text(value)
    return carried


def label_of(carried: Mapping[str, str]) -> str:
    """A feature's name, from a property such as name or id. Empty if it has none."""
    lowered = {name.lower(): cell for name, cell in carried.items()}
    names = ("name", "label", "unit", "id_in", "id")
    return next((lowered[name] for name in names if lowered.get(name)), "")


def _feature(
    entry: _Entry, number: int, has_ids: bool, notes: CountedNotes
) -> tuple[Feature, list[str]]:
    """A feature, and the types of its geometries that have no area."""
    name = f"feature {number:,}"
    carried = _carried({}, number, has_ids)
    try:
        if isinstance(entry.value, Unreadable):
            raise InputError(entry.value.cause)
        members = _members(entry.value, "it")
        carried = _carried(members, number, has_ids)
        if label := label_of(carried):
            name += f" ({quoted(label)})"
        is_feature = _type_of(members) == "Feature"
        if is_feature and "geometry" not in members:
            raise InputError('it has no "geometry" member')
        if is_feature and _is_object(members.get("place")) and members["geometry"] is None:
            raise InputError(
                'it is in JSON-FG, whose "place" member is not read; convert it to GeoJSON'
            )
        geometry = _Geometry(members["geometry"] if is_feature else members)
        own = {_crs_text(crs) for crs in (members.get("crs"), *geometry.crs) if crs}
        if len(own) > 1:
            raise InputError('it has several "crs" members, which differ')
    except InputError as error:
        return Feature(name, carried, [], str(error)), []
    if geometry.has_heights:
        notes.add("a position's third number is not used: an area lies on the surface")
    crs = next(iter(own), _crs_text(entry.crs) if entry.crs else None)
    return Feature(name, carried, geometry.boundaries, crs=crs), geometry.types_without_area


def geojson_features(records: Iterable[Any], notes: CountedNotes) -> list[Feature]:
    """The features of collections, features and geometries.

    Points and lines among polygons are left out. If there are no polygons at all, they are an error.
    """
    try:
        entries = list(_entries(records))
        has_ids = any(map(_has_an_id, entries))
        found = [_feature(entry, n, has_ids, notes) for n, entry in enumerate(entries, start=1)]
    except RecursionError:
        raise InputError("the geometry is nested too deeply") from None
    has_polygons = any(feature.boundaries for feature, _ in found)
    features = []
    for feature, types_without_area in found:
        if types_without_area and not has_polygons:
            feature = feature._replace(
                fault=f"the type {quoted(types_without_area[0])} has no area"
            )
        elif types_without_area:
            notes.add("points and lines have no area, and are left out", feature.name)
        elif not (feature.boundaries or feature.fault):
            notes.add("its geometry is empty", feature.name)
        features.append(feature)
    if not features:
        notes.add("the collection has no features")
    return features
