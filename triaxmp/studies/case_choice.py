"""Choosing the cases of a study: those that are given, or drawn from ranges, or a subject's own set."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Sized
from contextlib import suppress
from itertools import islice
from random import Random
from typing import Any, NamedTuple

from triaxmp.errors import InputError, quoted
from triaxmp.files.vocabulary.column_names import recognise
from triaxmp.numeric.precision import whole_number
from triaxmp.numeric.types import Number
from triaxmp.problems.common.domains import Domain
from triaxmp.problems.common.sampling import Range, seeded
from triaxmp.studies.cases import Cases, Groups, Ranges
from triaxmp.studies.methods.method import Method
from triaxmp.studies.subjects.base import Subject

_SAMPLE_DIGITS = 15  # a random value can agree with a special one to this many digits
_MOST_HARD_POINTS = 120


def computed_digits(digits: int) -> int:
    """The digits of an input that is computed from drawn values: all that its format can hold."""
    return max(digits, _SAMPLE_DIGITS) + 2


def _names_for(key: Any, names: Sequence[str]) -> list[str]:
    """The coordinates that a key of ``ranges`` stands for: lat0 is beta0, and lat is both ends."""
    if key in names:
        return [key]
    meant = recognise(key) if isinstance(key, str) else None
    if meant is None or meant.unit:
        return []
    known = {name: recognise(name) for name in names}
    same = {name: own for name, own in known.items() if own and own.quantity == meant.quantity}
    return [name for name, own in same.items() if meant.end in ("", own.end)]


def _ends_by_name(domain: Domain, given: Any) -> dict[str, tuple[Any, Any]]:
    """The two ends of the range of each coordinate."""
    names = domain.names
    with suppress(TypeError, ValueError):
        if given is not None and not isinstance(given, Mapping):
            given = dict(zip(names, given, strict=True))
        meant = {key: _names_for(key, names) for key in given or ()}
        ends: dict[str, Any] = {name: domain.usual_range(name) for name in names}
        ends |= {name: given[key] for key, own in meant.items() for name in own}
        if all(meant.values()):
            return {name: (low, high) for name, (low, high) in ends.items()}
    wanted = f"a lowest and a highest value for each of {', '.join(map(domain.shown_name, names))}"
    raise InputError(f"ranges = {quoted(given)}: give {wanted}")


class Sampler:
    """Draws points of a domain within some ranges, to within ``digits`` digits of special values."""

    def __init__(self, domain: Domain, given: Ranges | None, digits: int) -> None:
        self.domain = domain
        self.digits = digits
        self.ranges = [domain.range_of(*item) for item in _ends_by_name(domain, given).items()]
        for name, own in zip(domain.names, self.ranges, strict=True):
            if own.low > own.high:
                shown = domain.shown_name(name)
                raise InputError(f"the range of {shown} is reversed: give its lower limit first")

    def range_at(self, coordinate: int, point: Sequence[Number]) -> Range:
        """A coordinate's range, with the special values that the earlier coordinates give it."""
        return self.ranges[coordinate].with_special(self.domain.related_values(coordinate, point))

    def points(self, random: Random) -> Iterator[list[Number]]:
        """An endless series of random points.

        Each coordinate lies anywhere, or on or near a special value.
        """
        while True:
            point: list[Number] = []
            for coordinate in range(len(self.ranges)):
                point.append(self.range_at(coordinate, point).draw(random, self.digits))
            yield point

    def _within(self, random: Random, point: Sequence[Number]) -> list[Number]:
        """A hard point, whose values outside the ranges are drawn again."""
        pairs = zip(self.ranges, point, strict=True)
        return [value if own.holds(value) else own.anywhere(random) for own, value in pairs]

    def with_hard_points(
        self, random: Random, others: Iterator[list[Number]]
    ) -> Iterator[list[Number]]:
        """The domain's hard points alternating with the ``others``, and after those the ``others`` alone."""
        for point in islice(self.domain.hard_points(random), _MOST_HARD_POINTS):
            yield self._within(random, point)
            yield next(others)
        yield from others

    def case_at(self, point: Sequence[Number]) -> Sequence[Number]:
        return self.domain.case_at(point, computed_digits(self.digits))


class CaseChoice(NamedTuple):
    """The arguments of a study that choose its cases."""

    cases: Iterable[Any] | None = None
    groups: Groups | None = None
    sample: int | None = None
    ranges: Ranges | None = None
    seed: int = 0

    def chosen(self, subject: Subject, method: Method) -> Cases:
        """The cases that are given, or else the subject's own set, or else a sample of the ranges."""
        cases = self.cases
        if cases is not None:
            if not isinstance(cases, Iterable) or isinstance(cases, str):
                raise InputError(f"cases = {quoted(cases)}: must be a list of cases")
            return Cases(cases, len(cases) if isinstance(cases, Sized) else None, "as given")
        if self.ranges is None and (own := subject.own_cases(method, self.groups, self.sample)):
            return own
        sample = subject.usual_sample if self.sample is None else self.sample
        count = whole_number(sample, "sample", 1, 10**9)
        sampler = Sampler(subject.domain(method), self.ranges, _SAMPLE_DIGITS)
        random = seeded(self.seed)
        points = sampler.with_hard_points(random, sampler.points(random))
        drawn = (sampler.case_at(next(points)) for _ in range(count))
        origin = "hard and random ones" if sampler.domain.has_hard_points else "drawn"
        if self.ranges is not None:
            origin += " from the ranges"
        return Cases(drawn, count, f"{count:,} {origin} (seed {self.seed})")
