"""The one table of what has moved, which keeps released import paths and their pickles working.

Importing a module that is gone gives the first module that took over from it. A module that remains,
but has lost names, gets a ``__getattr__`` that finds them. Nothing is loaded or searched until an old
name is asked for. The former names of formulas are in ``derive.catalog.FORMER_NAMES``.
"""

import importlib
import importlib.util
import sys
from functools import partial
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

# For each released module, the modules that hold its names now.
MODULES = {
    "angles": "numeric.angles",
    "notation": "numeric.notation",
    "numbers": "numeric.exact numeric.spellings",
    "precision": "numeric.precision",
    "vectors": "numeric.vectors",
    "coordinates": "coordinates.conversions",
    "heights": "coordinates.heights",
    "surface": "coordinates.surface",
    "cli.solvers": "cli.lines compatibility.retired",
    "cli.problems": "cli.requests compatibility.retired",
    "grading.reference": "problems.common.comparison",
    "grading.problems": "grading.recognition",
    "grading.telling": "grading.recognition",
    "cli.studies": "cli.grading cli.sweeps cli.testsets",
    "paper.conversions": "paper.least_squares paper.angles",
    "geodesic.arithmetic": "geodesic.flow.arithmetic",
    "geodesic.figures": "geodesic.segments",
    "geodesic.figures.arc": "geodesic.segments.arc",
    "geodesic.figures.area": "geodesic.segments.area",
    "geodesic.figures.cover": "geodesic.segments.piecewise_series",
    "geodesic.figures.crossing": "geodesic.segments.crossing",
    "geodesic.figures.nearest": "geodesic.segments.nearest",
    "geodesic.figures.polygons": "regions.polygon",
    "geodesic.figures.quadrature": "geodesic.segments.quadrature",
    "geodesic.flow": "geodesic.flow.steps",
    "geodesic.flow.taper": "geodesic.flow.variable_precision",
    "geodesic.spectrum": "geodesic.flow.spectrum",
    "geodesic.growth": "geodesic.direct.growth",
    "geodesic.line": "geodesic.direct.line",
    "geodesic.packed": "geodesic.direct.packed",
    "geodesic.readout": "geodesic.direct.readout",
    "geodesic.sampling": "geodesic.direct.sampling",
    "geodesic.taylor": "geodesic.direct.taylor",
    "geodesic.track": "geodesic.direct.track",
    "geodesic.inverse": "geodesic.inverse.solver",
    "geodesic.pair": "geodesic.inverse.pair",
    "geodesic.refinement": "geodesic.inverse.refinement",
    "geodesic.search": "geodesic.inverse.search",
    "geodesic.shooting": "geodesic.inverse.shooting",
    "studies.batch": "batch.runner",
    "studies.journal": "batch.journal",
    "studies.workers": "batch.workers batch.cluster",
    "studies.check": "grading.check",
    "studies.grading": "grading.misses",
    "studies.report": "grading.report",
    "studies.sweep": "studies.cases studies.rows",
    "studies.true_errors": "studies.float_advice studies.study",
    "studies.methods.places": "studies.places",
    "studies.methods.patience": "studies.runners.time_limit",
    "studies.measurements": "numeric.precision",
    "moved": "compatibility.moved",
    "retired": "compatibility.retired",
    "batch.migration": "compatibility.run_state",
    "pck": "catalog.kernels",
    "files.encoding": "files.text.encoding",
    "files.lines": "files.text.lines",
    "files.cells": "files.text.cells files.vocabulary.numbers",
    "files.jsonl": "files.text.jsonl",
    "files.typeset": "files.text.typeset",
    "files.splitting": "files.vocabulary.separators files.text.comment_marks files.text.cells",
    "files.units": "files.vocabulary.units",
    "files.words": "files.vocabulary.words",
    "files.names": "files.vocabulary.column_names",
    "files.remarks": "files.vocabulary.comments",
    "files.columns": "compatibility.columns files.schema files.vocabulary.column_names",
    "files.choice": "files.named_columns",
    "files.layout": "files.table_start files.vocabulary.separators files.text.comment_marks files.header",
    "files.heading": "files.known_columns",
    "files.writer": "files.writers.tables",
    "files.geojson": "files.writers.geojson",
    "proved.balls": "proved.arithmetic.balls",
    "proved.models": "proved.arithmetic.taylor_models",
    "proved.linear": "proved.arithmetic.linear",
    "proved.effort": "proved.arithmetic.effort",
    "proved.series": "proved.geodesic.flow.series",
    "proved.steps": "proved.geodesic.flow.steps",
    "proved.jacobi": "proved.geodesic.flow.jacobi",
    "proved.ends": "proved.geodesic.direct",
    "proved.paths": "proved.geodesic.inverse.solver",
    "proved.pairs": "proved.geodesic.inverse.pair",
    "proved.joining": "proved.geodesic.inverse.joining",
    "proved.shortest": "proved.geodesic.inverse.shortest",
    "proved.conversions": "proved.coordinates.conversions",
    "proved.places": "proved.coordinates.surface",
    "proved.space": "proved.coordinates.space",
    "proved.sheet": "proved.promise",
    "studies.plots": "plots.studies plots plots.paths",
    "studies.maps": "plots.projection",
    "catalog": "catalog.named",
    "files.output": "disk",
}
# The names that have changed, as "old module:old name" and "new module:new name".
NAMES = {
    "cli.problems:Problem": "cli.requests:Request",
    "ellipsoid:_Axis": "numeric.lengths:Fraction",
    "files.lines:Line": "files.text.lines:TextLine",
    "geodesic.flow:Flow": "compatibility.retired:Flow",
    "geodesic.flow:Lane": "geodesic.flow.steps:Eigenfunction",
    "geodesic.pair:Angles": "geodesic.inverse.pair:LatLon",
    "geodesic.readout:Readout": "compatibility.retired:Readout",
    "geodesic.shooting:Range": "compatibility.retired:Range",
    "geodesic.taylor:MOST_REACH": "geodesic.direct.taylor:MAX_REACH",
    "paper.model:Pair": "paper.model:TwoNumbers",
    "paper.records:Point": "paper.records:RoundedPoint",
    "studies.measurements:figure": "studies.measurements:size_text",
    "studies.sweep:checked_case": "compatibility.retired:checked_case",
    "studies.true_errors:METHODS": "compatibility.retired:CONVERSIONS",
    "studies.true_errors:of_conversion": "compatibility.retired:of_conversion",
    "studies.true_errors:of_runge_kutta": "compatibility.retired:of_runge_kutta",
}
# The two packages have only lost submodules, which load when they are asked for by name.
_CHANGED = {*MODULES, *(old.partition(":")[0] for old in NAMES), "geodesic", "studies"}


