"""An executable is studied in batches, and whatever it does is a counted failure."""

import csv
import io
import os
import select
import shlex
import signal
import subprocess
import sys
from fractions import Fraction

import pytest
from helpers import ENVIRONMENT, SPHERE

import triaxmp as tx
from triaxmp.batch.journal import Journal
from triaxmp.batch.runner import Runner
from triaxmp.studies import Program

# It answers the to-cartesian problem on the x axis of a sphere of radius 5, a quarter too far out.
PROGRAM = """
import os, sys, time
with open(sys.argv[1], "a") as starts:
    starts.write("+")
for line in sys.stdin:
    assert "e" not in line
    height = float(line.split()[2])
    if height == 7:
        {fault}
    print(5.25 + height, 0, 0, flush={flush})
"""
CASES = [(0, 0, height) for height in range(20)]
PYTHON = f'"{sys.executable}"'


def program(tmp_path, fault="pass", flush=False):
    (tmp_path / "my program.py").write_text(PROGRAM.format(fault=fault, flush=flush))
    return Program([sys.executable, "-S", tmp_path / "my program.py", tmp_path / "starts"])


def swept(method, cases=CASES, **options):
    return tx.sweep("to-cartesian", methods=method, cases=cases, ellipsoid=SPHERE, **options).rows[
        0
    ]


def test_many_cases_take_few_starts(tmp_path):
    row = swept(program(tmp_path), [(0, 0, Fraction(n, 8)) for n in range(600)])
    assert (row.precision, row.error, row.cases) == ("native", 0.25, 600)
    assert (tmp_path / "starts").read_text() == "+++"


@pytest.mark.parametrize("flush", [False, True])
@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("os.abort()", "it printed no answer, and "),
        ("sys.exit('no way')", "ended with the status 1: 'no way'"),
        ("time.sleep(1000)", "the time ran out after 1 s"),
        ("continue", "it printed no answer, and ended with the status 0"),
        ("print('warning')", "more than one line"),
        ("while True: print('y')", "more than one line"),
        ("print('nan -nan(ind) 0'); continue", "it gave a NaN"),
        ("print('ERROR: no'); continue", "it printed 'ERROR: no', which is not a line of numbers"),
        ("print(1, 2, 3, 4); continue", "it printed 4 numbers, and not x, y, z"),
        ("print(-1); continue", "it gave only x, but on other cases also y, z"),
    ],
)
def test_a_fault_is_counted_with_its_case_and_spoils_no_other(tmp_path, fault, cause, flush):
    row = swept(program(tmp_path, fault, flush), CASES[4:10], timeout=1)
    assert (row.failures, row.worst_case, row.largest_error) == (1, (0, 0, 7), 0.25)
    assert cause in row.failure


def test_a_program_reads_the_exact_double_and_may_print_as_fortran_does(tmp_path):
    text = "import sys\nfor line in sys.stdin: print('# ok\\n\\n', line.split()[2] + 'D0,', '0.0E+00 0')"
    (tmp_path / "echo.py").write_text(text)
    tiny = tx.Ellipsoid("1e-40", "1e-40", "1e-40")
    (row,) = tx.sweep(
        "to-cartesian",
        methods=Program([sys.executable, tmp_path / "echo.py"]),
        cases=[(0, 0, "1e-7")],
        ellipsoid=tiny,
    )
    assert row.failure == "" and abs(float(row.error) - 1e-40) < 1e-44


def test_the_command_searches_resumes_and_uses_workers(cli, tmp_path, monkeypatch):
    words = shlex.join(program(tmp_path, "os._exit(3)").words)
    command = ["sweep", "to-cartesian", "--run", words, "--axes", 5, 5, 5, "--format", "csv"]
    ranges = "--range 0 0 --range 0 0 --range 7 8".split()
    status, out, err = cli([*command, *ranges, "--search", "--trials", 24, "--jobs", 2])
    (row,) = csv.DictReader(io.StringIO(out))
    assert (status, row["error"], row["case"], row["largest_error"]) == (
        0,
        "inf",
        "0 0 7",
        "2.50e-1",
    )
    assert f"failed on {row['failures']} of 24" in err

    monkeypatch.setattr(
        Journal, "close", lambda journal, keep, close=Journal.close: close(journal, True)
    )
    command += ["--sample", 6, "--output", "o.csv"]
    assert cli(command).status == 0
    (tmp_path / "starts").unlink()
    assert cli([*command, "--resume"]).status == 2  # the file that it names has changed


def test_a_program_runs_on_a_dask_cluster(tmp_path):
    from distributed import LocalCluster

    options = {
        "processes": False,
        "protocol": "tcp://",
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(n_workers=1, **options) as cluster:
        assert (
            swept(program(tmp_path), runner=Runner(scheduler=cluster.scheduler_address)).error
            == 0.25
        )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["direct", "--run", "no-such-program -x"], "'no-such-program' was not found"),
        (["direct", "--run", ""], "name a program"),
        (["direct", "--run", "cat 'x"], "no closing quotation"),
        (["direct", "--run", f"{PYTHON} | sort"], "no shell runs it"),
        (["direct", "--run", PYTHON, "--precision", "quad"], "only at its own precision"),
        (["direct", "--run", PYTHON, "--tolerance", "1"], "--run does not go with --tolerance"),
        (["geodesic", "--run", PYTHON], "study it as the direct problem"),
        (["formula", "--run", PYTHON, "--range", 0, 1], "needs truth="),
    ],
)
def test_a_wrong_call(cli, arguments, message):
    status, out, err = cli(["sweep", *arguments])
    assert (status, out) == (2, "") and message in err


def test_the_call_that_repeats_a_miss_of_a_program_runs(tmp_path):
    options = {"ellipsoid": SPHERE, "cases": CASES[:1]}
    with pytest.raises(AssertionError) as raised:
        tx.testing.assert_accurate("to-cartesian", program(tmp_path), "0.1", **options)
    with pytest.raises(AssertionError, match=r"misses by 2\.50e-1"):
        eval(str(raised.value).splitlines()[-1])


@pytest.mark.skipif(os.name != "posix", reason="needs signals and named pipes")
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_no_program_outlives_a_study_with_workers(tmp_path, name):
    """The program holds a named pipe open, which so reads as ended when the program has."""
    os.mkfifo(tmp_path / "alive")
    hanging = program(tmp_path, "pipe = open('alive', 'w'); time.sleep(30)")
    command = [sys.executable, "-m", "triaxmp", "sweep", "to-cartesian", "--axes", "5", "5", "5"]
    command += ["--run", shlex.join(hanging.words), "--jobs", "2", "--timeout", "60"]
    command += "--range 0 0 --range 0 0 --range 7 7 --sample 1".split()
    with (
        subprocess.Popen(
            command,
            cwd=tmp_path,
            env=ENVIRONMENT,
            stderr=subprocess.DEVNULL,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as study,
        open(tmp_path / "alive") as alive,
    ):
        study.send_signal(getattr(signal, name))
        assert select.select([alive], [], [], 20)[0]
