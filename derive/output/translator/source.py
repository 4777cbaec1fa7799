"""The text of a Python function: its syntax tree, its comments, and what its global names mean."""

import ast
import builtins
import inspect
import io
import re
import tokenize
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, NoReturn

# Decorators that leave a function's value as it is.
_TRANSPARENT_DECORATORS = ("converting", "cache", "lru_cache", "staticmethod")


class TranslationError(ValueError):
    """A construct cannot be translated. The message names its file and line."""


class Text:
    """The source of a module."""

    def __init__(self, text: str) -> None:
        self.lines = text.split("\n")
        self.tree = ast.parse(text)
        tokens = tokenize.generate_tokens(io.StringIO(text).readline)
        comments = (token for token in tokens if token.type == tokenize.COMMENT)
        self._comments = {
            token.start[0]: token.string.removeprefix("#:").lstrip("#").strip()
            for token in comments
        }

    def comment(self, line: int) -> str:
        text = self._comments.get(line, "")
        return "" if text.startswith(("type:", "noqa")) else text

    def is_comment_or_blank(self, line: int) -> bool:
        """Whether a line is blank or a comment."""
        return self.lines[line - 1].strip()[:1] in ("", "#")

    def above(self, line: int) -> list[str]:
        """The comments and the blank lines, as empty texts, directly before a line."""
        first = line
        while first > 1 and self.is_comment_or_blank(first - 1):
            first -= 1
        return [self.comment(number) for number in range(first, line)]


@lru_cache(maxsize=64)
def _text(text: str) -> Text:
    return Text(text)


def text_of(thing: Any) -> Text | None:
    """The source of a module, or of the module or notebook cell that holds a function or a class."""
    try:
        return _text("".join(inspect.findsource(thing)[0]))
    except (OSError, TypeError, SyntaxError):
        return None


@dataclass(frozen=True, eq=False)
class Source:
    file: str
    text: Text
    definition: ast.FunctionDef
    namespace: Mapping[str, Any]
    defaults: Mapping[str, Any]

    @property
    def parameters(self) -> list[ast.arg]:
        arguments = self.definition.args
        return [*arguments.posonlyargs, *arguments.args, *arguments.kwonlyargs]

    def refuse(self, node: ast.AST, reason: str) -> NoReturn:
        line = getattr(node, "lineno", self.definition.lineno)
        quoted = self.text.lines[line - 1].strip()
        raise TranslationError(f"{self.file}:{line}: {reason}\n    {quoted}")


def exported_comment(definition: ast.FunctionDef, is_public: bool) -> str:
    """The part of a function's docstring that still holds in another language.

    A public function loses its Python examples and its parameter ``ctx``. Any other keeps only the
    text before its first numpydoc section.
    """
    docstring = ast.get_docstring(definition) or ""
    introduction, *sections = re.split(r"\n\n(?=\w[\w ]*\n-{3,}\n)", docstring)
    if not is_public:
        return introduction
    kept = (section for section in sections if not section.startswith("Examples\n"))
    without_ctx = (re.sub(r"\nctx\b.*(\n .*)*", "", section) for section in kept)
    return "\n\n".join([introduction, *without_ctx])


def source_of_text(text: str, file: str) -> Source:
    """The one function of a text that uses no global name."""
    module = Text(text)
    (definition,) = module.tree.body
    assert isinstance(definition, ast.FunctionDef)
    return Source(file, module, definition, vars(builtins), {})


def _is_users_wrapper(function: Any) -> bool:
    """Whether a function passes for another by ``functools.wraps``, and may change its value."""
    if not (inspect.isfunction(function) and hasattr(function, "__wrapped__")):
        return False
    return not function.__globals__.get("__name__", "").startswith("triaxmp.")


@lru_cache(maxsize=256)
def source_of(function: Callable[..., Any]) -> Source:
    is_wrapped = _is_users_wrapper(inspect.unwrap(function, stop=_is_users_wrapper))
    function = inspect.unwrap(function)
    name = getattr(function, "__name__", type(function).__name__)
    text = text_of(function) if inspect.isfunction(function) else None
    if text is None:
        raise TranslationError(f"{name} is not a Python function whose source can be read")
    file = Path(function.__code__.co_filename).name
    line = function.__code__.co_firstlineno
    for node in ast.walk(text.tree):
        if not (isinstance(node, ast.FunctionDef) and node.name == function.__code__.co_name):
            continue
        if line in (node.lineno, *(decorator.lineno for decorator in node.decorator_list)):
            break
    else:
        raise TranslationError(f"{file}:{line}: {name} is not written with a plain def")

    enclosed = inspect.getclosurevars(function).nonlocals
    parameters = inspect.signature(function).parameters.values()
    defaults = {p.name: p.default for p in parameters if p.default is not p.empty}
    source = Source(
        file, text, node, {**vars(builtins), **function.__globals__, **enclosed}, defaults
    )
    for decorator in node.decorator_list:
        if (
            ast.unparse(decorator).partition("(")[0].rpartition(".")[2]
            not in _TRANSPARENT_DECORATORS
        ):
            source.refuse(decorator, "a decorator cannot be translated")
    if is_wrapped:
        source.refuse(node, f"{name} is wrapped by another function, which cannot be translated")
    if node.args.vararg or node.args.kwarg:
        source.refuse(node, "*args and **kwargs cannot be translated")
    return source
