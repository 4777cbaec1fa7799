"""Programs written against a release, and what they stored, keep working."""

import importlib
import inspect
import pickle
import subprocess
import sys
from unittest import mock

import gmpy2
import pytest
from click.testing import CliRunner
from helpers import DATA, ENVIRONMENT, TRIAXIAL, gap, ten, xyz
from mpmath import mp

import triaxmp as tx
from derive import catalog
from derive.__main__ import main as derive
from triaxmp import formulas

RELEASES = ["8af4201", "ac71a73", "2b9d133"]
NAMES = [
    pytest.param(module, names, id=f"{release}-{module}")
    for release in RELEASES
    for module, *names in map(str.split, (DATA / release / "names.txt").read_text().splitlines())
]


@pytest.mark.parametrize(("module", "names"), NAMES)
def test_every_name_and_argument_is_still_there(module, names):
    loaded = importlib.import_module(module)
    for entry in names:
        path, is_call, arguments = entry.partition("(")
        found = loaded
        for part in path.split("."):
            found = getattr(found, part)
        if is_call and (wanted := [name for name in arguments[:-1].split(",") if name]):
            now = [name for name in inspect.signature(found).parameters if name != "self"]
            now = now[1:] if "." in path and now[0] == "aim" else now  # a function made a method
            assert [name for name in now if name in wanted] == wanted, entry
            assert now[0] == wanted[0], entry


@pytest.mark.parametrize(("former", "name"), catalog.FORMER_NAMES.items())
def test_a_formula_answers_to_its_former_name(former, name):
    function = getattr(formulas, name)
    assert former in formulas.__all__
    assert getattr(formulas, former) is function
    assert getattr(sys.modules[function.__module__], former) is function
    for formula in (catalog.formula(former), catalog.by_name()[former]):
        assert formula.results == catalog.by_name()[name].results
        assert catalog.standing(formula).endswith("and proved")
    shown = CliRunner().invoke(derive, ["--show", former, "--as", "c"])
    assert f" {former}(" in shown.output


def test_every_released_module_still_imports():
    modules = (DATA / "ac71a73" / "modules.txt").read_text().split()
    assert len(list(map(importlib.import_module, modules))) > 200


def test_old_paths_in_a_fresh_process():
    script = (
        "import triaxmp as tx; tx.numbers.exact; tx.geodesic.line.Line; tx.studies.batch.Runner;"
        "from triaxmp import precision, coordinates; from triaxmp.vectors import *;"
        "print(dot((1, 2, 3), (1, 2, 3)), coordinates.convert is tx.convert, hasattr(tx, 'nothing'))"
    )
    found = subprocess.check_output([sys.executable, "-c", script], env=ENVIRONMENT, text=True)
    assert found == "14 True False\n"


def test_patching_an_old_path_reaches_the_code():
    with mock.patch("triaxmp.geodesic.line.MAX_POINTS", 3), pytest.raises(tx.InputError):
        tx.line(TRIAXIAL, 0, 0, 0).sample(1, 4)
    assert len(tx.line(TRIAXIAL, 0, 0, 0).sample(1, 4)) == 4


@pytest.mark.parametrize("release", RELEASES)
def test_pickled_records_open_whole(release):
    stored = pickle.loads((DATA / release / "records.pickle").read_bytes())
    for name, (value, shown) in stored.items():
        for copy in (value, pickle.loads(pickle.dumps(value))):
            # A class may have gained fields, which follow the old ones.
            with mp.workdps(15):
                assert repr(copy).startswith(shown[:-1]), name
    end = tx.direct(TRIAXIAL, 31, 47, 55, 2, digits=70)
    for old in (stored["direct"][0], stored["line"][0].at(2)):
        assert gap(xyz(old), xyz(end)) < ten(-50)
    report = stored["report"][0]
    assert not report.passed and "3.58e-7" in str(report) and len(report.all_rows().rows) == 2
    assert "RK4" in str(stored["geodesic sweep"][0])


def test_the_released_sampler_gives_positions_and_tangents():
    from triaxmp.geodesic.direct.sampling import Sampler
    from triaxmp.geodesic.direct.track import Start, Track

    with gmpy2.context(precision=160):
        track = Track(
            Start(TRIAXIAL, "ellipsoidal", *map(gmpy2.mpq, (31, 47, 55))), 160, False, True
        )
        sampler, states = Sampler(track, gmpy2.mpfr("0.001"), 100, 120), []
        while len(states) < 100:
            states += sampler.run()
        end = [3 * mp.convert(coordinate) for coordinate in states[-1][0]]
    assert gap(end, xyz(tx.direct(TRIAXIAL, 31, 47, 55, "0.3"))) < ten(-32)


def test_a_pickled_function_is_found_in_a_package_that_has_moved():
    assert pickle.loads(b"ctriaxmp.geodesic.figures.polygons\npolygon\n.") is tx.polygon
    old = importlib.import_module("triaxmp.geodesic.figures.arc")
    assert old is importlib.import_module("triaxmp.geodesic.segments.arc")
