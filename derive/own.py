"""A derivation or a method of your own, in a file or a notebook outside the package."""

import linecache
import sys
import traceback
from collections.abc import Callable, Iterable
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

from derive import catalog
from derive.formula import Formula
from derive.output import python
from derive.output.languages import source
from derive.output.program import with_exact_constants
from derive.proof import PROOFS, Proof, ProofFailure

__all__ = ["numeric", "prove", "source"]


def numeric(formula: Formula) -> Callable[..., Any]:
    """Turn a formula into a Python function that works at any precision.

    Parameters
    ----------
    formula : Formula
        Any formula, yours or the package's.

    Returns
    -------
    callable
        A function like those of ``triaxmp.formulas``. It takes the formula's arguments in their
        order and then ``ctx``, which is ``mpmath.mp`` by default, and works at the precision of that.

    Raises
    ------
    ValueError
        If the formula holds a float, an undefined symbol, or a function that cannot be generated.

    Examples
    --------
    >>> import math
    >>> from derive import own
    >>> from derive.formula import Formula
    >>> from derive.symbols import ax, b
    >>> flattening = Formula("flattening", "The polar flattening.", (ax, b), {"f": (ax - b) / ax})
    >>> own.numeric(flattening)(4, 3, ctx=math)
    0.25
    """
    text = python.IMPORTS + python.function(with_exact_constants(formula))
    file = f"<formula {formula.name} {hash(text):x}>"
    # With its source on record, a method that calls the function can be translated and explained.
    linecache.cache[file] = (len(text), None, text.splitlines(keepends=True), file)
    names: dict[str, Any] = {"__name__": __name__}
    exec(compile(text, file, "exec"), names)
    function: Callable[..., Any] = names[formula.name]
    return function


def proofs_for(formulas: Iterable[Formula]) -> list[Proof]:
    """The proofs outside the package that name one of these formulas. One that was redefined counts once."""
    names = {formula.name for formula in formulas}
    outside = (proof for proof in PROOFS if not proof.is_built_in)
    latest = {(proof.check.__module__, proof.check.__name__): proof for proof in outside}
    return [proof for proof in latest.values() if names & set(proof.formulas)]


def run(proof: Proof, formulas: Iterable[Formula]) -> None:
    """Run a proof. Its parameters name these formulas, or ours."""
    known = {formula.name: formula for formula in formulas}
    for name in set(proof.formulas) - set(known):
        try:
            known[name] = catalog.formula(name)
        except KeyError:
            raise ProofFailure(
                f"the proof that {proof.claim} has a parameter {name}, but no formula has that name"
            ) from None
    proof.run(known)


def prove(*formulas: Formula) -> list[str]:
    """Run your proofs of some formulas, and return their claims.

    Parameters
    ----------
    *formulas : Formula
        Each needs a function with the decorator ``derive.proof.proof`` whose parameter has its name.

    Returns
    -------
    list of str
        One sentence for each proof, with the claim that it has shown.

    Raises
    ------
    ProofFailure
        If a proof fails, or a formula has none.

    Examples
    --------
    >>> from derive import own
    >>> from derive.formula import Formula
    >>> from derive.proof import proof
    >>> from derive.symbols import ax, ay, b
    >>> mean_axis = Formula("mean_axis", "The mean semi-axis.", (ax, ay, b), {"R": (ax + ay + b) / 3})
    >>> @proof("on a sphere it is the radius")
    ... def on_a_sphere(mean_axis):
    ...     return mean_axis(b, b, b)[0] == b
    >>> own.prove(mean_axis)
    ['Proved: on a sphere it is the radius.']
    """
    for formula in formulas:
        if not proofs_for([formula]):
            raise ProofFailure(f"{formula.name} has no proof")
    proofs = proofs_for(formulas)
    for proof in proofs:
        run(proof, formulas)
    return [proof.described() for proof in proofs]


def _failure(path: Path, error: BaseException) -> ValueError:
    """One sentence, with the line of the user's file at which it went wrong."""
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == str(path)]
    line = error.lineno if isinstance(error, SyntaxError) else next(reversed(lines), None)
    cause = error.msg if isinstance(error, SyntaxError) else error
    return ValueError(f"{path.name}{f':{line}' if line else ''}: {type(error).__name__}: {cause}")


def load(file: str | Path) -> ModuleType:
    """Run a Python file as a module. It may import the files beside it."""
    text = Path(file).read_bytes()
    path = Path(file).resolve()
    name = path.stem if path.stem not in sys.modules else f"{path.stem}_{len(sys.modules)}"
    module = ModuleType(name)
    module.__file__ = str(path)
    module.__loader__ = SourceFileLoader(name, str(path))
    sys.modules[name] = module
    sys.path.append(str(path.parent))
    try:
        exec(compile(text, path, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise _failure(path, error) from error
    return module


def method_in(reference: str) -> Callable[..., Any]:
    """The function that FILE.py:FUNCTION names."""
    file, _, name = reference.rpartition(":")
    if not (file and name.isidentifier()):
        raise ValueError(f"--method {reference}: expected FILE.py:FUNCTION")
    module = load(file)
    method = getattr(module, name, None)
    if not callable(method):
        defined = (
            key
            for key, value in vars(module).items()
            if getattr(value, "__module__", "") == module.__name__
        )
        raise ValueError(
            f"{file} has no function {name}; it defines {', '.join(defined) or 'none'}"
        )
    found: Callable[..., Any] = method
    return found


def formulas_in(module: ModuleType) -> list[Formula]:
    """What a derivation's ``formulas()`` gives."""
    path = Path(module.__file__ or "")
    if not callable(getattr(module, "formulas", None)):
        raise ValueError(f"{path.name} has no function formulas(), which must return its formulas")
    try:
        found = module.formulas()
        formulas = [found] if isinstance(found, Formula) else list(found)
    except Exception as error:
        raise _failure(path, error) from error
    if not formulas or not all(isinstance(formula, Formula) for formula in formulas):
        raise ValueError(f"formulas() of {path.name} must return a list of derive.formula.Formula")
    names = [formula.name for formula in formulas]
    for name in names:
        if names.count(name) > 1:
            raise ValueError(f"two formulas are named {name}, in {path.name}")
    return formulas
