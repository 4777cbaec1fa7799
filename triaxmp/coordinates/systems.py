"""Coordinate systems: parsing a name such as "geodetic+west+360", and applying its modifiers exactly.

The solvers know few modifiers. They work in a *frame*, which is a base system with or without
``+x-pole``. In a frame the longitude is called λ, and runs east from the major axis. Azimuths there
are *true* ones: the angle from north itself, and never the half angle of ``+half-angle``.
``System`` converts the user's angles to the frame, and the results back.
"""

import re
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

from gmpy2 import mpfr, mpq

from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import InputError, quoted
from triaxmp.numeric.angles import wrapped
from triaxmp.numeric.exact import exact, hemisphere
from triaxmp.numeric.notation import Notation, exact_text
from triaxmp.numeric.precision import goal_bits, nearest_integer, to_rational, working
from triaxmp.numeric.types import Number, Value
from triaxmp.records import Kind, replace_fields

SYSTEMS = ("ellipsoidal", "geodetic", "geocentric", "parametric")
X_POLE = "+x-pole"
# Latitude and longitude, exact and in degrees.
LatLon: TypeAlias = tuple[Number, Number]

_ALIASES = {"planetocentric": "geocentric", "planetographic": "geodetic"}
_MODIFIERS = "+west, +east, +360, +lon0=DEG, +x-pole, +normal and +half-angle"
_ONLY_FOR = {"x-pole": SYSTEMS[1:], "normal": SYSTEMS[2:], "half-angle": SYSTEMS[:1]}
# A plus may also be the sign of lon0's value or of its exponent.
_MODIFIER_SEPARATOR = re.compile(r"(?<!=)(?<![0-9.]e)\+|\+(?=\s*+(?:[a-z]|360\s*+(?:\+|$)))")
_DEGREE_BITS = 24  # beyond the goal, for the whole degrees and for rounding


class System(NamedTuple):
    """A base system with its modifiers. ``from_zero`` is ``+360``, and ``lon0`` is in degrees."""

    base: str
    x_pole: bool = False
    normal: bool = False
    west: bool = False
    from_zero: bool = False
    lon0: Number = mpq(0)
    half_angle: bool = False

    def __str__(self) -> str:
        parts = {"+normal": self.normal, "+west": self.west, "+360": self.from_zero}
        parts |= {f"+lon0={exact_text(self.lon0)}": self.lon0, "+half-angle": self.half_angle}
        return self.frame + "".join(part for part, is_there in parts.items() if is_there)

    @property
    def frame(self) -> str:
        """The name of the frame that the solvers work in."""
        return self.base + X_POLE if self.x_pole else self.base

    @property
    def plain(self) -> "System":
        """This system without the modifiers that only change how angles are written."""
        return System(self.base, self.x_pole, self.normal)

    @property
    def renames(self) -> bool:
        """Whether longitudes or azimuths are written differently here than in the frame."""
        return self.west or self.from_zero or self.half_angle or bool(self.lon0)

    def is_symmetric(self, ellipsoid: Ellipsoid) -> bool:
        """Whether the ellipsoid is one of revolution about this system's pole."""
        ax2, ay2, b2 = ellipsoid.squares
        return bool(ay2 == (b2 if self.x_pole else ax2))

    def longitude(self, value: Value, name: str) -> Number:
        """The exact longitude, positive in this system's direction. An E or a W always means east or west."""
        lon = exact(value, name, "longitude")
        return -lon if self.west and isinstance(value, str) and hemisphere(value) else lon

    def point(self, lat: Value, lon: Value, names: tuple[str, str]) -> tuple[Number, Number]:
        """The exact latitude and λ."""
        return exact(lat, names[0], "latitude"), self.lam_of(self.longitude(lon, names[1]))

    def start(
        self, ellipsoid: Ellipsoid, beta0: Value, lam0: Value, alpha0: Value
    ) -> tuple[Number, Number, Number]:
        """The exact latitude, λ and true azimuth at which a geodesic starts."""
        lat, lam = self.point(beta0, lam0, ("beta0", "lam0"))
        return lat, lam, self.true_azimuth(ellipsoid, lat, lam, exact(alpha0, "alpha0", "azimuth"))

    def lam_of(self, lon: Number) -> Number:
        """The frame's λ for a longitude of this system."""
        return self.lon0 - lon if self.west else lon - self.lon0 if self.lon0 else lon

    def lon_of(self, lam: Number) -> Number:
        """This system's longitude for a λ of the frame."""
        return self.lon0 - lam if self.west else self.lon0 + lam

    def uses_half_angle(self, ellipsoid: Ellipsoid, lat: Number, lam: Number) -> bool:
        """Whether the azimuth at this point is a half angle: it is an umbilic, and ``+half-angle`` is set."""
        if not self.half_angle or ellipsoid.oblate or ellipsoid.prolate:
            return False
        return bool(abs(lat) == 90 and lam % 180 == 0)

    def true_azimuth(
        self, ellipsoid: Ellipsoid, lat: Number, lam: Number, azimuth: Number
    ) -> Number:
        """The true angle that an azimuth of this system stands for, with the same whole turns."""
        if not self.uses_half_angle(ellipsoid, lat, lam):
            return azimuth
        return wrapped(2 * azimuth - (180 if lat > 0 else 0)) + azimuth - wrapped(azimuth)

    def own_azimuth(
        self, ellipsoid: Ellipsoid, lat: Number, lam: Number, true: Number, side: int | None = None
    ) -> Number:
        """This system's azimuth for a true one. They differ only where ``uses_half_angle`` holds.

        The half angle is the limit of the azimuth along the geodesic as it leaves the umbilic. It
        jumps where the direction crosses the plane y = 0. So if ``true`` was rounded, give
        ``side``: the exact sign of the direction's y component.
        """
        if not self.uses_half_angle(ellipsoid, lat, lam):
            return true
        offset = 180 if lat > 0 else 0
        is_front = lam % 360 == 0
        twice = wrapped(true + offset)  # 0 or 180 along the plane y = 0
        if side == 0:  # exactly along it, whatever the rounding says
            twice = wrapped(180 * mpq(nearest_integer(twice / 180)))
        elif side is not None:  # count from the middle of that side, so rounding cannot cross 180
            middle = wrapped(90 * (side if is_front else -side) + offset)
            twice = middle + wrapped(twice - middle)
        if twice == 180 and not side:  # along the arc, on which λ is from 0 to 180
            return mpq(90 if is_front else -90)
        return wrapped(twice / 2 + offset)

    def notation(self, digits: int, scale2: Number) -> Notation:
        return Notation(digits, scale2, 360 if self.from_zero else 180)


