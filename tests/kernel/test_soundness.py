"""The kernel's check of its own arithmetic, under flags that a build of one's own may have."""

import os
import shutil
import subprocess
import sysconfig

import gmpy2
import pytest
from helpers import ROOT

COMPILER = shutil.which(os.environ.get("CXX", "c++"))
PROGRAM = '#include "soundness.hpp"\nint main() { return !arithmetic_is_sound(); }\n'
# Without these macros, only the trial of the number types can tell.
UNTOLD = "-U__FAST_MATH__ -U__ASSOCIATIVE_MATH__ -U__RECIPROCAL_MATH__ -U__FINITE_MATH_ONLY__"


@pytest.mark.skipif(os.name == "nt", reason="the kernel is not built on Windows")
@pytest.mark.skipif(COMPILER is None, reason="there is no C++ compiler")
@pytest.mark.parametrize(
    ("flags", "is_sound"),
    [
        ("", True),
        ("-ffast-math", False),
        (f"-fassociative-math -fno-signed-zeros -fno-trapping-math {UNTOLD}", False),
        (f"-freciprocal-math {UNTOLD}", False),
    ],
)
def test_unsound_arithmetic_is_noticed(tmp_path, flags, is_sound):
    (tmp_path / "main.cpp").write_text(PROGRAM)
    folders = [ROOT / "triaxmp/kernel/src", sysconfig.get_path("include"), *gmpy2.__path__]
    includes = [f"-I{folder}" for folder in folders]
    command = [COMPILER, "-std=c++17", "-O2", "-w", "-ffp-contract=off", *flags.split(), *includes]
    subprocess.run([*command, "main.cpp", "-pthread", "-o", "main"], cwd=tmp_path, check=True)
    assert subprocess.run([tmp_path / "main"]).returncode == (0 if is_sound else 1)
