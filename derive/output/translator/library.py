"""Translating a method, and every function that it calls, into a library of typed code."""

import ast
import inspect
import typing
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from derive.output.translator import code, usage
from derive.output.translator.code import BOOLEAN, INTEGER, REAL, Expression, Variable
from derive.output.translator.scope import Scope
from derive.output.translator.source import Source, TranslationError, exported_comment, source_of
from derive.output.translator.statements import StatementReader
from derive.output.translator.values import (
    CONTEXT,
    RIGHT_HAND_SIDE,
    Group,
    Untranslatable,
    Value,
    annotated_type,
    is_record,
    value_of,
)

_STATE = code.Array((6,))


def _annotation(source: Source, parameter: ast.arg) -> Any:
    if parameter.annotation is None:
        return None
    with suppress(Exception):  # it may name what is imported only for a type checker
        return eval(ast.unparse(parameter.annotation), dict(source.namespace))
    return None


def _operands(node: ast.expr) -> Iterator[str]:
    """The names that must be integers if this expression is to be one."""
    if isinstance(node, ast.Name):
        yield node.id
    elif isinstance(node, ast.Call):
        if ast.unparse(node.func) in ("min", "max", "abs"):
            yield from (name for argument in node.args for name in _operands(argument))
    elif isinstance(node, ast.IfExp):
        yield from (*_operands(node.body), *_operands(node.orelse))
    elif isinstance(node, ast.BinOp | ast.UnaryOp | ast.Slice):
        parts = (part for part in ast.iter_child_nodes(node) if isinstance(part, ast.expr))
        yield from (name for part in parts for name in _operands(part))


def _assignments(definition: ast.FunctionDef) -> Iterator[tuple[ast.expr, ast.expr]]:
    for node in ast.walk(definition):
        if isinstance(node, ast.Assign | ast.AugAssign | ast.AnnAssign) and node.value:
            for target in getattr(node, "targets", None) or [node.target]:  # type: ignore[union-attr]
                if isinstance(target, ast.Tuple) and isinstance(node.value, ast.Tuple):
                    yield from zip(target.elts, node.value.elts, strict=False)
                else:
                    yield target, node.value


def _reassignments(definition: ast.FunctionDef) -> Iterator[ast.Name]:
    """The assignments that give a name a new value, as opposed to updating its old one."""
    nodes = list(ast.walk(definition))
    updates = {node.target for node in nodes if isinstance(node, ast.AugAssign)}
    for target, value in _assignments(definition):
        if ast.unparse(target) in _operands(value):
            updates.add(target)  # type: ignore[arg-type]
    for node in nodes:
        if isinstance(node, ast.comprehension):  # its names are its own
            updates.update(each for each in ast.walk(node.target) if isinstance(each, ast.Name))
    for node in nodes:
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store) and node not in updates:
            yield node


def _with_operands(definition: ast.FunctionDef, names: set[str], skipped: set[str]) -> set[str]:
    """These names and all that they are computed from, ignoring assignments to the skipped names."""
    found = set(names)
    count = -1
    while count < len(found):
        count = len(found)
        for target, value in _assignments(definition):
            if isinstance(target, ast.Name) and target.id in found - skipped:
                found.update(_operands(value))
    return found


