"""From a name, a function, a program or FILE.py:FUNCTION to a method that fits a subject."""

import math
from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from typing import Any, TypeAlias

from triaxmp.errors import InputError, quoted
from triaxmp.studies.methods import files
from triaxmp.studies.methods.method import Method
from triaxmp.studies.methods.programs import Program
from triaxmp.studies.subjects.base import Subject

MethodChoice: TypeAlias = str | Callable[..., Any] | Program | Method


def _checked_timeout(timeout: Any) -> float | None:
    if timeout is None:
        return None
    if (
        not isinstance(timeout, Real)
        or isinstance(timeout, bool)
        or not 0 < float(timeout) < math.inf
    ):
        raise InputError(f"timeout = {quoted(timeout)}: must be a positive number of seconds")
    return float(timeout)


def name_of(function: Any) -> str:
    return str(getattr(getattr(function, "func", function), "__name__", type(function).__name__))


def method_of(subject: Subject, choice: MethodChoice, timeout: float | None = None) -> Method:
    """The method that a choice names. A file is run as it is loaded."""
    timeout = _checked_timeout(timeout)
    if isinstance(choice, Method):
        return choice
    if isinstance(choice, Program):
        method = Method(choice.name, choice, timeout)
    elif isinstance(choice, str) and ":" not in choice and not choice.endswith(".py"):
        return Method(choice, subject.built_in(choice), timeout, is_built_in=True)
    elif isinstance(choice, str):
        function, file = files.load(choice)
        method = Method(file.name, function, timeout, file=file)
    elif callable(choice):
        method = Method(name_of(choice), choice, timeout)
    else:
        raise InputError(
            f"method = {quoted(choice)}: must be a name, or a function like {subject.form}"
        )
    subject.check_method(method)
    return method


def methods_of(subject: Subject, choices: Any, timeout: float | None = None) -> list[Method]:
    """The methods of one choice, several, or a mapping from names. Equal names are numbered."""
    if isinstance(choices, str) or not isinstance(choices, Iterable):
        choices = [choices]
    labelled = choices.items() if isinstance(choices, Mapping) else ((None, c) for c in choices)
    methods: dict[str, Method] = {}
    for label, choice in labelled:
        method = method_of(subject, choice, timeout)
        name = method.name if label is None else str(label)
        if name in methods and method.function is methods[name].function:
            continue
        if name in methods:
            name = f"{name} ({len(methods) + 1})"
        methods[name] = method if name == method.name else method.renamed(name)
    if not methods:
        raise InputError(
            "give the function to study with --method FILE.py:FUNCTION, or a program with --run "
            f"(methods= in Python); the function should look like {subject.form}"
        )
    return list(methods.values())
