"""A survey of public libraries, which writes docs/survey.md: ``python -m benchmarks.survey``.

It needs the ``survey`` extra. Every error in it is found by a search on the library as it is.
"""

import logging
import math
import platform
import sys
import warnings
from collections.abc import Callable
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

import boule
import haversine
import pygeodesy
import pymap3d
import pymap3d.vincenty
import pyproj
import spiceypy
import vincenty
from geographiclib.geodesic import Geodesic
from geopy.distance import great_circle

import triaxmp as tx
from triaxmp.files.writers.tables import formatted
from triaxmp.numeric.notation import scientific
from triaxmp.studies.places import short_path

PAGE = Path(__file__).parents[1] / "docs" / "survey.md"
WGS84 = tx.Ellipsoid.named("wgs84")
PHOBOS = tx.Ellipsoid.named("phobos")
_SAME_ERROR = 0.5  # the share by which the math library's rounding may change an error of round-off
_FAR_FROM_THE_BEST = 10**4  # times the least possible round-off; beyond it a cancellation is named
_COMPILED = ("pyproj", "spiceypy")

HALF_A_CIRCUIT = {"s": (0, 20_004_000)}
NEAR_THE_GROUND = {"height": (-11_000, 10_000)}
UP_TO_GEOSTATIONARY = {"height": (-11_000, 35_786_000)}
NOT_ANTIPODAL = {"lat": (-89, 89), "lon0": (0, 0), "lon1": (-170, 170)}
ROUND_PHOBOS = {"height": (0, 100_000)}

_PROJ_GEOD = pyproj.Geod(ellps="WGS84")
_PROJ_CARTESIAN = pyproj.Transformer.from_pipeline("+proj=cart +ellps=WGS84")
_TRIAXIAL = pygeodesy.Triaxial(13_000, 11_400, 9_100)
_TRIAXIAL3 = pygeodesy.Triaxial3(13_000, 11_400, 9_100)


def vdist(lat0: float, lon0: float, lat1: float, lon1: float) -> Any:
    return pymap3d.vincenty.vdist(lat0, lon0, lat1, lon1)[0]


def vincenty_metres(lat0: float, lon0: float, lat1: float, lon1: float) -> Any:
    return 1000 * vincenty.vincenty((lat0, lon0), (lat1, lon1))


def haversine_metres(lat0: float, lon0: float, lat1: float, lon1: float) -> Any:
    return haversine.haversine((lat0, lon0), (lat1, lon1), unit=haversine.Unit.METERS)


def great_circle_metres(lat0: float, lon0: float, lat1: float, lon1: float) -> Any:
    return great_circle((lat0, lon0), (lat1, lon1)).meters


def boule_geodetic(x: float, y: float, z: float) -> Any:
    lon, lat, height = boule.WGS84.cartesian_to_geodetic((x, y, z))
    return lat, lon, height


def boule_cartesian(lat: float, lon: float, height: float) -> Any:
    return boule.WGS84.geodetic_to_cartesian((lon, lat, height))


def pygeodesy_cartesian(lat: float, lon: float, height: float) -> Any:
    point = _TRIAXIAL3.forwardLatLon(lat, lon, height=height, llk=pygeodesy.LLK.GEODETIC)
    return point.x, point.y, point.z


def _angles_of_normal(x: float, y: float, z: float) -> tuple[float, float]:
    """The geodetic latitude and longitude of a point on Phobos."""
    nx, ny, nz = x / 13_000**2, y / 11_400**2, z / 9_100**2
    return math.degrees(math.atan2(nz, math.hypot(nx, ny))), math.degrees(math.atan2(ny, nx))


def pygeodesy_geodetic(x: float, y: float, z: float) -> Any:
    foot = _TRIAXIAL.height4(x, y, z)
    return *_angles_of_normal(foot.x, foot.y, foot.z), foot.h


def proj_direct(lat0: float, lon0: float, azimuth0: float, s: float) -> Any:
    lon1, lat1, azimuth1 = _PROJ_GEOD.fwd(lon0, lat0, azimuth0, s, return_back_azimuth=False)
    return lat1, lon1, azimuth1


def proj_inverse(lat0: float, lon0: float, lat1: float, lon1: float) -> Any:
    return _PROJ_GEOD.inv(lon0, lat0, lon1, lat1, return_back_azimuth=False)


