"""The optional C++ engine. ``native`` is its module, or None where Python does all the work.

The Python solvers define the results. A function of the kernel returns None for a case that it leaves
to them. ``packed`` has the quickest functions once more, for a processor with vector lanes and fused
multiply-add. ``TRIAXMP_KERNEL=0`` in the environment turns both off.
"""

import importlib
import os
from typing import Any

from triaxmp.formulas.types import FINGERPRINT


def _load(name: str = "_native") -> tuple[Any, str]:
    if os.environ.get("TRIAXMP_KERNEL", "").strip().lower() in ("0", "off", "no", "false"):
        return None, "Python engine; the C++ kernel is turned off by TRIAXMP_KERNEL"
    try:
        module = importlib.import_module(f"triaxmp.kernel.{name}")
    except ModuleNotFoundError:
        return None, "Python engine; the C++ kernel was not built"
    except ImportError as error:
        return None, f"Python engine; the C++ kernel does not load: {error}"
    if module.FORMULAS != FINGERPRINT:
        return None, "Python engine; the C++ kernel was built from other sources, so install again"
    if not module.IS_SOUND:
        return None, "Python engine; the C++ kernel's arithmetic is unsound, so check CXXFLAGS"
    if not module.IS_THREAD_SAFE:  # the kernel runs without Python's lock
        return None, "Python engine; the C++ kernel needs a thread-safe MPFR, and gmpy2's is not"
    return module, "C++ kernel"


native, ENGINE = _load()
packed = _load("_packed")[0] if native and native.MAY_PACK else None
