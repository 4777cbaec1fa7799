"""What a Python expression can stand for during translation, and what a module's objects stand for."""

import ast
import inspect
import math
import sys
import typing
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, TypeAlias

import mpmath

from derive.output.translator import code, integers
from derive.output.translator.code import BOOLEAN, INTEGER, REAL, Expression
from derive.output.translator.source import text_of

_CONTEXT_MODULES = ("math", "mpmath", "numpy", "gmpy2")


class Untranslatable(Exception):
    """A construct cannot be translated. ``Scope.at`` adds its file and line to the message."""


@dataclass(frozen=True)
class Group:
    """A tuple or a list of known length, not yet stored in a variable."""

    items: tuple["Value", ...]
    is_list: bool = False
    is_iterator: bool = False  # Python works out its items late, and only once
    row_of: str = field(default="", compare=False)  # the table of which this is a row, and no copy


@dataclass(frozen=True)
class Static:
    """An object that is known at translation and has no value at run time: a function or a module."""

    thing: Any


@dataclass(frozen=True)
class ContextFunction:
    """A function of ``ctx``."""

    name: str


CONTEXT = Static("ctx")
RIGHT_HAND_SIDE = Static("the right-hand side f of an integrator's step")
Value: TypeAlias = Expression | Group | Static | ContextFunction


def number(text: str) -> Expression:
    """A real number from its decimals, which every floating type reads to its own precision."""
    text = text.strip().lower().replace("_", "")
    if text.startswith(("-", "+")):
        return code.Unary(REAL, "-", number(text[1:])) if text[0] == "-" else number(text[1:])
    if text in ("inf", "nan"):
        return code.Special(REAL, text)
    if "/" in text:
        return code.Binary(REAL, "/", *map(number, text.split("/", 1)))
    try:
        is_finite = math.isfinite(float(text))
    except ValueError:
        raise Untranslatable(f"{text!r} is not a number") from None
    if not is_finite or (float(text) == 0 and Fraction(text)):
        raise Untranslatable(f"{text} is out of the range of a double")
    mantissa, _, exponent = text.partition("e")
    whole, _, fraction = mantissa.partition(".")
    digits = f"{int(whole or 0)}.{fraction.rstrip('0')}".rstrip(".")
    return code.Literal(REAL, f"{digits}e{int(exponent)}" if exponent else digits)


def function_of(module: str, name: str) -> ContextFunction:
    """A function of a module of mathematics, or of ``ctx`` if the module is not known."""
    # Their fmod truncates the quotient, and mpmath's floors it.
    if name == "fmod" and module in ("math", "numpy", "gmpy2"):
        return ContextFunction("truncated_remainder")
    return ContextFunction(name)


def value_of(thing: Any) -> Value:
    """A Python object as a value."""
    if isinstance(thing, bool):
        return code.Literal(BOOLEAN, str(thing))
    if isinstance(thing, int) and abs(thing) <= integers.LARGEST:
        return code.integer(int(thing))
    if isinstance(thing, float) and thing == math.pi:
        return code.Special(REAL, "pi")
    if isinstance(thing, int | float | Fraction):
        return number(str(thing))
    if isinstance(thing, tuple | list) and not hasattr(thing, "_fields"):
        return Group(tuple(map(value_of, thing)), isinstance(thing, list))
    if inspect.ismodule(thing) and thing.__name__ in _CONTEXT_MODULES:
        return CONTEXT
    if type(thing).__name__ in ("MPContext", "_Mpmath"):
        return CONTEXT
    if thing is mpmath.pi:
        return code.Special(REAL, "pi")
    if callable(thing):  # as after `from math import sin`
        for module in (each for each in _CONTEXT_MODULES if each in sys.modules):
            for name, member in vars(sys.modules[module]).items():
                if member is thing:
                    return function_of(module, name)
    if thing is None or isinstance(thing, str) or inspect.ismodule(thing) or callable(thing):
        return Static(thing)
    raise Untranslatable(f"a value of the type {type(thing).__name__} cannot be translated")


def named_value(name: str, thing: Any, module: str) -> Value:
    """A global of a module as a value. A number keeps its name, and the comments of its definition."""
    value = value_of(thing)
    if not isinstance(value, Expression):
        return value
    if any(isinstance(part, code.Special) for part in code.walk(value)):  # such as -inf
        return value
    text = text_of(sys.modules.get(module))
    for node in text.tree.body if text else ():
        if isinstance(node, ast.ImportFrom) and name in (alias.name for alias in node.names):
            return named_value(name, thing, node.module or "")
        if text and isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == name:
            if isinstance(node.value, ast.Constant) and isinstance(thing, float):
                digits = ast.get_source_segment("\n".join(text.lines), node.value) or ""
                value = number(digits) if node.value.value == thing else value
            above = tuple(filter(None, text.above(node.lineno)))
            return code.Constant(
                value.type, name, value, above, text.comment(node.lineno), (module, node.lineno)
            )
    return code.Constant(value.type, name, value)


