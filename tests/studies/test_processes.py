"""Child processes on any platform: a method's crash or hang is a failure, and nothing is left running."""

import subprocess
import sys
import time

import pytest
from helpers import COMMAND, ENVIRONMENT, SPHERE

import triaxmp as tx
from triaxmp.studies import Program
from triaxmp.studies.methods.choosing import method_of
from triaxmp.studies.methods.programs import split_on_windows
from triaxmp.studies.runners import isolated
from triaxmp.studies.subjects.known import subject_of

ROUND = {"ellipsoid": SPHERE, "system": "geodetic"}
METHOD = """
import ctypes, faulthandler, os, sys
print("loading")
def position(lat, lon, height):
    print("called")
    if lat == 1:
        faulthandler._sigsegv()
    if lat == 2:  # a call that keeps Python's lock
        ctypes.PyDLL("kernel32").Sleep(10**6) if os.name == "nt" else ctypes.PyDLL(None).sleep(1000)
    if lat == 3:
        os._exit(7)
    return 6, 0, 0
"""


@pytest.fixture
def without_fork(monkeypatch):
    monkeypatch.setattr(isolated, "CAN_FORK", False)


@pytest.mark.parametrize(
    ("lat", "cause"), [(1, "its process "), (2, "the time ran out"), (3, "the status 7")]
)
def test_a_crash_or_a_hang_of_a_file_is_a_failure_without_a_fork(
    tmp_path, without_fork, lat, cause
):
    file = tmp_path / "my méthode.py"
    file.write_text(METHOD, "utf-8")
    cases = [(0, 0), (lat, 0), (0, 180)]
    (row,) = tx.sweep("to-cartesian", methods=f"{file}:position", cases=cases, timeout=1, **ROUND)
    assert (row.failures, row.largest_error) == (1, 11) and cause in row.failure


def test_a_file_that_has_changed_since_it_was_loaded_is_not_run(tmp_path, without_fork):
    file = tmp_path / "m.py"
    file.write_text("def f(lat, lon, height): return 6, 0, 0")
    method = method_of(subject_of("to-cartesian", SPHERE), f"{file}:f")
    file.write_text("def f(lat, lon, height): return 9, 0, 0")
    assert tx.sweep("to-cartesian", methods=method, cases=[(0, 0)], **ROUND).rows[0].error == 1


# For a minute, it keeps adding to the file that it is given.
HEARTBEAT = """
import sys, time
for _ in range(6000):
    with open(sys.argv[1], "a") as file:
        file.write("+")
    time.sleep(0.01)
"""


def stops_growing(file, seconds):
    """Whether a file stays the same for a while, beginning within that time."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        size = file.stat().st_size
        time.sleep(0.5)
        if file.stat().st_size == size:
            return True
    return False


def test_what_a_program_has_started_ends_with_it(tmp_path):
    beats = tmp_path / "beats"
    (tmp_path / "child.py").write_text(HEARTBEAT)
    (tmp_path / "parent.py").write_text(
        "import os, subprocess, sys, time\n"
        "subprocess.Popen([sys.executable, '-S', *sys.argv[1:]], stdout=subprocess.DEVNULL)\n"
        "while not os.path.exists(sys.argv[2]): time.sleep(0.01)\nprint(5, 0, 0)"
    )
    program = Program([sys.executable, "-S", tmp_path / "parent.py", tmp_path / "child.py", beats])
    assert tx.sweep("to-cartesian", methods=program, cases=[(0, 0)], **ROUND).rows[0].error == 0
    assert stops_growing(beats, 5)


@pytest.mark.skipif(sys.platform != "win32", reason="test_programs.py tests this with signals")
def test_a_program_ends_when_a_study_with_workers_is_killed(tmp_path):
    (tmp_path / "child.py").write_text(HEARTBEAT)
    command = [*COMMAND, "sweep", "direct", "--run", f'"{sys.executable}" -S child.py beats']
    command += "--sample 1 --jobs 2 --timeout 100".split()
    with subprocess.Popen(command, cwd=tmp_path, env=ENVIRONMENT) as study:
        while not (tmp_path / "beats").exists():
            assert study.poll() is None
            time.sleep(0.1)
        study.kill()
    assert stops_growing(tmp_path / "beats", 10)


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (r'"C:\Program Files\solve.exe" -t 3', [r"C:\Program Files\solve.exe", "-t", "3"]),
        (r"\\server\share\solve 'C:\a b\c'", [r"\\server\share\solve", r"C:\a b\c"]),
        ("solve \"\" O'Neil's", ["solve", "", "O'Neil's"]),
    ],
)
def test_the_words_of_a_command_on_windows(command, words):
    assert split_on_windows(command) == words


@pytest.mark.parametrize("command", ['solve "a b', "solve 'a b", 'solve a"b'])
def test_an_open_quote_on_windows(command):
    with pytest.raises(ValueError, match="no closing quotation"):
        split_on_windows(command)


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows has batch files")
def test_a_batch_file_is_found_without_its_suffix(tmp_path):
    (tmp_path / "my solver.bat").write_text("@echo 6 0 0\n")
    program = Program(f'"{tmp_path}\\my solver"')
    assert tx.sweep("to-cartesian", methods=program, cases=[(0, 0)], **ROUND).rows[0].error == 1
