"""The kernel against Python, which defines what it must give."""

import ctypes
import inspect
import os
import platform
import signal
import subprocess
import sys
import threading
from fractions import Fraction
from random import Random

import gmpy2
import pytest
from helpers import COMMAND, EARTH, ENVIRONMENT, SYSTEMS, TRIAXIAL, gap, ten, turn, xyz
from mpmath import mp

import triaxmp as tx
from benchmarks import cases, soak
from triaxmp import kernel
from triaxmp.geodesic.direct.line import Line
from triaxmp.geodesic.flow.steps import Flow
from triaxmp.numeric.precision import working
from triaxmp.paper.runge_kutta import integrate

needs_kernel = pytest.mark.skipif(kernel.native is None, reason=kernel.ENGINE)

_SOAKED = {
    "direct": 30,
    "leap": 2,
    "sample": 1,
    "inverse": 4,
    "from_cartesian": 40,
    "project": 6,
    "unproject": 6,
    "arrays": 1,
}


def version(**environment):
    return subprocess.check_output(
        [*COMMAND, "--version"], env=ENVIRONMENT | environment, text=True
    )


def test_the_version_names_the_engine():
    assert kernel.ENGINE in version()
    assert "Python engine" in version(TRIAXMP_KERNEL="0")


@needs_kernel
@pytest.mark.parametrize(
    ("name", "cause"),
    [("FORMULAS", "install again"), ("IS_SOUND", "CXXFLAGS"), ("IS_THREAD_SAFE", "thread-safe")],
)
def test_a_kernel_that_cannot_be_trusted_is_not_used(monkeypatch, name, cause):
    monkeypatch.setattr(kernel.native, name, 0)
    native, engine = kernel._load()
    assert native is None and cause in engine