def with_exact_angles(record: Kind, top: int | None, **angles: Number) -> Kind:
    """A copy of a record with new values for some angles, which are given exactly.

    They are reduced to (-180, 180] if ``top`` is 180, to [0, 360) if it is 360, and not at all if
    it is None.
    """

    def rounded(angle: Number) -> Number:
        angle = angle if top is None else angle % 360 if top == 360 else wrapped(angle)
        with working(goal_bits(record.digits) + _DEGREE_BITS + int(abs(angle) // 360).bit_length()):
            value = mpfr(angle)
            return mpfr(top % 360) if top and value == (360 if top == 360 else -180) else value

    notation = replace(record.notation, top=top)
    return replace_fields(
        record, notation=notation, **{name: rounded(a) for name, a in angles.items()}
    )


def with_system_angles(record: Kind, system: System, lon: str = "", **azimuths: Number) -> Kind:
    """A solver's record with the modifiers of a system applied.

    ``lon`` is the name of the field that holds λ. ``azimuths`` are the exact azimuths in that
    system, by the names of their fields.
    """
    if not system.renames:
        return record
    angles = {lon: system.lon_of(to_rational(record.as_gmpy2()[lon]))} if lon else {}
    return with_exact_angles(record, 360 if system.from_zero else 180, **angles, **azimuths)


def _with_modifiers_parsed(base: str, parts: list[str]) -> System:
    offsets = [part.partition("=")[2] for part in parts if part.startswith("lon0=")]
    for part in parts:
        if part not in ("west", "east", "360", *_ONLY_FOR) and not part.startswith("lon0="):
            modifier = quoted(f"+{part}")
            raise InputError(
                f"the modifier {modifier} is not known; the modifiers are {_MODIFIERS}"
            )
        if base not in _ONLY_FOR.get(part, SYSTEMS):
            allowed = " or ".join(_ONLY_FOR[part])
            raise InputError(f"+{part} applies only to {allowed} coordinates, not to {base} ones")
    if {"west", "east"} <= set(parts):
        raise InputError("+west and +east contradict each other")
    system = System(base, *(name in parts for name in ("x-pole", "normal", "west", "360")))
    values = {system.longitude(text, "lon0") for text in offsets}
    if len(values) > 1:
        raise InputError("+lon0 is given twice, with different values")
    return system._replace(lon0=next(iter(values), mpq(0)), half_angle="half-angle" in parts)


@lru_cache(maxsize=256)
def _parsed(text: str) -> System:
    spelling = re.sub(r"\s*+=\s*+", "=", text.lower())
    # The USGS Gazetteer ends a system with the range of its longitudes.
    spelling, is_centred = re.subn(r"\s-180\s*+(?:-|to)\s*+180\s*+$", "", spelling)
    spelling = re.sub(r"\s0\s*+(?:-|to)\s*+360\s*+$", "+360", spelling)
    name, *parts = (part.strip() for part in _MODIFIER_SEPARATOR.split(spelling))
    if name not in (*SYSTEMS, *_ALIASES):
        known = ", ".join((*SYSTEMS, *_ALIASES))
        raise InputError(f"must be one of {known}, optionally with modifiers, as in geodetic+west")
    if name == "planetographic" and not {"west", "east"} & set(parts):
        raise InputError(
            "planetographic longitude is positive to the west on some bodies and to the east on others: "
            "add +west or +east"
        )
    if name in _ALIASES and not is_centred:
        parts.append("360")
    return _with_modifiers_parsed(_ALIASES.get(name, name), parts)


def system_of(system: Any) -> System:
    """The system that a name with its modifiers stands for.

    >>> print(system_of("Planetographic+west+lon0=14:56W"))
    geodetic+west+360+lon0=224/15
    """
    try:
        if type(system) is System:
            return system
        return _parsed(system if isinstance(system, str) else "")
    except InputError as error:
        raise InputError(f"system = {quoted(system, 80)}: {error}") from None


def checked_system(system: Any) -> str:
    """The canonical spelling of a system's name. An unknown name raises ``InputError``."""
    return str(system_of(system))
