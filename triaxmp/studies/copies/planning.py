"""Working out how to copy a function together with all that it refers to.

What comes from an importable module is looked up in that module's private copy. A script, a notebook,
the module of the method itself, or an enclosing function cannot be run again as a whole. There, only the
statements that lead to the needed names are run again, so that ``F = 1 / 298.257`` gets all its bits.
The plan is tried at float64 as it is made, and a name that does not come out as the program holds it
is copied by its value instead.
"""

import ast
import inspect
import io
import marshal
import pickle
import traceback
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from types import CodeType, FunctionType
from typing import Any

from triaxmp.errors import InputError
from triaxmp.studies.arithmetic.floats import USE_NATIVE
from triaxmp.studies.arithmetic.formats import FLOAT64
from triaxmp.studies.arithmetic.rounding import Arithmetic, Refusal, running
from triaxmp.studies.copies import recipe as steps
from triaxmp.studies.copies.agreement import agrees, cells_of, python_function_in
from triaxmp.studies.copies.origins import Origins, is_container, is_numpy_data
from triaxmp.studies.copies.recipe import Copy, Recipe, Reference, Step
from triaxmp.studies.copies.sources import Sources
from triaxmp.studies.copies.statements import (
    FunctionNode,
    SourceFile,
    Statement,
    bare_definition,
    cells_with,
    compiled,
    defaults_assignment,
    definition_of,
    names_read_by,
    source_file,
    statements_in,
)
from triaxmp.studies.methods.files import MethodFile
from triaxmp.studies.places import place_of_error
from triaxmp.studies.runners.time_limit import MethodTimeout, TimeLimit

_SECONDS_A_STATEMENT = 10


@dataclass
class _Scope:
    """A namespace of the user's program. ``live`` has the values there, as far as they can be seen."""

    number: int
    live: Mapping[str, Any]
    statements: list[Statement]
    outer: "_Scope | None" = None  # for a function's scope, that of its module
    is_imported: bool = False  # then its private module has every name already
    provided: set[str] = field(default_factory=set)

    def owns(self, name: str) -> bool:
        if self.outer is None or name in self.live:
            return name in self.live
        return any(name in statement.binds for statement in self.statements)


def _running_line(namespace: Mapping[str, Any], file: str, name: str) -> int | None:
    """The line that a script or a function has reached, if it is running."""
    for frame, line in traceback.walk_stack(None):
        if frame.f_globals is namespace and (frame.f_code.co_filename, frame.f_code.co_name) == (
            file,
            name,
        ):
            return line
    return None


