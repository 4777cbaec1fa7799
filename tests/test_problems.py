"""One new file gives a new problem its command, its tables and its grading."""

import re
import shutil
import subprocess
import sys

from helpers import ENVIRONMENT, ROOT

VERTICES = '''
from triaxmp.files.schema import point_fields, schema_of
from triaxmp.problems.common.comparison import Solver
from triaxmp.problems.common.declaration import Problem


def corners(ellipsoid, vertices, *, system, digits):
    return len(vertices), max(float(lat) for lat, lon in vertices), system, digits


class Corners(Problem):
    """Counts the vertices."""

    columns = schema_of("lat lon", point_fields)
    results = ("count", "top", "frame", "shown")
    solver = Solver(corners)
    has_vertices = True

    def cells(self, record, dms):
        return list(map(str, record))


PROBLEM = Corners()
'''


def with_problem(folder, name, source):
    """The command of a copy of the package that has one more problem."""
    shutil.copytree(ROOT / "triaxmp", folder / "triaxmp")
    (folder / "triaxmp" / "problems" / f"{name}.py").write_text(source, "utf-8")

    def triaxmp(command):
        done = subprocess.run(
            [sys.executable, "-m", "triaxmp", *command.split()],
            cwd=folder,
            env=ENVIRONMENT | {"PYTHONPATH": str(folder)},
            capture_output=True,
            text=True,
        )
        return done.returncode, done.stdout + done.stderr

    return triaxmp


def test_a_problem_with_vertices_has_its_own_solver_called(tmp_path):
    triaxmp = with_problem(tmp_path, "corners", VERTICES)
    assert triaxmp("corners 0 0 0 90 50 0") == (0, "3 50.0 ellipsoidal\n")

    (tmp_path / "rings.txt").write_text("0 0\n0 9\n7 0\n\n1 1\n2 2\n3 1\n2 0\n")
    assert triaxmp(
        "corners --input rings.txt --digits 7 --system geodetic --format csv --jobs 2"
    ) == (
        0,
        "count,top,frame,shown,error\n3,7.0,geodetic,7,\n4,3.0,geodetic,7,\n",
    )

    (tmp_path / "holed.wkt").write_text("POLYGON ((0 0, 9 0, 0 9), (1 1, 2 1, 1 2))")
    status, printed = triaxmp("corners --input holed.wkt")
    assert status == 1 and "it has 2 rings, but the corners problem takes one" in printed


def test_the_example_of_the_manual(tmp_path):
    page = (ROOT / "docs" / "layout.md").read_text("utf-8")
    source = re.search(r"```python\n(# chord.py\n.*?)```", page, re.DOTALL)[1]
    triaxmp = with_problem(tmp_path, "chord", source)

    assert re.search("chord +The length of the straight line", triaxmp("--help")[1])
    assert triaxmp("chord 0 0 0 90 --axes 4 3 1 --digits 8") == (0, "5.00000000\n")

    table = "name,lon1,lat1,lon2,lat2\nA,0,0,90,0\nB,0,0,180,0\n"
    (tmp_path / "pairs.csv").write_text(table)
    options = "--axes 4 3 1 --digits 8 --jobs 2 --output ours.csv"
    assert triaxmp(f"chord --input pairs.csv {options}") == (0, "")
    ours = (tmp_path / "ours.csv").read_text()
    assert ours.split() == [
        "name,beta0,lam0,beta1,lam1,chord,error",
        "A,0,0,0,90,5.00000000,",
        "B,0,0,0,180,8.00000000,",
    ]

    (tmp_path / "theirs.csv").write_text(ours.replace("8.000", "8.002"))
    assert triaxmp("check ours.csv --axes 4 3 1 --tolerance 1e-9")[0] == 0
    status, report = triaxmp("check theirs.csv --axes 4 3 1 --tolerance 1e-9")
    assert status == 1 and "2 answers to the chord problem" in report
    assert "1 row is beyond" in report and "2.00e-3" in report

    (tmp_path / "mine.py").write_text(
        "def arc(lat0, lon0, lat1, lon1):\n    return abs(lon1 - lon0) / 90\n"
    )
    study = "chord --method mine.py:arc --axes 1 1 1"
    on_the_equator = "--range 0 0 --range 0 0 --range 0 0 --range 0 90"
    # The chord 2·sin(λ/2) exceeds λ/90° by the most at the end of that range.
    assert "4.14e-1" in triaxmp(f"sweep {study} {on_the_equator} --search --trials 60")[1]
    assert "truncation 4.14e-1" in triaxmp(f"explain {study} 0 0 0 90")[1]
