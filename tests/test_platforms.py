"""What a clone and an install need in order to work on Windows."""

import re
import runpy
import shutil
import subprocess
import sys

import pytest
from helpers import ROOT, program


def test_no_hint_puts_an_extra_in_single_quotes():
    """The command prompt would pass them on to pip."""
    patterns = ("triaxmp/**/*.py", "derive/**/*.py", "benchmarks/*.py", "docs/*.md", "README.md")
    texts = {path: path.read_text("utf-8") for pattern in patterns for path in ROOT.glob(pattern)}
    assert any("pip install" in text for text in texts.values())
    quoted = re.compile(r"pip install (-\w+ )*\\?'[\w.]+\[")
    assert [path.name for path, text in texts.items() if quoted.search(text)] == []


@pytest.mark.parametrize(("platform", "is_built"), [("linux", True), ("win32", False)])
def test_the_install_tries_to_build_the_kernel_except_on_windows(monkeypatch, platform, is_built):
    setuptools = pytest.importorskip("setuptools")
    pytest.importorskip("setuptools.command.build_ext")  # while the platform is still the real one
    arguments = {}
    with monkeypatch.context() as patch:
        patch.setattr(setuptools, "setup", arguments.update)
        patch.setattr(sys, "platform", platform)
        runpy.run_path(str(ROOT / "setup.py"))
    assert bool(arguments["ext_modules"]) == is_built


def test_a_clone_that_asks_for_windows_line_ends_gets_the_committed_bytes(tmp_path):
    files = {
        "triaxmp/formulas/surface.py": b"x = 1\n",
        ".ci/run": b"exit 0\n",
        "tests/data/unix.csv": b"lat,lon\n1,2\n",
        "tests/data/inputs/windows.csv": b"lat,lon\r\n1,2\r\n",
    }
    for name, data in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(data)
    shutil.copy(ROOT / ".gitattributes", tmp_path)
    git = [program("git"), "-c", "core.autocrlf=true"]
    for arguments in ("init -q", "add .", "checkout-index --all --prefix=clone/"):
        subprocess.run([*git, *arguments.split()], cwd=tmp_path, check=True, capture_output=True)
    assert {name: (tmp_path / "clone" / name).read_bytes() for name in files} == files
