"""Released classes and functions whose signatures have changed. ``moved.py`` maps their old names here."""

from collections.abc import Sequence
from typing import Any

from triaxmp.cli.solvers import command_for
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.geodesic.direct.readout import Recorder, TooFewBits
from triaxmp.geodesic.flow import steps
from triaxmp.geodesic.inverse import crossing, section, shooting
from triaxmp.geodesic.inverse.aim import Aim
from triaxmp.numeric.types import Number
from triaxmp.numeric.vectors import Vector
from triaxmp.problems import named
from triaxmp.records import GeodesicPoint
from triaxmp.studies.arithmetic.formats import Format
from triaxmp.studies.measurements import EARTH
from triaxmp.studies.methods.choosing import method_of
from triaxmp.studies.methods.ours import METHODS
from triaxmp.studies.outcomes import Setting
from triaxmp.studies.study import Work
from triaxmp.studies.subjects.known import subject_of

CONVERSIONS = METHODS["conversion"]
END_COLUMNS = named("direct").results
direct = command_for(named("direct"))
inverse = command_for(named("inverse"))


def end_cells(end: GeodesicPoint, dms: bool = False) -> list[str]:
    return named("direct").cells(end, dms)


class Flow(steps.Flow):
    """A flow whose ``carry`` has the released name for its argument."""

    def carry(self, lane: steps.Eigenfunction) -> None:
        super().carry(lane)


class Range(Aim):
    """An aim, with the functions that take one as its methods."""

    plane_section = section.plane_section
    follow_section = section.follow_section
    shoot = shooting.shoot
    probe = crossing.probe


class Readout(Recorder):
    def point(self, distance: Number, position: Vector, tangent: Vector) -> GeodesicPoint | int:
        """The record, or else how many more bits its angles need."""
        try:
            return self.record(distance, position, tangent)
        except TooFewBits as shortfall:
            return shortfall.missing


def checked_case(ellipsoid: Ellipsoid, kind: str, case: Any) -> list[str]:
    """The exact values of a case of the conversion or the integrator, as text."""
    subject = subject_of(kind, ellipsoid)
    method = method_of(subject, subject.default_methods[0])
    return list(map(str, subject.checked_case(method, ellipsoid, case)))


def _errors(kind: str, name: str, task: Sequence[Any]) -> list[str] | None:
    subject = subject_of(kind, EARTH)
    bits, step_count = task[2:] if subject.has_steps else (task[3], 0)
    setting = Setting(method_of(subject, name), Format(bits), step_count)
    result = Work(subject, {tuple(task[2:]): setting}).of_one(task)
    return None if isinstance(result, str) else result[:3]


def of_conversion(task: Sequence[Any]) -> list[str] | None:
    """The three errors of a sweep's task, or None if the method fails."""
    return _errors("conversion", task[2], task)


def of_runge_kutta(task: Sequence[Any]) -> list[str] | None:
    """The three errors of a sweep's task, or None if RK4 leaves the surface."""
    return _errors("geodesic", "rk4", task)
