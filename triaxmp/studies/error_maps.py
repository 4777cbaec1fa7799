"""A conversion's error over the first octant, on a grid that crowds towards the edges."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from itertools import product
from os import PathLike
from typing import Any

from triaxmp.batch.runner import Runner
from triaxmp.ellipsoid import Ellipsoid, checked_ellipsoid
from triaxmp.files.writers.tables import Table
from triaxmp.numeric.precision import precision_bits, precision_label, whole_number
from triaxmp.numeric.types import Precision
from triaxmp.studies.cases import case_text
from triaxmp.studies.measurements import EARTH
from triaxmp.studies.methods.choosing import MethodChoice, method_of
from triaxmp.studies.sweep import cell
from triaxmp.studies.true_errors import Setting, outcomes


@dataclass(frozen=True)
class ErrorMap:
    """The result of ``error_map``. ``errors`` has the error at each (β, λ) of ``angles``.

    Where the method failed that is None, and ``failures`` says why.
    """

    method: str
    precision: str
    angles: tuple[Fraction, ...]
    errors: dict[tuple[Fraction, Fraction], Decimal | None]
    failures: dict[tuple[Fraction, Fraction], str]

    def table(self, worst: int | None = None) -> Table:
        """Every point, or only the worst so many."""
        return error_map_table([self], worst)

    def __str__(self) -> str:
        return str(self.table(worst=10))

    def plot(self, path: str | PathLike[str]) -> None:
        """Draw it as PNG, SVG or PDF. Needs the ``plot`` extra."""
        from triaxmp.plots import save, studies

        save(studies.error_map_figure([self]), path)


def error_map_table(maps: Sequence[ErrorMap], worst: int | None) -> Table:
    rows = []
    for one in maps:
        points = list(one.errors)
        if worst is not None:
            sizes: dict[Any, Any] = one.errors | dict.fromkeys(one.failures, Decimal("inf"))
            points = sorted(points, key=sizes.__getitem__, reverse=True)[:worst]
        for at in points:
            outcome = cell(one.errors[at]), one.failures.get(at, "")
            rows.append([one.method, one.precision, *case_text(at).split(), *outcome])
    title = "Errors over the map" if worst is None else "The largest errors on the map"
    return Table(title, ["method", "precision", "beta", "lam", "error", "failure"], rows)


def error_map(
    method: MethodChoice,
    precision: Precision = 18,
    *,
    ellipsoid: Ellipsoid = EARTH,
    decades: int = 15,
    runner: Runner | None = None,
) -> ErrorMap:
    """A conversion's true error for β and λ from 0° to 90°.

    Each angle takes the edges themselves, 1 and 3 times each power of ten from 10^-decades degrees away
    from an edge, and some values in between.
    """
    chosen, bits = method_of("conversion", method), precision_bits(precision)
    powers = range(-whole_number(decades, "decades", 1, 300), 1)
    near = [Fraction(0), *(k * Fraction(10) ** power for power in powers for k in (1, 3))]
    near += map(Fraction, (10, 20, 30))
    angles = (*near, Fraction(45), *(90 - angle for angle in reversed(near)))
    points, runner = list(product(angles, angles)), replace(runner or Runner(), journal=None)
    ellipsoid = checked_ellipsoid(ellipsoid)
    found = outcomes([Setting(chosen, bits)], ellipsoid, points, len(points), runner)
    errors, failures = {}, {}
    for at, outcome in zip(points, found, strict=True):
        errors[at] = None if outcome.failure else outcome.errors[0]
        if outcome.failure:
            failures[at] = outcome.failure
    return ErrorMap(chosen.name, precision_label(bits), angles, errors, failures)
