"""Checking that the private copy of a function's source, at float64, does what the function does."""

from gmpy2 import mpq

from triaxmp.numeric.notation import scientific
from triaxmp.studies.arithmetic.formats import FLOAT64, NATIVE, Format
from triaxmp.studies.arithmetic.observed import Jittered
from triaxmp.studies.cases import Case, case_text
from triaxmp.studies.failures import Failed
from triaxmp.studies.outcomes import Setting
from triaxmp.studies.runners.choice import rounding_runner, runner_for
from triaxmp.studies.subjects.base import Results, Subject, Trial

_DOUBLE = Format(53)
_JITTERED_RUNS = 32
_SPREAD_FACTOR = 4  # a difference counts as explained up to this many times what the jitter caused
_MOST_STEPS = 20


class UnfaithfulCopyWarning(UserWarning):
    """The copy of a function's source, which a study runs at other precisions, behaves unlike the function.

    Only the errors at the precision "native" then describe the function itself. See :doc:`/unmodified-code`.
    """


def _is_explained(trial: Trial, copied: Results | Failed, native: Results | Failed) -> bool:
    """Whether errors of one last bit in the math library can make such a difference."""
    runner = rounding_runner(trial.method, _DOUBLE)
    unexplained = {}
    if isinstance(copied, dict) and isinstance(native, dict):
        if copied.keys() != native.keys():
            return False
        unexplained = {name: value for name, value in native.items() if value != copied[name]}
    for seed in range(_JITTERED_RUNS):
        try:
            jittered = runner.results(trial, Jittered(FLOAT64, seed))
        except Failed:
            if isinstance(native, Failed):
                return True
            continue
        if isinstance(copied, Failed):
            return True
        unexplained = {
            name: value
            for name, value in unexplained.items()
            if abs(value - copied[name]) > _SPREAD_FACTOR * abs(jittered[name] - copied[name])
        }
        if not unexplained and not isinstance(native, Failed):
            return True
    return False


def _described(results: Results | Failed) -> str:
    if isinstance(results, Failed):
        return f"fails ({results})"
    return "gives " + " ".join(scientific(mpq(value), 17) for value in results.values())


def copy_mismatch(subject: Subject, setting: Setting, case: Case) -> str:
    """How the copy of a method differs from the original on one case. It is empty if they agree."""
    method = setting.method
    steps = min(setting.steps, _MOST_STEPS)
    trial = subject.trial(Setting(method, _DOUBLE, steps), case)
    (copied,) = runner_for(method, _DOUBLE).results_of_many([trial])
    (native,) = runner_for(method, NATIVE).results_of_many([trial.at(NATIVE)])
    have_both_failed = isinstance(copied, Failed) and isinstance(native, Failed)
    if have_both_failed or copied == native or _is_explained(trial, copied, native):
        return ""
    return (
        f"the copy of {method.name} differs from the function itself by more than the math library's "
        f"rounding can explain. On {case_text(case.values)} at float64 the copy {_described(copied)}, and "
        f"the function {_described(native)}. So only its errors at the precision native can be trusted"
    )
