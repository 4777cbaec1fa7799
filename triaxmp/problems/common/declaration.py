"""What the declaration of a problem holds."""

from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any

from triaxmp.coordinates.systems import System
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.files.schema import Schema
from triaxmp.numeric.types import Number
from triaxmp.problems.common.comparison import Comparison, Errors, Solver
from triaxmp.records import Record

if TYPE_CHECKING:
    from triaxmp.problems.common.domains import Domain

Arguments = tuple[list[Number], dict[str, Any]]


class Problem:
    """A subclass declares one problem. Its docstring is the help of the problem's command."""

    columns: Schema  # of the question
    results: tuple[str, ...]  # the columns of our answer
    in_text = 3  # how many of them text output has
    solver: Solver

    has_vertices = False  # true where each row is a vertex, and each polygon gets one answer
    has_command = True  # false where one command chooses among several problems
    flags: tuple[str, ...] = ()  # that command's further options, of those in cli/options.py

    # With --direction: the columns of the question, and those that our answer gains.
    directed_columns: Schema
    direction_results: tuple[str, ...] = ("azi",)

    # For ``check``: the columns of a question with someone's answer, and those of them that are graded.
    answers: Schema | None = None
    graded: tuple[str, ...] = ()
    together: tuple[str, ...] = ()  # columns that count only if all of them are there
    rank = 100  # where a header fits several problems, the lowest is taken

    # For the studies: the column that a method means by a single number, if not the first of
    # ``results``, and the results that can be infinite.
    single_result = ""
    may_be_infinite: tuple[str, ...] = ()
    has_well_conditioned_miss = False  # true if the miss never magnifies the error of our answer

    @property
    def inputs(self) -> tuple[str, ...]:
        """The columns that a studied method takes, in order. An optional one is 0 if not given."""
        return (*self.columns.required, *self.columns.optional)

    @property
    def has_miss(self) -> bool:
        return type(self).miss is not Problem.miss

    def domain(self, ellipsoid: Ellipsoid, system: System) -> "Domain":
        """Where studies look for cases. By default the names of the input columns decide."""
        from triaxmp.problems.common.domains import domain_of  # it loads the inverse solver

        return domain_of(ellipsoid, system, self.inputs)

    @property
    def name(self) -> str:
        return type(self).__module__.rpartition(".")[2].replace("_", "-")

    def arguments(self, row: Mapping[str, Number], system: str, target: str) -> Arguments:
        """The solver's arguments after the ellipsoid, and its keywords but for ``digits``."""
        return [row[field] for field in self.columns.required], {"system": system}

    def cells(self, record: Record, dms: bool) -> list[str]:
        """The printed ``results``, from the solver's record."""
        return [record.text(field, dms=dms) for field in self.results]

    def direction_cells(self, record: Record, dms: bool) -> list[str]:
        """The printed ``direction_results``."""
        return [record.text("azimuth", dms=dms)]

    def missing_answer(self, fields: Collection[str]) -> str | None:
        """Why a row with these fields cannot be graded, or None if it can."""
        required = self.answers.required if self.answers else self.results[:2]
        if missing := [field for field in required if field not in fields]:
            return f"the {self.name} problem needs {', '.join(missing)}"
        return None

    def miss(self, theirs: Comparison) -> Errors:
        """How far someone's answer is from ours. A problem that has this can be studied."""
        raise NotImplementedError
