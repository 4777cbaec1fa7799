"""Nothing is overwritten, mislabelled or left unexplained on the way out."""

import csv
import errno
import io
import os
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import COMMAND, ENVIRONMENT

from triaxmp import InputError, disk
from triaxmp.cli.main import run
from triaxmp.files import header
from triaxmp.files.vocabulary import column_names as names
from triaxmp.files.writers.tables import Table

GOOD = "10 20 30 1000\n"
SWEEP = "sweep geodesic --steps 10 --precision 15"


@pytest.mark.parametrize(
    "command",
    [
        f"{SWEEP} --input in.svg --plot in.svg",
        f"{SWEEP} --input in.svg --plot link.svg",
        f"{SWEEP} --output in.svg --plot ./in.svg",
        "line 1 2 3 4 --output in.svg --plot link.svg",
        "line 1 2 3 4 --output new.svg --plot new.svg",
        "line 1 2 3 4 --output new.svg.partial --plot new.svg",
    ],
)
def test_a_plot_replaces_neither_input_nor_output(cli, tmp_path, symlink, command):
    (tmp_path / "in.svg").write_text(GOOD)
    if "link.svg" in command:
        symlink("link.svg", "in.svg")
    before = {path: path.read_text() for path in tmp_path.iterdir()}
    status, _, err = cli(command)
    assert status == 2 and "the plot is also" in err
    assert {path: path.read_text() for path in tmp_path.iterdir()} == before


def test_a_plot_does_not_replace_redirected_output(tmp_path):
    with (tmp_path / "path.svg").open("w") as file:
        command = [*COMMAND, "line", "1", "2", "3", "4", "--plot", file.name]
        assert subprocess.run(command, stdout=file, env=ENVIRONMENT).returncode == 2


@pytest.mark.parametrize(
    ("module", "call", "code"),
    [
        (disk, "_lock", errno.ENOLCK),
        (disk, "_lock", errno.ENOSYS),
        (os, "fsync", errno.EINVAL),
        (os, "chmod", errno.EPERM),
    ],
)
def test_a_plain_file_system_will_do(cli, tmp_path, monkeypatch, module, call, code):
    def refuse(*_, **__):
        raise OSError(code, os.strerror(code))

    (tmp_path / "out.txt").write_text("old")
    monkeypatch.setattr(module, call, refuse)
    assert cli("direct --output out.txt", GOOD) == (0, "", "")
    assert (tmp_path / "out.txt").read_text() == cli("direct", GOOD).out


def test_a_failing_disk_is_not_passed_over(cli, monkeypatch):
    def fail(_):
        raise OSError(errno.EIO, os.strerror(errno.EIO))

    monkeypatch.setattr(os, "fsync", fail)
    assert cli("direct --output out.txt", GOOD).status == 1


@pytest.mark.parametrize("command", ["direct", "direct 1 2 3 4", "line 1 2 3 4 --points 2"])
def test_output_to_the_null_device(cli, tmp_path, command):
    device = "NUL" if sys.platform == "win32" else "/dev/null"
    assert cli(f"{command} --output {device}", GOOD) == (0, "", "")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("place", [os.devnull, "/"])
def test_a_plot_needs_a_file(cli, place):
    status, _, err = cli(f"line 1 2 3 4 --plot {place}")
    assert status == 2 and "plot" in err


def test_a_file_that_cannot_be_replaced_is_named_and_the_run_is_resumed(cli, tmp_path):
    def refuse(draft, target):
        raise PermissionError(errno.EACCES, "Permission denied", str(draft), None, str(target))

    output = tmp_path / "out.csv"
    output.write_text("old")
    with output.open(), pytest.MonkeyPatch.context() as patch:
        if sys.platform != "win32":  # on Windows it is enough that the file is open
            patch.setattr(os, "replace", refuse)
        status, _, err = cli("direct --output out.csv", GOOD)
    assert status == 1 and "cannot write out.csv: " in err and "partial" not in err
    assert ("has the file open" in err) == (sys.platform == "win32")
    assert "--resume" in err and output.read_text() == "old"
    assert cli("direct --output out.csv --resume", GOOD).status == 0
    assert output.read_text() == cli("direct --format csv", GOOD).out


