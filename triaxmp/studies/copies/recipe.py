"""The steps that make a private copy of a function, at any precision and in any process."""

import io
import marshal
import pickle
from collections.abc import Callable
from functools import reduce
from types import CellType, CodeType, FunctionType
from typing import Any, NamedTuple, Protocol

from triaxmp.numeric.spellings import significant_digits
from triaxmp.studies.arithmetic.floats import Float
from triaxmp.studies.copies.modules import Modules
from triaxmp.studies.copies.sources import Sources

_MOST_TYPED_DIGITS = 14


def is_typed(value: float) -> bool:
    """Whether a double whose source is not known was surely written as the decimal that it shows."""
    text = float.__repr__(value)
    return text.lstrip("-") in ("inf", "nan") or significant_digits(text) <= _MOST_TYPED_DIGITS


def _from_double(value: float) -> Any:
    """A short decimal at the study's precision.

    Any other double stays one, so that its use gets a warning.
    """
    return Float(float.__repr__(value)) if is_typed(value) else value


class Copy:
    """The private namespaces of one arithmetic. Make it, and use it, while that is active."""

    def __init__(self, recipe: "Recipe") -> None:
        self.modules = Modules(recipe.sources)
        self.scopes: dict[int, dict[str, Any]] = {}
        self.shared = recipe.shared

    def value(self, pickled: bytes) -> Any:
        """A value that was pickled with references, each of which finds its part in this copy."""
        copy = self

        class Unpickler(pickle.Unpickler):
            def persistent_load(self, reference: Any) -> Any:
                return pickle.loads(reference).value_in(copy)

        return Unpickler(io.BytesIO(pickled)).load()


class Reference(Protocol):
    def value_in(self, copy: Copy) -> Any: ...


class InModule(NamedTuple):
    """A module, or something that attributes lead to from it."""

    module: str
    attributes: tuple[str, ...] = ()

    def value_in(self, copy: Copy) -> Any:
        return reduce(getattr, self.attributes, copy.modules.module(self.module))


class InScope(NamedTuple):
    scope: int
    name: str

    def value_in(self, copy: Copy) -> Any:
        return copy.scopes[self.scope][self.name]


class Shared(NamedTuple):
    """An object of code that is not copied, by its place in the recipe's list."""

    place: int

    def value_in(self, copy: Copy) -> Any:
        return copy.shared[self.place]


class Double(NamedTuple):
    value: float

    def value_in(self, copy: Copy) -> Any:
        return _from_double(self.value)


class OfNumpy(NamedTuple):
    """An array or a scalar of NumPy."""

    value: Any

    def value_in(self, copy: Copy) -> Any:
        numpy = copy.modules.module("numpy")
        if self.value.dtype.kind != "f":
            return numpy.array(self.value)
        items = list(map(_from_double, self.value.ravel().tolist()))
        if isinstance(self.value, float):
            return numpy.float64(items[0]) if isinstance(items[0], Float) else self.value
        return numpy.array(items, numpy.float64).reshape(self.value.shape)


class Step(Protocol):
    def take(self, copy: Copy) -> None: ...


class NewScope(NamedTuple):
    """A namespace that begins with a script's ``__name__`` and the like, or is that of a private module."""

    scope: int
    names: dict[str, Any]
    module: str = ""

    def take(self, copy: Copy) -> None:
        if self.module:
            copy.scopes[self.scope] = vars(copy.modules.module(self.module))
        else:
            copy.scopes[self.scope] = self.names | {"__builtins__": copy.modules.builtins}


class Run(NamedTuple):
    """A rewritten statement of the user's, as marshalled code."""

    scope: int
    code: bytes

    def take(self, copy: Copy) -> None:
        copy.modules.run(marshal.loads(self.code), copy.scopes[self.scope])


class Bind(NamedTuple):
    """Assigns a pickled value to a name, or to an ``attribute`` of the object of that name."""

    scope: int
    name: str
    pickled: bytes
    attribute: str = ""

    def take(self, copy: Copy) -> None:
        namespace = copy.scopes[self.scope]
        value = copy.value(self.pickled)
        if self.attribute:
            setattr(namespace[self.name], self.attribute, value)
        else:
            namespace[self.name] = value


class Borrow(NamedTuple):
    """A function's scope takes a name from its module."""

    scope: int
    name: str
    outer: int

    def take(self, copy: Copy) -> None:
        copy.scopes[self.scope][self.name] = copy.scopes[self.outer][self.name]


def _with_floats(constant: Any) -> Any:
    if isinstance(constant, CodeType):
        return constant.replace(co_consts=_with_floats(constant.co_consts))
    if type(constant) is tuple:
        return tuple(map(_with_floats, constant))
    return _from_double(constant) if type(constant) is float else constant


class FromBytecode(NamedTuple):
    """A function whose source is lost. Python has folded its constants, and ``/`` is Python's own."""

    scope: int
    name: str
    code: bytes

    def take(self, copy: Copy) -> None:
        namespace = copy.scopes[self.scope]
        code = _with_floats(marshal.loads(self.code))
        cells = [CellType(namespace[n]) if n in namespace else CellType() for n in code.co_freevars]
        namespace[self.name] = FunctionType(code, namespace, closure=tuple(cells))


class Recipe:
    """``function`` is the pickle of the method, which is loaded after the ``steps``."""

    def __init__(self, sources: Sources) -> None:
        self.sources = sources
        self.steps: list[Step] = []
        self.shared: list[Any] = []
        self.function = b""

    def made(self) -> Callable[..., Any]:
        """A new copy of the method, for the arithmetic that is active."""
        copy = Copy(self)
        for step in self.steps:
            step.take(copy)
        function: Callable[..., Any] = copy.value(self.function)
        return function
