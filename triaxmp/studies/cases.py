"""The cases of a study: checked, taken from the paper, or drawn from ranges."""

from collections.abc import Iterable, Mapping, Sequence, Sized
from contextlib import suppress
from fractions import Fraction
from random import Random
from typing import Any, NamedTuple

import gmpy2
from gmpy2 import mpq

import triaxmp.paper as paper
from triaxmp.coordinates.surface import ellipsoidal_place, place_in_degrees, shape_of
from triaxmp.coordinates.systems import system_of
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import InputError, counted, quoted
from triaxmp.numeric.angles import sin_cos, to_degrees
from triaxmp.numeric.exact import exact
from triaxmp.numeric.notation import decimal_exponent, exact_text, scientific
from triaxmp.numeric.precision import to_rational, whole_number, working
from triaxmp.numeric.types import Number, Value
from triaxmp.paper.testsets import TestGeodesic, TestPoint, subgroup_sizes
from triaxmp.studies.measurements import EARTH
from triaxmp.studies.methods.choosing import Method

NAMES = {"conversion": ("beta", "lam"), "geodesic": ("beta0", "lam0", "alpha0", "s")}
Ranges = Sequence[tuple[Value, Value]] | Mapping[str, tuple[Value, Value]]

_FORMULA_SAMPLE = 1000


class Case(NamedTuple):
    """A case on an ellipsoid of its own: β and λ, or β0, λ0, α0 and s."""

    ellipsoid: Ellipsoid
    values: Sequence[Value]


def names_of(method: Method) -> Sequence[str]:
    """The names of the values in a method's case."""
    return NAMES.get(method.kind) or [parameter.name for parameter in method.parameters()]


def checked_case(ellipsoid: Ellipsoid, kind: str, case: Any) -> list[str]:
    """The exact values of a case, as text. That of a formula may be a bare number."""
    is_listed = hasattr(case, "__len__") and not isinstance(case, str | Mapping)
    if kind == "formula":
        return [str(exact(value, "case")) for value in (case if is_listed else [case])]
    names = NAMES[kind]
    if isinstance(case, TestPoint | TestGeodesic):
        case = case[-len(names) :]
    if not is_listed or len(case) != len(names):
        wanted = f"{counted(len(names), 'value')}: {', '.join(names)}"
        raise InputError(f"case = {quoted(case)}: must be {wanted}")
    values = [exact(case[0], names[0], "latitude"), exact(case[1], names[1], "longitude")]
    if kind == "geodesic":
        values += [exact(case[2], "alpha0", "azimuth"), ellipsoid.distance(case[3])]
    return list(map(str, values))


def check_fit(method: Method, case: Sequence[str]) -> None:
    """A formula must take as many arguments as its case has values."""
    if method.kind == "formula" and not method.takes(len(case)):
        shown, names = quoted(case_text(case)), ", ".join(names_of(method))
        raise InputError(f"case = {shown}: {method.name} takes the values {names}")


def as_fractions(case: Iterable[Any]) -> tuple[Fraction, ...]:
    return tuple(Fraction(int(v.numerator), int(v.denominator)) for v in map(mpq, case))


def _number_text(value: Number, digits: int | None) -> str:
    """A decimal with six or more leading zeros gets an exponent."""
    text = exact_text(value)
    if "/" not in text and "e" not in text and text.lstrip("-").startswith("0.000000"):
        text = scientific(value, len(text.lstrip("-0.")))
    return scientific(value, digits) if digits and len(text) > digits + 2 else text


def case_text(case: Any, digits: int | None = None) -> str:
    """A case as the command line takes it: exact, unless a value has more than ``digits`` digits."""
    if isinstance(case, Case):
        return f"{case_text(case.values, digits)} on {case.ellipsoid}"
    return " ".join(_number_text(mpq(value), digits) for value in case)


def in_ellipsoidal(ellipsoid: Ellipsoid, system: str, case: list[str], bits: int) -> list[str]:
    """A checked case in the paper's coordinates, to a number of bits."""
    own = system_of(system)
    lat, lon, *rest = map(mpq, case)
    lon = own.lam_of(lon)
    if own.base == "ellipsoidal":
        turn = (own.true_azimuth(ellipsoid, lat, lon, azimuth) for azimuth in rest[:1])
        return [*map(str, (lat, lon, *turn)), *case[3:]]
    shape = shape_of(ellipsoid, bits)
    with working(bits):
        given = place_in_degrees(shape, own.frame, lat, lon)
        sines, place = ellipsoidal_place(shape, given.position)
        turns = [place.azimuth(given.heading(*sin_cos(azimuth))) for azimuth in rest[:1]]
        pairs = [sines[:2], sines[2:], *turns]
        return [*(str(to_rational(to_degrees(*pair))) for pair in pairs), *case[3:]]


def rough_size(ellipsoid: Ellipsoid) -> Number:
    """ax as a short decimal."""
    return exact(scientific(ellipsoid.axes(8)[0], 4), "ax")


def seeded(seed: Any, stream: object = "") -> Random:
    """A seeded generator. Use only its ``random()``, whose sequence Python promises to keep."""
    return Random(f"{whole_number(seed, 'seed', 0, 2**64)} {stream}")


def one_of(random: Random, choices: Sequence[Any]) -> Any:
    return choices[int(random.random() * len(choices))]


