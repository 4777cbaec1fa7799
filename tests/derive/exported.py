"""Building and running exported code."""

import os
import platform
import subprocess
import sys

import pytest
from click.testing import CliRunner
from helpers import program

from derive.__main__ import main

_STRICT = "-O2 -Wall -Wextra -Werror"
# With the macro, MinGW prints NaN and long double as C99 does. Other compilers ignore it.
_C99 = "-std=c99 -D__USE_MINGW_ANSI_STDIO=1"
_TOOLS = {"c": "cc", "fortran": "gfortran", "octave": "octave-cli", "javascript": "node"}
# What cc and gfortran call the program that they make, as the shell runs it.
EXECUTABLE = r".\a.exe" if os.name == "nt" else "./a.out"
ON_X86_64 = platform.machine() in ("x86_64", "AMD64")
SUFFIXES = {"c": "c", "fortran": "f90", "octave": "m", "javascript": "mjs", "python": "py"}


def derive(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)))


def require(language, real="double"):
    if (language, real) == ("c", "quad") and not ON_X86_64:
        pytest.skip("C has __float128 only on x86-64")
    if language in _TOOLS:
        program(_TOOLS[language])


def require_whole_fortran_2008():
    """Skip the test for gfortran 5, which has no IEEE long double and cannot assign to some arguments."""
    version = subprocess.check_output(["gfortran", "-dumpversion"], text=True)
    if int(version.split(".")[0]) <= 5:
        pytest.skip("this old compiler lacks parts of Fortran 2008")


def build(folder, language, real, main_file):
    """Compile, with every warning an error, and give the command that runs the program."""
    if language == "c":
        libraries = "-lquadmath -lm" if real == "quad" else "-lm"
        command = f"cc {_C99} {_STRICT} triaxmp_*.c {main_file} {libraries}"
    elif language == "fortran":
        command = f"gfortran -std=f2008 -fcheck=bounds {_STRICT} triaxmp_*.f90 {main_file}"
    else:
        runners = {
            "octave": ["octave-cli", "-q"],
            "javascript": ["node"],
            "python": [sys.executable, "-S"],
        }
        return [*runners[language], main_file]
    done = subprocess.run(command, shell=True, cwd=folder, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, ""), done.stderr
    return [folder / EXECUTABLE]


def run(folder, command):
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=280)
