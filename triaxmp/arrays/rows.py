"""Arrays of arguments as rows of problems, and the rows that the kernel leaves to Python."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from gmpy2 import mpq
from numpy.typing import ArrayLike, NDArray

from triaxmp.arrays.arguments import WHOLE_DOUBLES, exact_array
from triaxmp.errors import InputError, TriaxmpError
from triaxmp.files.schema import angle_kind
from triaxmp.kernel.calls import Call
from triaxmp.numeric.types import Number
from triaxmp.problems.common.declaration import Problem


def _exact(number: Any) -> Number:
    return mpq(int(number)) if isinstance(number, np.integer) else mpq(*number.as_integer_ratio())


class Rows:
    """Arguments as a table of ``doubles``. ``plain`` marks the rows that doubles hold exactly."""

    def __init__(self, problem: Problem, width: int, *given: ArrayLike) -> None:
        """``given`` has an array for each column of the problem, and ``width`` counts its results."""
        self.problem = problem
        arguments = dict(zip(problem.columns.layouts[-1], given, strict=True))
        # The caller's np.errstate is not for these: a long double need not fit, and NaNs are compared.
        with np.errstate(all="ignore"):
            self._read(arguments)
        self._results = np.full((len(self.doubles), width), np.nan)

    def _read(self, arguments: dict[str, ArrayLike]) -> None:
        arrays = [exact_array(name, value) for name, value in arguments.items()]
        try:
            self.shape = np.broadcast_shapes(*(array.shape for array in arrays))
        except ValueError:
            shapes = ", ".join(f"{n} {a.shape}" for n, a in zip(arguments, arrays, strict=True))
            raise InputError(f"these shapes do not broadcast together: {shapes}") from None
        self._columns = [np.broadcast_to(array, self.shape).ravel() for array in arrays]
        self.doubles = np.stack(self._columns, axis=1, dtype=float, casting="unsafe")
        self._given = ~np.isnan(self.doubles).any(axis=1)
        self.plain = self._given.copy()
        for name, column, doubles in zip(arguments, self._columns, self.doubles.T, strict=True):
            self._refuse(name, column, abs(column) == np.inf, "must be finite, or NaN")
            if angle_kind(name) == "latitude":
                beyond = (column > 90) | (doubles < -90)
                self._refuse(name, column, beyond, "a latitude must be from -90 to 90 degrees")
            is_integer = column.dtype.kind in "iu"
            self.plain &= abs(doubles) < WHOLE_DOUBLES if is_integer else column == doubles

    def _place(self, row: int) -> str:
        return str(list(map(int, np.unravel_index(row, self.shape)))) if self.shape else ""

    def _refuse(self, name: str, column: NDArray, is_wrong: NDArray, cause: str) -> None:
        if is_wrong.any():
            row = is_wrong.argmax()
            raise InputError(f"{name}{self._place(row)} = {column[row]}: {cause}")

    def solve_compiled(self, chosen: NDArray, call: Call) -> None:
        """Give some rows to the kernel, which solves the ordinary ones."""
        results = self._results[chosen]
        call.solve_rows(self.doubles[chosen], results)
        self._results[chosen] = results

    def solve_rest(self, solve: Callable[..., Iterable[Number]]) -> NDArray:
        """Solve what is left from its exact values. Gives an array for each field of the result."""
        for row in np.flatnonzero(self._given & np.isnan(self._results[:, 0])):
            try:
                values = solve(*(_exact(column[row]) for column in self._columns))
            except TriaxmpError as error:
                message = f"at {self._place(row)}: {error}" if self.shape else error
                raise type(error)(message) from None
            self._results[row] = list(map(float, values))
        return np.ascontiguousarray(self._results.T).reshape(self._results.shape[1], *self.shape)