class Translator:
    """Translates methods for one language. Of that language it knows only the built-in functions."""

    def __init__(self, language: str, intrinsics: frozenset[str]) -> None:
        self.language = language
        self.intrinsics = intrinsics
        self._functions: dict[tuple[Any, ...], code.Function] = {}
        self._integers: dict[Source, set[str]] = {}
        self._call_stack: list[Source] = []

    def integers(self, source: Source) -> set[str]:
        """The names that are integers: counters, indices, sizes, and all that those are made from."""
        if source in self._integers:
            return self._integers[source]
        found = {each.arg for each in source.parameters if _annotation(source, each) is int}
        self._integers[source] = found
        for node in ast.walk(source.definition):
            found.update(
                name for part in self._integer_parts(source, node) for name in _operands(part)
            )
        # A name that is set anew may hold a real number at first, as in k = e * e before a loop over k.
        # That must not make the parameter e an integer, to which C would truncate its argument.
        starts = Counter(each.id for each in _reassignments(source.definition))
        reused = {name for name, count in starts.items() if count > 1}
        found |= _with_operands(source.definition, found, skipped=reused)
        parameters = {each.arg for each in source.parameters}
        found |= _with_operands(source.definition, found, skipped=set()) - parameters
        return found

    def _integer_parts(self, source: Source, node: ast.AST) -> list[ast.expr]:
        match node:
            case ast.Subscript(slice=index):
                return [index]
            case ast.For(target=target, iter=ast.Call(func=ast.Name(id="range"))):
                return [target]
            case ast.AnnAssign(target=target, annotation=ast.Name(id="int")):
                return [target]
            case ast.BinOp(left=ast.List(), op=ast.Mult(), right=size):
                return [size]
            case ast.Call(func=ast.Name(id="range"), args=bounds):
                return bounds
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=keywords):
                names, integers = self._parameters_of(source.namespace.get(name))
                if any(isinstance(argument, ast.Starred) for argument in arguments):
                    names = []
                given = [
                    *zip(names, arguments, strict=False),
                    *((k.arg, k.value) for k in keywords),
                ]
                return [argument for name, argument in given if name in integers]
        return []

    def _parameters_of(self, callee: Any) -> tuple[list[str], set[str]]:
        """The names of a callee's parameters, and of those that are integers."""
        if is_record(callee):
            hints = typing.get_type_hints(callee)
            return list(callee._fields), {name for name in hints if hints[name] is int}
        with suppress(TranslationError):  # the call itself will report that
            if inspect.isfunction(callee):
                source = source_of(callee)
                return [each.arg for each in source.parameters], self.integers(source)
        return [], set()

    def function(self, source: Source, arguments: Mapping[str, Value]) -> code.Function:
        """The translation of a function for arguments of these types. It is made once."""
        parameters: dict[str, Value] = {}
        for name, value in arguments.items():
            if isinstance(value, Expression):
                kind = REAL if value.type == INTEGER else value.type
                value = Variable(INTEGER if name in self.integers(source) else kind, name)
            parameters[name] = value
        key = (source, *parameters.values())
        if key not in self._functions:
            if source in self._call_stack:
                raise Untranslatable(
                    f"{source.definition.name} calls itself, which cannot be translated"
                )
            self._functions[key] = self._translated(source, parameters, is_public=False)
        return self._functions[key]

    def public(self, source: Source, types: Mapping[str, code.Type] | None = None) -> code.Function:
        """A function that users call. Its parameters are real, unless ``types`` or its text say more."""
        names = [each.arg for each in source.parameters]
        is_step = len(names) > 2 and self._is_called(source, names[0])
        options = {each.arg for each in source.definition.args.kwonlyargs} & set(source.defaults)
        parameters: dict[str, Value] = {}
        for index, parameter in enumerate(source.parameters):
            name = parameter.arg
            with Scope(source, self).at(parameter):
                kind = (types or {}).get(name) or annotated_type(_annotation(source, parameter))
                if name == "ctx":
                    parameters[name] = CONTEXT
                elif name in options:  # a setting keeps its default
                    parameters[name] = value_of(source.defaults[name])
                elif is_step and index < 2:
                    parameters[name] = Variable(_STATE, name) if index else RIGHT_HAND_SIDE
                elif isinstance(kind, code.Record):
                    raise Untranslatable("an exported function must take numbers or arrays")
                else:
                    kind = BOOLEAN if isinstance(source.defaults.get(name), bool) else kind
                    parameters[name] = Variable(
                        INTEGER if name in self.integers(source) else kind, name
                    )
        if is_step:
            used = {getattr(node, "id", "") for node in ast.walk(source.definition)}
            if {"qy", "qz"} & {*used, *names}:
                source.refuse(
                    source.definition,
                    "an exported step gets the parameters qy and qz; rename your variables of those names",
                )
            parameters |= {name: Variable(REAL, name) for name in ("qy", "qz")}
        return self._translated(source, parameters, is_public=True)

    @staticmethod
    def _is_called(source: Source, name: str) -> bool:
        calls = (node for node in ast.walk(source.definition) if isinstance(node, ast.Call))
        return any(ast.unparse(call.func) == name for call in calls)

    def _translated(
        self, source: Source, given: dict[str, Value], is_public: bool
    ) -> code.Function:
        definition = source.definition
        scope = Scope(source, self)
        inferred = {each.arg for each in source.parameters if _annotation(source, each) is not int}
        for start in _reassignments(definition):
            if start.id in inferred & scope.integers:
                advice = f"use another name here, or annotate it as {start.id}: int"
                source.refuse(start, f"the parameter {start.id} would become an integer; {advice}")
        parameters = []
        for name, value in given.items():
            scope.names[name] = value
            is_parameter = isinstance(value, Variable)
            is_array = isinstance(getattr(value, "type", None), code.Array)
            # An array is passed by reference and a setting is a constant, so a change needs a copy.
            is_setting = isinstance(value, Expression | Group) and not is_parameter
            if name in scope.assigned and (is_array or is_setting):
                del scope.names[name]
                if is_array:
                    value = scope.fresh(f"given_{name}", scope.type_of(value))
                scope.assign(scope.variable(name, scope.type_of(value)), value)
            if isinstance(value, Variable):
                parameters.append(value)

        reader = StatementReader(scope, is_public)
        self._call_stack.append(source)
        try:
            body = [*scope.block, *reader.block(definition.body)]
        finally:
            self._call_stack.pop()
        if not (usage.always_exits(body) and reader.results):
            source.refuse(
                definition.body[-1], f"{definition.name} can end without returning a value"
            )
        for failure in reader.failures:
            failure.values = self._nan_results(scope, reader.results, body)

        doc = exported_comment(definition, is_public)
        function = code.Function(definition.name, doc, parameters, [], body, is_public)
        function.results = _named_results(scope, usage.returns(function), reader.results)
        for index, key in enumerate(reader.keys):
            if function.results[index].name != key:
                function.results[index] = scope.fresh(key, reader.results[index])
        return function

    @staticmethod
    def _nan_results(
        scope: Scope, kinds: list[code.Type], body: code.Block
    ) -> tuple[Expression, ...]:
        """NaN for each result. An array of them is set at the top of the body."""
        nan = code.Special(REAL, "nan")
        values: list[Expression] = []
        for kind in kinds:
            if isinstance(kind, code.Array):
                array = scope.fresh("failed", kind)
                body.insert(0, code.Assign(array, code.Filled(kind, nan)))
                values.append(array)
            elif kind == REAL:
                values.append(nan)
            else:
                scope.source.refuse(
                    scope.source.definition,
                    f"{kind} has no NaN, so raise and assert cannot be translated here",
                )
        return tuple(values)


def _named_results(
    scope: Scope, returns: list[code.Return], kinds: list[code.Type]
) -> list[Variable]:
    """Name each result after a variable that is returned there, unless a later result needs its old value."""
    results: list[Variable] = []
    for index, kind in enumerate(kinds):
        values = (each.values[index] for each in reversed(returns))
        named = next((value for value in values if isinstance(value, Variable)), None)
        is_needed_later = any(
            each.values[index] != named and named in usage.mentioned(*each.values[index + 1 :])
            for each in returns
        )
        if named is None or named in results or is_needed_later:
            named = scope.fresh("result" if len(kinds) == 1 else f"result{index + 1}", kind)
        results.append(named)
    return results
