"""Which tests run: the slow ones, and those that need another program."""

import os
import shutil
import subprocess
import sys

import pytest
from helpers import ENVIRONMENT, ROOT

SAMPLE = """
import pytest, sys
from helpers import program

def test_quick(): program(sys.executable)

@pytest.mark.thorough
def test_slow(): pass

def test_helper(): program("absent-cli")

@pytest.mark.skipif(True, reason="there is no absent-cli")
def test_marker(): pass

def test_optional(): program("absent")
"""
WHOLE_FILE = "import pytest\npytest.skip('no absent-cli', allow_module_level=True)\n"


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("options", "required", "summary"),
    [
        ([], "", "1 passed, 4 skipped, 1 deselected in"),
        (["--thorough"], "sh absent-cli", "1 failed, 2 passed, 1 skipped, 2 errors in"),
    ],
)
def test_slow_tests_and_required_programs(tmp_path, options, required, summary):
    for name in ("conftest.py", "helpers.py"):
        shutil.copy(ROOT / "tests" / name, tmp_path)
    (tmp_path / "test_sample.py").write_text(SAMPLE)
    (tmp_path / "test_whole_file.py").write_text(WHOLE_FILE)
    command = [sys.executable, "-m", "pytest", "-q", "--continue-on-collection-errors", *options]
    environment = ENVIRONMENT | {"TRIAXMP_REQUIRED_PROGRAMS": required}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.stdout.splitlines()[-1].startswith(summary)


ALL = "gfortran octave-cli node"
ROOT_USER = {"id": "echo 0"}
OTHER_USER = {"id": "echo 1000"}
APT = {"apt-get": 'echo "$@" >>"$PATH/apt.log"'}


@pytest.mark.skipif(os.name != "posix", reason="runs shell scripts")
@pytest.mark.parametrize(
    ("machine", "status", "required", "installs"),
    [
        (ROOT_USER | APT, 0, ALL, True),
        (OTHER_USER | APT | {"sudo": 'shift; "$@"'}, 0, ALL, True),
        (OTHER_USER | APT | {"sudo": "exit 1"}, 0, "node", False),
        (OTHER_USER | APT, 0, "node", False),
        (ROOT_USER, 0, "node", False),
        (ROOT_USER | {"apt-get": "exit 100"}, 1, "", False),
        (ROOT_USER | APT | {"gfortran": "", "octave-cli": ""}, 0, ALL, False),
    ],
)
def test_ci_installs_the_missing_programs_where_it_can(
    tmp_path, machine, status, required, installs
):
    """The path holds nothing but ``env``, ``true`` and stand-ins, among which is node."""
    for name, script in (machine | {"node": ""}).items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)
    for name in ("env", "true"):
        (tmp_path / name).symlink_to(shutil.which(name))
    command = [shutil.which("bash"), ROOT / ".ci" / "install-programs"]
    done = subprocess.run(command, env={"PATH": str(tmp_path)}, capture_output=True, text=True)
    assert (done.returncode, done.stdout.strip()) == (status, required)
    log = tmp_path / "apt.log"
    assert log.exists() == installs
    assert not installs or log.read_text().endswith("--no-install-recommends gfortran octave\n")
