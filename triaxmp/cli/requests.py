"""A problem with the options of a command, and the solving of one row."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from triaxmp.coordinates.systems import checked_system, system_of
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import InputError, TriaxmpError
from triaxmp.files.radians import NO_PROOF, RADIANS, has_radians, in_degrees
from triaxmp.files.schema import Schema, angle_kind, own_ellipsoid
from triaxmp.geodesic.direct.growth import bits_for_inputs
from triaxmp.numeric.exact import exact
from triaxmp.numeric.notation import exact_text, fixed
from triaxmp.numeric.precision import DEFAULT_DIGITS, goal_bits
from triaxmp.problems import named
from triaxmp.problems.common import declaration

CARTESIAN = "cartesian"
# A decimal that would be written again just as it is.
_AS_ECHOED = re.compile(r"-?[1-9][0-9]{0,99}(?:\.[0-9]{0,99}[1-9])?")
# The claims that a proof may leave open, other than the digits of a result.
_CLAIMS = {
    "shortest": "that this geodesic, which is proved to join the points, is the shortest path",
    "unique": "whether another path is as short",
}


class ProofGap(NamedTuple):
    """What a row's proof leaves open. It is no failure if only the uniqueness of a path is unproved."""

    message: str
    is_failure: bool


class Request(NamedTuple):
    """A command with its options. ``system`` is that of the input, and ``target`` of the output."""

    command: str
    ellipsoid: Ellipsoid
    digits: int
    system: str
    target: str
    prove: bool = False
    unroll: bool = False
    direction: bool = False
    dms: bool = False
    lon_first: bool = False
    full: bool = False
    edges: str | None = None
    region: Any = None  # the RegionSet of --region

    @property
    def problem(self) -> declaration.Problem:
        """The problem to solve. A conversion to or from Cartesian coordinates is one of its own."""
        if self.system == CARTESIAN:
            return named("from-cartesian")
        return named("to-cartesian" if self.target == CARTESIAN else self.command)

    @property
    def angles(self) -> str:
        """The system of the angles that are read, or else of those that are written."""
        return self.target if self.system == CARTESIAN else self.system

    @property
    def schema(self) -> Schema:
        return self.problem.directed_columns if self.direction else self.problem.columns

    @property
    def _directions(self) -> tuple[str, ...]:
        return self.problem.direction_results if self.direction else ()

    @property
    def results(self) -> tuple[str, ...]:
        results = self.problem.results + self._directions
        return (*results, "unproved") if self.prove else results

    @property
    def in_text(self) -> tuple[str, ...]:
        """The results that text output has."""
        return self.problem.results[: self.problem.in_text] + self._directions

    @property
    def settings(self) -> dict[str, Any]:
        """The settings that must not change on resuming. Defaults are left out, as releases did."""
        own = self._asdict() | {"ellipsoid": repr(self.ellipsoid)}
        if self.region is not None:
            own["region"] = self.region.fingerprint()
        return {key: value for key, value in own.items() if value != self._field_defaults.get(key)}

    def proof_gap(self, result: Sequence[str]) -> ProofGap | None:
        """What --prove could not prove of a row's results, if anything."""
        if not (names := result[-1].split() if self.prove else []):
            return None
        claims = [_CLAIMS.get(name, name) for name in names if name != "unique" or len(names) == 1]
        return ProofGap(f"not proved: {', '.join(claims)}", is_failure=names != ["unique"])

    def solve(self, values: Mapping[str, Any]) -> list[str]:
        """The printed results of a row. An ellipsoid or a system in the row overrides the options."""
        problem = self.problem
        ellipsoid = own_ellipsoid(values) or self.ellipsoid
        system = self.system
        target = self.target
        if values.get("system") and system == CARTESIAN:
            target = checked_system(values["system"])
        elif values.get("system"):
            system = checked_system(values["system"])
        for field in self.schema.required:
            if not values[field]:
                raise InputError(f"{field} is empty")
        if has_radians(values):
            if self.prove:
                raise InputError(NO_PROOF)
            values = in_degrees(values, bits_for_inputs(ellipsoid, self.digits, values.get("s")))
        given, options = problem.arguments(values, system, target)
        solver = problem.solver.chosen(self.prove)
        return self.cells(
            solver(ellipsoid, *given, digits=self.digits, **options, **self.solver_options)
        )

    @property
    def solver_options(self) -> dict[str, Any]:
        """The solver's keyword arguments, for those of the problem's own options that were given."""
        flags = {"unroll": self.unroll, "edges": self.edges, "region": self.region}
        return {name: value for name, value in flags.items() if value}

    def cells(self, record: Any) -> list[str]:
        """The printed ``results`` of the solver's record."""
        cells = self.problem.cells(record, self.dms)
        if self.direction:
            cells += self.problem.direction_cells(record, self.dms)
        return [*cells, " ".join(record.unproved)] if self.prove else cells


class RowTask(NamedTuple):
    """A row to solve, or the reader's message on why it cannot be solved.

    Stored run state has a hash of both, so rewording such a message stops old runs from resuming.
    """

    values: dict[str, str]
    fault: str | None


def solve_row(problem: Request, task: Sequence[Any]) -> list[str] | str:
    """The printed results of a ``RowTask``, or an error message."""
    values, fault = task[:2]
    try:
        return fault or problem.solve(values)
    except TriaxmpError as error:
        return str(error)


def echoed(field: str, cell: str, digits: int = DEFAULT_DIGITS, system: str = "ellipsoidal") -> str:
    """An input as it is repeated in the output, in a form that any program can read.

    It is exact, but for radians, which become degrees with ten more digits than the results have.
    """
    if _AS_ECHOED.fullmatch(cell):
        return cell
    try:
        if cell.endswith(RADIANS):
            degrees = in_degrees({field: cell}, goal_bits(digits))[field]
            return fixed(exact(degrees, field), -digits - 8)
        if angle_kind(field) == "longitude":
            return exact_text(system_of(system).longitude(cell, field))
        return exact_text(exact(cell, field, angle_kind(field)))
    except InputError:
        return cell
