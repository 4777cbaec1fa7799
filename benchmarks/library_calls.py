"""The time and the answers of an installed GeographicLib's library calls, through a C++ driver.

Its command-line tools would not do, as they spend most of their time on text.
"""

import os
import re
import subprocess
import tempfile
from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import click
from mpmath import libmp

import triaxmp as tx
from benchmarks.peers import GUARD_BITS
from triaxmp.numeric.exact import exact
from triaxmp.numeric.notation import exact_text

# The driver's problems, and our names for its three answers. All angles are ellipsoidal.
FIELDS = {
    "direct": ("beta", "lam", "alpha"),
    "inverse": ("s", "alpha0", "alpha1"),
    "to_cartesian": ("x", "y", "z"),
    "from_cartesian": ("lat", "lon", "height"),
    "project": ("x", "y", "scale"),
    "unproject": ("lat", "lon", "scale"),
}

_SOURCE = Path(__file__).with_suffix(".cpp")
_NUMBER_TYPES = {"2": "double", "5": "MPFR"}  # by GEOGRAPHICLIB_PRECISION


class Timed(NamedTuple):
    """The CPU ``seconds`` of one row, and each row's ``answers`` in the order of ``FIELDS``."""

    seconds: float
    answers: list[tuple[Fraction, ...]]


def _number_type(prefix: Path) -> str:
    header = prefix / "include" / "GeographicLib" / "Config.h"
    if not header.is_file():
        raise click.ClickException(
            f"GeographicLib is not installed in {prefix}: there is no {header}"
        )
    found = re.search(r"define\s+GEOGRAPHICLIB_PRECISION\s+(\d+)", header.read_text())
    if not found or found[1] not in _NUMBER_TYPES:
        raise click.ClickException(f"the GeographicLib in {prefix} uses neither doubles nor MPFR")
    return _NUMBER_TYPES[found[1]]


def _output(command: list[str], failure: str, given: str = "") -> str:
    try:
        done = subprocess.run(command, input=given, capture_output=True, text=True)
    except OSError as error:
        raise click.ClickException(f"{failure}: {error}") from None
    if done.returncode:
        raise click.ClickException(f"{failure}: {done.stderr.strip()}")
    return done.stdout


def _in_usual_ranges(beta: Fraction, lam: Fraction, alpha: Fraction) -> tuple[Fraction, ...]:
    """Its direct solutions are unrolled, and past β = ±90° they name the other side of the surface."""

    def wrapped(angle: Fraction) -> Fraction:
        return 180 - (180 - angle) % 360

    if abs(wrapped(beta)) > 90:
        return wrapped(180 - beta), wrapped(-lam), wrapped(alpha + 180)
    return wrapped(beta), wrapped(lam), wrapped(alpha)


class GeographicLib:
    """An installed GeographicLib 2.7 or later. Making one compiles the driver, with ``$CXX``.

    Parameters
    ----------
    prefix
        The folder that holds its ``include`` and ``lib``.

    Attributes
    ----------
    number_type
        "double" or "MPFR", as the library was built.
    """

    def __init__(self, prefix: str | Path) -> None:
        prefix = Path(prefix).resolve()
        self.number_type = _number_type(prefix)
        self._folder = tempfile.TemporaryDirectory()
        self._driver = str(Path(self._folder.name) / "driver")
        command = [os.environ.get("CXX", "c++"), "-std=c++17", "-O2", "-Wall", "-Wextra"]
        command += ["-isystem", str(prefix / "include"), str(_SOURCE), "-o", self._driver]
        for folder in (prefix / "lib", prefix / "lib64"):
            command += [f"-L{folder}", f"-Wl,-rpath,{folder}"]
        command.append("-lGeographicLib")
        if self.number_type == "MPFR":
            command += ["-lmpfr", "-lgmp"]
        _output(command, f"the driver does not compile against {prefix}")

    def solve(
        self,
        problem: str,
        ellipsoid: tx.Ellipsoid,
        rows: Iterable[Iterable[str | float]],
        digits: int = 15,
    ) -> Timed:
        """Solve some rows in a loop of library calls, and time only that loop.

        Parameters
        ----------
        problem
            A key of ``FIELDS``.
        ellipsoid
            One whose semi-axes are decimals.
        rows
            The arguments of our function of that name, as decimals or floats: degrees, and
            lengths in the unit of the semi-axes. ``to_cartesian`` needs its height.
        digits
            On MPFR it gets the bits of so many digits, and ``GUARD_BITS`` more.
        """
        axes = [
            exact_text(exact(axis, "axis")) for axis in (ellipsoid.ax, ellipsoid.ay, ellipsoid.b)
        ]
        bits = libmp.dps_to_prec(digits) + GUARD_BITS
        text = "".join(" ".join(map(str, row)) + "\n" for row in rows)
        printed = _output([self._driver, problem, str(bits), *axes], "GeographicLib failed", text)
        seconds, *lines = printed.splitlines()
        try:
            answers = [tuple(map(Fraction, line.split())) for line in lines]
        except ValueError as error:
            raise click.ClickException(f"GeographicLib gave no finite answer: {error}") from None
        if problem == "direct":
            answers = [_in_usual_ranges(*answer) for answer in answers]
        return Timed(float(seconds), answers)
