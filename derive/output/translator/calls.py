"""Calls: of the functions of ``ctx``, of Python's built-in functions, of records and of other methods."""

import inspect
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import reduce
from typing import Any

from derive.output.translator import code, integers, runtime
from derive.output.translator.code import BOOLEAN, COMPLEX, INTEGER, REAL, Expression
from derive.output.translator.scope import LONGEST_SEQUENCE, Scope
from derive.output.translator.source import TranslationError, source_of
from derive.output.translator.values import (
    CONTEXT,
    RIGHT_HAND_SIDE,
    ContextFunction,
    Group,
    Static,
    Untranslatable,
    Value,
    converted,
    described,
    is_record,
    number,
    real,
    record_of,
    refuse_iterator,
    scalar,
    truth,
    value_of,
)

Arguments = tuple[Value, ...]
Keywords = Mapping[str, Value]

# The functions of ctx that take more than one argument, and those that give a truth value.
_ARGUMENT_COUNTS = {"atan2": 2, "hypot": 2, "copysign": 2, "truncated_remainder": 2, "fma": 3}
_TESTS = ("isfinite", "isnan", "isinf")
_INVERSES = "sin cos tan tan2 sinh cosh tanh".split()  # NumPy spells these with arc
_ALIASES = {
    "ln": "log",
    "fabs": "abs",
    "absolute": "abs",
    **{f"arc{name}": f"a{name}" for name in _INVERSES},
}


def power(base: Expression, exponent: Expression) -> Expression:
    if exponent.type == INTEGER:
        base = real(base)
        if base.type == REAL or (code.known_integer(exponent) or 0) > 0:
            return code.Binary(base.type, "**", base, exponent)
    if COMPLEX in (base.type, exponent.type):
        raise Untranslatable("a complex number may only be raised to a constant positive integer")
    return code.Binary(REAL, "**", real(base), real(exponent))


def _as_real(arguments: Arguments) -> Expression:
    """ctx.mpf, float and Fraction."""
    match arguments:
        case ():
            return number("0")
        case (Static(thing=str(text)),):
            return number(text)
        case (value,):
            return real(value)
        case (numerator, denominator):
            return code.Binary(REAL, "/", real(numerator), real(denominator))
    raise Untranslatable("too many arguments for a conversion to a real number")


def of_context(scope: Scope, name: str, arguments: Arguments) -> Value:
    name = _ALIASES.get(name, name)
    if name in ("mpf", "convert", "mpmathify") and len(arguments) < 2:
        return _as_real(arguments)
    if name in ("power", "pow") and len(arguments) == 2:
        return power(*map(scalar, arguments))
    if name == "fmod":
        return apply(scope, runtime.floored_remainder, arguments, {})
    if name == "hypot" and len(arguments) > 2:
        return of_context(scope, name, (of_context(scope, name, arguments[:-1]), arguments[-1]))
    if name == "log" and len(arguments) == 2:
        return code.Binary(
            REAL, "/", *(scalar(of_context(scope, name, (each,))) for each in arguments)
        )
    if name not in scope.library.intrinsics and name not in runtime.FALLBACKS:
        raise Untranslatable(f"there is no ctx.{name} in {scope.library.language}")
    count = _ARGUMENT_COUNTS.get(name, 1)
    if len(arguments) != count:
        raise Untranslatable(
            f"{name} takes {count} argument{'s' * (count > 1)}, not {len(arguments)}"
        )
    numbers = tuple(map(real, arguments))
    if any(each.type == COMPLEX for each in numbers):
        if name not in ("abs", "sqrt", "exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh"):
            raise Untranslatable(f"{name} of a complex number cannot be translated")
        return code.Intrinsic(REAL if name == "abs" else COMPLEX, name, numbers)
    if name in scope.library.intrinsics:
        return code.Intrinsic(BOOLEAN if name in _TESTS else REAL, name, numbers)
    return apply(scope, runtime.FALLBACKS[name], numbers, {})


def _extreme(name: str, values: Arguments) -> Expression:
    numbers = list(map(scalar, values))
    kind = INTEGER if all(each.type == INTEGER for each in numbers) else REAL
    if kind == INTEGER and any(map(integers.may_overflow, numbers)):
        return code.Conversion(INTEGER, _extreme(name, tuple(map(real, numbers))))
    numbers = [converted(each, kind, f"an argument of {name}") for each in numbers]
    return reduce(lambda left, right: code.Intrinsic(kind, name, (left, right)), numbers)


def _built_in(scope: Scope, name: str, arguments: Arguments) -> Value:
    match name, arguments:
        case "abs", (value,) if scalar(value).type == INTEGER:
            return code.Intrinsic(INTEGER, "abs", (scalar(value),))
        case (("abs" | "pow"), _):
            return of_context(scope, name, arguments)
        case "round", (_,):
            return code.Conversion(INTEGER, scalar(of_context(scope, "nint", arguments)))
        case "int", (value,):
            is_whole = scalar(value).type == INTEGER
            return (
                value
                if is_whole
                else code.Conversion(INTEGER, converted(value, REAL, "int's argument"))
            )
        case (("float" | "Fraction"), _):
            return _as_real(arguments)
        case "bool", (value,):
            return truth(value)
        case (("min" | "max"), (_, _, *_)):
            return _extreme(name, arguments)
        case "range", (_, *_) if len(arguments) <= 3:
            numbers = range(*map(scope.size, arguments))
            if len(numbers) > LONGEST_SEQUENCE:
                raise Untranslatable(f"a sequence may have at most {LONGEST_SEQUENCE} items")
            return Group(tuple(map(code.integer, numbers)))
        case "zip", _:
            rows = zip(*map(scope.items, arguments), strict=False)
            return Group(tuple(map(Group, rows)), is_iterator=True)
        case _, (sequence, *others):
            return _of_sequence(scope, name, sequence, others)
    raise Untranslatable(f"this call of {name} cannot be translated")


