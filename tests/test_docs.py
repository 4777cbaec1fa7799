"""The manual's ``console`` and ``pycon`` blocks run, in order, and print what they show.

A ``python`` block whose first line is a comment with a file's name is saved under that name.
"""

import doctest
import os
import re
import shlex
import subprocess
import sys

import pytest
from helpers import COMMAND, ENVIRONMENT, ROOT
from mpmath import mp

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(console|pycon|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)
EXAMPLE = re.compile(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
SHELL = f'python() {{ "{sys.executable}" "$@"; }}; triaxmp() {{ python -m triaxmp "$@"; }}; '


def without_a_shell(command):
    """The arguments of a command, on Windows. If it needs a Unix shell, the rest of the page is skipped."""
    name, *arguments = shlex.split(command)
    programs = {"triaxmp": COMMAND, "python": [sys.executable]}
    unquoted = re.sub(r"'[^']*'|\"[^\"]*\"", "", command)
    if name not in programs or re.search(r"[|&;<>$*]", unquoted):
        pytest.skip("the rest of this page needs a Unix shell")
    return [*programs[name], *arguments]


def printed_by(command):
    return subprocess.run(
        without_a_shell(command) if os.name == "nt" else ["bash", "-c", SHELL + command],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        env=ENVIRONMENT,
    ).stdout


@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text("utf-8"))], ids=os.path.basename
)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names, runner = {}, doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    for kind, text in BLOCK.findall(page.read_text("utf-8")):
        if kind == "console":
            for command, shown in EXAMPLE.findall(text):
                found = printed_by(command)
                assert doctest.OutputChecker().check_output(shown, found, doctest.ELLIPSIS), (
                    f"{command}\n{found}"
                )
        elif kind == "python":
            if name := re.match(r"# (\w+\.py)\n", text):
                (tmp_path / name[1]).write_text(text, "utf-8")
        else:
            test = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
            with mp.workdps(15):
                assert runner.run(test, clear_globs=False).failed == 0
            names = test.globs


@pytest.mark.parametrize("page", PAGES, ids=os.path.basename)
def test_links(page):
    prose = re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\(([^)#:]+)[)#]", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_first_command_of_the_readme():
    command, shown = re.search(
        r"\.venv/bin/(triaxmp direct .*)\n```\s*```text\n(.*\n)", PAGES[0].read_text("utf-8")
    ).groups()
    assert printed_by(command) == shown
