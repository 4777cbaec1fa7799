"""A method with its name, which can be run here or sent to a worker."""

import hashlib
import pickle
import uuid
from collections.abc import Hashable, Sequence
from functools import cached_property, lru_cache
from inspect import Parameter
from typing import TYPE_CHECKING, Any, NamedTuple
from weakref import WeakValueDictionary

from triaxmp.errors import InputError
from triaxmp.studies import notebook_cells
from triaxmp.studies.methods import files
from triaxmp.studies.methods.calling import Calling, signature_of
from triaxmp.studies.methods.programs import Program
from triaxmp.studies.methods.sending import pickled

if TYPE_CHECKING:
    from triaxmp.studies.copies.recipe import Recipe

# A forked worker finds its methods here, also those that cannot be pickled.
_by_token: "WeakValueDictionary[str, Method]" = WeakValueDictionary()


class Method:
    """A function or a ``Program``, with its name. ``timeout`` is the user's limit for one call, in seconds.

    A method that ``is_built_in`` is one of ours, and so is trusted to keep to its precision and to end.
    """

    def __init__(
        self,
        name: str,
        function: Any,
        timeout: float | None = None,
        is_built_in: bool = False,
        file: files.MethodFile | None = None,
    ) -> None:
        self.name = name
        self.function = function
        self.timeout = timeout
        self.is_built_in = is_built_in
        self.file = file
        self.origin = file.origin if file else None  # which a worker knows too, unlike the file
        self.runners: dict[Hashable, Any] = {}  # by format; each keeps its time limit and copies
        self._callings: dict[Hashable, Calling] = {}
        self._token = uuid.uuid4().hex
        _by_token[self._token] = self

    @property
    def is_program(self) -> bool:
        return isinstance(self.function, Program)

    @cached_property
    def has_ctx(self) -> bool:
        return "ctx" in signature_of(self.function).parameters

    def calling(self, count: int, offered: Sequence[str] = ()) -> Calling:
        """How to call it with ``count`` values in order, and with those ``offered`` names that it takes."""
        key = count, tuple(offered)
        if key not in self._callings:
            self._callings[key] = Calling(self.function, count, offered)
        return self._callings[key]

    def parameter_names(self) -> list[str]:
        """The parameters before ``ctx``. If it has no ``ctx``, those that have no default."""
        parameters = signature_of(self.function).parameters
        if self.has_ctx:
            return list(parameters)[: list(parameters).index("ctx")]
        in_order = (one for one in parameters.values() if one.kind <= Parameter.VAR_POSITIONAL)
        return [one.name for one in in_order if one.default is Parameter.empty]

    @cached_property
    def recipe(self) -> "Recipe":
        """How to make a private copy of its source."""
        from triaxmp.studies.copies.planning import recipe_for

        return recipe_for(self.name, self.function, self.file)

    @cached_property
    def identity(self) -> str:
        """The name and a fingerprint of the code, so that stored results of other code are not used."""
        if self.is_built_in:
            return self.name
        if self.is_program:
            code = self.function.fingerprint()
        elif self.file:
            code = self.file.text.encode()
        else:
            code = self._packed_method.contents()
        return f"{self.name} {hashlib.sha256(code).hexdigest()[:16]}"

    def renamed(self, name: str) -> "Method":
        """This method under another name, by which it is run as a user's."""
        return Method(name, self.function, self.timeout, file=self.file)

    def _packed(self, value: Any) -> bytes | str:
        try:
            return pickled(value, self.function)
        except Exception as error:
            advice = "define it at the top of a module that the workers can import"
            return f"the method {self.name} cannot be sent to a worker: {error}; {advice}"

    @cached_property
    def _packed_method(self) -> "_PackedMethod":
        function = self._packed(self.function)
        return _PackedMethod(
            self._token, self.name, self.timeout, self.is_built_in, self.origin, function
        )

    @cached_property
    def _packed_recipe(self) -> bytes | str:
        return self._packed(self.recipe)

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker lacks the user's script, which the recipe and the messages need. So send those too."""
        recipe = self._packed_recipe if "recipe" in vars(self) else None
        pickles = [one for one in (self._packed_method.function, recipe) if isinstance(one, bytes)]
        return _unpacked, (self._packed_method, recipe, notebook_cells.named_in(b"".join(pickles)))


class _PackedMethod(NamedTuple):
    token: str
    name: str
    timeout: float | None
    is_built_in: bool
    origin: files.Origin | None
    function: bytes | str  # its pickle, or why there is none

    def contents(self) -> bytes:
        if isinstance(self.function, str):
            raise InputError(self.function)
        return self.function


class _UnloadableMethod:
    """Stands for a method that a worker could not load, as an error while unpickling would end the worker."""

    def __init__(self, cause: str) -> None:
        self._cause = cause

    def __getattr__(self, name: str) -> Any:
        raise InputError(self._cause)


@lru_cache(maxsize=16)
def _unpacked(
    packed: _PackedMethod, recipe: bytes | str | None, cells: tuple[notebook_cells.Cell, ...]
) -> Any:
    if inherited := _by_token.get(packed.token):
        return inherited
    notebook_cells.remember(cells)
    try:
        if packed.origin and (isinstance(packed.function, str) or isinstance(recipe, str)):
            function, file = files.load(packed.origin.choice)
            return Method(packed.name, function, packed.timeout, file=file)
        if isinstance(recipe, str):
            raise InputError(recipe)
        function = pickle.loads(packed.contents())
        method = Method(packed.name, function, packed.timeout, packed.is_built_in)
        method.origin = packed.origin
        if recipe:
            method.recipe = pickle.loads(recipe)
        return method
    except InputError as error:
        return _UnloadableMethod(str(error))
    except Exception as error:
        return _UnloadableMethod(f"a worker cannot load the method {packed.name}: {error}")