def _of_sequence(scope: Scope, name: str, sequence: Value, others: list[Value]) -> Value:
    if name in ("sum", "enumerate") and len(others) <= 1:
        items = scope.items(sequence)
        if name == "enumerate":
            pairs = enumerate(items, *map(scope.size, others))
            numbered = tuple(Group((code.integer(index), item)) for index, item in pairs)
            return Group(numbered, is_iterator=True)
        terms = [real(term) for term in (*others, *items)] or [number("0")]
        return reduce(lambda left, right: code.Binary(REAL, "+", left, right), terms)
    if others or name not in ("len", "list", "tuple", "reversed", "min", "max", "all", "any"):
        raise Untranslatable(f"this call of {name} cannot be translated")
    items = scope.items(sequence)
    if name == "len":
        return code.integer(len(items))
    if name == "reversed":
        return Group(items[::-1], is_list=True, is_iterator=True)
    if name in ("list", "tuple"):
        return Group(items, is_list=name == "list")
    if not items:
        raise Untranslatable(f"{name} of an empty sequence cannot be translated")
    if name in ("min", "max"):
        return _extreme(name, items)
    operator = "and" if name == "all" else "or"
    return reduce(
        lambda left, right: code.Binary(BOOLEAN, operator, left, right), map(truth, items)
    )


def _bound(
    function: Callable[..., Any], arguments: Arguments, keywords: Keywords
) -> dict[str, Value]:
    """The value of each parameter. The context may be left out."""
    signature = inspect.signature(function)
    try:
        given = signature.bind_partial(*arguments, **keywords).arguments
    except TypeError as error:
        raise Untranslatable(f"in the call of {function.__name__}: {error}") from None
    bound: dict[str, Value] = {}
    for name, parameter in signature.parameters.items():
        if name == "ctx":
            bound[name] = CONTEXT
        elif name in given:
            bound[name] = given[name]
        elif parameter.default is not parameter.empty:
            bound[name] = value_of(parameter.default)
        else:
            raise Untranslatable(f"the call of {function.__name__} lacks the argument {name}")
    return bound


def prepared(
    scope: Scope, method: Callable[..., Any], arguments: Arguments, keywords: Keywords
) -> tuple[code.Function, tuple[Expression, ...]]:
    """The translation of a method for these arguments, and those that exist at run time."""
    try:
        source = source_of(method)
    except TranslationError as error:  # that line may be deep in another library
        cause = str(error).partition("\n")[0]
        raise Untranslatable(f"this call cannot be translated: {cause}") from None
    bound = _bound(method, arguments, keywords)
    if RIGHT_HAND_SIDE in bound.values():
        raise Untranslatable(
            "the right-hand side f of a step can be called, but not passed on to another function"
        )
    for name, value in bound.items():
        refuse_iterator(value)
        if isinstance(value, Group):
            bound[name] = scope.stored(value, name)
    function = scope.library.function(source, bound)
    given = [value for value in bound.values() if isinstance(value, Expression)]
    pairs = zip(given, function.parameters, strict=True)
    return function, tuple(converted(v, p.type, f"{p.name} of {function.name}") for v, p in pairs)


def results_of(scope: Scope, function: code.Function, arguments: tuple[Expression, ...]) -> Value:
    if function.is_expression:
        return code.Call(function.results[0].type, function, arguments)
    targets = tuple(scope.fresh(result.name, result.type) for result in function.results)
    scope.emit(code.Invoke(function, arguments, targets))
    return Group(targets) if len(targets) > 1 else targets[0]


def apply(scope: Scope, method: Any, arguments: Arguments, keywords: Keywords) -> Value:
    return results_of(scope, *prepared(scope, method, arguments, keywords))


def is_method(callee: Value) -> bool:
    return isinstance(callee, Static) and inspect.isfunction(inspect.unwrap(callee.thing))


def call(scope: Scope, callee: Value, arguments: Arguments, keywords: Keywords) -> Value:
    if callee == RIGHT_HAND_SIDE:
        ratios = (scope.names["qy"], scope.names["qz"])
        return apply(scope, runtime.geodesic_rates, (*arguments, *ratios), keywords)
    if isinstance(callee, ContextFunction) and not keywords:
        return of_context(scope, callee.name, arguments)
    if not (isinstance(callee, Static) and callable(callee.thing)):
        raise Untranslatable(f"this call of {described(callee)} cannot be translated")
    thing = callee.thing
    if is_method(callee):
        return apply(scope, thing, arguments, keywords)
    if is_record(thing):
        record = record_of(thing)
        pairs = zip(_bound(thing, arguments, keywords).values(), record.members, strict=True)
        return code.Construction(record, tuple(converted(v, m.type, m.name) for v, m in pairs))
    name = getattr(thing, "__name__", type(thing).__name__)
    is_built_in = getattr(thing, "__module__", "") == "builtins" or thing is Fraction
    if not is_built_in or set(keywords) - {"strict"}:
        raise Untranslatable(f"this call of {name} cannot be translated")
    return _built_in(scope, name, arguments)
