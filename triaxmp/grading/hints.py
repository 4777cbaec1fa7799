"""Finding out whether answers with large errors would be right under other conventions."""

import math
import time
from collections.abc import Iterator, Sequence
from itertools import product, takewhile
from typing import NamedTuple

from triaxmp.coordinates.systems import SYSTEMS, system_of
from triaxmp.ellipsoid import Ellipsoid, bodies
from triaxmp.errors import InputError
from triaxmp.geodesic.direct.growth import growth_on
from triaxmp.grading.misses import Answer, grade

_TRIAL_DIGITS = 30  # enough to tell a fit from a failure
_MOST_SECONDS = 4  # for all trials together
# A trial cannot be interrupted, so one that could take long is left out.
_MOST_UNSTABLE_BITS = 300  # the most guard bits that a line may need for its instability
_MOST_RADII = 10  # the longest line that is tried on a body of the catalog, in units of ax
_GAIN = 3  # other conventions must give this many more correct digits
_CATALOG_DIGITS = 6  # a body of the catalog must give this many; fewer could be by chance
_COMMON_ELLIPSOIDS = {
    "GeographicLib's Earth, --axes 6378172 6378102 6356752": Ellipsoid.named("earth-geographiclib"),
    "WGS84, --body wgs84": Ellipsoid.named("wgs84"),
    "the paper's Earth, --body earth": Ellipsoid.named("earth"),
    "the axes √2, 1, 1/√2 of Geod3Test, --squares 2 1 1/2": Ellipsoid.from_squares(2, 1, "1/2"),
}
_CATALOG = {
    f"{name.title()}, --body {name}": body.ellipsoid
    for name, body in bodies().items()
    if body.ellipsoid not in _COMMON_ELLIPSOIDS.values()
}
_REVERSED_AZIMUTH = {"alpha1": "back_alpha1", "back_alpha1": "alpha1"}


class Graded(NamedTuple):
    digits: float
    answer: Answer


class _Change(NamedTuple):
    """Other conventions to try on an answer. None or False leaves a convention as it is.

    ``turned`` swaps a forward and a back azimuth at the end, and ``sense`` swaps east and west longitudes.
    """

    ellipsoid: str | None
    system: str | None
    half_angle: bool
    turned: bool
    sense: bool

    def _system_for(self, answer: Answer) -> str:
        system = system_of(self.system or answer.system)
        return str(system._replace(west=system.west != self.sense))

    def on(self, answer: Answer) -> Answer:
        if self.ellipsoid:
            squares = (_COMMON_ELLIPSOIDS | _CATALOG)[self.ellipsoid].squares
            answer = answer._replace(squares=list(map(str, squares)))
        names = _REVERSED_AZIMUTH if self.turned else {}
        values = {names.get(name, name): text for name, text in answer.values.items()}
        system = self._system_for(answer)
        half_angle = answer.half_angle != self.half_angle
        return answer._replace(system=system, half_angle=half_angle, values=values)

    def described(self, answer: Answer) -> Iterator[str]:
        if self.ellipsoid:
            yield self.ellipsoid
        what = [f"the {self.system} system"] if self.system else []
        if self.sense:
            what.append("longitudes in the other sense")
        if what:
            yield f"{' and '.join(what)}, --system {self._system_for(answer)}"
        if self.half_angle:
            yield (
                "true angles at umbilics, without --half-angle"
                if answer.half_angle
                else "half angles at umbilics, --half-angle"
            )
        if self.turned and "alpha1" in answer.values:
            yield "a back azimuth at the end, in a column named az21"
        elif self.turned:
            yield "a forward azimuth at the end, in a column named alpha1"


def is_too_long(answer: Answer, most_radii: float = math.inf) -> bool:
    """Whether an answer's line is too long for a trial, or has no valid length."""
    try:
        ellipsoid = answer.ellipsoid()
        radii = ellipsoid.rough_ratio(ellipsoid.distance(answer.values.get("s", "0")))
    except InputError:
        return True
    return radii > most_radii or growth_on(ellipsoid).unstable(radii) > _MOST_UNSTABLE_BITS


def _digits(answer: Answer, most_radii: float) -> float:
    """The correct digits in a trial, or 0 if its line is too long to try."""
    if is_too_long(answer, most_radii):
        return 0
    return float(grade(answer, _TRIAL_DIGITS).get("digits", 0))


def _changes(answers: Sequence[Answer]) -> list[_Change]:
    """The likely ones first: the fewest changes, and the bodies of the catalog after the others."""
    fields = {name for answer in answers for name in answer.values}
    latitudes = (answer.values.get(f"beta{end}", "") for answer in answers for end in "01")
    systems = [None, *(system for system in SYSTEMS if system != answers[0].system)]
    at_poles = any(text.lstrip("+-").startswith(("90", "9.0", "0.9")) for text in latitudes)
    turned = {False, not fields.isdisjoint(_REVERSED_AZIMUTH)}
    usual = product([None, *_COMMON_ELLIPSOIDS], systems, {False, at_poles}, turned, (False, True))
    # A user who has left the ellipsoid at its default may have forgotten to name a body.
    is_default = answers[0].ellipsoid() == Ellipsoid.named("earth")
    planetary = product(_CATALOG if is_default else (), systems, [False], [False], (False, True))
    return [
        _Change(*option)
        for options in (usual, planetary)
        for option in sorted(options, key=lambda option: sum(map(bool, option)))
        if any(option)
    ]


def is_suspect(row: Graded) -> bool:
    """Whether an answer has far fewer correct digits than it is written with."""
    written = min(max(row.answer.result_digits(), 8), _TRIAL_DIGITS - 8)
    return row.digits < written - _GAIN - 1


def hint(worst: Sequence[Graded], others: Sequence[Graded]) -> str | None:
    """A sentence that names conventions which correct the worst rows and do not harm the others, or None."""
    answers = [row.answer for row in worst]
    bad = [row for row in worst if row.digits < worst[0].digits + _GAIN]
    best: tuple[float, _Change] | None = None
    deadline = time.monotonic() + _MOST_SECONDS
    for change in takewhile(lambda _: time.monotonic() < deadline, _changes(answers)):
        # A later candidate changes more conventions, so it must be a whole digit better.
        least = max(worst[0].digits + _GAIN, best[0] + 1 if best else 0)
        most_radii = math.inf
        scores = []
        if change.ellipsoid in _CATALOG:
            most_radii = _MOST_RADII
            least = max(least, _CATALOG_DIGITS)
        for row in bad:
            scores.append(_digits(change.on(row.answer), most_radii))
            if scores[-1] < least:
                break
        else:
            floors = ((row.answer, min(row.digits, *scores) - 1) for row in others)
            if all(_digits(change.on(answer), math.inf) > floor for answer, floor in floors):
                best = min(scores), change
                if not is_suspect(Graded(best[0], answers[0])):
                    break
    if best is None:
        return None
    changes = ", and ".join(best[1].described(answers[0]))
    now = f"the worst rows have {worst[0].digits:.1f} correct digits"
    return f"{now}, but would have {best[0]:.1f} with {changes}"
