"""The ellipsoid and the kind of angles of a coordinate reference system (CRS).

WGS 84 is built in. Any other CRS is looked up with pyproj.
"""

import re
from functools import lru_cache
from typing import Any, NamedTuple

from triaxmp.catalog.named import entries
from triaxmp.errors import InputError, quoted
from triaxmp.numeric.exact import exact
from triaxmp.numeric.types import Number

_WGS84 = re.compile(
    r"(?i)(?:urn:(?:x-)?ogc:def:crs:|https?://www\.opengis\.net/def/crs/)?"
    r"(?:OGC[:/](?:[0-9.]*[:/])?CRS84h?|CRS:84|EPSG[:/](?:[0-9.]*[:/])?(?:4326|4979))"
)


class UnknownCrs(InputError):
    """A reference system cannot be looked up."""


class Crs(NamedTuple):
    """A CRS, with its exact semi-axes in metres and the name of its system of latitude and longitude.

    ``other_positions`` is empty if its coordinates are those angles in degrees. Otherwise it says
    what they are, such as "projected".
    """

    name: str
    axes: tuple[Number, Number, Number]
    system: str
    other_positions: str = ""


def is_crs(body: Any) -> bool:
    """Whether a value is meant as a reference system: a code, a URN, WKT, a PROJ string or pyproj's own."""
    if isinstance(body, str):
        return bool(re.search(r"[:\[{]|\+(?:proj|init)=", body))
    return hasattr(body, "to_json") and hasattr(body, "ellipsoid")


def _metres(length: Any) -> Number:
    """A length from PROJJSON, in exact metres. Each number counts as the decimal that it prints as."""
    if not isinstance(length, dict):
        return exact(length, "a semi-axis")
    unit = length["unit"]
    factor = unit["conversion_factor"] if isinstance(unit, dict) else 1
    return exact(length["value"], "a semi-axis") * exact(factor, "a unit")


def _axes(ellipsoid: dict[str, Any]) -> tuple[Number, Number, Number]:
    major = _metres(ellipsoid.get("radius") or ellipsoid["semi_major_axis"])
    if "semi_minor_axis" in ellipsoid:
        return major, major, _metres(ellipsoid["semi_minor_axis"])
    inverse_flattening = exact(ellipsoid.get("inverse_flattening", 0), "1/f")
    return major, major, major - major / inverse_flattening if inverse_flattening else major


def _other_positions(crs: Any) -> str:
    if crs.is_projected:
        return "projected"
    if crs.is_geocentric:
        return "Cartesian"
    if crs.is_derived:
        return "rotated"
    unit = crs.axis_info[0].unit_name
    return "" if unit.lower().startswith("degree") else f"in the unit {quoted(unit)}"


@lru_cache(maxsize=64)
def _look_up(text: str) -> Crs:
    if _WGS84.fullmatch(text):
        return Crs("WGS 84", entries()["wgs84"].axes, "geodetic")
    shown = f"the CRS {quoted(text, 80)}"
    try:
        import pyproj
    except ImportError:
        raise UnknownCrs(f'{shown} needs pyproj: pip install "triaxmp[crs]"') from None
    try:
        crs = pyproj.CRS.from_user_input(text)
    except (pyproj.exceptions.CRSError, ValueError):
        raise UnknownCrs(f"{shown} is not known to pyproj") from None
    while crs.is_bound or crs.is_compound:  # with a shift of the datum, or with heights
        crs = crs.source_crs if crs.is_bound else crs.sub_crs_list[0]
    if crs.ellipsoid is None or crs.geodetic_crs is None:
        raise UnknownCrs(f"{shown} has no ellipsoid")
    angles = crs.geodetic_crs.coordinate_system.to_json_dict()
    # The IAU's systems on a sphere give their kind of latitude only by name. It matters on the true shape.
    is_centric = angles["subtype"] == "spherical" or "Ocentric" in crs.geodetic_crs.name
    system = "geocentric" if is_centric else "geodetic"
    if any(axis["direction"] == "west" for axis in angles["axis"]):
        system += "+west"
    return Crs(crs.name, _axes(crs.ellipsoid.to_json_dict()), system, _other_positions(crs))


def crs_text(value: Any) -> str:
    """A CRS as text. A pyproj object gives PROJJSON, because its WKT would replace b by a rounded 1/f."""
    return str(value.to_json() if hasattr(value, "to_json") else value).strip()


def crs_of(value: Any) -> Crs:
    """The reference system that a text or an object of pyproj names. Raises ``UnknownCrs``."""
    return _look_up(crs_text(value))
