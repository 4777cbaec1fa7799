"""A Windows job object, which ends a process together with all that it has started.

It does the work of a Unix process group. Windows also ends the job if our own process dies.
"""

import ctypes
import sys
from collections.abc import Iterator
from contextlib import contextmanager

CREATE_SUSPENDED = 0x4
_EXTENDED_LIMIT_INFORMATION = 9
_KILL_ON_JOB_CLOSE = 0x2000
_PROCESS_ALL_ACCESS = 0x1F0FFF


class _BasicLimits(ctypes.Structure):
    """JOBOBJECT_BASIC_LIMIT_INFORMATION."""

    _fields_ = (
        ("time_limits", ctypes.c_int64 * 2),
        ("flags", ctypes.c_uint32),
        ("working_set_limits", ctypes.c_size_t * 2),
        ("process_limit", ctypes.c_uint32),
        ("affinity", ctypes.c_size_t),
        ("priority_and_scheduling", ctypes.c_uint32 * 2),
    )


class _ExtendedLimits(ctypes.Structure):
    """JOBOBJECT_EXTENDED_LIMIT_INFORMATION."""

    _fields_ = (
        ("basic", _BasicLimits),
        ("io_counters", ctypes.c_uint64 * 6),
        ("memory_limits", ctypes.c_size_t * 4),
    )


@contextmanager
def resumed_in_a_job(process_id: int) -> Iterator[None]:
    """Let a process run that was created suspended. It ends with the block, and so do its children.

    Were it running already, it could start a child before it is in the job.
    """
    if sys.platform != "win32":
        raise NotImplementedError("only Windows has job objects")
    kernel32 = ctypes.WinDLL("kernel32")
    kernel32.CreateJobObjectW.restype = ctypes.c_void_p
    kernel32.OpenProcess.restype = ctypes.c_void_p
    job = ctypes.c_void_p(kernel32.CreateJobObjectW(None, None))
    process = ctypes.c_void_p(kernel32.OpenProcess(_PROCESS_ALL_ACCESS, False, process_id))
    try:
        limits = _ExtendedLimits()
        limits.basic.flags = _KILL_ON_JOB_CLOSE
        kernel32.SetInformationJobObject(
            job, _EXTENDED_LIMIT_INFORMATION, ctypes.byref(limits), ctypes.sizeof(limits)
        )
        # If a policy forbids this, the process still runs, and the caller kills just that one.
        kernel32.AssignProcessToJobObject(job, process)
        if ctypes.WinDLL("ntdll").NtResumeProcess(process):
            raise OSError(0, "Windows did not let its process start")
        yield
    finally:
        kernel32.TerminateJobObject(job, 1)
        kernel32.CloseHandle(process)
        kernel32.CloseHandle(job)
