import json
import multiprocessing
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from itertools import count, islice

import helpers
import psutil
import pytest
from helpers import DATA, ENVIRONMENT

from triaxmp import RunError
from triaxmp.batch.runner import Runner
from triaxmp.batch.workers import pool_size

ROWS = 400
TABLE = "".join(f"{i % 90} {i} 55 {'x' if i == 7 else 10**4 * i}\n" for i in range(ROWS))
JOB = ["direct", "--input", "in.txt", "--output", "out.csv", "--digits", "200"]
ON_WINDOWS = sys.platform == "win32"

COMMAND = helpers.COMMAND
if (METHOD := multiprocessing.get_start_method()) != multiprocessing.get_all_start_methods()[0]:
    # pytest was given --start-method, and the commands that these tests start must use it too.
    CHOOSE = f"import multiprocessing; multiprocessing.set_start_method({METHOD!r})"
    COMMAND = [sys.executable, "-c", f"{CHOOSE}; from triaxmp.cli.main import main; main()"]

# Windows sends Ctrl-C only within a console, so this program joins that of the process given.
PRESS_CTRL_C = """
import ctypes, signal, sys
windows = ctypes.windll.kernel32
signal.signal(signal.SIGINT, signal.SIG_IGN)
windows.FreeConsole()
sys.exit(not (windows.AttachConsole(int(sys.argv[1])) and windows.GenerateConsoleCtrlEvent(0, 0)))
"""


def wait_for(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@contextmanager
def started(command, directory, **options):
    """A process with a session or a console of its own, which is killed after the block."""
    options = {"stderr": subprocess.PIPE, "encoding": "utf-8", "errors": "replace"} | options
    if ON_WINDOWS:
        options["creationflags"] = subprocess.CREATE_NO_WINDOW
    else:
        options["start_new_session"] = True
    with subprocess.Popen(command, cwd=directory, env=ENVIRONMENT, **options) as process:
        try:
            yield process
        finally:
            if ON_WINDOWS:
                process.kill()  # its workers end by themselves
            else:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)


def press_ctrl_c(process):
    """Interrupt a process and its workers, as a terminal does."""
    if ON_WINDOWS:
        subprocess.run([sys.executable, "-c", PRESS_CTRL_C, str(process.pid)], check=True)
    else:
        os.killpg(process.pid, signal.SIGINT)


@contextmanager
def under_way(directory, *options):
    journal = directory / "out.csv.resume"
    with started([*COMMAND, *JOB, *options], directory) as process:
        wait_for(lambda: journal.exists() and journal.read_bytes().count(b"\n") > 20)
        yield process


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    directory = tmp_path_factory.mktemp("serial")
    (directory / "in.txt").write_text(TABLE)
    assert subprocess.run([*COMMAND, *JOB], cwd=directory, env=ENVIRONMENT).returncode == 1
    return (directory / "out.csv").read_text()


@pytest.fixture
def finishes(cli, tmp_path, expected):
    (tmp_path / "in.txt").write_text(TABLE)

    def check(*options):
        status, _, err = cli([*JOB, *options])
        assert status == 1 and "line 8" in err
        assert (tmp_path / "out.csv").read_text() == expected and expected.count("\n") == ROWS + 1
        assert not list(tmp_path.glob("out.csv.*"))

    return check


def test_a_pool_gives_the_same_output(finishes):
    finishes("--jobs", "2")


def test_work_in_flight_is_bounded():
    taken = []
    results = Runner(jobs=2).map(abs, (taken.append(n) or -n for n in count()))
    assert [result for _, result in islice(results, 5000)] == list(range(5000))
    results.close()
    assert len(taken) < 5000 + 2500


@pytest.mark.parametrize("jobs", ["1", "2"])
@pytest.mark.parametrize("how", ["ctrl-c", "kill"])
def test_resume_after_a_signal(finishes, tmp_path, how, jobs):
    (tmp_path / "out.csv").write_text("precious")
    with under_way(tmp_path, "--jobs", jobs) as process:
        # Ctrl-C reaches the workers too. A kill does not, and they must end by themselves.
        if how == "ctrl-c":
            press_ctrl_c(process)
        else:
            process.kill()
        err = process.communicate(timeout=60)[1]
    assert how == "kill" or (
        process.returncode == 130 and "--resume" in err and "Traceback" not in err
    )
    assert (tmp_path / "out.csv").read_text() == "precious"
    finishes("--resume")


def test_resume_is_careful(cli, finishes, tmp_path, monkeypatch):
    journal = tmp_path / "out.csv.resume"
    with under_way(tmp_path) as process:
        psutil.Process(process.pid).suspend()
        assert "another run" in cli([*JOB, "--resume"]).err
    torn = journal.read_bytes()[:-30]
    journal.write_bytes(torn)
    assert "add --resume" in cli(JOB).err
    assert "digits was 200, now 20" in cli([*JOB[:-1], "20", "--resume"]).err
    assert "ellipsoid was" in cli([*JOB, "--body", "io", "--resume"]).err
    (tmp_path / "in.txt").write_text(TABLE.replace("3 3 55", "3 3 56", 1))
    assert "row 4 differs" in cli([*JOB, "--resume"]).err
    assert journal.read_bytes() == torn
    (tmp_path / "in.txt").write_text(TABLE)

    from triaxmp.cli.requests import Request

    solved, solve = [], Request.solve
    monkeypatch.setattr(Request, "solve", lambda *arguments: solved.append(1) or solve(*arguments))
    finishes("--resume")
    assert len(solved) == ROWS - (torn.count(b"\n") - 1)


