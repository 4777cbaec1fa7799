"""Writes the API reference to docs/api/, and links the names in the manual's text to it."""

import inspect
import re
from collections import defaultdict
from functools import cached_property
from pathlib import Path
from types import FunctionType
from typing import Any

from docutils import nodes
from public_names import Name, is_hidden, is_ours, public_names, value_of
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.ext import autosummary
from sphinx.pycode import ModuleAnalyzer

_MEMBER_TYPES = (FunctionType, classmethod, staticmethod, property, cached_property)
# Default values whose repr is not what a user would write.
_DEFAULTS = {
    "<triaxmp.numeric.contexts._Mpmath object>": "mpmath.mp",
    "<built-in function iter>": "iter",
}
# A summary table shows a docstring's first sentence. A full stop does not end it after "Eq." and
# the like, nor before a number or a bracket.
_END_OF_SENTENCE = re.compile(r"(?<!\bEq)(?<!\bEqs)(?<!\bFig)(?<!\bSect)(?<!\bcf)\.\s+(?![\d(])")
_BAR_OR_CODE = re.compile(r"(`+[^`]*`+|\\\|)|\|")


def _page_of(module: str) -> str:
    """A name from deep inside a package is shown on the page of its second level."""
    return ".".join(module.split(".")[:2])


def _members(kind: type) -> dict[str, type]:
    """The methods and properties of a class, each with the class that defines it.

    The fields are not among them, because the docstring of the class describes those.
    """
    found: dict[str, type] = {}
    for base in filter(is_ours, kind.__mro__):
        for name, member in vars(base).items():
            if isinstance(member, _MEMBER_TYPES) and not is_hidden(name):
                found.setdefault(name, base)
    return found


def _class_entry(attribute: str, kind: type, public_classes: dict[type, Name]) -> str:
    text = f".. autoclass:: {attribute}\n"
    if issubclass(kind, BaseException):
        text += "   :show-inheritance:\n"
    inherited = []
    own = []
    for member, base in _members(kind).items():
        if base is not kind and base in public_classes:  # its own entry describes the member
            inherited.append(f":py:obj:`~{'.'.join(public_classes[base])}.{member}`")
        else:
            directive = "automethod" if callable(getattr(kind, member)) else "autoproperty"
            own.append(f"\n   .. {directive}:: {member}\n")
    if inherited:
        text += f"\n   It inherits {', '.join(inherited)}.\n"
    return text + "".join(own)


def _entry(name: Name, public_classes: dict[type, Name]) -> str:
    module, attribute = name
    value = value_of(name)
    text = f".. currentmodule:: {module}\n\n"
    if inspect.isclass(value):
        return text + _class_entry(attribute, value, public_classes)
    if inspect.isroutine(value):
        return text + f".. autofunction:: {attribute}\n"
    if ("", attribute) in ModuleAnalyzer.for_module(module).find_attr_docs():  # a "#:" comment
        return text + f".. autodata:: {attribute}\n   :no-value:\n"
    return text + f".. py:data:: {attribute}\n\n   {_described(value)}\n"


def _described(constant: Any) -> str:
    """For a constant without a comment: its value, or the keys of a large mapping."""
    shown = " ".join(repr(constant).split())
    if len(shown) <= 200 and " at 0x" not in shown:
        return f"``{shown}``"
    if hasattr(constant, "keys"):
        return "A mapping with the keys " + ", ".join(f"``{key}``" for key in constant) + "."
    return f"A ``{type(constant).__name__}``."


def _page(title: str, names: list[Name], public_classes: dict[type, Name]) -> str:
    names = sorted(names, key=lambda name: name[1].lower())
    parts = [f"{title}\n{'=' * len(title)}\n", f".. automodule:: {title}\n"]
    groups = {
        "Functions": [name for name in names if inspect.isroutine(value_of(name))],
        "Classes": [name for name in names if inspect.isclass(value_of(name))],
    }
    summaries = [name for group in groups.values() for name in group]
    groups["Constants"] = [name for name in names if name not in summaries]
    if len(summaries) > 1:
        rows = "".join(f"   ~{module}.{attribute}\n" for module, attribute in summaries)
        parts.append(f".. currentmodule:: None\n\n.. autosummary::\n   :nosignatures:\n\n{rows}")
    for heading, group in groups.items():
        if group:
            parts.append(f"{heading}\n{'-' * len(heading)}\n")
            parts += [_entry(name, public_classes) for name in group]
    return "\n".join(parts)