def small_offset(random: Random, size: Number, decades: int) -> Number:
    """A short decimal of either sign below ``size``. Each of so many powers of ten is as likely."""
    place = decimal_exponent(size) - 4 - int(random.random() * decades)
    return one_of(random, (1, -1)) * round(10 ** (3 + random.random())) * mpq(10) ** place


class Range(NamedTuple):
    """The exact ends of one value, and the places between them where trouble is likely."""

    low: Number
    high: Number
    special: list[Number]

    def anywhere(self, random: Random) -> Number:
        """A short decimal, evenly spread."""
        if self.low == self.high:
            return self.low
        grid = mpq(10) ** (decimal_exponent(self.high - self.low) - 6)
        return self.low + grid * int(random.random() * int((self.high - self.low) / grid))

    def beside(self, random: Random, value: Number, size: Number, decades: int) -> Number:
        """A little way from a value, on a side that is within the range."""
        offset = small_offset(random, size, decades)
        sides = value + offset, value - offset
        return next((side for side in sides if self.low <= side <= self.high), value)

    def draw(self, random: Random, digits: int) -> Number:
        """Anywhere, on a special place, or beside one by as little as so many digits can tell."""
        chance, span = random.random(), self.high - self.low
        if chance < 0.3 or not span:
            return self.anywhere(random)
        place = one_of(random, self.special)
        if chance < 0.4:
            return place
        beyond = decimal_exponent(span) - decimal_exponent(place) if place else 0
        return self.beside(random, place, 10 * span, digits + 2 + max(0, beyond))


def _ends_by_name(names: Sequence[str], given: Any, usual: dict[str, Any]) -> list[Any]:
    """The two ends of the range of each name."""
    with suppress(TypeError, ValueError, KeyError):
        if given is not None and not isinstance(given, Mapping):
            given = dict(zip(names, given, strict=True))
        every = usual | dict(given or {})
        if set(given or ()) <= set(names):
            return [(low, high) for low, high in (every[name] for name in names)]
    wanted = f"a lowest and a highest value for each of {', '.join(names)}"
    raise InputError(f"ranges = {quoted(given)}: give {wanted}")


def ranges_of(method: Method, ellipsoid: Ellipsoid, given: Ranges | None) -> list[Range]:
    """A range for each value of a case. The default is the first octant, or all short geodesics."""
    names, kind = names_of(method), method.kind
    usual: dict[str, Any] = {"beta": (0, 90), "lam": (0, 90), "beta0": (-90, 90)}
    usual |= {"lam0": (-180, 180), "alpha0": (-180, 180), "s": (0, 3 * rough_size(ellipsoid))}
    ends = _ends_by_name(names, given, {} if kind == "formula" else usual)
    lows, highs = ([end[side] for end in ends] for side in (0, 1))
    found = []
    exact_ends = (map(mpq, checked_case(ellipsoid, kind, side)) for side in (lows, highs))
    for name, low, high in zip(names, *exact_ends, strict=True):
        if low > high:
            raise InputError(f"ranges: that of {name} must give its lowest value first")
        # The multiples of 90° are the principal planes, which meet in the axes and hold the umbilics.
        inner: Iterable[int] = () if name == "s" else range(-360, 361, 90)
        if kind == "formula":
            inner = (0, 1, -1)
        special = {low, high, *(mpq(place) for place in inner if low < place < high)}
        found.append(Range(low, high, sorted(special)))
    return found


class Cases(NamedTuple):
    """Cases that come one at a time, with their count if it is known, and their origin in words."""

    values: Iterable[Any]
    total: int | None
    origin: str


def chosen_cases(
    method: Method,
    ellipsoid: Ellipsoid,
    cases: Iterable[Any] | None,
    groups: Sequence[int | str] | int | str | None,
    sample: int | None,
    ranges: Ranges | None,
    seed: int,
) -> Cases:
    """The cases that are given, or else a sample of some ranges, or else the paper's."""
    if cases is not None:
        if not isinstance(cases, Iterable) or isinstance(cases, str):
            raise InputError(f"cases = {quoted(cases)}: must be a list of cases")
        return Cases(cases, len(cases) if isinstance(cases, Sized) else None, "as given")
    if ranges is not None:
        count = _FORMULA_SAMPLE if sample is None else whole_number(sample, "sample", 1, 10**9)
        own, random = ranges_of(method, ellipsoid, ranges), seeded(seed)
        drawn = ([one.draw(random, 15) for one in own] for _ in range(count))
        return Cases(drawn, count, f"{count:,} drawn from the ranges with the seed {seed}")
    if method.kind == "formula":
        names = ", ".join(names_of(method))
        raise InputError(f"a formula needs cases or ranges (--input or --range), for {names}")
    listed: Any = [groups] if isinstance(groups, str | int) else groups
    if method.kind == "conversion":
        points = list(paper.points(listed, sample))
        return Cases(points, len(points), "points of Table 1")
    return _paper_geodesics(ellipsoid, listed or ["E"], 3 if sample is None else sample)


def _paper_geodesics(ellipsoid: Ellipsoid, groups: Sequence[str], sample: int) -> Cases:
    with working(53):
        scale = to_rational(gmpy2.sqrt(ellipsoid.squares[0] / EARTH.squares[0]))
    scaled = ((*case[2:5], scale * case.s) for case in paper.geodesics(groups, sample))
    origin = f"a sample of {sample:,} from group {', '.join(map(str, groups))}"
    if scale != 1:
        origin += ", scaled by ax"
    return Cases(scaled, sum(subgroup_sizes(groups, sample).values()), origin)
