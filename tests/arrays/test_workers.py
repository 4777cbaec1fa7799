"""``workers=`` changes no bit of a result, refuses what is no count, and lets Ctrl-C through."""

import _thread
import threading

import numpy as np
import pytest
from array_rows import COLUMNS, ordinary_rows, solved
from helpers import TRIAXIAL

import triaxmp as tx
from triaxmp import kernel
from triaxmp.arrays import solvers
from triaxmp.kernel.calls import Call

needs_kernel = pytest.mark.skipif(kernel.native is None, reason=kernel.ENGINE)


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(solvers, "_GEODESICS_IN_A_BLOCK", 10)
    monkeypatch.setattr(solvers, "_POINTS_IN_A_BLOCK", 10)


@pytest.mark.parametrize("workers", [2, np.int64(5), -1, 10**9])
@pytest.mark.parametrize("name", COLUMNS)
def test_the_results_are_those_of_one_thread(name, workers):
    rows = ordinary_rows(name, TRIAXIAL, 35)
    rows[3] = np.nan
    rows[12, :2] = 0  # for Python
    expected = solved(name, TRIAXIAL, "geodetic", rows)
    assert solved(name, TRIAXIAL, "geodetic", rows, workers).tobytes() == expected.tobytes()
    assert np.isnan(expected[3, 0]) and np.isfinite(np.delete(expected, 3, axis=0)).all()


@pytest.mark.parametrize("workers", [0, -2, 1.5, 2.0, True, "2", None, [2]])
@pytest.mark.parametrize("name", COLUMNS)
def test_what_is_no_count_of_threads_is_refused(name, workers):
    with pytest.raises(tx.InputError, match=r"workers = .*from 1 up, or -1"):
        solved(name, TRIAXIAL, "geodetic", ordinary_rows(name, TRIAXIAL, 1), workers)


@needs_kernel
@pytest.mark.parametrize("name", COLUMNS)
def test_two_threads_are_in_the_kernel_at_once(monkeypatch, name):
    solve_rows = Call.solve_rows
    both = threading.Barrier(2, timeout=20)
    threads = set()

    def together(*arguments):
        threads.add(threading.get_ident())
        both.wait()
        solve_rows(*arguments)

    monkeypatch.setattr(Call, "solve_rows", together)
    solved(name, TRIAXIAL, "ellipsoidal", ordinary_rows(name, TRIAXIAL, 1).repeat(20, axis=0), 2)
    assert len(threads) == 2


@needs_kernel
@pytest.mark.parametrize("failure", [KeyboardInterrupt, MemoryError])
def test_after_ctrl_c_or_an_error_the_threads_end_and_leave_the_rest(monkeypatch, failure):
    begun = []

    def slowly(*_):
        begun.append(None)
        if len(begun) == 3 and failure is KeyboardInterrupt:
            _thread.interrupt_main()
        elif len(begun) == 3:
            raise failure
        threading.Event().wait(0.01)

    monkeypatch.setattr(Call, "solve_rows", slowly)
    before = threading.active_count()
    with pytest.raises(failure):
        tx.arrays.inverse(TRIAXIAL, np.linspace(1, 2, 10_000), 2, 3, 4, workers=2)
    assert len(begun) < 500 and threading.active_count() == before


@needs_kernel
def test_slow_rows_come_in_small_blocks(monkeypatch):
    """Ctrl-C waits for the block that each thread has begun."""
    sizes = []
    solve_rows = Call.solve_rows
    monkeypatch.setattr(solvers, "_GEODESICS_IN_A_BLOCK", 64)
    monkeypatch.setattr(Call, "solve_rows", lambda *a: (sizes.append(len(a[1])), solve_rows(*a)))
    tx.arrays.direct(TRIAXIAL, 31, 47, 55, [1] * 64 + [3000] * 6)
    assert sizes == [64, 2, 2, 2]
