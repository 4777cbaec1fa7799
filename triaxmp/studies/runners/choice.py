"""The runner for a method at a precision."""

from triaxmp.errors import InputError
from triaxmp.studies.arithmetic.formats import Format
from triaxmp.studies.methods.method import Method
from triaxmp.studies.runners.base import MethodRunner, RoundingRunner
from triaxmp.studies.runners.from_source import SourceRunner
from triaxmp.studies.runners.isolated import IsolatedRunner, needs_isolation
from triaxmp.studies.runners.native import NativeRunner
from triaxmp.studies.runners.program import ProgramRunner
from triaxmp.studies.runners.with_ctx import ContextRunner


def _new_runner(method: Method, format: Format) -> MethodRunner:
    if method.is_program:
        if not format.is_native:
            raise InputError(f"the program {method.name} runs only at its own precision, native")
        return ProgramRunner(method, format)
    if format.is_native:
        return (IsolatedRunner if needs_isolation(method) else NativeRunner)(method, format)
    if method.has_ctx:
        return ContextRunner(method, format)
    return SourceRunner(method, format, runner_for)


def runner_for(method: Method, format: Format) -> MethodRunner:
    """The runner of a method at a precision. It is kept, with its time limit and its copies of the source."""
    if format not in method.runners:
        method.runners[format] = _new_runner(method, format)
    runner: MethodRunner = method.runners[format]
    return runner


def rounding_runner(method: Method, format: Format) -> RoundingRunner:
    """The runner of a study that must see every operation, or choose the precision."""
    runner = runner_for(method, format)
    if not isinstance(runner, RoundingRunner):
        raise InputError(
            "precision = native: this study must see each operation of the method, "
            "which it cannot in a native run; use float64"
        )
    return runner