class _Planner:
    def __init__(self, function: Callable[..., Any], file: MethodFile | None) -> None:
        neighbours = file.neighbours if file else {}
        self.recipe = Recipe(Sources(str(file.path.parent) if file else None, neighbours))
        self._origins = Origins(function, self.recipe.sources, neighbours)
        self._copy = Copy(self.recipe)
        self._module_scopes: dict[int, _Scope] = {}
        self._known: dict[int, tuple[Any, Reference]] = {}  # by id; the value keeps its id in use

    def _take(self, step: Step) -> None:
        step.take(self._copy)
        self.recipe.steps.append(step)

    def _try(self, code: CodeType | None, scope: _Scope) -> None:
        """Run a statement again. One that fails is left out, and its names are copied by value."""
        if code is None:
            return
        step = steps.Run(scope.number, marshal.dumps(code))
        try:
            TimeLimit(0, _SECONDS_A_STATEMENT).run(lambda: self._take(step))
        except (Exception, SystemExit, Refusal, MethodTimeout):
            running.arithmetic.refusal = ""

    def _new_scope(self, namespace: Mapping[str, Any], module: str = "", **parts: Any) -> _Scope:
        number = len(self._copy.scopes)
        names = {
            key: namespace[key]
            for key in ("__name__", "__file__", "__package__")
            if key in namespace
        }
        self._take(steps.NewScope(number, names, module))
        return _Scope(number, is_imported=bool(module), provided=set(names), **parts)

    def _module_scope(self, namespace: dict[str, Any], file: str) -> _Scope:
        if id(namespace) not in self._module_scopes:
            module = self._origins.copied_module_with(namespace)
            statements = []
            for source in filter(None, map(source_file, [] if module else cells_with(file))):
                line = _running_line(namespace, source.file, "<module>")
                statements += statements_in(source.tree.body, source, line)
            scope = self._new_scope(namespace, module, live=namespace, statements=statements)
            self._module_scopes[id(namespace)] = scope
        return self._module_scopes[id(namespace)]

    def _enclosing_scope(
        self,
        function: FunctionType,
        path: list[ast.AST],
        source: SourceFile | None,
        live: dict[str, Any],
    ) -> _Scope:
        """The scope in which a function was defined. ``path`` has the enclosing definitions."""
        namespace = function.__globals__
        module = self._module_scope(namespace, function.__code__.co_filename)
        enclosing = [node for node in path if isinstance(node, ast.FunctionDef)]
        if not (live or enclosing):
            return module
        statements = []
        for node in enclosing:
            assert source
            statements += statements_in(
                node.body, source, _running_line(namespace, source.file, node.name)
            )
        return self._new_scope(namespace, live=live, statements=statements, outer=module)

    def _chosen(
        self, scope: _Scope, names: Iterable[str]
    ) -> tuple[set[str], set[str], list[Statement]]:
        """Follow the dependencies of some names.

        Returns all the names that are needed, those of them that are computed again, and the statements
        that do so.
        """
        needed: set[str] = set()
        computed: set[str] = set()
        chosen: set[Statement] = set()
        waiting = set(names)

        def choose(name: str, statements: Iterable[Statement]) -> None:
            for statement in set(statements) - chosen:
                chosen.add(statement)
                waiting.update(statement.reads - needed)
                if not statement.is_import:  # whatever else it sets must start as it did then
                    for other in (statement.binds | statement.changes) - scope.provided - {name}:
                        consider(other, is_set_anew=other in statement.binds)

        def consider(name: str, is_set_anew: bool = False) -> None:
            needed.add(name)
            if name in computed or not scope.owns(name):
                return
            changing = [one for one in scope.statements if name in one.changes]
            if (
                is_set_anew
                or name not in scope.live
                or self._origins.is_worth_computing(scope.live[name])
            ):
                computed.add(name)
                choose(
                    name, [*changing, *(one for one in scope.statements if one.binds & {name, "*"})]
                )
            elif self._origins.is_in_a_copied_module(scope.live[name]):
                choose(name, (one for one in changing if isinstance(one.node, ast.Assign)))

        while waiting:
            if (name := waiting.pop()) not in scope.provided:
                consider(name)
        return needed, computed, [one for one in scope.statements if one in chosen]

    def _bind(self, scope: _Scope, name: str) -> None:
        self._take(steps.Bind(scope.number, name, self.pickled(scope.live[name])))

    def _provide(self, scope: _Scope, names: Iterable[str]) -> None:
        """Add the steps that give a scope these names."""
        if scope.is_imported:
            return
        needed, computed, statements = self._chosen(scope, names)
        scope.provided |= needed
        if scope.outer:
            outer_names = sorted(n for n in needed if not scope.owns(n) and scope.outer.owns(n))
            self._provide(scope.outer, outer_names)
            for name in outer_names:
                self._take(steps.Borrow(scope.number, name, scope.outer.number))
        visible = sorted(needed & scope.live.keys())
        for name in visible:
            if name not in computed:
                self._bind(scope, name)
        namespace = self._copy.scopes[scope.number]
        for statement in statements:
            if statement.is_import and "*" in statement.binds:  # it must not replace other names
                for name in sorted(computed):
                    self._try(statement.code_for(name), scope)
            else:
                self._try(statement.code, scope)
        wrong = [
            n for n in visible if n not in namespace or not agrees(scope.live[n], namespace[n])
        ]
        for name in computed.intersection(visible).difference(wrong):
            if not isinstance(scope.live[name], float | int | str):
                self._remember(scope.live[name], steps.InScope(scope.number, name))
        for name in wrong:
            self._bind(scope, name)

    def _remember(self, value: Any, reference: Reference) -> Reference:
        return self._known.setdefault(id(value), (value, reference))[1]

    def _define(self, function: FunctionType) -> Reference:
        """Add the steps that define a function by itself, under a new name."""
        code = function.__code__
        source = source_file(code.co_filename)
        path = definition_of(code, source) if source else []
        scope = self._enclosing_scope(function, path[:-1], source, cells_of(function))
        name = f"__function_{len(self._known)}__"
        reference = steps.InScope(scope.number, name)
        if source and path:
            node = path[-1]
            assert isinstance(node, FunctionNode)
            definition = compiled(bare_definition(node, name, code.co_freevars), source)
            self._take(steps.Run(scope.number, marshal.dumps(definition)))
            self._remember(function, reference)
            defaults = compiled(defaults_assignment(node, name), source)
            scope.provided.add(name)
            self._provide(scope, names_read_by(definition) | names_read_by(defaults))
            self._try(defaults, scope)
        else:
            self._remember(function, reference)
            self._provide(scope, code.co_freevars)
            self._take(steps.FromBytecode(scope.number, name, marshal.dumps(code)))
            self._provide(scope, names_read_by(code))
        copied = reference.value_in(self._copy)
        for attribute in ("__defaults__", "__kwdefaults__", "__dict__"):
            if (live := getattr(function, attribute)) and not agrees(
                live, getattr(copied, attribute)
            ):
                self._take(steps.Bind(scope.number, name, self.pickled(live), attribute))
        return reference

    def _scopes_that_may_name(self, value: Any) -> Iterable[_Scope]:
        """Where a class or an object of the user's may have a name."""
        kind = value if isinstance(value, type) else type(value)
        functions = [one for one in vars(kind).values() if inspect.isfunction(one)]
        own = [one for one in functions if one.__code__.co_qualname.startswith(kind.__qualname__)]
        if kind is value and own and "<locals>" in kind.__qualname__:
            source = source_file(own[0].__code__.co_filename)
            path = definition_of(own[0].__code__, source) if source else []
            live = {name: cell for one in own for name, cell in cells_of(one).items()}
            yield self._enclosing_scope(own[0], path[:-2], source, live | {kind.__name__: kind})
        places = [(one.__globals__, one.__code__.co_filename) for one in own]
        places += [
            (frame.f_globals, frame.f_code.co_filename) for frame, _ in traceback.walk_stack(None)
        ]
        for namespace, file in places:
            if any(one is value for one in namespace.values()) and self._origins.is_script(
                namespace
            ):
                yield self._module_scope(namespace, file)

    def _by_name(self, value: Any) -> Reference | None:
        for scope in self._scopes_that_may_name(value):
            self._provide(scope, [name for name, one in scope.live.items() if one is value][:1])
            if id(value) in self._known:
                return self._known[id(value)][1]
        return None

    def _shared(self, value: Any) -> Reference:
        self.recipe.shared.append(value)
        return self._remember(value, steps.Shared(len(self.recipe.shared) - 1))

    def _reference(self, value: Any) -> Reference | None:
        """How a part of a value is found in a copy. None means that it is pickled, with its own parts."""
        if id(value) in self._known:
            return self._known[id(value)][1]
        if type(value) is float:
            return steps.Double(value)
        if is_numpy_data(value):
            return steps.OfNumpy(value)
        if is_container(value):
            return None
        if path := self._origins.path_of(value):
            return path
        if python_function_in(value) is not value:
            return self._reference(python_function_in(value))
        if not self._origins.is_copied(value):
            return self._shared(value)
        if isinstance(value, FunctionType):
            return self._define(value)
        return self._by_name(value) or (self._shared(value) if isinstance(value, type) else None)

    def pickled(self, value: Any) -> bytes:
        planner = self

        class Pickler(pickle.Pickler):
            def persistent_id(self, part: Any) -> bytes | None:
                reference = planner._reference(part)
                return None if reference is None else pickle.dumps(reference)

        stream = io.BytesIO()
        try:
            Pickler(stream).dump(value)
        except (pickle.PicklingError, TypeError):
            self._shared(value)
            return self.pickled(value)
        return stream.getvalue()


def recipe_for(name: str, function: Callable[..., Any], file: MethodFile | None) -> Recipe:
    """The recipe of a private copy of a method. Parts of the user's program run for it."""
    arithmetic = Arithmetic(FLOAT64)
    try:
        with arithmetic.active():
            planner = _Planner(function, file)
            planner.recipe.function = planner.pickled(function)
            planner.recipe.made()
    except (Exception, SystemExit, Refusal) as error:
        failure = f"cannot be copied: {place_of_error(error)}; {USE_NATIVE}"
        raise InputError(f"the method {name} {arithmetic.refusal or failure}") from error
    return planner.recipe
