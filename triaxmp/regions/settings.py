"""The ellipsoid and the system of a feature: from its own columns, the user's options, or its CRS."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from triaxmp.catalog.crs import Crs, UnknownCrs, crs_of
from triaxmp.coordinates.systems import System, system_of
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import InputError, quoted
from triaxmp.files.features.model import CountedNotes, Feature
from triaxmp.files.radians import RADIANS, in_degrees
from triaxmp.files.schema import AXES, SETTINGS, own_ellipsoid
from triaxmp.files.understood import described
from triaxmp.geodesic.direct.growth import bits_for_inputs

_TRIAXIAL_EARTHS = ("earth", "earth-geographiclib")


class UnusableCrs(InputError):
    """The positions of an input cannot be read, because of its reference system."""


class Options(NamedTuple):
    """What the user has chosen. None leaves the choice to the input, and then to the default."""

    ellipsoid: Ellipsoid | None
    system: str | None
    edges: str | None
    digits: int


class Setting(NamedTuple):
    """The ellipsoid and the system that apply to a feature."""

    ellipsoid: Ellipsoid
    system: str


def greenwich_note(form: str, ellipsoid: Ellipsoid, system: System) -> str | None:
    """A warning that a GIS format counts longitudes from Greenwich, and the triaxial Earth does not.

    It is None for another body, or if the system has ``+lon0``.
    """
    if system.lon0 or ellipsoid not in map(Ellipsoid.named, _TRIAXIAL_EARTHS):
        return None
    origin = "14.93" if system.west else "-14.93"
    return (
        f"{form} longitudes count from Greenwich, but on the triaxial Earth they count from its major axis; "
        f"add +lon0={origin} to the system, or choose the body wgs84"
    )


def are_alike(ellipsoid: Ellipsoid, first: System, second: System) -> bool:
    """Whether a point has the same latitude and λ in two systems."""
    if first.frame == second.frame:
        return True
    if first.x_pole != second.x_pole:
        return False
    is_sphere = ellipsoid.squares[0] == ellipsoid.squares[2]
    are_parametric = {first.base, second.base} == {"ellipsoidal", "parametric"}
    return bool(is_sphere or (ellipsoid.oblate and are_parametric))


def in_exact_degrees(
    vertex: Mapping[str, Any], ellipsoid: Ellipsoid, digits: int
) -> Mapping[str, Any]:
    """The values of a vertex, with any radians turned into degrees."""
    if not any(isinstance(value, str) and value.endswith(RADIANS) for value in vertex.values()):
        return vertex
    return in_degrees(vertex, bits_for_inputs(ellipsoid, digits, None))


def _own_values(feature: Feature) -> Mapping[str, Any]:
    """The columns of the first vertex. All other vertices must have the same ellipsoid and system."""
    first: Mapping[str, Any] = feature.boundaries[0].vertices[0] if feature.boundaries else {}
    for boundary in feature.boundaries:
        for number, vertex in enumerate(boundary.vertices, start=1):
            if any(vertex.get(name) != first.get(name) for name in (*AXES, *SETTINGS)):
                raise InputError(
                    f"vertex {number:,} has another ellipsoid or system than the first vertex"
                )
    return first


def _usable_crs(text: str, is_body_known: bool, notes: CountedNotes) -> Crs | None:
    try:
        crs = crs_of(text)
    except UnknownCrs as error:
        if not is_body_known:
            raise UnusableCrs(
                f"{error}; to read the file without its CRS, name the body and the system yourself"
            ) from None
        notes.add(f"{error}; so it is not used, and positions are read as longitude and latitude")
        return None
    if crs.other_positions:
        raise UnusableCrs(
            f"positions in the CRS {quoted(crs.name, 80)} are {crs.other_positions}, and not longitude "
            "and latitude in degrees; transform them first, as with ogr2ogr -t_srs"
        )
    return crs


def _with_crs(
    crs: Crs, ellipsoid: Ellipsoid | None, system: str | None, notes: CountedNotes
) -> Setting:
    """Take from the CRS what the user has not chosen, and warn where the two disagree."""
    name = f"the CRS {quoted(crs.name, 80)}"
    crs_ellipsoid = Ellipsoid(*crs.axes)
    taken = []
    if ellipsoid is None:
        taken.append(f"the ellipsoid {described(crs_ellipsoid)}")
    elif ellipsoid != crs_ellipsoid:
        notes.add(
            f"{name} has the ellipsoid {described(crs_ellipsoid)}, but {described(ellipsoid)} is used"
        )
    setting = Setting(ellipsoid or crs_ellipsoid, system or crs.system)
    chosen = system_of(setting.system)
    stated = system_of(crs.system)
    if system is None:
        taken.append(f"the system {crs.system}")
    elif chosen.west != stated.west or not are_alike(setting.ellipsoid, chosen, stated):
        notes.add(f"{name} has the system {crs.system}, but {system} is used")
    if taken:
        notes.inform(f"{' and '.join(taken)} {'are' if taken[1:] else 'is'} taken from {name}")
    return setting


def setting_of(
    feature: Feature, form: str | None, options: Options, notes: CountedNotes
) -> Setting:
    """The ellipsoid and the system of a feature.

    ``form`` is the name of a GIS format such as GeoJSON, whose positions are geodetic by default.
    It is None for a table of vertices.
    """
    values = _own_values(feature)
    ellipsoid = own_ellipsoid(values) or options.ellipsoid
    system = values.get("system") or options.system
    crs = _usable_crs(feature.crs, ellipsoid is not None, notes) if feature.crs else None
    if crs:
        setting = _with_crs(crs, ellipsoid, system, notes)
    else:
        usual = "geodetic" if form else "ellipsoidal"
        setting = Setting(ellipsoid or Ellipsoid.named("earth"), system or usual)
        if form and system is None:
            notes.inform(
                f"{form} is read as geodetic, on {described(setting.ellipsoid)}; see --system"
            )
    if form and (note := greenwich_note(form, setting.ellipsoid, system_of(setting.system))):
        notes.add(note)
    return setting
