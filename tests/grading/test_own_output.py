"""``check`` passes what we write, in every format and system, and fails it once it is spoiled."""

import re
from random import Random

import pytest
from helpers import TRIAXIAL

import triaxmp as tx
from benchmarks import cases, coincidences
from triaxmp.files.writers.tables import FORMATS
from triaxmp.grading import hints

DIGITS, SHAPES = 14, ["3 2 1", "2 2 1", "2 1 1", "1 1 1"]
COMMANDS = {
    "direct": "direct {0} {1} {2} {s} --system {system} --full",
    "inverse": "inverse {0} {1} {3} {4} --system {system} --full",
    "to-cartesian": "convert {0} {1} 1/2 {2} --from {system} --to cartesian --direction",
    "from-cartesian": "convert {x} {y} 3/2 1 2 -1 --from cartesian --to {system} --direction",
}
RESULT = re.compile(r"[0-9]+[.:][0-9:.]{8,}")  # an input is never so long without a hair


def spoiled(text, random):
    """With one digit of one result changed, about six places before its end."""
    number = random.choice([m for m in RESULT.finditer(text) if len(m[0]) < 30])
    place = number.end() - 6
    return f"{text[:place]}{(int(text[place]) + 5) % 10}{text[place + 1 :]}"


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize("problem", COMMANDS)
def test_own_output(cli, monkeypatch, problem, form):
    if form == "text" and "cartesian" in problem:
        pytest.skip("plain text does not repeat the input of a conversion")
    monkeypatch.setattr(hints, "_MOST_SECONDS", 0)
    random = Random(f"{problem} {form}")
    for axes, is_special in [*((axes, True) for axes in SHAPES), (random.choice(SHAPES), False)]:
        ordinary = [random.randrange(-88, 89, 2) + 1 for _ in range(5)]
        angles, system = (
            cases.coincident_angles(random, "bllbl") if is_special else ordinary,
            coincidences.system(random),
        )
        sizes = {name: random.choice(["0", "1e-9", "2"][2 - 2 * is_special :]) for name in "sxy"}
        flags = random.sample(["--dms", "--lon-first", "--unroll", ""], 1)[0]
        if flags == "--unroll" and problem != "direct":
            flags = ""
        if flags == "--lon-first" and problem != "from-cartesian":
            angles = [angles[i] for i in (1, 0, 2, 4, 3)]
        command = COMMANDS[problem].format(*angles, system=system, **sizes)
        status, text, err = cli(
            f"{command} --axes {axes} --digits {DIGITS} --format {form} {flags}"
        )
        assert status == 0, err
        check = f"check - --axes {axes} --system {system} --problem {problem} --tolerance 2e-13"
        check += " --lon-first" * (flags == "--lon-first")
        assert cli(check, text).status == 0, (command, flags)
    # At a pole or between conjugate points, some results are free.
    assert cli(check, spoiled(text, random)).status == 1, (command, flags)


@pytest.mark.parametrize("system", ["ellipsoidal", "ellipsoidal+half-angle", "geodetic+x-pole"])
@pytest.mark.parametrize("short", ["1e-3", "1e-12", "1e-40"])
@pytest.mark.parametrize("unroll", ["", "--unroll"])
def test_an_end_next_to_an_umbilic_or_a_pole(cli, system, short, unroll):
    path = tx.inverse(TRIAXIAL, 20, 30, 90, 0, system=system, digits=60)
    problem = f"20 30 {path.alpha0 + float(short)} {path.s}"
    options = f"--axes 3 2 1 --system {system}"
    text = cli(f"direct {problem} {options} --digits {DIGITS} --format csv {unroll}").out
    assert cli(f"check - {options} --tolerance 2e-13", text).status == 0