def _link_types(app: Sphinx, names: list[Name]) -> None:
    """Make our classes links where a docstring gives them as types."""
    modules_of = defaultdict(list)
    for module, attribute in names:
        if inspect.isclass(value_of((module, attribute))):
            modules_of[attribute].append(module)
    # numpydoc's own links lead to other projects' manuals, which would need the network.
    links = app.config.numpydoc_xref_aliases_complete = {}
    for attribute, modules in modules_of.items():
        # A name that several modules have, such as Point, means that of the current module.
        target = f"~{modules[0]}.{attribute}" if len(modules) == 1 else attribute
        links[attribute] = f":py:class:`{target}`"


def _write_pages(app: Sphinx) -> None:
    every_name = public_names(Path(app.srcdir))
    _link_types(app, every_name)
    public_classes = {
        value_of(name): name for name in every_name if inspect.isclass(value_of(name))
    }
    by_page = defaultdict(list)
    for name in every_name:
        by_page[_page_of(name[0])].append(name)
    folder = Path(app.srcdir) / "api"
    folder.mkdir(exist_ok=True)
    texts = {
        folder / f"{title}.rst": _page(title, names, public_classes)
        for title, names in by_page.items()
    }
    for stale in set(folder.glob("*.rst")) - set(texts):
        stale.unlink()
    for path, text in texts.items():
        # Sphinx reads a page again only if it is newer, so an unchanged one is left alone.
        if not path.exists() or path.read_text("utf-8") != text:
            path.write_text(text, "utf-8")


def _list_pages(app: Sphinx, page: str, source: list[str]) -> None:
    if page == "api":
        tree = ":glob:\n:titlesonly:\n\napi/triaxmp\napi/triaxmp.*\napi/derive*\n"
        source[0] += f"\n## All modules\n\n```{{toctree}}\n{tree}```\n"


def _link_names(app: Sphinx, document: nodes.document) -> None:
    """Make code such as ``tx.direct`` in running text a link to its entry."""
    for code in list(document.findall(nodes.literal)):
        found = re.fullmatch(r"(?:tx|(triaxmp|derive))((?:\.\w+)*)(?:\(.*\))?", code.astext())
        # Elsewhere, a bare "triaxmp" is the command and not the package.
        is_name = found and (found[2] or app.env.docname == "api")
        if is_name and isinstance(code.parent, nodes.paragraph):
            target = (found[1] or "triaxmp") + found[2]
            link = addnodes.pending_xref("", refdomain="py", reftype="obj", reftarget=target)
            code.replace_self(link)
            link += code


def _plain_signature(
    app: Sphinx, what: str, name: str, value: Any, _: Any, signature: str | None, returns: Any
) -> tuple[str, Any] | None:
    if what == "class" and hasattr(value, "SHOWN"):
        return "", None  # only the package makes a record, so its arguments are of no use
    if signature is None:
        return None
    for shown, meant in _DEFAULTS.items():
        signature = signature.replace(shown, meant)
    return signature, returns


def _keep_bars(app: Sphinx, what: str, name: str, value: Any, _: Any, lines: list[str]) -> None:
    """In our docstrings |x| is an absolute value, which reST would take for a substitution."""
    is_example = False
    for number, line in enumerate(lines):
        is_example = bool(line.strip()) and (is_example or line.lstrip().startswith(">>>"))
        if not is_example:
            lines[number] = _BAR_OR_CODE.sub(lambda found: found[1] or r"\|", line)


def setup(app: Sphinx) -> dict[str, bool]:
    autosummary.periods_re = _END_OF_SENTENCE  # Sphinx has no setting for this
    app.connect("builder-inited", _write_pages, priority=600)  # after numpydoc has set its links
    app.connect("source-read", _list_pages)
    app.connect("doctree-read", _link_names)
    app.connect("autodoc-process-signature", _plain_signature, priority=400)
    app.connect("autodoc-process-docstring", _keep_bars, priority=400)
    return {"parallel_read_safe": True}