def test_a_user_at_the_keyboard_is_told_how_to_end_the_input(monkeypatch, capsys):
    class Keyboard(io.TextIOWrapper):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stdin", Keyboard(io.BytesIO(GOOD.encode())))
    assert run(["direct"]) == 0
    assert ("Ctrl-Z" if os.name == "nt" else "Ctrl-D") in capsys.readouterr().err


def test_results_and_messages_are_utf_8_on_any_code_page():
    done = subprocess.run(
        [*COMMAND, "direct"],
        input=f"{GOOD}1 2 3 1e12\n".encode(),
        capture_output=True,
        env=ENVIRONMENT | {"PYTHONIOENCODING": "cp1252"},
    )
    assert "·".encode() in done.stdout and "·".encode() in done.stderr


@pytest.mark.parametrize("command", ["--help", "bodies", "direct 1 2 3 4"])
def test_a_pipe_that_nobody_reads_ends_the_command_quietly(command):
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "wb") as pipe:
        done = subprocess.run(
            [*COMMAND, *command.split()], stdout=pipe, stderr=subprocess.PIPE, env=ENVIRONMENT
        )
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.parametrize(
    "command", ["direct", "bodies", "line 1 2 3 4 --points 2", "testset points --sample 1"]
)
def test_tsv_has_the_cells_of_csv(cli, tmp_path, command):
    text = 'name,lat,lon,azi,s\n"a\tb, c",1,2,3,4\n'
    assert cli(f"{command} --output out.tsv", text) == (0, "", "")
    with (tmp_path / "out.tsv").open(encoding="utf-8") as file:
        cells = list(csv.reader(file, delimiter="\t"))
    assert cells == list(csv.reader(io.StringIO(cli(f"{command} --format csv", text).out)))


def test_an_unknown_suffix_is_noted(cli):
    status, _, err = cli("direct --output out.xlsx", GOOD)
    assert status == 0 and "'.xlsx'" in err and "plain text" in err
    for options in ("out.xlsx --format csv", "out.txt", "out"):
        assert cli(f"direct --output {options}", GOOD).err == ""


def test_the_work_on_a_wide_table_is_in_proportion_to_its_width(cli):
    """Counts the lines of Python that run, and the comparisons of names."""

    def work(width):
        compared = []

        class Name(str):
            __hash__ = str.__hash__

            def __eq__(self, other):
                compared.append(1)
                return str.__eq__(self, other)

        def count(*_):
            compared.append(1)
            return count

        titles = ",".join(f"col_{i}" for i in range(width))
        text = f"lat,lon,azi,s,{titles}\n" + f"1,2,3,4{',7' * width}\n" * 3
        names.meaning_of.cache_clear()
        of, tracer = header.Header.of, sys.gettrace()
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(
                header.Header, "of", lambda cells, *rest: of(list(map(Name, cells)), *rest)
            )
            sys.settrace(count)
            try:
                assert cli("direct --format csv", text).out.count("7,") >= 3 * width
            finally:
                sys.settrace(tracer)
        return len(compared)

    work(1)
    assert work(2000) < 8.4 * work(250)


def test_a_table_refuses_an_unknown_format():
    with pytest.raises(InputError, match="must be one of text, csv"):
        list(Table("Title", ["a"], [["1"]]).lines("xlsx"))


def test_an_output_that_is_not_a_file_is_called_what_it_is(cli):
    status, _, err = cli("direct 1 2 3 4 --output .")
    assert status == 2 and "that is a directory" in err
    status, _, err = cli(f"direct 1 2 3 4 --output {os.devnull} --resume")
    assert status == 2 and "needs an ordinary output file" in err


@pytest.mark.parametrize("command", ["direct 1 2 3 4", "bodies"])
def test_a_name_that_the_system_refuses_is_shown_as_given(cli, monkeypatch, command):
    def refuse(path, *args, open=Path.open, **options):
        if path.name.startswith("refused"):
            raise OSError(errno.EINVAL, "Invalid argument", str(path))
        return open(path, *args, **options)

    monkeypatch.setattr(Path, "open", refuse)
    status, _, err = cli(f"{command} --output refused.csv")
    assert status == 1 and "cannot write refused.csv: Invalid argument" in err
