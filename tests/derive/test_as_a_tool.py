"""``derive`` in the hands of a user who edits it. Each test works on a copy."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest
from helpers import ENVIRONMENT, ROOT

from triaxmp import kernel


@pytest.fixture
def clone(tmp_path):
    for package in ("derive", "triaxmp"):
        shutil.copytree(ROOT / package, tmp_path / package)
    (tmp_path / "docs").mkdir()
    shutil.copy(ROOT / "docs" / "derive.md", tmp_path / "docs")

    def python(*arguments):
        environment = ENVIRONMENT | {"PYTHONPATH": str(tmp_path)}
        options = {"cwd": tmp_path, "env": environment, "capture_output": True, "encoding": "utf-8"}
        return subprocess.run([sys.executable, *arguments], timeout=300, **options)

    return python


def edit(path, old, new):
    assert old in path.read_text("utf-8")
    path.write_text(path.read_text("utf-8").replace(old, new, 1), "utf-8")


@pytest.mark.parametrize(
    ("file", "old", "new", "claim"),
    [
        ("surface.py", "+ z**2 / qz", "+ 2 * z**2 / qz", "lie on the surface of Eq. (36) failed"),
        ("surface.py", "+ z**2 / qz", "+ z**4 / qz + x * y", "lie on the surface"),
        ("coordinates.py", "ay * cb * sl", "ay * cb * cl", "lie on the surface"),
        (
            "coordinates.py",
            "ay * cb * sl",
            "ay * cb * sine",
            "derive/coordinates.py cannot be worked out",
        ),
    ],
)
def test_a_premise_that_fails_is_named_in_a_sentence(clone, tmp_path, file, old, new, claim):
    edit(tmp_path / "derive" / file, old, new)
    done = clone("-m", "derive", "--out", "out")
    assert (done.returncode, done.stderr.count("\n")) == (1, 1) and claim in done.stderr
    assert not (tmp_path / "out").exists()


def test_another_surface_gives_other_geodesic_equations(clone, tmp_path):
    edit(tmp_path / "derive" / "surface.py", "+ z**2 / qz", "+ 2 * z**2 / qz")
    script = "from derive import catalog; print(catalog.formula('geodesic_rhs')(0, 0, 1, 0, 0, 1, 1, 1)[5])"
    assert clone("-c", script).stdout == "-1\n"  # -h/H·2z, with h = 2 and H = 4
    assert "2 ." in clone("-m", "derive", "--show", "geodesic_rhs", "--as", "octave").stdout


def standing(directory, name):
    page = (directory / "docs" / "formulas.md").read_text("utf-8")
    return re.search(rf"### {name}\n.*?Status: \*\*(.*?)\*\*", page, re.DOTALL)[1]


def test_adding_a_formula_as_the_manual_says(clone, tmp_path):
    section = (ROOT / "docs" / "derive.md").read_text("utf-8").partition("## Adding a formula")[2]
    module, commands = re.findall(r"```\w+\n(.*?)```", section, re.DOTALL)
    file = tmp_path / re.search("Save this as `(.*?)`", section)[1]
    file.write_text(module, "utf-8")
    generated, called = (clone(*shlex.split(line)[1:]) for line in commands.splitlines())
    assert (generated.returncode, generated.stderr, called.stdout) == (0, "", "0.25\n")
    assert standing(tmp_path, "mean_curvature") == "derived and proved"
    assert kernel.ENGINE in clone("-m", "triaxmp", "--version").stdout

    edit(file, "(2 * H", "(3 * H")
    shutil.rmtree(tmp_path / "derive" / "proofs")  # they take long, and run elsewhere
    (tmp_path / "derive" / "proofs").mkdir()
    listing = clone("-m", "derive", "--prove")
    assert listing.returncode == 1 and "sphere is 1/ax failed" in listing.stderr
    assert re.search("mean_curvature +a proof FAILED", listing.stdout)
    assert re.search("jacobian +derived, without a proof", listing.stdout)


def test_a_changed_formula_loses_its_standing(clone, tmp_path):
    edit(tmp_path / "derive" / "systems.py", "(u - b2) * normal", "sp.Abs(u - b2) * normal")
    done = clone("-m", "derive")
    assert "No longer proved: nearest_point, inner_normal, normal_height" in done.stderr
    assert standing(tmp_path, "normal_height") == "stated, and its proof has not passed"
    assert standing(tmp_path, "radial_height").endswith("and proved")
