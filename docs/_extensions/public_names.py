"""Finds the public names of ``triaxmp`` and ``derive``, so that nobody has to keep a list of them.

A name is public if it is

- in the ``__all__`` of either package, or of a module or package directly inside one;
- imported by an example of the manual, or written there in full, as ``tx.arrays.direct`` is;
- listed in a table row of the manual that starts with the name of its module;
- a class of ours that a public function or method returns, or that a field of a public record holds.
"""

import dataclasses
import importlib
import inspect
import pkgutil
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

PACKAGES = ("triaxmp", "derive")
# Its classes only describe numbers to a type checker.
_NUMBER_TYPES = "triaxmp.numeric.types"
_MODULE = r"(?:triaxmp|derive)(?:\.\w+)*"
_IMPORT = re.compile(rf"^(?:>>> )?from ({_MODULE}) import ([\w, ]+)", re.MULTILINE)
_DOTTED = re.compile(r"`((?:tx|triaxmp|derive)(?:\.\w+)+)[`(]")
_TABLE_ROW = re.compile(rf"^\| `({_MODULE})` \|(.*)", re.MULTILINE)

# The name of a module, and a name in it.
Name = tuple[str, str]


def value_of(name: Name) -> Any:
    module, attribute = name
    return getattr(importlib.import_module(module), attribute)


def _is_module(dotted: str) -> bool:
    try:
        return inspect.ismodule(pkgutil.resolve_name(dotted))
    except (ImportError, AttributeError):
        return False


def _exported() -> Iterator[Name]:
    for package in PACKAGES:
        inside = pkgutil.iter_modules(importlib.import_module(package).__path__)
        children = [f"{package}.{found.name}" for found in inside if found.name[0] != "_"]
        for module in [package, *children]:
            exported = vars(importlib.import_module(module)).get("__all__", ())
            for name in exported:
                own_name = getattr(value_of((module, name)), "__name__", name)
                is_former_name = own_name != name and own_name in exported
                if not is_former_name:
                    yield module, name


def _in_manual(docs: Path) -> Iterator[Name]:
    for page in sorted(docs.glob("*.md")):
        text = page.read_text("utf-8")
        for module, names in _IMPORT.findall(text):
            for name in names.split(","):
                yield module, name.split()[0]
        for dotted in _DOTTED.findall(text):
            module, *names = re.sub(r"^tx\b", "triaxmp", dotted).split(".")
            while names and _is_module(f"{module}.{names[0]}"):
                module += "." + names.pop(0)
            if names:
                yield module, names[0]
        for module, cells in _TABLE_ROW.findall(text):
            for name in re.findall(r"`(\w+)[`(]", cells):
                if hasattr(importlib.import_module(module), name):
                    yield module, name


def is_ours(value: Any) -> bool:
    return str(getattr(value, "__module__", "")).partition(".")[0] in PACKAGES


def _result_classes(value: Any) -> Iterator[type]:
    """The classes of ours that the annotations of a function's or a class's results name."""
    value = inspect.unwrap(value) if callable(value) else value  # a function may be cached
    if not is_ours(value):
        return
    annotations = []
    if inspect.isclass(value):
        if dataclasses.is_dataclass(value):
            fields = dataclasses.fields(value)
            annotations = [field.type for field in fields if not is_hidden(field.name)]
        for name, member in vars(value).items():
            if not is_hidden(name):
                yield from _result_classes(getattr(member, "fget", member))
    elif inspect.isfunction(value):
        annotations = [value.__annotations__.get("return")]
    # As text, because an annotation may name what is only imported for the type checker.
    for word in re.findall(r"\w+", str(annotations)):
        found = vars(sys.modules[value.__module__]).get(word)
        is_own_class = inspect.isclass(found) and is_ours(found)
        if is_own_class and found.__module__ != _NUMBER_TYPES and not is_hidden(word):
            yield found


def is_hidden(member: str) -> bool:
    """Whether a member of a public class only serves the package. ``notation`` prints a record."""
    return member.startswith("_") or member.isupper() or member == "notation"


def public_names(docs: Path) -> list[Name]:
    """Every public name. One in the manual that does not exist raises ``AttributeError``."""
    names = [name for name in dict.fromkeys(_exported()) if not _is_module(".".join(name))]
    seen = {id(value_of(name)) for name in names}

    def add(name: Name) -> None:
        value = value_of(name)
        is_known = id(value) in seen if callable(value) and is_ours(value) else name in names
        if not is_known:
            seen.add(id(value))
            names.append(name)

    for name in _in_manual(docs):
        if not _is_module(".".join(name)):
            add(name)
    for name in names:  # it grows meanwhile, so the results of results are found too
        for found in _result_classes(value_of(name)):
            add((found.__module__, found.__name__))
    return names
