"""What a clone and an install need in order to work on Windows."""

import shutil
import subprocess

from helpers import ROOT, program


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