def proj_geodetic(x: float, y: float, z: float) -> Any:
    lon, lat, height = _PROJ_CARTESIAN.transform(x, y, z, direction="INVERSE")
    return lat, lon, height


def spice_geodetic(x: float, y: float, z: float) -> Any:
    lon, lat, height = spiceypy.recgeo([x, y, z], 6378137.0, 1 / 298.257223563)
    return math.degrees(lat), math.degrees(lon), height


def spice_nearest(x: float, y: float, z: float) -> Any:
    foot, height = spiceypy.nearpt([x, y, z], 13_000.0, 11_400.0, 9_100.0)
    return *_angles_of_normal(*foot), height


class Entry(NamedTuple):
    """One function of a ``package``, which a ``method`` adapts. ``cases`` tells its ranges in words."""

    package: str
    function: str
    problem: str
    method: Callable[..., Any]
    cases: str = "all pairs"
    ranges: dict[str, Any] | None = None
    ellipsoid: tx.Ellipsoid = WGS84
    by_design: str = ""


def _sphere(radius: str) -> tx.Ellipsoid:
    return tx.Ellipsoid(radius, radius, radius)


def _conversion(package: str, function: str, method: Callable[..., Any]) -> list[Entry]:
    return [
        Entry(package, function, "from-cartesian", method, "heights to 10 km", NEAR_THE_GROUND),
        Entry(
            package, function, "from-cartesian", method, "heights to 35,786 km", UP_TO_GEOSTATIONARY
        ),
    ]


def _on_a_sphere(
    package: str, function: str, method: Callable[..., Any], radius: str
) -> list[Entry]:
    on_wgs84 = Entry(
        package, function, "inverse", method, by_design="it takes the Earth for a sphere"
    )
    return [
        on_wgs84,
        Entry(package, function, "inverse", method, "its own sphere", None, _sphere(radius)),
    ]


_SHORT = "half a circuit", HALF_A_CIRCUIT
_HIGH = "heights to 35,786 km", UP_TO_GEOSTATIONARY
_APART = "up to 170° apart", NOT_ANTIPODAL
_ON_PHOBOS = "Phobos, heights to 100 km", ROUND_PHOBOS, PHOBOS
ENTRIES = [
    Entry("geographiclib", "Direct", "direct", Geodesic.WGS84.Direct, *_SHORT),
    Entry("geographiclib", "Inverse", "inverse", Geodesic.WGS84.Inverse),
    *_conversion("pymap3d", "ecef2geodetic", pymap3d.ecef2geodetic),
    Entry("pymap3d", "geodetic2ecef", "to-cartesian", pymap3d.geodetic2ecef, *_HIGH),
    Entry("pymap3d", "vincenty.vdist", "inverse", vdist, *_APART),
    Entry(
        "vincenty", "vincenty", "inverse", vincenty_metres, *_APART, by_design="it rounds to 1 mm"
    ),
    *_on_a_sphere("haversine", "haversine", haversine_metres, "6371008.8"),
    *_on_a_sphere("geopy", "great_circle", great_circle_metres, "6371009"),
    *_conversion("boule", "cartesian_to_geodetic", boule_geodetic),
    Entry("boule", "geodetic_to_cartesian", "to-cartesian", boule_cartesian, *_HIGH),
    Entry("pygeodesy", "Triaxial3.forwardLatLon", "to-cartesian", pygeodesy_cartesian, *_ON_PHOBOS),
    Entry("pygeodesy", "Triaxial.height4", "from-cartesian", pygeodesy_geodetic, *_ON_PHOBOS),
    Entry("pyproj", "Geod.fwd", "direct", proj_direct, *_SHORT),
    Entry("pyproj", "Geod.inv", "inverse", proj_inverse),
    *_conversion("pyproj", "+proj=cart, inverse", proj_geodetic),
    Entry("spiceypy", "recgeo", "from-cartesian", spice_geodetic, *_HIGH),
    Entry("spiceypy", "nearpt", "from-cartesian", spice_nearest, *_ON_PHOBOS),
]


def _where(entry: Entry, case: Any) -> str:
    """A case to nine digits. That of a conversion is shown as latitude, longitude and height."""
    if entry.problem == "from-cartesian":
        case = tx.from_cartesian(entry.ellipsoid, *case, system="geodetic")
    return ", ".join(f"{float(value):.9g}" for value in case)


def _line(line: Any) -> str:
    return f"{short_path(line.file)}:{line.line}"


