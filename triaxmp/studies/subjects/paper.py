"""What the paper's two subjects share: ellipsoidal coordinates, and its model at a precision."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

from gmpy2 import mpq

import triaxmp.problems as problems
from triaxmp.coordinates.surface import ellipsoidal_place, place_in_degrees, shape_of
from triaxmp.coordinates.systems import System
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import InputError
from triaxmp.files.schema import Schema
from triaxmp.numeric.angles import sin_cos, to_degrees
from triaxmp.numeric.precision import to_rational, working
from triaxmp.numeric.types import Number, Value
from triaxmp.paper.model import Model
from triaxmp.paper.testsets import TestGeodesic, TestPoint
from triaxmp.problems.common.domains import Domain
from triaxmp.studies.cases import Case
from triaxmp.studies.methods.method import Method
from triaxmp.studies.subjects.base import Subject

ELLIPSOIDAL = System("ellipsoidal")


@lru_cache(maxsize=256)
def model_at(ellipsoid: Ellipsoid, bits: int) -> Model:
    return Model(ellipsoid, f"{bits}b")


class PaperDomain(Domain):
    """The first octant for a point, and all geodesics up to about half a circuit."""

    def usual_range(self, name: str) -> tuple[Value, Value] | None:
        if name in ("beta", "lam"):
            return 0, 90
        return (0, 3 * self.size) if name == "s" else super().usual_range(name)

    def special_values(self, name: str) -> list[Number]:
        return [] if name == "s" else super().special_values(name)


class PaperSubject(Subject):
    trusts_built_in = True
    table_problem: str  # the problem whose input columns a table of cases has

    def __init__(self, ellipsoid: Ellipsoid, system: System) -> None:
        if system != ELLIPSOIDAL:
            raise InputError(f"system = {system}: the paper's {self.name} is always ellipsoidal")
        super().__init__(ellipsoid, system)

    def domain(self, method: Method) -> Domain:
        return PaperDomain(self.ellipsoid, self.system, self.case_names)

    def checked_case(self, method: Method, ellipsoid: Ellipsoid, case: Any) -> list[Number]:
        if isinstance(case, TestPoint | TestGeodesic):
            case = case[-len(self.case_names) :]
        self.check_count(case, len(self.case_names))
        domain = Domain(ellipsoid, self.system, self.case_names)
        return list(map(domain.exact_value, self.case_names, case))

    def table_schema(self) -> Schema:
        schema = problems.named(self.table_problem).columns
        return replace(schema, optional=(), layouts=schema.layouts[:1])

    def case_in_system(self, case: Case, system: System, bits: int) -> Case:
        ellipsoid = case.ellipsoid
        lat, lon, *rest = map(mpq, case.values)
        azimuths = rest[:1]
        lengths = rest[1:]
        lam = system.lam_of(lon)
        if system.base == "ellipsoidal":
            true = [system.true_azimuth(ellipsoid, lat, lam, azimuth) for azimuth in azimuths]
            return Case(ellipsoid, [lat, lam, *true, *lengths])
        shape = shape_of(ellipsoid, bits)
        with working(bits):
            given = place_in_degrees(shape, system.frame, lat, lam)
            sines, place = ellipsoidal_place(shape, given.position)
            turns = [place.azimuth(given.heading(*sin_cos(azimuth))) for azimuth in azimuths]
            angles = [to_rational(to_degrees(*pair)) for pair in (sines[:2], sines[2:], *turns)]
        return Case(ellipsoid, [*angles, *lengths])
