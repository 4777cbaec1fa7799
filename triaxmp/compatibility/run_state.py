"""Run state of earlier revisions: which of its results still hold.

The same input can give other tasks now than it did in an earlier revision. The stored results are then
looked up by the fingerprint of their task, and not by their position. This applies to:

- revision 0 (release 8af4201, which stored no revision): every command, because more of a table is
  understood now and the studies have more cases;
- revision 1 (release ac71a73): ``check``, which reads more columns now, and sweeps, whose tasks have
  another order;
- revision 2 (release 2b9d133): ``area``, which reads more of a file now.

A result that an earlier revision may have got wrong is computed again.
"""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from triaxmp.errors import InputError
from triaxmp.numeric.exact import exact

_ROW_COMMANDS = ("direct", "inverse", "convert")
_POINT = ("beta0", "lam0", "beta1", "lam1", "lat", "lon", "height", "dy")
_FIRST_FIELDS = frozenset("beta0 lam0 alpha0 beta1 lam1 s lat lon height x y z ax ay b".split())


def settings_now(stored: dict[str, Any], now: Mapping[str, Any]) -> dict[str, Any]:
    """The stored settings in today's terms. Earlier revisions stored a .tsv output as plain text."""
    if (stored.get("format"), now.get("format")) == ("text", "tsv"):
        return stored | {"format": "tsv"}
    return stored


def has_other_tasks(revision: int, command: str) -> bool:
    """Whether the positions of the stored results may no longer be those of the tasks."""
    if revision == 2:
        return command == "area"
    return revision == 0 or (revision == 1 and command.startswith(("check", "sweep")))


def may_differ(command: str, task: Any, stored_result: Any) -> bool:
    """Whether the same input can have made another task at this position."""
    if command not in _ROW_COMMANDS:
        return command.partition(" ")[0] in ("area", "check", "tables", "sweep", "testset")
    values, fault = task[:2]
    is_new = not values.keys() <= _FIRST_FIELDS or not all(values.values())
    has_failed = bool(fault) or isinstance(stored_result, str)
    return has_failed or is_new or "#" in "".join(values.values())


def _is_special(field: str, cell: str) -> bool:
    """Whether a cell may belong to an answer that has been corrected since.

    All of those have a pole, an umbilic or a tip among their points, or lie deep inside the body.
    """
    with suppress(InputError):
        if field.startswith(("beta", "lat")):
            return bool(exact(cell, field, "latitude") % 90 == 0)
        if field.startswith(("lam", "lon")):
            return bool(exact(cell, field, "longitude") % 90 == 0)
        return (field == "height" and exact(cell, field) < 0) or field == "dy"
    return True


def is_reusable(revision: int, settings: Mapping[str, Any], task: Any, result: Any) -> bool:
    """Whether a result of an earlier revision is what this one would give."""
    if isinstance(result, str):  # a row that failed then may succeed now
        return False
    if revision == 2:
        return _holds_since_revision_2(settings)
    return _holds_since_revision_1(settings, task, result)


def _holds_since_revision_2(settings: Mapping[str, Any]) -> bool:
    """Paths with both ends on the equator were wrong, and so were some functions of ``ctx``."""
    command = settings.get("command", "")
    if command.startswith("sweep"):
        # A method of the user's is named with a fingerprint of its code, after a blank.
        has_users_method = any(" " in method for method in settings.get("methods") or ())
        return not has_users_method and command != "sweep formula"
    return command not in ("crossing", "nearest")


def _holds_since_revision_1(settings: Mapping[str, Any], task: Any, result: Any) -> bool:
    if settings.get("command") in _ROW_COMMANDS:
        has_origin = "lon0" in settings.get("system", "") + task[0].get("system", "")
        point = [cell for cell in task[0].items() if cell[0] in _POINT]
        is_special = has_origin or any(_is_special(*cell) for cell in point)
        return not (settings.get("prove") or is_special)
    if settings.get("command") == "check":  # directions are graded more carefully now
        is_plain = task[3] in ("direct", "to-cartesian") and "error" not in result
        return is_plain and result["miss"] == result["length"]
    return True
