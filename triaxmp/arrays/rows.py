"""Arrays of arguments as rows of problems, which the kernel solves in blocks and Python one by one."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from gmpy2 import mpq
from numpy.typing import ArrayLike, NDArray

from triaxmp.arrays.arguments import WHOLE_DOUBLES, exact_array
from triaxmp.arrays.threads import run_all
from triaxmp.errors import InputError, TriaxmpError
from triaxmp.files.schema import angle_kind
from triaxmp.kernel.calls import DOUBLE_DOUBLE, Call
from triaxmp.numeric.types import Number
from triaxmp.problems.common.declaration import Problem

Block: TypeAlias = slice | NDArray  # consecutive rows, or the indices of some
_SLOWNESS_OF_WIDE_TYPES = 32  # about, beside double-doubles


class Group(NamedTuple):
    """A mask of some rows, and the call of the kernel that suits them."""

    chosen: NDArray
    call: Call


def _exact(number: Any) -> Number:
    return mpq(int(number)) if isinstance(number, np.integer) else mpq(*number.as_integer_ratio())


def _fitted_size(block_size: int, call: Call) -> int:
    """Ctrl-C waits for the blocks that threads have begun, so those of a slow number type are small."""
    is_quick = call.attempts[0].bits == DOUBLE_DOUBLE
    return block_size if is_quick else max(1, block_size // _SLOWNESS_OF_WIDE_TYPES)


def _blocks(chosen: NDArray, size: int) -> list[Block]:
    """The chosen rows in blocks. Slices are quicker than indices, and need no memory."""
    indices = None if chosen.all() else np.flatnonzero(chosen)
    count = len(chosen if indices is None else indices)
    slices = [slice(first, first + size) for first in range(0, count, size)]
    return [part if indices is None else indices[part] for part in slices]


class Rows:
    """The arguments of many problems, broadcast together, and the results found so far.

    Parameters
    ----------
    problem
        What is to be solved.
    width
        The count of the numbers in a result.
    given
        An array for each of the problem's columns.

    Attributes
    ----------
    doubles
        Each column as doubles.
    are_doubles
        Marks the rows that those hold exactly, and without a NaN.
    """

    def __init__(self, problem: Problem, width: int, *given: ArrayLike) -> None:
        self.problem = problem
        arguments = dict(zip(problem.columns.layouts[-1], given, strict=True))
        # The caller's np.errstate is not for these: a long double need not fit, and NaNs are compared.
        with np.errstate(all="ignore"):
            self._broadcast(arguments)
            self._check(arguments)
        self._results = np.empty((width, len(self._unsolved)))
        self._results[:, np.flatnonzero(~self._unsolved)] = np.nan

    def _broadcast(self, arguments: dict[str, ArrayLike]) -> None:
        arrays = [exact_array(name, value) for name, value in arguments.items()]
        try:
            self.shape = np.broadcast_shapes(*(array.shape for array in arrays))
        except ValueError:
            shapes = ", ".join(f"{n} {a.shape}" for n, a in zip(arguments, arrays, strict=True))
            raise InputError(f"these shapes do not broadcast together: {shapes}") from None
        self._columns = [np.broadcast_to(array, self.shape).reshape(-1) for array in arrays]
        self.doubles = [column.astype(float, copy=False) for column in self._columns]

    def _check(self, names: Iterable[str]) -> None:
        """Refuse bad values, and mark the rows that are to be solved and those that doubles hold."""
        self._unsolved = np.ones(len(self.doubles[0]), bool)
        self.are_doubles = self._unsolved.copy()
        for name, column, doubles in zip(names, self._columns, self.doubles, strict=True):
            if not np.isfinite(doubles).all():
                self._refuse(name, column, abs(column) == np.inf, "must be finite, or NaN")
                self._unsolved &= ~np.isnan(doubles)
            if angle_kind(name) == "latitude":
                beyond = (column > 90) | (doubles < -90)
                self._refuse(name, column, beyond, "a latitude must be from -90 to 90 degrees")
            if column.dtype.kind in "iu":
                self.are_doubles &= abs(doubles) < WHOLE_DOUBLES
            elif column is not doubles:
                self.are_doubles &= column == doubles
        self.are_doubles &= self._unsolved

    def _place(self, row: int) -> str:
        return str(list(map(int, np.unravel_index(row, self.shape)))) if self.shape else ""

    def _refuse(self, name: str, column: NDArray, is_wrong: NDArray, cause: str) -> None:
        if is_wrong.any():
            row = is_wrong.argmax()
            raise InputError(f"{name}{self._place(row)} = {column[row]}: {cause}")

    def _solve_block(self, call: Call, block: Block) -> None:
        problems = np.stack([column[block] for column in self.doubles], axis=1)
        results = np.full((len(problems), len(self._results)), np.nan)
        call.solve_rows(problems, results)
        self._results[:, block] = results.T
        self._unsolved[block] = np.isnan(results[:, 0])

    def solve_compiled(self, groups: Iterable[Group], block_size: int, threads: int) -> None:
        """Give groups of rows to the kernel, which solves the ordinary ones.

        The blocks are the same for any count of threads, and so are all bits of the results.
        """
        tasks = [
            partial(self._solve_block, call, block)
            for chosen, call in groups
            if call.is_possible
            for block in _blocks(chosen, _fitted_size(block_size, call))
        ]
        run_all(tasks, threads)

    def solve_rest(self, solve: Callable[..., Iterable[Number]]) -> NDArray:
        """Solve what is left from its exact values. Gives an array for each field of the result."""
        for row in np.flatnonzero(self._unsolved):
            try:
                values = solve(*(_exact(column[row]) for column in self._columns))
            except TriaxmpError as error:
                message = f"at {self._place(row)}: {error}" if self.shape else error
                raise type(error)(message) from None
            # The sum drops the sign of a zero, which the scalar results do not have either.
            self._results[:, row] = [float(value) + 0.0 for value in values]
        return self._results.reshape(len(self._results), *self.shape)
