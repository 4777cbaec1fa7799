import gc
import inspect
import io
import multiprocessing
import os
import re
import signal
import sys
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings
from mpmath import mp

from triaxmp import kernel
from triaxmp.cli.main import run

_READING = re.compile(r"(?m)^triaxmp: line [0-9]+: read as .*\n")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# With SymPy, Dask and pandas loaded, collecting as often as usual takes a good part of the time.
gc.set_threshold(100_000)

# A run in the background ignores Ctrl-C, and the processes that tests interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_addoption(parser):
    parser.addoption("--thorough", action="store_true", help="Also run the tests marked thorough.")
    parser.addoption(
        "--start-method",
        choices=multiprocessing.get_all_start_methods(),
        help="Run only the tests that mention jobs, and start their worker processes in this way.",
    )


def pytest_configure(config):
    config.addinivalue_line("markers", "thorough: slow, so run only with --thorough, as in CI")
    if method := config.getoption("--start-method"):
        multiprocessing.set_start_method(method, force=True)


def _mentions_jobs(test):
    """Whether the test's parameters or its body have the option that starts worker processes."""
    if not isinstance(test, pytest.Function):
        return False
    parameters = test.callspec.params if hasattr(test, "callspec") else {}
    if "jobs" in parameters:
        return str(parameters["jobs"]) != "1"
    body = inspect.getsource(test.function).partition(f"def {test.originalname}")[2]
    return "jobs" in body or any("jobs" in str(value) for value in parameters.values())


def _is_selected(test, config):
    if test.get_closest_marker("thorough") and not config.getoption("--thorough"):
        return False
    return not config.getoption("--start-method") or _mentions_jobs(test)


def pytest_collection_modifyitems(config, items):
    left_out = {test for test in items if not _is_selected(test, config)}
    config.hook.pytest_deselected(items=list(left_out))
    items[:] = [test for test in items if test not in left_out]


def _failed_if_required(report):
    """Turn a skip into a failure if its reason names one of TRIAXMP_REQUIRED_PROGRAMS."""
    if not report.skipped or hasattr(report, "wasxfail"):
        return report
    _, _, reason = report.longrepr
    required = set(os.environ.get("TRIAXMP_REQUIRED_PROGRAMS", "").split())
    if named := required.intersection(re.findall(r"[\w+-]+", reason)):
        report.outcome = "failed"
        report.longrepr = f"{reason}; but TRIAXMP_REQUIRED_PROGRAMS has {', '.join(sorted(named))}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _failed_if_required((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _failed_if_required((yield))


@pytest.fixture(autouse=True)
def roomy_arithmetic():
    """The tests' own sums must not be what limits a comparison."""
    with mp.workdps(400):
        yield


@pytest.fixture
def python_engine(monkeypatch):
    """For a test that watches or spoils what Python does."""
    monkeypatch.setattr(kernel, "native", None)


@pytest.fixture
def symlink(tmp_path):
    """A function that makes a symbolic link in ``tmp_path``, or skips the test if it cannot."""

    def make(name, target):
        link = tmp_path / name
        try:
            link.symlink_to(target)
        except OSError:
            if sys.platform != "win32":
                raise
        # Windows raises an error outside its developer mode. Wine 8 raises none, and makes no link.
        if not link.is_symlink():
            pytest.skip("this system makes no symbolic links")

    return make


class _Streams(NamedTuple):
    status: int
    out: str
    err: str


class Outcome(_Streams):
    """The lines of standard error that show how a row was read are in ``readings``, and not in ``err``."""

    @classmethod
    def of(cls, status, out, err):
        outcome = cls(status, out, _READING.sub("", err))
        outcome.readings = _READING.findall(err)
        return outcome


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Run a command line in this process, in an empty directory."""
    monkeypatch.chdir(tmp_path)

    def call(arguments, stdin=b""):
        data = stdin.encode() if isinstance(stdin, str) else stdin
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        status = run(arguments.split() if isinstance(arguments, str) else list(map(str, arguments)))
        return Outcome.of(status, *capsys.readouterr())

    return call
