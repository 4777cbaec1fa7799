"""Proofs: claims about formulas, each with the code that settles it."""

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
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
# Takes the formulas that its parameters name. Gives a truth, or several that must all hold.
Check = Callable[..., bool | Iterable[bool]]


class ProofFailure(ValueError):
    """A claim does not hold, or a derivation cannot go on. The message says which."""


@contextmanager
def explained(place: str) -> Iterator[None]:
    """SymPy fails in many ways on premises that it cannot work with.

    It factors from random points, and an unlucky one can take many minutes. So they are seeded.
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
    claim: str
    check: Check
    is_numerical: bool = False

    @property
    def formulas(self) -> list[str]:
        return list(inspect.signature(self.check).parameters)

    @property
    def topic(self) -> str:
        return self.check.__module__.rpartition(".")[2]

    def described(self) -> str:
        return f"{'Checked numerically' if self.is_numerical else 'Proved'}: {self.claim}."

    def run(self, formulas: Mapping[str, Formula]) -> None:
        with explained(f"the proof that {self.claim} failed: it"):
            outcome = self.check(*(formulas[name] for name in self.formulas))
            truths = iter(outcome if isinstance(outcome, Iterable) else [outcome])
            if next(truths, False) and all(truths):
                return
        place = self.check.__module__.replace(".", "/")
        raise ProofFailure(f"the proof that {self.claim} failed; see {place}.py")


PROOFS: list[Proof] = []


def proof(claim: str, is_numerical: bool = False) -> Callable[[Check], Check]:
    """Register a function as the proof of a claim about the formulas that its parameters name."""

    def register(check: Check) -> Check:
        PROOFS.append(Proof(claim, check, is_numerical))
        return check

    return register


def premise(claim: str) -> Callable[[Check], Callable[[], None]]:
    """A proof that a derivation calls before it starts, and that stops it if it fails."""

    def register(check: Check) -> Callable[[], None]:
        PROOFS.append(own := Proof(claim, check))
        return cache(lambda: own.run({}))

    return register


def only(items: Iterable[Item], claim: str) -> Item:
    """The one item that a derivation expects."""
    found = list(items)
    if len(found) != 1:
        raise ProofFailure(f"the proof that {claim} failed: there are {len(found)}")
    return found[0]
