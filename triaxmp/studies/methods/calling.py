"""Fitting a study's values to the parameters of a method."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from inspect import Parameter
from typing import Any

_POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
_VARIADIC = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)


def signature_of(function: Callable[..., Any]) -> inspect.Signature:
    """A function's signature. Compiled code that has none is assumed to accept any arguments."""
    try:
        return inspect.signature(function)
    except (TypeError, ValueError):
        return inspect.Signature([Parameter("values", Parameter.VAR_POSITIONAL)])


def packages_named_by(function: Callable[..., Any]) -> set[str]:
    """The packages of a function itself, and of the modules and objects that its code names."""
    function = getattr(function, "func", function)
    named = [function]
    with suppress(TypeError, ValueError):
        variables = inspect.getclosurevars(function)
        named += [*variables.globals.values(), *variables.nonlocals.values()]
    modules: set[str] = set()
    for value in named:
        modules.update(kind.__module__ for kind in type(value).__mro__)
        is_module = inspect.ismodule(value)
        modules.add(value.__name__ if is_module else str(getattr(value, "__module__", "")))
    return {module.partition(".")[0] for module in modules}


class Calling:
    """How to call a function with ``count`` values in order, and with those that it asks for by name.

    It is always given ``ctx`` if it names that. It is given the ``offered`` names that it has too,
    unless it needs those parameters for the values. ``fits`` says whether it can be called at all.
    """

    def __init__(self, function: Callable[..., Any], count: int, offered: Sequence[str]) -> None:
        self._signature = signature_of(function)
        self._count = count
        parameters = self._signature.parameters
        named = [name for name in parameters if parameters[name].kind not in _VARIADIC]
        fixed = getattr(function, "keywords", None) or {}  # of a functools.partial
        always = [name for name in named if name == "ctx"]
        wanted = [name for name in named if name in offered and name not in fixed]
        self.fits = self._try([*wanted, *always]) or self._try(always)

    def _try(self, names: list[str]) -> bool:
        self.names = names
        self._inserted: dict[int, str] = {}  # the names that stand before some value
        for index, parameter in enumerate(self._signature.parameters.values()):
            is_early = index - len(self._inserted) < self._count
            is_in_order = is_early or parameter.kind is Parameter.POSITIONAL_ONLY
            if parameter.name in names and parameter.kind in _POSITIONAL and is_in_order:
                self._inserted[index] = parameter.name
        self._by_keyword = [name for name in names if name not in self._inserted.values()]
        try:
            self.call(self._signature.bind, range(self._count), dict.fromkeys(names))
        except TypeError:
            return False
        return True

    def call(
        self, function: Callable[..., Any], values: Sequence[Any], by_name: Mapping[str, Any]
    ) -> Any:
        """Call the function, or a copy of it. ``by_name`` must hold all of ``names``."""
        arguments = list(values)
        for index, name in self._inserted.items():
            arguments.insert(index, by_name[name])
        return function(*arguments, **{name: by_name[name] for name in self._by_keyword})
