"""Proofs: claims about formulas, each with the code that settles it."""

import inspect
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TypeVar

import sympy.core.random

from derive.equality import proves_equal
from derive.formula import Formula

__all__ = [
    "PROOFS",
    "Proof",
    "ProofFailure",
    "explained",
    "only",
    "premise",
    "proof",
    "proves_equal",
]

Item = TypeVar("Item")
# Takes the formulas that its parameters name. Returns a bool, or several that must all be true.
Check = Callable[..., bool | Iterable[bool]]


class ProofFailure(ValueError):
    """A claim does not hold, or a derivation cannot go on. The message says which."""


@contextmanager
def explained(place: str) -> Iterator[None]:
    """Turn any error of a derivation into a ``ProofFailure`` that says where it arose.

    SymPy fails in many ways on premises that it cannot work with. This context manager also seeds
    SymPy's random numbers: it factors from random points, and an unlucky one can take many minutes.

    Parameters
    ----------
    place : str
        What is being worked out, such as the name of a file. The message begins with it.

    Yields
    ------
    None
        Nothing. The derivation runs inside the ``with`` block.

    Raises
    ------
    ProofFailure
        If the block raises any exception.

    Examples
    --------
    >>> from derive.proof import explained
    >>> with explained("mine.py"):
    ...     {}["t1"]
    Traceback (most recent call last):
    derive.proof.ProofFailure: mine.py cannot be worked out from the premises (KeyError: 't1')
    """
    sympy.core.random.seed(0)
    try:
        yield
    except ProofFailure:
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {str(error)[:200]}"
        raise ProofFailure(f"{place} cannot be worked out from the premises ({cause})") from error


@dataclass(frozen=True)
class Proof:
    """A claim about formulas, and the function that checks it. The decorator ``proof`` makes one.

    Parameters
    ----------
    claim : str
        What is claimed, as a clause that can follow "the proof that".
    check : callable
        It is given the formulas that its parameters name. It returns a bool, or yields at least one,
        and all must be true.
    is_numerical : bool, default False
        Whether the check only tries examples, and so is no proof.

    Examples
    --------
    >>> from derive.proof import Proof
    >>> Proof("p is horizontal", lambda p_oblate: p_oblate(1)[2] == 0).formulas
    ['p_oblate']
    """

    claim: str
    check: Check
    is_numerical: bool = False

    @property
    def formulas(self) -> list[str]:
        """The names of the formulas that the claim is about."""
        return list(inspect.signature(self.check).parameters)

    @property
    def is_built_in(self) -> bool:
        """Whether the proof is in a file of the package, and not a user's."""
        return inspect.getfile(self.check).startswith(f"{Path(__file__).parent}{os.sep}")

    @property
    def topic(self) -> str:
        """The name of the module that holds the proof, without its package."""
        return self.check.__module__.rpartition(".")[2]

    def described(self) -> str:
        """Word the claim for a report, once it has passed. This does not run the check.

        Returns
        -------
        str
            The claim after "Proved:" or "Checked numerically:".

        Examples
        --------
        >>> from derive.proof import Proof
        >>> Proof("p is horizontal", lambda p_oblate: p_oblate(1)[2] == 0).described()
        'Proved: p is horizontal.'
        """
        return f"{'Checked numerically' if self.is_numerical else 'Proved'}: {self.claim}."

    def run(self, formulas: Mapping[str, Formula]) -> None:
        """Run the check.

        Parameters
        ----------
        formulas : mapping of str to Formula
            Formulas by name. It must hold those that the check's parameters name.

        Raises
        ------
        ProofFailure
            If the check gives a false result or no result, or raises an exception.

        Examples
        --------
        >>> from derive import catalog
        >>> from derive.proof import Proof
        >>> horizontal = Proof("p is horizontal", lambda p_oblate: p_oblate(1)[2] == 0)
        >>> horizontal.run({"p_oblate": catalog.formula("p_oblate")})
        """
        with explained(f"the proof that {self.claim} failed: it"):
            outcome = self.check(*(formulas[name] for name in self.formulas))
            truths = iter(outcome if isinstance(outcome, Iterable) else [outcome])
            if next(truths, False) and all(truths):
                return
        place = self.check.__module__.replace(".", "/")
        raise ProofFailure(f"the proof that {self.claim} failed; see {place}.py")


#: Every proof that has been registered so far, by the package or by a user.
PROOFS: list[Proof] = []


def proof(claim: str, is_numerical: bool = False) -> Callable[[Check], Check]:
    """Register a function as the proof of a claim about the formulas that its parameters name.

    The function returns a bool, or yields several that must all be true. It is run by
    ``python -m derive --prove`` or by ``derive.own.prove``.

    Parameters
    ----------
    claim : str
        What is claimed, as a clause that can follow "the proof that".
    is_numerical : bool, default False
        Whether the function only tries examples. Reports then say "checked numerically".

    Returns
    -------
    callable
        A decorator, which returns the function unchanged.

    Examples
    --------
    >>> from derive import own
    >>> from derive.formula import Formula
    >>> from derive.proof import proof, proves_equal
    >>> from derive.symbols import x
    >>> @proof("it is an odd function")
    ... def is_odd(third_power):
    ...     return proves_equal(third_power(-x), -third_power(x))
    >>> own.prove(Formula("third_power", "The cube of x.", (x,), {"y": x**3}))
    ['Proved: it is an odd function.']
    """

    def register(check: Check) -> Check:
        PROOFS.append(Proof(claim, check, is_numerical))
        return check

    return register


def premise(claim: str) -> Callable[[Check], Callable[[], None]]:
    """Register the proof of an assumption, which a derivation calls before it relies on that.

    Parameters
    ----------
    claim : str
        What is assumed, as a clause that can follow "the proof that".

    Returns
    -------
    callable
        A decorator for a check without parameters. Calling the decorated function runs the check,
        unless it has passed before, and raises ``ProofFailure`` if it fails.

    Examples
    --------
    >>> from derive.proof import premise
    >>> from derive.surface import SURFACE
    >>> from derive.symbols import z
    >>> @premise("the surface is symmetric about the equator")
    ... def is_symmetric():
    ...     return SURFACE.subs(z, -z) == SURFACE
    >>> is_symmetric()
    """

    def register(check: Check) -> Callable[[], None]:
        assumption = Proof(claim, check)
        PROOFS.append(assumption)
        return cache(lambda: assumption.run({}))

    return register


def only(items: Iterable[Item], claim: str) -> Item:
    """Take the single item that a derivation expects, such as the one solution of an equation.

    Parameters
    ----------
    items : iterable
        The candidates.
    claim : str
        The claim that there is just one, for the error message.

    Returns
    -------
    object
        The item.

    Raises
    ------
    ProofFailure
        If there is no item, or more than one.

    Examples
    --------
    >>> import sympy as sp
    >>> from derive.proof import only
    >>> from derive.symbols import b
    >>> only(sp.solve(b**2 - 4, b), "one root is positive")
    2
    """
    found = list(items)
    if len(found) != 1:
        raise ProofFailure(f"the proof that {claim} failed: there are {len(found)}")
    return found[0]