def printed_by(script):
    done = subprocess.run(
        [sys.executable, "-c", f"import threading, time, triaxmp as tx\n{script}"],
        env=ENVIRONMENT,
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


@needs_kernel
def test_a_daemon_thread_in_the_kernel_does_not_spoil_the_exit():
    script = (
        "e, paper = tx.Ellipsoid(3, 2, 1), tx.paper\n"
        "def work():\n"
        "    while True: tx.direct(e, 1, 2, 3, 40, digits=200)\n"
        "long = lambda: paper.direct(e, 1, 2, 3, 4, precision=99, steps=10**8)\n"
        "for target in (work, long): threading.Thread(target=target, daemon=True).start()\n"
        "class Slow:\n"
        "    def __del__(self, sleep=time.sleep): sleep(0.3)\n"  # they ask for the lock meanwhile
        "import sys; sys.slow = Slow(); time.sleep(0.2); print('done')"
    )
    assert printed_by(script) == "done\n"


@needs_kernel
def test_a_thread_with_a_small_stack():
    script = (
        "e = tx.Ellipsoid(3, 2, 1); tx.inverse\n"
        "def work(): print(tx.direct(e, 1, 2, 3, 4, digits=120).text('x')[:100], "
        "tx.inverse(e, 1, 2, 3, 40, digits=120).text('s')[:100])\n"
        "work()\n"
        "for size in (128, 256, 512, 1024):\n"
        "    threading.stack_size(size * 1024)\n"
        "    (thread := threading.Thread(target=work)).start(); thread.join()"
    )
    lines = printed_by(script).splitlines()
    assert lines == lines[:1] * 5


@needs_kernel
@pytest.mark.skipif(sys.platform != "linux" or platform.machine() != "x86_64", reason="FE_UPWARD")
def test_another_rounding_mode_does_not_change_the_bits():
    def run():
        return tx.paper.direct(TRIAXIAL, 31, 47, 55, 2, precision=15, steps=100)

    expected, library = run(), ctypes.CDLL("libm.so.6")
    library.fesetround(0x800)
    try:
        found = run()
    finally:
        library.fesetround(0)
    assert found == expected


@needs_kernel
@pytest.mark.parametrize("precision", [15, 18, 33, 50, "24b", "65b", "128b", 300, "4097b"])
def test_rk4_has_the_very_bits_of_python(precision):
    random = Random(str(precision))
    for ellipsoid in cases.SHAPES[:4]:
        problem = (*cases.point(random), cases.angle(random), ellipsoid.ax)
        compiled = tx.paper.direct(ellipsoid, *problem, precision=precision, steps=100)
        with soak.python_engine():
            assert compiled == tx.paper.direct(ellipsoid, *problem, precision=precision, steps=100)


@needs_kernel
@pytest.mark.parametrize("bits", [53, 64, 113])
@pytest.mark.parametrize("power", [-20_000, -9000, -530, 0, 530, 9000])
def test_rk4_is_not_held_to_the_range_of_a_hardware_type(bits, power):
    with working(bits):
        size = gmpy2.exp2(power)
        state = (size, size / 3, -size / 7, *map(gmpy2.mpfr, ("-0.0", "0.6", "0.8")))
        arguments = state, size / 100, 20, (gmpy2.mpfr("0.9"), gmpy2.mpfr("0.8"))
        compiled = integrate(*arguments)
        with soak.python_engine():
            assert list(map(repr, compiled)) == list(map(repr, integrate(*arguments)))


@needs_kernel
@pytest.mark.parametrize("kind", _SOAKED)
@pytest.mark.parametrize("ellipsoid", cases.SHAPES, ids=str)
@pytest.mark.parametrize("times", [1, pytest.param(5, marks=pytest.mark.thorough)])
def test_both_engines_keep_the_promise_on_hard_cases(kind, ellipsoid, times):
    random = Random(str(ellipsoid))
    for _ in range(times * _SOAKED[kind]):
        assert min(soak.margins(kind, ellipsoid, random).values()) > 0


@needs_kernel
@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize("digits", [5, 18, 24, 33, 55, 80, 400])  # every number type
def test_an_ordinary_direct_problem_is_solved_wholly_by_the_kernel(monkeypatch, system, digits):
    for ellipsoid, share in ((EARTH, "1.57"), (EARTH, "-1e-7"), (TRIAXIAL, "0.01"), (TRIAXIAL, 9)):
        problem = (31, -47, 55, ellipsoid.ax * Fraction(share))
        true = tx.line(ellipsoid, *problem[:3], system=system, digits=digits + 9).at(problem[3])
        with monkeypatch.context() as patch:
            patch.setattr(Line, "at", None)
            end = tx.direct(ellipsoid, *problem, system=system, digits=digits)
        with mp.workdps(digits + 20):
            assert gap(xyz(end), xyz(true)) < end.error < ten(-digits) * ellipsoid.ax
            assert max(turn(end.beta, true.beta), turn(end.alpha, true.alpha)) < ten(-digits)
            assert turn(end.lam, true.lam) < ten(-digits)
            assert abs(end.liouville - true.liouville) < ten(-digits) * ellipsoid.ax**2


@needs_kernel
def test_an_ordinary_inverse_problem_takes_no_step_in_python(monkeypatch):
    with soak.python_engine():
        expected = repr(tx.inverse(TRIAXIAL, 31, 47, -20, 130))
    monkeypatch.setattr(Flow, "advance", None)
    assert repr(tx.inverse(TRIAXIAL, 31, 47, -20, 130)) == expected


@pytest.mark.parametrize("power", [-400, -200, -158, 158, 200, 400])
def test_the_size_of_the_body_does_not_matter(power):
    size = Fraction(10) ** power
    body = tx.Ellipsoid(EARTH.ax * size, EARTH.ay * size, EARTH.b * size)
    end, true = (tx.direct(e, 31, 47, 55, e.ax, digits=18) for e in (body, EARTH))
    assert turn(end.lam, true.lam) < ten(-18)
    assert abs(end.liouville / ten(2 * power) / true.liouville - 1) < ten(-15)


@pytest.mark.parametrize("tiny", ["1e-170", "1e-320", "1e-400"])
def test_a_tiny_angle_is_not_lost(tiny):
    end = tx.direct(EARTH, tiny, 0, 90, 1000, digits=18)
    assert abs(end.beta / ten(int(tiny[2:])) - 1) < 1e-7


@needs_kernel
def test_wrong_arguments_are_refused():
    for entry in filter(inspect.isbuiltin, vars(kernel.native).values()):
        for count in range(10):
            with pytest.raises(TypeError):
                entry(*[(1, "2")] * count)


@needs_kernel
@pytest.mark.parametrize(
    "call",
    [
        "tx.paper.direct(earth, 1, 2, 3, 1e7, precision=300, steps=10**8)",
        "tx.arrays.direct(earth, numpy.linspace(1, 80, 10**6), 2, 3, 1e9)",
    ],
)
def test_ctrl_c_stops_a_long_call(call):
    script = (
        "import numpy, threading, triaxmp as tx, triaxmp.arrays, triaxmp.paper\n"
        "earth = tx.Ellipsoid.named('earth')\n"
        f"threading.Timer(1, print, ['running'], {{'flush': True}}).start()\n{call}"
    )
    pipes = dict.fromkeys(("stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", script], env=ENVIRONMENT, **pipes) as process:
        watchdog = threading.Timer(60, process.kill)
        watchdog.start()
        try:  # the line comes from a second thread, so the kernel has let go of Python's lock
            assert process.stdout.readline() == b"running\n"
            os.kill(process.pid, signal.SIGINT)
            assert b"KeyboardInterrupt" in process.stderr.read()
        finally:
            watchdog.cancel()
            process.kill()


def test_threads_with_other_precisions_do_not_disturb_each_other():
    def work(digits):
        return [repr(tx.direct(TRIAXIAL, k, 47, 55, 2, digits=digits)) for k in range(40)]

    all_digits, found = (18, 33, 90, 200), {}
    threads = [threading.Thread(target=lambda n=n: found.update({n: work(n)})) for n in all_digits]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert found == {digits: work(digits) for digits in all_digits}


@needs_kernel
def test_quads_round_as_mpfr_does():
    """Mantissas with long runs of equal bits give ties, carries and cancellation."""
    random = Random(113)

    def number():
        runs = sum(
            random.choice([-1, 1]) << random.randrange(113) for _ in range(random.randrange(4))
        )
        mantissa = random.choice([runs, runs + 2**112, random.getrandbits(113)])
        return gmpy2.mpfr(mantissa) / 2 ** random.choice([112] * 4 + [113, 170, 226])

    with working(113):
        for _ in range(4000):
            arguments = [number() for _ in range(6)], number(), 1, (number(), number())
            compiled = integrate(*arguments)
            with soak.python_engine():
                assert list(map(repr, compiled)) == list(map(repr, integrate(*arguments)))
