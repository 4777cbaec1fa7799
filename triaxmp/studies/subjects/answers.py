"""Naming what a method returns for a problem: numbers in order, or a mapping with known keys."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from triaxmp.errors import InputError, quoted
from triaxmp.files.schema import Name
from triaxmp.files.vocabulary.column_names import CAPITAL_S12, meaning_of, name_of
from triaxmp.files.vocabulary.units import UNITS, USUAL
from triaxmp.problems.common.declaration import Problem
from triaxmp.records import Record
from triaxmp.studies.outcomes import Failed
from triaxmp.studies.subjects.base import Results, items_of, wrong_result


def graded_fields(problem: Problem) -> tuple[str, ...]:
    return problem.graded or problem.results


def _name_in(key: Any, fields: tuple[str, ...]) -> Name | None:
    if key in fields and (key == "S12" or meaning_of(key) is None):
        return Name(key, "", "")
    meaning = meaning_of(key) if isinstance(key, str) else None
    if meaning is None or meaning.part or meaning.doubt >= CAPITAL_S12:
        return None
    if meaning.is_negated or any(UNITS[unit] not in USUAL for unit in meaning.units):
        raise Failed(f"it returned {quoted(key)}, but results are in degrees and the axes' unit")
    return name_of(meaning)


@lru_cache(maxsize=64)
def _keys_of_fields(problem: Problem, keys: tuple[Any, ...]) -> dict[str, Any]:
    """The key of each graded field. Of the ways to read the ends' numbers, the fullest counts.

    Alone, lat1 may be the first of 1 and 2 or the last of 0 and 1, and lat is then the end too.
    """
    graded = graded_fields(problem)
    names = {key: name for key in keys if (name := _name_in(key, graded))}
    as_written = list(names.values())
    from_zero = [*as_written, Name("lat", "0", "")]
    all_at_the_end = [name if name.end else name._replace(end="end") for name in as_written]
    best: dict[str, Any] = {}
    for reading in (as_written, from_zero, all_at_the_end):
        try:
            fields = problem.columns.naming(reading)
        except InputError:
            continue
        found = {field: key for field, key in zip(fields, names, strict=False) if field in graded}
        best = max(best, found, key=len)
    if not set(problem.together) <= set(best):
        return {field: key for field, key in best.items() if field not in problem.together}
    return best


def named_results(problem: Problem, returned: Any) -> Results:
    """The graded results among what a method returned, by the names of their columns."""
    if isinstance(returned, Record):
        returned = {name: getattr(returned, name) for name in returned.SHOWN}
    if isinstance(returned, Mapping):
        keys = _keys_of_fields(problem, tuple(returned))
        if not keys:
            known = ", ".join(graded_fields(problem))
            raise Failed(f"it returned the keys {quoted(list(returned), 80)}, and none of {known}")
        return {field: returned[key] for field, key in keys.items()}
    items = items_of(returned)
    if returned is None or not 0 < len(items) <= len(problem.results):
        raise wrong_result(returned, ", ".join(problem.results[: problem.in_text]))
    if len(items) == 1 and problem.single_result:
        return {problem.single_result: items[0]}
    in_order = zip(problem.results, items, strict=False)
    return {field: item for field, item in in_order if field in graded_fields(problem)}
