"""Solvers of polygons whose work is split into tasks, so that a batch run can do them in parallel."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from gmpy2 import mpq

from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import InputError, TriaxmpError
from triaxmp.files.features.model import CountedNotes, within
from triaxmp.numeric.types import Value
from triaxmp.records import Polygon, Record
from triaxmp.regions.measuring import Terms, note_smaller_sides, ring_areas, total
from triaxmp.regions.outline import Outline
from triaxmp.regions.polygon import polygon
from triaxmp.regions.readings import check_edge_kind
from triaxmp.regions.rings import GEODESIC, terms_of_edge


class OutlineSolver(ABC):
    """The solver of a problem whose input is a polygon with parts and holes.

    Its tasks and their results must be JSON values, because a batch run stores them.
    """

    @abstractmethod
    def __call__(self, ellipsoid: Ellipsoid, vertices: Any, **options: Any) -> Record:
        """Solve the problem for a single ring directly, without tasks."""

    @abstractmethod
    def tasks(self, outline: Outline) -> list[Any]: ...

    @abstractmethod
    def work(self, task: Any) -> Any:
        """The result of a task, or an error message as a string."""

    @abstractmethod
    def record(self, outline: Outline, results: Sequence[Any], notes: CountedNotes) -> Record:
        """The answer, from the results of the outline's tasks."""


class AreaByEdges(OutlineSolver):
    """Each edge is a task, so that one large polygon shows progress, uses all workers and can be resumed."""

    def __call__(
        self, ellipsoid: Ellipsoid, vertices: Iterable[Iterable[Value]], **options: Any
    ) -> Polygon:
        return polygon(ellipsoid, vertices, **options)

    def tasks(self, outline: Outline) -> list[Any]:
        """One task for each edge. That of a geodesic edge omits its kind, to match stored run state."""
        squares = list(map(str, outline.ellipsoid.squares))
        tasks = []
        for ring in (border.ring for border in outline.borders):
            kind = [] if ring.kind == GEODESIC else [ring.kind]
            for first, second in ring.edges():
                angles = list(map(str, (*first, *second)))
                tasks.append([squares, ring.frame, angles, ring.goal, *kind])
        return tasks

    def work(self, task: Any) -> list[str] | str:
        squares, frame, angles, goal, *named = task
        kind = named[0] if named else GEODESIC
        lat0, lon0, lat1, lon1 = map(mpq, angles)
        ellipsoid = Ellipsoid.from_squares(*squares)
        try:
            terms = terms_of_edge(ellipsoid, frame, (lat0, lon0), (lat1, lon1), goal, kind)
        except TriaxmpError as error:
            return str(error)
        return list(map(str, terms))

    def _terms(self, outline: Outline, results: Iterator[Any]) -> Iterator[Terms]:
        for border in outline.borders:
            ring_results = list(islice(results, len(border.ring.vertices)))
            for index, fault in enumerate(ring_results):
                if isinstance(fault, str):
                    raise InputError(
                        within(border.name, f"{border.ring.edge_name(index)}: {fault}")
                    )
            yield [(mpq(area), mpq(length)) for area, length in ring_results]

    def record(self, outline: Outline, results: Sequence[Any], notes: CountedNotes) -> Polygon:
        terms = list(self._terms(outline, iter(results)))
        areas = ring_areas(outline, terms)
        check_edge_kind(outline, notes, areas)
        record = total(outline, areas, terms)
        note_smaller_sides(outline, areas, notes)
        return record
