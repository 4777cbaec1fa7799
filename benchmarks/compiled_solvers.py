"""The stand-alone solvers in C, freshly exported and compiled at -O2, for arrays of problems."""

import ctypes
import os
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from derive.output.solvers import library_files

_INPUT_COUNTS = {"direct": 4, "inverse": 4, "to_cartesian": 3, "from_cartesian": 3}
_LOOP = """
void all_{problem}(const double *e, int system, long count, const double *in, double *out)
{{
    for (long row = 0; row < count; row++, in += {width}, out += 3) {{
        triaxial_{problem}(e[0], e[1], e[2], system, {inputs}, out, out + 1, out + 2);
    }}
}}
"""


class CompiledSolvers:
    """Making one runs ``$CC``. The loops are a file of their own, as a user's program would be."""

    def __init__(self) -> None:
        # Windows cannot delete a library that is loaded.
        self._folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        folder = Path(self._folder.name)
        loops = '#include "triaxmp_solvers.h"\n'
        for problem, width in _INPUT_COUNTS.items():
            inputs = ", ".join(f"in[{column}]" for column in range(width))
            loops += _LOOP.format(problem=problem, width=width, inputs=inputs)
        for name, text in (library_files("c") | {"loops.c": loops}).items():
            (folder / name).write_text(text, "utf-8")
        command = [os.environ.get("CC", "cc"), "-O2", "-shared", "-fPIC", "-o", "solvers.so"]
        subprocess.run([*command, "loops.c", "triaxmp_solvers.c", "-lm"], cwd=folder, check=True)
        self._library = ctypes.CDLL(str(folder / "solvers.so"))

    def solve(
        self, problem: str, axes: Sequence[float], system: int, rows: ArrayLike
    ) -> NDArray[np.float64]:
        """The three results of each row."""
        given = np.ascontiguousarray(rows, float).reshape(-1, _INPUT_COUNTS[problem])
        results = np.empty((len(given), 3))
        loop = getattr(self._library, f"all_{problem}")
        shape = (ctypes.c_double * 3)(*axes)
        loop(shape, system, ctypes.c_long(len(given)), given.ctypes, results.ctypes)
        return results

    def method(
        self, problem: str, axes: Sequence[float], system: int
    ) -> Callable[..., list[float]]:
        """One solver as a method for a study at the precision "native"."""

        def exported(*inputs: float) -> list[float]:
            return list(map(float, self.solve(problem, axes, system, inputs)[0]))

        return exported