def test_resume_after_the_end_changes_nothing(cli, finishes, tmp_path, expected):
    (tmp_path / "out.csv").write_text(expected, newline="\n")
    status, _, err = cli([*JOB[:-1], "20", "--resume"])
    assert status == 2 and "other settings" in err
    finishes("--resume")


def test_state_of_format_version_1_is_resumed(cli, tmp_path):
    shutil.copy(DATA / "format1.csv.resume", tmp_path)
    text, options = "10 20 30 1000\n40 50 60 2000\n", "direct --digits 10 --format csv"
    whole = cli(options, text).out
    assert "holds an unfinished run" in cli(f"{options} --output format1.csv", text).err
    assert cli(f"{options} --output format1.csv --resume", text).status == 0
    assert (tmp_path / "format1.csv").read_text() == whole


def test_foreign_and_future_state_is_left_alone(cli, tmp_path):
    future = (DATA / "format1.csv.resume").read_text().replace('"version": 1', '"version": 2')
    for text, cause in (("my notes\n", "in the way"), (future, "version 2")):
        (tmp_path / "out.resume").write_text(text)
        assert cause in cli("direct --output out --resume", "1 2 3 4\n").err
        assert (tmp_path / "out.resume").read_text() == text


def test_resume_after_a_full_disk(finishes, tmp_path):
    resource = pytest.importorskip("resource", reason="Windows cannot limit the size of files")
    with started(
        [*COMMAND, *JOB],
        tmp_path,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000)),
    ) as process:
        err = process.communicate(timeout=60)[1]
    assert (
        process.returncode == 1
        and "cannot write" in err
        and "--resume" in err
        and "Traceback" not in err
    )
    finishes("--resume")


def test_resume_after_a_lost_process(finishes, tmp_path):
    with under_way(tmp_path, "--jobs", "2") as process:
        # The last to start is a worker. Before them may come a console, a tracker or a fork server.
        descendants = psutil.Process(process.pid).children(recursive=True)
        max(descendants, key=lambda child: (child.create_time(), child.pid)).kill()
        err = process.communicate(timeout=60)[1]
    assert process.returncode == 1 and "worker process was lost" in err and "Traceback" not in err
    finishes("--resume")


@pytest.mark.parametrize(
    ("command", "total"),
    [("testset points --groups 1", 289), ("direct --input in.txt", 7), ("check in.txt", 7)],
)
def test_progress_on_a_terminal_shows_a_total(tmp_path, command, total):
    pty = pytest.importorskip("pty", reason="Windows has no pseudo-terminals")
    (tmp_path / "in.txt").write_text(
        "# a comment\nlat1 lon1 azi1 s lat2 lon2\n" + "0 0 0 0 0 0\n" * 7
    )
    screen, terminal = pty.openpty()
    with started(
        [*COMMAND, *command.split(), "--output", "out"], tmp_path, stderr=terminal
    ) as process:
        os.close(terminal)
        shown = b""
        with suppress(OSError):
            while block := os.read(screen, 4096):
                shown += block
        assert process.wait() == 0 and b"/%d" % total in shown
    os.close(screen)


