"""Builds the C++ kernel if it can. Without a compiler, or on Windows, the package installs without it."""

import os
import sys
import sysconfig
from pathlib import Path

import gmpy2
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

# These come after the user's flags, and so overrule them. The error-free sums need every rounding
# as it is written, and RK4 must round as Python does, so no product may be fused with a sum.
EXACT = ["-O3", "-fno-fast-math", "-fno-unsafe-math-optimizations", "-ffp-contract=off"]
# GCC 12's vectorizer fuses them all the same. The packs are vectors without its help.
EXACT += ["-fno-tree-vectorize", "-fno-tree-slp-vectorize"]


# Clang keeps the processor's exception flags, which show that a double left its range, only if told.
FLAGS = ["-std=c++17", "-g0", "-fvisibility=hidden", "-ftrapping-math", "-fno-math-errno"]
ON_X86 = sysconfig.get_platform().endswith("x86_64")


class FreshBuild(build_ext):
    """A kernel that lies in build/ may come from other flags or sources, so it is never kept."""

    def build_extension(self, extension: Extension) -> None:
        Path(self.get_ext_fullpath(extension.name)).unlink(missing_ok=True)
        super().build_extension(extension)


def module(name: str, source: str, *flags: str) -> Extension:
    return Extension(
        f"triaxmp.kernel.{name}",
        [f"triaxmp/kernel/src/{source}"],
        language="c++",
        extra_compile_args=[*EXACT, *FLAGS, *flags, "-isystem", os.path.dirname(gmpy2.__file__)],
        extra_link_args=EXACT,
        optional=True,
    )


KERNEL = [
    module("_native", "module.cpp"),
    module("_packed", "packed.cpp", *(["-mavx2", "-mfma"] if ON_X86 else [])),
]

setup(
    # The kernel needs dlfcn.h and the flags of GCC or Clang, so on Windows no build is tried.
    ext_modules=[] if sys.platform == "win32" else KERNEL,
    cmdclass={"build_ext": FreshBuild},
    options={"build_ext": {"parallel": 2}},
)