def is_record(thing: Any) -> bool:
    return inspect.isclass(thing) and issubclass(thing, tuple) and hasattr(thing, "_fields")


def annotated_type(annotation: Any) -> code.Type:
    """The type that an annotation names. Whatever is not known is a real number."""
    if annotation in (int, bool):
        return INTEGER if annotation is int else BOOLEAN
    if is_record(annotation):
        return record_of(annotation)
    members = typing.get_args(annotation)
    if typing.get_origin(annotation) is tuple and members and ... not in members:
        return code.Array((len(members),))
    return REAL


def record_of(named_tuple: Any) -> code.Record:
    is_subclass = "_fields" not in vars(named_tuple)
    if is_subclass or {"__getitem__", "__iter__", "__len__"} & set(vars(named_tuple)):
        raise Untranslatable(
            f"{named_tuple.__name__} is no plain NamedTuple, and cannot be translated"
        )
    text = text_of(named_tuple)
    comments = {}
    for node in ast.walk(text.tree) if text else ():
        if text and isinstance(node, ast.ClassDef) and node.name == named_tuple.__name__:
            lines = (each for each in node.body if isinstance(each, ast.AnnAssign))
            comments = {ast.unparse(each.target): text.comment(each.lineno) for each in lines}
    hints = typing.get_type_hints(named_tuple)
    members = tuple(
        code.Member(name, annotated_type(hints.get(name)), comments.get(name, ""))
        for name in named_tuple._fields
    )
    if any(isinstance(member.type, code.Array) for member in members):
        raise Untranslatable(
            f"a field of {named_tuple.__name__} is an array, which cannot be translated"
        )
    return code.Record(named_tuple.__name__, inspect.getdoc(named_tuple) or "", members)


def shared_lists(value: Value) -> set[str]:
    """The names of the lists that a value holds in Python, whole or a row of them, and does not copy."""
    if isinstance(value, Group):
        names = {name for item in value.items for name in shared_lists(item)}
        return names | {value.row_of} if value.row_of else names
    is_array = isinstance(value, code.Variable) and isinstance(value.type, code.Array)
    return {value.name} if isinstance(value, code.Variable) and is_array else set()


def refuse_iterator(value: Value) -> None:
    """An iterator is written out at once, which is right only where it is also used at once."""
    if isinstance(value, Group) and value.is_iterator:
        raise Untranslatable(
            "an iterator must be used where it is made; or put list(...) around it"
        )


def described(value: Value) -> str:
    if isinstance(value, Expression):
        return str(value.type)
    if isinstance(value, Group):
        return f"a sequence of {len(value.items)}"
    if isinstance(value, Static) and not callable(value.thing):
        return repr(value.thing)
    return "a function"


def scalar(value: Value) -> Expression:
    if not (isinstance(value, Expression) and isinstance(value.type, code.Scalar)):
        raise Untranslatable(f"a number is needed here, not {described(value)}")
    return value


def real(value: Value) -> Expression:
    """A number as a real or complex one. Integers are converted before they can overflow."""
    expression = scalar(value)
    if expression.type not in (INTEGER, BOOLEAN):
        return expression
    match expression:
        case code.Literal(text=text):
            return code.Literal(REAL, {"True": "1", "False": "0"}.get(text, text))
        case code.Unary(operator="-", operand=code.Literal(text=text)) if text != "0":
            return code.Unary(REAL, "-", code.Literal(REAL, text))
        case code.Binary(operator="+" | "-" | "*" as operator, left=left, right=right):
            return code.Binary(REAL, operator, real(left), real(right))
        case code.Intrinsic(name=name, arguments=arguments) if expression.type == INTEGER:
            return code.Intrinsic(REAL, name, tuple(map(real, arguments)))
        case code.Conversion(operand=operand):
            return code.Intrinsic(REAL, "trunc", (operand,))
    return code.Conversion(REAL, expression)


def truth(value: Value) -> Expression:
    expression = scalar(value)
    if expression.type == BOOLEAN:
        return expression
    if expression.type == INTEGER and integers.may_overflow(expression):
        expression = real(expression)
    return code.Binary(BOOLEAN, "!=", expression, code.Literal(expression.type, "0"))


def converted(value: Value, wanted: code.Type, what: str) -> Expression:
    """A value as one of a type, which it must have unless it is a number that can be widened."""
    if isinstance(value, Expression):
        if wanted == REAL and value.type in (INTEGER, BOOLEAN):
            return real(value)
        if (
            wanted == INTEGER
            and isinstance(value, code.Intrinsic)
            and value.name in ("floor", "ceil")
        ):
            return code.Conversion(INTEGER, value)
        if value.type == wanted:
            return value
    raise Untranslatable(f"{what} is {wanted}, and cannot be {described(value)}")