def test_the_progress_bar_counts_the_rows(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    (tmp_path / "in.txt").write_text("0 0 0 0\n" * 7)
    status, _, err = cli("direct --input in.txt --output out")
    assert status == 0 and "1/7" in err


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_a_slow_row_is_named_while_it_runs_and_can_be_interrupted(tmp_path, jobs):
    (tmp_path / "in.txt").write_text("1 2 3 0\n# slow:\n1 2 3 1e7\n1 2 3 0\n")
    command = [*COMMAND, "direct", "--input", "in.txt", "--digits", "100000", "--jobs", jobs]
    with started(command, tmp_path, stdout=subprocess.DEVNULL) as process:
        # On a busy machine the first row may be named too.
        assert any("line 3: no answer after" in line for line in process.stderr)
        assert process.poll() is None
        press_ctrl_c(process)
        assert process.wait(20) == 130


SCRIPT = """
import multiprocessing, triaxmp as tx
from triaxmp.batch.runner import Runner
multiprocessing.set_start_method({!r}, force=True)
def double(n):
    return 2 * n
{}
"""


@pytest.mark.parametrize("method", sorted({*multiprocessing.get_all_start_methods()} - {"fork"}))
@pytest.mark.parametrize(
    ("body", "shown"),
    [
        ("print(tx.check(['0 0 0 0 0 0 0'] * 9, runner=Runner(jobs=2)).passed)", "True\n"),
        ("if __name__ == '__main__': print(*Runner(jobs=2).map(double, [4]))", "(4, 8)\n"),
        ("print(*Runner(jobs=2).map(double, [4]))", "under `if __name__ == '__main__':`\n"),
    ],
)
def test_a_pool_in_a_plain_script(tmp_path, method, body, shown):
    (tmp_path / "script.py").write_text(SCRIPT.format(method, body))
    with started([sys.executable, "script.py"], tmp_path, stdout=subprocess.PIPE) as process:
        out, err = process.communicate(timeout=60)
    assert shown in err if process.returncode else (out, err) == (shown, "")


def test_windows_gets_no_more_processes_than_it_allows(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    assert [pool_size(jobs) for jobs in (8, 100)] == [8, 61]


DASK, QUIET = [sys.executable, "-m", "dask"], {"stderr": subprocess.DEVNULL}
LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@contextmanager
def dask_scheduler(directory):
    """The process, its address, and the command for a worker of it."""
    contact = directory / "scheduler.json"
    command = [*DASK, "scheduler", *LOCAL, "--port", "0", "--scheduler-file", contact]
    with started(command, directory, **QUIET) as scheduler:
        wait_for(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        yield (
            scheduler,
            address,
            [*DASK, "worker", address, *LOCAL, "--no-nanny", "--nthreads", "2"],
        )


@pytest.mark.parametrize(
    ("who", "module", "found"),
    [
        ("scheduler", "raise ImportError('absent')", "cannot import triaxmp (absent)"),
        ("worker", "raise ImportError('absent')", "cannot import triaxmp (absent)"),
        ("worker", "__version__ = '0.0'", "has triaxmp 0.0"),
    ],
)
def test_a_cluster_without_triaxmp_is_told_what_to_install(cli, tmp_path, who, module, found):
    lacking = tmp_path / "lacking"  # a process that starts here finds this module first
    lacking.mkdir()
    (lacking / "triaxmp.py").write_text(module)
    with (
        dask_scheduler(lacking if who == "scheduler" else tmp_path) as (_, address, command),
        started(command, lacking if who == "worker" else tmp_path, **QUIET) as worker,
    ):
        status, out, err = cli(f"direct --scheduler {address}", "1 2 3 4\n")
        assert (status, out, worker.poll()) == (1, "", None)
    assert f"the Dask {who}" in err and found in err and "pip install" in err


@pytest.mark.parametrize("who", ["scheduler", "worker"])
def test_a_cluster_on_another_python_is_sent_no_code(monkeypatch, who):
    from distributed import Client, LocalCluster

    real_versions = Client.get_versions
    sent = []

    def versions(client):
        found = real_versions(client)
        for one in [found["scheduler"]] if who == "scheduler" else found["workers"].values():
            one["host"] = one["host"] | {"python": "3.99.0.final.0"}
        return found

    monkeypatch.setattr(Client, "get_versions", versions)
    sending = "run_on_scheduler" if who == "scheduler" else "run"
    monkeypatch.setattr(Client, sending, lambda *arguments, **_: sent.append(arguments))
    options = {"protocol": "tcp://", "host": "127.0.0.1", "dashboard_address": None}
    with (
        LocalCluster(n_workers=1, processes=False, **options) as cluster,
        pytest.raises(RunError, match=rf"the Dask {who} .*runs Python 3\.99, and this process"),
    ):
        list(Runner(scheduler=cluster.scheduler_address).map(abs, [1]))
    assert not sent


def test_dask_giving_up_is_said_as_it_is(tmp_path, monkeypatch):
    monkeypatch.setitem(ENVIRONMENT, "DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES", "1")
    with (
        dask_scheduler(tmp_path) as (_, address, command),
        started(command, tmp_path, **QUIET),
        started(command, tmp_path, **QUIET),
        pytest.raises(RunError, match="gave up on a task after 2 workers were lost"),
    ):
        list(Runner(scheduler=address).map(os._exit, [1]))


def test_a_dask_cluster_on_loopback(cli, finishes, tmp_path, expected):
    with (
        dask_scheduler(tmp_path) as (scheduler, address, worker),
        started(worker, tmp_path, **QUIET) as first,
        under_way(tmp_path, "--scheduler", address) as process,
    ):
        first.kill()
        with started(worker, tmp_path, **QUIET):
            assert process.wait(120) == 1 and (tmp_path / "out.csv").read_text() == expected
            for command in (
                "tables 14 --steps 50 --sample 3",
                "sweep conversion --groups 2 --precision 18",
            ):
                assert (
                    cli(f"{command} --scheduler {address}")
                    == cli(f"{command} --jobs 2")
                    == cli(command)
                )
            with under_way(tmp_path, "--scheduler", address) as process:
                process.kill()
            finishes("--resume", "--scheduler", address)
            with under_way(tmp_path, "--scheduler", address) as process:
                scheduler.kill()
                err = process.communicate(timeout=120)[1]
    assert process.returncode == 1 and "Dask cluster failed" in err and "Traceback" not in err
    finishes("--resume")
