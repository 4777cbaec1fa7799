"""A problem of the kernel with its constants, tried in ever wider number types."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import triaxmp.kernel as kernel

# The bits of the kernel's quick number types: two doubles, and numbers of two to five limbs.
DOUBLE_DOUBLE, TWO_LIMBS, THREE_LIMBS, FOUR_LIMBS, FIVE_LIMBS = 101, 124, 188, 252, 316
CONSTANT_BITS = 320  # which do for all of them


class Attempt(NamedTuple):
    """An entry of the kernel, the bits of the type that it is to work in, and its constants."""

    entry: str
    bits: int
    constants: tuple[Any, ...]

    def module(self) -> Any:
        return kernel.packed if kernel.packed and self.bits == DOUBLE_DOUBLE else kernel.native


class Call:
    """Attempts at a problem. Each is made only if those before it gave up, and Python comes last."""

    def __init__(self, attempts: Iterable[Attempt]) -> None:
        self.attempts = tuple(attempts)

    @property
    def is_possible(self) -> bool:
        """Whether the kernel is there, and has a number type for the problem."""
        return bool(kernel.native and self.attempts)

    def solve(self, *given: Any) -> Any:
        """The results as gmpy2 numbers, or None. An input is an mpq, or a user's own value.

        Of a user's values the kernel reads only plain decimals, and it reports no fault in them.
        """
        for attempt in self.attempts if kernel.native else ():
            entry, bits, constants = attempt
            if found := getattr(attempt.module(), entry)(bits, constants, *given):
                return found
        return None

    def solve_rows(self, problems: Any, results: Any) -> None:
        """Fill in the rows of ``results`` that hold NaNs, but for the rare ones."""
        for attempt in self.attempts if kernel.native else ():
            entry, bits, constants = attempt
            getattr(attempt.module(), f"{entry}_rows")(bits, constants, problems, results)
