"""The units that a table may be in, each with its exact size."""

import re
from collections.abc import Collection
from typing import Literal, NamedTuple

from gmpy2 import mpq

from triaxmp.numeric.types import Number

Kind = Literal["length", "angle"]


class Unit(NamedTuple):
    """A unit, whose ``size`` is in metres, in degrees or, with ``in_radians``, in radians."""

    name: str
    kind: Kind
    size: Number
    in_radians: bool = False


def _metric(prefix: str) -> str:
    return " ".join(prefix + stem for stem in ("metre", "metres", "meter", "meters"))


# The first spelling is the name.
_LENGTHS = {
    f"m {_metric('')}": "1",
    f"km kms {_metric('kilo')}": "1000",
    f"megametres {_metric('mega')}": "1000000",
    f"dm {_metric('deci')}": "1/10",
    f"cm {_metric('centi')}": "1/100",
    f"mm {_metric('milli')}": "1/1000",
    f"μm um micron microns {_metric('micro')}": "1/1000000",
    f"nanometres {_metric('nano')}": "1/1000000000",
    "inches inch": "254/10000",
    "ft foot feet": "3048/10000",
    "ftus usft": "1200/3937",
    "yd yds yard yards": "9144/10000",
    "fathoms fathom": "18288/10000",
    "mi mile miles": "1609344/1000",
    "nmi nm nmile nmiles": "1852",
    "au": "149597870700",
}
_DEGREES = {
    "deg degs degree degrees ° dd decdeg": "1",
    "dms sexagesimal": "1",
    "ddmm nmea": "1",
    "ddmmss": "1",
    "arcmin arcmins arcminute arcminutes": "1/60",
    "arcsec arcsecs arcsecond arcseconds": "1/3600",
    "mas milliarcsec milliarcseconds": "1/3600000",
    "microdegrees microdegree μdeg udeg": "1/1000000",
    "gon gons grad grads gradian gradians": "9/10",
    "turns turn revolutions": "360",
}
_RADIANS = {
    "rad rads radian radians": "1",
    "mrad milliradian milliradians": "1/1000",
    "μrad urad microradian microradians": "1/1000000",
}
_KINDS: list[Kind] = ["length", "angle", "angle"]
UNITS = {
    spelling: Unit(spellings.split()[0], kind, mpq(size), table is _RADIANS)
    for kind, table in zip(_KINDS, (_LENGTHS, _DEGREES, _RADIANS), strict=True)
    for spellings, size in table.items()
    for spelling in spellings.split()
}
METRE = UNITS["m"]
DEGREE = UNITS["deg"]
SEXAGESIMAL = UNITS["dms"]
USUAL = (METRE, DEGREE, SEXAGESIMAL)
# The packed notations, such as 4807.038 for 48°07.038′, and how many two-digit parts follow the degrees.
PACKED = {"ddmm": 1, "ddmmss": 2}
# Spellings with a second meaning, and how they are taken.
DOUBTFUL = {"nm": "nautical miles", "grad": "gon, 400 to a turn", "inch": "inches"}
KNOWN = "m, km, cm, mm, inches, ft, ftUS, yd, mi, nmi, au; deg, rad, mrad, gon, arcmin, arcsec"
# Units of measure that we do not convert. A table that is in one of them is refused.
_UNSUPPORTED = (
    "furlong chain link rod perch pole league cubit stadia stadion pace cable vara verst li parsec pc ly "
    "lightyear mil hour angstrom pixel px meile seemeile milla mille fuss pied pie м км"
).split()


def _is_unit_of_measure(cell: str, kinds: Collection[Kind | None]) -> bool:
    from difflib import get_close_matches

    said = re.findall(r"[^\W\d_]+|°", cell[:80].lower())
    known = [word for word, unit in UNITS.items() if unit.kind in kinds] + _UNSUPPORTED
    last = said[-1] if said else ""  # as in decimal degrees, or nautical miles
    is_misspelt = len(last) > 4 and bool(get_close_matches(last, known, 1, 0.8))
    return last in known or last.removesuffix("s") in _UNSUPPORTED or is_misspelt


def are_units_of_measure(cells: Collection[str], kinds: Collection[Kind | None]) -> bool:
    """Whether at least half of some different cells are units of these kinds, known to us or not.

    >>> are_units_of_measure({"km", "furlongs"}, {"length"}), are_units_of_measure({"Hr", "m"}, {"angle"})
    (True, False)
    """
    return 2 * sum(_is_unit_of_measure(cell, kinds) for cell in cells) >= len(cells)