def _load(path: str) -> ModuleType:
    return importlib.import_module(f"triaxmp.{path}")


def _new_modules(module: str) -> list[str]:
    return MODULES.get(module.removeprefix("triaxmp."), "").split()


def attribute(module: str, name: str) -> Any:
    """What a module no longer holds: a name that has moved, or a submodule not yet imported."""
    if new := NAMES.get(f"{module.removeprefix('triaxmp.')}:{name}"):
        path, _, new_name = new.partition(":")
        return getattr(_load(path), new_name)
    if name == "__all__" and _new_modules(module):
        modules = [sys.modules[module], *map(_load, _new_modules(module))]
        return [
            known
            for new_module in modules
            for known in vars(new_module)
            if not known.startswith("_")
        ]
    if not name.startswith("__"):
        is_package = hasattr(sys.modules[module], "__path__")
        if is_package and importlib.util.find_spec(f"{module}.{name}"):
            return importlib.import_module(f"{module}.{name}")
        for new_module in map(_load, _new_modules(module)):
            if name in vars(new_module):
                return vars(new_module)[name]
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


class _Loader:
    """Loads a module of the tables, and gives it a ``__getattr__`` for the names that have left it."""

    def __init__(self, file_loader: Any) -> None:
        self._file_loader = file_loader  # the loader of its file, or None if it is gone

    def __getattr__(self, name: str) -> Any:
        return getattr(self._file_loader, name)

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        name = module.__name__
        if self._file_loader:
            self._file_loader.exec_module(module)
        else:
            sys.modules[name] = _load(_new_modules(name)[0])
        vars(sys.modules[name])["__getattr__"] = partial(attribute, name)


class _Finder:
    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if not name.startswith("triaxmp.") or name.removeprefix("triaxmp.") not in _CHANGED:
            return None
        # In a package that has moved, the files belong to its new name and must not load twice.
        package = name.rpartition(".")[0]
        has_moved = getattr(sys.modules.get(package), "__name__", package) != package
        found = None if has_moved else PathFinder.find_spec(name, path)
        spec = found or ModuleSpec(name, None)
        spec.loader = _Loader(spec.loader)  # type: ignore[assignment]
        return spec


sys.meta_path.insert(0, _Finder())
