"""Finding a subject by the name that a study is given as its ``kind``."""

from typing import Any

import triaxmp.problems as problems
from triaxmp.coordinates.systems import system_of
from triaxmp.ellipsoid import Ellipsoid, checked_ellipsoid
from triaxmp.errors import InputError, quoted
from triaxmp.studies.methods.choosing import MethodChoice, method_of
from triaxmp.studies.subjects.base import Subject
from triaxmp.studies.subjects.conversion import Conversion
from triaxmp.studies.subjects.formula import Formula
from triaxmp.studies.subjects.integrator import Integrator
from triaxmp.studies.subjects.problem import ProblemSubject

_OTHER_SUBJECTS = {subject.name: subject for subject in (Conversion, Integrator, Formula)}
DEFAULT_MAP_KIND = Conversion.name


def kinds() -> list[str]:
    """The names of all that can be studied."""
    with_a_miss = [name for name in problems.names() if problems.named(name).has_miss]
    return [*with_a_miss, *_OTHER_SUBJECTS]


def subject_of(
    kind: Any,
    ellipsoid: Ellipsoid,
    system: str = "ellipsoidal",
    truth: MethodChoice | None = None,
    measure: str | None = None,
    timeout: float | None = None,
) -> Subject:
    """The subject that the arguments of a study choose."""
    where = checked_ellipsoid(ellipsoid), system_of(system)
    name = kind.replace("_", "-") if isinstance(kind, str) else None
    subject: Subject
    if name in _OTHER_SUBJECTS:
        subject = _OTHER_SUBJECTS[name](*where)
    elif name in problems.names() and problems.named(name).has_miss:
        subject = ProblemSubject(name, *where)
    else:
        raise InputError(f"kind = {quoted(kind)}: must be one of {', '.join(kinds())}")
    if truth is not None or measure is not None:
        reference = None if truth is None else method_of(Formula(*where), truth, timeout)
        subject.measure_against(reference, measure)
    return subject