def _causes(entry: Entry, found: tx.studies.WorstCase) -> list[str]:
    """The truncation and the round-off of the worst case, and the line or the cause."""
    options: dict[str, Any] = {"ellipsoid": entry.ellipsoid, "system": "geodetic"}
    if entry.package in _COMPILED:
        return ["", "", "compiled, so not looked into"]
    why = tx.studies.explain(entry.problem, entry.method, found.largest_case, **options)
    assert found.largest_error
    if why.doubt or abs(why.error / found.largest_error - 1) > _SAME_ERROR:
        return [
            "",
            "",
            "the math library's own rounding; with a correctly rounded one it is "
            + scientific(why.error, 2),
        ]
    if why.truncation <= why.round_off:
        cause = f"round-off, most at {_line(why.lines[0])}"
        cancelling = max(why.lines, key=lambda line: line.bits_cancelled)
        is_far = why.best_possible and why.round_off > _FAR_FROM_THE_BEST * why.best_possible
        if is_far and cancelling.bits_cancelled:
            cause += f"; {cancelling.bits_cancelled} bits cancel at {_line(cancelling)}"
    elif entry.by_design:
        cause = f"by design: {entry.by_design}"
    elif why.exit:
        cause = f"truncation, by the test at {_line(why.exit)}"
    else:
        cause = "truncation, by its formula or constants"
    return [scientific(why.truncation, 2), scientific(why.round_off, 2), cause]


def _row(entry: Entry) -> tuple[list[str], str]:
    """The row of an entry, and a note if it failed anywhere."""
    options: dict[str, Any] = {"ellipsoid": entry.ellipsoid, "system": "geodetic"}
    found = tx.studies.worst_case(
        entry.problem, entry.method, "native", ranges=entry.ranges, **options
    )
    name = f"{entry.package} {metadata.version(entry.package)}"
    (best,) = tx.sweep(
        entry.problem, methods=entry.method, cases=[found.largest_case or ()], **options
    )
    cells = [scientific(error, 2) for error in (best.error, best.best_possible)]
    row = [name, entry.function, entry.cases, *cells, _where(entry, found.largest_case)]
    note = ""
    if found.failures:
        count = f"{found.failures:,} of the {found.trials:,} trials ({entry.cases})"
        cause = found.failure.partition(" at ")[0]
        note = f"- {name}, `{entry.function}`, gave no answer in {count}, first at {_where(entry, found.case)}: {cause}."
    return [*row, *_causes(entry, found)], note


_INTRODUCTION = """# A survey of public libraries

This page shows what [the precision studies](sweeps.md) find in some widely used geodetic libraries. `python -m benchmarks.survey` writes it, and needs the `survey` extra. This run was on {platform}, with Python {python}.

Each function ran as it is, in ordinary doubles, in [a search](sweeps.md#where-a-search-and-a-map) of 5,000 trials for its largest error. The angles are geodetic,
and the ellipsoid is WGS84 unless the row names another body. All errors are in metres. On the Earth, an error of a few nanometres is as small as doubles allow.

- "Error" is [the miss](check.md#what-is-measured) of the worst case that the search found. The true maximum may be larger.
- "Best" is the miss that remains if the true answer to that case is rounded to doubles.
- "Where" lists the inputs of that case. A Cartesian point is shown as its latitude, longitude and height.
- "Truncation", "Round-off" and "Cause" come from running that case in [a copy of the library's source](unmodified-code.md). A cause is given only if the copy has the same error as the library itself.

The cases stay within the range that each library documents. Vincenty's method is known to fail for nearly antipodal points, so those
are left out. The conversions do not document a greatest height, so they have one row for points near the ground, and one
for heights up to the geostationary orbit.
"""
_COLUMNS = [
    "Library",
    "Function",
    "Cases",
    "Error",
    "Best",
    "Where",
    "Truncation",
    "Round-off",
    "Cause",
]


def main() -> int:
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore", RuntimeWarning)
    rows, notes = zip(*map(_row, ENTRIES), strict=True)
    where = {
        "platform": f"{platform.system()} {platform.machine()}",
        "python": platform.python_version(),
    }
    lines = [_INTRODUCTION.format(**where), *formatted(_COLUMNS, rows, "markdown")]
    if any(notes):
        lines += ["", *filter(None, notes)]
    PAGE.write_text("\n".join(lines) + "\n", "utf-8")
    return 0


if __name__ == "__main__":
    sys.exit(main())
