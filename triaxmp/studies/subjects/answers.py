"""Naming what a method returns for a problem: numbers in order, or a mapping with known keys."""

from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any

from triaxmp.errors import InputError, quoted
from triaxmp.files.schema import Name
from triaxmp.files.vocabulary.column_names import CAPITAL_S12, meaning_of, name_of
from triaxmp.files.vocabulary.units import UNITS, USUAL
from triaxmp.problems.common.declaration import Problem
from triaxmp.problems.common.domains import plain_name, plain_names
from triaxmp.records import Record
from triaxmp.studies.failures import Failed
from triaxmp.studies.subjects.base import Results, items_of, wrong_result

_NEVER_GRADED = ("a12",)  # the arc length, which every answer of geographiclib has


def usual_fields(problem: Problem) -> tuple[str, ...]:
    """The results that a method returns in order."""
    return problem.results[: problem.in_text]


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


def _readings(problem: Problem, names: Mapping[Any, Name]) -> list[list[Name]]:
    """The ways to tell from a mapping's keys which end of the line each is about, the likeliest first.

    lat1 may be the start, as in lat1 and lat2, or the end, as in lat0 and lat1. A key without a number may be
    the end too. If all keys are our own names, they count from 0, as ours do.
    """
    as_written = list(names.values())
    from_zero = [*as_written, Name("lat", "0", "")]
    all_at_the_end = [name if name.end else name._replace(end="end") for name in as_written]
    fields = (*problem.inputs, *problem.results)
    if set(names) <= {*fields, *map(plain_name, fields)}:
        return [from_zero, as_written, all_at_the_end]
    return [as_written, from_zero, all_at_the_end]


def _fields_of_keys(problem: Problem, keys: tuple[Any, ...]) -> dict[Any, str]:
    """The field of each key that we know, by the reading that has the most to grade."""
    graded = graded_fields(problem)
    names = {key: name for key in keys if (name := _name_in(key, graded))}
    found: list[dict[Any, str]] = []
    for reading in _readings(problem, names):
        with suppress(InputError):
            found.append(dict(zip(names, problem.columns.naming(reading), strict=False)))
    return max(found, key=lambda fields: len(set(graded) & set(fields.values())), default={})


@lru_cache(maxsize=64)
def _keys_of_fields(problem: Problem, keys: tuple[Any, ...]) -> dict[str, Any]:
    """The key of each graded field. A key that is not understood may be a result that is missing."""
    fields = _fields_of_keys(problem, keys)
    graded = {field: key for key, field in fields.items() if field in graded_fields(problem)}
    if not set(problem.together) <= set(graded):
        graded = {field: key for field, key in graded.items() if field not in problem.together}
    usual = [field for field in usual_fields(problem) if field in graded_fields(problem)]
    if not graded:
        raise Failed(
            f"it returned the keys {quoted(list(keys), 80)}, and none of {plain_names(usual)}"
        )
    harmless = (*problem.inputs, *problem.results, *_NEVER_GRADED)
    unused = [key for key in keys if key not in graded.values()]
    unknown = [key for key in unused if fields.get(key, key) not in harmless]
    missing = [field for field in usual if field not in graded]
    if unknown and missing:
        raise Failed(
            f"it returned no {plain_names(missing)}, and the key {quoted(unknown[0])} is not "
            f"understood; name the results {plain_names(usual)}"
        )
    return graded


def named_results(problem: Problem, returned: Any) -> Results:
    """The graded results among what a method returned, by the names of their columns."""
    if isinstance(returned, Record):
        returned = {name: getattr(returned, name) for name in returned.SHOWN}
    if isinstance(returned, Mapping):
        keys = _keys_of_fields(problem, tuple(returned))
        return {field: returned[key] for field, key in keys.items()}
    items = items_of(returned)
    usual = usual_fields(problem)
    if returned is None or not 0 < len(items) <= len(usual):
        raise wrong_result(returned, plain_names(usual))
    if len(items) == 1 and problem.single_result:
        return {problem.single_result: items[0]}
    in_order = zip(usual, items, strict=False)
    return {field: item for field, item in in_order if field in graded_fields(problem)}
