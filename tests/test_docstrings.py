"""Every public function and class has a complete numpydoc docstring. The examples run as doctests."""

import dataclasses
import importlib
import inspect
import pkgutil
import re
import sys
from functools import cached_property

import pytest
from numpydoc.docscrape import NumpyDocString

PACKAGES = ("triaxmp", "derive")


def _is_ours(value):
    return str(getattr(value, "__module__", "")).partition(".")[0] in PACKAGES


def _is_hidden(name):
    """``notation`` only serves to print a record."""
    return name.startswith("_") or name == "notation"


def _exported():
    """The functions and classes in the ``__all__`` of each package, and of what is directly in it."""
    for package in PACKAGES:
        inside = pkgutil.iter_modules(importlib.import_module(package).__path__)
        children = [f"{package}.{found.name}" for found in inside if found.name[0] != "_"]
        for module in map(importlib.import_module, [package, *children]):
            for name in vars(module).get("__all__", ()):
                value = inspect.unwrap(getattr(module, name))
                if _is_ours(value) and (inspect.isclass(value) or inspect.isfunction(value)):
                    yield value


def _members(kind):
    """The public methods and properties of a class, with the inherited ones."""
    for name in dir(kind):
        member = inspect.getattr_static(kind, name)
        function = getattr(member, "__func__", member)  # of a classmethod or a staticmethod
        if isinstance(member, property | cached_property):
            function = member.fget if isinstance(member, property) else member.func
        if not _is_hidden(name) and inspect.isfunction(function) and _is_ours(function):
            yield function, isinstance(member, property | cached_property)


def _returned_classes(function):
    """The classes that a return annotation names. A protocol only describes a type."""
    for word in re.findall(r"\w+", str(function.__annotations__.get("return"))):
        found = vars(sys.modules[function.__module__]).get(word)
        is_class = inspect.isclass(found) and _is_ours(found) and not _is_hidden(word)
        if is_class and not getattr(found, "_is_protocol", False):
            yield found


def _public():
    """The public functions, methods and classes; the properties; and the classes that are results."""
    values = list(dict.fromkeys(_exported()))
    properties = set()
    results = set()
    for value in values:  # the list grows meanwhile
        if inspect.isclass(value):
            members = dict(_members(value))
            properties |= {function for function, is_property in members.items() if is_property}
            found = list(members)
        else:
            found = list(_returned_classes(value))
            owner = value.__qualname__.rpartition(".")[0]
            results |= {kind for kind in found if kind.__name__ != owner}
        values += [new for new in dict.fromkeys(found) if new not in values]
    return values, properties, results


VALUES, PROPERTIES, RESULTS = _public()


def _names(docstring, *sections):
    entries = [entry for section in sections for entry in docstring[section]]
    return [name.strip(" \\*") for entry in entries for name in entry.name.split(",")]


def _entry_faults(docstring, section):
    for entry in docstring[section]:
        if not entry.type:
            yield f"{section}: {entry.name} has no type"
        if not "".join(entry.desc).strip():
            yield f"{section}: {entry.name or entry.type} has no description"


def _parameter_faults(function, docstring):
    signature = inspect.signature(function)
    actual = [name for name in signature.parameters if name not in ("self", "cls")]
    documented = _names(docstring, "Parameters", "Other Parameters")
    yield from (f"{name} is not documented" for name in actual if name not in documented)
    # Keywords that a function passes on may be documented one by one.
    if not any(each.kind is each.VAR_KEYWORD for each in signature.parameters.values()):
        yield from (f"{name} is no parameter" for name in documented if name not in actual)


def _class_faults(kind, docstring, is_result):
    fields = getattr(kind, "_fields", ())
    has_own_constructor = inspect.isfunction(kind.__init__)
    if dataclasses.is_dataclass(kind):
        fields = [field.name for field in dataclasses.fields(kind)]
        has_own_constructor = not kind.__dataclass_params__.init
    documented = _names(docstring, "Attributes", "Parameters")
    for name in fields:
        if not _is_hidden(name) and name not in documented:
            yield f"the field {name} is not under Attributes"
    for name in _names(docstring, "Attributes") if fields else ():
        if name not in fields and not hasattr(kind, name):
            yield f"{name} is no attribute"
    # Only the package makes a result, so the arguments of its class are of no use to a reader.
    if docstring["Parameters"] or (has_own_constructor and not is_result):
        yield from _parameter_faults(kind, docstring)


def faults_of(value, is_property=False, is_result=False):
    # A dataclass or a named tuple without a docstring gets its signature as one.
    text = value.__doc__ or ""
    if not text.strip() or text.startswith(f"{value.__name__}("):
        return ["there is no docstring"]
    docstring = NumpyDocString(inspect.cleandoc(text))
    faults = [] if docstring["Summary"] else ["there is no summary"]
    if is_property or (inspect.isclass(value) and issubclass(value, BaseException)):
        return faults
    if inspect.isclass(value):
        faults += _class_faults(value, docstring, is_result)
    else:
        faults += _parameter_faults(value, docstring)
        returns = value.__annotations__.get("return") not in (None, "None")
        if returns and not (docstring["Returns"] or docstring["Yields"]):
            faults.append("there is no Returns")
    for section in ("Parameters", "Other Parameters", "Attributes", "Returns", "Yields", "Raises"):
        faults += _entry_faults(docstring, section)
    has_example = any(line.startswith(">>>") for line in docstring["Examples"])
    if not has_example:
        faults.append("there are no Examples")
    return faults


@pytest.mark.parametrize("module", sorted({value.__module__ for value in VALUES}))
def test_public_docstrings_are_complete(module):
    faults = [
        f"{value.__qualname__}: {fault}"
        for value in VALUES
        if value.__module__ == module
        for fault in faults_of(value, value in PROPERTIES, value in RESULTS)
    ]
    assert not faults, "\n".join(faults)


def test_the_walk_reaches_methods_and_results():
    names = {f"{value.__module__}.{value.__qualname__}" for value in VALUES}
    assert names >= {
        "triaxmp.ellipsoid.Ellipsoid.named",
        "triaxmp.ellipsoid.bodies",
        "triaxmp.ellipsoid.Body",
        "triaxmp.records.Record.text",
        "triaxmp.arrays.solvers.direct",
        "triaxmp.proved.audit.margins",
    }


def test_each_kind_of_gap_is_found():
    def function(given, forgotten) -> int:
        """A summary.

        Parameters
        ----------
        given
        removed : int
            It is gone.
        """

    @dataclasses.dataclass
    class Result:
        """A summary.

        Attributes
        ----------
        removed : int
            It is gone.

        Examples
        --------
        >>> 1
        1
        """

        forgotten: int

    assert faults_of(function) == [
        "forgotten is not documented",
        "removed is no parameter",
        "there is no Returns",
        "Parameters: given has no type",
        "Parameters: given has no description",
        "there are no Examples",
    ]
    assert faults_of(Result) == [
        "the field forgotten is not under Attributes",
        "removed is no attribute",
    ]
    assert faults_of(dataclasses.make_dataclass("Bare", ["x"])) == ["there is no docstring"]
